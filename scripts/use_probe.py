"""Make one use of a package, given as JSON, and print the deprecation warnings that it gets.

Arguments are `...`, so most calls fail inside the function. That is no failure of the call.
"""

import contextlib
import importlib
import inspect
import json
import sys
import warnings
from typing import Any


def run(module: str, path: str, positional: int | None, keywords: list[str]) -> None:
    if not path:
        __import__(module)
        return
    target: Any = importlib.import_module(module)
    for name in path.split("."):
        target = getattr(target, name)
    if positional is None:
        return
    target = getattr(target, "fget", None) or getattr(target, "func", target)
    arguments, named = [...] * positional, dict.fromkeys(keywords, ...)
    with contextlib.suppress(ValueError):
        inspect.signature(target).bind(*arguments, **named)
    with contextlib.suppress(Exception, SystemExit):
        result = target(*arguments, **named)
        if inspect.isgenerator(result):
            next(result)
        elif inspect.iscoroutine(result):
            result.send(None)
        elif hasattr(result, "gen"):
            result.__enter__()


def main() -> None:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        run(**json.loads(sys.argv[1]))
    own = [one for one in caught if one.category is DeprecationWarning]
    found = [[str(one.message), one.filename == __file__] for one in own]
    with open(sys.argv[2], "w") as answer:
        json.dump(found, answer)


if __name__ == "__main__":
    main()
