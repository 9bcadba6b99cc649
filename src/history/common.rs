//! The calls and types that every release in a range accepts.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::compare::lineup::Lineup;
use crate::compare::relation::{Answer, Options, Relation};
use crate::compare::sides::Sides;
use crate::model::binding::{self, meet};
use crate::model::join;
use crate::model::signature::{Shape, parameter_list, parameter_text};
use crate::model::types::Type;
use crate::resolve::Api;
use crate::resolve::item::{Callable, Item, Located, Signature, Style};
use crate::resolve::symbols::Symbol;
use crate::spell::{Spelling, function_head, property_text};

pub struct Common<'l, 'a> {
    apis: &'l [Api<'a>],
    lineups: RefCell<FxHashMap<(usize, usize), Lineup>>,
}

/// A type, and the position of the revision that it belongs to.
type Typed = (usize, Type);

impl<'l, 'a> Common<'l, 'a> {
    pub fn new(apis: &'l [Api<'a>]) -> Self {
        Self { apis, lineups: RefCell::default() }
    }

    /// One line for a symbol, given what it is in each revision.
    pub fn spell(&self, name: &str, found: &[Symbol<'a>]) -> String {
        let mut texts: Vec<String> = self
            .apis
            .iter()
            .zip(found)
            .map(|(api, symbol)| spell_one(api, name, &symbol.item))
            .collect();
        texts.dedup();
        let items = || found.iter().map(|symbol| &symbol.item);
        let is_data = |item: &Item| matches!(item, Item::Value(_) | Item::Property(_));
        match (
            &texts[..],
            items()
                .map(|item| item.function().map(|function| &**function))
                .collect::<Option<Vec<_>>>(),
        ) {
            ([same], _) => same.clone(),
            (_, Some(functions)) => self.function(name, &functions),
            _ if items().all(is_data) => self.data(name, &items().collect::<Vec<_>>()),
            _ => format!("{name} (its kind differs between releases)"),
        }
    }

    fn data(&self, name: &str, items: &[&Item<'a>]) -> String {
        let annotation = |item: &&Item<'a>| {
            if let Item::Value(value) = item {
                value.annotation
            } else {
                item.code()?.signature.as_ref()?.returns
            }
        };
        let held = self.widest(items.iter().map(annotation));
        let properties: Vec<_> = items
            .iter()
            .filter_map(
                |item| if let Item::Property(property) = item { Some(property) } else { None },
            )
            .collect();
        match properties.is_empty() {
            true => parameter_text(name, held, None),
            false => property_text(
                name,
                held,
                properties.iter().all(|property| property.writable),
                properties.iter().all(|property| property.deletable),
            ),
        }
    }

    fn function(&self, name: &str, functions: &[&Callable<'a>]) -> String {
        let Some((newest, signatures)) = functions.last().zip(
            functions
                .iter()
                .map(|function| function.signature.as_ref())
                .collect::<Option<Vec<_>>>(),
        ) else {
            return format!("def {name}(...)");
        };
        let is_async = |function: &&Callable| {
            matches!(function.style, Style::Coroutine | Style::AsyncGenerator)
        };
        let shapes: Vec<&Shape> = signatures.iter().map(|signature| &signature.shape).collect();
        let Some(shape) = meet(&shapes)
            .filter(|_| functions.iter().all(|function| is_async(function) == is_async(newest)))
        else {
            return format!("def {name} (no call works in all releases)");
        };
        let routes: Vec<Vec<(usize, usize)>> =
            shapes.iter().map(|other| binding::routes(&shape, other)).collect();
        let parameters = shape.0.iter().enumerate().map(|(index, slot)| {
            let details: Vec<_> = signatures
                .iter()
                .zip(&routes)
                .map(|(signature, routes)| {
                    routes
                        .iter()
                        .find(|(from, _)| *from == index)
                        .map(|(_, to)| signature.details[*to])
                        .unwrap_or_default()
                })
                .collect();
            let mut defaults: Vec<String> = self
                .apis
                .iter()
                .zip(&details)
                .map(|(api, detail)| {
                    api.speller().spell_default(detail.default, Spelling::Canonical)
                })
                .collect();
            defaults.dedup();
            let default = (!slot.required && !slot.kind.is_variadic())
                .then(|| if defaults.len() == 1 { defaults.remove(0) } else { "...".to_owned() });
            (
                slot.kind,
                parameter_text(
                    &slot.name,
                    self.narrowest(details.iter().map(|detail| detail.annotation)),
                    default,
                ),
            )
        });
        let result = self
            .widest(signatures.iter().map(|signature: &&Signature| signature.returns))
            .map(|result| format!(" -> {result}"));
        format!(
            "{}{}{}",
            function_head(name, newest),
            parameter_list(parameters),
            result.unwrap_or_default()
        )
    }

    /// The annotations that read differently, the newest first.
    fn distinct(&self, annotations: impl Iterator<Item = Option<Located<'a>>>) -> Vec<Typed> {
        let mut found: Vec<Typed> = annotations
            .enumerate()
            .filter_map(|(position, annotation)| {
                let api = &self.apis[position];
                Some((
                    position,
                    api.types().type_of(annotation.filter(|&one| api.speller().lists(one))?),
                ))
            })
            .collect();
        found.reverse();
        let mut seen = rustc_hash::FxHashSet::default();
        found.retain(|(position, of)| {
            seen.insert(
                self.apis[*position]
                    .speller()
                    .spell_type(&self.apis[*position].types().expanded(of)),
            )
        });
        found
    }

    fn fits(&self, (from, narrow): &Typed, (to, wide): &Typed) -> bool {
        let (old, new) = (&self.apis[*from], &self.apis[*to]);
        let mut lineups = self.lineups.borrow_mut();
        let lineup = lineups.entry((*from, *to)).or_insert_with(|| Lineup::of(old, new));
        Relation::new(
            &Sides::new(old, new, lineup),
            None,
            Options { solves: true, ..Options::default() },
        )
        .fits(narrow, wide)
            == Answer::Yes
    }

    /// The members of each type, without those that another one covers.
    fn union_of(&self, types: &[Typed], keep: impl Fn(&Typed) -> bool) -> String {
        let members = types.iter().flat_map(|(position, of)| {
            self.apis[*position]
                .types()
                .expanded(of)
                .members()
                .iter()
                .map(|member| (*position, member.clone()))
                .collect::<Vec<_>>()
        });
        let mut kept: Vec<Typed> = Vec::new();
        for member in members.filter(keep) {
            if !kept.iter().any(|known| self.fits(&member, known)) {
                kept.retain(|known| !self.fits(known, &member));
                kept.push(member);
            }
        }
        let mut parts: Vec<String> = kept
            .iter()
            .map(|(position, of)| self.apis[*position].speller().spell_type(of))
            .collect();
        parts.sort_by(|a, b| (a == "None", a).cmp(&(b == "None", b)));
        if parts.is_empty() { "Never".to_owned() } else { join(parts, " | ") }
    }

    /// What every release takes for a parameter.
    fn narrowest(&self, annotations: impl Iterator<Item = Option<Located<'a>>>) -> Option<String> {
        let types = self.distinct(annotations);
        let fits_all = |one: &Typed| {
            types.iter().all(|other| std::ptr::eq(one, other) || self.fits(one, other))
        };
        let whole = types
            .iter()
            .find(|one| fits_all(one))
            .map(|(position, of)| self.apis[*position].speller().spell_type(of));
        whole.or_else(|| {
            (!types.is_empty()).then(|| {
                self.constraints(&types).unwrap_or_else(|| self.union_of(&types, fits_all))
            })
        })
    }

    /// Constraints that only overlap must all hold.
    fn constraints(&self, types: &[Typed]) -> Option<String> {
        let parts =
            types.iter().map(|(position, of)| match self.apis[*position].types().expanded(of) {
                Type::Constrained(base, predicate) => {
                    Some((self.apis[*position].speller().spell_type(&base), (*predicate).clone()))
                }
                _ => None,
            });
        let (bases, predicates): (Vec<_>, Vec<_>) =
            parts.collect::<Option<Vec<_>>>()?.into_iter().unzip();
        bases.iter().all(|base| *base == bases[0]).then(|| {
            format!("{}({})", bases[0], crate::model::predicate::Predicate::All(predicates))
        })
    }

    /// What any release may give.
    fn widest(&self, annotations: impl Iterator<Item = Option<Located<'a>>>) -> Option<String> {
        match &self.distinct(annotations)[..] {
            [] => None,
            [(position, only)] => Some(self.apis[*position].speller().spell_type(only)),
            several => Some(self.union_of(several, |_| true)),
        }
    }
}

fn spell_one<'a>(api: &Api<'a>, name: &str, item: &Item<'a>) -> String {
    let overloads = item.function().map_or(&[][..], |function| &function.overloads);
    let returns = item.function().and_then(|function| function.signature.as_ref()?.returns);
    let is_annotated = returns.is_some_and(|returns| api.speller().lists(returns));
    let style = match item.function().map(|function| function.style) {
        Some(Style::Generator | Style::AsyncGenerator) if !is_annotated => " (generator)",
        Some(Style::ContextManager | Style::AsyncContextManager) => " (context manager)",
        _ => "",
    };
    api.speller().spell(name, item, Spelling::Canonical)
        + style
        + &join(
            overloads.iter().map(|form| {
                format!(
                    "; overload {}",
                    api.speller().spell_signature(None, form, Spelling::Canonical)
                )
            }),
            "",
        )
}
