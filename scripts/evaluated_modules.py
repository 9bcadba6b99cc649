#!/usr/bin/env python3
"""Write random modules, and what CPython makes of each, for the tests of the evaluator.

A module has conditions, loops, helpers, closures, decorators, classes and mutable collections. What
zvic cannot know comes from the switches `A`, `B` and `C` in its environment, and CPython runs it
with each setting of them. Prints one JSON list, with the text and the runs of each module.
"""

import argparse
import itertools
import json
import os
import random
import sys
import textwrap
from collections.abc import Callable
from contextlib import suppress
from types import CodeType

SWITCHES = ["A", "B", "C"]
NAMES = ["x", "y", "z", "w"]
FUNCTIONS = ["f", "g", "h"]
PRELUDE = """\
import contextlib, functools, os, sys
from typing import TYPE_CHECKING
class Red: pass
class Blue:
    size = 1
    def __init__(self, part=None): self.part = part
    def made(self): return Red()
class Left(Blue):
    def __init__(self, part=None): super().__init__([part])
    def made(self): return super().made()
class Right(Blue):
    size = 2
    def made(self): return (self.part,)
class Both(Left, Right): pass
class Meta(type):
    def __init__(cls, *rest): table["a"] = cls.size
class Hooked(Blue):
    def __init_subclass__(cls): items.append(cls.size)
class Fault(Exception): pass
def keep(function): return function
def wrap(function):
    @functools.wraps(function)
    def wrapper(*args, **kwargs): return function(*args, **kwargs)
    return wrapper
def box(function):
    def wrapper(*args, **kwargs): return [function(*args, **kwargs)]
    return wrapper
def drop(function): pass
def when(flag): return wrap if flag else box
def unseen(function): return next(map(function, [0]))
Own = Blue
items, table, blue, fuel = [], {"a": 1}, Blue(), iter([1, 1, 0] * 5)
"""
CONSTANTS = ["0", "1", "2", "None", "True", "False", "'a'", "''", "()", "(1, 2)"]
WORLD_TESTS = [
    "sys.version_info >= (3, 8)",
    "sys.version_info[:2] < (3, 8)",
    "sys.version_info[0] == 2",
    "sys.platform.startswith('sunos')",
    "TYPE_CHECKING",
    "__name__ == '__main__'",
]
CAUGHT = ["NameError", "Fault", "(KeyError, TypeError)", "Exception", "ImportError"]
CLASSES = ["Blue", "Blue", "Left", "Both", "Own", "Own"]
BASES = ["Blue", "Left", "Both", "Right, Left", "Own", "Hooked", "Blue, metaclass=Meta"]
DECORATORS = ["keep", "wrap", "box", "drop", "when(0)", "when(1)", "when(os.getenv('A'))"]


class Writer:
    def __init__(self, dice: random.Random) -> None:
        self.dice = dice
        # A function calls only those before it, so that every module comes to an end.
        self.callable = FUNCTIONS

    def pick(self, *choices: str | Callable[[], str]) -> str:
        choice = self.dice.choice(choices)
        return choice if isinstance(choice, str) else choice()

    def name(self) -> str:
        return self.dice.choice(NAMES)

    def callee(self) -> str:
        return self.dice.choice(self.callable or ["Blue"])

    def switch(self) -> str:
        return f"os.getenv('{self.dice.choice(SWITCHES)}')"

    def value(self, depth: int = 2) -> str:
        if depth == 0 or self.dice.random() < 0.4:
            return self.pick(*CONSTANTS, self.name, self.name, self.switch, "items", "Red()", "[]")

        def inner() -> str:
            return self.value(depth - 1)

        return self.pick(
            lambda: f"({inner()} if {self.test(depth - 1)} else {inner()})",
            lambda: f"({inner()} {self.pick('and', 'or', '+')} {inner()})",
            lambda: f"{self.callee()}({self.pick('', inner)})",
            lambda: f"[{inner()}, {inner()}]",
            lambda: f"({inner()}, {inner()})",
            lambda: f"{{'k': {inner()}}}",
            lambda: f"{self.pick(*CLASSES)}({inner()}){self.pick('', '.part', '.made()', '.size')}",
            lambda: f"(lambda q={self.name()}: (q, {self.name()}))()[{self.pick('0', '1')}]",
            lambda: f"[e for e in {self.items()} if {self.pick('e', self.switch, 'True')}]",
            lambda: f"table.{self.pick('get', 'pop', 'setdefault')}('a', {inner()})",
            lambda: self.pick("len(items)", "len(table)", "items[0]", "table['a']", "items[:1]"),
            lambda: self.pick("blue.part", "blue.size", "list(items)", "dict(table)"),
        )

    def test(self, depth: int = 1) -> str:
        return self.pick(
            self.switch,
            self.switch,
            self.name,
            lambda: self.dice.choice(WORLD_TESTS),
            lambda: f"(not {self.value(depth)})",
            lambda: f"({self.value(depth)} {self.pick('==', '!=')} {self.value(depth)})",
            lambda: f"({self.value(depth)} is None)",
            lambda: f"({self.value(0)} in {self.pick('items', 'table', '(1, None)')})",
            lambda: f"isinstance({self.value(depth)}, {self.pick('list', 'int', 'Red', 'str')})",
            "items",
        )

    def items(self) -> str:
        unknown = f"({self.switch()} or '')"
        return self.pick(
            "(1, 2)", "()", "range(3)", "tuple(items)", "list(table)", unknown, unknown
        )

    def simple(self, place: str) -> str:
        choices: list[str | Callable[[], str]] = [
            *[lambda: f"{self.name()} = {self.value()}"] * 5,
            lambda: f"{self.name()}, {self.name()} = {self.value(1)}, {self.value(1)}",
            lambda: f"{self.name()} = [({self.name()} := {self.value(1)})]",
            lambda: f"{self.name()} += {self.value(0)}",
            lambda: f"items.{self.pick('append', 'append', 'remove')}({self.value(1)})",
            lambda: f"table[{self.pick(*CONSTANTS[:7], self.switch)}] = {self.value(1)}",
            lambda: f"{self.pick('blue.part', 'Blue.size')} = {self.value(1)}",
            lambda: f"{self.callee()}({self.pick('', self.name)})",
            lambda: f"unseen({self.pick(self.callee, 'items.append', 'lambda _: table.clear()')})",
            lambda: self.pick(f"del {self.name()}", "raise Fault", "import json"),
        ]
        if "loop" in place:
            choices += ["break", "continue"]
        if "function" in place:
            choices += [lambda: f"return {self.value()}"] * 4
        return self.pick(*choices)

    def statement(self, depth: int, place: str) -> str:
        if depth == 0 or self.dice.random() < 0.5:
            return self.simple(place)

        def block(more: str = "") -> str:
            return self.block(depth - 1, place + more)

        def perhaps(clause: str) -> str:
            return self.pick("", lambda: f"\n{clause}:\n{block()}")

        def function() -> str:
            return self.function(self.dice.choice(self.callable or FUNCTIONS[:1]), depth - 1)

        caught = self.dice.choice(CAUGHT)
        return self.pick(
            *[lambda: f"if {self.test()}:\n{block()}{perhaps('else')}"] * 3,
            lambda: f"for {self.name()} in {self.items()}:\n{block(' loop')}{perhaps('else')}",
            lambda: f"while {self.test()} and next(fuel):\n{block(' loop')}{perhaps('else')}",
            lambda: f"try:\n{block()}\nexcept {caught}:\n{block()}{perhaps('else')}",
            lambda: f"try:\n{block()}\nfinally:\n{self.block(depth - 1, '')}",
            lambda: f"with contextlib.suppress({caught}):\n{block()}",
            function,
        )

    def block(self, depth: int, place: str) -> str:
        lines = [self.statement(depth, place) for _ in range(self.dice.randint(1, 3))]
        return textwrap.indent("\n".join(lines), "    ")

    def function(self, name: str, depth: int) -> str:
        decorator = self.pick("", "", lambda: f"@{self.dice.choice(DECORATORS)}\n")
        shared = self.pick("", "", "", lambda: f"    global {self.dice.choice(NAMES[1:])}\n")
        outer, self.callable = self.callable, FUNCTIONS[: FUNCTIONS.index(name)]
        body = f"{shared}{self.block(depth, 'function')}\n    return {self.value()}"
        self.callable = outer
        return f"{decorator}def {name}(x={self.dice.choice(CONSTANTS)}):\n{body}"

    def subclass(self) -> str:
        made = self.pick("super().made()", "[super().made()]", "self.size", self.name)
        members = [f"size = {self.value(0)}", f"def made(self): return {made}", "pass"]
        body = textwrap.indent("\n".join(self.dice.sample(members, 2)), "    ")
        return f"class Own({self.dice.choice(BASES)}):\n{body}"

    def module(self) -> str:
        lines = [f"{name} = {self.dice.choice(CONSTANTS)}" for name in NAMES[:-1]]
        lines += [self.function(name, 1) for name in FUNCTIONS]
        lines += [self.subclass() for _ in range(self.dice.randint(0, 2))]
        lines += [self.statement(2, "") for _ in range(self.dice.randint(2, 5))]
        return PRELUDE + "\n".join(lines) + "\n"


def described(value: object) -> str:
    """Give a constant by its value, and anything else by its class."""
    is_constant = value is None or isinstance(value, int | str)
    return f"{type(value).__name__}:{value}" if is_constant else type(value).__name__


def run(code: CodeType) -> dict[str, object] | None:
    """Give the names of a module and what its functions return, or None if it raises."""
    scope: dict[str, object] = {"__name__": "pkg.module"}
    try:
        exec(code, scope)
    except Exception:
        return None

    names = {name: described(scope[name]) for name in NAMES + FUNCTIONS if name in scope}
    results: dict[str, list[str]] = {name: [] for name in FUNCTIONS}
    for name, argument in itertools.product(FUNCTIONS, [(), (0,), ("a",), ([1],)]):
        function = scope.get(name)
        with suppress(Exception):
            if callable(function):
                results[name].append(type(function(*argument)).__name__)
    return {"names": names, "results": results}


def runs_of(code: CodeType) -> list[dict[str, object] | None]:
    runs = []
    for settings in itertools.product(["", "on"], repeat=len(SWITCHES)):
        os.environ.update(zip(SWITCHES, settings, strict=True))
        runs.append(run(code))
    return runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--modules", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()

    writer, modules = Writer(random.Random(options.seed)), list[object]()
    while len(modules) < options.modules:
        with suppress(SyntaxError):
            text = writer.module()
            modules.append({"text": text, "runs": runs_of(compile(text, "module", "exec"))})
    json.dump(modules, sys.stdout)


if __name__ == "__main__":
    main()
