# SPDX-License-Identifier: GPL-2.0-only
"""What PROGRAM names: a script, a C file, a built program, or a folder with a Makefile"""

import enum
import os
import re
import struct
from pathlib import Path
from typing import NamedTuple

from rig import kernels
from rig.host import RigError

SAMPLE = Path(__file__).with_name("sample") / "sample.py"

_MAKEFILES = ("GNUmakefile", "makefile", "Makefile")
_MACHINES = {3: "i386", 40: "armhf", 62: "amd64", 183: "arm64", 243: "riscv64"}
_ELF = struct.Struct("<4s12xHH")
_EXECUTABLE, _SHARED = 2, 3


class Kind(enum.Enum):
    PYTHON = enum.auto()
    NODE = enum.auto()
    SCRIPT = enum.auto()
    C_FILE = enum.auto()
    BUILT = enum.auto()
    MAKEFILE = enum.auto()


class Project(NamedTuple):
    kind: Kind
    path: Path

    @property
    def folder(self) -> Path:
        return self.path if self.kind == Kind.MAKEFILE else self.path.parent

    @property
    def packages(self) -> list[str]:
        """What it needs beside the board's usual packages"""
        return ["nodejs"] if self.kind == Kind.NODE else []


def _start(path: Path) -> bytes:
    with open(path, "rb") as file:
        return file.read(256)


def _elf(start: bytes) -> tuple[int, str]:
    """Its type and its processor, or nothing"""
    magic, kind, machine = _ELF.unpack_from(start.ljust(_ELF.size))
    return (kind, _MACHINES.get(machine, "another processor")) if magic == b"\x7fELF" else (0, "")


def _board() -> str:
    return kernels.kernel().architecture.debian


def is_program(path: Path) -> bool:
    kind, machine = _elf(_start(path))
    return kind in (_EXECUTABLE, _SHARED) and machine == _board() and ".so" not in path.suffixes


def is_foreign(path: Path) -> bool:
    """Whether this is a program, an object or a library of them for another processor"""
    with open(path, "rb") as file:
        if file.read(8) != b"!<arch>\n":
            file.seek(0)
        else:
            # An archive's indexes come before its objects.
            while (member := file.read(60)).startswith((b"/ ", b"// ")):
                if not member[48:58].strip().isdigit():
                    return False
                file.seek((int(member[48:58]) + 1) & ~1, os.SEEK_CUR)
        return _elf(file.read(_ELF.size))[1] not in ("", _board())


def _kind(path: Path, name: str) -> Kind:
    if os.path.isdir(path):
        if not any(os.path.isfile(path / each) for each in _MAKEFILES):
            raise RigError(f"PROGRAM={name} is a folder with no Makefile: name the program in it")
        return Kind.MAKEFILE
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        # make -C has left the folder in which the user typed the name.
        where = "" if path.is_absolute() else f" in {Path.cwd()}"
        raise RigError(f"PROGRAM={name} is no file that can be read{where}")
    first_line = _start(path).partition(b"\n")[0]
    if path.suffix == ".py" or (first_line.startswith(b"#!") and b"python" in first_line):
        return Kind.PYTHON
    if path.suffix in (".js", ".cjs", ".mjs") or re.match(rb"#!.*\bnode\b", first_line):
        return Kind.NODE
    if first_line.startswith(b"#!"):
        return Kind.SCRIPT
    if path.suffix == ".c":
        return Kind.C_FILE
    if is_program(path):
        return Kind.BUILT
    if is_foreign(path):
        raise RigError(f"PROGRAM={name} is built for {_elf(_start(path))[1] or 'another processor'}"
                       f", and the board is {_board()}: name the folder that has its Makefile")
    raise RigError(f"PROGRAM={name} is neither a Python or Node program, a script with #!, a C "
                   f"file, a program built for {_board()}, nor a folder with a Makefile")


def find(name: str) -> Project:
    path = Path(os.path.expanduser(name)) if name else SAMPLE
    return Project(_kind(path, name), path.resolve())
