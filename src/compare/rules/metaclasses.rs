//! What a class offers through its metaclass.

use super::findings::Subject;
use super::items::{kind_of, removal_case};
use super::{ClassPair, Comparison};
use crate::model::is_special;
use crate::resolve::classes::members::Presence;
use crate::resolve::item::Item;

impl<'a> Comparison<'_, 'a> {
    pub fn metaclass_members(&mut self, pair: &ClassPair) {
        let Some(old) = self.old.classes().info(&pair.old).metaclass.clone() else { return };
        let new = self.new.classes().info(&pair.new).metaclass.clone();
        if old.def().is_none() || new.as_ref().is_some_and(|new| self.is_compared(&old, new)) {
            return;
        }
        // The members are read off the class, so that is the instance in a witness.
        let mut place = pair.place.clone();
        place.instance = Some(place.paths[0].clone());
        let seen =
            ClassPair { old: old.clone(), new: new.clone().unwrap_or(pair.new.clone()), place, is_exposed: true };
        for (name, before) in self.old.classes().own_members(&old).iter() {
            let is_offered = before.presence == Presence::Class && !is_special(name) && before.is_public(name);
            if !is_offered
                || self.old.classes().member(&pair.old, name).is_some()
                || self.new.classes().member(&pair.new, name).is_some()
            {
                continue;
            }
            let after = new.as_ref().and_then(|new| self.new.classes().member(new, name));
            let subject = self.member_subject(&seen, name, Some(before), after.as_deref());
            match &after {
                Some(after) => self.items(&subject, &before.item, &after.item),
                None => self.metaclass_member_removed(pair, &subject, &before.item),
            }
        }
    }

    fn metaclass_member_removed(&mut self, pair: &ClassPair, subject: &Subject<'_, 'a>, item: &Item<'a>) {
        let metaclass = self.new.classes().info(&pair.new).metaclass.clone();
        let doubt = [Some(&pair.new), metaclass.as_ref()]
            .into_iter()
            .find_map(|class| self.new.classes().why_class_open(class?, subject.name()));
        let (witness, is_announced) = (self.reading(subject), self.old.classes().is_deprecated(item));
        self.report(subject, removal_case(item), format!("{} of the metaclass removed", kind_of(item)))
            .witness(witness)
            .doubt(doubt)
            .change
            .unannounced_removal = !is_announced;
    }
}
