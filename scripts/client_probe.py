"""Runs one client with one release of its library, for clients.py. Reads its task as JSON."""

import ast
import collections.abc
import contextlib
import importlib
import inspect
import json
import pkgutil
import re
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]


class Recorder:
    """A pytest plugin that notes where the client's own code raises through a name or a call."""

    def __init__(self, package: str, library: str) -> None:
        self.library = library
        self.place = re.compile(rf".*?/((?:{package}/.*|{package})\.py)$")
        self.raised: dict[str, str] = {}
        self.lines: set[tuple[str, int]] = set()
        self.passed = 0

    def note(self, error: BaseException | None) -> None:
        if error is None:
            return
        self.note(error.__cause__ or error.__context__)
        # An optional dependency that is not installed says nothing of the library.
        if isinstance(error, ModuleNotFoundError) and self.library not in (error.name or ""):
            return
        frames = traceback.extract_tb(error.__traceback__)
        # These raise on behalf of the line that looks a name up.
        while frames and (frames[-1].name == "__getattr__" or "importlib" in frames[-1].filename):
            frames.pop()
        own = self.place.match(frames[-1].filename.rpartition("installed")[2]) if frames else None
        # zvic leaves the client's tests out, even if they ship.
        if (
            own
            and "/tests/" not in own[1]
            and isinstance(error, ImportError | AttributeError | TypeError)
        ):
            first = frames[-1].lineno or 0
            self.raised[f"{own[1]}:{first}"] = repr(error)
            self.lines.update((own[1], n) for n in range(first, (frames[-1].end_lineno or 0) + 1))

    def pytest_runtest_makereport(self, call: Any) -> None:
        self.passed += call.when == "call" and call.excinfo is None
        self.note(call.excinfo.value if call.excinfo else None)


def import_all(package: str) -> Iterator[BaseException]:
    """Import the public modules. The package itself decides which private ones it needs."""
    pending = [package]
    while pending:
        name = pending.pop()
        try:
            path = getattr(importlib.import_module(name), "__path__", [])
        except Exception as error:
            yield error
            continue
        found = pkgutil.iter_modules(path, f"{name}.")
        pending += [module.name for module in found if "._" not in module.name]


def classes_of(library: str) -> set[type]:
    modules = [module for key, module in sys.modules.items() if key.split(".")[0] == library]
    values = (value for module in modules for value in vars(module).values())
    return {value for value in values if issubclass(type(value), type)}


def may_have(owner: type, name: str) -> bool:
    def is_stored(base: type) -> bool:
        with contextlib.suppress(OSError, TypeError, SyntaxError):
            nodes = ast.walk(ast.parse(inspect.cleandoc("\n" + inspect.getsource(base))))
            stores = (n for n in nodes if isinstance(n, ast.Attribute) and n.attr == name)
            return any(isinstance(node.ctx, ast.Store) for node in stores)
        return False

    return hasattr(owner, name) or any(map(is_stored, owner.__mro__))


def refuses(function: Any, arguments: str, has_receiver: bool) -> bool:
    given = [argument for argument in arguments.split(", ") if argument]
    positional = [None] * (given.count("...") + has_receiver)
    keywords = {argument.split("=")[0]: None for argument in given if "=" in argument}
    try:
        inspect.signature(function).bind(*positional, **keywords)
    except TypeError:
        return True
    return False


def fails_alone(fault: Json, library: str) -> bool:
    use, message, classes = fault["use"], fault["message"], classes_of(library)
    if (lacks := re.fullmatch(r"`(\w+)` has no `(\w+)`", message)) and lacks[1] != library:
        owners = [owner for owner in classes if owner.__name__ == lacks[1]]
        owners = owners or [getattr(collections.abc, lacks[1], object)]
        return object not in owners and not any(may_have(owner, lacks[2]) for owner in owners)
    call = re.fullmatch(r"(.*)\(([^()]*)\)", use)
    # A class stands for its instances.
    path = (call[1] if call else use).replace("()", "")
    outer, _, name = path.rpartition(".")
    try:
        target = pkgutil.resolve_name(path)
    except (ImportError, AttributeError):
        if not call:
            return True
        # It is a method of some instance, so every method of that name must refuse the call.
        methods = [vars(owner)[name] for owner in classes if name in vars(owner)]
        return bool(methods) and all(refuses(method, call[2], True) for method in methods)
    is_method = inspect.isfunction(target) and inspect.isclass(pkgutil.resolve_name(outer))
    return call is not None and refuses(target, call[2], is_method)


def main() -> None:
    task = json.load(sys.stdin)
    recorder = Recorder(task["package"], task["library"])
    for error in import_all(task["package"]):
        recorder.note(error)
    options = ["-q", "-Wignore", "-pno:cacheprovider", "--continue-on-collection-errors"]
    options += ["--tb=no", "-oaddopts=", "-ofilterwarnings=ignore", *task["tests"]]
    with contextlib.suppress(Exception):
        importlib.import_module("pytest").main(options, plugins=[recorder])
    list(import_all(task["library"]))

    def evidence(fault: Json) -> str:
        if (fault["path"], fault["line"]) in recorder.lines:
            return "raised"
        return "alone" if fails_alone(fault, task["library"]) else "none"

    found = [evidence(fault) for fault in task["faults"]]
    outcome = {"raised": recorder.raised, "passed": recorder.passed, "evidence": found}
    Path(sys.argv[1]).write_text(json.dumps(outcome))


if __name__ == "__main__":
    main()
