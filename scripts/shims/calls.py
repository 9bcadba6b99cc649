"""Functions and methods that are renamed, or whose parameters change."""

import random
from dataclasses import dataclass

from .model import Case, indented, laid_out, pick

HEAD = """\
import abc
import contextlib
import functools

LIMIT = 7


def _logged(function):
    @functools.wraps(function)
    def wrapper(*args, **kwargs):
        return function(*args, **kwargs)

    return wrapper


"""
DEFAULTS = ["None", "3", "'x'", "False", "LIMIT", "[]", "(1, 2)", "-1.5", "str"]
NAMES = ["<width|size>", "<count|total>", "<len|length>", "<args|items>"]


@dataclass
class Flavor:
    decorator: str = ""
    keyword: str = "def"
    gives: str = "return"
    # How a client gets the result of a call.
    use: str = "{}"


PLAIN = Flavor()
FLAVORS = [
    *[PLAIN] * 4,
    Flavor(gives="yield", use="list({})"),
    Flavor(keyword="async def", use="wait({})"),
    Flavor("@contextlib.contextmanager\n", gives="yield", use="enter({})"),
    Flavor("@_logged\n"),
]


@dataclass
class Signature:
    names: list[str]
    defaults: list[str]
    # The position of the `*`, on the old side and on the new.
    stars: tuple[int, int]
    has_kwargs: bool
    is_annotated: bool
    # The position before which the new side has one more parameter.
    inserted: int | None = None

    def written(self, receiver: str) -> str:
        text = f"{receiver}, " if receiver else ""
        for position, (name, default) in enumerate(zip(self.names, self.defaults, strict=True)):
            text += "<{}|{}>".format(*["*, " * (star == position) for star in self.stars])
            text += "<|depth=0, >" * (position == self.inserted) + name
            text += ": object" * self.is_annotated + (f"={default}" if default else "") + ", "
        return text.removesuffix(", ") + ", **rest" * self.has_kwargs

    def result(self) -> str:
        return f"({', '.join(self.names)}, {'rest' * self.has_kwargs})"

    def passed_on(self) -> str:
        return ", ".join(f"{name}={name}" for name in self.names)

    def calls(self, chance: random.Random, side: int = 0) -> list[str]:
        """Give argument lists with each number of positional arguments."""
        names, found = [pick(name, side) for name in self.names], []
        for positional in range(len(names) + 2):
            for _ in range(2):
                values = [repr(chance.choice([11 + own, f"v{own}"])) for own in range(positional)]
                later = [name for name in names[positional:] if chance.random() < 0.75]
                keywords = [f"{name}={chance.choice([None, 21, name])!r}" for name in later]
                found.append(", ".join(values + keywords))
        return found


def signature(chance: random.Random, renamed: int) -> Signature:
    count = chance.randint(max(renamed, 1), 4)
    changing = chance.sample(range(count), renamed)
    names = [own if at in changing else pick(own, 0) for at, own in enumerate(NAMES[:count])]
    required, star = chance.randint(0, count), chance.randint(1, count + 3)
    defaults = ["" if at < required else chance.choice(DEFAULTS) for at in range(count)]
    return Signature(names, defaults, (star, star), chance.random() < 0.15, chance.random() < 0.4)


def function(name: str, own: Signature, flavor: Flavor, receiver: str = "", body: str = "") -> str:
    header = f"{flavor.decorator}{flavor.keyword} {name}({own.written(receiver)}):\n"
    return f"{header}    {flavor.gives} {body or own.result()}\n"


def changed_signature(chance: random.Random) -> tuple[str, Signature]:
    kind = chance.choice(["renamed", "renamed", "keyword-only", "inserted", "several"])
    own = signature(chance, {"renamed": 1, "several": 2}.get(kind, 0))
    by_position = min(own.stars[0], len(own.names))
    if kind == "keyword-only" or (kind == "several" and chance.random() < 0.5):
        own.stars = (own.stars[0], chance.randrange(by_position))
    elif kind == "inserted":
        own.inserted = chance.randrange(by_position)
        own.defaults = [default or "3" for default in own.defaults]
    return f"parameter: {kind}", own


def of_parameters(chance: random.Random) -> Case:
    kind, own = changed_signature(chance)
    flavor, host = chance.choice(FLAVORS), chance.choice(["", "self", "cls", "static", "init"])
    if not host:
        code, callees = function("pad", own, flavor), ["pkg.pad"]
    elif host == "init":
        flavor, callees = Flavor(gives="self.got =", use="{}.got"), ["pkg.Box"]
        code = "class Box:\n" + indented(function("__init__", own, flavor, "self"))
    else:
        decorator = {"cls": "@classmethod\n", "static": "@staticmethod\n"}.get(host, "")
        receiver, callees = host.replace("static", ""), ["pkg.Box().pad", "pkg.Box.make().pad"]
        override = function("pad", own, flavor, receiver, f"'own', {own.result()}")
        code = "class Box:\n" + indented(decorator + function("pad", own, flavor, receiver))
        code += "\n    @staticmethod\n    def make():\n        return _Own()\n\n\n"
        code += "class _Own(Box):\n" + indented(decorator + override)

    case = Case(kind, laid_out(chance, HEAD + code, ["Box" if host else "pad"]))
    case.takes_more = own.inserted is not None
    for callee in callees:
        case.ask(*[flavor.use.format(f"{callee}({call})") for call in own.calls(chance)])
    ask_both_forms(case, own, flavor.use.format(callees[0] + "({})"))
    if own.inserted is None:
        calls = [call for call in own.calls(chance, 1) if call.count(",") < own.stars[1]]
        case.ask(*[flavor.use.format(f"{callees[0]}({call})") for call in calls], is_new=True)
    return case


def ask_both_forms(case: Case, own: Signature, call: str) -> None:
    """Each of these was a `TypeError`, or filled `**rest`."""
    for position, name in enumerate(own.names):
        old, new = pick(name, 0), pick(name, 1)
        others = [f"{pick(other, 0)}=5" for other in own.names[position + 1 :]]
        for first, second in [("8", f"{old}=9"), (f"{old}=8", f"{new}=9")][: 1 + (old != new)]:
            arguments = ", ".join(["5"] * position + [first, second, *others])
            case.ask(call.format(arguments), limit=f"gives `{new}` in both|`{new}=` as one")


OWN_CALLS = [
    "cls(1, <|2, >9)",
    "Box(1, <|2, >9)",
    "functools.partial(Box, 1<|, 2>)(9)",
    "_make(1, <|2, >9)",
    "_build(1, <|2, >9)",
    "_TABLE['box'](1, <|2, >9)",
    "Box(*_SHAPE)",
    "_Tall(1, <|2, >9)",
    "next(map(cls, [1], <|[2], >[9]))",
    "type(cls(0))(1, <|2, >9)",
]


def of_own_calls(chance: random.Random) -> Case:
    """The library calls its own constructor, perhaps for the new order of parameters."""
    call = chance.choice([*OWN_CALLS, *["cls(1, <|depth=2, >height=9)", "cls(1)"] * 2])
    code = f"""{HEAD}class Box:
    def __init__(self, width, <|depth=0, >height=1):
        self.got = (width, height)

    @classmethod
    def tall(cls):
        return {call}.got
"""
    code += "\n\n_make = Box\n" * ("_make" in call)
    code += "\n\ndef _build(*args):\n    return Box(*args)\n" * ("_build" in call)
    code += "\n\n_TABLE = {'box': Box}\n" * ("_TABLE" in call)
    code += "\n\n_SHAPE = (1, <|2, >9)\n" * ("_SHAPE" in call)
    code += "\n\nclass _Tall(Box):\n    pass\n" * ("_Tall" in call)
    case = Case("own calls", laid_out(chance, code, ["Box"]), is_mendable=call not in OWN_CALLS)
    case.ask("pkg.Box.tall()", "pkg.Box(3, 4).got", "pkg.Box(3, height=4).got")
    return case


def of_function(chance: random.Random) -> Case:
    own, flavor = signature(chance, chance.randint(0, 1)), chance.choice(FLAVORS)
    code = HEAD + function("<find|locate>", own, flavor)
    arguments = ", ".join(f"{name}=1" for name in own.names)
    caller = chance.choice(["load", "<load_all|load>"])
    code += f"\n\ndef {caller}():\n    return <find|locate>({arguments})\n"
    code += chance.choice(
        [
            "",
            "\n\ndef is_usual(key):\n    return key is <find|locate>\n",
            "\n\ndef is_usual(key, usual=<find|locate>):\n    return key is usual\n",
        ]
    )
    names = ["<find|locate>", caller] + ["is_usual"] * ("is_usual" in code)

    case = Case("function", laid_out(chance, code, names))
    case.ask(*[flavor.use.format(f"pkg.find({call})") for call in own.calls(chance)])
    case.ask(flavor.use.format(f"pkg.{pick(caller, 0)}()"), "pkg.is_usual(pkg.find)")
    case.ask("from pkg import *\ncallable(find)", limit=r"`find` in `from \S+ import \*`")
    case.ask(flavor.use.format("pkg.load()"), is_new=True)
    case.pickle("pkg.find", "callable(loaded)")
    home = "sys.modules[pkg.find.__module__]"
    if flavor is PLAIN:
        case.ask(f"{home}.find = lambda **_: 0\npkg.{pick(caller, 0)}()", limit="patching")
    return case


def of_stateful_function(chance: random.Random) -> Case:
    """One that a second function with the same signature cannot stand for."""
    decorator, default, body = chance.choice(
        [
            ("", "[]", "seen.append(1) or len(seen)"),
            ("@functools.lru_cache\n", "0", "next(_counter)"),
            ("", "0", "sys._getframe(1).f_code.co_name"),
            ("", "2", "seen and <tick|count>(seen - 1) + 1"),
        ]
    )
    code = f"import sys\n{HEAD}_counter = iter(range(99))\n\n\n"
    code += f"{decorator}def <tick|count>(seen={default}):\n    return {body}\n\n\n"
    code += "def twice():\n    return <tick|count>(), <tick|count>()\n"
    case = Case("function", laid_out(chance, code, ["<tick|count>", "twice"]))
    case.ask("pkg.tick(), pkg.twice(), pkg.tick()", "pkg.tick.cache_info().hits")
    return case


def of_method(chance: random.Random) -> Case:
    receiver = chance.choice(["self", "self", "self", "cls", ""])
    decorator = {"cls": "@classmethod\n", "": "@staticmethod\n"}.get(receiver, "")
    own = signature(chance, 0)
    is_abstract, is_called = receiver == "self" and chance.random() < 0.2, chance.random() < 0.7
    flavor = Flavor("@_logged\n") if chance.random() < 0.15 else PLAIN
    arguments = ", ".join(f"{name}=1" for name in own.names)

    method = function("<key|secret>", own, flavor, receiver)
    body = decorator + "@abc.abstractmethod\n" * is_abstract + method
    body += f"\ndef sign(self):\n    return 'sign', self.<key|secret>({arguments})\n" * is_called
    if chance.random() < 0.2:
        body += "\ndef __init_subclass__(cls, tag=''):\n    cls.tag = tag\n"
    code = f"{HEAD}class Signer{'(abc.ABC)' * is_abstract}:\n{indented(body)}"
    parent = "super()" if receiver else "Signer"
    override = f"'timed', {parent}.<key|secret>({own.passed_on()})"
    has_subclass = is_abstract or chance.random() < 0.5
    if has_subclass:
        override = decorator + function("<key|secret>", own, PLAIN, receiver, override)
        code += f"\n\nclass Timed(Signer):\n{indented(override)}"
    classes = ["Signer", "Timed"][: 1 + has_subclass]

    case = Case("method", laid_out(chance, code, classes))
    for name in classes:
        case.ask(*[f"pkg.{name}().key({call})" for call in own.calls(chance)[::2]])
        ask_subclasses(case, f"pkg.{name}", decorator, receiver, arguments)
    case.ask(f"pkg.Signer.key({'pkg.Timed(), ' * (receiver == 'self')}{arguments})")
    case.ask("one = pkg.Signer()\none.key = lambda **_: 'patched'\none.sign()", limit="patching")
    return case


def ask_subclasses(case: Case, base: str, decorator: str, receiver: str, arguments: str) -> None:
    def override(name: str, result: str) -> str:
        header = f"def {name}({receiver + ', ' if receiver else ''}**given):"
        return indented(f"{decorator}{header}\n    return {result}\n")

    parent = "super()" if receiver else base
    for name, is_new in [("key", False), ("secret", True)]:
        extending = override(name, f"'mine', {parent}.{name}(**given)")
        for classes in [
            f"class Mine({base}):\n    pass\n",
            f"class Mine({base}):\n{override(name, 'given')}",
            f"class Mine({base}):\n{extending}",
            f"class Mixin:\n{extending}class Mine(Mixin, {base}):\n    pass\n",
            f"class Mid({base}):\n{extending}class Mine(Mid):\n{extending}",
        ]:
            uses = [f"{classes}Mine().sign()", f"{classes}Mine().{name}({arguments})"]
            case.ask(*uses, is_new=is_new)
