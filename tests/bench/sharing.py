# SPDX-License-Identifier: GPL-2.0-only
"""What video on a panel costs the rest of an idle Pi 4: other SPI devices, and the core clock"""

from contextlib import ExitStack
from statistics import mean
from typing import Sequence

import numpy as np

from clients.fbdev import Framebuffer
from clients.video import playing
from models.controller import Image
from models.events import MS
from rig.board import Board, Neighbour
from rig.host import step
from rig.modules import Fitting, Module
from rig.peers import LUMA_HZ
from rig.tree import add_spi_device

from . import scenes
from .results import Figure, Report

MESSAGES = 500
BLINK_S, LOOK_S = 0.2, 0.02  # the console's cursor; how often the core clock is looked at
LINES = [f"nhd-128128,65k,speed={LUMA_HZ},refresh=10,{place}"
         for place in ("spi1-0", "spi1-1,dc_pin=40")]
NEIGHBOUR = "spi1.2"


def beside(board: Board, modules: Sequence[Module]) -> list[Neighbour]:
    """With spi_sync(), and with spi_async()"""
    with ExitStack() as stack:
        for module in modules:
            stack.enter_context(playing(board, module, np.random.default_rng(scenes.SEED)))
        found = [board.send_beside(NEIGHBOUR, way, MESSAGES) for way in ("sync", "async")]
    return found


def held_s(board: Board, module: Module) -> float:
    """From a frame's last byte until the core clock is let go"""
    with Framebuffer(board, module) as fb:
        fb.show(~fb.picture)
    end = module.display.transfers[-1].end
    while board.core_is_held and board.guest.now < end + 5000 * MS:
        board.guest.sleep(0.01)
    return (board.guest.now - end) / (1000 * MS)


def held_percent(board: Board, module: Module, frames: Sequence[Image], period_s: float) -> float:
    """Show the frames at this pace, and return for how much of the time the core clock is held."""
    looks = []
    with Framebuffer(board, module) as fb:
        fb.show(frames[0])
        board.guest.sleep(3)
        for frame in frames[1:]:
            fb.show(frame)
            for _ in range(round(period_s / LOOK_S)):
                looks.append(board.core_is_held)
                board.guest.sleep(LOOK_S)
        fb.assert_on_glass()
    return 100 * mean(looks)


def run() -> Report:
    with step("Sending beside video"), \
            Board([Fitting(line, tolerated_hz=LUMA_HZ) for line in LINES],
                  edit=lambda tree: add_spi_device(tree, "spi1", 2)) as board:
        board.take_warnings("above the datasheet's")
        board.set_idle(True)
        one, two = beside(board, board.modules[:1]), beside(board, board.modules)
        board.guest.sleep(3)
        held = held_s(board, board.modules[0])
        before = board.core_requests
        board.guest.sleep(20)
        by_refresh = board.core_requests - before
        clock = scenes.make("status", 128, 128, 6, scenes.SEED)
        cursor = clock[0].copy()
        cursor[16:32, :8] = 255
        by_cursor = held_percent(board, board.modules[0], [clock[0], cursor] * 5, BLINK_S)
        by_clock = held_percent(board, board.modules[0], clock, 1)
    return Report([
        Figure("A neighbour's longest wait beside one panel, ms",
               max(each.longest_wait_ns for each in one) / MS, most=4.2),
        Figure("The same beside two", max(each.longest_wait_ns for each in two) / MS, most=8.4),
        Figure("Its messages that are refused", sum(each.refused for each in one + two), most=0),
        Figure("Core clock held after the last frame, s", held, most=2),
        Figure("Requests for it by the refresh", by_refresh, most=0),
        Figure("Core clock held by a blinking cursor, % of the time", by_cursor, most=0),
        Figure("The same by a clock that ticks each second", by_clock, most=0)])
