# SPDX-License-Identifier: GPL-2.0-only
"""Bus time on each scene beside the peers', and latency, memory, idling and touch"""

from clients.evdev import Touchscreen
from models.controller import Image
from rig import peers
from rig.board import Board
from rig.host import step
from rig.modules import Fitting, Module, side_by_side

from . import bus_results, measure, recordings, results, scenes, tracing
from .bus_results import Scene
from .measure import Wiring
from .results import Figure, Report

FRAMES = 41

GREY = Wiring("SSD1322 128x64", "nhd-12864wd", 10_000_000)
WIDE = Wiring("SSD1322 256x64", "nhd-25664", 10_000_000)
SMALL = Wiring("SSD1351 65k", "nhd-12896asc3,bpp=16", 4_500_000)
WIRINGS = [GREY, WIDE, SMALL, Wiring("SSD1351 262k", "nhd-12896asc3,bpp=32", 4_500_000),
           Wiring("SSD1333 262k", "nhd-160128b", 10_000_000),
           Wiring("SSD1333 262k, I2C", "nhd-160128b-i2c", 400_000)]
TOUCH = measure.quiet("nhd-12864wd-ctp,i2c0")

Films = dict[str, dict[str, list[Image]]]  # by overlay, then by scene


def make(scene: str, overlay: str, count: int) -> list[Image]:
    glass = Module(Fitting(overlay)).chip.glass
    return scenes.make(scene, glass.width, glass.height, count, scenes.SEED)


def gather_films() -> Films:
    overlays = list(dict.fromkeys(wiring.overlay for wiring in WIRINGS))
    with step("Recording the kernel's console and a weston client"):
        log, weston = recordings.kernel_log(overlays, FRAMES), recordings.weston(overlays, FRAMES)
    return {overlay: {**{name: make(name, overlay, FRAMES) for name in scenes.TARGETED},
                      "kernel log": log[overlay], "weston": weston[overlay]}
            for overlay in overlays}


def play(board: Board, wiring: Wiring, frames: list[Image]) -> tuple[Scene, int]:
    """Also return the number of allocations while frames are sent."""
    module = board.refit(wiring.line)
    with tracing.traced(board.guest, "own:*", "kmem:kmalloc", "kmem:kmem_cache_alloc",
                        "kmem:mm_page_alloc") as events:
        ours = measure.bus_time(board, module, frames)
    return (Scene(ours, measure.reference_bus_time(wiring, module, frames),
                  tracing.instructions(events) / len(frames)),
            tracing.allocations_while_sending(events))


def run() -> Report:
    films = gather_films()
    wirings: bus_results.Wirings = {wiring.title: {} for wiring in WIRINGS}
    allocations = 0

    with Board(side_by_side([*(wiring.line for wiring in WIRINGS), TOUCH])) as board:
        tracing.prepare(board.guest)
        for wiring in WIRINGS:
            with step(f"Playing the scenes: {wiring.title}"):
                for name, frames in films[wiring.overlay].items():
                    wirings[wiring.title][name], count = play(board, wiring, frames)
                    allocations += count
        with step("Measuring latency, memory, idling and touch"):
            memory = max(tracing.memory(board, board[wiring.line]) for wiring in WIRINGS)
            rates, delays = zip(*(
                measure.smoothness(board, board[wiring.line], make("sprites", wiring.overlay, 201))
                for wiring in WIRINGS[:-1]))
            touch = measure.touch_bus_time(board, board[TOUCH])
            with Touchscreen(board, board[TOUCH]):
                board.guest.sleep(1)
                traffic: list[object] = []
                board.listeners.append(traffic.append)
                idle = tracing.wake_ups(board.guest, 60) + len(traffic)

    with step("Playing the scenes: luma.oled, fbtft and edt-ft5x06"), \
            peers.fbtft_and_edt(96) as board:
        display, sensor = board.modules
        for wiring in (GREY, WIDE, SMALL):
            for name, frames in films[wiring.overlay].items():
                found = wirings[wiring.title][name].peers
                found["luma.oled"] = measure.luma_bus_time(wiring, frames)
                if wiring == SMALL:
                    found["fbtft"] = measure.bus_time(board, display, frames)
        rate, delay = measure.smoothness(board, display, make("sprites", SMALL.overlay, 201))
        edt = measure.touch_bus_time(board, sensor)
        peers.forgive_sensor(sensor)

    figures = [
        *(Figure(f"Best peer / nhd-oled, five scenes, {wiring.title}",
                 bus_results.gain(wirings[wiring.title]), least=least)
          for wiring, least in ((GREY, 10), (WIDE, None), (SMALL, 4.5))),
        *bus_results.summary(wirings),
        Figure("Sprites at 100 Hz, whole frames a second, worst SPI panel", min(rates), least=95,
               peer=f"fbtft: {results.number(rate)}"),
        Figure("Sprites, ms from first store to last byte, worst SPI panel", max(delays), most=10,
               peer=f"fbtft: {results.number(delay)}"),
        Figure("Memory beside framebuffers, largest panel, KiB", memory / 1024, most=272),
        Figure("Allocations while a frame is sent", allocations, most=0),
        Figure("Wake-ups and bus events in an idle minute", idle, most=0),
        Figure("I2C time for a one-finger report, µs", touch * 1000, most=320,
               peer=f"edt-ft5x06: {results.number(edt * 1000)}")]
    return Report(figures, files={"scenes.md": bus_results.details(wirings),
                                  "bus-time.svg": bus_results.chart(wirings)})
