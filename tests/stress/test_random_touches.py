# SPDX-License-Identifier: GPL-2.0-only
"""3,000 random reports. The evdev client fails on any event out of range."""

import os

import numpy as np

from clients.evdev import Touchscreen
from models.ft5426 import report
from rig.board import CONTROLS, Board

# The most whose events are likely to fit in evdev's queue
BATCH = 20


def test_no_event_is_out_of_range_and_no_finger_stays_down(random):
    reports = random.integers(0, 256, (3000, 64), np.uint8)
    # Pure noise hardly ever lands on the glass, so bring most of it near.
    near = random.random(len(reports)) < 0.8
    reports[near, 3::6] &= 0xc0
    reports[near, 5::6] &= 0xf0
    reports[near, 6::6] &= 0x7f
    with Board(["nhd-12864wd-ctp,pressure,rotate=90,invx"]) as board, \
            Touchscreen(board, board.modules[0]) as touch:
        touch.after(report())
        board.guest.put(f"{CONTROLS}/haste", 1)
        sensor = board.guest.open(f"{CONTROLS}/i2c1/reports", os.O_WRONLY)
        for batch in reports.reshape(-1, BATCH, 64):
            board.guest.write(sensor, batch.tobytes())
            if board.guest.readable(touch.fd):
                touch.read()
            touch.module.sensor.transfers.clear()
        assert touch.contacts > 150
        assert touch.after(report()) == {} and not touch.touching
        board.take_warnings("set sizex and sizey|callbacks suppressed")
