"""Puts a commit of a real history to a gate: `zvic check` with one of its profiles, or griffe."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from releases import GIT_ENV, PROJECT, git

PROFILES = ["strict", "practical", "recommended"]


@dataclass
class Verdict:
    exit_code: int
    # As in zvic's JSON, whether they block or not.
    breaks: list[dict[str, Any]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--zvic", type=os.path.abspath, default=PROJECT / "target/release/zvic")
    parser.add_argument("--gate", action="append", choices=[*PROFILES, "griffe"], help="or all")
    parser.add_argument("-v", "--verbose", action="store_true")
    parser.add_argument("clones", nargs="+", type=Path, metavar="CLONE")


def has_commit(clone: Path, commit: str) -> bool:
    probe = ["git", "-C", str(clone), "cat-file", "-e", commit]
    return subprocess.run(probe, stderr=subprocess.DEVNULL).returncode == 0


@contextmanager
def scratch_copy(clone: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as scratch:
        source = str(clone.resolve())
        git(Path(scratch), "clone", "--quiet", "--shared", "--no-checkout", source, ".")
        yield Path(scratch)


def stage(clone: Path, commit: str) -> None:
    """On its first parent, so that a merge counts as one commit."""
    git(clone, "update-ref", "--no-deref", "HEAD", f"{commit}^")
    git(clone, "read-tree", commit)


def zvic_check(zvic: str, clone: Path, profile: str, *arguments: str) -> Verdict:
    command = [zvic, "check", "--profile", profile, "--format", "json", *arguments]
    run = subprocess.run(command, cwd=clone, env=GIT_ENV, capture_output=True, text=True)
    changes = json.loads(run.stdout)["changes"] if run.stdout else []
    return Verdict(run.returncode, [one for one in changes if one["level"] == "breaking"])


def griffe_check(clone: Path, commit: str, package: Path) -> Verdict:
    """Against the parent. By default it takes the last tag, and repeats a break until the next."""
    command = [sys.executable, "-m", "griffe", "check", package.name, "--no-inspection"]
    command += ["--search", str(package.parent), "--against", f"{commit}^", "--base-ref", commit]

    # It checks both sides out, and needs only their Python.
    (clone / ".git/info/sparse-checkout").write_text("*.py\n*.pyi\n")
    sparse = GIT_ENV | {"GIT_CONFIG_PARAMETERS": "'core.sparseCheckout=true'"}
    run = subprocess.run(command, cwd=clone, env=sparse, capture_output=True, text=True)
    has_crashed = "Traceback (most recent call last)" in run.stderr
    return Verdict(2 if has_crashed else run.returncode, [])
