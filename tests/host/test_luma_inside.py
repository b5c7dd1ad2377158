# SPDX-License-Identifier: GPL-2.0-only
"""Programs for luma.oled that go past its documented calls, on panels made of files"""

import re

import numpy as np
import pytest

from clients import pictures
from desk.desk import Desk

START = """
import os
from luma.core.interface.serial import *
from luma.oled.device import *
from PIL import Image, ImageDraw
def paint(colour="#fff"):
    image = Image.new("RGB", device.size)
    ImageDraw.Draw(image).rectangle((0, 0, 7, 3), colour)
    device.persist = True
    device.display(image)
    return image
"""


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


def corner(panel, value=255):
    wanted = np.zeros_like(panel.picture())
    wanted[:4, :8] = value
    return wanted


def test_lumas_spi_sets_the_numbering_and_has_its_insides(desk):
    panel = desk.panel("ssd1322")
    desk.run(START + "serial = spi(); device = ssd1322(serial); image = paint()\n"
             "import RPi.GPIO as GPIO; GPIO.setup(17, GPIO.IN)\n"
             "assert device.framebuffer.prev_image == image\n"
             "assert serial._spi.max_speed_hz == 8000000 and os.fstat(serial._spi.fileno())\n"
             "serial._gpio.output(serial._RST, 0)")
    pictures.assert_equal(panel.picture(), corner(panel))
    assert panel.requests("set_dark")[-2:] == [("set_dark", False), ("set_dark", True)]


@pytest.mark.parametrize("driver, name, call", [
    ("ssd1322", "spi0.2", "ssd1322(gpio_cs_spi(gpio_CS=22))"),
    ("ssd1322", "spi0.0", "ssd1322(spi(gpio=noop()))"),
    ("ssd1362", "spi0.0", "ssd1362(spi())"), ("ssd1362", "1-003c", "ssd1362()"),
    ("ssd1362", "1-003c", "ssd1362(i2c(bus=__import__('smbus').SMBus(1)))")])
@pytest.mark.parametrize("packing", ["", "device._populate = lambda *more: "
                                     "device._render_greyscale(*more)"], ids=["short", "long"])
def test_each_interface_leads_to_the_panel(desk, driver, name, call, packing):
    panel = desk.panel(driver, name, select=22)
    assert desk.run(f"{START}device = {call}\n{packing}\npaint()").stderr == ""
    pictures.assert_equal(panel.picture(), corner(panel))
    assert panel.requests("reset_level", "set_level", "set_currents")[-1] == ("reset_level",)


def test_a_colour_between_two_greys_gets_the_one_that_luma_oled_would_send(desk):
    """Pillow and the drivers round this one's 127.7 up, to the ninth grey."""
    panel = desk.panel("ssd1322")
    desk.run(f"{START}device = ssd1322(spi()); paint('#7f8080')")
    pictures.assert_equal(panel.picture(), corner(panel, 0x7f))


def test_in_a_container_the_programs_pins_are_taken_to_be_right(desk):
    panel = desk.panel("ssd1322")
    (panel.folder / "of_node").unlink()
    assert desk.run(START + "device = ssd1322(spi(gpio_DC=25, gpio_RST=6)); paint()").stderr == ""
    pictures.assert_equal(panel.picture(), corner(panel))
    assert panel.requests("set_dark")[-1] == ("set_dark", False)


def test_a_second_device_can_follow_the_firsts_cleanup(desk):
    panel = desk.panel("ssd1322")
    desk.run(START + "ssd1322(spi()).cleanup(); device = ssd1322(spi()); paint()")
    pictures.assert_equal(panel.picture(), corner(panel))
    assert panel.requests("set_dark")[-1] == ("set_dark", False)


def test_a_chip_select_that_the_overlay_lacks_gets_the_line(desk):
    desk.panel("ssd1322")
    said = desk.run(START + "ssd1322(gpio_cs_spi(gpio_CS=22))").stderr
    assert re.findall("dtoverlay=(.*)", said) == ["nhd-25664,cs_pin=22,speed=8000000"]


def test_commands_act_on_a_picture_that_took_the_short_cut(desk):
    panel = desk.panel("ssd1351")
    start = START + "device = ssd1351(spi(), bgr=True); paint('#f80000')\n"
    assert desk.run(start + "device.command(0xa7); device.command(0xa1, 2)").stderr == ""
    assert panel.requests("set_inverse")[-1] == ("set_inverse", True)
    pictures.assert_equal(panel.picture(), np.roll(corner(panel, (248, 0, 0)), -2, 0))
    desk.run(start + "device.command(0xa0, 0x76); paint('#0000f8')")
    pictures.assert_equal(panel.picture(), corner(panel, (0, 0, 248))[:, ::-1])


@pytest.mark.parametrize("child", [
    "if not os.fork(): paint('#555'); os._exit(0)\nos.wait()",
    f"import subprocess, sys; subprocess.run([sys.executable, '-c', {START!r} + "
    "'device = ssd1322(spi()); paint(\"#555\")'])"], ids=["fork", "subprocess"])
def test_a_childs_picture_stays_through_the_parents_hide_and_show(desk, child):
    panel = desk.panel("ssd1322")
    desk.run(f"{START}device = ssd1322(spi()); paint()\n{child}\ndevice.hide(); device.show()")
    pictures.assert_equal(panel.picture(), corner(panel, 0x55))


def test_contrast_is_a_share_of_the_overlays_beside_a_master_current_too(desk):
    panel = desk.panel("ssd1351", contrast=100)
    desk.run(START + "device = ssd1351(spi()); device.contrast(51); device.command(0xc7, 3)\n"
             "device.command(0xc7, 15); device.contrast(255)")
    assert panel.requests("set_level", "set_currents") == [
        ("set_level", 51), ("set_currents", [20] * 3, 3, None),
        ("set_currents", [20] * 3, 15, None), ("set_currents", [100] * 3, 15, None)]


def test_a_program_that_sets_the_master_current_never_gets_its_pixels_dimmed(desk):
    """The driver dims them at low levels, so the step to full master would be a step down."""
    panel = desk.panel("ssd1322", contrast=255)
    desk.run(START + "device = ssd1322(spi())\nfor level in 14, 15, 0:\n"
             "    device.command(0xc7, level or 15); device.contrast(level)")
    assert not panel.requests("set_level")
    assert [each[1:3] for each in panel.requests("set_currents")[1::2]] == [
        ([14], 14), ([15], 15), ([1], 15)]


def test_a_class_with_its_own_currents_keeps_them_with_its_picture(desk):
    panel = desk.panel("ssd1351")
    desk.run(START + "class Mine(ssd1351):\n"
             "    def contrast(self, level): self.command(0xc1, level, level, level)\n"
             "device = Mine(spi()); device.cleanup = lambda: None\n"
             "device.command(0xc7, 1); device.contrast(142); device.command(0xbb, 9)")
    assert panel.requests("set_currents", "set_level", "reset_level", "keep_look")[-2:] == [
        ("set_currents", [142] * 3, 1, 9), ("keep_look",)]


def test_a_device_that_is_cleaned_up_leaves_nothing_in_memory(desk):
    desk.panel("ssd1351")
    done = desk.python("-c", "import gc, nhd_oled\ngc.disable()\n"
                       "for _ in range(20): nhd_oled.device().cleanup()\n"
                       "print(sum(type(each).__name__ in ('Screen', 'Ram')\n"
                       "          for each in gc.get_objects()))")
    assert (done.stdout, done.stderr) == ("0\n", "")
