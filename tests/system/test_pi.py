# SPDX-License-Identifier: GPL-2.0-only
"""Every serial wiring on an emulated Pi 3, through spi-bcm2835, i2c-bcm2835 and its own pins"""

import re

import pytest

from clients import pictures
from clients.fbdev import Framebuffer
from rig import build, debian, pi, python

BASES = [tree for tree in pi.trees() if tree.name == pi.TREE]
SECOND = "spi0-1,dc_pin=23,reset_pin=22"

pytestmark = pytest.mark.skipif(not BASES, reason=f"$PI_TREES has no {pi.TREE}")


def assert_exact_pictures(board, random):
    for module in board.modules:
        with Framebuffer(board, module) as fb:
            fb.show(fb.noise(random))
            fb.assert_on_glass()
            for _ in range(3):
                x, y, width, height = pictures.rectangle(random, fb.width, fb.height)
                fb.show(pictures.noise(random, width, height), x, y)
                fb.assert_on_glass()


def test_four_wire_spi_and_the_sensors_interrupt_pin(random):
    with pi.Pi(BASES[0], ["nhd-12864wd-ctp,int_pin=26", f"nhd-12896asc3,{SECOND}"]) as board:
        assert_exact_pictures(board, random)
        assert board.is_bound(board.modules[0].sensor_sysfs)
        pins = board.guest.run("cat /sys/kernel/debug/pinctrl/3f200000.gpio*/pinmux-pins")
        assert re.search(r"^pin 26 \S+ 1-0038 .* function gpio_in", pins, re.M)
        assert "pin 4 (gpio4): (MUX UNCLAIMED)" in pins
        assert board.pulls[26] == "up" and 4 not in board.pulls


def test_two_panels_on_one_dc_and_one_reset_of_which_one_stays_lit(random):
    """spi-bcm2835 unbinds both as it shuts down."""
    with pi.Pi(BASES[0], ["nhd-128128,keep_lit", "nhd-12864wd,spi0-1"]) as board:
        assert_exact_pictures(board, random)
        kept, other = (module.chip for module in board.modules)
        picture = kept.picture()
        board.guest.run_to_the_end("halt -f")
        assert board.take_warnings("System halted")
        assert kept.lit and (kept.picture() == picture).all() and not other.lit


def test_pins_that_a_program_has_changed_are_named_and_restored(monkeypatch, random):
    """This settles how pinctrl-bcm2835 reads in debugfs, and that it can be set from there."""
    def run(command):
        return board.guest.attempt(f"chroot /mnt /bin/sh -c 'PATH=/usr/sbin:/usr/bin {command}'")[1]

    with python.make_initramfs("checker", python._CHECKS_PACKAGES, debian.DEBIAN_13) as initramfs:
        monkeypatch.setattr(build, "initramfs", lambda kernel: initramfs)
        board = pi.Pi(BASES[0], ["nhd-12864wd-ctp"])
    with board:
        board.guest.put("/tmp/files.tar", build.installed_files())
        board.guest.run("tar -xf /tmp/files.tar -C /mnt; modprobe spidev; cd /mnt; mkdir -p run "
                        "dev proc sys; for dir in dev proc sys; do mount --rbind /$dir $dir; done")
        chip = board.node("/sys/bus/platform/devices/3f200000.gpio", "gpiochip*")
        folder = board.guest.run("ls -d /sys/kernel/debug/pinctrl/3f200000.gpio*")
        # Bit-banging takes SCLK and MOSI, even through gpiochip. GPIO 4 is the sensor's interrupt.
        board.guest.run(f"borrower /dev/{chip} /dev/null low=10 low=11; "
                        f"echo gpio4 gpio_out >{folder}/pinmux-select")
        said = run("nhd-oled-check --json")
        assert re.findall(r"has changed GPIO (\d+)", said) == ["4", "10", "11"]
        assert run("nhd-oled-lend ls /dev/spidev0.0") == "/dev/spidev0.0\n"
        assert re.findall(r"pin (?:4|10|11) .*function (\w+)",
                          board.guest.run(f"cat {folder}/pins")) == ["gpio_in", "alt0", "alt0"]
        assert_exact_pictures(board, random)


def test_three_wire_spi(random):
    with pi.Pi(BASES[0], ["nhd-12864wd,3wire", f"nhd-12896asc3,3wire,{SECOND}"]) as board:
        assert_exact_pictures(board, random)


def test_the_largest_frames_on_spi_and_i2c(random):
    with pi.Pi(BASES[0], ["nhd-160128b", f"nhd-25664,{SECOND}",
                          "nhd-160128b-i2c,reset_pin=27"]) as board:
        assert_exact_pictures(board, random)


def test_a_core_clock_that_the_firmware_lacks_is_asked_for_once(random):
    with pi.Pi(BASES[0], ["nhd-25664"]) as board:
        for _ in range(2):
            board.guest.sleep(1)
            assert_exact_pictures(board, random)
        assert len(board.take_warnings(pi.NO_CLOCK)) == 1
