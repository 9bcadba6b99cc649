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
pub mod revision;
pub mod spelling;
mod stars;
pub mod stdlib;
mod test_modules;
mod types;
mod values;

use std::cell::RefCell;
use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::model::summary::{Binding, Scope, Summary};
use crate::model::types::{ClassRef, Def, Type};
use crate::model::{Name, with_stack};
use crate::project::layout::Module;
use item::Item;
use names::Entity;
use revision::Revision;

pub type ModuleId = u32;

/// The interface of one revision.
pub struct Api<'a> {
    pub revision: &'a Revision<'a>,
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
    definers: RefCell<FxHashMap<Name, u32>>,
    lineages_read: Memo<ClassRef, ()>,
    abstract_names: Memo<ClassRef, Arc<[Name]>>,
    callees: Memo<Def, Arc<[exceptions::Edge]>>,
    escapes: Memo<exceptions::Question, Arc<[exceptions::Escape]>>,
    nothing_escapes: Arc<[exceptions::Escape]>,
    methods_by_name: std::cell::OnceCell<FxHashMap<&'a str, Vec<Def>>>,
    open_questions: RefCell<rustc_hash::FxHashSet<(Question, ModuleId, Name)>>,
}

/// Questions about a name that are not cached, but can lead back to themselves.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Question {
    Starred,
    Served,
    Bound,
}

/// A cache for a recursive question, which notices when the question leads back to itself.
struct Memo<K, V>(RefCell<FxHashMap<K, Option<V>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<K: Eq + Hash + Clone, V: Clone> Memo<K, V> {
    /// `None` if `key` is being worked out further up the stack.
    fn get(&self, key: &K, compute: impl FnOnce() -> V) -> Option<V> {
        if let Some(known) = self.0.borrow().get(key) {
            return known.clone();
        }
        self.0.borrow_mut().insert(key.clone(), None);
        let value = with_stack(compute);
        self.0.borrow_mut().insert(key.clone(), Some(value.clone()));
        Some(value)
    }
}

impl<'a> Api<'a> {
    pub fn new(revision: &'a Revision<'a>) -> Self {
        Self {
            revision,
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
            definers: RefCell::default(),
            lineages_read: Memo::default(),
            abstract_names: Memo::default(),
            callees: Memo::default(),
            escapes: Memo::default(),
            nothing_escapes: Arc::default(),
            methods_by_name: std::cell::OnceCell::new(),
            open_questions: RefCell::default(),
        }
    }

    pub fn pair(old: &'a Revision<'a>, new: &'a Revision<'a>) -> [Self; 2] {
        [old, new].map(Self::new)
    }

    /// `None` if the same question is open further up the stack.
    fn once<T>(
        &self,
        question: Question,
        module: ModuleId,
        name: &str,
        answer: impl FnOnce() -> Option<T>,
    ) -> Option<T> {
        let key = (question, module, Name::from(name));
        self.open_questions.borrow_mut().insert(key.clone()).then_some(())?;
        let found = with_stack(answer);
        self.open_questions.borrow_mut().remove(&key);
        found
    }

    pub fn module(&self, id: ModuleId) -> &'a Module {
        &self.revision.layout.modules[id as usize]
    }

    pub fn module_named(&self, name: &str) -> Option<ModuleId> {
        self.revision.module_named(name)
    }

    pub fn public_modules(&self) -> impl Iterator<Item = ModuleId> {
        let modules = 0..self.revision.layout.modules.len() as ModuleId;
        modules.filter(|&module| self.module(module).is_public() && !self.is_test_module(module))
    }

    /// The file of a module, or the first file in a namespace package.
    pub fn module_path(&self, id: ModuleId) -> Option<String> {
        let modules = &self.revision.layout.modules[id as usize..];
        let mut inside = modules.iter().take_while(|module| crate::model::is_within(&module.name, &modules[0].name));
        inside.find_map(|module| Some(module.any_file()?.path.clone()))
    }

    pub fn module_of(&self, def: Def) -> ModuleId {
        self.revision.file(def.file).module
    }

    pub fn owns(&self, def: Def) -> bool {
        def.revision == self.revision.id
    }

    /// The summary of a file that a `Def` points into, which therefore could be read.
    fn summary_of(&self, def: Def) -> &'a Summary {
        self.revision.summary(def.file).expect("definitions come from readable files")
    }

    fn scope_of(&self, def: Def) -> &'a Scope {
        &self.summary_of(def).scopes[def.scope as usize]
    }

    pub fn binding(&self, def: Def) -> &'a Binding {
        &self.scope_of(def).bindings[def.index as usize]
    }

    fn def(&self, file: u32, scope: u32, index: u32) -> Def {
        Def { revision: self.revision.id, file, scope, index }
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
        format!("{}.{}", self.module(self.module_of(def)).name, self.local_name(def))
    }
}
