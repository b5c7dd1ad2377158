# SPDX-License-Identifier: GPL-2.0-only
"""usage: python3 -m nhd_oled PROGRAM [ARGUMENTS]
       python3 -m nhd_oled -m MODULE [ARGUMENTS]
       python3 -m nhd_oled --environment

Run a program that drives a panel through luma.oled, spidev or the like, unchanged, on the nhd-oled
drivers. --environment prints a variable that does the same for every Python that inherits it.
"""

from __future__ import annotations

import importlib.util
import os
import subprocess
import sys
from typing import NoReturn

_START = os.path.join(os.path.dirname(os.path.realpath(__file__)), "start")


def _fail(message: object) -> NoReturn:
    print(message, file=sys.stderr)
    sys.exit(2)


def _check(words: list[str]) -> None:
    """Exit if the program is missing.

    Of a module only the top package is looked for, since to look inside would run it.
    """
    if words[0] != "-m":
        if not os.access(words[0], os.R_OK):
            _fail(f"nhd-oled: there is no program {words[0]}, or it cannot be read")
    elif not (top := words[1].partition(".")[0]) or not importlib.util.find_spec(top):
        _fail(f"nhd-oled: there is no module {words[1]}")


def _options() -> list[str]:
    """Return this Python's options, with -E and -I replaced, since they would hide our variable."""
    options: list[str] = getattr(subprocess, "_args_from_interpreter_flags")()
    if sys.flags.isolated:
        options += ["-s", "-P"] if sys.version_info >= (3, 11) else ["-s"]
    options += ["-u"] * getattr(sys.stdout, "write_through", False) + ["-i"] * sys.flags.interactive
    # Python has mended a C locale in the environment, so the next would not choose this again.
    options += ["-X", "utf8"] * sys.flags.utf8_mode
    return [option for option in options if option not in ("-E", "-I")]


def _environment() -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items()
            if not (sys.flags.ignore_environment and name.startswith("PYTHON"))}
    folders = kept["PYTHONPATH"].split(os.pathsep) if kept.get("PYTHONPATH") else []
    return {**kept, "PYTHONPATH": os.pathsep.join(dict.fromkeys([_START, *folders]))}


def main(words: list[str]) -> None:
    if words in (["-h"], ["--help"]):
        print(__doc__, end="")
    elif words == ["--environment"]:
        print(f"PYTHONPATH={_environment()['PYTHONPATH']}")
    elif not words or (words[0].startswith("-") and (words[0] != "-m" or len(words) < 2)):
        _fail(str(__doc__).rstrip())
    elif sys.flags.no_site:
        _fail("nhd-oled: Python's option -S keeps the stand-ins from starting: leave it out")
    elif not importlib.util.find_spec("PIL"):
        sys.exit("nhd-oled: this Python has no Pillow: run sudo apt install python3-pil")
    else:
        _check(words)
        os.execve(sys.executable, [sys.executable, *_options(), *words], _environment())


if __name__ == "__main__":
    main(sys.argv[1:])
