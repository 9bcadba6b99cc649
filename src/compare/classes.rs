//! A class as a whole: bases, constructor, what subclasses must do, and protocols.

use std::sync::Arc;

use super::annotations::OLD_INTO_NEW;
use super::calls::quoted;
use super::findings::{Cause, Membership, Side, Subject};
use super::relation::{Answer, Options, Relation};
use super::{ClassPair, Comparison};
use crate::model::Name;
use crate::model::cases::Case;
use crate::model::change::Scope;
use crate::model::types::{ClassRef, Type};
use crate::resolve::Api;
use crate::resolve::classes::Family;
use crate::resolve::item::{Callable, Item};

impl<'a> Comparison<'_, 'a> {
    /// A `TypedDict` is judged by where it is used, so those wait until all the rest is seen.
    pub fn queued_classes(&mut self) {
        let mut dictionaries = Vec::new();
        loop {
            while let Some(pair) = self.classes.pop_front() {
                match [self.old.class_info(&pair.old).family, self.new.class_info(&pair.new).family] {
                    [Family::TypedDict, Family::TypedDict] => dictionaries.push(pair),
                    _ => self.class(&pair),
                }
            }
            // Those with a known use first: they pass it on to the ones nested in them.
            let used =
                dictionaries.iter().rposition(|pair| pair.old.def().is_some_and(|def| self.flows.contains_key(&def)));
            let Some(next) = used.or(dictionaries.len().checked_sub(1)) else { return };
            self.typed_dict(&dictionaries.swap_remove(next));
        }
    }

    pub fn class_subject<'s>(&self, pair: &'s ClassPair) -> Subject<'s, 'a> {
        let side = |api, class: &ClassRef| Some(Side::at(api, Item::Class(class.clone()), class.def()));
        Subject { place: &pair.place, member: None, old: side(self.old, &pair.old), new: side(self.new, &pair.new) }
    }

    fn class(&mut self, pair: &ClassPair) {
        let subject = self.class_subject(pair);
        let (old, new) = (self.old.class_info(&pair.old), self.new.class_info(&pair.new));
        if [&old, &new].iter().any(|info| info.unseen_base == Some(ClassRef::Unreadable))
            && (old.unseen_base != new.unseen_base)
        {
            return;
        }
        let start = self.findings.len();
        let is_inherited = self.inherits_from_compared_base(pair);
        let lost = if is_inherited { Vec::new() } else { self.bases(pair, &subject) };
        self.enum_members(pair);
        self.members(pair, &lost, is_inherited);
        self.record_layout(pair, &subject);
        if !pair.is_exposed {
            self.constructors(pair, start);
            self.type_parameters(pair, &subject);
            if old.is_final != new.is_final {
                self.report(
                    &subject,
                    if new.is_final { Case::E3 } else { Case::E4 },
                    if new.is_final { "now final, so it may not be subclassed" } else { "no longer final" },
                );
            }
            self.protocols_satisfied(pair, &subject);
        }
        if !pair.is_exposed || old.family == Family::Protocol {
            self.obligations(pair, &subject, start);
        }
        self.one_change_for_each_field(pair, start);
    }

    /// Whether a pair of ancestors is compared under a public name of its own.
    pub fn is_compared(&self, old: &ClassRef, new: &ClassRef) -> bool {
        match old.def() {
            Some(def) => {
                self.matching.is_public(def)
                    && self.matching.translate(old) == *new
                    && self.queued.contains(&(old.clone(), new.clone()))
            }
            None => new.def().is_none() && self.matching.same_class(old, new),
        }
    }

    /// With one base that is compared itself, only what the class adds needs a look.
    fn inherits_from_compared_base(&self, pair: &ClassPair) -> bool {
        let (old, new) = (self.old.class_info(&pair.old), self.new.class_info(&pair.new));
        matches!((&old.bases[..], &new.bases[..]), ([(from, _)], [(to, _)]) if self.is_compared(from, to))
            && !self.base_arguments_differ(&pair.old, &pair.new)
    }

    pub fn base_arguments_differ(&self, old: &ClassRef, new: &ClassRef) -> bool {
        let (old, new) = (self.old.class_info(old), self.new.class_info(new));
        let spell = |info: &crate::resolve::classes::ClassInfo, argument: &Type| {
            self.spell(&argument.substitute(
                &info.parameters,
                &(0..info.parameters.len()).map(|slot| Type::Opaque(slot.to_string().into())).collect::<Vec<_>>(),
            ))
        };
        old.bases.iter().zip(&new.bases).any(|((_, before), (_, after))| {
            !before.iter().map(|argument| spell(&old, argument)).eq(after.iter().map(|argument| spell(&new, argument)))
        })
    }

    fn is_named_base(&self, base: &ClassRef) -> bool {
        match base {
            ClassRef::Project(def) => self.matching.is_public(*def),
            ClassRef::Standard(name) => {
                !matches!(*name, "builtins.object" | "abc.ABC" | "enum.ReprEnum")
                    && !name.split('.').any(|part| part.starts_with('_'))
            }
            ClassRef::Foreign(name) => !name.starts_with('(') && !crate::model::last_segment(name).starts_with('_'),
            ClassRef::Unreadable => false,
        }
    }

    /// Reports bases lost and gained. Returns the lost ones, whose members go with them.
    fn bases(&mut self, pair: &ClassPair, subject: &Subject<'_, 'a>) -> Vec<ClassRef> {
        let (old, new) = (self.old.class_info(&pair.old), self.new.class_info(&pair.new));
        let translated: Vec<ClassRef> = old.ancestors().map(|ancestor| self.matching.translate(ancestor)).collect();
        if translated.iter().eq(new.ancestors()) {
            return Vec::new();
        }
        let still_has = |ancestor: &ClassRef, successor: &ClassRef| {
            let by_methods = || {
                matches!(ancestor, ClassRef::Standard(_))
                    && Relation::new(self.matching, None, OLD_INTO_NEW)
                        .fits(&Type::of(pair.new.clone()), &Type::of(ancestor.clone()))
                        == Answer::Yes
            };
            *successor == pair.new
                || new.derives_from(successor)
                || self.new.is_registered(&pair.new, successor)
                || self.new.has_own_subclass_check(successor)
                || new.ancestors().any(|other| other.is_unseen() && self.matching.same_class(ancestor, other))
                || by_methods()
        };
        // A base that is removed altogether is reported as that.
        let is_gone = |successor: &ClassRef| successor.def().is_some_and(|def| self.old.owns(def));
        let lost: Vec<ClassRef> = old
            .ancestors()
            .zip(&translated)
            .filter(|(ancestor, successor)| {
                self.is_named_base(ancestor) && !is_gone(successor) && !still_has(ancestor, successor)
            })
            .map(|(ancestor, _)| ancestor.clone())
            .collect();
        // What a base that is kept has lost is reported on that base.
        let kept = || {
            old.ancestors().zip(&translated).filter(|(ancestor, successor)| {
                ancestor.def().is_some() && self.is_compared(ancestor, successor) && new.derives_from(successor)
            })
        };
        let is_own_loss = |base: &&ClassRef| {
            !kept().any(|(ancestor, _)| self.old.class_info(ancestor).derives_from(base))
                && !lost.iter().any(|other| self.old.class_info(other).derives_from(base))
        };
        let own: Vec<&ClassRef> = lost
            .iter()
            .filter(is_own_loss)
            .filter(|base| !pair.is_exposed || base.def().is_none() || self.matching.same_class(&pair.old, &pair.new))
            .collect();
        let is_new = |base: &&ClassRef| {
            self.is_named_base(base)
                && !translated.contains(base)
                && !old.ancestors().any(|other| self.matching.same_class(other, base))
                && self.matching.translate(&pair.old) != **base
        };
        let gained: Vec<Name> =
            new.bases.iter().map(|(base, _)| base).filter(is_new).map(|base| self.new.class_name(base)).collect();
        if let Some(first) = own.first() {
            let names = quoted(own.iter().map(|base| self.old.class_name(base)));
            let doubt = new
                .unseen_base
                .as_ref()
                .filter(|_| first.def().is_none())
                .map(|base| format!("the base `{}` may derive from it", self.new.class_name(base)));
            let witness = self
                .importable(first)
                .filter(|_| !pair.is_exposed)
                .map(|(import, base)| format!("{import}assert issubclass({}, {base})", pair.place.paths[0]));
            self.report(subject, Case::H1, format!("no longer a subclass of {names}")).witness(witness).doubt(doubt);
        } else if !gained.is_empty() && !pair.is_exposed {
            self.report(subject, Case::H2, format!("now a subclass of {}", quoted(gained)));
        }
        let goes_too = |ancestor: &&ClassRef| {
            !new.derives_from(&self.matching.translate(ancestor))
                && lost.iter().any(|base| self.old.is_subclass(base, ancestor))
        };
        old.ancestors().filter(goes_too).cloned().collect()
    }

    /// An import statement, and the path that it makes available for an old class.
    fn importable(&self, class: &ClassRef) -> Option<(String, String)> {
        let (module, path) = match class {
            ClassRef::Standard(name) if let Some(builtin) = name.strip_prefix("builtins.") => {
                return Some((String::new(), builtin.to_owned()));
            }
            ClassRef::Standard(name) => (name.rsplit_once('.')?.0.to_owned(), (*name).to_owned()),
            ClassRef::Foreign(name) => (name.rsplit_once('.')?.0.to_owned(), name.to_string()),
            _ => {
                let path = self
                    .matching
                    .pairs
                    .iter()
                    .find(|pair| pair.old.as_ref().and_then(|old| old.def()) == class.def() && pair.new.is_some())?
                    .paths
                    .first()?;
                (path.import.to_string(), path.dotted.clone())
            }
        };
        Some((format!("import {module}\n"), path))
    }

    fn constructors(&mut self, pair: &ClassPair, start: usize) {
        let (old, new) = (self.old.constructor(&pair.old), self.new.constructor(&pair.new));
        let Some(mut old) = old.filter(|_| self.old.class_info(&pair.old).family != Family::Protocol) else { return };
        let owner = |api: &Api, class: &ClassRef, constructor: Option<&Arc<Callable>>| {
            let written = constructor.and_then(|constructor| api.owner(constructor.def?)).map(ClassRef::Project);
            written.or_else(|| {
                ["__init__", "__new__"]
                    .iter()
                    .filter_map(|name| api.member(class, name))
                    .map(|member| member.owner.clone())
                    .find(|owner| *owner != ClassRef::OBJECT)
            })
        };
        let owners = [owner(self.old, &pair.old, Some(&old)), owner(self.new, &pair.new, new.as_ref())];
        let records = [(self.old, &owners[0]), (self.new, &owners[1])].map(|(api, owner)| api.record(owner.as_ref()?));
        let is_inherited = |side: usize, class| owners[side].as_ref().is_some_and(|owner| owner != class);
        if is_inherited(0, &pair.old)
            && is_inherited(1, &pair.new)
            && owners[0].as_ref().zip(owners[1].as_ref()).is_some_and(|(from, to)| self.is_compared(from, to))
            && !self.base_arguments_differ(&pair.old, &pair.new)
        {
            return;
        }
        let side = |api, function: &Arc<Callable<'a>>, class: &ClassRef| {
            Side::at(api, Item::Function(function.clone()), function.def.or(class.def()))
        };
        let member = Membership {
            name: "__init__",
            classes: [&pair.old, &pair.new],
            owners: [owners[0].as_ref(), owners[1].as_ref()],
            is_contract: false,
        };
        let subject = Subject {
            place: &pair.place,
            member: Some(member),
            old: Some(side(self.old, &old, &pair.old)),
            new: new.as_ref().map(|new| side(self.new, new, &pair.new)),
        };
        let Some(new) = new else { return self.constructor_hidden(pair, &subject, &old) };
        // A field that is removed is reported as an attribute, and not again as a parameter.
        let inherited_fields = records[0]
            .iter()
            .flat_map(|record| &record.fields)
            .filter(|field| self.old.owner(field.def) != pair.old.def());
        let inherited_losses = inherited_fields
            .filter(|field| {
                field.stored && !field.name.starts_with('_') && self.new.member(&pair.new, &field.name).is_none()
            })
            .map(|field| field.name.clone());
        let removed: Vec<Name> = self.findings[start..]
            .iter()
            .filter(|finding| finding.change.case == Case::M5)
            .filter_map(|finding| finding.about.clone())
            .chain(inherited_losses)
            .collect();
        if let Some(signature) =
            Arc::make_mut(&mut old).signature.as_mut().filter(|_| records.iter().all(Option::is_some))
        {
            let is_renamed = |position: usize| {
                new.signature
                    .as_ref()
                    .and_then(|new| new.shape.0.get(position))
                    .is_some_and(|slot| signature.shape.find(&slot.name).is_none())
            };
            let renamed: Vec<_> = signature
                .shape
                .0
                .iter()
                .enumerate()
                .filter(|(position, slot)| removed.contains(&slot.name) && is_renamed(*position))
                .map(|(position, _)| position)
                .collect();
            renamed.into_iter().for_each(|position| {
                signature.shape.0[position].name =
                    new.signature.as_ref().map(|new| new.shape.0[position].name.clone()).unwrap_or_default()
            });
            signature.retain(|_, slot| {
                !removed.contains(&slot.name)
                    || new.signature.as_ref().is_some_and(|new| new.shape.find(&slot.name).is_some())
            });
        }
        // What a constructor of the standard library accepts is often not on record.
        if old.def.is_some() || old.signature.as_ref().is_some_and(|signature| !signature.shape.is_open()) {
            let before = self.findings.len();
            self.callables(&subject, &old, &new);
            if let [Some(from), Some(to)] = &records {
                self.blame_field_owner(pair, from, to, before);
            }
            if self.old.class_info(&pair.old).enforces_abstract && !self.old.abstract_names(&pair.old).is_empty() {
                self.findings[before..]
                    .iter_mut()
                    .filter(|finding| finding.change.scope == Scope::Use)
                    .for_each(|finding| _ = finding.scope(Scope::Extend).witness(None));
            }
        }
    }

    /// The class had a constructor of its own, and now has whatever its bases give it.
    fn constructor_hidden(&mut self, pair: &ClassPair, subject: &Subject<'_, 'a>, old: &Callable<'a>) {
        let Some((def, signature)) = old.def.zip(old.signature.as_ref()) else { return };
        let info = self.new.class_info(&pair.new);
        let named = signature.shape.named().map(|(_, slot)| slot).find(|slot| slot.kind.is_keyword());
        if let Some(base) = info.unseen_base.as_ref().filter(|_| named.is_some() && !self.calls_super(def)) {
            let name = self.new.class_name(base);
            self.report(subject, Case::H10, "no longer has its own constructor")
                .doubt(Some(format!("the base `{name}` may take the same calls")));
        }
    }

    /// Whether an old method calls the method of its name in a base, which therefore has one.
    pub fn calls_super(&self, method: crate::model::types::Def) -> bool {
        use crate::model::summary::Callee;
        let binding = self.old.binding(method);
        binding.function().is_some_and(|function| {
            let is_base_call = |callee: &Callee| matches!(callee, Callee::Super(name) | Callee::Path(crate::model::expr::Expr::Attribute(_, name)) if *name == binding.name);
            function.body.flow.calls.iter().any(|call| is_base_call(&call.callee)) || function.decorators.iter().any(|decorator| decorator.tail() == Some("override"))
        })
    }

    fn type_parameters(&mut self, pair: &ClassPair, subject: &Subject<'_, 'a>) {
        let (old, new) = (self.old.class_info(&pair.old), self.new.class_info(&pair.new));
        for ((base, before), (successor, after)) in
            old.bases.iter().zip(&new.bases).filter(|((base, _), _)| base.def().is_none())
        {
            let is_plain = |arguments: &[Type]| {
                !arguments.is_empty() && arguments.iter().all(|argument| *argument == super::relation::erased(argument))
            };
            let (from, to) =
                (Type::Instance(base.clone(), before.clone()), Type::Instance(successor.clone(), after.clone()));
            if base == successor
                && is_plain(before)
                && is_plain(after)
                && Relation::new(self.matching, None, super::annotations::NEW_INTO_OLD).fits(&to, &from) == Answer::No
            {
                let message = format!("base changed from `{}` to `{}`", self.spell(&from), self.spell(&to));
                self.report(subject, Case::R5, message);
            }
        }
        if old.parameters.is_empty() || pair.new.def().is_none() || new.unseen_base.is_some() {
            return;
        }
        let count = old.parameters.len();
        if new.parameters.len() < count || new.parameters[count..].iter().any(|variable| !variable.optional) {
            let message =
                format!("takes {}, not {count}", crate::model::counted(new.parameters.len(), "type parameter"));
            self.report(subject, Case::R5, message);
        } else if let Some((_, after)) = old.parameters.iter().zip(&new.parameters).find(|(before, after)| {
            Relation::new(self.matching, None, Options { solves: false, ..OLD_INTO_NEW })
                .fits(&before.bound, &after.bound)
                == Answer::No
        }) {
            let message = format!("type parameter `{}` is now bound to `{}`", after.name, self.spell(&after.bound));
            self.report(subject, Case::R5, message);
        }
    }

    /// What subclasses and implementers must define.
    fn obligations(&mut self, pair: &ClassPair, subject: &Subject<'_, 'a>, start: usize) {
        let (old, new) = (self.old.class_info(&pair.old), self.new.class_info(&pair.new));
        let is_protocol = old.family == Family::Protocol && new.family == Family::Protocol;
        let required =
            |api: &Api, class| if is_protocol { api.protocol_members(class).into() } else { api.abstract_names(class) };
        let (before, after) = (required(self.old, &pair.old), required(self.new, &pair.new));
        let fresh: Vec<&Name> = after.iter().filter(|name| !before.contains(name)).collect();
        self.findings
            .extract_if(start.., |finding| {
                finding.change.case == Case::M1 && finding.about.as_ref().is_some_and(|name| fresh.contains(&name))
            })
            .for_each(drop);
        let could_be_made = !is_protocol && (before.is_empty() || !old.enforces_abstract);
        if could_be_made && new.enforces_abstract && !after.is_empty() && (before.is_empty() || !old.enforces_abstract)
        {
            let witness = self.instance(&pair.place, &pair.old);
            let inherited = self
                .new
                .member(&pair.new, &after[0])
                .map(|member| member.owner.clone())
                .filter(|owner| *owner != pair.new);
            let finding = self.report(
                subject,
                Case::H5,
                format!(
                    "can no longer be instantiated: {} abstract",
                    quoted(after.iter()) + if after.len() == 1 { " is" } else { " are" }
                ),
            );
            finding.witness(witness).annotate("", &format!("abstract: {}", after.join(", ")));
            inherited.into_iter().for_each(|owner| _ = finding.cause(Cause([None, owner.def()], after.join(" ")), 0));
            return;
        }
        for name in fresh {
            self.obligation(
                pair,
                name,
                if is_protocol {
                    "new protocol member, which implementers must have"
                } else {
                    "newly abstract, so subclasses must define it"
                },
                Case::E1,
            );
        }
        for name in before.iter().filter(|name| {
            !is_protocol
                && !after.contains(name)
                && self.new.own_members(&pair.new).contains_key(*name)
                && self.old.own_members(&pair.old).contains_key(*name)
        }) {
            self.obligation(pair, name, "no longer abstract", Case::E4);
        }
    }

    fn obligation(&mut self, pair: &ClassPair, name: &str, message: &str, case: Case) {
        let (old, new) = (self.old.member(&pair.old, name), self.new.member(&pair.new, name));
        let mut subject = self.member_subject(pair, name, old.as_deref(), new.as_deref());
        subject.member.iter_mut().for_each(|member| member.owners[0] = None);
        self.report(&subject, case, message);
    }

    /// A public member that a protocol needs is reported when it goes; a private one is found here.
    fn protocols_satisfied(&mut self, pair: &ClassPair, subject: &Subject<'_, 'a>) {
        let protocols = self.protocols.get_or_init(|| {
            let classes =
                self.matching.pairs.iter().filter_map(|pair| {
                    self.old.class_of(pair.old.as_ref()?).zip(self.new.class_of(pair.new.as_ref()?))
                });
            let has_private = |class: &ClassRef| {
                self.old
                    .protocol_members(class)
                    .iter()
                    .any(|name| name.starts_with('_') && !crate::model::is_special(name))
            };
            classes.filter(|(old, _)| self.old.class_info(old).family == Family::Protocol && has_private(old)).collect()
        });
        let lacking = |(old, new): &(ClassRef, ClassRef)| {
            let had_all = *old != pair.old
                && self.old.protocol_members(old).iter().all(|name| self.old.member(&pair.old, name).is_some());
            let is_lost = |name: &Name| {
                name.starts_with('_')
                    && !crate::model::is_special(name)
                    && self.old.member(old, name).is_some()
                    && self.new.member(&pair.new, name).is_none()
            };
            had_all.then(|| Some((new.clone(), self.new.protocol_members(new).into_iter().find(is_lost)?)))?
        };
        for (protocol, name) in protocols.iter().filter_map(lacking).collect::<Vec<_>>() {
            let cause =
                Cause([self.old.member(&pair.old, &name).and_then(|member| member.def), protocol.def()], String::new());
            let depth = self.old.class_info(&pair.old).ancestors().count();
            let (message, doubt) = (
                format!("no longer satisfies `{}`: `{name}` is gone", self.new.class_name(&protocol)),
                self.new.why_class_open(&pair.new, &name),
            );
            self.report(subject, Case::H4, message).cause(cause, depth).doubt(doubt);
        }
    }
}
