#!/usr/bin/env python3
"""Hold the modules and the version that zvic finds against wheels that the backends built.

    scripts/shipped.py --work DIR small [--record] [NAME...]   the projects in fixtures/projects.txt
    scripts/shipped.py --work DIR real [NAME==VERSION...]      sdists and wheels from PyPI

`--record` writes each wheel's contents into the fixture, where `cargo test` reads them.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import releases
from releases import PROJECT, git

FIXTURE = PROJECT / "fixtures/projects.txt"
BACKENDS = """build setuptools>=80 setuptools-scm hatchling hatch-vcs flit_core poetry-core
    pdm-backend uv_build maturin scikit-build-core meson-python ninja"""
REAL = """attrs==25.3.0 boost-histogram==1.5.1 build==1.2.2 celery==5.5.3 contourpy==1.3.2
    fastapi==0.115.12 huggingface-hub==0.32.0 lxml==5.4.0 networkx==3.4.2
    opentelemetry-sdk==1.33.0 pillow==11.2.1 pydantic-core==2.33.2 pytest==8.3.5 pyyaml==6.0.2
    rich==14.0.0 scikit-image==0.25.2 sqlalchemy==2.0.41 sympy==1.14.0 tornado==6.5.1"""
# Every small project is tagged with this, so a wheel that has it took its version from git.
TAG = "9.9.9"
TEST = re.compile(r"(^|\.)(tests|test_\w*|conftest)(\.|$)|^tornado\.test\b")


@dataclass
class Contents:
    version: str
    modules: set[str]


def in_wheel(path: Path) -> Contents:
    """The public modules that are written in Python, with the packages that hold them."""
    modules = set()
    with zipfile.ZipFile(path) as wheel:
        for name in wheel.namelist():
            if name.endswith((".py", ".pyi")):
                stem = name.replace("-stubs/", "/").rsplit(".", 1)[0].removesuffix("/__init__")
                parts = stem.split("/")
                if all(part.isidentifier() for part in parts):
                    modules |= {".".join(parts[: end + 1]) for end in range(len(parts))}
    public = {name for name in modules if "._" not in f".{name}" and not TEST.search(name)}
    return Contents(path.name.split("-")[1], public)


def found_by(zvic: Path, repository: Path) -> Contents:
    done = subprocess.run([zvic, "api", "-vv"], cwd=repository, capture_output=True, text=True)
    listed = re.findall(r": public module (\S+) \((.+)\)", done.stderr)
    modules = {name for name, path in listed if not path.endswith(".pyx")}
    declared = re.search(r"version: (\d\S*)", done.stderr)
    return Contents(declared[1] if declared else "tags", modules)


def commit(repository: Path) -> None:
    git(repository, "init", "--quiet")
    releases.commit_all(repository, TAG)


def write_project(text: str, folder: Path) -> None:
    for section in re.split(r"^--- ", text, flags=re.MULTILINE)[1:]:
        header, _, body = section.partition("\n")
        files = dict.fromkeys(body.split(), "") if header == "(modules)" else {header: body}
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(content)


def report(name: str, built: Contents, found: Contents) -> bool:
    faults = [f"missed {module}" for module in sorted(built.modules - found.modules)]
    faults += [f"added {module}" for module in sorted(found.modules - built.modules)]
    if built.version != found.version:
        faults.append(f"version {found.version}, not {built.version}")
    agreed = f"{len(built.modules)} modules, version {built.version}"
    print(f"{name}: {'; '.join(faults) or agreed}", flush=True)
    return not faults


def small(zvic: Path, work: Path, names: list[str], record: bool) -> Iterator[bool]:
    tools = work / "backends/bin"
    if not tools.exists():
        subprocess.run([sys.executable, "-m", "venv", tools.parent], check=True)
        subprocess.run([tools / "pip", "install", "--quiet", *BACKENDS.split()], check=True)
    environment = releases.GIT_ENV | {"PATH": f"{tools}{os.pathsep}{os.environ['PATH']}"}
    projects = re.split(r"^=== ", FIXTURE.read_text(), flags=re.MULTILINE)[1:]
    for position, project in enumerate(projects):
        name, text = project.split("\n", 1)[0], project.split("--- (wheel)")[0].rstrip() + "\n"
        if names and name not in names:
            continue
        with tempfile.TemporaryDirectory() as scratch:
            folder, dist = Path(scratch, "project"), Path(scratch, "dist")
            write_project(text, folder)
            commit(folder)
            found = found_by(zvic, folder)
            if "setuptools" in text and "scm" not in text:
                # Merely by being installed, setuptools-scm would add every tracked file.
                shutil.rmtree(folder / ".git")
            build = [str(tools / "python"), "-m", "build", "-wnx", "-o", str(dist), str(folder)]
            done = subprocess.run(build, env=environment, capture_output=True, text=True)
            if done.returncode:
                sys.exit(f"{name} does not build:\n{done.stdout}{done.stderr}")
            built = in_wheel(next(dist.glob("*.whl")))
        built.version = built.version.replace(TAG, "tags")
        listed = " ".join(sorted(built.modules))
        projects[position] = f"{text}--- (wheel)\n{built.version} {listed}\n\n"
        yield report(name, built, found)
    if record:
        FIXTURE.write_text("".join(f"=== {project}" for project in projects).rstrip() + "\n")


def download(requirement: str, into: Path) -> None:
    """Fetch the wheel and the sdist. pip would build an sdist's metadata, so it only finds it."""
    releases.pip("download", "--no-deps", "--only-binary=:all:", "--dest", into, requirement)
    code = (
        "import sys; from pathlib import Path\n"
        "from pip._internal.commands import create_command\n"
        "from pip._vendor.packaging.requirements import Requirement\n"
        "command, wanted = create_command('download'), Requirement(sys.argv[1])\n"
        "options, _ = command.parse_args(['--no-binary=:all:'])\n"
        "with command.main_context():\n"
        "    session = command.get_default_session(options)\n"
        "    finder = command._build_package_finder(options, session)\n"
        "    link = finder.find_best_candidate(wanted.name, wanted.specifier).best_candidate.link\n"
        "    Path(sys.argv[2], 'sdist.tar.gz').write_bytes(session.get(link.url).content)\n"
    )
    subprocess.run([sys.executable, "-c", code, requirement, into], check=True)


def real(zvic: Path, work: Path, requirements: list[str]) -> Iterator[bool]:
    for requirement in requirements or REAL.split():
        folder = work / "published" / requirement
        if not (folder / "sdist.tar.gz").exists():
            download(requirement, folder)
        shutil.rmtree(folder / "source", ignore_errors=True)
        with tarfile.open(folder / "sdist.tar.gz") as sdist:
            sdist.extractall(folder / "source", filter="data")
        (source,) = (folder / "source").iterdir()
        commit(source)
        built, found = in_wheel(next(folder.glob("*.whl"))), found_by(zvic, source)
        settings = "".join(path.read_text() for path in source.glob("pyproject.toml"))
        if re.search(r"setuptools.scm|hatch-vcs", settings):
            built.version = "tags"
        yield report(requirement, built, found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--zvic", type=Path, default=PROJECT / "target/release/zvic")
    parser.add_argument("--record", action="store_true")
    parser.add_argument("kind", choices=["small", "real"])
    parser.add_argument("names", nargs="*")
    options = parser.parse_intermixed_args()
    zvic, work = options.zvic.resolve(), options.work.resolve()
    if options.kind == "small":
        results = list(small(zvic, work, options.names, options.record))
    else:
        results = list(real(zvic, work, options.names))
    print(f"{results.count(True)} agree, {results.count(False)} differ")
    sys.exit(not results or not all(results))


if __name__ == "__main__":
    main()
