"""Builds git repositories from PyPI releases, for the scripts that measure zvic."""

import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
GIT_ENV = os.environ | {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
for role in ("AUTHOR", "COMMITTER"):
    GIT_ENV |= {f"GIT_{role}_NAME": "test", f"GIT_{role}_EMAIL": "test@example.com"}


def git(repository: Path, *arguments: str) -> str:
    return subprocess.check_output(["git", *arguments], cwd=repository, env=GIT_ENV, text=True)


def pip(*arguments: str | Path) -> None:
    quiet = ["--quiet", "--disable-pip-version-check"]
    environment = os.environ | {"PIP_ROOT_USER_ACTION": "ignore"}
    subprocess.run([sys.executable, "-m", "pip", *arguments, *quiet], env=environment, check=True)


def commit_all(repository: Path, version: str) -> None:
    git(repository, "add", "--all", "--force")
    git(repository, "commit", "--quiet", "--allow-empty", "--message", version)
    git(repository, "tag", f"v{version}")


def unpack(name: str, version: str, into: Path) -> None:
    """Unpack a release's wheel. Nothing in it is installed or run."""
    with tempfile.TemporaryDirectory() as download:
        only_this = ["--no-deps", "--only-binary=:all:", "--ignore-requires-python"]
        pip("download", *only_this, "--dest", download, f"{name}=={version}")
        with zipfile.ZipFile(next(Path(download).glob("*.whl"))) as wheel:
            wheel.extractall(into, [n for n in wheel.namelist() if ".dist-info/" not in n])


def repository(path: Path, name: str, versions: list[str]) -> Path:
    """Make one commit and one tag for each release, going on where an earlier run stopped."""
    path.mkdir(parents=True, exist_ok=True)
    git(path, "init", "--quiet")
    git(path, "config", "gc.auto", "0")
    missing = [version for version in versions if not git(path, "tag", "--list", f"v{version}")]
    for version in missing:
        git(path, "rm", "-r", "--quiet", "--force", "--ignore-unmatch", ".")
        unpack(name, version, path)
        commit_all(path, version)
    if missing:
        git(path, "gc", "--quiet")
    return path
