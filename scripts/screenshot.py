#!/usr/bin/env python3
"""Draw the README's report, with the colors that zvic gives it.

scripts/screenshot.py [--zvic ZVIC] > docs/report.svg
"""

import argparse
import html
import os
import re
import subprocess

from releases import PROJECT

ARGUMENTS = "diff --no-index fixtures/shop/v1 fixtures/shop/v2"
COLUMNS, CELL, ROW, MARGIN = 80, 8.4, 19, 16
STYLES = {
    "1": 'font-weight="bold"',
    "2": 'fill-opacity=".6"',
    "4": 'text-decoration="underline"',
    "31": 'fill="#ff7b72"',
    "32": 'fill="#56d364"',
    "33": 'fill="#e3b341"',
    "36": 'fill="#56d4dd"',
}


def spans(line: str) -> str:
    drawn, codes = "", set[str]()
    for position, part in enumerate(re.split(r"\x1b\[([\d;]*)m", line)):
        if position % 2:
            codes = set() if part in ("0", "39") else codes | set(part.split(";"))
        elif part:
            style = "".join(f" {STYLES[code]}" for code in sorted(codes))
            drawn += f"<tspan{style}>{html.escape(part, quote=False)}</tspan>"
    return drawn


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zvic", default=PROJECT / "target/debug/zvic")
    command = [os.path.abspath(parser.parse_args().zvic), *ARGUMENTS.split(), "--color=always"]
    environment = os.environ | {"COLUMNS": str(COLUMNS)}
    done = subprocess.run(command, cwd=PROJECT, env=environment, stdout=subprocess.PIPE)
    lines = [f"$ zvic {ARGUMENTS}", *done.stdout.decode().splitlines()]
    width, height = round((COLUMNS + 4) * CELL) + 2 * MARGIN, len(lines) * ROW + 2 * MARGIN
    print(f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"')
    print(' font-family="Menlo, Consolas, monospace" font-size="14" fill="#e6edf3">')
    print('<rect width="100%" height="100%" rx="8" fill="#0d1117"/>')
    for row, line in enumerate(lines):
        place = f'x="{MARGIN}" y="{MARGIN + row * ROW + 14}"'
        print(f'<text {place} xml:space="preserve" style="white-space:pre">{spans(line)}</text>')
    print("</svg>")


if __name__ == "__main__":
    main()
