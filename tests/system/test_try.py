# SPDX-License-Identifier: GPL-2.0-only
"""make try, in a terminal and in headless Chromium"""

import base64
import fcntl
import http.client
import io
import os
import pty
import re
import select
import shutil
import struct
import subprocess
import termios
import time
from pathlib import Path

import numpy as np
import PIL.Image
import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from clients.fbdev import Framebuffer
from live.glass import Glass
from live.view import View
from rig.board import Board
from rig.host import ENV, SOURCE, RigError, run
from rig.modules import side_by_side

QUIET, REFRESHED = "nhd-128128,65k,refresh=0", "nhd-128128,refresh=1"
# With noscroll and a slow clock, half a frame is often in sight.
OVERLAYS = ("dtoverlay=nhd-12864wd-ctp,refresh=0,noscroll,speed=1000000\ndtparam=drm_fb0_vc4\n"
            "nhd-128128,spi0-1")
KEY = "gpio-key,gpio=16,keycode=28,label=OK"
PROGRAM = """
import evdev
from luma.core.interface.serial import spi
from luma.oled.device import ssd1322_nhd, ssd1351
from PIL import Image
grey, colour = ssd1322_nhd(spi()), ssd1351(spi(device=1), bgr=True)
picture = Image.new("RGB", grey.size, "GREY")
grey.display(picture)
colour.display(Image.open("pictures/red.png"))
sensor = evdev.InputDevice("/dev/nhd-oled/touch")
print("<b id=bold>ready GREY</b>")
place = [0, 0]
for event in sensor.read_loop():
    if event.type == evdev.ecodes.EV_ABS and event.code < 2:
        place[event.code] = event.value
    elif event.type == evdev.ecodes.EV_SYN:
        picture.putpixel(place, (255, 255, 255))
        grey.display(picture)
"""


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


class Try:
    """The command in a terminal of its own"""

    def __init__(self, *variables):
        self._terminal, theirs = pty.openpty()
        self._modes = [termios.tcgetattr(theirs)]
        self.make = subprocess.Popen(
            ["setsid", "-c", "make", "-s", "-C", SOURCE, "try", *variables],
            env=ENV, stdin=theirs, stdout=theirs, stderr=theirs)
        self._theirs, self._said = theirs, ""
        self.address = self.wait_for(r"http://127\.0\.0\.1:\d+/")[0]

    def _listen(self):
        while select.select([self._terminal], [], [], 0)[0]:
            self._said += os.read(self._terminal, 4096).decode(errors="replace")

    def wait_for(self, pattern):
        def look():
            self._listen()
            assert self.make.poll() is None, self._said
            return re.search(pattern, self._said)

        return wait_until(look)

    def has_said(self, words):
        self._listen()
        return words in self._said

    def type(self, keys):
        os.write(self._terminal, keys.encode())

    def run(self, line):
        """In the board's shell, where it must succeed"""
        self._said = ""
        self.type(f"{line}; echo status $?\n")
        assert self.wait_for(r"status (\d+)")[1] == "0", self._said
        return self._said

    def resize(self, columns, rows):
        fcntl.ioctl(self._terminal, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))

    def processes(self):
        return subprocess.run(["pgrep", "-s", str(self.make.pid), "-r", "R,S,D"],
                              capture_output=True).stdout.split()

    def is_terminal_usual(self):
        """Once the command has ended, it has its first modes and a cursor."""
        before, after = self._modes
        return before == after and self._said.rfind("\033[?25h") > self._said.rfind("\033[?25l")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.type("\3")
        wait_until(lambda: not self.processes())
        self.make.wait()
        self._listen()
        self._modes.append(termios.tcgetattr(self._theirs))
        os.close(self._terminal)
        os.close(self._theirs)
        assert not re.search(r"make.*\*\*\*|Traceback", self._said), self._said


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless disable-gpu disable-quic no-first-run disable-background-networking "
                 "disable-component-update disable-sync window-size=1300,900").split():
        options.add_argument(f"--{flag}")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    downloads = tmp_path_factory.mktemp("downloads")
    options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
    service = Service(shutil.which("chromedriver"))
    with webdriver.Chrome(service=service, options=options) as browser:
        browser.downloads = downloads
        yield browser


def find(browser, selector, index=0):
    return wait_until(lambda: browser.find_elements("css selector", selector)[index:])[0]


def pixels(browser, index=0, layer=".pixels"):
    address = browser.execute_script("return arguments[0].toDataURL()", find(browser, layer, index))
    return np.asarray(PIL.Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2]))))


def painted(browser):
    return np.argwhere(pixels(browser)[..., 0] == 255).tolist()


def wait_for_output(browser, words):
    wait_until(lambda: words in find(browser, "#output").text)


def is_in_sight(browser, selector):
    """With the page scrolled to either end"""
    return browser.execute_script("""return [0, 1e6].every(y => {
        scrollTo(0, y);
        const box = arguments[0].getBoundingClientRect();
        return box.height && box.top >= 0 && box.bottom <= innerHeight;
    })""", find(browser, selector))


def drag(browser, *places):
    glass = find(browser, ".windows")
    height, width, _ = pixels(browser).shape
    zoom, actions = glass.size["width"] // width, webdriver.ActionChains(browser, duration=0)
    browser.execute_script("scrollTo(0, 0)")
    for count, (x, y) in enumerate(places):
        actions.move_to_element_with_offset(glass, (x - width // 2) * zoom + zoom // 2,
                                            (y - height // 2) * zoom + zoom // 2)
        (actions.pause(0.2) if count else actions.click_and_hold().pause(0.2))
    actions.release().perform()


class TestAPythonProgram:
    @pytest.fixture(scope="class")
    def program(self, tmp_path_factory):
        folder = tmp_path_factory.mktemp("my app")
        (folder / "pictures").mkdir()
        PIL.Image.new("RGB", (128, 128), "red").save(folder / "pictures/red.png")
        (folder / "app.py").write_text(PROGRAM.replace("GREY", "#333"))
        return folder / "app.py"

    @pytest.fixture(scope="class")
    def command(self, browser, program):
        with Try(f"OVERLAY={OVERLAYS} {KEY}", f"PROGRAM={program}", "ENCODERS=20,21") as command:
            browser.get(command.address)
            wait_for_output(browser, "ready")
            yield command
            assert len(command.processes()) >= 3
            command.run("tput civis")
        assert command.is_terminal_usual()
        wait_until(lambda: "has stopped" in find(browser, "#status").text)
        assert is_in_sight(browser, "#status") and not find(browser, ".figures").text

    def test_the_page_has_both_pictures_and_the_output_as_text(self, browser, command):
        wait_until(lambda: (pixels(browser) == (106, 106, 106, 255)).all())
        wait_until(lambda: (pixels(browser, 1) == (255, 0, 0, 255)).all())
        assert "<b id=bold>" in find(browser, "#output").text
        assert not browser.find_elements("id", "bold")
        assert "simulated" in find(browser, "header").text
        assert "remarks" not in find(browser, "#output").text
        assert all(each.size["height"] >= 44 for each in browser.find_elements("xpath", "//button"))

    def test_a_drag_paints_and_its_window_is_outlined_and_saved(self, browser, command):
        find(browser, "#outline").click()
        drag(browser, (5, 60), (64, 30))
        wait_until(lambda: painted(browser) == [[30, 64], [60, 5]])
        drag(browser, (120, 3))
        wait_until(lambda: painted(browser) == [[3, 120], [30, 64], [60, 5]])
        zoom = pixels(browser, layer=".windows").shape[1] // 128
        rows, columns = np.nonzero(pixels(browser, layer=".windows")[..., 3])
        assert (set(rows // zoom), set(columns // zoom)) == ({3}, {120, 121})

        for index, name in enumerate(("nhd-12864wd-ctp-spi0.0", "nhd-128128-spi0.1")):
            find(browser, ".save", index).click()
            wait_until((browser.downloads / f"simulated-{name}.png").exists)
        with PIL.Image.open(browser.downloads / "simulated-nhd-12864wd-ctp-spi0.0.png") as shot:
            assert shot.size == (128 * zoom, 64 * zoom)
            assert shot.getpixel((64 * zoom + 2, 30 * zoom + 2))[:3] == (255, 255, 255)

    def test_the_terminal_is_a_shell_and_the_page_follows_brightness_and_power(self, browser,
                                                                               command):
        command.type("uname -m; cd /sys/class/backlight/spi0.1; echo 64 >brightness\n")
        command.wait_for("aarch64")
        wait_until(lambda: 100 < pixels(browser, 1)[0, 0, 0] < 200)
        command.type("sleep 999\n")
        time.sleep(1)
        command.type("\7echo 4 >bl_power\n")
        wait_until(lambda: "asleep" in find(browser, ".figures", 1).text)
        assert not pixels(browser, 1)[..., :3].any()

    def test_an_error_is_in_sight_and_each_save_starts_it_again(self, browser, command, program):
        program.write_text("print('Network error: no route', *'abcd', sep='\\n')\n1 / 0")
        wait_until(lambda: "ZeroDivisionError" in find(browser, "#status").text)
        assert "Network" not in find(browser, "#status").text
        assert find(browser, "#status code").value_of_css_property("font-family") == "monospace"
        assert is_in_sight(browser, "#status") and "app.py" in find(browser, "#status").text
        wait_for_output(browser, "ended with status 1")
        starts = find(browser, "#output").text.count("[Starting")
        program.with_name("new.txt").write_text("some new data")
        wait_until(lambda: find(browser, "#output").text.count("[Starting") > starts)
        wait_until(lambda: "some new data" in command.run("cat /tmp/app/new.txt"))

    def test_output_has_colours_keeps_a_selection_and_can_be_answered(self, browser, command,
                                                                      program):
        program.write_text(r"""name = input("10%\r\033[38;2;1;2;3mWho\033[m is there? ")
print("Hello,", name)
input()""")
        wait_for_output(browser, "\nWho is there?")
        wait_until(lambda: not find(browser, "#status").text)
        word = browser.find_element("xpath", "//pre//span[text()='Who']")
        assert word.value_of_css_property("color") == "rgba(1, 2, 3, 1)"
        find(browser, "#line").send_keys("Zoë")
        browser.execute_script("document.activeElement.blur();"
                               "getSelection().selectAllChildren(arguments[0]);"
                               "document.forms[0].requestSubmit()", word)
        wait_for_output(browser, "Hello, Zoë")
        assert browser.execute_script("return String(getSelection())") == "Who"
        find(browser, "#stop").click()
        wait_for_output(browser, "is stopped")
        command.run("while pgrep -r R,S,D python3; do sleep 0.1; done")

    def test_each_run_has_a_fresh_terminal(self, browser, command, program):
        program.write_text("import time, tty; tty.setraw(0); print('now raw'); time.sleep(999)")
        wait_for_output(browser, "now raw")
        find(browser, "#line").send_keys("unread\n")
        find(browser, "#stop").click()
        find(browser, "#line").send_keys("too late\n")
        wait_for_output(browser, "went nowhere")
        program.write_text("import termios\nis_cooked = termios.tcgetattr(0)[3] & termios.ICANON\n"
                           "print('got', input('Next? '), bool(is_cooked))")
        wait_for_output(browser, "Next?")
        find(browser, "#line").send_keys("fresh\n")
        wait_for_output(browser, "got fresh True")

    def test_a_button_an_encoder_and_a_swipe_reach_a_program(self, browser, command, program):
        run("aarch64-linux-gnu-gcc", SOURCE / "tests/system/programs/appliance.c",
            "-o", program.with_name("appliance"))
        program.write_text("import os; os.execv('appliance', ['appliance', "
                           "'/dev/nhd-oled/touch', '/dev/input/by-path/platform-button@10-event'])")
        wait_until(lambda: pixels(browser)[0, 0, 0] == 229)
        key, left, right = browser.find_elements("css selector", "#controls button")
        assert key.text == "OK (GPIO 16)"
        webdriver.ActionChains(browser).click_and_hold(key).perform()
        wait_for_output(browser, "key28=1")
        assert "key28=0" not in find(browser, "#output").text
        webdriver.ActionChains(browser).release().perform()
        key.send_keys(" ")
        right.click()
        left.click()
        drag(browser, (100, 30), (60, 32))
        wait_for_output(browser, "key28=1 key28=0 key28=1 key28=0 20- 21- 20+ 21+ 21- 20- 21+ 20+ "
                        "gesture=10".replace(" ", "\n"))

    def test_a_screenshot_has_a_whole_frame_while_the_glass_flashes(self, browser, command):
        path = browser.downloads / "simulated-nhd-12864wd-ctp-spi0.0.png"
        browser.execute_script("outline.checked = false")
        for _ in range(4):
            path.unlink(missing_ok=True)
            find(browser, ".save").click()
            wait_until(lambda: path.exists() and path.stat().st_size)
            with PIL.Image.open(path) as shot:
                assert len(shot.getcolors()) == 1
        find(browser, "#stop").click()

    def test_the_keys_that_stop_and_quit_go_to_the_boards_shell_which_has_sudo(self, command):
        command.type("sudo -E sh -c 'echo be$((1))gun; exec sleep 999'\n")
        command.wait_for("be1gun")
        command.type("\x1a")
        command.wait_for("Stopped")
        command.type("fg\n")
        command.wait_for(r"(?s)Stopped.*fg.*sleep 999")
        wait_until(lambda: command.type("\x1c") or command.has_said("Quit"))

    def test_the_shell_can_be_cleared_and_follows_its_window(self, command):
        assert "\033[2J" in command.run("clear")
        command.resize(123, 45)
        wait_until(lambda: "45 123" in command.run("stty size"))

    def test_the_board_outlives_its_drivers(self, browser, command):
        command.run("echo spi0.0 >/sys/bus/spi/drivers/ssd1322/unbind; "
                    "echo 1-0038 >/sys/bus/i2c/drivers/ft5426/unbind")
        wait_until(lambda: "no driver" in find(browser, ".figures").text)
        drag(browser, (5, 5), (9, 9))
        command.run("echo spi0.0 >/sys/bus/spi/drivers/ssd1322/bind; udevadm settle; "
                    "tr '\\0' U </dev/zero | head -c 32768 >/dev/nhd-oled/spi0.0-fb")
        wait_until(lambda: (pixels(browser)[..., 0] == 146).all())
        wait_until(lambda: "a second" in find(browser, ".figures").text)

    @pytest.mark.parametrize("path", ["/", "/live"])
    @pytest.mark.parametrize("headers", [{"Host": "other.example"},
                                         {"Origin": "http://other.example"}, {"Origin": "null"}])
    def test_other_origins_and_names_are_refused(self, command, path, headers):
        connection = http.client.HTTPConnection(command.address.split("/")[2])
        connection.request("GET", path, headers=headers)
        assert connection.getresponse().status == 403

    def test_it_listens_on_one_loopback_address(self, command):
        listening = Path("/proc/net/tcp").read_text()
        port = int(command.address.split(":")[2][:-1])
        assert re.findall(rf"(\w+):{port:04X} 0+:0000 0A", listening) == ["0100007F"]


def test_a_c_program_is_compiled_and_paints_on_a_turned_module(browser, tmp_path):
    source = (SOURCE / "tests/guest/painter.c").read_text()
    (tmp_path / "paint.c").write_text(source + "nonsense")
    with Try(f"PROGRAM={tmp_path}/paint.c", "OVERLAY=nhd-12864wd-ctp,rotate=90") as command:
        browser.get(command.address)
        wait_until(lambda: "error:" in find(browser, "#status").text)
        (tmp_path / "paint.c").write_text(source)
        wait_until(lambda: drag(browser, (9, 9)) or painted(browser))
        drag(browser, (20, 40), (20, 100))
        wait_until(lambda: painted(browser) == [[9, 9], [40, 20], [100, 20]])
        assert pixels(browser).shape == (128, 64, 4)
        for _ in range(3):
            before = pixels(browser)
            find(browser, ".turn").click()
            assert np.array_equal(pixels(browser), np.rot90(before, -1))
            drag(browser, (50, 3))
            wait_until(lambda: [3, 50] in painted(browser))


@pytest.fixture(scope="module")
def board():
    with Board(side_by_side([QUIET, REFRESHED])) as board:
        yield board


def test_a_window_is_outlined_though_the_page_is_updated_between_its_transfers(board):
    module = board[QUIET]
    fb, view = Framebuffer(board, module), View(board, Glass(board, module))
    fb.show(fb.picture)
    view.update()
    for code, data in (0x15, [10, 11]), (0x75, [20, 22]), (0x5c, [255] * 12):
        module.chip.command(code)
        view.update()
        module.chip.data(bytes(data))
        view.update()
    (top, left, _), *_ = np.argwhere(module.chip.picture())
    assert view.state["windows"] == [(left, top, 2, 3)]

    for code, data in (0x15, [30, 30]), (0x5c, [255] * 6):
        module.chip.command(code)
        module.chip.data(bytes(data))
    view.update()
    assert view.state["windows"] == [(left, top, 2, 3), (left + 20, top, 1, 3)]


def test_the_refresh_does_not_replace_a_frames_outline(board):
    module = board[REFRESHED]
    fb, view = Framebuffer(board, module), View(board, Glass(board, module))
    for part in (fb.picture, np.full((3, 2, 3), 255, np.uint8)):
        fb.show(part)
        view.update()
    for _ in range(12):
        board.guest.sleep(0.1)
        assert module.display.transfers
        view.update()
        assert view.state["windows"] == [(0, 0, 2, 3)]


def test_the_sample_moves_on_any_panel_and_gives_way(browser):
    with Try("OVERLAY=nhd-160128b") as command:
        browser.get(command.address)
        wait_until(lambda: len(np.unique(pixels(browser).reshape(-1, 4), axis=0)) > 20)
        first = pixels(browser)
        wait_until(lambda: (pixels(browser) != first).any())
        wait_until(lambda: re.match(r"[1-9]\d* frames? a second · bus [1-9]\d*% busy",
                                    find(browser, ".figures").text))

        command.type("nhd-oled-check\n")
        command.wait_for("Press Enter if all is well")
        wait_until(lambda: find(browser, ".figures").text.startswith("0 frames"))
        assert (pixels(browser)[0, :, :3] > 250).all(), "the test card has a white border"
        command.type("\7")
        wait_until(lambda: not pixels(browser)[0, 0, :3].any())

        command.run("exec 3</dev/fb0; nhd-oled-show --text Hello")
        wait_for_output(browser, "ended with status 0")
        assert "has given way" in find(browser, "#output").text
        wait_until(lambda: (pixels(browser)[..., 0] == pixels(browser)[..., 2]).all())
        assert pixels(browser)[..., 0].any()

        # A viewer is still there, and this program holds the panel while it draws.
        find(browser, "#start").click()
        wait_until(lambda: (pixels(browser)[..., 0] != pixels(browser)[..., 2]).any())
        command.run("(sleep 1; tr '\\0' T </dev/zero | head -c 81920; sleep 1) >/dev/fb0")
        wait_until(lambda: find(browser, "#output").text.count("has given way") == 2)
        wait_until(lambda: (pixels(browser)[..., :3] == 154).all())


@pytest.mark.parametrize("variable, line", [
    ("OVERLAY=nhd-2566", "there is no overlay nhd-2566. Did you mean nhd-25664?"),
    ("OVERLAY=waveshare", "nhd-160128b, nhd-160128b-i2c"),
    ("OVERLAY=nhd-25664,dc=5", "Did you mean dc_pin=5?"),
    ("OVERLAY=nhd-25664 nhd-128128", "two modules are at spi0.0"),
    ("OVERLAY=nhd-25664,contrast=2", "must be from 4 to 255"),
    ("PROGRAM=none.py", "PROGRAM=none.py is no file"), ("PROGRAM=README.md", "is neither")])
def test_a_mistake_gets_one_clear_line(variable, line):
    with pytest.raises(RigError) as failure:
        run("make", "-s", "-C", SOURCE, "try", variable)
    said, = (each for each in str(failure.value).splitlines()[1:]
             if not each.startswith(("==>", "   ", "make: ")))
    assert said.startswith("error: ") and line in said
