//! Calls: whether the release takes their arguments, and what they give.

use super::Walk;
use super::expressions::derived_from;
use super::value::{Class, Function, Kind, Value};
use super::versions::Known;
use crate::client::trace::{Error, Passed, Role, Site, Use, Verdict};
use crate::model::expr::{Call, Expr};
use crate::model::signature::{Arguments, Refusal, Shape};
use crate::model::{Name, last_segment};
use crate::resolve::item::{Callable, Item};

/// The arguments of one call.
pub struct Given<'a> {
    pub arguments: Arguments,
    /// As they are written, in the same order.
    pub written: Vec<&'a Expr>,
    /// `*args` or `**kwargs` add more.
    pub unpacks: bool,
    pub site: Site,
}

impl<'a> Walk<'_, 'a> {
    pub(super) fn call(&mut self, call: &'a Call, site: Site) -> Value<'a> {
        let callee = self.value(&call.callee);
        let (starred, mut written): (Vec<&Expr>, Vec<&Expr>) =
            call.arguments.iter().partition(|own| matches!(own, Expr::Starred(_)));
        let (spread, named): (Vec<_>, Vec<_>) =
            call.keywords.iter().partition(|(name, _)| name.is_empty());
        let arguments = Arguments {
            positional: written.len(),
            keywords: named.iter().map(|(name, _)| name.clone()).collect(),
        };
        written.extend(named.into_iter().map(|(_, value)| value));

        let unpacked: Vec<&Expr> =
            starred.into_iter().chain(spread.into_iter().map(|(_, value)| value)).collect();
        let values: Vec<Value> =
            written.iter().chain(&unpacked).map(|term| self.value(term)).collect();
        let given = Given { arguments, written, unpacks: !unpacked.is_empty(), site };
        if let Kind::Outside(dotted) = &callee.kind
            && let Some(result) = self.call_of_python(last_segment(dotted), call, &values, &given)
        {
            return result;
        }
        let result = self.apply(&callee, &given);
        if let Some(version) = self.version_from(call, &callee, &values) {
            return version;
        }
        if self.is_from_library(&callee) {
            return result;
        }
        if let Some(handed) = values.iter().find(|value| is_library_function(value)) {
            self.hand_on(handed, site);
        }
        match Known::of_call(&callee, &values)
            .filter(|_| call.keywords.is_empty() && !given.unpacks)
        {
            Some(known) => derived_from(&[&values[..], &[callee]].concat()).with(known),
            None if matches!(result.kind, Kind::Unknown) => derived_from(&values),
            None => result,
        }
    }

    /// Other code will call it, with arguments that zvic does not see.
    fn hand_on(&mut self, handed: &Value<'a>, site: Site) {
        let Kind::Function(function) = &handed.kind else { return };
        if !self.trace.uses.contains_key(&(self.frame.file, site)) {
            let one = Use::new(handed.text.clone() + "(?)", Role::Call(None), Verdict::Unfollowed);
            self.record(site, Error::Type, one.of(function.paths.iter().cloned()));
        }
    }

    pub(super) fn apply(&mut self, callee: &Value<'a>, given: &Given<'a>) -> Value<'a> {
        let text = callee.then("()");
        let classes = self.api.classes();
        let shown = Name::from(format!("{}{}", callee.text, given.arguments));
        match &callee.kind {
            Kind::Function(function) => {
                self.judge_call(function, given, shown);
                Value { text, ..self.result(function, &given.arguments) }
            }
            Kind::Class(class) => {
                let is_own = ["__init__", "__new__"].iter().any(|name| class.defines(name));
                if !is_own && self.derives_from_library(&class.of) {
                    self.judge_construction(class, given, shown);
                }
                let is_exact = class.is_exact && !classes.delegates_new(&class.of);
                Value::new(Kind::Instance(Class { is_exact, ..class.clone() }), text)
            }
            Kind::Instance(class) if classes.member(&class.of, "__call__").is_some() => {
                let method = self.attribute(callee, &"__call__".into(), given.site);
                // Anything but a function might lead back here.
                let kind = if matches!(method.kind, Kind::Instance(_)) {
                    Kind::Opaque
                } else {
                    method.kind
                };
                self.apply(&Value::new(kind, callee.text.clone()), given)
            }
            Kind::Module(module) if self.is_library(*module) => {
                let verdict = Verdict::fails("a module cannot be called".to_owned());
                self.record(
                    given.site,
                    Error::Type,
                    Use::new(shown, Role::Call(None), verdict).of([callee.text.clone()]),
                );
                Value::new(Kind::Missing, text)
            }
            Kind::Version | Kind::Missing => Value::new(callee.kind.clone(), text),
            _ if self.is_from_library(callee) => {
                let unknown =
                    self.record_unfollowed(given.site, Error::Type, shown, Role::Call(None));
                match &callee.kind {
                    Kind::Typed(of) => self.result_of_type(of, text),
                    _ => Value { text, ..unknown },
                }
            }
            _ => Value::default(),
        }
    }

    fn judge_construction(&mut self, class: &Class, given: &Given<'a>, shown: Name) {
        let Some(code) = self.api.classes().constructor(&class.of) else {
            self.record_unfollowed(given.site, Error::Type, shown, Role::Call(None));
            return;
        };
        let mut paths = self.paths_of(&class.of, "__init__");
        let classes: Vec<Name> =
            paths.iter().filter_map(|path| Some(path.strip_suffix(".__init__")?.into())).collect();
        paths.extend(classes);
        let is_library = code
            .def
            .is_none_or(|def| self.is_in_library(def) || self.api.binding(def).class().is_some());
        let function = Function {
            code,
            class: Some(class.clone()),
            is_unbound: false,
            is_library,
            paths: paths.into(),
        };
        self.judge_call(&function, given, shown);
    }

    /// Whether a function of the client passes its `*args` or `**kwargs` on to the library.
    fn forwards_to_library(&self, code: &Callable<'a>) -> bool {
        self.api.callables().forward_chain(code, true).any(|def| self.is_in_library(def))
    }

    fn judge_call(&mut self, function: &Function<'a>, given: &Given<'a>, shown: Name) {
        let code = &function.code;
        if !function.is_library && !self.forwards_to_library(code) {
            return;
        }
        let mut arguments = given.arguments.clone();
        arguments.positional = arguments.positional.saturating_sub(function.is_unbound.into());
        let is_alias = |keyword: &Name| code.aliases.iter().any(|alias| alias.keyword == *keyword);
        let uses_alias = arguments.keywords.iter().any(is_alias);
        arguments.keywords.retain(|keyword| !is_alias(keyword));
        let signature = self.api.callables().forwarded(code, true).or(code.signature.clone());
        let shapes: Vec<&Shape> = match &signature {
            Some(signature) => vec![&signature.shape],
            None => code.overloads.iter().map(|form| &form.shape).collect(),
        };
        let may_fill = given.unpacks || uses_alias;
        let refusal_of = |shape: &&Shape| {
            shape
                .refuses(&arguments)
                .filter(|refusal| !(may_fill && matches!(refusal, Refusal::Missing(_))))
        };
        let refusals: Option<Vec<Refusal>> = shapes.iter().map(refusal_of).collect();
        let is_for_subclasses = function.class.as_ref().is_some_and(|class| !class.is_exact)
            && self.is_placeholder(code);
        let verdict = match refusals.and_then(|all| all.into_iter().next()) {
            _ if shapes.is_empty() || !code.unseen.is_empty() => Verdict::Unfollowed,
            Some(refusal) => Verdict::Fails {
                message: refusal.to_string(),
                is_sure: function.is_library && !is_for_subclasses,
            },
            None if function.is_library
                && self.api.callables().always_raises(&Item::Function(code.clone())) =>
            {
                Verdict::Unfollowed
            }
            None => Verdict::Works,
        };
        let passed =
            shapes.first().filter(|_| !given.unpacks).map(|shape| Passed::of(shape, &arguments));
        let mut one =
            Use::new(shown, Role::Call(passed), verdict).of(function.paths.iter().cloned());
        let filled =
            shapes.first().map(|shape| Passed::of(shape, &arguments).0).unwrap_or_default();
        one.accepted = self.accepted_constants(code, &filled, given);
        one.warning =
            self.deprecated_argument(code, &[&given.arguments.keywords[..], &filled].concat());
        self.record(given.site, Error::Type, one);
    }

    /// `if legacy: raise ...` refuses an argument, and still takes `legacy=False`.
    fn accepted_constants(
        &self,
        code: &Callable<'a>,
        filled: &[Name],
        given: &Given<'a>,
    ) -> Vec<Name> {
        let (Some(def), Some(handling)) = (code.def, code.handling) else { return Vec::new() };
        // A receiver that the call passes itself has no parameter among these.
        let passed = filled.iter().rev().zip(given.written.iter().rev());
        let is_accepted = |(name, argument): &(&Name, &&'a Expr)| {
            handling.refused.contains(name)
                && argument.is_scalar()
                && !self.api.running().raises_with(def, name, argument)
        };
        passed.filter(is_accepted).map(|(name, _)| name.clone()).collect()
    }

    fn deprecated_argument(&self, code: &Callable<'a>, passed: &[Name]) -> Option<String> {
        let marked = (!passed.is_empty()).then(|| self.api.deprecations().parameters(code))?;
        let name = passed.iter().find(|name| marked.contains(name))?;
        Some(format!("the parameter `{name}` is deprecated"))
    }

    fn is_placeholder(&self, code: &Callable) -> bool {
        let body = code.def.and_then(|def| self.api.binding(def).function()).map(|code| &code.body);
        code.is_abstract || body.is_some_and(|body| body.placeholder)
    }

    fn result(&mut self, function: &Function<'a>, arguments: &Arguments) -> Value<'a> {
        match self.declared_result(function, arguments) {
            None if function.is_library => Kind::Opaque.into(),
            // A `bool` of the client's may be a flag.
            None | Some(Kind::Unknown | Kind::Standard(_)) if !function.is_library => {
                self.evident_result(&function.code)
            }
            declared => declared.unwrap_or_default().into(),
        }
    }
}

fn is_library_function(value: &Value) -> bool {
    matches!(&value.kind, Kind::Function(function) if function.is_library)
}
