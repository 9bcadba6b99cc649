//! Summaries to an interface, by Python's name rules.
//!
//! Everything is worked out on demand and remembered, so a question about one symbol reads only the
//! files that it leads to.

/// Declares one part of the resolver: the interface with that part's questions, which
/// `api.classes()` and the like give. Only the part itself can touch its remembered answers.
macro_rules! part {
    ($name:ident, $field:ident: $state:ty) => {
        part!($name, $field);

        impl<'a> $name<'a> {
            fn state(&self) -> &$state {
                &self.0.$field
            }
        }
    };
    ($name:ident, $field:ident) => {
        #[derive(ref_cast::RefCast)]
        #[repr(transparent)]
        pub struct $name<'a>(Api<'a>);

        impl<'a> Api<'a> {
            pub fn $field(&self) -> &$name<'a> {
                ref_cast::RefCast::ref_cast(self)
            }
        }

        impl<'a> std::ops::Deref for $name<'a> {
            type Target = Api<'a>;

            fn deref(&self) -> &Api<'a> {
                &self.0
            }
        }
    };
}

pub mod callables;
pub mod classes;
pub mod deprecations;
pub mod item;
pub mod known;
pub mod names;
pub mod raises;
pub mod running;
pub mod startup;
pub mod symbols;
pub mod types;

use rustc_hash::FxHashSet;

use crate::model::summary::{Binding, Scope, Summary};
use crate::model::types::{Def, Side};
use crate::model::{Name, parent_of, prefixes};
use crate::project::layout::Module;
use crate::store::FileId;
pub use crate::store::ModuleId;
use crate::store::dependencies::is_dependency;
use crate::store::revision::{Revision, module_of};
use crate::store::view::{Recording, View};

/// File and line.
pub type Position = (FileId, u32);

/// How much is read of a revision. A stored listing is checked as it was written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edition {
    /// That of listings in format 1.
    First,
    /// In format 2, no alias and no parameter is shown as deprecated.
    Second,
    Current,
}

/// The interface of one revision.
pub struct Api<'a> {
    pub files: View<'a>,
    pub edition: Edition,
    /// Modules and names, dotted in full, for want of which an import fails.
    gaps: FxHashSet<Name>,
    names: names::State<'a>,
    classes: classes::State<'a>,
    callables: callables::State<'a>,
    types: types::State,
    raises: raises::State,
    running: running::State<'a>,
    deprecations: deprecations::State,
}

impl<'a> Api<'a> {
    pub fn new(revision: &'a Revision<'a>, side: Side, recording: Recording) -> Self {
        Self {
            files: View::new(revision, side, recording),
            edition: Edition::Current,
            gaps: FxHashSet::default(),
            names: Default::default(),
            classes: Default::default(),
            callables: Default::default(),
            types: Default::default(),
            raises: Default::default(),
            running: Default::default(),
            deprecations: Default::default(),
        }
    }

    pub fn in_edition(self, edition: Edition) -> Self {
        Self { edition, ..self }
    }

    /// What comes through one of these is then as unknown as what an unreadable file holds.
    pub fn with_gaps(self, gaps: FxHashSet<Name>) -> Self {
        Self { gaps, ..self }
    }

    /// Whether the dotted name is a gap, or lies in one.
    pub fn is_gap(&self, dotted: &str) -> bool {
        !self.gaps.is_empty() && prefixes(dotted).any(|prefix| self.gaps.contains(prefix))
    }

    fn has_gap(&self, module: ModuleId, name: &str) -> bool {
        !self.gaps.is_empty() && self.is_gap(&format!("{}.{name}", self.module(module).name))
    }

    pub fn module(&self, id: ModuleId) -> &'a Module {
        self.files.module(id)
    }

    pub fn module_named(&self, name: &str) -> Option<ModuleId> {
        self.files.module_named(name)
    }

    /// The project's module of that name, or else the environment's. zvic knows some libraries
    /// better than their code would tell it.
    pub fn importable(&self, name: &str) -> Option<ModuleId> {
        let in_environment = || {
            (self.files.selection().environment.is_some() && !known::is_built_in(name))
                .then(|| self.files.dependency_named(name))?
        };
        self.module_named(name).or_else(in_environment)
    }

    /// Whether a dotted name begins with one of the project's packages.
    pub fn is_in_own_package(&self, dotted: &str) -> bool {
        prefixes(dotted).any(|package| {
            self.module_named(package).is_some_and(|id| self.module(id).any_file().is_some())
        })
    }

    pub fn is_dependency(&self, def: Def) -> bool {
        is_dependency(module_of(def.file))
    }

    pub fn package_of(&self, module: ModuleId) -> Option<ModuleId> {
        self.module_named(parent_of(&self.module(module).name)?)
    }

    pub fn owns(&self, def: Def) -> bool {
        def.side == self.files.side
    }

    /// The summary of a file that a `Def` points into, which therefore could be read.
    fn summary_of(&self, def: Def) -> &'a Summary {
        self.files.summary(def.file).expect("definitions come from readable files")
    }

    fn scope_of(&self, def: Def) -> &'a Scope {
        &self.summary_of(def).scopes[def.scope as usize]
    }

    pub fn binding(&self, def: Def) -> &'a Binding {
        &self.scope_of(def).bindings[def.index as usize]
    }

    pub fn position(&self, def: Def) -> Position {
        (def.file, self.binding(def).line.0)
    }

    fn def(&self, file: u32, scope: u32, index: u32) -> Def {
        Def { side: self.files.side, file, scope, index }
    }

    /// `def`, then each earlier binding of the same name.
    fn and_earlier(&self, def: Def) -> impl Iterator<Item = Def> {
        std::iter::successors(Some(def), |&def| {
            self.binding(def).previous.map(|index| Def { index, ..def })
        })
    }

    /// The class in whose body `def` stands.
    pub fn owner(&self, def: Def) -> Option<Def> {
        self.scope_of(def).owner.map(|(scope, index)| Def { scope, index, ..def })
    }

    /// `Outer.Inner.name`, without the module.
    pub fn local_name(&self, def: Def) -> String {
        let mut names: Vec<&str> = std::iter::successors(Some(def), |&def| self.owner(def))
            .map(|def| self.binding(def).name.as_str())
            .collect();
        names.reverse();
        names.join(".")
    }

    pub fn qualified_name(&self, def: Def) -> String {
        format!("{}.{}", self.module(module_of(def.file)).name, self.local_name(def))
    }
}
