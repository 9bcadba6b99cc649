//! Says of a removed name where it went, and of a parameter whether it was renamed or replaced.

use rustc_hash::FxHashSet;

use crate::compare::renames::{Renames, Site};
use crate::model::change::Change;
use crate::model::message::{Action, Edit, Fact, Remark, Successor};
use crate::model::{Name, last_segment, parent_of, prefixes};
use crate::store::revision::module_of;

/// The search for the successor of a name or a parameter begins with both versions of its file.
pub fn read_ahead(changes: &[Change], renames: &Renames) {
    let file_of = |change: &Change| match &change.message.fact {
        Fact::Removed(_) => Some(renames.old.locate(&change.symbol)?.file),
        Fact::Parameters(edits) if edits.iter().any(is_paired) => {
            Some(renames.old.locate_function(&change.symbol)?.file)
        }
        _ => None,
    };
    let mut files: Vec<_> = changes.iter().filter_map(file_of).collect();
    files.sort_unstable();
    files.dedup();

    renames.old.read_ahead(&files);
    renames.new.read_ahead(&files);
}

/// Each of `steps` ends at the new side. The first that begins with the old name decides.
pub fn mark(change: &mut Change, steps: &[Renames]) {
    if let Fact::Parameters(edits) = &mut change.message.fact {
        return tell_replaced(edits, &change.symbol, steps);
    }

    let missing = change.fault().and_then(|fault| fault.missing());
    let (path, noun) = match (&change.message.fact, missing) {
        (Fact::Removed(noun) | Fact::Moved { noun, .. }, _) => {
            (change.symbol.as_str(), Some(*noun))
        }
        (Fact::EnumMemberRemoved, _) if change.message.remark.is_none() => (&*change.symbol, None),
        (_, Some(dotted)) if change.message.remark.is_none() => (dotted.as_str(), None),
        _ => return,
    };
    let Some(next) = successor(path, steps).filter(|next| next != path) else { return };

    // A member is only looked for in its own class, which may have been renamed too.
    let is_member = steps.iter().any(|own| own.new.locate(&next).is_some_and(|at| at.is_member()));
    let is_renamed = is_member || parent_of(path) == parent_of(&next);
    let successor = Successor { is_renamed, path: next };
    change.successor = Some(successor.path.clone());
    match noun {
        Some(noun) => change.message.fact = Fact::Succeeded { noun, successor },
        None => change.message.remark = Some(Remark::Succeeded(successor)),
    }
}

/// The new path of what was at `path`.
fn successor(path: &str, steps: &[Renames]) -> Option<String> {
    let (renames, gone) = steps.iter().find_map(|own| Some((own, own.old.locate(path)?)))?;
    let is_alias = !gone.is_module() && gone.last_name() != last_segment(path);
    let found = renames.successor(&gone).filter(|_| !is_alias)?;
    Some(path_to(renames, &found, path))
}

/// The path that is most like the old one, or else the shortest.
fn path_to(renames: &Renames, site: &Site, old_path: &str) -> String {
    let module = &renames.new.api.module(module_of(site.file)).name;
    let owners = parent_of(old_path).into_iter().chain(prefixes(module));
    let mut paths = owners.map(|owner| format!("{owner}.{}", site.last_name()));
    let leads_there = |path: &String| renames.new.locate(path).as_ref() == Some(site);
    paths.find(leads_there).unwrap_or_else(|| renames.new.path_of(site))
}

/// The rules pair parameters by their places, and call each such pair a rename.
fn tell_replaced(edits: &mut [Edit], symbol: &str, steps: &[Renames]) {
    let mut paired = edits.iter_mut().filter(|edit| is_paired(edit)).peekable();
    if paired.peek().is_none() {
        return;
    }

    let written: Vec<_> = steps.iter().map(|renames| renamed_in(renames, symbol)).collect();
    for edit in paired {
        let (Action::RenamedTo(new) | Action::RenamedUnderKwargs(new)) = &edit.action else {
            continue;
        };
        let names = [edit.parameter.clone(), new.clone()];
        let is_renamed = steps.iter().zip(&written).any(|(renames, written)| match written {
            Some(renamed) => renamed.contains(&names),
            // A field of a record, or a keyword that `**kwargs` hands on.
            None => renames.is_keyword_renamed(None, names.each_ref()),
        });

        let [_, new] = names;
        edit.action = match edit.action {
            _ if is_renamed => continue,
            Action::RenamedTo(_) => Action::ReplacedBy(new),
            _ => Action::ReplacedUnderKwargs(new),
        };
    }
}

fn is_paired(edit: &Edit) -> bool {
    matches!(edit.action, Action::RenamedTo(_) | Action::RenamedUnderKwargs(_))
}

/// `None` if no `def` has the parameters.
fn renamed_in(renames: &Renames, symbol: &str) -> Option<FxHashSet<[Name; 2]>> {
    let (old, new) = (renames.old.locate_function(symbol)?, renames.new.locate_function(symbol)?);
    let function = renames.old.api.binding(old).function()?;
    let (old, new) = (Site::of(&renames.old.api, old), Site::of(&renames.new.api, new));

    let renamed: FxHashSet<_> = renames.of_parameters(&old, &new).into_iter().collect();
    let only_hands_on = renamed.is_empty() && function.body.forward.is_some();
    (!only_hands_on).then_some(renamed)
}
