//! The paths that an example in the docs goes through, such as `shop.connect().send`.

use rustc_hash::FxHashMap;

use crate::extract::parse_annotation;
use crate::model::expr::Expr;
use crate::model::usage::{Class, Function, Imports, Program, Statement, Target, Term};
use crate::model::{Name, top_of, with_stack};
use crate::resolve::Api;
use crate::resolve::symbols::{self, RESULT};

/// Longer chains are not followed.
const MAX_PATH_BYTES: usize = 400;

/// In the order of the text. A class and its instances have the same path.
pub fn paths(program: &Program, packages: &[&str], api: &Api) -> Vec<String> {
    let mut reader = Reader {
        api,
        packages,
        bound: FxHashMap::default(),
        stars: Vec::new(),
        base: None,
        found: Vec::new(),
    };
    reader.block(&program.statements);
    reader.found
}

struct Reader<'r, 'a> {
    api: &'r Api<'a>,
    packages: &'r [&'r str],
    /// A page's examples are read as one text, in which the last binding of a name counts.
    bound: FxHashMap<Name, Option<String>>,
    stars: Vec<Name>,
    /// Of the class whose body is being read.
    base: Option<String>,
    found: Vec<String>,
}

impl Reader<'_, '_> {
    fn block(&mut self, statements: &[Statement]) {
        for statement in statements {
            with_stack(|| self.statement(statement));
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Import(imports) => self.import(imports),
            Statement::Assign { targets, value, annotation } => {
                let path = self.path(value).or_else(|| self.annotated(annotation.as_ref()?));
                for target in targets {
                    let name = match target {
                        Target::Name(name) => Some(name),
                        Target::Attribute(access) => {
                            self.path(&access.owner);
                            access.path.as_ref().filter(|path| top_of(path) == "self")
                        }
                    };
                    self.bound.extend(name.map(|name| (name.clone(), path.clone())));
                }
            }
            Statement::Evaluate(term) | Statement::Return(term) => _ = self.path(term),
            Statement::If { test, then, otherwise } => {
                self.path(test);
                self.block(then);
                self.block(otherwise);
            }
            Statement::Try(attempt) => {
                self.block(&attempt.body);
                self.block(&attempt.otherwise);
                for handler in &attempt.handlers {
                    let class = self.path(&handler.class);
                    self.bound.extend(handler.name.clone().map(|name| (name, class)));
                    self.block(&handler.body);
                }
            }
            Statement::Function(function) => self.function(function),
            Statement::Class(class) => self.class(class),
            Statement::Raise | Statement::Leave => {}
        }
    }

    fn import(&mut self, imports: &Imports) {
        let module = &imports.module;
        let is_own = module.level == 0 && self.packages.contains(&top_of(&module.module));
        self.found.extend(is_own.then(|| module.module.to_string()));
        for (bound, import, _) in &imports.bindings {
            let path = match &import.name {
                _ if !is_own => None,
                Some(name) if name == "*" => return self.stars.push(import.module.clone()),
                Some(name) => self.note(format!("{}.{name}", import.module)),
                None => Some(import.module.to_string()),
            };
            self.bound.insert(bound.clone(), path);
        }
    }

    fn function(&mut self, function: &Function) {
        let mut made = None;
        for (decorator, _) in function.decorators.iter().rev() {
            made = self.path(decorator).map(|path| self.result_of(path));
        }
        let outer = self.bound.clone();
        for parameter in &function.parameters {
            let declared =
                parameter.annotation.as_ref().and_then(|annotation| self.annotated(annotation));
            let path = if parameter.name == "self" { self.base.clone() } else { declared };
            self.bound.insert(parameter.name.clone(), path);
        }
        self.block(&function.body);
        self.leave_scope(outer);
        self.bound.insert(function.name.clone(), made);
    }

    /// What a method keeps in `self` outlasts it.
    fn leave_scope(&mut self, outer: FxHashMap<Name, Option<String>>) {
        let inner = std::mem::replace(&mut self.bound, outer);
        self.bound.extend(inner.into_iter().filter(|(name, _)| name.contains('.')));
    }

    fn class(&mut self, class: &Class) {
        let bases: Vec<String> = class.bases.iter().filter_map(|base| self.path(base)).collect();
        for (decorator, _) in &class.decorators {
            self.path(decorator);
        }
        let outer = std::mem::replace(&mut self.base, bases.first().cloned());
        self.block(&class.body);
        let base = std::mem::replace(&mut self.base, outer);
        self.bound.insert(class.name.clone(), base);
    }

    fn note(&mut self, path: String) -> Option<String> {
        self.found.push(path.clone());
        (path.len() < MAX_PATH_BYTES).then_some(path)
    }

    fn result_of(&self, path: String) -> String {
        let is_function =
            symbols::find(self.api, &path).is_some_and(|found| found.item.function().is_some());
        if is_function && !path.ends_with(RESULT) { path + RESULT } else { path }
    }

    fn name(&mut self, name: &str) -> Option<String> {
        if let Some(bound) = self.bound.get(name) {
            return bound.clone();
        }
        let exports = |module: &&Name| {
            self.api
                .module_named(module)
                .is_some_and(|module| self.api.names().star_exports(module, name))
        };
        let path = format!("{}.{name}", self.stars.iter().rfind(exports)?);
        self.note(path)
    }

    fn annotated(&mut self, annotation: &Expr) -> Option<String> {
        match annotation {
            Expr::Name(name) => self.name(name),
            Expr::Attribute(owner, name) => Some(format!("{}.{name}", self.annotated(owner)?)),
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

    fn path(&mut self, term: &Term) -> Option<String> {
        with_stack(|| match term {
            Term::Name(name, _) => self.name(name),
            Term::Attribute(access) => {
                match access.path.as_ref().and_then(|path| self.bound.get(path)) {
                    Some(held) => held.clone(),
                    None => {
                        let owner = self.path(&access.owner)?;
                        self.note(format!("{owner}.{}", access.name))
                    }
                }
            }
            Term::Call(call) => {
                let callee = self.path(&call.callee);
                let keywords = call.keywords.iter().map(|(_, value)| value);
                self.operands(call.positional.iter().chain(keywords).chain(&call.unpacked));
                let is_super = call.callee.tail() == Some("super");
                if is_super { self.base.clone() } else { Some(self.result_of(callee?)) }
            }
            Term::Await(inner) | Term::Entered(inner, _) | Term::Named(_, inner) => {
                self.path(inner)
            }
            Term::Not(inner)
            | Term::IsNone(inner)
            | Term::First(inner, _)
            | Term::Integers(inner) => self.operands([&**inner]),
            Term::And(terms) | Term::Or(terms) | Term::Tuple(terms) | Term::Other(terms) => {
                self.operands(terms)
            }
            Term::Compare(_, terms) => self.operands(terms.iter()),
            Term::Choice(terms) => self.operands(terms.iter()),
            Term::Part(terms) => {
                // A generic class with its arguments is still the class.
                let [whole, _] = [&terms[0], &terms[1]].map(|term| self.path(term));
                whole.filter(|_| {
                    terms[0].tail().is_some_and(|name| name.starts_with(char::is_uppercase))
                })
            }
            Term::Inner(statements) => {
                let outer = self.bound.clone();
                self.block(statements);
                self.leave_scope(outer);
                None
            }
            Term::Text(_) | Term::Int(_) | Term::Bool(_) | Term::None => None,
        })
    }

    /// What is computed from them has no path.
    fn operands<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Option<String> {
        for term in terms {
            self.path(term);
        }
        None
    }
}
