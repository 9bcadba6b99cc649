#!/usr/bin/env python3
"""Generate pairs of signatures, call them in CPython, and check zvic's verdicts and witnesses.

Half of the pairs are compatible. The judge is the interpreter: every call with up to five
positional arguments and any set of keywords is made on both functions.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from pathlib import Path
from types import SimpleNamespace
from typing import Any

NAMES = "abcd"
KEYWORDS = [keys for n in range(6) for keys in combinations(NAMES + "z", n)]
CALLS = [(count, keys) for count in range(6) for keys in KEYWORDS]
Call = tuple[int, tuple[str, ...]]


@dataclass(frozen=True)
class Signature:
    names: str
    positional_only: int
    positional: int
    optional: frozenset[str]
    args: bool
    kwargs: bool

    @property
    def keywords(self) -> str:
        return self.names[self.positional_only :]

    def __str__(self) -> str:
        first = min([i for i, n in enumerate(self.names) if n in self.optional], default=9)
        parts = [
            f"{name}=None" if name in self.optional or first < i < self.positional else name
            for i, name in enumerate(self.names)
        ]
        if self.args or self.positional < len(parts):
            parts.insert(self.positional, "*args" if self.args else "*")
        if self.positional_only:
            parts.insert(self.positional_only, "/")
        return ", ".join(parts + ["**kwargs"] * self.kwargs)


def generate(rng: random.Random, like: Signature | None = None) -> Signature:
    def keep(attribute: str, fresh: Any) -> Any:
        return getattr(like, attribute) if like and rng.random() < 0.65 else fresh

    names = keep("names", "".join(rng.sample(NAMES, rng.randint(0, 4))))
    if like and rng.random() < 0.3:
        names = (names + "".join(n for n in NAMES if n not in names)[:1])[: rng.randint(1, 4)]
    positional = min(keep("positional", rng.randint(0, 4)), len(names))
    only = min(keep("positional_only", rng.choice([0, 0, 1, 2, 4])), positional)
    optional = keep("optional", frozenset(n for n in NAMES if rng.random() < 0.4))
    args, kwargs = (keep(name, rng.random() < 0.35) for name in ("args", "kwargs"))
    return Signature(names, only, positional, optional, args, kwargs)


def define(signature: Signature) -> Callable[..., dict[str, object]]:
    function: Callable[..., dict[str, object]] = eval(f"lambda {signature}: locals()")
    return function


@cache
def accepted(signature: Signature) -> dict[Call, dict[str, object]]:
    """Map each call that binds to what the named parameters receive."""
    function, found = define(signature), {}
    for count, keys in CALLS:
        try:
            found[count, keys] = function(*range(count), **{key: key for key in keys})
        except TypeError:
            continue
    return found


def promised(old: Signature, new: Signature) -> dict[Call, dict[str, object]]:
    """A keyword that old took only through **kwargs is assumed not to collide with new's names."""
    colliding = set(new.names) - set(old.keywords)
    return {call: got for call, got in accepted(old).items() if colliding.isdisjoint(call[1])}


def refuses(old: Signature, new: Signature) -> bool:
    return not promised(old, new).keys() <= accepted(new).keys()


def breaks(old: Signature, new: Signature) -> bool:
    shared = [name for name in old.keywords if name in new.names]
    return refuses(old, new) or any(
        got[name] is not None and got[name] != accepted(new)[call][name]
        for call, got in promised(old, new).items()
        for name in shared
    )


def level(old: Signature, new: Signature) -> str:
    if breaks(old, new):
        return "breaking"
    names_more = new.positional > old.positional or not set(new.keywords) <= set(old.keywords)
    return "additive" if names_more or refuses(new, old) else "none"


def balanced_pairs(count: int, seed: int) -> list[tuple[Signature, Signature]]:
    rng = random.Random(seed)
    halves: dict[bool, dict[tuple[str, str], tuple[Signature, Signature]]] = {True: {}, False: {}}
    while min(map(len, halves.values())) < count // 2:
        old = generate(rng)
        for new in (generate(rng, old) for _ in range(4)):
            if str(old) != str(new) and len(half := halves[breaks(old, new)]) < count // 2:
                half[str(old), str(new)] = (old, new)
    return [pair for half in halves.values() for pair in half.values()]


def works(witness: str, name: str, signature: Signature) -> bool:
    try:
        eval(witness.splitlines()[-1], {"pkg": SimpleNamespace(**{name: define(signature)})})
    except TypeError:
        return False
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zvic", default="target/release/zvic")
    parser.add_argument("--pairs", type=int, default=6000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    pairs = balanced_pairs(options.pairs, options.seed)
    with tempfile.TemporaryDirectory() as scratch:
        sides = [Path(scratch, side, "pkg.py") for side in ("old", "new")]
        for side, path in enumerate(sides):
            path.parent.mkdir()
            path.write_text("".join(f"def f{i}({p[side]}): ...\n" for i, p in enumerate(pairs)))
        command = [options.zvic, "diff", "--no-index", *sides, "--format=json", "--fail-on=never"]
        changes = {c["symbol"]: c for c in json.loads(subprocess.check_output(command))["changes"]}

    faults: Counter[str] = Counter()
    for number, (old, new) in enumerate(pairs):
        change = changes.get(f"pkg.f{number}", {"level": "none", "witness": None})
        truth, witness, fault = level(old, new), change["witness"], None
        if change["level"] != truth:
            kinds = {truth: "missed", change["level"]: "false alarms"}
            fault = kinds.get("breaking", "wrong levels")
        elif witness:
            shows = works(witness, f"f{number}", old) and not works(witness, f"f{number}", new)
            fault = None if shows else "false witnesses"
        elif refuses(old, new):
            fault = "false witnesses"
        if fault:
            faults[fault] += 1
            print(f"{fault}: ({old}) to ({new}) is {truth}; zvic: {change}"[:300])
    compatible = sum(not breaks(old, new) for old, new in pairs)
    names = ("missed", "false alarms", "wrong levels", "false witnesses")
    counts = ", ".join(f"{faults[name]} {name}" for name in names)
    print(f"{len(pairs)} pairs, {compatible} compatible: {counts}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
