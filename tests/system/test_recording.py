# SPDX-License-Identifier: GPL-2.0-only
"""make record, and the kinds of program that it shares with make try"""

import re

import numpy as np
import PIL.Image
import PIL.ImageSequence
import pytest

from rig.host import SOURCE, RigError, run
from rig.released import RELEASED

METER = RELEASED / "fixture-1"

BLINK = """
import sys, time
from luma.core.interface.serial import spi
from luma.oled.device import ssd1351
from PIL import Image
print(sys.argv[1:])
device = ssd1351(spi(), bgr=True)
device.contrast(255)
for colour, seconds in (("red", 0.5), ("lime", 1), ("blue", 0.5)):
    device.display(Image.new("RGB", device.size, colour))
    time.sleep(seconds)
"""
MAKEFILE = """
OUT ?= shade
$(OUT): main.o level.o
\tg++ -o $@ $^ $(shell pkg-config --libs zlib)
level.o: level.c
\tgcc -DFACTOR=17 -c $<
"""
MAIN = """
#include <fstream>
#include <string>
#include <zlib.h>
extern "C" int level(int);
int main()
{
    int number;
    std::ifstream("data/number") >> number;
    if (crc32(0, (const Bytef *)"123456789", 9) != 0xcbf43926)
        return 1;
    std::ofstream("/dev/nhd-oled/spi0.1-fb") << std::string(256 * 64 * 4, level(number));
}
"""
OTHER_MODULE = """
import os, requests
try:
    requests.get("http://localhost:1/")
except requests.ConnectionError as error:
    print("Refused" * ("refused" in str(error)), os.environ["BLINKA_FORCEBOARD"])
from luma.core.interface.serial import spi
from luma.oled.device import ssd1322
ssd1322(spi())
"""


def record(out, *variables, remarks=()):
    """A user's run only remarks on what the kernel or a model objects to, but here it fails."""
    said = run("make", "-s", "-C", SOURCE, "record", f"OUT={out}", *variables)
    found = re.findall(r"model remarks: (.*)\]", said)
    assert len(found) == len(remarks) and all(map(re.search, remarks, found)), said
    return said


def test_a_gif_has_each_picture_for_its_time_and_is_the_same_each_run(tmp_path):
    (tmp_path / "app").mkdir()
    (tmp_path / "app/blink.py").write_text(BLINK)
    for name in ("a.gif", "b.gif"):
        said = record(tmp_path / name, f"PROGRAM={tmp_path}/app/blink.py", "ZOOM=2",
                      "OVERLAY=nhd-128128,65k,speed=8000000", "ARGS=--color #ff0000 it's $5",
                      remarks=["spi0.0: .*8000000", "the clock is too fast: 8000000 Hz"])
    assert """['--color', '#ff0000', "it's", '$5']""" in said
    assert (tmp_path / "a.gif").read_bytes() == (tmp_path / "b.gif").read_bytes()
    with PIL.Image.open(tmp_path / "a.gif") as gif:
        frames = [(frame.convert("RGB").getcolors(), frame.info["duration"])
                  for frame in PIL.ImageSequence.Iterator(gif)]
    assert [(colours, round(ms / 500)) for colours, ms in frames if ms > 200] == [
        ([(256 * 256, (255, 0, 0))], 1), ([(256 * 256, (0, 255, 0))], 2),
        ([(256 * 256, (0, 0, 255))], 1)]
    assert frames[-1][0] == [(256 * 256, (0, 0, 255))]


def test_a_folder_is_built_against_its_packages_and_is_left_as_it_was(tmp_path):
    app = tmp_path / "my app"
    (app / "data").mkdir(parents=True)
    for name, text in (("Makefile", MAKEFILE), ("main.cpp", MAIN), ("data/number", "8"),
                       ("level.c", "int level(int number) { return FACTOR * number; }")):
        (app / name).write_text(text)
    (app / "data/film").write_bytes(bytes(60 << 20))
    run("gcc", "-DFACTOR=17", "-c", "level.c", cwd=app)
    before = {path: path.stat().st_mtime_ns for path in app.rglob("*")}
    record(tmp_path / "shot.png", f"PROGRAM={app}", "PACKAGES=zlib1g-dev",
           "OVERLAY=nhd-12896asc3 nhd-25664,spi0-1")
    assert {path: path.stat().st_mtime_ns for path in app.rglob("*")} == before
    shot = np.asarray(PIL.Image.open(tmp_path / "shot.png"))
    assert shot.shape == (96, 128 + 8 + 256, 3)
    assert not shot[:, :128].any() and (shot[:64, -256:] == 188).all()


def test_a_program_with_its_own_drivers_is_shown_on_lent_wires_in_spite_of_its_faults(tmp_path):
    record(tmp_path / "shot.png", f"PROGRAM={SOURCE}/tests/system/programs/own_driver.c", "LEND=1",
           "OVERLAY=nhd-128128 nhd-ssd1362-i2c,reset_pin=23",
           remarks=["too fast: 16000000 Hz", "unwritten RAM", "malformed message 808180ff"])
    shot = np.asarray(PIL.Image.open(tmp_path / "shot.png"))
    assert (shot[:64, :128] == (255, 0, 0)).all() and (shot[64:, :128] == (0, 0, 255)).all()
    assert (shot[:64, -256:] == 193).all()


def test_requests_can_be_imported_and_a_program_for_another_module_is_told_its_overlay(tmp_path):
    (tmp_path / "app.py").write_text(OTHER_MODULE)
    with pytest.raises(RigError, match="(?s)Refused RASPBERRY_PI_4B.*error: The program has ended "
                       "with status 1. .* use OVERLAY=nhd-25664,speed=8000000 instead"):
        record(tmp_path / "shot.png", f"PROGRAM={tmp_path}/app.py", "PACKAGES=python3-requests")


@pytest.fixture(scope="module")
def meter(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    run("make", "-s", "-C", SOURCE, "headers_install", f"INSTALL_HDR_PATH={folder}")
    run("aarch64-linux-gnu-gcc", "-Wall", "-Werror", f"-I{folder}/include", *METER.glob("*.c"),
        "-o", folder / "meter")
    return folder / "meter"


def test_a_built_program_that_ends_at_once_is_seen_whole_on_the_slowest_bus(meter, tmp_path):
    record(tmp_path / "shot.png", f"PROGRAM={meter}", "ARGS=90",
           "OVERLAY=nhd-160128b-i2c,rotate=90")
    shot, levels = (np.asarray(PIL.Image.open(path))
                    for path in (tmp_path / "shot.png", METER / "screens/loud.png"))
    pairs = np.unique(np.stack([levels.ravel(), shot.ravel()], axis=1), axis=0)
    assert len(pairs) > 2 and (np.diff(pairs, axis=0) > 0).all(), "each level has its own light"


@pytest.mark.parametrize("name, source, words", [
    ("late.c", '#include <stdlib.h>\nint main(void) { system("yes >/dev/fb0; sleep 1"); abort(); }',
     "error: The program has ended with status 134"),
    ("wrong.c", "nonsense", "(?s)wrong.c:1:.*error: The build has failed"),
    ("idle.c", "int main(void) { return 0; }", "error: The program has ended, and shown nothing")],
    ids=["crash", "build", "dark"])
def test_it_fails_if_the_program_does(tmp_path, name, source, words):
    (tmp_path / name).write_text(source)
    with pytest.raises(RigError, match=words):
        record(tmp_path / "shot.png", f"PROGRAM={tmp_path / name}")
    assert not (tmp_path / "shot.png").exists()


@pytest.mark.parametrize("variable, line", [
    ("OUT=a.jpg", "must name a file that ends in .png or .gif"),
    ("OUT=none/a.png", "no place where a file can be written"),
    ("DURATION=5s", "DURATION=5s must be a number"), ("DURATION=nan", "must be a number"),
    ("ZOOM=1.5", "ZOOM=1.5 must be a whole number"), ("PROGRAM=dts", "a folder with no Makefile"),
    ("LEND=yes", "must be 1 or 0"), ("LEND=1", "LEND needs a PROGRAM"),
    ('ARGS=5" wide', 'has a " that is not closed'),
    ("PACKAGES=--purge", "--purge is not the name of a Debian package"),
    ("PACKAGES=python3-nhd-oled-none", "Unable to locate package python3-nhd-oled-none")])
def test_a_mistake_gets_one_clear_line(tmp_path, variable, line):
    with pytest.raises(RigError) as failure:
        record(tmp_path / "shot.png", variable)
    said, = (each for each in str(failure.value).splitlines()[1:]
             if not each.startswith(("==>", "   ", "make: ")))
    assert said.startswith("error: ") and line in said
