#!/usr/bin/env python3
"""Damage wheels from PyPI, and hold what zvic says of their imports against a real import.

Each trial deletes a private module, renames a private helper, or hoists an import out of a
function. The project's required dependencies are installed under DIR, and its code is run.
Prints every miss and false alarm, then the counts.
"""

import argparse
import ast
import json
import os
import random
import subprocess
import sys
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from releases import PROJECT, pip

PROJECTS = """anyio==4.6.2.post1 attrs==24.2.0 cattrs==24.1.2 click==8.1.7 flask==3.0.3 h11==0.14.0
httpcore==1.0.7 httpx==0.27.2 jinja2==3.1.4 jsonschema==4.23.0 loguru==0.7.3 markdown-it-py==3.0.0
marshmallow==3.23.1 packaging==24.2 pluggy==1.5.0 pyparsing==3.2.0 pytest==8.3.4
python-dateutil==2.9.0.post0 requests==2.32.3 rich==13.9.4 sqlparse==0.5.3 starlette==0.41.3
structlog==24.4.0 tenacity==9.0.0 tomlkit==0.13.2 trio==0.27.0 typer==0.15.1 urllib3==2.2.3
websockets==14.1 werkzeug==3.1.3"""

# Prints those of its arguments that raise. After `--`, each has an interpreter of its own.
IMPORTER = """
import importlib, itertools, os, sys, warnings
warnings.simplefilter("ignore")
def fails(name):
    try:
        importlib.import_module(name)
    except BaseException:
        return True
def apart(work, *arguments):
    if not os.fork():
        work(*arguments)
        os._exit(0)
    os.wait()
def tell(name, has_failed=False):
    if has_failed or fails(name):
        print("fails", name, flush=True)
# Every import begins with that of its package, so that part is shared.
def each(top, names):
    has_failed = fails(top)
    for name in names:
        apart(tell, name, has_failed)
if sys.argv[1] == "--":
    for top, names in itertools.groupby(sys.argv[2:], lambda name: name.split(".")[0]):
        apart(each, top, list(names))
else:
    for name in sys.argv[1:]:
        tell(name)
"""

Files = dict[str, bytes]


@dataclass
class Damage:
    kind: str
    path: str
    detail: str
    # None deletes the file.
    text: bytes | None


def module_of(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def is_public(path: str) -> bool:
    parts = module_of(path).split(".")
    return not any(part.startswith("_") or part in ("tests", "conftest") for part in parts)


def damages(path: str, text: bytes) -> Iterator[Damage]:
    if module_of(path).rpartition(".")[2].startswith("_") and not path.endswith("__.py"):
        yield Damage("deleted", path, "", None)
    tree, lines = ast.parse(text), text.splitlines(keepends=True)
    for node in tree.body:
        if not isinstance(node, ast.FunctionDef | ast.ClassDef) or node.name.endswith("__"):
            continue
        if node.name.startswith("_") or not is_public(path):
            name, edited = node.name.encode(), list(lines)
            line = edited[node.lineno - 1]
            edited[node.lineno - 1] = line.replace(b" " + name, b" " + name + b"_renamed", 1)
            yield Damage("renamed", path, node.name, b"".join(edited))
    imports = [node for node in tree.body if isinstance(node, ast.Import | ast.ImportFrom)]
    top = (imports[0].end_lineno or 0) if imports else 0
    for function in ast.walk(tree):
        for inner in function.body if isinstance(function, ast.FunctionDef) and imports else []:
            if isinstance(inner, ast.Import | ast.ImportFrom) and inner.lineno > top:
                edited = list(lines)
                emptied = [b" " * inner.col_offset + b"pass\n"]
                edited[inner.lineno - 1 : inner.end_lineno] = emptied
                edited.insert(top, ast.unparse(inner).encode() + b"\n")
                yield Damage("hoisted", path, ast.unparse(inner), b"".join(edited))


class Project:
    def __init__(self, requirement: str, work: Path) -> None:
        self.folder = work / requirement
        self.site = self.folder / "site"
        if not self.site.exists():
            pip("download", "--no-deps", "--only-binary=:all:", "-d", self.folder, requirement)
            pip("install", "--only-binary=:all:", "--target", self.site, requirement)
        self.wheel = next(self.folder.glob("*-*.whl"))
        with zipfile.ZipFile(self.wheel) as wheel:
            self.files: Files = {name: wheel.read(name) for name in wheel.namelist()}
        self.sources = [path for path in self.files if path.endswith(".py")]
        for path in self.sources:
            self.put(path, self.files[path])
        public = [module_of(path) for path in self.sources if is_public(path)]
        failing = self.failing("--", *public)
        self.modules = [module for module in public if module not in failing]

    def failing(self, *arguments: str) -> list[str]:
        command = [sys.executable, "-S", "-c", IMPORTER, *arguments]
        printed = subprocess.run(command, cwd=self.site, capture_output=True, text=True).stdout
        return [line.split()[1] for line in printed.splitlines() if line.startswith("fails ")]

    def put(self, path: str, text: bytes | None) -> None:
        file = self.site / path
        for compiled in file.parent.glob(f"__pycache__/{file.stem}.*"):
            compiled.unlink()
        if text is None:
            file.unlink()
        else:
            file.write_bytes(text)

    def reported(self, zvic: str, damage: Damage) -> list[str]:
        damaged = self.folder / "damaged.whl"
        with zipfile.ZipFile(damaged, "w") as wheel:
            for name, text in (self.files | {damage.path: damage.text}).items():
                if text is not None:
                    wheel.writestr(name, text)
        command = [zvic, "diff", "--no-index", str(self.wheel), str(damaged), "--format", "json"]
        changes = json.loads(subprocess.run(command, capture_output=True).stdout)["changes"]
        found = [change for change in changes if change["case"].startswith("I")]
        # This Python cannot judge what fails only on an older one, or only with a star.
        found = [c for c in found if c["message"].startswith("no longer imports:")]
        return [path for change in found for path in [change["symbol"], *change["also"]]]

    def judge(self, zvic: str, damage: Damage) -> str:
        named = self.reported(zvic, damage)
        checkable = [module for module in named if module in self.modules]
        self.put(damage.path, damage.text)
        try:
            if checkable:
                sample = checkable[:2] + checkable[2:][-2:]
                return "found" if self.failing("--", *sample) == sample else "false alarm"
            # Only a cycle can make a module fail alone that imports after others.
            is_broken = self.failing(*self.modules) or (
                damage.kind == "hoisted" and self.failing("--", *self.modules)
            )
        finally:
            self.put(damage.path, self.files[damage.path])
        return "missed" if is_broken else "beyond this installation" if named else "harmless"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zvic", type=os.path.abspath, default=PROJECT / "target/release/zvic")
    parser.add_argument("--work", type=Path, required=True, metavar="DIR")
    parser.add_argument("--each", type=int, default=12, help="trials of a kind in each project")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("projects", nargs="*", default=PROJECTS.split(), metavar="NAME==VERSION")
    arguments = parser.parse_args()
    counts: dict[str, Counter[str]] = {
        kind: Counter() for kind in ("deleted", "renamed", "hoisted")
    }
    for requirement in arguments.projects:
        project = Project(requirement, arguments.work.resolve())
        possible = [d for path in project.sources for d in damages(path, project.files[path])]
        random.Random(arguments.seed).shuffle(possible)
        for kind, count in counts.items():
            for damage in [damage for damage in possible if damage.kind == kind][: arguments.each]:
                verdict = project.judge(arguments.zvic, damage)
                count[verdict] += 1
                if verdict in ("missed", "false alarm"):
                    print(
                        f"{verdict}: {requirement}: {kind} {damage.path} {damage.detail}",
                        flush=True,
                    )
    for kind, count in [*counts.items(), ("all", sum(counts.values(), Counter[str]()))]:
        print(kind, dict(count))


if __name__ == "__main__":
    main()
