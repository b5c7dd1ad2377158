# SPDX-License-Identifier: GPL-2.0-only
"""Plays /tmp/film on a panel, as fast as it can, in each way that a program may draw

It answers each line of input, which has the arguments of play(), with the result. A way prepares
what a program would have at hand, and returns a function that shows the frame of a given number.
"""

import ast
import fcntl
import itertools
import mmap
import os
import struct
import sys
import time
from array import array
from contextlib import ExitStack
from importlib import import_module
from types import SimpleNamespace
from typing import Callable

from PIL import Image, ImageChops

Panel = SimpleNamespace  # as ways.py on the host describes it
Film = list[Image.Image]
Show = Callable[[int], object]

_GET_VSCREENINFO, _PUT_VSCREENINFO, _PAN_DISPLAY, _PUT_FRAME = 0x4600, 0x4601, 0x4606, 0x401046c5
_YRES_VIRTUAL, _YOFFSET = 3, 5  # among the words of struct fb_var_screeninfo

# What red and green add to the high byte of RGB565, and green and blue to the low one
_RED, _GREEN = [value & 0xf8 for value in range(256)], [value >> 5 for value in range(256)]
_GREEN_2, _BLUE = [v << 3 & 0xe0 for v in range(256)], [v >> 3 for v in range(256)]

# This closes what a way has opened. It waits for the next request, so that the host can look.
_opened = ExitStack()


def _pack(image: Image.Image, bits: int) -> bytes:
    """Make a framebuffer's page in the plainest way that every version of Pillow has."""
    if image.mode != "RGB":
        image = image.convert("RGB")
    if bits == 32:
        return bytes(image.tobytes("raw", "BGRX"))
    red, green, blue = image.split()
    return bytes(Image.merge("LA", (
        ImageChops.add_modulo(green.point(_GREEN_2), blue.point(_BLUE)),
        ImageChops.add_modulo(red.point(_RED), green.point(_GREEN)))).tobytes())


def _open(panel: Panel) -> int:
    file = os.open(panel.framebuffer, os.O_RDWR)
    _opened.callback(os.close, file)
    return file


def use_write(panel: Panel, film: Film) -> Show:
    file, pages = _open(panel), [_pack(frame, panel.bits) for frame in film]

    def show(number: int) -> None:
        os.pwrite(file, pages[number], 0)
        os.fsync(file)

    return show


def use_mmap(panel: Panel, film: Film) -> Show:
    file, pages = _open(panel), [_pack(frame, panel.bits) for frame in film]
    memory = _opened.enter_context(mmap.mmap(file, len(pages[0])))

    def show(number: int) -> None:
        memory[:] = pages[number]
        os.fsync(file)

    return show


def use_put_frame(panel: Panel, film: Film) -> Show:
    file, pages = _open(panel), [array("B", _pack(frame, panel.bits)) for frame in film]

    def show(number: int) -> None:
        fcntl.ioctl(file, _PUT_FRAME, struct.pack("QI4x", *pages[number].buffer_info()))
        if number == len(film) - 1:
            os.fsync(file)

    return show


def use_pans(panel: Panel, film: Film) -> Show:
    file, pages = _open(panel), [_pack(frame, panel.bits) for frame in film]
    before = fcntl.ioctl(file, _GET_VSCREENINFO, bytes(160))
    _opened.callback(lambda: fcntl.ioctl(file, _PUT_VSCREENINFO, before))
    screen, length = array("I", before), len(pages[0])
    screen[_YRES_VIRTUAL] = 2 * film[0].height
    fcntl.ioctl(file, _PUT_VSCREENINFO, screen)
    memory = _opened.enter_context(mmap.mmap(file, 2 * length))

    def show(number: int) -> None:
        page = (number + 1) % 2
        memory[page * length:(page + 1) * length] = pages[number]
        screen[_YOFFSET] = page * film[0].height
        fcntl.ioctl(file, _PAN_DISPLAY, screen)

    return show


def _find_clips(old: bytes, new: bytes, width: int, height: int) -> "array[int]":
    """Return a clip for each run of rows that differ."""
    pitch, clips = len(new) // height, array("H")
    for differs, run in itertools.groupby(
            range(height), lambda y: old[y * pitch:][:pitch] != new[y * pitch:][:pitch]):
        if differs:
            rows = list(run)
            clips.extend((0, rows[0], width, rows[-1] + 1))
    return clips


def use_kms(panel: Panel, film: Film, flips: bool) -> Show:
    card, pages = import_module("card").Card(panel.card), [_pack(each, panel.bits) for each in film]
    _opened.callback(card.close)
    buffers = [card.make_buffer(*film[0].size, panel.bits) for _ in range(1 + flips)]
    for buffer in buffers:
        _opened.enter_context(buffer.memory).write(pages[0])
    card.set_mode(buffers[-1])
    clips = [_find_clips(old, new, *film[0].size) for old, new in zip([b"", *pages], pages)]

    def show(number: int) -> None:
        buffer = buffers[number % len(buffers)]
        buffer.memory[:len(pages[number])] = pages[number]
        if flips:
            card.flip(buffer)
        else:
            card.mark_dirty(buffer, clips[number])

    return show


def _draw(film: Film, mode: str, turns: int) -> Film:
    """Return the pictures that a program would draw in this mode, for a device that is turned."""
    return [frame.convert(mode, dither=Image.Dither.NONE).rotate(90 * turns, expand=True)
            for frame in film]


def use_pillow(panel: Panel, film: Film, mode: str, turns: int) -> Show:
    file, images = _open(panel), _draw(film, mode, turns)

    def show(number: int) -> None:
        image = images[number].rotate(-90 * turns, expand=True) if turns else images[number]
        os.pwrite(file, _pack(image, panel.bits), 0)
        os.fsync(file)

    return show


def use_device(panel: Panel, film: Film, mode: str, turns: int) -> Show:
    device = import_module("nhd_oled").device(panel.framebuffer, mode, turns)
    _opened.callback(device.cleanup)
    device.persist, images = True, _draw(film, mode, turns)
    return lambda number: device.display(images[number])


def use_luma(panel: Panel, film: Film) -> Show:
    interface = import_module("luma.core.interface.serial").spi(**panel.wires)
    device = getattr(import_module("luma.oled.device"), panel.chip)(
        interface, **({"bgr": True} if panel.chip == "ssd1351" else {}))
    _opened.callback(device.cleanup)
    device.persist = True
    return lambda number: device.display(film[number])


def use_spidev(panel: Panel, film: Film, call: str) -> Show:
    driver = import_module("own").Driver(panel.chip, panel.wires, call)
    _opened.callback(driver.close)
    return lambda number: driver.display(film[number])


def use_pixel_windows(panel: Panel, film: Film) -> Show:
    driver = import_module("own").Driver(panel.chip, panel.wires, "writebytes2")
    _opened.callback(driver.close)
    changes = [driver.find_changes(film[number - 1], frame) for number, frame in enumerate(film)]
    driver.display(film[-1])
    return lambda number: driver.send_cells(changes[number])


def play(facts: dict[str, object], least_s: float, way: str,
         *choices: object) -> tuple[int, int, int]:
    """Show the first frame, and time the rest, with further rounds until least_s has passed.

    Return the start and the end in ns, and the number of frames between them.
    """
    _opened.close()
    panel, film = Panel(**facts), []
    with open("/tmp/film", "rb") as file:
        while pixels := file.read(3 * panel.size[0] * panel.size[1]):
            film.append(Image.frombytes("RGB", panel.size, pixels))
    show = globals()[f"use_{way}"](panel, film, *choices)
    show(0)
    time.sleep(panel.pause)
    start = time.monotonic_ns()
    for number in range(1, len(film)):
        show(number)
    count = len(film) - 1
    while (end := time.monotonic_ns()) < start + least_s * 1e9:
        for number in range(len(film)):
            show(number)
        count += len(film)
    time.sleep(panel.pause)
    return start, end, count


with _opened:
    for request in sys.stdin:
        print(play(*ast.literal_eval(request)), flush=True)
