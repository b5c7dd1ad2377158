# SPDX-License-Identifier: GPL-2.0-only
"""wlroots compositors beside a second card, by default and by the manual's recipes

A colour panel stands in for the HDMI screen, so that what the desktop draws there can be judged.
The client, wev, draws a grey chequerboard and prints its events.
"""

import re

import numpy as np
import pytest

from clients.evdev import Touchscreen
from clients.fbdev import Framebuffer
from models.ft5426 import Finger, report
from rig.host import SOURCE
from rig.modules import side_by_side
from rig.userland import Userland

PACKAGES = ["udev", "util-linux", "seatd", "labwc", "cage", "swaybg", "wev", "evtest"]
BARE = "nhd-12864wd-ctp"
SHARED = "nhd-12864wd-ctp,desktop,i2c0,int_pin=23,touch_reset_pin=18"
HDMI = "nhd-160128b,desktop"
EXAMPLES = SOURCE / "Documentation/examples"
WEV = "stdbuf -oL wev"
FULL_SCREEN = ('<labwc_config><windowRules><windowRule identifier="*">'
               '<action name="ToggleFullscreen"/></windowRule></windowRules></labwc_config>')


@pytest.fixture(scope="module")
def board():
    with Userland(side_by_side([BARE, SHARED, HDMI]), "desktop", PACKAGES) as board:
        board.install()
        board.run("mkdir -p /tmp/.X11-unix /root/.config/labwc /etc/udev/rules.d")
        board.guest.put("/mnt/etc/udev/rules.d/70-hdmi.rules",
                        (EXAMPLES / "hdmi.rules").read_text().replace("vc4-drm", "ssd1333"))
        board.start_udev()
        with board.start("SEATD_VTBOUND=0 exec seatd") as seatd:
            seatd.wait_until(lambda: "seatd started" in seatd.output, "seatd")
            yield board


def probe_only(board, *lines, target="graphical.target"):
    """Leave these panels alone bound, probed in this order. Both sensors stay."""
    board.boot_to(target, has_display_manager=True)
    for module in board.modules:
        for device in filter(board.is_bound, module.devices):
            board.unbind(device)
        assert not module.sensor or board.probe(module.sensor_sysfs)
    for line in lines:
        assert board.probe(board[line].sysfs)
    board.run("udevadm settle")
    return [board[line] for line in lines]


def shows_wev(module):
    """Tell whether wev fills most of the glass. A title or a cursor may take the rest."""
    return module.chip.lit and np.isin(module.chip.picture()[..., 0] >> 4, (6, 14)).mean() > 0.7


def touches(program):
    return {(round(float(x)), round(float(y)))
            for x, y in re.findall(r"wl_touch\] down:.* x, y: ([\d.]+), ([\d.]+)", program.output)}


def tap_until_felt(program, module, x, y):
    program.tap_until(module, x, y, lambda: touches(program))
    return touches(program)


def labwc(board, rc_xml, environment):
    board.guest.put("/mnt/root/.config/labwc/rc.xml", rc_xml)
    return board.start(f"{environment} exec labwc -s '{WEV}'")


@pytest.mark.parametrize("order", [(BARE, HDMI), (HDMI, BARE)], ids=["panel first", "HDMI first"])
def test_by_default_the_desktop_leaves_panel_and_sensor_to_a_program(board, order, random):
    probe_only(board, *order)
    panel = board[BARE]
    with labwc(board, FULL_SCREEN, "WLR_RENDERER=pixman") as desktop:
        desktop.wait_until(lambda: shows_wev(board[HDMI]), "the desktop on the other card")
        with Framebuffer(board, panel) as fb:
            fb.show(fb.noise(random))
            fb.assert_on_glass()

        # Tap the sensor that is in the desktop's seat, to show that the desktop is listening.
        tap_until_felt(desktop, board[SHARED], 32, 16)
        with Touchscreen(board, panel) as touch:
            assert list(touch.after(report(Finger(0, 64, 32))).values()) == [(64, 32)]
            touch.after(report())
        board.tap(board[SHARED], 96, 48)
        desktop.wait_until(lambda: (120, 96) in touches(desktop), "the last touch")
        assert touches(desktop) == {(40, 32), (120, 96)}


def test_with_desktop_a_panel_that_comes_first_takes_the_desktop(board):
    panel, hdmi = probe_only(board, SHARED, HDMI)
    with labwc(board, FULL_SCREEN, "WLR_RENDERER=pixman") as desktop:
        desktop.wait_until(lambda: shows_wev(panel), "the desktop on the panel")
        assert not shows_wev(hdmi)


def recipe(words, panel):
    """Return the manual's line that has these words, changed to name this panel's card."""
    line, = (line for line in (SOURCE / "Documentation/desktop.md").read_text().splitlines()
             if words in line and "WLR_" in line)
    return line.replace("nhd-oled/card", f"nhd-oled/{panel.device}-card")


def test_the_manuals_kiosk_needs_no_parameter(board):
    hdmi, panel = probe_only(board, HDMI, BARE, target="multi-user.target")
    with board.start(recipe(" cage ", panel).replace("PROGRAM", WEV)) as kiosk:
        kiosk.wait_until(lambda: shows_wev(panel), "the program on the panel")
        assert tap_until_felt(kiosk, panel, 96, 16) == {(96, 16)}
        assert not shows_wev(hdmi)


def test_the_manuals_second_screen_under_labwc(board):
    """A headless output is the other screen: Mesa's software renderer cannot serve two cards."""
    panel, = probe_only(board, SHARED)
    with labwc(board, (EXAMPLES / "labwc-rc.xml").read_text(),
               "WLR_BACKENDS=headless,drm,libinput WLR_HEADLESS_OUTPUTS=1 WLR_RENDERER=pixman"
               ) as desktop:
        desktop.wait_until(lambda: shows_wev(panel), "the program on the panel")
        assert tap_until_felt(desktop, panel, 96, 16) == {(96, 16)}


def test_the_manuals_list_of_cards_puts_the_desktop_on_hdmi_though_the_panel_came_first(board):
    panel, hdmi = probe_only(board, SHARED, HDMI)
    cards = recipe("/dev/dri/hdmi", panel)
    with labwc(board, FULL_SCREEN, f"{cards} WLR_RENDERER=pixman") as desktop:
        desktop.wait_until(lambda: shows_wev(hdmi), "the desktop on the other card")
        assert not shows_wev(panel)
