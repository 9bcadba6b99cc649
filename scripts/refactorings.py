"""Seeded renames, moves and changes of parameters, made throughout a package as an editor would."""

import ast
import builtins
import io
import re
import tokenize
from collections import Counter, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

Function = ast.FunctionDef | ast.AsyncFunctionDef
FOREIGN = {name for kind in (str, list, dict, set, deque, io.StringIO, Path) for name in dir(kind)}
FOREIGN |= set(dir(builtins))


@dataclass
class Use:
    """A dotted path in a module, and how to call it. Without `positional` it is only looked up."""

    module: str
    path: str = ""
    positional: int | None = None
    keywords: list[str] = field(default_factory=list)


@dataclass
class Refactoring:
    kind: str
    old: Use
    new: Use
    apply: Callable[[], None]


class Package:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.texts = {path: path.read_text() for path in sorted(folder.rglob("*.py*"))}
        self.trees = {path: ast.parse(text) for path, text in self.texts.items()}
        nodes = [node for tree in self.trees.values() for node in ast.walk(tree)]
        self.calls = [node for node in nodes if isinstance(node, ast.Call)]
        self.attributes = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
        self.keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
        self.variables = {node.arg for node in nodes if isinstance(node, ast.arg)}
        self.imported = {node.name for node in nodes if isinstance(node, ast.alias)}
        self.definitions = Counter(
            name
            for path, tree in self.trees.items()
            if path.suffix == ".py"
            for name in map(name_of, ast.walk(tree))
        )

    def module(self, path: Path) -> str:
        parts = path.relative_to(self.folder.parent).with_suffix("").parts
        return ".".join(parts).removesuffix(".__init__")

    def exports(self, path: Path, name: str) -> bool:
        text = self.texts[path]
        return not name or "__all__" not in text or bool(re.search(f"[\"']{name}[\"']", text))

    def is_unambiguous(self, name: str) -> bool:
        is_other = name in FOREIGN or name in self.variables or name in self.keywords
        return not name.startswith("_") and not is_other and self.definitions[name] == 1

    def rename(self, old: str, new: str) -> None:
        """Rename the word, and a string that is only that word."""
        for path, text in self.texts.items():
            lines = text.splitlines(keepends=True)
            for token in reversed(list(tokenize.generate_tokens(io.StringIO(text).readline))):
                is_code = token.type == tokenize.NAME or token.string.startswith(("f'", 'f"'))
                is_quoted = token.type == tokenize.STRING and " " not in token.string
                (row, start), (last, end) = token.start, token.end
                if (is_code or is_quoted) and row == last and old in token.string:
                    renamed = re.sub(rf"\b{old}\b", new, token.string)
                    lines[row - 1] = lines[row - 1][:start] + renamed + lines[row - 1][end:]
            path.write_text("".join(lines))

    def edit_definitions(self, path: Path, name: str, edit: Callable[[Function], "Edits"]) -> None:
        """Edit each `def` of that name, in the stub too."""
        for own in (path, path.with_suffix(".pyi")):
            if own in self.trees:
                nodes = [node for _, node in functions(self.trees[own]) if node.name == name]
                lines = self.texts[own].encode().splitlines(keepends=True)
                edits = [one for node in nodes for one in edit(node)]
                for row, start, length, text in sorted(edits, reverse=True):
                    line = lines[row - 1]
                    lines[row - 1] = line[:start] + text.encode() + line[start + length :]
                own.write_bytes(b"".join(lines))

    def most_positional(self, name: str) -> int:
        own = (call for call in self.calls if ast.unparse(call.func).split(".")[-1] == name)
        return max((len(call.args) for call in own), default=0)


# Line, column, length and new text.
Edits = list[tuple[int, int, int, str]]


def name_of(node: ast.AST) -> str:
    if isinstance(node, Function | ast.ClassDef):
        return node.name
    return node.id if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) else ""


def functions(tree: ast.Module) -> Iterator[tuple[str, Function]]:
    """Give each with the prefix of its class."""
    for node in tree.body:
        if isinstance(node, Function):
            yield "", node
        elif isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
            yield from ((f"{node.name}.", own) for own in node.body if isinstance(own, Function))


def least_call(module: str, path: str, node: Function) -> Use:
    spec = node.args
    pairs = zip(spec.kwonlyargs, spec.kw_defaults, strict=True)
    required = [own.arg for own, value in pairs if value is None]
    is_bound = any(ast.unparse(own) == "classmethod" for own in node.decorator_list)
    count = len(spec.posonlyargs + spec.args) - len(spec.defaults) - is_bound
    return Use(module, path, count, required)


def rename_parameter(name: str, node: Function) -> Edits:
    edits: Edits = []
    for own in ast.walk(node):
        if isinstance(own, ast.Name | ast.arg) and ast.unparse(own).partition(":")[0] == name:
            edits.append((own.lineno, own.col_offset, len(name), f"{name}_value"))
    return edits


def put_before(name: str, text: str, node: Function) -> Edits:
    found = [own for own in node.args.args if own.arg == name]
    return [(own.lineno, own.col_offset, 0, text) for own in found]


def of_parameters(package: Package, path: Path, owner: str, node: Function) -> list[Refactoring]:
    module, spec, found = package.module(path), node.args, []
    least = least_call(module, owner + node.name, node)
    is_bound = any(ast.unparse(own) == "classmethod" for own in node.decorator_list)
    count = len(spec.posonlyargs + spec.args) - is_bound
    edit = partial(package.edit_definitions, path, node.name)

    def call(positional: int, *keywords: str) -> Use:
        return Use(module, least.path, positional, [*least.keywords, *keywords])

    names = [own.arg for own in spec.args if own.arg not in ("self", "cls")]
    for position, name in enumerate(names):
        before, later = count - len(names) + position, names[position + 1 :]
        if name not in package.keywords:
            old, new = call(before, name, *later), call(before, f"{name}_value", *later)
            apply = partial(edit, partial(rename_parameter, name))
            found.append(Refactoring("parameter renamed", old, new, apply))
    if names and not spec.vararg and package.most_positional(node.name) < len(names):
        if not spec.kwonlyargs:
            apply = partial(edit, partial(put_before, names[-1], "*, "))
            found.append(
                Refactoring("keyword-only", call(count), call(count - 1, names[-1]), apply)
            )
        if spec.defaults:
            apply = partial(edit, partial(put_before, names[-1], "extra_option=None, "))
            new = call(count - 1, "extra_option")
            found.append(Refactoring("parameter inserted", call(count), new, apply))
    return found


def move_module(package: Package, path: Path) -> None:
    package.rename(path.stem, f"{path.stem}_moved")
    for own in (path, path.with_suffix(".pyi")):
        if own.exists():
            own.rename(own.with_stem(f"{path.stem}_moved"))


def move_function(package: Package, path: Path, node: Function) -> None:
    """Move it to a new module, which imports what it needs from the old one."""
    lines = package.texts[path].splitlines(keepends=True)
    first, last = min(own.lineno for own in [node, *node.decorator_list]) - 1, node.end_lineno
    tree = package.trees[path]
    bound = {name_of(own) for top in tree.body for own in [top, *ast.iter_child_nodes(top)]}
    aliases = [own for top in tree.body for own in ast.iter_child_nodes(top)]
    bound |= {own.asname or own.name.split(".")[0] for own in aliases if isinstance(own, ast.alias)}
    used = sorted(bound & {own.id for own in ast.walk(node) if isinstance(own, ast.Name)})
    is_lazy = "import annotations" in package.texts[path]
    imports = ["from __future__ import annotations\n"] * is_lazy
    imports += [f"from {package.module(path)} import {name}\n" for name in used]
    (package.folder / "moved.py").write_text("".join([*imports, "\n\n", *lines[first:last]]))
    rest = "".join(lines[:first] + lines[last:])
    path.write_text(re.sub(rf"[\"']{node.name}[\"'],\s*", "", rest))


def of_module(package: Package, path: Path) -> Iterator[Refactoring]:
    module, tree = package.module(path), package.trees[path]

    def renaming(kind: str, name: str, old: Use) -> Refactoring:
        new = name + ("_NEW" if name.isupper() else "New" if name[0].isupper() else "_new")
        use = Use(module, old.path.removesuffix(name) + new, old.positional, old.keywords)
        return Refactoring(kind, old, use, partial(package.rename, name, new))

    is_word = path.stem in package.attributes | package.variables | FOREIGN
    if path.stem != "__init__" and not is_word and not package.definitions[path.stem]:
        apply = partial(move_module, package, path)
        yield Refactoring("module moved", Use(module), Use(f"{module}_moved"), apply)
    for top in tree.body:
        name = name_of(top.targets[0] if isinstance(top, ast.Assign) else top)
        is_plumbing = re.search(r"^\w+ = \S*(TypeVar|ParamSpec)\(", ast.unparse(top))
        is_value = name and not isinstance(top, Function) and not is_plumbing
        if is_value and package.is_unambiguous(name):
            kind = "class renamed" if isinstance(top, ast.ClassDef) else "constant renamed"
            yield renaming(kind, name, Use(module, name))
    for owner, node in functions(tree):
        use = least_call(module, owner + node.name, node)
        if package.is_unambiguous(node.name):
            yield renaming("method renamed" if owner else "function renamed", node.name, use)
        is_constructor = (
            node.name == "__init__" and [n.name for _, n in functions(tree)].count(node.name) == 1
        )
        if package.is_unambiguous(node.name) or is_constructor:
            yield from of_parameters(package, path, owner, node)
        mentions = [
            own for own in ast.walk(tree) if isinstance(own, ast.Name) and own.id == node.name
        ]
        is_used = mentions or node.name in package.imported | package.attributes
        has_stub = path.with_suffix(".pyi").exists()
        if not owner and package.is_unambiguous(node.name) and not is_used and not has_stub:
            new = Use(f"{package.folder.name}.moved", use.path, use.positional, use.keywords)
            yield Refactoring(
                "function moved", use, new, partial(move_function, package, path, node)
            )


def possible(folder: Path) -> list[Refactoring]:
    package = Package(folder)
    public = [
        path for path in package.trees if path.suffix == ".py" and "._" not in package.module(path)
    ]
    everything = [(path, one) for path in public for one in of_module(package, path)]
    return [one for path, one in everything if package.exports(path, one.old.path.split(".")[0])]
