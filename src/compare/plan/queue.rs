//! The classes that are still to be compared.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::compare::findings::{Findings, Lead};
use crate::compare::rules::Flows;
use crate::compare::subject::{ClassPair, Reach};
use crate::model::types::{ClassRef, Def};

type Key = (ClassRef, ClassRef);

#[derive(Default)]
pub struct Queue {
    /// A pair is compared at the first place where it is found, and again only if users turn out to
    /// be able to do more with it.
    seen: FxHashMap<Key, Reach>,
    classes: Vec<ClassPair>,
    dictionaries: Vec<Dictionary>,
    positions: FxHashMap<Key, usize>,
    flows: FxHashMap<Def, Flows>,
}

/// A `TypedDict` is judged again whenever another use of it is found, in the keys of another.
struct Dictionary {
    pair: ClassPair,
    judged_for: Option<Flows>,
    is_settled: bool,
    found: Arc<Findings>,
}

fn key(pair: &ClassPair) -> Key {
    (pair.old.clone(), pair.new.clone())
}

impl Queue {
    /// Takes the leads of one round.
    pub fn follow<'l>(&mut self, leads: impl Iterator<Item = &'l Lead>) {
        let mut pairs = Vec::new();
        for lead in leads {
            match lead {
                Lead::Classes(pair) => pairs.push(&**pair),
                Lead::Dictionary(def, direction) => {
                    self.flows.entry(*def).or_default().add(*direction)
                }
                Lead::Protocol(_) => {}
            }
        }
        let mut best: FxHashMap<Key, Reach> = FxHashMap::default();
        for pair in &pairs {
            let reach = best.entry(key(pair)).or_insert(pair.reach);
            *reach = pair.reach.min(*reach);
        }
        for pair in pairs.into_iter().filter(|pair| pair.reach == best[&key(pair)]) {
            let is_due = match self.seen.get(&key(pair)) {
                Some(earlier) => *earlier == Reach::Supplied && pair.reach != Reach::Supplied,
                None => true,
            };
            if is_due {
                self.seen.insert(key(pair), pair.reach);
                self.add(pair.clone());
            }
        }
    }

    fn add(&mut self, pair: ClassPair) {
        if pair.are_dictionaries {
            self.positions.insert(key(&pair), self.dictionaries.len());
            self.dictionaries.push(Dictionary {
                pair,
                judged_for: None,
                is_settled: false,
                found: Arc::default(),
            });
        } else {
            self.classes.push(pair);
        }
    }

    pub fn take_classes(&mut self) -> Vec<ClassPair> {
        std::mem::take(&mut self.classes)
    }

    /// Those whose known uses have grown. When there are none, those that no signature uses: they
    /// are judged both ways, which says nothing about the ones that are nested in them.
    pub fn take_dictionaries(&mut self) -> Vec<(ClassPair, Flows)> {
        let mut due = Vec::new();
        for dictionary in self.dictionaries.iter_mut().filter(|dictionary| !dictionary.is_settled) {
            if let Some(&flows) = dictionary.pair.old.def().and_then(|def| self.flows.get(&def))
                && dictionary.judged_for.replace(flows) != Some(flows)
            {
                due.push((dictionary.pair.clone(), flows));
            }
        }
        if due.is_empty() {
            for dictionary in &mut self.dictionaries {
                dictionary.is_settled = true;
                if dictionary.judged_for.is_none() {
                    dictionary.judged_for = Some(Flows::BOTH);
                    due.push((dictionary.pair.clone(), Flows::BOTH));
                }
            }
        }
        due
    }

    /// Each takes the place of an earlier judgement of its dictionary.
    pub fn keep_judgements<'p>(
        &mut self,
        judgements: impl Iterator<Item = (&'p ClassPair, Arc<Findings>)>,
    ) {
        for (pair, found) in judgements {
            self.dictionaries[self.positions[&key(pair)]].found = found;
        }
    }

    pub fn judgements(self) -> impl Iterator<Item = Arc<Findings>> {
        self.dictionaries.into_iter().map(|dictionary| dictionary.found)
    }
}
