//! `def`, `lambda` and `class`, with their decorators.

use std::rc::Rc;

use super::value::Class;
use super::{Arguments, Closure, Code, Evaluator, Frame, Host, Outcome, Scope, Value, located};
use crate::model::expr::Expr;
use crate::model::program::{ClassStatement, FunctionStatement};
use crate::model::summary::Parameter;
use crate::model::top_of;
use crate::resolve::known::stdlib;

/// Standard modules whose classes have `type` for a metaclass, or one that changes as little.
const PLAIN_MODULES: [&str; 9] =
    ["abc", "builtins", "collections", "datetime", "decimal", "io", "pathlib", "re", "uuid"];

impl Value<'_> {
    /// Whether it is a class that neither a metaclass nor an unknown base has had a hand in.
    pub fn is_plain_class(&self) -> bool {
        match self {
            Self::Class(class) => class.is_plain,
            Self::Outside(dotted) => {
                PLAIN_MODULES.contains(&top_of(dotted)) && stdlib::class(dotted).is_some()
            }
            _ => false,
        }
    }
}

impl<'a, H: Host<'a>> Evaluator<'a, H> {
    pub(super) fn define_function(&mut self, function: &'a FunctionStatement) -> Outcome {
        let decorators = self.evaluate_all(&function.decorators)?;
        let mut defaults = Vec::new();
        for (name, default) in &function.defaults {
            defaults.push((name.as_str(), self.evaluate(default)?));
        }

        let closure = self.closure(&function.name, Code::Def(&function.routine), defaults);
        let decorated = self.decorate(closure, &function.decorators, &decorators)?;
        self.bind(&function.name, decorated);
        Ok(())
    }

    pub(super) fn lambda(
        &mut self,
        parameters: &'a [Parameter],
        body: &'a Expr,
    ) -> Outcome<Value<'a>> {
        let mut defaults = Vec::new();
        for Parameter { name, default, .. } in parameters {
            if let Some(default) = default {
                defaults.push((name.as_str(), self.evaluate(default)?));
            }
        }
        Ok(self.closure("<lambda>", Code::Lambda(parameters, body), defaults))
    }

    fn closure(
        &mut self,
        name: &'a str,
        code: Code<'a>,
        defaults: Vec<(&'a str, Value<'a>)>,
    ) -> Value<'a> {
        let enclosing = self.enclosing_scope();
        for scope in std::iter::successors(enclosing.clone(), |scope| scope.outer.clone()) {
            if !scope.is_captured.replace(true) {
                self.captured.push(scope);
            }
        }
        Value::Function(Rc::new(Closure { name, code, module: self.module(), enclosing, defaults }))
    }

    /// The variables that code inside the running code sees: those of functions, and no class's.
    pub(super) fn enclosing_scope(&self) -> Option<Rc<Scope<'a>>> {
        let Frame { scope, is_class, .. } = &self.frame;
        if *is_class { scope.outer.clone() } else { (!scope.is_module).then(|| scope.clone()) }
    }

    fn decorate(
        &mut self,
        mut value: Value<'a>,
        written: &'a [Expr],
        decorators: &[Value<'a>],
    ) -> Outcome<Value<'a>> {
        for (written, decorator) in written.iter().zip(decorators).rev() {
            let outcome = self.call(decorator, Arguments::of([value]));
            value = if let Expr::At(at, _) = written { located(outcome, *at) } else { outcome }?;
        }
        Ok(value)
    }

    pub(super) fn define_class(&mut self, class: &'a ClassStatement) -> Outcome {
        let decorators = self.evaluate_all(&class.decorators)?;
        let bases = self.evaluate_all(&class.bases)?;
        for (_, value) in &class.keywords {
            self.evaluate(value)?.expose();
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
        self.in_frame(frame, |own| own.block(&class.body)).0?;

        let has_hook = |base: &Value| matches!(base, Value::Class(base) if base.members.has("__init_subclass__"));
        let is_plain = class.keywords.is_empty()
            && bases.iter().all(|base| base.is_plain_class() && !has_hook(base));
        let made = Value::Class(Rc::new(Class { name: &class.name, bases, members, is_plain }));
        if !is_plain {
            self.run_unseen_code([&made]);
        }

        let decorated = self.decorate(made, &class.decorators, &decorators)?;
        self.bind(&class.name, decorated);
        Ok(())
    }
}
