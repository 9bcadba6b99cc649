//! Attributes of modules, classes and instances, and the making of instances.

use std::rc::Rc;

use super::scope::Presence;
use super::value::Instance;
use super::world::VERSION_FIELDS;
use super::{Arguments, Evaluator, Host, Member, Outcome, Scope, Value};
use crate::model::expr::Container;

impl<'a, H: Host<'a>> Evaluator<'a, H> {
    /// `owner.name`. Only a module is ever said to lack one.
    pub fn attribute(&mut self, owner: &Value<'a>, name: &str) -> Outcome<Value<'a>> {
        let found = match owner {
            Value::Module(module) => {
                if name == "__dict__" {
                    self.set_attribute(owner, None, Value::Unknown);
                }
                return H::in_module(self, *module, name);
            }
            Value::Outside(dotted) => return self.outside(dotted.clone() + "." + name),
            Value::Instance(instance) => self.of_instance(owner, instance, name)?,
            Value::Class(_) | Value::HostClass(_) => match self.member(owner, name) {
                Member::Found(member) => self.bound(member, None, owner)?,
                _ => None,
            },
            Value::Collection(own) if own.container == Container::Tuple => {
                let position = VERSION_FIELDS.iter().position(|field| *field == name);
                position.and_then(|position| own.as_written().at(position).cloned())
            }
            _ => None,
        };

        Ok(found.unwrap_or_else(|| {
            // What is read may be a method that changes the owner, or its `__dict__`.
            let is_label = matches!(name, "__name__" | "__qualname__" | "__module__" | "__doc__");
            if !is_label && !H::TRUSTS_UNSEEN_CODE {
                owner.expose();
            }
            self.risks.has_unseen_code |= !is_label;
            Value::Unknown
        }))
    }

    fn of_instance(
        &mut self,
        owner: &Value<'a>,
        instance: &Instance<'a>,
        name: &str,
    ) -> Outcome<Option<Value<'a>>> {
        if name == "__class__" {
            return Ok(Some(instance.class.clone()));
        }
        if !matches!(self.member(&instance.class, "__getattribute__"), Member::Absent) {
            return Ok(None);
        }

        let (member, attributes) = (self.member(&instance.class, name), &instance.attributes);
        let may_be_descriptor = match &member {
            Member::Found(found) => !found.is_inert() && !matches!(found, Value::Function(_)),
            Member::Unknown => true,
            Member::Absent => false,
        };
        match (attributes.variable(name), member) {
            (Some(own), _) if own.presence == Presence::Sure && !may_be_descriptor => {
                self.value_of(attributes, own).map(Some)
            }
            // Unseen code may have hidden a member, but seldom hides a method.
            (None, Member::Found(found)) if !attributes.is_exposed() || !found.is_inert() => {
                self.bound(found, Some(owner), &instance.class)
            }
            _ => Ok(None),
        }
    }

    /// What a member of a class gives when it is read, from the class or from an instance.
    fn bound(
        &mut self,
        member: Value<'a>,
        instance: Option<&Value<'a>>,
        class: &Value<'a>,
    ) -> Outcome<Option<Value<'a>>> {
        let wrapped = |decorator| member.made_by(decorator)?.positional.at(0).cloned();
        let method =
            |receiver: &Value<'a>, function| Value::Method(Rc::new([function, receiver.clone()]));

        if let Some(function) = wrapped("builtins.staticmethod") {
            return Ok(Some(function));
        }
        if let Some(function) = wrapped("builtins.classmethod") {
            return Ok(Some(method(class, function)));
        }
        if let Some((getter, instance)) = wrapped("builtins.property").zip(instance) {
            return self.call(&getter, Arguments::of([instance.clone()])).map(Some);
        }

        Ok(match (&member, instance) {
            (Value::Function(_), Some(instance)) => Some(method(instance, member)),
            (
                Value::Function(_) | Value::Class(_) | Value::HostClass(_) | Value::Collection(_),
                _,
            ) => Some(member),
            _ => member.is_inert().then_some(member),
        })
    }

    /// `owner.name = value`. Without a name, any attribute may be set.
    pub(super) fn set_attribute(
        &mut self,
        owner: &Value<'a>,
        name: Option<&str>,
        value: Value<'a>,
    ) {
        let globals;
        let scope = match owner {
            Value::Module(module) if let Some(own) = self.globals(*module) => {
                globals = own.clone();
                Some(&*globals)
            }
            Value::Class(class) => Some(&*class.members),
            Value::Instance(instance) => {
                let hooks = [name.unwrap_or_default(), "__setattr__"]
                    .map(|hook| self.member(&instance.class, hook));
                let is_plain = |hook: &Member| match hook {
                    Member::Found(default) => default.is_inert(),
                    other => matches!(other, Member::Absent),
                };
                hooks.iter().all(is_plain).then_some(&instance.attributes)
            }
            // Nothing is known of a function's attributes, so nothing changes.
            Value::Function(_) => return value.expose(),
            Value::Decorated(_) => {
                H::note_write_to_decorated(self, name);
                return value.expose();
            }
            _ => None,
        };

        match (scope, name) {
            (Some(scope), Some(name)) => self.bind_in(scope, name, value),
            (Some(scope), None) => scope.expose(),
            (None, _) => self.run_unseen_code([owner, &value]),
        }
    }

    /// An instance of a class, with attributes that may be anything.
    pub fn any_instance(&self, class: Value<'a>) -> Value<'a> {
        let attributes = Scope::inside(None, self.clock.now());
        attributes.expose();
        Value::Instance(Rc::new(Instance { class, attributes }))
    }

    /// `None` if what calling the class gives is not known.
    pub(super) fn instantiate(
        &mut self,
        class: &Value<'a>,
        arguments: &Arguments<'a>,
    ) -> Outcome<Option<Value<'a>>> {
        if !matches!(self.member(class, "__new__"), Member::Absent) {
            return Ok(None);
        }

        let attributes = Scope::inside(None, self.clock.now());
        let instance = Value::Instance(Rc::new(Instance { class: class.clone(), attributes }));
        match self.member(class, "__init__") {
            Member::Found(init @ Value::Function(_)) => {
                self.call(&init, arguments.clone().after(instance.clone()))?;
            }
            Member::Absent if arguments.is_empty() => {}
            _ => self.run_unseen_code(arguments.values().chain([&instance])),
        }
        Ok(Some(instance))
    }
}
