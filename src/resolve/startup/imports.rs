//! The three import statements.

use super::machine::{Frame, Machine, Outcome, Status};
use super::namespace::Star;
use super::values::Value;
use crate::model::startup::{Fault, Installed, Source, Taken};
use crate::model::{Name, is_private, last_segment, prefixes};
use crate::project::layout::Module;
use crate::project::metadata::Metadata;
use crate::resolve::known::{guesses, stdlib, versions};
use crate::resolve::{Api, ModuleId};

impl<'a> Machine<'_, 'a> {
    /// `None` if it leads out of the top-level package, as in a file that is compared alone.
    pub fn absolute(&self, source: &Source, importer: ModuleId) -> Option<Name> {
        if source.level == 0 {
            return Some(source.module.clone());
        }
        let importer = self.world.api.module(importer);
        let steps_up = source.level as usize - usize::from(importer.is_package);
        let package = Name::from(prefixes(&importer.name).nth_back(steps_up)?);
        Some(if source.module.is_empty() { package } else { package + "." + &source.module })
    }

    pub fn import(&mut self, dotted: &'a str, alias: Option<&'a str>, frame: Frame) -> Outcome {
        let outcome = self.find(dotted, frame.module);
        let top = prefixes(dotted).next().unwrap_or(dotted);
        let value = match (&outcome, alias) {
            (Err(_), _) if frame.is_sure => return outcome.map(drop),
            (Ok(value), Some(_)) => value.clone(),
            (Ok(Value::Standard(_)), None) => Value::Standard(top.into()),
            // A package that has a part from elsewhere has attributes that zvic does not know.
            (Ok(Value::Module(_)), None) => {
                self.world.api.module_named(top).map_or(Value::Unknown, Value::Module)
            }
            _ => Value::Unknown,
        };
        self.bind(alias.unwrap_or(top), value, frame);
        outcome.map(drop)
    }

    pub fn import_from(&mut self, source: &Source, names: &'a [Taken], frame: Frame) -> Outcome {
        let found = self.find_source(source, frame.module);
        let mut outcome = found.as_ref().map(drop).map_err(Clone::clone);
        for Taken { name, alias } in names {
            let taken = found.clone().and_then(|owner| self.take(owner, name, frame.module));
            let value = match taken {
                Ok(value) => value,
                Err(failure) if frame.is_sure => return Err(failure),
                Err(failure) => {
                    outcome = outcome.and(Err(failure));
                    Value::Unknown
                }
            };
            self.bind(alias.as_ref().unwrap_or(name), value, frame);
        }
        outcome
    }

    fn find_source(&mut self, source: &Source, importer: ModuleId) -> Outcome<Value<'a>> {
        match self.absolute(source, importer) {
            Some(dotted) => self.find(&dotted, importer),
            None => Ok(self.optional(importer)),
        }
    }

    fn take(&mut self, owner: Value<'a>, name: &str, importer: ModuleId) -> Outcome<Value<'a>> {
        let taken = match owner {
            Value::Module(module) => {
                // Nearly every name is simply there.
                let is_bound = self.state(module).names.get(name).is_some();
                if is_bound
                    && let Some(value) = self.own(module, name)
                    && !matches!(value, Value::Module(_))
                {
                    return Ok(value);
                }
                if let Some(inner) = self.submodule_to_load(module, name) {
                    return self.load(inner).map(|()| Value::Module(inner));
                }
                let is_sure = self.own(module, name).is_some();
                let taken = self.attribute(module, name);
                self.state(importer).doubts.is_optional |= taken.is_ok() && !is_sure;
                taken
            }
            Value::Standard(module) => {
                let is_known = || {
                    stdlib::exported(&module).is_some_and(|mut all| all.any(|known| known == name))
                };
                let state = self.state(importer);
                state.doubts.is_risky = state.doubts.is_risky || !is_known();
                self.standard(module + "." + name)
            }
            // A library such as `six.moves` hands on a standard module under its own name.
            _ if versions::is_windows_only(name) => return self.standard(name.into()),
            _ => Ok(Value::Unknown),
        };
        taken.map_err(|failure| failure.raised_as("ImportError"))
    }

    /// `from package import name` imports a submodule unless the package has bound the name.
    fn submodule_to_load(&mut self, package: ModuleId, name: &str) -> Option<ModuleId> {
        let inner = self.submodule(package, name)?;
        self.own(package, name).is_none_or(|value| value == Value::Module(inner)).then_some(inner)
    }

    pub fn import_star(&mut self, source: &Source, frame: Frame) -> Outcome {
        let found = self.find_source(source, frame.module);
        match &found {
            Ok(Value::Module(source)) => return self.take_all(*source, frame),
            Ok(Value::Standard(module)) if let Some(names) = stdlib::exported(module) => {
                for name in names {
                    self.bind(name, Value::Unknown, frame);
                }
                // Other versions and platforms have other names.
                self.state(frame.module).names.is_open |= !frame.is_sure;
            }
            Err(_) if frame.is_sure => {}
            _ => self.state(frame.module).names.is_open = true,
        }
        found.map(drop)
    }

    fn take_all(&mut self, source: ModuleId, frame: Frame) -> Outcome {
        self.has_order_mattered |= self.is_running(source);
        let listed = self.state(source).names.listed.clone();
        let mut outcome = Ok(());
        for &(name, line) in listed.iter().flat_map(|listed| &listed.sure) {
            let value =
                self.take_listed(source, name).map_err(|failure| match failure.frames[..] {
                    [] => failure.at(source, line),
                    _ => failure,
                });
            match value {
                Ok(value) => self.bind(name, value, frame),
                Err(failure) if frame.is_sure => return Err(failure),
                Err(failure) => {
                    self.bind(name, Value::Unknown, frame);
                    outcome = outcome.and(Err(failure));
                }
            }
        }
        let is_computed = self.summary(source).is_some_and(|summary| summary.computed_all);
        let takes_private =
            listed.as_ref().is_some_and(|listed| listed.may_have_others || is_computed);
        if listed.is_none() || takes_private {
            let serves = takes_private && self.own(source, "__getattr__").is_some();
            let names = &mut self.state(source).names;
            let (until, is_open) = (names.tick(), names.is_open || serves);
            let names = &mut self.state(frame.module).names;
            let at = names.tick();
            names.stars.push(Star { source, at, until, takes_private });
            names.is_open |= is_open;
        }
        outcome
    }

    pub fn take_listed(&mut self, module: ModuleId, name: &str) -> Outcome<Value<'a>> {
        if let Some(inner) = self.submodule_to_load(module, name) {
            self.load(inner)?;
            if !self.is_running(inner) {
                return Ok(Value::Module(inner));
            }
        }
        self.attribute(module, name).or_else(|failure| match failure.fault {
            Fault::NoName(dotted) => self.fail(Fault::OnlyListed(dotted)),
            _ => Err(failure),
        })
    }

    /// Loads a module and the packages around it.
    fn find(&mut self, dotted: &str, importer: ModuleId) -> Outcome<Value<'a>> {
        // Python does not look at the packages around one that it has.
        let begun = prefixes(dotted).rev().find_map(|name| {
            let module = self.world.api.module_named(name)?;
            matches!(self.states[module as usize].status, Status::Running | Status::Loaded)
                .then_some((module, name.len()))
        });
        let (mut package, mut done) = (None, 0);
        if let Some((module, length)) = begun {
            self.load(module)?;
            if length == dotted.len() {
                return Ok(Value::Module(module));
            }
            (package, done) = (Some(module), length);
        }
        for prefix in prefixes(dotted).filter(|prefix| prefix.len() > done) {
            let Some(module) =
                self.world.api.module_named(prefix).filter(|&module| !self.is_only_a_stub(module))
            else {
                return self.find_outside(dotted, prefix, package, importer);
            };
            self.load(module)?;
            package = Some(module);
        }
        Ok(package.map_or(Value::Unknown, Value::Module))
    }

    pub fn submodule(&self, package: ModuleId, name: &str) -> Option<ModuleId> {
        self.world.api.names().submodule(package, name).filter(|&inner| !self.is_only_a_stub(inner))
    }

    /// A stub usually stands for a compiled module. This one has lost the source beside it.
    fn is_only_a_stub(&self, module: ModuleId) -> bool {
        let Module { name, source: None, compiled: None, is_package: false, .. } =
            self.world.api.module(module)
        else {
            return false;
        };
        self.earlier_module(name).is_some_and(|earlier| earlier.source.is_some())
    }

    fn earlier_module(&self, dotted: &str) -> Option<&'a Module> {
        let earlier = self.world.earlier?;
        Some(earlier.module(earlier.module_named(dotted)?))
    }

    /// Whether the old side had it as a file or as a definition, and so did not make it up.
    fn was_written(&self, dotted: &str, package: ModuleId) -> bool {
        let was_bound = |earlier: &Api| {
            let package = earlier.module_named(self.name_of(package))?;
            earlier.names().module_attribute(package, last_segment(dotted))?.def()
        };
        self.earlier_module(dotted).is_some() || self.world.earlier.and_then(was_bound).is_some()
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
            let mut found = Value::Unknown;
            for prefix in prefixes(dotted) {
                found = self
                    .standard(prefix.into())
                    .map_err(|failure| failure.raised_as("ModuleNotFoundError"))?;
            }
            // Some are gone from newer Pythons, or need a library that not every build has.
            self.state(importer).doubts.is_risky |= !stdlib::knows(dotted);
            return Ok(found);
        }
        let is_regular =
            |name: &str| self.world.layout.module(name).and_then(Module::any_file).is_some();
        let was_own = self.earlier_module(missing).is_some();
        let is_own =
            prefixes(missing).any(is_regular) || (was_own && is_private(last_segment(missing)));
        if last_segment(missing) == "__init__" {
            return Ok(Value::Unknown);
        }
        if !is_own {
            return self.dependency(missing, importer);
        }
        let is_made = match package {
            Some(package) => self.may_be_made(missing, package),
            None => self.world.generated.is_named(missing),
        };
        // `six.moves` and `os.path` are attributes that pass for submodules.
        let is_attribute = package.is_some_and(|package| {
            self.summary(package).is_none_or(|summary| summary.startup.makes_modules)
                && self.offered(package, last_segment(missing)).is_some()
        });
        if !is_made && !is_attribute {
            self.fail(Fault::NoModule(missing.into()))?;
        }
        Ok(self.optional(importer))
    }

    /// Whether a module that has no file may be there all the same.
    pub fn may_be_made(&mut self, dotted: &str, package: ModuleId) -> bool {
        let (world, name) = (self.world, last_segment(dotted));
        let has_other_folders = self.state(package).names.get("__path__").is_some();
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
            self.presumed.insert(dotted.into());
        }
        is_presumed || world.generated.is_named(dotted)
    }

    fn optional(&mut self, importer: ModuleId) -> Value<'a> {
        self.state(importer).doubts.is_optional = true;
        Value::Unknown
    }

    /// An import of another project's package.
    fn dependency(&mut self, package: &str, importer: ModuleId) -> Outcome<Value<'a>> {
        let layout = self.world.layout;
        let Some(metadata) = layout.metadata_of(self.world.api.module(importer)) else {
            return Ok(self.optional(importer));
        };
        let spelled = crate::project::module_name(package);
        let mut required = metadata.required_on(self.world.environment.python);
        if required.any(|required| guesses::installs(&required.distribution, &spelled)) {
            self.state(importer).doubts.is_risky = true;
            return Ok(Value::Unknown);
        }
        if self.world.environment.has_extras || !metadata.dependencies.is_known() {
            return Ok(self.optional(importer));
        }
        if let Some(fault) = only_at_times(metadata, &spelled) {
            self.fail(fault)?;
        } else if self.running.iter().any(|&module| self.is_top_level(module)) {
            self.evident_dependencies.insert(package.into());
        } else if !self.evident_dependencies.contains(package) {
            self.fail(Fault::Elsewhere)?;
        }
        Ok(self.optional(importer))
    }

    /// Whether it is the outermost module with a file on its path.
    fn is_top_level(&self, module: ModuleId) -> bool {
        let api = self.world.api;
        api.package_of(module).is_none_or(|package| api.module(package).any_file().is_none())
    }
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
