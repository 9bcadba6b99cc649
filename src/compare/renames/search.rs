//! Where a definition went. Of several that fit, none is named.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Renames, Site, Version};
use crate::model::code::Token;
use crate::model::{is_within, last_segment};
use crate::resolve::ModuleId;
use crate::store::revision::module_of;

/// Among more definitions that look alike, no rename is looked for.
const MAX_LOOKALIKES: usize = 32;

/// For an old and a new class or module, the members that only one of them has.
pub type UnmatchedMembers = RefCell<FxHashMap<(Site, Site), Rc<Unmatched>>>;

/// By [`shape`]: those that went, and those that came.
type Unmatched = FxHashMap<u64, [Vec<Site>; 2]>;

impl Renames<'_> {
    /// The same definition under another name, or under its name in another module.
    pub fn successor(&self, gone: &Site) -> Option<Site> {
        if gone.is_module() {
            return self.successor_of_module(module_of(gone.file));
        }
        let moved = self.moved_namesakes(gone).filter(|new| self.is_a_copy(gone, new));
        only(moved).or_else(|| self.renamed_within(gone, &self.counterpart(&gone.holder())?))
    }

    /// Under its own name, the same text is the same definition, even if the names in it now lead
    /// elsewhere. Only [`Self::has_same_code`] says that it does the same.
    fn is_a_copy(&self, old: &Site, new: &Site) -> bool {
        let (before, after) = (self.old.code(old.file), self.new.code(new.file));
        let [before, after] = [(&before, old), (&after, new)].map(|(code, site)| {
            code.within(&site.name).map(|(name, own)| (name, &own.parts)).collect::<Vec<_>>()
        });
        (!before.is_empty() && before == after) || self.has_same_code(old, new)
    }

    /// What stands for `old` on the new side, edited or not.
    pub fn counterpart(&self, old: &Site) -> Option<Site> {
        if self.new.defines(old) {
            return Some(old.clone());
        }
        if old.is_module() {
            return self.successor(old);
        }

        let in_holder = self.counterpart(&old.holder()).map(|own| own.inside(old.last_name()));
        in_holder
            .filter(|namesake| self.new.defines(namesake))
            .or_else(|| only(self.moved_namesakes(old)))
            .or_else(|| self.successor(old))
    }

    /// Whether `old` went, and is what its class, module or package now calls `name`.
    pub(super) fn is_now_called(&self, old: &Site, name: &str) -> bool {
        if old.is_module() {
            let is_named = |new: Site| last_segment(&self.new.path_of(&new)) == name;
            return self.successor(old).is_some_and(is_named);
        }
        self.counterpart(&old.holder()).is_some_and(|holder| {
            !self.new.defines(&holder.inside(old.last_name()))
                && !self.old.defines(&old.holder().inside(name))
                && self.is_renamed(old, &holder.inside(name))
        })
    }

    fn moved_namesakes(&self, gone: &Site) -> impl Iterator<Item = Site> {
        let has_left_a_module = !gone.is_member() && !self.new.defines(gone);
        let namesakes = self.new.named(&gone.name).iter().filter(move |_| has_left_a_module);
        namesakes.filter(move |new| new.name == gone.name && !self.old.defines(new)).cloned()
    }

    /// The member of `holder`, on the new side, that `gone` was renamed to.
    pub(super) fn renamed_within(&self, gone: &Site, holder: &Site) -> Option<Site> {
        let unmatched = self.unmatched(&gone.holder(), holder);
        let [went, came] = unmatched.get(&shape(&self.old, gone))?;
        if !went.contains(gone) || went.len().max(came.len()) > MAX_LOOKALIKES {
            return None;
        }
        let renamed = only(came.iter().filter(|fresh| self.is_renamed(gone, fresh)))?;
        let has_rival = went.iter().any(|other| other != gone && self.is_renamed(other, renamed));
        (!has_rival).then(|| renamed.clone())
    }

    /// The one definition that came where `gone` went, and is of its sort. It may be unrelated.
    pub fn candidate(&self, gone: &Site) -> Option<Site> {
        let unmatched = self.unmatched(&gone.holder(), &self.counterpart(&gone.holder())?);
        let sort = self.old.sort_of(gone);
        let came = unmatched.values().flat_map(|[_, came]| came);
        only(came.filter(|fresh| self.new.sort_of(fresh) == sort)).cloned()
    }

    fn unmatched(&self, old: &Site, new: &Site) -> Rc<Unmatched> {
        let list = || {
            let mut found = Unmatched::default();
            let sides = [(&self.old, old), (&self.new, new)];
            for (side, (version, holder)) in sides.into_iter().enumerate() {
                let (other, its_holder) = sides[1 - side];
                for member in version.members(holder) {
                    if !other.defines(&its_holder.inside(member.last_name())) {
                        found.entry(shape(version, &member)).or_default()[side].push(member);
                    }
                }
            }
            Rc::new(found)
        };
        self.unmatched_members
            .borrow_mut()
            .entry((old.clone(), new.clone()))
            .or_insert_with(list)
            .clone()
    }

    fn successor_of_module(&self, gone: ModuleId) -> Option<Site> {
        let (old, new) = (self.old.revision, self.new.revision);
        if new.module(gone).is_some() {
            return None;
        }
        let fresh = new.modules().map(|(id, _)| id).filter(|&id| old.module(id).is_none());
        let found = only(fresh.filter(|&fresh| self.is_same_module(gone, fresh)))?;
        Some(Site::module(self.new.api.files.main_file(found)?))
    }

    /// A package goes with all its modules, and they may not all be empty.
    pub(super) fn is_same_module(&self, old: ModuleId, new: ModuleId) -> bool {
        let (before, after) = (&self.old.api, &self.new.api);
        let (from, to) = (&before.module(old).name, &after.module(new).name);

        let mut has_content = false;
        for (id, module) in before.files.modules().filter(|(_, own)| is_within(&own.name, from)) {
            let Some(file) = before.files.main_file(id) else { continue };
            let moved = after.module_named(&format!("{to}{}", &module.name[from.len()..]));
            let Some(moved) = moved.and_then(|moved| after.files.main_file(moved)) else {
                return false;
            };
            // The summaries tell most modules apart without parsing them again.
            let names = |version: &Version, file| {
                version.api.files.summary(file).map_or(0, |own| own.scopes[0].names.len())
            };
            let (had, has) = (names(&self.old, file), names(&self.new, moved));
            if has < had
                || has > 2 * had + 1
                || !self.is_a_copy(&Site::module(file), &Site::module(moved))
            {
                return false;
            }
            has_content |= had > 0;
        }
        has_content
    }
}

/// A hash of the syntax and the literals of a definition, which no rename changes.
fn shape(version: &Version, site: &Site) -> u64 {
    let code = version.code(site.file);
    let tokens = code.within(&site.name).flat_map(|(_, definition)| definition.tokens());
    let hashes = tokens.map(|token| match token {
        Token::Syntax(number) => FxBuildHasher.hash_one(number),
        Token::Literal(text) => FxBuildHasher.hash_one(text),
        _ => 0,
    });
    hashes.fold(0, u64::wrapping_add)
}

fn only<T>(mut candidates: impl Iterator<Item = T>) -> Option<T> {
    let first = candidates.next()?;
    candidates.next().is_none().then_some(first)
}
