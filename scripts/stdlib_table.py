#!/usr/bin/env python3
"""Print the table of standard-library facts that zvic embeds.

    python3.13 scripts/stdlib_table.py > src/resolve/known/stdlib.tsv

Rows are sorted, so that zvic can search the table without loading it:

    NAME  module    exported names
    NAME  alias     canonical class name
    NAME  function  parameters
    NAME  class     ancestors  abstract bases that it satisfies  members

A member is NAME:KIND[:PARAMETERS]. KIND is m (method), c (class method), s (static method),
p (property), v (value) or n (set to None), in upper case when the member is abstract.
Parameters are separated by commas, and an optional one ends in "=".
"""

import collections.abc
import contextlib
import dis
import importlib
import inspect
import io
import numbers
import os
import pkgutil
import sys
import types
import typing
import warnings
from collections.abc import Iterator

SKIPPED = {"antigravity", "this", "idlelib", "test", "turtledemo", "turtle", "pydoc_data"}
SKIPPED |= {"encodings", "ensurepip", "lib2to3", "tkinter", "curses"}
# A class with several public names and none of its own takes the first one found.
FIRST = ["builtins", "collections.abc", "collections", "contextlib", "re", "types", "io"]
BOOKKEEPING = {"__dict__", "__doc__", "__module__", "__weakref__", "__slots__", "__annotations__"}
BOOKKEEPING |= {"__abstractmethods__", "__firstlineno__", "__static_attributes__"}


def modules() -> Iterator[tuple[str, types.ModuleType]]:
    pending = FIRST + sorted(sys.stdlib_module_names - SKIPPED - set(FIRST)) + ["os.path"]
    while pending:
        name = pending.pop(0)
        if any(part.startswith("_") for part in name.split(".")):
            continue
        try:
            module = importlib.import_module(name)
        except ImportError:
            continue
        yield name, module
        for found in pkgutil.iter_modules(getattr(module, "__path__", []), name + "."):
            if found.name not in FIRST:
                pending.append(found.name)


def parameters(function: object) -> str | None:
    if not callable(function):
        return None
    try:
        found = list(inspect.signature(function).parameters.values())
    except (AttributeError, TypeError, ValueError):
        return None
    bare = [
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else 0) for p in found
    ]
    return str(inspect.Signature(bare))[1:-1].replace("=0", "=").replace(" ", "")


def member(name: str, value: object) -> str:
    function: object = None
    if value is None and name.startswith("__"):
        kind = "n"
    elif isinstance(value, classmethod):
        kind, function = "c", value.__func__
    elif isinstance(value, types.ClassMethodDescriptorType):
        kind, function = "c", value
    elif isinstance(value, staticmethod):
        kind, function = "s", value.__func__
    elif inspect.isdatadescriptor(value):
        kind = "p"
    elif inspect.isroutine(value):
        kind, function = "m", value
    else:
        kind = "v"
    if getattr(value, "__isabstractmethod__", False) is True:
        kind = kind.upper()
    signature = parameters(function)
    return f"{name}:{kind}" + ("" if signature is None else f":{signature}")


def members(cls: type) -> list[str]:
    own = vars(cls)
    found = {
        name: member(name, value)
        for name, value in own.items()
        if name not in BOOKKEEPING and (name.endswith("__") or not name.startswith("_"))
    }
    code = getattr(own.get("__init__"), "__code__", None)
    if code is not None:
        for instruction in dis.get_instructions(code):
            if instruction.opname == "STORE_ATTR" and not instruction.argval.startswith("_"):
                found.setdefault(instruction.argval, f"{instruction.argval}:v")
    return sorted(found.values())


def abstract_bases() -> list[type]:
    spaces = [vars(collections.abc), vars(numbers), vars(io)]
    found = [
        v for space in spaces for k, v in space.items() if inspect.isabstract(v) or "IOBase" in k
    ]
    found += [v for k, v in vars(typing).items() if k.startswith("Supports")]
    found += [numbers.Number, os.PathLike]
    return [*found, contextlib.AbstractContextManager, contextlib.AbstractAsyncContextManager]


def rows() -> dict[str, list[str]]:
    table: dict[str, list[str]] = {}
    paths: dict[type, list[str]] = {}
    for module_name, module in list(modules()):
        names = {*dir(module), *getattr(module, "__all__", [])}
        public = sorted(name for name in names if not name.startswith("_"))
        exported = getattr(module, "__all__", public)
        table[module_name] = ["module", " ".join(sorted(exported))]
        for name in public:
            value = getattr(module, name, None)
            if module is typing and isinstance(typing.get_origin(value), type):
                value = typing.get_origin(value)
            if isinstance(value, type):
                if name in exported or value.__module__.lstrip("_") == module_name:
                    paths.setdefault(value, []).append(f"{module_name}.{name}")
            elif name in exported and (signature := parameters(value)) is not None:
                table.setdefault(f"{module_name}.{name}", ["function", signature])

    def canonical(cls: type) -> str:
        own = f"{cls.__module__}.{cls.__qualname__}"
        return own if own in paths.get(cls, [own]) else paths[cls][0]

    bases = abstract_bases()
    for cls, spellings in paths.items():
        for path in spellings:
            table[path] = ["alias", canonical(cls)]
    for cls in sorted({base for named in paths for base in named.__mro__}, key=canonical):
        satisfied = {canonical(b) for b in bases if b not in cls.__mro__ and issubclass(cls, b)}
        ancestors = " ".join(canonical(ancestor) for ancestor in cls.__mro__[1:])
        table[canonical(cls)] = [
            "class",
            ancestors,
            " ".join(sorted(satisfied)),
            " ".join(members(cls)),
        ]
    return table


def main() -> None:
    warnings.simplefilter("ignore")
    for name, columns in sorted(rows().items()):
        print(name, *columns, sep="\t")


if __name__ == "__main__":
    main()
