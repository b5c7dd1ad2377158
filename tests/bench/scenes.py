# SPDX-License-Identifier: GPL-2.0-only
"""The scenes. Another seed gives other content of the same kind."""

import itertools
import os
import string
from typing import Callable, Iterator

import numpy as np
import PIL.Image
from luma.core.legacy.font import CP437_FONT

from models.controller import Image
from rig import userland

SEED = int(os.environ.get("SEED") or 0)

Random = np.random.Generator


def _black(width: int, height: int) -> Image:
    return np.zeros((height, width, 3), np.uint8)


def _colour(random: Random) -> Image:
    return random.integers(90, 256, 3, np.uint8)


def _print(picture: Image, x: int, y: int, text: str, colour: Image) -> None:
    columns = np.array([column for letter in text for column in CP437_FONT[ord(letter)]], np.uint8)
    ink = np.unpackbits(columns[None, :picture.shape[1] - x], axis=0, bitorder="little")
    picture[y:y + 8, x:x + ink.shape[1]][ink > 0] = colour


def _photograph(random: Random, width: int, height: int) -> Image:
    left, top = map(int, random.integers(0, 128, 2))
    with PIL.Image.open(userland.photograph()) as photo:
        return np.array(photo.convert("RGB").resize((width, height),
                                                    box=(left, top, left + 384, top + 384)))


def status(random: Random, width: int, height: int) -> Iterator[Image]:
    seconds, reading, colour = int(random.integers(80000)), 21.5, _colour(random)
    for frame in itertools.count():
        picture, now = _black(width, height), seconds + frame
        reading += random.uniform(-0.6, 0.6)
        _print(picture, 2, 2, f"{now // 3600:02}:{now // 60 % 60:02}:{now % 60:02}", colour)
        _print(picture, width - 50, height // 2 - 4, f"{reading:4.1f} C", colour[::-1])
        picture[-8:-2, 2:3 + frame % (width - 4)] = colour
        yield picture


def meters(random: Random, width: int, height: int) -> Iterator[Image]:
    levels, colour = random.integers(0, height, width // 8), _colour(random)
    while True:
        picture = _black(width, height)
        levels = np.clip(levels + random.integers(-(height // 10), height // 10 + 1, len(levels)),
                         0, height)
        for bar, level in enumerate(levels):
            picture[height - level:, 8 * bar + 1:8 * bar + 7] = colour
        yield picture


def sprites(random: Random, width: int, height: int) -> Iterator[Image]:
    background, room = _photograph(random, width, height), np.array([width - 12, height - 12])
    places = random.integers(0, room, (3, 2))
    speeds = random.integers(1, 4, (3, 2)) * random.choice([-1, 1], (3, 2))
    colours, disc = [_colour(random) for _ in places], np.hypot(*np.indices((12, 12)) - 5.5) <= 6
    while True:
        picture = background.copy()
        speeds[(places + speeds < 0) | (places + speeds > room)] *= -1
        places += speeds
        for x, y, colour in zip(places[:, 0], places[:, 1], colours):
            picture[y:y + 12, x:x + 12][disc] = colour
        yield picture


def console(random: Random, width: int, height: int) -> Iterator[Image]:
    picture, colour = _black(width, height), _colour(random)
    letters = list(string.ascii_lowercase + string.digits + " " * 6)
    for line in itertools.count():
        picture = np.concatenate([picture[8:], _black(width, 8)])
        length = int(random.integers(width // 24, width // 8 + 1))
        _print(picture, 0, height - 8, "".join(random.choice(letters, length)), colour)
        if line >= height // 8:
            yield picture


def scroll(random: Random, width: int, height: int) -> Iterator[Image]:
    tall = np.concatenate([_photograph(random, width, width) for _ in range(4)])
    return (np.roll(tall, -2 * frame, 0)[:height] for frame in itertools.count())


def video(random: Random, width: int, height: int) -> Iterator[Image]:
    while True:
        grain = random.integers(0, 64, (height, width, 3), np.uint8)
        yield _photograph(random, width, height) // 4 * 3 + grain


def still(random: Random, width: int, height: int) -> Iterator[Image]:
    return itertools.repeat(_photograph(random, width, height))


def ticker(random: Random, width: int, height: int) -> Iterator[Image]:
    """A departure board"""
    stops = ["Reading", "Didcot Parkway", "Swindon", "Chippenham", "Bath Spa", "Keynsham"]
    calls, colour = "Calling at " + ", ".join(random.choice(stops, 20)), _colour(random)
    for frame in itertools.count():
        picture = _black(width + frame, height)
        _print(picture, 0, 12, calls, colour)
        for y, stop in zip((0, 24, 36), stops):
            _print(picture, frame, y, f"12:{y:02} {stop}", colour)
        yield picture[:, frame:]


def _change(picture: Image, x: int, y: int, side: int) -> None:
    """Make a square's dark pixels white and its light ones black, which shows in every mode."""
    square = picture[y:y + side, x:x + side]
    is_dark = np.asarray(PIL.Image.fromarray(square).convert("L")) < 128
    square[:] = is_dark[..., None] * np.uint8(255)


def small(random: Random, width: int, height: int) -> Iterator[Image]:
    """A square of 8 by 8 pixels changes, somewhere on a photograph."""
    picture = _photograph(random, width, height)
    while True:
        _change(picture, int(random.integers(width - 7)), int(random.integers(height - 7)), 8)
        yield picture.copy()


def scattered(random: Random, width: int, height: int) -> Iterator[Image]:
    """Two opposite corners of a photograph change, and two other pixels."""
    picture = _photograph(random, width, height)
    while True:
        for x, y in (0, 0), (width - 1, height - 1), *random.integers(1, (width, height), (2, 2)):
            _change(picture, x, y, 1)
        yield picture.copy()


Maker = Callable[[Random, int, int], Iterator[Image]]
TARGETED: dict[str, Maker] = {
    scene.__name__: scene for scene in (status, meters, sprites, console, scroll, video, still)}
_ALL: dict[str, Maker] = {**TARGETED, "ticker": ticker, "small": small, "scattered": scattered}


def make(name: str, width: int, height: int, count: int, seed: int = 0) -> list[Image]:
    return list(itertools.islice(_ALL[name](np.random.default_rng(seed), width, height), count))
