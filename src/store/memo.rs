//! Remembered answers to recursive questions, shared by all threads.
//!
//! A question can lead back to itself, as here, where describing `Node` needs `Twig` and the
//! reverse:
//!
//! ```python
//! class Node(Base["Twig.Kind"]): ...
//! class Twig(Node): ...
//! ```
//!
//! The cycle is cut where it closes, so the answers inside it depend on which question came first.
//! Only that first question's answer is kept, and it is never used inside its own cycle. Every
//! question thus gets the answer that it would get if it were the only one asked. Cycles are found
//! as in Tarjan's algorithm.

use std::cell::RefCell;
use std::hash::{BuildHasher, Hash};
use std::sync::{Arc, Mutex};
use std::thread::ThreadId;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::lock;
use super::reads::Reads;
use super::revision::module_of;
use crate::model::types::{ClassRef, Def};
use crate::model::{Name, with_stack};

const SHARDS: usize = 256;

/// What a question is about. Answers about one file are kept together, because one thread asks for
/// them at about the same time.
pub trait Topic {
    fn neighborhood(&self) -> usize;
}

impl Topic for u32 {
    fn neighborhood(&self) -> usize {
        *self as usize
    }
}

impl Topic for Name {
    fn neighborhood(&self) -> usize {
        FxBuildHasher.hash_one(self) as usize
    }
}

impl Topic for Def {
    fn neighborhood(&self) -> usize {
        module_of(self.file).neighborhood()
    }
}

impl Topic for ClassRef {
    fn neighborhood(&self) -> usize {
        self.def().map_or_else(|| FxBuildHasher.hash_one(self) as usize, |def| def.neighborhood())
    }
}

impl<T: Topic, Detail> Topic for (T, Detail) {
    fn neighborhood(&self) -> usize {
        self.0.neighborhood()
    }
}

impl<T: Topic, Detail, Other> Topic for (T, Detail, Other) {
    fn neighborhood(&self) -> usize {
        self.0.neighborhood()
    }
}

/// The address of a table and the hash of a key.
type Question = (usize, u64);

/// Counts the questions that a thread has begun.
type Serial = u64;

pub struct Memo<K, V> {
    shards: Box<[Shard<K, V>; SHARDS]>,
    /// Answers from inside a cycle. They hold only until its first question is answered.
    provisional: Mutex<FxHashMap<(ThreadId, Serial), V>>,
}

/// On a cache line of its own.
#[repr(align(64))]
struct Shard<K, V>(Mutex<FxHashMap<K, Answer<V>>>);

struct Answer<V> {
    value: V,
    reads: Reads,
    /// The questions that led back to this one.
    cycle: Option<Arc<Vec<Question>>>,
}

/// The questions that are being answered on this thread, and those in their cycles.
#[derive(Default)]
struct Trail {
    serials: FxHashMap<Question, Serial>,
    in_order: Vec<Question>,
    begun: Serial,
    /// The earliest question that the current one has led back to, or else its own.
    earliest: Serial,
}

thread_local!(static TRAIL: RefCell<Trail> = RefCell::default());

/// A question that was begun, and what to go back to after it.
struct Visit {
    serial: Serial,
    position: usize,
    outer_earliest: Serial,
}

enum Ending {
    /// It led back to a question that is still open.
    InsideCycle,
    /// With the questions that led back to it.
    Settled(Option<Arc<Vec<Question>>>),
}

impl Trail {
    /// The error has the serial under which the question is on the trail already.
    fn begin(&mut self, question: Question) -> Result<Visit, Serial> {
        let fresh = self.begun + 1;
        let serial = *self.serials.entry(question).or_insert(fresh);
        if serial != fresh {
            self.earliest = self.earliest.min(serial);
            return Err(serial);
        }
        self.begun = serial;
        self.in_order.push(question);
        let outer_earliest = std::mem::replace(&mut self.earliest, serial);
        Ok(Visit { serial, position: self.in_order.len() - 1, outer_earliest })
    }

    fn end(&mut self, visit: &Visit) -> Ending {
        if self.earliest < visit.serial {
            self.earliest = self.earliest.min(visit.outer_earliest);
            return Ending::InsideCycle;
        }
        self.earliest = visit.outer_earliest;
        let members = &self.in_order[visit.position..];
        let cycle = (members.len() > 1).then(|| Arc::new(members.to_vec()));
        for question in self.in_order.drain(visit.position..) {
            self.serials.remove(&question);
        }
        Ending::Settled(cycle)
    }

    fn has_any(&self, questions: &[Question]) -> bool {
        !self.in_order.is_empty()
            && questions.iter().any(|question| self.serials.contains_key(question))
    }
}

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self {
            shards: Box::new(std::array::from_fn(|_| Shard(Mutex::default()))),
            provisional: Mutex::default(),
        }
    }
}

impl<K: Topic + Eq + Hash + Clone, V: Clone> Memo<K, V> {
    /// `None` if the same question is open further up the stack.
    pub fn get(&self, key: &K, compute: impl FnOnce() -> V) -> Option<V> {
        let Shard(shard) = &self.shards[key.neighborhood() % SHARDS];
        if let Some(known) = lock(shard).get(key)
            && !known
                .cycle
                .as_ref()
                .is_some_and(|cycle| TRAIL.with_borrow(|trail| trail.has_any(cycle)))
        {
            known.reads.replay();
            return Some(known.value.clone());
        }
        let question = (std::ptr::from_ref(&*self.shards).addr(), FxBuildHasher.hash_one(key));
        let on_this_thread = |serial| (std::thread::current().id(), serial);
        let visit = match TRAIL.with_borrow_mut(|trail| trail.begin(question)) {
            Ok(visit) => visit,
            Err(serial) => return lock(&self.provisional).get(&on_this_thread(serial)).cloned(),
        };
        let (value, reads) = Reads::of(|| with_stack(compute));
        match TRAIL.with_borrow_mut(|trail| trail.end(&visit)) {
            Ending::InsideCycle => {
                _ = lock(&self.provisional).insert(on_this_thread(visit.serial), value.clone())
            }
            Ending::Settled(cycle) => {
                _ = lock(shard).insert(key.clone(), Answer { value: value.clone(), reads, cycle })
            }
        }
        Some(value)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Memo;

    /// The nodes in the order in which a search from `node` finishes them, which shows every cut.
    fn walk(memo: &Memo<u32, Vec<u32>>, edges: &[Vec<u32>], node: u32) -> Vec<u32> {
        let search = || {
            edges[node as usize]
                .iter()
                .flat_map(|&next| walk(memo, edges, next))
                .chain([node])
                .collect()
        };
        memo.get(&node, search).unwrap_or_default()
    }

    proptest! {
        #![proptest_config(crate::model::seeded(500))]

        #[test]
        fn an_answer_does_not_depend_on_what_was_asked_before(
            edges in prop::collection::vec(prop::collection::vec(0..7u32, 0..3), 7),
            order in prop::collection::vec(0..7u32, 12),
        ) {
            let shared = Memo::default();
            for node in order {
                prop_assert_eq!(walk(&shared, &edges, node), walk(&Memo::default(), &edges, node));
            }
        }
    }
}
