//! How many arguments a call must pass by position for a change of parameters to break it.

use crate::model::binding;
use crate::model::change::Change;
use crate::model::message::Fact;
use crate::model::signature::{Kind, Shape};
use crate::resolve::item::Item;
use crate::resolve::{Api, symbols};

/// The parameters before and after a change that breaks some call.
pub struct Signatures {
    old: Shape,
    new: Shape,
}

impl Signatures {
    pub fn of(change: &Change, old: &Api, new: &Api) -> Option<Self> {
        if !matches!(
            change.message.fact,
            Fact::Parameters(_) | Fact::Misrouted(_) | Fact::RefusesCall(_)
        ) {
            return None;
        }
        let (old, new) = (shape_at(old, &change.symbol)?, shape_at(new, &change.symbol)?);
        binding::judge(&old, &new).is_breaking().then_some(Self { old, new })
    }

    /// Whether a call breaks that passes at most so many by position, and other options by name.
    pub fn breaks_calls_with(&self, positions: usize) -> bool {
        let mut slots = self.old.0.clone();
        for slot in slots.iter_mut().skip(positions) {
            if slot.kind == Kind::Either && !slot.required {
                slot.kind = Kind::KeywordOnly;
            }
        }
        // `*args` lies behind the last option.
        if slots != self.old.0 {
            slots.retain(|slot| slot.kind != Kind::Args);
        }
        binding::judge(&Shape(slots), &self.new).is_breaking()
    }

    /// Whether every call that it breaks was broken in `parent` already, as when a second option is
    /// inserted behind the first.
    pub fn breaks_no_more_than(&self, parent: &Api, symbol: &str) -> bool {
        shape_at(parent, symbol).is_some_and(|between| {
            let pairs = self.old.positional().iter().zip(between.positional());
            let intact = pairs.take_while(|(old, between)| old.name == between.name).count();
            let step = Self { old: self.old.clone(), new: between };
            step.breaks_calls_with(intact + 1) && !self.breaks_calls_with(intact)
        })
    }
}

fn shape_at(api: &Api, path: &str) -> Option<Shape> {
    let mut item = symbols::find(api, path)?.item;
    if let Item::Class(_) = item {
        item = symbols::inside(api, &item, "__init__")?.item;
    }
    Some(item.function()?.signature.as_ref()?.shape.clone())
}
