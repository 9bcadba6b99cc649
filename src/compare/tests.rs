//! Properties of the type relation and of the constraint solver, on seeded random input.

use num_rational::BigRational;
use proptest::prelude::*;

use super::relation::implication::{Domain, Implication, implies};
use super::{Extent, Series};
use crate::model::change::{Level, verdict};
use crate::model::expr::{Comparison, Operator};
use crate::model::predicate::{Predicate, Term};
use crate::model::seeded;
use crate::source::Snapshot;
use crate::store::Store;

const PRELUDE: &str = "from typing import *\nclass Animal: ...\nclass Cat(Animal): ...\n_Tree = Union[int, list['_Tree']]\n";

fn annotation() -> impl Strategy<Value = String> {
    let leaves = vec![
        "int",
        "bool",
        "str",
        "None",
        "object",
        "Animal",
        "Cat",
        "Literal[1]",
        "Literal['a']",
        "_Tree",
        "int(_ > 0)",
    ];
    prop::sample::select(leaves).prop_map(str::to_owned).prop_recursive(3, 8, 2, |inner| {
        let forms = vec![
            "list[A]",
            "Sequence[A]",
            "Union[A, B]",
            "tuple[A, B]",
            "tuple[A, ...]",
            "dict[A, B]",
            "Callable[[A], list[B]]",
        ];
        (prop::sample::select(forms), inner.clone(), inner).prop_map(|(form, a, b)| {
            form.replace("[A", "[\0").replace("B]", &format!("{b}]")).replace('\0', &a)
        })
    })
}

fn level(template: &str, old: &str, new: &str) -> Level {
    let store = Store::default();
    let sources =
        [old, new].map(|annotation| format!("{PRELUDE}{}", template.replace('$', annotation)));
    let [old, new] = [&sources[0], &sources[1]].map(|source| {
        store.revision(Snapshot::of_texts([("pkg.py", source.as_str())]), &Default::default())
    });
    verdict(&Series::of_one().compare(&old, &new, Extent::Everything).unwrap())
}

fn fits(narrow: &str, wide: &str) -> bool {
    level("def f(a: $): ...", narrow, wide) != Level::Breaking
}

fn number(value: i64) -> Term {
    Term::Number(BigRational::from_integer(value.into()))
}

fn term() -> impl Strategy<Value = Term> {
    prop_oneof![3 => Just(Term::Value), 1 => (-9..9i64).prop_map(number)].prop_recursive(
        3,
        6,
        2,
        |inner| {
            let scaling = prop::sample::select(vec![
                Operator::Multiply,
                Operator::FloorDivide,
                Operator::Remainder,
            ]);
            let binary =
                |(operator, left, right)| Term::Binary(operator, Box::new(left), Box::new(right));
            prop_oneof![
                inner.clone().prop_map(|inner| Term::Abs(Box::new(inner))),
                (
                    prop::sample::select(vec![Operator::Add, Operator::Subtract]),
                    inner.clone(),
                    inner.clone()
                )
                    .prop_map(binary),
                (scaling, inner, prop::sample::select(vec![-3, 2, 3, 4]).prop_map(number))
                    .prop_map(binary),
            ]
        },
    )
}

fn predicate() -> impl Strategy<Value = Predicate> {
    let comparison = prop::sample::select(vec![
        Comparison::Less,
        Comparison::GreaterOrEqual,
        Comparison::Equal,
        Comparison::NotEqual,
    ]);
    let leaf = (term(), comparison, -12..12i64)
        .prop_map(|(term, comparison, bound)| Predicate::Compare(term, comparison, number(bound)));
    leaf.prop_recursive(2, 4, 2, |inner| {
        let pair = prop::collection::vec(inner.clone(), 2);
        prop_oneof![
            pair.clone().prop_map(Predicate::All),
            pair.prop_map(Predicate::Any),
            inner.prop_map(Predicate::negated)
        ]
    })
}

/// Python's arithmetic, written apart from the solver's.
fn evaluate(term: &Term, x: f64) -> f64 {
    match term {
        Term::Number(value) => num_traits::ToPrimitive::to_f64(value).unwrap(),
        Term::Abs(inner) => evaluate(inner, x).abs(),
        Term::Binary(operator, left, right) => {
            match (operator, evaluate(left, x), evaluate(right, x)) {
                (Operator::Add, a, b) => a + b,
                (Operator::Subtract, a, b) => a - b,
                (Operator::Multiply, a, b) => a * b,
                (Operator::FloorDivide, a, b) => (a / b).floor(),
                (_, a, b) => a - b * (a / b).floor(),
            }
        }
        _ => x,
    }
}

fn holds(predicate: &Predicate, x: f64) -> bool {
    match predicate {
        Predicate::All(parts) => parts.iter().all(|part| holds(part, x)),
        Predicate::Any(parts) => parts.iter().any(|part| holds(part, x)),
        Predicate::Not(inner) => !holds(inner, x),
        Predicate::Compare(left, comparison, right) => {
            comparison.holds(evaluate(left, x).partial_cmp(&evaluate(right, x)))
        }
        _ => unreachable!(),
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_type_is_itself_and_fits_any_union_with_it(a in annotation(), b in annotation()) {
        prop_assert_eq!(level("def f(a: $) -> $: ...", &a, &a), Level::None);
        prop_assert_eq!(level("def f(a: $): ...", &format!("Union[{a}, {b}]"), &format!("Union[{b}, {a}]")), Level::None);
        let union = format!("Union[{b}, {a}]");
        prop_assert!(fits(&a, &union));
    }

    #[test]
    fn results_and_callbacks_go_the_other_way(a in annotation(), b in annotation()) {
        for wide in [b.clone(), format!("Union[{a}, {b}]")] {
            let expected = fits(&a, &wide);
            // Only a parameter may widen an invariant argument.
            let varies = a.contains('[') && wide.contains('[');
            let is_harmless = level("def f() -> Sequence[$]: ...", &wide, &a) != Level::Breaking;
            prop_assert!(is_harmless == expected || (expected && varies));
            prop_assert_eq!(level("def f(a: Callable[[$], None]): ...", &wide, &a) != Level::Breaking, expected);
        }
    }

    #[test]
    fn fitting_is_transitive(a in annotation(), b in annotation(), c in annotation()) {
        let (middle, wide) = (format!("Union[{a}, {b}]"), format!("Union[{b}, {c}]").replace("list", "Sequence").replace("Cat", "Animal"));
        prop_assert!(!fits(&middle, &wide) || fits(&a, &wide));
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn the_solver_agrees_with_brute_force(premise in predicate(), conclusion in predicate(), is_float in prop::bool::weighted(0.2)) {
        let refutes = |x: f64| holds(&premise, x) && !holds(&conclusion, x);
        let (domain, step) = if is_float { (Domain::Float, 0.125) } else { (Domain::Integer, 1.0) };
        match implies(&premise, &conclusion, domain) {
            Implication::Holds => prop_assert_eq!((-1500..1500).map(|n| f64::from(n) * step).find(|x| refutes(*x)), None),
            Implication::Fails(value) => prop_assert!(value.starts_with("float") || is_float && value.len() > 12 || refutes(value.parse().unwrap()), "{}", value),
            Implication::Unknown => prop_assert!(is_float, "integers are decided exactly"),
        }
    }
}
