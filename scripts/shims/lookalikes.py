"""Changes that only look like renames. A shim would give old clients other results."""

import random

from .model import Case, laid_out

# The code, the names that the package offers, and what a client does.
LOOKALIKES = [
    (
        "def save(<override=False|keep=True>):\n"
        "    return <1 if override else 0|0 if keep else 1>\n",
        ["save"],
        ["pkg.save(override=False)", "pkg.save(override=True)"],
    ),
    (
        "def save(<strict|lax>=False):\n    return <strict|not lax>\n",
        ["save"],
        ["pkg.save(strict=True)"],
    ),
    (
        "def wait(<seconds|millis>):\n    return <seconds|millis / 1000>\n",
        ["wait"],
        ["pkg.wait(seconds=2)"],
    ),
    (
        "def _sleep(time):\n    return time<| / 1000>\n\n\n"
        "def wait(<seconds|millis>):\n    return _sleep(<seconds|millis>)\n",
        ["wait"],
        ["pkg.wait(seconds=2)"],
    ),
    (
        "import datetime\n\n\ndef wait(<seconds|minutes>):\n"
        "    return datetime.timedelta(<seconds=seconds|minutes=minutes>)\n",
        ["wait"],
        ["pkg.wait(seconds=2)"],
    ),
    (
        "class Job:\n    def __init__(self, <seconds|millis>):\n"
        "        self._time = <seconds|millis>\n"
        "\n    def wait(self):\n        return self._time<| / 1000>\n",
        ["Job"],
        ["pkg.Job(seconds=2).wait()"],
    ),
    (
        "def cut(text, <start|end>=1):\n    return text[<start:|:end>]\n",
        ["cut"],
        ["pkg.cut('abc', start=2)"],
    ),
    (
        "def span(<low, high|top, bottom>):\n    return <high - low|top - bottom>\n",
        ["span"],
        ["pkg.span(low=1, high=5)", "pkg.span(1, 5)"],
    ),
    (
        "def form(<timeout|delay>=1):\n    return {'<timeout|delay>': <timeout|delay>}\n",
        ["form"],
        ["pkg.form(timeout=2)"],
    ),
    (
        "def form(<timeout|delay>=1):\n    return locals()\n",
        ["form"],
        ["pkg.form(timeout=2)"],
    ),
    (
        "class Text:\n    body = 'Ab'\n\n    def <lower|upper>(self):\n"
        "        return self.body.<lower|upper>()\n",
        ["Text"],
        ["pkg.Text().lower()"],
    ),
    (
        "def <least|most>(items):\n    return <min|max>(items)\n",
        ["<least|most>"],
        ["pkg.least([1, 2])"],
    ),
    (
        "from math import <floor|ceil> as _round\n\n\ndef <down|up>(x):\n    return _round(x)\n",
        ["<down|up>"],
        ["pkg.down(1.5)"],
    ),
    (
        "class Job:\n    <verbose|recursive> = False\n\n    def run(self):\n"
        "        return <'loud' if self.verbose|'tree' if self.recursive> else 'file'\n",
        ["Job"],
        ["one = pkg.Job()\none.verbose = True\none.run()"],
    ),
    (
        "class Job:\n    def __init__(self):\n        self.<retries|workers> = 3\n\n"
        "    def run(self):\n        return <'done'|self.workers>\n",
        ["Job"],
        ["one = pkg.Job()\none.retries = 0\none.run()"],
    ),
    (
        "class Job:\n    def __init__(self, span):\n"
        "        self.<seconds|days> = span.<seconds|days>\n",
        ["Job"],
        ["import datetime\npkg.Job(datetime.timedelta(1, 2)).seconds"],
    ),
    (
        "class Job:\n    def <before|after>(self):\n        pass\n\n    def run(self):\n"
        "        return <self.before(), 'work'|'work', self.after()>\n",
        ["Job"],
        ["class Mine(pkg.Job):\n    def before(self):\n        return 'hook'\nMine().run()"],
    ),
    (
        "class <Timeout|BadPassword>(Exception):\n    pass\n\n\n"
        "def login():\n    raise <KeyError|BadPassword>\n",
        ["<Timeout|BadPassword>", "login"],
        ["try:\n    pkg.login()\nexcept pkg.Timeout:\n    got = 'again'\ngot"],
    ),
    (
        "import enum\n\n\nclass State(enum.Enum):\n    <PENDING|FAILED> = 1\n    DONE = 2\n\n\n"
        "def run():\n    return State.<DONE|FAILED>\n",
        ["State", "run"],
        ["pkg.run() is pkg.State.PENDING"],
    ),
]


def of_lookalike(chance: random.Random) -> Case:
    code, names, uses = chance.choice(LOOKALIKES)
    case = Case("lookalike", laid_out(chance, code, names), is_mendable=False)
    case.ask(*uses)
    return case


def of_edited_helper(chance: random.Random) -> Case:
    """A true rename, in a change that alters the result in another place."""
    code = (
        "def _rate():\n    return <2|3>\n\n\ndef <cost|price>(count):\n    return count * _rate()\n"
    )
    case = Case("edited helper", laid_out(chance, code, ["<cost|price>"]))
    case.ask("pkg.cost(5)", limit=r"_rate was edited")
    return case
