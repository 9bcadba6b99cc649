//! What the writers of every kind of shim work with.

use std::rc::Rc;

use anyhow::Result;

use super::helpers::Helpers;
use super::import_style::ImportStyle;
use super::{Kind, Obstacle};
use crate::mend::draft::Draft;
use crate::mend::patch::Patch;
use crate::model::outline::Function;
use crate::model::summary::{BindingKind, Import};
use crate::resolve::{Api, ModuleId};
use crate::store::revision::Revision;

/// One way to write a shim.
#[derive(Clone, Default)]
pub struct Manner {
    pub helpers: Helpers,
    /// A renamed function gets a forwarder, where it could be served by `__getattr__` too.
    pub forwards: bool,
}

impl Manner {
    /// A helper may be out of reach without an import cycle.
    pub fn all(helpers: Helpers, kind: Kind) -> Vec<Self> {
        let mut all = Vec::new();
        if helpers.decorator.is_some() || helpers.function.is_some() {
            all.push(Self { helpers, forwards: true });
        }
        all.push(Self { helpers: Helpers::default(), forwards: true });
        if kind == Kind::Name {
            all.push(Self::default());
        }
        all
    }
}

pub struct Shim<'s, 'a, 'p> {
    pub revisions: [&'a Revision<'a>; 2],
    pub old: &'s Api<'a>,
    pub new: &'s Api<'a>,
    pub patch: Patch<'p>,
    pub manner: Manner,
    pub style: ImportStyle,
    /// Something that it has written warns.
    pub warns: bool,
    /// The modules in which the old name is a plain alias.
    pub aliased: Vec<ModuleId>,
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
        let style = ImportStyle::of(revisions[1]);
        Self { style, revisions, old, new, patch, manner, warns: false, aliased: Vec::new() }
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
            None if !self.loads_warnings()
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

    /// Whether a module of the project imports `warnings` at its top. If none does, the project
    /// may be keeping its own import light.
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
        let mut arguments = vec![draft.message(indent, message)];
        let callee = match self {
            Self::WithImport => {
                let warning = Self::Plain("warnings.warn".to_owned())
                    .statement(draft, indent, message, frames);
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
