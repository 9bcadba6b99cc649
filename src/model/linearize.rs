//! The method resolution order of a class with several bases.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

/// C3 linearization, of each base followed by its ancestors. Where Python would refuse the bases,
/// the first candidate is taken.
pub fn linearize<T: Copy + Eq + Hash>(mut lists: Vec<Vec<T>>) -> Vec<T> {
    lists.push(lists.iter().filter_map(|list| list.first().copied()).collect());

    // How many lists have each class behind their head. The lists are reversed, so that heads pop.
    let mut in_tails = FxHashMap::<T, usize>::default();
    for list in &mut lists {
        for class in list.iter().skip(1) {
            *in_tails.entry(*class).or_default() += 1;
        }
        list.reverse();
    }

    let mut order = Vec::new();
    let mut placed = FxHashSet::default();
    loop {
        let heads = || lists.iter().filter_map(|list| list.last().copied());
        let is_free = |head: &T| in_tails.get(head).is_none_or(|&count| count == 0);
        let Some(next) = heads().find(is_free).or_else(|| heads().next()) else { return order };
        if placed.insert(next) {
            order.push(next);
        }

        for list in lists.iter_mut().filter(|list| list.last() == Some(&next)) {
            list.pop();
            if let Some(head) = list.last() {
                *in_tails.entry(*head).or_insert(1) -= 1;
            }
        }
    }
}
