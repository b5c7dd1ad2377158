# SPDX-License-Identifier: GPL-2.0-only
"""What a program asks of the light ends with that program, and with nobody else.

The fixture's framebuffer stays open throughout, as a viewer's does.
"""

import errno
import os
import struct
from contextlib import contextmanager

import pytest

from clients import fbdev, pictures
from clients.fbdev import (BLANK_FOR_NOW, KEEP_LEVEL, RESET_LEVEL, SET_BLANK, SET_INVERSE,
                           SET_LEVEL, SET_PLAIN, USUAL, Framebuffer)
from clients.kms import Card
from rig.board import Board

COLOUR, GREY = LINES = ["nhd-ssd1351", "nhd-ssd1322,spi0-1,reset_pin=40"]
FULL = 256
CONTRASTS = (138, 81, 138)


@pytest.fixture(scope="module")
def board():
    with Board([f"{line},width=32,height=16,refresh=5" for line in LINES]) as board:
        yield board


@pytest.fixture
def fb(board, random):
    with Framebuffer(board, board.refit(COLOUR)) as fb:
        fb.show(fb.noise(random))
        yield fb


def ask(fb, *words):
    fb.guest.run(f"asker {fb.path} claim {' '.join(map(str, words))}")


@contextmanager
def killed_after(fb, *words):
    pid = fb.guest.run(f"asker {fb.path} claim {' '.join(map(str, words))} stay >/dev/null 2>&1 & "
                       "echo $!")
    fb.guest.sleep(0.2)
    yield pid
    fb.guest.run(f"kill -9 {pid}")
    fb.guest.sleep(0.2)


def put(fb, name, value):
    fb.guest.put(f"/sys/class/backlight/{fb.module.device}/{name}", value)


def light(fb):
    return fb.status()[0]


def watch_glass(chip):
    """Return a list that gains the picture and the currents after each command that is seen."""
    seen = []
    chip.on_change = lambda: chip.lit and seen.append((chip.picture(), chip.light))
    return seen


def set_currents(fb, claim, contrasts, master=USUAL, precharge=USUAL):
    answer = fb.guest.ioctl(claim, fbdev.SET_CURRENTS,
                            struct.pack("3sBB3x", bytes(contrasts), master, precharge))
    return tuple(answer[:len(contrasts)])


def registers(fb):
    chip = fb.module.chip
    return tuple(chip.contrasts), chip.master, chip.precharge


@pytest.fixture
def claim(fb):
    yield (claim := fb.claim())
    fb.guest.close_file(claim)


@pytest.mark.parametrize("asked, value, during", [(SET_LEVEL, 40, 40), (SET_PLAIN, 1, FULL),
                                                  (SET_BLANK, 1, 0)])
def test_a_killed_program_leaves_the_users_light(fb, asked, value, during):
    put(fb, "brightness", 100)
    before = fb.module.chip.light
    with killed_after(fb, asked, value):
        assert light(fb) == during and fb.module.chip.lit == bool(during)
    assert light(fb) == 100 and fb.module.chip.light == before
    fb.assert_on_glass()


def test_the_framebuffer_takes_no_request_for_light(fb):
    for request, argument in ((RESET_LEVEL, 0), (SET_LEVEL, 40), (KEEP_LEVEL, 0), (SET_PLAIN, 1),
                              (SET_INVERSE, 1), (fbdev.SET_CURRENTS, bytes(8))):
        with pytest.raises(OSError, match="Inappropriate ioctl"):
            fb.guest.ioctl(fb.fd, request, argument)


def test_a_look_stays_with_a_picture_that_was_not_yet_sent_when_its_program_ended(fb, random):
    claim = fb.claim()
    for request, value in ((SET_LEVEL, 40), (SET_PLAIN, 1), (KEEP_LEVEL, 0)):
        fb.guest.ioctl(claim, request, value)
    fb.store(fb.noise(random))
    fb.guest.close_file(claim)
    fb.guest.sleep(6)
    assert light(fb) == 40
    fb.assert_on_glass()


@pytest.mark.parametrize("interface", ["fbdev", "KMS"])
@pytest.mark.parametrize("asked", [(SET_LEVEL, 40, SET_INVERSE, 1), (SET_LEVEL, 0), (SET_BLANK, 1)])
def test_the_next_picture_is_never_seen_with_the_look_that_was_left(board, fb, asked, interface,
                                                                    random):
    """Glass that was left dark must not show the old picture either."""
    chip, picture = fb.module.chip, fb.noise(random)
    old, full = chip.picture(), chip.light
    with Card(board, fb.module) as card:
        ask(fb, *asked, KEEP_LEVEL, 0)
        was_lit, seen = chip.lit, watch_glass(chip)
        if interface == "KMS":
            card.set_mode(card.buffer(picture))
        else:
            fb.show(picture)
        new = pictures.on_glass(fb.module, picture)
        pictures.assert_equal(chip.picture(), new)
        assert seen and not any((shown == ~new).all() for shown, _ in seen)
        assert all(currents == full for shown, currents in seen if (shown == new).all())
        assert was_lit or not any((shown == old).all() for shown, _ in seen)


def test_a_look_outlasts_a_suspend_a_shift_and_blanking(board, fb):
    ask(fb, SET_LEVEL, 40, KEEP_LEVEL, 0)
    board.suspend()
    put(fb, "device/orbit", "1 1")
    fb.blank(4)
    fb.blank(0)
    assert light(fb) == 40 and fb.module.chip.lit


@pytest.mark.parametrize("on_claim", [False, True])
def test_blanking_for_now_lasts_until_the_next_picture(fb, claim, on_claim):
    fb.guest.ioctl(claim if on_claim else fb.fd, SET_BLANK, BLANK_FOR_NOW)
    fb.guest.run(f"head -c1 {fb.path}")
    assert fb.status() == (0, BLANK_FOR_NOW, 0) and not fb.module.chip.awake
    fb.show(fb.picture)
    fb.assert_on_glass()
    assert fb.status() == (FULL, 0, fbdev.SHOWN)


def test_the_users_blanking_outlasts_every_program(fb, random):
    fb.blank(4)
    ask(fb, SET_BLANK, 1, SET_BLANK, 0, SET_BLANK, BLANK_FOR_NOW)
    fb.show(fb.noise(random))
    assert not fb.module.chip.awake and fb.status()[1] == 1


def test_a_programs_light_is_no_event_but_each_write_to_brightness_is(fb, claim):
    def count_events():
        return int(fb.guest.get("/sys/kernel/uevent_seqnum"))

    first = count_events()
    fb.guest.ioctl(claim, SET_LEVEL, 200)
    set_currents(fb, claim, (9, 9, 9))
    assert count_events() == first
    put(fb, "brightness", FULL)
    assert count_events() == first + 1


def test_the_driver_tells_who_asked_for_what(fb, claim):
    def looks():
        return [fb.guest.get(f"{fb.module.sysfs}/{name}").decode() for name in ("claimed", "left")]

    assert looks() == ["\n", "\n"]
    ask(fb, SET_LEVEL, FULL, SET_INVERSE, 1, SET_BLANK, 1, KEEP_LEVEL, 0)
    set_currents(fb, claim, (9, 9, 9))
    with killed_after(fb, SET_PLAIN, 1) as pid:
        assert looks() == ["currents plain\n", "level=256 inverse dark\n"]
        assert fb.guest.run(f"grep -h ^ssd13xx- /proc/{pid}/fdinfo/*").split() == [
            "ssd13xx-device:", fb.module.device, "ssd13xx-look:", "plain"]


def test_an_ordinary_users_plain_mode_keeps_to_the_ceiling(fb):
    put(fb, "brightness", 10)
    for ceiling in (0, 100):
        put(fb, "device/ceiling", ceiling)
        with killed_after(fb, "user", 1000, SET_PLAIN, 1):
            assert light(fb) == ceiling and fb.module.chip.awake == bool(ceiling)


def test_roots_plain_mode_sets_all_else_aside(fb, claim):
    fb.guest.ioctl(claim, SET_INVERSE, 1)
    fb.guest.ioctl(claim, SET_BLANK, 1)
    for name, value in (("brightness", 0), ("bl_power", 4), ("device/ceiling", 0),
                        ("device/shift", "1 2"), ("device/orbit", "2 1")):
        put(fb, name, value)
    with killed_after(fb, SET_PLAIN, 1):
        assert light(fb) == FULL
        fb.assert_on_glass()
    assert not fb.module.chip.awake


def test_a_program_that_may_only_read_cannot_put_a_frame(board):
    fd = board.guest.open(f"/dev/{board.node(board[GREY].sysfs, 'graphics/fb*')}", os.O_RDONLY)
    with pytest.raises(OSError, match="Bad file descriptor"):
        board.guest.ioctl(fd, fbdev.PUT_FRAME, struct.pack(
            "<QII", board.guest.buffer_address + 16, 2048, 0) + b"\xff" * 2048)
    assert board.guest.read(fd, 4) == bytes(4)
    board.guest.close_file(fd)


def test_the_status_tells_whether_a_frame_has_arrived(board, fb, random):
    fb.put(fb.noise(random))
    assert fb.status() == (FULL, 0, fbdev.SHOWN)
    fb.assert_on_glass()
    board.fail_transfers(1)
    fb.store(fb.noise(random))
    assert fb.status() == (FULL, 0, fbdev.FAILING)
    board.guest.sleep(1)
    with Card(board, fb.module) as card:
        card.set_mode(card.buffer(fb.noise(random)))
        assert fb.status() == (FULL, 0, 0)
    assert fb.status() == (FULL, 0, fbdev.SHOWN)
    board.take_warnings("cannot update the panel|SPI transfer failed|spi_master|spi0: ")


def test_inversion_sends_no_pixels_and_lasts_through_the_refresh(board, fb, claim):
    normal, frames = fb.module.chip.picture(), board.counters(fb.module)["frames"]
    fb.guest.ioctl(claim, SET_INVERSE, 1)
    fb.guest.sleep(6)
    pictures.assert_equal(fb.module.chip.picture(), ~normal)
    assert board.counters(fb.module)["frames"] == frames


def test_the_lowest_ceiling_dims_an_inverted_picture_too(fb, claim):
    fb.guest.ioctl(claim, SET_INVERSE, 1)
    put(fb, "device/ceiling", 1)
    assert 0 < fb.module.chip.picture().max() < 64


def test_a_dim_inverted_picture_goes_off_with_no_flash(fb, claim):
    fb.guest.ioctl(claim, SET_INVERSE, 1)
    put(fb, "device/ceiling", 16)
    before, seen = fb.module.chip.picture(), watch_glass(fb.module.chip)
    put(fb, "device/ceiling", 0)
    assert not fb.module.chip.awake and all((shown == before).all() for shown, _ in seen)


@pytest.mark.parametrize("ceiling", [8, 31])
def test_the_ceiling_limits_low_currents_as_it_limits_a_level(board, ceiling, random):
    with Framebuffer(board, board.refit(GREY)) as fb:
        fb.show(fb.noise(random))
        chip, claim = fb.module.chip, fb.claim()
        put(fb, "device/precharge", 20)
        put(fb, "device/ceiling", ceiling)
        picture, currents = chip.picture(), chip.light
        set_currents(fb, claim, (64,), 0, 31)
        pictures.assert_equal(chip.picture(), picture)
        assert chip.light <= currents and chip.precharge == 20
        fb.guest.close_file(claim)


@pytest.mark.parametrize("contrasts, master, precharge", [
    ((255, 0, 0), 3, 20), ((4, 4, 4), 0, 0), (CONTRASTS, 15, 31)])
def test_currents_are_exact_and_dim_no_pixel(fb, contrasts, master, precharge):
    before, claim = registers(fb), fb.claim()
    assert set_currents(fb, claim, contrasts, master, precharge) == contrasts
    fb.guest.sleep(6)
    assert registers(fb) == (contrasts, master, precharge)
    fb.assert_on_glass()
    fb.guest.close_file(claim)
    assert registers(fb) == before


def test_the_overlay_and_the_ceiling_limit_currents(fb, claim):
    assert set_currents(fb, claim, (255, 255, 10)) == (138, 81, 10)
    assert set_currents(fb, claim, (255, 255, 0), 7) == (255, 162, 0)
    put(fb, "device/ceiling", 64)
    assert registers(fb)[:2] == ((127, 81, 0), 3) and light(fb) == 64
    set_currents(fb, claim, (20, 10, 0), 7)
    assert registers(fb)[:2] == ((20, 10, 0), 7)
    put(fb, "brightness", 255)
    assert light(fb) == 64


def test_bad_requests_are_refused_and_change_nothing(board, random):
    with Framebuffer(board, board.refit(GREY)) as fb:
        fb.show(fb.noise(random))
        before, claim = registers(fb), fb.claim()
        for fd, request, argument, error in [
                *((claim, fbdev.SET_CURRENTS, bytes(values).ljust(8, b"\0"), errno.EINVAL)
                  for values in ([9, 9], [9, 0, 0, 16], [9, 0, 0, 0, 32], [9, 0, 0, 0, 0, 1])),
                (claim, fbdev.SET_CURRENTS, 8, errno.EFAULT), (claim, SET_INVERSE, 2, errno.EINVAL),
                (claim, SET_BLANK, 3, errno.EINVAL), (claim, 0x5401, 0, errno.ENOTTY),
                (claim, SET_LEVEL, 257, errno.EINVAL), (claim, SET_LEVEL, -1, errno.EINVAL),
                (claim, SET_PLAIN, 2, errno.EINVAL),
                (fb.fd, fbdev.CLAIM, 1, errno.EINVAL), (fb.fd, fbdev.GET_STATUS, 8, errno.EFAULT)]:
            with pytest.raises(OSError) as refusal:
                board.guest.ioctl(fd, request, argument)
            assert refusal.value.errno == error
        assert registers(fb) == before
        board.guest.close_file(claim)


def test_a_claim_may_outlive_its_panel_and_holds_its_module(board):
    with Framebuffer(board, board.refit(GREY)) as fb:
        claim = fb.claim()
    board.unbind(fb.module.sysfs)
    with pytest.raises(OSError, match="No such device"):
        board.guest.ioctl(claim, SET_LEVEL, 1)
    assert not board.guest.attempt("rmmod ssd1322")[0]
    board.guest.close_file(claim)
    board.guest.run("rmmod ssd1322 && modprobe ssd1322")
