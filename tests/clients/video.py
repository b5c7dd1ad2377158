# SPDX-License-Identifier: GPL-2.0-only
"""Keeping a bus busy, to see what others get meanwhile"""

from contextlib import contextmanager
from typing import Iterator

import numpy as np

from models.events import MS
from rig.board import Board
from rig.modules import Module
from rig.system import System

from . import pictures
from .fbdev import Framebuffer

_FRAMES = 4


@contextmanager
def playing(board: System, module: Module, random: np.random.Generator,
            pause_us: int = 10_000) -> Iterator[None]:
    """Play a film that outruns the bus, in the background, and check its last frame."""
    with Framebuffer(board, module) as fb:
        film, path = [fb.noise(random) for _ in range(_FRAMES)], f"/tmp/{fb.name}"
        fb.show(film[-1])
        board.guest.put(f"{path}.film", b"".join(pictures.encode(each, fb.bpp) for each in film))
        board.guest.run(
            f"(until [ -e {path}.stop ]; do for frame in $(seq 0 {_FRAMES - 1}); do "
            f"dd if={path}.film of={fb.path} bs={fb.length} skip=$frame count=1; "
            f"usleep {pause_us}; done; done; rm {path}.stop) >/dev/null 2>&1 &")
        yield
        board.guest.run(f"touch {path}.stop; while [ -e {path}.stop ]; do usleep 100000; done")
        fb.sync()
        pictures.assert_shows(module, film[-1], fb.bpp)


def check_that_other_tasks_run(board: Board, module: Module, random: np.random.Generator) -> None:
    """Send a long frame beside the board's wave, a task that wakes every 500 us on the same CPU."""
    edges = board.watch(50)
    with Framebuffer(board, module) as fb:
        board.toggle(50, 10**6, 500)
        start = board.guest.now
        fb.show(fb.noise(random))
        assert board.guest.now - start > 20 * MS
        board.toggle(50, 0)
    assert np.diff([start, *(time for time, _ in edges), board.guest.now]).max() < 10 * MS
