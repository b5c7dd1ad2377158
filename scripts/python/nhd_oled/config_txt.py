# SPDX-License-Identifier: MIT
"""config.txt and the files that it includes, read as the Raspberry Pi's firmware reads them"""

from __future__ import annotations

import codecs
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from . import host

BOOT_FOLDERS = (Path("/boot/firmware"), Path("/boot"))
# The firmware ignores the rest of a line. It counts bytes, those of an indent too.
LINE_LIMIT = 98
SIZE_LIMIT = 256 * 1024
_MOST_INCLUDES = 32
_MOST_SECTIONS = 16
_MOST_VALUES = 8

# Each spelling that the firmware knows, and the usual one
DIRECTIVES = {**dict.fromkeys(("dtoverlay", "device_tree_overlay"), "dtoverlay"),
              **dict.fromkeys(("dtparam", "dtparams", "device_tree_param", "device_tree_params"),
                              "dtparam")}

# Volumio and older Ubuntu replace config.txt when they update, and keep these for the user.
_USERS_FILES = ("userconfig.txt", "usercfg.txt")

# The sections that each model takes, by the start of its name after "Raspberry Pi"
_MODELS = {"Compute Module 0": "cm0 pi02 pi0w pi0", "Compute Module 3 Plus": "cm3+ pi3+ pi3",
           "Compute Module 3": "cm3 pi3", "Compute Module 4S": "cm4s pi4",
           "Compute Module 4": "cm4 pi4", "Compute Module 5": "cm5 pi5",
           "Compute Module": "cm1 pi1", "Zero 2": "pi02 pi0w pi0", "Zero W": "pi0w pi0",
           "Zero": "pi0", "500": "pi500 pi5", "400": "pi400 pi4", "5": "pi5", "4": "pi4",
           "3 Model A Plus": "pi3+ pi3", "3 Model B Plus": "pi3+ pi3", "3": "pi3", "2": "pi2",
           "Model": "pi1"}


class Line(NamedTuple):
    file: Path
    number: int
    text: str
    kept: str  # the text up to the firmware's limit
    # The sections above it that this Pi does not take, and those that only the firmware can judge
    barred_by: str
    depends_on: str

    @property
    def place(self) -> str:
        return f"{self.file}:{self.number}"

    @property
    def name(self) -> str:
        return re.split("[= \t]", self.kept)[0]

    @property
    def value(self) -> str:
        """Return what follows the sign.

        A remark is cut off, unless it becomes part of an overlay's name.
        """
        value = self.kept[len(self.name) + 1:]
        before = re.split("[ \t]#", value)[0]
        is_name = DIRECTIVES.get(self.name) == "dtoverlay" and not re.search("[,:]", before)
        return (value if is_name else before).strip(" \t")

    @property
    def has_spaced_sign(self) -> bool:
        """Tell whether a space stands next to the sign, which the firmware does not skip."""
        return bool(re.match(r"\w+([ \t]+=|=[ \t]+[^ \t#])", self.kept))

    @property
    def directive(self) -> str:
        """Return "dtoverlay" or "dtparam" if the firmware takes the line for one, and else ""."""
        is_setting = self.kept.startswith(f"{self.name}=") and not self.has_spaced_sign
        return DIRECTIVES.get(self.name, "") if is_setting else ""

    @property
    def words(self) -> list[str]:
        """A directive's parameters, after the overlay's name if it has one"""
        if self.directive != "dtoverlay":
            return list(filter(None, self.value.split(",")))
        name, *rest = re.split("[,:]", self.value, maxsplit=1)
        return [name, *filter(None, "".join(rest).split(","))]


class Parameter(NamedTuple):
    line: Line
    name: str
    value: str | None

    @property
    def text(self) -> str:
        return self.name if self.value is None else f"{self.name}={self.value}"


class Overlay(NamedTuple):
    line: Line
    name: str
    parameters: list[Parameter]  # its own line's, and those of the dtparam lines that follow


def _sections_of_this_model() -> list[str] | None:
    model = host.first_string(host.TREE / "model").replace("+", " Plus")
    return next((sections.split() for start, sections in _MODELS.items()
                 if model.startswith(f"Raspberry Pi {start}")), None)


def _judge(section: str) -> tuple[str, bool | None]:
    """Return a section's kind, and whether this Pi takes it, if that can be known."""
    if re.fullmatch(r"(pi|cm)\d\S*", section):
        taken = _sections_of_this_model()
        return "model", None if taken is None else section in taken
    if re.fullmatch(r"0x[0-9a-f]+", section):
        serial = host.first_string(host.TREE / "serial-number")[-8:]
        return "serial", section[2:].zfill(8) == serial if serial else None
    if section.startswith("board-type="):
        return "model", None
    return re.split(r"[=:<>&]", section)[0], False if section == "none" else None


def _parameters(line: Line, words: list[str]) -> list[Parameter]:
    parts = (word.partition("=") for word in words)
    return [Parameter(line, name, value if sign else None) for name, sign, value in parts]


def _decoded(data: bytes) -> str:
    """Decode a line as UTF-8, or else as Windows saved it.

    Like the firmware, strip only ASCII's spaces.
    """
    try:
        return data.strip().decode()
    except UnicodeError:
        return data.strip().decode("cp1252", errors="replace")


@dataclass
class Config:
    """All lines but empty ones, in the order in which the firmware meets them"""
    folder: Path
    lines: list[Line] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # of whole files, as sentences
    # A section stands until another of its kind, or [all], even beyond the end of its file.
    _sections: dict[str, tuple[str, bool | None]] = field(default_factory=dict)
    _includes: int = 0

    @property
    def main_file(self) -> Path:
        return self.folder / "config.txt"

    def path(self, name: str) -> Path:
        """Return a file's path. The firmware starts every name from the boot partition's root."""
        return self.folder / name.lstrip("/")

    def _bytes_of(self, file: Path) -> bytes:
        try:
            if not file.is_file():
                return b""
            with open(file, "rb") as opened:
                data = opened.read(SIZE_LIMIT + 1)
        except OSError as error:
            self.faults.append(f"{file} cannot be read: {error.strerror}.")
            return b""
        if len(data) > SIZE_LIMIT:
            self.faults.append(f"{file} is larger than {SIZE_LIMIT >> 10} KiB, so it was not read.")
            return b""
        if b"\0" in data:
            self.faults.append(f"{file} was saved as UTF-16, or is damaged. Save it as plain text.")
        return data.partition(b"\0")[0].removeprefix(codecs.BOM_UTF8)

    def _enter(self, heading: str) -> None:
        section = heading[1:LINE_LIMIT].partition("]")[0]
        if section.lower() == "all":
            self._sections.clear()
        else:
            kind, is_taken = _judge(section.lower())
            # Each line names the sections above it, so those of unknown kinds must not pile up.
            if is_taken is None and kind not in self._sections \
                    and len(self._sections) >= _MOST_SECTIONS:
                return
            self._sections[kind] = (f"[{section}]", is_taken)

    def _named(self, verdict: bool | None) -> str:
        return "".join(name for name, is_taken in self._sections.values() if is_taken is verdict)

    def add_file(self, file: Path, includers: tuple[Path, ...] = ()) -> None:
        for number, data in enumerate(self._bytes_of(file).splitlines(), 1):
            if not (text := _decoded(data)):
                continue
            if text.startswith("["):
                self._enter(text)
            line = Line(file, number, text, _decoded(data[:LINE_LIMIT]), self._named(False),
                        self._named(None))
            self.lines.append(line)
            if line.name == "include" and not line.barred_by:
                self._include(line, (*includers, file))

    def _include(self, line: Line, includers: tuple[Path, ...]) -> None:
        self._includes += 1
        if self._includes > _MOST_INCLUDES:
            if self._includes == _MOST_INCLUDES + 1:
                self.faults.append(f"{line.place} and later includes were not followed: there are "
                                   f"too many includes, for {_MOST_INCLUDES} is the most.")
        elif self.path(line.value) in includers:
            self.faults.append(f"{line.place} includes a file that is already being read.")
        else:
            self.add_file(self.path(line.value), includers)

    def settings(self, *names: str) -> list[Line]:
        """The lines with one of these names that this Pi takes, or may take"""
        return [line for line in self.lines
                if line.name in names and not line.barred_by and not line.has_spaced_sign]

    def values(self, name: str, default: str) -> list[str]:
        """The value in an ordinary boot, and then others that a section such as [tryboot] gives"""
        values = [default]
        for line in self.settings(name):
            values = [*values[:_MOST_VALUES], line.value] if line.depends_on else [line.value]
        return values

    def overlays(self) -> list[Overlay]:
        overlays: list[Overlay] = []
        for line in self.settings(*DIRECTIVES):
            if line.directive == "dtoverlay":
                overlays.append(Overlay(line, line.words[0], _parameters(line, line.words[1:])))
            elif line.directive and overlays:
                overlays[-1].parameters.extend(_parameters(line, line.words))
        # A line with no name only ends the parameters of the one before.
        return [overlay for overlay in overlays if overlay.name]

    def our_overlays(self) -> list[Overlay]:
        return [overlay for overlay in self.overlays() if overlay.name.startswith("nhd-")]

    @cached_property
    def users_file(self) -> Path:
        """Where a user of this system adds lines"""
        return next((self.path(line.value) for line in self.settings("include")
                     if line.value in _USERS_FILES), self.main_file)

    @property
    def place_for_new_lines(self) -> str:
        lines = [line for line in self.lines if line.file == self.users_file]
        ends_in_section = lines and (lines[-1].barred_by or lines[-1].depends_on)
        return f"the end of {self.users_file}" + (", after a line [all]" if ends_in_section else "")

    @property
    def panels_file(self) -> Path:
        """Where the panels' lines are, or else belong"""
        return next((overlay.line.file for overlay in self.our_overlays()), self.users_file)


def read() -> Config:
    """Read config.txt from /boot/firmware if that is in use, since the one in /boot may be a mere
    notice.
    """
    found = [folder for folder in BOOT_FOLDERS
             if (folder / "config.txt").exists() or (folder / "overlays").is_dir()]
    config = Config([*found, BOOT_FOLDERS[-1]][0])
    config.add_file(config.main_file)
    return config
