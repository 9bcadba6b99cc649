//! The same change to a method and to its overrides.

use rustc_hash::FxHashMap;

use crate::model::change::Change;
use crate::model::last_segment;
use crate::model::types::{ClassRef, Def};
use crate::resolve::Api;
use crate::resolve::symbols;

pub fn join(changes: &mut [Change], apis: [&Api; 2]) {
    let mut alike: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    for (position, change) in changes.iter().enumerate() {
        let standing = (change.level, change.blocks, change.only_warns(), change.accepted);
        let key = (last_segment(&change.symbol), change.case, &change.message, standing);
        alike.entry(key).or_default().push(position);
    }
    let mut families: FxHashMap<(usize, Def), Vec<(usize, usize)>> = FxHashMap::default();
    for positions in alike.into_values().filter(|positions| positions.len() > 1) {
        for &position in &positions {
            let change = &changes[position];
            let api = apis[usize::from(change.old.is_none())];
            if let Some((root, depth)) = first_definer(api, &change.symbol) {
                families.entry((positions[0], root)).or_default().push((depth, position));
            }
        }
    }
    for mut family in families.into_values() {
        family.sort_unstable();
        for &(_, position) in &family[1..] {
            changes[position].is_shown_with_base = true;
            let symbol = changes[position].symbol.clone();
            changes[family[0].1].overrides.push(symbol);
        }
    }
}

/// The farthest class in the project that defines the member, and how deep its own class is.
fn first_definer(api: &Api, path: &str) -> Option<(Def, usize)> {
    let class = symbols::find(api, path)?.class?;
    let info = api.classes().info(&class);
    let defines_it = |class: &&ClassRef| {
        class.def().is_some() && api.classes().own_members(class).contains_key(last_segment(path))
    };
    let farthest = [&class].into_iter().chain(info.ancestors()).filter(defines_it).last()?;
    Some((farthest.def()?, info.depth))
}
