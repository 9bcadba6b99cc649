//! What the writers of every kind of shim work with.

use std::rc::Rc;

use anyhow::Result;

use super::helpers::Helpers;
use super::import_style::ImportStyle;
use super::{Kind, Obstacle};
use crate::mend::draft::Draft;
use crate::mend::patch::Patch;
use crate::model::outline::Function;
use crate::model::summary::Import;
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
        let is_warnings =
            |import: &Import| (import.level, import.module.as_str()) == (0, "warnings");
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

    /// Some projects import it only where they warn, to keep their own import light.
    fn imports_warnings_late(&self) -> bool {
        let new = self.revisions[1];
        let sources = new
            .modules()
            .filter(|(_, own)| !own.is_peripheral)
            .filter_map(|(_, own)| own.source.as_ref());
        let mut is_late = false;
        for bytes in sources.filter_map(|file| new.snapshot.read(file).ok()) {
            for at in memchr::memmem::find_iter(&bytes, "import warnings") {
                if !bytes[..at].ends_with(b" ") && !bytes[..at].ends_with(b"\t") {
                    return false;
                }
                is_late = true;
            }
        }
        is_late
    }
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
