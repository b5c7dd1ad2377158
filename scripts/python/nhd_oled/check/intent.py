# SPDX-License-Identifier: MIT
"""What a line of config.txt was meant to say, and why the firmware reads something else"""

from __future__ import annotations

import difflib
import re
import unicodedata
from typing import Iterator, NamedTuple

from ..care.values import tidy
from ..config_txt import DIRECTIVES, LINE_LIMIT, Line

# Only this many characters of a line are looked at, since no real setting is longer.
_LONGEST = 1000
_OUR_NAME = re.compile(r"nhd[-_]?(\d|ssd)", re.I)
_COMMENT = re.compile("#|;|//")
_REMARK = re.compile(r" ?#|(?: ;|; )(?!.*=)| //")
# These find where two lines have run together, as after appending to a file with no last newline.
_START = r"(?=dt(?:overlay|param) ?=)"
_SEAM = re.compile(rf"\\n|(?<=[\w.\])]){_START}", re.I)
_SEAM_IN_SETTING = re.compile(rf"(?<=[ ,;]){_START}", re.I)
_LOOSE_DIRECTIVE = re.compile(r"^dt[ _-]?(overlay|param)(?:[ ._-]*(?=nhd)| ?=)", re.I)
# Each corrects one way of typing parameters, so that only commas and spaces stand between them.
_MENDS = [(r"[|>].*|newhaven,", ""), (r" ?= ?", "="), (r"(?<=\d),(?=\d{3}\b)", ""),
          (r"(?i)(?<=\d) (?=[km]?hz\b|deg)|(?<==gpio) |(?<==bcm) ", ""),
          (r"(?i)(?<=\bnhd) ", "-"),
          (r"(?i)((?:^|[ ,;:])[a-z]\w*)(?: |: ?)(?=(?:-?\d+|on|off)(?:$|[ ,;]))", r"\1="),
          (r"^([^=,]*):", r"\1,")]


class Statement(NamedTuple):
    """One line's worth. A bare one has words and no directive, and a comment has neither."""
    text: str
    directive: str = ""
    words: tuple[str, ...] = ()
    remark: str = ""


def _directive(word: str) -> str:
    nearest = difflib.get_close_matches(word.lower(), ("dtoverlay", "dtparam"), n=1, cutoff=0.8)
    return DIRECTIVES.get(word.lower(), "".join(nearest))


def _statements(text: str) -> Iterator[Statement]:
    code = _REMARK.split(text)[0]
    remark = text[len(code):].lstrip(" #;/")
    rest, directive = re.sub(r"^\W*(sudo |echo (-e )?)*|[\"'`]", "", code).strip(), ""
    rest = _LOOSE_DIRECTIVE.sub(r"dt\1=", rest)
    while (first := re.match(r"([\w-]+)[ =:,]*", rest)) and _directive(first[1]):
        rest, directive = rest[first.end():], _directive(first[1])
    for pattern, mended in _MENDS:
        rest = re.sub(pattern, mended, rest)

    words: list[str] = []
    for word in filter(None, re.split("[ ,;]", rest)):
        if _OUR_NAME.match(word) and (directive or not words):
            if words:
                yield Statement(text, directive, tuple(words))
            directive, words = "dtoverlay", []
        words.append(word)
    yield Statement(text, directive, tuple(words), remark)


def statements(line: Line) -> list[Statement]:
    found: list[Statement] = []
    for piece in filter(None, map(str.strip, _SEAM.split(tidy(line.text[:_LONGEST])))):
        if _COMMENT.match(piece):
            found.append(Statement(piece))
            continue
        code = _REMARK.split(piece)[0]
        *parts, last = _SEAM_IN_SETTING.split(code)
        # Drop a prompt or a command that was copied with the line.
        parts = [part.rstrip(" ,;") for part in parts if re.search(r"=|^\[|^include ", part)]
        for part in (*parts, last + piece[len(code):]):
            found += [Statement(part)] if part.startswith(("[", "include ")) else _statements(part)
    return found


def _is_read_so(line: Line, meant: list[Statement]) -> bool:
    # Ignore spaces before a number, as the firmware's strtoull() does.
    words = tuple(re.sub(r"= +(?=[+-]?\d)", "=", word) for word in line.words if word)
    return [(line.directive, words)] == [(each.directive, each.words) for each in meant]


def is_cut(line: Line) -> bool:
    return len(re.split("[ \t]#", line.text)[0].rstrip(" \t")) > len(line.kept)


def _character(character: str) -> str:
    return f"U+{ord(character):04X} {unicodedata.name(character, '').lower()}".strip()


def slips(line: Line, meant: list[Statement]) -> list[str]:
    """Return the reasons why the firmware does not read the line as it was meant, if any."""
    if _is_read_so(line, meant) and not is_cut(line):
        return []
    code = re.split("[ \t]#", line.text[:_LONGEST])[0].rstrip(" \t")
    odd = dict.fromkeys(re.findall(r"[^\t -~]", code))
    code, directive = _REMARK.split(tidy(code))[0], meant[-1].directive or "dtparam"
    is_one, has_parameters = len(meant) == 1, len(meant[-1].words) > (directive == "dtoverlay")
    causes = {
        f"the firmware does not understand {', '.join(map(_character, odd))}": odd,
        "two lines have run together": not is_one,
        f"the line must start with {directive}=": is_one and not (
            DIRECTIVES.get(name := re.split("[ =]", code)[0]) == directive
            and code[len(name):].lstrip().startswith("=")),
        "the firmware does not remove quotation marks": re.search("[\"'`]", code),
        "the firmware allows no space next to the =": re.search(" =|= ", code),
        "the firmware does not skip spaces": is_one and re.search("=.*[^ =] [^=]", code),
        "the firmware takes the remark for part of the line": meant[-1].remark and not (
            has_parameters and re.search("[ \t]#", line.text)),
        f"the line is cut at {LINE_LIMIT} characters": is_cut(line)}
    return [cause for cause, holds in causes.items() if holds] or [
        f"the firmware reads only the form {directive}={'name,' * (directive != 'dtparam')}"
        "parameter=value,parameter=value"]


def spelled(statement: Statement) -> list[str]:
    """Spell a statement as lines that the firmware reads whole."""
    if not statement.directive:
        return [statement.text]
    lines = [f"# {statement.remark}"] * bool(statement.remark)
    for index, word in enumerate(statement.words):
        if index and len(f"{lines[-1]},{word}") <= LINE_LIMIT:
            lines[-1] += f",{word}"
        else:
            lines.append(f"{'dtparam' if index else statement.directive}={word}")
    return lines
