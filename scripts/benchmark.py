#!/usr/bin/env python3
"""Time zvic beside griffe and `git status`, in one run, on repositories made from PyPI releases.

    cargo build --release --bins --examples && scripts/benchmark.py --work DIR [GROUP ...]

Each figure is the median wall time, or the highest resident memory, of runs that take turns.
"""

import argparse
import os
import re
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import releases
from releases import git

Files = dict[str, str]


@dataclass
class Command:
    arguments: list[str | Path]
    folder: Path
    exit_code: int
    runs: int = 15
    environment: dict[str, str] = field(default_factory=dict)
    times: list[float] = field(default_factory=list)
    megabytes: float = 0

    @property
    def seconds(self) -> float:
        return statistics.median(self.times)

    def run(self) -> None:
        environment, nowhere = releases.GIT_ENV | self.environment, subprocess.DEVNULL
        start = time.perf_counter()
        process = subprocess.Popen(
            self.arguments, cwd=self.folder, env=environment, stdout=nowhere, stderr=nowhere
        )
        _, status, usage = os.wait4(process.pid, 0)
        self.times.append(time.perf_counter() - start)
        self.megabytes = max(self.megabytes, usage.ru_maxrss / 1024)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != self.exit_code:
            sys.exit(f"{self.arguments} in {self.folder} gave exit code {process.returncode}")


def measure(*commands: Command) -> None:
    for turn in range(max(command.runs for command in commands)):
        for command in commands:
            if turn < command.runs:
                command.run()


def show(name: str, own: Command, other: Command, reference: str, memory: bool = False) -> None:
    text = f"{name}: {own.seconds * 1000:.0f} ms; {reference} {other.seconds * 1000:.0f} ms"
    ratio = own.seconds / other.seconds
    text += f"; {1 / ratio:.1f} times faster" if ratio < 1 else f"; {ratio:.2f} times as long"
    if memory:
        share = own.megabytes / other.megabytes
        text += f"; {own.megabytes:.0f} MB against {other.megabytes:.0f} MB ({share:.2f})"
    print(text, flush=True)


def fresh_repository(path: Path, *revisions: Callable[[Path], None]) -> Path:
    shutil.rmtree(path, ignore_errors=True)
    path.mkdir(parents=True)
    git(path, "init", "--quiet")
    git(path, "config", "gc.auto", "0")
    for number, write in enumerate(revisions, 1):
        write(path)
        releases.commit_all(path, f"{number}.0")
    git(path, "gc", "--quiet")
    return path


@dataclass
class Benchmark:
    zvic: Path
    work: Path
    histories: list[Path]

    def griffe(self, name: str, old: str, new: str, folder: Path, runs: int) -> Command:
        program = self.work / "griffe/bin/griffe"
        if not program.exists():
            subprocess.run([sys.executable, "-m", "venv", self.work / "griffe"], check=True)
            pip = self.work / "griffe/bin/pip"
            subprocess.run([pip, "install", "--quiet", "griffe==2.4.1"], check=True)
        return Command([program, "check", name, "-a", f"v{old}", "-b", f"v{new}"], folder, 1, runs)

    def diff(self, folder: Path, runs: int = 15, code: int = 1) -> Command:
        return Command([self.zvic, "diff", "HEAD~1", "HEAD"], folder, code, runs)

    def sympy(self) -> None:
        folder = releases.repository(self.work / "bench-sympy", "sympy", ["1.12", "1.13.0"])
        own, single = self.diff(folder, 9), self.diff(folder, 9)
        single.environment = {"RAYON_NUM_THREADS": "1"}
        floor = Command([self.zvic.parent / "examples/floor", "HEAD~1", "HEAD"], folder, 0, 9)
        griffe = self.griffe("sympy", "1.12", "1.13.0", folder, 1)
        measure(own, single, floor, griffe)
        show("diff, SymPy", own, griffe, "griffe", memory=True)
        show("diff, SymPy", own, floor, "reading and parsing alone")
        show("diff, SymPy", own, single, "on one thread")

    def click(self) -> None:
        folder = releases.repository(self.work / "bench-click", "click", ["8.1.7", "8.2.0"])
        own, griffe = self.diff(folder), self.griffe("click", "8.1.7", "8.2.0", folder, 15)
        measure(own, griffe)
        show("diff, click", own, griffe, "griffe")

    def django_repository(self) -> Path:
        return releases.repository(self.work / "bench-django", "django", ["4.2", "5.2"])

    def check(self) -> None:
        folder, path = self.django_repository(), "django/utils/text.py"
        body, head = "    value = str(value)\n    if allow_unicode:", "def slugify(value,"
        edits = [
            ("no Python staged", "django/conf/urls/notes.txt", "", "text", 0),
            ("a body edited", path, body, "    value = capfirst(value).lstrip()\n" + body, 0),
            ("a function added", path, "\n\n\n", "\n\n\ndef shout(text): ...\n", 0),
            ("a signature broken", path, head, head + " locale,", 1),
        ]
        for release in ("5.2", "4.2"):
            if release == "4.2":
                git(folder, "tag", "--delete", "v5.2")
            try:
                for name, edited, old, new, code in edits:
                    text = (folder / edited).read_text() if old else ""
                    (folder / edited).write_text(text.replace(old, new, 1))
                    self.check_staged(folder, f"check, Django 5.2 after {release}, {name}", code)
            finally:
                git(folder, "reset", "--quiet", "--hard")
                git(folder, "tag", "--force", "v5.2")

    def check_staged(self, folder: Path, name: str, code: int) -> None:
        git(folder, "add", "--all")
        # Until the index is a second older than the files, git status reads them all.
        time.sleep(1.1)
        if not git(folder, "status", "--porcelain"):
            sys.exit(f"the edit for {name!r} changed nothing")
        own, cold = (Command([self.zvic, "check"], folder, code) for _ in range(2))
        own.environment = {"XDG_CACHE_HOME": str(self.work / "cache")}
        cold.environment = {"ZVIC_NO_CACHE": "1"}
        status = Command(["git", "status"], folder, 0)
        measure(own, cold, status)
        show(name, own, status, "git status")
        show(f"{name}, no cache", cold, status, "git status")
        git(folder, "reset", "--quiet", "--hard")

    def log(self) -> None:
        for folder in self.histories:
            tags = git(folder, "tag", "--list", "v*", "--sort=version:refname").split()
            own = Command([self.zvic, "log"], folder, 0, 1)
            last = Command([self.zvic, "diff", *tags[-2:], "--fail-on", "never"], folder, 0)
            measure(own, last)
            show(f"log, {folder.name}, {len(tags)} tags", own, last, "the last diff", memory=True)

    def scale(self) -> None:
        """Copies differ in their names and in every file, so that no blob is shared."""
        source = self.django_repository()

        def copies(count: int, tag: str) -> Callable[[Path], None]:
            def write(folder: Path) -> None:
                git(source, "checkout", "--quiet", tag)
                for name in (f"django{number}" for number in range(count)):
                    shutil.rmtree(folder / name, ignore_errors=True)
                    for file in (source / "django").rglob("*.py"):
                        # Paths are renamed as imports are, so that each copy still imports.
                        copy = folder / re.sub(r"\bdjango\b", name, str(file.relative_to(source)))
                        copy.parent.mkdir(parents=True, exist_ok=True)
                        copy.write_text(
                            re.sub(r"\bdjango\b", name, file.read_text()) + f"# {name}\n"
                        )
                git(source, "checkout", "--quiet", "-")

            return write

        one, ten = (
            self.diff(
                fresh_repository(self.work / f"bench-{n}", copies(n, "v4.2"), copies(n, "v5.2")), 5
            )
            for n in (1, 10)
        )
        measure(one, ten)
        show("diff, ten times Django", ten, one, "once", memory=True)

    def growth(self) -> None:
        """Four times the input: 4 is linear and 16 quadratic."""
        for name, (size, make) in SHAPES.items():
            small, large = (self.diff(self.generated(make, n), 3) for n in (size // 4, size))
            measure(small, large)
            show(f"{size} {name}", large, small, "a quarter of that")

    def generated(self, make: Callable[[int, str], Files], size: int) -> Path:
        def side(extra: str) -> Callable[[Path], None]:
            def write(folder: Path) -> None:
                (folder / "pkg").mkdir(exist_ok=True)
                for name, text in ({"__init__": ""} | make(size, extra)).items():
                    (folder / f"pkg/{name}.py").write_text(text)

            return write

        return fresh_repository(self.work / f"bench-generated-{size}", side(""), side(", extra"))


def many_names(size: int, extra: str) -> Files:
    return {"api": "".join(f"def f{n}(a{extra * (n % 10 == 0)}): ...\n" for n in range(size))}


def star_chain(size: int, extra: str) -> Files:
    links = {f"_m{n}": f"from ._m{n - 1} import *\ndef f{n}(): ...\n" for n in range(1, size)}
    return links | {"_m0": f"def f0(a{extra}): ...\n", "api": f"from ._m{size - 1} import *\n"}


def hierarchy(size: int, extra: str) -> Files:
    classes = "".join(f"class C{n}(C{n - 1}):\n    def m{n}(self): ...\n" for n in range(1, size))
    return {"api": f"class C0:\n    def m0(self{extra}): ...\n{classes}"}


def literal(size: int, extra: str) -> Files:
    members = [f"'m{n}'" for n in range(size)]
    listed = ", ".join(members[:0:-1] if extra else members)
    return {"api": f"from typing import Literal\ndef f(a: Literal[{listed}]): ...\n"}


def parameters(size: int, extra: str) -> Files:
    first = "renamed" if extra else "first"
    return {"api": f"def f({first}, {', '.join(f'a{n}' for n in range(size))}): ...\n"}


def fields(size: int, extra: str) -> Files:
    body = "".join(f"    a{n}: {'str' if extra else 'int'}\n" for n in range(size))
    return {"api": f"from dataclasses import dataclass\n@dataclass\nclass Record:\n{body}"}


SHAPES: dict[str, tuple[int, Callable[[int, str], Files]]] = {
    "names in a module": (50_000, many_names),
    "star imports in a chain": (4_000, star_chain),
    "classes in a hierarchy": (8_000, hierarchy),
    "members of a Literal": (40_000, literal),
    "parameters, the first renamed": (20_000, parameters),
    "fields of a dataclass, all retyped": (20_000, fields),
}
GROUPS = ["sympy", "click", "check", "log", "scale", "growth"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zvic", type=Path, default=releases.PROJECT / "target/release/zvic")
    parser.add_argument("--work", type=Path, required=True, help="where repositories are kept")
    parser.add_argument(
        "--history", type=Path, action="append", default=[], help="a clone to run `log` in"
    )
    parser.add_argument("groups", nargs="*", default=GROUPS, metavar="|".join(GROUPS))
    options = parser.parse_args()
    benchmark = Benchmark(options.zvic.resolve(), options.work.resolve(), options.history)
    for group in options.groups:
        getattr(benchmark, group)()


if __name__ == "__main__":
    main()
