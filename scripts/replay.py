#!/usr/bin/env python3
"""Replay real histories through each gate, and count the stops by label.

Each CLONE is one of a project in fixtures/stops.tsv, and is only read. The 250 first-parent commits
up to that project's tip are each staged on their parent. griffe must be installed in this Python.
"""

import argparse
import json
import sys
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import gates
from releases import PROJECT, git

COMMITS = 250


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
        if gates.has_commit(clone, history.tip):
            return history
    sys.exit(f"{clone} has the tip of no labelled project")


def edited_package(clone: Path, commit: str, history: History) -> Path | None:
    """The package's folder, if the commit edits its code. It may not always have been in src/."""
    name = Path(history.code).name
    for folder in (history.code, name, f"src/{name}"):
        code = [f"{folder}/*.py", f"{folder}/*.pyi"]
        if git(clone, "diff", "--name-only", f"{commit}^", commit, "--", *code):
            return Path(folder)
    return None


def replay(clone: Path, history: History, arguments: argparse.Namespace) -> Counter[str]:
    count: Counter[str] = Counter()
    log = ["rev-list", "--first-parent", "--min-parents=1", f"-{COMMITS}", history.tip]
    for commit in git(clone, *log).split():
        gates.stage(clone, commit)
        package = edited_package(clone, commit, history)
        count["code commits"] += package is not None
        label = history.labels.get(commit, "unlabelled")

        for gate in arguments.gate or [*gates.PROFILES, "griffe"]:
            if gate != "griffe":
                verdict = gates.zvic_check(str(arguments.zvic), clone, gate)
            elif package:
                verdict = gates.griffe_check(clone, commit, package)
            else:
                continue

            if verdict.exit_code == 1:
                count.update([f"{gate}: stopped", f"{gate}: {label}"])
            elif verdict.exit_code:
                count[f"{gate}: not checked"] += 1
            elif label == "wanted" and not verdict.breaks:
                count[f"{gate}: wanted and not shown"] += 1

            if arguments.verbose and verdict.exit_code == 1:
                blocking = [change for change in verdict.breaks if change["blocks"]]
                said = [f"{one['case']} {one['symbol']}: {one['message']}" for one in blocking]
                print(f"  {commit} {gate} {label}:", "; ".join(said[:4]), flush=True)
    return count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--labels", type=Path, default=PROJECT / "fixtures/stops.tsv")
    gates.add_arguments(parser)
    arguments = parser.parse_args()

    histories, total = read_labels(arguments.labels), Counter[str]()
    for clone in arguments.clones:
        history = history_in(clone, histories)
        with gates.scratch_copy(clone) as copy:
            count = replay(copy, history, arguments)
        print(history.name, json.dumps(count, sort_keys=True), flush=True)
        total += count
    print("all", json.dumps(total, sort_keys=True))


if __name__ == "__main__":
    main()
