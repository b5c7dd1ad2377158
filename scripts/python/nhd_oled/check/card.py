# SPDX-License-Identifier: MIT
"""The test card, and the framebuffer that shows it"""

from __future__ import annotations

import time
from contextlib import ExitStack

from ..devices import Panel
from ..framebuffer import Framebuffer, pack_pixel

Colour = tuple[int, int, int]
Picture = list[list[Colour]]

BLACK, WHITE, RED, GREEN, BLUE = (0, 0, 0), (255, 255, 255), (255, 0, 0), (0, 255, 0), (0, 0, 255)
_LETTERS = {"F": "111 100 110 100 100", "R": "110 101 110 101 101", "G": "111 100 101 101 111",
            "B": "110 101 110 101 110"}


class Canvas:
    """A panel's framebuffer without "rotate", unshifted and at full light"""

    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        if not panel.framebuffer:
            raise OSError("it has no framebuffer: this kernel's fbdev emulation is off")
        if owner := panel.kms_client():
            raise OSError(f"{owner} has the panel. Stop it first; for a desktop, run: "
                          "sudo systemctl stop display-manager")
        self._turns = panel.number("rotation") // 90

    def __enter__(self) -> Canvas:
        with ExitStack() as undo:
            self._framebuffer = framebuffer = Framebuffer(self.panel.name)
            undo.callback(framebuffer.close)
            self._geometry = geometry = framebuffer.geometry()
            self.width, self.height = geometry[:2][::-1] if self._turns % 2 else geometry[:2]
            framebuffer.set_plain(True)
            undo.callback(framebuffer.set_plain, False)
            undo.callback(framebuffer.write, geometry, framebuffer.read(geometry))
            undo.callback(framebuffer.set_blank, self.panel.is_blanked)
            framebuffer.set_blank(False)
            self._undo = undo.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._undo.close()

    def black(self) -> Picture:
        return [[BLACK] * self.width for _ in range(self.height)]

    def show(self, picture: Picture) -> None:
        for _ in range(self._turns):
            picture = [list(row) for row in zip(*picture[::-1])]
        codes = {colour: pack_pixel(*colour, self._geometry.bits)
                 for colour in set().union(*picture)}
        self._framebuffer.write(self._geometry, b"".join(
            b"".join(map(codes.__getitem__, row)).ljust(self._geometry.pitch, b"\0")
            for row in picture))


def fill(picture: Picture, x: int, y: int, width: int, height: int, colour: Colour) -> None:
    """Fill a rectangle, without what lies beyond the right or the bottom edge."""
    for row in picture[y:y + max(height, 0)]:
        row[x:x + width] = [colour] * len(row[x:x + width])


def _letter(picture: Picture, x: int, y: int, letter: str, scale: int) -> None:
    for row, bits in enumerate(_LETTERS[letter].split()):
        for column in (column for column, bit in enumerate(bits) if bit == "1"):
            fill(picture, x + scale * column, y + scale * row, scale, scale, WHITE)


def draw_card(canvas: Canvas) -> Picture:
    picture, width, height = canvas.black(), canvas.width, canvas.height
    unit, middle = max(1, min(width // 32, height // 16)), height // 2
    fill(picture, 0, 0, width, height, WHITE)
    fill(picture, 1, 1, width - 2, height - 2, BLACK)
    _letter(picture, 2 * unit, 2 * unit, "F", unit)
    for step in range(5 * unit):
        fill(picture, 2 * unit + step, middle + unit + step, 1, 1, WHITE)

    left, span, scale = 8 * unit, max(width - 10 * unit, 16), max(1, unit // 2)
    top = 2 * unit + 6 * scale
    for index, (letter, colour) in enumerate(zip("RGB", (RED, GREEN, BLUE))):
        _letter(picture, left + index * (span // 3), 2 * unit, letter, scale)
        fill(picture, left + index * (span // 3), top, span // 3 - 2, middle - top, colour)
    for level in range(16):
        fill(picture, left + level * (span // 16), middle + unit, span // 16, middle - 3 * unit,
             (17 * level,) * 3)
    return picture


def scroll(canvas: Canvas) -> None:
    """Take the card through all of the controller's memory, and back to where it was."""
    picture = draw_card(canvas)
    end = -(-canvas.panel.glass["ram_rows"] // canvas.height) * canvas.height
    for shift in (*range(2, end, 2), end):
        canvas.show(picture[shift % canvas.height:] + picture[:shift % canvas.height])
        time.sleep(0.04)
