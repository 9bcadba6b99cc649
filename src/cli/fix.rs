//! `zvic fix`

use anyhow::{Result, bail};

use super::against::Against;
use super::editing::Delivery;
use super::{Context, Status, accept, dependents};
use crate::mend::fix::{Attempt, Gate, Mended, are_alike};
use crate::mend::patch::Patch;
use crate::model::change::Change;
use crate::policy::gate::Judgement;
use crate::source::git::Repository;

/// Keep the old form working for the breaks that `zvic check` refuses
///
/// Prints a patch with a shim for each rename, move or change of parameters, which warns its
/// callers. Exits 1 if a break remains, and says why. With nothing staged, it takes the working
/// tree, as `git commit -a` would.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zvic fix                             Print the patch
  zvic fix --write shop.Cart.add       Edit the working tree, for this symbol only
  zvic fix --write --base origin/main  Mend what a branch breaks")]
pub struct Args {
    /// Mend only the breaks of these symbols, and of what is inside them
    #[arg(value_name = "SYMBOL")]
    symbols: Vec<String>,
    /// Edit the working tree instead of printing a patch. Nothing is staged
    #[arg(long)]
    write: bool,
    #[command(flatten)]
    against: Against,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let repository = Repository::open()?;
    let delivery = Delivery::new(args.write, &repository, context)?;
    let working_tree = repository.working_tree()?;
    let mut proposal = args.against.proposal(&repository, context)?;
    if args.against.base.is_none()
        && repository.head()?.is_some()
        && proposal.new.files() == repository.head_snapshot()?.files()
    {
        proposal.new = working_tree.clone();
    }
    let projects =
        dependents::for_the_gate(&proposal.new, args.against.base.is_some(), &repository, context)?;
    let mut gates = Vec::new();
    for settings in &projects {
        let gate =
            Gate { repository: &repository, store: context.store, proposal: &proposal, settings };
        let refused = complete(gate.judge(proposal.new.clone())?, context)?.refused;
        gates.push((gate, refused));
    }
    accept::require_refused(&args.symbols, gates.iter().flat_map(|(_, refused)| refused))?;
    let mut patch = Patch::of_working_tree(&working_tree, delivery.root);
    let (mut lines, mut is_all_mended) = (Vec::new(), true);
    for (gate, mut refused) in gates {
        refused.retain(|change| {
            args.symbols.is_empty() || args.symbols.iter().any(|own| change.is_under(own))
        });
        if refused.is_empty() {
            continue;
        }
        // The shims go into the working tree, which may have moved on from what is refused.
        let judgement = complete(gate.judge(patch.snapshot())?, context)?;
        let is_in = |change: &Change, others: &[Change]| {
            others.iter().any(|other| are_alike(change, other))
        };
        for change in refused.iter().filter(|change| !is_in(change, &judgement.refused)) {
            lines.push(format!("Mended already, but not staged: {}", title(change)));
        }
        let wanted =
            judgement.refused.iter().filter(|change| is_in(change, &refused)).cloned().collect();
        let mut attempts = gate.mend(&mut patch, judgement, wanted)?;
        attempts.sort_by_key(|attempt| attempt.outcome.is_err());
        is_all_mended &= attempts.iter().all(|attempt| attempt.outcome.is_ok());
        lines.extend(attempts.iter().map(line));
    }
    if lines.is_empty() {
        lines.push("Nothing to mend: `zvic check` refuses nothing.".to_owned());
    }
    delivery.deliver(&patch, lines)?;
    Ok(Status::of(!is_all_mended, true))
}

fn complete(judgement: Judgement, context: &Context) -> Result<Judgement> {
    if !judgement.outcome.problems.is_empty() {
        context.console.complain(&judgement.outcome);
        bail!("nothing was mended, because not everything could be checked");
    }
    Ok(judgement)
}

fn title(change: &Change) -> String {
    format!("{} {}", change.case.id(), change.symbol)
}

fn line(Attempt { change, outcome }: &Attempt) -> String {
    let (title, message) = (title(change), &change.message);
    match outcome {
        Ok(Mended::Silently) => format!("Mended {title}, without a warning: {message}"),
        Ok(Mended::WithWarning | Mended::Along) => format!("Mended {title}: {message}"),
        Err(obstacle) => format!("Not mended: {title}: {message}; {obstacle}"),
    }
}
