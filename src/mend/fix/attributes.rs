//! An old attribute that reads and writes the new one. `old = new` would only copy its first value.
//!
//! One that only instances have becomes a property. One that the class has needs a descriptor, which
//! also serves `Error.code`, and takes over what a subclass sets under the old name.

use anyhow::Result;

use super::shim::{Renamed, Shim, advice};
use super::subclasses::Overridden;
use super::templates::DEPRECATED_ALIAS;
use super::{Limit, Obstacle};
use crate::mend::draft::{Draft, Edit};
use crate::model::expr::Expr;
use crate::model::text::words;
use crate::model::types::{ClassRef, Def};
use crate::resolve::classes::Family;
use crate::resolve::classes::members::Member;
use crate::resolve::item::Item;
use crate::resolve::known::stdlib;
use crate::store::revision::module_of;

impl Shim<'_, '_, '_> {
    pub fn keep_attribute(&mut self, renamed: &Renamed, member: &Member) -> Result<()> {
        let (old_name, new_name) = (renamed.old.last_name(), renamed.new.last_name());
        let class = self.first_with(&member.owner, new_name).ok_or(Obstacle::NoSource)?;
        let written = self.new.names().own_binding(class, new_name);
        self.require_plain_attribute(class, new_name, written)?;

        let is_on_class = member.item.function().is_some()
            || written.is_some_and(|def| self.new.binding(def).value().is_some());
        self.limit(Limit::Storage(old_name.into()));
        if is_on_class {
            self.limit(Limit::ClassAssignment(old_name.into()));
            self.add_descriptor(class, [old_name, new_name])?;
        } else {
            let is_cached = matches!(member.item, Item::Property(_));
            self.limit(if is_cached { Limit::PropertyAssignment } else { Limit::InSubclassBody }(
                old_name.into(),
            ));
            self.add_property(class, [old_name, new_name], member)?;
        }

        let local_name = format!("{}.{new_name}", self.new.local_name(class));
        self.copy_in_stub(module_of(class.file), &local_name, old_name)?;
        self.keep_for_subclasses(renamed, class)
    }

    /// A subclass that sets the attribute in its body overrides it, as it would a method.
    fn keep_for_subclasses(&mut self, renamed: &Renamed, class: Def) -> Result<()> {
        let names = [renamed.old.last_name(), renamed.new.last_name()];
        let written =
            self.new.names().own_binding(class, names[1]).map(|def| self.new.binding(def));
        let has_value =
            written.is_some_and(|own| own.value().is_some() || own.function().is_some());
        if !has_value || !renamed.is_used_by_the_project() || !self.can_watch_subclasses(class) {
            return Ok(());
        }

        self.watch_subclasses(class, Overridden::Attribute, names)
    }

    /// The farthest class of the project that has the attribute, whose shim serves all below it.
    fn first_with(&self, class: &ClassRef, name: &str) -> Option<Def> {
        let classes = self.new.classes();
        let has_it = |own: &&ClassRef| {
            own.def().is_some_and(|def| !self.new.is_dependency(def))
                && classes.own_members(own).contains_key(name)
        };
        std::iter::once(class).chain(classes.info(class).ancestors()).filter(has_it).last()?.def()
    }

    /// A constructor, a schema or a table that is made from the name would not know the old one.
    fn require_plain_attribute(
        &self,
        class: Def,
        name: &str,
        written: Option<Def>,
    ) -> Result<(), Obstacle> {
        let (classes, own) = (self.new.classes(), ClassRef::Project(class));
        let info = classes.info(&own);
        let is_parameter = classes.record(&own).is_some_and(|record| {
            record.fields.iter().any(|field| field.name == name && field.parameter.is_some())
        });

        // `title = Column(...)` or `title: str`, under a base or a metaclass that zvic cannot see
        let may_be_collected = info.unseen_base.is_some()
            || info.unseen_maker.is_some()
            || info.metaclass.as_ref().is_some_and(|own| own.def().is_some());
        let variable = written.and_then(|def| self.new.binding(def).variable());
        let is_declared = variable.is_some_and(|own| {
            own.annotation.is_some() || matches!(own.value, Some(Expr::Call(_)))
        });

        if is_parameter
            || (variable.is_some() && info.family != Family::Plain)
            || (may_be_collected && is_declared)
        {
            return Err(Obstacle::Field);
        }
        // It would take the assignment before a descriptor could.
        match self.new.names().class_binding(class, "__setattr__") {
            Some(_) => Err(Obstacle::NoShim),
            None => Ok(()),
        }
    }

    fn add_descriptor(&mut self, class: Def, [old_name, new_name]: [&str; 2]) -> Result<()> {
        let (module, local_name) = (module_of(class.file), self.new.local_name(class));
        self.add_helper(&DEPRECATED_ALIAS, module, &local_name)?;

        let draft = self.source(module)?;
        let last = draft.outline.definitions(&format!("{local_name}.{new_name}")).pop();
        let last = last.ok_or(Obstacle::NoSource)?;
        let line = draft.call(
            draft.indent_at(last.span.start),
            &format!("{old_name} = {}", DEPRECATED_ALIAS.name),
            &[draft.literal(old_name), draft.literal(new_name)],
        );
        let gap = if last.is_definition() { "\n\n" } else { "\n" };
        let edit = Edit::insert(draft.line_end(last.end()), format!("{gap}{}", line.trim_end()));
        self.patch.edit(&draft, vec![edit]).map(drop)
    }

    fn add_property(
        &mut self,
        class: Def,
        [old_name, new_name]: [&str; 2],
        member: &Member,
    ) -> Result<()> {
        let (module, local_name) = (module_of(class.file), self.new.local_name(class));
        let is_in_class = |name: &str| self.new.names().own_binding(class, name).is_some();
        self.require_builtins(module, &["property"], &is_in_class)?;
        let warner = self.warner(module, None, &|_| false)?;

        let held = member.item.held().filter(|held| held.site.file == class.file);
        let draft = self.source(module)?;
        let annotation = match held.and_then(|held| annotation_for(&draft, held.expr)) {
            None if draft.outline.is_annotated => Some(self.any(module)?),
            known => known,
        };
        let [result, of_value, nothing] = match &annotation {
            Some(own) => [format!(" -> {own}"), format!(": {own}"), " -> None".to_owned()],
            None => Default::default(),
        };

        let is_frozen =
            self.new.classes().record(&member.owner).is_some_and(|record| record.frozen);
        let accessors = [
            ("property".to_owned(), format!("(self){result}"), format!("return self.{new_name}")),
            (
                format!("{old_name}.setter"),
                format!("(self, value{of_value}){nothing}"),
                format!("self.{new_name} = value"),
            ),
            (
                format!("{old_name}.deleter"),
                format!("(self){nothing}"),
                format!("del self.{new_name}"),
            ),
        ];
        let accessors = &accessors[..if is_frozen { 1 } else { 3 }];

        let draft = self.source(module)?;
        let message =
            advice(&format!("{local_name}.{old_name}"), &format!("{local_name}.{new_name}"));
        let lines = |indent: &str| {
            let (inner, mut text) = (format!("{indent}{}", draft.step()), String::new());
            for (position, (decorator, signature, action)) in accessors.iter().enumerate() {
                text += &format!("{indent}@{decorator}\n{indent}def {old_name}{signature}:\n");
                if position == 0 {
                    text += &format!("{inner}\"\"\"Deprecated alias of ``{new_name}``.\"\"\"\n");
                }
                text += &warner.statement(&draft, &inner, &message, 0);
                text += &format!("{inner}{action}\n\n");
            }
            text
        };
        let statement = draft.outline.definitions(&local_name).pop().ok_or(Obstacle::NoSource)?;
        self.patch.edit(&draft, vec![draft.append_to(statement, lines)]).map(drop)
    }
}

/// Python evaluates the annotation of a function, and never did that of `self.name`.
fn annotation_for(draft: &Draft, written: &Expr) -> Option<String> {
    let text = written.as_str().map_or_else(|| written.to_string(), str::to_owned);
    let is_a_type = !words(&text).any(|word| matches!(word, "Final" | "ClassVar"));
    if !is_a_type || text.contains(['"', '\'', '(']) || !text.is_ascii() {
        return None;
    }

    Some(if draft.defers_annotations() || stdlib::is_builtin(&text) {
        text
    } else {
        draft.literal(&text)
    })
}
