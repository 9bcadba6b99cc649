//! The names that a module serves through `__getattr__`, or binds in a loop.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Names;
use crate::model::Name;
use crate::model::expr::{Call, Expr};
use crate::model::summary::{BindingKind, Import, Served, ServedTable, Serves};
use crate::model::types::Def;
use crate::resolve::item::Located;
use crate::resolve::known::guesses;
use crate::resolve::names::{Entity, Time};
use crate::resolve::{Edition, ModuleId};
use crate::store::FileId;
use crate::store::revision::module_of;

#[derive(Default)]
pub struct ServedNames<'a> {
    pub names: FxHashMap<Name, ServedName<'a>>,
    /// The modules that it hands other names on to, and whether that comes with a warning.
    pub delegates: Vec<(ModuleId, bool)>,
    /// It may serve other names too.
    pub open: bool,
}

#[derive(Clone)]
pub struct ServedName<'a> {
    /// The value, or text that says where to import it from.
    target: Option<&'a Expr>,
    pub site: Def,
    pub line: u32,
    pub deprecated: bool,
    /// The function is seen to answer to the name, rather than only to mention it.
    pub certain: bool,
}

impl<'a> Names<'a> {
    pub(in crate::resolve) fn served_names(&self, module: ModuleId) -> Arc<ServedNames<'a>> {
        let find = || {
            let mut found = ServedNames::default();
            if let Some(file) = self.files.main_file(module) {
                self.read_own_getattr(file, &mut found);
                self.read_statements(file, &mut found);
            }
            Arc::new(found)
        };
        self.state().served.get(&module, find).unwrap_or_default()
    }

    fn read_own_getattr(&self, file: FileId, found: &mut ServedNames<'a>) -> Option<()> {
        let own = self.def(file, 0, self.slot_in(file, 0, "__getattr__")?.runtime?);
        let site = self.follow(own).and_then(|entity| entity.def()).unwrap_or(own);
        let binding = self.binding(site);
        match (
            binding.function().and_then(|function| function.body.serves.as_deref()),
            binding.value(),
        ) {
            (Some(serves), _) => self.read_getattr(serves, site, None, found),
            (_, Some(Expr::Call(call))) => self.read_loader(call, site, found),
            _ => found.open = true,
        }
        Some(())
    }

    /// Calls that install a `__getattr__`, and loops that write to `globals()`.
    fn read_statements(&self, file: FileId, found: &mut ServedNames<'a>) -> Option<()> {
        let (summary, site) = (self.files.summary(file)?, self.end_of(file)?);
        for call in &summary.helper_calls {
            if let Some((serves, helper)) = self.getattr_maker(call, site) {
                self.read_getattr(serves, helper, Some((call, site)), found);
            }
        }
        for table in summary.looped_tables.iter().filter(|_| self.edition != Edition::First) {
            self.read_table(Located { expr: table, site }, false, true, found);
        }
        Some(())
    }

    /// The project's function that `call` runs, if that makes a `__getattr__`.
    pub(super) fn getattr_maker(&self, call: &Call, site: Def) -> Option<(&'a Serves, Def)> {
        let helper = self
            .entity(&call.callee, site, Time::Call)
            .def()
            .filter(|_| self.edition != Edition::First)?;
        Some((self.binding(helper).function()?.body.serves.as_deref()?, helper))
    }

    pub(in crate::resolve) fn served_name(&self, served: &Served, site: Def) -> Option<Name> {
        let constant = match &served.name {
            literal @ Expr::Str(_) => literal.clone(),
            _ if self.edition == Edition::First => return None,
            named => {
                (*self.types().named_constant(self.entity(named, site, Time::Call).def()?)?).clone()
            }
        };
        constant.as_str().map(Name::from)
    }

    /// For a module that has a `__getattr__`: false only if that is seen to refuse the name.
    pub(in crate::resolve) fn may_serve(&self, module: ModuleId, name: &str) -> bool {
        let served = self.served_names(module);
        let is_own = |file| {
            self.files
                .summary(file)
                .is_some_and(|summary| summary.scopes[0].names.contains_key("__getattr__"))
        };
        let is_seen = self.files.main_file(module).is_some_and(is_own);
        !is_seen || served.open || served.names.contains_key(name) || !served.delegates.is_empty()
    }

    /// `made_by` is the call of the helper at `site`, whose parameters may be the tables.
    fn read_getattr(
        &self,
        serves: &'a Serves,
        site: Def,
        made_by: Option<(&'a Call, Def)>,
        found: &mut ServedNames<'a>,
    ) {
        found.open |= serves.open;
        let parameters = self.binding(site).function().map_or(&[][..], |helper| &helper.parameters);
        for ServedTable { table, deprecated, warns_of_any, holds_makers } in &serves.tables {
            let given = made_by.and_then(|(call, site)| {
                let position = parameters
                    .iter()
                    .position(|own| matches!(table, Expr::Name(name) if *name == own.name))?;
                Some(Located { expr: call.argument(position, &parameters[position].name)?, site })
            });
            let table = given.unwrap_or(Located { expr: table, site });
            let holds_values = !holds_makers || self.edition == Edition::First;
            let deprecated = if self.edition == Edition::First { warns_of_any } else { deprecated };
            self.read_table(table, *deprecated, holds_values, found);
        }
        for served in &serves.names {
            let Some(name) = self.served_name(served, site) else {
                found.open = true;
                continue;
            };
            let (target, deprecated) = (served.target.as_ref(), served.deprecated);
            found.names.insert(
                name,
                ServedName { target, site, line: served.line.0, deprecated, certain: true },
            );
        }
        for (other, deprecated) in &serves.delegates {
            if let Entity::Module(module) = self.entity(other, site, Time::Call) {
                found.delegates.push((module, *deprecated));
            }
        }
        if found.open {
            for mention in &serves.mentions {
                self.read_mention(mention, site, false, found);
            }
        }
    }

    fn read_table(
        &self,
        Located { expr, site }: Located<'a>,
        deprecated: bool,
        holds_values: bool,
        found: &mut ServedNames<'a>,
    ) {
        let (listed, line) =
            (self.types().strings(expr, site, Time::Call), self.binding(site).line.0);
        found.open |= !listed.exact;
        for (name, target) in listed.entries {
            let target = target.filter(|_| holds_values);
            found.names.insert(name, ServedName { target, site, line, deprecated, certain: true });
        }
    }

    /// `__getattr__ = make_getattr(...)`
    fn read_loader(&self, call: &'a Call, site: Def, found: &mut ServedNames<'a>) {
        let maker = call.callee.tail().unwrap_or_default();
        if guesses::serves_stub_names(maker) && self.read_stub(site, found).is_some() {
            return;
        }
        let is_exact = guesses::serves_listed_names(maker);
        match self.getattr_maker(call, site) {
            _ if is_exact => {}
            Some((serves, helper)) => self.read_getattr(serves, helper, Some((call, site)), found),
            None => found.open = true,
        }
        if is_exact || found.open {
            for argument in
                call.arguments.iter().chain(call.keywords.iter().map(|(_, value)| value))
            {
                self.read_mention(argument, site, is_exact, found);
            }
        }
    }

    fn read_stub(&self, loader: Def, found: &mut ServedNames<'a>) -> Option<()> {
        let stub = self
            .files
            .side_stub(module_of(loader.file))
            .filter(|_| self.edition != Edition::First)?;
        for (binding, index) in self.files.summary(stub)?.scopes[0].bindings.iter().zip(0..) {
            if matches!(&binding.kind, BindingKind::Import(import) if import.level > 0) {
                let (site, line) = (self.def(stub, 0, index), binding.line.0);
                found.names.insert(
                    binding.name.clone(),
                    ServedName { target: None, site, line, deprecated: false, certain: true },
                );
            }
        }
        Some(())
    }

    /// Takes the strings in a table as names, and for `{module: [names]}` notes where they lead.
    fn read_mention(
        &self,
        mention: &'a Expr,
        site: Def,
        certain: bool,
        found: &mut ServedNames<'a>,
    ) {
        let held =
            self.entity(mention, site, Time::Call).def().and_then(|def| self.binding(def).value());
        let line = self.binding(site).line.0;
        let mut add = |name: &Expr, target| {
            found.names.extend(name.as_str().filter(|name| !found.names.contains_key(*name)).map(
                |name| (name.into(), ServedName { target, site, line, deprecated: false, certain }),
            ))
        };
        match held.unwrap_or(mention) {
            Expr::Dict(entries) => {
                for (key, value) in entries {
                    match value {
                        Expr::List(names) | Expr::Set(names) => {
                            for name in names {
                                add(name, Some(key));
                            }
                        }
                        _ => add(key, Some(value)),
                    }
                }
            }
            other => {
                for name in other.elements().unwrap_or(std::slice::from_ref(other)) {
                    add(name, None);
                }
            }
        }
    }

    pub(in crate::resolve) fn served_entity(&self, module: ModuleId, name: &str) -> Option<Entity> {
        let all = self.served_names(module);
        let Some(served) = all.names.get(name) else {
            let delegated =
                || all.delegates.iter().find_map(|(other, _)| self.module_attribute(*other, name));
            return (!all.delegates.is_empty())
                .then(|| self.state().served_entities.get(&(module, name.into()), delegated))??;
        };
        let found = self.state().served_entities.get(&(module, name.into()), || {
            self.declared_in(module, name)
                .or_else(|| self.served_target(served.target?, name, served.site))
        });
        Some(found.flatten().unwrap_or(Entity::Unknown))
    }

    fn served_target(&self, target: &Expr, name: &str, site: Def) -> Option<Entity> {
        let texts: Vec<&str> = target
            .elements()
            .unwrap_or(std::slice::from_ref(target))
            .iter()
            .filter_map(Expr::as_str)
            .collect();
        let place = |text: &str, attribute: &str| {
            let module = text.trim_start_matches('.');
            let levels = [(text.len() - module.len()) as u32, 1];
            let imports = levels.map(|level| Import {
                level,
                module: module.into(),
                name: None,
                explicit: false,
            });
            self.module_attribute(
                imports
                    .iter()
                    .find_map(|import| self.importable(&self.imported_module(import, site.file)))?,
                attribute,
            )
        };
        match texts[..] {
            [module, attribute, ..] if let Some(found) = place(module, attribute) => Some(found),
            [text, ..] => place(text, name)
                .or_else(|| {
                    text.rsplit_once([':', '.'])
                        .and_then(|(module, attribute)| place(module, attribute))
                })
                .or_else(|| self.in_file(site.file, text, false)),
            [] => Some(self.entity(target, site, Time::Call)),
        }
    }
}
