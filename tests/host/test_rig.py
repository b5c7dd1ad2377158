# SPDX-License-Identifier: GPL-2.0-only
"""The virtual board itself"""

import signal
import socket
import time

import numpy as np
import pytest

from clients.fbdev import Framebuffer
from rig import fdt
from rig.board import Board
from rig.host import RigError, exit_cleanly
from rig.kernels import newest_packages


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


def test_a_long_request_takes_the_board_as_long_when_it_arrives_in_pieces(monkeypatch):
    def time_after_a_file():
        with Board(["nhd-12864wd"], load=False) as board:
            board.guest.put("/tmp/file", bytes(1 << 20))
            return board.guest.now

    def haltingly(stream, data, send=socket.socket.sendall):
        for start in range(0, len(data), 4096):
            send(stream, data[start:start + 4096])
            time.sleep(0.001)

    at_once = time_after_a_file()
    monkeypatch.setattr(socket.socket, "sendall", haltingly)
    assert time_after_a_file() == at_once


def test_tidying_up_does_not_hide_an_interrupt_that_has_ended_qemu_too():
    def press_ctrl_c(_):
        board.guest._qemu.kill()
        board.guest._qemu.wait()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        with Board(["nhd-12864wd"]) as board, Framebuffer(board, board.modules[0]) as fb:
            fb.show(fb.picture)
            board.listeners.append(press_ctrl_c)
            board.set_brightness(board.modules[0], 9)


def test_ctrl_c_ends_a_command_without_a_traceback():
    with pytest.raises((SystemExit, KeyboardInterrupt)) as ending:
        exit_cleanly(lambda: signal.default_int_handler(signal.SIGINT, None))
    assert (ending.type, ending.value.args) == (SystemExit, (130,))


def packages(version, flavour="arm64", signing="-unsigned"):
    return (f"linux-image-{version}-{flavour}{signing}", f"linux-headers-{version}-{flavour}",
            f"linux-headers-{version}-common")


def test_a_kernel_is_found_before_debian_has_signed_it():
    stale = ["linux-headers-6.12-arm64", "linux-image-6.12-arm64",
             "linux-image-6.12.121+deb12-arm64"]
    fresh = packages("6.12.122+deb12")
    assert newest_packages([*stale, *fresh], "6.12", "arm64") == fresh


def test_the_newest_kernel_is_of_the_series_and_flavour_asked_for():
    wanted = packages("6.1.0-10", "armmp", signing="")
    names = [*wanted, *packages("6.1.0-9", "armmp"), *packages("6.1.0-11", "rt-armmp"),
             *packages("6.1.0-11", "armmp-lpae"), *packages("6.12.1+deb12", "armmp")]
    assert newest_packages(names, "6.1", "armmp") == wanted


@pytest.mark.parametrize("missing", range(3), ids=["image", "headers", "common"])
def test_a_kernel_that_lacks_a_package_is_passed_over(missing):
    older, newer = packages("6.1.0-50"), list(packages("6.1.0-59"))
    del newer[missing]
    assert newest_packages([*newer, *older], "6.1", "arm64") == older
    with pytest.raises(RigError, match="no Linux 6.1 for arm64 with its headers"):
        newest_packages(newer, "6.1", "arm64")


def test_a_device_tree_of_any_length_is_flattened():
    for length in range(900, 1000, 4):
        properties = {"data": bytes(length)}
        assert fdt.parse(fdt.flatten(fdt.Node("", properties))).properties == properties
