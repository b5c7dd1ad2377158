# SPDX-License-Identifier: GPL-2.0-only
"""Each allocation fails in turn, through the kernel's fault injection.

That goes for those within a few calls of the drivers. Further down, the kernel's own error paths
have faults that no driver can avoid, as in drm_minor_alloc().
"""

import itertools
import os
import re
from pathlib import Path

import pytest

from clients.fbdev import Framebuffer
from rig.board import Board
from rig.modules import side_by_side

LINES = ["nhd-12864wd-ctp,poll,vdd_pin=60", "nhd-160128b-i2c,te_pin=61", "nhd-12864wd-parallel"]
FAULT = "/sys/kernel/debug/failslab"
SIGNS_OF_A_BUG = "WARNING|BUG|Oops|KASAN|UBSAN"


@pytest.fixture(scope="module")
def board():
    with Board(side_by_side(LINES)) as board:
        board.guest.run(f"cd {FAULT}; echo 0 >verbose; echo N >ignore-gfp-wait")
        yield board


def aim_at(guest, module, depth):
    lines = guest.run(rf"grep ' [tT] .*\[{module}]' /proc/kallsyms").splitlines()
    starts = [int(line.split()[0], 16) for line in lines]
    guest.run(f"cd {FAULT}; echo {min(starts):#x} >require-start; "
              f"echo {max(starts):#x} >require-end; echo {depth} >stacktrace-depth")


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
    aim_at(board.guest, "ft5426" if device != module.sysfs else "ssd13xx", 7)
    refusals = 0
    for nth in itertools.count(1):
        failed = with_nth_allocation_failing(board.guest, nth, f"{driver}/bind",
                                             Path(device).name.encode())
        if board.is_bound(device):
            board.unbind(device)
        else:
            refusals += 1
        log = "\n".join(board.take_warnings(""))
        assert not re.search(SIGNS_OF_A_BUG, log), f"allocation {nth}:\n{log}"
        if not failed:
            break
    assert refusals > 5 and board.probe(device)
    with Framebuffer(board, module) as fb:
        fb.show(fb.noise(random))
        fb.assert_on_glass()


def test_a_frame_that_finds_no_memory_is_shown_later(board, random):
    with Framebuffer(board, board.modules[0]) as fb:
        fb.show(fb.noise(random))
        before = board.counters(fb.module)["frames"]
        aim_at(board.guest, "ssd13xx", 32)
        board.guest.run(f"cd {FAULT}; echo -1 >times; echo 100 >probability")
        fb.show(fb.noise(random))
        assert board.counters(fb.module)["frames"] == before
        board.guest.put(f"{FAULT}/probability", 0)
        board.guest.sleep(1)
        fb.assert_on_glass()
