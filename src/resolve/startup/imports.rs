//! The three import statements.

use rustc_hash::FxHashSet;

use super::globals::Star;
use super::machine::{Machine, Outcome, Status};
use crate::evaluate::Value;
use crate::model::expr::Expr;
use crate::model::program::{Action, Imports, Offset, all_statements};
use crate::model::startup::{Fault, Installed};
use crate::model::{Name, is_private, last_segment, prefixes, top_of};
use crate::project::layout::Module;
use crate::project::metadata::Metadata;
use crate::resolve::known::{self, guesses, stdlib, versions};
use crate::resolve::{Api, ModuleId};
use crate::store::revision::source_of;

impl<'a> Machine<'_, 'a> {
    /// `None` if it leads out of the top-level package, as in a file that is compared alone.
    pub(super) fn absolute(&self, source: &Imports, importer: ModuleId) -> Option<Name> {
        if source.level == 0 {
            return Some(source.module.clone());
        }
        let importer = self.host.installation.api.module(importer);
        let steps_up = source.level as usize - usize::from(importer.is_package);
        let package = Name::from(prefixes(&importer.name).nth_back(steps_up)?);
        Some(if source.module.is_empty() { package } else { package + "." + &source.module })
    }

    /// With `top`, gives the package that `import a.b` binds.
    pub(super) fn import_module(&mut self, imports: &Imports, top: bool) -> Outcome<Value<'a>> {
        let importer = self.module();
        let Some(dotted) = self.absolute(imports, importer) else { return Ok(self.optional()) };

        Ok(match self.find(&dotted, importer)? {
            Value::Outside(_) if top => Value::Outside(top_of(&dotted).into()),
            Value::Module(_) if top => {
                let top = self.host.installation.api.module_named(top_of(&dotted));
                top.map_or(Value::Unknown, Value::Module)
            }
            // A package that has a part from elsewhere has attributes that zvic does not know.
            found => found,
        })
    }

    pub(super) fn import_name(&mut self, owner: &Value<'a>, name: &str) -> Outcome<Value<'a>> {
        let taken = match owner {
            &Value::Module(module) => {
                // Nearly every name is simply there.
                let own = self.own(module, name)?;
                match (own, self.submodule(module, name)) {
                    (own, Some(inner)) if stands_for(own.as_ref(), inner) => {
                        return self.load_module(inner).map(|()| Value::Module(inner));
                    }
                    (Some(own), _) => return Ok(own),
                    (None, _) => {
                        self.module_attribute(module, name).inspect(|_| _ = self.optional())
                    }
                }
            }
            Value::Outside(module) => {
                let dotted = module.clone() + "." + name;
                let is_known =
                    stdlib::exported(module).is_some_and(|mut all| all.any(|own| own == name));
                // An older Python may lack it, where the project does not say which it needs.
                self.risks.may_lack_name |= !is_known;
                self.standard(dotted)
            }
            // A library such as `six.moves` hands on a standard module under its own name.
            _ if versions::is_windows_only(name) => return self.standard(name.into()),
            _ => Ok(Value::Unknown),
        };
        taken.map_err(|failure| failure.raised_as("ImportError"))
    }

    pub(super) fn import_star(&mut self, source: &Value<'a>) -> Outcome {
        let importer = self.module();
        match source {
            Value::Module(source) => return self.take_all(*source, importer),
            Value::Outside(module) if let Some(names) = stdlib::exported(module) => {
                names.for_each(|name| self.bind(name, Value::Unknown));
                // Other versions and platforms have other names.
                self.state(importer).is_open |= !self.is_sure();
            }
            _ => self.open(importer),
        }
        Ok(())
    }

    fn take_all(&mut self, source: ModuleId, importer: ModuleId) -> Outcome {
        self.host.has_order_mattered |= self.is_running(source);
        let listed = self.listed(source);
        for name in listed.iter().flat_map(|listed| &listed.sure) {
            let value = self.take_listed(source, name).map_err(|mut failure| {
                if failure.frames.is_empty() {
                    failure.frames.push((source, self.listed_at(source, name)));
                }
                failure
            })?;
            self.bind(name, value);
        }

        let is_computed = self.summary(source).is_some_and(|summary| summary.computed_all);
        let is_vague = listed.as_ref().is_some_and(|listed| listed.may_have_others || is_computed);
        if listed.is_some() && !is_vague {
            return Ok(());
        }

        let serves = is_vague && self.own(source, "__getattr__")?.is_some();
        if serves || self.is_open(source) {
            self.open(importer);
        }
        self.add_star(Star { source, is_vague, is_possible: !self.is_sure() }, importer)
    }

    fn add_star(&mut self, star: Star, importer: ModuleId) -> Outcome {
        let names_of =
            |module| self.globals(module).map(|globals| globals.names()).unwrap_or_default();

        // It hides what the importer has bound. Of a module that still runs, it brings what is there now.
        let (mut at_once, is_unfinished) = (names_of(importer), self.is_running(star.source));
        at_once.extend(if is_unfinished { names_of(star.source) } else { Vec::new() });
        for name in at_once {
            if let Some(value) = self.brought_by(star, &name, &mut FxHashSet::default())? {
                self.bind(&name, value);
            }
        }

        let later = if is_unfinished { self.state(star.source).stars.clone() } else { vec![star] };
        self.state(importer).stars.extend(later);
        Ok(())
    }

    pub(super) fn take_listed(&mut self, module: ModuleId, name: &str) -> Outcome<Value<'a>> {
        if let Some(inner) = self.submodule(module, name)
            && stands_for(self.own(module, name)?.as_ref(), inner)
        {
            self.load_module(inner)?;
            if !self.is_running(inner) {
                return Ok(Value::Module(inner));
            }
        }
        self.module_attribute(module, name).or_else(|failure| match failure.fault {
            Fault::NoName(dotted) => self.fail(Fault::OnlyListed(dotted)),
            _ => Err(failure),
        })
    }

    /// Where a name stands in a module's `__all__`.
    pub(super) fn listed_at(&self, module: ModuleId, name: &str) -> Offset {
        let text = self.host.installation.api.files.text(source_of(module)).unwrap_or_default();
        let start = text.find("__all__").unwrap_or(0);
        let places = ['"', '\''].map(|quote| text[start..].find(&format!("{quote}{name}{quote}")));
        (start + places.into_iter().flatten().min().unwrap_or(0)) as Offset
    }

    /// Loads a module and the packages around it.
    fn find(&mut self, dotted: &str, importer: ModuleId) -> Outcome<Value<'a>> {
        // Python does not look at the packages around one that it has.
        let begun = prefixes(dotted).rev().find_map(|name| {
            let module = self.host.installation.api.module_named(name)?;
            matches!(self.status(module), Status::Running | Status::Loaded)
                .then_some((module, name.len()))
        });
        let (mut package, mut done) = (None, 0);
        if let Some((module, length)) = begun {
            self.load_module(module)?;
            if length == dotted.len() {
                return Ok(Value::Module(module));
            }
            (package, done) = (Some(module), length);
        }
        for prefix in prefixes(dotted).filter(|prefix| prefix.len() > done) {
            let Some(module) = self
                .host
                .installation
                .api
                .module_named(prefix)
                .filter(|&module| !self.is_only_a_stub(module))
            else {
                return self.find_outside(dotted, prefix, package, importer);
            };
            self.load_module(module)?;
            package = Some(module);
        }
        Ok(package.map_or(Value::Unknown, Value::Module))
    }

    pub(super) fn submodule(&self, package: ModuleId, name: &str) -> Option<ModuleId> {
        self.host
            .installation
            .api
            .names()
            .submodule(package, name)
            .filter(|&inner| !self.is_only_a_stub(inner))
    }

    /// A stub usually stands for a compiled module. This one has lost the source beside it.
    fn is_only_a_stub(&self, module: ModuleId) -> bool {
        let Module { name, source: None, compiled: None, is_package: false, .. } =
            self.host.installation.api.module(module)
        else {
            return false;
        };
        self.earlier_module(name).is_some_and(|earlier| earlier.source.is_some())
    }

    fn earlier_module(&self, dotted: &str) -> Option<&'a Module> {
        let earlier = self.host.installation.earlier?;
        Some(earlier.module(earlier.module_named(dotted)?))
    }

    /// Whether the old side had it as a file or as a definition, and so did not make it up.
    fn was_written(&self, dotted: &str, package: ModuleId) -> bool {
        let was_bound = |earlier: &Api| {
            let package = earlier.module_named(self.name_of(package))?;
            earlier.names().module_attribute(package, last_segment(dotted))?.def()
        };
        self.earlier_module(dotted).is_some()
            || self.host.installation.earlier.and_then(was_bound).is_some()
    }

    /// The project has `package`, and lacks `missing` in it.
    fn find_outside(
        &mut self,
        dotted: &str,
        missing: &str,
        package: Option<ModuleId>,
        importer: ModuleId,
    ) -> Outcome<Value<'a>> {
        if package.is_none() && versions::since(missing).is_some() {
            if versions::removed_in(missing).is_some() && self.is_brought_back(missing, importer) {
                return Ok(self.optional());
            }
            let mut found = Value::Unknown;
            for prefix in prefixes(dotted) {
                found = self
                    .standard(prefix.into())
                    .map_err(|failure| failure.raised_as("ModuleNotFoundError"))?;
            }
            // Some are gone from newer Pythons, or need a library that not every build has.
            self.risks.may_lack_name |= !stdlib::knows(dotted);
            return Ok(found);
        }
        let is_regular = |name: &str| {
            self.host.installation.layout.module(name).and_then(Module::any_file).is_some()
        };
        let was_own = self.earlier_module(missing).is_some();
        let is_own =
            prefixes(missing).any(is_regular) || (was_own && is_private(last_segment(missing)));
        if last_segment(missing) == "__init__" {
            return Ok(Value::Unknown);
        }
        if !is_own {
            let found = self.dependency(missing, importer)?;
            // The evaluator knows `attrs.define` and its like by their dotted names.
            let is_known =
                known::library(missing).is_some_and(|own| !own.record_decorators.is_empty());
            return Ok(if is_known { Value::Outside(dotted.into()) } else { found });
        }
        let is_made = match package {
            Some(package) => self.may_be_made(missing, package),
            None => self.host.installation.generated.is_named(missing),
        };
        // `six.moves` and `os.path` are attributes that pass for submodules.
        let is_attribute = package.is_some_and(|package| {
            self.summary(package).is_none_or(|summary| summary.startup.makes_modules)
                && self.offered(package, last_segment(missing)).is_ok_and(|own| own.is_some())
        });
        if !is_made && !is_attribute {
            self.fail(Fault::NoModule(missing.into()))?;
        }
        Ok(self.optional())
    }

    /// Whether the project asks for a stand-in, as `legacy-cgi` is for a module that Python has dropped.
    fn is_brought_back(&self, module: &str, importer: ModuleId) -> bool {
        let installation = self.host.installation;
        let metadata = installation.layout.metadata_of(installation.api.module(importer));
        metadata.is_some_and(|metadata| {
            let mut required = metadata.required_on(installation.environment.python);
            required.any(|required| guesses::brings_back(&required.distribution, module))
        })
    }

    /// Whether a module that has no file may be there all the same.
    pub(super) fn may_be_made(&mut self, dotted: &str, package: ModuleId) -> bool {
        let (world, name) = (self.host.installation, last_segment(dotted));
        let has_other_folders = self.extends_path(package);
        let is_package = world.api.module(package).is_package;
        let mut around =
            prefixes(dotted).filter_map(|name| self.summary(world.api.module_named(name)?));
        let is_hosted = around.any(|summary| summary.startup.makes_modules);
        let is_registered = || {
            let mut summaries = world.api.files.modules().filter(|(_, module)| module.is_checked());
            summaries.any(|(module, _)| {
                self.summary(module)
                    .is_some_and(|summary| summary.registered_modules.iter().any(|key| key == name))
            })
        };
        if (has_other_folders || is_hosted) && !self.was_written(dotted, package) || is_registered()
        {
            return true;
        }
        if !is_package {
            return false;
        }
        // A release is far more likely to have been built than to have been broken.
        let is_presumed = world.earlier.is_none() && world.generated.is_likely(dotted);
        if is_presumed {
            self.host.presumed.insert(dotted.into());
        }
        is_presumed || world.generated.is_named(dotted)
    }

    /// `__path__ = ...`, `__path__.append(...)` or `declare_namespace(...)`
    fn extends_path(&self, package: ModuleId) -> bool {
        let is_sign = |part: &Expr| matches!(part.tail(), Some("__path__" | "declare_namespace"));
        let statements =
            self.summary(package).map_or(&[][..], |own| &own.startup.program.0.statements);
        all_statements(statements).any(|statement| match &statement.action {
            Action::Evaluate(call) => call.callee().any(is_sign),
            other => other.targets().iter().any(|target| target.any(is_sign)),
        })
    }

    fn optional(&mut self) -> Value<'a> {
        self.risks.may_lack_module = true;
        Value::Unknown
    }

    /// An import of another project's package.
    fn dependency(&mut self, package: &str, importer: ModuleId) -> Outcome<Value<'a>> {
        let layout = self.host.installation.layout;
        let Some(metadata) = layout.metadata_of(self.host.installation.api.module(importer)) else {
            return Ok(self.optional());
        };
        let spelled = crate::project::module_name(package);
        let mut required = metadata.required_on(self.host.installation.environment.python);
        if required.any(|required| guesses::installs(&required.distribution, &spelled)) {
            self.risks.may_lack_name = true;
            return Ok(Value::Unknown);
        }
        if self.host.installation.environment.has_extras || !metadata.dependencies.is_known() {
            return Ok(self.optional());
        }
        if let Some(fault) = only_at_times(metadata, &spelled) {
            self.fail(fault)?;
        } else if self.host.running.iter().any(|&module| self.is_top_level(module)) {
            self.host.evident_dependencies.insert(package.into());
        } else if !self.host.evident_dependencies.contains(package) {
            self.fail(Fault::Elsewhere)?;
        }
        Ok(self.optional())
    }

    /// Whether it is the outermost module with a file on its path.
    fn is_top_level(&self, module: ModuleId) -> bool {
        let api = self.host.installation.api;
        api.package_of(module).is_none_or(|package| api.module(package).any_file().is_none())
    }
}

/// `from package import name` imports a submodule unless the package has bound the name otherwise.
fn stands_for(bound: Option<&Value>, submodule: ModuleId) -> bool {
    bound.is_none_or(|value| matches!(value, Value::Module(own) if *own == submodule))
}

/// For a package that is not required here: the extra or the marker under which it is.
fn only_at_times(metadata: &Metadata, package: &str) -> Option<Fault> {
    let installs = |distribution: &&String| guesses::installs(distribution, package);
    let mut offering = Vec::new();
    for extra in metadata.extras.items() {
        offering.extend(extra.distributions().find(installs).map(|found| (extra, found)));
    }
    // The extra with the least in it is the one that is meant for this.
    let (distribution, only) =
        match offering.into_iter().min_by_key(|(extra, _)| extra.dependencies.len()) {
            Some((extra, found)) => (found, Installed::ByExtra(extra.name.as_str().into())),
            None => {
                let mut all = metadata.dependencies.items().iter();
                let found = all.find(|dependency| installs(&&dependency.distribution))?;
                (&found.distribution, Installed::Where(found.marker.text.as_str().into()))
            }
        };
    Some(Fault::NotInstalled { distribution: distribution.into(), only })
}
