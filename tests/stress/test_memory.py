# SPDX-License-Identifier: GPL-2.0-only
"""Each allocation fails in turn, through the kernel's fault injection."""

import itertools
import os
from pathlib import Path

import pytest

from clients.fbdev import Framebuffer
from rig.board import Board
from rig.modules import side_by_side

LINES = ["nhd-12864wd-ctp,poll,vdd_pin=60", "nhd-160128b-i2c,te_pin=61", "nhd-12864wd-parallel"]
SIGNS_OF_A_BUG = "WARNING|BUG|Oops|Call trace|KASAN|UBSAN"


@pytest.fixture(scope="module")
def board():
    with Board(side_by_side(LINES)) as board:
        board.guest.run("cd /sys/kernel/debug/failslab; echo 0 >verbose; echo N >ignore-gfp-wait")
        yield board


def with_nth_allocation_failing(guest, nth, path, data):
    """Write to a file, and tell whether that made as many as nth allocations."""
    control, target = guest.open("/proc/self/fail-nth"), guest.open(path, os.O_WRONLY)
    guest.write(control, b"%d" % nth, 0)
    try:
        guest.write(target, data)
    except OSError:
        pass
    left = int(guest.read(control, 20))
    guest.write(control, b"0", 0)
    guest.close_file(control)
    guest.close_file(target)
    return left == 0


@pytest.mark.parametrize("index", range(4), ids=["spi", "touch", "i2c", "parallel"])
def test_each_allocation_in_probe(board, index, random):
    module, device = [(each, device) for each in board.modules for device in each.devices][index]
    driver = board.guest.run(f"readlink -f {device}/driver")
    board.unbind(device)
    refusals = 0
    for nth in itertools.count(1):
        failed = with_nth_allocation_failing(board.guest, nth, f"{driver}/bind",
                                             Path(device).name.encode())
        if board.is_bound(device):
            board.unbind(device)
        else:
            refusals += 1
        log = board.take_warnings("")
        assert not any(sign in line for line in log for sign in SIGNS_OF_A_BUG.split("|")), \
            f"allocation {nth}:\n" + "\n".join(log)
        if not failed:
            break
    assert refusals > 10 and board.probe(device)
    with Framebuffer(board, module) as fb:
        fb.show(fb.noise(random))
        fb.assert_on_glass()


def test_a_frame_that_finds_no_memory_is_shown_later(board, random):
    with Framebuffer(board, board.modules[0]) as fb:
        fb.show(fb.noise(random))
        before, fault = board.counters(fb.module)["frames"], "/sys/kernel/debug/failslab"
        board.guest.run(f"echo Y >{fault}/task-filter; echo 100 >{fault}/probability; "
                        f"echo -1 >{fault}/times")
        workers = "for task in $(grep -l kworker/0 /proc/[0-9]*/comm); do echo {} >${{task%/*}}/" \
                  "make-it-fail; done"
        board.guest.run(workers.format(1))
        fb.show(fb.noise(random))
        assert board.counters(fb.module)["frames"] == before
        board.guest.run(f"{workers.format(0)}; echo 0 >{fault}/probability")
        board.guest.sleep(1)
        fb.assert_on_glass()
