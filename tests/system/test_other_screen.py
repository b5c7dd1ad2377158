# SPDX-License-Identifier: GPL-2.0-only
"""Where the console goes, and which screen is fb0, as udev loads the drivers

Two simple framebuffers stand in for the firmware's screen and for HDMI. A script stands in for
loading vc4: as that driver does, it removes the first, and adds the second if there is a monitor.
"""

import struct

import pytest

from rig import fdt
from rig.userland import TOOLS, Userland

LINE = "nhd-12864wd-ctp"
FIRMWARE = "/sys/bus/platform/devices/6bd00000.early"
HDMI = "/sys/bus/platform/devices/6bd10000.hdmi"
VC4 = f"""[ -e /tmp/vc4-is-loaded ] && exit
touch /tmp/vc4-is-loaded
echo 6bd00000.early >{FIRMWARE}/driver/unbind
[ -e /tmp/monitor ] && echo 6bd10000.hdmi >/sys/bus/platform/drivers_probe
true
"""
FBIOGET_CON2FBMAP, FBIOPUT_CON2FBMAP = 0x460f, 0x4610


def add_screens(tree):
    tree.at("reserved-memory").children.append(fdt.Node("screens@6bd00000", {
        "reg": fdt.cells(0, 0x6bd00000, 0, 1 << 20), "no-map": b""}))
    tree.children.append(fdt.Node("gpu", {"compatible": fdt.string("brcm,bcm2711-vc5")}))
    for name, address, width, height in (("early", 0x6bd00000, 160, 96),
                                         ("hdmi", 0x6bd10000, 640, 480)):
        tree.children.append(fdt.Node(f"{name}@{address:x}", {
            "compatible": fdt.string("simple-framebuffer"), "format": fdt.string("r5g6b5"),
            "reg": fdt.cells(0, address, 0, 2 * width * height), "stride": fdt.cells(2 * width),
            "width": fdt.cells(width), "height": fdt.cells(height)}))


@pytest.fixture(scope="module")
def board():
    with Userland([LINE], "tools", TOOLS, console=True, edit=add_screens) as board:
        board.install()
        board.guest.put("/tmp/vc4", VC4)
        board.guest.run("mkdir -p /mnt/etc/modprobe.d")
        board.guest.put("/mnt/etc/modprobe.d/vc4.conf", "install vc4 /bin/sh /tmp/vc4\n")
        board.start_udev(replay=False)
        yield board


def start_boot(board, has_monitor):
    """Go back to when the firmware's screen is the only one, and neither driver is loaded."""
    if find_consoles(board) != {0}:
        # Undo the move, which the kernel would remember.
        fd = board.guest.open("/dev/fb0")
        for console in range(1, 64):
            board.guest.ioctl(fd, FBIOPUT_CON2FBMAP, struct.pack("II", console, 0))
        board.guest.close_file(fd)
    for device in filter(board.is_bound, (board[LINE].sysfs, HDMI, FIRMWARE)):
        board.unbind(device)
    board.guest.run("rmmod ssd1322; rm -f /tmp/vc4-is-loaded /tmp/monitor"
                    + "; touch /tmp/monitor" * has_monitor)
    assert board.probe(FIRMWARE)


def load_vc4(board):
    board.guest.run("sh /tmp/vc4")


def announce_panel(board):
    """Have udev load the panel's driver, and wait for the probe and for its events."""
    board.guest.put(f"{board[LINE].sysfs}/uevent", "add")
    board.guest.run(f"until [ -e {board[LINE].sysfs}/shift ]; do sleep 0.1; done")
    board.run("udevadm settle")


def plug_in_monitor(board):
    assert board.probe(HDMI)
    board.run("udevadm settle")


def find_framebuffer(board, device):
    return int(board.node(device, "graphics/fb*")[2:])


def find_consoles(board):
    """The numbers of the framebuffers that the first, the second and the last console are on"""
    fd = board.guest.open("/dev/fb0")
    answers = [board.guest.ioctl(fd, FBIOGET_CON2FBMAP, struct.pack("II", console, 0))
               for console in (1, 2, 63)]
    board.guest.close_file(fd)
    return {struct.unpack("II", answer)[1] for answer in answers}


@pytest.mark.parametrize("order", [(announce_panel, load_vc4), (load_vc4, announce_panel)],
                         ids=["panel first", "vc4 first"])
@pytest.mark.parametrize("has_monitor", [False, True], ids=["no monitor", "a monitor"])
def test_the_panel_has_fb0_and_the_console_only_with_no_other_screen(board, has_monitor, order):
    start_boot(board, has_monitor)
    for step in order:
        step(board)
    assert find_framebuffer(board, HDMI if has_monitor else board[LINE].sysfs) == 0
    assert find_consoles(board) == {0}


def test_the_console_moves_to_a_screen_that_comes_late(board):
    """A monitor that is plugged in does that, and so does vc4 when its probe is deferred."""
    start_boot(board, has_monitor=False)
    announce_panel(board)
    board.guest.put("/dev/tty1", "login: ")
    assert any(board.guest.get("/dev/fb0"))
    plug_in_monitor(board)
    assert find_consoles(board) == {find_framebuffer(board, HDMI)} == {1}
    assert not any(board.guest.get("/dev/fb0"))
    board.guest.put("/dev/tty1", "\033c\033[?25l\033[7m ")
    # The console keeps the font of 8 x 8 pixels that the kernel chose for the panel.
    assert sum(map(bool, board.guest.get("/dev/fb1"))) == 8 * 8 * 2


def test_the_console_moves_to_a_screen_that_came_beside_the_firmwares(board):
    """A Pi 5's DSI has a driver of its own. It may get fb1, and leave fb0 to the panel."""
    start_boot(board, has_monitor=False)
    assert board.probe(HDMI)
    announce_panel(board)
    assert find_consoles(board) == {find_framebuffer(board, HDMI)} == {1}


def test_the_console_stays_where_the_kernels_command_line_puts_it(board):
    start_boot(board, has_monitor=False)
    announce_panel(board)
    board.guest.run("echo quiet fbcon=font:VGA8x8,map:0 >/tmp/cmdline; "
                    "mount --bind /tmp/cmdline /mnt/proc/cmdline")
    plug_in_monitor(board)
    board.guest.run("umount /mnt/proc/cmdline")
    assert find_consoles(board) == {0}


def test_vc4_is_not_loaded_where_it_is_blacklisted(board):
    start_boot(board, has_monitor=True)
    board.run("echo blacklist vc4 >/etc/modprobe.d/no.conf; udevadm control --reload")
    announce_panel(board)
    board.run("rm /etc/modprobe.d/no.conf; udevadm control --reload")
    assert board.is_bound(FIRMWARE)


def test_another_screen_stays_in_the_desktops_seat(board):
    board.boot_to("graphical.target", has_display_manager=True)
    if board.is_bound(HDMI):
        board.unbind(HDMI)
    plug_in_monitor(board)
    said = board.run(f"udevadm info {HDMI}/graphics/fb*")
    assert ":seat:" in said and "ID_SEAT" not in said
