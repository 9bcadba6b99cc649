//! Which of a name's bindings are in force, given the conditions that they stand under.
//!
//! A summary records each binding with its guard, and decides nothing:
//!
//! ```python
//! if sys.version_info >= (3, 11):
//!     from tomllib import load    # under the test
//! else:
//!     load = None                 # under its negation
//! ```
//!
//! Here the evaluator decides the tests in each world that the project runs in. The bindings that are
//! in force in any of them make up the name's `Slot`.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Names;
use crate::evaluate::{Platform, World};
use crate::model::expr::Expr;
use crate::model::summary::{Binding, BindingKind, Cause, GuardId, Summary};
use crate::model::types::Def;
use crate::resolve::known::versions::{NEWEST_PYTHON, Pythons};
use crate::store::FileId;
use crate::store::revision::module_of;

/// Whether the statements under a guard run, in one world.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Never,
    Always,
    /// Whenever this guard lets them, which is the innermost that is not decided.
    Under(GuardId),
}

/// Which bindings of a name matter once its scope has run.
#[derive(Clone, Default)]
pub struct Slot {
    pub last: u32,
    /// The most informative of the bindings that can be in force at run time.
    pub runtime: Option<u32>,
    /// A binding that only type checkers see, or a bare annotation.
    pub declared: Option<u32>,
    /// Where several can be in force, all of them, from the last to the first.
    pub alternatives: SmallVec<[u32; 2]>,
}

/// The bindings of a name that can be in force at some point, in one world.
#[derive(Default)]
pub struct InForce {
    /// From the last to the first.
    pub bindings: SmallVec<[u32; 2]>,
    /// One of them is, whichever way is taken.
    pub is_certain: bool,
}

impl Slot {
    pub fn is_conditional(&self) -> bool {
        !self.alternatives.is_empty()
    }
}

impl<'a> Names<'a> {
    pub fn pythons_of(&self, file: FileId) -> Pythons {
        Pythons::within(self.files.declared_pythons(module_of(file)))
    }

    /// The usual world comes first. The last stands for every other platform.
    pub fn worlds(&self, pythons: Pythons) -> impl Iterator<Item = World> + use<> {
        let usual = World::on_linux(pythons.usual);
        let platforms = [Platform::Windows, Platform::MacOs, Platform::Any];
        let elsewhere = platforms.map(|platform| World { platform, ..usual });
        [usual].into_iter().chain(pythons.unusual().map(World::on_linux)).chain(elsewhere)
    }

    pub fn reach(&self, file: FileId, guard: Option<GuardId>, world: World) -> Reach {
        let Some((id, summary)) = guard.zip(self.files.summary(file)) else { return Reach::Always };
        let decide = || {
            let guard = &summary.guards[id as usize];
            let outer = self.reach(file, guard.outer, world);
            let runs = match &guard.cause {
                _ if outer == Reach::Never => Some(false),
                Cause::Test(test) => {
                    let site = self.def(file, test.scope, test.position);
                    self.running().truth(&test.expr, site, world).map(|holds| holds == test.holds)
                }
                _ => None,
            };
            runs.map_or(Reach::Under(id), |runs| if runs { outer } else { Reach::Never })
        };
        self.state().reaches.get(&(file, id, world), decide).unwrap_or(Reach::Under(id))
    }

    /// Whether statements under a guard can run on any Python 3.
    pub fn can_run(&self, file: FileId, guard: Option<GuardId>) -> bool {
        self.reach(file, guard, World::ANY) != Reach::Never
    }

    pub fn is_for_type_checkers(&self, def: Def) -> bool {
        let guard = self.binding(def).guard;
        !self.can_run(def.file, guard)
            && self.reach(def.file, guard, World::ANY.for_type_checkers()) != Reach::Never
    }

    /// It exists, but is not offered: a loop variable, or a stand-in for older Pythons.
    pub fn is_incidental(&self, def: Def) -> bool {
        let binding = self.binding(def);
        let is_absent_from = |python| {
            let world = World { python: Some(python), ..World::ANY };
            [world, world.for_type_checkers()]
                .into_iter()
                .all(|world| self.reach(def.file, binding.guard, world) == Reach::Never)
        };
        let is_outdated =
            || is_absent_from(self.pythons_of(def.file).usual) && is_absent_from(NEWEST_PYTHON);
        binding.incidental || (binding.guard.is_some() && is_outdated())
    }

    /// Just before the statement `site`, of its scope. Bare annotations bind nothing.
    pub fn in_force(&self, name: &str, site: Def, world: World) -> InForce {
        self.in_force_among(name, site, world, |def| !self.binding(def).is_bare_annotation())
    }

    fn in_force_among(
        &self,
        name: &str,
        site: Def,
        world: World,
        counts: impl Fn(Def) -> bool,
    ) -> InForce {
        let (summary, scope, mut found) =
            (self.summary_of(site), self.scope_of(site), InForce::default());
        let Some(&last) = scope.names.get(name) else { return found };

        // `size += 1` reads what was there before it.
        let own = scope.bindings.get(site.index as usize).filter(|own| own.name == name);
        let start = own.map_or(Some(last), |own| own.previous);
        let earlier = start.into_iter().flat_map(|index| self.and_earlier(Def { index, ..site }));
        let deletions = scope.deletions.get(name).map_or(&[][..], Vec::as_slice);
        let mut deletions =
            deletions.iter().rev().filter(|own| own.position <= site.index).peekable();

        // A binding is replaced by any later one that runs whenever it does.
        let mut replacing = FxHashSet::default();
        let mut may_be_deleted = false;
        for def in earlier.filter(|def| def.index < site.index && counts(*def)) {
            while let Some(deletion) = deletions.next_if(|own| own.position > def.index) {
                match self.reach(site.file, deletion.guard, world) {
                    Reach::Always => return found,
                    // In a `try`, a later binding under the same guard may never be reached.
                    Reach::Under(guard) => {
                        replacing.insert(guard);
                        may_be_deleted = true;
                    }
                    Reach::Never => {}
                }
            }

            let guard = self.binding(def).guard;
            if summary.guards_around(guard).any(|(outer, _)| replacing.contains(&outer)) {
                continue;
            }
            match self.reach(site.file, guard, world) {
                Reach::Never => continue,
                Reach::Under(guard) => _ = replacing.insert(guard),
                Reach::Always => found.is_certain = !may_be_deleted,
            }
            found.bindings.push(def.index);
            if self.reach(site.file, guard, world) == Reach::Always {
                break;
            }
        }
        found
    }

    /// How one scope of a file binds a name. `None` if none of its statements does.
    pub fn slot_in(&self, file: FileId, scope: u32, name: &str) -> Option<Slot> {
        let own = &self.files.summary(file)?.scopes[scope as usize];
        let last = *own.names.get(name)?;

        // Nearly every name is bound once, and under no condition.
        let binding = &own.bindings[last as usize];
        if binding.guard.is_none()
            && binding.previous.is_none()
            && !own.deletions.contains_key(name)
        {
            let (runtime, declared) = match binding.is_bare_annotation() {
                true => (None, Some(last)),
                false => (Some(last), None),
            };
            return Some(Slot { last, runtime, declared, ..Slot::default() });
        }

        let last = self.def(file, scope, last);
        let unsettled = Slot { last: last.index, runtime: Some(last.index), ..Slot::default() };
        Some(self.state().slots.get(&last, || self.settle(last)).unwrap_or(unsettled))
    }

    /// Of the name that `def` binds.
    pub fn slot_of(&self, def: Def) -> Slot {
        self.slot_in(def.file, def.scope, &self.binding(def).name).unwrap_or_default()
    }

    fn settle(&self, last: Def) -> Slot {
        let (name, end) = (&self.binding(last).name, Def { index: u32::MAX, ..last });
        let is_guarded = self.and_earlier(last).any(|def| self.binding(def).guard.is_some())
            || self.scope_of(last).deletions.contains_key(name);
        let pythons = self.pythons_of(last.file);
        let usual = World::on_linux(pythons.usual);

        // Each with whether it is in force on the usual Python, and in the usual world.
        let mut found: Vec<(u32, bool, bool)> = Vec::new();
        let mut seen = FxHashSet::default();
        let on_usual_python = self.worlds(pythons).filter(|world| world.python == usual.python);
        let worlds = on_usual_python.chain(pythons.unusual().map(World::on_linux));
        for world in worlds.take(if is_guarded { usize::MAX } else { 1 }) {
            let fresh = self
                .in_force(name, end, world)
                .bindings
                .into_iter()
                .filter(|&own| seen.insert(own));
            found.extend(fresh.map(|index| (index, world.python == usual.python, world == usual)));
        }
        if found.is_empty() {
            let on_others = self.in_force(name, end, World::ANY).bindings;
            found.extend(on_others.into_iter().map(|index| (index, false, false)));
        }

        let summary = self.summary_of(last);
        let binding = |index: u32| self.binding(Def { index, ..last });
        let runtime = found.iter().max_by_key(|&&(index, is_current, is_usual)| {
            let (kind, is_expected) = telling(summary, binding(index));
            (is_current, kind, is_usual, is_expected, std::cmp::Reverse(index))
        });

        let is_declaration =
            |def| self.binding(def).is_bare_annotation() || self.is_for_type_checkers(def);
        let declared = [usual, World::ANY].into_iter().find_map(|world| {
            let declared =
                self.in_force_among(name, end, world.for_type_checkers(), is_declaration);
            let rank = |&index: &u32| (telling(summary, binding(index)), std::cmp::Reverse(index));
            declared.bindings.into_iter().max_by_key(rank)
        });

        let mut alternatives: SmallVec<[u32; 2]> = found.iter().map(|(index, ..)| *index).collect();
        alternatives.sort_unstable_by(|one, other| other.cmp(one));
        alternatives.truncate(if found.len() > 1 { usize::MAX } else { 0 });
        Slot {
            last: last.index,
            runtime: runtime.map(|(index, ..)| *index),
            declared,
            alternatives,
        }
    }
}

/// How much a binding says about its name, and whether it stands on the way that is usually taken.
fn telling(summary: &Summary, binding: &Binding) -> (u8, bool) {
    let kind = match &binding.kind {
        BindingKind::Function(_) | BindingKind::Class(_) => 4,
        BindingKind::Import(import) if import.level > 0 => 3,
        BindingKind::Import(_) => 2,
        BindingKind::Variable(variable) => u8::from(variable.value != Some(Expr::None)),
    };
    (kind, !summary.guards_around(binding.guard).any(|(_, guard)| guard.cause.is_fallback()))
}
