# SPDX-License-Identifier: MIT
"""usage: python3 -m nhd_oled PROGRAM [ARGUMENTS]
       python3 -m nhd_oled -m MODULE [ARGUMENTS]
       python3 -m nhd_oled -c CODE [ARGUMENTS]
       python3 -m nhd_oled --environment

Run a program that drives a panel through luma.oled, spidev or the like, unchanged, on the nhd-oled
drivers. --environment prints a variable that does the same for every Python that inherits it.
For a program that is not in Python, use nhd-oled-lend.
"""

from __future__ import annotations

import importlib.util
import os
import sys

TYPE_CHECKING = False  # typing is slow to load.
if TYPE_CHECKING:
    from typing import NoReturn

_START = os.path.join(os.path.dirname(os.path.realpath(__file__)), "start")


def _fail(message: object) -> NoReturn:
    print(message, file=sys.stderr)
    sys.exit(2)


def _is_python(path: str) -> bool:
    """Tell whether a file is for Python. Any syntax error in one that says so is left to Python."""
    if path.endswith((".py", ".pyc")) or not os.path.isfile(path):
        return True
    with open(path, "rb") as file:
        start = file.readline(200)
        if start.startswith(b"PK") or (start.startswith(b"#!") and b"python" in start):
            return True
        try:
            compile(start if b"\0" in start else start + file.read(), path, "exec")
        except (SyntaxError, ValueError):
            return False
    return True


def _check_program(words: list[str]) -> None:
    if not os.access(words[0], os.R_OK):
        import shutil
        if not shutil.which(words[0]):
            _fail(f"nhd-oled: there is no program {words[0]}, or it cannot be read")
    elif _is_python(words[0]):
        return
    import shlex
    path = os.path.join(".", words[0]) if os.path.exists(words[0]) else words[0]
    command = [words[0] if words[0].startswith(".") else path, *words[1:]]
    _fail(f"nhd-oled: {words[0]} is no Python program. To give it the panel's bus and pins, run: "
          f"sudo nhd-oled-lend {shlex.join(command)}")


def _check_module(name: str) -> None:
    """Exit if the module's top package is missing. To look inside that would run it."""
    if not (top := name.partition(".")[0]) or not importlib.util.find_spec(top):
        _fail(f"nhd-oled: there is no module {name}")


def _options() -> list[str]:
    """Return this Python's options, with -E and -I replaced, since they would hide our variable."""
    options: list[str] = []
    if getattr(sys, "orig_argv", [])[1:2] != ["-m"]:  # subprocess is slow to load.
        import subprocess
        options += getattr(subprocess, "_args_from_interpreter_flags")()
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
    elif not words or (words[0].startswith("-")
                       and (words[0] not in ("-m", "-c") or len(words) < 2)):
        _fail(str(__doc__).rstrip())
    elif sys.flags.no_site:
        _fail("nhd-oled: Python's option -S keeps the stand-ins from starting: leave it out")
    elif not importlib.util.find_spec("PIL"):
        sys.exit("nhd-oled: this Python has no Pillow: run sudo apt install python3-pil")
    else:
        if words[0] == "-m":
            _check_module(words[1])
        elif words[0] != "-c":
            _check_program(words)
        os.execve(sys.executable, [sys.executable, *_options(), *words], _environment())


if __name__ == "__main__":
    main(sys.argv[1:])
