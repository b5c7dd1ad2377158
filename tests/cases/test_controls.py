# SPDX-License-Identifier: GPL-2.0-only
"""The user's, a service's and a program's own controls, and how the driver combines them"""

import errno
import struct

import pytest

from clients import fbdev, pictures
from clients.fbdev import Framebuffer
from models.events import MS
from rig.board import Board
from rig.tree import BACKLIGHT_PIN, add_backlight

LINE = "nhd-ssd1351,width=32,height=16,refresh=0"
FULL = 256


@pytest.fixture(scope="module")
def board():
    with Board([LINE, "nhd-ssd1333-i2c,width=32,height=32,noreset,refresh=0"],
               edit=add_backlight) as board:
        yield board


@pytest.fixture
def module(board):
    return board.refit(LINE)


def put(board, module, name, value):
    board.guest.put(f"/sys/class/backlight/{module.device}/{name}", value)


def light(board, module):
    return int(board.guest.get(f"{module.sysfs}/light"))


def test_the_users_shift_and_the_services_add_up(board, module, random):
    with Framebuffer(board, module) as fb:
        fb.show(fb.noise(random))
        for shift, orbit in random.integers(-4, 5, (8, 2, 2)):
            put(board, module, "device/shift", "{} {}".format(*shift))
            put(board, module, "device/orbit", "{} {}".format(*orbit))
            pictures.assert_shows(module, pictures.shifted(fb.picture, *(shift + orbit)))


def test_the_lowest_levels_scale_the_pixels_until_the_program_has_gone(board, module, random):
    with Framebuffer(board, module) as fb:
        fb.show(fb.noise(random))
        board.guest.ioctl(claim := fb.claim(), fbdev.SET_LEVEL, 1)
        assert 0 < module.chip.picture().max() < 64
        assert board.guest.get(f"/sys/class/backlight/{module.device}/actual_brightness") == \
            b"256\n"
        board.guest.close_file(claim)
        fb.assert_on_glass()


def test_blanking_without_fbioblank_is_the_same_state(board, module, random):
    with Framebuffer(board, module) as fb:
        fb.show(fb.noise(random))
        board.guest.ioctl(fb.fd, fbdev.SET_BLANK, 1)
        fb.show(fb.noise(random))
        assert not module.chip.awake
        fb.blank(0)
        fb.sync()
        fb.assert_on_glass()
        fb.blank(4)
        board.guest.ioctl(fb.fd, fbdev.SET_BLANK, 0)
        fb.assert_on_glass()


def test_it_never_reaches_another_screens_backlight(board, module):
    board.guest.run("modprobe gpio_backlight; test -e /sys/class/backlight/backlight")
    edges = board.watch(BACKLIGHT_PIN)
    with Framebuffer(board, module) as fb:
        for is_blank in (0, 1, 0, 1):
            board.guest.ioctl(fb.fd, fbdev.SET_BLANK, is_blank)
            assert module.chip.awake != is_blank
    assert not edges


def test_frames_that_are_put_all_arrive_whole_and_in_order_while_the_program_goes_on(board, random):
    module = board.modules[1]
    with Framebuffer(board, module) as fb:
        fb.show(fb.noise(random))
        frames = board.counters(module)["frames"]
        for _ in range(5):
            before = fb.picture.copy()
            fb.put(fb.noise(random))
            pictures.assert_shows(module, before)
        returned = board.guest.now
    board.guest.sleep(0.2)
    fb.assert_on_glass()
    assert module.display.transfers[-1].end > returned + 20 * MS
    assert board.counters(module)["frames"] == frames + 5


def test_a_frame_is_put_on_the_visible_page(board, module, random):
    with Framebuffer(board, module) as fb:
        fb.set_var(yres_virtual=3 * fb.height)
        fb.pan(0, 2 * fb.height)
        fb.put(fb.noise(random))
        fb.sync()
        fb.assert_on_glass()


@pytest.mark.parametrize("before", ["nothing", "write", "mmap"])
def test_a_first_frame_never_covers_another_programs(board, module, before):
    fd = board.guest.open(f"/dev/{board.node(module.sysfs, 'graphics/fb*')}")
    frame = struct.pack("<QII", board.guest.buffer_address + 16, 2048, fbdev.IF_FIRST)
    if before == "nothing":
        board.guest.ioctl(fd, fbdev.PUT_FRAME, frame + b"\xff" * 2048)
    elif before == "write":
        board.guest.write(fd, bytes(4))
    else:
        board.guest.munmap(board.guest.mmap(fd, 2048), 2048)
    with pytest.raises(FileExistsError):
        board.guest.ioctl(fd, fbdev.PUT_FRAME, frame + b"\x80" * 2048)
    board.guest.fsync(fd)
    board.guest.close_file(fd)
    assert (module.chip.picture() == (252 if before == "nothing" else 0)).all()


def test_bad_arguments_are_refused_and_change_nothing(board, module, random):
    address = board.guest.buffer_address
    with Framebuffer(board, module) as fb:
        fb.show(fb.noise(random))
        for request, argument, error in [
                (fbdev.SET_BLANK, 3, errno.EINVAL),
                (0x46ca, 0, errno.ENOTTY), (fbdev.PUT_FRAME, 0, errno.EFAULT),
                (fbdev.PUT_FRAME, struct.pack("<QII", 8, 2048, 0), errno.EFAULT),
                (fbdev.PUT_FRAME, struct.pack("<QII", address, 2047, 0), errno.EINVAL),
                (fbdev.PUT_FRAME, struct.pack("<QII", address, 2**32 - 1, 0), errno.EINVAL),
                (fbdev.PUT_FRAME, struct.pack("<QII", address, 2048, 2), errno.EINVAL)]:
            with pytest.raises(OSError) as refusal:
                board.guest.ioctl(fb.fd, request, argument)
            assert refusal.value.errno == error
        for name, value in (("ceiling", 257), ("ceiling", -1), ("ceiling", "x"), ("orbit", "5 0")):
            with pytest.raises(OSError, match="Invalid argument"):
                put(board, module, f"device/{name}", value)
        fb.sync()
        fb.assert_on_glass()
        assert light(board, module) == FULL


def test_a_program_with_a_level_may_outlive_its_panel(board, module):
    with Framebuffer(board, module) as fb:
        board.guest.ioctl(claim := fb.claim(), fbdev.SET_LEVEL, 1)
        board.unbind(module.sysfs)
        board.guest.close_file(claim)
    assert not module.chip.awake and board.probe(module.sysfs) and light(board, module) == FULL
