//! Looks a dotted path up in one revision.

use crate::model::types::{ClassRef, Def, Type};
use crate::resolve::Api;
use crate::resolve::item::Item;

/// In a path, `connect()` stands for what calling `connect` gives.
pub const RESULT: &str = "()";

#[derive(Clone)]
pub struct Symbol<'a> {
    pub item: Item<'a>,
    /// File and line of its definition.
    pub at: Option<(u32, u32)>,
    pub deprecated: bool,
    /// The statement that makes it, or for an instance attribute that of its class.
    pub def: Option<Def>,
    /// For a member, the class in which it was looked up.
    pub class: Option<ClassRef>,
}

impl<'a> Symbol<'a> {
    fn of(item: Item<'a>) -> Self {
        Self { item, at: None, deprecated: false, def: None, class: None }
    }
}

/// Finds whatever the path gives at run time, public or not.
pub fn find<'a>(api: &Api<'a>, path: &str) -> Option<Symbol<'a>> {
    let mut segments = path.split('.');
    let top = Item::Module(api.module_named(segments.next()?)?);
    let mut found = Symbol { deprecated: api.deprecations().covers(&top), ..Symbol::of(top) };
    let mut is_called = false;
    while let Some(segment) = segments.next() {
        let name = segment.trim_end_matches(RESULT);
        let submodule = if let Item::Module(package) = found.item {
            api.names().submodule(package, name)
        } else {
            None
        };
        let owner =
            if is_called { Item::Class(instance_class(api, &found.item)?) } else { found.item };
        // A package may bind a function over its submodule's name; a longer path means the module.
        let through = submodule.filter(|module| {
            segments.clone().next().is_some_and(|next| {
                api.names().module_attribute(*module, next.trim_end_matches(RESULT)).is_some()
            })
        });
        found = through
            .map(|module| Symbol::of(Item::Module(module)))
            .or_else(|| inside(api, &owner, name))?;
        is_called = segment.ends_with(RESULT);
    }
    Some(found)
}

pub fn inside<'a>(api: &Api<'a>, owner: &Item<'a>, name: &str) -> Option<Symbol<'a>> {
    match owner {
        Item::Module(module) => {
            let entity = api.names().module_attribute(*module, name)?;
            let item = api.callables().item(&entity);
            let at = entity.def().map(|def| api.position(def));
            Some(Symbol {
                deprecated: api.deprecations().covers(&item)
                    || api.names().serves_deprecated(*module, name),
                item,
                at,
                def: entity.def(),
                class: None,
            })
        }
        Item::Class(class) if name == "__init__" => {
            let constructor = api.classes().constructor(class);
            let def = constructor.as_ref().and_then(|constructor| constructor.def);
            Some(Symbol {
                at: def.map(|def| api.position(def)),
                def,
                class: Some(class.clone()),
                ..Symbol::of(constructor.map_or(Item::Unknown, Item::Function))
            })
        }
        Item::Class(class) => {
            let member = api
                .classes()
                .member(class, name)
                .filter(|member| !matches!(member.item, Item::Disabled));
            let served =
                || api.classes().class_serves(class, name).then_some(Symbol::of(Item::Unknown));
            member
                .map(|member| Symbol {
                    deprecated: api.deprecations().covers_member(&member, name),
                    item: member.item.clone(),
                    at: member.def.map(|def| (def.file, member.line)),
                    def: member.def,
                    class: Some(class.clone()),
                })
                .or_else(served)
        }
        Item::Value(_) | Item::Property(_) => {
            inside(api, &Item::Class(instance_class(api, owner)?), name)
        }
        _ => None,
    }
}

/// The class of a value, or of what a function or a property gives.
pub fn instance_class<'a>(api: &Api<'a>, item: &Item<'a>) -> Option<ClassRef> {
    match item {
        Item::Value(value) => api
            .callables()
            .class_of_value(value)
            .or_else(|| sole_class(api, &api.types().type_of(value.annotation?))),
        Item::Class(class) => Some(class.clone()),
        other => sole_class(api, &api.types().type_of(other.code()?.signature.as_ref()?.returns?)),
    }
}

/// The one class in a type, apart from `None`.
pub fn sole_class(api: &Api, of: &Type) -> Option<ClassRef> {
    match &api
        .types()
        .expanded(of)
        .members()
        .iter()
        .filter(|member| **member != Type::None)
        .collect::<Vec<_>>()[..]
    {
        [only] => api.types().expanded(only).class().cloned(),
        _ => None,
    }
}
