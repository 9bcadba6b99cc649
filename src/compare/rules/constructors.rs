//! What calling a class accepts.

use super::findings::{Membership, Side, Subject};
use super::{ClassPair, Comparison};
use crate::model::Name;
use crate::model::cases::Case;
use crate::model::change::Scope;
use crate::model::types::ClassRef;
use crate::resolve::Api;
use crate::resolve::classes::Family;
use crate::resolve::item::{Callable, Item};
use std::sync::Arc;

impl<'a> Comparison<'_, 'a> {
    pub fn constructors(&mut self, pair: &ClassPair, start: usize) {
        let (old, new) = (self.old.classes().constructor(&pair.old), self.new.classes().constructor(&pair.new));
        let Some(mut old) = old.filter(|_| self.old.classes().info(&pair.old).family != Family::Protocol) else {
            return;
        };
        let owner = |api: &Api, class: &ClassRef, constructor: Option<&Arc<Callable>>| {
            let written = constructor.and_then(|constructor| api.owner(constructor.def?)).map(ClassRef::Project);
            written.or_else(|| {
                ["__init__", "__new__"]
                    .iter()
                    .filter_map(|name| api.classes().member(class, name))
                    .map(|member| member.owner.clone())
                    .find(|owner| *owner != ClassRef::OBJECT)
            })
        };
        let owners = [owner(self.old, &pair.old, Some(&old)), owner(self.new, &pair.new, new.as_ref())];
        let records =
            [(self.old, &owners[0]), (self.new, &owners[1])].map(|(api, owner)| api.classes().record(owner.as_ref()?));
        let is_inherited = |side: usize, class| owners[side].as_ref().is_some_and(|owner| owner != class);
        if is_inherited(0, &pair.old)
            && is_inherited(1, &pair.new)
            && owners[0].as_ref().zip(owners[1].as_ref()).is_some_and(|(from, to)| self.is_compared(from, to))
            && !self.base_arguments_differ(&pair.old, &pair.new)
        {
            return;
        }
        let side = |api, function: &Arc<Callable<'a>>, class: &ClassRef| {
            Side::at(api, Item::Function(function.clone()), function.def.or(class.def()))
        };
        let member = Membership {
            name: "__init__",
            classes: [&pair.old, &pair.new],
            owners: [owners[0].as_ref(), owners[1].as_ref()],
            is_contract: false,
        };
        let subject = Subject {
            place: &pair.place,
            member: Some(member),
            old: Some(side(self.old, &old, &pair.old)),
            new: new.as_ref().map(|new| side(self.new, new, &pair.new)),
        };
        let Some(new) = new else { return self.constructor_hidden(pair, &subject, &old) };
        let whole = old.clone();
        // A field that is removed is reported as an attribute, and not again as a parameter.
        let inherited_fields = records[0]
            .iter()
            .flat_map(|record| &record.fields)
            .filter(|field| self.old.owner(field.def) != pair.old.def());
        let inherited_losses = inherited_fields
            .filter(|field| {
                field.stored
                    && !field.name.starts_with('_')
                    && self.new.classes().member(&pair.new, &field.name).is_none()
            })
            .map(|field| field.name.clone());
        let removed: Vec<Name> = self.findings[start..]
            .iter()
            .filter(|finding| finding.change.case == Case::M5)
            .filter_map(|finding| finding.about.clone())
            .chain(inherited_losses)
            .collect();
        if let Some(signature) =
            Arc::make_mut(&mut old).signature.as_mut().filter(|_| records.iter().all(Option::is_some))
        {
            let is_renamed = |position: usize| {
                new.signature
                    .as_ref()
                    .and_then(|new| new.shape.0.get(position))
                    .is_some_and(|slot| signature.shape.find(&slot.name).is_none())
            };
            let renamed: Vec<_> = signature
                .shape
                .0
                .iter()
                .enumerate()
                .filter(|(position, slot)| removed.contains(&slot.name) && is_renamed(*position))
                .map(|(position, _)| position)
                .collect();
            renamed.into_iter().for_each(|position| {
                signature.shape.0[position].name =
                    new.signature.as_ref().map(|new| new.shape.0[position].name.clone()).unwrap_or_default()
            });
            signature.retain(|_, slot| {
                !removed.contains(&slot.name)
                    || new.signature.as_ref().is_some_and(|new| new.shape.find(&slot.name).is_some())
            });
        }
        // What a constructor of the standard library accepts is often not on record.
        if old.def.is_some() || old.signature.as_ref().is_some_and(|signature| !signature.shape.is_open()) {
            let before = self.findings.len();
            self.callables(&subject, &old, &new);
            if !removed.is_empty() {
                self.correct_witnesses(&subject, &whole, &new, before);
            }
            if old.def.is_none() || new.def.is_none() {
                let code = |api: &Api, class, constructor: &Callable| {
                    constructor.def.or_else(|| api.classes().post_init(class)?.def)
                };
                let known = old.signature.as_ref().map(|old| old.shape.by_name());
                let fresh: Vec<Name> = new
                    .signature
                    .iter()
                    .flat_map(|new| new.shape.named())
                    .map(|(_, slot)| slot.name.clone())
                    .filter(|name| known.as_ref().is_some_and(|known| !known.contains_key(name.as_str())))
                    .collect();
                self.exceptions_of(
                    &subject,
                    [code(self.old, &pair.old, &old), code(self.new, &pair.new, &new)],
                    [&[], &fresh],
                );
            }
            if let [Some(from), Some(to)] = &records {
                self.blame_field_owner(pair, from, to, before);
            }
            if self.old.classes().info(&pair.old).enforces_abstract
                && !self.old.classes().abstract_names(&pair.old).is_empty()
            {
                self.findings[before..]
                    .iter_mut()
                    .filter(|finding| finding.change.scope == Scope::Use)
                    .for_each(|finding| _ = finding.scope(Scope::Extend).witness(None));
            }
        }
    }

    /// A witness must work on the old constructor with all its fields, the removed ones too.
    fn correct_witnesses(&mut self, subject: &Subject<'_, 'a>, old: &Callable<'a>, new: &Callable<'a>, start: usize) {
        let shapes = old.signature.as_ref().zip(new.signature.as_ref());
        let refused = shapes.and_then(|(old, new)| crate::model::binding::refused_call(&old.shape, &new.shape));
        let witness = refused.and_then(|call| self.calling(subject, old, &call));
        for finding in self.findings[start..].iter_mut().filter(|finding| finding.change.witness.is_some()) {
            finding.witness(witness.clone());
        }
    }

    /// The class had a constructor of its own, and now has whatever its bases give it.
    fn constructor_hidden(&mut self, pair: &ClassPair, subject: &Subject<'_, 'a>, old: &Callable<'a>) {
        let Some((def, signature)) = old.def.zip(old.signature.as_ref()) else { return };
        let info = self.new.classes().info(&pair.new);
        let named = signature.shape.named().map(|(_, slot)| slot).find(|slot| slot.kind.is_keyword());
        if let Some(base) = info.unseen_base.as_ref().filter(|_| named.is_some() && !self.calls_super(def)) {
            let name = self.new.classes().class_name(base);
            self.report(subject, Case::H10, "no longer has its own constructor")
                .doubt(Some(format!("the base `{name}` may take the same calls")));
        }
    }
}
