"""Asks CPython about breaks that zvic reports, in the release on PYTHONPATH.

Reads a JSON list of changes on standard input, and writes one answer for each to the file named by
its argument: "works" or "fails" for a witness, the order of the positional parameters for an
argument that is said to land elsewhere, or "unknown: WHY".

So that one interpreter can answer for all, names are looked up and calls are bound. Only a
constructor is run, where an instance attribute needs it.
"""

import ast
import importlib
import inspect
import json
import pkgutil
import signal
import subprocess
import sys
import warnings
from collections.abc import Callable
from typing import Any
from unittest.mock import MagicMock


class Untestable(Exception):
    """The witness needs something that cannot be had here."""


def arguments(
    call: ast.Call, value: Callable[[], object]
) -> tuple[list[object], dict[str, object]]:
    return [value() for _ in call.args], {str(keyword.arg): value() for keyword in call.keywords}


def instance(call: ast.Call, names: dict[str, Any]) -> Any:
    maker = eval(ast.unparse(call.func), names)
    fillers: list[Callable[[], object]] = [MagicMock, lambda: "a", lambda: ["a"], lambda: 1, dict]
    for filler in fillers:
        positional, keywords = arguments(call, filler)
        try:
            return maker(*positional, **keywords)
        except Exception:
            continue
    raise Untestable("no instance could be made")


def class_made_by(node: ast.expr, names: dict[str, Any]) -> type | None:
    if isinstance(node, ast.Call) and "(..." not in ast.unparse(node.func):
        made = eval(ast.unparse(node.func), names)
        return made if isinstance(made, type) else None
    return None


def binds(function: Any, call: ast.Call, receivers: int) -> bool:
    positional, keywords = arguments(call, object)
    try:
        signature = inspect.signature(function)
    except ValueError as error:
        raise Untestable("no signature") from error
    try:
        signature.bind(*[object()] * receivers, *positional, **keywords)
    except TypeError:
        return False
    return True


def call_works(call: ast.Call, names: dict[str, Any]) -> bool:
    if ast.unparse(call.func) == "hash" and (cls := class_made_by(call.args[0], names)):
        return cls.__hash__ is not None
    if ast.unparse(call.func) in ("hash", "isinstance") or ast.unparse(call).startswith("inspect."):
        try:
            eval(ast.unparse(call), names)
        except TypeError:
            return False
        return True
    if isinstance(call.func, ast.Attribute) and (cls := class_made_by(call.func.value, names)):
        method = inspect.getattr_static(cls, call.func.attr)
        is_unbound = not isinstance(method, staticmethod | classmethod)
        return binds(getattr(cls, call.func.attr), call, int(is_unbound))
    target = eval(ast.unparse(call.func), names)
    if not isinstance(target, type):
        return binds(target, call, 0)
    makers = [getattr(target, name) for name in ("__new__", "__init__")]
    written = [maker for maker in makers if hasattr(maker, "__code__")]
    if not written and issubclass(target, BaseException):
        return not call.keywords
    return (
        not inspect.isabstract(target)
        and all(binds(m, call, 1) for m in written)
        and bool(written or not (call.args or call.keywords))
    )


def access_works(node: ast.Attribute, names: dict[str, Any]) -> bool:
    cls = class_made_by(node.value, names)
    if not isinstance(node.ctx, ast.Load):
        if cls is None:
            raise Untestable("no class to look at")
        found = inspect.getattr_static(cls, node.attr, None)
        is_write = isinstance(node.ctx, ast.Store)
        if isinstance(found, property):
            return (found.fset if is_write else found.fdel) is not None
        writes, deletes = hasattr(found, "__set__"), hasattr(found, "__delete__")
        return writes == deletes or (writes if is_write else deletes)
    if (
        isinstance(node.value, ast.Call)
        and "import_module" not in ast.unparse(node.value.func)[-13:]
    ):
        owner = instance(node.value, names)
    else:
        owner = eval(ast.unparse(node.value), names)
    missing = object()
    return inspect.getattr_static(owner, node.attr, missing) is not missing or hasattr(
        owner, node.attr
    )


def witness_works(witness: str) -> bool:
    *setup, last = ast.parse(witness).body
    names: dict[str, Any] = {}
    try:
        exec(ast.unparse(ast.Module(setup, [])), names)
    except Exception as error:
        raise Untestable(repr(error)) from error
    match last:
        case ast.Expr(ast.Call() as call):
            return call_works(call, names)
        case (
            ast.Expr(ast.Attribute() as node)
            | ast.Assign([ast.Attribute() as node])
            | ast.Delete([ast.Attribute() as node])
        ):
            return access_works(node, names)
        case ast.Import([ast.alias(module)]):
            try:
                importlib.import_module(module)
            except ModuleNotFoundError as error:
                if error.name is None or not module.startswith(error.name):
                    raise
                return False
            return True
    try:
        exec(ast.unparse(last), names)
    except (AssertionError, AttributeError, NameError, ValueError):
        return False
    return True


def works_alone(witness: str) -> bool:
    """A cycle fails only when nothing has entered it from another side, as earlier probes may."""
    run = subprocess.run([sys.executable, "-B", "-c", witness], capture_output=True)
    return run.returncode == 0


def positions(symbol: str) -> str:
    target = pkgutil.resolve_name(symbol)
    if isinstance(target, type):
        makers = [getattr(target, name) for name in ("__init__", "__new__")]
        target = next(maker for maker in makers if inspect.isfunction(maker))
    parameters = inspect.signature(target).parameters.values()
    return " ".join(p.name for p in parameters if p.kind <= p.VAR_POSITIONAL)


def answer(change: dict[str, Any]) -> str:
    signal.alarm(20)
    try:
        if change["witness"] and change["case"].startswith(("I", "R", "S12", "S13")):
            return "works" if works_alone(change["witness"]) else "fails"
        if change["witness"]:
            return "works" if witness_works(change["witness"]) else "fails"
        if change["case"] in ("S1", "PK8"):
            return positions(change["symbol"])
        if change["case"] == "M3":
            return str(inspect.iscoroutinefunction(pkgutil.resolve_name(change["symbol"])))
        return "unknown: no witness"
    except BaseException as error:  # Projects exit, and pytest's outcomes are no `Exception`.
        return f"unknown: {error!r}"[:200]


def time_out(*_: object) -> None:
    raise Untestable("timed out")


def main() -> None:
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGALRM, time_out)
    changes = json.load(sys.stdin)
    if changes[0]["symbol"].startswith("django."):
        apps = ["contenttypes", "auth", "admin", "sessions", "sites"]
        settings = importlib.import_module("django.conf").settings
        settings.configure(INSTALLED_APPS=[f"django.contrib.{app}" for app in apps], SECRET_KEY="a")
        importlib.import_module("django").setup()
    with open(sys.argv[1], "w") as answers:
        json.dump([answer(change) for change in changes], answers)


if __name__ == "__main__":
    main()
