# SPDX-License-Identifier: GPL-2.0-only
"""GIF, APNG and WebP by their specifications. Pillow's writers would rearrange the frames."""

import struct
import zlib
from typing import NamedTuple

import PIL.Image
import pytest

from host.test_show import saved, show
from host.test_show_pictures import chunk, noise, png
from nhd_oled.show import film

# The background is white, and so "w" is what a transparent pixel shows.
COLOURS = {"r": (255, 0, 0, 255), "g": (0, 255, 0, 255), "b": (0, 0, 255, 255), ".": (0, 0, 0, 0),
           "h": (0, 0, 0, 128)}
SEEN = {(255, 0, 0): "r", (0, 255, 0): "g", (0, 0, 255): "b", (255, 255, 255): "w",
        (127, 0, 0): "R", (127, 127, 127): "h", (63, 63, 63): "H"}


class Layer(NamedTuple):
    """One row of pixels, on a canvas that is four wide"""

    pixels: str
    left: int = 0
    after: str = "keep"
    milliseconds: int = 50
    blends: bool = True

    @property
    def rgba(self):
        return b"".join(bytes(COLOURS[pixel]) for pixel in self.pixels)


def gif(layers, plays=1, size=(4, 1)):
    data = b"GIF89a" + struct.pack("<HH3B", *size, 0x81, 2, 0) + b"\xff\0\0\0\xff\0\0\0\xff\0\0\0"
    if plays != 1:
        data += b"!\xff\x0bNETSCAPE2.0" + struct.pack("<BBHx", 3, 1, max(plays - 1, 0))
    for pixels, left, after, milliseconds, _ in layers:
        method = ["unsaid", "keep", "clear", "restore"].index(after)
        if milliseconds is not None:
            data += b"!\xf9\4" + struct.pack("<BHBx", method << 2 | ("." in pixels),
                                             milliseconds // 10, 3)
        # With seven bits a pixel, each code is a byte: clear, the pixels, and the end.
        codes = bytes([128, *map("rgb.".index, pixels), 129])
        data += b"," + struct.pack("<4H3B", left, 0, len(pixels), 1, 0, 7, len(codes))
        data += codes + b"\0"
    return data + b";"


def apng(layers, plays=1, default=None, unit=1000):
    chunks, numbers = [chunk(b"acTL", struct.pack(">II", len(layers), plays))], iter(range(9999))
    if default:
        chunks.append(chunk(b"IDAT", zlib.compress(b"\0" + default.rgba)))
    for layer in layers:
        is_default, data = len(chunks) == 1, zlib.compress(b"\0" + layer.rgba)
        chunks.append(chunk(b"fcTL", struct.pack(
            ">5I2H2B", next(numbers), len(layer.pixels), 1, layer.left, 0, layer.milliseconds, unit,
            ["keep", "clear", "restore"].index(layer.after), layer.blends)))
        chunks.append(chunk(b"IDAT", data) if is_default else
                      chunk(b"fdAT", struct.pack(">I", next(numbers)) + data))
    return png((4, 1), *chunks)


def webp(layers, plays=1):
    def part(kind, content):
        return kind + struct.pack("<I", len(content)) + content + bytes(len(content) & 1)

    def numbers(*values):
        return b"".join(value.to_bytes(3, "little") for value in values)

    body = part(b"VP8X", b"\x12\0\0\0" + numbers(3, 0)) + part(b"ANIM", struct.pack("<4xH", plays))
    for layer in layers:
        image = PIL.Image.frombytes("RGBA", (len(layer.pixels), 1), layer.rgba)
        body += part(b"ANMF", numbers(layer.left // 2, 0, image.width - 1, 0, layer.milliseconds)
                     + bytes([(layer.after == "clear") | (not layer.blends) << 1])
                     + saved(image, "WEBP", lossless=True)[12:])
    return part(b"RIFF", b"WEBP" + body)


def letter(pixel):
    return next((SEEN[seen] for seen in SEEN if pixel == pytest.approx(seen, abs=2)), "?")


def play(data, *words, **options):
    panel = show("--background", "white", *words, data=data, size=(4, 1), **options)
    panel.rows = " ".join("".join(map(letter, image.getdata())) for image in panel.images)
    return panel


ALL = [gif, apng, webp]
THREE = [Layer("rrrr"), Layer("gggg", milliseconds=200), Layer("bbbb")]


@pytest.mark.parametrize("writer, layers, rows", [
    (writer, layers, rows) for writers, layers, rows in [
        (ALL, [Layer("rrrr"), Layer("g.", 2)], "rrrr rrgr"),
        (ALL, [Layer("rrrr", after="clear"), Layer("g.", 2)], "rrrr wwgw"),
        (ALL, [Layer("rrrr"), Layer("gg", 2, "clear"), Layer("b")], "rrrr rrgg brww"),
        ([gif, webp], [Layer("r.", 2), Layer("g")], "wwrw gwrw"),
        ([gif, apng], [Layer("rrrr"), Layer("g", 1, "restore"), Layer("b", 2, "restore"),
                       Layer("g", 3)], "rrrr rgrr rrbr rrrg"),
        ([gif, apng], [Layer("rrrr", after="restore"), Layer("g")], "rrrr gwww"),
        ([gif], [Layer("rrr.", after="clear"), Layer("g", 0, "unsaid"), Layer("b", 1)],
         "rrrw gwww gbww"),
        ([gif], [Layer("r...", after="clear"), Layer("g", 1, milliseconds=None), Layer("b", 2)],
         "rwww wgww wgbw"),
        ([apng, webp], [Layer("rrrr"), Layer("g.", 2, blends=False)], "rrrr rrgw"),
        ([apng, webp], [Layer("r.h."), Layer("hhh.")], "rwhw RhHw")] for writer in writers])
def test_frames_are_blended_and_disposed_of(writer, layers, rows):
    panel = play(writer(layers))
    assert (panel.rows, panel.said) == (rows, "")


@pytest.mark.parametrize("writer", ALL)
@pytest.mark.parametrize("plays, words, rounds", [(1, [], 1), (3, [], 3), (0, [], 5),
                                                  (0, ["--once"], 1)])
def test_an_animation_has_its_times_and_rounds(writer, plays, words, rounds):
    panel = play(writer(THREE, plays), *words, most=15)
    assert panel.rows.split() == ["rrrr", "gggg", "bbbb"] * rounds
    assert panel.times[:4] == [0, 0.05, 0.25, 0.3][:3 * rounds]


@pytest.mark.parametrize("writer", ALL)
def test_one_frame_does_not_loop(writer):
    panel = play(writer(THREE[:1], 0))
    assert (panel.rows, panel.status, panel.now) == ("rrrr", 0, 0)


@pytest.mark.parametrize("writer, milliseconds, seconds", [
    (gif, 0, 0.1), (gif, 10, 0.1), (gif, 20, 0.02), (webp, 0, 0.1), (webp, 11, 0.011),
    (apng, 0, 0.01), (apng, 10, 0.01), (lambda layers: apng(layers, unit=0), 7, 0.07)])
def test_the_shortest_delays(writer, milliseconds, seconds):
    layers = [Layer("rrrr", milliseconds=milliseconds), Layer("gggg")]
    assert play(writer(layers)).times == [0, seconds]


def test_an_apngs_default_image_is_left_out():
    data = apng(THREE[1:], 2, default=THREE[0])
    assert (play(data).rows, play(data, "--if-first").rows) == ("gggg bbbb gggg bbbb", "gggg")


@pytest.mark.parametrize("colour_type, key, rows", [
    (2, bytes(6), [b"\xff\0\0" * 4, b"\0\xff\0" + bytes(6) + b"\0\xff\0"]),
    (3, b"\0", [b"\1\1\1\1", b"\2\0\0\2"])], ids=["RGB", "palette"])
def test_an_optimised_apng_leaves_unchanged_pixels_transparent(colour_type, key, rows):
    first, second = (zlib.compress(b"\0" + row) for row in rows)
    controls = [chunk(b"fcTL", struct.pack(">5I2H2B", number, 4, 1, 0, 0, 1, 10, 0, number))
                for number in (0, 1)]
    data = png((4, 1), chunk(b"acTL", struct.pack(">II", 2, 1)),
               chunk(b"PLTE", b"\0\0\0\xff\0\0\0\xff\0"), chunk(b"tRNS", key), controls[0],
               chunk(b"IDAT", first), controls[1], chunk(b"fdAT", b"\0\0\0\2" + second),
               colour_type=colour_type)
    assert play(data).rows == "rrrr grrg"


@pytest.mark.parametrize("writer, lost", [(gif, 8), (apng, 30), (webp, 4)])
def test_an_animation_that_is_cut_short_plays_its_whole_frames(writer, lost):
    panel = play(writer(THREE, 2)[:-lost])
    assert panel.rows == "rrrr gggg rrrr gggg"
    assert (panel.status, panel.said.count("cut short")) == (0, 1)


@pytest.mark.parametrize("writer", ALL)
def test_an_animation_that_is_too_long_to_keep_is_read_again(writer, monkeypatch):
    monkeypatch.setattr(film, "_MOST_KEPT", 1)
    layers = [Layer("rrr."), Layer("gg", 2, "clear"), Layer("b")]
    assert play(writer(layers, 2)).rows == "rrrw rrgg brww rrrw rrgg brww"


def test_half_of_a_gifs_last_frame_does_not_blot_out_the_rest():
    data = saved(noise().rotate(180), "GIF", save_all=True, append_images=[noise()])
    assert show(data=data[:-1000]).still("cut short") == show(data=data).images[0]
