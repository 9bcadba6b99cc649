"""Runs a probe in this process, against a fresh import of a generated package."""

import contextlib
import functools
import importlib
import pickle
import subprocess
import sys
import types
import warnings
from collections.abc import Coroutine
from pathlib import Path
from unittest import mock


class Failure(str):
    """The name of the exception that a probe raised."""


def wait(coroutine: Coroutine[None, None, object]) -> object:
    try:
        return coroutine.send(None)
    except StopIteration as end:
        return end.value


def enter(context: contextlib.AbstractContextManager[object]) -> object:
    with context as entered:
        return entered


def run_module(folder: Path, module: str) -> tuple[int, bytes]:
    command = [sys.executable, "-S", "-m", module]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    return done.returncode, done.stdout


@functools.lru_cache(maxsize=256)
def compiled(code: str) -> tuple[types.CodeType, types.CodeType]:
    statements, _, result = code.rpartition("\n")
    return compile(statements, "<client>", "exec"), compile(result, "<client>", "eval")


def evaluate(folder: Path, package: str, code: str, pickled: object = None) -> object:
    """Give the value of the last line, or a `Failure`."""
    for name in [name for name in sys.modules if name.partition(".")[0] == package]:
        del sys.modules[name]
    statements, result = compiled(code)
    names: dict[str, object] = {"sys": sys, "mock": mock, "importlib": importlib, "pickle": pickle}
    names |= {"wait": wait, "enter": enter, "run_module": functools.partial(run_module, folder)}

    with mock.patch.object(sys, "path", [str(folder), *sys.path]), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            names[package] = importlib.import_module(package)
            if isinstance(pickled, bytes):
                names["loaded"] = pickle.loads(pickled)
            exec(statements, names)
            return eval(result, names)
        except Exception as error:
            return Failure(type(error).__name__)
