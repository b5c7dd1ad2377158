# SPDX-License-Identifier: GPL-2.0-only
"""Panels from boot to shutdown, under Debian's systemd"""

import io

import PIL.Image
import pytest

from rig.host import SOURCE
from rig.systemd import SystemdBoard

UNIT = "panel-clock.service"
PROGRAM = """
import signal, sys, nhd_oled
from PIL import Image
signal.signal(signal.SIGTERM, lambda *_: sys.exit())
device = nhd_oled.device(mode="L")
device.display(Image.new("L", device.size, 0x55))
signal.pause()
"""
BOOT, SHUTDOWN = 0x33, 0x99


@pytest.fixture(scope="module")
def board():
    with SystemdBoard(["nhd-12864wd-ctp,keep_lit"]) as board:
        board.run("mkdir -p /home/pi")
        board.guest.put("/mnt/home/pi/clock.py", PROGRAM)
        board.guest.put(f"/mnt/etc/systemd/system/{UNIT}",
                        (SOURCE / "Documentation/examples" / UNIT).read_bytes())
        for name, grey in (("boot", BOOT), ("shutdown", SHUTDOWN)):
            PIL.Image.new("L", (128, 64), grey).save(png := io.BytesIO(), "png")
            board.guest.put(f"/mnt/etc/nhd-oled/{name}.png", png.getvalue())
        board.run(f"systemctl enable {UNIT}")
        board.boot()
        yield board


def wait_for_the_program(board):
    chip = board.modules[0].chip
    board.wait_until(lambda: chip.lit and (chip.picture() == 0x55).all(), "the program's picture")


def test_every_name_of_every_device_is_a_unit(board):
    for name in ("fb", "card", "touch", "spi0.0-fb", "spi0.0-card", "1-0038-touch"):
        unit = board.run(f"systemd-escape --path --suffix=device /dev/nhd-oled/{name}")
        assert board.state(unit) == "active", name


def test_the_example_unit_runs_as_an_ordinary_user_whenever_its_panel_is_there(board):
    panel = board.modules[0]
    wait_for_the_program(board)
    assert board.run(f"stat -c %U /proc/$(systemctl show -P MainPID {UNIT})") == "pi"

    board.unbind(panel.sysfs)
    board.wait_until(lambda: board.state(UNIT) == "inactive", "the program to stop")
    assert board.probe(panel.sysfs)
    wait_for_the_program(board)
    assert board.run(f"systemctl show -P NRestarts {UNIT}") == "0"
    assert "Traceback" not in board.run(f"journalctl -u {UNIT}")


def test_the_boot_picture_does_not_cover_a_programs(board):
    wait_for_the_program(board)
    board.run("systemctl start nhd-oled-boot@fb0")
    assert (board.modules[0].chip.picture() == 0x55).all()


def test_a_unit_lends_the_panel_to_a_service_that_is_not_root(board):
    """The rule stands in for Raspberry Pi OS's, which has groups of their own for the two."""
    panel, lender = board.modules[0], "nhd-oled-lend@spi0.0.service"
    chip = board.node("/sys/bus/platform/devices/gpio", "gpiochip*")
    board.guest.run(f"cp /bin/borrower /mnt/usr/bin; chown 1000 /dev/{chip}")
    board.guest.put("/mnt/etc/udev/rules.d/99-com.rules",
                    'SUBSYSTEM=="spidev", GROUP="pi", MODE="0660"\n')
    board.run("udevadm control --reload")
    for end, state in (("systemctl stop old", "inactive"),
                       (f"systemctl kill -s KILL --kill-whom=main {lender}", "failed")):
        panel.chip.history.clear()
        board.run(f"systemd-run -u old --collect --uid=pi -p BindsTo={lender} -p After={lender} "
                  f"borrower /dev/{chip} /dev/spidev0.0 low=24 send=a5 wait")
        board.wait_until(lambda: 0xa5 in dict(panel.chip.history), "the service's command")
        board.run(end)
        board.wait_until(lambda: board.state(lender) == state, "the lender to end")
        wait_for_the_program(board)


def test_a_dimmed_panel_shuts_down_boots_and_powers_off_with_its_pictures_and_brightness(board):
    """This comes last, since it ends with the power off."""
    panel = board.modules[0]

    def light():
        return int(board.guest.get(f"{panel.sysfs}/light"))

    board.set_brightness(panel, 100)
    board.guest.put("/mnt/etc/nhd-oled/care.conf", "dim_after = 1 s\nnight_wake = 1 h\n")
    board.run("systemctl start nhd-oled-care")
    board.wait_until(lambda: light() == 16, "dimming")
    board.wait_until(lambda: "care.conf:2: warning" in board.run("journalctl -u nhd-oled-care"),
                     "the warning in the journal")
    board.shut_down()
    assert (panel.chip.picture() == SHUTDOWN).all() and light() == 100

    # The user's service now waits for something else, as most do for the network.
    board.guest.put("/mnt/home/pi/clock.py", "import time; time.sleep(999)")
    board.boot()
    board.wait_until(lambda: (panel.chip.picture() == BOOT).all(), "the boot picture")
    assert light() == 100
    started = [int(board.run(f"systemctl show -P InactiveExitTimestampMonotonic {unit}"))
               for unit in ("nhd-oled-boot@fb0", UNIT)]
    assert started[0] < started[1]

    board.power_off()
    assert panel.chip.lit and (panel.chip.picture() == SHUTDOWN).all()
