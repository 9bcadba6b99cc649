//! Evidence from what a project shows its users: its docs, and its exports.

use anyhow::Result;

use super::unusual;
use crate::model::change::{Change, Evidence, Excuse};
use crate::model::message::Fact;
use crate::model::{is_special, last_segment, parent_of};
use crate::policy::promise::{Promise, Promised, Reference};
use crate::policy::settings::Settings;
use crate::resolve::item::Item;
use crate::resolve::{Api, symbols};
use crate::store::described::Described;
use crate::store::revision::Revision;

pub struct Shown<'s, 'a> {
    api: &'s Api<'a>,
    described: &'s Described<'a>,
    settings: &'s Settings,
    pub promise: Promise<'s, 'a>,
    /// Under `recommended`, they stand in for a missing API reference.
    pub exports: Option<Promise<'s, 'a>>,
}

impl<'s, 'a> Shown<'s, 'a> {
    pub fn read(
        revision: &Revision,
        api: &'s Api<'a>,
        described: &'s Described<'a>,
        settings: &'s Settings,
    ) -> Result<Self> {
        let (promise, exports) = if settings.counts_age() {
            let (docs, reference) = Promise::of_docs(revision, api, described)?;
            (docs, (reference == Reference::Absent).then(|| Promise::of_exports(api, described)))
        } else {
            (Promise::read(revision, api, described, settings.promise())?, None)
        };
        Ok(Self { api, described, settings, promise, exports })
    }

    pub fn with_exports(mut self) -> Self {
        self.exports.get_or_insert_with(|| Promise::of_exports(self.api, self.described));
        self
    }

    fn parts(&self) -> impl Iterator<Item = &Promise<'s, 'a>> {
        std::iter::once(&self.promise).chain(&self.exports)
    }

    pub fn has(&self, path: &str) -> bool {
        self.parts().any(|part| part.has(path))
    }

    /// Whether what breaks is shown. If so, the change gets the evidence.
    pub fn vouches_for(&self, change: &mut Change) -> bool {
        let covers = |part: &&Promise| {
            change.paths().any(|path| part.covers(path, change) && self.offers(part, path, change))
        };
        let Some(part) = self.parts().find(covers) else { return false };
        change.evidence = match part.extent {
            Promised::Public => None,
            Promised::Exported => Some(Evidence::Exported),
            Promised::Documented => Some(Evidence::Documented),
        };
        true
    }

    /// To show a name is not to offer every use of it.
    fn offers(&self, part: &Promise, path: &str, change: &Change) -> bool {
        let is_documented = part.extent == Promised::Documented;
        if self.settings.is_recommended() {
            // `unusual` weighs `import *` and `del`.
            return self.settings.promised == Some(Promised::Public)
                || !self.was_never_meant(path, change);
        }
        if unusual::is_only_deletion(change) {
            // Only a part that is promised in full includes `del`: that of `strict`, or a chosen one.
            return !is_documented && self.settings.promise().is_some();
        }
        match change.message.fact {
            _ if !is_documented => true,
            Fact::Unlisted => part.stars(parent_of(path).unwrap_or_default()),
            _ => !self.was_never_meant(path, change),
        }
    }

    /// Whether the use that breaks was never meant to work, by any path.
    pub fn breaks_only_unintended_use(&self, change: &Change) -> bool {
        change.paths().all(|path| self.was_never_meant(path, change))
    }

    /// Whether the use that breaks only happened to work.
    fn was_never_meant(&self, path: &str, change: &Change) -> bool {
        let Some(symbol) = symbols::find(self.api, path) else { return false };
        let only_raises = |item: &Item| {
            let code = item.code().and_then(|code| self.api.binding(code.def?).function());
            code.is_some_and(|code| code.body.refuses)
        };
        match (&change.message.fact, &symbol.item) {
            // Writing to a `cached_property`.
            (Fact::AccessLost(lost), Item::Property(property)) => {
                lost.write && property.setter.is_none()
            }
            // Calling a class whose methods were `raise NotImplementedError` all along.
            (Fact::AbstractClass(names), Item::Class(class)) => names.iter().all(|name| {
                let member = self.api.classes().member(class, name);
                member.is_some_and(|member| member.item.is_abstract() || only_raises(&member.item))
            }),
            // An operator such as `def __iter__(self): raise TypeError`.
            (_, item) => {
                let is_operator = change.is_removal && is_special(last_segment(path));
                is_operator && !item.is_abstract() && only_raises(item)
            }
        }
    }

    /// For a break that nothing vouches for.
    pub fn excuse(&self) -> Excuse {
        let goes_by_exports = self.parts().any(|part| part.extent == Promised::Exported);
        if goes_by_exports { Excuse::Unexported } else { Excuse::Undocumented }
    }

    pub fn warning(&self, revision: &Revision) -> Option<String> {
        let is_overruled = self.settings.promised == Some(Promised::Documented)
            && self.promise.extent == Promised::Public;
        is_overruled.then(|| {
            let label = revision.label();
            format!("the docs of {label} mark out no part of the interface, so all that is public is promised")
        })
    }
}
