//! The types of parameters, results and attributes.

use super::typing::{self, NEW_INTO_OLD, OLD_INTO_NEW, STRICT, Solved, fits, retyped};
use super::{edits, exposure};
use crate::compare::findings::{Direction, Finding, Findings};
use crate::compare::relation::{Answer, Options, Relation};
use crate::compare::sides::Sides;
use crate::compare::subject::Subject;
use crate::model::cases::Case;
use crate::model::change::Scope;
use crate::model::message::{Fact, Motion, Remark, Typed};
use crate::model::signature::{Kind, Shape, Slot};
use crate::model::types::{ClassRef, Type};
use crate::model::{Name, binding};
use crate::resolve::Api;
use crate::resolve::classes::Family;
use crate::resolve::item::{Signature, Style};

pub fn of_signatures<'a>(
    subject: &Subject<'_, 'a>,
    old: &Signature<'a>,
    new: &Signature<'a>,
    style: Style,
) -> Findings {
    let (before, after) = (unpacked(subject.sides.old, old), unpacked(subject.sides.new, new));
    // Where both sides unpack a dictionary, its own keys are compared.
    if before.is_some() == after.is_some() {
        return of_parameters_and_result(subject, old, new, style);
    }
    let (before, after) = (before.as_ref().unwrap_or(old), after.as_ref().unwrap_or(new));
    let binds_as_before = !binding::judge(&old.shape, &new.shape).is_breaking();
    let keys =
        if binds_as_before { listed_keys(subject, &before.shape, &after.shape) } else { None };
    Findings::from(keys).and(of_parameters_and_result(subject, before, after, style))
}

/// The signature with `**kwargs: Unpack[Options]` written out.
fn unpacked<'a>(api: &Api<'a>, signature: &Signature<'a>) -> Option<Signature<'a>> {
    let annotation = signature.details[signature.shape.index_of(Kind::Kwargs)?].annotation?;
    let Type::Unpacked(options) = api.types().type_of(annotation) else { return None };
    let mut written = signature.clone();
    written.retain(|_, slot| slot.kind != Kind::Kwargs);
    for key in &api.classes().record(api.types().expanded(&options).class()?)?.fields {
        written.push(
            Slot { name: key.name.clone(), kind: Kind::KeywordOnly, required: key.required },
            key.detail,
        );
    }
    Some(written)
}

/// A call that still runs, but that a type checker now refuses.
fn listed_keys(subject: &Subject, before: &Shape, after: &Shape) -> Option<Finding> {
    let verdict = binding::judge(before, after);
    if !verdict.is_breaking() {
        return None;
    }
    let finding = match edits::describe(before, after, &verdict)? {
        (Case::S5, _) => subject.finding(Case::T0, Fact::KeywordsListed),
        (case, fact) => subject.finding(case, fact),
    };
    Some(finding.scope(Scope::Types))
}

fn of_parameters_and_result(
    subject: &Subject,
    old: &Signature,
    new: &Signature,
    style: Style,
) -> Findings {
    let (taken, given) =
        (parameter_types(subject, old, new), result_types(subject, old, new, style));
    let mut found = Findings::default();
    let all = taken.iter().map(|(_, types)| types).chain(&given);
    if subject.sides.are_plainly_same(all.map(|types| types.each_ref())) {
        for (_, [before, after]) in &taken {
            found.add(exposure::within(subject, before, after, Direction::In).1);
        }
        if let Some([before, after]) = &given {
            found.add(exposure::within(subject, before, after, Direction::Out).1);
        }
        return found;
    }
    let mut solved = Solved::new();
    for (name, [before, after]) in &taken {
        found.add(parameter(subject, name, before, after, &mut solved));
    }
    found = found.with_first_annotations_joined();
    if let Some([before, after]) = &given {
        found.add(result(subject, Typed::Result, before, after, &solved));
    }
    found
}

/// The old and the new type of each parameter that has one to compare, by its new name.
fn parameter_types<'s>(
    subject: &Subject,
    old: &Signature,
    new: &'s Signature,
) -> Vec<(&'s Name, [Type; 2])> {
    let mut found = Vec::new();
    for (from, to) in binding::routes(&old.shape, &new.shape) {
        let (before, after, slot) = (old.details[from], new.details[to], &new.shape.0[to]);
        let is_dropped = before.annotation.is_some() && !slot.kind.is_variadic();
        if after.annotation.is_some() || is_dropped {
            let types = [
                typing::parameter_type(subject, before, after),
                typing::parameter_type(subject, after, before),
            ];
            found.push((&slot.name, types));
        }
    }
    found
}

fn result_types(
    subject: &Subject,
    old: &Signature,
    new: &Signature,
    style: Style,
) -> Option<[Type; 2]> {
    if subject.is_constructor() {
        return None;
    }
    // Of a context manager's generator, users see only what it yields.
    let is_entered = matches!(style, Style::ContextManager | Style::AsyncContextManager);
    Some([old.returns?, new.returns?].map(|annotation| match typing::viewed(subject, annotation) {
        Type::Instance(_, arguments) if is_entered && !arguments.is_empty() => {
            Type::standard("contextlib.AbstractContextManager", [arguments[0].clone()])
        }
        whole => whole,
    }))
}

/// A value that users give. Adds to `solved` what the new type's variables stand for.
pub fn parameter(
    subject: &Subject,
    name: &str,
    old: &Type,
    new: &Type,
    solved: &mut Solved,
) -> Findings {
    let (new, exposed) = exposure::within(subject, old, new, Direction::In);
    if subject.sides.is_plainly_same(old, &new) {
        return exposed;
    }
    let mut relation = typing::relation(subject, OLD_INTO_NEW);
    let answer = relation.fits(&typing::rigid(old), &new);
    solved.append(&mut relation.solved);
    let finding = match answer {
        Answer::Yes => widened_parameter(subject, name, old, &new, &relation),
        _ if relation.gave_up && typing::read_alike(subject.sides, old, &new) => None,
        _ => Some(
            narrowed_parameter(subject, name, old, &new, &relation)
                .doubt(relation.doubt_about(answer)),
        ),
    };
    exposed.and(finding.map(|finding| finding.about(name)))
}

fn has_constraint(api: &Api, of: &Type) -> bool {
    api.types().expanded(of).any(&|part| matches!(part, Type::Constrained(..)))
}

/// Whether there is a constraint, and the old type would fit if there were none.
fn is_about_constraint(subject: &Subject, old: &Type, new: &Type, relation: &Relation) -> bool {
    let sides = subject.sides;
    let has_any = has_constraint(sides.old, old)
        || has_constraint(sides.new, new)
        || relation.refused.is_some();
    has_any
        && fits(subject, Options { ignores_constraints: true, ..OLD_INTO_NEW }, old, new)
            == Answer::Yes
}

fn widened_parameter(
    subject: &Subject,
    name: &str,
    old: &Type,
    new: &Type,
    relation: &Relation,
) -> Option<Finding> {
    let sides = subject.sides;
    let fits_back = |options| fits(subject, options, new, old) == Answer::Yes;
    if fits_back(STRICT) {
        return None;
    }
    let fact = retyped(sides, Typed::Parameter(name.into()), Motion::Widened, [old, new], None);
    if subject.is_contract() && *new != Type::Any {
        return Some(subject.finding(Case::E2, fact).remark(Remark::ImplementersMustAccept));
    }
    let is_only_looser = is_about_constraint(subject, old, new, relation)
        && fits_back(Options { ignores_constraints: true, ..STRICT });
    let case = match is_only_looser {
        true if has_constraint(sides.new, new) => Case::C3,
        true => Case::C2,
        false if breaks_invariance(subject, OLD_INTO_NEW, old, new) => Case::T11,
        false => widening_row(sides, old, new),
    };
    Some(subject.finding(case, fact))
}

/// For a pair that fits with these options.
fn breaks_invariance(subject: &Subject, options: Options, narrow: &Type, wide: &Type) -> bool {
    fits(subject, Options { holds_invariance: true, ..options }, narrow, wide) == Answer::No
}

fn narrowed_parameter(
    subject: &Subject,
    name: &str,
    old: &Type,
    new: &Type,
    relation: &Relation,
) -> Finding {
    let sides = subject.sides;
    let holds = |options| fits(subject, options, old, new) == Answer::Yes;
    let (case, motion) = if is_about_constraint(subject, old, new, relation) {
        (if has_constraint(sides.old, old) { Case::C4 } else { Case::C1 }, Motion::Narrowed)
    } else if holds(Options { any_fits: [true; 2], ..OLD_INTO_NEW }) {
        (Case::T0, Motion::Narrowed)
    } else if holds(Options { promotes_numbers: true, ..OLD_INTO_NEW }) {
        (Case::T6, Motion::Changed)
    } else {
        narrowing_row(subject, old, new)
    };
    let fact = match old {
        Type::Any => Fact::FirstAnnotation { parameter: name.into(), takes: sides.spell(new) },
        _ => retyped(
            sides,
            Typed::Parameter(name.into()),
            motion,
            [old, new],
            relation.refused.clone(),
        ),
    };
    subject.finding(case, fact).cause(typing::shared_cause(subject, old, new), 1)
}

/// A value that users get: a result or an attribute.
pub fn result(
    subject: &Subject,
    of: Typed,
    old: &Type,
    written: &Type,
    solved: &[(Name, Type)],
) -> Findings {
    let sides = subject.sides;
    let (new, exposed) = exposure::within(subject, old, written, Direction::Out);
    // Nobody uses the result of a procedure, and a function that never returned may start to.
    let was_unused = *old == Type::Never || (*old == Type::None && of == Typed::Result);
    if was_unused || sides.is_plainly_same(old, &new) {
        return exposed;
    }
    let given = typing::instantiate(&new, solved);
    let mut relation = typing::relation(subject, NEW_INTO_OLD);
    let answer = relation.fits(&given, &typing::rigid(old));
    // A checker would solve the variables of the result to suit it.
    let is_invariant = answer == Answer::Yes
        && given == new
        && breaks_invariance(subject, NEW_INTO_OLD, &new, old);
    if answer == Answer::Yes && !is_invariant {
        if fits(subject, Options { trusts_aliases: true, ..NEW_INTO_OLD }, old, &given)
            != Answer::No
        {
            return exposed;
        }
        let fact = retyped(sides, of, Motion::Narrowed, [old, written], None);
        return exposed.and(if subject.is_contract() {
            subject.finding(Case::E2, fact).remark(Remark::ImplementersMustMatch)
        } else {
            subject.finding(Case::R2, fact)
        });
    }
    if relation.gave_up && typing::read_alike(sides, old, &new) {
        return exposed;
    }
    let is_wider =
        fits(subject, Options { trusts_aliases: false, ..OLD_INTO_NEW }, old, &new) == Answer::Yes;
    let motion = if is_wider { Motion::Widened } else { Motion::Changed };
    let finding = subject
        .finding(Case::R1, retyped(sides, of, motion, [old, written], relation.refused.clone()))
        .doubt(relation.doubt_about(answer))
        .cause(typing::shared_cause(subject, old, &new), 1);
    exposed.and(if is_invariant { finding.remark(Remark::Invariant) } else { finding })
}

fn widening_row(sides: &Sides, old: &Type, new: &Type) -> Case {
    let [old, new] = cores(sides, old, new);
    let count_besides_none =
        |members: &[Type]| members.iter().filter(|member| **member != Type::None).count();
    match &new {
        Type::Union(members)
            if members.contains(&Type::None)
                && count_besides_none(members) == old.members().len() =>
        {
            Case::T5
        }
        Type::Union(_) => Case::T4,
        _ if is_same_container(sides, &old, &new) => Case::T11,
        _ if is_abstract(sides, &new) => Case::T7,
        _ => Case::T9,
    }
}

fn narrowing_row(subject: &Subject, old: &Type, new: &Type) -> (Case, Motion) {
    let is_narrower = fits(subject, NEW_INTO_OLD, new, old) == Answer::Yes;
    let [old, new] = cores(subject.sides, old, new);
    let case = match is_narrower {
        _ if is_same_container(subject.sides, &old, &new) => Case::T10,
        true if is_abstract(subject.sides, &old) => Case::T3,
        true => Case::T2,
        false => Case::T8,
    };
    (case, if is_narrower { Motion::Narrowed } else { Motion::Changed })
}

/// Both types without aliases, and without a `None` that both have.
fn cores(sides: &Sides, old: &Type, new: &Type) -> [Type; 2] {
    let expand = |member: &Type| match member {
        Type::Alias(def, _) => sides.api(*def).types().expanded(member),
        _ => member.clone(),
    };
    let both = [old, new].map(|whole| Type::union(whole.members().iter().map(expand)));
    if both.iter().all(|whole| whole.members().contains(&Type::None)) {
        both.map(|whole| {
            Type::union(whole.members().iter().filter(|member| **member != Type::None).cloned())
        })
    } else {
        both
    }
}

fn is_abstract(sides: &Sides, of: &Type) -> bool {
    let Some(class) = of.class() else { return false };
    let classes = sides.api_of(class).classes();
    classes.info(class).family == Family::Protocol
        || !classes.abstract_names(class).is_empty()
        || *class == ClassRef::Standard("numbers.Number")
}

fn is_same_container(sides: &Sides, old: &Type, new: &Type) -> bool {
    match (old, new) {
        (Type::Instance(old, _), Type::Instance(new, _)) => sides.same_class(old, new),
        (Type::Tuple(_), Type::Tuple(_)) | (Type::Callable(..), Type::Callable(..)) => true,
        _ => false,
    }
}
