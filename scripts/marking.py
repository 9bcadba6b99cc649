#!/usr/bin/env python3
"""Hold `zvic mark --history` against the `versionadded` notes that a project wrote itself.

    scripts/marking.py CLONE

In a copy of the clone, it marks the code as it is, and checks that only docstrings change and that
a second run adds nothing. Then it blanks the project's notes, marks again, and compares.
"""

import argparse
import ast
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from releases import PROJECT, git

# A note on the symbol itself has no text below it.
NOTE = re.compile(r"^\.\. versionadded:: *(\d[\d.]*) *$(?!\n +\S)", re.MULTILINE)
Definition = ast.Module | ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef


def sources(root: Path) -> list[Path]:
    return [root / path for path in git(root, "ls-files", "*.py").splitlines()]


def without_docstrings(path: Path) -> str:
    tree = ast.parse(path.read_bytes())
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            node.value.value = "" if isinstance(node.value.value, str) else node.value.value
    return ast.dump(tree)


def notes(name: str, node: Definition) -> Iterator[tuple[str, str]]:
    for version in NOTE.findall(ast.get_docstring(node) or "")[-1:]:
        yield name, re.sub(r"(\.0)+$", "", version)
    for inner in node.body:
        if isinstance(inner, ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef):
            yield from notes(f"{name}.{inner.name}", inner)


def all_notes(root: Path) -> dict[str, str]:
    trees = ((path.stem, ast.parse(path.read_bytes())) for path in sources(root))
    return {name: version for stem, tree in trees for name, version in notes(stem, tree)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zvic", default=PROJECT / "target/release/zvic")
    parser.add_argument("clone", type=Path)
    options = parser.parse_args()
    mark = [os.path.abspath(options.zvic), "mark", "--history"]
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        git(root, "clone", "--quiet", str(options.clone.resolve()), ".")
        theirs, code = all_notes(root), [without_docstrings(path) for path in sources(root)]
        print(*subprocess.check_output([*mark, "--write"], cwd=root, text=True).splitlines()[-2:-1])
        is_same = code == [without_docstrings(path) for path in sources(root)]
        is_done = not subprocess.check_output(mark, cwd=root, stderr=subprocess.DEVNULL)
        print(f"only docstrings changed: {is_same}; a second run adds nothing: {is_done}")
        git(root, "checkout", "--quiet", ".")
        for path in sources(root):
            path.write_bytes(re.sub(rb"\.\. version(added|changed)::", b"..", path.read_bytes()))
        subprocess.check_output([*mark, "--write"], cwd=root)
        ours = all_notes(root)
    counts = Counter[str]()
    for name, version in theirs.items():
        verdict = (
            "agrees" if ours.get(name) == version else "differs" if name in ours else "no note"
        )
        counts[verdict] += 1
        if verdict != "agrees":
            print(f"{name}\tthe project: {version}\tzvic: {ours.get(name)}")
    print(dict(counts))
    return 0 if is_same and is_done else 1


if __name__ == "__main__":
    sys.exit(main())
