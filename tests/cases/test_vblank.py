# SPDX-License-Identifier: GPL-2.0-only
"""Vblanks, and what waits for them"""

import pytest

from clients import pictures
from clients.fbdev import Framebuffer
from clients.kms import Card
from models.events import MS, US
from rig.board import Board
from rig.modules import side_by_side

LINES = ["nhd-12864wd", "nhd-160128b"]
FRAME = 10**9 / 60


@pytest.fixture(scope="module")
def board():
    with Board(side_by_side([f"{line},refresh=0" for line in LINES])) as board:
        yield board


@pytest.fixture(params=LINES)
def card(request, board, random):
    with Card(board, board[request.param]) as card:
        card.shown = card.buffer(pictures.noise(random, card.width, card.height))
        card.set_mode(card.shown)
        card.module.display.transfers.clear()
        yield card


def frames_taken(board, count, action):
    action()
    start = board.guest.now
    for _ in range(count):
        action()
    return (board.guest.now - start) / FRAME


def frame_ns(card):
    return card.mode["htotal"] * card.mode["vtotal"] * 10**6 // card.mode["clock"]


def timer_runs(board):
    return "ssd13xx_vblank_tick" in board.guest.run("cat /proc/timer_list")


def test_sixty_waits_take_a_second(board, card):
    assert frames_taken(board, 60, card.wait_for_vblank) == pytest.approx(60, abs=0.2)


def test_flips_of_the_same_frame_come_at_the_refresh_rate(board, card):
    assert frames_taken(board, 30, lambda: card.flip(card.shown)) == pytest.approx(30, abs=0.2)
    assert not card.module.display.transfers


def test_a_blocking_flip_waits_for_a_vblank_too(board, card, random):
    picture = pictures.noise(random, card.width, card.height)
    buffers = [card.buffer(picture), card.buffer(picture)]
    card.set_mode(buffers[0])

    def flip():
        buffers.reverse()
        card.set_mode(buffers[0])

    assert frames_taken(board, 10, flip) == pytest.approx(10, abs=0.2)


def test_a_clients_own_timings_do_not_change_the_rate(board, card):
    card.set_mode(card.shown, clock=10**6)
    assert frames_taken(board, 10, card.wait_for_vblank) == pytest.approx(10, abs=0.2)


def test_dirtyfb_waits_for_the_bus_alone(board, card):
    assert frames_taken(board, 10, lambda: card.dirty(card.shown, (0, 0, 8, 8))) < 3


def test_the_count_goes_on_while_the_timer_rests(board, card):
    first = card.latest_vblank()
    assert timer_runs(board)
    board.guest.sleep(0.1)
    assert not timer_runs(board)
    board.guest.sleep(10)
    later = card.latest_vblank()
    assert later.time - first.time == (later.sequence - first.sequence) * frame_ns(card)
    assert -MS < board.guest.now - later.time < frame_ns(card) + MS

    assert card.wait_for_sequence(later.sequence + 5) == (later.sequence + 5,
                                                          later.time + 5 * frame_ns(card))


def test_a_flip_ends_at_the_next_vblank_or_when_its_frame_is_sent_if_that_is_later(board, card,
                                                                                   random):
    known = card.latest_vblank()
    for _ in range(6):
        buffer = card.buffer(pictures.noise(random, card.width, card.height))
        # Begin at any time that leaves the commit 4 ms to start before the next vblank.
        before = card.wait_for_vblank()
        board.guest.sleep(random.random() * 0.012)
        card.flip(buffer)
        sequence, time = card.last_flip
        sent = card.module.display.transfers[-1].end
        assert sequence > before.sequence and time > sent - frame_ns(card)
        assert 0 <= board.guest.now - max(sent, before.time + frame_ns(card)) < 2 * MS
        assert time == pytest.approx(known.time + (sequence - known.sequence) * frame_ns(card),
                                     abs=US)


def test_flips_fill_the_bus_but_never_outrun_the_vblanks(board, card, random):
    buffers = [card.buffer(pictures.noise(random, card.width, card.height)) for _ in range(3)]
    card.flip(buffers[0])
    sequences, start, sending = [], board.guest.now, 0
    for count in range(1, 13):
        began = board.guest.now
        card.flip(buffers[count % 3])
        sequences.append(card.last_flip.sequence)
        sending += card.module.display.transfers[-1].end - began
    assert sequences == sorted(set(sequences))
    assert board.guest.now - start < 1.02 * max(12 * FRAME, sending)


def test_a_crtc_that_is_off_has_no_vblanks(board, card):
    card.dpms(False)
    with pytest.raises(OSError, match="Invalid argument"):
        card.wait_for_vblank()
    board.guest.sleep(0.05)
    assert not timer_runs(board)


def test_waiting_for_vsync_shows_the_picture_and_does_not_spin(board, random):
    with Framebuffer(board, board[LINES[1]]) as fb:
        fb.store(fb.noise(random))
        fb.wait_for_vsync()
        fb.assert_on_glass()
        assert frames_taken(board, 30, fb.wait_for_vsync) == pytest.approx(30, abs=0.2)
        fb.blank(4)
        assert 30 <= frames_taken(board, 30, fb.wait_for_vsync) < 35
        fb.blank(0)
        with pytest.raises(OSError, match="Inappropriate ioctl"):
            board.guest.ioctl(fb.fd, 0x46ff)
