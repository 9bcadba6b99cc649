//! The `class` statement, the hooks that it calls, and the search for a member along the bases.

use std::rc::Rc;

use super::scope::Presence;
use super::value::Class;
use super::{Arguments, Contents, Evaluator, Frame, Host, Member, Outcome, Rest, Scope, Value};
use crate::model::expr::Expr;
use crate::model::linearize::linearize;
use crate::model::program::ClassStatement;
use crate::model::{is_special, top_of};
use crate::resolve::known::stdlib;

/// Further ancestors are unknown.
const MAX_ANCESTORS: usize = 16;

/// Standard modules whose classes have `type` for a metaclass, or one that changes as little.
const PLAIN_MODULES: [&str; 9] =
    ["abc", "builtins", "collections", "datetime", "decimal", "io", "pathlib", "re", "uuid"];

const GENERIC: &str = "typing.Generic";

impl<'a> Value<'a> {
    /// Whether it is a class that neither a metaclass nor an unknown base has had a hand in.
    pub fn is_plain_class(&self) -> bool {
        match self {
            Self::Class(class) => class.is_plain,
            Self::Outside(dotted) => {
                dotted == GENERIC
                    || (PLAIN_MODULES.contains(&top_of(dotted)) && stdlib::class(dotted).is_some())
            }
            _ => false,
        }
    }

    /// A class, and then its ancestors.
    pub(super) fn lineage(&self) -> impl Iterator<Item = &Self> {
        let ancestors = if let Self::Class(class) = self { &class.ancestors[..] } else { &[] };
        [self].into_iter().chain(ancestors)
    }
}

impl<'a, H: Host<'a>> Evaluator<'a, H> {
    pub(super) fn define_class(&mut self, statement: &'a ClassStatement) -> Outcome {
        let decorators = self.evaluate_all(&statement.decorators)?;
        let bases = statement.bases.iter().map(|base| self.base(base));
        let mut bases = bases.collect::<Outcome<Vec<_>>>()?;

        let (mut metaclass, mut options) = (None, Rest::Nothing);
        for (keyword, value) in &statement.keywords {
            match (keyword.as_str(), self.evaluate(value)?) {
                ("metaclass", Value::Outside(dotted)) if dotted == "abc.ABCMeta" => {
                    bases.push(Value::Outside("abc.ABC".into()));
                }
                ("metaclass", given) => metaclass = Some(given),
                (_, option) => {
                    option.expose();
                    options = Rest::Unknown;
                }
            }
        }

        let members = Rc::new(Scope::inside(self.enclosing_scope(), self.clock.now()));
        let frame = Frame {
            module: self.module(),
            scope: members.clone(),
            is_class: true,
            depth: self.frame.depth,
            open_loops: self.frame.open_loops,
            volatile: self.frame.volatile,
            ..Frame::default()
        };
        self.in_frame(frame, |own| own.block(&statement.body)).0?;

        let has_hook = |base: &Value| matches!(base, Value::Class(base) if base.members.has("__init_subclass__"));
        let is_plain = metaclass.is_none()
            && options == Rest::Nothing
            && bases.iter().all(|base| base.is_plain_class() && !has_hook(base));
        let class = Rc::new(Class {
            name: &statement.name,
            ancestors: ancestors_of(&bases),
            metaclass: metaclass.or_else(|| inherited_metaclass(&bases)),
            members,
            is_plain,
        });
        if !is_plain {
            self.run_unseen_code([&Value::Class(class.clone())]);
            self.call_hooks(&class, options)?;
        }

        let decorated = self.decorate(Value::Class(class), &statement.decorators, &decorators)?;
        self.bind(&statement.name, decorated);
        Ok(())
    }

    /// As a base, `Box[T]` stands for `Box`.
    fn base(&mut self, written: &'a Expr) -> Outcome<Value<'a>> {
        let whole = self.evaluate(written)?;
        let Expr::Subscript(class, _) = written.bare() else { return Ok(whole) };
        if !matches!(class.bare(), Expr::Name(_) | Expr::Attribute(..)) {
            return Ok(whole);
        }

        let class = self.evaluate(class)?;
        let has_own_subscript =
            |one: &Value| matches!(one, Value::Class(one) if one.members.has("__class_getitem__"));
        let is_alias = class.is_plain_class() && !class.lineage().any(has_own_subscript);
        Ok(if is_alias { class } else { whole })
    }

    /// Follows a metaclass and `__init_subclass__` for what they raise and change. What they make of
    /// the class stays unknown.
    fn call_hooks(&mut self, class: &Rc<Class<'a>>, options: Rest) -> Outcome {
        let made = Value::Class(class.clone());
        let call = |own: &mut Self, hook, positional: Vec<Value<'a>>, options| {
            let Member::Found(hook @ Value::Function(_)) = hook else { return Ok(()) };
            let keywords = Contents::only(options);
            own.call(&hook, Arguments { keywords, ..Arguments::of(positional) }).map(drop)
        };

        if let Some(metaclass) = &class.metaclass {
            for (method, receiver) in [("__new__", metaclass), ("__init__", &made)] {
                let hook = self.member(metaclass, method);
                let (name, bases, namespace) =
                    (Value::text(class.name), Value::Unknown, Value::Unknown);
                call(self, hook, vec![receiver.clone(), name, bases, namespace], options)?;
            }
        }

        // A metaclass may hand on other options than it was given.
        let options = if class.metaclass.is_some() { Rest::Unknown } else { options };
        let hook = self.first_member(&class.ancestors, "__init_subclass__");
        call(self, hook, vec![made], options)
    }

    /// What a class or an ancestor binds to a name. What only `object` has is absent.
    pub(super) fn member(&mut self, class: &Value<'a>, name: &str) -> Member<'a> {
        match class {
            Value::Class(own) if !own.is_plain => Member::Unknown,
            _ => self.first_member(class.lineage(), name),
        }
    }

    /// `super().name` in the running method, with the receiver that it is for.
    pub(super) fn member_of_super(&mut self, name: &str) -> Option<(Value<'a>, Value<'a>)> {
        let (body, receiver) = self.frame.method.clone()?;
        let receiver = self.read(receiver).ok()?;
        let Value::Instance(instance) = &receiver else { return None };

        let is_definer = |class: &&Value<'a>| matches!(class, Value::Class(class) if Rc::ptr_eq(&class.members, &body));
        let mut later = instance.class.lineage();
        later.find(is_definer)?;
        let Member::Found(method @ Value::Function(_)) = self.first_member(later, name) else {
            return None;
        };
        Some((method, receiver))
    }

    fn first_member<'v>(
        &mut self,
        lineage: impl IntoIterator<Item = &'v Value<'a>>,
        name: &str,
    ) -> Member<'a>
    where
        'a: 'v,
    {
        // Unseen code may have added members to a class, as `@dataclass` adds `__init__`. It seldom
        // hides an inherited method, or changes how instances are made and read.
        let mut may_be_added = false;
        let is_seldom_added = matches!(name, "__new__" | "__getattribute__" | "__init_subclass__");

        for class in lineage {
            match self.own_member(class, name) {
                Member::Absent => {}
                Member::Found(method @ Value::Function(_)) if !is_special(name) => {
                    return Member::Found(method);
                }
                _ if may_be_added => return Member::Unknown,
                other => return other,
            }
            may_be_added |=
                !is_seldom_added && matches!(class, Value::Class(own) if own.members.is_exposed());
        }
        if may_be_added { Member::Unknown } else { Member::Absent }
    }

    /// A class that was not evaluated answers for its ancestors too.
    fn own_member(&mut self, class: &Value<'a>, name: &str) -> Member<'a> {
        match class {
            Value::HostClass(class) => H::in_class(self, *class, name),
            Value::Class(class) => {
                let Some(own) = class.members.variable(name) else { return Member::Absent };
                let is_sure = own.presence == Presence::Sure;
                match self.value_of(&class.members, own) {
                    Ok(value) if is_sure => Member::Found(value),
                    _ => Member::Unknown,
                }
            }
            Value::Outside(dotted) if let Some(class) = stdlib::class(dotted) => {
                let lineage = [class].into_iter().chain(stdlib::ancestors(class));
                let mut lineage = lineage.filter(|class| *class != "builtins.object");
                let has_it =
                    lineage.any(|class| stdlib::members(class).any(|own| own.name == name));
                if has_it { Member::Unknown } else { Member::Absent }
            }
            _ => Member::Unknown,
        }
    }
}

/// In the order in which Python searches them. The list ends in `Unknown` where that is not known.
fn ancestors_of<'a>(bases: &[Value<'a>]) -> Vec<Value<'a>> {
    let all: Vec<&Value> = bases.iter().flat_map(Value::lineage).collect();
    let is_known = |class: &&Value| match class {
        Value::Outside(dotted) => stdlib::class(dotted).is_some(),
        other => matches!(other, Value::Class(_)),
    };

    let mut ancestors: Vec<Value> = match bases {
        [] | [_] => all.into_iter().cloned().collect(),
        [first, ..] if all.len() > 4 * MAX_ANCESTORS || !all.iter().all(is_known) => {
            vec![first.clone(), Value::Unknown]
        }
        _ => {
            let number = |class: &Value<'a>| all.iter().position(|own| own.is_same(class));
            let lists = bases.iter().map(|base| base.lineage().filter_map(number).collect());
            linearize(lists.collect()).into_iter().map(|number| all[number].clone()).collect()
        }
    };
    if ancestors.len() > MAX_ANCESTORS {
        ancestors.splice(MAX_ANCESTORS.., [Value::Unknown]);
    }
    ancestors
}

/// Python takes the most derived. That is only worked out where the bases have one between them.
fn inherited_metaclass<'a>(bases: &[Value<'a>]) -> Option<Value<'a>> {
    let metaclasses = bases.iter().filter_map(|base| match base {
        Value::Class(base) => base.metaclass.clone(),
        other => (!other.is_plain_class()).then_some(Value::Unknown),
    });
    metaclasses.reduce(|one, other| if one.is_same(&other) { one } else { Value::Unknown })
}
