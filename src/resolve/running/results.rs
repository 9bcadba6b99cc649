//! What a function returns, found by calling it with unknown arguments.

use super::decorations::any_call;
use super::{Probe, Project, Running};
use crate::evaluate::{Value, World};
use crate::model::expr::Container;
use crate::model::types::{ClassRef, Def};
use crate::resolve::known::stdlib;

/// A function that returns another's result is followed this far.
pub const MAX_RELAYS: u32 = 3;

/// The class of which every call gives an instance, if it does not give `None`.
#[derive(Clone, PartialEq)]
pub struct Returns {
    pub class: ClassRef,
    /// For a tuple that callers unpack.
    pub length: Option<usize>,
}

impl<'a> Running<'a> {
    /// That of a coroutine is what awaiting it gives.
    pub fn returns(&self, def: Def) -> Option<Returns> {
        let function = self.binding(def).function().filter(|function| !function.body.yields)?;
        let mut probe = Project::probe(self, World::ANY);
        // Most calls in a body do not make its result. `settled` follows those that are returned.
        probe.host.steps_for_an_aside = 0;
        let Value::Function(closure) = probe.undecorated(def) else { return None };

        // The receiver is unknown too, since a subclass may override what is called on it.
        let result = probe.run_function(&closure, &any_call(&function.parameters)).ok()??;
        let mut each =
            settled(&mut probe, &result, MAX_RELAYS).into_iter().map(|one| self.describe(&one));
        let first = each.next()??;
        each.try_fold(first, |all, one| {
            let one = one.filter(|one| one.class == all.class)?;
            Some(Returns { length: all.length.filter(|_| all.length == one.length), ..all })
        })
    }

    fn describe(&self, value: &Value) -> Option<Returns> {
        let class = match value {
            Value::Collection(tuple) if tuple.container == Container::Tuple => {
                // A row of constants is for looping over, and may grow.
                let is_constant = |item: &Value| {
                    item.is_inert() || matches!(item, Value::HostClass(_) | Value::Function(_))
                };
                let items = tuple
                    .as_written()
                    .items()
                    .filter(|all| all.len() > 1 && !all.iter().all(is_constant));
                let length = items.map(|items| items.len());
                return Some(Returns { class: ClassRef::Standard(tuple.class()), length });
            }
            Value::Collection(collection) => ClassRef::Standard(collection.class()),
            Value::OfClass(
                class @ ("builtins.tuple" | "builtins.list" | "builtins.set" | "builtins.dict"),
            ) => ClassRef::Standard(class),
            Value::Instance(instance) => self.made_by(&instance.class)?,
            Value::Made(made) => self.made_by(&made.callee)?,
            _ => return None,
        };

        let classes = self.classes();
        let is_tuple = classes.info(&class).family == crate::resolve::classes::Family::NamedTuple;
        let length = classes.record(&class).filter(|_| is_tuple).map(|record| record.fields.len());
        Some(Returns { class, length })
    }

    /// The class, if calling it is sure to give an instance of it.
    fn made_by(&self, class: &Value) -> Option<ClassRef> {
        let class = match class {
            Value::HostClass(def) if self.callables().is_class(*def) => ClassRef::Project(*def),
            Value::Outside(dotted) => ClassRef::Standard(stdlib::class(dotted)?),
            _ => return None,
        };
        (!self.classes().delegates_new(&class) && class != ClassRef::Standard("builtins.type"))
            .then_some(class)
    }
}

/// What a result may be besides `None`, once the calls that it comes from are followed.
fn settled<'a>(probe: &mut Probe<'_, 'a>, result: &Value<'a>, relays: u32) -> Vec<Value<'a>> {
    // An inner function would by now see later values in the variables around it.
    let can_wait =
        |callee: &Value| matches!(callee, Value::Function(own) if own.enclosing.is_none());

    let mut found = Vec::new();
    for one in result.alternatives() {
        match one {
            Value::None => {}
            Value::Made(call) if relays > 0 && can_wait(&call.callee) => {
                let relayed = probe.call(&call.callee, call.arguments.clone()).unwrap_or_default();
                found.extend(settled(probe, &relayed, relays - 1));
            }
            other => found.push(other.clone()),
        }
    }
    found
}
