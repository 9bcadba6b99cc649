#!/usr/bin/env python3
"""Put the commits whose break the maintainers later undid to each gate, and count the refusals.

Each CLONE is one of a project in fixtures/regressions.tsv, and is only read. A commit counts as
refused only if the change that blocks is the one that was undone. griffe's column is the table's.
"""

import argparse
import json
import re
import sys
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import gates
from releases import PROJECT

TABLE = PROJECT / "fixtures/regressions.tsv"


class Regression(NamedTuple):
    project: str
    guilty: str
    undoing: str
    pattern: str
    by_griffe: str
    story: str


def read_table(path: Path = TABLE) -> list[Regression]:
    lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    return [Regression(*line.split("\t")) for line in lines]


def outcome(verdict: gates.Verdict, pattern: str) -> str:
    if verdict.exit_code not in (0, 1):
        return "not checked"

    undone = [
        change
        for change in verdict.breaks
        if re.search(
            pattern,
            " ".join([change["case"], change["symbol"], *change["also"], change["message"]]),
        )
    ]
    if any(change["blocks"] for change in undone):
        return "refused"
    return f"excused as {undone[0]['excuse']}" if undone else "silent"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table", type=Path, default=TABLE)
    gates.add_arguments(parser)
    arguments = parser.parse_args()

    counts = {gate: Counter[str]() for gate in arguments.gate or [*gates.PROFILES, "griffe"]}
    for project, guilty, _, pattern, by_griffe, story in read_table(arguments.table):
        clone = next((one for one in arguments.clones if gates.has_commit(one, guilty)), None)
        if clone is None:
            sys.exit(f"no clone of {project} is given")

        with gates.scratch_copy(clone) as copy:
            gates.stage(copy, guilty)
            for gate, count in counts.items():
                found = by_griffe
                if gate != "griffe":
                    found = outcome(gates.zvic_check(str(arguments.zvic), copy, gate), pattern)
                count[found] += 1
                if arguments.verbose and found not in ("refused", "reported"):
                    print(f"{project} {guilty[:10]} {gate} {found}: {story}", flush=True)

    for gate, count in counts.items():
        print(gate, json.dumps(dict(count.most_common())))


if __name__ == "__main__":
    main()
