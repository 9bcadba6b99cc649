//! `zvic log`

use anyhow::{Result, bail};
use serde_json::json;

use super::{Context, Status};
use crate::history::timeline::Timeline;
use crate::history::{self, Point, life, listing, log};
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
    let (settings, releases, head) = context.releases_and_head(&repository)?;
    let timeline = Timeline::new(&repository, &settings, releases, head);
    let width = context.console.width();
    let (output, unread) = match &args.symbol {
        None => {
            let log::Log { rows, supported, unread } = log::read(&timeline)?;
            let output = if wants_json {
                let problems = &unread.problems;
                json::to_text(
                    &json!({"format": json::FORMAT, "problems": problems, "releases": rows, "supported": supported}),
                )
            } else {
                text::log(&rows, &supported, width)
            };
            (output, unread)
        }
        Some(symbol) => {
            let (events, unread) = life::events(&timeline, symbol)?;
            if events.is_empty() {
                context.complain_of(&unread);
                bail!(
                    "no release has the symbol `{symbol}`; did you mean `{}`?",
                    suggestion(symbol, &timeline.head)
                );
            }
            let output = if wants_json {
                let problems = &unread.problems;
                json::to_text(
                    &json!({"format": json::FORMAT, "problems": problems, "symbol": symbol, "events": events}),
                )
            } else {
                text::life(symbol, &events, width)
            };
            (output, unread)
        }
    };
    context.complain_of(&unread);
    context.console.print(&output)?;
    Ok(Status::of(false, unread.errors.is_empty()))
}

/// The shortest path that ends in what was asked for, or else the most similar.
fn suggestion(symbol: &str, head: &Point) -> String {
    let known = listing::list(&history::apis(std::slice::from_ref(head)));
    let paths = || known.iter().map(|entry| entry.symbol.as_str());
    let completed =
        paths().filter(|path| path.ends_with(&format!(".{symbol}"))).min_by_key(|path| path.len());
    completed.unwrap_or_else(|| nearest(symbol, paths())).to_owned()
}
