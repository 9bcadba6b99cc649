//! The functions of the standard library whose results the evaluator knows.

use super::operators::as_string;
use super::{Arguments, Certainty, Contents, Evaluator, Host, Made, Member, Outcome, Rest, Value};
use crate::model::expr::Container;
use crate::model::{Name, last_segment, top_of};
use crate::resolve::known::records::WrittenInit;
use crate::resolve::known::{self, stdlib};

/// These only keep their arguments, for a use that the evaluator follows.
const ONLY_KEEP: [&str; 7] = [
    "builtins.classmethod",
    "builtins.object",
    "builtins.property",
    "builtins.staticmethod",
    "contextlib.suppress",
    "functools.partial",
    "functools.wraps",
];

/// These may raise, and change none of their arguments.
const ONLY_LOOK: [&str; 5] =
    ["builtins.print", "builtins.repr", "builtins.type", "inspect.signature", "warnings.warn"];

/// Decorators that give back what they are given.
const KEEP_DEFINITION: [&str; 6] = [
    "abc.abstractmethod",
    "atexit.register",
    "typing.final",
    "typing.no_type_check",
    "typing.override",
    "typing.runtime_checkable",
];

/// Standard decorators that give back the class with more members.
const EXTEND_CLASS: [&str; 3] =
    ["dataclasses.dataclass", "enum.unique", "functools.total_ordering"];

impl<'a, H: Host<'a>> Evaluator<'a, H> {
    /// `None` if the result is not known.
    pub(super) fn call_standard(
        &mut self,
        dotted: &Name,
        arguments: &Arguments<'a>,
    ) -> Outcome<Option<Value<'a>>> {
        let all = arguments.exactly();
        let first = arguments.positional.at(0);

        Ok(Some(match (dotted.as_str(), all.as_deref()) {
            ("builtins.dict", _) => self.dictionary_of(arguments),
            ("functools.update_wrapper", _) if let Some(wrapper) = first => wrapper.clone(),
            ("typing.cast", Some([_, value])) => value.clone(),
            (name, Some([definition @ (Value::Function(_) | Value::Class(_))]))
                if KEEP_DEFINITION.contains(&name) =>
            {
                definition.clone()
            }
            (name, _)
                if extends_class(name)
                    && let Some(class @ Value::Class(_)) = first =>
            {
                class.expose();
                class.clone()
            }
            (name, Some([])) if let Some(fact) = self.world_fact(&format!("{name}()")) => fact,
            ("builtins.getattr", Some([owner, Value::Text(name)])) => {
                self.attribute(owner, name)?
            }
            ("builtins.setattr", Some([owner, name, value])) => {
                self.set_attribute(owner, name.as_text().map(Name::as_str), value.clone());
                Value::None
            }
            ("builtins.vars", Some([owner])) => {
                self.set_attribute(owner, None, Value::Unknown);
                Value::Unknown
            }
            ("builtins.locals" | "builtins.vars" | "builtins.exec" | "builtins.super", _) => {
                // These get at the variables of their caller. A module's host knows what it does.
                match (self.frame.scope.is_module, dotted.as_str()) {
                    (true, _) => {}
                    (false, "builtins.super") => self.frame.scope.expose_values(),
                    (false, _) => self.frame.scope.expose(),
                }
                return Ok(None);
            }
            (name, Some(all)) if let Some(result) = self.compute(name, all) => result,
            (name, _) if ONLY_KEEP.contains(&name) || ONLY_LOOK.contains(&name) => {
                self.risks.has_unseen_code |= ONLY_LOOK.contains(&name);
                Value::made(Value::Outside(dotted.clone()), arguments.clone())
            }
            _ => return Ok(None),
        }))
    }

    /// The functions that change nothing.
    fn compute(&mut self, function: &str, arguments: &[Value<'a>]) -> Option<Value<'a>> {
        let name = function.strip_prefix("builtins.")?;
        let container =
            [("tuple", Container::Tuple), ("list", Container::List), ("set", Container::Set)];
        let container = container.into_iter().find(|(own, _)| *own == name).map(|(_, own)| own);

        Some(match (name, arguments) {
            (_, []) => self.collection(container?, Contents::default()),
            (_, [items]) if let Some(container) = container => {
                let items = self.items_as_written(items);
                self.collection(container, items)
            }
            ("sorted", [items]) => {
                let mut sorted = Contents::default();
                sorted.extend(&self.items_as_written(items), Certainty::Present);
                self.collection(Container::List, sorted)
            }
            ("bool", [value]) => value.truth().map_or(Value::OfClass("builtins.bool"), Value::Bool),
            ("str", [value]) => Value::text(&as_string(value)?),
            ("int", [Value::Text(text)]) => Value::Int(text.parse().ok()?),
            ("int", [number @ Value::Int(_)]) => number.clone(),
            ("len", [Value::Text(text)]) => Value::Int(text.chars().count() as i64),
            ("len", [Value::Collection(own)]) => {
                let items =
                    own.known().filter(|all| all.is_complete() && own.container != Container::Set);
                items.map_or(Value::OfClass("builtins.int"), |all| {
                    Value::Int(all.entries.len() as i64)
                })
            }
            ("range", [Value::Int(end @ ..=64)]) => self.view((0..*end).map(Value::Int)),
            ("isinstance", [value, classes]) => Value::of_truth(is_instance(value, classes)),
            ("callable", [value]) => Value::of_truth(self.is_callable(value)),
            ("type", [Value::Instance(instance)]) => instance.class.clone(),
            ("hasattr", [owner, Value::Text(name)]) => {
                Value::of_truth(self.has_attribute(owner, name))
            }
            _ => return None,
        })
    }

    fn is_callable(&mut self, value: &Value<'a>) -> Option<bool> {
        match value {
            Value::Function(_) | Value::Method(_) | Value::Decorated(_) => Some(true),
            Value::Class(_) | Value::HostClass(_) => Some(true),
            Value::Instance(instance) => match self.member(&instance.class, "__call__") {
                Member::Found(_) => Some(true),
                Member::Absent => Some(false),
                Member::Unknown => None,
            },
            Value::Outside(dotted) => stdlib::class(dotted).map(|_| true),
            Value::Collection(_) => Some(false),
            other => other.is_inert().then_some(false),
        }
    }

    /// Only that it is there can be known, since members come from too many places.
    fn has_attribute(&mut self, owner: &Value<'a>, name: &str) -> Option<bool> {
        let scope = match owner {
            Value::Module(module) => self.globals(*module)?,
            Value::Class(class) => &class.members,
            _ => return None,
        };
        (scope.surely_has(name) && !scope.is_exposed()).then_some(true)
    }

    /// `dict(...)`
    pub(super) fn dictionary_of(&mut self, arguments: &Arguments<'a>) -> Value<'a> {
        let mut entries = match arguments.positional.items().as_deref() {
            Some([]) => Contents::default(),
            Some([table]) => self.entries_of(table),
            _ => Contents::only(Rest::Unknown),
        };
        entries.update(&arguments.keywords, Certainty::Placed);
        self.collection(Container::Dict, entries)
    }

    /// A call of what a call that was not followed has given.
    pub(super) fn call_result(
        &mut self,
        made: &Made<'a>,
        arguments: &Arguments<'a>,
    ) -> Outcome<Option<Value<'a>>> {
        let Some(maker) = made.callee.as_outside() else { return Ok(None) };
        match (maker, made.arguments.positional.items().as_deref()) {
            ("functools.partial", Some([function, preset @ ..])) => {
                let keywords = made.arguments.keywords.clone();
                let preset = Arguments { keywords, ..Arguments::of(preset.iter().cloned()) };
                self.call(function, preset.and(arguments)).map(Some)
            }
            ("builtins.staticmethod", Some([function])) => {
                self.call(function, arguments.clone()).map(Some)
            }
            // An earlier call may have done the work, and may share the result.
            ("functools.cache" | "functools.lru_cache", Some([function @ Value::Function(_)])) => {
                let doubt = self.clock.begin_doubt();
                let result = self.call(function, arguments.clone());
                self.clock.resume_doubt(doubt);
                result.inspect(Value::expose).map(Some)
            }
            ("functools.wraps", _) => Ok(arguments.positional.at(0).cloned()),
            // `@dataclass(frozen=True)`
            (_, Some([])) if extends_class(maker) => {
                self.call(&made.callee, made.arguments.clone().and(arguments)).map(Some)
            }
            _ => Ok(None),
        }
    }
}

/// Whether a decorator gives back the class with more members, and with those that it had.
fn extends_class(decorator: &str) -> bool {
    let style =
        known::find(top_of(decorator), last_segment(decorator), |own| own.record_decorators);
    EXTEND_CLASS.contains(&decorator)
        || style.is_some_and(|style| style.written_init != WrittenInit::Replaced)
}

/// `isinstance(value, classes)`
fn is_instance<'a>(value: &Value<'a>, classes: &Value<'a>) -> Option<bool> {
    let is_of = |value: &Value<'a>, class: &Value<'a>| match (value, class) {
        (Value::Class(_) | Value::HostClass(_), Value::Outside(dotted))
            if dotted == "builtins.type" =>
        {
            Some(true)
        }
        (Value::Instance(instance), _) => instance.class.is_same(class).then_some(true),
        (_, Value::Outside(dotted)) => {
            let (own, wanted) = (stdlib::class(value.standard_class()?)?, stdlib::class(dotted)?);
            let derives = own == wanted || stdlib::ancestors(own).any(|base| base == wanted);
            // An abstract class also takes whatever is registered with it.
            let is_concrete = wanted.starts_with("builtins.") || dotted.starts_with("types.");
            (derives || is_concrete).then_some(derives)
        }
        (_, Value::Class(own)) => value
            .standard_class()
            .filter(|_| own.is_plain && own.ancestors.is_empty())
            .map(|_| false),
        _ => None,
    };

    let classes = match classes {
        Value::Collection(several) => several.known()?.items()?,
        single => vec![single.clone()],
    };
    value.agreed(|value| {
        let answers: Vec<Option<bool>> = classes.iter().map(|class| is_of(value, class)).collect();
        let fits_one = answers.contains(&Some(true));
        (fits_one || !answers.contains(&None)).then_some(fits_one)
    })
}
