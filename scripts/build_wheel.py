#!/usr/bin/env python3
"""Build the wheel for this system, and on Linux the sdist too.

    scripts/build_wheel.py [--out dist]

It needs Rust. On Linux, zig links against glibc 2.17, which makes it a manylinux2014 wheel.
"""

import argparse
import os
import subprocess
import sys
import venv
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
MATURIN = "maturin==1.16.0"
ZIG = "ziglang==0.17.1"


def build(out: Path) -> None:
    tools, is_linux = PROJECT / "target/wheel-tools", sys.platform == "linux"
    venv.create(tools, with_pip=True)
    programs = tools / ("Scripts" if sys.platform == "win32" else "bin")
    # maturin looks for zig in the first Python on the PATH.
    environment = os.environ | {"PATH": f"{programs}{os.pathsep}{os.environ['PATH']}"}

    def run(module: str, *arguments: str | Path) -> None:
        command = [programs / "python", "-m", module, *arguments]
        subprocess.run(command, cwd=PROJECT, env=environment, check=True)

    run("pip", "install", "--quiet", MATURIN, *[ZIG] * is_linux)
    portable = ["--zig", "--compatibility", "manylinux2014"] * is_linux
    run("maturin", "build", "--release", "--out", out, *portable)
    if is_linux:
        run("maturin", "sdist", "--out", out)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=PROJECT / "dist")
    build(parser.parse_args().out.resolve())
