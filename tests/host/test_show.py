# SPDX-License-Identifier: GPL-2.0-only
"""nhd-oled-show's arguments and input, and the stand-in for a panel that all its cases use"""

import contextlib
import io
import os
import runpy
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import PIL.Image
import pytest

from nhd_oled.show import film

COMMAND = Path(__file__).parents[2] / "scripts/python/nhd-oled-show"
SIZE = (128, 64)
RED = PIL.Image.new("RGB", (20, 20), "red")


class Panel:
    """It notes each new picture with its time, on a clock that only sleeping and sending move."""

    def __init__(self, size=SIZE, is_grey=False, most=1000, bus_seconds=0):
        self.size, self.panel = size, SimpleNamespace(is_grey=is_grey, explain_darkness=lambda: "")
        self.most, self.bus_seconds = most, bus_seconds
        self.now, self.images, self.times, self.status, self.said = 0, [], [], 0, ""

    def sleep(self, seconds):
        self.now += seconds

    def show(self, image):
        assert (image.size, image.mode) == (self.size, "RGB")
        if not self.images or image != self.images[-1]:
            self.images.append(image.copy())
            self.times.append(round(self.now, 6))
        self.now += self.bus_seconds
        if len(self.images) == self.most:
            raise KeyboardInterrupt

    show_if_first = show

    def wake(self):
        """The board's cases check what a real panel does with these."""

    close = wake

    def still(self, warning=None):
        """The one picture of a command that succeeded, with this warning or with none"""
        assert (self.status, len(self.images)) == (0, 1), self.said
        assert (warning in self.said and self.said.count("\n") == 1) if warning else not self.said
        return self.images[0]

    def refusal(self):
        assert (self.status, self.images, self.said.count("\n")) == (1, [], 1), self.said
        return self.said


def show(*words, data=None, name="input", **options):
    """Run the command, on a file of this data if there is any. Ctrl-C ends it at the most."""
    panel, said = Panel(**options), io.StringIO()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), \
            contextlib.redirect_stderr(said), warnings.catch_warnings(), \
            mock.patch("nhd_oled.screen.Screen", lambda which: panel), \
            mock.patch.multiple("time", sleep=panel.sleep, monotonic=lambda: panel.now), \
            mock.patch("sys.argv", [COMMAND.name, *[name] * (data is not None), *words]):
        if data is not None:
            Path(name).write_bytes(data)
        try:
            runpy.run_path(str(COMMAND), run_name="__main__")
        except SystemExit as end:
            panel.status = 1 if isinstance(end.code, str) else end.code
            if isinstance(end.code, str):
                print(end.code, file=sys.stderr)
    panel.said = said.getvalue()
    return panel


def run_python(script, *words, stdin=None):
    return subprocess.check_output([sys.executable, "-B", "-c", script, *words], stdin=stdin,
                                   env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
                                   text=True)


def saved(image, kind, **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


@pytest.mark.parametrize("name, data, words", [
    ("a.png", b"<html>Not found</html>", "a.png is no picture"),
    ("a", bytes(range(256)), "is no picture"),
    ("a.eps", b"%!PS-Adobe-3.0 EPSF-3.0\n", "is no picture"),
    ("a.heic", b"\0\0\0\x18ftypheic\0\0\0\0", "Convert it with heif-convert"),
    ("a.mp4", b"\0\0\0\x18ftypisom\0\0\0\0", "or with ffmpeg"),
    ("a", "Küche".encode("utf-16-le"), "or text in UTF-8"),
    ("a", b"", "is empty"),
    ("a", b"word\n" * 30, "too much text for 128x64")], ids=range(8))
def test_bad_input_is_named(name, data, words):
    assert words in show(data=data, name=name).refusal()


@pytest.mark.parametrize("path, words", [
    ("missing/a", "No such file"), ("/", "Is a directory"), ("/dev/zero", "may have 256 MiB")])
def test_a_bad_file_is_named(path, words):
    assert words in show(path).refusal()


def test_postscript_is_not_handed_to_ghostscript():
    with mock.patch("PIL.EpsImagePlugin.Ghostscript") as ghostscript:
        show(data=saved(RED, "EPS"))
    assert not ghostscript.called


@pytest.mark.parametrize("missing", ["gi", "cairo", "pyte"])
def test_only_text_needs_its_libraries(missing):
    script = (f"import sys; sys.modules[{missing!r}] = None\n"
              "from host.test_show import RED, saved, show\n"
              "show(data=saved(RED, 'PNG')).still(); print(show('-t', 'Hi').refusal())")
    assert "apt install python3-gi-cairo gir1.2-pango-1.0 python3-pyte" in run_python(script)


@pytest.mark.parametrize("words, text", [
    (["-t", "-5°C"], "-5°C"),
    (["--text", "Outside", "-5°C", "--once", "-d", "spi0.0"], "Outside\n-5°C"),
    (["--te", "-hot-", "---", "->", "-dspi0.0"], "-hot-\n---\n->"),
    (["-t", "Rain", "--"], "Rain\n--"),
    (["-t", "--", "--once", "-d"], "--once\n-d"),
    (["--text=-x"], "-x")])
def test_a_line_may_start_with_a_dash(words, text):
    assert show(*words).still() == show(data=text.encode()).still()


@pytest.mark.parametrize("words", [["-t", "Hi", "--onse"], ["-t", "--once"], ["a", "-t", "Hi"]])
def test_a_wrong_option_is_not_taken_for_a_line(words):
    panel = show(*words)
    assert (panel.status, panel.images) == (2, [])


def numbered(count, seconds=0.1, cost=lambda: None):
    for number in range(count):
        cost()
        yield film.Frame(PIL.Image.new("RGB", SIZE, number), seconds)


@pytest.mark.parametrize("bus_seconds, making_seconds, numbers, end", [
    (0.05, 0.04, list(range(10)), 0.9),
    (0.26, 0, [0, 1, 3, 6, 8, 9], 1.14),
    (0, 0.3, list(range(10)), 2.7)])
def test_a_slow_bus_drops_frames_and_slow_decoding_delays_them(bus_seconds, making_seconds, numbers,
                                                               end):
    panel = Panel()
    frames = numbered(10, cost=lambda: panel.sleep(making_seconds))
    with mock.patch.multiple("time", sleep=panel.sleep, monotonic=lambda: panel.now):
        first = next(frames)
        panel.show(first.image)
        panel.bus_seconds = bus_seconds
        film.play_frames(first, frames, panel.show)
    assert [image.getpixel((0, 0))[0] for image in panel.images] == numbers
    assert panel.times[-1] - panel.times[0] == pytest.approx(end)


@pytest.mark.parametrize("count, makings", [(1000, 1), (1001, 3)])
def test_only_a_short_film_is_kept_between_its_rounds(count, makings):
    frames = mock.Mock(side_effect=lambda: numbered(count))
    assert sum(1 for _ in film.prepare_frames(film.Film(frames, 3))) == 3 * count
    assert frames.call_count == makings
