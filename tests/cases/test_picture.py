# SPDX-License-Identifier: GPL-2.0-only
"""Levels, rotation, corrections for other glass, and dither"""

import numpy as np
import pytest

from clients import pictures
from clients.fbdev import Framebuffer
from clients.kms import Card
from rig.board import Board
from rig.modules import side_by_side

pytestmark = pytest.mark.every_panel

LINES = ["nhd-12864wd", "nhd-25664", "nhd-12896asc3", "nhd-160128b"]


@pytest.fixture(scope="module")
def board():
    with Board(side_by_side(LINES)) as board:
        yield board


def shown_for(fb, colour):
    fb.show(np.full_like(fb.picture, colour))
    return fb.module.chip.picture()


def test_greys_are_exact_and_colours_weigh_as_in_bt601(board):
    with Framebuffer(board, board.refit("nhd-12864wd")) as fb:
        assert [shown_for(fb, 0x11 * level)[0, 0, 0] // 17 for level in range(16)] == [*range(16)]
        assert [shown_for(fb, colour)[0, 0, 0] // 17 for colour in 255 * np.eye(3)] == [4, 9, 1]


@pytest.mark.parametrize("line", LINES)
@pytest.mark.parametrize("angle, corner", [(0, (0, 0)), (90, (-1, 0)), (180, (-1, -1)),
                                           (270, (0, -1))])
def test_rotation_is_counter_clockwise_and_exact(board, line, angle, corner, random):
    module = board.refit(line, f"rotate={angle}")
    with Framebuffer(board, module) as fb:
        fb.show(np.full((1, 1, 3), 255, np.uint8))
        assert module.chip.picture()[corner].all()
    with Card(board, module) as card:
        assert (card.size_mm[0] > card.size_mm[1]) == (angle % 180 == 0)
        picture = pictures.noise(random, card.width, card.height)
        buffer = card.buffer(picture)
        card.set_mode(buffer)
        for _ in range(5):
            x, y, width, height = pictures.rectangle(random, card.width, card.height)
            picture[y:y + height, x:x + width] = pictures.noise(random, width, height)
            card.draw(buffer, picture)
            card.dirty(buffer, (x, y, x + width, y + height))
            pictures.assert_shows(module, picture)


@pytest.mark.parametrize("line, parameters, glass", [
    ("nhd-12896asc3", "bgr", {"blue_first": True}),
    ("nhd-160128b", "bgr,bpp=16", {"blue_first": True}),
    ("nhd-160128b", "flipx", {"left_segment": 167, "segment_step": -1}),
    ("nhd-160128b", "flipy", {"top_com": 48, "com_step": 1}),
    ("nhd-160128b", "flipx,rotate=90", {"left_segment": 167, "segment_step": -1}),
    ("nhd-12864wd", "flipx", {"left_segment": 112, "segment_step": 2}),
    ("nhd-160128b", "x_offset=-8", {"left_segment": 0}),
    ("nhd-160128b", "x_offset=8", {"left_segment": 16}),
    ("nhd-12864wd", "x_offset=2", {"left_segment": 363}),
    ("nhd-25664", "x_offset=-112", {"left_segment": 0}),
    ("nhd-160128b", "y_offset=48", {"top_com": 127}),
    ("nhd-12896asc3", "y_offset=-32", {"top_com": 127})])
def test_a_parameter_cures_glass_that_differs(board, line, parameters, glass, random):
    with Framebuffer(board, board.refit(line, parameters, glass)) as fb:
        fb.show(fb.noise(random))
        fb.assert_on_glass()
        fb.show(np.roll(fb.picture, 5, 0))
        fb.assert_on_glass()


@pytest.mark.parametrize("line, parameters, full", [
    ("nhd-12864wd", "dither", (255, 255, 255)), ("nhd-25664", "dither", (255, 255, 255)),
    ("nhd-12896asc3", "dither,bpp=16", (248, 252, 248))])
def test_dither_keeps_the_mean_and_stands_still(board, line, parameters, full):
    with Card(board, board.refit(line, f"{parameters},refresh=0")) as card:
        for grey in (0, 3, 8, 100, 133, 250, 255):
            buffer = card.buffer(np.full((card.height, card.width, 3), grey, np.uint8))
            card.set_mode(buffer)
            shown = card.module.chip.picture()
            assert shown.mean(axis=(0, 1)) / full * 255 == pytest.approx([grey] * 3, abs=0.6)
            card.module.display.transfers.clear()
            card.dirty(buffer, (5, 3, 50, 31))
            card.flip(buffer)
            assert not card.module.display.transfers


@pytest.mark.parametrize("parameters", ["dither", "dither,bpp=16"])
def test_dither_leaves_alone_what_the_glass_can_show(board, parameters, random):
    with Framebuffer(board, board.refit("nhd-160128b", parameters)) as fb:
        fb.show(fb.noise(random))
        fb.assert_on_glass()


@pytest.mark.parametrize("line", LINES[2:])
def test_65k_chooses_the_wire_format_and_leaves_the_framebuffer_deep(board, line, random):
    with Framebuffer(board, board.refit(line, "65k")) as fb:
        fb.show(fb.noise(random))
        fb.assert_on_glass()
        assert (fb.bpp, fb.module.chip.cell_bytes()) == (32, 2)
