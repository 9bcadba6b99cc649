//! `zvic log`

use anyhow::{Result, bail};
use serde_json::json;

use super::{Context, Status};
use crate::history::timeline::Timeline;
use crate::history::{self, Point, Range, life, listing, log};
use crate::policy::document::nearest;
use crate::report::{Format, history as text, json};
use crate::source::git::Repository;

/// Show what each release did to the interface, or the life of one symbol
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zvic log                 Each release: its verdict, and whether its bump was large enough
  zvic log --range '>=2'   Only these releases
  zvic log shop.Cart.add   When this was added, changed, deprecated and removed")]
pub struct Args {
    /// A dotted path, such as shop.Cart.add
    symbol: Option<String>,
    /// Only the releases in this PEP 440 range
    #[arg(long, value_name = "SPEC")]
    range: Option<String>,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let wants_json = context.options.format == Format::Json;
    let range = args.range.as_deref().map(Range::parse).transpose()?;
    let repository = Repository::open()?;
    let (settings, mut releases, head) = context.releases_and_head(&repository)?;
    let mut shown: Option<Vec<String>> = None;
    if let Some(range) = &range {
        range.require_any(&releases)?;
        let in_range = releases.iter().filter(|release| range.contains(release));
        shown = Some(in_range.map(|release| release.tag.clone()).collect());
        releases = range.with_baselines(&releases);
    }
    let is_shown = |tag: &String| shown.as_ref().is_none_or(|shown| shown.contains(tag));
    let timeline = Timeline::new(&repository, &settings, releases, head);
    let width = context.console.width();
    let (output, unread) = match &args.symbol {
        None => {
            let log::Log { mut rows, mut supported, unread } = log::read(&timeline)?;
            rows.retain(|row| is_shown(&row.tag));
            supported.retain(is_shown);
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
            let (mut events, unread) = life::events(&timeline, symbol)?;
            if events.is_empty() {
                context.complain_of(&unread);
                let among = if range.is_some() { " in the range" } else { "" };
                bail!(
                    "no release{among} has the symbol `{symbol}`; did you mean `{}`?",
                    suggestion(symbol, &timeline.head)
                );
            }
            events.retain(|event| is_shown(&event.release));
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
