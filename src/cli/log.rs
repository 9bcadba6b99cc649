//! `zvic log`

use anyhow::{Result, bail};

use super::{Context, Status};
use crate::history::log::Timeline;
use crate::history::unread::Unread;
use crate::history::{self, listing};
use crate::policy::document::nearest;
use crate::report::{history as text, json};
use crate::source::git::Repository;

/// Show what each release did to the interface, or the life of one symbol
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zvic log                 Each release: its verdict, and whether its bump was large enough
  zvic log shop.Cart.add   When this was added, changed, deprecated and removed")]
pub struct Args {
    /// A dotted path, such as shop.Cart.add
    symbol: Option<String>,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let wants_json = context.options.wants_json("log")?;
    let repository = Repository::open()?;
    let (settings, points) = context.releases_and_head(&repository)?;
    let apis = history::apis(&points);
    let timeline = Timeline { points: &points, apis: &apis, settings: &settings };
    let unread = Unread::find(points.iter());
    let width = context.console.width();
    let output = match &args.symbol {
        None => {
            let (rows, supported) = (timeline.rows(), timeline.supported());
            if wants_json {
                json::to_text(
                    &serde_json::json!({"format": json::FORMAT, "problems": unread.problems, "releases": rows, "supported": supported}),
                )
            } else {
                text::log(&rows, &supported, width)
            }
        }
        Some(symbol) => {
            let events = timeline.life_of(symbol);
            if events.is_empty() {
                context.complain_of(&unread);
                let known = listing::list(&apis[apis.len() - 1..]);
                let suggestion = known
                    .iter()
                    .map(|entry| entry.symbol.as_str())
                    .filter(|path| path.ends_with(&format!(".{symbol}")))
                    .min_by_key(|path| path.len());
                bail!(
                    "no release has the symbol `{symbol}`; did you mean `{}`?",
                    suggestion.unwrap_or_else(|| nearest(symbol, known.iter().map(|entry| entry.symbol.as_str())))
                );
            }
            if wants_json {
                json::to_text(
                    &serde_json::json!({"format": json::FORMAT, "problems": unread.problems, "symbol": symbol, "events": events}),
                )
            } else {
                text::life(symbol, &events, width)
            }
        }
    };
    context.complain_of(&unread);
    context.console.print(&output)?;
    Ok(Status::of(false, unread.errors.is_empty()))
}
