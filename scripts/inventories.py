#!/usr/bin/env python3
"""Hold what zvic takes to be documented against the objects.inv that the docs really build.

For each project, the sdist is installed under DIR with Sphinx or mkdocstrings, and its docs are
built, without the themes and plugins that add no object. Both lists are compared within the names
that zvic takes to be public.
"""

import argparse
import json
import os
import subprocess
import sys
import tarfile
import zlib
from pathlib import Path

from releases import PROJECT, commit_all, git, pip

PROJECTS = """anyio==4.6.2.post1 cattrs==24.1.2 click==8.1.7 tomlkit==0.13.2 packaging==24.2
structlog==24.4.0 urllib3==2.2.3 werkzeug==3.1.3 dirty-equals==0.8.0 inline-snapshot==0.14.0"""
TOOLS = ["pallets-sphinx-themes==2.3.0", "pymdown-extensions==10.12", "markdown==3.7"]
TOOLS += ["sphinx==8.1.3", "myst-parser==4.0.0", "mkdocs==1.6.1", "mkdocs-autorefs==1.2.0"]
TOOLS += ["mkdocstrings==0.27.0", "mkdocstrings-python==1.12.2", "griffe==1.5.1"]

# Added to conf.py. Nothing is fetched.
PLAIN_SPHINX = """
extensions = [name for name in extensions if name.startswith(("sphinx.", "myst_"))]
html_theme, html_theme_options, html_sidebars, intersphinx_mapping = "alabaster", {}, {}, {}
templates_path, html_context = [], {}
"""

# Keeps the one plugin.
PLAIN_MKDOCS = """
import yaml
yaml.add_multi_constructor("", lambda *_: None, Loader=yaml.SafeLoader)
plugins = yaml.safe_load(open("mkdocs.yml"))["plugins"]
kept = [p for p in plugins if p == "mkdocstrings" or isinstance(p, dict) and "mkdocstrings" in p]
for plugin in (p["mkdocstrings"] for p in kept if isinstance(p, dict)):
    plugin.pop("watch", None)
    for key in ("import", "inventories"):
        plugin.get("handlers", {}).get("python", {}).pop(key, None)
json.dump({"site_name": "docs", "plugins": kept}, open("plain.yml", "w"))
"""

# Reads dotted paths, and gives each a key that is the same for every path to one thing.
IDENTIFY = """
import inspect, pkgutil, warnings
warnings.simplefilter("ignore")
def key(path):
    place, _, name = path.rpartition(".")
    try:
        owner = pkgutil.resolve_name(place)
    except Exception:
        return path
    if inspect.isclass(owner):
        has_it = lambda base: name in vars(base) or name in inspect.get_annotations(base)
        return f"{id(next(filter(has_it, owner.__mro__), owner))}.{name}"
    value = getattr(owner, name, None)
    return str(id(value)) if callable(value) else path
json.dump({path: key(path) for path in json.load(sys.stdin)}, sys.stdout)
"""


def python(source: Path, *arguments: str, given: str = "") -> str:
    paths = [source.parent / "site", source.parent.parent / "tools"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, paths))}
    command = [sys.executable, "-P", *arguments]
    run = subprocess.run(
        command,
        cwd=source,
        env=environment,
        input=given,
        text=True,
        stdout=subprocess.PIPE,
        check=True,
    )
    return run.stdout


def prepare(requirement: str, folder: Path) -> Path:
    source = folder / "source"
    if not source.exists():
        name = requirement.split("==")[0]
        pip("download", "--no-deps", f"--no-binary={name}", "-d", folder, requirement)
        pip("install", "--only-binary=:all:", "--target", folder / "site", requirement)
        with tarfile.open(next(folder.glob("*.tar.gz"))) as sdist:
            sdist.extractall(folder, filter="data")
            (folder / sdist.getnames()[0].split("/")[0]).rename(source)
        git(source, "init", "--quiet")
        commit_all(source, "0")
    return source


def inventory(source: Path) -> set[str]:
    built = source.parent / "html/objects.inv"
    if not built.exists() and (source / "mkdocs.yml").exists():
        python(source, "-c", "import json" + PLAIN_MKDOCS)
        python(source, "-m", "mkdocs", "build", "-q", "-f", "plain.yml", "-d", str(built.parent))
    elif not built.exists():
        settings = next(source.glob("docs/**/conf.py"))
        text = git(source, "show", f"HEAD:{settings.relative_to(source)}")
        settings.write_text(text + PLAIN_SPHINX)
        python(source, "-m", "sphinx", "-Q", str(settings.parent), str(built.parent))
    rows = zlib.decompress(built.read_bytes().split(b"\n", 4)[4]).decode().splitlines()
    return {row.split()[0] for row in rows if " py:" in row and " py:module " not in row}


def listed(zvic: str, source: Path, *flags: str) -> set[str]:
    printed = subprocess.check_output([zvic, "api", "HEAD", "--format", "json", *flags], cwd=source)
    symbols = json.loads(printed)["symbols"]
    names = {entry["symbol"] for entry in symbols if not entry["text"].startswith("module ")}
    # zvic counts special methods with their class, as it does the constructor.
    return {name for name in names if "(" not in name and not name.endswith("__")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zvic", type=os.path.abspath, default=PROJECT / "target/release/zvic")
    parser.add_argument("--work", type=Path, required=True, metavar="DIR")
    parser.add_argument("-v", "--verbose", action="store_true", help="print each difference")
    parser.add_argument("projects", nargs="*", default=PROJECTS.split(), metavar="NAME==VERSION")
    arguments = parser.parse_args()
    work, totals = arguments.work.resolve(), [0, 0, 0, 0]
    if not (work / "tools").exists():
        pip("install", "--target", work / "tools", *TOOLS)
    for requirement in arguments.projects:
        source = prepare(requirement, work / requirement)
        public = listed(arguments.zvic, source)
        promised = listed(arguments.zvic, source, "--promised", "documented")
        built = inventory(source)
        given = json.dumps(sorted(public | built))
        keys = json.loads(python(source, "-c", "import json, sys" + IDENTIFY, given=given))
        names = {keys[name]: name for name in sorted(public, key=len, reverse=True)}
        shown, taken = ({keys[name] for name in side} & names.keys() for side in (built, promised))
        counts = [len(names), len(shown), len(shown & taken), len(taken - shown)]
        totals = [total + count for total, count in zip(totals, counts, strict=True)]
        print(requirement, describe(counts), flush=True)
        if arguments.verbose:
            print("  missed:", *sorted(names[key] for key in shown - taken))
            print("  besides:", *sorted(names[key] for key in taken - shown))
    print("all", describe(totals))


def describe(counts: list[int]) -> str:
    return "{} public, {} in the inventory, {} of them promised, and {} besides".format(*counts)


if __name__ == "__main__":
    main()
