#!/usr/bin/env python3
"""Hold zvic's verdicts on imports against CPython, over random packages.

Each package has random imports, cycles, guards and orders of definition, and is then edited. Every
public module of both sides is imported by an interpreter that has imported nothing else of its
package. Prints the counts, and exits 1 on a wrong verdict.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import textwrap
from collections import Counter
from pathlib import Path

MODULES = ["", "a", "b", "_c", "sub", "sub.d", "sub._e"]
PACKAGES = {"", "sub"}
NAMES = ["X", "Y", "Z", "_W"]
PRELUDE = "import contextlib, os, sys\nfrom typing import TYPE_CHECKING\n"
# zvic cannot decide it, so that a package which has it may hide a failure.
OPAQUE_TEST = "os.getpid() > 0"
TESTS = ["TYPE_CHECKING", "not TYPE_CHECKING", "__name__ == '__main__'", "False"]
TESTS += ["sys.version_info >= (3, 9)", "sys.version_info[:2] < (3, 9)", "sys.platform == 'win32'"]
CAUGHT = ["ImportError", "ModuleNotFoundError", "(AttributeError, NameError)", "Exception"]
IMPORTS, STAR_FAILS, FAILS = range(3)
# A removal says that a name is left in an `__all__`, and not in which of the modules that had it.
LISTED_SOMEWHERE = -1
IMPORTER = f"""
import importlib, sys
for name in sys.argv[1:]:
    status = {FAILS}
    try:
        module = importlib.import_module(name)
        status = {STAR_FAILS}
        [getattr(module, listed) for listed in getattr(module, "__all__", [])]
        status = {IMPORTS}
    except Exception:
        pass
    print(status)
"""
BATCH = 200

# By module, its statements.
Package = dict[str, list[str]]


class Writer:
    def __init__(self, dice: random.Random, top: str) -> None:
        self.dice, self.top = dice, top
        self.modules = [m for m in MODULES if not m or dice.random() < 0.75]
        if "sub" not in self.modules:
            self.modules = [m for m in self.modules if not m.startswith("sub")]

    def dotted(self, module: str) -> str:
        return f"{self.top}.{module}".rstrip(".")

    def source(self, module: str, importer: str) -> str:
        if self.dice.random() < 0.3:
            return self.dotted(module)
        return (".." if importer.startswith("sub") else ".") + module

    def definition(self, name: str) -> str:
        return self.dice.choice([f"class {name}: ...", f"class {name}(Exception): ..."])

    def use(self, name: str) -> str:
        forms = ["class _K({}): ...", "def _f(a={}): ...", "def _f(a: {}): ...", "_v = {}"]
        forms += ["def _f(): return {}", "def _f(a: '{}'): ...", "class _K:\n    v = [{}]"]
        forms += ["_v = lambda: {}", "for _i in (1, 2):\n    _v = {}", "_v = [{} for _i in (1,)]"]
        return self.dice.choice(forms).format(name)

    def plain(self, importer: str) -> str:
        module, name = self.dice.choice(self.modules), self.dice.choice(NAMES)
        source, dotted = self.source(module, importer), self.dotted(module)
        package, _, last = module.rpartition(".")
        forms = [f"from {source} import {name}", f"from {source} import {name} as _t"]
        forms += [f"import {dotted}", f"import {dotted}\n{self.use(f'{dotted}.{name}')}"]
        forms += [f"import {dotted} as _m\n{self.use(f'_m.{name}')}", f"from {source} import *"]
        forms += [self.use(name), self.definition(name), f"def _g():\n    import {dotted}"]
        forms += [f"__all__ = {self.dice.sample(NAMES, 2)}"]
        if last:
            taken = f"from {self.source(package, importer)} import {last}"
            forms += [taken, f"{taken}\n{self.use(f'{last}.{name}')}"]
        rare = [f"del {name}", f"import {self.top}\n_v = {dotted}", "raise ImportError"]
        return self.dice.choice(rare if self.dice.random() < 0.05 else forms)

    def statement(self, importer: str, depth: int = 0) -> str:
        if depth > 1 or self.dice.random() < 0.7:
            return self.plain(importer)
        one, other = (textwrap.indent(self.statement(importer, depth + 1), "    ") for _ in "12")
        test = OPAQUE_TEST if self.dice.random() < 0.1 else self.dice.choice(TESTS)
        caught = self.dice.choice(CAUGHT)
        forms = [f"if {test}:\n{one}", f"if {test}:\n{one}\nelse:\n{other}"]
        forms += [f"try:\n{one}\nexcept {caught}:\n{other}"]
        forms += [f"try:\n{one}\nexcept {caught}:\n    pass\nelse:\n{other}"]
        forms += [f"with contextlib.suppress({caught.strip('()')}):\n{one}"]
        return self.dice.choice(forms)

    def package(self) -> Package:
        package: Package = {}
        for module in self.modules:
            body = [self.definition(name) for name in NAMES if self.dice.random() < 0.9]
            for _ in range(self.dice.randrange(4 if module else 3)):
                is_late = self.dice.random() < 0.6
                at = len(body) if is_late else self.dice.randint(0, len(body))
                body.insert(at, self.statement(module))
            package[module] = body
        return package

    def edited(self, old: Package) -> Package:
        new = {module: list(body) for module, body in old.items()}
        for _ in range(self.dice.randint(1, 2)):
            module = self.dice.choice(list(new))
            body, kind = new[module], self.dice.random()
            if kind < 0.1 and module not in PACKAGES:
                del new[module]
            elif kind < 0.3 and body:
                body.pop(self.dice.randrange(len(body)))
            elif kind < 0.5:
                self.dice.shuffle(body)
            else:
                body.insert(self.dice.randint(0, len(body)), self.statement(module))
        return new


def write(root: Path, top: str, package: Package) -> None:
    for module, body in package.items():
        path = root / top / module.replace(".", "/")
        path = path / "__init__.py" if module in PACKAGES else path.with_suffix(".py")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(PRELUDE + "\n".join(body) + "\n")


def outcomes(root: Path, names: list[str]) -> dict[str, int]:
    """Packages share nothing, so one interpreter serves for one module of each."""
    command = [sys.executable, "-B", "-S", "-c", IMPORTER, *names]
    return dict(
        zip(names, map(int, subprocess.check_output(command, cwd=root).split()), strict=True)
    )


def reported(zvic: str, root: Path) -> dict[str, int]:
    command = [zvic, "diff", "--no-index", "old", "new", "--format", "json"]
    report = json.loads(subprocess.run(command, cwd=root, stdout=subprocess.PIPE).stdout)
    found: dict[str, int] = {}
    for change in report["changes"]:
        paths = [change["symbol"], *change["also"]]
        if change["case"].startswith("I"):
            is_star = "*" in change["witness"]
            found |= {p: max(found.get(p, 0), STAR_FAILS if is_star else FAILS) for p in paths}
        elif "still in `__all__`" in change["message"]:
            for path in paths:
                found.setdefault(path.rpartition(".")[0], LISTED_SOMEWHERE)
    return found


def judge(before: int, after: int, verdict: int, is_opaque: bool) -> str:
    truth = after if after > before else IMPORTS
    if verdict == LISTED_SOMEWHERE:
        verdict = min(truth, STAR_FAILS)
    # A module whose `import *` fails anew is listed with those that no longer import at all.
    if bool(truth) == bool(verdict) and verdict >= truth:
        return "found" if truth else "rightly passed"
    if is_opaque and (after or not verdict):
        return "undecidable"
    return "missed" if truth else "false alarm"


def try_batch(zvic: str, dice: random.Random, root: Path) -> Counter[str]:
    pairs: dict[str, tuple[Package, Package]] = {}
    for number in range(BATCH):
        writer = Writer(dice, f"p{number}")
        old = writer.package()
        pairs[writer.top] = old, writer.edited(old)
        for side, package in zip(["old", "new"], pairs[writer.top], strict=True):
            write(root / side, writer.top, package)
    verdicts, count = reported(zvic, root), Counter[str]()
    for module in (module for module in MODULES if "_" not in module):
        names = {f"{top}.{module}".rstrip("."): top for top in pairs if module in pairs[top][1]}
        before, after = (outcomes(root / side, list(names)) for side in ["old", "new"])
        for name, top in names.items():
            is_opaque = OPAQUE_TEST in str(pairs[top])
            kind = judge(before[name], after[name], verdicts.get(name, IMPORTS), is_opaque)
            count[kind] += 1
            if kind in ("missed", "false alarm"):
                print(kind, name, before[name], after[name], *pairs[top], file=sys.stderr)
    return count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zvic", type=os.path.abspath, required=True)
    parser.add_argument("--packages", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    dice, count = random.Random(arguments.seed), Counter[str]()
    for _ in range(arguments.packages // BATCH):
        with tempfile.TemporaryDirectory() as scratch:
            count += try_batch(arguments.zvic, dice, Path(scratch))
    print(json.dumps(count))
    sys.exit(bool(count["missed"] or count["false alarm"]))


if __name__ == "__main__":
    main()
