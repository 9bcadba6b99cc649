#!/usr/bin/env python3
"""Generate projects that require a library, and check which releases zvic takes them to allow.

`packaging` judges pyproject.toml, pip reads requirements files, and Poetry its own tables. A
release is allowed if, in some environment, it meets every requirement whose marker holds there.
"""

import argparse
import importlib
import json
import os
import random
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from packaging.requirements import Requirement
from poetry.core.constraints.version import Version
from poetry.core.factory import Factory

RELEASES = ["0.9", "1.0", "1.0.post1", "1.1", "1.1.5", "1.2.0", "1.10", "2.0", "2.1.3", "3.0"]
NUMBERS = ["0.9", "1.0", "1.1", "1.1.0", "1.1.5", "1.2", "1.10", "2.0.0", "2.1", "3.0"]
NAMES = ["shop-kit", "Shop_Kit", "shop.kit", "SHOP-KIT"]
ENVIRONMENTS = [
    {
        "python_version": f"3.{minor}",
        "python_full_version": f"3.{minor}.{patch}",
        "sys_platform": platform,
        "platform_machine": machine,
    }
    for minor in range(7, 15)
    for patch in (0, 2, 9)
    for platform in ("linux", "win32", "darwin", "freebsd14")
    for machine in ("x86_64", "arm64")
]


@dataclass
class Entry:
    holds_in: Callable[[dict[str, str]], bool]
    allows: Callable[[str], bool]
    is_constraint: bool = False


def marker(rng: random.Random, depth: int = 0) -> str:
    if depth < 2 and rng.random() < 0.3:
        joined = f"{marker(rng, depth + 1)} {rng.choice(['and', 'or'])} {marker(rng, depth + 1)}"
        return f"({joined})" if depth else joined
    order, equality = rng.choice(["<", "<=", ">", ">=", "==", "!="]), rng.choice(["==", "!="])
    minor = rng.choice([9, 10, 12])
    return rng.choice(
        [
            f"python_version {order} '3.{minor}'",
            f'python_version{order}"3.{minor}"',
            f"'3.{minor}' {order} python_version",
            f"python_full_version {order} '3.{minor}.2'",
            f"sys_platform {equality} '{rng.choice(['linux', 'win32'])}'",
            f"platform_machine {equality} 'arm64'",
        ]
    )


def requirement(rng: random.Random, may_have_extras: bool = True) -> str:
    def bound() -> str:
        if rng.random() < 0.15:
            return f"{rng.choice(['==', '!='])}{rng.choice(['1', '1.1', '2'])}.*"
        operator = rng.choice([">=", ">=", ">", "<", "<=", "!=", "~=", "=="])
        return f"{operator}{rng.choice(['', ' '])}{rng.choice(NUMBERS)}"

    bounds = rng.choice([",", ", ", " ,"]).join(bound() for _ in range(rng.choice([0, 1, 1, 2])))
    if bounds:
        bounds = rng.choice(["{}", "{}", " {}", " ({})", "{},"]).format(bounds)
    extras = rng.choice(["", "", "[cli]", " [a, b-c]"]) if may_have_extras else ""
    condition = f"{rng.choice([';', ' ; '])}{marker(rng)}" if rng.random() < 0.5 else ""
    return f"{rng.choice(NAMES)}{extras}{bounds}{condition}"


def by_packaging(text: str, is_constraint: bool = False) -> Entry:
    parsed = Requirement(text)
    return Entry(
        lambda environment: parsed.marker is None or parsed.marker.evaluate(environment),
        parsed.specifier.contains,
        is_constraint,
    )


def pyproject(rng: random.Random, folder: Path) -> list[Entry]:
    texts = [requirement(rng) for _ in range(rng.randint(1, 3))]
    listed = json.dumps(["shop-kit-more<0.1", *texts])
    text = f'[project]\nname = "app"\nversion = "1"\ndependencies = {listed}\n'
    (folder / "pyproject.toml").write_text(text)
    return [by_packaging(text) for text in texts]


def requirements(rng: random.Random, folder: Path) -> list[Entry]:
    def line(may_have_extras: bool = True) -> str:
        text = requirement(rng, may_have_extras)
        if rng.random() < 0.3:
            text = text.replace(",", ",\\\n  ", 1)
        digest = "--hash=sha256:" + "0" * 64
        return text + rng.choice(["", "", "  # see [1]; <1", "\t# why", f" \\\n    {digest}"])

    def save(path: str, lines: list[str]) -> None:
        rng.shuffle(lines)
        text = "\n".join(lines).replace("\n", rng.choice(["\n", "\r\n"]))
        (folder / path).write_bytes(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])))

    (folder / "more").mkdir()
    save("more/base.txt", [line(), *rng.choice([[], ["-c ../pins.txt"]])])
    save("pins.txt", [line(may_have_extras=False), "other==1"])
    includes = ["-r more/base.txt", "-rmore/base.txt", "--requirement=more/base.txt"]
    includes += ["-c pins.txt", "--constraint pins.txt", "--pre", "# shop-kit<0.1 \\"]
    save("requirements.txt", [line(), "shop-kit-more<0.1", "", *rng.sample(includes, 2)])

    # pip has no public interface, and no types for this one.
    read = importlib.import_module("pip._internal.req.req_file").parse_requirements
    found = read(str(folder / "requirements.txt"), session=None)
    own = [one for one in found if not one.requirement.startswith(("other", "shop-kit-more"))]
    return [by_packaging(one.requirement, one.constraint) for one in own]


def poetry(rng: random.Random, folder: Path) -> list[Entry]:
    def constraint() -> str:
        number, other = rng.choice([*NUMBERS, "1", "0"]), rng.choice(["2.1", "3"])
        forms = ["^{}", "^{}", "~{}", "{}", ">= {}", "!={}", "=={}", "1.*", "*", "~=1.1"]
        forms += [f">=1.1,<{other}", f">=1.1 <{other}"]
        return rng.choice(forms).format(number)

    def table() -> str:
        either = rng.choice([" || ", "|"]).join(constraint() for _ in range(rng.choice([1, 1, 2])))
        keys = {"version": either}
        pythons = ["<3.10", "^3.10", "~3.9", ">=3.9,<3.12", "3.12.*", "<3.9 || >=3.12", ">=3.9.2"]
        markers = ["python_version < '3.12'", "platform_machine == 'arm64'"]
        options = {"python": rng.choice(pythons), "markers": rng.choice(markers)}
        options["platform"] = rng.choice(["win32", "linux", "!=win32", "linux || darwin"])
        keys |= {key: value for key, value in options.items() if rng.random() < 0.4}
        return "{" + ", ".join(f"{key} = {json.dumps(value)}" for key, value in keys.items()) + "}"

    value = rng.choice([json.dumps(constraint()), table(), f"[{table()}, {table()}]"])
    (folder / "pyproject.toml").write_text(
        '[tool.poetry]\nname = "app"\nversion = "1"\n[tool.poetry.dependencies]\n'
        f'"{rng.choice(NAMES)}" = {value}\n'
    )

    def entry(dependency_marker: Callable[..., bool], allows: Callable[[Version], bool]) -> Entry:
        return Entry(dependency_marker, lambda release: allows(Version.parse(release)))

    required = Factory().create_poetry(folder).package.requires
    return [entry(one.marker.validate, one.constraint.allows) for one in required]


def allowed(entries: list[Entry]) -> list[str]:
    found: set[str] = set()
    cases = {tuple(entry.holds_in(there) for entry in entries) for there in ENVIRONMENTS}
    for case in cases:
        active = [entry for entry, holds in zip(entries, case, strict=True) if holds]
        if any(not entry.is_constraint for entry in active):
            found |= {one for one in RELEASES if all(entry.allows(one) for entry in active)}
    return [release for release in RELEASES if release in found]


def main() -> None:
    forms = {form.__name__: form for form in (pyproject, requirements, poetry)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zvic", type=os.path.abspath, required=True)
    parser.add_argument("--projects", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("form", choices=forms)
    arguments = parser.parse_args()

    rng, misread, empty = random.Random(arguments.seed), 0, 0
    with tempfile.TemporaryDirectory() as scratch:
        for release in RELEASES:
            with zipfile.ZipFile(f"{scratch}/shop_kit-{release}-py3-none-any.whl", "w") as wheel:
                wheel.writestr("shop_kit.py", "def f(): ...\n")

        for number in range(arguments.projects):
            folder = Path(scratch, str(number))
            folder.mkdir()
            (folder / "app.py").write_text("from shop_kit import f\n")
            expected = allowed(forms[arguments.form](rng, folder))

            command = [arguments.zvic, "uses", ".", "--library", "shop-kit", "--wheels", scratch]
            command += ["--format", "json"]
            run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
            found = json.loads(run.stdout)["releases"] if run.stdout else []
            empty += not expected
            if found != expected or "bug in zvic" in run.stderr:
                misread += 1
                print(f"project {number}: {found}, and not {expected}", run.stderr)
                for path in [*folder.rglob("*.txt"), *folder.glob("*.toml")]:
                    print(f"  {path.name}: {path.read_bytes()!r}")

    print(f"{arguments.projects} projects: {misread} misread; {empty} allow no release")
    sys.exit(bool(misread))


if __name__ == "__main__":
    main()
