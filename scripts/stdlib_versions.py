#!/usr/bin/env python3
"""Print the table of the Python versions in which the standard library gained its names.

    scripts/stdlib_versions.py python3.7 ... python3.13 > src/resolve/known/versions.tsv

It needs every CPython from 3.7 up to some version, and takes later ones from typeshed
(`pip install typeshed-client`). Each row is a dotted name and the minor version that added it.
`NAME[]` stands for subscripting a class. Every top-level module has a row; any other name has one
only if it is newer than its module.
"""

import importlib
import json
import subprocess
import sys

OLDEST, NEWEST = 7, 15

# It has to run on 3.7. A module that this build cannot import is null.
PROBE = """
import importlib, json, pkgutil, sys, sysconfig, warnings
warnings.simplefilter("ignore")
paths = [sysconfig.get_path("stdlib"), sysconfig.get_config_var("DESTSHARED")]
pending = [m.name for m in pkgutil.iter_modules(paths)] + list(sys.builtin_module_names)
pending += list(getattr(sys, "stdlib_module_names", [])) + ["os.path"]
unread = {"antigravity", "this", "idlelib", "test", "turtledemo", "lib2to3", "encodings"}
found = {}
for name in pending:
    is_private = name != "__future__" and any(p.startswith("_") for p in name.split("."))
    if name in found or (is_private and "." in name):
        continue
    found[name] = None
    if name in unread or is_private:
        continue
    try:
        module = importlib.import_module(name)
    except Exception:
        continue
    pending += [m.name for m in pkgutil.iter_modules(getattr(module, "__path__", []), name + ".")]
    names = {n for n in dir(module) + list(getattr(module, "__all__", [])) if n[0] != "_"}
    for attribute in sorted(names):
        value = getattr(module, attribute, None)
        is_generic = hasattr(type(value), "__getitem__") or hasattr(value, "__class_getitem__")
        if isinstance(value, type) and (is_generic or value is type and sys.version_info >= (3, 9)):
            names.add(attribute + "[]")
    found[name] = sorted(names)
json.dump([sys.version_info[1], found], sys.stdout)
"""

Library = dict[str, list[str] | None]


def from_cpython(program: str) -> tuple[int, Library]:
    minor, library = json.loads(subprocess.check_output([program, "-I", "-c", PROBE]))
    return minor, library


def from_typeshed(minor: int) -> set[str]:
    client = importlib.import_module("typeshed_client")
    context = client.get_search_context(version=(3, minor), platform="linux", search_path=[])
    names = set()
    for module, _ in client.get_all_stub_files(context):
        if not any(part.startswith("_") for part in module.split(".")):
            declared = client.get_stub_names(module, search_context=context) or {}
            names.add(module)
            names |= {
                f"{module}.{n}" for n, it in declared.items() if it.is_exported and n[0] != "_"
            }
    return names


def main() -> None:
    libraries = dict(map(from_cpython, sys.argv[1:]))
    if sorted(libraries) != list(range(OLDEST, OLDEST + max(len(libraries), 1))):
        sys.exit(__doc__)
    since: dict[str, int] = {}
    for minor, library in sorted(libraries.items()):
        for module, names in library.items():
            is_first_read = not any(libraries[m].get(module) for m in range(OLDEST, minor))
            # What a build lacks, such as another platform's module, shows late and is not new.
            is_lacking = names is None and "." not in module
            born = since.setdefault(module, OLDEST if is_lacking else minor)
            for name in names or []:
                since.setdefault(f"{module}.{name}", born if is_first_read else minor)
    earlier = from_typeshed(max(libraries))
    for minor in range(max(libraries) + 1, NEWEST + 1):
        declared = from_typeshed(minor)
        for name in declared - earlier:
            since.setdefault(name, minor)
        earlier = declared
    for name, minor in sorted(since.items()):
        # Before it was a class, it may have been an alias that took a subscript too.
        if name.endswith("[]") and name.startswith("typing."):
            continue
        owner = name.removesuffix("[]") if name.endswith("[]") else name.rpartition(".")[0]
        if not owner or minor > since.get(owner, minor):
            print(name, minor, sep="\t")


if __name__ == "__main__":
    main()
