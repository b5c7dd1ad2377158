# SPDX-License-Identifier: GPL-2.0-only
"""The pytest fixture, from a repository of a user's own"""

import shutil
import subprocess
import sys

import PIL.Image

from rig.host import ENV, SOURCE
from rig.released import RELEASED

METER = SOURCE / "Documentation/examples/meter"

DOTS = """
import sys
import evdev
from PIL import Image
import nhd_oled
device, sensor = nhd_oled.device(), evdev.InputDevice("/dev/nhd-oled/touch")
picture, place = Image.new("RGB", device.size, "#111"), [0, 0]
device.display(picture)
for event in sensor.read_loop():
    if event.type == evdev.ecodes.EV_ABS and event.code < 2:
        place[event.code] = event.value
    elif event.type == evdev.ecodes.EV_SYN:
        if place == [1, 1]:
            sys.exit("that was the wrong corner")
        picture.putpixel(place, (255, 255, 255))
        device.display(picture)
"""
TESTS = """
import pytest
import models

def test_dots(oled):
    screen = oled("dots.py", overlay="nhd-12864wd-ctp,rotate=90")
    assert models.ARE_OURS and screen.picture().size == (64, 128)
    screen.tap(3, 120)
    screen.drag((10, 20), (26, 20))
    shown = screen.still()
    assert [(x, y) for x in range(64) for y in range(128) if shown.getpixel((x, y))[0] == 255] \\
        == [(3, 120), (10, 20), (18, 20), (26, 20)]
    with pytest.raises(pytest.fail.Exception, match="64, 0 is outside the picture of 64 x 128"):
        screen.tap(64, 0)
    with pytest.raises(pytest.fail.Exception, match="There is no panel 1"):
        screen.still(panel=1)
    with pytest.raises(pytest.fail.Exception, match="differs from .*plain.png in 4 of its pixels"):
        screen.expect("plain.png")
    assert not screen.remarks
    screen.tap(1, 1)
    screen.wait(2)

def test_typo(oled):
    oled("dots.py", overlay="nhd-2566")
"""
REBUILD = """
from pathlib import Path

def test_a_change_rebuilds_only_its_own_file(oled):
    source = Path("meter.c")
    source.write_text(source.read_text().replace("0x222222", "0xffffff"))
    screen = oled(".")
    assert "-o meter.o" in screen.output and "-o other.o" not in screen.output
    assert screen.still().getpixel((122, 60))[0] == 255 and not screen.remarks
"""
APPLIANCE = """
import pytest

def test_controls(oled):
    screen = oled("appliance.c", buttons=[5, "6:high"], encoders="20,21", overlay=
                  "nhd-12864wd-ctp,rotate=90,noscroll,speed=1000000 gpio-key,gpio=16,keycode=28 "
                  "rotary-encoder,pin_a=12,pin_b=13,relative_axis=1",
                  args="/dev/nhd-oled/touch /dev/input/by-path/platform-button@10-event "
                  "/dev/input/by-path/platform-rotary@c-event")
    for action, arguments, printed in [
            (screen.press, [5], "5- 5+"), (screen.press, [6], "6+ 6-"),
            (screen.press, [16], "key28=1 key28=0"),
            (screen.turn, [20], "20- 21- 20+ 21+"), (screen.turn, [20, -1], "21- 20- 21+ 20+"),
            (screen.turn, [12, 2], "turn=1 turn=1"), (screen.turn, [12, -1], "turn=-1"),
            (screen.swipe, ["left"], "gesture=10"), (screen.swipe, ["left"], "gesture=10"),
            (screen.swipe, ["down"], "gesture=14"), (screen.swipe, ["right"], "gesture=18"),
            (screen.swipe, ["up"], "gesture=1c"), (screen.drag, [(1, 1), (40, 1)], "")]:
        screen.output = ""
        action(*arguments)
        assert screen.output.split() == printed.split()
        assert len(screen.picture().getcolors()) == 1, "half a frame"
    assert not screen.remarks
    for action, argument, words in [(screen.press, 7, "no button on GPIO 7"),
                                    (screen.turn, 5, "no encoder on GPIO 5"),
                                    (screen.swipe, "north", "left, right, up or down")]:
        with pytest.raises(pytest.fail.Exception, match=words):
            action(argument)
"""


def run_pytest(folder):
    environment = {name: value for name, value in ENV.items() if not name.startswith(
        ("PYTHONPATH", "PYTEST_"))}
    return subprocess.run([sys.executable, "-B", "-m", "pytest", "-p", "no:cacheprovider",
                           "--tb=line", "--show-capture=no"], cwd=folder, env=environment,
                          capture_output=True, text=True).stdout


def as_own_repository(folder):
    text = (METER / "conftest.py").read_text()
    (folder / "conftest.py").write_text(text.replace('"../../.."', repr(str(SOURCE))))


def test_the_worked_example_passes_and_its_build_is_kept_for_later_tests(tmp_path):
    shutil.copytree(METER, folder := tmp_path / "meter")
    as_own_repository(folder)
    (folder / "other.c").write_text("int other;")
    (folder / "Makefile").write_text((METER / "Makefile").read_text() + "meter: other.o\n")
    (folder / "test_rebuild.py").write_text(REBUILD)
    said = run_pytest(folder)
    assert "= 3 passed in" in said, said


def test_pictures_that_were_stored_with_release_1_3_0_still_match(tmp_path):
    shutil.copytree(RELEASED / "fixture-1", folder := tmp_path / "meter")
    as_own_repository(folder)
    (folder / "tests.py").rename(folder / "test_meter.py")
    said = run_pytest(folder)
    assert "= 2 passed in" in said, said


def test_buttons_encoders_and_swipes_reach_a_program_whose_pictures_are_taken_whole(tmp_path):
    as_own_repository(tmp_path)
    shutil.copy(SOURCE / "tests/system/programs/appliance.c", tmp_path)
    (tmp_path / "test_appliance.py").write_text(APPLIANCE)
    said = run_pytest(tmp_path)
    assert "= 1 passed in" in said, said


def test_fingers_follow_a_turned_picture_and_each_failure_is_named(tmp_path):
    as_own_repository(tmp_path)
    for name, text in ("dots.py", DOTS), ("test_dots.py", TESTS), ("models.py", "ARE_OURS = 1"):
        (tmp_path / name).write_text(text)
    PIL.Image.new("RGB", (64, 128), "#111").save(tmp_path / "plain.png")
    said = run_pytest(tmp_path)
    assert "= 2 failed in" in said and "Did you mean nhd-25664?" in said
    assert "The program has ended with status 1." in said, said
    with PIL.Image.open(tmp_path / "plain.diff.png") as sheet:
        assert sheet.getpixel((2 * (64 + 4) + 3, 120)) == (255, 0, 255)
