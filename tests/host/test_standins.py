# SPDX-License-Identifier: GPL-2.0-only
"""Programs with a driver of their own under "python3 -m nhd_oled", on panels made of files"""

import re

import pytest

from clients import pictures
from desk import programs
from desk.desk import DRIVERS, Desk
from desk.programs import BUSES, DRAW, PINS, SEND, names, program
from rig.host import SOURCE

# A real library that only says what reaches it
SPY = """
class Spy:
    def __init__(self, name): vars(self)["name"] = name
    def __call__(self, *values, **named):
        print(self.name, *values, *(f"{key}={value}" for key, value in named.items()))
        return 1 if self.name.endswith(("input", "open", "read")) else self
    def __getattr__(self, name): return Spy(name)
    def __setattr__(self, name, value): print(name, "=", vars(self).setdefault(name, value))
globals().update({name: Spy(name) for name in NAMES.split()})
"""
REAL = {
    "spidev": 'NAMES = "SpiDev"', "Adafruit_PureIO.spi": 'NAMES = "SPI"',
    "smbus2": 'NAMES = "SMBus"',
    "RPi.GPIO": 'NAMES = "setmode setup output input cleanup add_event_detect '
                'remove_event_detect event_detected wait_for_edge add_event_callback"\n'
                "setwarnings = id; BCM, BOARD, OUT, IN, HIGH, PUD_UP = 11, 10, 0, 1, 1, 22",
    "gpiod": 'NAMES = "Chip"; LINE_REQ_DIR_OUT = 3',
    "lgpio": 'NAMES = "gpiochip_open gpio_claim_output gpio_claim_input gpio_write gpio_read '
             'gpio_free group_claim_input group_write spi_open spi_write i2c_open '
             'i2c_write_byte"; error = OSError'}


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


def install(desk, *libraries):
    for name in libraries:
        desk.install(name, REAL[name] + SPY)
        if "." in name:
            desk.install(f"{name.partition('.')[0]}.__init__", "")


def assert_drawn(panel):
    pictures.assert_equal(panel.picture(), programs.picture(panel.chip_type(panel.bonding)))
    assert panel.requests("set_dark")[-1] == ("set_dark", False)


def lines_in(said):
    return re.findall(r"^dtoverlay=(.*)", said, re.M)


@pytest.mark.parametrize("driver, bus, pins", [
    *((driver, "spidev", "RPi.GPIO") for driver in DRIVERS),
    *(("ssd1351", bus, "RPi.GPIO") for bus in list(BUSES)[1:]),
    *(("ssd1322", "spidev", pins) for pins in list(PINS)[1:])])
def test_a_program_gets_its_picture_without_its_libraries(desk, driver, bus, pins):
    panel = desk.panel(driver)
    assert desk.run(program(driver, bus, pins)).stderr == ""
    assert_drawn(panel)
    assert panel.requests("set_dark")[0] == ("set_dark", True)
    assert panel.requests("set_currents", "keep_look", "reset_level")[-1] == ("keep_look",)


@pytest.mark.parametrize("driver", ["ssd1333", "ssd1362"])
@pytest.mark.parametrize("opening", [
    "import smbus2; bus = smbus2.SMBus(1)\n"
    "def write(first, values): bus.i2c_rdwr(smbus2.i2c_msg.write(0x3c, [first, *values]))",
    "from smbus import SMBus; bus = SMBus(1); bus.read_byte(0x3c)\n"
    "def write(first, values):\n"
    "    for value in values: bus.write_byte_data(0x3c, first | 0x80, value)",
    "from Adafruit_PureIO import smbus; bus = smbus.SMBus(1)\n"
    "def write(first, values): bus.write_i2c_block_data(0x3c, cmd=first, vals=values)",
    "import lgpio; bus = lgpio.i2c_open(1, 0x3c); assert lgpio.i2c_read_device(bus, 1)[0] == 1\n"
    "def write(first, values):\n"
    "    if len(values) == 1: lgpio.i2c_write_byte_data(bus, first, byte_val=values[0])\n"
    "    else: lgpio.i2c_write_device(bus, [first, *values])"],
    ids=["smbus2", "smbus", "PureIO", "lgpio"])
def test_a_program_on_i2c_gets_its_picture(desk, driver, opening):
    panel = desk.panel(driver, "1-003c")
    assert desk.run(
        names(driver) + opening + "\ndef pixels(values): write(0x40, values)\n"
        "def send(code, *values): write(0, [code]); write(0x40 * (not ARE_COMMANDS), values)"
        + DRAW).stderr == ""
    assert_drawn(panel)


@pytest.mark.parametrize("before", ["", "import smbus; "], ids=["later", "earlier"])
def test_a_library_is_known_by_the_name_under_which_it_is_imported(desk, before):
    """Debian's python3-smbus calls itself SMBus."""
    panel = desk.panel("ssd1362", "1-003c")
    desk.install("smbus", "__name__ = 'SMBus'\nclass SMBus:\n    __init__ = lambda *_: None")
    done = desk.python("-c", f"{before}from nhd_oled import hooks; hooks.install()\n"
                       "import smbus; smbus.SMBus(1).write_byte_data(0x3c, 0, 0xae)")
    assert done.stderr == "" and panel.requests("set_dark") == [("set_dark", True)]


@pytest.mark.parametrize("bus, pins, more, wanted", [
    ("spidev", "RPi.GPIO",
     "GPIO.setup(17, GPIO.IN, pull_up_down=GPIO.PUD_UP); assert GPIO.input(17)\n"
     "GPIO.add_event_detect(17, 33); GPIO.output([5, 24], 1); GPIO.cleanup([24, 17])\n"
     "adc = spidev.SpiDev(); adc.open(0, 1); adc.mode = 1; adc.xfer2([1], 50); adc.close()",
     "setmode 11, setup 17 1 pull_up_down=22, input 17, add_event_detect 17 33, output 5 1, "
     "cleanup 17, SpiDev, open 0 1, mode = 1, xfer2 [1] 50, close"),
    ("PureIO", "RPi.GPIO, by the header",
     "GPIO.setup(29, GPIO.OUT); GPIO.cleanup(); spi.SPI((1, 0), 50).transfer([2])",
     "setmode 10, setup 29 0, cleanup, SPI (1, 0), max_speed_hz = 50, transfer [2]"),
    ("lgpio", "lgpio",
     "lgpio.gpio_claim_input(chip, 17); assert lgpio.gpio_read(chip, 17)\n"
     "lgpio.spi_write(lgpio.spi_open(0, 1, 50), [3])",
     "gpiochip_open 0, gpio_claim_input 1 17 0, gpio_read 1 17, spi_open 0 1 50 0, spi_write 1 [3]"
     ),
    ("spidev", "lgpio, as a group",
     "lgpio.group_free(chip, RESET); lgpio.group_claim_output(chip, [5, DC], [1, 1])\n"
     "lgpio.group_write(chip, 5, 2); lgpio.group_free(chip, 5)\n"
     "lgpio.group_claim_input(chip, [5, 6]); lgpio.group_write(chip, 5, 1, 3)",
     "gpiochip_open 0, gpio_claim_output 1 5 1 0, gpio_write 1 5 0, gpio_free 1 5, "
     "group_claim_input 1 [5, 6] 0, group_write 1 5 1 3"),
    ("spidev", "lgpio", "lgpio.i2c_write_byte(lgpio.i2c_open(1, 0x48), 7)",
     "gpiochip_open 0, i2c_open 1 72 0, i2c_write_byte 1 7"),
    *(("spidev", "RPi.GPIO", f"GPIO.{call}(16)", f"setmode 11, {call} 16")
      for call in ("remove_event_detect", "event_detected", "wait_for_edge")),
    ("spidev", "RPi.GPIO", "GPIO.add_event_detect(gpio=16, edge=33)",
     "setmode 11, add_event_detect 16 edge=33"),
    ("spidev", "RPi.GPIO", "GPIO.setup(chanlist=[5], direction=0, pull_up_down=None)\n"
     "GPIO.remove_event_detect(24); GPIO.cleanup(chanlist=[5, 24]); GPIO.cleanup(channel=6)",
     "setmode 11, setup 5 0, cleanup 5, cleanup 6"),
    ("spidev", "gpiod 1", "gpiod.Chip('gpiochip0').get_line(17).get_value(); gpiod.Chip('1')",
     "Chip gpiochip0, get_line 17, get_value, Chip 1"),
    ("spidev", "RPi.GPIO", "import smbus2; smbus2.SMBus(1).write_byte_data(0x3c, 1, 2)",
     "SMBus 1, write_byte_data 60 1 2")])
def test_the_real_libraries_get_all_else_and_nothing_of_the_panels(desk, bus, pins, more, wanted):
    panel = desk.panel("ssd1322")
    install(desk, *REAL)
    done = desk.run(program("ssd1322", bus, pins) + more)
    assert (", ".join(done.stdout.splitlines()), done.stderr) == (wanted, "")
    assert_drawn(panel)


def test_a_request_of_gpiod_2_is_parted_between_the_panel_and_the_real_library(desk):
    panel = desk.panel("ssd1322")
    desk.install("gpiod.__init__", 'NAMES = "Chip"\nfrom . import line\nclass LineSettings:\n'
                 "    active_low, output_value, __repr__ = False, line.Value(0), lambda _: 'set'\n"
                 "    def __init__(self, direction): self.direction = direction" + SPY)
    desk.install("gpiod.line", "from enum import Enum\nDirection = Enum('Direction', 'OUTPUT')\n"
                 "Value = Enum('Value', 'INACTIVE ACTIVE', start=0)")
    done = desk.run(program("ssd1322", pins="gpiod 2").replace("(DC, RESET)", "(DC, 5, RESET)")
                    + "pin(5, 1); request.wait_edge_events(); request.release()")
    assert done.stdout.splitlines() == [
        "Chip /dev/gpiochip0", "request_lines {5: set} consumer=oled", "close",
        "set_value 5 Value.ACTIVE", "wait_edge_events", "release"]
    assert_drawn(panel)


def test_a_line_of_gpiod_2_can_get_its_direction_later(desk):
    panel = desk.panel("ssd1322")
    assert desk.run(names("ssd1322") + BUSES["spidev"] + PINS["gpiod 2"].replace(
        "config={", "config={(DC, RESET): None})\nrequest.reconfigure_lines(config={").replace(
        "OUTPUT)", "OUTPUT, active_low=True)").replace("Value(level)", "Value(1 - level)")
        + SEND + DRAW).stderr == ""
    assert_drawn(panel)


@pytest.mark.parametrize("finder", ["gpiod", "gpiod.Chip('gpiochip0')"])
def test_a_line_of_gpiod_1_can_be_found_by_its_name(desk, finder):
    panel = desk.panel("ssd1322")
    desk.install("gpiod", 'NAMES = "Chip find_line"; LINE_REQ_DIR_OUT = 3' + SPY)
    done = desk.run(program("ssd1322", pins="gpiod 1").replace(
        'gpiod.Chip("gpiochip0").get_line(each)', finder + '.find_line(f"GPIO{each}")')
        + finder + ".find_line('GPIO17')")
    assert re.findall("find_line.*", done.stdout) == ["find_line GPIO17"]
    assert_drawn(panel)


def test_channels_may_come_in_any_collection(desk):
    desk.panel("ssd1322")
    install(desk, "RPi.GPIO")
    assert desk.run("from RPi import GPIO\nGPIO.setmode(GPIO.BCM); GPIO.setup(range(23, 26), 0)\n"
                    "GPIO.output({23, 24}, 1); GPIO.cleanup({'dc': 24, 'led': 23}.values())"
                    ).stdout.splitlines() == ["setmode 11", "setup 23 0", "output 23 1",
                                              "cleanup 23"]


def test_the_real_gpiozero_has_the_other_pins_from_its_own_factory(desk):
    panel = desk.panel("ssd1322")
    done = desk.run(program("ssd1322", pins="gpiozero") + "assert Device.pin_factory is None\n"
                    "button = Button(17); button.pin.drive_low()\n"
                    "print(button.is_pressed, len(Device.pin_factory.pins))",
                    missing=["RPi", "lgpio"], variables={"GPIOZERO_PIN_FACTORY": "mock"})
    assert (done.stdout, done.stderr) == ("True 1\n", "")
    assert_drawn(panel)


def test_a_chip_select_that_the_program_drives_leads_to_its_panel(desk):
    first, second = desk.panel("ssd1351", "spi0.1"), desk.panel("ssd1322", "spi0.2", dc=5, reset=6,
                                                                select=22)
    install(desk, "spidev")
    text = ""
    for driver, select, wiring in ("ssd1351", 7, {}), ("ssd1322", 22, {"dc": 5, "reset": 6}):
        text += (names(driver, **wiring) + PINS["RPi.GPIO"] + "import spidev\n"
                 f"spi = spidev.SpiDev(0, 0); GPIO.setup({select}, GPIO.OUT, initial=1)\n"
                 f"def write(values): pin({select}, 0); spi.writebytes(values); pin({select}, 1)"
                 + SEND + DRAW + "spi.writebytes([9])\n")
    done = desk.run(text)
    assert (done.stdout, done.stderr) == ("SpiDev\nopen 0 0\nwritebytes [9]\n" * 2, "")
    assert_drawn(first)
    assert_drawn(second)


def test_a_transfer_returns_what_spidev_would(desk):
    desk.panel("ssd1351")
    done = desk.run(program("ssd1351") + "print(spi.xfer((1,)), spi.xfer2(b'12'), spi.xfer3([1]))")
    assert done.stdout == "(0,) [0, 0] (0,)\n"


def test_an_iterator_reaches_another_chip_whole(desk):
    desk.panel("ssd1351")
    install(desk, "spidev")
    done = desk.run(names("ssd1351") + PINS["RPi.GPIO"] + "import spidev\n"
                    "pin(DC, 0); spidev.SpiDev(0, 1).writebytes(iter([1, 2]))")
    assert done.stdout.endswith("writebytes [1, 2]\n")


def test_under_blinka_a_second_chip_shares_the_panels_device(desk):
    panel = desk.panel("ssd1351")
    install(desk, "Adafruit_PureIO.spi")
    done = desk.run(program("ssd1351", "PureIO").replace(
        "write = bus.writebytes", "def write(values): pin(8, 0); bus.writebytes(values); pin(8, 1)"
    ).replace("for words", "pin(8, 1); bus.transfer([1])\nfor words") + "bus.writebytes([0xae])")
    assert (done.stdout.splitlines(), done.stderr) == (
        ["SPI (0, 1)", "max_speed_hz = 4000000", "transfer [1]", "writebytes [174]"], "")
    assert_drawn(panel)


@pytest.mark.parametrize("text, words, wanted", [
    (program("ssd1351", pins="gpiozero", dc=25, reset=27),
     "D/C on GPIO 25, where the overlay has 24",
     "nhd-128128,65k,speed=4000000,dc_pin=25,reset_pin=27"),
    (program("ssd1351", "PureIO", dc=25, reset=24), "reset on GPIO 24, where the overlay has 25",
     "nhd-128128,65k,speed=4000000,dc_pin=25,reset_pin=24"),
    (program("ssd1351").replace("write = spi.writebytes2", "def write(values): pin(5, 0); "
                                "spi.writebytes2(values); pin(5, 1)"),
     "chip select on GPIO 5, where the overlay has 8", "nhd-128128,65k,cs_pin=5,speed=4000000"),
    (program("ssd1351", select=1), "spi0.1, where the overlay has spi0.0",
     "nhd-128128,65k,spi0-1,speed=4000000"),
    (program("ssd1322"), "an SSD1322, where the overlay has an SSD1351", "nhd-25664,speed=4000000"),
    (program("ssd1353"), "an SSD1353", "nhd-ssd1353,width=160,height=128,65k,speed=4000000"),
    (program("ssd1362"), "an SSD1362", "nhd-ssd1362,width=256,height=64,speed=4000000"),
    (program("ssd1351").replace("send(0xaf)", "").replace("in SET_UP", "in [(0x11,), (0x36, 0), "
     "(0x3a, 5), (0x21,), (0x29,), (0x2a, 0, 0, 0, 99), (0x2b, 0, 0, 0, 99), (0x2c,)]"),
     "for no chip that nhd-oled has", None),
    (program("ssd1362").replace("in SET_UP", "in [(0xa8, 0x7f), (0xd5, 0x62), (0x81, 0x80), "
     "(0xbc, 8), (0xb6, 15), (0x15, 0, 0x3f), (0x75, 0, 0x7f)]"),
     "for no chip that nhd-oled has", None),
    (program("ssd1351", "spidev, a byte at a time").replace("= GPIO.output", "= lambda *_: None")
     .replace("range(COUNT)", "range(200)"), "moves no D/C pin", None)],
    ids=["Waveshare", "Adafruit", "cs_pin", "device", "ssd1322", "ssd1353", "ssd1362", "LCD",
         "SSD1327", "D/C"])
def test_a_program_that_differs_from_the_overlay_is_told_the_line(desk, text, words, wanted):
    desk.panel("ssd1351")
    install(desk, "spidev")
    said = desk.run(text).stderr
    assert words in said and lines_in(said) == [wanted] * bool(wanted)


@pytest.mark.parametrize("library, hz, reset", [("Waveshare", 10, 27), ("Adafruit", 24, 24)])
def test_the_manual_has_the_line_that_a_makers_wiring_is_told(desk, library, hz, reset):
    desk.panel("ssd1351")
    text = program("ssd1351", dc=25, reset=reset).replace("4000000", f"{hz}000000")
    manual = (SOURCE / "Documentation/moving.md").read_text()
    assert lines_in(desk.run(text).stderr) == re.findall(rf"\| {library}.*`dtoverlay=(.*)`", manual)


def test_in_a_container_the_pins_are_worked_out_from_the_first_writes(desk):
    panel = desk.panel("ssd1351")
    (panel.folder / "of_node").unlink()
    assert desk.run(program("ssd1351", dc=25, reset=24)).stderr == ""
    assert_drawn(panel)


def test_a_stray_command_is_no_reason_to_doubt_the_chip(desk):
    panel = desk.panel("ssd1351")
    assert desk.run(program("ssd1351").replace(
        "for words", "send(0xab); send(0x01)\nfor words")).stderr == ""
    assert_drawn(panel)


def test_parameters_that_are_sent_as_commands_are_no_reason_to_doubt_the_chip(desk):
    panel = desk.panel("ssd1351")
    assert desk.run(program("ssd1351").replace(
        "for words", "for code in 0xb3, 0xf1, 0xb1, 0x32, 0xbe, 0x05: send(code)\nfor words")
    ).stderr == ""
    assert_drawn(panel)


@pytest.mark.parametrize("tree", ["reset", "noreset", "hidden"])
def test_another_output_is_not_followed_as_a_reset(desk, tree):
    panel = desk.panel("ssd1351")
    if tree != "reset":
        (panel.folder / ("of_node/reset-gpios" if tree == "noreset" else "of_node")).unlink()
    install(desk, "RPi.GPIO")
    desk.run(program("ssd1351", reset=17) + "pin(17, 0)")
    assert panel.requests("set_dark")[-1] == ("set_dark", False)


@pytest.mark.parametrize("driver", ["ssd1322", "ssd1351", "ssd1362"])
def test_a_program_may_open_the_device_for_each_write(desk, driver):
    panel = desk.panel(driver)
    assert desk.run(program(driver).replace(
        "write = spi.writebytes2",
        "def write(values):\n    for at in range(0, len(values), 16):\n"
        "        with spidev.SpiDev(0, 0) as spi: spi.xfer3(values[at:at + 16])")).stderr == ""
    assert_drawn(panel)
    assert len(panel.requests("frame")) < 20


def test_closing_another_chips_device_leaves_the_panel_alone(desk):
    panel = desk.panel("ssd1351")
    install(desk, "spidev")
    desk.run(program("ssd1351") + "with spidev.SpiDev(0, 1) as adc: adc.xfer2([1])\n"
             "import os; os._exit(0)")
    assert not panel.requests("keep_look")


def test_a_missing_device_is_reported_with_the_line_for_it(desk):
    desk.panel("ssd1351")
    said = desk.run(program("ssd1351", select=1), status=1).stderr
    assert "spi0-1" in lines_in(said)[0] and "apt install python3-spidev" in said


def test_a_reset_at_the_end_leaves_the_panel_dark(desk):
    panel = desk.panel("ssd1351")
    desk.run(program("ssd1351") + "spi.close(); pin(RESET, 0)")
    assert panel.requests("set_dark")[-1] == ("set_dark", True)
    assert panel.requests("keep_look", "set_dark")[-1] == ("keep_look",)


def test_without_a_library_a_button_does_nothing_and_the_user_is_told(desk):
    desk.panel("ssd1351")
    done = desk.run("import importlib.util\nassert importlib.util.find_spec('RPi')\n"
                    "try: import RPi.GPIO as GPIO\nexcept ImportError: raise SystemExit(9)\n"
                    "assert importlib.util.find_spec('RPi.GPIO')\n"
                    "GPIO.setmode(GPIO.BCM); GPIO.setup(17, GPIO.IN, GPIO.PUD_UP)\n"
                    "GPIO.add_event_detect(17, GPIO.BOTH, print); print(GPIO.input(17))")
    assert done.stdout == "1\n"
    said, = done.stderr.splitlines()
    assert said.startswith("nhd-oled: GPIO 17") and said.endswith("install python3-rpi-lgpio")


def test_a_pin_library_that_cannot_start_is_not_needed_for_the_panel(desk):
    """rpi-lgpio makes a file in the current folder as it is imported."""
    panel = desk.panel("ssd1351")
    desk.install("RPi.__init__", "")
    desk.install("RPi.GPIO", "open('.lgd-nfy-3')")
    said, = desk.run(program("ssd1351") + "GPIO.setup(17, GPIO.IN)").stderr.splitlines()
    assert said.startswith("nhd-oled: GPIO 17") and said.endswith("'.lgd-nfy-3'")
    assert_drawn(panel)


def test_only_a_python_that_draws_needs_pillow(desk):
    desk.panel("ssd1351")
    install(desk, "spidev", "RPi.GPIO")
    start = ("import sys\nfor name in list(sys.modules):\n"
             "    if name.startswith(('PIL', 'nhd_oled.screen', 'nhd_oled.encode')):\n"
             "        del sys.modules[name]\nsys.modules['PIL'] = None\n")
    assert desk.run(start + "import spidev, smbus2, RPi.GPIO as GPIO\nGPIO.output(17, 1)\n"
                    "spidev.SpiDev(0, 1)").stdout == "output 17 1\nSpiDev\nopen 0 1\n"
    said, = desk.run(start + program("ssd1351"), status=1).stderr.splitlines()
    assert said.startswith("nhd-oled: ") and "has no Pillow" in said


def test_only_gpiozero_finds_a_library_missing_and_so_goes_on_to_one_that_works(desk):
    desk.panel("ssd1351")
    install(desk, "RPi.GPIO")
    desk.install("gpiozero.__init__", "class GPIODevice: pass\n"
                 "class OutputDevice: _write = None\nfrom . import pins")
    desk.install("gpiozero.pins", "try: import lgpio\nexcept ImportError: print('missing')")
    assert desk.run("import gpiozero\ntry: import lgpio\nexcept ImportError: print('again')"
                    ).stdout == "missing\n"


@pytest.mark.parametrize("manner", [
    "import atexit; atexit.register(fill)",
    "import threading as t; t.Thread(target=lambda: (t.main_thread().join(), fill())).start()"],
    ids=["handler", "thread"])
def test_after_the_main_thread_a_byte_at_a_time_is_still_no_frame_for_each(desk, manner):
    panel = desk.panel("ssd1322")
    desk.run(program("ssd1322") + "def fill():\n    send(0x5c)\n"
             "    for _ in range(COUNT): pixels([0x55])\n" + manner)
    assert (panel.picture() == 0x55).all() and len(panel.requests("frame")) < 99


def test_an_exit_handler_that_came_before_the_imports_keeps_its_light(desk):
    panel = desk.panel("ssd1322")
    desk.run("import atexit; atexit.register(lambda: send(0xc1, 9))\n" + program("ssd1322"))
    assert panel.requests("set_currents", "keep_look")[-2:] == [
        ("set_currents", [9], 15, 31), ("keep_look",)]


def test_a_daemon_thread_that_never_ends_a_frame_lets_the_program_end(desk):
    desk.panel("ssd1351")
    assert desk.run(program("ssd1351") + "import threading, time\nsend(0x5c); pixels([1])\n"
                    "def drip():\n    while True: pixels([0, 0]); time.sleep(0.001)\n"
                    "threading.Thread(target=drip, daemon=True).start()").stderr == ""


@pytest.mark.parametrize("manner", [
    "dot()", "import atexit; atexit.register(dot)",
    "import multiprocessing as m; child = m.get_context('fork').Process(target=dot); child.start()",
    "import os, threading; dot()\n"
    "for each in threading.enumerate()[1:]: each.join()\nos.kill(os.getpid(), 9)",
    "from os import _exit; dot(); _exit(0)", "import os; dot(); os.execlp('true', 'true')",
    "import os; dot(); os.execve('/bin/true', ['true'], {})"],
    ids=["exit", "handler", "child", "pause", "_exit", "execlp", "execve"])
def test_one_last_pixel_is_shown(desk, manner):
    panel = desk.panel("ssd1351")
    desk.run(program("ssd1351")
             + "def dot(): send(0x15, 3, 3); send(0x75, 4, 4); send(0x5c, 0xf8, 0)\n" + manner,
             status=-9 if "kill" in manner else 0)
    assert panel.picture()[4, 3].tolist() == [248, 0, 0]


RPI = "from RPi import GPIO; GPIO.setmode(GPIO.BCM); "
LGPIO = "import lgpio; chip = lgpio.gpiochip_open(0); "
LEND = "sudo nhd-oled-lend COMMAND"


@pytest.mark.parametrize("name, text, ending", [
    ("1-003c", "from gpiozero import Button; Button(25)", "dtparam=noreset"),
    ("1-003c", RPI + "GPIO.setup(25, GPIO.IN); GPIO.input(25); GPIO.input(25)", "dtparam=noreset"),
    ("1-003c", LGPIO + "lgpio.gpio_claim_alert(chip, 25, 3)", "dtparam=noreset"),
    ("1-003c", "import gpiod; gpiod.find_line('GPIO25').get_value()", "dtparam=noreset"),
    ("1-003c", RPI + "GPIO.setup(3, GPIO.OUT)", LEND),
    ("spi0.0", RPI + "GPIO.setup(3, GPIO.IN)", "bus of spi0.0, so the program cannot use it."),
    ("spi0.0", "from gpiozero import Button; Button(4)", "dtparam=poll"),
    ("spi0.0", RPI + "GPIO.setup(17, GPIO.OUT); GPIO.output(17, 0)", "dtparam=touch_noreset"),
    ("spi0.0", RPI + "GPIO.add_event_detect(24, 33)", "line, and reboot."),
    ("spi0.0", RPI + "GPIO.setup(11, GPIO.OUT); GPIO.output(11, 1); GPIO.cleanup()", LEND),
    ("spi0.0", LGPIO + "lgpio.gpio_claim_output(chip, 10)", LEND),
    ("spi0.0", "from gpiozero import LED; LED('BOARD23').on()", LEND)])
def test_a_pin_that_the_kernel_holds_is_kept_from_the_real_library_and_the_user_is_told(
        desk, name, text, ending):
    desk.panel("ssd1362", name).add_sensor()
    install(desk, "RPi.GPIO", "lgpio")
    done = desk.run(text, missing=["gpiod"])
    assert done.stdout in ("", "gpiochip_open 0\n")
    assert done.stderr.count("nhd-oled: GPIO") == 1 and done.stderr.endswith(f"{ending}\n")


def test_asking_about_a_held_pin_gets_no_warning(desk):
    """rpi-lgpio's cleanup() asks about every pin."""
    desk.panel("ssd1351").add_sensor()
    assert desk.run(LGPIO + "[lgpio.gpio_get_mode(chip, pin) for pin in (4, 11, 17)]").stderr == ""


def test_reopening_another_chips_device_does_not_search_for_panels_each_time(desk):
    desk.panel("ssd1351")
    install(desk, "spidev")
    done = desk.run("import spidev\nfrom nhd_oled import panels\nfrom unittest.mock import Mock\n"
                    "panels.present = Mock(wraps=panels.present)\n"
                    "for _ in range(50): spidev.SpiDev(0, 1).close()\n"
                    "print(panels.present.call_count)")
    assert int(done.stdout.split()[-1]) < 10


def test_a_panels_pin_may_be_an_input_before_and_after_its_use(desk):
    desk.panel("ssd1351")
    assert desk.run(RPI + "GPIO.setup([24, 25, 8], GPIO.IN)\n" + program("ssd1351")
                    + "assert GPIO.input(25); GPIO.setup(25, GPIO.IN)").stderr == ""


@pytest.mark.parametrize("driver", ["ssd1333", "ssd1362", "ssd1363"])
def test_another_chips_set_up_on_i2c_gets_a_message(desk, driver):
    desk.panel(driver, "1-003c")
    said = desk.run("import smbus\nfor code in bytes.fromhex('ae d5 80 a8 3f d3 00 40 8d 14 20 00 '"
                    "'a1 c8 da 12 81 cf d9 f1 db 40 a4 a6 af'):\n"
                    "    smbus.SMBus(1).write_byte_data(0x3c, 0, code)").stderr
    assert "for no chip that nhd-oled has" in said and said.endswith(f"{LEND}\n")


@pytest.mark.parametrize("more, is_display", [
    ("write = other.writebytes; send(0x2a, 1, 2)", True),
    ("for _ in range(3): send(0xa6); other.xfer([1]); send(0xc7, 3); other.xfer([1])", False)])
def test_a_second_display_on_the_panels_dc_gets_a_message(desk, more, is_display):
    desk.panel("ssd1351")
    install(desk, "spidev")
    said = desk.run(program("ssd1351") + "other = spidev.SpiDev(0, 1)\n" + more).stderr
    assert "GPIO 24 as D/C for another display on spi0.1" in said if is_display else not said


def test_a_program_finds_the_panels_node_and_is_told_if_it_opens_that_by_itself(desk):
    desk.panel("ssd1351")
    done = desk.run("import os, pathlib, shutil\nnode = '/dev/spidev0.0'\n"
                    "print(os.path.exists(node), pathlib.Path(node).is_char_device(),\n"
                    "      os.access(node, os.W_OK), os.path.exists('/dev/spidev9.1'),\n"
                    "      shutil.rmtree.avoids_symlink_attacks)\n"
                    "try: os.open(node, os.O_RDWR)\nexcept OSError: raise ValueError", status=1)
    assert done.stdout == "True True True False True\n" and done.stderr.endswith(f"{LEND}\n")


def test_two_processes_that_draw_at_once_each_keep_their_half(desk):
    panel = desk.panel("ssd1351")
    desk.run(program("ssd1351") + """
import os, time
child = os.fork()
for row in range(64):
    send(0x15, 0, 126); send(0x75, *[row + 64 * bool(child)] * 2); send(0x5c, *[0xf8, 0] * 127)
    time.sleep(0.005)
os.wait() if child else os._exit(0)""")
    assert (panel.picture()[:, :127] == (248, 0, 0)).all()
