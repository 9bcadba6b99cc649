//! Bases that a class loses or gains.

use super::annotations::OLD_INTO_NEW;
use super::calls::quoted;
use super::findings::Subject;
use super::relation::{Answer, Relation};
use super::{ClassPair, Comparison};
use crate::model::Name;
use crate::model::cases::Case;
use crate::model::types::{ClassRef, Type};

impl<'a> Comparison<'_, 'a> {
    fn is_named_base(&self, base: &ClassRef) -> bool {
        match base {
            ClassRef::Project(def) => self.matching.is_public(*def),
            ClassRef::Standard(name) => {
                !matches!(*name, "builtins.object" | "abc.ABC" | "enum.ReprEnum")
                    && !name.split('.').any(|part| part.starts_with('_'))
            }
            ClassRef::Foreign(name) => !name.starts_with('(') && !crate::model::last_segment(name).starts_with('_'),
            ClassRef::Unreadable => false,
        }
    }

    /// Reports bases lost and gained. Returns the lost ones, whose members go with them.
    pub fn bases(&mut self, pair: &ClassPair, subject: &Subject<'_, 'a>) -> Vec<ClassRef> {
        let (old, new) = (self.old.classes().info(&pair.old), self.new.classes().info(&pair.new));
        let translated: Vec<ClassRef> = old.ancestors().map(|ancestor| self.matching.translate(ancestor)).collect();
        if translated.iter().eq(new.ancestors()) {
            return Vec::new();
        }
        let still_has = |ancestor: &ClassRef, successor: &ClassRef| {
            let by_methods = || {
                matches!(ancestor, ClassRef::Standard(_))
                    && Relation::new(self.matching, None, OLD_INTO_NEW)
                        .fits(&Type::of(pair.new.clone()), &Type::of(ancestor.clone()))
                        == Answer::Yes
            };
            *successor == pair.new
                || new.derives_from(successor)
                || self.new.classes().is_registered(&pair.new, successor)
                || self.new.classes().has_own_subclass_check(successor)
                || new.ancestors().any(|other| other.is_unseen() && self.matching.same_class(ancestor, other))
                || by_methods()
        };
        // A base that is removed altogether is reported as that.
        let is_gone = |successor: &ClassRef| successor.def().is_some_and(|def| self.old.owns(def));
        let lost: Vec<ClassRef> = old
            .ancestors()
            .zip(&translated)
            .filter(|(ancestor, successor)| {
                self.is_named_base(ancestor) && !is_gone(successor) && !still_has(ancestor, successor)
            })
            .map(|(ancestor, _)| ancestor.clone())
            .collect();
        // What a base that is kept has lost is reported on that base.
        let kept = || {
            old.ancestors().zip(&translated).filter(|(ancestor, successor)| {
                ancestor.def().is_some() && self.is_compared(ancestor, successor) && new.derives_from(successor)
            })
        };
        let is_own_loss = |base: &&ClassRef| {
            !kept().any(|(ancestor, _)| self.old.classes().info(ancestor).derives_from(base))
                && !lost.iter().any(|other| self.old.classes().info(other).derives_from(base))
        };
        let own: Vec<&ClassRef> = lost
            .iter()
            .filter(is_own_loss)
            .filter(|base| !pair.is_exposed || base.def().is_none() || self.matching.same_class(&pair.old, &pair.new))
            .collect();
        let is_new = |base: &&ClassRef| {
            self.is_named_base(base)
                && !translated.contains(base)
                && !old.ancestors().any(|other| self.matching.same_class(other, base))
                && self.matching.translate(&pair.old) != **base
        };
        let gained: Vec<Name> = new
            .bases
            .iter()
            .map(|(base, _)| base)
            .filter(is_new)
            .map(|base| self.new.classes().class_name(base))
            .collect();
        if let Some(first) = own.first() {
            let names = quoted(own.iter().map(|base| self.old.classes().class_name(base)));
            let doubt = new
                .unseen_base
                .as_ref()
                .filter(|_| first.def().is_none())
                .map(|base| format!("the base `{}` may derive from it", self.new.classes().class_name(base)));
            let witness = self
                .importable(first)
                .filter(|_| !pair.is_exposed)
                .map(|(import, base)| format!("{import}assert issubclass({}, {base})", pair.place.paths[0]));
            self.report(subject, Case::H1, format!("no longer a subclass of {names}")).witness(witness).doubt(doubt);
        } else if !gained.is_empty() && !pair.is_exposed {
            self.report(subject, Case::H2, format!("now a subclass of {}", quoted(gained)));
        }
        let goes_too = |ancestor: &&ClassRef| {
            !new.derives_from(&self.matching.translate(ancestor))
                && lost.iter().any(|base| self.old.classes().is_subclass(base, ancestor))
        };
        old.ancestors().filter(goes_too).cloned().collect()
    }

    /// An import statement, and the path that it makes available for an old class.
    fn importable(&self, class: &ClassRef) -> Option<(String, String)> {
        let (module, path) = match class {
            ClassRef::Standard(name) if let Some(builtin) = name.strip_prefix("builtins.") => {
                return Some((String::new(), builtin.to_owned()));
            }
            ClassRef::Standard(name) => (name.rsplit_once('.')?.0.to_owned(), (*name).to_owned()),
            ClassRef::Foreign(name) => (name.rsplit_once('.')?.0.to_owned(), name.to_string()),
            _ => {
                let path = self
                    .matching
                    .pairs
                    .iter()
                    .find(|pair| pair.old.as_ref().and_then(|old| old.def()) == class.def() && pair.new.is_some())?
                    .paths
                    .first()?;
                (path.import.to_string(), path.dotted.clone())
            }
        };
        Some((format!("import {module}\n"), path))
    }
}
