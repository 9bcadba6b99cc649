//! The old name of a member of a class.
//!
//! A forwarder serves callers. Where the project calls the method itself, a client's override of the
//! old name must still be called too. The class then [watches its subclasses](super::subclasses), and
//! the forwarder names its own class, or an override that calls `super().key()` would call itself:
//!
//! ```python
//! def key(self):
//!     return Signer.secret(self)
//! ```

use anyhow::Result;

use super::forwarders::{Dispatch, Forwarding};
use super::shim::{Renamed, Shim};
use super::subclasses::Overridden;
use super::{Limit, Obstacle, family};
use crate::compare::renames::Site;
use crate::mend::draft::Edit;
use crate::model::summary::ALIAS_COMMENT;
use crate::model::types::{ClassRef, Def};
use crate::resolve::classes::Family;
use crate::resolve::item::Item;
use crate::store::revision::module_of;

impl Shim<'_, '_, '_> {
    pub fn keep_member(&mut self, renamed: &Renamed, class: &ClassRef) -> Result<()> {
        let (old_name, new_name) = (renamed.old.last_name(), renamed.new.last_name());
        let member = self.new.classes().member(class, new_name).filter(|_| old_name != new_name);
        let member = member.ok_or(Obstacle::NoSuccessor(None))?;
        let owner = member.owner.def().ok_or(Obstacle::NoSource)?;
        let is_enum_member =
            self.new.classes().enum_members(&member.owner).iter().any(|own| own.name == new_name);
        let is_cached = |def| {
            self.new.binding(def).function().is_some_and(|function| {
                function.decorators.iter().any(|own| own.tail() == Some("cached_property"))
            })
        };

        match &member.item {
            _ if self.new.classes().info(&member.owner).family == Family::Protocol => {
                Err(Obstacle::NoShim.into())
            }
            _ if is_enum_member => {
                self.limit(Limit::OwnName("name", new_name.to_owned()));
                self.alias_member(&renamed.new, old_name)
            }
            Item::Class(_)
                if member.def.is_some_and(|def| self.new.binding(def).class().is_some()) =>
            {
                self.limit(Limit::OwnName("__name__", new_name.to_owned()));
                self.alias_member(&renamed.new, old_name)
            }
            Item::Property(property) if property.opaque || member.def.is_some_and(is_cached) => {
                self.keep_attribute(renamed, &member)
            }
            // `self.size_of = size_of` makes a setting of a method.
            Item::Function(_) if renamed.is_assigned() => self.keep_attribute(renamed, &member),
            Item::Function(_) | Item::Property(_) => self.keep_method(renamed, owner),
            _ => self.keep_attribute(renamed, &member),
        }
    }

    fn keep_method(&mut self, renamed: &Renamed, class: Def) -> Result<()> {
        let (old_name, new_name) = (renamed.old.last_name(), renamed.new.last_name());
        let (before, after) = (&renamed.step.old, &renamed.step.new);

        // Each class that had the old name, with what it had.
        let mut classes = Vec::new();
        for other in family::of(self.new, class, new_name) {
            let site = family::member(self.new, other, old_name);
            let had = if other == class { renamed.old.clone() } else { site };
            let has_it_again = self.new.names().own_binding(other, old_name).is_some();
            if before.defines(&had) && !has_it_again {
                classes.push((other, had));
            }
        }

        let is_called = renamed.is_used_by_the_project();
        let needs_hook = is_called || classes.len() > 1;
        let has_hook = needs_hook && self.can_watch_subclasses(class);
        for (other, had) in &classes {
            let new = family::member(self.new, *other, new_name);
            if *other != class && !renamed.step.has_same_code(had, &new) {
                self.limit(Limit::Edited(after.path_of(&new)));
            }
            let dispatch = if has_hook { Dispatch::Direct } else { Dispatch::Virtual };
            let parameters = renamed.step.of_parameters(had, &new);
            if !self.forward(&new, &Forwarding { old_name, parameters, dispatch })? {
                self.alias_member(&new, old_name)?;
            }
        }

        if is_called {
            let member = self.new.classes().member(&ClassRef::Project(class), new_name);
            self.limit(match member.as_ref().map(|member| &member.item) {
                Some(Item::Property(_)) => Limit::PropertyAssignment(old_name.into()),
                _ => Limit::Assignment(renamed.old.name.clone()),
            });
        }
        match classes.first() {
            Some(&(first, _)) if has_hook => {
                self.watch_subclasses(first, Overridden::Method, [old_name, new_name])
            }
            _ => {
                if is_called && !self.new.classes().info(&ClassRef::Project(class)).is_final {
                    self.limit(Limit::Overrides(old_name.into()));
                }
                Ok(())
            }
        }
    }

    /// `old = new`, where that is the very same thing for every use.
    fn alias_member(&mut self, new: &Site, old_name: &str) -> Result<()> {
        let module = module_of(new.file);
        let draft = self.source(module)?;
        let last = draft.outline.definitions(&new.name).pop().ok_or(Obstacle::NoSource)?;

        let indent = draft.indent_at(last.span.start);
        let gap = if last.is_definition() { "\n\n" } else { "\n" };
        let line = format!("{gap}{indent}{old_name} = {}  {ALIAS_COMMENT}", new.last_name());
        self.patch.edit(&draft, vec![Edit::insert(draft.line_end(last.end()), line)])?;
        self.mended.is_silent = true;
        self.alias_in_stub(module, &new.name, old_name).map(drop)
    }
}
