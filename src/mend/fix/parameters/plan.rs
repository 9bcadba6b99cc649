//! What one function needs, to take its old calls and hand each argument to the parameter that it
//! went to before.

use crate::mend::fix::Obstacle;
use crate::model::Name;
use crate::model::signature::Kind;
use crate::model::summary::Parameter;

#[derive(Default)]
pub struct Plan {
    /// Old and new names.
    pub renamed: Vec<[Name; 2]>,
    /// Those that can no longer be passed by position, by their new names and in their old order.
    pub by_keyword: Vec<Name>,
    /// New ones that take the positions of old ones.
    pub inserted: Vec<Name>,
    /// All that the function did not have.
    pub added: Vec<Name>,
}

pub struct Signatures<'s> {
    pub old: &'s [Parameter],
    pub new: &'s [Parameter],
    /// The old names that are known to be renamed, with the new ones.
    pub renamed: &'s [[Name; 2]],
    /// A parameter that came after the release has no callers to keep.
    pub is_released: &'s dyn Fn(&str) -> bool,
    /// The function's path, for `--renamed`.
    pub path: &'s str,
}

impl Plan {
    pub fn is_empty(&self) -> bool {
        self.renamed.is_empty() && self.by_keyword.is_empty() && self.inserted.is_empty()
    }
}

impl Signatures<'_> {
    /// The position of the new parameter that gets what the old one at `from` got.
    fn successor(&self, from: usize) -> Option<usize> {
        let old = &self.old[from];
        let renamed = self.renamed.iter().find(|[own, _]| *own == old.name);
        let name = renamed.map_or(&old.name, |[_, new]| new);
        match old.kind {
            Kind::Args | Kind::Kwargs => self.new.iter().position(|own| own.kind == old.kind),
            _ => self.new.iter().position(|own| own.name == name && !own.kind.is_variadic()),
        }
    }

    pub fn plan(&self) -> Result<Plan, Obstacle> {
        let successors: Vec<Option<usize>> =
            (0..self.old.len()).map(|from| self.successor(from)).collect();
        let is_added =
            |to: &usize| !successors.contains(&Some(*to)) && !self.new[*to].kind.is_variadic();
        let added: Vec<usize> = (0..self.new.len()).filter(is_added).collect();

        let mut plan = Plan::default();
        let mut positions = Vec::new();
        for (from, old) in
            self.old.iter().enumerate().filter(|(_, own)| (self.is_released)(&own.name))
        {
            let to = successors[from].ok_or_else(|| self.loss_of(from, &added))?;
            let new = &self.new[to];
            if old.default.is_some() && new.default.is_none() {
                return Err(Obstacle::NoDefault(new.name.clone()));
            }
            if old.kind.is_keyword() && !new.kind.is_keyword() {
                return Err(Obstacle::NoShim);
            }

            if old.kind.is_keyword() && old.name != new.name {
                plan.renamed.push([old.name.clone(), new.name.clone()]);
            }
            match (old.kind.is_positional() || old.kind == Kind::Args, new.kind) {
                (true, Kind::KeywordOnly) => plan.by_keyword.push(new.name.clone()),
                // `*args` could not hand its arguments to a parameter before this one.
                (true, _) if !plan.by_keyword.is_empty() => return Err(Obstacle::NoShim),
                (true, _) => positions.push(to),
                (false, _) => {}
            }
        }
        if !positions.is_sorted() {
            return Err(Obstacle::NoShim);
        }

        for to in added {
            let new = &self.new[to];
            if new.default.is_none() {
                return Err(Obstacle::NoDefault(new.name.clone()));
            }
            if new.kind.is_positional() && !plan.by_keyword.is_empty() {
                return Err(Obstacle::NoShim);
            }
            plan.inserted
                .extend(positions.last().filter(|&&last| to < last).map(|_| new.name.clone()));
            plan.added.push(new.name.clone());
        }
        Ok(plan)
    }

    /// Names the parameter that may have replaced it: the one in its place, or the only new one.
    fn loss_of(&self, from: usize, added: &[usize]) -> Obstacle {
        let name = &self.old[from].name;
        let in_its_place = added.iter().find(|&&to| to == from);
        match in_its_place.or(added.first().filter(|_| added.len() == 1)) {
            Some(&to) if !self.old[from].kind.is_variadic() => {
                Obstacle::Replaced(format!("{}.{name}={}", self.path, self.new[to].name))
            }
            _ => Obstacle::ParameterGone(name.clone()),
        }
    }
}
