"""A case, and the pieces from which all kinds are built.

Texts are templates. `pkg` stands for the package, and `<old|new>` for what the refactoring changes.
"""

import random
import re
from dataclasses import dataclass, field

Tree = dict[str, str]


@dataclass
class Probe:
    """Client code whose last line is an expression."""

    code: str
    # What `zvic fix` must print after "not kept:" for the result to be allowed to differ.
    limit: str = ""
    # It is written for the new code, and must give with the shim what it gives without.
    is_new: bool = False
    # An expression that the old library pickles. The code finds it unpickled as `loaded`.
    pickled: str = ""


@dataclass
class Case:
    kind: str
    files: Tree
    probes: list[Probe] = field(default_factory=list)
    # False for a change that only looks like a rename, or that no shim can serve.
    is_mendable: bool = True
    # The refactoring adds a parameter, so that a call with too many arguments may now work.
    takes_more: bool = False

    def ask(self, *codes: str, limit: str = "", is_new: bool = False) -> None:
        self.probes += [Probe(code, limit, is_new) for code in codes]

    def pickle(self, made: str, code: str, limit: str = "") -> None:
        self.probes.append(Probe(code, limit, pickled=made))

    def tree(self, side: int) -> Tree:
        files = {pick(path, side): pick(text, side) for path, text in self.files.items()}
        return {path: text for path, text in files.items() if path}


def pick(text: str, side: int) -> str:
    return re.sub(r"(?<![-<])<([^<>|]*)\|([^<>|]*)>", lambda found: found[side + 1], text)


def indented(text: str) -> str:
    return "".join("    " + line if line.strip() else line for line in text.splitlines(True))


def laid_out(chance: random.Random, code: str, names: list[str]) -> Tree:
    """Put the code somewhere from where `pkg` offers the names."""
    listed = f"__all__ = {names!r}\n"
    exported = ", ".join(f"{name} as {name}" for name in names)
    return chance.choice(
        [
            {"__init__.py": code},
            {"__init__.py": listed + code},
            {"__init__.py": f"from .core import {', '.join(names)}\n{listed}", "core.py": code},
            {"__init__.py": f"from pkg._core import {exported}\n", "_core.py": code},
            {"__init__.py": "from .core import *\n", "core.py": listed + code},
        ]
    )
