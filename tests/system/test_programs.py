# SPDX-License-Identifier: GPL-2.0-only
"""udev's names, and the small tools that the manual uses. tests/release has the large programs."""

import re

import numpy as np
import pytest

from clients.fbdev import Framebuffer
from rig import build, kernels
from rig.modules import side_by_side
from rig.userland import TOOLS, Userland

COLOUR, GREY = "nhd-160128b", "nhd-12864wd-ctp"


@pytest.fixture(scope="module")
def board():
    """udev alone loads the modules, and has fbtft and edt-ft5x06 to choose from too."""
    kernel = kernels.kernel()
    with Userland(side_by_side([COLOUR, GREY]), "tools", TOOLS,
                  console=True, arguments=["fbcon=font:VGA8x8"], load=False,
                  initramfs=build.initramfs(kernel, tuple(build.fbtft(kernel)))) as board:
        board.install()
        board.start_udev()
        board.guest.put("/dev/tty1", "\033[?25l")
        yield board


def test_udev_loads_our_modules_and_no_others(board):
    assert all(board.is_bound(device) for module in board.modules for device in module.devices)
    assert set(re.findall(r"^(?:ssd|ft5|fb_ssd|edt)\w+", board.guest.run("lsmod"), re.M)) == {
        "ssd13xx", "ssd1322", "ssd1333", "ft5426"}


@pytest.mark.parametrize("step", [1, -1], ids=["forwards", "backwards"])
def test_udev_gives_the_same_names_whatever_the_order_of_probing(board, step):
    """The short names go to the panel that has a sensor, though its line is the second."""
    devices = [device for module in board.modules for device in module.devices][::step]
    for device in devices:
        board.unbind(device)
    for device in devices:
        board.probe(device)
    board.run("udevadm settle")

    default, expected = board[GREY], {}
    for module in board.modules:
        nodes = {"fb": (module.sysfs, "graphics/fb*"), "card": (module.sysfs, "drm/card*")}
        if module.sensor:
            nodes["touch"] = module.sensor_sysfs, "input/*/event*"
        for name, (device, pattern) in nodes.items():
            expected[f"{device.rpartition('/')[2]}-{name}"] = node = board.node(device, pattern)
            if module is default:
                expected[name] = node
        assert board.guest.run(f"stat -c %g:%a /sys/class/backlight/{module.device}/brightness") \
            == "44:664"
    links = re.findall(r"(\S+) -> \S*/(\w+)", board.guest.run("ls -l /dev/nhd-oled | cat"))
    assert dict(links) == expected
    output = board.node(default.sysfs, "drm/card*/card*").partition("-")[2]
    assert f"WL_OUTPUT={output}" in board.run("udevadm info /dev/nhd-oled/touch").split()


def test_modetest_sets_the_mode_and_flips(board):
    colour = board[COLOUR]
    connector = re.search(r"^(\d+)\t.*connected", board.run("modetest -M ssd1333 -c"), re.M)[1]
    with board.start(f"sleep 999 | modetest -M ssd1333 -s {connector}:160x128") as modetest:
        modetest.wait_until(lambda: colour.chip.picture()[20, -5, 2] > 128, "the colour bars")
        bars = colour.chip.picture()[5, 10::23] > 128
        assert [int(bar @ [4, 2, 1]) for bar in bars] == [7, 6, 3, 2, 5, 4, 1]
    with board.start(f"sleep 999 | modetest -M ssd1333 -s {connector}:160x128 -v") as modetest:
        modetest.wait_until(lambda: "freq:" in modetest.output, "60 flips")
        assert board.counters(colour)["frames"] >= 60


def test_fbset_describes_the_panel(board):
    assert "geometry 160 128 160 128 32" in board.run("fbset -fb /dev/nhd-oled/spi0.0-fb -i")


def test_con2fbmap_moves_the_console(board):
    for module in board.modules:
        number = board.node(module.sysfs, "graphics/fb*")[2:]
        board.run(rf"con2fbmap 1 {number}; printf '\033c\033[?25l\033[7m ' >/dev/tty1")
        with Framebuffer(board, module) as fb:
            fb.sync()
        assert np.argwhere(module.chip.picture()[..., 0]).tolist() == [
            [y, x] for y in range(8) for x in range(8)]


def test_evtest_sees_a_tap(board):
    with board.start("exec stdbuf -oL evtest /dev/nhd-oled/touch") as evtest:
        evtest.wait_until(lambda: "Testing" in evtest.output, "evtest")
        evtest.tap_until(board[GREY], 96, 16, lambda: re.search(
            r"POSITION_X\), value 96\n.*POSITION_Y\), value 16\n", evtest.output))
