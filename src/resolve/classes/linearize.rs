//! The method resolution order of a class with several bases.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ClassInfo;
use crate::model::types::ClassRef;

/// C3 linearization. Where Python would refuse the bases, the first candidate is taken.
pub fn linearize(bases: &[(ClassRef, Arc<ClassInfo>)]) -> Vec<ClassRef> {
    let mut lists: Vec<Vec<&ClassRef>> = bases
        .iter()
        .map(|(base, info)| std::iter::once(base).chain(info.ancestors()).collect())
        .collect();
    lists.push(bases.iter().map(|(base, _)| base).collect());
    // How many lists have each class behind their head. The lists are reversed, so that heads pop.
    let mut in_tails = FxHashMap::<&ClassRef, usize>::default();
    for list in &mut lists {
        for class in list.iter().skip(1) {
            *in_tails.entry(class).or_default() += 1;
        }
        list.reverse();
    }
    let mut order = Vec::new();
    let mut placed = FxHashSet::default();
    loop {
        let heads = || lists.iter().filter_map(|list| list.last().copied());
        let is_free = |head: &&ClassRef| in_tails.get(head).is_none_or(|&count| count == 0);
        let Some(next) = heads().find(is_free).or_else(|| heads().next()) else { return order };
        if placed.insert(next) {
            order.push(next.clone());
        }
        for list in lists.iter_mut().filter(|list| list.last() == Some(&next)) {
            list.pop();
            if let Some(head) = list.last() {
                *in_tails.entry(head).or_insert(1) -= 1;
            }
        }
    }
}
