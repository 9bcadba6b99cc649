#!/usr/bin/env python3
"""Print the source encodings that CPython knows, for zvic to embed.

    python3.13 scripts/codec_table.py > src/extract/codecs.tsv

A row holds a codec's name, its aliases and, for a one-byte codec that extends ASCII, the
characters of the bytes 128 to 255 as hexadecimal numbers, with "-" for an unassigned byte.
"""

import codecs
import encodings
import encodings.aliases
import pkgutil


def upper_half(name: str) -> list[str]:
    """Return nothing unless every byte stands for at most one character."""
    found = []
    for byte in range(256):
        try:
            text = codecs.getincrementaldecoder(name)().decode(bytes([byte]))
        except UnicodeError:
            text = None
        if text == "" or (byte < 128 and text != chr(byte)):
            return []
        found.append("-" if text is None else f"{ord(text):x}")
    return found[128:]


def main() -> None:
    for module in pkgutil.iter_modules(encodings.__path__):
        try:
            b"x".decode(module.name, "ignore")
        except (LookupError, UnicodeError):
            continue
        aliases = [alias for alias, to in encodings.aliases.aliases.items() if to == module.name]
        print(module.name, " ".join(aliases), " ".join(upper_half(module.name)), sep="\t")


if __name__ == "__main__":
    main()
