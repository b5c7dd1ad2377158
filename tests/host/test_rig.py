# SPDX-License-Identifier: GPL-2.0-only
"""The virtual board itself"""

import time

import numpy as np

from clients.fbdev import Framebuffer
from rig.board import Board


def record_with_pauses(seconds):
    """Each pause falls while the panel is being updated."""
    events, random = [], np.random.default_rng(0)
    with Board(["nhd-12864wd"]) as board, Framebuffer(board, board.modules[0]) as fb:
        board.listeners.append(lambda event: events.append((board.guest.now, event)))
        fb.show(fb.noise(random))
        for _ in range(20):
            fb.store(fb.noise(random))
            time.sleep(seconds)
        fb.sync()
        fb.assert_on_glass()
    return events


def test_a_slow_host_sees_the_same_events_at_the_same_nanoseconds():
    assert record_with_pauses(0) == record_with_pauses(0.01)
