#!/usr/bin/env python3
"""Print the table of the standard library's types that zvic embeds.

    scripts/typeshed_table.py > src/resolve/known/typeshed.tsv

The facts are typeshed's (Apache 2.0), for Python 3.13 on Linux, as mypy reads them. Classes go by
the names that stdlib.tsv has for them. Rows are sorted, so that zvic can search the table:

    NAME         class | protocol   PARAMETERS  ANCESTORS  REQUIRED MEMBERS  DEFAULTS
    NAME         alias              PARAMETERS  TYPE
    NAME:MEMBER  value              TYPE
    NAME:MEMBER  method             SHAPE  TYPES  [SHAPE  TYPES ...]

Parameters are one sign each: + is covariant, - contravariant and = invariant. `T0` is the first.
A shape is written as in stdlib.tsv, and its types are a list that ends with the result. Members
are listed for protocols, and for the modules whose classes commonly stand in for one.
"""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

from mypy import build, maptype, nodes, typevars
from mypy import types as t
from mypy.modulefinder import BuildSource
from mypy.options import Options

RUN_TIME = Path(__file__).resolve().parent.parent / "src/resolve/known/stdlib.tsv"
WITH_MEMBERS = {"_asyncio", "_collections_abc", "_io", "_typeshed", "array", "builtins"}
WITH_MEMBERS |= {"collections", "contextlib", "datetime", "decimal", "enum", "fractions", "io"}
WITH_MEMBERS |= {"mmap", "os", "pathlib", "queue", "re", "tempfile", "types", "typing"}
FOR_CHECKERS = ["_typeshed", "_typeshed.wsgi", "_typeshed.dbapi"]
NOT_OF_INSTANCES = ("__new__", "__init__", "__class_getitem__", "__init_subclass__", "__slots__")


class Table:
    def __init__(self) -> None:
        rows = [line.split("\t") for line in RUN_TIME.read_text().splitlines()]
        options = Options()
        options.python_version, options.platform = (3, 13), "linux"
        options.cache_dir, options.incremental = os.devnull, False
        wanted = [name for name, kind, *_ in rows if kind == "module"] + FOR_CHECKERS
        program = "".join(f"import {name}\n" for name in wanted)
        self.files = build.build([BuildSource(None, "everything", program)], options).files
        self.names: dict[nodes.TypeInfo, str] = {}
        for name, kind, target, *_ in sorted(rows, key=lambda row: row[1] != "class"):
            info = self.find(name)
            if isinstance(info, nodes.TypeInfo) and kind in ("class", "alias"):
                self.names.setdefault(info, name if kind == "class" else target)

    def find(self, dotted: str) -> nodes.SymbolNode | None:
        module, _, name = dotted.rpartition(".")
        symbol = self.files[module].names.get(name) if module in self.files else None
        return symbol.node if symbol else None

    def name(self, info: nodes.TypeInfo) -> str:
        return self.names.get(info, info.fullname)

    def spell(self, given: t.Type | None, own: list[t.TypeVarId], depth: int = 0) -> str:
        def each(items: list[t.Type] | tuple[t.Type, ...]) -> str:
            return ",".join(self.spell(item, own, depth + 1) for item in items)

        match t.get_proper_type(given) if depth < 5 else None:
            case t.NoneType():
                return "None"
            case t.UninhabitedType():
                return "Never"
            case t.TypeVarType() as variable if variable.id.is_self():
                return "Self"
            case t.TypeVarType() as variable if variable.id in own:
                return f"T{own.index(variable.id)}"
            case t.LiteralType() as literal:
                return self.spell(literal.fallback, own)
            case t.UnionType() as union:
                return "|".join(dict.fromkeys(self.spell(i, own, depth + 1) for i in union.items))
            case t.TupleType() as items if items.partial_fallback.type.name == "tuple":
                return f"({each(items.items)},)" if items.items else "()"
            case t.TupleType() as named:
                return self.name(named.partial_fallback.type)
            case t.TypeType() as class_object:
                return f"builtins.type[{each([class_object.item])}]"
            case t.Instance() as instance if instance.args:
                return f"{self.name(instance.type)}[{each(instance.args)}]"
            case t.Instance() as instance:
                return self.name(instance.type)
        return "Any"

    def form(self, function: t.CallableType, skip: int, own: list[t.TypeVarId]) -> list[str]:
        shape: list[str] = []
        slots = list(zip(function.arg_names, function.arg_kinds, strict=True))[skip:]
        for position, (name, kind) in enumerate(slots):
            if kind.is_named() and not any(part.startswith("*") for part in shape):
                shape.append("*")
            stars = {nodes.ARG_STAR: "*", nodes.ARG_STAR2: "**"}.get(kind, "")
            shape.append(stars + (name or f"_{position}") + "=" * kind.is_optional())
        unnamed = sum(name is None and kind.is_positional() for name, kind in slots)
        if unnamed:
            shape.insert(unnamed, "/")
        types = [*function.arg_types[skip:], function.ret_type]
        return [",".join(shape), f"[{','.join(self.spell(one, own) for one in types)}]"]

    def member(self, node: nodes.SymbolNode | None, own: list[t.TypeVarId]) -> list[str]:
        if isinstance(node, nodes.Var):
            return ["value", self.spell(node.type, own)]
        items = node.items if isinstance(node, nodes.OverloadedFuncDef) else [node]
        columns = ["method"]
        for item in items:
            function = item.func if isinstance(item, nodes.Decorator) else item
            if not isinstance(function, nodes.FuncDef):
                return ["value", "Any"]
            if not isinstance(function.type, t.CallableType):
                return ["value", "Any"]
            if function.is_property:
                return ["value", self.spell(function.type.ret_type, own)]
            columns += self.form(function.type, 0 if function.is_static else 1, own)
        return columns

    def class_rows(self, info: nodes.TypeInfo) -> Iterator[list[str]]:
        own = [variable.id for variable in info.defn.type_vars]
        signs = {nodes.COVARIANT: "+", nodes.CONTRAVARIANT: "-"}
        variances = [getattr(variable, "variance", None) for variable in info.defn.type_vars]
        instance = typevars.fill_typevars(info)
        if isinstance(instance, t.TupleType):
            instance = instance.partial_fallback
        ancestors = [maptype.map_instance_to_supertype(instance, base) for base in info.mro[1:-1]]
        defaults = [self.spell(variable.default, []) for variable in info.defn.type_vars]
        yield [
            self.name(info),
            "protocol" if info.is_protocol else "class",
            "".join(signs.get(variance or 0, "=") for variance in variances),
            " ".join(self.spell(ancestor, own) for ancestor in ancestors),
            " ".join(info.protocol_members if info.is_protocol else []),
            " ".join(defaults if set(defaults) != {"Any"} else []),
        ]
        if info.is_protocol or info.module_name.split(".")[0] in WITH_MEMBERS:
            for name, symbol in info.names.items():
                is_public = name.endswith("__") or not name.startswith("_")
                if is_public and name not in NOT_OF_INSTANCES:
                    yield [f"{self.name(info)}:{name}", *self.member(symbol.node, own)]

    def rows(self) -> Iterator[list[str]]:
        classes = set(self.names)
        for module in FOR_CHECKERS:
            for name, symbol in self.files[module].names.items():
                if isinstance(symbol.node, nodes.TypeInfo) and symbol.module_public:
                    classes.add(symbol.node)
                elif isinstance(symbol.node, nodes.TypeAlias) and symbol.module_public:
                    own = [variable.id for variable in symbol.node.alias_tvars]
                    value = self.spell(symbol.node.target, own)
                    yield [f"{module}.{name}", "alias", "=" * len(own), value]
        for ancestor in {base for info in classes for base in info.mro}:
            yield from self.class_rows(ancestor)


def main() -> None:
    # Two classes of typeshed may be one at run time.
    rows = {row[0]: row for row in sorted(Table().rows())}
    for name in sorted(rows):
        sys.stdout.write("\t".join(rows[name]).rstrip("\t") + "\n")


if __name__ == "__main__":
    main()
