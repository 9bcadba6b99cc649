//! Bases, method resolution order and generic arguments.

use std::sync::Arc;

use super::Classes;
use super::info::{ClassInfo, Family, Lineage, lineage};
use crate::model::expr::{Expr, keyword};
use crate::model::linearize::linearize;
use crate::model::summary::Class;
use crate::model::types::{ClassRef, Def, Type, TypeVariable};
use crate::model::{Name, last_segment, top_of};
use crate::resolve::Edition;
use crate::resolve::known::guesses::{self, marks_deprecated};
use crate::resolve::known::records::RecordStyle;
use crate::resolve::known::{self, first_generics, stdlib, typeshed};
use crate::resolve::names::{Entity, Time};
use crate::resolve::running::{Application, Decoration, Subject};
use crate::store::revision::module_of;

/// A class with several bases has its own copy of its ancestors, so a chain of such is quadratic.
pub const MAX_MERGED_DEPTH: usize = 1_000;

fn model_style(dotted: &str) -> Option<&'static RecordStyle> {
    known::find(top_of(dotted), last_segment(dotted), |library| library.record_bases)
}

impl Classes<'_> {
    pub fn info(&self, class: &ClassRef) -> Arc<ClassInfo> {
        let describe = || {
            Arc::new(match class {
                ClassRef::Project(def) => self
                    .binding(*def)
                    .class()
                    .map(|node| self.project_class(node, *def))
                    .unwrap_or_default(),
                ClassRef::Standard(name) => standard_class(name),
                ClassRef::Foreign(name) if let Some(style) = model_style(name) => ClassInfo {
                    family: Family::Model,
                    model_style: Some(style),
                    enforces_abstract: style.enforces_abstract,
                    ancestors: lineage(vec![ClassRef::OBJECT]),
                    ..ClassInfo::default()
                },
                _ => ClassInfo {
                    unseen_base: Some(class.clone()),
                    ancestors: lineage(vec![ClassRef::OBJECT]),
                    ..ClassInfo::default()
                },
            })
        };
        self.state().infos.get(class, describe).unwrap_or_default()
    }

    fn project_class(&self, node: &Class, def: Def) -> ClassInfo {
        let mut info = ClassInfo {
            parameters: node
                .type_parameters
                .iter()
                .map(|parameter| self.types().declared_variable(parameter, def))
                .collect(),
            own_names: 1 + self.summary_of(def).scopes[node.scope as usize].names.len(),
            is_decorated: !node.decorators.is_empty(),
            ..ClassInfo::default()
        };
        let mut mentioned = Vec::new();
        for base in &node.bases {
            self.add_base(&mut info, base, def, &mut mentioned);
        }
        if info.parameters.is_empty() {
            info.parameters = mentioned;
        }
        if let Some(twin) = self.names().stub_twin(def) {
            info.take_generics_from(&self.info(&ClassRef::Project(twin)));
        }
        if info.bases.is_empty() {
            info.bases.push((ClassRef::OBJECT, Arc::new([])));
        }
        let bases: Vec<_> =
            info.bases.iter().map(|(base, _)| (base.clone(), self.info(base))).collect();
        for (class, base) in &bases {
            info.inherit(base);
            info.transform =
                info.transform.or(class.def().filter(|&def| self.transform_options(def).is_some()));
        }
        info.ancestors = match &bases[..] {
            [(base, single)] => {
                Some(Arc::new(Lineage { class: base.clone(), rest: single.ancestors.clone() }))
            }
            _ if info.depth > MAX_MERGED_DEPTH => {
                // Taken for a class with an unseen base, and refused by the comparison.
                info.unseen_base = Some(ClassRef::Foreign("(too deep)".into()));
                info.is_too_deep = true;
                lineage(vec![ClassRef::OBJECT])
            }
            several => {
                let lists = several
                    .iter()
                    .map(|(base, info)| std::iter::once(base).chain(info.ancestors()).collect());
                lineage(linearize(lists.collect()).into_iter().cloned().collect())
            }
        };
        self.read_makers(&mut info, node, def);
        info
    }

    fn add_base(
        &self,
        info: &mut ClassInfo,
        base: &Expr,
        def: Def,
        mentioned: &mut Vec<Arc<TypeVariable>>,
    ) {
        let (head, arguments): (&Expr, Arc<[Type]>) = match base {
            Expr::Subscript(head, index) => (
                head,
                index
                    .as_arguments()
                    .iter()
                    .map(|argument| self.types().lower_type(argument, def))
                    .collect(),
            ),
            Expr::Call(call) if call.callee.tail().is_some_and(guesses::only_adds_a_metaclass) => {
                for base in call.arguments.iter().skip(1) {
                    self.add_base(info, base, def, mentioned);
                }
                return;
            }
            plain => (plain, Arc::new([])),
        };
        let entity =
            self.real_base(head, def).unwrap_or_else(|| self.names().entity(head, def, Time::Now));
        let special = if let Entity::External(dotted) = &entity {
            dotted.strip_prefix("typing.")
        } else {
            None
        };
        let is_declaration = matches!(special, Some("Generic" | "Protocol"));
        for argument in arguments.iter() {
            argument.collect_variables(if is_declaration {
                &mut info.parameters
            } else {
                mentioned
            });
        }
        match special {
            Some("Generic") => {}
            Some("Protocol") => (info.family, info.enforces_abstract) = (Family::Protocol, true),
            Some("TypedDict") => {
                info.family = Family::TypedDict;
                info.bases.push((ClassRef::Standard("builtins.dict"), Arc::new([])));
            }
            Some("NamedTuple") => {
                info.family = Family::NamedTuple;
                info.bases.push((ClassRef::Standard("builtins.tuple"), Arc::new([])));
            }
            _ => {
                let aliased = || match self.types().expanded(&self.types().lower_type(base, def)) {
                    Type::Instance(class, arguments) if !class.is_unseen() => {
                        Some((class, arguments))
                    }
                    _ => None,
                };
                let found =
                    self.names().class_of(&entity).map(|class| (class, arguments)).or_else(aliased);
                // A class that is still being described is its own ancestor.
                let found = found.filter(|(class, _)| {
                    *class != ClassRef::Project(def)
                        && (*class == ClassRef::OBJECT || self.info(class).ancestors.is_some())
                });
                let (class, arguments) = found.unwrap_or_else(|| {
                    (
                        ClassRef::Foreign(format!("({})", base.tail().unwrap_or("?")).into()),
                        Arc::new([]),
                    )
                });
                if class != ClassRef::OBJECT {
                    info.bases.push((class, arguments));
                }
            }
        }
    }

    /// A base that is one class for type checkers and another, often `object`, at run time.
    fn real_base(&self, base: &Expr, class: Def) -> Option<Entity> {
        let Expr::Name(name) = base else { return None };
        let slot = self.names().slot_in(class.file, class.scope, name)?;
        let [real, declared] = [slot.runtime?, slot.declared?].map(|index| Def { index, ..class });
        let is_alias =
            matches!(self.binding(real).value(), Some(Expr::Name(_) | Expr::Attribute(..)));
        (is_alias && self.names().is_for_type_checkers(declared))
            .then(|| self.names().follow(real))?
    }

    fn metaclass_of<'n>(&self, node: &'n Class) -> Option<&'n Expr> {
        let through_helper = || match node.bases.first()? {
            Expr::Call(call) if self.edition != Edition::First => {
                let is_helper = call.callee.tail().is_some_and(guesses::only_adds_a_metaclass);
                call.arguments.first().filter(|_| is_helper)
            }
            _ => None,
        };
        keyword(&node.keywords, "metaclass").or_else(through_helper)
    }

    fn read_makers(&self, info: &mut ClassInfo, node: &Class, def: Def) {
        // The project may be the library itself.
        let package = top_of(&self.module(module_of(def.file)).name);
        if let Some(style) =
            known::find(package, &self.binding(def).name, |library| library.record_bases)
        {
            (info.family, info.model_style) = (Family::Model, Some(style));
        }
        if let Some(metaclass) = self.metaclass_of(node) {
            let class = self
                .names()
                .class_of(&self.names().entity(metaclass, def, Time::Now))
                .unwrap_or(ClassRef::Foreign(metaclass.to_string().into()));
            let abc = ClassRef::Standard("abc.ABCMeta");
            info.enforces_abstract |= class == abc || self.info(&class).derives_from(&abc);
            let adds_members = class
                .def()
                .is_some_and(|class| self.names().class_binding(class, "__getattr__").is_some());
            if class.is_unseen() || adds_members {
                info.unseen_maker = metaclass.tail().map(Name::from);
            }
            info.transform =
                class.def().filter(|&def| self.transform_options(def).is_some()).or(info.transform);
            info.metaclass = Some(class);
        }
        self.read_decorators(info, def);
        if let Some(twin) = self.names().stub_twin(def) {
            self.read_decorators(info, twin);
        }
    }

    fn read_decorators(&self, info: &mut ClassInfo, site: Def) {
        for decorator in self.binding(site).class().into_iter().flat_map(|class| &class.decorators)
        {
            let entity = self.names().entity(decorator.callee(), site, Time::Now);
            let (package, name) = self.names().origin_of(&entity);
            info.is_final |= name == "final";
            info.is_checkable |= name == "runtime_checkable";
            info.deprecated |=
                marks_deprecated(&name) || decorator.tail().is_some_and(marks_deprecated);
            let application = Application { decorator, call: None, site };
            let is_seen = match entity {
                Entity::External(_) => stdlib::contains(&package),
                _ => match self.running().decoration(application, Subject::Class) {
                    Decoration::Extended(names) => {
                        info.decorated_with
                            .extend(names.into_iter().map(|member| (member, name.clone())));
                        true
                    }
                    other => keeps_members(&other),
                },
            };
            if !is_seen && !marks_deprecated(&name) && !self.makes_records(decorator, site) {
                info.unseen_maker = decorator.tail().map(Name::from);
            }
        }
    }

    pub fn is_subclass(&self, class: &ClassRef, ancestor: &ClassRef) -> bool {
        class == ancestor || self.info(class).derives_from(ancestor)
    }

    /// The generic arguments that `class[arguments]` gives to one of its ancestors.
    pub fn arguments_for(
        &self,
        class: &ClassRef,
        arguments: &[Type],
        ancestor: &ClassRef,
    ) -> Arc<[Type]> {
        let (mut class, mut arguments): (ClassRef, Arc<[Type]>) = (class.clone(), arguments.into());
        while class != *ancestor {
            if let (ClassRef::Standard(from), ClassRef::Standard(to)) = (&class, ancestor) {
                return match self.edition {
                    Edition::First => first_generics::arguments_for(from, &arguments, to),
                    _ => typeshed::arguments_for(from, &arguments, to).unwrap_or_default(),
                };
            }
            let info = self.info(&class);
            let leads_there = |base: &ClassRef| {
                self.is_subclass(base, ancestor)
                    || match self.edition {
                        Edition::First => self.is_registered(base, ancestor),
                        _ => self.is_declared_subclass(base, ancestor),
                    }
            };
            let Some((base, given)) =
                info.bases.iter().find(|(base, _)| info.bases.len() == 1 || leads_there(base))
            else {
                return Arc::new([]);
            };
            arguments = given
                .iter()
                .map(|argument| argument.substitute(&info.parameters, &arguments))
                .collect();
            class = base.clone();
        }
        arguments
    }

    /// Whether typeshed has the class, or one of its ancestors, derive from a standard class.
    pub fn is_declared_subclass(&self, class: &ClassRef, ancestor: &ClassRef) -> bool {
        let ClassRef::Standard(wanted) = ancestor else { return false };
        let declares = |class: &ClassRef| matches!(class, ClassRef::Standard(name) if typeshed::derives_from(name, wanted));
        declares(class) || self.info(class).ancestors().any(declares)
    }

    /// Whether `issubclass` holds through `register`, for the class or one of its ancestors.
    pub fn is_registered(&self, class: &ClassRef, abstract_base: &ClassRef) -> bool {
        let info = self.info(class);
        std::iter::once(class).chain(info.ancestors()).any(|class| match (class, abstract_base) {
            (ClassRef::Standard(name), ClassRef::Standard(base)) => {
                *class != ClassRef::OBJECT && stdlib::satisfies(name, base)
            }
            (ClassRef::Project(def), _) => self
                .binding(*def)
                .class()
                .into_iter()
                .flat_map(|node| &node.registered)
                .filter_map(|base| {
                    self.names().class_of(&self.names().entity(base, *def, Time::Call))
                })
                .any(|base| self.is_subclass(&base, abstract_base)),
            _ => false,
        })
    }

    /// Whether a class's metaclass decides for itself what counts as its subclass.
    pub fn has_own_subclass_check(&self, class: &ClassRef) -> bool {
        self.info(class).metaclass.as_ref().and_then(ClassRef::def).is_some_and(|metaclass| {
            self.names().class_binding(metaclass, "__subclasscheck__").is_some()
        })
    }

    /// A class's own name, as a message gives it.
    pub fn class_name(&self, class: &ClassRef) -> Name {
        match class {
            ClassRef::Project(def) => self.binding(*def).name.clone(),
            ClassRef::Standard(name) => last_segment(name).into(),
            ClassRef::Foreign(name) => last_segment(name).trim_matches(['(', ')']).into(),
            ClassRef::Unreadable => "?".into(),
        }
    }
}

fn standard_class(name: &'static str) -> ClassInfo {
    let ancestors: Vec<_> = stdlib::ancestors(name)
        .filter(|name| *name != "typing.Generic")
        .map(ClassRef::Standard)
        .collect();
    let is_enum = name == "enum.Enum" || ancestors.contains(&ClassRef::Standard("enum.Enum"));
    ClassInfo {
        family: if is_enum { Family::Enum } else { Family::Plain },
        is_exception: name == "builtins.BaseException"
            || ancestors.contains(&ClassRef::Standard("builtins.BaseException")),
        enforces_abstract: name == "abc.ABC"
            || ["collections.abc.", "numbers.", "contextlib.Abstract", "os.PathLike"]
                .iter()
                .any(|prefix| name.starts_with(prefix)),
        ancestors: lineage(ancestors),
        ..ClassInfo::default()
    }
}

/// Whether a class decorator gives the class no members that zvic does not know of.
fn keeps_members(decoration: &Decoration) -> bool {
    match decoration {
        Decoration::Applied { decorator: Entity::External(dotted), inner, .. } => {
            stdlib::contains(dotted) && keeps_members(inner)
        }
        other => matches!(other, Decoration::Unchanged | Decoration::Wrapped(_)),
    }
}
