//! The members of a class: written, assigned on instances, generated and inherited.

use crate::store::revision::is_stub;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Classes;
use crate::model::expr::Expr;
use crate::model::summary::{Class, SetBy};
use crate::model::types::{ClassRef, Def};
use crate::model::{Name, is_special};
use crate::resolve::classes::fields::{Record, RecordStyle};
use crate::resolve::item::*;
use crate::resolve::known::stdlib;
use crate::resolve::names::Time;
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
            _ if self.incidental || self.presence == Presence::Instance(SetBy::PrivateMethod) => false,
            true => matches!(self.item, Item::Function(_) | Item::Disabled) && !is_hook(name),
            false => !name.starts_with('_'),
        }
    }
}

/// Special methods that only the interpreter or a library calls, and whose absence changes no call.
fn is_hook(name: &str) -> bool {
    matches!(
        name.trim_matches('_'),
        "del"
            | "post_init"
            | "reduce"
            | "reduce_ex"
            | "getstate"
            | "setstate"
            | "getnewargs"
            | "getnewargs_ex"
            | "set_name"
            | "copy"
            | "deepcopy"
            | "subclasshook"
            | "unicode"
            | "nonzero"
            | "div"
            | "rdiv"
            | "idiv"
            | "long"
            | "cmp"
            | "getslice"
            | "setslice"
            | "delslice"
    ) || name.starts_with("__attrs_")
}

/// Python passes the arguments of these by position.
pub fn is_operator(name: &str) -> bool {
    is_special(name) && !matches!(name, "__init__" | "__new__" | "__call__" | "__init_subclass__" | "__prepare__")
}

fn as_method<'a>(item: Item<'a>, name: &str) -> Item<'a> {
    let Item::Function(function) = item else { return item };
    let mut method = Arc::unwrap_or_clone(function).bound();
    if is_operator(name) {
        method.signatures_mut().for_each(|signature| signature.make_positional_only(usize::MAX));
    }
    Item::Function(Arc::new(method))
}

pub(in crate::resolve) fn method_with(signature: Option<Signature>) -> Item {
    Item::Function(Arc::new(Callable {
        signature,
        bound_to: Some("self".into()),
        style: Style::Unknown,
        ..Callable::default()
    }))
}

impl<'a> Classes<'a> {
    pub fn own_members(&self, class: &ClassRef) -> Arc<Members<'a>> {
        let list = || {
            let members = match class {
                ClassRef::Project(def) => {
                    self.binding(*def).class().map(|node| self.project_members(node, *def)).unwrap_or_default()
                }
                ClassRef::Standard(name) => standard_members(name),
                _ => Members::default(),
            };
            Arc::new(members)
        };
        self.state().own_members.get(class, list).unwrap_or_default()
    }

    fn project_members(&self, node: &'a Class, def: Def) -> Members<'a> {
        let scope = &self.summary_of(def).scopes[node.scope as usize];
        let base = Member {
            owner: ClassRef::Project(def),
            def: Some(def),
            line: self.binding(def).line.0,
            item: Item::Unknown,
            presence: Presence::Class,
            generated: true,
            incidental: false,
        };
        let in_stub = is_stub(def.file);
        let mut members =
            Members::with_capacity_and_hasher(scope.names.len() + node.attributes.len(), Default::default());
        for (name, slot) in &scope.names {
            let Some(index) = slot.runtime.or(slot.declared) else { continue };
            let inner = Def { scope: node.scope, index, ..def };
            let binding = self.binding(inner);
            // A method is described without the cache, so that binding it needs no copy.
            let item = match binding.function().map_or_else(
                || self.callables().defined_item(inner),
                |function| self.callables().function_item(function, inner),
            ) {
                Item::Value(_)
                    if let Some(class) =
                        self.names().follow(inner).and_then(|entity| self.names().class_of(&entity)).filter(
                            |class| {
                                class.def().is_some_and(|aliased| {
                                    self.owner(aliased) == Some(def)
                                        || name.starts_with(char::is_uppercase)
                                            && !name.chars().all(|letter| letter.is_uppercase() || letter == '_')
                                })
                            },
                        ) =>
                {
                    Item::Class(class)
                }
                Item::Value(_)
                    if is_special(name)
                        && binding.value().is_some_and(|value| {
                            matches!(value, Expr::Attribute(..) | Expr::Name(_) | Expr::Call(_))
                        })
                        && name != "__slots__"
                        && self.is_standard_special(name) =>
                {
                    method_with(None)
                }
                item => as_method(item, name),
            };
            let presence = if slot.runtime.is_some() {
                Presence::Class
            } else if in_stub {
                Presence::Field
            } else {
                Presence::Declared
            };
            members.insert(
                name.clone(),
                Arc::new(Member {
                    def: Some(inner),
                    line: binding.line.0,
                    item,
                    presence,
                    generated: false,
                    incidental: binding.incidental,
                    ..base.clone()
                }),
            );
        }
        self.add_instance_attributes(&mut members, node, &base);
        if let Some(record) = self.record(&base.owner) {
            self.add_generated(&mut members, &record, &base);
        }
        let mut generate = |name: &str, item| {
            _ = members.entry(name.into()).or_insert_with(|| Arc::new(Member { item, ..base.clone() }))
        };
        if node.decorators.iter().any(|decorator| decorator.tail() == Some("total_ordering")) {
            ORDERINGS.iter().for_each(|name| generate(name, method_with(None)));
        }
        if scope.names.get("__eq__").is_some_and(|slot| slot.runtime.is_some()) && !in_stub {
            generate("__hash__", Item::Disabled);
        }
        members
    }

    /// Whether `name` is a special method of the data model rather than a special attribute.
    fn is_standard_special(&self, name: &str) -> bool {
        ["builtins.int", "builtins.list", "builtins.set", "builtins.object", "builtins.type", "io.BytesIO"]
            .into_iter()
            .any(|class| {
                self.own_members(&ClassRef::Standard(class))
                    .get(name)
                    .is_some_and(|member| member.item.function().is_some())
            })
            || matches!(
                name,
                "__aenter__"
                    | "__aexit__"
                    | "__enter__"
                    | "__exit__"
                    | "__await__"
                    | "__aiter__"
                    | "__anext__"
                    | "__matmul__"
                    | "__rmatmul__"
                    | "__getattr__"
            )
    }

    fn add_instance_attributes(&self, members: &mut Members<'a>, node: &'a Class, base: &Member<'a>) {
        let Some(site) = base.def else { return };
        let slots = members
            .get("__slots__")
            .and_then(|slots| slots.def)
            .and_then(|def| Some(self.types().strings(self.binding(def).value()?, def, Time::Now)));
        for (name, _) in slots
            .into_iter()
            .flat_map(|slots| slots.entries)
            .filter(|(name, _)| node.attributes.iter().all(|attribute| attribute.name != name))
        {
            let member = members.entry(name).or_insert_with(|| {
                Arc::new(Member {
                    item: Item::Value(Arc::default()),
                    presence: Presence::Declared,
                    generated: false,
                    ..base.clone()
                })
            });
            Arc::make_mut(member).presence = member.presence.max(Presence::Instance(SetBy::PublicMethod));
        }
        for attribute in &node.attributes {
            let declared = || {
                self.names()
                    .own_binding(self.names().stub_twin(site)?, &attribute.name)
                    .and_then(|twin| self.binding(twin).variable()?.annotation.as_ref().map(Located::at(twin)))
            };
            let value = Value {
                def: None,
                annotation: declared().or(attribute.annotation.as_ref().map(Located::at(site))),
                made_by: attribute.made_by.as_ref().map(Located::at(site)),
            };
            let assigned = Member {
                line: attribute.line.0,
                item: Item::Value(Arc::new(value)),
                presence: Presence::Instance(attribute.set_by),
                generated: false,
                ..base.clone()
            };
            let merged = match members.remove(&attribute.name) {
                // A declaration in the class body offers the attribute, whichever method sets it.
                Some(written) => merge(
                    written,
                    Arc::new(Member {
                        presence: Presence::Instance(attribute.set_by.max(SetBy::PublicMethod)),
                        ..assigned
                    }),
                ),
                None => Arc::new(assigned),
            };
            members.insert(attribute.name.clone(), merged);
        }
    }

    fn add_generated(&self, members: &mut Members<'a>, record: &Record<'a>, base: &Member<'a>) {
        for field in record.fields.iter().filter(|field| self.owner(field.def) == base.def) {
            let item = Item::Value(Arc::new(Value { def: None, annotation: field.detail.annotation, made_by: None }));
            match field.stored {
                true => members.insert(
                    field.name.clone(),
                    Arc::new(Member {
                        def: Some(field.def),
                        line: self.binding(field.def).line.0,
                        item,
                        presence: Presence::Field,
                        generated: false,
                        ..base.clone()
                    }),
                ),
                false => members.remove(&field.name),
            };
        }
        if record.style == RecordStyle::Model {
            ["model_config", "Config"].iter().for_each(|name| _ = members.remove(*name));
        }
        let keeps_own_init = record.style == RecordStyle::Model
            && base.def.is_some_and(|def| {
                self.names()
                    .class_binding(def, "__init__")
                    .is_some_and(|init| !self.qualified_name(init).starts_with("pydantic"))
            });
        let generated = |item| Arc::new(Member { item, ..base.clone() });
        let constructor = if record.style == RecordStyle::NamedTuple { "__new__" } else { "__init__" };
        if record.makes_init
            && !keeps_own_init
            && (record.style == RecordStyle::ClassicAttrs
                || members.get(constructor).is_none_or(|own| own.presence != Presence::Class))
        {
            members.insert(constructor.into(), generated(method_with(Some(record.constructor()))));
        }
        let mut generate = |name: &str, item| _ = members.entry(name.into()).or_insert_with(|| generated(item));
        if record.makes_hash {
            generate("__hash__", method_with(None));
        }
        if record.makes_eq {
            generate("__eq__", method_with(None));
            generate("__hash__", Item::Disabled);
        }
        ORDERINGS.iter().filter(|_| record.makes_order).for_each(|name| generate(name, method_with(None)));
    }

    /// False if no ancestor has the name. That is told without walking a deep hierarchy for each name.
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
            if info.bases.is_empty() {
                info.ancestors().for_each(|ancestor| self.read_lineage(ancestor));
            }
            info.bases.iter().for_each(|(base, _)| self.read_lineage(base));
        });
    }

    /// What `instance.name` finds.
    pub fn member(&self, class: &ClassRef, name: &str) -> Option<Arc<Member<'a>>> {
        let own = self.own_members(class).get(name).cloned();
        if own.as_ref().is_some_and(|own| own.presence >= Presence::Field) || !self.may_inherit(class, name) {
            return own;
        }
        let search = || {
            let info = self.info(class);
            if let [(base, _)] = &info.bases[..] {
                return self.member(base, name);
            }
            let mut found: Option<Arc<Member>> = None;
            for member in info.ancestors().filter_map(|ancestor| self.own_members(ancestor).get(name).cloned()) {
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

    /// Whether an item is marked as deprecated. A class is, too, if its own constructor warns.
    pub fn is_deprecated(&self, item: &Item<'a>) -> bool {
        match item {
            Item::Module(module) => self.names().is_module_deprecated(*module),
            Item::Class(class) => {
                self.info(class).deprecated
                    || ["__init__", "__new__"].iter().any(|name| {
                        self.own_members(class).get(*name).is_some_and(|member| self.is_deprecated(&member.item))
                    })
            }
            other => other.code().is_some_and(|code| code.deprecated),
        }
    }
}

/// The member that wins between a nearer and a farther one, with the nearest annotation.
fn merge<'a>(nearer: Arc<Member<'a>>, farther: Arc<Member<'a>>) -> Arc<Member<'a>> {
    let (winner, other) = if nearer.presence >= farther.presence { (&nearer, &farther) } else { (&farther, &nearer) };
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
    let def = if let Item::Value(value) = &winner.item {
        value.def.filter(|_| other.presence == Presence::Declared)
    } else {
        None
    };
    Arc::new(Member {
        item: Item::Value(Arc::new(Value { def, annotation, made_by })),
        presence: winner.presence,
        ..(**described).clone()
    })
}

fn standard_members<'a>(class: &'static str) -> Members<'a> {
    let member = |found: stdlib::StandardMember| {
        // `typing.IO` marks its methods as abstract, and nothing enforces that.
        let is_abstract = found.is_abstract && (!class.starts_with("typing.") || class.starts_with("typing.Supports"));
        let receiver = match found.kind {
            'c' => Receiver::Class,
            's' if found.name != "__new__" => Receiver::Static,
            _ => Receiver::Instance,
        };
        let signature = found.parameters.map(|parameters| Signature::bare(stdlib::shape(parameters)));
        let function =
            Arc::new(Callable { signature, receiver, is_abstract, style: Style::Unknown, ..Callable::default() });
        let item = match found.kind {
            'n' => Item::Disabled,
            'p' | 'v' => Item::Property(Arc::new(Property {
                getter: is_abstract.then_some(function),
                writable: true,
                deletable: true,
                opaque: true,
                setter: None,
            })),
            _ => as_method(Item::Function(function), found.name),
        };
        (
            found.name.into(),
            Arc::new(Member {
                owner: ClassRef::Standard(class),
                def: None,
                line: 0,
                item,
                presence: Presence::Class,
                generated: false,
                incidental: false,
            }),
        )
    };
    // `object` answers every ordering with `NotImplemented`, which is as good as having none.
    stdlib::members(class)
        .filter(|found| !(class == "builtins.object" && ORDERINGS.contains(&found.name)))
        .map(member)
        .collect()
}
