//! The one answer to "is this deprecated, and for which calls?"
//!
//! Something is deprecated if using it is sure to warn so, or if it is marked: by a decorator, by a
//! directive in its docstring, or as one of zvic's own aliases. A parameter is deprecated if a call
//! warns with any argument for it, and does not without:
//!
//! ```python
//! def total(items, start=None):
//!     if start is not None:                    # deprecates `start`
//!         warnings.warn("...", DeprecationWarning)
//!     if isinstance(items, GeneratorType):     # only some values get here, so `items` stays
//!         warnings.warn("...", DeprecationWarning)
//! ```

use super::classes::members::Member;
use super::item::{Callable, Item};
use super::known::guesses;
use super::names::Time;
use super::{Api, Edition, ModuleId};
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::program::Action;
use crate::model::summary::Notice;
use crate::model::types::{ClassRef, Def};
use crate::store::FileId;
use crate::store::memo::Memo;

/// A warning is looked for through so many helpers.
const MAX_HELPERS: u32 = 2;

part!(Deprecations, deprecations: State);

#[derive(Default)]
pub(super) struct State {
    functions: Memo<Def, bool>,
    modules: Memo<ModuleId, bool>,
}

impl<'a> Deprecations<'a> {
    /// A class is deprecated too if its own constructor is.
    pub fn covers(&self, item: &Item<'a>) -> bool {
        match item {
            Item::Module(module) => self.covers_module(*module),
            Item::Class(class) => self.covers_class(class),
            Item::Value(value) => value.def.is_some_and(|def| self.is_noticed(def)),
            other => other.code().is_some_and(|code| self.covers_code(code)),
        }
    }

    /// By its own name, or as what it stands for.
    pub fn covers_member(&self, member: &Member<'a>, name: &str) -> bool {
        let notice = member.owner.def().and_then(|class| self.notice(class, Some(name)));
        member.def.is_some_and(|def| self.names().is_deprecated_alias(def))
            || notice.is_some_and(|notice| notice.is_deprecated)
            || self.covers(&member.item)
    }

    pub fn covers_module(&self, module: ModuleId) -> bool {
        let Some(file) = self.files.main_file(module) else { return false };
        let is_deprecated = || {
            self.notice_in(file, "").is_some_and(|notice| notice.is_deprecated)
                || self.warns_on_import(file)
        };
        self.state().modules.get(&module, is_deprecated) == Some(true)
    }

    /// Whether a module is there only for things that are deprecated.
    pub fn covers_all_in(&self, module: ModuleId) -> bool {
        let exports = self.names().exports(module);
        let is_deprecated = |export: &super::names::exports::Export| {
            self.names().serves_deprecated(module, &export.name)
                || self.covers(&self.callables().item(&export.entity))
        };
        !self.module(module).is_package && !exports.is_empty() && exports.iter().all(is_deprecated)
    }

    /// The parameters and keywords that callers are to stop passing.
    pub fn parameters(&self, function: &Callable<'a>) -> Vec<Name> {
        let Some((def, code)) =
            function.def.and_then(|def| Some((def, self.binding(def).function()?)))
        else {
            return Vec::new();
        };

        // A class's docstring speaks for its constructor.
        let class = self.owner(def).filter(|_| self.binding(def).name == "__init__");
        let notices = [Some(def), class]
            .into_iter()
            .flatten()
            .filter_map(|def| self.written_notice(def, None));
        let is_optional = |name: &&Name| {
            let own = code.parameters.iter().find(|own| own.name == **name);
            own.is_none_or(|own| own.default.is_some() || own.kind.is_variadic())
        };
        let mut found: Vec<Name> =
            notices.flat_map(|own| &own.parameters).filter(is_optional).cloned().collect();

        let read = function.handling.iter().flat_map(|handling| &handling.read);
        let keywords: Vec<Name> =
            read.chain(function.aliases.iter().map(|own| &own.keyword)).cloned().collect();
        let warning = self.running().arguments_that_warn(def, &keywords);

        // A decorator names the successor too, so its name counts only where its code tells nothing.
        if warning.is_empty() {
            let is_named = |name: &&Name| {
                code.decorators.iter().any(|decorator| names_parameter(decorator, name))
            };
            found.extend(
                code.parameters
                    .iter()
                    .map(|own| &own.name)
                    .filter(is_optional)
                    .filter(is_named)
                    .cloned(),
            );
        }
        found.extend(warning);
        found
    }

    fn covers_class(&self, class: &ClassRef) -> bool {
        let is_deprecated = |name| {
            let constructor = class.def().and_then(|class| self.names().own_binding(class, name));
            let item = constructor.map(|def| self.callables().defined_item(def));
            item.is_some_and(|item| item.code().is_some_and(|code| self.warns(code)))
        };
        self.classes().info(class).deprecated
            || class.def().is_some_and(|def| self.is_noticed(def))
            || is_deprecated("__init__")
            || is_deprecated("__new__")
    }

    fn covers_code(&self, function: &Callable<'a>) -> bool {
        self.warns(function) || function.def.is_some_and(|def| self.is_noticed(def))
    }

    /// By a decorator, or by its own body.
    fn warns(&self, function: &Callable<'a>) -> bool {
        let by_body = |def: Def| {
            let evaluate = || self.running().warns_on_every_call(def);
            self.may_warn(def, MAX_HELPERS)
                && self.state().functions.get(&def, evaluate) == Some(true)
        };
        function.deprecated || function.def.is_some_and(by_body)
    }

    /// Spares nearly every function the evaluation of its body.
    fn may_warn(&self, def: Def, helpers: u32) -> bool {
        let Some(function) = self.binding(def).function() else { return false };
        let is_in_helper = || {
            self.raises().called_as_statements(def).any(|helper| self.may_warn(helper, helpers - 1))
        };
        function.body.may_warn || (helpers > 0 && is_in_helper())
    }

    fn warns_on_import(&self, file: FileId) -> bool {
        let site = self.def(file, 0, u32::MAX);
        let mut statements =
            self.files.program(file).into_iter().flat_map(|program| &program.statements);
        statements.any(|statement| {
            let Action::Evaluate(call) = &statement.action else { return false };
            let helper =
                || self.names().entity(call.callee(), self.names().end_of(file)?, Time::Call).def();
            let may_warn = call.tail().is_some_and(guesses::may_warn)
                || helper().is_some_and(|helper| self.may_warn(helper, MAX_HELPERS));
            may_warn && self.running().warns_on_import(call, site)
        })
    }

    fn is_noticed(&self, def: Def) -> bool {
        self.notice(def, None).is_some_and(|notice| notice.is_deprecated)
    }

    /// Earlier listings show only what the code itself says.
    fn notice(&self, def: Def, member: Option<&str>) -> Option<&'a Notice> {
        self.written_notice(def, member).filter(|_| self.edition == Edition::Current)
    }

    fn notice_in(&self, file: FileId, name: &str) -> Option<&'a Notice> {
        self.files.summary(file)?.notices.get(name).filter(|_| self.edition == Edition::Current)
    }

    fn written_notice(&self, def: Def, member: Option<&str>) -> Option<&'a Notice> {
        let notices = Some(&self.summary_of(def).notices).filter(|all| !all.is_empty())?;
        let name = self.local_name(def);
        notices.get(&member.map_or(name.clone(), |member| format!("{name}.{member}")))
    }
}

/// `@deprecate_kwarg("old")` or `@deprecated_params(old="1.2")`
fn names_parameter(decorator: &Expr, name: &str) -> bool {
    let is_named = |argument: &Expr| {
        let items = argument.elements().unwrap_or(std::slice::from_ref(argument));
        items.iter().any(|item| item.as_str() == Some(name))
    };
    decorator.tail().is_some_and(guesses::deprecates_parameters)
        && decorator.as_call().is_some_and(|call| {
            let mut keywords = call.keywords.iter();
            call.arguments.iter().any(is_named)
                || keywords.any(|(key, value)| {
                    key == name || (!guesses::names_what_stays(key) && is_named(value))
                })
        })
}
