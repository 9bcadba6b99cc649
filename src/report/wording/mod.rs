//! The words for each change. They are made last, and can be changed without changing a verdict.

mod doubts;
mod parameters;
mod project;
mod shims;
mod types;

use std::fmt::{self, Display, Formatter};

use crate::model::change::{Evidence, Excuse};
use crate::model::message::{
    Access, Fact, KeyChange, Loss, Message, Noun, Raised, Remark, Seal, Successor,
};
use crate::model::signature::Style;
use crate::model::{counted, join, last_segment};

/// A longer list of names is cut.
pub const MAX_LISTED: usize = 4;
const MAX_DEFAULT_LENGTH: usize = 60;

impl Display for Message {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&words(&self.fact))?;
        let remark = match &self.remark {
            Some(Remark::ImplementersMustAccept) => ", which implementers must accept too",
            Some(Remark::ImplementersMustMatch) => ", which implementers must match",
            Some(Remark::OverridesGetIt) => ", which the class now passes to overrides too",
            Some(Remark::ShiftsAutomaticValues) => ", which shifts the automatic values after it",
            Some(Remark::Invariant) => ", and type checkers hold its arguments invariant",
            Some(Remark::AndMore(count)) => &format!("; and {count} more of this case"),
            Some(Remark::Succeeded(successor)) => &format!("; it was {}", whereabouts(successor)),
            Some(Remark::StillListed) => ", but still in `__all__`, so `import *` fails",
            Some(Remark::NotShipped(path)) => &format!("; the build leaves out {path}"),
            None => "",
        };
        f.write_str(remark)?;
        if let Some(doubt) = &self.doubt {
            write!(f, " (unproven: {})", doubts::words(doubt))?;
        }
        if self.is_in_other_branch {
            f.write_str(", in one of its definitions")?;
        }
        Ok(())
    }
}

impl serde::Serialize for Message {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

fn words(fact: &Fact) -> String {
    match fact {
        Fact::Added(noun) => format!("new {noun}"),
        Fact::Removed(noun) => format!("{noun} removed"),
        Fact::DeclarationRemoved(noun) => format!("declared {noun} removed"),
        Fact::RemovedFromMetaclass(noun) => format!("{noun} of the metaclass removed"),
        Fact::Moved { noun, module } => {
            format!("{noun} no longer available here; it is defined in `{module}`")
        }
        Fact::Succeeded { noun, successor } => format!("{noun} {}", whereabouts(successor)),
        Fact::Unloaded { package } => format!("no longer loaded by `import {package}`"),
        Fact::Unlisted => "no longer in `__all__`, so `import *` does not bring it".into(),
        Fact::PlatformOnly(noun) => format!("{noun} now exists only on some platforms"),
        Fact::MissingOnPython(noun, python) => {
            format!("{noun} no longer exists on Python 3.{python}")
        }
        Fact::Deprecated => "now deprecated".into(),
        Fact::ValueChanged => "value changed".into(),

        Fact::KindChanged { from, to, loss } => {
            let consequence = match loss {
                Some(Loss::Calling) => ", which cannot be called",
                Some(Loss::UseAsClass) => ", so `isinstance` and subclassing fail",
                None => "",
            };
            format!("was {}, is now {}{consequence}", with_article(*from), with_article(*to))
        }
        Fact::NowForeign { source } => format!("now comes from `{source}`"),
        Fact::NowClassWithSameCalls => "is now a class that takes the same calls".into(),
        Fact::NowObjectWithSameCalls => "is now a callable object that takes the same calls".into(),
        Fact::NowPlainFunction => "was a callable object, is now a plain function".into(),

        Fact::Parameters(edits) => parameters::words(edits),
        Fact::AcceptsMoreCalls => "accepts more calls".into(),
        Fact::RefusesCall(refusal) => format!("refuses a call that worked: {refusal}"),
        Fact::Misrouted(name) => format!("the argument for `{name}` goes to another parameter"),
        Fact::KeywordsListed => "`**kwargs` took anything, and now takes listed keys".into(),
        Fact::DefaultChanged { parameter, from, to } => {
            let [from, to] =
                [from, to].map(|value| if value.len() < MAX_DEFAULT_LENGTH { value } else { "…" });
            format!("default of `{parameter}` changed from `{from}` to `{to}`")
        }
        Fact::NeedsInstance => "now needs an instance".into(),
        Fact::DecoratorAdded(name) => format!("decorator `{name}` added"),
        Fact::DecoratorRemoved(name) => format!("decorator `{name}` removed"),
        Fact::StyleChanged { from, to } => format!("was {from}, is now {to}"),
        Fact::Raises(raised) => exceptions(raised),
        Fact::KeywordLost(keyword) => format!("no longer takes the keyword `{keyword}`"),
        Fact::ArgumentRefused(parameter) => format!("now raises whenever `{parameter}` is given"),
        Fact::OnlyRaises => "now raises on every call".into(),
        Fact::ResultLength { from, to } => {
            format!("returns {to} values, not {from}, so unpacking fails")
        }
        Fact::ResultClass { from, to, lacks } if from == to => {
            format!("returns another class named `{to}`, without {}", first_few(lacks))
        }
        Fact::ResultClass { from, to, lacks } => {
            format!("returns `{to}` instead of `{from}`, without {}", first_few(lacks))
        }
        Fact::AdditionLost(attribute) => format!("no longer has `{attribute}`"),

        Fact::FirstAnnotation { parameter, takes } => {
            format!("`{parameter}` took anything, and now takes `{takes}`")
        }
        Fact::FirstAnnotations(names) => {
            format!("{} took anything, and now have types", quoted(names))
        }
        Fact::Retyped(retyping) => types::words(retyping),
        Fact::NowOverloaded => "now has overloads".into(),
        Fact::OverloadAdded => "new overload".into(),
        Fact::OverloadsMissSignature(None) => {
            "the new overloads do not cover the old signature".into()
        }
        Fact::OverloadsMissSignature(Some(difference)) => {
            format!("now has overloads, and in the nearest, {}", words(difference))
        }
        Fact::OverloadsLost { count, of, difference: None } => {
            format!("{count} of {of} overloads no longer matched")
        }
        Fact::OverloadsLost { count: 1, of, difference: Some(difference) } => {
            format!("in 1 of {of} overloads, {}", words(difference))
        }
        Fact::OverloadsLost { count, of, difference: Some(difference) } => {
            format!(
                "{count} of {of} overloads no longer matched; in the first, {}",
                words(difference)
            )
        }
        Fact::OverloadsRemoved { count, of } => format!("{count} of {of} overloads removed"),

        Fact::ValueLost => "no longer has a value".into(),
        Fact::OnlyOnInstances => "now set only on instances, not on the class".into(),
        Fact::NoLongerSet => "still declared, but no longer set".into(),
        Fact::NowFinalAttribute => "is now `Final`, and may no longer be written".into(),
        Fact::NowPropertyWithout(access) => {
            format!("is now a property that can no longer be {}", participles(*access))
        }
        Fact::AccessLost(access) => format!("can no longer be {}", participles(*access)),
        Fact::AccessGained(access) => format!("can now be {}", participles(*access)),
        Fact::SameAccessAs(noun) => format!("is now {}, with the same access", with_article(*noun)),

        Fact::BasesLost(bases) => format!("no longer a subclass of {}", quoted(bases)),
        Fact::BasesGained(bases) => format!("now a subclass of {}", quoted(bases)),
        Fact::BaseArgumentsChanged { from, to } => format!("base changed from `{from}` to `{to}`"),
        Fact::TypeParameterCount { from, to } => {
            format!("takes {}, not {from}", counted(*to, "type parameter"))
        }
        Fact::TypeParameterBound { parameter, bound } => {
            format!("type parameter `{parameter}` is now bound to `{bound}`")
        }
        Fact::Unhashable => "instances are no longer hashable".into(),
        Fact::ComparesByIdentity => "instances now compare by identity".into(),
        Fact::NotCheckable => "can no longer be used in `isinstance`".into(),
        Fact::NowEnum => "is now an enum, whose members do not equal their values".into(),
        Fact::AliasSplit { from } => {
            format!("was another name for `{from}`, and no longer catches it")
        }
        Fact::RefusesWrites => "`__setattr__` now refuses every write".into(),
        Fact::BaseConstructorSkipped { base, attributes } => {
            format!("no longer runs `{base}.__init__`, which sets {}", quoted(attributes))
        }
        Fact::Slotted { dictionary, weak_references } => {
            let losses =
                [("take new attributes", dictionary), ("be weakly referenced", weak_references)];
            let lost =
                losses.into_iter().filter(|(_, is_lost)| **is_lost).map(|(ability, _)| ability);
            format!("now has slots, so instances cannot {}", join(lost, " or "))
        }
        Fact::MatchArguments { from, to } if to.is_empty() => {
            format!("patterns can no longer take {} by position", first_few(from))
        }
        Fact::MatchArguments { from, to } => {
            format!("patterns take {} by position, not {}", quoted(to), quoted(from))
        }
        Fact::ConstructorHidden => "no longer has its own constructor".into(),

        Fact::NowFinalMethod => "now final, so subclasses may not override it".into(),
        Fact::Sealed(Seal::Final) => "now final, so it may not be subclassed".into(),
        Fact::Sealed(Seal::EnumWithMembers) => {
            "now an enum with members, so it cannot be subclassed".into()
        }
        Fact::Sealed(Seal::RefusingHook) => "`__init_subclass__` now refuses subclasses".into(),
        Fact::NoLongerFinal => "no longer final".into(),
        Fact::AbstractClass(names) => {
            let verb = if names.len() == 1 { "is" } else { "are" };
            format!("can no longer be instantiated: {} {verb} abstract", quoted(names))
        }
        Fact::NewlyAbstract => "newly abstract, so subclasses must define it".into(),
        Fact::NoLongerAbstract => "no longer abstract".into(),
        Fact::NewProtocolMember => "new protocol member, which implementers must have".into(),
        Fact::ProtocolLost { protocol, member } => {
            format!("no longer satisfies `{protocol}`: `{member}` is gone")
        }

        Fact::EnumMemberAdded => "new enum member".into(),
        Fact::EnumMemberRemoved => "enum member removed".into(),
        Fact::EnumReordered => "members reordered".into(),
        Fact::EnumValuesChanged(names) => {
            format!(
                "{} of {} changed",
                if names.len() == 1 { "value" } else { "values" },
                first_few(names)
            )
        }
        Fact::Frozen => "now frozen: fields can no longer be written".into(),
        Fact::FieldsReordered => "fields reordered, so unpacking gives other values".into(),
        Fact::FieldCount { from, to } => format!("has {to} fields, not {from}, so unpacking fails"),
        Fact::Key(KeyChange::Added) => "new key".into(),
        Fact::Key(KeyChange::AddedRequired) => "new required key".into(),
        Fact::Key(KeyChange::Removed) => "key removed".into(),
        Fact::Key(KeyChange::NowRequired) => "key is now required".into(),
        Fact::Key(KeyChange::NowAlwaysThere) => "key is now always there".into(),
        Fact::Key(KeyChange::NowOptional) => "key is now optional".into(),
        Fact::Key(KeyChange::MayBeMissing) => "key may now be missing".into(),
        Fact::FieldTypeUnbound { field, name } => format!(
            "can no longer be instantiated: the type of `{field}` is evaluated, and `{name}` is there only for type checkers"
        ),

        Fact::ImportFails { fault, python } => project::failing_import(fault, *python),
        Fact::StarFails(dotted) => format!("`import *` fails: {}", project::only_listed(dotted)),
        Fact::UseFails(failure) => failure.clone(),
        Fact::OfferLost(offer) => project::lost(*offer).into(),
        Fact::TargetLost { offer, target } => project::lost_target(*offer, target),
        Fact::PythonRaised { from: None, to } => format!("now needs Python `{to}`"),
        Fact::PythonRaised { from: Some(from), to } => {
            format!("now needs Python `{to}`, not `{from}`")
        }
    }
}

fn whereabouts(Successor { path, is_renamed }: &Successor) -> String {
    if *is_renamed {
        format!("renamed to `{}`", last_segment(path))
    } else {
        format!("moved to `{path}`")
    }
}

pub fn excuse(excuse: Excuse) -> &'static str {
    match excuse {
        Excuse::Level => "below what fails",
        Excuse::Accepted => "accepted",
        Excuse::Version => "the version allows it",
        Excuse::Unproven => "not proven",
        Excuse::Types => "only type checks break",
        Excuse::Behavior => "only behavior changes",
        Excuse::Extend => "subclasses still run",
        Excuse::Private => "only a private parameter is touched",
        Excuse::Development => "it is for development",
        Excuse::Provisional => "provisional",
        Excuse::Unexported => "not exported",
        Excuse::Undocumented => "not documented",
        Excuse::Deprecated => "it was deprecated",
        Excuse::Unshown => "nothing shows or exports it",
        Excuse::FarPosition => "only calls with five or more positions break",
        Excuse::NotOverridden => "nothing is seen to override it",
        Excuse::StarImport => "only `import *` loses it",
        Excuse::Deletion => "only `del` breaks",
    }
}

impl std::fmt::Display for Evidence {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Documented => f.write_str("the docs show it"),
            Self::Exported => f.write_str("it is exported"),
            Self::Established { release, year, is_first } => {
                write!(
                    f,
                    "public since {release} ({year}){}",
                    if *is_first { "" } else { " or before" }
                )
            }
            Self::AgeUnknown => {
                f.write_str("public, and the history that tells since when is not at hand")
            }
            Self::Used => f.write_str("a dependent uses it"),
            Self::OwnUse(place) => write!(f, "{place} uses it so"),
            Self::KeptUntil(version) => write!(f, "deprecated, for removal in {version}"),
        }
    }
}

impl serde::Serialize for Evidence {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

fn exceptions(raised: &Raised) -> String {
    let (gained, lost) = (quoted(&raised.gained), quoted(&raised.lost));
    let what = match (gained.is_empty(), lost.is_empty()) {
        (false, false) if raised.gained == raised.lost => {
            format!("raises another class named {gained}")
        }
        (false, false) => format!("raises {gained} instead of {lost}"),
        (true, _) => format!("no longer raises {lost}"),
        (false, true) if raised.is_one_more => format!("now also raises {gained}"),
        (false, true) => format!("now raises {gained}"),
    };
    match &raised.through {
        Some(function) => format!("{what} (in `{function}`)"),
        None => what,
    }
}

fn quoted<T: Display>(names: &[T]) -> String {
    join(names.iter().map(|name| format!("`{name}`")), ", ")
}

fn first_few<T: Display>(names: &[T]) -> String {
    if names.len() > MAX_LISTED { quoted(&names[..MAX_LISTED]) + ", …" } else { quoted(names) }
}

fn participles(access: Access) -> &'static str {
    match (access.write, access.delete) {
        (true, true) => "written or deleted",
        (true, false) => "written",
        (false, _) => "deleted",
    }
}

fn with_article(noun: Noun) -> String {
    format!("{} {noun}", if noun == Noun::Attribute { "an" } else { "a" })
}

impl Display for Noun {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Module => "module",
            Self::Class => "class",
            Self::Function => "function",
            Self::Method => "method",
            Self::Property => "property",
            Self::Variable => "variable",
            Self::Attribute => "attribute",
            Self::Name => "name",
        })
    }
}

impl Display for Style {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Plain => "a plain function",
            Self::Coroutine => "a coroutine function",
            Self::Generator => "a generator",
            Self::AsyncGenerator => "an async generator",
            Self::ContextManager => "a context manager",
            Self::AsyncContextManager => "an async context manager",
            Self::Unknown => "a function",
        })
    }
}
