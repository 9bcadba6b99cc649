#!/usr/bin/env python3
"""Run zvic over consecutive releases of ten projects, and have CPython check its proven breaks.

    scripts/accuracy.py --work DIR [--sample 100] [--clones DIR] [PROJECT ...]

With --clones it takes ten other projects, and compares the tags of their own repositories, which
lie in that folder under the projects' names.

This imports the projects that it downloads. Run it where that is acceptable.
"""

import argparse
import fnmatch
import json
import os
import random
import subprocess
import sys
import tempfile
from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import Any

import releases

Change = dict[str, Any]

RELEASES = {
    "click": "6.7 7.0 7.1 7.1.1 7.1.2 8.0.0 8.0.1 8.0.2 8.0.3 8.0.4 8.1.0 8.1.1 8.1.2 8.1.3 8.1.4"
    " 8.1.5 8.1.6 8.1.7 8.1.8 8.2.0 8.2.1 8.3.0",
    "httpx": "0.24.0 0.24.1 0.25.0 0.25.1 0.25.2 0.26.0 0.27.0 0.27.1 0.27.2 0.28.0 0.28.1",
    "flask": "2.2.0 2.2.1 2.2.2 2.2.3 2.2.5 2.3.0 2.3.1 2.3.2 2.3.3 3.0.0 3.0.1 3.0.2 3.0.3 3.1.0"
    " 3.1.1",
    "rich": "13.5.0 13.5.1 13.5.2 13.5.3 13.6.0 13.7.0 13.7.1 13.8.0 13.8.1 13.9.0 13.9.4 14.0.0"
    " 14.1.0",
    "requests": "2.27.1 2.28.0 2.28.1 2.28.2 2.29.0 2.30.0 2.31.0 2.32.2 2.32.3 2.32.4",
    "attrs": "21.4.0 22.1.0 22.2.0 23.1.0 23.2.0 24.1.0 24.2.0 24.3.0 25.1.0 25.3.0",
    "pydantic": "2.7.0 2.7.1 2.7.4 2.8.0 2.8.2 2.9.0 2.9.1 2.9.2 2.10.0 2.10.1 2.10.6 2.11.0",
    "sqlalchemy": "2.0.28 2.0.29 2.0.30 2.0.31 2.0.32 2.0.34 2.0.35 2.0.36 2.0.37 2.0.38",
    "django": "4.2 4.2.1 4.2.2 5.0 5.0.1 5.0.2 5.1 5.1.1 5.1.2 5.2 5.2.1",
    "sympy": "1.12 1.13.0 1.13.1 1.13.2 1.13.3",
}
CLONED = {
    "cerberus": "1.3.2 1.3.4 1.3.5",
    "dramatiq": "1.12.0 1.15.0 1.18.0 2.0.0",
    "mistune": "2.0.0 3.0.0 3.1.0",
    "pika": "1.0.0 1.1.0 1.2.0 1.3.0",
    "pyopenssl": "22.0.0 23.0.0 23.3.0 24.3.0 25.1.0",
    "rq": "1.14 1.15 1.16 2.0 2.2 2.4",
    "sqlalchemy-utils": "0.39.0 0.40.0 0.41.0 0.42.0",
    "tinydb": "3.15.0 4.1.0 4.4.0 4.8.0",  # The wheel of 4.0.0 has the code of 3.15.1.
    "transitions": "0.6.0 0.7.0 0.8.0 0.9.0",
    "vcrpy": "3.0.0 4.0.0 5.0.0 6.0.0 7.0.0",
}
# Without an upper bound, pip picks dependencies that these releases cannot import.
PINS = {"flask": {"2.2": "werkzeug<2.3", "2.3": "werkzeug<3"}}


def installed(work: Path, name: str, version: str) -> Path:
    """Return a folder that holds a release and what it depends on."""
    folder = work / "installed" / f"{name}-{version}"
    if not folder.exists():
        pin = PINS.get(name, {}).get(version.rpartition(".")[0])
        wanted = [f"{name}=={version}", *filter(None, [pin])]
        releases.pip("install", "--no-compile", "--no-warn-conflicts", "--target", folder, *wanted)
    return folder


def probe(folder: Path, changes: list[Change]) -> list[str]:
    """Ask one release about every change; see probe.py for the answers."""
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-B", str(Path(__file__).with_name("probe.py")), "answers.json"]
        environment = os.environ | {"PYTHONPATH": str(folder)}
        question = json.dumps(changes).encode()
        subprocess.run(command, input=question, cwd=scratch, env=environment, check=True)
        answers: list[str] = json.loads(Path(scratch, "answers.json").read_text())
        return answers


def runs(folder: Path, witness: str) -> bool:
    """Run a witness as it is written, in an interpreter of its own."""
    with tempfile.TemporaryDirectory() as scratch:
        environment = os.environ | {"PYTHONPATH": str(folder)}
        command = ["timeout", "30", sys.executable, "-B", "-c", witness]
        done = subprocess.run(command, cwd=scratch, env=environment, capture_output=True)
        return done.returncode == 0


def run_witnesses(work: Path, name: str, old: str, new: str, changes: list[Change]) -> None:
    for change in (change for change in changes if change["witness"]):
        before, after = (installed(work, name, version) for version in (old, new))
        lines = change["witness"].splitlines()
        imports = "\n".join(line for line in lines if line.startswith("import "))
        if runs(before, change["witness"]):
            change["witnessed"] = "runs on both" if runs(after, change["witness"]) else "right"
        else:
            change["witnessed"] = "fails on old" if runs(before, imports) else "does not import"


def confirm(work: Path, name: str, old: str, new: str, changes: list[Change]) -> None:
    claims = [c for c in changes if c["scope"] == "use" and c["proven"]]
    if not claims:
        return
    before, after = (probe(installed(work, name, version), claims) for version in (old, new))
    for claim, was, now in zip(claims, before, after, strict=True):
        claim["probed"] = f"{was} -> {now}"
        if "unknown" in (was.split(":")[0], now.split(":")[0]):
            claim["cpython"] = "not testable"
        else:
            claim["cpython"] = "confirmed" if was != "fails" and was != now else "refuted"


def tag(repository: Path, version: str) -> str:
    return releases.git(repository, "tag", "--list", version, f"v{version}").split()[0]


def breaks_of(options: argparse.Namespace, name: str, versions: list[str]) -> list[Change]:
    zvic, work = os.path.abspath(options.zvic), options.work.resolve()
    if options.clones:
        repository = options.clones / name
    else:
        repository = releases.repository(work / name, name, versions)
    found = []
    for old, new in pairwise(versions):
        tags = [tag(repository, version) for version in (old, new)]
        arguments = ["diff", *tags, "--format=json", "--fail-on=never"]
        report = json.loads(subprocess.check_output([zvic, *arguments], cwd=repository))
        changes = [change for change in report["changes"] if change["level"] == "breaking"]
        confirm(work, name, old, new, changes)
        if options.witnesses:
            run_witnesses(work, name, old, new, changes)
        is_patch = old.split(".")[:2] == new.split(".")[:2]
        found += [c | {"release": f"{name} {new}", "is_patch": is_patch} for c in changes]
    return found


def line(change: Change) -> str:
    return f"{change['release']}\t{change['case']}\t{change['symbol']}\t{change['message']}"


def count_misses(breaks: list[Change], projects: list[str]) -> None:
    """Hold the breaks against what the changelogs call breaking."""
    counts: Counter[str] = Counter()
    for row in (releases.PROJECT / "fixtures/changelogs.tsv").read_text().splitlines():
        if row.split()[0] not in projects:
            continue
        release, kind, glob, entry = row.split("\t")
        # A first annotation is never what a changelog means.
        own = [
            change for change in breaks if change["release"] == release and change["case"] != "T0"
        ]
        paths = [path for change in own for path in (change["symbol"], *change["also"])]
        is_found = bool(fnmatch.filter(paths, glob))
        counts[f"{kind} {'found' if is_found else 'missed'}"] += 1
        if not is_found:
            print(f"MISSED\t{release}\t{kind}\t{glob}\t{entry}")
    print("changelog entries:", dict(sorted(counts.items())))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zvic", default=releases.PROJECT / "target/release/zvic")
    parser.add_argument("--work", type=Path, required=True, help="where downloads are kept")
    parser.add_argument("--sample", type=int, default=0, help="print this many breaks to read")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--clones", type=Path, help="where the repositories of the other ten are")
    parser.add_argument("--witnesses", action="store_true", help="also run each as it is written")
    parser.add_argument("projects", nargs="*")
    options = parser.parse_args()
    table = CLONED if options.clones else RELEASES
    chosen = {name: table[name].split() for name in options.projects or table}
    breaks = [change for name in chosen for change in breaks_of(options, name, chosen[name])]
    (options.work / "breaks.json").write_text(json.dumps(breaks, indent=1))

    for change in random.Random(options.seed).sample(breaks, min(options.sample, len(breaks))):
        print(line(change))
    refuted = [change for change in breaks if change.get("cpython") == "refuted"]
    for change in refuted:
        print(f"REFUTED\t{line(change)}\t{change['probed']}")
    for change in breaks:
        if change.get("witnessed") in ("runs on both", "fails on old"):
            print(f"{change['witnessed'].upper()}\t{line(change)}\t{change['witness']!r}")
    pairs = sum(len(versions) - 1 for versions in chosen.values())
    print(f"{len(breaks)} breaks in {pairs} pairs of releases")
    print("by scope:", dict(Counter(change["scope"] for change in breaks)))
    print("unproven:", sum(not change["proven"] for change in breaks))
    print("proven use breaks:", dict(Counter(c["cpython"] for c in breaks if "cpython" in c)))
    if options.witnesses:
        print("witnesses:", dict(Counter(c["witnessed"] for c in breaks if "witnessed" in c)))
    if options.clones:
        count_misses(breaks, list(chosen))
    print("in patch releases:", Counter(c["case"] for c in breaks if c["is_patch"]).most_common())
    return 1 if refuted else 0


if __name__ == "__main__":
    sys.exit(main())
