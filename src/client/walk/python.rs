//! Calls of Python's own functions, through which a client reaches or inspects the library.

use super::Walk;
use super::calls::Given;
use super::flow::Test;
use super::value::{Class, Kind, Value};
use crate::client::trace::Role;
use crate::client::trace::{Error, Site};
use crate::model::Name;
use crate::model::expr::{Call, Expr};
use crate::model::signature::Arguments;

impl<'a> Walk<'_, 'a> {
    /// `None` for any other function.
    pub(super) fn call_of_python(
        &mut self,
        name: &str,
        call: &'a Call,
        values: &[Value<'a>],
        given: &Given<'a>,
    ) -> Option<Value<'a>> {
        let text = |position: usize| match call.arguments.get(position)? {
            Expr::Str(text) => Some(text),
            _ => None,
        };
        Some(match (name, values) {
            ("super", _) => {
                let class = match values.first().map(|class| &class.kind) {
                    Some(Kind::Class(class)) => class,
                    Some(_) => return None,
                    None => self.frame.class.as_ref()?,
                };
                let kind = match class.own {
                    Some(_) => Kind::Instance(Class::exactly(class.of.clone()).or_subclass()),
                    None => Kind::Super(class.of.clone()),
                };
                Value::new(kind, self.library_name_of(&class.of))
            }
            ("hasattr", [owner, _]) => match text(1) {
                Some(name) => self.has_attribute(owner, name).value(),
                None => self.is_from_library(owner).then_some(Kind::Version)?.into(),
            },
            ("getattr", [owner, _, default @ ..]) if self.is_from_library(owner) => {
                self.getattr(owner, text(1), default.first(), given.site)
            }
            ("import_module", _) => {
                self.load(text(0).filter(|text| self.names_the_library(text))?, given.site)
            }
            ("signature" | "getfullargspec" | "getargspec" | "dir" | "vars", [inspected]) => {
                self.is_from_library(inspected).then_some(Kind::Version)?.into()
            }
            ("type", [Value { kind: Kind::Instance(class), text, .. }]) => {
                Value::new(Kind::Class(class.clone()), text.clone())
            }
            ("cast", [class, value]) => match text(0) {
                Some(annotation) => self.annotated(&Expr::Str(annotation.clone())),
                None if self.is_from_library(class) || !self.is_from_library(value) => {
                    self.instance_of(class)
                }
                None => Value::new(Kind::Opaque, value.text.clone()),
            },
            ("partial", [function, ..]) if self.is_from_library(function) => {
                let positional = given.arguments.positional.checked_sub(1)?;
                let arguments = Arguments { positional, ..given.arguments.clone() };
                self.apply(
                    function,
                    &Given {
                        arguments,
                        written: given.written[1..].to_vec(),
                        unpacks: true,
                        site: given.site,
                    },
                );
                Value::new(Kind::Opaque, function.text.clone())
            }
            ("isinstance" | "issubclass" | "callable" | "wraps", [subject, ..]) => {
                if subject.tells_the_release() { Kind::Version.into() } else { Value::default() }
            }
            _ => return None,
        })
    }

    fn getattr(
        &mut self,
        owner: &Value<'a>,
        name: Option<&Name>,
        default: Option<&Value<'a>>,
        site: Site,
    ) -> Value<'a> {
        let Some(name) = name else {
            return self.record_unfollowed(
                site,
                Error::Attribute,
                owner.text.clone() + ".?",
                Role::Name,
            );
        };
        let found = self.guarded_if(default.is_some(), |walk| walk.attribute(owner, name, site));
        let Some(default) = default.cloned() else { return found };
        match (self.has_attribute(owner, name), &found.kind) {
            (Test::Decided(false), _) => default.chosen(),
            // Any other value may itself be `None` or false.
            (Test::Decided(true), Kind::Class(_) | Kind::Function(_) | Kind::Version) => {
                found.chosen()
            }
            (Test::Plain, _) => self.either(found, default),
            _ => Value::new(Kind::Varying, found.text),
        }
    }
}
