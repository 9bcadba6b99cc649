//! What a rule is given: a name, a member or a class, as it is on both sides.

use std::cell::OnceCell;
use std::sync::Arc;

use super::plan::Load;
use super::sides::Sides;
use crate::model::change::Location;
use crate::model::types::{ClassRef, Def};
use crate::model::{Name, last_segment};
use crate::resolve::classes::members::Member;
use crate::resolve::classes::{ClassInfo, Family};
use crate::resolve::item::Item;
use crate::resolve::{Api, Position};
use crate::spell::Spelling;

/// How users get at something.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Place {
    /// The shortest first.
    pub paths: Vec<String>,
    /// `None` if there can be no witness.
    pub import: Option<Import>,
    /// For a class that users cannot name, an expression that gives an instance.
    pub instance: Option<String>,
}

/// The module that a witness imports.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Import {
    pub module: Name,
    /// Its package binds something else under the module's name, so a dotted path does not reach
    /// it.
    pub is_shadowed: bool,
}

impl Place {
    pub fn inside(&self, name: &str) -> Self {
        Self {
            paths: self.paths.iter().map(|path| format!("{path}.{name}")).collect(),
            import: if self.instance.is_some() { None } else { self.import.clone() },
            instance: None,
        }
    }
}

/// What a name stands for on one side.
#[derive(Clone)]
pub struct Definition<'a> {
    pub item: Item<'a>,
    pub at: Option<Position>,
    text: OnceCell<Arc<str>>,
}

impl<'a> Definition<'a> {
    pub fn new(api: &Api<'a>, item: Item<'a>, def: Option<Def>) -> Self {
        Self::at(item, def.map(|def| api.position(def)))
    }

    pub fn at(item: Item<'a>, at: Option<Position>) -> Self {
        Self { item, at, text: OnceCell::new() }
    }

    pub fn location(&self, api: &Api<'a>, name: &str) -> Option<Location> {
        let (path, line) = match (self.at, &self.item) {
            (Some((file, line)), _) => (api.files.path(file), line),
            (None, Item::Module(module)) => (api.files.module_path(*module)?, 1),
            (None, _) => return None,
        };
        let text = self
            .text
            .get_or_init(|| api.speller().spell(name, &self.item, Spelling::AsWritten).into())
            .clone();
        Some(Location { path: path.to_owned(), line, text })
    }
}

#[derive(Clone)]
pub struct Subject<'s, 'a> {
    pub sides: &'s Sides<'s, 'a>,
    pub place: &'s Place,
    pub member: Option<Membership<'s>>,
    pub old: Option<Definition<'a>>,
    pub new: Option<Definition<'a>>,
}

#[derive(Clone, Copy)]
pub struct Membership<'s> {
    pub name: &'s str,
    pub old: Seat<'s>,
    pub new: Seat<'s>,
    /// Users implement it: it is abstract, or a protocol's.
    pub is_contract: bool,
}

/// The class in which a member is looked at, and the one that defines it.
#[derive(Clone, Copy)]
pub struct Seat<'s> {
    pub class: &'s ClassRef,
    pub owner: Option<&'s ClassRef>,
}

impl Subject<'_, '_> {
    pub fn name(&self) -> &str {
        self.member.map_or_else(|| last_segment(&self.place.paths[0]), |member| member.name)
    }

    pub fn is_constructor(&self) -> bool {
        self.member.is_some_and(|member| member.name == "__init__")
    }

    pub fn is_contract(&self) -> bool {
        self.member.is_some_and(|member| member.is_contract)
    }

    /// Its own place, rather than that of its class. A constructor goes by the name of its class.
    pub fn own_place(&self) -> Place {
        match self.member {
            Some(member) if !self.is_constructor() => self.place.inside(member.name),
            _ => self.place.clone(),
        }
    }
}

/// Two classes to compare member by member.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct ClassPair {
    pub old: ClassRef,
    pub new: ClassRef,
    pub place: Place,
    pub reach: Reach,
    /// Both are `TypedDict`s, which are judged by where they are used.
    pub are_dictionaries: bool,
    pub load: Load,
}

/// From the one that gives users most to do with a class.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Reach {
    Named,
    /// Users get its instances, but cannot name it to call or subclass it.
    Exposed,
    /// A protocol that users cannot name, and whose implementations they hand in.
    Supplied,
}

impl ClassPair {
    pub fn new(sides: &Sides, old: &ClassRef, new: &ClassRef, place: Place, reach: Reach) -> Self {
        let mut pair = Self {
            old: old.clone(),
            new: new.clone(),
            place,
            reach,
            are_dictionaries: false,
            load: Load::Names(0),
        };
        let class = Class::of(sides, &pair);
        (pair.are_dictionaries, pair.load) = (class.are_both(Family::TypedDict), Load::of(&class));
        pair
    }
}

/// A pair of classes while it is compared.
pub struct Class<'s, 'a> {
    pub sides: &'s Sides<'s, 'a>,
    pub old: &'s ClassRef,
    pub new: &'s ClassRef,
    pub before: Arc<ClassInfo>,
    pub after: Arc<ClassInfo>,
    pub place: &'s Place,
    pub is_exposed: bool,
    pub is_only_supplied: bool,
}

impl<'s, 'a> Class<'s, 'a> {
    pub fn of(sides: &'s Sides<'s, 'a>, pair: &'s ClassPair) -> Self {
        Self {
            sides,
            old: &pair.old,
            new: &pair.new,
            before: sides.old.classes().info(&pair.old),
            after: sides.new.classes().info(&pair.new),
            place: &pair.place,
            is_exposed: pair.reach != Reach::Named,
            is_only_supplied: pair.reach == Reach::Supplied,
        }
    }

    pub fn are_both(&self, family: Family) -> bool {
        self.before.family == family && self.after.family == family
    }

    /// Whether it has one base, which is compared itself.
    pub fn has_compared_base(&self) -> bool {
        match (&self.before.bases[..], &self.after.bases[..]) {
            ([(from, _)], [(to, _)]) => self.sides.are_compared(from, to),
            _ => false,
        }
    }

    pub fn old_member(&self, name: &str) -> Option<Arc<Member<'a>>> {
        self.sides.old.classes().member(self.old, name)
    }

    pub fn new_member(&self, name: &str) -> Option<Arc<Member<'a>>> {
        self.sides.new.classes().member(self.new, name)
    }

    /// The class as a whole.
    pub fn subject(&self) -> Subject<'s, 'a> {
        let definition = |api, class: &ClassRef| {
            Some(Definition::new(api, Item::Class(class.clone()), class.def()))
        };
        let (old, new) =
            (definition(self.sides.old, self.old), definition(self.sides.new, self.new));
        Subject { sides: self.sides, place: self.place, member: None, old, new }
    }

    /// Something in the class, with the classes that define it.
    pub fn part<'m>(
        &'m self,
        name: &'m str,
        [old_owner, new_owner]: [Option<&'m ClassRef>; 2],
        [old, new]: [Option<Definition<'a>>; 2],
    ) -> Subject<'m, 'a> {
        let member = Membership {
            name,
            old: Seat { class: self.old, owner: old_owner },
            new: Seat { class: self.new, owner: new_owner },
            is_contract: false,
        };
        Subject { sides: self.sides, place: self.place, member: Some(member), old, new }
    }

    pub fn member<'m>(
        &'m self,
        name: &'m str,
        old: Option<&'m Member<'a>>,
        new: Option<&'m Member<'a>>,
    ) -> Subject<'m, 'a> {
        // What a class has from the standard library is shown at the class.
        let definition = |api: &Api, class: &ClassRef, member: &Member<'a>| {
            let own = member.def.map(|def| (def.file, member.line));
            Definition::at(member.item.clone(), own.or_else(|| Some(api.position(class.def()?))))
        };
        let definitions = [
            old.map(|old| definition(self.sides.old, self.old, old)),
            new.map(|new| definition(self.sides.new, self.new, new)),
        ];
        let mut subject =
            self.part(name, [old, new].map(|member| Some(&member?.owner)), definitions);
        if let (Some(member), Some(old), Some(new)) = (&mut subject.member, old, new) {
            member.is_contract = self.is_contract(old, new);
        }
        subject
    }

    fn is_contract(&self, old: &Member, new: &Member) -> bool {
        let is_of_protocol = |api: &Api, member: &Member| {
            api.classes().info(&member.owner).family == Family::Protocol
        };
        let is_own_protocol = || {
            old.owner == *self.old
                && is_of_protocol(self.sides.old, old)
                && is_of_protocol(self.sides.new, new)
        };
        let is_abstract = old.item.is_abstract() && new.item.is_abstract();
        old.def.is_some() && (is_abstract || is_own_protocol())
    }
}
