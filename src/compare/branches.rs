//! Functions that are defined once for each platform or optional dependency.

use super::Comparison;
use super::findings::{Place, Side, Subject};
use super::matching::Pair;
use crate::model::Name;
use crate::model::change::Level;
use crate::resolve::item::Item;

impl Comparison<'_, '_> {
    /// Compares the definitions other than the usual one, each with that under the same condition.
    pub fn other_branches(&mut self, pair: &Pair, place: &Place) {
        let path = &pair.paths[0];
        let [Some(from), Some(to)] = path.modules else { return };
        let before = self.old.names().branches(from, path.name());
        if before.is_empty() {
            return;
        }
        let after = self.new.names().branches(to, path.name());
        // A witness would fail only where the condition holds.
        let place = &Place { import: Name::default(), ..place.clone() };
        let start = self.findings.len();
        for (branch, old) in before.iter().filter(|(_, old)| old.def().is_some_and(|def| !self.matching.is_public(def)))
        {
            let Some((_, new)) = after.iter().find(|(other, _)| other == branch) else { continue };
            let sides = [(self.old, old), (self.new, new)]
                .map(|(api, entity)| Side::at(api, api.callables().item(entity), entity.def()));
            if let [Item::Function(from), Item::Function(to)] = sides.clone().map(|side| side.item) {
                let [old, new] = sides.map(Some);
                self.callables(&Subject { place, member: None, old, new }, &from, &to);
            }
            self.findings.extract_if(start.., |finding| finding.change.level != Level::Breaking).for_each(drop);
            if self.findings.len() > start {
                break;
            }
        }
        self.findings[start..].iter_mut().for_each(|finding| finding.change.message += ", in one of its definitions");
    }
}
