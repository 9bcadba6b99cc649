//! What looking a name up on an instance finds, through all its classes.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Classes;
use crate::model::summary::SetBy;
use crate::model::types::{ClassRef, Def};
use crate::model::{Name, is_special};
use crate::resolve::item::{Callable, Item, Signature, Style, Value};
use crate::resolve::known;
use crate::store::lock;

pub type Members<'a> = FxHashMap<Name, Arc<Member<'a>>>;

/// With fewer ancestors than this, searching them is quicker than asking whether to.
const DEEP: usize = 32;

pub const ORDERINGS: [&str; 4] = ["__lt__", "__le__", "__gt__", "__ge__"];

/// Where a member's value lives, from the weakest promise to the strongest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Presence {
    /// Only an annotation, or a definition for type checkers.
    Declared,
    Instance(SetBy),
    Field,
    Class,
}

#[derive(Debug, Clone)]
pub struct Member<'a> {
    pub owner: ClassRef,
    /// The statement that makes it; the class statement for what has none of its own.
    pub def: Option<Def>,
    pub line: u32,
    /// Functions are bound: they have no receiver.
    pub item: Item<'a>,
    pub presence: Presence,
    pub generated: bool,
    pub incidental: bool,
}

impl Member<'_> {
    /// Whether users are meant to reach it under `name`.
    pub fn is_public(&self, name: &str) -> bool {
        match is_special(name) {
            _ if self.incidental || self.presence == Presence::Instance(SetBy::PrivateMethod) => {
                false
            }
            true => matches!(self.item, Item::Function(_) | Item::Disabled) && !is_hook(name),
            false => !name.starts_with('_'),
        }
    }
}

/// Special methods that only the interpreter or a library calls, and whose absence changes no call.
fn is_hook(name: &str) -> bool {
    const HOOKS: &str = "del post_init reduce reduce_ex getstate setstate getnewargs getnewargs_ex set_name copy \
        deepcopy subclasshook unicode nonzero div rdiv idiv long cmp getslice setslice delslice";
    HOOKS.split(' ').any(|hook| hook == name.trim_matches('_'))
        || known::all(|library| library.hook_prefixes).any(|prefix| name.starts_with(prefix))
}

/// Python passes the arguments of these by position.
pub fn is_operator(name: &str) -> bool {
    is_special(name)
        && !matches!(
            name,
            "__init__" | "__new__" | "__call__" | "__init_subclass__" | "__prepare__"
        )
}

pub(super) fn as_method<'a>(item: Item<'a>, name: &str) -> Item<'a> {
    let Item::Function(function) = item else { return item };
    let mut method = Arc::unwrap_or_clone(function).bound();
    if is_operator(name) {
        for signature in method.signatures_mut() {
            signature.make_positional_only(usize::MAX);
        }
    }
    Item::Function(Arc::new(method))
}

pub(super) fn method_with(signature: Option<Signature>) -> Item {
    Item::Function(Arc::new(generated_method(signature)))
}

pub(super) fn generated_method(signature: Option<Signature>) -> Callable {
    Callable {
        signature,
        bound_to: Some("self".into()),
        style: Style::Unknown,
        ..Callable::default()
    }
}

impl<'a> Classes<'a> {
    /// False if no ancestor has the name. That is told without walking a deep hierarchy for each
    /// name.
    pub fn may_inherit(&self, class: &ClassRef, name: &str) -> bool {
        if self.info(class).depth < DEEP {
            return true;
        }
        self.read_lineage(class);
        let definers = lock(&self.state().definers).get(name).copied().unwrap_or(0);
        definers > u32::from(self.own_members(class).contains_key(name))
    }

    fn read_lineage(&self, class: &ClassRef) {
        self.state().lineages_read.get(class, || {
            for name in self.own_members(class).keys() {
                *lock(&self.state().definers).entry(name.clone()).or_default() += 1;
            }
            let info = self.info(class);
            for parent in info.parents() {
                self.read_lineage(parent);
            }
        });
    }

    /// What `instance.name` finds.
    pub fn member(&self, class: &ClassRef, name: &str) -> Option<Arc<Member<'a>>> {
        let own = self.own_members(class).get(name).cloned();
        if own.as_ref().is_some_and(|own| own.presence >= Presence::Field) {
            return own;
        }
        let info = self.info(class);
        if info.depth >= DEEP && !self.may_inherit(class, name) {
            return own;
        }
        let search = || {
            if let [(base, _)] = &info.bases[..] {
                return self.member(base, name);
            }
            let mut found: Option<Arc<Member>> = None;
            for member in info
                .ancestors()
                .filter_map(|ancestor| self.own_members(ancestor).get(name).cloned())
            {
                found = Some(found.map_or(member.clone(), |nearer| merge(nearer, member)));
                if found.as_ref().is_some_and(|found| found.presence >= Presence::Field) {
                    break;
                }
            }
            found
        };
        match (own, self.state().inherited.get(&(class.clone(), name.into()), search).flatten()) {
            (Some(own), Some(inherited)) => Some(merge(own, inherited)),
            (own, inherited) => own.or(inherited),
        }
    }

    /// Whether an ancestor that zvic cannot see comes before `owner` in the resolution order.
    pub fn may_be_hidden(&self, class: &ClassRef, owner: &ClassRef) -> bool {
        let info = self.info(class);
        info.unseen_base.is_some()
            && class != owner
            && info.ancestors().take_while(|ancestor| *ancestor != owner).any(ClassRef::is_unseen)
    }

    /// The names under which a subclass may define a member as well, as `zvic fix` arranges.
    pub fn old_names(&self, class: &ClassRef, name: &str) -> impl Iterator<Item = &'a Name> {
        let info = self.info(class);
        let hooks = std::iter::once(class).chain(info.ancestors()).filter_map(|own| {
            let hook = self.names().own_binding(own.def()?, "__init_subclass__")?;
            self.binding(hook).function()
        });
        let pairs: Vec<&[Name; 2]> = hooks.flat_map(|hook| &hook.body.renamed_members).collect();
        pairs.into_iter().filter(move |[_, new]| new == name).map(|[old, _]| old)
    }
}

/// The member that wins between a nearer and a farther one, with the nearest annotation.
pub(super) fn merge<'a>(nearer: Arc<Member<'a>>, farther: Arc<Member<'a>>) -> Arc<Member<'a>> {
    let (winner, other) =
        if nearer.presence >= farther.presence { (&nearer, &farther) } else { (&farther, &nearer) };
    let (Item::Value(near), Item::Value(far)) = (&nearer.item, &farther.item) else {
        // A definition for type checkers describes what a value or an inherited method really is.
        let describes = nearer.presence == Presence::Declared
            && nearer.item.code().is_some()
            && farther.def.is_some()
            && !matches!(farther.item, Item::Function(_));
        return if describes {
            Arc::new(Member { presence: farther.presence, ..(*nearer).clone() })
        } else {
            winner.clone()
        };
    };
    let (annotation, made_by) = (near.annotation.or(far.annotation), near.made_by.or(far.made_by));
    let described = if near.annotation.is_some() { &nearer } else { winner };
    // What instances assign is no constant.
    let def = match &winner.item {
        Item::Value(value) if other.presence == Presence::Declared => value.def,
        _ => None,
    };
    Arc::new(Member {
        item: Item::Value(Arc::new(Value { def, annotation, made_by, is_none: false })),
        presence: winner.presence,
        ..(**described).clone()
    })
}
