//! Two interfaces to the changes between them.

mod abilities;
mod access;
mod annotations;
mod bases;
mod branches;
mod calls;
mod classes;
mod constructors;
mod contracts;
mod exceptions;
mod exposure;
mod findings;
mod implication;
mod items;
pub mod matching;
mod members;
mod metaclasses;
mod naming;
mod overloads;
mod records;
pub mod relation;
mod styles;

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::Name;
use crate::model::change::Change;
use crate::model::types::{ClassRef, Def};
use crate::resolve::Api;
use findings::{Finding, Place};
use matching::Matching;

pub fn compare<'a>(old: &Api<'a>, new: &Api<'a>) -> Vec<Change> {
    let matching = Matching::new(old, new);
    let mut comparison = Comparison::new(&matching);
    matching.pairs.iter().for_each(|pair| comparison.pair(pair));
    matching.unlisted.iter().for_each(|pair| comparison.unlisted(pair));
    matching.unloaded.iter().for_each(|pair| comparison.unloaded(pair));
    comparison.queued_classes();
    findings::finish(comparison.findings, new.files.selection())
}

struct Comparison<'c, 'a> {
    old: &'c Api<'a>,
    new: &'c Api<'a>,
    matching: &'c Matching<'c, 'a>,
    findings: Vec<Finding>,
    classes: VecDeque<ClassPair>,
    queued: FxHashSet<(ClassRef, ClassRef)>,
    /// Whether each old `TypedDict` is taken as an argument, and whether it is handed out.
    flows: FxHashMap<Def, [bool; 2]>,
    /// For each old class, the names that only one side binds in its body.
    renamed_members: FxHashMap<Def, Arc<[Name]>>,
    /// The public protocols that have private members.
    protocols: std::cell::OnceCell<Vec<(ClassRef, ClassRef)>>,
}

impl<'c, 'a> Comparison<'c, 'a> {
    fn new(matching: &'c Matching<'c, 'a>) -> Self {
        Self {
            old: matching.old,
            new: matching.new,
            matching,
            findings: Vec::new(),
            classes: VecDeque::new(),
            queued: FxHashSet::default(),
            flows: FxHashMap::default(),
            renamed_members: FxHashMap::default(),
            protocols: std::cell::OnceCell::new(),
        }
    }
}

/// Two classes to compare member by member.
struct ClassPair {
    old: ClassRef,
    new: ClassRef,
    place: Place,
    /// Users get its instances, but cannot name it to call or subclass it.
    is_exposed: bool,
}

#[cfg(test)]
mod tests;
