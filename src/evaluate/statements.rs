//! Statements that bind names, and the reading of names.

use std::rc::Rc;

use super::scope::{Presence, Variable};
use super::{Certainty, Evaluator, Host, Outcome, Scope, Stop, Value, located};
use crate::model::expr::{Container, Expr};
use crate::model::program::{Action, Imports, Statement, Taken};
use crate::model::{Name, with_stack};

impl<'a, H: Host<'a>> Evaluator<'a, H> {
    pub fn block(&mut self, statements: &'a [Statement]) -> Outcome {
        statements.iter().try_for_each(|statement| {
            self.count_step()?;
            let outcome = H::statement(self, &statement.action);
            located(outcome.unwrap_or_else(|| self.statement(&statement.action)), statement.at)
        })
    }

    /// A block as one of several ways.
    pub(super) fn way(&mut self, statements: &'a [Statement]) -> Outcome<Value<'a>> {
        self.block(statements).map(|()| Value::None)
    }

    /// A module's own statements always run. Only what they lead to is limited.
    pub(super) fn count_step(&mut self) -> Outcome {
        self.steps_run += 1;
        if self.frame.depth == 0 && self.frame.open_loops == 0 {
            self.refill();
        }

        self.steps_left = self.steps_left.saturating_sub(1);
        if self.steps_left == 0 && self.frame.depth > 0 { Err(Stop::OutOfSteps) } else { Ok(()) }
    }

    fn statement(&mut self, action: &'a Action) -> Outcome {
        match action {
            Action::Import(imports) => self.import(imports),
            Action::Assign(assignment) => {
                let Some(value) = &assignment.value else { return Ok(()) };
                let value = self.evaluate(value)?;
                assignment.targets.iter().try_for_each(|target| self.assign(target, value.clone()))
            }
            Action::Update(operator, sides) => {
                let (earlier, operand) = (self.evaluate(&sides[0])?, self.evaluate(&sides[1])?);
                let updated = self.update(*operator, earlier, operand)?;
                self.assign(&sides[0], updated)
            }
            Action::Delete(targets) => {
                let mut all = Vec::new();
                targets.each_target(&mut |target| all.push(target));
                all.into_iter().try_for_each(|target| self.delete(target))
            }
            Action::Evaluate(value) => self.evaluate(value).map(drop),
            Action::Annotate(_) if self.world.defers_annotations() => Ok(()),
            Action::Annotate(annotations) => self.evaluate_all(annotations).map(drop),
            Action::Return(value) => {
                let value = self.evaluate(value)?;
                self.give(value);
                Err(Stop::Return)
            }
            Action::Raise(raised) => self.raise(raised.as_ref()),
            Action::Break => Err(Stop::Break),
            Action::Continue => Err(Stop::Continue),
            Action::If(branches, otherwise) => self.branch(branches, otherwise).map(drop),
            Action::Loop(looped) => with_stack(|| self.repeat(looped)),
            Action::Try(attempt) => with_stack(|| self.attempt(attempt)),
            Action::With(with) => with_stack(|| self.with(with)),
            Action::Function(function) => self.define_function(function),
            Action::Class(class) => self.define_class(class),
        }
    }

    /// Adds to what the running function may return.
    pub(super) fn give(&mut self, value: Value<'a>) {
        let earlier = self.frame.result.take();
        self.frame.result = earlier.into_iter().chain([value]).reduce(Value::either);
    }

    fn branch(
        &mut self,
        branches: &'a [(Expr, Vec<Statement>)],
        otherwise: &'a [Statement],
    ) -> Outcome<Value<'a>> {
        let [(test, then), rest @ ..] = branches else { return self.way(otherwise) };
        let test = self.evaluate(test)?;
        with_stack(|| {
            self.choose(&test, &mut |own| own.way(then), &mut |own| own.branch(rest, otherwise))
        })
    }

    fn import(&mut self, imports: &'a Imports) -> Outcome {
        if self.is_lazy(imports) {
            for taken in &imports.taken {
                self.bind(
                    imports.bound_by(taken),
                    Value::LazyImport(imports, taken, self.module()),
                );
            }
            return Ok(());
        }

        let module = self.load(imports)?;
        for taken in &imports.taken {
            let value = match taken.name.as_deref() {
                Some("*") => return H::take_all(self, &module),
                Some(name) => H::take(self, &module, name)?,
                None => module.clone(),
            };
            self.bind(imports.bound_by(taken), value);
        }
        Ok(())
    }

    fn load(&mut self, imports: &Imports) -> Outcome<Value<'a>> {
        let binds_top = matches!(imports.taken[..], [Taken { name: None, alias: None, .. }]);
        H::load(self, imports, binds_top)
    }

    /// `lazy import json`, or `import json` at the top of a module with `__lazy_modules__ = ["json"]`.
    fn is_lazy(&self, imports: &Imports) -> bool {
        let is_listed = || {
            let Value::Collection(listed) = self.frame.scope.variable("__lazy_modules__")?.value
            else {
                return None;
            };
            let name = Value::Text(H::absolute(self, imports)?);
            Some(listed.as_written().find(&name).is_some())
        };
        let can_be_lazy = self.world.has_lazy_imports()
            && self.frame.scope.is_module
            && !self.risks.is_in_try
            && imports.taken.iter().all(|taken| taken.name.as_deref() != Some("*"));
        imports.is_lazy || (can_be_lazy && is_listed() == Some(true))
    }

    /// Binds a name in the scope that is running.
    pub fn bind(&mut self, name: &str, value: Value<'a>) {
        let (frame, now) = (&self.frame, self.clock.now());
        // An inner function that was returned earlier reads what the name had then.
        let is_still_read = frame.departures.returns > 0 && frame.scope.is_captured.get();

        if frame.volatile.iter().any(|own| own == name) {
            value.expose();
        } else if is_still_read && frame.scope.has(name) {
            frame.scope.bind_perhaps(name, value, now);
        } else {
            frame.scope.bind(name, value, now);
        }
    }

    /// Makes a name unknown in the scope that is running, and whether it is bound at all.
    pub fn forget(&mut self, name: &str) {
        self.frame.scope.forget(name, self.clock.now());
    }

    /// Binds a name from outside the code that a scope belongs to.
    pub(super) fn bind_in(&mut self, scope: &Scope<'a>, name: &str, value: Value<'a>) {
        match self.certainty_for(scope.born) {
            Certainty::Possible => scope.bind_perhaps(name, value, self.clock.now()),
            _ => scope.bind(name, value, self.clock.now()),
        }
    }

    pub fn assign(&mut self, target: &'a Expr, value: Value<'a>) -> Outcome {
        match target {
            Expr::At(at, inner) => return located(self.assign(inner, value), *at),
            Expr::Name(name) => self.bind(name, value),
            Expr::Attribute(owner, name) => {
                let owner = self.evaluate(owner)?;
                self.set_attribute(&owner, Some(name), value);
            }
            Expr::Subscript(owner, key) => {
                let (owner, key) = (self.evaluate(owner)?, self.evaluate(key)?);
                self.set_item(&owner, key, Some(value));
            }
            Expr::Tuple(targets) | Expr::List(targets) => return self.unpack(targets, &value),
            Expr::Starred(rest) => return self.assign(rest, Value::Unknown),
            _ => value.expose(),
        }
        Ok(())
    }

    fn unpack(&mut self, targets: &'a [Expr], value: &Value<'a>) -> Outcome {
        let has_rest = targets.iter().any(|target| matches!(target, Expr::Starred(_)));
        let items = self.items_of(value).items();
        let items = items.filter(|items| !has_rest && items.len() == targets.len());
        let items = items.unwrap_or_else(|| {
            self.take_unknown_part(value);
            vec![Value::Unknown; targets.len()]
        });
        targets.iter().zip(items).try_for_each(|(target, item)| self.assign(target, item))
    }

    fn delete(&mut self, target: &'a Expr) -> Outcome {
        match target.bare() {
            Expr::Name(name) => {
                self.evaluate(target)?;
                self.frame.scope.delete(name, self.clock.now());
            }
            Expr::Subscript(owner, key) => {
                let (owner, key) = (self.evaluate(owner)?, self.evaluate(key)?);
                self.set_item(&owner, key, None);
            }
            _ => self.assign(target, Value::Unknown)?,
        }
        Ok(())
    }

    /// A bare name in the code that is running.
    pub fn read(&mut self, name: &str) -> Outcome<Value<'a>> {
        if self.frame.volatile.iter().any(|own| own == name) {
            return Ok(Value::Unknown);
        }

        let globals = self.globals(self.module()).filter(|_| !self.frame.scope.is_module).cloned();
        let scopes = std::iter::successors(Some(self.frame.scope.clone()), |own| own.outer.clone());
        let mut possible: Option<Value<'a>> = None;
        for scope in scopes.chain(globals) {
            let Some(variable) = scope.entry(name) else { continue };
            let is_sure = variable.presence == Presence::Sure;

            // A function's variable that is not bound raises, where a class's is looked up further out.
            let is_of_class = self.frame.is_class && Rc::ptr_eq(&scope, &self.frame.scope);
            if !scope.is_module && !is_of_class && possible.is_none() {
                self.risks.may_raise |= !is_sure;
                return self.value_of(&scope, variable);
            }
            if variable.presence == Presence::Deleted {
                continue;
            }

            let value = self.value_of(&scope, variable)?;
            if is_sure && possible.is_none() {
                return Ok(value);
            }

            possible = possible.into_iter().chain([value]).reduce(Value::either);
            if is_sure {
                return Ok(possible.unwrap_or_default());
            }
        }

        match (possible, H::global(self, name)) {
            (Some(value), Ok(further)) => Ok(value.either(further)),
            (Some(value), Err(_)) => {
                self.risks.may_raise = true;
                Ok(value)
            }
            (None, further) => further,
        }
    }

    /// What a variable holds now, given the unseen code that has run since it was bound.
    pub fn value_of(&mut self, scope: &Scope<'a>, variable: Variable<'a>) -> Outcome<Value<'a>> {
        let Variable { value, bound_at, .. } = variable;
        if let Value::LazyImport(imports, taken, importer) = value {
            return self.finish_import(imports, taken, importer);
        }
        if H::TRUSTS_UNSEEN_CODE {
            return Ok(value);
        }

        if scope.is_module && self.clock.has_unseen_code_run_since(bound_at) {
            value.expose();
        }
        Ok(if scope.is_exposed() && !value.is_definition() { Value::Unknown } else { value })
    }

    fn finish_import(
        &mut self,
        imports: &'a Imports,
        taken: &'a Taken,
        importer: super::ModuleId,
    ) -> Outcome<Value<'a>> {
        // Two modules may take a name lazily from each other.
        let depth = self.frame.depth + 1;
        if depth > super::calls::MAX_DEPTH {
            return Ok(Value::Unknown);
        }

        let frame = super::Frame { module: importer, depth, ..super::Frame::default() };
        let finish = |own: &mut Self| {
            let module = own.load(imports)?;
            taken.name.as_ref().map_or(Ok(module.clone()), |name| H::take(own, &module, name))
        };
        self.in_frame(frame, |own| located(finish(own), taken.at)).0
    }

    /// Something from outside the project, or the value that it has in this world.
    pub fn outside(&mut self, dotted: Name) -> Outcome<Value<'a>> {
        H::outside(self, dotted)
    }

    pub fn world_fact(&mut self, dotted: &str) -> Option<Value<'a>> {
        self.world.fact(dotted).inspect(|_| self.has_asked_world = true)
    }

    pub fn collection(&self, container: Container, contents: super::Contents<'a>) -> Value<'a> {
        Value::Collection(super::collection::Collection::new(container, contents, self.clock.now()))
    }
}
