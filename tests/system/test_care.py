# SPDX-License-Identifier: GPL-2.0-only
"""nhd-oled-care as installed, beside a program that draws, and the permissions that udev gives"""

import calendar

import pytest

from clients import pictures
from clients.evdev import Touchscreen
from clients.fbdev import Framebuffer
from models.ft5426 import Finger, report
from rig import care
from rig.modules import side_by_side
from rig.python import VIDEO_GROUP, Python, PythonBoard, PythonError

TOUCH, I2C, PARALLEL = LINES = [
    "nhd-12864wd-ctp,refresh=1800", "nhd-160128b-i2c,refresh=0", "nhd-160128b-parallel,refresh=0"]
MINUTE = 60
AS_PROBED = (256, (0, 0))

CLOCK = """
import sys, time, nhd_oled
from luma.core.render import canvas
device = nhd_oled.device(sys.argv[1])
device.contrast(199)
while True:
    now = time.time()
    with canvas(device) as draw:
        draw.text((40, 26), time.strftime("%H:%M", time.localtime(now)), "white")
    time.sleep(60 - now % 60)
"""
BUTTON = """
from evdev import InputDevice, UInput, ecodes
def press(device):
    for value in (1, 0):
        device.write(ecodes.EV_KEY, ecodes.KEY_ENTER, value)
        device.syn()
def plug_in(name):
    return UInput({ecodes.EV_KEY: [ecodes.KEY_ENTER]}, name)
"""


@pytest.fixture(scope="module")
def booted():
    with PythonBoard(side_by_side(LINES)) as board:
        board.start_udev()
        care.let_hours_pass_quickly(board)
        yield board


@pytest.fixture
def board(booted):
    set_clock(booted, "12:00")
    yield booted
    for module in booted.modules:
        booted.guest.run(f"cd /sys/class/backlight/{module.device}; echo 256 >brightness; "
                         "echo 0 >bl_power; echo 0 0 >device/shift")
    booted.touch(booted[TOUCH], report())


@pytest.fixture
def panel(board, random):
    """The touch module, lit"""
    with Framebuffer(board, board[TOUCH]) as fb:
        fb.blank(0)
        fb.show(fb.noise(random))
    return board[TOUCH]


def set_clock(board, time):
    board.guest.run(f"date -s '2026-06-01 {time}'")


def sleep_until(board, hour, minute=0):
    """Sleep until half a minute past a time, when the clock has drawn."""
    wanted = calendar.timegm((2026, 6, 1, hour, minute, 30))
    board.guest.sleep(wanted - int(board.guest.run("date +%s")))


def state(board, module):
    """The light that is in force, and the service's shift"""
    level, x, y = map(int, board.guest.run(f"cd {module.sysfs}; cat light orbit").split())
    return level, (x, y)


def users_files(board, module):
    return board.guest.run(f"cd /sys/class/backlight/{module.device}; "
                           "cat brightness bl_power device/shift").splitlines()


def light(board, module):
    """The brightness, or None if the controller sleeps"""
    return state(board, module)[0] if module.chip.awake else None


def tap(board, module):
    for fingers in ([Finger(0, 9, 9)], []):
        board.touch(module, report(*fingers))
        board.guest.sleep(0.2)


def command(board, words):
    succeeded, said = board.guest.attempt(f"chroot /mnt /usr/bin/nhd-oled-care {words}")
    board.guest.sleep(0.2)
    return succeeded, said


@pytest.mark.parametrize("when", ["before udev starts", "while udev runs"])
def test_the_video_group_may_shift_and_blank_a_panel_that_was_found(board, when):
    if when == "while udev runs":
        for line in LINES:
            board.refit(line)
        board.settle()
    with Python(board, groups=[VIDEO_GROUP]) as member, Python(board, groups=[]) as other:
        for module in board.modules:
            def write(python, name, value):
                python(f"with open('/sys/class/backlight/{module.device}/{name}', 'w') as file: "
                       f"file.write('{value}')")

            for values in ((9, 4, "1 -2"), (256, 0, "0 0")):
                for name, value in zip(("brightness", "bl_power", "device/shift"), values):
                    write(member, name, value)
                    with pytest.raises(PythonError, match="PermissionError"):
                        write(other, name, value)
                assert users_files(board, module) == list(map(str, values))
            for name in ("vcomh", "ceiling"):
                with pytest.raises(PythonError, match="PermissionError"):
                    write(member, f"device/{name}", 4)


def test_a_clock_orbits_dims_goes_off_and_passes_a_night(board):
    """The night is short, since even an idle guest costs the host time."""
    module = board[TOUCH]
    fb = f"/dev/nhd-oled/{module.device}-fb"
    faces, shifts = [], set()

    def assert_the_clock_shows():
        face = pictures.decode(board.guest.get(fb), 128, 32)[:64]
        shift = state(board, module)[1]
        pictures.assert_shows(module, pictures.shifted(face, *shift))
        assert face.any() and face.tobytes() not in faces
        faces.append(face.tobytes())
        shifts.add(shift)

    set_clock(board, "07:29:50")
    with care.Job(board, "/usr/bin/python3", "-c", CLOCK, fb):
        with care.service(board, f"orbit = off\n[{module.device}]\norbit = 2\ndim_after = 10m\n"
                          "dim_brightness = 40\noff_after = 30m\nnight = 8:30-9:00") as service:
            for minute in range(30, 36):
                sleep_until(board, 7, minute)
                assert_the_clock_shows()
            assert len(shifts) == 6 and light(board, module) == 200

            for minute in (41, 58):
                sleep_until(board, 7, minute)
                assert_the_clock_shows()
                assert light(board, module) == 40
            sleep_until(board, 8)
            assert light(board, module) is None

            sleep_until(board, 8, 25)
            tap(board, module)
            assert_the_clock_shows()
            sleep_until(board, 8, 29)
            assert light(board, module) == 200
            sleep_until(board, 8, 30)
            assert light(board, module) is None

            sleep_until(board, 8, 36)
            sleeps = service.sleeps
            module.display.transfers.clear()
            sleep_until(board, 8, 45)
            assert service.sleeps == sleeps and not module.display.transfers
            tap(board, module)
            assert_the_clock_shows()
            assert light(board, module) == 200
            board.guest.sleep(MINUTE)
            assert light(board, module) is None

            sleep_until(board, 8, 59)
            assert light(board, module) is None
            for minute in (0, 14):
                sleep_until(board, 9, minute)
                assert_the_clock_shows()
                assert light(board, module) == 40
        assert state(board, module) == (200, (0, 0))
        assert [state(board, board[line]) for line in (I2C, PARALLEL)] == [AS_PROBED] * 2


def test_unconfigured_it_only_orbits_on_every_bus_and_needs_no_evdev(board, panel):
    modules = "/mnt/usr/lib/python3/dist-packages"
    board.guest.run(f"mv {modules}/evdev /tmp")
    try:
        with care.service(board):
            set_clock(board, "03:00")
            board.guest.sleep(3 * MINUTE)
            for module in board.modules:
                assert state(board, module)[0] == 256 and state(board, module)[1] != (0, 0)
            assert panel.chip.lit
        board.guest.put(care.CONFIG, "off_after = 1 min")
        assert command(board, "run") == (False, "dim_after, off_after and night need "
                                         "python3-evdev: run sudo apt install python3-evdev\n")
    finally:
        board.guest.run(f"mv /tmp/evdev {modules}")
    assert [state(board, module) for module in board.modules] == [AS_PROBED] * 3


def test_the_touch_that_wakes_a_dark_panel_reaches_no_program(board, panel):
    one, two = Finger(0, 100, 50), Finger(1, 20, 30)
    with Touchscreen(board, panel) as program, care.service(board, "off_after = 30 s"):
        program.after(report(Finger(0, 5, 6), Finger(1, 7, 8)), report())
        board.guest.sleep(31)
        assert not panel.chip.lit
        for fingers in ([one], [one, two], [one], []):
            board.touch(panel, report(*fingers))
            board.guest.sleep(0.05)
            assert panel.chip.lit and not board.guest.readable(program.fd)

        # The kernel would leave out this slot and these positions, as it has just reported them.
        assert program.after(report(one)) == {0: (100, 50)}
        assert (program.axes[0], program.axes[1], program.touching) == (100, 50, True)
        assert program.after(report(one, two)) == {0: (100, 50), 1: (20, 30)}
        assert program.after(report()) == {} and not program.touching


def test_a_finger_that_rests_as_the_panel_goes_off_is_seen_to_lift(board, panel):
    with Touchscreen(board, panel) as program, care.service(board, "off_after = 10 s"):
        assert program.after(report(Finger(0, 5, 6))) == {0: (5, 6)}
        board.guest.sleep(11)
        assert not panel.chip.lit
        assert program.after(report()) == {} and not program.touching


def test_stopping_under_the_waking_finger_leaves_no_half_contact(board, panel):
    with Touchscreen(board, panel) as program:
        with care.service(board, "off_after = 2 s") as service:
            board.touch(panel, report(Finger(0, 5, 6)))
            board.guest.sleep(0.2)
            service.signal("TERM")
            board.guest.sleep(1)
            board.touch(panel, report(Finger(0, 6, 7)), report())
            board.guest.sleep(1)
        assert not board.guest.readable(program.fd)
        assert program.after(report(Finger(0, 6, 7))) == {0: (6, 7)}
        program.after(report())


def test_a_touch_on_a_dimmed_panel_works_and_wakes_that_panel_alone(board, panel):
    with Touchscreen(board, panel) as program, care.service(board, "dim_after = 4 s"):
        assert light(board, panel) == 16
        tap(board, panel)
        assert program.fingers() == {} and program.contacts == 1
        assert [state(board, module)[0] for module in board.modules] == [256, 16, 16]


def test_a_program_that_grabs_the_sensor_is_reported_once(board, panel):
    with Python(board) as program:
        program("import evdev; sensor = evdev.InputDevice('/dev/nhd-oled/touch'); sensor.grab()")
        with care.service(board, "off_after = 2 s") as service:
            assert command(board, "wake")[0] and panel.chip.lit
            board.guest.sleep(3)
            assert service.output.count("another program has grabbed") == 1


def test_a_named_button_wakes_even_if_it_is_plugged_in_later(board, panel):
    board.guest.run("modprobe uinput")
    with Python(board) as python:
        python(BUTTON + "other = plug_in('Some Mouse')")
        with care.service(board, "off_after = 4 s\nwake_on = door™ b*") as service:
            assert 'waiting for the input "doorTM b*"; present: "Newhaven FT5426 Touchscreen", ' \
                '"Some Mouse"' in service.output
            for _ in range(2):
                python("button = plug_in('Door™  Button'); press(other)")
                board.guest.sleep(5)
                assert not panel.chip.lit
                python("press(button)")
                board.guest.sleep(1)
                assert panel.chip.lit
                assert python("[e.value for e in button.device.read() if e.type]") == [1, 0]
                python("button.close()")


def test_the_wake_command(board, panel):
    def wake_as(groups):
        with Python(board, groups=groups) as user:
            return user("import subprocess; "
                        "subprocess.getstatusoutput('/usr/bin/nhd-oled-care wake')")

    assert "the service is not running" in command(board, "wake")[1]
    with care.service(board, "dim_after = 30 s"):
        board.guest.sleep(30)
        assert command(board, "wake spi9.9") == (
            False, "there is no panel spi9.9; present: 1-003c, parallel-display, spi0.0\n")
        status, said = wake_as([])
        assert status == 2 and "sudo adduser $USER video" in said
        assert command(board, "wake 1-003c") == (True, "")
        assert [state(board, module)[0] for module in board.modules] == [16, 256, 16]
        assert wake_as([VIDEO_GROUP]) == (0, "")
        board.guest.sleep(1)
        assert [state(board, module)[0] for module in board.modules] == [256] * 3
        assert "the service is running" in command(board, "restore")[1]


def test_a_write_to_brightness_wakes_the_panel_and_dimming_returns_on_time(board, panel):
    """The second panel has no sensor."""
    board.set_brightness(panel, 8)
    with care.service(board, "dim_after = 5 min\noff_after = 10 min"):
        board.guest.sleep(5 * MINUTE)
        assert light(board, panel) == 8, "dimming never brightens"
        for pause, before in ((0, 16), (5 * MINUTE, 0)):
            board.guest.sleep(pause)
            assert state(board, board[I2C])[0] == before
            board.set_brightness(board[I2C], 90)
            board.guest.sleep(5 * MINUTE - 2)
            assert state(board, board[I2C])[0] == 90
            board.guest.sleep(4)
            assert state(board, board[I2C])[0] == 16
        assert light(board, panel) is None
    assert state(board, board[I2C]) == (90, (0, 0))


def test_only_a_person_lifts_the_nights_ceiling(board, panel):
    set_clock(board, "23:00")
    with care.service(board, "night = 22-7\nnight_brightness = 8"), Python(board) as program:
        program(f"import nhd_oled; device = nhd_oled.device('{panel.device}')")
        for request in ("pass", "device.contrast(255)", "device.command(0xc1, 150)"):
            program(request)
            board.guest.sleep(1)
            assert light(board, panel) == 8
        board.set_brightness(panel, 256)
        board.guest.sleep(1)
        assert light(board, panel) == 256 and state(board, board[I2C])[0] == 8
        board.guest.sleep(MINUTE)
        assert light(board, panel) == 8


def test_a_doubt_is_printed_and_no_other_user_can_hold_the_lock(board, panel):
    with care.service(board, "[general]\norbit = 1") as service:
        assert 'care.conf:1: warning: "[general]"' in service.output and service.is_running
    with Python(board, groups=[VIDEO_GROUP]) as other:
        other("import fcntl, os; RUN = '/run/nhd-oled-care'\n"
              "for path in [RUN, *(f'{RUN}/{name}' for name in os.listdir(RUN))]:\n"
              "    try: fcntl.flock(os.open(path, os.O_RDONLY), fcntl.LOCK_EX)\n"
              "    except OSError: pass")
        with care.service(board) as service:
            assert service.is_running


def test_a_step_of_the_clock_moves_the_night_but_not_the_idle_time(board, panel):
    with care.service(board, "orbit = off\nnight = 22-7\nnight_brightness = 2\noff_after = 10 min"):
        for time, level in (("23:00", 2), ("08:00", 256), ("01:00", 2), ("21:59:50", 256)):
            set_clock(board, time)
            board.guest.sleep(1)
            assert light(board, panel) == level
        board.guest.sleep(9 * MINUTE)
        assert light(board, panel) == 2
        board.guest.sleep(MINUTE)
        assert light(board, panel) is None


@pytest.mark.parametrize("order", [1, -1], ids=["panel first", "sensor first"])
def test_a_panel_and_a_sensor_that_are_unbound_are_cared_for_when_they_return(board, panel, order):
    set_clock(board, "23:00")
    with care.service(board, "night = 22-7") as service:
        for device in panel.devices[::order]:
            board.unbind(device)
            board.guest.sleep(MINUTE)
        for device in panel.devices[::order]:
            assert board.probe(device)
        board.settle()
        with Framebuffer(board, panel) as fb, Touchscreen(board, panel) as program:
            fb.show(~fb.picture)
            assert not panel.chip.lit
            tap(board, panel)
            assert panel.chip.lit and not board.guest.readable(program.fd)
        assert service.output.splitlines()[3:] == ["spi0.0: gone", "spi0.0: found"]


@pytest.mark.parametrize("then", ["the unit cleans up", "it is started again"])
def test_all_is_put_back_after_a_crash(board, panel, then):
    board.set_brightness(panel, 77)
    service = care.service(board, "orbit_every = 10 s\ndim_after = 5 s\noff_after = 15 s")
    board.guest.sleep(15)
    service.stop("KILL")
    assert not panel.chip.awake and state(board, panel)[1] != (0, 0)
    assert users_files(board, panel) == ["77", "0", "0 0"]
    if then == "the unit cleans up":
        care.after_the_stop(board)
        assert state(board, panel) == (77, (0, 0))
    else:
        with care.service(board):
            assert state(board, panel) == (77, (0, 0))
    assert panel.chip.lit


def test_without_pyudev_the_service_gives_the_line_that_installs_it(board):
    modules = "/mnt/usr/lib/python3/dist-packages"
    board.guest.run(f"mv {modules}/pyudev /tmp")
    board.guest.put(care.CONFIG, "")
    said = command(board, "run")
    board.guest.run(f"mv /tmp/pyudev {modules}")
    assert said == (False, "the service needs python3-pyudev: "
                    "run sudo apt install python3-pyudev\n")


def test_a_mistake_stops_the_start_and_changes_nothing(board, panel):
    board.guest.put(care.CONFIG, "dim_after = 1 s\r\noff_after = 10\r\n".encode("utf-16"))
    assert command(board, "run") == (False, '/etc/nhd-oled/care.conf:2: "off_after = 10": '
                                     "add a unit, as in 10 s or 10 min\n")
    assert state(board, panel) == AS_PROBED
