# SPDX-License-Identifier: MIT
"""The pytest fixture "oled", which tests a program's screens. See Documentation/products.md.

A user's tests may run in any Python, and have modules with names like the rig's, such as "models".
So the board has a process of its own, and this file needs only pytest and Pillow.
"""

from __future__ import annotations

import base64
import json
import os
import shlex
import subprocess
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Callable, Iterator, Sequence

import pytest
from PIL import Image, ImageChops

_TESTS = Path(__file__).resolve().parents[1]
_START = './install-packages board >&2 </dev/null && exec "${PYTHON:-/usr/bin/python3}" -B -m "$0"'
_GAP = 4


def _wrong_pixels(stored: Image.Image, shown: Image.Image) -> Image.Image:
    red, green, blue = ImageChops.difference(stored, shown).split()
    return ImageChops.lighter(ImageChops.lighter(red, green), blue).point(lambda v: 255 * (v > 0))


def _sheet(pictures: Sequence[Image.Image]) -> Image.Image:
    sheet = Image.new("RGB", (sum(each.width + _GAP for each in pictures) - _GAP,
                              max(each.height for each in pictures)), "#444")
    for index, picture in enumerate(pictures):
        sheet.paste(picture, (sum(each.width + _GAP for each in pictures[:index]), 0))
    return sheet


def compare(shown: Image.Image, path: Path, update: bool = False) -> str:
    """Say how a picture differs from the stored one, if it does, and leave a picture of that."""
    evidence = path.with_suffix(".diff.png")
    evidence.unlink(missing_ok=True)
    path.parent.mkdir(parents=True, exist_ok=True)
    if update:
        shown.save(path, "png")
        return ""
    try:
        with Image.open(path) as file:
            stored = file.convert("RGB")
    except OSError as error:
        shown.save(evidence)
        return (f"{path} cannot be read: {error.strerror or 'it is no picture'}. If {evidence} is "
                "right, store it with pytest --oled-update.")
    if stored.size != shown.size:
        _sheet([stored, shown]).save(evidence)
        return (f"{path} is {stored.width} x {stored.height}, and the glass is {shown.width} x "
                f"{shown.height}: see {evidence}")
    wrong = _wrong_pixels(stored, shown)
    if not (box := wrong.getbbox()):
        return ""
    marked = shown.point(lambda value: value // 3)
    marked.paste("#ff00ff", mask=wrong)
    _sheet([stored, shown, marked]).save(evidence)
    return (f"The glass differs from {path} in {wrong.histogram()[255]} of its pixels, from "
            f"{box[0]}, {box[1]} to {box[2] - 1}, {box[3] - 1}: see {evidence}")


class Screen:
    """A program on a board of its own. Places are pixels of its picture, and times are seconds."""

    def __init__(self, folder: Path, update: bool) -> None:
        self.output = ""
        self.remarks: list[str] = []
        self._folder, self._update, self._has_failed = folder, update, False
        self._board = subprocess.Popen(
            ["sh", "-c", _START, "live.remote"], cwd=_TESTS, text=True, stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": str(_TESTS.parent / "scripts/python")})

    def _ask(self, action: str, **options: object) -> dict[str, Any]:
        __tracebackhide__ = True
        assert self._board.stdin and self._board.stdout
        with suppress(BrokenPipeError):
            print(json.dumps([action, options]), file=self._board.stdin, flush=True)
        # Until the answer has come, an interruption would leave it for the next question.
        self._has_failed = True
        answer: dict[str, Any] = json.loads(self._board.stdout.readline() or "null") or {
            "error": "The virtual board has stopped: its messages are on stderr.", "output": ""}
        self.output += answer["output"].replace("\r\n", "\n")
        self.remarks = answer.get("remarks", self.remarks)
        if "error" in answer:
            pytest.fail(f"{answer['error']}\n{self.output[-4000:]}")
        self._has_failed = False
        return answer

    def _picture(self, action: str, **options: object) -> Image.Image:
        __tracebackhide__ = True
        answer = self._ask(action, **options)
        width, height = answer["size"]
        return Image.frombytes("RGB", (width, height), base64.b64decode(answer["pixels"]))

    def wait(self, seconds: float) -> None:
        __tracebackhide__ = True
        self._ask("wait", seconds=float(seconds))

    def tap(self, x: float, y: float, hold: float = 0, panel: int = 0) -> None:
        __tracebackhide__ = True
        self.drag((x, y), hold=hold, panel=panel)

    def drag(self, *points: tuple[float, float], hold: float = 0, panel: int = 0) -> None:
        __tracebackhide__ = True
        self._ask("drag", points=[(float(x), float(y)) for x, y in points], hold=float(hold),
                  panel=int(panel))

    def swipe(self, direction: str, panel: int = 0) -> None:
        __tracebackhide__ = True
        self._ask("swipe", direction=str(direction), panel=int(panel))

    def press(self, pin: int, hold: float = 0) -> None:
        __tracebackhide__ = True
        self._ask("press", pin=int(pin), hold=float(hold))

    def turn(self, pin: int, clicks: int = 1) -> None:
        __tracebackhide__ = True
        self._ask("turn", pin=int(pin), clicks=int(clicks))

    def picture(self, panel: int = 0) -> Image.Image:
        __tracebackhide__ = True
        return self._picture("picture", panel=int(panel))

    def still(self, seconds: float = 1, panel: int = 0) -> Image.Image:
        __tracebackhide__ = True
        return self._picture("still", seconds=float(seconds), panel=int(panel))

    def expect(self, name: str | Path, seconds: float = 1, panel: int = 0) -> None:
        __tracebackhide__ = True
        if difference := compare(self.still(seconds, panel), self._folder / name, self._update):
            pytest.fail(difference)

    def close(self) -> None:
        """A program that has failed since the test's last look still fails the test."""
        __tracebackhide__ = True
        try:
            if not self._has_failed:
                self.wait(0)
        finally:
            if self._has_failed:
                self._board.terminate()
            self._board.communicate()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--oled-update", action="store_true",
                     help="store what the glass shows as the pictures to expect")


def _keep_builds() -> Iterator[str]:
    with tempfile.TemporaryDirectory(prefix="nhd-oled-builds-") as folder:
        yield folder


def _list_words(given: Sequence[object] | str) -> list[str]:
    return given.split() if isinstance(given, str) else list(map(str, given))


def _start_programs(request: pytest.FixtureRequest,
                    _oled_builds: str) -> Iterator[Callable[..., Screen]]:
    """Start programs on the virtual board. Paths are from the folder of the test's file."""
    folder = request.path.parent
    with ExitStack() as screens:
        def start(program: str | Path, overlay: str = "", args: Sequence[object] | str = (),
                  packages: Sequence[str] | str = (), buttons: Sequence[object] | str = (),
                  encoders: Sequence[str] | str = (), lend: bool = False) -> Screen:
            __tracebackhide__ = True
            words = shlex.split(args) if isinstance(args, str) else map(str, args)
            screen = Screen(folder, request.config.getoption("--oled-update"))
            screens.callback(screen.close)
            setup = {"overlay": overlay, "packages": _list_words(packages), "lend": bool(lend),
                     "buttons": _list_words(buttons), "encoders": _list_words(encoders)}
            screen._ask("start", program=str(folder / program), arguments=shlex.join(words),
                        setup=setup, kept_builds=_oled_builds)
            return screen

        yield start


_oled_builds = pytest.fixture(_keep_builds, name="_oled_builds", scope="session")
oled = pytest.fixture(_start_programs, name="oled")
