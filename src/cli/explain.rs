//! `zvic explain`

use anyhow::{Result, anyhow};

use super::{Context, Status};
use crate::compare::{Extent, Series};
use crate::model::cases::{Case, files_of};
use crate::policy::document::nearest;
use crate::report::cases;
use crate::source::Snapshot;

/// Explain a case: an example, who breaks, and how to make the change safely
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zvic explain       The table of all cases
  zvic explain PK3   One case")]
pub struct Args {
    /// A case ID from a report
    id: Option<String>,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let (format, width) = (context.options.format, context.console.width());
    let Some(id) = &args.id else {
        return context.console.print(&cases::table(format, width)).map(|()| Status::Passed);
    };
    let case = Case::parse(id).ok_or_else(|| {
        anyhow!(
            "no case `{id}`; did you mean `{}`? `zvic explain` lists them all",
            nearest(id, Case::ALL.iter().map(|case| case.id()))
        )
    })?;
    let [old, new] = [case.row().old, case.row().new].map(|source| {
        context.store.revision(Snapshot::of_texts(files_of(source)), &Default::default())
    });
    let changes =
        Series::of_one().compare(&old, &new, Extent::Everything).map_err(|limit| anyhow!(limit))?;
    context
        .console
        .print(&cases::one(case, changes.iter().find(|change| change.case == case), format, width))
        .map(|()| Status::Passed)
}
