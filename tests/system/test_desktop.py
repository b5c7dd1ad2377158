# SPDX-License-Identifier: GPL-2.0-only
"""The seat in which udev puts a panel and its sensor. tests/release runs real compositors."""

import re

import pytest

from clients import pictures
from rig.modules import side_by_side
from rig.userland import TOOLS, Userland

BARE = "nhd-12864wd-ctp"
SHARED = "nhd-12864wd-ctp,desktop,i2c0,poll,touch_noreset"
KEPT = "nhd-12864wd-ctp,desktop,nodesktop,i2c3,poll,touch_noreset"
AS_A_VIDEO_USER = "setpriv --reuid=1000 --regid=1000 --groups=44"


@pytest.fixture(scope="module")
def board():
    with Userland(side_by_side([BARE, SHARED, KEPT]), "tools", TOOLS) as board:
        board.install()
        board.start_udev(replay=False)
        yield board


def is_moved_by_udev(board, module):
    """Have udev run its rules for a module's devices, parents first, and tell whether they moved.

    Either all have moved and none is a seat's master, or none has moved.
    """
    folders = " ".join(f"{device}/" for device in module.devices)
    children = sorted(board.guest.run(f"find {folders} -mindepth 3 -name uevent").replace(
        "/uevent", "").split())
    assert len(children) >= 6
    for child in children:
        board.guest.put(f"{child}/uevent", "add")
    said = board.run("udevadm settle; udevadm info " + " ".join(children))
    has_master = bool(re.search("CURRENT_TAGS=.*master-of-seat", said))
    assert said.count("ID_SEAT=seat-nhd-oled") == (0 if has_master else len(children)), said
    return not has_master


@pytest.mark.parametrize("target, has_display_manager, has_desktop", [
    (None, False, False), (None, True, True), ("graphical.target", True, True),
    ("multi-user.target", True, False)])
def test_the_bare_line_moves_them_only_where_the_system_boots_to_a_desktop(
        board, target, has_display_manager, has_desktop):
    board.boot_to(target, has_display_manager)
    assert is_moved_by_udev(board, board[BARE]) == has_desktop


def test_desktop_leaves_them_to_a_desktop(board):
    board.boot_to("graphical.target", has_display_manager=True)
    assert not is_moved_by_udev(board, board[SHARED])


def test_nodesktop_always_moves_them_and_the_video_group_can_still_use_the_panel(board, random):
    panel = board[KEPT]
    board.boot_to(None, has_display_manager=False)
    assert is_moved_by_udev(board, panel)
    fb, card = (f"/dev/nhd-oled/{panel.device}-{name}" for name in ("fb", "card"))
    picture = pictures.noise(random, 128, 64)
    board.guest.put("/tmp/picture", pictures.encode(picture, 32))
    board.guest.run("chmod 644 /tmp/picture")
    board.run(f"{AS_A_VIDEO_USER} dd if=/tmp/picture of={fb} bs=32k conv=fsync,notrunc")
    pictures.assert_shows(panel, picture)
    board.run(f"{AS_A_VIDEO_USER} sh -c 'exec 3<>{card}'")
    board.run(f"{AS_A_VIDEO_USER} sh -c 'echo 4 >/sys/class/backlight/{panel.device}/bl_power'")
    assert not panel.chip.lit
