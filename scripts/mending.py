#!/usr/bin/env python3
"""Refactor real sdists at random, run `zvic fix --write`, and have CPython and ruff judge it.

    scripts/mending.py --work DIR [--trials 70] [--seed 1] [NAME==VERSION ...]

This runs the projects that it downloads, and their tests. Run it where that is acceptable.
"""

import argparse
import json
import os
import random
import shutil
import subprocess
import sys
import tarfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import partial
from pathlib import Path

import refactorings
from releases import GIT_ENV, PROJECT, commit_all, git, pip

PROJECTS = ["boltons==25.0.0", "click==8.1.8", "more-itertools==10.7.0"]


class Project:
    def __init__(self, options: argparse.Namespace, requirement: str) -> None:
        name, version = requirement.split("==")
        self.zvic, self.tools = os.path.abspath(options.zvic), options.work / "tools"
        folder = options.work / name
        self.root, self.answer = folder / "source", folder / "answer.json"
        if not self.root.exists():
            pip("download", "--no-deps", f"--no-binary={name}", "--dest", folder, requirement)
            with tarfile.open(next(folder.glob("*.tar.gz"))) as sdist:
                sdist.extractall(folder, filter="data")
                (folder / sdist.getnames()[0].split("/")[0]).rename(self.root)
            git(self.root, "init", "--quiet")
            commit_all(self.root, version)
        self.reset()
        self.sources = self.root / "src" if (self.root / "src").exists() else self.root
        self.package = self.sources / name.replace("-", "_")

    def reset(self) -> None:
        git(self.root, "reset", "--quiet", "--hard")
        git(self.root, "clean", "--quiet", "-fdx")

    def run(self, *command: str | Path, seconds: int = 600) -> subprocess.CompletedProcess[str]:
        paths = {"PYTHONPATH": f"{self.sources}{os.pathsep}{self.tools}"}
        return subprocess.run(
            ["timeout", str(seconds), *command],
            cwd=self.root,
            env=GIT_ENV | paths | {"PYTHONDONTWRITEBYTECODE": "1"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            start_new_session=True,
        )

    def check(self) -> subprocess.CompletedProcess[str]:
        git(self.root, "add", "--all")
        return self.run(self.zvic, "check", "--format=json")

    def warnings(self, use: refactorings.Use) -> list[tuple[str, bool]] | None:
        """Give each message and whether it points at the caller, or None if the use fails."""
        probe = Path(__file__).resolve().with_name("use_probe.py")
        done = self.run(sys.executable, probe, json.dumps(asdict(use)), self.answer, seconds=10)
        return None if done.returncode else [(a, b) for a, b in json.loads(self.answer.read_text())]

    def lints(self) -> set[tuple[str, str]]:
        """Give each rule with the code that breaks it, since shims copy lines."""
        flags = ["--no-fix", "--no-cache", "--output-format=json"]
        done = self.run(self.tools / "bin/ruff", "check", *flags, self.package)
        found = set()
        for one in json.loads(done.stdout):
            start, end, path = one["location"], one["end_location"], Path(one["filename"])
            line = path.read_text().splitlines()[start["row"] - 1]
            code = line[start["column"] - 1 : end["column"] - 1].removesuffix("_new")
            is_of_the_file = end["row"] != start["row"] or one["code"] in ("I001", "RUF022")
            code = line.partition("(")[0] if one["code"] == "E501" else code
            found.add((one["code"], path.name if is_of_the_file else code))
        return found

    def failing_tests(self) -> set[str]:
        flags = ["-q", "-p", "no:cacheprovider", "-W", "ignore::DeprecationWarning", "tests"]
        done = self.run(sys.executable, "-m", "pytest", *flags)
        lines = done.stdout.splitlines()
        failed = {line.split()[1] for line in lines if line.startswith(("FAILED", "ERROR"))}
        return failed if " passed" in done.stdout else failed | {"none ran"}


def trial(project: Project, one: refactorings.Refactoring) -> tuple[str, str] | None:
    """Give the result and its detail, or None if the refactoring is no clean break."""
    project.reset()
    earlier = project.warnings(one.old)
    one.apply()
    before = project.check()
    if earlier != [] or before.returncode != 1 or project.warnings(one.new) != []:
        return None
    changes = [change for change in json.loads(before.stdout)["changes"] if change["blocks"]]
    if any(change["case"].startswith("I") for change in changes):
        return None
    lints = project.lints()
    fixed = project.run(project.zvic, "fix", "--write")
    if fixed.returncode:
        return "not mended", fixed.stdout + fixed.stderr
    if project.check().returncode:
        return "WRONG", "check refuses it"
    for witness in filter(None, (change["witness"] for change in changes)):
        if project.run(sys.executable, "-c", witness, seconds=10).returncode:
            return "WRONG", f"the witness fails: {witness}"
    old, new = project.warnings(one.old), project.warnings(one.new)
    is_silent = "without a warning" in fixed.stdout
    if old is None or new != [] or not (is_silent or any(at_caller for _, at_caller in old)):
        return "WRONG", f"old form: {old}, new form: {new}"
    if gained := project.lints() - lints:
        return "WRONG", f"ruff: {sorted(gained)}"
    return "mended without a warning" if is_silent else "mended", ""


def measure(options: argparse.Namespace, requirement: str) -> Counter[tuple[str, str]]:
    project, chance = Project(options, requirement), random.Random(options.seed)
    possible = refactorings.possible(project.package)
    chance.shuffle(possible)
    # The kinds take turns, or most would be renamed parameters.
    turns, seen = [], Counter[str]()
    for one in possible:
        seen[one.kind] += 1
        turns.append((seen[one.kind], one))
    known = project.failing_tests() if options.tested else set()
    counts, done = Counter[tuple[str, str]](), 0
    for _, one in sorted(turns, key=lambda turn: turn[0]):
        if done == options.trials:
            break
        if (outcome := trial(project, one)) is None:
            continue
        (result, detail), done = outcome, done + 1
        counts[one.kind, result] += 1
        if result.startswith("mended") and done <= options.tested:
            failed = project.failing_tests() - known
            counts["the project's tests", "WRONG" if failed or "none ran" in known else "pass"] += 1
            detail = " ".join(sorted(failed)[:3])
        if detail:
            print(
                f"{result}\t{one.kind}\t{one.old.module}.{one.old.path}\t{detail.strip()}",
                flush=True,
            )
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zvic", default=PROJECT / "target/release/zvic")
    parser.add_argument("--work", type=lambda text: Path(text).resolve(), required=True)
    parser.add_argument("--trials", type=int, default=70, help="in each project")
    parser.add_argument("--tested", type=int, default=4, help="run the tests after so many")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("projects", nargs="*", default=PROJECTS)
    options = parser.parse_args()
    if not shutil.which("ruff", path=options.work / "tools/bin"):
        pip("install", "--target", options.work / "tools", "ruff", "pytest<9")
    with ThreadPoolExecutor() as pool:
        counts = sum(pool.map(partial(measure, options), options.projects), Counter())
    for (kind, result), count in sorted(counts.items()):
        print(f"{count:4}  {kind}: {result}")
    return 1 if any(result == "WRONG" for _, result in counts) else 0


if __name__ == "__main__":
    sys.exit(main())
