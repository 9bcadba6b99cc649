//! Refuses the hierarchies whose comparison would take time quadratic in their size.

use crate::compare::sides::Sides;
use crate::compare::subject::{Class, ClassPair};
use crate::model::change::Problem;
use crate::resolve::classes::{ClassInfo, Family, MAX_MERGED_DEPTH};

/// A class that inherits no more names than this is not counted.
const FEW_NAMES: usize = 1_000;
const MAX_NAMES: usize = 1_000_000;

/// What a pair of classes counts toward the limit.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Load {
    /// The inherited names that must be looked at again.
    Names(usize),
    TooDeep,
}

impl Load {
    pub fn of(class: &Class) -> Self {
        let infos = [&class.before, &class.after];
        if infos.iter().any(|info| info.is_too_deep) {
            return Self::TooDeep;
        }
        let names = class.before.inherited_names.max(class.after.inherited_names);
        let is_free = names <= FEW_NAMES
            || (class.has_compared_base() && !infos.iter().any(|info| lists_inherited(info)));
        Self::Names(if is_free { 0 } else { names })
    }
}

/// Each record lists all its fields, and each abstract class or protocol all that it requires.
fn lists_inherited(info: &ClassInfo) -> bool {
    info.is_decorated
        || info.enforces_abstract
        || info.transform.is_some()
        || info.family != Family::Plain
}

#[derive(Default)]
pub struct Budget {
    names: usize,
}

impl Budget {
    pub fn spend<'p>(
        &mut self,
        sides: &Sides,
        pairs: impl IntoIterator<Item = &'p ClassPair>,
    ) -> Result<(), Problem> {
        for pair in pairs {
            let cause = match pair.load {
                Load::TooDeep => {
                    format!("it has several bases, more than {MAX_MERGED_DEPTH} classes deep")
                }
                Load::Names(names) => {
                    self.names += names;
                    if self.names <= MAX_NAMES {
                        continue;
                    }
                    format!(
                        "classes that each inherit over {FEW_NAMES} names inherit more than {MAX_NAMES} in all"
                    )
                }
            };
            return Err(refusal(sides, pair, &cause));
        }
        Ok(())
    }
}

fn refusal(sides: &Sides, pair: &ClassPair, cause: &str) -> Problem {
    let name = &pair.place.paths[0];
    let def = pair.new.def().or(pair.old.def());
    Problem {
        path: def.map_or(name.as_str(), |def| sides.api(def).files.path(def.file)).to_owned(),
        message: format!(
            "the hierarchy of `{name}` is too large to compare: {cause}; leave its module out with `exclude`"
        ),
        line: def.map(|def| sides.api(def).binding(def).line.0),
    }
}
