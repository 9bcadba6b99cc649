//! The client's own functions and classes.

use std::rc::Rc;

use super::Walk;
use super::calls::Given;
use super::scopes::{Frame, Scope};
use super::syntax::{self, last_name};
use super::value::{Class, Kind, Value};
use crate::client::reach::Unit;
use crate::client::trace::{Error, Role, Site, Use, Verdict};
use crate::model::expr::Expr;
use crate::model::program::{ClassStatement, FunctionStatement};
use crate::model::signature::{Arguments, Style};
use crate::model::types::{ClassRef, Def};
use crate::model::{Name, is_private, is_special, with_stack};
use crate::resolve::ModuleId;
use crate::resolve::item::Callable;
use crate::resolve::names::Entity;
use crate::store::revision::source_of;

/// A function with all that its body can see.
#[derive(Clone)]
pub struct Closure<'a> {
    code: &'a FunctionStatement,
    /// Of its name.
    site: Site,
    /// Its own, or that of the function around it.
    def: Option<Def>,
    module: ModuleId,
    file: usize,
    class: Option<Class>,
    is_method: bool,
    /// `None` until the function around it has been run to its end.
    enclosing: Option<Vec<Rc<Scope<'a>>>>,
    is_guarded: bool,
}

impl<'a> Walk<'_, 'a> {
    /// The resolver knows the definitions that stand outside functions.
    fn definition(&self, name: &str, site: Site) -> Option<Def> {
        let file = source_of(self.frame.module);
        let summary = self.api.files.summary(file).filter(|_| self.frame.enclosing.is_empty())?;
        let (scope, index) = summary.scopes.iter().zip(0..).find_map(|(scope, number)| {
            let earlier = |&index: &u32| scope.bindings[index as usize].previous;
            let mut all = std::iter::successors(Some(*scope.names.get(name)?), earlier);
            Some((number, all.find(|&index| scope.bindings[index as usize].line.0 == site.line)?))
        })?;
        Some(Def { side: self.api.files.side, file, scope, index })
    }

    /// What the library's decorators make of a definition, if the outermost is one of them.
    fn decorated(&mut self, decorators: &'a [Expr]) -> Option<Value<'a>> {
        let mut result = None;
        for term in decorators.iter().rev() {
            let decorator = self.value(term);
            let arguments = Arguments { positional: 1, keywords: Vec::new() };
            result = Some(self.apply(
                &decorator,
                &Given { arguments, written: Vec::new(), unpacks: false, site: self.site_of(term) },
            ));
        }
        result.filter(|made| matches!(made.kind, Kind::Instance(_)) && self.is_from_library(made))
    }

    pub(super) fn define_function(&mut self, code: &'a FunctionStatement) {
        let site = self.site(self.frame.at);
        code.defaults.iter().for_each(|(_, default)| _ = self.value(default));

        let def = self.definition(&code.name, site);
        let closure = Closure {
            code,
            site,
            def: def.or(self.frame.function),
            module: self.frame.module,
            file: self.frame.file,
            class: self.frame.class.clone(),
            is_method: self.frame.is_in_class_body,
            enclosing: self.frame.enclosing.is_empty().then(Vec::new),
            is_guarded: self.frame.is_guarded || self.frame.attempt.failure.is_some(),
        };
        self.functions.extend(def.map(|def| (def, closure.clone())));
        if !self.frame.is_quiet {
            self.frame.pending.push(closure);
        }
        if let Some(def) = def {
            self.note_standing(code, def);
        }
        let value = self.decorated(&code.decorators).or_else(|| {
            let item = self.api.callables().item(&Entity::Def(def?));
            // In its class's body, a property is not yet what it gives.
            item.function()?;
            Some(Value::new(self.kind_of(&item, false, &[]), code.name.clone()))
        });
        self.bind(&code.name, value.unwrap_or_default());
    }

    /// Who may call a function besides the client's own code.
    fn note_standing(&mut self, code: &FunctionStatement, def: Def) {
        let class = self.frame.class.as_ref().filter(|_| self.frame.is_in_class_body);
        let is_inherited = |class: &Class| {
            let classes = self.api.classes();
            let info = classes.info(&class.of);
            let mut bases = info.ancestors().filter(|base| self.is_library_class(base));
            bases.any(|base| classes.own_members(base).contains_key(&code.name))
        };
        let module = self.api.module(self.frame.module);
        let is_listed = || {
            self.api.names().all_of(self.frame.module).is_some_and(|all| all.contains(&code.name))
        };
        let is_offered =
            !is_private(&code.name) && (class.is_some() || module.is_package || is_listed());
        if class.is_some_and(is_inherited) && !is_special(&code.name) {
            self.trace.reach.overrides.insert(def);
        } else if !is_offered && (code.decorators.is_empty() || is_private(&code.name)) {
            self.trace.reach.internal.insert(Unit::Function(def));
        }
    }

    /// Gives what it returns.
    pub(super) fn run_function(&mut self, closure: &Closure<'a>, is_quiet: bool) -> Value<'a> {
        let mut enclosing = closure.enclosing.clone().unwrap_or_default();
        // That there is one at all tells a function from a module.
        enclosing.push(Rc::default());
        let frame = Frame {
            module: closure.module,
            file: closure.file,
            function: closure.def,
            class: closure.class.clone(),
            enclosing,
            is_guarded: closure.is_guarded && !is_quiet,
            is_quiet,
            ..Frame::default()
        };
        let outer = std::mem::replace(&mut self.frame, frame);
        let (locals, _) = self.in_layer(|walk| {
            walk.bind_parameters(closure);
            with_stack(|| {
                walk.block(closure.code.routine.get().map_or(&[], |routine| &routine.body))
            })
        });
        let mut done = std::mem::replace(&mut self.frame, outer);
        done.enclosing.push(Rc::new(locals));
        for mut inner in done.pending {
            inner.enclosing.get_or_insert_with(|| done.enclosing.clone());
            self.frame.pending.push(inner);
        }
        done.result.unwrap_or_default()
    }

    fn bind_parameters(&mut self, closure: &Closure<'a>) {
        let code = closure.code;
        let is_marked = |name| code.decorators.iter().any(|term| last_name(term) == Some(name));
        for (parameter, position) in
            code.routine.get().into_iter().flat_map(|own| &own.parameters).zip(0..)
        {
            let is_receiver = position == 0 && closure.is_method && !is_marked("staticmethod");
            let value = match (&parameter.annotation, &closure.class) {
                _ if parameter.kind.is_variadic() => Value::default(),
                (_, Some(class)) if is_receiver => {
                    let instance = self.instance(class.clone().or_subclass());
                    let gets_class = is_marked("classmethod") || parameter.name != "self";
                    match instance.kind {
                        Kind::Instance(class) if gets_class => {
                            Value::new(Kind::Class(class), instance.text)
                        }
                        _ => instance,
                    }
                }
                (Some(annotation), _) => self.annotated(annotation),
                (None, _) if is_receiver => Value::default(),
                // Each parameter takes at least one byte after the name, so no other has this offset.
                (None, _) => {
                    Kind::Untyped(Site { offset: closure.site.offset + position, ..closure.site })
                        .into()
                }
            };
            self.bind(&parameter.name, value);
        }
    }

    /// What the body of a client's function returns.
    pub(super) fn evident_result(&mut self, code: &Callable<'a>) -> Value<'a> {
        let Some((def, closure)) =
            code.def.and_then(|def| Some((def, self.functions.get(&def)?.clone())))
        else {
            return Value::default();
        };
        if !self.results.contains_key(&def) {
            // A function may call itself.
            self.results.insert(def, Value::default());
            let result = self.run_function(&closure, true).or_subclass();
            let says_nothing = matches!(result.kind, Kind::Untyped(_) | Kind::None | Kind::Bool(_))
                && !result.is_chosen;
            self.results.insert(def, if says_nothing { Value::default() } else { result });
        }
        let result = self.results[&def].clone();
        match code.style {
            Style::Plain => result,
            Style::Coroutine => Kind::Awaitable(Rc::new(result)).into(),
            _ => Value::default(),
        }
    }

    pub(super) fn define_class(&mut self, code: &'a ClassStatement) {
        let site = self.site(self.frame.at);
        code.keywords.iter().for_each(|(_, value)| _ = self.value(value));
        let bases: Vec<Value> = code.bases.iter().map(|base| self.value(base)).collect();
        let class = self.class_of(code, site, &bases);
        for base in &bases {
            match &base.kind {
                Kind::Class(base) => self.bases.extend([base.of.clone()]),
                Kind::Function(_) | Kind::Module(_) if self.is_from_library(base) => {
                    let verdict =
                        Verdict::Fails { message: "it is not a class".to_owned(), is_sure: false };
                    self.record(
                        site,
                        Error::Type,
                        Use::new(base.text.clone() + " as a base", Role::Base, verdict)
                            .of([base.text.clone()]),
                    );
                }
                _ => {}
            }
        }
        match (bases.iter().find(|base| self.is_from_library(base)), &class) {
            (Some(base), Some(class)) => self.record_subclass(code, site, base, class),
            (Some(base), None) if !matches!(base.kind, Kind::Function(_) | Kind::Module(_)) => {
                self.record_unfollowed(
                    site,
                    Error::Type,
                    base.text.clone() + " as a base",
                    Role::Base,
                );
            }
            _ => {}
        }
        let outer = (
            std::mem::replace(&mut self.frame.class, class.clone()),
            std::mem::replace(&mut self.frame.is_in_class_body, true),
        );
        let (body, _) = self.in_layer(|walk| walk.block(&code.body));
        (self.frame.class, self.frame.is_in_class_body) = outer;
        self.decorated(&code.decorators);
        let Some(class) = class else { return self.bind(&code.name, Value::default()) };
        for (name, value) in body {
            let is_flag = value.is_chosen || value.tells_the_release();
            if is_flag && class.own.is_none() && !matches!(value.kind, Kind::Function(_)) {
                self.keep(class.of.clone(), &name, value);
            }
        }
        let text = self.library_name_of(&class.of);
        self.bind(&code.name, Value::new(Kind::Class(class), text));
    }

    /// The resolver's class, unless a guard has picked other bases than it sees.
    fn class_of(&self, code: &ClassStatement, site: Site, bases: &[Value<'a>]) -> Option<Class> {
        let def = self
            .definition(&code.name, site)
            .filter(|&def| self.api.binding(def).class().is_some());
        let resolved = def.map(ClassRef::Project).filter(|class| {
            let info = self.api.classes().info(class);
            bases.iter().all(|base| match &base.kind {
                Kind::Class(base) => base.own.is_none() && info.derives_from(&base.of),
                Kind::Varying | Kind::Missing => false,
                _ => true,
            })
        });
        match (resolved, bases) {
            (Some(class), _) => Some(Class::exactly(class)),
            (None, [Value { kind: Kind::Class(base), .. }]) => {
                let inherited = base.own.iter().flat_map(|own| own.iter());
                Some(Class {
                    own: Some(defined_in(code).chain(inherited.cloned()).collect()),
                    ..base.clone()
                })
            }
            _ => None,
        }
    }

    fn record_subclass(
        &mut self,
        code: &ClassStatement,
        site: Site,
        base: &Value<'a>,
        class: &Class,
    ) {
        let classes = self.api.classes();
        let library = self.library_classes_of(&class.of);
        let mut paths: Vec<Name> =
            library.iter().map(|&def| self.api.qualified_name(def).into()).collect();
        for name in defined_in(code).filter(|name| name != "__init__") {
            paths.extend(self.paths_of(&class.of, &name));
        }
        let mut one =
            Use::new(base.text.clone() + " as a base", Role::Base, Verdict::Works).of(paths);
        // Only a type checker enforces it.
        let is_final =
            library.first().is_some_and(|&def| classes.info(&ClassRef::Project(def)).is_final);
        one.warn_if(is_final, || "the class is marked as final".to_owned());
        self.record(site, Error::Type, one);
        self.subclasses.push((class.clone(), (self.frame.file, site)));
    }

    /// A subclass that leaves a method abstract is at fault only if nothing derives from it.
    pub(super) fn judge_subclasses(&mut self) {
        let classes = self.api.classes();
        for (class, place) in std::mem::take(&mut self.subclasses) {
            let is_a_base = class.own.is_none() && self.bases.contains(&class.of);
            if is_a_base || !classes.info(&class.of).enforces_abstract {
                continue;
            }
            let open = classes.abstract_names(&class.of);
            let mut open = open.iter().filter(|name| !class.defines(name)).peekable();
            let first = open.peek().map(|name| format!("the subclass must define `{name}`"));
            let is_librarys = |name: &Name| {
                classes
                    .member(&class.of, name)
                    .is_some_and(|member| self.is_library_class(&member.owner))
            };
            if let Some(message) = first.filter(|_| open.all(is_librarys))
                && let Some(one) = self.trace.uses.get_mut(&place)
            {
                one.verdict = Verdict::Fails { message, is_sure: false };
            }
        }
    }
}

/// The attributes that the body and the methods of a class define.
fn defined_in(class: &ClassStatement) -> impl Iterator<Item = Name> {
    syntax::stored_attributes(&class.body).into_iter().chain(syntax::members(&class.body))
}
