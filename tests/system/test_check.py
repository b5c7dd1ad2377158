# SPDX-License-Identifier: GPL-2.0-only
"""nhd-oled-check, with glass and sensors that differ from what the drivers assume"""

import json
import re
from contextlib import contextmanager

import numpy as np
import pytest

from clients import owner, pictures
from clients.evdev import Touchscreen
from clients.fbdev import Framebuffer
from clients.kms import Card
from models.ft5426 import Finger, report
from rig import fdt
from rig.installed import VERSION
from rig.modules import side_by_side
from rig.python import CheckBoard

# The tree in sysfs stays as it was at boot, so what the command reads is set by these lines.
GREY, COLOUR, ANY = "nhd-12864wd-ctp,rotate=180,invy", "nhd-160128b", "nhd-ssd1333"
TURNED, SHALLOW = f"{COLOUR},rotate=90", f"{COLOUR},bpp=16"
CONFIG = "/mnt/boot/firmware/config.txt"


def boot(lines, **options):
    board = CheckBoard(lines, **options)
    board.guest.run("mkdir -p /mnt/boot/firmware/overlays")
    return board


@contextmanager
def checking(board, arguments):
    """Yields the program, while it shows the card."""
    board.guest.run("rm -f /tmp/keys; mkfifo /tmp/keys")
    with board.start(f"exec nhd-oled-check {arguments} <>/tmp/keys") as program:
        program.wait_until(lambda: "Press Enter" in program.output, "the card")
        yield program


def card_on(board, module):
    with checking(board, module.device):
        return module.chip.picture()


def advice_for(board, module):
    """Answer each question by looking at the glass, and return the parameters that come of it."""
    def has_spoken():
        return re.search(r"(fits\.|\(y/n\))\n\Z|Kernel log:", program.output[len(said):])

    said = ""
    with checking(board, module.device) as program:
        while True:
            program.wait_until(has_spoken, "a question")
            said = program.output
            if "Kernel log:" in said:
                return re.search(r"^dtparam=(.*)", said.partition("test card")[2], re.M)[1]
            answer = owner.answer(said, module.chip.picture(), board.right)
            board.guest.put("/tmp/keys", f"{answer}\n")


def tap_the_crosses(board, module, sense=lambda x, y: (x, y), interrupt=True):
    """Return all that the command says."""
    with checking(board, module.device) as program:
        board.guest.put("/tmp/keys", "\n\n")
        for taps in range(1, 5):
            program.wait_until(lambda: program.output.count("Tap the cross") == taps, "a cross")
            y, x = np.argwhere(module.chip.picture()[..., 0]).mean(axis=0).astype(int).tolist()
            board.touch(module, report(Finger(0, *sense(x, y))), interrupt=interrupt)
            module.sensor.transfers.clear()
            program.wait_until(lambda: sum(each.data == b"\x02"
                                           for each in module.sensor.transfers) > 2, "reads")
            board.touch(module, report(), interrupt=interrupt)
        program.wait_until(lambda: "Kernel log:" in program.output, "the report")
    return program.output


class TestWorkingPanels:
    @pytest.fixture(scope="class")
    def board(self):
        lines = side_by_side([GREY, COLOUR, TURNED, SHALLOW, ANY])
        with boot(lines, console=True) as board:
            board.right = card_on(board, board[COLOUR])
            yield board

    def test_the_card_has_primaries_grey_steps_and_a_border(self, board):
        assert board.right[30, [50, 90, 130]].tolist() == (252 * np.eye(3)).tolist()
        assert len(np.unique(board.right[90, 40:140, 0])) == 16
        assert board.right[[0, -1]].all() and board.right[:, [0, -1]].all()

    @pytest.mark.parametrize("line, glass", [
        (TURNED, {"top_com": 48, "com_step": 1}), (ANY, {"left_segment": 13})])
    def test_the_parameter_that_it_names_cures_the_glass(self, board, line, glass):
        module = board.refit(line, "", glass)
        module.chip.ram[:], module.chip.written[:] = 0, True
        cured = board.refit(line, advice_for(board, module), glass)
        pictures.assert_equal(card_on(board, cured), board.right)

    def test_it_names_what_darkens_a_panel_and_shows_its_card_in_spite_of_it(self, board):
        module = board.refit(COLOUR)
        folder = f"/sys/class/backlight/{module.device}"
        files = {"brightness": "0", "bl_power": "4", "device/ceiling": "0", "device/shift": "1 2",
                 "device/orbit": "-2 1"}
        with Framebuffer(board, module) as fb:
            fb.show(~fb.picture)
            full = module.chip.light
            fb.blank(4)
        for name, value in files.items():
            board.guest.put(f"{folder}/{name}", value)
        with checking(board, module.device) as program:
            pictures.assert_equal(module.chip.picture(), board.right)
            assert module.chip.light == full
            for words in ("bl_power is off", "has blanked it", "because its brightness is 0",
                          "nhd-oled-care has turned it off", "shifted by 1 2", "moves its picture"):
                assert re.search(f"{module.device}: .*{words}", program.output)
        assert not module.chip.awake
        assert board.guest.run(f"cd {folder}; cat {' '.join(files)}").splitlines() == [
            *files.values()]
        assert "Off" in board.guest.run(f"cat {module.sysfs}/drm/card*/card*/dpms")
        assert board.guest.get(fb.path) == pictures.encode(fb.picture, 32)

    def test_it_names_the_program_that_has_changed_the_light_and_its_line_ends_that(self, board):
        def said_of_the_light():
            said = board.run("nhd-oled-check --report").partition("For a bug report")[0]
            return re.findall(rf"^{module.device}: (.* That ends .*)", said, re.M)

        module = board.refit(COLOUR)
        board.set_brightness(module, 100)
        board.guest.put("/tmp/lamp.py", f"""import time
from nhd_oled.framebuffer import Framebuffer
one, other = Framebuffer("{module.device}"), Framebuffer("{module.device}")
one.set_level(200); one.keep_look(); other.set_dark(True)
print("ready", flush=True); time.sleep(999)""")
        with board.start("exec python3 /tmp/lamp.py") as program:
            program.wait_until(lambda: "ready" in program.output, "the program")
            dark, bright = said_of_the_light()
        assert re.fullmatch(r'"python3 /tmp/lamp.py" \(process \d+\) has made it dark. That ends '
                            "with the program.", dark)
        assert ") has set its light to 200 of 256. That ends with the program, or when" in bright

        left, = said_of_the_light()
        assert left.startswith("a program set its light to 200 of 256, and left it so.")
        board.run(left.partition("run: ")[2])
        assert board.guest.get(f"{module.sysfs}/light") == b"100\n"

    def test_a_mistake_in_a_line_fails_it_and_a_closed_pipe_silences_it(self, board):
        board.guest.put(CONFIG, "dtoverlay=nhd-12896asc3,dc=5,speed=32M\n")
        said = finding(board)
        assert "Did you mean dc_pin=5?" in said and "speed=32000000" in said
        assert re.search("spi0.0: there is no /dev/spidev0.0.* python3 -m nhd_oled", said)
        assert board.run("(nhd-oled-check --report | true) 2>&1") == ""
        board.guest.put(CONFIG, "")

    def test_a_full_disk_gets_a_message(self, board):
        assert board.attempt("nhd-oled-check --report >/dev/full") == (
            False, "nhd-oled-check cannot finish its report: [Errno 28] No space left on device\n")

    @pytest.mark.parametrize("typed, words", [
        ("", "nobody answered"), (r"\n", "nobody answered"), (r"\nn\n", "dtparam=noscroll"),
        (r"\n\n", "")])
    def test_only_a_yes_to_each_question_is_a_pass(self, board, typed, words):
        succeeded, output = board.attempt(
            f"printf '{typed}' | nhd-oled-check --no-touch {board[GREY].device}")
        assert words in output and succeeded == (not words)

    def test_it_names_a_kms_client_that_has_the_panel(self, board):
        with Card(board, board[COLOUR]):
            succeeded, output = board.attempt(f"nhd-oled-check {board[COLOUR].device}")
        assert not succeeded and "init has the panel" in output and "test card" not in output
        assert "\ndtparam=nodesktop\n" in output

    def test_it_names_the_panel_that_has_the_console(self, board):
        first, = (module for module in board.modules
                  if board.node(module.sysfs, "graphics/fb*") == "fb0")
        other = next(module for module in board.modules if module is not first)
        for module, cure in ((other, "con2fbmap."), (first, "fbcon=map:9")):
            board.put_console_on(module)
            said = board.run("nhd-oled-check --report").partition("For a bug report")[0]
            assert re.findall(r"(\S+): the console", said) == [module.device] and cure in said
            assert "nodesktop" not in said

    def test_the_card_scrolls_through_the_whole_ring_and_a_report_follows(self, board):
        module = board[SHALLOW]
        board.guest.put(CONFIG, "dtoverlay=nhd-160128b,bpp=16\n")
        with checking(board, module.device) as program:
            module.chip.history.clear()
            board.guest.put("/tmp/keys", "\n\n")
            program.wait_until(lambda: "Kernel log:" in program.output, "the report")
        starts = {values[0] for code, values in module.chip.history if code == 0xa1}
        assert starts >= set(range(0, 176, 2))
        for words in (f"nhd-oled {VERSION}\n", "Linux 6.", "dtoverlay=nhd-160128b,bpp=16",
                      "counter scrolls",
                      "newhaven,bits-per-pixel 16", "driven by ssd1333 as /dev/fb", "ssd1333drmfb",
                      "hactive 160", "pinctrl-names default\n", "state on\n"):
            assert words in program.output.partition("For a bug report")[2]

    def test_four_taps_give_the_sensors_parameters(self, board):
        def sense(x, y):
            return y * 11, 4095 - x * 32

        line = "sizex=704,sizey=4096,invy,swapxy"
        module = board.refit(GREY)
        output = tap_the_crosses(board, module, sense)
        board.take_warnings("set sizex and sizey|callbacks suppressed")
        assert f"\ndtparam={line}\n" in output and "never fired" not in output
        with Touchscreen(board, board.refit(GREY, f"rotate=0,invy=off,{line}")) as touch:
            (x, y), = touch.after(report(Finger(0, *sense(96, 16)))).values()
            sizes = [touch.ranges[axis][1] + 1 for axis in (0, 1)]
            assert (x / sizes[0], y / sizes[1]) == pytest.approx((0.75, 0.25), abs=0.02)
            touch.after(report())

    def test_it_notices_taps_that_give_no_interrupt_and_its_line_cures_that(self, board):
        output = tap_the_crosses(board, board.refit(GREY), interrupt=False)
        assert "interrupt on GPIO 4 never fired" in output and "\ndtparam=poll\n" in output
        with Touchscreen(board, board.refit(GREY, "poll")) as touch:
            board.touch(touch.module, report(Finger(0, 9, 9)), interrupt=False)
            assert board.guest.readable(touch.fd, 60) and touch.fingers()
            board.touch(touch.module, report(), interrupt=False)

    def test_json_has_the_drivers_states_and_counts_without_the_kernels_log(self, board, random):
        def ask():
            board.take_warnings("cannot update the panel|SPI transfer failed|spi_master|1-0038|"
                                "callbacks suppressed")
            board.guest.run("dmesg -c")
            succeeded, output = board.attempt("nhd-oled-check --json")
            found = json.loads(output)
            faults = [each["text"] for each in found["findings"] if each["fault"]]
            assert succeeded == found["well"] == (not faults)
            return found["panels"][0], *found["sensors"], " ".join(faults)

        module = board.refit(GREY)
        with Framebuffer(board, module) as fb:
            fb.show(fb.noise(random))
            assert ask() == (
                {"name": "spi0.0", "model": "nhd-2.7-12864wd", "state": "on", "bus_errors": 0,
                 "resets": 1},
                {"name": "1-0038", "model": "nhd-2.7-12864wd-ctp", "state": "ok", "bus_errors": 0,
                 "resets": 1, "panel": "spi0.0"}, "")
            board.fail_transfers(10_000)
            fb.write(fb.noise(random))
            panel, sensor, faults = ask()
            board.fail_transfers(0)
            assert panel["state"] == sensor["state"] == "failing"
            assert "its bus fails" in faults and "the sensor does not answer" in faults
            board.guest.sleep(3)
            panel, _, faults = ask()
            assert panel["bus_errors"] > 0 and panel["resets"] > 1 and not faults

    def test_commands_that_start_while_the_driver_binds_wait_for_it(self, board):
        def while_it_binds(imports, statement):
            board.unbind(module.sysfs)
            # The probe has begun once the link is there, and it takes 300 ms.
            return board.attempt(f"""python3 -c '
import os, runpy, time
{imports}
os.system("echo {module.device} >/sys/bus/spi/drivers_probe &")
while not os.path.exists("{module.sysfs}/driver"): time.sleep(0.01)
assert not os.path.exists("{module.sysfs}/shift")
{statement}' 2>&1
""")[1]

        module = board[SHALLOW]
        assert "[('ssd1333', True)]" in while_it_binds(
            "from nhd_oled.check import system",
            "print([(each.driver, bool(each.framebuffer)) for each in system.find_devices() "
            f'if each.name == "{module.device}" and each.is_bound])')
        assert "the service is not running" in while_it_binds(
            'care = runpy.run_path("/usr/bin/nhd-oled-care")', f'care["wake"]("{module.device}")')


def finding(board):
    succeeded, output = board.attempt("nhd-oled-check --report")
    assert not succeeded and "Traceback" not in output
    return output.partition("For a bug report")[0]


def test_it_says_why_a_panel_has_no_driver():
    def take_chip_select(tree):
        tree.labelled("spi0").children.insert(0, fdt.Node("other@1", {
            "compatible": fdt.string("rohm,dh2228fv"), "reg": fdt.cells(1)}))
        tree.labelled("i2c1").properties["fitted"] = fdt.cells(0x50)

    lines = side_by_side(["nhd-12896asc3,rotate=45", "nhd-25664", COLOUR, "nhd-12864wd-ctp"])
    with boot(lines, edit=take_chip_select) as board:
        board.guest.run("modprobe spidev; rmmod ssd1333")
        said = finding(board)
        assert "its probe failed: error -EINVAL: rotation is 45" in said
        assert "(nhd-3.12-25664): its chip select is held by spidev (spi0.1)" in said
        assert "the module ssd1333 is not loaded" in said
        assert "(nhd-2.7-12864wd-ctp): the sensor does not answer. Check" in said
        board.guest.run("rm /mnt/lib/modules/*/ssd1333.ko")
        board.run("depmod")
        assert re.search(r"its driver is not built for this kernel. Linux (\S+) has no headers. "
                         r"Run: sudo apt install linux-headers-\1\n", finding(board))
        board.guest.run("cd /mnt/lib/modules/*; mkdir build; touch build/Makefile")
        assert "not built for this kernel. Run: sudo /usr/share/nhd-oled/setup" in finding(board)
        board.take_warnings("rotation is 45|failed with error|chipselect 1|spi_master spi0|"
                            "1-0038")


def test_it_names_the_overlay_that_gives_a_bus_its_pins_and_chip_selects():
    def like_a_pi_5(tree):
        tree.properties["compatible"] += b"raspberrypi,5-model-b\0brcm,bcm2712\0"
        for bus in ("spi0", "spi3", "spi4"):
            tree.labelled(bus).properties["pinctrl-0"] = b""
        for bus in ("spi3", "spi4"):
            del tree.labelled(bus).properties["cs-gpios"]

    places = ["spi0-1", "spi1-2", "spi3-0", "spi4-0"]
    lines = [f"nhd-25664,{place},3wire,noreset" for place in places]
    with boot(lines, edit=like_a_pi_5, load=False) as board:
        said = finding(board)
    found = re.findall(r"(\S+): SPI\d has no (pins|chip select \d).*\n(?:dtoverlay=(.*))?", said)
    assert found == [("spi1.2", "pins", "spi1-3cs"), ("spi3.0", "chip select 0", "spi3-1cs-pi5"),
                     ("spi4.0", "chip select 0", "")]


class TestNoPanel:
    @pytest.fixture(scope="class")
    def board(self):
        with boot([]) as board:
            yield board

    def test_it_says_why_no_overlay_is_loaded(self, board):
        """host/test_config_txt.py has the other reasons."""
        board.guest.run("touch /mnt/boot/firmware/overlays/nhd-25664.dtbo")
        board.guest.put(CONFIG, "\ufeffdtoverlay=nhd-25664,bgr\r\n".encode())
        assert "names nhd-25664. Reboot" in finding(board)

    def test_without_its_libraries_it_gives_the_line_that_installs_them(self, board):
        board.guest.run("rm /mnt/usr/lib/python3/dist-packages/libfdt.py")
        assert board.attempt("nhd-oled-check") == (
            False, "nhd-oled-check needs Python's libfdt: run sudo apt install python3-libfdt "
            "python3-smbus2\n")

    def test_overlays_are_installed_and_removed_on_fat_beside_the_users_own(self, board):
        board.guest.run("rm -r /mnt/boot/firmware/overlays; "
                        "modprobe -a loop vfat; truncate -s 40M /tmp/fat; mkdosfs /tmp/fat")
        for boot_folder in ("/boot/firmware", "/boot"):
            folder = f"{boot_folder}/overlays"
            board.guest.run(f"mount -t vfat -o loop /tmp/fat /mnt{boot_folder}; "
                            f"mkdir -p /mnt{folder}; echo theirs >/mnt{folder}/nhd-other.dtbo; "
                            f"echo own >/mnt{folder}/nhd-25664.dtbo")
            for _ in range(2):
                board.run("/usr/share/nhd-oled/overlays install")
                differences = board.attempt(f"diff -rq /usr/share/nhd-oled/dtbo {folder}")[1]
                assert re.findall(r"(nhd-\w+).dtbo(?: differ)?\n", differences) == [
                    "nhd-25664", "nhd-other"] and differences.count("\n") == 2
            board.run("/usr/share/nhd-oled/overlays remove")
            assert board.run(f"cat {folder}/*").split() == ["own", "theirs"]
            board.guest.run(f"umount /mnt{boot_folder}")
