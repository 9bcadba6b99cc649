"""`python -m zvic`, for where the folder of scripts is not on the PATH."""

import os
import subprocess
import sys
from importlib import metadata


def main() -> None:
    installed = metadata.files("zvic-cli") or []
    programs = [str(file.locate()) for file in installed if file.name in ("zvic", "zvic.exe")]
    # `pip install --target` records another place than the one that it uses.
    beside = os.path.join(os.path.dirname(os.path.dirname(__file__)), "bin")
    programs += [os.path.join(beside, name) for name in ("zvic", "zvic.exe")]
    for program in filter(os.path.isfile, programs):
        # On Windows, `exec` would return at once and lose the exit code.
        if sys.platform == "win32":
            sys.exit(subprocess.call([program, *sys.argv[1:]]))
        os.execv(program, [program, *sys.argv[1:]])
    print("error: the program zvic is missing; install zvic-cli again", file=sys.stderr)
    sys.exit(2)


if __name__ == "__main__":
    main()
