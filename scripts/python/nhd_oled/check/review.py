# SPDX-License-Identifier: MIT
"""Each line of config.txt that was meant for these drivers and does not work, and its cure"""

from __future__ import annotations

import re
from typing import Iterable, Iterator

from .. import host
from ..config_txt import LINE_LIMIT, Config, Line
from ..install import overlays
from . import clashes, intent
from .intent import Statement
from .parameters import Catalogue


def _name(word: str) -> str:
    return word.partition("=")[0]


def _is_our_overlay(statement: Statement, catalogue: Catalogue) -> bool:
    return (statement.directive == "dtoverlay" and bool(statement.words)
            and catalogue.is_meant_for_ours(statement.words[0]))


class _Review:
    """Finds the mistakes.

    It follows the overlays as they were meant, so that one slip gets one message.
    """

    def __init__(self, config: Config) -> None:
        self.catalogue = Catalogue(overlays.places(config))
        self._lines = [(line, intent.statements(line)) for line in config.lines
                       if not line.barred_by]
        # The first of our overlays' lines that takes each parameter
        self._homes: dict[str, tuple[Line, str]] = {}
        for line, meant in reversed(self._lines):
            for statement in meant:
                if _is_our_overlay(statement, self.catalogue):
                    overlay = self._overlay_of(statement.words)[0]
                    self._homes.update(dict.fromkeys(self.catalogue.parameters(overlay),
                                                     (line, overlay)))
        # Until the first dtoverlay line, dtparam lines go to a HAT's overlay, which is unknown.
        self._scope: str | None = None if (host.TREE / "hat").exists() else ""

    def _overlay_of(self, words: tuple[str, ...]) -> tuple[str, list[str], list[str]]:
        """Return the overlay that was meant, its parameters, and what is wrong with its name."""
        name, *rest = words
        starts = [each for each in self.catalogue.ours if name.startswith(each)]
        if starts and "=" in name:
            return starts[-1], [name[len(starts[-1]):].lstrip(".=-"), *rest], [
                "a comma must follow the overlay's name"]
        fault = self.catalogue.overlay_fault(name)
        return (fault.cure, rest, [fault.cause]) if fault else (name, rest, [])

    def _mended(self, overlay: str, word: str, causes: list[str]) -> list[str]:
        fault = self.catalogue.parameter_fault(overlay, word)
        causes += [f"{word}: {fault.cause}"] if fault else []
        return [word] if not fault else [fault.cure] if fault.cure else []

    def _overlay(self, statement: Statement, causes: list[str]) -> Statement:
        self._scope, words, faults = self._overlay_of(statement.words)
        causes += faults
        words = [each for word in words for each in self._mended(self._scope, word, causes)]
        return statement._replace(words=(self._scope, *words) if self._scope else ())

    def _home_of_stray(self, name: str) -> tuple[Line, str] | None:
        if self._scope is None or self.catalogue.is_for_the_pi(name) \
                or name.lower() in self.catalogue.parameters(self._scope):
            return None
        return self._homes.get(name.lower())

    def _parameters(self, statement: Statement, causes: list[str]) -> Statement | None:
        words, others = [], 0
        for word in statement.words:
            if home := self._home_of_stray(_name(word)):
                line, overlay = home
                causes += [f"{word} goes only to the nearest overlay above it. Put "
                           f"dtparam={mended} just below {line.place} instead"
                           for mended in self._mended(overlay, word, causes)]
            elif self._scope and self._scope in self.catalogue.ours \
                    and not self.catalogue.may_be_for_the_pi(_name(word), self._scope):
                words += self._mended(self._scope, word, causes)
            else:
                words.append(word)
                others += 1
        return None if others == len(statement.words) else statement._replace(
            directive="dtparam", words=tuple(words))

    def _ours(self, statement: Statement, causes: list[str]) -> Statement | None:
        """The statement as it should be, if it was meant for these drivers"""
        if _is_our_overlay(statement, self.catalogue):
            return self._overlay(statement, causes)
        first = "".join(statement.words[:1])
        is_parameter = _name(first).lower() in self._homes
        if statement.directive == "dtoverlay":
            if not is_parameter or self.catalogue.parameters(first):
                self._scope = first
                return None
            causes.append("the line must start with dtparam=")
        return self._parameters(statement, causes) if statement.directive or is_parameter else None

    def mistakes(self) -> Iterator[str]:
        for line, meant in self._lines:
            causes: list[str] = []
            ours = [self._ours(statement, causes) for statement in meant]
            # These two slips are named in any overlay's line, since nothing else tells of them.
            if any(ours) or (line.name.startswith("dt") and meant and meant[0].directive
                             and (line.has_spaced_sign or intent.is_cut(line))):
                causes = intent.slips(line, meant) + causes
            if causes:
                cure = [text for mended, statement in zip(ours, meant)
                        for text in intent.spelled(mended or statement)]
                sizes = [len(text.encode()) for text in cure if not text.startswith("#")]
                is_of_use = bool(sizes) and max(sizes) <= LINE_LIMIT
                yield "\n".join([
                    *(f"{line.place}: {cause}{'' if cause.endswith(('?', '=')) else '.'}"
                      for cause in dict.fromkeys(causes)),
                    *["The firmware would take this:", *cure] * is_of_use])


def _in_vain(config: Config, catalogue: Catalogue) -> Iterator[str]:
    for overlay in config.our_overlays():
        names = {each.name for each in overlay.parameters}
        for each in overlay.parameters:
            if (needed := catalogue.needs(overlay.name, each.name)) and names.isdisjoint(needed):
                cure = (f"give {needed[0]} the number of its GPIO." if needed[0].endswith("_pin")
                        else f"put this below that line:\ndtparam={needed[0]}")
                yield (f"{each.line.place}: {each.name} has no effect without {needed[0]}. Remove "
                       f"it, or {cure}")


def mistakes(config: Config) -> list[str]:
    review = _Review(config)
    return [*config.faults, *review.mistakes(), *clashes.find(config, review.catalogue),
            *_in_vain(config, review.catalogue), *review.catalogue.damaged]


def meant_to_load_ours(lines: Iterable[Line], catalogue: Catalogue) -> Iterator[Line]:
    return (line for line in lines
            if any(_is_our_overlay(each, catalogue) for each in intent.statements(line)))


def remarks(config: Config) -> list[str]:
    """Return warnings about lines that may well work."""
    found, is_volumio = [], host.is_volumio()
    for overlay in config.our_overlays():
        if is_volumio and overlay.line.file != config.users_file:
            found.append(f"{overlay.line.place}: an update of Volumio replaces this file. Move the "
                         f"panel's lines to {config.users_file}.")
        # A remark is known to do no harm only where it follows a value.
        found += [f"{each.line.place}: the firmware may take the remark for part of the name "
                  f"{each.name}. Give the remark a line of its own." for each in overlay.parameters
                  if each.value is None and each.name == each.line.words[-1]
                  and re.search("[ \t]#", each.line.kept) and "#" not in overlay.name]
    return found
