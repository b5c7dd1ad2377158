# SPDX-License-Identifier: GPL-2.0-only
"""Reading config.txt as the firmware does, and putting the overlays where it looks"""

import os
import sys

import pytest
from hypothesis import given, settings, strategies as st

from nhd_oled import config_txt, host
from nhd_oled.check import no_overlay, review
from nhd_oled.install import overlays

LINE = "dtoverlay=nhd-25664\n"
UBUNTU = "[all]\nos_prefix=current/\n[tryboot]\nos_prefix=new/\n[all]\n"
VOLUMIO = "[pi5]\ndtparam=nvme\n[all]\ninclude volumioconfig.txt\ninclude userconfig.txt"


@pytest.fixture
def boot(monkeypatch, tmp_path):
    """Fill a Pi's boot partition, and read it."""
    folder = tmp_path / "boot"
    monkeypatch.setattr(config_txt, "BOOT_FOLDERS", (folder / "firmware", folder))
    monkeypatch.setattr(host, "TREE", tmp_path)
    monkeypatch.setattr(host, "OS_RELEASE", tmp_path / "os-release")
    monkeypatch.setattr(overlays, "SHIPPED", tmp_path)
    monkeypatch.setattr(overlays, "FLASH_KERNEL", tmp_path / "flash-kernel")
    (tmp_path / "nhd-25664.dtbo").write_text("ours")
    (tmp_path / "serial-number").write_text("10000000abcd1234\0")

    def fill(config, files=(), model="Raspberry Pi 4 Model B Rev 1.4"):
        (tmp_path / "model").write_text(f"{model}\0")
        for name, content in {"config.txt": config, **dict(files)}.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return config_txt.read()

    fill.folder = folder
    return fill


@pytest.mark.parametrize("model, sections, is_taken", [
    ("4 Model B Rev 1.4", "[pi4]", True), ("4 Model B Rev 1.4", "[pi5]", False),
    ("4 Model B", "[cm4]", False), ("Compute Module 4 Rev 1.0", "[pi4]", True),
    ("400 Rev 1.0", "[pi4]", True), ("4 Model B", "[pi400]", False), ("500", "[pi5]", True),
    ("Zero 2 W Rev 1.0", "[pi0w]", True), ("Zero 2 W", "[pi3]", False), ("Zero", "[pi0w]", False),
    ("3 Model B Plus Rev 1.3", "[pi3+]", True), ("3 Model B Rev 1.2", "[pi3+]", False),
    ("Model B Plus Rev 1.2", "[pi1]", True), ("5 Model B", "[cm5] [all]", True),
    ("5 Model B", "[pi4] [pi5]", True), ("5 Model B", "[pi4] [gpio4=1]", False),
    ("5 Model B", "[none] [pi5]", False), ("5 Model B", "[HDMI:0]", True),
    ("5 Model B", "[0xabcd1234]", True), ("5 Model B", "[0x12345678] [pi5]", False),
    ("6 Model B", "[pi6]", True)])
def test_a_line_counts_unless_its_sections_rule_this_pi_out(boot, model, sections, is_taken):
    config = boot("\n".join([*sections.split(), LINE]), model=f"Raspberry Pi {model}")
    assert bool(config.our_overlays()) == is_taken
    assert ("which this Pi does not take" in no_overlay.explain(config)) != is_taken


def test_dtparam_lines_belong_to_the_overlay_above_them_even_from_another_file(boot):
    config = boot("dtparam=spi=on\ndtoverlay=nhd-25664:bgr,speed=1 # mine\ninclude more.txt\n"
                  "dtparam=lost\n[all]\ndtparam=flipx=off\ndtoverlay=\ndtparam=audio=on\n"
                  "dtoverlay=nhd-128128", {"more.txt": "dtparam=dither\r\n[pi5]\r\n"})
    assert [(overlay.name, [(each.name, each.value, each.line.file.name, each.line.number)
                            for each in overlay.parameters]) for overlay in config.overlays()] == [
        ("nhd-25664", [("bgr", None, "config.txt", 2), ("speed", "1", "config.txt", 2),
                       ("dither", None, "more.txt", 1), ("flipx", "off", "config.txt", 6)]),
        ("nhd-128128", [])]


@pytest.mark.parametrize("text, words", [
    ("dtoverlay=nhd-25664 # mine", ["nhd-25664 # mine"]),
    ("dtoverlay=nhd-25664,rotate=180 # mine", ["nhd-25664", "rotate=180"]),
    ("\t dtoverlay=nhd-25664 \t", ["nhd-25664"]), ("dtoverlay=nhd-25664\xa0", ["nhd-25664\xa0"]),
    (b"dtoverlay=nhd\x9625664", ["nhd\u201325664"]), ("\xa0dtoverlay=nhd-25664", []),
    ("dtoverlay nhd-25664", []), ("#dtoverlay=nhd-25664", []),
    (" " * 77 + "dtoverlay=nhd-25664,bgr", ["nhd-25664", "b"])])
def test_the_firmware_tidies_little(boot, text, words):
    assert [word for overlay in boot(text).overlays()
            for word in (overlay.name, *(each.text for each in overlay.parameters))] == words


def test_an_include_under_another_models_section_is_not_read(boot):
    assert not boot("[pi5]\ninclude five.txt\n", {"five.txt": f"[all]\n{LINE}"}).overlays()


@pytest.mark.parametrize("config, files, place", [
    ("", {}, "config.txt"), (VOLUMIO, {}, "userconfig.txt"),
    ("include syscfg.txt\ninclude usercfg.txt", {}, "usercfg.txt"),
    ("[cm5]\ndtoverlay=dwc2\n", {}, "config.txt, after a line [all]"),
    ("moved", {"firmware/config.txt": ""}, "firmware/config.txt")])
def test_the_file_to_edit(boot, config, files, place):
    assert boot(config, files).place_for_new_lines == f"the end of {boot.folder}/{place}"


def test_a_cure_goes_beside_the_panels_line(boot, tmp_path):
    assert boot(VOLUMIO, {"userconfig.txt": "include oled.txt", "oled.txt": LINE}
                ).panels_file.name == "oled.txt"
    (tmp_path / "os-release").write_text("VOLUMIO_VERSION=4")
    remark, = review.remarks(boot(LINE + VOLUMIO, {"userconfig.txt": ""}))
    assert "config.txt:1: an update of Volumio" in remark and "userconfig.txt" in remark


def test_a_remark_after_a_bare_switch_gets_a_doubt(boot):
    remark, = review.remarks(boot("dtoverlay=nhd-25664,srgb,bpp=16 # a\ndtparam=dither,bgr # b"))
    assert "config.txt:2: the firmware may take the remark for part of the name bgr" in remark
    assert review.remarks(boot("dtoverlay=nhd-25664 # mine, left")) == []


@pytest.mark.parametrize("config, words", [
    ("dtoverlay = nhd-25664", ":1: the firmware allows no space"),
    ("\ndtoverlay= nhd-25664", ":2: the firmware allows no space"),
    (LINE.strip() + ",bgr" * 20, "cut at 98"), (LINE.encode("utf-16"), "saved as UTF-16"),
    ("include config.txt", "already being read"), ("include a\n" * 40, "too many includes"),
    ("#" * 300_000, "larger than 256 KiB")], ids=range(7))
def test_a_mistake_is_named(boot, config, words):
    assert words in review.mistakes(boot(config))[0]


@pytest.mark.parametrize("config, files, words", [
    *((text, {}, "config.txt:1 has a mistake") for text in (
        "dtoverlay=NHD-25664", 'dtoverlay="nhd-25664"', "Dtoverlay=nhd-25664", "dtparam=nhd-25664",
        "dtoverlay=nhd\u201325664", f"[all]{LINE}", f"# The end.{LINE}", "dtoverlay = nhd-25664",
        "dtoverlay=nhd-25664 # mine", "dtoverlay=nhd-25664\xa0")),
    ("dtoverlay=nhd-2566", {}, "has no nhd-2566.dtbo"),
    ("[pi5]\nDtoverlay=nhd-25664", {}, "config.txt:2 is under [pi5]"),
    (f"\n# {LINE}", {}, "config.txt:2 is a comment"),
    (LINE, {"firmware/config.txt": ""}, "boot/config.txt:1 is in a file that the firmware does"),
    *(("", {name: text}, f"{name}:1 is in a file") for name, text in (
        ("config.txt.txt", LINE), ("userconfig.txt", LINE), ("cmdline.txt", f"rootwait {LINE}"))),
    (f"# nhd-25664 is my panel\n[pi5]\n# Add {LINE}", {"old.txt": f"#{LINE}"}, "Add a line")])
def test_only_a_user_who_has_added_no_line_is_told_to_add_one(boot, config, files, words):
    assert words in no_overlay.explain(boot(config, files))


def test_an_include_of_a_pipe_or_a_folder_is_passed_over(boot):
    boot("", {"folder/file": ""})
    os.mkfifo(boot.folder / "pipe")
    assert boot(f"include pipe\ninclude folder\ninclude {'x' * 300}\n{LINE}").our_overlays()


def steps(work):
    """How many lines of Python it takes"""
    count, earlier = 0, sys.gettrace()

    def trace(*_):
        nonlocal count
        count += 1
        return trace

    sys.settrace(trace)
    try:
        work()
    finally:
        sys.settrace(earlier)
    return count


@pytest.mark.parametrize("pattern", [
    "setting{0}=1\n", "include {0}.txt\n", "[kind{0}]\n",
    "[tryboot]\nos_prefix={0}/\noverlay_prefix={0}/\n", LINE, "Dtoverlay=nhd-25664 # {0}\n"])
def test_the_work_grows_in_proportion_to_the_file(boot, pattern):
    def check(count):
        text = "".join(map(pattern.format, range(1000, 1000 + count)))
        config = boot(text, {"overlays/README": ""})
        assert no_overlay.explain(config)
        return review.mistakes(config), review.remarks(config)

    check(1)
    assert steps(lambda: check(200)) < 4.2 * steps(lambda: check(50))


def test_no_file_breaks_the_reading(boot):
    words = st.sampled_from(["[", "]", "pi4", "all", "0x", "\n", "\r", "=", ",", " ", "#", "/",
                             "..", "include ", "config.txt", "dtoverlay", "dtparam", "nhd-",
                             "os_prefix", "overlay_prefix", "\xe9", "\0"])

    @settings(max_examples=200, derandomize=True, deadline=None, database=None)
    @given(st.lists(words, max_size=40).map("".join))
    def read(text):
        config = boot(text.encode("latin-1"))
        assert no_overlay.explain(config).startswith("No overlay is loaded")
        assert all(str(boot.folder.parent) in mistake for mistake in review.mistakes(config))

    read()


@pytest.mark.parametrize("config, files, wanted", [
    ("", ["overlays/README"], ["overlays/"]),
    (UBUNTU, ["current/overlays/README"], ["current/overlays/"]),
    (UBUNTU, ["current/overlays/README", "new/overlays/README", "old/overlays/README"],
     ["current/overlays/", "new/overlays/"]),
    ("os_prefix=mine/", ["mine/kernel.img", "overlays/README"], ["overlays/"]),
    ("os_prefix=mine/", ["mine/overlays/a", "overlays/a"], ["overlays/", "mine/overlays/"]),
    ("os_prefix=test-", ["test-overlays/README"], ["test-overlays/"]),
    ("overlay_prefix=o/my-", ["o/a", "overlays/a"], ["o/my-"]),
    ("os_prefix=a/\noverlay_prefix=/b/", ["a/b/README", "b/a"], ["b/"]),
    ("upstream_kernel=1", ["upstream/overlays/README"], ["upstream/overlays/"]),
    ("[pi5]\nos_prefix=5/\n[pi4]\nos_prefix=4/", ["4/overlays/README", "5/overlays/README"],
     ["4/overlays/"])])
def test_the_overlays_go_where_the_firmware_looks_and_are_removed(boot, capsys, config, files,
                                                                  wanted):
    boot(config, dict.fromkeys(files, ""))
    before = set(boot.folder.rglob("*"))
    assert overlays.install()
    assert set(boot.folder.rglob("*")) - before == {
        boot.folder / f"{prefix}nhd-25664.dtbo" for prefix in wanted}
    assert f"are in {boot.folder / wanted[0].rpartition('/')[0]}. Add" in capsys.readouterr().err
    assert "Reboot" in no_overlay.explain(boot(f"{LINE}{config}"))
    assert overlays.remove() and set(boot.folder.rglob("*")) == before
    assert "overlays install" in no_overlay.explain(config_txt.read())


@pytest.mark.parametrize("config, words", [
    (LINE, "Reboot to use them"), (f"#{LINE}", "Add your module's"),
    ("dtoverlay=nhd-25664 # mine", "config.txt:1 loads none"),
    ("dtparam=NHD-25664", "config.txt:1 loads none")])
def test_the_installer_names_the_next_step(boot, capsys, config, words):
    boot(config, {"overlays/README": ""})
    assert overlays.install() and words in capsys.readouterr().err


def test_with_no_boot_partition_the_last_line_says_what_to_do(boot, capsys):
    boot("This file has moved.")
    overlays.install()
    assert "NOT in place" in (said := capsys.readouterr().err) and "mount the boot" in said
