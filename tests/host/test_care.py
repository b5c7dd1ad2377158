# SPDX-License-Identifier: GPL-2.0-only
"""nhd-oled-care's configuration, schedule and orbit"""

import calendar
import itertools
import re
import time
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st

from nhd_oled.care import CareError, config, orbit, schedule
from nhd_oled.care.settings import Settings
from nhd_oled.care.values import NEVER, OFF, Hours
from nhd_oled.devices import FULL
from rig.host import SOURCE, run

HOUR = 3600
NIGHT = Hours(22 * HOUR, 7 * HOUR)
SAMPLE = """# Küche
dim_after = 5 min
night = 22:00-07:00
night_brightness = off

[spi0.1]
dim_brightness = 4
"""
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)


def read(text):
    return config.parse(text.encode(), "care.conf")


@pytest.mark.parametrize("saved", [
    *(SAMPLE.encode(name) for name in
      ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
    *(text.encode() for text in (
        SAMPLE.replace("\n", "\r\n"), SAMPLE.replace("\n", "\r"), SAMPLE.upper(), SAMPLE.strip(),
        SAMPLE.replace(" = ", "="), SAMPLE.replace(" = ", ": "), SAMPLE.replace(" ", "\t \xa0"),
        SAMPLE.replace("\n", " \n  "), SAMPLE.replace("\n", " ; it's 5\" wide # really\n"),
        SAMPLE.replace("_", "-"), SAMPLE.replace("_", " "), SAMPLE.replace("-", " – "),
        re.sub("= (.*)", r"= “\1”", SAMPLE), "[ All ]\n" + SAMPLE))],
    ids=lambda saved: "")
def test_the_file_reads_the_same_however_it_is_saved_or_typed(saved):
    found = config.parse(saved, "care.conf")
    assert found.of("spi0.0") == Settings(dim_after=300, night=NIGHT)
    assert found.of("spi0.1") == Settings(dim_after=300, night=NIGHT, dim_brightness=4)


@pytest.mark.parametrize("name, meaning, spellings", [
    ("night", NIGHT, "22:00-7:00|22-7|22.00 to 07.00|2200-0700|10pm-7am|22:00:00 - 07:00:00|"
     "from 10:00 P.M. until 7 a.m.|22h-7h00"),
    ("night", Hours(0, 12 * HOUR + 1800), "0:00-12:30|24:00-12:30|12 am-12:30 pm"),
    ("night", None, "never|never.|off|No"),
    ("off_after", 5400, "90 min|90 min.|90m|5400s|1.5 h|1,5 hours|1h30m|1 hour 30 Minutes|1h30"),
    ("off_after", 24 * HOUR, "1 day|1d|24 h"), ("off_after", 150, "2m30|2 min 30"),
    ("dim_brightness", 26, "10%|10 %|10.0 percent"), ("dim_brightness", 1, "0.1%"),
    ("night", Hours(0, 6 * HOUR), "midnight-6|Midnight to 6 am"), ("orbit", 2, "on|yes"),
    ("night", Hours(22 * HOUR, 12 * HOUR), "10pm-noon"),
    ("off_after", NEVER, "never|off|0"),
    ("night_brightness", OFF, "off|0"), ("night_brightness", 7, "7|07|+7|7.0|'7'"),
    ("orbit", 0, "0|off"), ("orbit", 4, "4|4 px|4 pixels"),
    ("wake_on", ("Pad \U0001f469\u200d\U0001f680",), "Pad \U0001f469\u200d\U0001f680"),
    ("wake_on", ("Acme, Inc. #2", "button@11"), '"Acme, Inc. #2", button@11 # two')])
def test_spellings_of_a_value(name, meaning, spellings):
    for spelling in spellings.split("|"):
        assert read(f"{name} = {spelling}").of("spi0.0") == Settings(**{name: meaning}), spelling


@pytest.mark.parametrize("line, cause", [
    ("dim_afer = 5 min", "did you mean dim_after?"), ("colour = red", "choose from orbit, "),
    ("dim_after 5 min", "name = value"), ("night 22:00-07:00", "name = value"),
    ("dim_after =", "the value is missing"), ("dim_after = 5", "add a unit"),
    ("dim_after = -5 min", "such as 30 s"), ("dim_after = 5 ms", "such as 30 s"),
    ("dim_after = 1,000 s", "such as 30 s"), ("orbit_every = 0.1 s", "at least 1 s"),
    ("dim_brightness = 0", "1 to 256"), ("dim_brightness = 257", "1 to 256"),
    ("night_brightness = 101%", "10%, or off"), ("orbit = 5", "1 to 4"),
    ("night = 22:00", "a start and an end"), ("night = 22:00-25:00", "25:00 is no time"),
    ("night = 22:60-7", "22:60 is no time"), ("night = 13pm-7am", "13pm is no time"),
    ("night = 10-7am", "on both times"), ("night = 0:00-24:00", "must differ"),
    ('wake_on = "Acme', "quotation mark"), ("[spi0.0", "as in [spi0.0]"),
    ("OFF-AFTER = 2 h", "line 2 has already set off_after")])
def test_each_mistake_gets_its_line_and_its_cause(line, cause):
    with pytest.raises(CareError) as error:
        read(f"# Hall\r\noff_after = 1 h\r\n{line}\r\n\r\nnonsense")
    first, second = str(error.value).splitlines()
    assert first.startswith(f'care.conf:3: "{line}": ') and cause in first
    assert second.startswith("care.conf:5: ")


@seeded
@given(st.one_of(st.binary(), st.builds(
    lambda name, value: f"{name}={value}".encode(), st.sampled_from(list(vars(Settings()))),
    st.lists(st.sampled_from([*"0123456789 :.,-\"'#é²\0", "min", "h", "pm", "to", "off"]),
             max_size=7).map("".join))))
def test_any_file_is_understood_as_check_prints_it_or_is_refused_with_a_line(data):
    try:
        found = config.parse(data, "care.conf")
    except CareError as error:
        assert re.match(r"care.conf:\d+: ", str(error))
    else:
        assert str(read(str(found))) == str(found)


@pytest.mark.parametrize("text, number, words", [
    ("night = 10:30-6:30", 1, "20 hours with the afternoon in them. Did you mean 22:30-06:30?"),
    ("night = 12-6", 1, "Did you mean 00:00-06:00?"), ("night = 7-22", 1, "mean 22:00-07:00?"),
    ("\n[general]\norbit = 1", 2, "no panel is called general"),
    ("[nhd-25664]", 1, "no panel is called nhd-25664"),
    ('off_after = 1 h\nwake_on = "button@11, *keyboard*"', 2, "is one name"),
    ("off_after = 1 h\nwake_on = a; b", 2, '"; b" is a comment'),
    ("off_after = 1 h\nwake_on = Pad #2", 2, '"#2" is a comment'),
    *((f"off_after = 1 h\nwake_on = {text}", 2, words) for words, texts in {
        "this is read as '[\"a\"' and 'b]'. Write names": ['["a", "b"]'],
        "with only commas between": [
            "[a, b]", "[]", "('a', 'b')", "{a}", '"a" "b"', "'a' 'b'", "'Acme, Inc.'", "a and b",
            "[a, b],", "[a, b", "a, b]", "`a`", "a // the red one", "button@11 button@12",
            "/dev/input/event0 /dev/input/event1", "/dev/input/event0:/dev/input/event1",
            "*keyboard* *mouse*", "button@11 (red)",
            "a | b", "- a", "= a", "a, \\", "a dim_after = 5 min", '5" pad # not the 7" one'],
        "is read as the name of a device": ["yes", "All", "none, a"],
        "matches no device": ["event3", "by-id/usb-pad", "/dev/input/event*"],
        '"#b" is a comment': ["a#b"]}.items() for text in texts),
    ("night = 22-7\nnight_brightness = 1.0", 2, "level 1 of 256. For full light, write 100%"),
    ("dim_after = 1 h\ndim_brightness = '1,00'", 2, "level 1 of 256"),
    ("night = 22-7; 12-13", 1, "only one night"), ("night = 10pm-12pm", 1, "12 pm is noon"),
    ("off_after = 1.30 h", 1, "makes 78 min"), ("off_after = 5 min 10 min", 1, "add up to 15 min"),
    ("off_after = 1 h; 30 min", 1, '"; 30 min" is a comment'), ("orbit = 1;2", 1, "is a comment"),
    ("dim_after = 0", 1, "0 means never"), ("[spi0.1]; orbit = 1", 1, "a line of its own"),
    ("# off_after = 10 mindim_after = 5 min", 1, "dim_after is part of this comment"),
    ("orbit = 3\norbit_every = never", 1, "orbit_every is never"),
    ("dim_after = 1 h; off_after = 2 h", 1, "a line of its own"),
    ("dim_brightness = 16", 1, "dim_after is not set"), ("night_wake = 1 s", 1, "night is not set"),
    ("night_brightness = 3", 1, "night is not set"), ("wake_on = a", 1, "none of dim_after"),
    ("orbit = off\norbit_every = 1 h", 2, "orbit is off"),
    ("dim_after = 1 h\n\noff_after = 1 min", 1, "off_after comes first"),
    ("[spi0.0]\ndim_after = 1 h\n[spi0.1]\ndim_brightness = 3", 4, "dim_after is not set")])
def test_what_is_doubtful_gets_a_warning_with_its_line(text, number, words):
    warning, = read(text).warnings
    assert warning.startswith(f"care.conf:{number}: warning: ") and words in warning


@pytest.mark.parametrize("text", [
    SAMPLE, "night = 17:00-09:00", "night = 9-17", "[1-003c]\n[parallel-display]\n[ALL]",
    "dim_brightness = 3\n[spi0.1]\ndim_after = 1 h", "off_after = 1 h ; long enough",
    'off_after = 1 h\nwake_on = "Acme, Inc. #2" # the remote', "off_after = 1.25 h",
    "night = 12pm-1pm", "off_after = 1 h 30 min 5 s", "off_after = 1 h ; 30 min was too short",
    "off_after = 1 h\nwake_on = Pad [2], Remote (IR), *Logitech* Mouse, /dev/input/event0",
    'off_after = 1 h\nwake_on = "[a]", "Mouse and Pad",Acme\'s Pad (2), \'b\', * #all'])
def test_what_is_plain_gets_none(text):
    assert read(text).warnings == []


def test_a_panel_may_be_spelt_as_in_its_overlay_and_is_looked_for():
    found = config.parse(b"[SPI0-1]\norbit = 3\n[spi1.0]", "care.conf", ["spi0.0", "spi0.1"])
    assert found.of("spi0.1").orbit == 3
    assert [each.partition("Write ")[2] for each in found.warnings] == [
        "[all], or [spi0.0] or [spi0.1]"]


def test_a_large_file_is_refused_at_once_and_a_long_list_is_cut_short():
    with pytest.raises(CareError, match="^/dev/zero is larger than 64 KiB, so it was not read$"):
        config.read(Path("/dev/zero"))
    with pytest.raises(CareError) as error:
        read("nonsense\n" * 5000)
    assert str(error.value).splitlines()[10:] == ["care.conf: and 4990 more"]


@pytest.mark.parametrize("path", sorted((SOURCE / "tests/released").rglob("care.conf")),
                         ids=lambda path: path.parent.name)
def test_each_releases_file_means_what_it_did(path):
    shipped = path.read_text()
    assert read(shipped).of("spi0.0") == Settings() and not read(shipped).warnings
    found = read(re.sub(r"(?m)^# ?(?=\w+ = |\[)", "", shipped))
    assert (found.of("spi0.0"), found.of("spi0.1")) == (Settings(), Settings(off_after=600))
    example = re.search("^# (button@11.*)", shipped, re.M)[1]
    found = read(f"{shipped}\noff_after = 1 h 30 min\nwake_on = {example}")
    assert len(found.of("spi0.0").wake_on) == 4 and not found.warnings


def test_only_the_usual_file_may_be_missing(monkeypatch, tmp_path):
    monkeypatch.setattr(config, "PATH", tmp_path / "care.conf")
    assert config.read(None).of("spi0.0") == Settings() and not config.read(None).warnings
    config.PATH.symlink_to("gone.conf")
    assert "leads nowhere" in config.read(None).warnings[0]
    with pytest.raises(CareError, match="cannot read .*mine.conf: No such file"):
        config.read(tmp_path / "mine.conf")


def test_the_shipped_file_and_the_manuals_give_every_default():
    shipped = (SOURCE / "scripts/install/care.conf").read_text()
    assert read(shipped).sections == {"all": {}} and not Settings().ever_darkens
    for path, pattern in (("scripts/install/care.conf", r"^#(\w+) = (.*)"),
                          ("scripts/install/nhd-oled-care.8", r'^\.BR (\w+) " = (.*)"'),
                          ("Documentation/care.md", r"^\| `(\w+)` \| `(.*?)` \|")):
        pairs = re.findall(pattern, (SOURCE / path).read_text(), re.M)
        assert read("\n".join(map("=".join, pairs))).sections["all"] == vars(Settings()), path


def test_the_manuals_example_is_right():
    example, = re.findall(r"```ini\n(.*?)```", (SOURCE / "Documentation/care.md").read_text(), re.S)
    assert read(example).of("spi0.0").ever_darkens


@pytest.fixture
def berlin(monkeypatch):
    monkeypatch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
    time.tzset()
    yield
    monkeypatch.undo()
    time.tzset()


def changes(wanted, start, hours, was_woken=False):
    """Sleep as the schedule says, and return the local time and the level of each change."""
    start = calendar.timegm(time.strptime(start, "%Y-%m-%d %H:%M"))
    idle, found = 0, []
    while idle < hours * HOUR:
        level, seconds = schedule.limit(wanted, start + idle, idle, was_woken)
        assert seconds >= 1
        if not found or level != found[-1][1]:
            found.append((time.strftime("%H:%M", time.localtime(start + idle)), level))
        idle += seconds
    return found


def test_the_darkest_rule_wins(berlin):
    wanted = Settings(dim_after=HOUR, off_after=22 * HOUR, night=NIGHT, night_brightness=2)
    assert changes(wanted, "2026-01-10 11:00", 48) == [
        ("12:00", FULL), ("13:00", 16), ("22:00", 2), ("07:00", 16), ("10:00", OFF)]


@pytest.mark.parametrize("was_woken, night_wake, first", [
    (False, 60, [("23:00", OFF)]), (True, NEVER, [("23:00", OFF)]),
    (True, 120, [("23:00", FULL), ("23:02", OFF)])])
def test_only_waking_puts_the_night_off(berlin, was_woken, night_wake, first):
    assert changes(Settings(night=NIGHT, night_wake=night_wake), "2026-01-10 22:00", 12,
                   was_woken) == [*first, ("07:00", FULL)]


@pytest.mark.parametrize("evening, night, expected", [
    ("2026-03-28", "22-7", ["22:00", "07:00"]), ("2026-10-24", "22-7", ["22:00", "07:00"]),
    ("2026-03-28", "2:30-6", ["03:00", "06:00"]), ("2026-03-28", "23-2:30", ["23:00", "03:00"])])
def test_the_night_follows_summer_time(berlin, evening, night, expected):
    found = changes(read(f"night = {night}").of("spi0.0"), f"{evening} 18:07", 20)
    assert found[1:] == list(zip(expected, (OFF, FULL)))


@seeded
@given(st.lists(st.integers(0, 1439), min_size=2, max_size=2, unique=True), st.booleans(),
       st.integers(0, 2**31), st.integers(0, 2 * HOUR), st.floats(0, 0.999))
def test_nothing_changes_before_the_schedule_says_it_may(minutes, was_woken, wall, idle, part):
    wanted = Settings(dim_after=600, off_after=HOUR, night_brightness=2,
                      night=Hours(*(60 * minute for minute in minutes)))
    level, seconds = schedule.limit(wanted, wall, idle, was_woken)
    later = part * seconds
    assert seconds > 0
    assert schedule.limit(wanted, wall + later, idle + later, was_woken).level == level


@pytest.mark.parametrize("radius", range(5))
def test_the_orbit_visits_each_place_once_and_never_jumps(radius):
    path = orbit.path(radius)
    assert path[0] == (0, 0)
    assert sorted(path) == list(itertools.product(range(-radius, radius + 1), repeat=2))
    assert all(max(abs(x - a), abs(y - b)) <= 1 for (x, y), (a, b) in zip(path, path[1:] + path))


def test_systemd_accepts_the_unit(tmp_path):
    unit = tmp_path / "nhd-oled-care.service"
    unit.write_text((SOURCE / "scripts/install" / unit.name).read_text().replace(
        "/usr/bin/", f"{SOURCE}/scripts/python/"))
    assert run("sh", "-c", 'systemd-analyze verify --man=no "$0" 2>&1', unit) == ""
