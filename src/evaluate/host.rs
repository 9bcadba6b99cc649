//! What the evaluator asks of whoever has a question for it.

use super::{Arguments, Evaluator, ModuleId, Outcome, Value};
use crate::model::expr::Operator;
use crate::model::program::{Action, Imports, LazyRoutine, Routine};
use crate::model::types::Def;
use crate::model::{Name, top_of};
use crate::resolve::known::{backports, stdlib};

/// The result of looking a name up in a class.
pub enum Member<'a> {
    Found(Value<'a>),
    Absent,
    Unknown,
}

/// What a host may know the result of, where the evaluator does not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Arithmetic(Operator),
    /// `left | right`
    Union,
    /// `left[right]`
    Subscript,
    /// `await left`
    Await,
    /// What `with left as name` binds.
    Enter,
}

/// The defaults are those of a file that is read alone: all that it imports is from outside.
pub trait Host<'a>: Sized {
    /// Unseen code is taken to change nothing. That suits a guess at what a script means, and
    /// proves nothing.
    const TRUSTS_UNSEEN_CODE: bool = false;

    fn routine(&self, _module: ModuleId, lazy: &'a LazyRoutine) -> Option<&'a Routine> {
        lazy.get()
    }

    fn name_of(_evaluator: &Evaluator<'a, Self>, _module: ModuleId) -> Name {
        Name::default()
    }

    /// A name that the running code has not bound, nor the module around it.
    fn global(evaluator: &mut Evaluator<'a, Self>, name: &str) -> Outcome<Value<'a>> {
        if stdlib::is_builtin(name) {
            evaluator.outside(Name::from("builtins.") + name)
        } else {
            Ok(Value::Unknown)
        }
    }

    /// Loads the module that an import names. With `top`, gives the package that `import a.b` binds.
    fn load(
        evaluator: &mut Evaluator<'a, Self>,
        imports: &Imports,
        top: bool,
    ) -> Outcome<Value<'a>> {
        evaluator.risks.may_lack_module |= !stdlib::contains(&imports.module);
        let dotted = if top { top_of(&imports.module) } else { &imports.module };
        Ok(match imports.level {
            0 => Value::Outside(backports::standard_name(dotted)),
            _ => Value::Unknown,
        })
    }

    /// `from module import name`
    fn take(
        evaluator: &mut Evaluator<'a, Self>,
        module: &Value<'a>,
        name: &str,
    ) -> Outcome<Value<'a>> {
        evaluator.attribute(module, name)
    }

    /// `from module import *`
    fn take_all(_evaluator: &mut Evaluator<'a, Self>, _module: &Value<'a>) -> Outcome {
        Ok(())
    }

    /// The absolute name of the module that an import names, in the module that is running.
    fn absolute(_evaluator: &Evaluator<'a, Self>, imports: &Imports) -> Option<Name> {
        (imports.level == 0).then(|| imports.module.clone())
    }

    /// `module.name`
    fn in_module(
        _evaluator: &mut Evaluator<'a, Self>,
        _module: ModuleId,
        _name: &str,
    ) -> Outcome<Value<'a>> {
        Ok(Value::Unknown)
    }

    /// What a class that the host has handed out, or an ancestor of it, binds to a name.
    fn in_class(_evaluator: &mut Evaluator<'a, Self>, _class: Def, _name: &str) -> Member<'a> {
        Member::Unknown
    }

    /// Something from outside the project. It raises if this installation lacks that.
    fn outside(evaluator: &mut Evaluator<'a, Self>, dotted: Name) -> Outcome<Value<'a>> {
        Ok(evaluator.world_fact(&dotted).unwrap_or(Value::Outside(dotted)))
    }

    /// Sees every statement first, and may run it in the evaluator's place.
    fn statement(_evaluator: &mut Evaluator<'a, Self>, _action: &'a Action) -> Option<Outcome> {
        None
    }

    /// Sees every call first, and may answer in the evaluator's place.
    fn call(
        _evaluator: &mut Evaluator<'a, Self>,
        _callee: &Value<'a>,
        _arguments: &Arguments<'a>,
    ) -> Option<Outcome<Value<'a>>> {
        None
    }

    /// Sees each `raise`, on whichever way.
    fn note_raise(_evaluator: &mut Evaluator<'a, Self>, _class: &Value<'a>) {}

    /// Sees each write to an attribute of a `Value::Decorated`. The name may not be known.
    fn note_write_to_decorated(_evaluator: &mut Evaluator<'a, Self>, _name: Option<&str>) {}

    fn operate(
        _evaluator: &mut Evaluator<'a, Self>,
        _operation: Operation,
        _operands: [&Value<'a>; 2],
    ) -> Option<Outcome<Value<'a>>> {
        None
    }
}

/// Knows nothing but that the module is imported, and not run as a script.
pub struct Alone;

impl<'a> Host<'a> for Alone {
    fn global(_: &mut Evaluator<'a, Self>, name: &str) -> Outcome<Value<'a>> {
        Ok(if name == "__name__" { Value::text("<module>") } else { Value::Unknown })
    }
}
