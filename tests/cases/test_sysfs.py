# SPDX-License-Identifier: GPL-2.0-only
"""The files in a panel's own folder: shift, and the analogue settings"""

import re

import numpy as np
import pytest

from clients import pictures
from clients.fbdev import Framebuffer
from clients.kms import Card
from rig.board import Board
from rig.host import SOURCE
from rig.modules import side_by_side

GREY, WIDE, COLOUR, I2C, PARALLEL = LINES = [
    "nhd-12864wd", "nhd-25664", "nhd-12896asc3", "nhd-160128b-i2c", "nhd-160128b-parallel"]
SHARED = {"shift", "orbit", "ceiling", "light", "clock_div", "oscillator", "phase1", "phase2",
          "precharge", "precharge2", "vcomh"}


@pytest.fixture(scope="module")
def board():
    with Board(side_by_side(LINES), console=True, arguments=["fbcon=font:VGA8x8"]) as board:
        board.put_console_on(board[I2C])
        board.guest.put("/dev/tty1", "\033[?25l")
        yield board


def get(board, module, name):
    return board.guest.get(f"{module.sysfs}/{name}").decode()


def put(board, module, name, value):
    board.guest.put(f"{module.sysfs}/{name}", value)


@pytest.mark.parametrize("line, parameters", [
    (GREY, ""), (WIDE, "rotate=90"), (COLOUR, "rotate=180,bpp=16"), (COLOUR, "rotate=270")])
def test_shift_moves_the_picture_in_its_own_directions(board, line, parameters, random):
    module = board.refit(line, parameters)
    with Framebuffer(board, module) as fb:
        assert get(board, module, "shift") == "0 0\n"
        fb.show(fb.noise(random))
        for x, y in ((4, 0), (-3, 4), (1, -4), (-4, -1), (0, 0)):
            put(board, module, "shift", f"{x} {y}\n")
            assert get(board, module, "shift") == f"{x} {y}\n"
            pictures.assert_shows(module, pictures.shifted(fb.picture, x, y), fb.bpp)
            fb.show(pictures.noise(random, fb.width, 3), 0, int(random.choice([0, fb.height - 3])))
            pictures.assert_shows(module, pictures.shifted(fb.picture, x, y), fb.bpp)


def test_shift_works_under_a_kms_client_and_outlasts_it(board, random):
    module = board.refit(COLOUR)
    with Card(board, module) as card:
        picture = pictures.noise(random, card.width, card.height)
        buffer = card.buffer(picture)
        card.set_mode(buffer)
        put(board, module, "shift", "-2 3")
        pictures.assert_shows(module, pictures.shifted(picture, -2, 3))
        picture[5:9, 5:9] ^= 255
        card.draw(buffer, picture)
        card.dirty(buffer, (5, 5, 9, 9))
        pictures.assert_shows(module, pictures.shifted(picture, -2, 3))
    with Framebuffer(board, module) as fb:
        fb.show(fb.noise(random))
        pictures.assert_shows(module, pictures.shifted(fb.picture, -2, 3))


def test_shift_works_under_the_console(board):
    module = board[I2C]
    board.guest.run("echo some text >/dev/tty1; sleep 3")
    before = module.chip.picture()
    put(board, module, "shift", "3 2")
    assert before.any() and (module.chip.picture() == pictures.shifted(before, 3, 2)).all()


def test_shifting_a_dark_panel_sends_nothing_until_it_is_lit(board, random):
    module = board.refit(GREY)
    module.display.transfers.clear()
    put(board, module, "shift", "1 1")
    assert not module.display.transfers
    with Framebuffer(board, module) as fb:
        fb.show(fb.noise(random))
        pictures.assert_shows(module, pictures.shifted(fb.picture, 1, 1))


@pytest.mark.parametrize("name, text", [
    *(("shift", text) for text in ("5 0", "0 -5", "1", "1 2 3", "1,2", "a b", "1 2x", "1.5 1", "\n",
                                   "4294967297 0", "00000001", "00000012\n", "00000012 ",
                                   "-2147483648 0")),
    *(("phase2", text) for text in ("2", "16", "-1", "259", "x", "3 3")), ("contrast", "3")])
def test_a_bad_value_is_refused_and_changes_nothing(board, name, text):
    module = board[WIDE]
    before = get(board, module, name)
    with pytest.raises(OSError, match="Invalid argument"):
        put(board, module, name, text)
    assert get(board, module, name) == before


@pytest.mark.parametrize("text, value", [("10", 10), ("010", 8), ("0x10", 16)])
def test_every_file_reads_a_number_as_brightness_does(board, text, value):
    module = board.refit(GREY)
    for name in ("contrast", "ceiling", f"backlight/{module.device}/brightness"):
        put(board, module, name, text)
        assert get(board, module, name) == f"{value}\n"
    put(board, module, "shift", "0x1 -000000002")
    assert get(board, module, "shift") == "1 -2\n"


@pytest.mark.parametrize("line, contrasts", [
    (GREY, {"contrast": 77}), (PARALLEL, {"contrast_a": 11, "contrast_b": 22, "contrast_c": 33})])
def test_a_setting_does_what_the_parameter_of_its_name_does(board, line, contrasts):
    values = {"clock_div": 2, "oscillator": 3, "phase1": 4, "phase2": 5, "precharge": 6,
              "precharge2": 9, "vcomh": 1, **contrasts}
    registers = []
    for parameters in (",".join(f"{name}={value}" for name, value in values.items()), ""):
        module = board.refit(line, parameters)
        with Framebuffer(board, module) as fb:
            fb.show(np.full((2, 2, 3), 255, np.uint8))
            board.set_brightness(module, 200)
            for name, value in values.items():
                if not parameters:
                    put(board, module, name, value)
                assert get(board, module, name) == f"{value}\n"
            fb.assert_on_glass()
        registers.append(module.chip.registers)
    assert registers[0] == registers[1]
    assert set(board.guest.run(f"cd {module.sysfs}; ls -d contrast*").split()) == set(contrasts)


def test_the_driver_tells_its_state_and_counts_errors_and_resets(board, random):
    def health():
        return [get(board, module, name).strip() for name in ("state", "bus_errors", "resets")]

    module = board.refit(GREY)
    assert health() == ["asleep", "0", "1"]
    with Framebuffer(board, module) as fb:
        fb.show(fb.noise(random))
        assert health() == ["on", "0", "1"]
        board.fail_transfers(1, select_pin=8)
        fb.show(fb.noise(random))
        assert health() == ["failing", "1", "1"]
        board.guest.sleep(0.1)
        assert health() == ["on", "1", "2"]
    board.take_warnings("cannot update the panel|SPI transfer failed|spi_master|spi0: ")


def test_the_abi_page_describes_every_file(board):
    page = (SOURCE / "Documentation/ABI/testing/sysfs-driver-ssd13xx").read_text()
    described = set(re.findall(r"^What:.*/(\w+)$", page, re.M))
    writable = {name for line in (GREY, I2C) for name in board.guest.run(
        f"cd {board[line].sysfs}; for f in *; do [ $(stat -c %a $f) != 644 ] || echo $f; done"
    ).split()}
    assert described == writable - {"uevent", "driver_override"} | {
        "light", "claimed", "left", "state", "bus_errors", "resets"} > SHARED


@pytest.mark.parametrize("line, parameters, facts", [
    (GREY, "", {"segments": 2, "column_pixels": 2, "first_column": 28, "gpios": 2,
                "reverse_nibbles": 1, "dual_com": 1, "com_split": 0}),
    (COLOUR, "65k,rotate=90", {"column_pixels": 1, "top_line": 32, "com_split": 1})])
def test_the_driver_tells_what_a_panel_is(board, line, parameters, facts):
    with Framebuffer(board, board.refit(line, parameters)) as fb:
        fb.show(fb.picture)
    chip, found = fb.module.chip, board.glass_facts(fb.module)
    assert facts.items() | {
        ("width", chip.glass.width), ("height", chip.glass.height), ("ram_rows", chip.ROWS),
        ("ram_columns", chip.COLUMNS), ("multiplex", chip.registers[0xca][0] + 1),
        ("com_offset", chip.registers[0xa2][0]),
        ("remap", int.from_bytes(chip.registers[0xa0], "little"))} <= found.items()
    assert ("segments" in found) == ("dual_com" in found) == (line == GREY)
