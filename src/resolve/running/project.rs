//! The evaluator's host for questions about definitions. It takes names from the resolver.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::evaluate::{
    Arguments, Closure, Code, Contents, Evaluator, Host, Member, Outcome, Value, World,
};
use crate::model::expr::{Container, Expr};
use crate::model::program::{Imports, LazyRoutine, Routine};
use crate::model::signature::Style;
use crate::model::summary::{BindingKind, Import};
use crate::model::types::{ClassRef, Def};
use crate::model::{Name, top_of};
use crate::resolve::known::{self, backports, guesses, stdlib};
use crate::resolve::names::Entity;
use crate::resolve::{Api, ModuleId};
use crate::store::FileId;
use crate::store::revision::{is_stub, module_of, source_of};

/// Definitions are followed through one another this far.
const MAX_DEFINITIONS: u32 = 16;

pub type Probe<'p, 'a> = Evaluator<'a, Project<'p, 'a>>;

pub struct Project<'p, 'a> {
    pub api: &'p Api<'a>,
    /// Tables with items are taken to be as their statements made them. A decorator's options are.
    pub trusts_tables: bool,
    /// `globals()` is worked out, which takes every definition of the module.
    pub lists_globals: bool,
    /// Of the function that is being decorated.
    pub decorated_style: Style,
    /// The `Code::identity` of the function in question, where wrappers are called around it.
    pub subject: Option<usize>,
    /// How many steps a call gets that neither runs the function in question nor is handed it.
    pub steps_for_an_aside: u32,
    /// Only what happens on every way is asked, so calls on the others are not followed.
    pub skips_unsure_calls: bool,
    /// What the code has been seen to do since this was last taken.
    pub seen: Seen<'a>,
    /// The statement that is being evaluated, if it stands outside functions, and how many calls were open then.
    site: Option<(Def, u32)>,
    /// Each definition is one object, however often it is asked for.
    values: FxHashMap<Def, Value<'a>>,
    open_definitions: u32,
}

/// The effects that questions are about.
#[derive(Default)]
pub struct Seen<'a> {
    /// The calls of the definition that is being decorated.
    pub calls_of_decorated: Vec<Arguments<'a>>,
    /// The attributes that are set on that. `None` is one whose name is computed.
    pub set_on_decorated: Vec<Option<Name>>,
    pub raised: Vec<ClassRef>,
    /// There is a warning of deprecation on every way.
    pub warns: bool,
    /// There is some warning on some way.
    pub may_warn: bool,
}

impl<'p, 'a> Project<'p, 'a> {
    pub fn probe(api: &'p Api<'a>, world: World) -> Probe<'p, 'a> {
        let (seen, values) = Default::default();
        let host = Self {
            api,
            trusts_tables: false,
            lists_globals: false,
            decorated_style: Style::Unknown,
            subject: None,
            steps_for_an_aside: super::calls::STEPS_FOR_AN_ASIDE,
            skips_unsure_calls: false,
            seen,
            site: None,
            values,
            open_definitions: 0,
        };
        Evaluator::new(host, world)
    }
}

impl<'p, 'a> Host<'a> for Project<'p, 'a> {
    fn routine(&self, module: ModuleId, lazy: &'a LazyRoutine) -> Option<&'a Routine> {
        self.api.files.routine(source_of(module), lazy)
    }

    fn global(probe: &mut Probe<'p, 'a>, name: &str) -> Outcome<Value<'a>> {
        let (api, module) = (probe.host.api, probe.module());
        if name == "__name__" {
            return Ok(Value::text(&api.module(module).name));
        }

        let is_in_call = probe.host.site.is_some_and(|(_, depth)| probe.depth() > depth);
        let site =
            probe.host.site.map(|(site, _)| site).filter(|site| module_of(site.file) == module);
        let Some(file) = site.map(|site| site.file).or_else(|| api.files.main_file(module)) else {
            return Ok(Value::Unknown);
        };
        // A class's body sees the names that it has bound so far, then those of the module.
        let places = std::iter::successors(site, |&inner| api.owner(inner));
        let places =
            places.filter(|place| (Some(*place) == site && !is_in_call) || place.scope == 0);
        let found =
            places.chain([api.def(file, 0, u32::MAX)]).find_map(|place| probe.before(name, place));

        probe.risks.may_raise |= found.is_none() && !stdlib::is_builtin(name);
        // `from numpy import *` hides `sum` and `any`, but nobody hides `DeprecationWarning`.
        let may_be_hidden = || {
            name.starts_with(char::is_lowercase) && api.names().star_names(file).unseen.is_some()
        };
        let is_builtin = || stdlib::is_builtin(name) && !may_be_hidden();
        Ok(found
            .or_else(|| is_builtin().then(|| Value::Outside(Name::from("builtins.") + name)))
            .unwrap_or_default())
    }

    fn load(probe: &mut Probe<'p, 'a>, imports: &Imports, top: bool) -> Outcome<Value<'a>> {
        let module = if top { top_of(&imports.module).into() } else { imports.module.clone() };
        let import = Import { level: imports.level, module, name: None, explicit: false };
        probe.risks.may_lack_module |= !stdlib::knows(&imports.module);
        Ok(probe.imported(&import, source_of(probe.module())))
    }

    fn in_module(probe: &mut Probe<'p, 'a>, module: ModuleId, name: &str) -> Outcome<Value<'a>> {
        let found = probe.of_module(module, name);
        probe.risks.may_raise |= found.is_none();
        Ok(found.unwrap_or_default())
    }

    fn in_class(probe: &mut Probe<'p, 'a>, class: Def, name: &str) -> Member<'a> {
        let api = probe.host.api;
        let info = api.classes().info(&ClassRef::Project(class));
        let has_own_metaclass = info
            .metaclass
            .as_ref()
            .is_some_and(|own| !matches!(own, ClassRef::Standard("abc.ABCMeta")));
        let is_set_later = info.decorated_with.iter().any(|(member, _)| member == name);
        if has_own_metaclass || is_set_later || info.unseen_maker.is_some() {
            return Member::Unknown;
        }

        match api.classes().member(&ClassRef::Project(class), name) {
            Some(member) if member.owner == ClassRef::OBJECT && info.unseen_base.is_none() => {
                Member::Absent
            }
            None if info.unseen_base.is_none() => Member::Absent,
            Some(member)
                if !member.generated
                    && !api.classes().may_be_hidden(&ClassRef::Project(class), &member.owner) =>
            {
                match api.names().class_binding(class, name) {
                    // Any code may assign to a variable of a class.
                    Some(def)
                        if api.binding(def).variable().is_none()
                            && !api.names().is_conditional(def) =>
                    {
                        Member::Found(probe.defined(def))
                    }
                    None if member.def.is_none_or(|def| api.binding(def).class().is_some())
                        && member.owner.def().is_some() =>
                    {
                        Member::Absent
                    }
                    _ => Member::Unknown,
                }
            }
            _ => Member::Unknown,
        }
    }

    fn call(
        probe: &mut Probe<'p, 'a>,
        callee: &Value<'a>,
        arguments: &Arguments<'a>,
    ) -> Option<Outcome<Value<'a>>> {
        probe.answer_call(callee, arguments)
    }

    fn note_raise(probe: &mut Probe<'p, 'a>, class: &Value<'a>) {
        let class = probe.host.class_of(class);
        probe.host.seen.raised.extend(class);
    }

    fn note_write_to_decorated(probe: &mut Probe<'p, 'a>, name: Option<&str>) {
        probe.host.seen.set_on_decorated.push(name.map(Name::from));
    }
}

impl Project<'_, '_> {
    pub fn class_of(&self, class: &Value) -> Option<ClassRef> {
        match class {
            Value::HostClass(def) => Some(ClassRef::Project(*def)),
            Value::Outside(dotted)
                if stdlib::class(dotted).is_some() || guesses::names_a_type(dotted) =>
            {
                self.api.names().class_of(&Entity::External(dotted.clone()))
            }
            _ => None,
        }
    }
}

impl<'a> Probe<'_, 'a> {
    /// Evaluates what stands just before the statement `site`, or in it. What raises is unknown.
    pub fn evaluate_before(&mut self, expr: &'a Expr, site: Def) -> Value<'a> {
        let outer = self.host.site.replace((site, self.depth()));
        let value = self.evaluate_in(module_of(site.file), Vec::new(), expr);
        self.host.site = outer;
        value.unwrap_or_default()
    }

    /// What a name holds before a statement of its scope. `None` if nothing has bound it.
    fn before(&mut self, name: &str, site: Def) -> Option<Value<'a>> {
        let (api, names) = (self.host.api, self.host.api.names());
        let summary = api.files.summary(site.file)?;
        let in_force = names.in_force(name, site, self.world);

        let position = in_force.bindings.first().map_or(0, |index| index + 1);
        let starred =
            (site.scope == 0).then(|| names.through_stars(site.file, name, position, false));
        if let Some(entity) = starred.flatten() {
            return Some(self.of_entity(&entity));
        }

        let is_declared_global = summary.startup.globals.iter().any(|own| own == name);
        let values = in_force.bindings.iter().map(|&index| {
            let def = Def { index, ..site };
            match api.binding(def).variable() {
                Some(_) if is_declared_global => Value::Unknown,
                Some(_) if summary.is_dynamic() => self.flag_of_the_world(def),
                _ => self.defined(def),
            }
        });
        let value = values.reduce(Value::either)?;

        // Where it is not bound, the name is a builtin's, or in a class the module's.
        let has_other_meaning = stdlib::is_builtin(name) || site.scope != 0;
        self.risks.may_raise |= !in_force.is_certain;
        Some(if !in_force.is_certain && has_other_meaning {
            value.either(Value::Unknown)
        } else {
            value
        })
    }

    /// Unseen code may rebind any variable of its module, but leaves one like this alone:
    /// `PY2 = sys.version_info[0] == 2`.
    fn flag_of_the_world(&mut self, def: Def) -> Value<'a> {
        let had_asked_world = std::mem::take(&mut self.has_asked_world);
        let found = self.defined(def);

        let is_flag = self.has_asked_world && matches!(found, Value::Bool(_));
        self.has_asked_world = had_asked_world || is_flag;
        if is_flag { found } else { Value::Unknown }
    }

    /// As the module's statements leave them. Those that Python adds itself are missing.
    pub(super) fn all_globals(&mut self) -> Value<'a> {
        let (api, module) = (self.host.api, self.module());
        let Some(summary) =
            api.files.summary(source_of(module)).filter(|_| api.names().why_open(module).is_none())
        else {
            return Value::Unknown;
        };

        let starred = api.names().star_names(source_of(module));
        let mut names: Vec<&Name> =
            summary.scopes[0].names.keys().chain(starred.names.keys()).collect();
        names.sort_unstable();
        names.dedup();

        let mut entries = Contents::default();
        for name in names {
            if let Some(value) = self.of_module(module, name) {
                entries.add_new(Value::Text(name.clone()), value);
            }
        }
        self.collection(Container::Dict, entries)
    }

    pub fn of_module(&mut self, module: ModuleId, name: &str) -> Option<Value<'a>> {
        let api = self.host.api;
        let bound = api
            .files
            .main_file(module)
            .and_then(|file| self.before(name, api.def(file, 0, u32::MAX)));
        bound
            .or_else(|| api.names().submodule(module, name).map(Value::Module))
            .or_else(|| Some(self.of_entity(&api.names().served_entity(module, name)?)))
    }

    /// What a star import or a module's `__getattr__` gives.
    fn of_entity(&mut self, entity: &Entity) -> Value<'a> {
        match entity {
            // Which of its bindings is in force depends on the world.
            Entity::Def(def) if def.scope == 0 => {
                let name = &self.host.api.binding(*def).name;
                self.within_limit(|own| {
                    own.of_module(module_of(def.file), name).unwrap_or_default()
                })
            }
            Entity::Module(module) => Value::Module(*module),
            Entity::External(dotted) => self.outside(dotted.clone()).unwrap_or_default(),
            _ => Value::Unknown,
        }
    }

    fn within_limit(&mut self, work: impl FnOnce(&mut Self) -> Value<'a>) -> Value<'a> {
        if self.host.open_definitions >= MAX_DEFINITIONS {
            return Value::Unknown;
        }
        self.host.open_definitions += 1;
        let value = work(self);
        self.host.open_definitions -= 1;
        value
    }

    /// What one statement binds.
    pub fn defined(&mut self, def: Def) -> Value<'a> {
        if let Some(value) = self.host.values.get(&def) {
            return value.clone();
        }

        // It ran on import, so its effects are not those of the code in question.
        self.host.values.insert(def, Value::Unknown);
        let (seen, risks) = (std::mem::take(&mut self.host.seen), self.risks);
        let value = self.within_limit(|own| own.define(def));
        (self.host.seen, self.risks) = (seen, risks);

        // A sentinel is at least the same object each time.
        let value = match value {
            Value::Unknown => Value::made(Value::Unknown, Arguments::default()),
            known => known,
        };
        self.host.values.insert(def, value.clone());
        value
    }

    fn define(&mut self, def: Def) -> Value<'a> {
        match &self.host.api.binding(def).kind {
            BindingKind::Class(_) => Value::HostClass(def),
            BindingKind::Import(import) => self.imported(import, def.file),
            BindingKind::Function(_) if is_stub(def.file) => Value::Unknown,
            BindingKind::Function(function) => {
                let mut value = self.undecorated(def);
                for decorator in function.decorators.iter().rev() {
                    let decorator = self.evaluate_before(decorator, def);
                    value = self.call(&decorator, Arguments::of([value])).unwrap_or_default();
                }
                value
            }
            BindingKind::Variable(variable) => {
                let Some(written) = &variable.value else { return Value::Unknown };
                let value = self.evaluate_before(written, def);
                // An empty one is there to be filled. Only for `__all__` is that followed.
                let is_filled = value.truth() != Some(false) || self.host.lists_globals;
                let is_trusted = self.host.trusts_tables && !variable.mutated && is_filled;
                if !is_trusted {
                    value.expose();
                }
                value
            }
        }
    }

    /// A function as its `def` statement makes it.
    pub fn undecorated(&mut self, def: Def) -> Value<'a> {
        let binding = self.host.api.binding(def);
        let Some(function) = binding.function().filter(|_| !is_stub(def.file)) else {
            return Value::Unknown;
        };

        let mut defaults = Vec::new();
        for parameter in &function.parameters {
            if let Some(default) = parameter.default.as_deref().filter(|own| !own.is_scalar()) {
                // Earlier calls may have changed it.
                let default = self.evaluate_before(default, def);
                default.expose();
                defaults.push((parameter.name.as_str(), default));
            }
        }

        let (name, code, module) =
            (&binding.name, Code::Def(&function.routine.0), module_of(def.file));
        let (enclosing, class_body) = Default::default();
        Value::Function(Rc::new(Closure { name, code, module, enclosing, class_body, defaults }))
    }

    fn imported(&mut self, import: &Import, file: FileId) -> Value<'a> {
        let api = self.host.api;
        let source = api.names().imported_module(import, file);
        let dotted =
            import.name.as_ref().map_or(source.clone(), |name| source.clone() + "." + name);

        match (api.importable(&source), &import.name) {
            _ if known::function_behind(&dotted).is_some() => Value::Outside(dotted),
            (Some(module), None) => Value::Module(module),
            (Some(module), Some(name)) => {
                let own_submodule =
                    api.names().submodule(module, name).filter(|_| module == module_of(file));
                own_submodule
                    .map(Value::Module)
                    .or_else(|| self.of_module(module, name))
                    .unwrap_or_default()
            }
            (None, _) if api.is_gap(&source) => Value::Unknown,
            (None, _) => self.outside(backports::standard_name(&dotted)).unwrap_or_default(),
        }
    }
}
