#!/usr/bin/env python3
"""Hold `zvic uses` against CPython, on the real clients in fixtures/real_clients.txt.

    scripts/clients.py --work DIR [CLIENT...]

For each client it takes the releases on both sides of every change in zvic's verdict, and the last
of each minor series. With each, CPython imports the client's modules and runs its own tests.

A miss is an ImportError, AttributeError or TypeError that the client's code raises with a release
that zvic calls safe, and not with all. A fault is confirmed if its line raises, or else if the
name or the call, taken alone, fails. This installs and runs the clients and their libraries.
"""

import argparse
import json
import os
import subprocess
import sys
import tarfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from releases import PROJECT, pip

Json = dict[str, Any]


@dataclass
class Client:
    pin: str
    package: str
    library: str
    span: str
    needs: list[str]
    tests: list[str]


def read_clients() -> list[Client]:
    clients = []
    for line in (PROJECT / "fixtures/real_clients.txt").read_text().splitlines():
        if line and not line.startswith("#"):
            head, needs, tests = (part.split() for part in line.split("|"))
            clients.append(Client(head[0], head[1], head[2], head[3], needs, tests))
    return clients


def installed(folder: Path, *requirements: str) -> Path:
    if not folder.exists():
        partial = folder.with_name(folder.name + ".partial")
        pip("install", "--upgrade", "--no-warn-conflicts", "--target", partial, *requirements)
        partial.rename(folder)
    return folder


def unpacked_sdist(client: Client, folder: Path) -> Path:
    if not folder.exists():
        download = folder.with_name("download")
        name = client.pin.split("==")[0]
        pip("download", "--no-deps", f"--no-binary={name}", "--dest", download, client.pin)
        with tarfile.open(next(download.glob("*.tar.gz"))) as archive:
            archive.extractall(folder, filter="data")
    return next(folder.iterdir())


def sample(releases: list[str], faults: list[Json]) -> list[str]:
    def verdict(release: str) -> tuple[list[str], list[bool]]:
        return release.split(".")[:2], [release in fault["releases"] for fault in faults]

    chosen = {releases[0], releases[-1]}
    for earlier, later in zip(releases, releases[1:], strict=False):
        if verdict(earlier) != verdict(later):
            chosen.add(earlier)
        if verdict(earlier)[1] != verdict(later)[1]:
            chosen.add(later)
    return [release for release in releases if release in chosen]


def run(client: Client, release: str, faults: list[Json], work: Path) -> Json:
    home = work / client.pin
    pin = f"{client.library}=={release}"
    library = installed(work / "libraries" / pin, pin)
    result = home / f"{release}.json"
    result.unlink(missing_ok=True)
    folders = [library, home / "installed", PROJECT / "scripts"]
    tests = [str(PROJECT / one) if one.startswith("fixtures/") else one for one in client.tests]
    task = {"package": client.package, "library": client.library, "tests": tests}
    subprocess.run(
        [sys.executable, "-SPB", "-m", "client_probe", result],
        input=json.dumps(task | {"faults": faults}),
        cwd=next((home / "source").iterdir()),
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, folders))},
        capture_output=True,
        text=True,
        check=True,
    )
    outcome: Json = json.loads(result.read_text())
    return outcome


def measure(client: Client, zvic: str, work: Path) -> Counter[str]:
    command = [zvic, "uses", f"pypi:{client.pin}", "--library", client.library, "--format", "json"]
    answer = subprocess.run([*command, "--range", client.span], stdout=subprocess.PIPE, check=False)
    report = json.loads(answer.stdout)
    installed(work / client.pin / "installed", client.pin, "pytest<8", *client.needs)
    unpacked_sdist(client, work / client.pin / "source")
    releases = sample(report["releases"], report["faults"])
    faults = {one: [f for f in report["faults"] if one in f["releases"]] for one in releases}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = list(pool.map(lambda one: run(client, one, faults[one], work), releases))
    everywhere = set.intersection(*(set(outcome["raised"]) for outcome in runs))
    counts = Counter(releases=len(releases), checked=report["checked"])
    counts.update(unfollowed=report["unfollowed"], faults=len(report["faults"]))
    evidence: dict[str, set[str]] = {}
    for release, outcome in zip(releases, runs, strict=True):
        counts.update(tests=outcome["passed"], safe=not faults[release])
        for place in set(outcome["raised"]) - everywhere if not faults[release] else ():
            counts.update(missed=1)
            print(f"  MISSED with {release}: {place}: {outcome['raised'][place]}")
        for fault, found in zip(faults[release], outcome["evidence"], strict=True):
            name = f"{fault['path']}:{fault['line']}: {fault['use']}: {fault['message']}"
            evidence.setdefault(name, set()).add(found)
    for name, kinds in evidence.items():
        kind = "unconfirmed" if "none" in kinds else "raised" if "raised" in kinds else "alone"
        counts.update([kind])
        if kind == "unconfirmed":
            print(f"  UNCONFIRMED {name}")
    print(client.pin, client.library, report["safe_range"], dict(counts), flush=True)
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zvic", default=PROJECT / "target/release/zvic")
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("clients", nargs="*")
    options = parser.parse_args()
    total: Counter[str] = Counter()
    for client in read_clients():
        if not options.clients or client.pin in options.clients:
            total.update(measure(client, os.path.abspath(options.zvic), options.work.resolve()))
    print("total", dict(total))
    return 1 if total["missed"] or total["unconfirmed"] or not total["tests"] else 0


if __name__ == "__main__":
    sys.exit(main())
