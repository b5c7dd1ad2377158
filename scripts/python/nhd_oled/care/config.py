# SPDX-License-Identifier: MIT
"""Reading care.conf as any editor saves it. Unlike configparser, this tells a bad value's line."""

from __future__ import annotations

import difflib
import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Iterator, NamedTuple, Sequence

from . import CareError, values, warnings
from .settings import READERS, Settings

PATH = Path("/etc/nhd-oled/care.conf")
ALL = "all"
SIZE_LIMIT = 64 * 1024

_MOST_MESSAGES = 10
_BEFORE_COMMENT = re.compile(r'(?:"[^"]*"|[^#;])*')


@dataclass(frozen=True)
class Config:
    sections: dict[str, dict[str, Any]]
    warnings: list[str] = field(default_factory=list, compare=False)

    def of(self, panel: str) -> Settings:
        return Settings(**{**self.sections[ALL], **self.sections.get(panel.lower(), {})})

    def __str__(self) -> str:
        return "\n".join(f"[{name}]\n{self.of(name)}" for name in self.sections)


class _Line(NamedTuple):
    number: int
    text: str
    comment: str
    is_comment_joined: bool


def _lines(data: bytes) -> Iterator[_Line]:
    try:
        # This knows UTF-16 and UTF-32 also when they have no byte order mark.
        text = data.decode(json.detect_encoding(data))
    except UnicodeError:
        text = data.decode("cp1252", errors="replace")
    for number, line in enumerate(map(values.tidy, re.split(r"\r*\n|\r", text)), 1):
        before = _BEFORE_COMMENT.findall(line)[0]
        comment = line[len(before):]
        yield _Line(number, before.strip(), comment, bool(comment) and not before.endswith(" "))


def _section(line: str) -> str:
    found = re.fullmatch(r"\[ *([\w.:@-]+) *\]", line)
    if not found:
        raise ValueError("start a section with [all], or with a panel's name, as in [spi0.0]")
    # The overlays spell spi0.0 as spi0-0.
    return re.sub(r"^(spi\d+)-(\d+)$", r"\1.\2", found[1].lower())


def _setting(line: str) -> tuple[str, object]:
    found = re.fullmatch(r"([^=:]+?) *[=:] *(.*)", line)
    if not found or re.search(" [0-9]", found[1]):
        raise ValueError("write a setting as name = value")
    name = re.sub("[ _-]+", "_", found[1].lower())
    if name not in READERS:
        likely = difflib.get_close_matches(name, READERS, n=1)
        raise ValueError("there is no such setting: " + (
            f"did you mean {likely[0]}?" if likely else f"choose from {', '.join(READERS)}"))
    if not found[2]:
        raise ValueError("the value is missing")
    return name, READERS[name](found[2])


def _cut_short(messages: list[str], source: str) -> list[str]:
    more = len(messages) - _MOST_MESSAGES
    return messages[:_MOST_MESSAGES] + [f"{source}: and {more} more"] * (more > 0)


def _warnings(config: Config, section: str, name: str, line: _Line,
              present: list[str]) -> Iterator[str]:
    """Yield the doubts about a setting, or about a heading, which has no name."""
    yield warnings.comment(name, line.comment, line.is_comment_joined)
    if not name:
        yield "" if section == ALL else warnings.section(section, present)
        return
    yield warnings.value(name, re.split(" *[=:] *", line.text, maxsplit=1)[1], config.of(section))
    # A setting for all panels is of use if any section that leaves it alone makes use of it.
    users = [each for each, own in config.sections.items()
             if each == ALL or name not in own] if section == ALL else [section]
    reasons = [warnings.lack_of_effect(name, config.of(each)) for each in users]
    yield reasons[0] if all(reasons) else ""


def parse(data: bytes, source: str, present: Sequence[str] = ()) -> Config:
    """Return the settings, or raise a CareError that lists the mistakes.

    Warnings name the panels present.
    """
    config = Config({ALL: {}})
    places: dict[tuple[str, str], _Line] = {}
    section, mistakes, hidden = ALL, [], []
    for line in _lines(data):
        if re.search(r"[\0-\x1f\ud800-\udfff]", line.text) or len(line.text) > 1000:
            raise CareError(f"{source}:{line.number}: this is not plain text")
        try:
            if line.text.startswith("["):
                # What follows a faulty heading must not clash with what came before.
                section = line.text
                section = _section(line.text)
                config.sections.setdefault(section, {})
                places.setdefault((section, ""), line)
            elif line.text:
                name, value = _setting(line.text)
                if (first := places.setdefault((section, name), line)) != line:
                    raise ValueError(f"line {first.number} has already set {name}")
                config.sections.setdefault(section, {})[name] = value
            elif doubt := warnings.hidden_setting(line.comment):
                hidden.append(f"{source}:{line.number}: warning: {doubt}")
        except ValueError as cause:
            mistakes.append(f'{source}:{line.number}: "{line.text}": {cause}')
    if mistakes:
        raise CareError("\n".join(_cut_short(mistakes, source)))
    config.warnings.extend(_cut_short(hidden + [
        f'{source}:{line.number}: warning: "{line.text}": {doubt}'
        for (section, name), line in places.items()
        for doubt in _warnings(config, section, name, line, [each.lower() for each in present])
        if doubt], source))
    return config


def read(path: Path | None, present: Sequence[str] = ()) -> Config:
    """Read a file, or the usual one, which alone may be missing."""
    if path is None and not PATH.exists():
        return Config({ALL: {}}, [f"{PATH}: warning: this link leads nowhere, so the defaults hold"]
                      * PATH.is_symlink())
    path = path or PATH
    try:
        with open(path, "rb") as file:
            data = file.read(SIZE_LIMIT + 1)
    except OSError as error:
        raise CareError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > SIZE_LIMIT:
        raise CareError(f"{path} is larger than {SIZE_LIMIT >> 10} KiB, so it was not read")
    return parse(data, str(path), present)
