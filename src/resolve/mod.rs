//! Summaries to an interface, by Python's name rules.
//!
//! Everything is worked out on demand and remembered, so a question about one symbol reads only the
//! files that it leads to.

mod branches;
mod calls;
pub mod classes;
mod computed;
mod constraints;
mod constructors;
mod contracts;
pub mod decorators;
pub mod enums;
pub mod exceptions;
pub mod exports;
pub mod fields;
mod functions;
mod guards;
pub mod item;
mod lazy;
mod loading;
pub mod members;
pub mod names;
mod records;
pub mod spelling;
mod stars;
pub mod stdlib;
mod test_modules;
mod types;
mod values;

use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;

use crate::model::Name;
use crate::model::summary::{Binding, Scope, Summary};
use crate::model::types::{ClassRef, Def, NEW, OLD, Side, Type};
use crate::project::layout::Module;
pub use crate::store::ModuleId;
use crate::store::memo::Memo;
use crate::store::revision::{Revision, module_of};
use crate::store::view::{Recording, View};
use item::Item;
use names::Entity;

/// The interface of one revision.
pub struct Api<'a> {
    pub files: View<'a>,
    followed: Memo<Def, Option<Entity>>,
    star_names: Memo<u32, Arc<stars::StarNames>>,
    dunder_all: Memo<u32, Option<Arc<exports::All>>>,
    served: Memo<ModuleId, Arc<lazy::ServedNames<'a>>>,
    loaded: Memo<ModuleId, Option<Arc<rustc_hash::FxHashSet<ModuleId>>>>,
    shadowed: Memo<Name, bool>,
    exports: Memo<ModuleId, Arc<[exports::Export]>>,
    items: Memo<Def, Item<'a>>,
    constants: Memo<Def, Option<Arc<crate::model::expr::Expr>>>,
    named_types: Memo<Def, Type>,
    constructors: Memo<ClassRef, Option<Arc<item::Callable<'a>>>>,
    aliases: Memo<Def, Option<Arc<types::Alias>>>,
    classes: Memo<ClassRef, Arc<classes::ClassInfo>>,
    records: Memo<Def, Option<Arc<fields::Record<'a>>>>,
    own_members: Memo<ClassRef, Arc<members::Members<'a>>>,
    inherited: Memo<(ClassRef, Name), Option<Arc<members::Member<'a>>>>,
    /// How many of the classes whose members were read so far define each name.
    definers: Mutex<FxHashMap<Name, u32>>,
    lineages_read: Memo<ClassRef, ()>,
    abstract_names: Memo<ClassRef, Arc<[Name]>>,
    callees: Memo<Def, Arc<[exceptions::Edge]>>,
    escapes: Memo<exceptions::Question, Arc<[exceptions::Escape]>>,
    nothing_escapes: Arc<[exceptions::Escape]>,
    methods_by_name: OnceLock<FxHashMap<&'a str, Vec<Def>>>,
    starred: Memo<(ModuleId, Name), Option<Entity>>,
    served_entities: Memo<(ModuleId, Name), Option<Entity>>,
    bounds: Memo<(Def, Name), Type>,
}

impl<'a> Api<'a> {
    pub fn new(revision: &'a Revision<'a>, side: Side, recording: Recording) -> Self {
        Self {
            files: View::new(revision, side, recording),
            followed: Memo::default(),
            star_names: Memo::default(),
            dunder_all: Memo::default(),
            served: Memo::default(),
            loaded: Memo::default(),
            shadowed: Memo::default(),
            exports: Memo::default(),
            items: Memo::default(),
            constants: Memo::default(),
            named_types: Memo::default(),
            constructors: Memo::default(),
            aliases: Memo::default(),
            classes: Memo::default(),
            records: Memo::default(),
            own_members: Memo::default(),
            inherited: Memo::default(),
            definers: Mutex::default(),
            lineages_read: Memo::default(),
            abstract_names: Memo::default(),
            callees: Memo::default(),
            escapes: Memo::default(),
            nothing_escapes: Arc::default(),
            methods_by_name: OnceLock::new(),
            starred: Memo::default(),
            served_entities: Memo::default(),
            bounds: Memo::default(),
        }
    }

    pub fn pair(old: &'a Revision<'a>, new: &'a Revision<'a>) -> [Self; 2] {
        [Self::new(old, OLD, Recording::Off), Self::new(new, NEW, Recording::Off)]
    }

    pub fn module(&self, id: ModuleId) -> &'a Module {
        self.files.module(id)
    }

    pub fn module_named(&self, name: &str) -> Option<ModuleId> {
        self.files.module_named(name)
    }

    pub fn public_modules(&self) -> impl Iterator<Item = ModuleId> {
        let public = self.files.modules().filter(|(id, module)| module.is_public() && !self.is_test_module(*id));
        public.map(|(id, _)| id)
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

    fn def(&self, file: u32, scope: u32, index: u32) -> Def {
        Def { side: self.files.side, file, scope, index }
    }

    /// `def`, then each earlier binding of the same name.
    fn and_earlier(&self, def: Def) -> impl Iterator<Item = Def> {
        std::iter::successors(Some(def), |&def| self.binding(def).previous.map(|index| Def { index, ..def }))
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
