#!/usr/bin/env python3
"""Print the table of the Python versions in which the standard library gained and lost names.

    scripts/stdlib_versions.py python3.7 ... python3.13 > src/resolve/known/versions.tsv

It needs every CPython from 3.7 up to some version, and takes later ones from typeshed
(`pip install typeshed-client`). Each row is a dotted name, the minor version that added it, and
the one that removed it, if any. `NAME[]` stands for subscripting a class. Every top-level module
has a row. Any other name has a version only where that is not its module's too.
"""

import importlib
import json
import re
import subprocess
import sys

OLDEST, NEWEST = 7, 15

# Gone from typeshed, but not of the standard library, or perhaps still served by `__getattr__`.
MAY_STAY = ("typing_extensions", "collections.abc.ByteString")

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

# A name may be served by `__getattr__`, and so be missing from `dir`. Each that is there comes with
# whether its module offers it, rather than only using it.
FIND = """
import importlib, importlib.util, json, sys, warnings
warnings.simplefilter("ignore")
found = {}
for name in json.load(sys.stdin):
    owner, _, last = name.rpartition(".")
    try:
        module = importlib.import_module(owner) if owner else None
        if hasattr(module, last):
            is_own = getattr(getattr(module, last), "__module__", "").startswith(owner)
            found[name] = is_own or last in getattr(module, "__all__", [])
        elif importlib.util.find_spec(name):
            found[name] = True
    except Exception:
        continue
json.dump(found, sys.stdout)
"""

Library = dict[str, list[str] | None]


def from_cpython(program: str) -> tuple[int, Library]:
    minor, library = json.loads(subprocess.check_output([program, "-I", "-c", PROBE]))
    return minor, library


def from_typeshed(minor: int, *, only_exported: bool = True) -> set[str]:
    client = importlib.import_module("typeshed_client")
    context = client.get_search_context(version=(3, minor), platform="linux", search_path=[])
    names = set()
    for module, _ in client.get_all_stub_files(context):
        if not any(part.startswith("_") for part in module.split(".")):
            declared = client.get_stub_names(module, search_context=context) or {}
            names.add(module)
            kept = (name for name, it in declared.items() if it.is_exported or not only_exported)
            names |= {f"{module}.{name}" for name in kept if name[0] != "_"}
    return names


def removed_by_cpython(programs: dict[int, str], libraries: dict[int, Library]) -> dict[str, int]:
    """Give each name that the newest lacks with the version after the last that has it."""
    names = set(libraries[OLDEST])
    for library in libraries.values():
        names |= {f"{module}.{name}" for module, own in library.items() for name in own or []}
    names |= {name.replace(".abc.", ".") for name in names if name.startswith("collections.abc.")}
    newest = libraries[max(libraries)]
    names -= newest.keys() | {
        f"{module}.{name}" for module, own in newest.items() for name in own or []
    }
    asked = json.dumps(
        sorted(name for name in names if not re.search(r"^_|^xx|\[|\.tests?\b", name))
    )

    last: dict[str, int] = {}
    offered: set[str] = set()
    for minor, program in sorted(programs.items()):
        found = json.loads(
            subprocess.check_output([program, "-I", "-S", "-c", FIND], input=asked.encode())
        )
        last |= dict.fromkeys(found, minor)
        offered |= {name for name, is_offered in found.items() if is_offered}
    return {name: last[name] + 1 for name in offered if last[name] < max(programs)}


def owners_of(dotted: str) -> list[str]:
    parts = dotted.split(".")
    return [".".join(parts[:count]) for count in range(1, len(parts))]


def main() -> None:
    probed = {program: from_cpython(program) for program in sys.argv[1:]}
    libraries = dict(probed.values())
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
    removed = removed_by_cpython({minor: own for own, (minor, _) in probed.items()}, libraries)

    earlier = from_typeshed(max(libraries))
    for minor in range(max(libraries) + 1, NEWEST + 1):
        declared = from_typeshed(minor)
        for name in declared - earlier:
            since.setdefault(name, minor)
            removed.pop(name, None)
        for name in earlier - from_typeshed(minor, only_exported=False):
            if not name.startswith(MAY_STAY):
                removed.setdefault(name, minor)
        earlier = declared

    for name in sorted(since.keys() | removed.keys()):
        # Before it was a class, it may have been an alias that took a subscript too.
        if name.endswith("[]") and name.startswith("typing."):
            continue
        owner = name.removesuffix("[]") if name.endswith("[]") else name.rpartition(".")[0]
        came, went = since.get(name, OLDEST), removed.get(name)
        is_newer = not owner or came > since.get(owner, came)
        goes_alone = went is not None and went not in map(removed.get, owners_of(name))
        if goes_alone:
            print(name, came if is_newer else "", went, sep="\t")
        elif is_newer:
            print(name, came, sep="\t")


if __name__ == "__main__":
    main()
