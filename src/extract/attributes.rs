//! Instance attributes, from the assignments in a class's methods.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::Name;
use crate::model::summary::{CONSTRUCTORS, Callee, InstanceAttribute, Scope, SetBy};

pub struct Assignment {
    pub method: Name,
    pub conditional: bool,
    pub attribute: InstanceAttribute,
}

/// One attribute for each name, described by its most telling assignment.
pub fn merge(assignments: Vec<Assignment>, class: &Scope) -> Vec<InstanceAttribute> {
    if assignments.is_empty() {
        return Vec::new();
    }
    let constructors = reached_from_constructors(class);
    let mut merged: Vec<InstanceAttribute> = Vec::new();
    let mut positions = FxHashMap::default();
    for Assignment { method, conditional, mut attribute } in assignments {
        attribute.set_by = match constructors.contains(&method.as_str()) {
            true if conditional => SetBy::ConstructorAtTimes,
            true => SetBy::Constructor,
            false if method.starts_with('_') => SetBy::PrivateMethod,
            false => SetBy::PublicMethod,
        };
        let position = *positions.entry(attribute.name.clone()).or_insert(merged.len());
        let Some(known) = merged.get_mut(position) else {
            merged.push(attribute);
            continue;
        };
        if attribute.set_by > known.set_by {
            std::mem::swap(known, &mut attribute);
        }
        known.annotation = known.annotation.take().or(attribute.annotation);
    }
    merged.sort_by(|a, b| a.name.cmp(&b.name));
    merged
}

fn reached_from_constructors(class: &Scope) -> FxHashSet<&str> {
    let methods: FxHashMap<&str, _> = class
        .bindings
        .iter()
        .filter_map(|binding| Some((binding.name.as_str(), binding.function()?)))
        .collect();
    let (mut reached, mut pending) = (FxHashSet::from_iter(CONSTRUCTORS), CONSTRUCTORS.to_vec());
    while let Some(name) = pending.pop() {
        for call in methods.get(name).map_or(&[][..], |method| &method.body.flow.0.calls) {
            if let Callee::Own(name) = &call.callee
                && reached.insert(name)
            {
                pending.push(name);
            }
        }
    }
    reached
}
