#!/usr/bin/env python3
"""Install the committed zvic in each supported way, and use it on click outside the checkout.

    scripts/check_install.py [wheel] [sdist] [git] [pre-commit] [cargo]

Each way builds an optimized binary. Set CARGO_TARGET_DIR to let them share the work.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import build_wheel
import releases
from releases import PROJECT, git

CONFIG = """\
repos:
  - repo: {url}
    rev: {revision}
    hooks:
      - id: zvic-check
      - id: zvic-release
"""


def expect(code: int, text: str, folder: Path, *command: str | Path) -> None:
    environment = releases.GIT_ENV | {"PRE_COMMIT_HOME": str(folder.parent / "pre-commit")}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    output = done.stdout + done.stderr
    if done.returncode != code or text not in output:
        sys.exit(f"{command} gave {done.returncode}, not {code} with {text!r}:\n{output}")


def environment_with(scratch: Path, *requirements: str | Path) -> Path:
    folder = Path(tempfile.mkdtemp(dir=scratch))
    expect(0, "", scratch, sys.executable, "-m", "venv", folder)
    expect(0, "", scratch, folder / "bin/pip", "install", *requirements)
    return folder / "bin"


def real_project(scratch: Path) -> Path:
    project = releases.repository(scratch / "click", "click", ["8.1.7", "8.2.0"])
    git(project, "init", "--quiet", "--bare", str(scratch / "remote"))
    git(project, "remote", "add", "origin", str(scratch / "remote"))
    git(project, "push", "--quiet", "origin", "HEAD", "--tags")
    return project


def try_hooks(project: Path) -> None:
    (project / "notes.txt").write_text("no Python here\n")
    git(project, "add", "--all")
    expect(0, "", project, "git", "commit", "--message", "harmless")
    git(project, "rm", "--quiet", "click/testing.py")
    expect(1, "click.testing", project, "git", "commit", "--message", "break")
    git(project, "commit", "--quiet", "--no-verify", "--message", "break")
    git(project, "tag", "v8.2.1")
    git(project, "tag", "v9.0.0")
    expect(1, "8.2.1 is refused", project, "git", "push", "origin", "v8.2.1")
    expect(0, "", project, "git", "push", "origin", "v9.0.0")


def try_binary(zvic: Path, scratch: Path) -> None:
    project = real_project(scratch)
    expect(1, "new required parameter `ctx`", project, zvic, "diff", "HEAD~1")
    expect(0, 'profile = "recommended"', project, zvic, "init")
    try_hooks(project)


def try_package(scratch: Path, *requirement: str | Path) -> None:
    programs = environment_with(scratch, *requirement)
    try_binary(programs / "zvic", scratch)
    python = programs / "python"
    expect(1, "click.testing", scratch / "click", python, "-m", "zvic", "diff", "v8.2.0")


def wheel(scratch: Path) -> None:
    build_wheel.build(scratch / "dist")
    try_package(scratch, "--no-index", next(scratch.glob("dist/*manylinux2014*.whl")))


def sdist(scratch: Path) -> None:
    maturin = environment_with(scratch, build_wheel.MATURIN) / "maturin"
    expect(0, "", PROJECT, maturin, "sdist", "--out", scratch / "dist")
    try_package(scratch, next(scratch.glob("dist/*.tar.gz")))


def from_git(scratch: Path) -> None:
    try_package(scratch, f"git+{PROJECT.as_uri()}")


def cargo(scratch: Path) -> None:
    source = ["--locked", "--git", PROJECT.as_uri()]
    expect(0, "", scratch, "cargo", "install", *source, "--root", scratch / "cargo")
    try_binary(scratch / "cargo/bin/zvic", scratch)


def pre_commit(scratch: Path) -> None:
    program, project = environment_with(scratch, "pre-commit") / "pre-commit", real_project(scratch)
    config = CONFIG.format(url=PROJECT.as_uri(), revision=git(PROJECT, "rev-parse", "HEAD").strip())
    (project / ".pre-commit-config.yaml").write_text(config)
    expect(0, "", project, program, "install", "-t", "pre-commit", "-t", "pre-push")
    try_hooks(project)


def main() -> None:
    ways = {
        "wheel": wheel,
        "sdist": sdist,
        "git": from_git,
        "pre-commit": pre_commit,
        "cargo": cargo,
    }
    for name in sys.argv[1:] or ways:
        if name not in ways:
            sys.exit(__doc__)
        with tempfile.TemporaryDirectory() as scratch:
            (Path(scratch) / "work").mkdir()
            ways[name](Path(scratch) / "work")
        print(f"{name}: passed", flush=True)


if __name__ == "__main__":
    main()
