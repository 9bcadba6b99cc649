//! The members of the standard library's classes.

use std::sync::Arc;

use super::members::{Member, Members, ORDERINGS, Presence, as_method};
use crate::model::types::ClassRef;
use crate::resolve::item::{Callable, Item, Property, Receiver, Signature, Style};
use crate::resolve::known::stdlib::{self, StandardMember};

pub fn members<'a>(class: &'static str) -> Members<'a> {
    let mut members = Members::default();
    for found in stdlib::members(class) {
        // `object` answers every ordering with `NotImplemented`, which is as good as having none.
        if class == "builtins.object" && ORDERINGS.contains(&found.name) {
            continue;
        }
        let member = Member {
            owner: ClassRef::Standard(class),
            def: None,
            line: 0,
            item: item(class, &found),
            presence: Presence::Class,
            generated: false,
            incidental: false,
        };
        members.insert(found.name.into(), Arc::new(member));
    }
    members
}

fn item<'a>(class: &str, found: &StandardMember) -> Item<'a> {
    // `typing.IO` marks its methods as abstract, and nothing enforces that.
    let is_enforced = !class.starts_with("typing.") || class.starts_with("typing.Supports");
    let is_abstract = found.is_abstract && is_enforced;
    let receiver = match found.kind {
        'c' => Receiver::Class,
        's' if found.name != "__new__" => Receiver::Static,
        _ => Receiver::Instance,
    };
    let signature = found.parameters.map(|parameters| Signature::bare(stdlib::shape(parameters)));
    let function = Arc::new(Callable {
        signature,
        receiver,
        is_abstract,
        style: Style::Unknown,
        ..Callable::default()
    });
    match found.kind {
        'n' => Item::Disabled,
        'p' | 'v' => Item::Property(Arc::new(Property {
            getter: is_abstract.then_some(function),
            setter: None,
            writable: true,
            deletable: true,
            opaque: true,
        })),
        _ => as_method(Item::Function(function), found.name),
    }
}
