//! The members that a class has of its own: written, assigned on instances, and generated.

use std::sync::Arc;

use super::fields::Record;
use super::members::{
    Member, Members, ORDERINGS, Presence, as_method, generated_method, merge, method_with,
};
use super::{Classes, standard};
use crate::model::expr::Expr;
use crate::model::summary::{Class, InstanceAttribute, SetBy};
use crate::model::types::{ClassRef, Def};
use crate::model::{is_special, top_of};
use crate::resolve::item::{Callable, Item, Located, Value};
use crate::resolve::known::guesses;
use crate::resolve::known::records::{Shape, WrittenInit};
use crate::resolve::names::Time;
use crate::store::revision::{is_stub, module_of};

/// Between them, these have most of the data model's special methods. The rest follow.
const SAMPLE_CLASSES: [&str; 6] = [
    "builtins.int",
    "builtins.list",
    "builtins.set",
    "builtins.object",
    "builtins.type",
    "io.BytesIO",
];
const OTHER_SPECIAL_METHODS: &str =
    "aenter aexit enter exit await aiter anext matmul rmatmul getattr";

impl<'a> Classes<'a> {
    pub fn own_members(&self, class: &ClassRef) -> Arc<Members<'a>> {
        let list = || match class {
            ClassRef::Project(def) if let Some(node) = self.binding(*def).class() => {
                self.project_members(node, *def)
            }
            ClassRef::Standard(name) => standard::members(name),
            _ => Members::default(),
        };
        self.state().own_members.get(class, || Arc::new(list())).unwrap_or_default()
    }

    fn project_members(&self, node: &'a Class, def: Def) -> Members<'a> {
        let scope = &self.summary_of(def).scopes[node.scope as usize];
        let mut members = Members::default();
        members.reserve(scope.names.len() + node.attributes.len());
        let slot_of =
            |name: &str| self.names().slot_in(def.file, node.scope, name).unwrap_or_default();
        for name in scope.names.keys() {
            let slot = slot_of(name);
            let Some(index) = slot.runtime.or(slot.declared) else { continue };
            let inner = Def { scope: node.scope, index, ..def };
            let presence = match slot.runtime {
                Some(_) => Presence::Class,
                None if is_stub(def.file) => Presence::Field,
                None => Presence::Declared,
            };
            let member = Member {
                incidental: self.names().is_incidental(inner),
                ..self.new_member(def, inner, self.written_item(def, inner), presence)
            };
            members.insert(name.clone(), Arc::new(member));
        }
        self.add_slots(&mut members, node, def);
        for attribute in &node.attributes {
            self.add_instance_attribute(&mut members, attribute, def);
        }
        if let Some(record) = self.record(&ClassRef::Project(def)) {
            self.add_fields(&mut members, &record, def);
            self.add_record_methods(&mut members, &record, def);
        }
        if node.decorators.iter().any(|decorator| decorator.tail() == Some("total_ordering")) {
            for name in ORDERINGS {
                self.generate(&mut members, def, name, method_with(None));
            }
        }
        // Python takes the hash away from a class that defines its own equality.
        if slot_of("__eq__").runtime.is_some() && !is_stub(def.file) {
            self.generate(&mut members, def, "__hash__", Item::Disabled);
        }
        members
    }

    /// A member of `class` that the statement `def` makes.
    fn new_member(&self, class: Def, def: Def, item: Item<'a>, presence: Presence) -> Member<'a> {
        let (owner, line) = (ClassRef::Project(class), self.binding(def).line.0);
        Member { owner, def: Some(def), line, item, presence, generated: false, incidental: false }
    }

    /// Adds a member that no statement shows, unless one does.
    fn generate(&self, members: &mut Members<'a>, class: Def, name: &str, item: Item<'a>) {
        let generated =
            || Member { generated: true, ..self.new_member(class, class, item, Presence::Class) };
        members.entry(name.into()).or_insert_with(|| Arc::new(generated()));
    }

    fn written_item(&self, class: Def, def: Def) -> Item<'a> {
        let binding = self.binding(def);
        let item = match binding.function() {
            // Described without the cache, so that binding it needs no copy.
            Some(function) => self.callables().function_item(function, def),
            None => self.callables().defined_item(def),
        };
        match item {
            Item::Value(_) if let Some(nested) = self.nested_class(class, def) => {
                Item::Class(nested)
            }
            // `__add__ = make_operator()` is a method, whatever made it.
            Item::Value(_)
                if matches!(
                    binding.value(),
                    Some(Expr::Attribute(..) | Expr::Name(_) | Expr::Call(_))
                ) && self.is_special_method(&binding.name) =>
            {
                method_with(None)
            }
            item => as_method(item, &binding.name),
        }
    }

    /// The class that an attribute is another name for. One such as `parser_class` is a setting.
    fn nested_class(&self, class: Def, attribute: Def) -> Option<ClassRef> {
        let target = self.names().class_of(&self.names().follow(attribute)?)?;
        let is_own = self.owner(target.def()?) == Some(class);
        (is_own || guesses::names_a_nested_class(&self.binding(attribute).name)).then_some(target)
    }

    /// Whether `name` is a special method of the data model rather than a special attribute.
    fn is_special_method(&self, name: &str) -> bool {
        let has_it = |class| {
            self.own_members(&ClassRef::Standard(class))
                .get(name)
                .is_some_and(|member| member.item.function().is_some())
        };
        let is_other =
            || OTHER_SPECIAL_METHODS.split(' ').any(|other| other == name.trim_matches('_'));
        is_special(name) && (SAMPLE_CLASSES.into_iter().any(has_it) || is_other())
    }

    fn add_slots(&self, members: &mut Members<'a>, node: &'a Class, class: Def) {
        let Some(slots) = members.get("__slots__").and_then(|slots| slots.def) else { return };
        let Some(listed) = self.binding(slots).value() else { return };
        for (name, _) in self.types().strings(listed, slots, Time::Now).entries {
            if node.attributes.iter().any(|attribute| attribute.name == name) {
                continue;
            }
            let undeclared = || {
                Arc::new(self.new_member(
                    class,
                    class,
                    Item::Value(Arc::default()),
                    Presence::Declared,
                ))
            };
            let member = Arc::make_mut(members.entry(name).or_insert_with(undeclared));
            member.presence = member.presence.max(Presence::Instance(SetBy::PublicMethod));
        }
    }

    fn add_instance_attribute(
        &self,
        members: &mut Members<'a>,
        attribute: &'a InstanceAttribute,
        class: Def,
    ) {
        let in_stub = || {
            let twin = self.names().own_binding(self.names().stub_twin(class)?, &attribute.name)?;
            self.binding(twin).variable()?.annotation.as_ref().map(Located::at(twin))
        };
        let value = Value {
            is_none: false,
            def: None,
            annotation: in_stub().or(attribute.annotation.as_ref().map(Located::at(class))),
            made_by: attribute.made_by.as_ref().map(Located::at(class)),
        };
        let written = members.remove(&attribute.name);
        // A declaration in the class body offers the attribute, whichever method sets it.
        let set_by = if written.is_some() {
            attribute.set_by.max(SetBy::PublicMethod)
        } else {
            attribute.set_by
        };
        let assigned = Arc::new(Member {
            line: attribute.line.0,
            ..self.new_member(
                class,
                class,
                Item::Value(Arc::new(value)),
                Presence::Instance(set_by),
            )
        });
        let member = match written {
            Some(written) => merge(written, assigned),
            None => assigned,
        };
        members.insert(attribute.name.clone(), member);
    }

    fn add_fields(&self, members: &mut Members<'a>, record: &Record<'a>, class: Def) {
        for field in record.fields.iter().filter(|field| self.owner(field.def) == Some(class)) {
            if field.stored {
                let item = Item::Value(Arc::new(Value {
                    annotation: field.detail.annotation,
                    ..Value::default()
                }));
                members.insert(
                    field.name.clone(),
                    Arc::new(self.new_member(class, field.def, item, Presence::Field)),
                );
            } else {
                members.remove(&field.name);
            }
        }
        for name in record.style.options_in_body.into_iter().flatten() {
            members.remove(name);
        }
    }

    fn add_record_methods(&self, members: &mut Members<'a>, record: &Record<'a>, class: Def) {
        let constructor = if record.style.shape == Shape::Tuple { "__new__" } else { "__init__" };
        let has_own = members.get(constructor).is_some_and(|own| own.presence == Presence::Class);
        let keeps_written = match record.style.written_init {
            WrittenInit::Replaced => false,
            WrittenInit::OwnStays => has_own,
            WrittenInit::AnyStays => has_own || self.inherits_written_init(class),
        };
        if record.makes_init && !keeps_written {
            members.remove(constructor);
            let made = Callable {
                aliases: record.aliases(),
                ..generated_method(Some(record.constructor()))
            };
            self.generate(members, class, constructor, Item::Function(Arc::new(made)));
        }
        if record.makes_hash {
            self.generate(members, class, "__hash__", method_with(None));
        }
        if record.makes_eq {
            self.generate(members, class, "__eq__", method_with(None));
            self.generate(members, class, "__hash__", Item::Disabled);
        }
        if record.makes_order {
            for name in ORDERINGS {
                self.generate(members, class, name, method_with(None));
            }
        }
    }

    /// Where the project is the library itself, that of its base is the one that takes the fields.
    fn inherits_written_init(&self, class: Def) -> bool {
        self.names().class_binding(class, "__init__").is_some_and(|init| {
            let package = top_of(&self.module(module_of(init.file)).name);
            !crate::resolve::known::all(|library| library.packages).any(|known| known == package)
        })
    }
}
