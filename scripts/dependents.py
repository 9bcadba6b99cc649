#!/usr/bin/env python3
"""Measure which of Sphinx's regressions a dozen of its extensions add, and what they cost.

Each guilty commit in fixtures/regressions.tsv is judged by `zvic check --base` on its parent,
without dependents and with them. They are the releases that were the latest on the day of the
commit, which uv looks up; it must be installed in this Python. CLONE is one of Sphinx.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

import gates
from regressions import outcome, read_table
from releases import GIT_ENV, PROJECT, git

EXTENSIONS = [
    "autodocsumm",
    "breathe",
    "furo",
    "myst-parser",
    "nbsphinx",
    "numpydoc",
    "pydata-sphinx-theme",
    "sphinx-autoapi",
    "sphinx-autodoc-typehints",
    "sphinx-gallery",
    "sphinx-immaterial",
    "sphinx-toolbox",
]


def latest_on(day: str) -> list[str]:
    """Without the extensions that had no wheel yet."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--no-deps", "--no-config"]
    command += ["--only-binary=:all:", "--no-header", "--no-annotate", "--exclude-newer", day]
    runs = [subprocess.run(command, input=n, capture_output=True, text=True) for n in EXTENSIONS]
    return [f"pypi:{run.stdout.strip()}" for run in runs if run.returncode == 0]


def judged(zvic: str, clone: Path, guilty: str, pins: list[str]) -> tuple[gates.Verdict, float]:
    """With the seconds of a second run, for which the wheels are in the cache."""
    git(clone, "read-tree", guilty)
    (clone / "zvic.toml").write_text(f"dependents = {json.dumps(pins)}\n")
    git(clone, "add", "zvic.toml")
    commit = ["git", "commit-tree", "-p", f"{guilty}^", "-m", "m", git(clone, "write-tree").strip()]
    tip = subprocess.check_output(commit, cwd=clone, env=GIT_ENV, text=True).strip()

    arguments = ["--base", f"{guilty}^", "--rev", tip]
    gates.zvic_check(zvic, clone, "recommended", *arguments)
    start = time.perf_counter()
    return gates.zvic_check(zvic, clone, "recommended", *arguments), time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zvic", type=os.path.abspath, default=PROJECT / "target/release/zvic")
    parser.add_argument("clone", type=Path, metavar="CLONE")
    arguments = parser.parse_args()

    rows = [row for row in read_table() if row.project == "sphinx-doc/sphinx"]
    zvic, seconds = str(arguments.zvic), []
    with gates.scratch_copy(arguments.clone) as clone:
        for guilty in dict.fromkeys(row.guilty for row in rows):
            pins = latest_on(git(clone, "show", "--no-patch", "--format=%cI", guilty).strip())
            alone, time_alone = judged(zvic, clone, guilty, [])
            held, time_held = judged(zvic, clone, guilty, pins)
            seconds.append((time_alone, time_held, time_held / time_alone))

            print(guilty[:10], f"with {len(pins)}: exit {alone.exit_code}, then {held.exit_code}")
            for row in (row for row in rows if row.guilty == guilty):
                before, after = outcome(alone, row.pattern), outcome(held, row.pattern)
                print(f"  {before}, then {after}: {row.story}")
            for change in (change for change in held.breaks if change.get("used_at")):
                place = "{path}:{line}".format(**change["used_at"][0])
                print(f"    {change['case']} {change['symbol']}: {place}", flush=True)

    medians = [statistics.median(column) for column in zip(*seconds, strict=True)]
    print("medians: {:.2f} s alone, {:.2f} s with them, {:.1f} times as long".format(*medians))


if __name__ == "__main__":
    main()
