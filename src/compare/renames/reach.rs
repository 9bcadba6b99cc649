//! Whether the code behind a definition is the same as well.
//!
//! `wait(seconds)` may become `wait(millis)` with the same body, while the helper that it calls
//! learns to divide by 1000.

use rustc_hash::FxHashSet;

use super::{Renames, Site};
use crate::model::code::{Definition, Sort, Token};
use crate::model::is_special;
use crate::resolve::names::Entity;
use crate::store::revision::module_of;

impl Renames<'_> {
    /// The path of a definition that `start` leads to, and that the change does more to than rename.
    pub fn edited_behind(&self, start: &Site) -> Option<String> {
        let code = self.old.code(start.file);
        let inside = code.within(&start.name).map(|(name, _)| name.to_owned());
        let mut pending: Vec<Site> = inside.map(|name| Site { file: start.file, name }).collect();
        let own: FxHashSet<Site> = pending.iter().cloned().collect();

        // An attribute does nothing itself. What is set under its name goes to the code that uses it.
        if self.old.is_attribute(start) {
            pending.extend(self.old.users_in(start.file, start.last_name()));
        }
        let mut seen: FxHashSet<Site> = pending.iter().cloned().collect();

        while let Some(site) = pending.pop() {
            if !own.contains(&site) && self.is_edited(&site) {
                return Some(self.old.path_of(&site));
            }
            let next = self.old.ask(&site, |definition| self.led_to(&site, definition));
            pending.extend(next.into_iter().flatten().filter(|next| seen.insert(next.clone())));
        }
        None
    }

    /// Whether it does something else for the calls that it took. Its members do not count.
    pub fn is_edited(&self, old: &Site) -> bool {
        let is_same = |new: Site| {
            self.with_both(old, &new, |before, after| {
                self.serves_alike([old, &new], [before, after])
            })
        };
        self.old.is_edited(old.file)
            && self.old.defines(old)
            && self.counterpart(old).and_then(is_same) != Some(true)
    }

    fn led_to(&self, site: &Site, definition: &Definition) -> Vec<Site> {
        let names = self.old.api.names();
        let in_project = |entity: Option<Entity>| {
            let def = entity?.def().filter(|&def| !self.old.api.is_dependency(def))?;
            Some(Site::of(&self.old.api, def))
        };

        let mut found = Vec::new();
        for token in definition.tokens() {
            match token {
                Token::Global(name) => {
                    found.extend(in_project(names.module_attribute(module_of(site.file), name)))
                }
                Token::Import(import) => found.extend(in_project(names.import(import, site.file))),
                Token::Attribute(name) => {
                    let namesakes = self.old.named(name).iter();
                    found.extend(namesakes.filter(|own| !own.is_module()).cloned())
                }
                _ => {}
            }
        }

        // What is stored matters to whatever reads it.
        for attribute in &definition.writes {
            found.extend(self.old.users_in(site.file, attribute));
        }
        // Python calls these without their being named.
        if definition.sort == Sort::Class {
            found.extend(
                self.old.members(site).into_iter().filter(|own| is_special(own.last_name())),
            );
        }
        found
    }
}
