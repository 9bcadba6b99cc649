//! Follows a client's code against one release, in the order in which Python would run it.
//!
//! The resolver answers for modules, classes and signatures, of both projects alike. This adds what
//! it leaves out: the bodies of functions, and which way each guard goes with this release.

mod attempts;
mod calls;
mod definitions;
mod expressions;
mod flow;
mod imports;
mod likeness;
mod members;
mod python;
mod scopes;
pub mod syntax;
mod typed;
mod value;
mod versions;

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Client;
use super::loading::Loading;
use super::reach::Unit;
use super::trace::{Error, Place, Role, Site, Trace, Use, Verdict};
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::program::Offset;
use crate::model::types::{ClassRef, Def};
use crate::policy::versions::Version;
use crate::resolve::{Api, ModuleId};
use crate::store::revision::module_of;
use definitions::Closure;
use scopes::{Frame, Scope, Tried};
use value::{Class, Kind, Value};

struct Walk<'w, 'a> {
    client: &'a Client,
    api: &'w Api<'a>,
    loading: &'w Loading,
    /// The library's distribution and top-level packages, each spelled as a module.
    library_names: Vec<String>,
    version: Option<&'w Version>,
    /// For each attribute, the library's classes that define it.
    definers: OnceCell<FxHashMap<&'a str, Vec<Def>>>,
    frame: Frame<'a>,
    /// Of each module that has begun to run.
    globals: FxHashMap<ModuleId, Scope<'a>>,
    /// How the top of each has gone.
    runs: FxHashMap<ModuleId, Tried>,
    stars: FxHashMap<ModuleId, Vec<ModuleId>>,
    /// What the client's classes keep in attributes.
    attributes: FxHashMap<(ClassRef, Name), Value<'a>>,
    functions: FxHashMap<Def, Closure<'a>>,
    results: FxHashMap<Def, Value<'a>>,
    /// The client's classes that derive from the library's, and those that others derive from.
    subclasses: Vec<(Class, Place)>,
    bases: FxHashSet<ClassRef>,
    untyped: likeness::Untyped,
    trace: Trace,
}

/// `library` is the name of its distribution, if that is known.
pub fn follow<'a>(
    client: &'a Client,
    api: &Api<'a>,
    loading: &Loading,
    library: Option<&str>,
    version: Option<&Version>,
) -> Trace {
    let tops =
        api.files.modules().filter(|(_, module)| module.is_checked() && !module.name.contains('.'));
    let names = tops.map(|(_, module)| module.name.as_str()).chain(library);
    let mut walk = Walk {
        client,
        api,
        loading,
        library_names: names.map(crate::project::module_name).collect(),
        version,
        definers: Default::default(),
        frame: Frame::default(),
        globals: Default::default(),
        runs: Default::default(),
        stars: Default::default(),
        attributes: Default::default(),
        functions: Default::default(),
        results: Default::default(),
        subclasses: Vec::new(),
        bases: Default::default(),
        untyped: Default::default(),
        trace: Trace::default(),
    };
    for file in client.files.iter().filter(|file| file.is_checked) {
        if let Some(module) = api.module_named(&file.module) {
            walk.run_module(module);
        }
    }
    // Functions run once all modules have, and may import more.
    while !walk.frame.pending.is_empty() {
        for closure in std::mem::take(&mut walk.frame.pending) {
            walk.run_function(&closure, false);
        }
    }
    walk.judge_subclasses();
    walk.find_likenesses();
    walk.trace
}

impl<'a> Walk<'_, 'a> {
    fn is_library(&self, module: ModuleId) -> bool {
        let module = self.api.module(module);
        let is_only_a_namespace = module.any_file().is_none() && module.is_excluded;
        !module.is_client && !module.is_dependency && !is_only_a_namespace
    }

    /// Of a position in the file that is being followed.
    fn site(&self, offset: Offset) -> Site {
        let script = self.client.program(self.frame.file).as_ref();
        Site { line: script.map_or(0, |script| script.line_of(offset)), offset }
    }

    /// Of an expression that has a position, or else of the statement.
    fn site_of(&self, expr: &Expr) -> Site {
        self.site(if let Expr::At(at, _) = expr { *at } else { self.frame.at })
    }

    fn is_in_library(&self, def: Def) -> bool {
        self.is_library(module_of(def.file))
    }

    fn is_library_class(&self, class: &ClassRef) -> bool {
        class.def().is_some_and(|def| self.is_in_library(def))
    }

    /// The library's classes that it is or derives from, from the nearest on.
    fn library_classes_of(&self, class: &ClassRef) -> Vec<Def> {
        let info = self.api.classes().info(class);
        let lineage = std::iter::once(class).chain(info.ancestors());
        lineage.filter_map(ClassRef::def).filter(|&def| self.is_in_library(def)).collect()
    }

    fn derives_from_library(&self, class: &ClassRef) -> bool {
        self.is_library_class(class)
            || self.api.classes().info(class).ancestors().any(|base| self.is_library_class(base))
    }

    fn is_from_library(&self, value: &Value) -> bool {
        match &value.kind {
            Kind::Module(module) => self.is_library(*module),
            Kind::Class(class) | Kind::Instance(class) => self.derives_from_library(&class.of),
            Kind::Function(function) => function.is_library,
            Kind::Awaitable(inner) | Kind::Context(inner) => self.is_from_library(inner),
            Kind::Typed(_) | Kind::Opaque | Kind::Varying => true,
            _ => false,
        }
    }

    /// Notes a use, which would fail with `error`.
    fn record(&mut self, site: Site, error: Error, one: Use) {
        let frame = &mut self.frame;
        let is_forgiven = frame.forgiven.contains(&error);
        if !matches!(one.verdict, Verdict::Elsewhere) {
            frame.attempt.has_use = true;
        }
        let is_guarded = frame.is_guarded || is_forgiven || frame.attempt.failure.is_some();
        if !is_guarded && matches!(one.verdict, Verdict::Fails { is_sure: true, .. }) {
            frame.raised.get_or_insert(error);
        }
        if is_forgiven && !frame.is_guarded {
            match one.verdict {
                Verdict::Fails { .. } => _ = frame.attempt.failure.get_or_insert(error),
                Verdict::Unfollowed => frame.attempt.is_undecided = true,
                Verdict::Works | Verdict::Elsewhere => {}
            }
        }
        if !frame.is_quiet && self.client.files[frame.file].is_checked {
            let one = Use { is_guarded, within: frame.within(), ..one };
            self.trace.uses.insert((frame.file, site), one);
        }
    }

    fn record_unfollowed(&mut self, site: Site, error: Error, text: Name, role: Role) -> Value<'a> {
        self.record(site, error, Use::new(text.clone(), role, Verdict::Unfollowed));
        Value::new(Kind::Opaque, text)
    }

    /// Notes that this code calls a function of the client, or imports one of its modules.
    fn note_caller(&mut self, unit: Unit, is_guarded: bool) {
        let within = self.frame.within();
        let is_itself = unit == Unit::Module(within.module)
            || Some(unit) == within.function.map(Unit::Function);
        if !self.frame.is_quiet && !is_itself && self.client.files[self.frame.file].is_checked {
            let callers = self.trace.reach.callers.entry(unit).or_default();
            callers.extend((!is_guarded).then_some(within));
        }
    }
}
