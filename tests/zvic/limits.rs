//! Input that is deep, cyclic or explosive ends with a verdict or a refusal.

use crate::support::*;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..count).map(|number| line(number) + "\n").collect()
}

/// The module is the same on both sides but for `f`.
#[track_caller]
fn survives(source: &str) {
    assert_eq!(
        compare(format!("{source}\n{ONE}"), format!("{source}\n{TWO}")).exits(1).changes(),
        ["PK3 pkg.f"]
    );
}

#[test]
fn past_the_limits_a_file_is_refused() {
    for source in [
        format!("x = 1{}", "+1".repeat(500_000)),
        format!("x = {}", "(".repeat(500_000)),
        format!("x = {}1", "lambda a, b: ".repeat(200_000)),
        format!("x = a{}", ".b()".repeat(200_000)),
    ] {
        compare(ONE, source).exits(2).says("limit of 100000 levels");
    }
    compare(ONE, format!("x = [{}]", "1,".repeat(1_600_000)))
        .exits(2)
        .says("limit of 3000000 tokens");
    compare(ONE, "#".repeat(33 << 20)).exits(2).says("limit of 32 MiB");
}

#[test]
fn deep_expressions_and_annotations() {
    survives(&format!(
        "x = 1{}\ndef g():\n    return 1{}",
        "+1".repeat(90_000),
        "+h()".repeat(40_000)
    ));
    survives(&format!("x = {}1{}", "[".repeat(20_000), "]".repeat(20_000)));
    survives(&format!(
        "def g(a: {}int{}, b: '{}int{}'): ...",
        "list[".repeat(5_000),
        "]".repeat(5_000),
        "list[".repeat(5_000),
        "]".repeat(5_000)
    ));
    survives(&format!("x = [{}]", "(1, -2), ".repeat(200_000)));
    survives(
        &(lines(2_000, |depth| format!("{}class C:", " ".repeat(depth - 1)))
            + &" ".repeat(2_000)
            + "pass"),
    );
}

#[test]
fn cycles() {
    survives(
        "class A(B): ...\nclass B(A): ...\nclass C(C): ...\na = b\nb = a\nfrom . import c as d, d as c\n__all__ = __all__ + ['A', 'B', 'a', 'c', 'f']",
    );
    survives(
        "from typing import TypeVar\ntype A = B\ntype B = A | int\ntype G[T] = list[G[list[T]]] | T\nT = TypeVar('T', bound='list[T]')\ndef g[U: list[U]](a: A, b: G[int], c: T, d: U) -> B: ...",
    );
    survives(
        "def a(): b()\ndef b():\n    a()\n    raise KeyError\n@d\ndef d(fn): return d(fn)\n@d\ndef e(): ...\nclass M(metaclass=M):\n    x = M.x",
    );
    survives(
        "_T = {'a': '.', 'b': 'a'}\ndef __getattr__(name):\n    if name in _T: return _T[name]",
    );
}

#[test]
fn long_chains() {
    survives(&("a0 = 1\n".to_owned() + &lines(20_000, |n| format!("a{n} = a{}", n - 1))));
    survives(
        &("class C0:\n    def m(self): ...\n".to_owned()
            + &lines(5_000, |n| format!("class C{n}(C{}): ...", n - 1))),
    );
    survives(
        &("def _g0(): raise KeyError\n".to_owned()
            + &lines(5_000, |n| format!("def _g{n}(): _g{}()\ndef g{n}(): _g{n}()", n - 1))),
    );
    survives(
        &("__all__ = ['f']\n".to_owned()
            + &lines(20_000, |n| format!("__all__.append('a{n}')\na{n} = 1"))),
    );
}

#[test]
fn definitions_that_double() {
    let returns =
        |depth: usize| format!("{}return g{1}; return g{1}\n", " ".repeat(depth), depth + 1);
    survives(
        &(lines(90, |depth| format!("{}def g{depth}(a):", " ".repeat(depth - 1)))
            + &(1..90).rev().map(returns).collect::<String>()),
    );
    survives(
        &("A0 = int | str\n".to_owned()
            + &lines(100, |n| format!("A{n} = tuple[A{0}, A{0}]", n - 1))
            + "def g(a: A99) -> A99: ..."),
    );
    survives(
        &("_A0 = int | str\n".to_owned()
            + &lines(100, |n| format!("_A{n} = _A{0} | _A{0}", n - 1))
            + "def g(a: _A99) -> _A99: ..."),
    );
    survives(
        &("a0 = ['f']\n".to_owned()
            + &lines(100, |n| format!("a{n} = a{0} + a{0}", n - 1))
            + "__all__ = a99"),
    );
    survives(
        &("class C0[T]:\n    def m(self) -> T: ...\n".to_owned()
            + &lines(60, |n| {
                format!(
                    "class _C{n}[T]({}C{}[tuple[T, T]]): ...",
                    if n == 1 { "" } else { "_" },
                    n - 1
                )
            })
            + "class D(_C59[int]): ..."),
    );
}

#[test]
fn huge_numbers_and_constraints_that_would_explode() {
    survives(&format!(
        "x = {}\ny = 9 ** 9 ** 9 ** 9\nz = 1 << 10 ** 18\ndef g(a: int(_ < 9 ** 9 ** 9), b: int(_ % 0 == 1)): ...",
        "9".repeat(100_000)
    ));
    let constrained = |text: &str| format!("def f(a: int({text})): ...");
    let primes =
        [1009, 1013, 1019, 1021, 1031, 1033].map(|prime| format!("_ % {prime} == 1")).join(" and ");
    let terms = |shift: usize| {
        (0..60)
            .map(|n| format!("(p{n}(_) or p{}(_))", (n + shift) % 60))
            .collect::<Vec<_>>()
            .join(" and ")
    };
    let nested =
        |leaf: &str| (0..40).fold(leaf.to_owned(), |inner, n| format!("abs({inner} - {n})"));
    for (old, new) in [
        (primes, "_ < 10".to_owned()),
        (terms(1), terms(7)),
        (nested("_") + " < 5", nested("_ + 1") + " < 5"),
    ] {
        assert_eq!(compare(constrained(&old), constrained(&new)).exits(1).changes(), ["C4 pkg.f"]);
    }
}

#[test]
fn a_quadratic_hierarchy_is_refused() {
    let records = lines(1_500, |n| format!("@dataclass\nclass C{n}(C{}):\n    a{n}: int", n - 1));
    let records = format!("from dataclasses import dataclass\nclass C0: ...\n{records}");
    compare(&records, &records).exits(2).says("inherit more than 1000000 in all").says("`exclude`");
    let mixed = format!(
        "class C0: ...\nclass M: ...\n{}",
        lines(1_100, |n| format!("class C{n}(C{}, M): ...", n - 1))
    );
    compare(&mixed, &mixed).exits(2).says("more than 1000 classes deep");

    let repo = Repo::released("v1.0.0");
    repo.write(INIT, format!("{ONE}{mixed}")).commit().git("tag v1.1.0");
    repo.write(INIT, format!("{TWO}{mixed}"))
        .stage()
        .zvic("check")
        .exits(2)
        .says("too large to compare");
    repo.commit().git("tag v2.0.0");
    repo.zvic("log").exits(2).says("too large to compare");
}

#[test]
fn one_signature_lists_a_hundred_changes_of_a_case() {
    let [old, new] = ["int", "str"]
        .map(|of| format!("def f(\n{}): ...", lines(251, |n| format!("a{n}: {of},"))));
    assert_eq!(compare(old, new).exits(1).says("and 150 more of this case").changes().len(), 100);
}
