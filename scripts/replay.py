#!/usr/bin/env python3
"""Replay real histories through `zvic check` with both profiles, and count the stops by label.

Each CLONE is one of a project in fixtures/stops.tsv, and is only read. The 250 first-parent commits
up to that project's tip are each staged on their parent, so that a merge counts as one commit.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from releases import GIT_ENV, PROJECT, git

COMMITS = 250
PROFILES = ["strict", "practical"]


@dataclass
class History:
    name: str
    tip: str
    # The folder of its package.
    code: str
    labels: dict[str, str] = field(default_factory=dict)


def read_labels(path: Path) -> list[History]:
    histories: dict[str, History] = {}
    for line in path.read_text().splitlines():
        if line.startswith("#"):
            continue
        name, commit, label, detail, *_ = line.split("\t")
        if label == "tip":
            histories[name] = History(name, commit, detail)
        else:
            histories[name].labels[commit] = label
    return list(histories.values())


def history_in(clone: Path, histories: list[History]) -> History:
    for history in histories:
        probe = ["git", "-C", str(clone), "cat-file", "-e", history.tip]
        if subprocess.run(probe, stderr=subprocess.DEVNULL).returncode == 0:
            return history
    sys.exit(f"{clone} has the tip of no labelled project")


def check(zvic: str, clone: Path, profile: str) -> tuple[int, list[dict[str, Any]]]:
    """The exit code, and the breaks that are shown."""
    command = [zvic, "check", "--profile", profile, "--format", "json"]
    run = subprocess.run(command, cwd=clone, env=GIT_ENV, capture_output=True, text=True)
    changes = json.loads(run.stdout)["changes"] if run.stdout else []
    return run.returncode, [change for change in changes if change["level"] == "breaking"]


def replay(zvic: str, clone: Path, history: History, verbose: bool) -> Counter[str]:
    count: Counter[str] = Counter()
    log = git(clone, "log", "--first-parent", f"-{COMMITS}", "--format=%H %P", history.tip)
    for commit, parent, *_ in (line.split() for line in log.splitlines() if " " in line.strip()):
        git(clone, "update-ref", "--no-deref", "HEAD", parent)
        git(clone, "read-tree", commit)
        code = [f"{history.code}/*.py", f"{history.code}/*.pyi"]
        count["code commits"] += bool(
            git(clone, "diff", "--name-only", parent, commit, "--", *code)
        )
        label = history.labels.get(commit, "unlabelled")
        for profile in PROFILES:
            status, breaks = check(zvic, clone, profile)
            if status == 1:
                count.update([f"{profile}: stopped", f"{profile}: {label}"])
            elif status:
                count[f"{profile}: not checked"] += 1
            elif label == "wanted" and not breaks:
                count[f"{profile}: wanted and not shown"] += 1
            blocking = [f"{c['case']} {c['symbol']}: {c['message']}" for c in breaks if c["blocks"]]
            if verbose and blocking:
                print(f"  {commit} {profile} {label}:", "; ".join(blocking[:4]), flush=True)
            # No profile changes which breaks there are.
            if not breaks and not status and label != "wanted":
                break
    return count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zvic", type=os.path.abspath, default=PROJECT / "target/release/zvic")
    parser.add_argument("--labels", type=Path, default=PROJECT / "fixtures/stops.tsv")
    parser.add_argument("-v", "--verbose", action="store_true", help="print each stop")
    parser.add_argument("clones", nargs="+", type=Path, metavar="CLONE")
    arguments = parser.parse_args()
    histories, total = read_labels(arguments.labels), Counter[str]()
    for clone in arguments.clones:
        history = history_in(clone, histories)
        with tempfile.TemporaryDirectory() as scratch:
            source = str(clone.resolve())
            git(Path(scratch), "clone", "--quiet", "--shared", "--no-checkout", source, ".")
            count = replay(str(arguments.zvic), Path(scratch), history, arguments.verbose)
        print(history.name, json.dumps(count, sort_keys=True), flush=True)
        total += count
    print("all", json.dumps(total, sort_keys=True))


if __name__ == "__main__":
    main()
