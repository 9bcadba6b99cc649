#!/usr/bin/env python3
"""Set zvic up under each real hook manager, as its advice says, and commit and push through it.

    scripts/hook_managers.py --work DIR

It needs npm, for husky.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import releases
from releases import PROJECT

FRAMEWORK = """\
default_install_hook_types: [pre-commit, pre-push]
repos:
  - repo: local
    hooks:
      - {{id: one, name: one, entry: "{entry}", language: system, pass_filenames: false}}
"""


class Repository:
    def __init__(self, scratch: Path, tools: Path, zvic: Path) -> None:
        self.root, self.tools, self.zvic = scratch / "shop", tools, zvic
        self.environment = releases.GIT_ENV | {
            "PATH": os.pathsep.join([str(tools / "bin"), os.environ["PATH"]]),
            "GIT_CONFIG_GLOBAL": str(scratch / "gitconfig"),
            "PRE_COMMIT_HOME": str(scratch / "cache"),
            "PREK_HOME": str(scratch / "cache"),
        }
        self.write("shop/__init__.py", "def f(a): ...\n")
        self.write("shop/more.py", "")
        self.run("git init -qb main && git add -A && git commit -qm one && git tag v1.0.0")
        self.run("git init -q --bare ../remote && git remote add origin ../remote")
        self.run("git push -qu origin main v1.0.0")

    def write(self, name: str, text: str) -> None:
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text)

    def run(self, command: str, *, passes: bool = True, says: str = "") -> str:
        done = subprocess.run(
            command, shell=True, cwd=self.root, env=self.environment, capture_output=True, text=True
        )
        output = done.stdout + done.stderr
        if (done.returncode == 0) != passes or says not in output:
            sys.exit(f"`{command}` gave {done.returncode}:\n{output}")
        return output

    def advice(self) -> str:
        lines = self.run(f"{self.zvic} hook install", passes=False).splitlines(keepends=True)
        return "".join(line[4:] for line in lines if line.startswith("    "))

    def try_the_gates(self) -> None:
        self.run(f"{self.zvic} hook install")
        self.run("echo text >README && git add -A && git commit -m harmless && git push")
        self.run("git rm -q shop/more.py && git commit -m delete", passes=False, says="M5")
        self.run("git commit --no-verify -m delete && git push")
        self.run("git tag v1.0.1 && git push origin v1.0.1", passes=False, says="1.0.1 is refused")
        self.run("git tag v2.0.0 && git push origin v2.0.0")


def husky(repository: Repository) -> None:
    repository.run(str(repository.tools / "node_modules/.bin/husky"))
    repository.write(".husky/pre-commit", "echo theirs\n")
    repository.write(".husky/pre-commit", repository.advice() + "echo theirs\n")


def lefthook(repository: Repository) -> None:
    theirs = "  commands:\n    theirs:\n      run: echo theirs\n"
    repository.write("lefthook.yml", f"pre-commit:\n{theirs}pre-push:\n{theirs}")
    repository.run("lefthook install")
    repository.write(
        "lefthook.yml", repository.advice().replace("  scripts:", theirs + "  scripts:")
    )


def lefthook_for_commits_only(repository: Repository) -> None:
    repository.write("lefthook.toml", '[pre-commit.commands.theirs]\nrun = "echo theirs"\n')
    repository.write("lefthook.toml", repository.advice())
    repository.run(repository.advice())


def framework(tool: str, zvic_first: bool) -> Callable[[Repository], None]:
    def set_up(repository: Repository) -> None:
        repository.write(".pre-commit-config.yaml", FRAMEWORK.format(entry="true"))
        if zvic_first:
            repository.run(f"{repository.zvic} hook install")
        repository.run(f"{tool} install")

    return set_up


def global_hooks_path(repository: Repository) -> None:
    repository.run(f"git config --global core.hooksPath {repository.root.parent / 'hooks'}")


def try_a_range(repository: Repository, tool: str) -> None:
    repository.write(".pre-commit-config.yaml", FRAMEWORK.format(entry=f"{repository.zvic} check"))
    repository.run("git add -A && git commit -qm settings && git switch -qc topic")
    repository.write("shop/__init__.py", "def f(a, b): ...\n")
    repository.run("git commit -qam break")
    repository.run(f"{tool} run --from-ref main --to-ref topic", passes=False, says="PK3")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--zvic", type=Path, default=PROJECT / "target/release/zvic")
    options = parser.parse_args()
    tools, zvic = options.work.resolve() / "managers", options.zvic.resolve()
    if not tools.exists():
        subprocess.run([sys.executable, "-m", "venv", tools], check=True)
        install: list[str | Path] = [tools / "bin/pip", "install", "--quiet"]
        subprocess.run([*install, "pre-commit", "prek", "lefthook"], check=True)
        subprocess.run(["npm", "install", "--silent", "--prefix", tools, "husky"], check=True)
    set_ups: dict[str, Callable[[Repository], None]] = {
        "husky": husky,
        "lefthook": lefthook,
        "lefthook, for commits only": lefthook_for_commits_only,
        "a global core.hooksPath": global_hooks_path,
    }
    for tool in ("pre-commit", "prek"):
        set_ups[f"{tool}, then zvic"] = framework(tool, zvic_first=False)
        set_ups[f"zvic, then {tool}"] = framework(tool, zvic_first=True)
        with tempfile.TemporaryDirectory() as scratch:
            try_a_range(Repository(Path(scratch), tools, zvic), tool)
        print(f"{tool} run --from-ref: works")
    for name, set_up in set_ups.items():
        with tempfile.TemporaryDirectory() as scratch:
            repository = Repository(Path(scratch), tools, zvic)
            set_up(repository)
            repository.try_the_gates()
            repository.run(f"{zvic} hook uninstall")
            repository.run("echo more >README && git commit -am after && git push")
        print(f"{name}: works")


if __name__ == "__main__":
    main()
