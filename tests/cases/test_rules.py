# SPDX-License-Identifier: GPL-2.0-only
"""The glass follows the manual's rules, whoever ran before."""

from contextlib import contextmanager

import pytest

from clients.actors import Actors
from rig.board import Board

LINE = "nhd-ssd1351,width=32,height=16,refresh=0"


@pytest.fixture(scope="module")
def board():
    with Board([LINE], console=True, arguments=["fbcon=font:VGA8x8"]) as board:
        yield board


@contextmanager
def acting(board, random):
    actors = Actors(board, board.refit(LINE), random)
    try:
        yield actors
    finally:
        actors.end_all()


@pytest.mark.parametrize("seed", range(3))
def test_any_sequence(board, seed, random):
    with acting(board, random) as actors:
        actors.do_at_random(150)


@pytest.mark.parametrize("story", [
    "draw invert leave_look draw_with_kms end_kms",
    "draw hide leave_look redraw",
    "draw hide end print_text",
    "start start hide leave_look draw",
    "hide leave_look toggle_viewer toggle_viewer print_text",
    "draw invert ask_level leave_look write_power rewrite_brightness",
    "draw invert leave_look start leave_look",
    "flip end draw",
    "draw print_text toggle_viewer end print_text toggle_viewer print_text"])
def test_stories(board, story, random):
    with acting(board, random) as actors:
        actors.do(story.split())
