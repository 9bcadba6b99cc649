//! An `__init_subclass__`, by which what a client's subclass defines under an old name still counts.
//!
//! ```python
//! def __init_subclass__(cls, **kwargs):
//!     super().__init_subclass__(**kwargs)
//!     _keep_override(cls, "key", "secret")
//!     _DeprecatedAlias("algo", "algorithm").adopt(cls)
//! ```

use anyhow::Result;

use super::Obstacle;
use super::shim::Shim;
use super::templates::{DEPRECATED_ALIAS, KEEP_OVERRIDE};
use crate::mend::draft::{Draft, Edit};
use crate::model::types::{ClassRef, Def};
use crate::resolve::classes::Family;
use crate::store::revision::module_of;

const DOCSTRING: &str = r#""""Support subclasses that define a deprecated name.""""#;

#[derive(Clone, Copy)]
pub enum Overridden {
    Method,
    Attribute,
}

impl Overridden {
    fn call(self, draft: &Draft, indent: &str, subclass: &str, names: [&str; 2]) -> String {
        let ([old, new], subclass) = (names.map(|name| draft.literal(name)), subclass.to_owned());
        match self {
            Self::Method => draft.call(indent, KEEP_OVERRIDE.name, &[subclass, old, new]),
            Self::Attribute => {
                let adopt = format!("{}({old}, {new}).adopt", DEPRECATED_ALIAS.name);
                draft.call(indent, &adopt, &[subclass])
            }
        }
    }
}

impl Shim<'_, '_, '_> {
    /// A named tuple can have subclasses too, but cannot call `super()`.
    pub fn can_watch_subclasses(&self, class: Def) -> bool {
        let info = self.new.classes().info(&ClassRef::Project(class));
        !info.is_final && matches!(info.family, Family::Plain | Family::Model)
    }

    /// `names` are the old one and the new.
    pub fn watch_subclasses(
        &mut self,
        class: Def,
        member: Overridden,
        names: [&str; 2],
    ) -> Result<()> {
        let (module, local_name) = (module_of(class.file), self.new.local_name(class));
        let helper = match member {
            Overridden::Method => &KEEP_OVERRIDE,
            Overridden::Attribute => &DEPRECATED_ALIAS,
        };
        self.add_helper(helper, module, &local_name)?;

        let hook_name = format!("{local_name}.__init_subclass__");
        if self.source(module)?.outline.definitions(&hook_name).is_empty() {
            self.add_hook(class)?;
        }

        let draft = self.source(module)?;
        let [hook] = draft.outline.definitions(&hook_name)[..] else {
            return Err(Obstacle::SeveralDefinitions.into());
        };
        let function = hook.function().ok_or(Obstacle::NoSource)?;
        let subclass = &function.parameters.first().ok_or(Obstacle::NoSource)?.name;
        let call = |indent: &str| member.call(&draft, indent, subclass, names);

        let edit = match hook.docstring().filter(|own| draft.slice(&own.span) == DOCSTRING) {
            Some(ours) => {
                let last = call(draft.indent_at(ours.span.start));
                Edit::insert(draft.line_end(hook.span.end), format!("\n{}", last.trim_end()))
            }
            // The project's own hook may look at the new name, or return early.
            None => draft.prepend(function, call),
        };
        self.patch.edit(&draft, vec![edit]).map(drop)
    }

    /// One that does nothing yet.
    fn add_hook(&mut self, class: Def) -> Result<()> {
        let (draft, local_name) = (self.source(module_of(class.file))?, self.new.local_name(class));
        let signature = match draft.outline.is_annotated {
            true => "(cls, **kwargs: object) -> None",
            false => "(cls, **kwargs)",
        };

        // `dataclass(slots=True)` makes a second class, which a bare `super()` does not know of.
        let classes = self.new.classes();
        let is_made_again = classes.record(&ClassRef::Project(class)).is_some()
            && classes.own_storage(class).is_some_and(|storage| !storage.dictionary);
        let place = if is_made_again { format!("{local_name}, cls") } else { String::new() };

        let lines = |indent: &str| {
            let inner = format!("{indent}{}", draft.step());
            format!(
                "{indent}def __init_subclass__{signature}:\n\
                 {inner}{DOCSTRING}\n\
                 {inner}super({place}).__init_subclass__(**kwargs)"
            )
        };
        let statement = draft.outline.definitions(&local_name).pop().ok_or(Obstacle::NoSource)?;
        self.patch.edit(&draft, vec![draft.append_to(statement, lines)]).map(drop)
    }
}
