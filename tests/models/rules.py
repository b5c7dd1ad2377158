# SPDX-License-Identifier: GPL-2.0-only
"""The manual's rules for what the glass shows, and nothing of how the product keeps them"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from .controller import Image

FULL = 256


@dataclass
class Look:
    level: int | None = None
    is_inverse: bool = False
    is_dark: bool = False


def _merge(looks: list[Look]) -> Look:
    """The last level counts, and anyone's inversion or darkness."""
    levels = [None, *(look.level for look in looks if look.level is not None)]
    return Look(levels[-1], any(look.is_inverse for look in looks),
                any(look.is_dark for look in looks))


class Outcome(NamedTuple):
    is_awake: bool
    level: int
    is_inverse: bool
    picture: Image | None  # None is the console's text


@dataclass
class Rules:
    """Any object can stand for a program."""
    brightness: int = FULL
    is_powered: bool = True
    ceiling: int = FULL
    claims: dict[object, Look] = field(default_factory=dict)  # the latest level is last
    left: Look = field(default_factory=Look)
    users: set[object] = field(default_factory=set)
    is_drawn_on: bool = False  # since the framebuffer last had no users
    page: Image | None = None
    kms_picture: Image | None = None

    def open(self, program: object) -> None:
        self.users.add(program)
        self.claims[program] = Look()

    def ask_level(self, program: object, level: int | None) -> None:
        self.claims[program] = self.claims.pop(program)
        self.claims[program].level = level

    def ask_dark(self, program: object, is_dark: bool) -> None:
        self.claims[program].is_dark, self.left.is_dark = is_dark, False

    def close(self, program: object, leaves_look: bool = False) -> None:
        look = self.claims.pop(program)
        if leaves_look:
            self.left = _merge([self.left, look])
        self.users.remove(program)
        self.is_drawn_on &= bool(self.users)

    def draw(self, picture: Image) -> None:
        self.page, self.is_drawn_on, self.left = picture, True, Look()

    def draw_with_kms(self, picture: Image) -> None:
        self.kms_picture, self.left = picture, Look()

    def print_text(self) -> None:
        if not self.is_drawn_on:
            self.page, self.left = None, Look()

    def write_brightness(self, level: int) -> None:
        self.brightness, self.left = level, Look()
        for look in self.claims.values():
            look.level = None

    def outcome(self) -> Outcome:
        look = _merge([Look(self.brightness), self.left, *self.claims.values()])
        is_awake = self.is_powered and self.ceiling > 0 and not look.is_dark
        return Outcome(is_awake, is_awake * min(look.level or 0, self.ceiling), look.is_inverse,
                       self.page if self.kms_picture is None else self.kms_picture)
