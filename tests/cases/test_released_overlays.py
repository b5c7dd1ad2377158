# SPDX-License-Identifier: GPL-2.0-only
"""Earlier releases' compiled overlays, which users may still have, with today's modules

tests/released holds the source of each version in a folder of its own. Never change those.
"""

import pytest

from clients.evdev import Touchscreen
from clients.fbdev import Framebuffer
from models.ft5426 import Finger, report
from rig.board import Board
from rig.marks import only_on
from rig.modules import side_by_side
from rig.released import RELEASED, compile_overlays

pytestmark = only_on("6.12", because="the drivers read a device tree alike on every kernel")

# A tree has room for one parallel display.
_FIRST = ["nhd-12864wd-ctp", "nhd-12864wd", "nhd-25664", "nhd-12896asc3", "nhd-128128",
          "nhd-160128b", "nhd-160128b-i2c", "nhd-12864wd-parallel"]
BOOTS = {
    "1-defaults": _FIRST,
    "1-parameters": ["nhd-12864wd-ctp,3wire,poll,contrast=99", "nhd-12864wd,rotate=180,noscroll",
                     "nhd-25664,vdd_pin=14,vcc_pin=15,speed=2000000", "nhd-12896asc3,3wire,bpp=16",
                     "nhd-128128,rotate=90,contrast_a=99", "nhd-160128b,rotate=270,vcomh=2",
                     "nhd-160128b-i2c,bpp=16", "nhd-160128b-parallel,6800,bpp=16"],
    "2-defaults": [*_FIRST, "nhd-176176b", "nhd-ssd1322", "nhd-ssd1351", "nhd-ssd1333"],
    "2-parameters": ["nhd-12864wd-ctp,3wire,poll,refresh=5", "nhd-176176b,65k,rotate=90",
                     "nhd-ssd1333-i2c,width=96,height=16", "nhd-160128b-parallel,6800,bpp=16"],
    **{f"2-{chip}": ["nhd-12864wd-ctp", f"nhd-{chip}-parallel,width=32,height=16"]
       for chip in ("ssd1322", "ssd1333", "ssd1351")}}
BOOTS.update({f"3{name[1:]}": lines for name, lines in BOOTS.items() if name[0] == "2"})
BOOTS["3-176176b"] = ["nhd-12864wd-ctp", "nhd-176176b-i2c,65k", "nhd-176176b-parallel,65k"]
BOOTS.update({
    "4-defaults": [*_FIRST[:-1], "nhd-176176b", "nhd-ssd1353", "nhd-ssd1353-parallel,65k"],
    "4-ssd1362": ["nhd-12864wd-ctp,nodesktop,noboost", "nhd-ssd1322", "nhd-ssd1351", "nhd-ssd1333",
                  "nhd-ssd1362,external_iref", "nhd-ssd1362-i2c", "nhd-ssd1362-parallel"],
    "4-ssd1363": ["nhd-12864wd-ctp", "nhd-176176b-i2c,65k", "nhd-ssd1333-i2c,width=96,height=16",
                  "nhd-ssd1363,scroll", "nhd-ssd1363-i2c", "nhd-ssd1363-parallel"]})


@pytest.fixture(scope="module", params=BOOTS)
def board(request):
    with Board(side_by_side(BOOTS[request.param]),
               overlays=compile_overlays(request.param[0])) as board:
        yield board


def test_every_overlay_is_booted():
    """One that has the same bytes in several releases needs only one boot."""
    def read_compiled(number, name):
        return (compile_overlays(number) / f"{name}.dtbo").read_bytes()

    booted = {read_compiled(boot[0], line.split(",")[0])
              for boot, lines in BOOTS.items() for line in lines}
    assert not [source for source in RELEASED.glob("*/*.dtso")
                if read_compiled(source.parent.name, source.stem) not in booted]


def test_pictures_are_exact(board, random):
    for module in board.modules:
        with Framebuffer(board, module) as fb:
            fb.show(fb.noise(random))
            fb.assert_on_glass()


def test_touch_works(board):
    with Touchscreen(board, board["nhd-12864wd-ctp"]) as touch:
        assert touch.after(report(Finger(id=0, x=100, y=9))) == {0: (100, 9)}
        assert touch.after(report()) == {}
