"""Attributes, classes, constants and modules that are renamed or moved."""

import random

from .model import Case, indented, laid_out

ATTRIBUTES = {
    "instance": "def __init__(self):\n    self.<sep|mark> = '.'\n",
    "annotated": "def __init__(self) -> None:\n    self.<sep|mark>: str = '.'\n",
    "slots": "__slots__ = ('<sep|mark>',)\n\ndef __init__(self):\n    self.<sep|mark> = '.'\n",
    "class": "<sep|mark> = '.'\n",
    "both": "<sep|mark> = '-'\n\ndef __init__(self):\n    self.<sep|mark> = '.'\n",
    "field": "<sep|mark>: str = dataclasses.field(default='.', init=False)\n",
    "cached": "@functools.cached_property\ndef <sep|mark>(self):\n    return '.' * 2\n",
    "property": """_kept = '.'

@property
def <sep|mark>(self):
    return self._kept

@<sep|mark>.setter
def <sep|mark>(self, value):
    self._kept = value * 2
""",
}


def of_attribute(chance: random.Random) -> Case:
    kind = chance.choice(list(ATTRIBUTES))
    body = ATTRIBUTES[kind] + "\ndef join(self):\n    return 'a' + self.<sep|mark>\n"
    slots = chance.choice(["", "(slots=True)"])
    code = "import dataclasses\nimport functools\n\n\n"
    code += (
        f"@dataclasses.dataclass{slots}\n" * (kind == "field") + f"class Path:\n{indented(body)}"
    )
    is_overridden = kind in ("class", "both") and chance.random() < 0.5
    code += f"\n\nclass Unix(Path):\n    {'''<sep|mark> = '/' ''' if is_overridden else 'pass'}\n"

    case = Case(f"attribute: {kind}", laid_out(chance, code, ["Path", "Unix"]))
    shown = "one.sep, one.join()"
    for name in ["pkg.Path", "pkg.Unix"]:
        made, mine = f"one = {name}()\n", "one = Mine()\n"
        case.ask(made + shown, f"{made}one.sep = '!'\n{shown}, {name}().sep")
        case.ask(f"{made}one.sep = '!'\ndel one.sep\n{shown}")
        case.ask(f"{made}with mock.patch.object(one, 'sep', '!'):\n    got = one.join()\ngot")
        case.ask(f"{made}one.mark = '!'\none.join()", is_new=True)
        if kind in ("class", "both"):
            case.ask(f"{name}.sep")
        case.ask(f"{name}.sep = '!'\n{made}{shown}", limit="on a class|patching|body of a subclass")

        in_body = "" if kind in ("class", "both", "cached", "property") else "body of a subclass"
        for classes in [
            f"class Mine({name}):\n    sep = ':'\n",
            f"class Mixin:\n    sep = ':'\nclass Mine(Mixin, {name}):\n    pass\n",
            f"class Mine({name}):\n    sep = property(lambda self: ':', lambda self, _: None)\n",
        ]:
            case.ask(classes + mine + shown, limit=in_body)
            case.ask(f"{classes}{mine}one.sep = '!'\n{shown}", limit="a subclass")
        setting = "    def __init__(self):\n        super().__init__()\n        self.sep = ':'\n"
        case.ask(f"class Mine({name}):\n{setting}{mine}{shown}")
    case.ask("one = pkg.Path()\none.sep = '!'\nvars(one)", limit=r"vars\(\)")
    case.pickle("pkg.Path()", "loaded.join()", limit="earlier pickles")
    return case


def of_setting(chance: random.Random) -> Case:
    """A method that the constructor may replace on the instance."""
    code = """class Cache:
    def __init__(self, measure=None):
        if measure:
            self.<getsize|size_of> = measure

    @staticmethod
    def <getsize|size_of>(value):
        return len(value) * 2

    def cost(self):
        return self.<getsize|size_of>("abc")
"""
    case = Case("setting", laid_out(chance, code, ["Cache"]))
    mine = "class Mine(pkg.Cache):\n    def getsize(self, value):\n        return 9\n"
    case.ask("pkg.Cache(len).getsize('a')", "pkg.Cache.getsize('a')", f"{mine}Mine().cost()")
    case.ask("one = pkg.Cache()\none.getsize = len\none.cost()")
    return case


def of_class(chance: random.Random) -> Case:
    method = chance.choice(["total", "total", "<total|amount>"])
    code = f"""class <Full|Overflow>(Exception):
    pass


class <Cart|Basket>:
    def __init__(self, items=()):
        self.items = list(items)

    def {method}(self):
        if len(self.items) > 2:
            raise <Full|Overflow>("<Cart|Basket> is full")
        return sum(self.items)

    def copy(self) -> "<Cart|Basket>":
        return <Cart|Basket>(self.items)
"""
    case = Case("class", laid_out(chance, code, ["<Cart|Basket>", "<Full|Overflow>"]))
    case.ask(
        "pkg.Cart([1, 2]).total()",
        "from pkg import Cart\nisinstance(Cart().copy(), Cart), type(Cart()) is Cart",
        "class Mine(pkg.Cart):\n    pass\nMine(items=[4]).total()",
        "try:\n    pkg.Cart([1, 2, 3]).total()\nexcept pkg.Full:\n    got = 'caught'\ngot",
    )
    case.ask("pkg.Cart.__name__", limit="`__name__`")
    case.ask("from pkg import *\nCart().items", limit=r"`Cart` in `from \S+ import \*`")
    case.pickle("pkg.Cart([5])", "loaded.total()")
    return case


def of_constant(chance: random.Random) -> Case:
    code = f"<LEVEL|DEPTH> = {chance.choice(['0', '[0]', 'dict(a=1)'])}\n\n\n"
    code += "def get():\n    return <LEVEL|DEPTH>\n\n\n"
    rebinding = "global <LEVEL|DEPTH>\n    <LEVEL|DEPTH> = value"
    code += f"def setup(value):\n    {chance.choice([rebinding, 'return value'])}\n"
    case = Case("constant", laid_out(chance, code, ["<LEVEL|DEPTH>", "get", "setup"]))
    case.is_mendable = "global" not in code
    home = "sys.modules[pkg.get.__module__]"
    case.ask("pkg.LEVEL", "pkg.LEVEL is pkg.get()", "pkg.setup(3)\npkg.get()")
    if "_core.py" not in case.files:
        case.ask(f"pkg.setup(3)\n{home}.LEVEL")
    case.ask(f"{home}.LEVEL = 5\npkg.get()", limit="patching")
    return case


def of_enum(chance: random.Random) -> Case:
    base, value = chance.choice(
        [("Enum", "1"), ("IntFlag", "enum.auto()"), ("StrEnum", "enum.auto()"), ("Enum", "'g'")]
    )
    other = "enum.auto()" if "auto" in value else "2"
    code = f"import enum\n\n\nclass Shade(enum.{base}):\n"
    code += f"    <GREY|GRAY> = {value}\n    RED = {other}\n"
    case = Case("enum", laid_out(chance, code, ["Shade"]), is_mendable=base != "StrEnum")
    case.ask("pkg.Shade.GREY.value", "pkg.Shade['GREY'].value", "[one.value for one in pkg.Shade]")
    case.ask("pkg.Shade.GREY.name", limit="`name`")
    case.pickle("pkg.Shade.GREY", "loaded.value")
    return case


MOVED = {
    "chunks": ("def chunks(size=2):\n    return size, BASE\n", "chunks(3)"),
    "Reader": ("class Reader:\n    def read(self):\n        return BASE\n", "Reader().read()"),
    "TABLE": ("TABLE = {'base': BASE}\n", "TABLE"),
}


def of_move(chance: random.Random) -> Case:
    name, target = chance.choice(list(MOVED)), chance.choice(["_impl", "lists", "util/base"])
    (code, use), base = MOVED[name], chance.choice(["from pkg.util import BASE", "BASE = 1"] * 2)
    is_lookalike = chance.random() < 0.2
    path = "util/__init__.py" if "/" in target else "util.py"
    moved = f"{'BASE = 2' if is_lookalike else base}\n\n\n{code}"
    files = {"__init__.py": "", "<util.py|>": f"BASE = 1\n\n\n{code}", f"<|{path}>": "BASE = 1\n"}

    case = Case("move", files | {f"<|{target}.py>": moved}, is_mendable=not is_lookalike)
    case.ask(f"import pkg.util\npkg.util.{use}", f"from pkg.util import {name}\n{use}")
    case.ask(f"from pkg.util import *\n{use}", limit=r"import \*")
    case.ask(f"from pkg.{target.replace('/', '.')} import {name}\n{use}", is_new=True)
    case.pickle("importlib.import_module('pkg.util').Reader()", "loaded.read()")
    return case


TOOL = """level = 0


class Job:
    def run(self):
        return "run", level


def setup(value):
    global level
    level = value


def main():
    print("ran", level)


if __name__ == "__main__":
    main()
"""


def of_module(chance: random.Random) -> Case:
    is_package = chance.random() < 0.4
    module = "tool.jobs" if is_package else "tool"
    taken = f"from .<tool|cli>{'.jobs' * is_package} import Job\n"
    top = chance.choice(["", taken, taken + "__all__ = ['Job']\n", "from . import <tool|cli>\n"])
    files = {"__init__.py": top, "<tool|cli>.py": TOOL}
    if is_package:
        main = "from .jobs import main\n\nmain()\n"
        inner = {
            "__init__.py": "from .jobs import Job as Job\n",
            "jobs.py": TOOL,
            "__main__.py": main,
        }
        files = {"__init__.py": top} | {f"<tool|cli>/{path}": text for path, text in inner.items()}

    case = Case("package" if is_package else "module", files)
    own = f"import pkg.{module} as own\n"
    case.ask(
        "pkg.tool.Job().run()",
        f"pkg.{module}.Job().run()",
        "import pkg.tool\npkg.tool.Job().run()",
        f"import pkg.tool\npkg.{module}.level",
        "from pkg import tool\ntool.Job().run()",
        f"from pkg.{module} import *\nJob().run()",
        f"{own}own.setup(3)\nown.level, own.Job().run()",
        f"{own}own.level = 4\nown.Job().run()",
        f"{own}import pkg.tool\nown.Job is pkg.tool.Job",
        f"with mock.patch('pkg.{module}.level', 6):\n    got = pkg.tool.Job().run()\ngot",
        "run_module('pkg.tool')",
    )
    case.ask(f"{own}own.Job.__module__", limit="`__module__`")
    case.pickle("importlib.import_module('pkg.tool').Job()", "loaded.run()")
    return case
