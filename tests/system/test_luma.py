# SPDX-License-Identifier: GPL-2.0-only
"""nhd_oled as installed, used without root, beside luma.oled itself on a second chip model"""

import re

import numpy as np
import PIL.Image
import pytest

from clients import pictures
from clients.fbdev import Framebuffer
from clients.kms import Card
from models.ft5426 import Finger, report
from rig import care
from rig.debian import DEBIAN_12
from rig.host import SOURCE
from rig.modules import side_by_side
from rig.peers import Luma
from rig.python import INPUT_GROUP, VIDEO_GROUP, Python, PythonBoard, PythonError
from rig.reference import Reference

HELLO, PAINT = re.findall(r"```python\n(.*?)```", (SOURCE / "Documentation/moving.md").read_text(),
                          re.S)
GREY, TOUCH, COLOUR = "nhd-25664", "nhd-12864wd-ctp", "nhd-128128,bpp=16"
LINES = [GREY, TOUCH, COLOUR, "nhd-12896asc3", "nhd-160128b-i2c"]

IMPORTS = """
import nhd_oled, warnings
from luma.core import legacy, virtual
from luma.core.interface.serial import noop
from luma.core.render import canvas
from PIL import Image
"""
# As Docker sets one up. The flags are MS_REC | MS_PRIVATE, and MS_REMOUNT | MS_BIND | MS_RDONLY.
CONTAINER = """
import ctypes, os, stat
number, mount = os.stat("/dev/fb0").st_rdev, ctypes.CDLL(None).mount
os.unshare(os.CLONE_NEWNS)
for folder in b"/dev", b"/sys":
    assert mount(None, folder, None, 0x44000, None) == 0
for folder in b"/dev", b"/sys/firmware":
    assert mount(b"new", folder, b"tmpfs", 0, None) == 0
assert mount(None, b"/sys", None, 0x1021, None) == 0
os.makedirs(os.path.dirname("NODE"), exist_ok=True)
os.mknod("NODE", stat.S_IFCHR | 0o660, number)
"""
# Each line leaves a new picture on the glass.
LUMA_CORE = """
with canvas(device) as draw: draw.ellipse(device.bounding_box, "orange", "white")
with canvas(device) as draw: draw.text((3, 9), "Any value but 0 is white in mode 1", fill=200)
with canvas(device, dither=True) as draw: draw.rectangle((5, 5, 60, 40), "teal")
with canvas(device) as draw: legacy.text(draw, (0, 0), "Legacy", "white")
terminal = virtual.terminal(device, animate=False); terminal.println("one")
for line in range(12): terminal.println(f"line {line}")
view = virtual.viewport(device, 400, 400); view.display(Image.radial_gradient("L").resize(\
(400, 400)).convert(device.mode))
view.set_position((7, 30))
past = virtual.history(device); past.display(Image.new(device.mode, device.size, "white"))
past.savepoint(); device.clear()
past.restore()
device.hide()
with canvas(device) as draw: draw.line(device.bounding_box, "white")
device.show()
""".strip().splitlines()


@pytest.fixture(scope="module")
def board():
    with PythonBoard(side_by_side(LINES)) as board:
        board.start_udev()
        yield board


@pytest.fixture(scope="module")
def python(board):
    with Python(board, groups=[VIDEO_GROUP]) as python:
        python(IMPORTS)
        yield python


def open_device(python, module, **choices):
    python(f"device = nhd_oled.device('/dev/nhd-oled/{module.device}-fb', **{choices})")


def display(board, python, image):
    board.guest.put("/tmp/picture", image.tobytes())
    python(f"device.display(Image.frombytes('{image.mode}', {image.size}, "
           "open('/tmp/picture', 'rb').read()))")


def display_noise(board, python, random):
    """Greys that every panel shows alike, whichever way they are rounded"""
    picture = pictures.quantise(pictures.noise(random, *python("device.size")), 4)
    display(board, python, PIL.Image.fromarray(picture))
    return picture


def assert_same(module, luma):
    assert module.chip.lit == luma.module.chip.lit
    pictures.assert_equal(module.chip.picture(), luma.module.chip.picture())


def light(board, module):
    return int(board.guest.get(f"{module.sysfs}/light"))


def alone(board, line, parameters=""):
    """Leave one panel, as most people have."""
    for module in board.modules:
        if board.is_bound(module.sysfs):
            board.unbind(module.sysfs)
    module = board.refit(line, parameters)
    board.settle()
    return module


@pytest.fixture
def rewired(board):
    yield
    for line in LINES:
        board.refit(line)
    board.settle()


@pytest.mark.parametrize("line, mode, rotate", [
    (GREY, "1", 1), (GREY, "RGB", 0), (TOUCH, "1", 2), (TOUCH, "RGB", 3), (COLOUR, "RGB", 1)])
def test_each_frame_is_luma_oleds(board, python, random, line, mode, rotate):
    module = board[line]
    luma = Luma(module.overlay.removesuffix("-ctp"), mode=mode, rotate=rotate)
    open_device(python, module, mode=mode, rotate=rotate)
    for name in ("size", "width", "height", "bounding_box", "mode", "rotate"):
        assert python(f"device.{name}") == getattr(luma.device, name)
    assert_same(module, luma)

    width, height = luma.device.size
    image = PIL.Image.new(mode, (width, height))
    for x, y, *size in [(0, 0, width, height),
                        *(pictures.rectangle(random, width, height) for _ in range(3))]:
        image.paste(PIL.Image.fromarray(pictures.noise(random, *size)), (x, y))
        display(board, python, image)
        # The driver turns a colour to the nearest grey, as Pillow does. luma.oled rounds it down.
        luma.device.display(image.convert("L").convert(mode) if module.depth == 4 else image)
        assert_same(module, luma)


@pytest.mark.parametrize("line, mode", [(GREY, "1"), (COLOUR, "RGB")])
def test_luma_cores_tools_draw_what_they_draw_on_luma_oled(board, python, line, mode):
    module = board[line]
    luma = Reference(python, module.overlay, mode=mode)
    open_device(python, module, mode=mode)
    for statement in LUMA_CORE:
        python(statement)
        luma.run(statement)
        assert_same(module, luma)
    assert module.chip.picture().any()


@pytest.mark.parametrize("line, mode", [(GREY, "L"), (COLOUR, "1"), (COLOUR, "L"),
                                        ("nhd-12896asc3", "1"), ("nhd-160128b-i2c", "L")])
def test_black_and_white_and_greys_show_on_every_panel(board, python, random, line, mode):
    open_device(python, board[line], mode=mode)
    image = PIL.Image.fromarray(pictures.noise(random, *python("device.size"))).convert(mode)
    display(board, python, image)
    pictures.assert_shows(board[line], np.array(image.convert("RGB")))


def test_a_262k_panel_gets_all_its_colours(board, python, random):
    open_device(python, board["nhd-12896asc3"])
    picture = pictures.noise(random, 128, 96)
    display(board, python, PIL.Image.fromarray(picture))
    pictures.assert_shows(board["nhd-12896asc3"], picture)


def test_greys_are_exact_and_colours_the_drivers_at_16_bits(board, python, random, rewired):
    module = alone(board, GREY, "bpp=16")
    python("device = nhd_oled.device()")
    pictures.assert_shows(module, display_noise(board, python, random))
    picture = pictures.noise(random, 256, 64)
    display(board, python, PIL.Image.fromarray(picture))
    pictures.assert_shows(module, picture, 16)


def test_a_viewport_works_in_mode_l_as_the_manual_says(board, python):
    open_device(python, board[GREY], mode="L")
    python("virtual.viewport(device, 300, 64, mode='RGB').display("
           "Image.new('RGB', (300, 64), '#777'))")
    assert (board[GREY].chip.picture() == 0x77).all()


def test_each_frame_goes_out_as_one_update(board, python):
    module = board["nhd-12896asc3"]
    open_device(python, module)
    before = board.counters(module)["frames"]
    python("for colour in 'red', 'blue', 'white': "
           "device.display(Image.new('RGB', device.size, colour))")
    assert board.counters(module)["frames"] == before + 3


def test_the_next_frame_covers_what_another_program_drew(board, python, random):
    open_device(python, board[GREY])
    with Framebuffer(board, board[GREY]) as fb:
        fb.show(fb.noise(random))
    python("device.clear()")
    assert not board[GREY].chip.picture().any()


@pytest.mark.parametrize("line, least", [(COLOUR, 0), (GREY, 1)])
def test_contrast_dims_in_proportion_until_the_next_start(board, python, line, least):
    module = board[line]
    board.set_brightness(module, 200)
    open_device(python, module)
    assert light(board, module) == 200
    for level, wanted in ((255, 256), (128, 129), (1, 1), (0, least)):
        python(f"device.contrast({level})")
        assert (light(board, module), module.chip.lit) == (wanted, bool(wanted))
    open_device(python, module)
    assert light(board, module) == 200
    python("device.contrast(9); device.cleanup(); device.cleanup()")
    assert not module.chip.awake and not board.guest.get(f"{module.sysfs}/claimed").strip()
    open_device(python, module)
    assert light(board, module) == 200
    board.set_brightness(module, 256)


def test_commands_set_the_light_and_sleep_and_one_in_vain_gets_a_warning(board, python):
    module = board[COLOUR]
    open_device(python, module)
    python("device.command(0xc7, 3)")
    assert module.chip.registers[0xc7] == (3,)
    for command, is_lit in ((0xae, False), (0xaf, True), (0xa4, False), (0xa6, True)):
        python(f"device.command({command})")
        assert module.chip.lit == is_lit
    for command in 0xa7, 0xa6:
        python(f"device.command({command})")
        assert module.chip.inverted == (command == 0xa7)
    said = python("with warnings.catch_warnings(record=True) as said:\n"
                  "    warnings.simplefilter('always')\n"
                  "    for words in 2 * [(0xfd, 0x12), (0xb9,), (0xb3, 0xf1), (0x9f,), (0xb3, 0)]:"
                  "        device.command(*words)\n"
                  "[str(each.message) for each in said]")
    assert len(said) == 2 and "0x9F (start scrolling)" in said[0] and "0xB3" in said[1]


def test_two_threads_leave_nothing_behind(board, python):
    open_device(python, board[GREY], mode="1")
    python("import sys, threading; sys.setswitchinterval(1e-5)\n"
           "def draw(top):\n"
           "    for step in range(20):\n"
           "        with canvas(device) as pen: pen.rectangle((0, top + step, 99, top + 24), 1)\n"
           "threads = [threading.Thread(target=draw, args=[top]) for top in (0, 32)]\n"
           "for call in 'start', 'join': [getattr(thread, call)() for thread in threads]\n"
           "sys.setswitchinterval(0.005); device.clear()")
    assert not board[GREY].chip.picture().any()


def test_without_waiting_each_frame_arrives_and_the_last_after_an_exit(board, random):
    module = board["nhd-160128b-i2c"]
    with Python(board, groups=[VIDEO_GROUP]) as program:
        program(IMPORTS)
        open_device(program, module, wait=False)
        frames = board.counters(module)["frames"]
        first, second = (display_noise(board, program, random) for _ in range(2))
        pictures.assert_shows(module, first)
        program("import os, threading; threading.Timer(0.001, os._exit, [0]).start()")
    board.guest.sleep(2)
    pictures.assert_shows(module, second)
    assert board.counters(module)["frames"] == frames + 2


def test_it_waits_for_a_panel_that_is_still_probing(board, python, rewired):
    module = alone(board, GREY)
    board.unbind(module.sysfs)
    board.guest.run(f"(sleep 2; echo {module.device} >/sys/bus/spi/drivers_probe) >/dev/null &")
    python("device = nhd_oled.device()")
    assert module.chip.lit


def test_at_no_brightness_it_says_why_it_is_dark_until_it_asks_for_a_level(board, python):
    module = board[GREY]
    board.set_brightness(module, 0)
    said, = python("with warnings.catch_warnings(record=True) as said:\n"
                   f"    device = nhd_oled.device('{module.device}'); device.show()\n"
                   "[str(each.message) for each in said]")
    assert not module.chip.lit and f"echo 256 >/sys/class/backlight/{module.device}/bright" in said
    python("device.contrast(99)")
    assert module.chip.lit and light(board, module) == 99
    board.set_brightness(module, 256)


class TestWhatAnEarlierProgramLeaves:
    @pytest.fixture(autouse=True)
    def no_other_claim(self, board, python):
        open_device(python, board[COLOUR])
        python("device.cleanup()")

    @staticmethod
    def run_to_its_end(board, statements):
        board.guest.put("/tmp/earlier.py", "import os, nhd_oled\n"
                        f"device = nhd_oled.device('{board[COLOUR].device}')\n{statements}")
        board.guest.attempt("chroot /mnt /usr/bin/python3 /tmp/earlier.py")
        board.guest.sleep(0.1)

    def test_a_dark_and_inverted_look_ends_with_a_kms_clients_picture(self, board, random):
        module = board[COLOUR]
        self.run_to_its_end(board, "device.persist = True; device.contrast(0); "
                            "device.command(0xa7)")
        assert board.guest.get(f"{module.sysfs}/left") == b"level=0 inverse\n"
        with Card(board, module) as card:
            picture = pictures.noise(random, 128, 128)
            card.set_mode(card.buffer(picture))
            pictures.assert_shows(module, picture)
            assert light(board, module) == 256

    @pytest.mark.parametrize("signal", [15, 9], ids=["SIGTERM", "SIGKILL"])
    def test_hiding_ends_with_a_program_that_is_killed(self, board, random, signal):
        self.run_to_its_end(board, f"device.hide(); os.kill(os.getpid(), {signal})")
        assert board[COLOUR].chip.lit
        with Framebuffer(board, board[COLOUR]) as fb:
            fb.show(fb.noise(random))
            fb.assert_on_glass()

    def test_a_program_ends_asleep_and_a_running_ones_next_picture_shows(self, board, random):
        with Framebuffer(board, board[COLOUR]) as service:
            service.show(service.noise(random))
            self.run_to_its_end(board, "device.contrast(9)")
            assert not board[COLOUR].chip.awake
            service.show(service.noise(random))
            service.assert_on_glass()
            assert light(board, board[COLOUR]) == 256

    def test_the_same_brightness_written_again_ends_a_contrast_that_was_kept(self, board):
        module = board[COLOUR]
        board.set_brightness(module, 100)
        self.run_to_its_end(board, "device.persist = True; device.contrast(255)")
        assert light(board, module) == 256
        board.set_brightness(module, 100)
        assert light(board, module) == 100
        board.set_brightness(module, 256)


MISTAKES = [
    ("nhd_oled.device()", r'NotFound.*several panels: pass path=.*"/dev/nhd-oled/spi0.0-fb"'),
    ("nhd_oled.device('/dev/fb9')", r"NotFound.*/dev/fb9 is no panel's.*spi0.0-fb"),
    ("nhd_oled.device('/dev/null')", r"NotFound.*/dev/null is no panel's"),
    ("nhd_oled.device(noop())", r"TypeError: path is a noop: leave it out"),
    ("nhd_oled.device(mode='CMYK')", r"""mode is 'CMYK': use "1", "L" or "RGB"."""),
    ("nhd_oled.device(rotate=90)", r"rotate is 90: use 0, 1, 2 or 3"),
    ("device.display(Image.new('RGB', (256, 64)))", r"is 256x64, but the device is 64x256: draw"),
    ("device.contrast(256)", r"ValueError.*256: use 0 to 255")]


def test_a_mistake_gets_an_error_that_names_the_cure(board, python, random):
    open_device(python, board[GREY], rotate=1)
    for mistake, message in MISTAKES:
        with pytest.raises(PythonError, match=message):
            python(mistake)
    picture = display_noise(board, python, random)
    pictures.assert_shows(board[GREY], np.rot90(picture, -1))


def test_a_user_outside_the_video_group_is_told_to_join_it(board):
    with Python(board, groups=[]) as stranger:
        stranger(IMPORTS)
        with pytest.raises(PythonError, match=r"DevicePermissionError.*adduser \$USER video"):
            open_device(stranger, board[GREY])


def test_with_no_panel_the_error_points_to_config_txt(board, python, rewired):
    board.unbind(alone(board, GREY).sysfs)
    with pytest.raises(PythonError, match="DeviceNotFoundError.*config.txt.*nhd-oled-check"):
        python("nhd_oled.device()")


def test_the_manuals_first_program_leaves_its_greeting_on_the_glass(board, python, rewired):
    module, luma = alone(board, GREY), Reference(python, GREY, mode="1", rotate=2)
    with Python(board, groups=[VIDEO_GROUP]) as program:
        program(HELLO)
    luma.run(re.sub(r".*nhd_oled.*", "", HELLO))
    assert_same(module, luma)
    assert module.chip.picture().any()


def test_the_manuals_second_program_paints_under_a_finger(board, rewired):
    module = alone(board, TOUCH)
    with Python(board, groups=[VIDEO_GROUP, INPUT_GROUP]) as program:
        program("import evdev, nhd_oled, threading\n"
                f"threading.Thread(target=exec, args=({PAINT!r}, {{}}), daemon=True).start()")
        board.guest.sleep(3)
        for x, y in ((3, 60), (127, 0)):
            for touches in (report(Finger(0, x, y)), report()):
                board.touch(module, touches)
                board.guest.sleep(0.1)
        assert np.argwhere(module.chip.picture()[..., 0]).tolist() == [[0, 127], [60, 3]]


def test_the_installed_code_works_on_debian_12s_python(random):
    with PythonBoard([TOUCH], DEBIAN_12) as board, Python(board) as python:
        assert python(IMPORTS + "import sys; sys.version_info[:2]") == (3, 11)
        python("device = nhd_oled.device()")
        pictures.assert_shows(board[TOUCH], display_noise(board, python, random))
        assert "driven by ssd1322" in board.guest.run(
            "chroot /mnt /usr/sbin/nhd-oled-check --report")
        with care.service(board, "off_after = 2 s"):
            assert not board[TOUCH].chip.lit
        assert board[TOUCH].chip.lit


class TestWithTheConsoleOnThePanel:
    @pytest.fixture(scope="class")
    def board(self):
        with PythonBoard([GREY], console=True) as board:
            board.start_udev()
            board.guest.put("/dev/tty1", "login: ")
            yield board

    @staticmethod
    def pictures_in_a_second(board):
        seen = set()
        for _ in range(10):
            board.guest.sleep(0.1)
            seen.add(board.modules[0].chip.picture().tobytes())
        return seen

    def test_the_console_keeps_off_an_ordinary_users_picture_until_it_prints(self, board, random):
        with Python(board, groups=[VIDEO_GROUP]) as user:
            user(IMPORTS + "warnings.simplefilter('error'); device = nhd_oled.device()")
            picture = display_noise(board, user, random)
            board.guest.put("/dev/tty1", "a message")
            assert self.pictures_in_a_second(board) == {picture.tobytes()}
            user("device.hide(); device.show(); device.persist = True")
        assert self.pictures_in_a_second(board) == {picture.tobytes()}
        board.guest.put("/dev/tty1", "\nlogin: ")
        assert picture.tobytes() not in self.pictures_in_a_second(board)

    @pytest.mark.parametrize("node", ["/dev/nhd-oled/fb", "/oled"])
    def test_it_works_in_a_container_with_one_node_and_makes_no_file(self, board, node, random):
        module = board.modules[0]
        with Python(board) as root:
            root(CONTAINER.replace("NODE", node) + IMPORTS)
            for path in (node, f"/dev/nhd-oled/{module.device}-fb", None):
                root(f"device = nhd_oled.device({path!r}); device.contrast(127)")
                assert light(board, module) == 127
            display_noise(board, root, random)
            assert module.chip.picture().mean() > 100
            assert root("[name for _, _, names in os.walk('/dev') for name in names]") == [
                node.rpartition("/")[2]] * node.startswith("/dev/")
        board.guest.run("rm -f /mnt/oled")
