//! One side of a change, with the code of its definitions. Files are parsed as they are asked for.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::extract::code;
use crate::model::code::{Code, Definition, Sort, Token};
use crate::model::types::{ClassRef, Def, Side};
use crate::model::{Name, last_segment, parent_of};
use crate::resolve::item::Item;
use crate::resolve::{Api, symbols};
use crate::store::revision::{Revision, is_stub, module_of};
use crate::store::view::Recording;
use crate::store::{FileId, pool};

/// Where something is defined.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Site {
    pub file: FileId,
    /// Within the module, such as `Cart.add`. Empty for the module itself.
    pub name: String,
}

pub struct Version<'a> {
    pub revision: &'a Revision<'a>,
    pub api: Api<'a>,
    other: &'a Revision<'a>,
    codes: RefCell<FxHashMap<FileId, Rc<Code>>>,
    users: RefCell<FxHashMap<FileId, Users>>,
    edited: OnceCell<Edited<'a>>,
    texts: OnceCell<Vec<(FileId, Vec<u8>)>>,
}

/// For each global and attribute, the definitions in one file that name it.
type Users = FxHashMap<Name, Vec<Site>>;

/// What the files that differ on the other side define.
#[derive(Default)]
struct Edited<'a> {
    by_name: FxHashMap<&'a str, Namesakes>,
    by_parameter: FxHashMap<&'a str, Namesakes>,
}

/// Few names are ever asked for, so their sites are spelled out only then.
#[derive(Default)]
struct Namesakes {
    origins: SmallVec<[Origin; 1]>,
    sites: OnceCell<Vec<Site>>,
}

#[derive(Clone, Copy)]
enum Origin {
    Module(FileId),
    Binding(Def),
    /// Of the instances of this class.
    Attribute(Def),
}

impl Site {
    pub fn module(file: FileId) -> Self {
        Self { file, name: String::new() }
    }

    pub fn of(api: &Api, def: Def) -> Self {
        Self { file: def.file, name: api.local_name(def) }
    }

    pub fn is_module(&self) -> bool {
        self.name.is_empty()
    }

    pub fn is_member(&self) -> bool {
        self.name.contains('.')
    }

    pub fn last_name(&self) -> &str {
        last_segment(&self.name)
    }

    /// The class or the module that it is in.
    pub fn holder(&self) -> Self {
        Self { file: self.file, name: parent_of(&self.name).unwrap_or_default().to_owned() }
    }

    pub fn inside(&self, member: &str) -> Self {
        let dot = if self.is_module() { "" } else { "." };
        Self { file: self.file, name: format!("{}{dot}{member}", self.name) }
    }
}

fn bytes_of(revision: &Revision, file: FileId) -> Vec<u8> {
    let found = revision.any_file(file);
    found.and_then(|file| revision.snapshot.read(file).ok()).unwrap_or_default()
}

impl<'a> Version<'a> {
    pub(super) fn new(revision: &'a Revision<'a>, other: &'a Revision<'a>, side: Side) -> Self {
        let (codes, users, edited, texts) = Default::default();
        let api = Api::new(revision, side, Recording::Off);
        Self { revision, api, other, codes, users, edited, texts }
    }

    pub fn code(&self, file: FileId) -> Rc<Code> {
        let read = || Rc::new(code::read(&self.read(file)));
        self.codes.borrow_mut().entry(file).or_insert_with(read).clone()
    }

    /// Parses on all cores what `code` is about to be asked for.
    pub fn read_ahead(&self, files: &[FileId]) {
        let revision = self.revision;
        let codes = pool::map(files, 1, |(), &file| code::read(&bytes_of(revision, file)));
        self.codes.borrow_mut().extend(files.iter().copied().zip(codes.into_iter().map(Rc::new)));
    }

    pub fn read(&self, file: FileId) -> Vec<u8> {
        bytes_of(self.revision, file)
    }

    pub fn ask<T>(&self, site: &Site, ask: impl FnOnce(&Definition) -> T) -> Option<T> {
        self.code(site.file).0.get(&site.name).map(ask)
    }

    pub fn sort_of(&self, site: &Site) -> Option<Sort> {
        self.ask(site, |definition| definition.sort)
    }

    /// Whether it is data of a class or of its instances, as opposed to a method.
    pub fn is_attribute(&self, site: &Site) -> bool {
        site.is_member()
            && matches!(self.sort_of(site), Some(Sort::Variable | Sort::InstanceAttribute))
    }

    pub fn defines(&self, site: &Site) -> bool {
        self.code(site.file).0.contains_key(&site.name)
    }

    pub fn members(&self, holder: &Site) -> Vec<Site> {
        let site = |(name, _): (&str, _)| Site { file: holder.file, name: name.to_owned() };
        self.code(holder.file).members(&holder.name).map(site).collect()
    }

    /// The definitions in a file that name a global or an attribute.
    pub fn users_in(&self, file: FileId, name: &str) -> Vec<Site> {
        let index = || {
            let mut users = Users::default();
            for (user, definition) in &self.code(file).0 {
                for name in definition.tokens().filter_map(Token::name) {
                    let known = users.entry(name.into()).or_default();
                    let site = Site { file, name: user.clone() };
                    known.extend((known.last() != Some(&site)).then_some(site));
                }
            }
            users
        };
        let mut all = self.users.borrow_mut();
        all.entry(file).or_insert_with(index).get(name).cloned().unwrap_or_default()
    }

    /// Where that is defined to which a dotted path leads.
    pub fn locate(&self, path: &str) -> Option<Site> {
        let symbol = symbols::find(&self.api, path)?;
        match (&symbol.item, &symbol.class) {
            (Item::Module(module), _) => Some(Site::module(self.api.files.main_file(*module)?)),
            // An instance attribute has no statement of its own.
            (_, Some(class)) => {
                let name = last_segment(path);
                let owner = self.api.classes().member(class, name)?.owner.def()?;
                Some(Site::of(&self.api, owner).inside(name))
            }
            _ => Some(Site::of(&self.api, symbol.def?)),
        }
    }

    pub fn class_around(&self, member: &Site) -> Option<ClassRef> {
        match symbols::find(&self.api, &self.path_of(&member.holder()))?.item {
            Item::Class(class) => Some(class),
            _ => None,
        }
    }

    /// The function that runs when what is at `path` is called.
    pub fn locate_function(&self, path: &str) -> Option<Def> {
        let def = match symbols::find(&self.api, path)?.item {
            class @ Item::Class(_) => symbols::inside(&self.api, &class, "__init__")?.def,
            other => other.function()?.def,
        };
        def.filter(|&def| self.api.binding(def).function().is_some())
    }

    pub fn path_of(&self, site: &Site) -> String {
        let module = &self.api.module(module_of(site.file)).name;
        if site.is_module() { module.to_string() } else { format!("{module}.{}", site.name) }
    }

    pub fn is_edited(&self, file: FileId) -> bool {
        let own = self.revision.any_file(file);
        own.is_some() && own != self.other.any_file(file)
    }

    fn edited_files(&self) -> impl Iterator<Item = FileId> {
        self.revision.checked_files().filter(|&file| self.is_edited(file))
    }

    /// The definitions and the modules of that name, in the edited files.
    pub fn named(&self, name: &str) -> &[Site] {
        self.edited().by_name.get(name).map_or(&[], |found| self.sites_of(found, name))
    }

    /// The functions with a parameter of that name, in the edited files.
    pub fn taking(&self, parameter: &str) -> &[Site] {
        self.edited()
            .by_parameter
            .get(parameter)
            .map_or(&[], |found| self.sites_of(found, parameter))
    }

    fn sites_of<'n>(&self, namesakes: &'n Namesakes, name: &str) -> &'n [Site] {
        namesakes.sites.get_or_init(|| {
            let site_of = |origin: &Origin| match *origin {
                Origin::Module(file) => Site::module(file),
                Origin::Binding(def) => Site::of(&self.api, def),
                Origin::Attribute(class) => Site::of(&self.api, class).inside(name),
            };
            let mut sites: Vec<Site> = namesakes.origins.iter().map(site_of).collect();
            sites.dedup();
            sites
        })
    }

    pub fn edited_files_with(&self, word: &str) -> impl Iterator<Item = FileId> {
        let read_all = || {
            let sources = self.edited_files().filter(|&file| !is_stub(file));
            sources.map(|file| (file, self.read(file))).collect()
        };
        let has_it =
            |(_, text): &&(_, Vec<u8>)| memchr::memmem::find(text, word.as_bytes()).is_some();
        let found: Vec<_> = self.texts.get_or_init(read_all).iter().filter(has_it).collect();
        found.into_iter().map(|(file, _)| *file)
    }

    /// From the summaries, so that it takes no parsing.
    fn edited(&self) -> &Edited<'a> {
        self.edited.get_or_init(|| {
            let mut found = Edited::default();
            let is_main = |&file: &FileId| self.api.files.main_file(module_of(file)) == Some(file);
            for file in self.edited_files().filter(is_main) {
                self.add_file(file, &mut found);
            }
            found
        })
    }

    fn add_file(&self, file: FileId, found: &mut Edited<'a>) {
        use crate::model::summary::BindingKind::{Class, Function, Import, Variable};
        let add = |table: &mut FxHashMap<_, Namesakes>, name: &'a str, origin| {
            table.entry(name).or_default().origins.push(origin);
        };

        let module = &self.api.module(module_of(file)).name;
        add(&mut found.by_name, last_segment(module), Origin::Module(file));

        let bindings = self.api.files.summary(file).into_iter().flat_map(|own| own.bindings());
        for ((scope, index), binding) in bindings {
            let def = Def { side: self.api.files.side, file, scope, index };
            match &binding.kind {
                Import(_) => continue,
                Function(function) => {
                    for parameter in &function.parameters {
                        add(&mut found.by_parameter, &parameter.name, Origin::Binding(def));
                    }
                }
                Class(class) => {
                    for attribute in &class.attributes {
                        add(&mut found.by_name, &attribute.name, Origin::Attribute(def));
                    }
                }
                Variable(_) => {}
            }
            add(&mut found.by_name, &binding.name, Origin::Binding(def));
        }
    }
}
