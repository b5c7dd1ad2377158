# SPDX-License-Identifier: GPL-2.0-only
"""nhd-oled-show with Debian 13's Pango and fonts, on the drivers"""

import numpy as np
import pytest

from rig.modules import side_by_side
from rig.userland import Userland

GREY, COLOUR = LINES = ["nhd-25664", "nhd-128128,65k"]
PACKAGES = ["python3", "python3-pil", "python3-gi-cairo", "gir1.2-pango-1.0", "python3-pyte",
            "fonts-dejavu-core", "fonts-droid-fallback", "fonts-noto-color-emoji"]


@pytest.fixture(scope="module")
def board():
    with Userland(side_by_side(LINES), "show", PACKAGES) as board:
        board.install()
        # fontconfig-config's own script would make these links.
        board.run("mkdir -p /etc/fonts/conf.d; ln -sf "
                  "/usr/share/fontconfig/conf.avail/10-scale-bitmap-fonts.conf /etc/fonts/conf.d")
        yield board


def show(board, line, words):
    return board.run(f"nhd-oled-show -d {board[line].device} {words} 2>&1")


def test_japanese_and_emoji_come_from_their_own_fonts(board):
    assert show(board, COLOUR, "--background blue -t 三 🟥") == ""
    red, green, blue = board[COLOUR].chip.picture().transpose(2, 0, 1).astype(int)
    assert np.count_nonzero(np.diff((green > 200).any(axis=1))) == 2 * 3
    assert ((red > 200) & (green < 100)).sum() > 40 * 40
    assert red[0, 0] == 0 and blue[0, 0] > 240


def test_a_title_scrolls_and_ends_where_it_began(board):
    module, title = board[GREY], "'The title of a song that is much too long'"
    assert show(board, GREY, f"--scroll --if-first -t {title}") == ""
    start = module.chip.picture().copy()
    program = board.start(f"nhd-oled-show -d {module.device} --scroll --once -t {title}; echo end")
    with program:
        program.wait_until(lambda: (module.chip.picture() != start).any(), "the title to move")
        program.wait_until(lambda: program.output, "the end")
        assert program.output == "end\n"
    assert start.any() and (module.chip.picture() == start).all()
