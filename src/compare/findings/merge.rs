//! All suppression and grouping: the only code that looks into findings.
//!
//! The methods say how the findings of several rules for one pair bear on each other. `finish` then
//! joins those of all pairs.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cause, Finding, Findings, Lead, Part};
use crate::model::Name;
use crate::model::cases::Case;
use crate::model::change::{self, Change, Level, Scope};
use crate::model::message::{Fact, Remark};
use crate::project::selection::Selection;
use crate::resolve::classes::fields::{Field, Record};

/// For one signature.
const MAX_OF_A_CASE: usize = 100;

impl Finding {
    fn breaks(&self) -> bool {
        self.change.level == Level::Breaking
    }

    fn fact(&self) -> &Fact {
        &self.change.message.fact
    }

    /// It is about a class or what calling it accepts, and about no single field.
    fn is_about_class(&self) -> bool {
        self.part != Part::Member && self.about.is_none()
    }
}

impl Findings {
    fn changed(mut self, change: impl FnMut(Finding) -> Finding) -> Self {
        self.found = self.found.into_iter().map(change).collect();
        self
    }

    /// Asks a further rule only where nothing was found.
    pub fn or_else<T: Into<Self>>(self, rule: impl FnOnce() -> T) -> Self {
        if self.found.is_empty() { self.and(rule()) } else { self }
    }

    /// For findings about exceptions. One that breaks says it already, and only learns that calls
    /// which worked now fail.
    pub fn with_refusals(self, refusals: impl Into<Self>) -> Self {
        let refusals = refusals.into();
        match (refusals.found.first(), self.found.iter().any(Finding::breaks)) {
            (None, _) => self,
            (Some(_), false) => refusals,
            (Some(refusal), true) if refusal.change.proven => self.changed(|mut finding| {
                (finding.change.proven, finding.change.message.doubt) = (true, None);
                finding.scope(refusal.change.scope)
            }),
            (Some(_), true) => self,
        }
    }

    pub fn only_breaks(mut self) -> Self {
        self.found.retain(Finding::breaks);
        self
    }

    /// Unless something breaks, one finding stands for all.
    pub fn breaks_or(mut self, summary: Finding) -> Self {
        if !self.found.iter().any(Finding::breaks) {
            self.found = vec![summary];
        }
        self
    }

    /// For a rule that has asked another only in order to say what differs.
    pub fn into_first_break(self) -> Option<Fact> {
        self.found.into_iter().find(Finding::breaks).map(|finding| finding.change.message.fact)
    }

    pub fn only_gravest(mut self) -> Self {
        self.found.sort_by_key(|finding| Reverse(finding.change.level));
        self.found.truncate(1);
        self
    }

    /// Another finding has said it all. What the rules came across is still compared.
    pub fn silenced(mut self) -> Self {
        self.found.clear();
        self
    }

    pub fn about(self, name: &str) -> Self {
        self.changed(|finding| finding.about(name))
    }

    pub fn in_other_branch(self) -> Self {
        self.changed(|mut finding| {
            finding.change.message.is_in_other_branch = true;
            finding
        })
    }

    /// Nobody calls the constructor of an abstract class but its subclasses.
    pub fn for_subclasses(self) -> Self {
        self.changed(|finding| match finding.change.scope {
            Scope::Use => finding.scope(Scope::Extend).witness(None),
            _ => finding,
        })
    }

    /// Puts other code in place of each witness.
    pub fn witnessed_by(self, code: &Option<String>) -> Self {
        self.changed(|finding| {
            if finding.change.witness.is_some() { finding.witness(code.clone()) } else { finding }
        })
    }

    /// Annotating a function is one change, however many parameters it has.
    pub fn with_first_annotations_joined(mut self) -> Self {
        let first_annotated = |finding: &Finding| match finding.fact() {
            Fact::FirstAnnotation { parameter, .. } if finding.change.case == Case::T0 => {
                Some(parameter.clone())
            }
            _ => None,
        };
        let names: Vec<Name> = self.found.iter().filter_map(first_annotated).collect();
        if names.len() > 1 {
            let (mut joined, others): (Vec<_>, Vec<_>) =
                self.found.into_iter().partition(|finding| first_annotated(finding).is_some());
            joined.truncate(1);
            joined[0].change.message = Fact::FirstAnnotations(names).into();
            self.found = [others, joined].concat();
        }
        self
    }

    /// Each finding shows the whole signature, so thousands of them would make a report quadratic.
    pub fn without_endless_repeats(mut self) -> Self {
        if self.found.len() <= MAX_OF_A_CASE {
            return self;
        }
        let mut by_case: BTreeMap<(Case, bool), Vec<Finding>> = BTreeMap::new();
        for finding in self.found.drain(..) {
            by_case.entry((finding.change.case, finding.change.proven)).or_default().push(finding);
        }
        for mut alike in by_case.into_values() {
            if alike.len() > MAX_OF_A_CASE {
                let more = alike.drain(MAX_OF_A_CASE..).count();
                alike[MAX_OF_A_CASE - 1].change.message.remark = Some(Remark::AndMore(more));
            }
            self.found.extend(alike);
        }
        self
    }

    /// A field that a base gains or changes alters the constructor of every subclass, for one
    /// cause.
    pub fn blamed_on_fields(self, old: &Record, new: &Record, depth: usize) -> Self {
        if self.found.is_empty() {
            return self;
        }
        let (before, after) = (by_name(old), by_name(new));
        let was_required = |field: &Field| before.get(&field.name).map(|earlier| earlier.required);
        let first_changed =
            new.fields.iter().find(|field| was_required(field) != Some(field.required));
        self.changed(|finding| {
            let field =
                finding.about.as_ref().map_or(first_changed, |name| after.get(name).copied());
            finding.cause(field.map(|field| Cause::Field(field.def)), depth)
        })
    }

    /// A new member that subclasses must define is reported as that duty, not also as an addition.
    pub fn without_additions_that_oblige(mut self) -> Self {
        let mut duties: FxHashSet<Name> = FxHashSet::default();
        for finding in &self.found {
            match finding.fact() {
                Fact::AbstractClass(names) => duties.extend(names.iter().cloned()),
                Fact::NewlyAbstract | Fact::NewProtocolMember => {
                    duties.extend(finding.about.clone())
                }
                _ => {}
            }
        }
        let is_duty =
            |finding: &Finding| finding.about.as_ref().is_some_and(|name| duties.contains(name));
        self.found.retain(|finding| finding.change.case != Case::M1 || !is_duty(finding));
        self
    }

    /// A field shows as an attribute and as a parameter. Of its findings, the gravest stays.
    pub fn one_for_each_field(mut self, record: &Record) -> Self {
        if self.found.len() < 2 {
            return self;
        }
        let is_unpacking = |finding: &Finding| finding.change.case == Case::H7;
        let matters =
            |finding: &Finding| finding.is_about_class() && finding.change.level != Level::None;
        // A tuple of another length has another constructor too.
        if self.found.iter().any(is_unpacking) {
            self.found.retain(|finding| is_unpacking(finding) || !matters(finding));
        }
        let is_constructor_changed = self.found.iter().any(|finding| {
            matters(finding) && (is_unpacking(finding) || finding.part == Part::Constructor)
        });
        let fields = by_name(record);
        let mut seen = FxHashSet::default();
        self.found.sort_by_key(|finding| Reverse(finding.change.level));
        self.found.retain(|finding| {
            let Some(field) = finding.about.as_ref().and_then(|name| fields.get(name)) else {
                return true;
            };
            let is_new_parameter = finding.change.case == Case::M1 && field.parameter.is_some();
            seen.insert(&field.name) && !(is_new_parameter && is_constructor_changed)
        });
        self
    }
}

fn by_name<'r, 'a>(record: &'r Record<'a>) -> FxHashMap<&'r Name, &'r Field<'a>> {
    record.fields.iter().map(|field| (&field.name, field)).collect()
}

pub fn leads(all: &[Arc<Findings>]) -> impl Iterator<Item = &Lead> {
    all.iter().flat_map(|findings| &findings.leads)
}

/// One change for each cause, without the symbols that are excluded.
pub fn finish(all: &[Arc<Findings>], selection: &Selection) -> Vec<Change> {
    let found = all.iter().flat_map(|findings| &findings.found);
    let mut kept: Vec<(&Finding, Change)> = found
        .filter_map(|finding| Some((finding, without_excluded(&finding.change, selection)?)))
        .collect();
    kept.sort_by_cached_key(|(finding, change)| {
        (finding.distance, change.symbol.matches('.').count(), change.symbol.clone())
    });
    let mut changes: Vec<Change> = Vec::new();
    let mut positions = FxHashMap::default();
    for (finding, change) in kept {
        let Some(cause) = &finding.cause else {
            changes.push(change);
            continue;
        };
        // A member or a field can change in several ways at once.
        let way = matches!(cause, Cause::Member { .. } | Cause::Field(_))
            .then(|| (change.case, finding.fact()));
        let position = *positions.entry((cause, way, change.level)).or_insert(changes.len());
        match changes.get_mut(position) {
            Some(nearest) => nearest.also.extend(change.paths().map(str::to_owned)),
            None => changes.push(change),
        }
    }
    for change in &mut changes {
        change.also.sort();
        change.also.dedup();
        change.also.retain(|path| *path != change.symbol);
    }
    join_stale_listings(&mut changes);
    change::sort(&mut changes);
    changes.dedup();
    changes
}

/// A name that is removed and left in `__all__` is one change: the removal.
fn join_stale_listings(changes: &mut Vec<Change>) {
    let stale = |change: &Change| match &change.message.fact {
        Fact::StarFails(dotted) => Some(dotted.clone()),
        _ => None,
    };
    let listed: FxHashSet<Name> = changes.iter().filter_map(stale).collect();
    if listed.is_empty() {
        return;
    }
    let mut removed: FxHashSet<Name> = FxHashSet::default();
    for change in changes.iter_mut().filter(|change| change.new.is_none()) {
        let own: Vec<Name> = change.paths().filter_map(|path| listed.get(path).cloned()).collect();
        if !own.is_empty() {
            change.message.remark = Some(Remark::StillListed);
            removed.extend(own);
        }
    }
    changes.retain(|change| stale(change).is_none_or(|dotted| !removed.contains(&dotted)));
}

fn without_excluded(change: &Change, selection: &Selection) -> Option<Change> {
    let mut paths = change.paths().filter(|path| !selection.excludes(path)).map(str::to_owned);
    let symbol = paths.next()?;
    // The witness goes by the first path.
    let witness = if symbol == change.symbol { change.witness.clone() } else { None };
    Some(Change { symbol, also: paths.collect(), witness, ..change.clone() })
}
