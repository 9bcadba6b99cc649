//! The names that a module serves through `__getattr__`.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Names;
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::summary::{Import, Serves};
use crate::model::types::Def;
use crate::resolve::ModuleId;
use crate::resolve::known::guesses;
use crate::resolve::names::{Entity, Time};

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
            let file = self.files.main_file(module)?;
            let own = self.def(
                file,
                0,
                self.files.summary(file)?.scopes[0].names.get("__getattr__")?.runtime?,
            );
            let site = self.follow(own).and_then(|entity| entity.def()).unwrap_or(own);
            let mut found = ServedNames { open: true, ..ServedNames::default() };
            match (
                self.binding(site).function().and_then(|function| function.body.serves.as_deref()),
                self.binding(site).value(),
            ) {
                (Some(serves), _) => self.read_getattr(serves, site, &mut found),
                (_, Some(made)) => self.read_loader(made, site, &mut found),
                _ => {}
            }
            Some(found)
        };
        self.state()
            .served
            .get(&module, || Arc::new(find().unwrap_or_default()))
            .unwrap_or_default()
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

    fn read_getattr(&self, serves: &'a Serves, site: Def, found: &mut ServedNames<'a>) {
        found.open = serves.open;
        let line = self.binding(site).line.0;
        for (table, deprecated) in &serves.tables {
            let listed = self.types().strings(table, site, Time::Call);
            found.open |= !listed.exact;
            found.names.extend(listed.entries.into_iter().map(|(name, target)| {
                (name, ServedName { target, site, line, deprecated: *deprecated, certain: true })
            }));
        }
        for served in &serves.names {
            found.names.insert(
                served.name.clone(),
                ServedName {
                    target: served.target.as_ref(),
                    site,
                    line: served.line.0,
                    deprecated: served.deprecated,
                    certain: true,
                },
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

    /// `__getattr__ = make_getattr(...)`
    fn read_loader(&self, made: &'a Expr, site: Def, found: &mut ServedNames<'a>) {
        let Some(call) = made.as_call() else { return };
        let is_exact = call.callee.tail().is_some_and(guesses::serves_listed_names);
        found.open = !is_exact;
        let arguments = call.arguments.iter().chain(call.keywords.iter().map(|(_, value)| value));
        for argument in arguments {
            self.read_mention(argument, site, is_exact, found);
        }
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
                imports.iter().find_map(|import| {
                    self.module_named(&self.imported_module(import, site.file))
                })?,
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
