# SPDX-License-Identifier: GPL-2.0-only
"""Debian's larger programs, run as the manual says, and judged by the glass or by their events"""

import io
import re

import numpy as np
import PIL.Image
import pytest

from clients import pictures
from clients.fbdev import Framebuffer
from models.ft5426 import Finger, report
from rig.host import SOURCE
from rig.modules import side_by_side
from rig.userland import Userland

PACKAGES = ["udev", "libdrm-tests", "fbset", "fbi", "fbcat", "weston", "xserver-xorg-core", "xinit",
            "xserver-xorg-input-libinput", "x11-xserver-utils", "xinput", "libsdl2-tests",
            "libegl1", "libgles2", "libgl1-mesa-dri", "qtbase5-examples", "evtest",
            "libinput-tools", "libts-bin", "ffmpeg", "mpv"]
EXAMPLES = SOURCE / "Documentation/examples"
FB, CARD, TOUCH = (f"/dev/nhd-oled/{name}" for name in ("spi0.1-fb", "spi0.1-card", "touch"))
STROKE = [report(Finger(0, x, 50)) for x in (30, 50, 70, 90)] + [report()]


@pytest.fixture(scope="module")
def board():
    with Userland(side_by_side(["nhd-12864wd-ctp", "nhd-160128b"]), "programs", PACKAGES,
                  console=True) as board:
        board.install()
        board.start_udev()
        # Make the links that a maintainer script would. ffmpeg and mpv load these libraries.
        board.run("ln -s /usr/lib/*/blas/libblas.so.3 /usr/lib/*/lapack/liblapack.so.3 /usr/lib")
        board.guest.put("/dev/tty1", "\033[?25l")
        yield board


@pytest.fixture
def colour(board):
    return cleared(board, board.modules[1])


@pytest.fixture
def grey(board):
    return cleared(board, board.modules[0])


def cleared(board, module):
    with Framebuffer(board, module) as fb:
        fb.show(0 * fb.picture)
    return module


@pytest.fixture
def last_frame(board, random):
    """The end of /tmp/film, which is three frames of noise stored without loss"""
    frames, film = [pictures.noise(random, 160, 128) for _ in range(3)], io.BytesIO()
    first, *rest = map(PIL.Image.fromarray, frames)
    first.save(film, "png", save_all=True, append_images=rest, duration=100, loop=1)
    board.guest.put("/tmp/film", film.getvalue())
    return frames[-1]


def shows(module, picture, bpp=32):
    return module.chip.lit and np.array_equal(module.chip.picture(),
                                              pictures.on_glass(module, picture, bpp))


def test_fbi_shows_a_picture_and_fbcat_reads_it_back(board, colour, random):
    picture, png = pictures.noise(random, 160, 128), io.BytesIO()
    PIL.Image.fromarray(picture).save(png, "png")
    board.guest.put("/tmp/picture.png", png.getvalue())
    board.put_console_on(colour)
    with board.fbi(FB, "/tmp/picture.png"):
        board.run(f"fbcat {FB} >/tmp/back.ppm")
        with Framebuffer(board, colour) as fb:
            fb.sync()
        pictures.assert_shows(colour, picture)
    pictures.assert_equal(np.asarray(PIL.Image.open(io.BytesIO(board.guest.get("/tmp/back.ppm")))),
                          picture, "fbcat's picture")


@pytest.mark.parametrize("bpp, pixels", [(16, "rgb565le"), (32, "bgra")])
def test_ffmpeg_plays_a_film_on_fbdev(board, colour, last_frame, bpp, pixels):
    """Turn off the scaler's dithering, so that every pixel is known."""
    board.run(f"fbset -fb {FB} -depth {bpp}")
    try:
        with board.start(f"ffmpeg -re -i /tmp/film -s 160x128 -sws_flags neighbor "
                         f"-pix_fmt {pixels} -f fbdev {FB} && sleep 999") as ffmpeg:
            ffmpeg.wait_until(lambda: shows(colour, last_frame, bpp), "the last frame")
    finally:
        board.run(f"fbset -fb {FB} -depth 32")


def test_mpv_plays_a_film_on_kms(board, colour, last_frame):
    with board.start(f"exec mpv --vo=drm --drm-device={CARD} --keep-open /tmp/film") as mpv:
        mpv.wait_until(lambda: shows(colour, last_frame), "the last frame")


def test_weston_with_a_client_that_follows_a_finger(board, grey):
    """Use a grey background. Over black, the translucent window would match its red marks."""
    board.guest.put("/tmp/weston.ini", "[shell]\npanel-position=none\nstartup-animation=none\n"
                    "background-color=0xff909090\n[input-method]\npath=\n")
    rows, columns = np.mgrid[:64, :128]
    expected = np.full((64, 128), 0xaa)
    with board.weston(grey, "--config=/tmp/weston.ini", "weston-simple-touch") as weston:
        for x, y in ((30, 20), (100, 50)):
            expected[abs(columns - x) + abs(rows - y) <= 2] = 0x44
            weston.tap_until(grey, x, y, lambda: (grey.chip.picture()[..., 0] == expected).all())
        assert re.search(r"associating input device .* \(Unknown-\d+ by udev\)", weston.output)


def test_xorg_draws_and_takes_touches(board, colour, grey):
    board.guest.put("/mnt/etc/X11/oled.conf", (EXAMPLES / "xorg.conf").read_text().replace(
        "/dev/nhd-oled/card", CARD))
    client = "xsetroot -solid '#fc8004'; exec stdbuf -oL xinput test-xi2 --root"
    with board.start(f'exec xinit /bin/sh -c "{client}" -- /usr/lib/xorg/Xorg -config oled.conf '
                     "vt3") as xorg:
        xorg.wait_until(lambda: (colour.chip.picture()[:50] == (252, 128, 4)).all(), "the root")
        xorg.tap_until(grey, 64, 16, lambda: re.search(r"root: (79|80)\.\d+/3[12]\.", xorg.output))


def test_an_sdl2_program_on_kmsdrm(board, colour):
    index = board.node(colour.sysfs, "drm/card*")[4:]
    with board.start(f"SDL_VIDEODRIVER=kmsdrm SDL_KMSDRM_DEVICE_INDEX={index} "
                     "GALLIUM_DRIVER=softpipe exec /usr/libexec/installed-tests/SDL2/testdraw2 "
                     "--geometry 160x128 4") as sdl:
        sdl.wait_until(lambda: (colour.chip.picture() == 0xa0).mean() > 0.8, "its grey background")
        first = colour.chip.picture()
        sdl.wait_until(lambda: (colour.chip.picture() != first).any(), "another frame")


def test_a_qt_program_on_linuxfb(board, colour):
    board.guest.run("date -s 09:00")  # Keep the minute hand from hiding the hour hand.
    with board.start(f"QT_QPA_PLATFORM=linuxfb:fb={FB} QT_QPA_FB_HIDECURSOR=1 "
                     "exec /usr/lib/*/qt5/examples/gui/analogclock/analogclock") as clock:
        clock.wait_until(lambda: (colour.chip.picture() == (124, 0, 124)).all(axis=2).sum() > 20,
                         "the purple hour hand")


@pytest.mark.parametrize("has_desktop", [False, True], ids=["no desktop", "beside a desktop"])
def test_a_qt_program_gets_touches(board, grey, has_desktop):
    """Beside a desktop, Qt needs the manual's variables to find the sensor."""
    variables, = re.findall(r"^QT_QPA_FB_NO_LIBINPUT=.*(?= \\)",
                            (SOURCE / "Documentation/desktop.md").read_text(), re.M)
    replay = "udevadm trigger -c add -s input; udevadm settle"
    board.boot_to(None, has_desktop)
    board.run(replay)
    try:
        with board.start(f"{variables * has_desktop} QT_QPA_PLATFORM=linuxfb:fb=/dev/nhd-oled/fb "
                         "QT_QPA_FB_HIDECURSOR=1 "
                         "exec /usr/lib/*/qt5/examples/widgets/widgets/scribble/scribble") as qt:
            qt.wait_until(lambda: grey.chip.picture()[40:60, 20:100].min() > 200, "the white page")
            qt.wait_until(lambda: board.touch(grey, *STROKE) or grey.chip.picture()[
                49:52, 60].min() < 100, "the stroke")
    finally:
        board.boot_to(None, False)
        board.run(replay)


@pytest.mark.parametrize("command, pattern", [
    (f"libinput debug-events --device {TOUCH}", r"TOUCH_DOWN.* 75\.00/25\.00"),
    (f"env TSLIB_TSDEVICE={TOUCH} ts_print", r": +96 +16 +255")], ids=["libinput", "tslib"])
def test_input_libraries_see_a_tap(board, grey, command, pattern):
    board.tap(grey, 1, 1)
    with board.start(f"exec stdbuf -oL {command}") as program:
        program.tap_until(grey, 96, 16,
                          lambda: re.search(pattern, program.output) or board.tap(grey, 1, 1))
