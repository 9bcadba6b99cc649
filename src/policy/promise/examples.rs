//! The paths that an example in the docs goes through, such as `shop.connect().send`.
//!
//! The example is evaluated with the library as something from outside, so that each value that
//! comes from it is its path. A class and its instances have the same one.

use rustc_hash::FxHashMap;

use crate::evaluate::{Arguments, Evaluator, Host, Operation, Outcome, Value, World};
use crate::extract::parse_annotation;
use crate::model::expr::Expr;
use crate::model::program::{
    Action, Assignment, ClassStatement, FunctionStatement, Imports, Program, Statement,
};
use crate::model::{Name, top_of};
use crate::resolve::Api;
use crate::resolve::symbols::{self, RESULT};

/// Longer chains are not followed.
const MAX_PATH_BYTES: usize = 400;

/// In the order of the text.
pub fn paths(program: &Program, packages: &[&str], api: &Api) -> Vec<String> {
    let (stars, kept, found) = Default::default();
    let mut page = Evaluator::new(
        Example { api, packages, stars, base: Value::Unknown, kept, found },
        World::ANY,
    );
    page.run_each(0, program);
    std::mem::take(&mut page.host.found)
}

type Page<'e, 'a, 'p> = Evaluator<'p, Example<'e, 'a, 'p>>;

struct Example<'e, 'a, 'p> {
    api: &'e Api<'a>,
    packages: &'e [&'e str],
    stars: Vec<Name>,
    /// Of the class whose body is being read. Its methods' `self` stands for this.
    base: Value<'p>,
    /// What a method keeps in `self`, by the path that reading it would have.
    kept: FxHashMap<Name, Value<'p>>,
    found: Vec<String>,
}

impl<'e, 'a, 'p> Host<'p> for Example<'e, 'a, 'p> {
    const TRUSTS_UNSEEN_CODE: bool = true;

    fn global(page: &mut Page<'e, 'a, 'p>, name: &str) -> Outcome<Value<'p>> {
        let api = page.host.api;
        let exports = |module: &&Name| {
            api.module_named(module).is_some_and(|own| api.names().star_exports(own, name))
        };
        match page.host.stars.iter().rfind(exports) {
            Some(module) => page.outside(module.clone() + "." + name),
            None if name == "super" => Ok(page.host.base.clone()),
            None => Ok(Value::Unknown),
        }
    }

    fn load(page: &mut Page<'e, 'a, 'p>, imports: &Imports, top: bool) -> Outcome<Value<'p>> {
        if imports.level > 0 || !page.host.packages.contains(&top_of(&imports.module)) {
            return Ok(Value::Unknown);
        }
        page.host.found.push(imports.module.to_string());
        Ok(Value::Outside(if top {
            top_of(&imports.module).into()
        } else {
            imports.module.clone()
        }))
    }

    fn take_all(page: &mut Page<'e, 'a, 'p>, module: &Value<'p>) -> Outcome {
        page.host.stars.extend(module.as_outside().map(Name::from));
        Ok(())
    }

    fn outside(page: &mut Page<'e, 'a, 'p>, path: Name) -> Outcome<Value<'p>> {
        if let Some(kept) = page.host.kept.get(&path) {
            return Ok(kept.clone());
        }
        page.host.found.push(path.to_string());
        Ok(if path.len() < MAX_PATH_BYTES { Value::Outside(path) } else { Value::Unknown })
    }

    fn call(
        page: &mut Page<'e, 'a, 'p>,
        callee: &Value<'p>,
        arguments: &Arguments<'p>,
    ) -> Option<Outcome<Value<'p>>> {
        // A lambda is there to be called by what it is given to.
        for handed in arguments.values().filter(|own| matches!(own, Value::Function(_))) {
            _ = page.call(handed, Arguments::unknown());
        }

        let path = callee.as_outside()?;
        let is_function =
            symbols::find(page.host.api, path).is_some_and(|own| own.item.function().is_some());
        let result = if is_function && !path.ends_with(RESULT) { RESULT } else { "" };
        Some(Ok(Value::Outside(Name::from(path) + result)))
    }

    fn operate(
        _: &mut Page<'e, 'a, 'p>,
        operation: Operation,
        [whole, _]: [&Value<'p>; 2],
    ) -> Option<Outcome<Value<'p>>> {
        // A generic class with its arguments is still the class.
        let is_class = crate::resolve::known::guesses::names_a_type(whole.as_outside()?);
        let is_kept = matches!(operation, Operation::Await | Operation::Enter)
            || (operation == Operation::Subscript && is_class);
        is_kept.then(|| Ok(whole.clone()))
    }

    /// A reader reads all of an example, whether or not it is called.
    fn statement(page: &mut Page<'e, 'a, 'p>, action: &'p Action) -> Option<Outcome> {
        Some(match action {
            Action::Function(function) => page.read_function(function),
            Action::Class(class) => page.read_class(class),
            Action::Assign(assignment) => page.read_assignment(assignment),
            Action::Raise(value) => {
                value.iter().try_for_each(|value| page.evaluate(value).map(drop))
            }
            Action::Return(value) => page.evaluate(value).map(drop),
            Action::If(..) | Action::Try(_) => page.read_all(action),
            _ => return None,
        })
    }
}

impl<'p> Page<'_, '_, 'p> {
    /// As one text, in which the last binding of a name counts.
    fn read_all(&mut self, action: &'p Action) -> Outcome {
        self.evaluate_each(action.operands())?;
        if let Action::Try(attempt) = action {
            for handler in &attempt.handlers {
                let class = self.evaluate_each(&handler.class)?.pop().unwrap_or_default();
                handler.name.iter().for_each(|name| self.bind(name, class.clone()));
            }
        }
        action.blocks().into_iter().try_for_each(|block| self.block(block))
    }

    fn evaluate_each(
        &mut self,
        all: impl IntoIterator<Item = &'p Expr>,
    ) -> Outcome<Vec<Value<'p>>> {
        all.into_iter().map(|expr| self.evaluate(expr)).collect()
    }

    fn read_assignment(&mut self, assignment: &'p Assignment) -> Outcome {
        let mut value = self.evaluate_each(&assignment.value)?.pop().unwrap_or_default();
        if let Some(annotation) =
            assignment.annotation.as_ref().filter(|_| value.as_outside().is_none())
        {
            value = self.annotated(annotation).unwrap_or_default();
        }

        for target in &assignment.targets {
            match (target.bare(), self.host.base.as_outside()) {
                (Expr::Attribute(owner, name), Some(base)) if owner.as_name() == Some("self") => {
                    self.host.kept.insert(Name::from(base) + "." + name, value.clone());
                }
                _ => self.assign(target, value.clone())?,
            }
        }
        Ok(())
    }

    fn read_function(&mut self, function: &'p FunctionStatement) -> Outcome {
        self.evaluate_each(function.defaults.iter().map(|(_, default)| default))?;
        let mut made = Value::Unknown;
        for decorator in self.evaluate_each(&function.decorators)?.iter().rev() {
            made = self.call(decorator, Arguments::default()).unwrap_or_default();
        }

        if let Some(routine) = function.routine.get() {
            let mut locals = Vec::new();
            for parameter in &routine.parameters {
                let declared = parameter.annotation.as_deref().and_then(|own| self.annotated(own));
                let value =
                    if parameter.name == "self" { Some(self.host.base.clone()) } else { declared };
                locals.push((parameter.name.clone(), value.unwrap_or_default()));
            }
            self.read_inner(locals, &routine.body);
        }
        self.bind(&function.name, made);
        Ok(())
    }

    fn read_class(&mut self, class: &'p ClassStatement) -> Outcome {
        let bases = self.evaluate_each(&class.bases)?;
        self.evaluate_each(
            class.decorators.iter().chain(class.keywords.iter().map(|(_, value)| value)),
        )?;

        // Without a base from the library, `self` only holds what its methods keep in it.
        let base = bases.into_iter().find(|base| base.as_outside().is_some());
        let own = base.clone().unwrap_or(Value::Outside("self".into()));
        let outer = std::mem::replace(&mut self.host.base, own);
        self.read_inner(Vec::new(), &class.body);
        self.host.base = outer;

        self.host.found.retain(|path| top_of(path) != "self");
        self.bind(&class.name, base.unwrap_or_default());
        Ok(())
    }

    fn read_inner(&mut self, locals: Vec<(Name, Value<'p>)>, body: &'p [Statement]) {
        _ = self.in_inner_scope(locals, |page| page.block(body));
    }

    fn annotated(&mut self, annotation: &Expr) -> Option<Value<'p>> {
        match annotation {
            Expr::Name(name) => self.read(name).ok().filter(|value| value.as_outside().is_some()),
            Expr::Attribute(owner, name) => {
                Some(Value::Outside(Name::from(self.annotated(owner)?.as_outside()?) + "." + name))
            }
            Expr::Str(text) => {
                self.annotated(&parse_annotation(text).filter(|inner| inner.as_str().is_none())?)
            }
            Expr::Subscript(head, inner) => {
                self.annotated(if head.tail() == Some("Optional") { inner } else { head })
            }
            Expr::Union(members) if members.len() == 2 && members.contains(&Expr::None) => {
                members.iter().find_map(|member| self.annotated(member))
            }
            _ => None,
        }
    }
}
