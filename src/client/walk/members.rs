//! Attributes of classes and instances.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Walk;
use super::flow::Test;
use super::value::{Class, Function, Kind, Value};
use crate::client::trace::{Error, Role, Site, Use, Verdict};
use crate::model::expr::Expr;
use crate::model::types::{ClassRef, Def};
use crate::model::{Name, is_special};
use crate::resolve::classes::members::{Member, Presence, is_operator};
use crate::resolve::item::{Item, Receiver};
use crate::resolve::names::Entity;
use crate::resolve::symbols;

/// What a name is looked up on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    Class,
    Instance,
    Super,
}

impl<'a> Walk<'_, 'a> {
    /// `path` is there if the whole consists of names alone.
    pub(super) fn access(
        &mut self,
        owner: &'a Expr,
        name: &Name,
        site: Site,
        path: Option<Name>,
    ) -> Value<'a> {
        if let Some(value) = path.as_ref().and_then(|path| self.binding(path)) {
            return value.clone();
        }
        let owner = self.value(owner);
        if let (Kind::Untyped(parameter), Some(path)) = (&owner.kind, &path) {
            self.note_read(*parameter, path, name, site);
        }

        let value = self.attribute(&owner, name, site);
        match &owner.known {
            Some(known) => value.with(known.attribute(name)),
            None => value,
        }
    }

    pub(super) fn attribute(&mut self, owner: &Value<'a>, name: &Name, site: Site) -> Value<'a> {
        let text = owner.then(&format!(".{name}"));
        match &owner.kind {
            Kind::Module(module) => self.in_module(*module, name, site, Error::Attribute),
            Kind::Class(class) => self.member(class, Owner::Class, name, site, text),
            Kind::Instance(class) if name == "__class__" => {
                Value::new(Kind::Class(class.clone()), owner.text.clone())
            }
            Kind::Instance(class) => self.member(class, Owner::Instance, name, site, text),
            Kind::Super(class) => {
                self.member(&Class::exactly(class.clone()), Owner::Super, name, site, text)
            }
            Kind::Outside(dotted) => self.outside(dotted.clone() + "." + name),
            Kind::Version | Kind::Missing => Value::new(owner.kind.clone(), text),
            // `items.get` is Python's own, and what it gives may be the library's.
            Kind::Typed(of) => {
                let class = symbols::sole_class(self.api, of);
                let lacks =
                    class.is_some_and(|class| self.standard_class_lacks(&class, name, site, &text));
                Value::new(if lacks { Kind::Missing } else { Kind::Opaque }, text)
            }
            Kind::Standard(class) if self.standard_class_lacks(class, name, site, &text) => {
                Value::new(Kind::Missing, text)
            }
            _ if self.is_from_library(owner) && !is_special(name) => {
                self.record_unfollowed(site, Error::Attribute, text, Role::Name)
            }
            _ => Value::default(),
        }
    }

    /// A release may give a plain list where another gives an object of its own.
    fn standard_class_lacks(
        &mut self,
        class: &ClassRef,
        name: &str,
        site: Site,
        text: &Name,
    ) -> bool {
        let lacks = matches!(class, ClassRef::Standard(_))
            && !is_special(name)
            && self.api.types().member_type(class, &[], name).is_none();
        if lacks {
            let message = format!("`{}` has no `{name}`", self.api.classes().class_name(class));
            self.record(
                site,
                Error::Attribute,
                Use::new(text.clone(), Role::Name, Verdict::Fails { message, is_sure: false }),
            );
        }
        lacks
    }

    fn find_member(&self, class: &ClassRef, owner: Owner, name: &str) -> Option<Arc<Member<'a>>> {
        let classes = self.api.classes();
        let member = if owner == Owner::Super {
            classes
                .info(class)
                .ancestors()
                .find_map(|base| classes.own_members(base).get(name).cloned())
        } else {
            classes.member(class, name)
        };
        member.filter(|member| !matches!(member.item, Item::Disabled))
    }

    fn member(
        &mut self,
        class: &Class,
        owner: Owner,
        name: &Name,
        site: Site,
        text: Name,
    ) -> Value<'a> {
        if class.defines(name) {
            return Value::default();
        }
        let (api, classes) = (self.api, self.api.classes());
        let Some(member) = self.find_member(&class.of, owner, name) else {
            return self.absent(class, owner, name, site, text);
        };
        let is_library = self.is_library_class(&member.owner);
        if !is_library && let Some(kept) = self.kept(&class.of, name) {
            return kept;
        }
        if is_library && classes.may_be_hidden(&class.of, &member.owner) {
            // It is there either way, and the base that zvic cannot see may have another signature.
            self.record(site, Error::Attribute, Use::new(text.clone(), Role::Name, Verdict::Works));
            return Value::new(Kind::Opaque, text);
        }
        let paths = self.paths_of(&class.of, name);
        let mut kind = self.kind_of(&member.item, is_library, &paths);
        if let Kind::Function(function) = &mut kind {
            self.bind_method(function, class, owner, name);
        }
        let is_clients = member.owner.def().is_some() && !is_library;
        if !is_clients && self.derives_from_library(&class.of) && member.owner != ClassRef::OBJECT {
            let mut one = Use::new(text.clone(), Role::Name, Verdict::Works).of(paths);
            let symbol = symbols::inside(api, &Item::Class(member.owner.clone()), name);
            let is_deprecated = is_library && symbol.is_some_and(|symbol| symbol.deprecated);
            one.warn_if(is_deprecated, || {
                format!("`{}.{name}` is deprecated", classes.class_name(&member.owner))
            });
            self.record(site, Error::Attribute, one);
        }
        self.referring_to(Value::new(kind, text))
    }

    fn bind_method(&self, function: &mut Function<'a>, class: &Class, owner: Owner, name: &str) {
        // Python passes an operator's arguments by position, but a call by name may use keywords.
        if let Some(def) = function.code.def.filter(|_| is_operator(name))
            && let Item::Function(written) = self.api.callables().item(&Entity::Def(def))
        {
            function.code = Arc::new(Arc::unwrap_or_clone(written).bound());
        }
        let takes_instance = owner == Owner::Class && function.code.receiver == Receiver::Instance;
        function.is_unbound =
            takes_instance || name == "__new__" && function.code.receiver != Receiver::Static;
        function.class = Some(class.clone());
    }

    /// The member in each of the library's classes that `class` is or derives from.
    pub(super) fn paths_of(&self, class: &ClassRef, name: &str) -> Vec<Name> {
        let (classes, mut paths) = (self.api.classes(), Vec::new());
        for def in self.library_classes_of(class) {
            paths.push(Name::from(self.api.qualified_name(def)) + "." + name);
            if classes.own_members(&ClassRef::Project(def)).contains_key(name) {
                break;
            }
        }
        paths
    }

    fn may_have_unseen(&self, class: &ClassRef, owner: Owner, name: &str) -> bool {
        let classes = self.api.classes();
        let is_of_metaclass = || {
            let metaclass = classes
                .info(class)
                .metaclass
                .clone()
                .unwrap_or(ClassRef::Standard("builtins.type"));
            classes.member(&metaclass, name).is_some()
                || classes.why_class_open(&metaclass, name).is_some()
                || metaclass.is_unseen()
        };
        // One that is only declared says that attributes come from elsewhere.
        let getattr = classes.member(class, "__getattr__");
        let is_declared_open = getattr.is_some_and(|member| member.presence == Presence::Declared);
        is_declared_open
            || classes.why_class_open(class, name).is_some()
            || owner == Owner::Class && is_of_metaclass()
    }

    fn absent(
        &mut self,
        class: &Class,
        owner: Owner,
        name: &Name,
        site: Site,
        text: Name,
    ) -> Value<'a> {
        let classes = self.api.classes();
        let is_implicit = is_special(name) && self.definers(name).is_empty();
        if is_implicit
            || matches!(name.as_str(), "__name__" | "__doc__" | "__dict__" | "__module__")
            || !self.derives_from_library(&class.of)
        {
            return self.kept(&class.of, name).unwrap_or_default();
        }
        if let Some(symbol) = symbols::inside(self.api, &Item::Class(class.of.clone()), name)
            .filter(|_| classes.class_serves(&class.of, name))
        {
            self.record(site, Error::Attribute, Use::new(text.clone(), Role::Name, Verdict::Works));
            return Value::new(self.kind_of(&symbol.item, true, &[]), text);
        }
        let is_below = |&other: &Def| classes.is_subclass(&ClassRef::Project(other), &class.of);
        let may_be_subclass =
            !class.is_exact && class.own.is_none() && self.definers(name).iter().any(is_below);
        if may_be_subclass || self.may_have_unseen(&class.of, owner, name) {
            return self.record_unfollowed(site, Error::Attribute, text, Role::Name);
        }
        // Otherwise a subclass, or the client itself, may be what supplies it.
        let is_sure = !class.is_proxy
            && !self.client.has_attribute(name)
            && !is_special(name)
            && (class.is_exact && owner != Owner::Super || self.definers(name).is_empty());
        let nearest = self.library_classes_of(&class.of).first().copied();
        let base = nearest.map_or_else(|| class.of.clone(), ClassRef::Project);
        let message = format!("`{}` has no `{name}`", classes.class_name(&base));
        let one = Use::new(text.clone(), Role::Name, Verdict::Fails { message, is_sure });
        self.record(site, Error::Attribute, one.of(self.paths_of(&class.of, name)));
        Value::new(Kind::Missing, text)
    }

    fn definers(&self, name: &str) -> &[Def] {
        let list = || {
            let (files, mut all) = (&self.api.files, FxHashMap::<_, Vec<_>>::default());
            let modules = files.modules().filter(|(id, _)| self.is_library(*id));
            for file in modules.filter_map(|(id, _)| files.main_file(id)) {
                let Some(summary) = files.summary(file) else { continue };
                for ((scope, index), binding) in summary.bindings() {
                    let Some(class) = binding.class() else { continue };
                    let set = class.attributes.iter().map(|attribute| &attribute.name);
                    for name in summary.scopes[class.scope as usize].names.keys().chain(set) {
                        all.entry(name.as_str()).or_default().push(Def {
                            side: files.side,
                            file,
                            scope,
                            index,
                        });
                    }
                }
            }
            all
        };
        self.definers.get_or_init(list).get(name).map_or(&[], Vec::as_slice)
    }

    /// What `hasattr` says.
    pub(super) fn has_attribute(&self, owner: &Value<'a>, name: &str) -> Test {
        let (class, kind) = match &owner.kind {
            Kind::Version | Kind::Missing => return Test::Undecided,
            Kind::Super(class) if self.derives_from_library(class) => {
                (&Class::exactly(class.clone()), Owner::Super)
            }
            _ if !self.is_from_library(owner) => return Test::Plain,
            Kind::Module(module) => {
                let is_there = symbols::inside(self.api, &Item::Module(*module), name).is_some();
                let is_open = !is_there && self.api.names().why_open(*module).is_some();
                return if is_open { Test::Undecided } else { Test::Decided(is_there) };
            }
            Kind::Class(class) => (class, Owner::Class),
            Kind::Instance(class) => (class, Owner::Instance),
            _ => return Test::Undecided,
        };
        match self.find_member(&class.of, kind, name) {
            Some(member) if self.is_library_class(&member.owner) => Test::Decided(true),
            Some(_) => Test::Plain,
            None if self.client.has_attribute(name) => Test::Plain,
            None if self.may_have_unseen(&class.of, kind, name) => Test::Undecided,
            // A subclass may have it, and the way without it is needed all the same.
            None => Test::Decided(false),
        }
    }

    pub(super) fn store(
        &mut self,
        owner: &'a Expr,
        name: &Name,
        site: Site,
        path: Option<Name>,
        value: Value<'a>,
    ) {
        let owner = self.value(owner);
        if let Some(path) = &path {
            self.bind(path, value.clone());
        }
        if let Kind::Instance(class) = &owner.kind {
            self.judge_write(class, name, site, owner.then(&format!(".{name} = ...")));
        }
        if let Kind::Instance(class) | Kind::Class(class) = owner.kind {
            self.keep(class.of, name, value);
        }
    }

    fn judge_write(&mut self, class: &Class, name: &Name, site: Site, text: Name) {
        let classes = self.api.classes();
        let member = classes
            .member(&class.of, name)
            .filter(|member| !class.defines(name) && self.is_library_class(&member.owner));
        let Some(member) = member else { return };
        let verdict = match &member.item {
            Item::Property(property) if !property.writable && !property.opaque => Verdict::Fails {
                message: format!(
                    "`{name}` of `{}` is read-only",
                    classes.class_name(&member.owner)
                ),
                is_sure: class.is_exact,
            },
            _ => Verdict::Works,
        };
        self.record(
            site,
            Error::Attribute,
            Use::new(text, Role::Name, verdict).of(self.paths_of(&class.of, name)),
        );
    }

    /// For other methods, which read it back.
    pub(super) fn keep(&mut self, class: ClassRef, name: &Name, value: Value<'a>) {
        if self.frame.is_quiet || class.def().is_none_or(|def| self.is_in_library(def)) {
            return;
        }
        let value = match value.kind {
            Kind::Untyped(_) => Value::default(),
            _ if self.frame.is_guarded => self.by_release(value, Value::default()),
            _ => value,
        };
        let key = (class, name.clone());
        let merged = match self.attributes.remove(&key) {
            Some(earlier) => self.either(earlier, value),
            None => value,
        };
        self.attributes.insert(key, merged);
    }

    fn kept(&self, class: &ClassRef, name: &Name) -> Option<Value<'a>> {
        let info = self.api.classes().info(class);
        let mut lineage = [class].into_iter().chain(info.ancestors());
        let value =
            lineage.find_map(|class| self.attributes.get(&(class.clone(), name.clone())))?;
        let tells_more =
            self.is_from_library(value) || value.is_chosen || value.tells_the_release();
        // A subclass may keep something else there.
        tells_more.then(|| value.clone().or_subclass())
    }
}
