//! What comes with a module or a class when it is shown, by the rules of autodoc.

use std::collections::BTreeSet;

use super::{Promise, class_of};
use crate::model::text::{indent_of, words};
use crate::model::types::{ClassRef, Def};
use crate::model::{Name, is_private, is_special, last_segment, prefixes};
use crate::project::docs::Members;
use crate::resolve::ModuleId;
use crate::resolve::classes::Family;
use crate::resolve::classes::members::Presence;
use crate::resolve::item::Item;
use crate::resolve::known::guesses;
use crate::resolve::symbols::{self, RESULT, Symbol};
use crate::store::FileId;
use crate::store::revision::module_of;

/// Classes and modules can hold each other without end.
const MAX_DOTS: usize = 12;

impl<'a> Promise<'_, 'a> {
    /// Gives the symbol, if there is one at this path.
    pub(super) fn show_path(&mut self, path: &str, members: &Members) -> Option<Symbol<'a>> {
        let symbol = symbols::find(self.api, path)?;
        for outer in prefixes(path).rev().skip(1).map(|outer| outer.trim_end_matches(RESULT)) {
            if !self.paths.contains(outer)
                && let Some(symbol) = symbols::find(self.api, outer)
            {
                self.show(outer, &symbol, &Members::default());
            }
        }
        self.show(path, &symbol, members);
        Some(symbol)
    }

    fn show(&mut self, path: &str, symbol: &Symbol<'a>, members: &Members) {
        self.paths.insert(path.to_owned());
        let dots = path.matches('.').count();
        if let Some(class) = &symbol.class {
            self.add_member(class, last_segment(path));
        }
        let class = class_of(symbol);
        let own = if symbol.class.is_some() { class.and_then(ClassRef::def) } else { symbol.def };
        if let Some(def) = own {
            let dots = if path.split('.').any(is_private) { usize::MAX } else { dots };
            let least = self.definitions.entry(def).or_insert(dots);
            *least = dots.min(*least);
        }
        let mut shown = match (&symbol.item, class) {
            (Item::Module(module), _) if members.documented => self.of_module(*module, members),
            (_, Some(class)) => self.of_class(class, members),
            _ => BTreeSet::new(),
        };
        shown.extend(members.named.iter().cloned());
        for name in shown.iter().filter(|_| dots < MAX_DOTS) {
            let Some(inner) = symbols::inside(self.api, &symbol.item, name) else { continue };
            // A class or a module that is only held here brings no members.
            let is_inside = |def: Def| self.api.owner(def) == symbol.def;
            let is_held = match &inner.item {
                Item::Module(module) => {
                    !members.submodules || self.api.module(*module).name != format!("{path}.{name}")
                }
                _ => {
                    class.is_some()
                        && !class_of(&inner).and_then(ClassRef::def).is_some_and(is_inside)
                }
            };
            self.show(
                &format!("{path}.{name}"),
                &inner,
                &if is_held { Members::default() } else { members.inner() },
            );
        }
    }

    pub(super) fn add_member(&mut self, class: &ClassRef, name: &str) {
        let owner = self.api.classes().member(class, name).and_then(|member| member.owner.def());
        self.members.extend(class.def().into_iter().chain(owner).map(|def| (def, name.into())));
    }

    fn of_module(&self, module: ModuleId, members: &Members) -> BTreeSet<Name> {
        let (api, has_list) = (self.api, self.api.names().all_of(module).is_some());
        let mut shown = BTreeSet::new();
        for export in api
            .names()
            .exports(module)
            .iter()
            .filter(|export| !members.is_filtered_out(&export.name))
        {
            let Some(def) = export.entity.def() else { continue };
            // What a private module defines is often made to look like its package's own.
            let is_own =
                module_of(def.file) == module || api.module(module_of(def.file)).is_private;
            let has_own_text = || {
                let file = api.files.main_file(module);
                file.and_then(|file| self.docstring_in(file, &export.name)).is_some()
            };
            if (has_list || is_own || members.imported)
                && (self.is_described(def, members) || has_own_text())
            {
                shown.insert(export.name.clone());
            }
        }
        if members.submodules {
            let package = &api.module(module).name;
            let names = api
                .names()
                .public_modules()
                .filter_map(|inner| api.module(inner).name.rsplit_once('.'));
            shown
                .extend(names.filter(|(parent, _)| parent == package).map(|(_, name)| name.into()));
        }
        shown
    }

    fn is_described(&self, def: Def, members: &Members) -> bool {
        match self.docstring(def) {
            Some(text) => !text.contains(":meta private:"),
            None if members.undocumented => true,
            // A record or an enum makes up a docstring, and a class can inherit one.
            None => {
                self.api.binding(def).class().is_some() && {
                    let (class, classes) = (ClassRef::Project(def), self.api.classes());
                    let has_text = |base: &ClassRef| {
                        base.def().is_some_and(|base| self.docstring(base).is_some())
                    };
                    let has_member_with_text = || {
                        let own = classes.own_members(&class);
                        let path = |name| format!("{}.{name}", self.api.local_name(def));
                        own.keys().any(|name| self.docstring_in(def.file, &path(name)).is_some())
                    };
                    (members.by_members && has_member_with_text())
                        || classes.record(&class).is_some()
                        || classes.info(&class).family == Family::Enum
                        || classes.info(&class).ancestors().any(has_text)
                }
            }
        }
    }

    pub(super) fn docstring(&self, def: Def) -> Option<String> {
        self.docstring_in(def.file, &self.api.local_name(def))
    }

    pub(super) fn docstring_in(&self, file: FileId, name: &str) -> Option<String> {
        self.described.ask(file, name, |description| description.docstring.clone())?
    }

    /// Also adds what no class can be used without: its constructor, fields and operators.
    fn of_class(&mut self, class: &ClassRef, members: &Members) -> BTreeSet<Name> {
        let (classes, info) = (self.api.classes(), self.api.classes().info(class));
        let lineage: Vec<&ClassRef> = [class].into_iter().chain(info.ancestors()).collect();
        self.ancestors.extend(info.ancestors().filter_map(ClassRef::def));
        let constructors = ["__init__", "__new__"].map(|name| classes.member(class, name));
        self.constructors
            .extend(constructors.iter().flatten().filter_map(|member| member.owner.def()));
        let record = classes.record(class);
        for field in record.iter().flat_map(|record| &record.fields) {
            self.add_member(class, &field.name);
        }
        for member in classes.enum_members(class) {
            self.add_member(class, &member.name);
        }
        let mut shown = BTreeSet::new();
        for owner in lineage.iter().filter(|owner| owner.def().is_some()) {
            let is_in_reach = members.documented && (members.inherited || *owner == class);
            for (name, member) in
                classes.own_members(owner).iter().filter(|(name, _)| !is_private(name))
            {
                if is_special(name) {
                    if !member.generated {
                        self.add_member(class, name);
                    }
                } else if is_in_reach
                    && !members.is_filtered_out(name)
                    && self.is_member_described(&lineage, name, members)
                {
                    shown.insert(name.clone());
                }
            }
        }
        if info.family == Family::Protocol {
            shown.extend(classes.protocol_members(class));
        }
        shown
    }

    /// A method without a docstring has that of the one that it overrides.
    fn is_member_described(&self, lineage: &[&ClassRef], name: &str, members: &Members) -> bool {
        for &owner in lineage {
            let text = match owner.def() {
                Some(def) => {
                    self.docstring_in(def.file, &format!("{}.{name}", self.api.local_name(def)))
                }
                None => self.api.classes().own_members(owner).contains_key(name).then(String::new),
            };
            if let Some(text) = text {
                return !text.contains(":meta private:");
            }
        }
        let Some(member) = self.api.classes().member(lineage[0], name) else { return false };
        let maker = member.def.and_then(|def| self.api.binding(def).value()?.as_call());
        match member.presence {
            Presence::Instance(_) => members.undocumented && members.instance_attributes,
            // A descriptor brings its own docstring.
            _ => {
                members.undocumented
                    || maker.is_some_and(|call| {
                        call.keyword("doc").is_some()
                            || call.callee.tail().is_some_and(guesses::makes_a_property)
                    })
            }
        }
    }
}

/// The attributes that a class's docstring describes, in the style of Sphinx, Google or NumPy.
pub fn listed_in(docstring: &str) -> Vec<&str> {
    let (mut found, mut section) = (Vec::new(), None);
    for line in docstring.lines().filter(|line| !line.trim().is_empty()) {
        let text = line.trim();
        if let Some(field) =
            [":ivar ", ":var ", ":cvar "].iter().find_map(|start| text.strip_prefix(start))
        {
            found.extend(words(field.split(':').next().unwrap_or_default()).last());
        } else if ["Attributes", "Methods", "Properties"].contains(&text.trim_end_matches(':')) {
            section = Some(indent_of(line) + usize::from(text.ends_with(':')));
        } else if let Some(indent) = section {
            let is_heading = indent_of(line) == indent
                && text.chars().all(char::is_alphabetic)
                && text.starts_with(char::is_uppercase);
            if is_heading || indent_of(line) < indent {
                section = None;
            } else {
                found.extend(words(text).next());
            }
        }
    }
    found
}
