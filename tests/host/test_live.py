# SPDX-License-Identifier: GPL-2.0-only
"""The parts of make try, make record and the pytest fixture that need no board"""

import os
import shutil
import time
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import PIL.Image
import pytest
from hypothesis import given, settings, strategies

from live import advice, arguments, controls, folder, project, wiring
from live.gestures import Gestures
from live.glass import Glass
from live.setup import Setup
from live.transcript import Style, Transcript
from live.workshop import Workshop
from models import ft5426
from plugin.nhd_oled_pytest import compare
from rig.host import RigError, run
from rig.modules import Fitting, Module


@pytest.mark.parametrize("text, words", [
    ("--color #ff0000 x", ["--color", "#ff0000", "x"]),
    ("it's Bob's 'tis", ["it's", "Bob's", "'tis"]),
    ("""'a b' --text='it's on' "c \\"d\\" 'e'" f\\ g ''""",
     ["a b", "--text=it's on", "c \"d\" 'e'", "f g", ""]),
    ("$5 a&b (c) d;e `f` >g ~\n°", ["$5", "a&b", "(c)", "d;e", "`f`", ">g", "~", "°"]),
    ("*.png '*.png' why?", ["a.png", "b.png", "*.png", "why?"])])
def test_arguments_reach_the_program_as_they_were_meant(text, words, tmp_path):
    for name in ("a.png", "b.png"):
        (tmp_path / name).touch()
    assert run("sh", "-c", f"printf '%s\\n' {arguments.for_shell(text)}",
               cwd=tmp_path).splitlines() == words


def read_text(transcript):
    return "\n".join("".join(text for text, _ in runs) for _, runs in transcript.list_lines())


@pytest.mark.parametrize("printed, shown", [
    ("a\r\nb", "a\nb"), ("10%\r20%\r100%", "100%"), ("long line\rab\033[K", "ab"),
    ("ab\bc\td", "ac      d"), ("one\r\ntwo\033[A\r\033[2Kthree", "three\ntwo"),
    ("\033[1;31mred\033(B\033[m\a", "red"), ("\033]0;title\aa\033[?25lb", "ab"),
    ("old\r\n\033[H\033[2Jnew", "new"), ("\033]8;;file\033\\link\033]8;;\033\\", "link")])
def test_output_is_shown_as_on_a_terminal_wherever_it_is_cut(printed, shown):
    for cut in range(len(printed)):
        transcript = Transcript()
        transcript.feed(printed[:cut])
        transcript.list_lines()
        transcript.feed(printed[cut:])
        assert read_text(transcript) == shown


def test_output_keeps_its_colours():
    transcript = Transcript()
    transcript.feed("\033[1;38;2;1;2;3ma\033[22;48;5;196mb\033[39mc\033[0md")
    assert transcript.list_lines()[0][1] == [
        ("a", Style("#010203", "", True)), ("b", Style("#010203", "#ff0000")),
        ("c", Style("", "#ff0000")), ("d", Style())]


@settings(max_examples=25, database=None, derandomize=True, deadline=None)
@given(strategies.lists(strategies.sampled_from(
    [*"\033[];?mABCDGHJK\r\n\b\ta", "\033[", "\033[", "1", "2", "5", "38", "108", "99999999"])))
def test_no_output_stops_later_lines_from_being_shown(pieces):
    transcript = Transcript()
    transcript.feed("".join(pieces) + "\r\n" * 600 + "end")
    assert read_text(transcript).endswith("\nend") and len(transcript.list_lines()) == 500


def test_a_line_keeps_its_number_as_older_ones_scroll_out():
    transcript = Transcript()
    for number in range(600):
        transcript.feed(f"\n{number + 1}")
    lines = transcript.list_lines()
    assert lines == [(number, [(str(number), Style())]) for number in range(101, 601)]


@pytest.mark.parametrize("name, is_save", [
    ("new.py", True), ("data/menu.json", True), (".env", True), ("linked/font.ttf", True),
    (".app.py.swp", False), ("app.py~", False), ("try.log", False), (".git/index", False)])
def test_any_file_that_comes_changes_or_goes_is_a_save(tmp_path, name, is_save):
    for each in ("app/data", "app/.git", "elsewhere"):
        (tmp_path / each).mkdir(parents=True)
    app = tmp_path / "app"
    (app / "linked").symlink_to("../elsewhere")
    (app / "data/loop").symlink_to("..")
    for change in ((app / name).touch, lambda: os.truncate(app / name, 1), (app / name).unlink):
        before = folder.scan(app)
        change()
        assert folder.has_saves(before, folder.scan(app)) == is_save


class HostAsBoard:
    """The board's /tmp is a folder here."""

    def __init__(self, top):
        self._top = top

    def _here(self, text):
        return text.replace("/tmp/", f"{self._top}/")

    def put(self, path, data):
        Path(self._here(path)).write_bytes(data)

    def run(self, command):
        return run("sh", "-c", f"({self._here(command)}) 2>&1")

    def attempt(self, command):
        return True, self.run(command)


class TestTheBoardsCopy:
    @pytest.fixture(autouse=True)
    def places(self, tmp_path):
        self.own, self.copy, self.said = tmp_path / "own", tmp_path / "app", []
        self.own.mkdir()
        self._board = folder.BoardCopy(HostAsBoard(tmp_path), self.said.append)

    def update(self):
        self._board.update(self.own, folder.scan(self.own))
        return sorted(str(path.relative_to(self.copy)) for path in self.copy.rglob("*"))

    def test_all_that_is_left_out_takes_one_line_and_is_said_once(self, monkeypatch):
        monkeypatch.setattr(folder, "MOST_BYTES", 25)
        for number in range(100, 200):
            (self.own / str(number)).write_bytes(bytes(10))
        assert self.update() == self.update() == ["100", "101"]
        line, = self.said
        assert "102 and 97 more" in line
        (self.own / "film").write_bytes(bytes(30))
        self.update()
        assert self.said[1].endswith("leaves out film.")

    def test_an_empty_folder_comes_and_goes(self):
        (self.own / "data/saved").mkdir(parents=True)
        assert self.update() == ["data", "data/saved"]
        shutil.rmtree(self.own / "data")
        (self.own / "data").touch()
        assert self.update() == ["data"] and not self.said

    def test_a_folder_has_all_its_names_and_loops_end(self):
        for name in ("src", "other"):
            (self.own / name).mkdir()
        (self.own / "src/a.h").touch()
        for link, target in (("include", "src"), ("src/self", "."), ("src/next", "../other"),
                             ("other/back", "../src")):
            (self.own / link).symlink_to(target)
        names = self.update()
        assert {"include/a.h", "src/a.h", "other/back/a.h"} <= set(names) and len(names) < 20


def test_a_makefile_finds_the_folder_that_held_only_the_hosts_objects(tmp_path):
    app = tmp_path / "app"
    (app / "build").mkdir(parents=True)
    (app / "a.c").write_text("int main(void) { return 0; }")
    (app / "Makefile").write_text("build/app: a.c\n\t$(CC) --sysroot=/ $< -o $@\n")
    run("make", cwd=app)
    with closing(Workshop(project.find(str(app)), tmp_path)) as workshop:
        workshop.start(folder.scan(app))
        while workshop.status() is None:
            time.sleep(0.01)
        assert workshop.status() == 0, workshop.new_output()
        assert workshop.product() == "build/app"


def test_what_was_built_for_another_processor_is_told_from_the_boards(tmp_path):
    (tmp_path / "a.c").write_text("int main(void) { return 0; }")
    for cross, is_foreign in (("aarch64-linux-gnu-", False), ("", os.uname().machine != "aarch64")):
        run("sh", "-c", f"rm -f *.a; {cross}gcc -c a.c -o with-quite-a-long-name.o && "
            f"{cross}ar rcs lib.a *.o && {cross}gcc a.c -o app", cwd=tmp_path)
        assert [project.is_foreign(tmp_path / name) for name in ("lib.a", "app", "a.c")] \
            == [is_foreign, is_foreign, False]
        if is_foreign:
            with pytest.raises(RigError, match="is built for .*, and the board is arm64"):
                project.find(str(tmp_path / "app"))
        else:
            assert project.find(str(tmp_path / "app")).kind == project.Kind.BUILT


def test_a_missing_program_is_named_with_the_folder_that_make_looked_in(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(RigError, match=f"PROGRAM=app.py is no file .* in {tmp_path}$"):
        project.find("app.py")


@pytest.mark.parametrize("name, start, kind", [
    ("app.js", "", "NODE"), ("app", "#!/usr/bin/env node", "NODE"), ("run", "#!/bin/sh", "SCRIPT"),
    ("app", "#!/usr/bin/python3", "PYTHON")])
def test_a_script_is_known_by_its_name_or_its_first_line(tmp_path, name, start, kind):
    (tmp_path / name).write_text(start)
    assert project.find(str(tmp_path / name)).kind == project.Kind[kind]


@pytest.mark.parametrize("printed, words", [
    ("in config.txt, and reboot:\r\ndtoverlay=nhd-25664,65k\r\n", "use OVERLAY=nhd-25664,65k "),
    ("in config.txt, and reboot:\ndtoverlay=a\ndtparam=b=1\nmore\n", "use OVERLAY=a,b=1 "),
    ("in config.txt below it, and reboot:\ndtparam=contrast=200\n", "add ,contrast=200 to OVERLAY"),
    ("in config.txt, and reboot:\ndtoverlay=nhd-256", ""), ("dtoverlay=mine\n", "")])
def test_advice_on_config_txt_is_given_for_overlay_once_its_line_is_whole(printed, words):
    found = advice.translate(printed)
    assert words in found and bool(found) == bool(words)


@pytest.mark.parametrize("overlay, commands, level, shown", [
    ("nhd-25664", "", 8, 188), ("nhd-25664", "", 1, 0), ("nhd-25664", "", 15, 255),
    ("nhd-25664", "a7", 7, 188), ("nhd-25664", "c1:3f", 15, 199),
    # A table with a gamma of 2.2, as srgb gives, and one that ends at half of white
    ("nhd-25664", "b8:0102050a1018222d3b4a5b6e839bb4 00", 8, 137),
    ("nhd-25664", "b8:0102030405060708090a0b0c0d0e38 00", 15, 188)])
def test_the_preview_gives_the_light_of_a_levels_pulse(overlay, commands, level, shown):
    module = Module(Fitting(overlay))
    module.chip.ram[:] = 17 * level
    for code, _, data in (word.partition(":") for word in f"af {commands}".split()):
        module.chip.command(int(code, 16))
        module.chip.data(bytes.fromhex(data))
    glass = Glass(SimpleNamespace(guest=SimpleNamespace(run=lambda _: "127")), module)
    assert glass.light()[0, 0].tolist() == [shown] * 3


def test_unwritten_ram_is_grey_on_grey_glass():
    chip = Module(Fitting("nhd-25664")).chip
    chip.command(0xaf)
    assert chip.picture().std() > 20 and not np.ptp(chip.picture(), axis=2).any()


@pytest.mark.parametrize("path, gesture", [
    ([[(50, 30)], [(60, 35)]], 0), ([[(50, 30)], [(20, 35)], [(90, 35)]], ft5426.SWIPE_LEFT),
    ([[(50, 5)], [(60, 40)]], ft5426.SWIPE_DOWN), ([[(50, 30)], [(20, 30)], []], 0),
    ([[(50, 30)], [(50, 30), (60, 30)], [(40, 30), (80, 30)]], ft5426.ZOOM_IN),
    ([[(10, 30), (90, 30)], [(40, 30), (60, 30)], [(5, 30)]], ft5426.ZOOM_OUT)])
def test_the_sensor_keeps_the_first_gesture_of_a_touch(path, gesture):
    gestures = Gestures()
    assert [gestures.recognise([ft5426.Finger(number, *place) for number, place in enumerate(each)],
                               64) for each in path][-1] == gesture


@pytest.mark.parametrize("setup, words", [
    (Setup(buttons=["up"]), "up is no button"), (Setup(encoders=["5"]), "5 is no encoder"),
    (Setup(buttons=["28"]), "only 0 to 27"), (Setup("", (), ["5"], ["5,6"]), "5 is given twice"),
    (Setup(buttons=["24"]), "GPIO 24, which nhd-12864wd-ctp uses"),
    (Setup("rotary-encoder"), "GPIO 4, which nhd-12864wd-ctp uses"),
    (Setup("gpio-key,pin=5"), "no parameter pin. It has gpio,"),
    (Setup("gpio-key,keycode=enter"), "cannot have keycode=enter"),
    (Setup("rotary-encoder,steps-per-period=3"), "cannot have steps-per-period=3")])
def test_a_control_that_cannot_be_wired_is_refused(setup, words):
    with pytest.raises(RigError, match=words):
        controls.list_controls(setup, wiring.read_overlays(setup.overlay), [Fitting(wiring.USUAL)])


class TestComparing:
    @pytest.fixture
    def stored(self, tmp_path):
        path = tmp_path / "screens/menu.png"
        assert compare(PIL.Image.new("RGB", (8, 4), "#336699"), path, update=True) == ""
        return path

    def test_the_least_difference_is_marked_until_it_is_mended(self, stored):
        shown = PIL.Image.new("RGB", (8, 4), "#336699")
        shown.putpixel((5, 2), (0x33, 0x66, 0x98))
        assert "in 1 of its pixels, from 5, 2 to 5, 2" in compare(shown, stored)
        with PIL.Image.open(stored.with_name("menu.diff.png")) as sheet:
            assert [sheet.getpixel((left + 5, 2)) for left in (0, 12, 24)] == [
                (0x33, 0x66, 0x99), (0x33, 0x66, 0x98), (255, 0, 255)]
        assert compare(PIL.Image.new("RGB", (8, 4), "#336699"), stored) == ""
        assert list(stored.parent.iterdir()) == [stored]

    def test_another_size_is_named(self, stored):
        assert "is 8 x 4, and the glass is 4 x 8" in compare(PIL.Image.new("RGB", (4, 8)), stored)

    def test_a_missing_picture_is_a_failure_and_is_not_stored(self, stored):
        shutil.rmtree(stored.parent)
        assert "--oled-update" in compare(PIL.Image.new("RGB", (8, 4)), stored)
        assert [path.name for path in stored.parent.iterdir()] == ["menu.diff.png"]
