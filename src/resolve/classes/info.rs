//! What is known of a class apart from its members.

use std::sync::Arc;

use crate::model::Name;
use crate::model::types::{ClassRef, Def, Type, TypeVariable};
use crate::resolve::known::records::RecordStyle;

/// The kinds of class whose bodies mean something of their own.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    #[default]
    Plain,
    Protocol,
    /// A record by descent from a library's base.
    Model,
    NamedTuple,
    TypedDict,
    Enum,
}

/// A method resolution order. A class with one base shares that base's list.
pub(super) struct Lineage {
    pub(super) class: ClassRef,
    pub(super) rest: Option<Arc<Lineage>>,
}

#[derive(Default)]
pub struct ClassInfo {
    pub bases: Vec<(ClassRef, Arc<[Type]>)>,
    pub(super) ancestors: Option<Arc<Lineage>>,
    /// The length of its longest chain of bases.
    pub depth: usize,
    pub parameters: Vec<Arc<TypeVariable>>,
    /// At least how many names its bases bind, which bounds the work of listing what it inherits.
    pub inherited_names: usize,
    pub(super) own_names: usize,
    /// It or an ancestor has a decorator, which may make a record.
    pub is_decorated: bool,
    /// It or an ancestor has several bases below `MAX_MERGED_DEPTH`, so its ancestors are not
    /// known.
    pub is_too_deep: bool,
    pub family: Family,
    /// For a model, how its base makes records.
    pub model_style: Option<&'static RecordStyle>,
    /// An ancestor that zvic cannot look into.
    pub unseen_base: Option<ClassRef>,
    /// A decorator or metaclass that may add members.
    pub unseen_maker: Option<Name>,
    /// The members that decorators set on it, each with its decorator.
    pub decorated_with: Vec<(Name, Name)>,
    pub metaclass: Option<ClassRef>,
    /// The ancestor or metaclass that is marked `@dataclass_transform`.
    pub transform: Option<Def>,
    /// Its metaclass refuses to make instances while methods are abstract.
    pub enforces_abstract: bool,
    pub is_exception: bool,
    pub is_final: bool,
    /// It is marked `@runtime_checkable`, or derives from a protocol that is.
    pub is_checkable: bool,
    pub deprecated: bool,
}

impl ClassInfo {
    /// A class is often generic only in its stub.
    pub(super) fn take_generics_from(&mut self, stub: &Self) {
        self.parameters = stub.parameters.clone();
        for (base, arguments) in &mut self.bases {
            if let Some((_, declared)) = stub.bases.iter().rfind(|(declared, _)| declared == base) {
                *arguments = declared.clone();
            }
        }
    }

    /// Of two bases that have something, the first counts.
    pub(super) fn inherit(&mut self, base: &Self) {
        // A subclass of a protocol is no protocol unless it says so.
        if base.family != Family::Protocol {
            self.family = self.family.max(base.family);
        }
        self.model_style = self.model_style.or(base.model_style);
        self.transform = self.transform.or(base.transform);
        self.unseen_base = self.unseen_base.take().or_else(|| base.unseen_base.clone());
        self.decorated_with.extend_from_slice(&base.decorated_with);
        self.decorated_with.sort_unstable();
        self.decorated_with.dedup();
        self.unseen_maker = self.unseen_maker.take().or_else(|| base.unseen_maker.clone());
        self.metaclass = self.metaclass.take().or_else(|| base.metaclass.clone());
        self.enforces_abstract |= base.enforces_abstract;
        self.is_exception |= base.is_exception;
        self.is_decorated |= base.is_decorated;
        self.is_too_deep |= base.is_too_deep;
        self.is_checkable |= base.is_checkable;
        self.depth = self.depth.max(base.depth + 1);
        self.inherited_names = self.inherited_names.max(base.inherited_names + base.own_names);
    }

    /// In method resolution order, without the class itself.
    pub fn ancestors(&self) -> impl Iterator<Item = &ClassRef> {
        std::iter::successors(self.ancestors.as_deref(), |link| link.rest.as_deref())
            .map(|link| &link.class)
    }

    /// The classes that between them hold all that it inherits. A standard class has no bases on
    /// record.
    pub fn parents(&self) -> Vec<&ClassRef> {
        if self.bases.is_empty() {
            self.ancestors().collect()
        } else {
            self.bases.iter().map(|(base, _)| base).collect()
        }
    }

    pub fn derives_from(&self, ancestor: &ClassRef) -> bool {
        self.ancestors().any(|class| class == ancestor)
    }
}

pub(super) fn lineage(classes: Vec<ClassRef>) -> Option<Arc<Lineage>> {
    classes.into_iter().rev().fold(None, |rest, class| Some(Arc::new(Lineage { class, rest })))
}
