#!/usr/bin/env python3
"""Refactor generated libraries, run `zvic fix --write`, and compare old clients' results.

    scripts/shim_pairs.py --zvic ZVIC [--cases 2000] [--seed 1] [--only NUMBER]

Where zvic says "Mended", each client must get its old result, unless zvic names that very thing as
not kept. Where it does not, it must have written nothing. The shims are then released and taken
out again, which `zvic check` must let pass. Prints the counts as JSON, and exits 1 on any fault.
"""

import argparse
import json
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from releases import GIT_ENV, git
from shims import calls, lookalikes, objects
from shims.client import Failure, evaluate
from shims.model import Case, Probe, Tree

KINDS = {
    calls.of_parameters: 26,
    calls.of_own_calls: 6,
    calls.of_function: 8,
    calls.of_stateful_function: 2,
    calls.of_method: 12,
    objects.of_attribute: 12,
    objects.of_setting: 1,
    objects.of_class: 4,
    objects.of_constant: 3,
    objects.of_enum: 2,
    objects.of_move: 6,
    objects.of_module: 4,
    lookalikes.of_lookalike: 14,
    lookalikes.of_edited_helper: 1,
}


def generate(seed: int, number: int) -> Case:
    chance = random.Random(f"{seed} {number}")
    return chance.choices(list(KINDS), list(KINDS.values()))[0](chance)


def write(folder: Path, tree: Tree) -> None:
    shutil.rmtree(folder / "pkg", ignore_errors=True)
    for path, text in tree.items():
        (folder / "pkg" / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / "pkg" / path).write_text(text)


def read(folder: Path) -> Tree:
    package = folder / "pkg"
    return {
        path.relative_to(package).as_posix(): path.read_text() for path in package.rglob("*.py")
    }


def fault_of(case: Case, probe: Probe, folders: dict[str, Path], limits: list[str]) -> str | None:
    made = f"pickle.dumps({probe.pickled})"
    pickled = evaluate(folders["old"], "pkg", made) if probe.pickled else None
    expected = evaluate(folders["new" if probe.is_new else "old"], "pkg", probe.code, pickled)
    # Of the code that failed, only a wrong call has to fail again.
    must_fail = expected == "TypeError" and not probe.is_new and not case.takes_more
    if isinstance(expected, Failure) and not must_fail:
        return None

    got = evaluate(folders["mended"], "pkg", probe.code, pickled)
    is_stated = probe.limit and any(re.search(probe.limit, limit) for limit in limits)
    if repr(got) == repr(expected) or is_stated:
        return None
    return f"{probe.pickled}\n{probe.code}\ngave {expected!r}, and now gives {got!r}"


class Trial:
    def __init__(self, zvic: str, folder: Path, is_alone: bool) -> None:
        self.is_alone, self.said = is_alone, ""
        self.zvic, self.folder, self.repository = zvic, folder, folder / "repository"
        self.repository.mkdir()
        git(self.repository, "init", "--quiet", "--template=")
        (self.repository / "zvic.toml").write_text('profile = "practical"\n')

    def run(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        command, env = [self.zvic, *arguments], GIT_ENV | {"ZVIC_NO_CACHE": "1"}
        return subprocess.run(
            command, cwd=self.repository, env=env, capture_output=True, text=True, check=False
        )

    def commit(self) -> None:
        git(self.repository, "add", "--all")
        git(self.repository, "commit", "--quiet", "--allow-empty", "--message=next")

    def judge(self, case: Case, number: int) -> tuple[str, list[str]]:
        """Give what zvic did, and the faults."""
        # With all of ruff's rules, the shims raise their errors in another form.
        (self.repository / "ruff.toml").write_text('lint.select = ["ALL"]\n' * (number % 3 == 0))
        write(self.repository, case.tree(0))
        self.commit()
        write(self.repository, case.tree(1))
        fixed = self.run("fix", "--write", "pkg")
        said, mended = fixed.stdout + fixed.stderr, read(self.repository)
        self.said = said

        if self.is_alone:
            print(*(f"--- {path}\n{text}" for path, text in mended.items()), said, sep="\n")

        if fixed.returncode == 2:
            return "no break", [] if "no change breaks" in said else [said]
        if not re.search("^Mended", said, re.MULTILINE):
            return "declined", [] if mended == case.tree(1) else [f"{said}but it wrote"]
        if fixed.returncode:
            return "partly mended", [said]

        trees = {"old": case.tree(0), "new": case.tree(1), "mended": mended}
        folders = {name: self.folder / f"{name}{number}" for name in trees}
        for name, tree in trees.items():
            write(folders[name], tree)
        limits = re.findall("not kept: (.*)", said)
        faults = [
            fault for probe in case.probes if (fault := fault_of(case, probe, folders, limits))
        ]
        for folder in folders.values():
            shutil.rmtree(folder)

        # A parameter that moved, or a plain re-export, is there to stay.
        if any("eprecated" in text for text in mended.values()):
            faults += self.faults_of_removal(case)
        return "mended", [f"{said}{fault}" for fault in faults[:1]]

    def faults_of_removal(self, case: Case) -> list[str]:
        self.commit()
        write(self.repository, case.tree(1))
        git(self.repository, "add", "--all")
        checked = self.run("check")
        return [f"its removal is refused:\n{checked.stdout}"] if checked.returncode else []


def judge_some(options: argparse.Namespace, numbers: range) -> Counter[str]:
    counts = Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(os.path.abspath(options.zvic), Path(folder), options.only is not None)
        for number in numbers:
            case = generate(options.seed, number)
            outcome, faults = trial.judge(case, number)
            counts[f"{'mendable' if case.is_mendable else 'others'}: {outcome}"] += 1
            counts["faults"] += len(faults)
            if options.verbose and case.is_mendable and outcome != "mended":
                print(f"case {number} ({case.kind}): {outcome}: {trial.said}", file=sys.stderr)
            for fault in faults:
                print(f"case {number} ({case.kind}): {fault}\n", file=sys.stderr)
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zvic", required=True)
    parser.add_argument("--cases", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", type=int, help="judge this case alone, and print its files")
    parser.add_argument("--verbose", action="store_true", help="list what could have been mended")
    options = parser.parse_args()

    workers = os.cpu_count() or 1
    shares = [range(first, options.cases, workers) for first in range(workers)]
    if options.only is not None:
        shares = [range(options.only, options.only + 1)]
    with ProcessPoolExecutor() as pool:
        counts = sum(pool.map(partial(judge_some, options), shares), Counter())
    print(json.dumps({"faults": 0} | dict(sorted(counts.items())), indent=1))
    return 1 if counts["faults"] else 0


if __name__ == "__main__":
    sys.exit(main())
