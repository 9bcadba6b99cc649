//! `def` and `lambda`, and the calls of decorators.

use std::rc::{Rc, Weak};

use super::{Arguments, Closure, Code, Evaluator, Frame, Host, Outcome, Scope, Value, located};
use crate::model::expr::Expr;
use crate::model::program::FunctionStatement;
use crate::model::summary::Parameter;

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

        let Frame { module, scope, is_class, .. } = &self.frame;
        let class_body = if *is_class { Rc::downgrade(scope) } else { Weak::new() };
        let module = *module;
        Value::Function(Rc::new(Closure { name, code, module, enclosing, class_body, defaults }))
    }

    /// The variables that code inside the running code sees: those of functions, and no class's.
    pub(super) fn enclosing_scope(&self) -> Option<Rc<Scope<'a>>> {
        let Frame { scope, is_class, .. } = &self.frame;
        if *is_class { scope.outer.clone() } else { (!scope.is_module).then(|| scope.clone()) }
    }

    pub(super) fn decorate(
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
}
