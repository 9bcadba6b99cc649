#!/usr/bin/env python3
"""Make the refactorings of fixtures/refactorings.toml through the real hook, and judge the shims.

    scripts/mending.py --work DIR CLONE...

Each CLONE is named as its project is in that file, and is only read. The project's tests from
before the refactoring are the old client: where they fail, read why. A shim is clean if the new
tests, ruff and mypy find nothing that they did not find without it. The patches are kept in DIR.

This runs the projects' tests. This Python needs pytest, ruff, mypy and what those tests import.
"""

import argparse
import ast
import re
import shutil
import subprocess
import sys
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from releases import GIT_ENV, PROJECT, git

Table = dict[str, Any]
QUIET = ["-c", "init.defaultBranch=main", "-c", "advice.detachedHead=false"]


class Project:
    def __init__(self, zvic: Path, clone: Path, work: Path, table: Table) -> None:
        self.zvic, self.root, self.package = zvic, work / clone.name, Path(table["package"])
        shutil.rmtree(self.root, ignore_errors=True)
        git(work, *QUIET, "clone", "--quiet", "--shared", str(clone.resolve()), clone.name)
        git(self.root, "checkout", "--quiet", "-B", "trial", table["commit"])
        self.run(zvic, "init").check_returncode()
        git(self.root, "add", "--all")
        git(self.root, "commit", "--quiet", "--message=Set up zvic")
        self.start = git(self.root, "rev-parse", "HEAD").strip()

    def run(self, *command: str | Path) -> subprocess.CompletedProcess[str]:
        env = GIT_ENV | {"PYTHONPATH": str(self.root / self.package.parent)}
        env |= {"PYTHONDONTWRITEBYTECODE": "1"}
        return subprocess.run(command, cwd=self.root, env=env, capture_output=True, text=True)

    def tool(self, *arguments: str | Path) -> list[str]:
        return self.run(sys.executable, "-m", *arguments).stdout.splitlines()

    def reset(self) -> None:
        git(self.root, "reset", "--quiet", "--hard", self.start)
        git(self.root, "clean", "--quiet", "-fd")

    def commit(self) -> bool:
        git(self.root, "add", "--all")
        return self.run("git", "commit", "--message=Refactor").returncode == 0

    def refactor(self, table: Table) -> None:
        if "extract" in table:
            self.extract(*table["extract"])
        words = [["**/*.py*", rf"\b{old}\b", new] for old, new in table.get("words", {}).items()]
        for glob, pattern, replacement in words + table.get("edits", []):
            for path in self.root.glob(glob):
                path.write_text(re.sub(pattern, replacement, path.read_text()))
        for old, new in table.get("moves", {}).items():
            git(self.root, "mv", old, new)

    def extract(self, source: str, name: str, target: str) -> None:
        text = (self.root / source).read_text()
        node = next(own for own in ast.parse(text).body if getattr(own, "name", "") == name)
        code = f"{ast.get_source_segment(text, node)}\n"
        (self.root / target).write_text(code)
        (self.root / source).write_text(text.replace(f"{code}\n\n", ""))

    def failing_tests(self, *flags: str) -> Counter[str]:
        quiet = ["-q", "-p", "no:cacheprovider", "-o", "addopts=", "--ignore=benchmarking"]
        lines = self.tool("pytest", *quiet, *flags)
        failed = [line.split()[1] for line in lines if line.startswith(("FAILED", "ERROR"))]
        return Counter(failed + ["no test passed"] * (not lines or " passed" not in lines[-1]))

    def findings(self) -> Counter[str]:
        """Give them without line numbers, which a shim moves."""
        flags = ["--no-fix", "--no-cache", "--output-format=concise"]
        lines = self.tool("ruff", "check", *flags, self.package)
        lines += self.tool("mypy", f"--cache-dir={self.root}.mypy", self.package)
        found = [line for line in lines if re.match(r"\S+:\d+:", line) and ": note:" not in line]
        return Counter(re.sub(r":\d+", "", line) for line in found) + self.failing_tests()

    def old_tests(self) -> Counter[str]:
        """Put all but the package back, and run it."""
        git(self.root, "checkout", "--quiet", self.start, "--", ".", f":!{self.package}")
        self.run("git", "checkout", self.start, "--", self.package / "tests")
        return self.failing_tests("-W", "ignore::DeprecationWarning")


def trial(project: Project, table: Table, failing: Counter[str], patch: Path) -> tuple[str, str]:
    """Give the result, and its reasons."""
    project.reset()
    project.refactor(table)
    before = project.findings()
    # Whether the hook refuses it or only warns, all that it breaks is to be mended.
    project.commit()

    fixed = project.run(project.zvic, "fix", "--write", project.package.name)
    said = fixed.stdout + fixed.stderr
    git(project.root, "add", "--all", "--intent-to-add")
    patch.write_text(said + git(project.root, "diff"))
    if fixed.returncode:
        return "not mended", said
    if not project.commit():
        return "refused", said

    gained = project.findings() - before
    if broken := project.old_tests() - failing:
        return "old tests fail", said + "\n".join(list(broken)[:5])
    return ("mended, with findings", "\n".join(list(gained)[:5])) if gained else ("clean", "")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zvic", type=Path, default=PROJECT / "target/release/zvic")
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--list", type=Path, default=PROJECT / "fixtures/refactorings.toml")
    parser.add_argument("clones", nargs="+", type=Path)
    options = parser.parse_args()
    tables, work = tomllib.loads(options.list.read_text()), options.work.resolve()
    work.mkdir(parents=True, exist_ok=True)

    counts = Counter[str]()
    for clone in options.clones:
        project = Project(options.zvic.resolve(), clone, work, tables[clone.name])
        failing = project.failing_tests("-W", "ignore::DeprecationWarning")
        if "no test passed" in failing:
            sys.exit(f"the tests of {clone.name} do not run")
        for number, table in enumerate(tables[clone.name]["refactorings"], 1):
            result, reasons = trial(project, table, failing, work / f"{clone.name}-{number}.patch")
            counts[result] += 1
            print(
                f"{clone.name} {number}, {table['symbol']}: {result}\n{reasons}".strip(), flush=True
            )

    print(dict(counts))
    return 1 if counts["refused"] or counts["old tests fail"] else 0


if __name__ == "__main__":
    sys.exit(main())
