//! Compares what two names stand for, whatever kind of thing that is.

use crate::store::revision::module_of;
use std::sync::Arc;

use super::findings::{Cause, Place, Side, Subject};
use super::matching::{Pair, Path};
use super::{ClassPair, Comparison};
use crate::model::cases::Case;
use crate::model::change::Scope;
use crate::model::types::{ClassRef, Type};
use crate::resolve::Api;
use crate::resolve::item::{Callable, Item, Value};
use crate::resolve::known::guesses::names_a_version;
use crate::resolve::names::Entity;

pub fn kind_of(item: &Item) -> &'static str {
    match item {
        Item::Module(_) => "module",
        Item::Class(_) => "class",
        Item::Function(function) if function.bound_to.is_some() || function.def.is_some_and(|def| def.scope != 0) => {
            "method"
        }
        Item::Function(_) => "function",
        Item::Property(_) => "property",
        Item::Value(value) if value.def.is_some_and(|def| def.scope == 0) => "variable",
        Item::Value(_) => "attribute",
        _ => "name",
    }
}

pub fn removal_case(item: &Item) -> Case {
    if item.function().is_some() { Case::M2 } else { Case::M5 }
}

fn side<'a>(api: &Api<'a>, entity: Option<&Entity>, path: &Path, index: usize, at_name: bool) -> Option<Side<'a>> {
    let entity = entity?;
    let defined = Side::at(api, api.callables().item(entity), entity.def());
    let named = || {
        path.modules[index].filter(|_| !matches!(entity, Entity::Module(_))).and_then(|module| {
            api.names()
                .place_of(module, path.name())
                .or(Some((api.files.main_file(module)?, 1)).filter(|_| defined.at.is_none()))
        })
    };
    Some(Side { at: if at_name { named().or(defined.at) } else { defined.at.or_else(named) }, ..defined })
}

fn place(pair: &Pair, old: &Api) -> Place {
    let import = &pair.paths[0].import;
    Place {
        paths: pair.paths.iter().map(|path| path.dotted.clone()).collect(),
        import: import.clone(),
        is_shadowed: old.names().is_shadowed(import),
        instance: None,
    }
}

impl<'a> Comparison<'_, 'a> {
    fn subject<'s>(&self, pair: &Pair, place: &'s Place, at_name: bool) -> Subject<'s, 'a> {
        let path = &pair.paths[0];
        Subject {
            place,
            member: None,
            old: side(self.old, pair.old.as_ref(), path, 0, at_name),
            new: side(self.new, pair.new.as_ref(), path, 1, at_name),
        }
    }

    pub fn pair(&mut self, pair: &Pair) {
        let place = place(pair, self.old);
        // Where only a re-export goes, the line of the import is the one to look at.
        let is_unexported = pair.new.is_none()
            && pair.old.as_ref().and_then(Entity::def).is_some_and(|def| self.matching.successor(def).is_some());
        let subject = self.subject(pair, &place, is_unexported);
        match (&subject.old, &subject.new) {
            (Some(old), None) => self.removed(pair, &subject, &old.item),
            (None, Some(new)) => _ = self.report(&subject, Case::M1, format!("new {}", kind_of(&new.item))),
            (Some(old), Some(new)) => {
                let was_deprecated = |path: &Path| {
                    path.modules[0].is_some_and(|module| self.old.names().serves_deprecated(module, path.name()))
                };
                let now_warns = pair.paths.iter().position(|path| {
                    !was_deprecated(path)
                        && path.modules[1].is_some_and(|module| self.new.names().serves_deprecated(module, path.name()))
                });
                match now_warns.filter(|_| !self.old.classes().is_deprecated(&old.item)) {
                    Some(position) => {
                        _ = self.report(
                            &Subject {
                                place: &Place { paths: vec![place.paths[position].clone()], ..place.clone() },
                                ..subject.clone()
                            },
                            Case::D1,
                            "now deprecated",
                        )
                    }
                    None => self.deprecation(&subject, &old.item, &new.item),
                }
                // A fallback for an import that may fail was never promised to be the one in use.
                let was_fallback =
                    pair.old.as_ref().and_then(Entity::def).is_some_and(|def| self.old.names().is_conditional(def));
                if !was_fallback || pair.new.as_ref().is_some_and(|new| new.def().is_some()) {
                    let start = self.findings.len();
                    self.items(&subject, &old.item, &new.item);
                    if self.findings.len() == start && old.item.function().is_some() {
                        self.other_branches(pair, &place);
                    }
                }
            }
            (None, None) => {}
        }
    }

    fn removed(&mut self, pair: &Pair, subject: &Subject<'_, 'a>, item: &Item<'a>) {
        let path = &pair.paths[0];
        let is_module = path.dotted == path.import;
        let is_announced = self.old.classes().is_deprecated(item)
            || path.modules[0].is_some_and(|module| {
                self.old.names().serves_deprecated(module, path.name()) || self.old.names().is_module_deprecated(module)
            });
        let doubt = path.modules[1].and_then(|module| self.new.names().why_open(module));
        let moved = pair
            .old
            .as_ref()
            .and_then(Entity::def)
            .and_then(|def| self.matching.successor(def)?.def())
            .filter(|&def| self.matching.is_public(def) && Some(module_of(def.file)) != path.modules[1]);
        let message = match moved {
            Some(def) => format!(
                "{} no longer available here; it is defined in `{}`",
                kind_of(item),
                self.new.module(module_of(def.file)).name
            ),
            None => format!("{} removed", kind_of(item)),
        };
        let finding = self.report(subject, removal_case(item), message);
        finding
            .witness(Some(if is_module { String::new() } else { path.dotted.clone() }))
            .doubt(doubt)
            .change
            .unannounced_removal = !is_announced;
    }

    /// A submodule that is still there, but that importing its package no longer loads.
    pub fn unloaded(&mut self, pair: &Pair) {
        let (path, place) = (&pair.paths[0], place(pair, self.old));
        let at = path.modules[0].and_then(|package| {
            self.old.names().place_of(package, path.name()).or(Some((self.old.files.main_file(package)?, 1)))
        });
        let subject = Subject { place: &place, member: None, old: Some(Side { item: Item::Unknown, at }), new: None };
        let doubt = path.modules[1].and_then(|package| self.new.names().why_open(package));
        self.report(&subject, Case::M5, format!("no longer loaded by `import {}`", path.import))
            .texts(Some(format!("from . import {}", path.name())), None)
            .witness(Some(path.dotted.clone()))
            .doubt(doubt);
    }

    pub fn unlisted(&mut self, pair: &Pair) {
        let place = place(pair, self.old);
        let mut subject = self.subject(pair, &place, true);
        let path = &pair.paths[0];
        if let Some((side, all)) =
            subject.new.as_mut().zip(path.modules[1].and_then(|module| self.new.names().all_of(module)))
        {
            side.at = Some((all.def.file, self.new.binding(all.def).line.0));
        }
        let witness = format!("from {} import *\n{}", path.import, path.name());
        let is_testable = path.dotted.len() == path.import.len() + 1 + path.name().len()
            && !crate::resolve::known::stdlib::is_builtin(path.name());
        self.report(&subject, Case::M7, "no longer in `__all__`, so `import *` does not bring it")
            .annotate("exported", "not in __all__")
            .change
            .witness = is_testable.then_some(witness);
    }

    pub fn deprecation(&mut self, subject: &Subject<'_, 'a>, old: &Item<'a>, new: &Item<'a>) {
        if self.new.classes().is_deprecated(new) && !self.old.classes().is_deprecated(old) {
            self.report(subject, Case::D1, "now deprecated");
        }
    }

    pub fn items(&mut self, subject: &Subject<'_, 'a>, old: &Item<'a>, new: &Item<'a>) {
        match (old, new) {
            (Item::Function(old), Item::Function(new)) => self.callables(subject, old, new),
            (Item::Class(old), Item::Class(new)) => {
                let place =
                    subject.member.map_or_else(|| subject.place.clone(), |member| subject.place.inside(member.name));
                self.queue(ClassPair { old: old.clone(), new: new.clone(), place, is_exposed: false });
            }
            (Item::Value(alias), Item::Class(class)) | (Item::Class(class), Item::Value(alias))
                if let Some(def) = alias.def.filter(|&def| self.matching.api(def).types().is_type_alias(def)) =>
            {
                let mut types = [Type::Alias(def, Arc::new([])), Type::of(class.clone())]
                    .map(|of| self.matching.api(def).types().expanded(&of));
                types.rotate_left(usize::from(self.new.owns(def)));
                self.alias_types(subject, &types[0], &types[1], Cause([Some(def), None], String::new()));
            }
            (Item::Value(old), Item::Value(new)) => self.values(subject, old, new),
            (Item::Value(_) | Item::Property(_), Item::Value(_) | Item::Property(_)) => {
                self.accessors(subject, old, new)
            }
            (Item::Function(_) | Item::Class(_), Item::External(source))
                if !crate::resolve::known::stdlib::contains(source)
                    && subject.old.as_ref().is_some_and(|side| side.at.is_some())
                    && old.function().is_none_or(|function| function.def.is_some())
                    && !matches!(old, Item::Class(ClassRef::Standard(_))) =>
            {
                self.report(subject, Case::H10, format!("now comes from `{source}`")).doubt(Some(format!(
                    "`{}` is not in the tree",
                    source.rsplit_once('.').map_or(source.as_str(), |(module, _)| module)
                )));
            }
            (Item::Unknown | Item::Unreadable | Item::External(_) | Item::Disabled, _)
            | (_, Item::Unknown | Item::Unreadable | Item::External(_) | Item::Disabled)
            | (Item::Module(_), Item::Module(_)) => {}
            _ => self.kinds(subject, old, new),
        }
    }

    pub fn queue(&mut self, pair: ClassPair) {
        if (pair.old.def().is_some() || pair.new.def().is_some())
            && self.queued.insert((pair.old.clone(), pair.new.clone()))
        {
            self.classes.push_back(pair);
        }
    }

    fn values(&mut self, subject: &Subject<'_, 'a>, old: &Value<'a>, new: &Value<'a>) {
        let defs = old.def.zip(new.def);
        if let Some((old, new)) =
            defs.filter(|(old, new)| self.old.types().is_type_alias(*old) && self.new.types().is_type_alias(*new))
        {
            return self.aliases(subject, old, new);
        }
        let before = self.findings.len();
        self.accessors(subject, &Item::Value(Arc::new(old.clone())), &Item::Value(Arc::new(new.clone())));
        let constants = defs
            .filter(|_| !names_a_version(subject.name()) && self.findings.len() == before)
            .and_then(|(old, new)| self.old.types().named_constant(old).zip(self.new.types().named_constant(new)));
        if constants.is_some_and(|(old, new)| old != new) {
            self.report(subject, Case::V2, "value changed");
        }
    }

    /// What calling an item runs. The error says why it is sure, or not sure, that it cannot be called.
    fn as_callable(api: &Api<'a>, item: &Item<'a>) -> Result<Option<Arc<Callable<'a>>>, bool> {
        match item {
            Item::Function(function) => Ok(Some(function.clone())),
            Item::Class(class) => Ok(api.classes().constructor(class)),
            Item::Value(value) => {
                match api
                    .callables()
                    .class_of_value(value)
                    .filter(|class| api.classes().info(class).unseen_base.is_none())
                {
                    Some(class) => {
                        api.classes().member(&class, "__call__").map(|call| call.item.function().cloned()).ok_or(
                            api.classes().why_class_open(&class, "__call__").is_none()
                                && (value.made_by.is_some() || (class.def().is_none() && class != ClassRef::OBJECT)),
                        )
                    }
                    None => Err(value.def.and_then(|def| api.types().named_constant(def)).is_some()),
                }
            }
            Item::Property(property) => {
                let result = property
                    .getter
                    .as_ref()
                    .and_then(|getter| getter.signature.as_ref()?.returns)
                    .map(|returns| api.types().expanded(&api.types().type_of(returns)));
                let may_be_callable = |result: Type| {
                    matches!(result, Type::Callable(..))
                        || result.class().is_some_and(|class| api.classes().member(class, "__call__").is_some())
                };
                if result.is_some_and(may_be_callable) { Ok(None) } else { Err(!property.opaque) }
            }
            _ => Err(true),
        }
    }

    /// A name that stands for another kind of thing than it did.
    fn kinds(&mut self, subject: &Subject<'_, 'a>, old: &Item<'a>, new: &Item<'a>) {
        let message =
            format!("was a {}, is now a {}", kind_of(old), kind_of(new)).replace("a attribute", "an attribute");
        match (old, new, Self::as_callable(self.old, old), Self::as_callable(self.new, new)) {
            (Item::Function(function), _, _, Ok(successor)) => {
                let before = self.findings.len();
                successor.iter().for_each(|successor| {
                    self.signatures(
                        subject,
                        function,
                        &Callable {
                            def: None,
                            signature: successor.signature.clone().map(|signature| crate::resolve::item::Signature {
                                returns: signature.returns.filter(|_| !matches!(new, Item::Class(_))),
                                ..signature
                            }),
                            ..(**successor).clone()
                        },
                    )
                });
                if self.findings[before..]
                    .iter()
                    .all(|finding| finding.change.level != crate::model::change::Level::Breaking)
                {
                    self.findings.truncate(before);
                    self.report(
                        subject,
                        Case::T12,
                        if matches!(new, Item::Class(_)) {
                            "is now a class that takes the same calls"
                        } else {
                            "is now a callable object that takes the same calls"
                        },
                    );
                }
            }
            (Item::Function(function), _, _, Err(true)) => {
                let witness = function
                    .signature
                    .as_ref()
                    .and_then(|signature| self.calling(subject, function, &signature.shape.plain_call()));
                // Nothing that needs arguments becomes a plain value; more likely the property gives a function.
                let may_give_function = matches!(new, Item::Property(_))
                    && function
                        .signature
                        .as_ref()
                        .is_some_and(|signature| !signature.shape.plain_call().eq(&Default::default()));
                self.report(subject, Case::H9, message + ", which cannot be called")
                    .witness(witness)
                    .doubt(may_give_function.then(|| "the property may give a function".to_owned()));
            }
            (Item::Class(_), Item::Function(_), ..) => {
                let witness = self
                    .class_reading(subject)
                    .filter(|_| subject.member.is_some())
                    .unwrap_or_else(|| subject.place.paths[0].clone());
                self.report(subject, Case::T13, message + ", so `isinstance` and subclassing fail")
                    .scope(Scope::Use)
                    .witness(Some(format!("isinstance(None, {witness})")));
            }
            (Item::Value(value), Item::Function(_), Ok(_), _)
                if value.made_by.is_some()
                    && self.old.callables().class_of_value(value).is_some_and(|class| class.def().is_some()) =>
            {
                _ = self.report(subject, Case::T13, "was a callable object, is now a plain function")
            }
            (Item::Value(_) | Item::Property(_), _, Err(true), _)
            | (Item::Module(_), Item::Function(_) | Item::Class(_), ..)
            | (Item::Class(_), Item::Module(_), ..)
            | (Item::Class(_), _, _, Err(true)) => {
                // A placeholder such as `handler = None` may be filled with anything.
                let is_placeholder = matches!(old, Item::Value(value) if value.def.is_some_and(|def| self.old.binding(def).value() == Some(&crate::model::expr::Expr::None)));
                if !is_placeholder {
                    self.report(subject, Case::H9, message);
                }
            }
            (Item::Value(value), Item::Function(_), Err(false), _)
                if value.def.is_none() && value.annotation.is_none() && subject.member.is_some() =>
            {
                self.report(subject, Case::H9, message)
                    .doubt(Some("the attribute may have held a function".to_owned()));
            }
            _ => {}
        }
    }
}
