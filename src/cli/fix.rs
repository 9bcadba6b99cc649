//! `zvic fix`

use anyhow::{Result, bail};

use super::against::Against;
use super::editing::Delivery;
use super::{Context, Status, dependents};
use crate::mend::fix::{Attempt, Gate, NamedSuccessor, are_alike, hurts_old_code, may_have_a_shim};
use crate::mend::patch::Patch;
use crate::model::change::Change;
use crate::model::join;
use crate::model::message::Fact;
use crate::policy::gate::Judgement;
use crate::source::git::Repository;

/// In a line that says what there is to mend.
const MAX_LISTED: usize = 10;

/// Keep the old form working for the breaks that `zvic check` refuses
///
/// Prints a patch with a shim for each rename, move or change of parameters, which warns its
/// callers. "Mended" means that old code gets the same results, but for what is listed as not kept.
/// Exits 1 if a break remains, and says why. With nothing staged, it takes the working tree, as
/// `git commit -a` would.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zvic fix                                   Print the patch
  zvic fix --write shop.Cart.add             Edit the working tree, for this symbol only
  zvic fix --write --base origin/main        Mend what a branch breaks
  zvic fix --renamed shop.caps=shop.title    Name a successor whose code changed too
  zvic fix --renamed shop.pad.width=size     The same for a parameter")]
pub struct Args {
    /// Mend only these symbols and what is inside them, whether or not their breaks block
    #[arg(value_name = "SYMBOL")]
    symbols: Vec<String>,
    /// Take NEW for the successor of OLD, where zvic cannot show that it is. May be repeated
    #[arg(long, value_name = "OLD=NEW")]
    renamed: Vec<NamedSuccessor>,
    /// Edit the working tree instead of printing a patch. Nothing is staged
    #[arg(long)]
    write: bool,
    #[command(flatten)]
    against: Against,
}

impl Args {
    /// What is named is mended even if it only warns, or is committed already.
    fn wanted(&self, judgement: &Judgement) -> Vec<Change> {
        let is_asked_for = |change: &Change| {
            let is_refused = || judgement.refused.iter().any(|own| are_alike(own, change));
            let is_under_symbol = self.symbols.iter().any(|own| change.is_under(own));
            (is_under_symbol && hurts_old_code(change))
                || self.renamed.iter().any(|named| named.is_about(change))
                || (self.symbols.is_empty() && is_refused())
        };

        let since_release = judgement.since_baseline.iter().flatten();
        let mut wanted: Vec<Change> =
            since_release.filter(|own| is_asked_for(own)).cloned().collect();
        // What only a dependent shows is in no comparison.
        for change in judgement.refused.iter().filter(|own| is_asked_for(own)) {
            wanted.extend((!is_among(change, &wanted)).then(|| change.clone()));
        }
        wanted
    }

    /// A symbol that gets its shims has not failed because of a break in it that only warns.
    fn drop_incidental(&self, attempts: &mut Vec<Attempt>, refused: &[Change]) {
        let has_shim = |symbol: &&String| {
            attempts.iter().any(|own| own.outcome.is_ok() && own.change.is_under(symbol))
        };
        let without_shim: Vec<&String> = self.symbols.iter().filter(|own| !has_shim(own)).collect();
        attempts.retain(|Attempt { change, outcome }| {
            outcome.is_ok()
                || is_among(change, refused)
                || without_shim.iter().any(|symbol| change.is_under(symbol))
                || self.renamed.iter().any(|named| named.is_about(change))
        });
    }

    fn require_matches(&self, judgements: &[&Judgement]) -> Result<()> {
        let wanted: Vec<Change> = judgements.iter().flat_map(|own| self.wanted(own)).collect();
        let symbols =
            self.symbols.iter().filter(|own| !wanted.iter().any(|change| change.is_under(own)));
        let named =
            self.renamed.iter().filter(|own| !wanted.iter().any(|change| own.is_about(change)));
        let Some(unknown) = symbols.chain(named.map(|own| &own.old)).next() else { return Ok(()) };

        let all = judgements.iter().flat_map(|own| own.since_baseline.iter().flatten());
        let broken = all.filter(|change| hurts_old_code(change)).map(|change| &change.symbol);
        match join(broken.take(MAX_LISTED), ", ") {
            known if known.is_empty() => bail!("no change breaks `{unknown}`, or anything else"),
            known => bail!("no change breaks `{unknown}`; there are breaks in {known}"),
        }
    }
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
        let judgement = complete(gate.judge(proposal.new.clone())?, context)?;
        gates.push((gate, judgement));
    }
    args.require_matches(&gates.iter().map(|(_, judgement)| judgement).collect::<Vec<_>>())?;

    let mut patch = Patch::of_working_tree(&working_tree, delivery.root);
    let (mut lines, mut attempts, mut passed_over) = (Vec::new(), Vec::new(), Vec::new());
    for (gate, judgement) in gates {
        let proposed = args.wanted(&judgement);
        let only_warns = |change: &&Change| {
            may_have_a_shim(change)
                && !matches!(change.message.fact, Fact::Removed(_))
                && !change.accepted
                && !is_among(change, &proposed)
        };
        passed_over.extend(
            judgement.outcome.changes.iter().filter(only_warns).map(|own| own.symbol.clone()),
        );
        if proposed.is_empty() {
            continue;
        }

        // The shims go into the working tree, which may have moved on from what is proposed.
        let judgement = complete(gate.judge(patch.snapshot())?, context)?;
        let mut wanted = args.wanted(&judgement);
        for change in proposed.iter().filter(|change| !is_among(change, &wanted)) {
            lines.push(format!("Mended already, but not staged: {}", title(change)));
        }
        wanted.retain(|change| is_among(change, &proposed));
        let mut made = gate.mend(&mut patch, &judgement, wanted, &args.renamed)?;
        args.drop_incidental(&mut made, &judgement.refused);
        attempts.extend(made);
    }

    attempts.sort_by_key(|attempt| attempt.outcome.is_err());
    let previous = std::iter::once(None).chain(attempts.iter().map(Some));
    lines.extend(attempts.iter().zip(previous).flat_map(|(own, previous)| describe(own, previous)));
    if lines.is_empty() {
        lines.push("Nothing to mend: `zvic check` refuses nothing.".to_owned());
    }

    if args.symbols.is_empty() && !passed_over.is_empty() {
        let more = if passed_over.len() > MAX_LISTED { ", and more" } else { "" };
        let symbols = join(passed_over.iter().take(MAX_LISTED), ", ");
        lines.push(format!(
            "These breaks do not block, and `zvic fix SYMBOL` takes them too: {symbols}{more}"
        ));
    }

    let staged = repository.staged()?;
    let needed = attempts.iter().flat_map(|attempt| &attempt.outcome).flat_map(|own| &own.needs);
    let untracked: Vec<&str> =
        needed.map(String::as_str).filter(|path| staged.find(path).is_none()).collect();
    delivery.deliver(&patch, lines, &untracked)?;
    Ok(Status::of(attempts.iter().any(|attempt| attempt.outcome.is_err()), true))
}

fn is_among(change: &Change, others: &[Change]) -> bool {
    others.iter().any(|other| are_alike(change, other))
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

fn describe(Attempt { change, outcome }: &Attempt, previous: Option<&Attempt>) -> Vec<String> {
    let (title, message) = (title(change), &change.message);
    let mended = match outcome {
        Ok(mended) => mended,
        Err(obstacle) => return vec![format!("Not mended: {title}: {message}; {obstacle}")],
    };

    let manner = if mended.is_silent { ", without a warning" } else { "" };
    let mut lines = vec![format!("Mended {title}{manner}: {message}")];

    let earlier = previous.and_then(|previous| previous.outcome.as_ref().ok());
    if mended.limits.len() > 1 && earlier.is_some_and(|earlier| earlier.limits == mended.limits) {
        lines.push("  not kept: the same".to_owned());
    } else {
        lines.extend(mended.limits.iter().map(|limit| format!("  not kept: {limit}")));
    }
    lines
}
