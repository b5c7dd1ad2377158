# SPDX-License-Identifier: GPL-2.0-only
"""What nhd-oled-show makes of a picture"""

import functools
import random
import struct
import zlib

import PIL.Image
import pytest
from hypothesis import given, settings, strategies as st
from PIL import ImageChops, ImageOps

from host.test_show import RED, SIZE, saved, show

FORMATS = ("PNG", "JPEG", "GIF", "BMP", "WEBP", "TIFF", "PPM", "ICO")


def animation(kind="GIF", **options):
    first, *rest = (PIL.Image.new("RGB", (8, 8), name) for name in ("red", "lime", "blue"))
    return saved(first, kind, save_all=True, append_images=rest, duration=[50, 0, 200], **options)


def chunk(kind, content):
    return (struct.pack(">I", len(content)) + kind + content
            + struct.pack(">I", zlib.crc32(kind + content)))


def png(size, *chunks, colour_type=6):
    head = chunk(b"IHDR", struct.pack(">IIBB2xB", *size, 8, colour_type, 0))
    return b"\x89PNG\r\n\x1a\n" + head + b"".join(chunks) + chunk(b"IEND", b"")


@functools.cache
def noise(size=SIZE):
    return PIL.Image.frombytes("RGB", size, random.Random(1).randbytes(3 * size[0] * size[1]))


def distance(one, other):
    return max(ImageChops.difference(one.convert("RGB"), other.convert("RGB")).tobytes())


@pytest.mark.parametrize("kind", FORMATS)
def test_a_picture_is_fitted_and_centred(kind):
    image = show(data=saved(RED, kind)).still()
    assert image.getbbox() == (32, 0, 96, 64)
    assert image.getpixel((64, 32)) == pytest.approx((255, 0, 0), abs=3)


def test_transparency_shows_black():
    image = show(data=saved(PIL.Image.new("RGBA", SIZE, (255, 255, 255, 51)), "PNG")).still()
    assert image.getpixel((0, 0)) == (51, 51, 51)


@pytest.mark.parametrize("data", [
    saved(PIL.Image.new("I;16", SIZE, 0x4000), "PNG"),
    saved(PIL.Image.new("I;16", SIZE, 0x4000), "TIFF"),
    saved(PIL.Image.new("I;16B", SIZE, 0x4040), "TIFF"),
    b"P5 2 1 65535\n\x40\0\x40\0"], ids=range(4))
def test_deep_samples_are_scaled(data):
    assert show(data=data).still().getpixel((0, 0)) == (64, 64, 64)


@pytest.mark.parametrize("kind, mode, options", [
    *(("PNG", mode, {}) for mode in ("1", "L", "LA", "P", "RGBA")), ("BMP", "P", {}),
    ("TIFF", "CMYK", {}), ("TIFF", "RGB", {"compression": "tiff_lzw"}), ("GIF", "L", {}),
    ("JPEG", "L", {}), ("JPEG", "CMYK", {}), ("JPEG", "RGB", {"progressive": True})], ids=str)
def test_each_kind_of_pixel_keeps_its_colour(kind, mode, options):
    image = PIL.Image.new("RGB", SIZE, (204, 102, 0)).convert(mode)
    assert distance(show(data=saved(image, kind, **options)).still(), image) <= 2


@pytest.mark.parametrize("kind", ["MPO", "TIFF"])
def test_a_phones_preview_or_a_second_page_is_no_animation(kind):
    data = saved(RED, kind, save_all=True, append_images=[PIL.Image.new("RGB", (8, 8), "blue")])
    assert show(data=data).still().getpixel((64, 32)) == pytest.approx((255, 0, 0), abs=3)


@pytest.mark.parametrize("kind, mode", [("PNG", "L"), ("PNG", "RGB"), ("PNG", "P"), ("GIF", "P")])
def test_a_file_may_name_its_transparent_colour(kind, mode):
    image = PIL.Image.frombytes("L", (2, 1), b"\x33\xff").convert(mode)
    data = saved(image, kind, transparency=image.getpixel((0, 0)))
    shown = show("--background", "blue", data=data, size=(2, 1)).still()
    assert shown.tobytes() == b"\0\0\xff\xff\xff\xff"


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "BMP"])
def test_a_large_picture_is_shrunk_smoothly(kind):
    large = PIL.Image.radial_gradient("L").resize((2002, 1001))
    assert distance(show(data=saved(large, kind)).still(),
                    large.resize(SIZE, PIL.Image.Resampling.LANCZOS)) <= 4


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF"])
def test_a_camera_is_turned_upright(kind):
    for orientation in range(1, 9):
        stored = noise((2, 1)).resize((32, 16)).rotate(20).resize((64, 32))
        stored.getexif()[0x0112] = orientation
        options = {"JPEG": {"quality": 100, "subsampling": 0}, "WEBP": {"lossless": True}}
        data = saved(stored, kind, exif=stored.getexif(), **options.get(kind, {}))
        upright = ImageOps.exif_transpose(stored)
        assert distance(show(data=data, size=upright.size).still(), upright) < 8


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP"])
def test_unreadable_exif_does_not_cost_the_picture(kind):
    assert show(data=saved(RED, kind, exif=b"Exif\0\0junk")).still().getbbox() == (32, 0, 96, 64)


@pytest.mark.parametrize("kind, options", [
    ("JPEG", {}), ("PNG", {}), ("GIF", {"interlace": False}), ("BMP", {}), ("WEBP", {}),
    ("WEBP", {"lossless": True})], ids=str)
def test_a_download_that_was_cut_off_is_shown_with_a_warning(kind, options):
    data = saved(noise(), kind, **options)
    whole, cut = show(data=data).still(), show(data=data[:len(data) * 4 // 5]).still("cut short")
    assert distance(cut.crop((0, 20, 128, 40)), whole.crop((0, 20, 128, 40))) == 0
    assert "it is damaged" in show(data=data[:14], name="a.png").refusal()


def test_half_of_a_progressive_jpeg_is_the_whole_picture():
    image = PIL.Image.radial_gradient("L").resize(SIZE)
    data = saved(image, "JPEG", progressive=True, quality=95)
    assert distance(show(data=data[:len(data) // 2]).still("cut short"), image) < 16


def test_no_damage_gives_anything_but_a_picture_or_a_clear_error():
    samples = [*map(animation, ("GIF", "PNG", "WEBP")), *(saved(RED, kind) for kind in FORMATS)]

    @settings(max_examples=300, derandomize=True, deadline=None, database=None)
    @given(st.sampled_from(samples), st.integers(0, 300), st.binary(max_size=2))
    def damage(data, at, new):
        panel = show("--once", data=data[:at] + (new and new + data[at + len(new):]))
        assert (panel.status, bool(panel.images)) in ((0, True), (1, False))
        assert panel.images or " input" in panel.said

    damage()


def logo(colour):
    image = PIL.Image.new("RGBA", (64, 64))
    image.paste(colour, (16, 16, 48, 48))
    return saved(image, "PNG")


@pytest.mark.parametrize("words", [[], ["--if-first"]])
@pytest.mark.parametrize("data, is_grey, cause", [
    (logo("black"), False, "black on a transparent background. Try --background white"),
    (logo((255, 255, 255, 0)), False, "wholly transparent"),
    (saved(PIL.Image.new("RGB", SIZE, (3, 3, 3)), "BMP"), False, "too dim for this panel"),
    (saved(PIL.Image.new("RGB", SIZE, (0, 0, 60)), "BMP"), True, "too dim for this panel"),
    (saved(PIL.Image.new("RGB", SIZE, (0, 0, 60)), "BMP"), False, None)], ids=range(5))
def test_a_picture_that_leaves_the_panel_dark_says_why(data, is_grey, cause, words):
    show(*words, data=data, is_grey=is_grey).still(cause)


def test_an_animation_may_start_dark():
    panel = show(data=saved(PIL.Image.new("RGB", RED.size), "GIF", save_all=True,
                            append_images=[RED]))
    assert (len(panel.images), panel.said) == (2, "")


@pytest.mark.parametrize("name, colour", [("white", (255, 255, 255)), ("#f80", (255, 136, 0))])
def test_the_background_lies_around_a_picture_and_shows_through_it(name, colour):
    image = show("--background", name, data=logo("black")).still()
    assert [image.getpixel((x, 32)) for x in (0, 40, 64)] == [colour, colour, (0, 0, 0)]


def test_a_wrong_background_is_named():
    panel = show("--background", "whit", data=logo("black"))
    assert panel.status == 2 and "'whit' is no colour" in panel.said
