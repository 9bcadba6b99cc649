//! What the writers of every kind of shim work with.

use std::rc::Rc;

use anyhow::Result;

use super::helpers::Helpers;
use super::style::Style;
use super::{Kind, Limit, Mended, NamedSuccessor, Obstacle};
use crate::compare::renames::{Renames, Site};
use crate::extract::references::{self, Reference};
use crate::mend::draft::Draft;
use crate::mend::patch::Patch;
use crate::model::code::Definition;
use crate::model::outline::Function;
use crate::model::summary::{BindingKind, Import};
use crate::resolve::names::Entity;
use crate::resolve::{Api, ModuleId};
use crate::store::revision::Revision;

/// What tells a rename from a lookalike. It knows the tree as it was before any shim.
pub struct Evidence<'e, 'a> {
    /// Since the commit's parent, and since the release.
    pub steps: &'e [Renames<'a>],
    pub named: &'e [NamedSuccessor],
}

/// A definition and its successor.
pub struct Renamed<'r, 'a> {
    pub step: &'r Renames<'a>,
    pub old: Site,
    pub new: Site,
}

impl Renamed<'_, '_> {
    /// Each use of the new name was written by this change, so it is in an edited file.
    fn has_user(&self, is_wanted: impl Fn(&Definition) -> bool) -> bool {
        let (version, name) = (&self.step.new, self.new.last_name());
        let mut users =
            version.edited_files_with(name).flat_map(|file| version.users_in(file, name));
        users.any(|user| version.ask(&user, &is_wanted) == Some(true))
    }

    pub fn is_used_by_the_project(&self) -> bool {
        self.has_user(|_| true)
    }

    /// As in `self.name = ...` or `module.name = ...`
    pub fn is_assigned(&self) -> bool {
        self.has_user(|user| user.writes.iter().any(|name| name == self.new.last_name()))
    }

    pub fn references(&self) -> Vec<Reference> {
        let (version, name) = (&self.step.new, self.new.last_name());
        let all =
            version.edited_files_with(name).flat_map(|file| references::read(&version.read(file)));
        all.filter(|reference| reference.name == name).collect()
    }
}

/// One way to write a shim.
#[derive(Clone)]
pub struct Manner {
    pub helpers: Helpers,
    pub route: Route,
}

/// How an old name of a module leads to its definition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Route {
    /// An import among the others.
    Reexport,
    /// An import at the end, for a submodule that needs what its package defines.
    LateReexport,
    /// A forwarder for a function, and `__getattr__` for the rest.
    Deprecated,
    /// `__getattr__` for all.
    Served,
}

impl Manner {
    /// A helper or an import may be out of reach without an import cycle.
    pub fn all(helpers: Helpers, kind: Kind) -> Vec<Self> {
        let plain = |route| Self { helpers: Helpers::default(), route };
        let has_helper = helpers.decorator.is_some() || helpers.function.is_some();

        let mut all = Vec::new();
        if kind == Kind::Name {
            all.extend([Route::Reexport, Route::LateReexport].map(plain));
        }
        all.extend(has_helper.then_some(Self { helpers, route: Route::Deprecated }));
        all.push(plain(Route::Deprecated));
        all.extend((kind == Kind::Name).then(|| plain(Route::Served)));
        all
    }
}

pub struct Shim<'s, 'a, 'p> {
    pub revisions: [&'a Revision<'a>; 2],
    pub old: &'s Api<'a>,
    pub new: &'s Api<'a>,
    pub patch: Patch<'p>,
    pub manner: Manner,
    pub style: Style,
    /// Something that it has written warns.
    pub warns: bool,
    /// The modules in which the old name is a plain alias.
    pub aliased: Vec<ModuleId>,
    /// Those in which it is declared for type checkers.
    pub declared: Vec<ModuleId>,
    pub mended: Mended,
}

/// Tells whether a name means something else in the place where code is to go.
pub type Hidden<'h> = &'h dyn Fn(&str) -> bool;

impl<'s, 'a, 'p> Shim<'s, 'a, 'p> {
    pub fn new(
        revisions: [&'a Revision<'a>; 2],
        [old, new]: &'s [Api<'a>; 2],
        patch: Patch<'p>,
        manner: Manner,
    ) -> Self {
        let style = Style::of(revisions[1]);
        let (aliased, declared, mended) = Default::default();
        Self { style, revisions, old, new, patch, manner, warns: false, aliased, declared, mended }
    }

    pub fn finish(mut self) -> (Patch<'p>, Mended) {
        self.mended.is_silent |= !self.warns || !self.aliased.is_empty();
        (self.patch, self.mended)
    }

    pub fn limit(&mut self, limit: Limit) {
        if !self.mended.limits.contains(&limit) {
            self.mended.limits.push(limit);
        }
    }

    /// The shim leads into this module.
    pub fn needs(&mut self, module: ModuleId) {
        let own = self.new.module(module);
        self.mended.needs.extend(own.source.iter().chain(&own.stub).map(|file| file.path.clone()));
    }

    pub fn require_builtins(
        &self,
        module: ModuleId,
        names: &[&str],
        hidden: Hidden,
    ) -> Result<(), Obstacle> {
        // `from builtins import object` hides nothing.
        let is_builtin = |name: &str| match self.new.names().module_attribute(module, name) {
            Some(Entity::External(dotted)) => dotted.strip_prefix("builtins.") == Some(name),
            _ => self.new.names().slot(module, name).is_none(),
        };
        let is_taken = |name: &&&str| hidden(name) || !is_builtin(name);
        names.iter().find(is_taken).map_or(Ok(()), |name| Err(Obstacle::Hidden((*name).into())))
    }

    /// Imports `typing.Any`, and gives its name in the module.
    pub fn any(&mut self, module: ModuleId) -> Result<String> {
        let draft = self.source(module)?;
        self.import_name(&draft, module, "typing", "Any", &|_| false)
    }

    /// The module's source, with the edits so far.
    pub fn source(&mut self, module: ModuleId) -> Result<Rc<Draft>> {
        let file = self.new.module(module).source.as_ref().ok_or(Obstacle::NoSource)?;
        self.patch.open(&file.path)
    }

    pub fn stub(&mut self, module: ModuleId) -> Result<Option<Rc<Draft>>> {
        self.new.module(module).stub.as_ref().map(|file| self.patch.open(&file.path)).transpose()
    }

    /// The source, and the stub if there is one.
    pub fn drafts(&mut self, module: ModuleId) -> Result<Vec<Rc<Draft>>> {
        Ok(std::iter::once(self.source(module)?).chain(self.stub(module)?).collect())
    }

    /// Imports what it takes to warn in a function of the module. That moves the text, so it comes
    /// before any place is looked up.
    pub fn warner(
        &mut self,
        module: ModuleId,
        within: Option<&Function>,
        hidden: Hidden,
    ) -> Result<Warner> {
        self.warns = true;
        self.require_builtins(module, &["DeprecationWarning"], hidden)?;
        let mut local = within.into_iter().flat_map(|function| &function.imports);
        if let Some((bound, _)) =
            local.find(|(_, import)| is_warnings(import) && import.name.is_none())
        {
            return Ok(Warner::Plain(format!("{bound}.warn")));
        }
        let draft = self.source(module)?;
        Ok(match self.manner.helpers.function.clone() {
            Some(helper) => Warner::Helper {
                callee: self.import_name(&draft, module, &helper.module, &helper.name, hidden)?,
                level: helper.level,
            },
            None if self.imports_warnings_late()
                && !hidden("warnings")
                && !draft.outline.binds("warnings") =>
            {
                Warner::WithImport
            }
            None => Warner::Plain(
                self.import_through_module(&draft, module, "warnings", "warn", hidden)?,
            ),
        })
    }

    /// Whether the project imports `warnings` only in functions, to keep its own import light.
    fn imports_warnings_late(&self) -> bool {
        let revision = self.revisions[1];
        let imports_it_indented = |file| {
            let text = revision.snapshot.read(revision.file(file)).unwrap_or_default();
            ["  import warnings", "\timport warnings"]
                .iter()
                .any(|line| memchr::memmem::find(&text, line.as_bytes()).is_some())
        };
        !self.loads_warnings() && revision.checked_files().any(imports_it_indented)
    }

    fn loads_warnings(&self) -> bool {
        let modules = self.new.files.modules().filter(|(_, own)| !own.is_peripheral);
        let summaries =
            modules.filter_map(|(id, _)| self.new.files.summary(self.new.files.main_file(id)?));
        let mut bindings = summaries.flat_map(|summary| &summary.scopes[0].bindings);
        bindings.any(|own| matches!(&own.kind, BindingKind::Import(import) if is_warnings(import)))
    }
}

fn is_warnings(import: &Import) -> bool {
    import.level == 0 && import.module == "warnings"
}

pub enum Warner {
    /// `warnings.warn`, after an import of its own.
    WithImport,
    Plain(String),
    /// With the keyword that makes it blame the caller, and its value, if it needs one.
    Helper {
        callee: String,
        level: Option<(String, u8)>,
    },
}

impl Warner {
    /// `frames` lie between the function and its caller.
    pub fn statement(&self, draft: &Draft, indent: &str, message: &str, frames: u8) -> String {
        self.statement_with(draft, indent, draft.message(indent, message), frames)
    }

    /// `message` is an expression.
    pub fn statement_with(
        &self,
        draft: &Draft,
        indent: &str,
        message: String,
        frames: u8,
    ) -> String {
        let mut arguments = vec![message.clone()];
        let callee = match self {
            Self::WithImport => {
                let plain = Self::Plain("warnings.warn".to_owned());
                let warning = plain.statement_with(draft, indent, message, frames);
                return format!("{indent}import warnings\n\n{warning}");
            }
            Self::Plain(callee) => {
                arguments.extend([
                    "DeprecationWarning".to_owned(),
                    format!("stacklevel={}", 2 + frames),
                ]);
                callee
            }
            Self::Helper { callee, level } => {
                arguments.extend(
                    level.iter().map(|(keyword, level)| format!("{keyword}={}", level + frames)),
                );
                callee
            }
        };
        draft.call(indent, callee, &arguments)
    }
}

/// A private place is not one to send users to.
pub fn advice(old: &str, new: &str) -> String {
    if new.split('.').any(crate::model::is_private) {
        format!("{old} is deprecated")
    } else {
        format!("{old} is deprecated; use {new} instead")
    }
}
