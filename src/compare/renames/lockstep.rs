//! Two pieces of code, token by token. Where they differ, the difference must be a rename.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Renames, Site};
use crate::model::code::{Definition, Part, Sort, Token};
use crate::model::summary::Import;
use crate::model::{Name, last_segment};
use crate::resolve::Api;
use crate::resolve::names::Entity;
use crate::store::revision::module_of;

/// With these, a function can see what its locals are called.
const INTROSPECTION: [&str; 4] = ["locals", "vars", "eval", "exec"];
/// Ways to call a constructor, or to copy a record, without naming its class.
const CONSTRUCTING: [&str; 7] =
    ["cls", "type", "__class__", "__init__", "replace", "_replace", "evolve"];

/// Which old local is which new one. No two become the same.
#[derive(Default)]
struct Locals<'c> {
    successors: FxHashMap<&'c str, &'c str>,
    taken: FxHashSet<&'c str>,
}

impl<'c> Locals<'c> {
    fn pair(&mut self, old: &'c str, new: &'c str) -> bool {
        match self.successors.get(old) {
            Some(known) => *known == new,
            None => self.taken.insert(new) && self.successors.insert(old, new).is_none(),
        }
    }
}

impl Renames<'_> {
    pub(super) fn has_same_parts(&self, sites: [&Site; 2], both: [&Definition; 2]) -> bool {
        let is_same = |(old, new): (&Part, &Part)| {
            let is_in_place = |(from, to): (usize, Option<usize>)| {
                to == Some(from)
                    && old.parameters[from].kind == new.parameters[from].kind
                    && self.has_same_default(sites, [old, new], [from, from])
            };
            old.parameters.len() == new.parameters.len()
                && self
                    .successors_of_parameters(sites, [old, new])
                    .is_some_and(|successors| successors.into_iter().enumerate().all(is_in_place))
        };
        pairs_of_parts(both).is_some_and(|mut pairs| pairs.all(is_same))
    }

    /// Parameters may have been added, or may be passed in other ways.
    pub(super) fn serves_alike(&self, sites: [&Site; 2], both: [&Definition; 2]) -> bool {
        let is_same = |(old, new): (&Part, &Part)| {
            let keeps_default = |(from, to): (usize, Option<usize>)| {
                old.parameters[from].default.is_empty()
                    || to.is_some_and(|to| self.has_same_default(sites, [old, new], [from, to]))
            };
            let successors = self.successors_of_parameters(sites, [old, new]);
            successors.is_some_and(|all| all.into_iter().enumerate().all(keeps_default))
        };
        pairs_of_parts(both).is_some_and(|mut pairs| pairs.all(is_same))
    }

    /// The parameter lists may differ.
    pub(super) fn has_same_body(&self, sites: [&Site; 2], both: [&Definition; 2]) -> bool {
        self.renamed_parameters(sites, both).is_some()
    }

    /// `None` if the bodies differ.
    pub(super) fn renamed_parameters(
        &self,
        sites: [&Site; 2],
        both: [&Definition; 2],
    ) -> Option<Vec<[Name; 2]>> {
        let mut renamed = Vec::new();
        for (old, new) in pairs_of_parts(both)? {
            let successors = self.successors_of_parameters(sites, [old, new])?;
            for (from, to) in successors.into_iter().enumerate() {
                let Some(to) = to else { continue };
                let names = [&old.parameters[from].name, &new.parameters[to].name];
                if names[0] != names[1] && self.has_same_default(sites, [old, new], [from, to]) {
                    renamed.push(names.map(Name::clone));
                }
            }
        }
        Some(renamed)
    }

    /// For each old parameter, the position of the new one that plays its part. `None` if the
    /// bodies differ.
    fn successors_of_parameters(
        &self,
        sites: [&Site; 2],
        [old, new]: [&Part; 2],
    ) -> Option<Vec<Option<usize>>> {
        let positions: FxHashMap<&str, usize> =
            new.parameters.iter().map(|own| own.name.as_str()).zip(0..).collect();

        // Callers take a parameter that keeps its name to keep its meaning.
        let mut locals = Locals::default();
        for kept in old.parameters.iter().filter(|own| positions.contains_key(own.name.as_str())) {
            locals.pair(&kept.name, &kept.name);
        }
        pair_locals([&old.tokens, &new.tokens], &mut locals)?;

        // Those that the body does not use are paired in order.
        let unused: Vec<_> = old
            .parameters
            .iter()
            .filter(|own| !locals.successors.contains_key(&*own.name))
            .collect();
        let spare: Vec<_> =
            new.parameters.iter().filter(|own| !locals.taken.contains(&*own.name)).collect();
        for (before, after) in unused.into_iter().zip(spare) {
            locals.pair(&before.name, &after.name);
        }

        let sees_names = || INTROSPECTION.iter().any(|own| old.tokens.iter().any(|t| t.names(own)));
        if locals.successors.iter().any(|(before, after)| before != after) && sees_names() {
            return None;
        }
        let successor = |name: &str| positions.get(locals.successors.get(name)?).copied();
        self.agree(sites, [&old.tokens, &new.tokens], &locals)
            .then(|| old.parameters.iter().map(|own| successor(&own.name)).collect())
    }

    fn has_same_default(&self, sites: [&Site; 2], parts: [&Part; 2], at: [usize; 2]) -> bool {
        let defaults = [0, 1].map(|side| &parts[side].parameters[at[side]].default[..]);
        let mut locals = Locals::default();
        pair_locals(defaults, &mut locals).is_some() && self.agree(sites, defaults, &locals)
    }

    /// The lists are of one length, and `locals` are paired.
    fn agree(&self, sites: [&Site; 2], [old, new]: [&[Token]; 2], locals: &Locals) -> bool {
        old.iter().zip(new).all(|pair| match pair {
            (Token::Local(_), Token::Local(_)) => true,
            (Token::Global(before), Token::Global(after)) => {
                self.is_same_global(sites, [before, after])
            }
            (Token::Import(before), Token::Import(after)) => {
                self.is_same_import(sites, [before, after])
            }
            (Token::Attribute(before), Token::Attribute(after)) => {
                before == after || self.is_any_renamed(before, after)
            }
            (Token::Keyword { callee, name: before }, Token::Keyword { name: after, .. }) => {
                before == after || self.is_keyword_renamed(Some(callee), [before, after])
            }
            (Token::Prose(before), Token::Prose(after)) => {
                self.is_same_prose([before, after], locals)
            }
            (before, after) => before == after,
        })
    }

    /// The same name may lead to something else, after a move or an edit to the imports.
    fn is_same_global(&self, [old, new]: [&Site; 2], [before, after]: [&str; 2]) -> bool {
        let find = |api: &Api, site: &Site, name| {
            let module = module_of(site.file);
            api.names().module_attribute(module, name)
        };
        match (find(&self.old.api, old, before), find(&self.new.api, new, after)) {
            (Some(one), Some(other)) => self.is_same_entity(&one, &other, before == after),
            // A builtin, or what only type checkers see.
            (None, None) => before == after || self.is_any_renamed(before, after),
            _ => false,
        }
    }

    fn is_same_import(&self, [old, new]: [&Site; 2], [before, after]: [&Import; 2]) -> bool {
        let one = self.old.api.names().import(before, old.file);
        let other = self.new.api.names().import(after, new.file);
        match one.zip(other) {
            Some((one, other)) => self.is_same_entity(&one, &other, before == after),
            None => before == after,
        }
    }

    fn is_same_entity(&self, one: &Entity, other: &Entity, is_spelled_alike: bool) -> bool {
        match (one, other) {
            (Entity::Def(one), Entity::Def(other)) => {
                let (old, new) = (Site::of(&self.old.api, *one), Site::of(&self.new.api, *other));
                old == new || self.takes_over(&old, &new)
            }
            (Entity::Module(one), Entity::Module(other)) => {
                let (from, to) =
                    (&self.old.api.module(*one).name, &self.new.api.module(*other).name);
                one == other
                    || self.is_given(last_segment(from), last_segment(to))
                    || self.is_same_module(*one, *other)
            }
            (Entity::External(one), Entity::External(other)) => one == other,
            _ => one == other && is_spelled_alike,
        }
    }

    /// Whether code that used `old` does the same with `new`.
    fn takes_over(&self, old: &Site, new: &Site) -> bool {
        // Two classes that look the same are still two, for `except` and `isinstance`.
        let is_class = self.old.sort_of(old) == Some(Sort::Class);
        let are_two = self.old.defines(new) || (is_class && self.new.defines(old));
        if old.last_name() == new.last_name() {
            !(is_class && are_two) && self.has_same_code(old, new)
        } else {
            self.is_given(old.last_name(), new.last_name())
                || (!are_two && self.is_renamed(old, new))
        }
    }

    /// Whether anything called `old` is now called `new`. Which class `value.old` is looked up in
    /// is not known.
    pub fn is_any_renamed(&self, old: &str, new: &str) -> bool {
        self.is_given(old, new)
            || self.old.named(old).iter().any(|site| self.is_now_called(site, new))
    }

    /// Without `callee`, for any function or record.
    pub fn is_keyword_renamed(&self, callee: Option<&str>, [old, new]: [&Name; 2]) -> bool {
        let may_construct = callee.is_none_or(|callee| {
            let is_class = |site| self.old.sort_of(site) == Some(Sort::Class);
            CONSTRUCTING.contains(&callee) || self.old.named(callee).iter().any(is_class)
        });
        let is_called = |function: &&Site| match function.last_name() {
            "__init__" | "__new__" => may_construct,
            name => name == "__call__" || callee.is_none_or(|callee| callee == name),
        };
        let is_field =
            |site: &&Site| site.is_member() && self.old.sort_of(site) == Some(Sort::Variable);

        let mut functions = self.old.taking(old).iter().filter(is_called);
        let mut fields = self.old.named(old).iter().filter(|_| may_construct).filter(is_field);
        self.is_given(old, new)
            || functions.any(|function| self.is_parameter_renamed(function, [old, new]))
            || fields.any(|field| self.is_now_called(field, new))
    }

    /// A message may spell the new names, as in `raise ValueError("size must be positive")`.
    fn is_same_prose(&self, texts: [&str; 2], locals: &Locals) -> bool {
        let [old, new] = texts.map(words_and_signs);
        let is_same = |(before, after): (&&str, &&str)| {
            before == after
                || locals.successors.get(before) == Some(after)
                || self.is_any_renamed(before, after)
                || self.is_keyword_renamed(None, [&Name::from(*before), &Name::from(*after)])
        };
        old.len() == new.len() && old.iter().zip(&new).all(is_same)
    }
}

fn pairs_of_parts([old, new]: [&Definition; 2]) -> Option<impl Iterator<Item = (&Part, &Part)>> {
    (old.parts.len() == new.parts.len()).then(|| old.parts.iter().zip(&new.parts))
}

/// `None` if the syntax differs, or the locals cannot be paired. It asks nothing else, so most code
/// that differs is told at little cost.
fn pair_locals<'c>([old, new]: [&'c [Token]; 2], locals: &mut Locals<'c>) -> Option<()> {
    let fits = |pair: (&'c Token, &'c Token)| match pair {
        (Token::Local(before), Token::Local(after)) => locals.pair(before, after),
        (before @ (Token::Syntax(_) | Token::Literal(_)), after) => before == after,
        (before, after) => std::mem::discriminant(before) == std::mem::discriminant(after),
    };
    (old.len() == new.len() && old.iter().zip(new).all(fits)).then_some(())
}

/// Without spaces and quotes, which a formatter changes.
fn words_and_signs(mut text: &str) -> Vec<&str> {
    let mut found = Vec::new();
    while let Some(first) = text.chars().next() {
        let word = text.find(|letter: char| letter != '_' && !letter.is_alphanumeric());
        let (piece, rest) = text.split_at(word.unwrap_or(text.len()).max(first.len_utf8()));
        if !first.is_whitespace() && !matches!(first, '"' | '\'') {
            found.push(piece);
        }
        text = rest;
    }
    found
}
