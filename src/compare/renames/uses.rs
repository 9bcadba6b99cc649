//! What tells a rename from a lookalike, where the definitions themselves cannot.
//!
//! `verbose = False` and `recursive = False` are the same code. They are the same thing only if all
//! that read the one now reads the other, in the same way.

use std::sync::Arc;

use super::{Renames, Site, Version};
use crate::model::code::{Definition, Sort, Token};
use crate::resolve::classes::Family;
use crate::resolve::classes::members::{Member, Presence};
use crate::resolve::known::guesses;
use crate::store::FileId;

/// What the project's own uses say of a rename.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Uses {
    None,
    RenamedAlong,
    Differ,
}

impl Renames<'_> {
    /// The two have the same code.
    pub(super) fn is_more_than_a_lookalike(&self, old: &Site, new: &Site) -> bool {
        let judge = |before: &Definition, after: &Definition| {
            // `self.text.lower()` in `lower`, and `self.text.upper()` in `upper`
            if before.delegates && after.delegates && !self.is_renamed_elsewhere(old, new) {
                return false;
            }
            if !self.old.is_attribute(old) && !before.is_trivial {
                return true;
            }

            match self.uses(old, new) {
                Uses::RenamedAlong => true,
                Uses::Differ => false,
                Uses::None => self.may_be_an_unused_rename([old, new], [before, after]),
            }
        };
        self.with_both(old, new, judge) == Some(true) && self.has_same_enum_value(old, new)
    }

    fn is_renamed_elsewhere(&self, old: &Site, new: &Site) -> bool {
        self.old.named(old.last_name()).iter().any(|other| {
            self.old.ask(other, |own| !own.delegates) == Some(true)
                && self.is_now_called(other, new.last_name())
        })
    }

    /// A function or an attribute that the project never uses gives the same results under any name.
    /// An exception or other subclass, a constant, a field or an enum member stands for something, which only its words can
    /// tell.
    fn may_be_an_unused_rename(&self, sites: [&Site; 2], both: [&Definition; 2]) -> bool {
        let ([old, new], [before, after]) = (sites.map(Site::last_name), both);
        let has_same_docstring = before.docstring.replace(old, new) == after.docstring;

        let classes = self.old.api.classes();
        let is_in_a_list = self.old.class_around(sites[0]).is_some_and(|class| {
            let is_field = |member: Arc<Member>| member.presence == Presence::Field;
            classes.info(&class).family == Family::Enum
                || classes.member(&class, old).is_some_and(is_field)
        });
        let is_a_symbol = match before.sort {
            Sort::Variable => is_in_a_list || !sites[0].is_member(),
            Sort::Class => before.tokens().next().is_some(),
            _ => false,
        };

        guesses::respells(old, new)
            || (has_same_docstring && (!is_a_symbol || !before.docstring.is_empty()))
    }

    /// What `auto()` gives depends on the member's position, or on its name.
    fn has_same_enum_value(&self, old: &Site, new: &Site) -> bool {
        let value = |version: &Version, site: &Site| {
            let members = version.api.classes().enum_members(&version.class_around(site)?);
            members.into_iter().find(|member| member.name == site.last_name())?.value
        };
        value(&self.old, old) == value(&self.new, new)
    }

    fn uses(&self, old: &Site, new: &Site) -> Uses {
        // Most lookalikes are told in their own file, before any other is read.
        let at_home = self.uses_in(&[old.file], &[new.file], [old, new]);
        if at_home == Uses::Differ {
            return at_home;
        }
        let before: Vec<FileId> = self.old.edited_files_with(old.last_name()).collect();
        let after: Vec<FileId> = self.new.edited_files_with(new.last_name()).collect();
        self.uses_in(&before, &after, [old, new]).max(at_home)
    }

    fn uses_in(&self, before: &[FileId], after: &[FileId], renamed: [&Site; 2]) -> Uses {
        let names = renamed.map(Site::last_name);
        let (mut found, mut accounted_for) = (Uses::None, Vec::new());

        for user in before.iter().flat_map(|&file| self.old.users_in(file, names[0])) {
            let Some(counterpart) = self.counterpart(&user) else { return Uses::Differ };
            let judge = |old: &Definition, new: &Definition| {
                self.use_in([&user, &counterpart], [old, new], names)
            };
            found = found.max(self.with_both(&user, &counterpart, judge).unwrap_or(Uses::Differ));
            if found == Uses::Differ {
                return found;
            }
            accounted_for.push(counterpart);
        }

        // Code that never used the old name may have begun to use the new one.
        let is_a_new_use = |user: &Site| {
            let count = |own: &Definition| own.mentions(names[1]);
            let earlier = if user == renamed[1] { renamed[0] } else { user };
            !accounted_for.contains(user)
                && self.old.ask(earlier, count) < self.new.ask(user, count)
        };
        let mut users = after.iter().flat_map(|&file| self.new.users_in(file, names[1]));
        if users.any(|user| is_a_new_use(&user)) { Uses::Differ } else { found }
    }

    fn use_in(&self, sites: [&Site; 2], both: [&Definition; 2], [old, new]: [&str; 2]) -> Uses {
        let [before, after] = both;
        // It names something else that is spelled the same.
        if [old, new].iter().all(|name| before.mentions(name) == after.mentions(name)) {
            return Uses::None;
        }

        let is_swapped =
            |(one, other): (&Token, &Token)| one == other || one.names(old) == other.names(new);
        let is_renamed_along =
            before.tokens().zip(after.tokens()).all(is_swapped) && self.has_same_body(sites, both);
        if is_renamed_along { Uses::RenamedAlong } else { Uses::Differ }
    }
}
