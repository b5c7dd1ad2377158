# SPDX-License-Identifier: GPL-2.0-only
"""What nhd-oled-check says of the lines of config.txt, from the compiled overlays"""

import re
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st

from nhd_oled import config_txt, host, panels
from nhd_oled.check import dtbo, owners, parameters, review
from nhd_oled.devices import Panel
from nhd_oled.install import overlays
from rig import build, fdt, kernels
from rig.host import SOURCE
from rig.released import RELEASED

LINE = "dtoverlay=nhd-25664"


@pytest.fixture
def mistakes(monkeypatch, tmp_path):
    """On a Pi whose own tree has the parameter "audio", and whose overlay "lcd" is like ours"""
    monkeypatch.setattr(config_txt, "BOOT_FOLDERS", (tmp_path,))
    monkeypatch.setattr(host, "TREE", tmp_path)
    monkeypatch.setattr(overlays, "SHIPPED", build.product(kernels.kernel()) / "dts")
    (tmp_path / "__overrides__").mkdir()
    for name in ("audio", "drm_fb0_vc4", "i2c1"):
        (tmp_path / "__overrides__" / name).touch()
    for folder in ("aliases", "overlays"):
        (tmp_path / folder).mkdir()
    for name in ("i2c3", "spi3", "spi4"):
        (tmp_path / "aliases" / name).touch()
    (tmp_path / "overlays/lcd.dtbo").symlink_to(overlays.SHIPPED / "nhd-25664.dtbo")

    def find(text):
        (tmp_path / "config.txt").write_bytes(text if isinstance(text, bytes) else text.encode())
        return review.mistakes(config_txt.read())

    return find


@pytest.mark.parametrize("given, cure", [
    ("dc=5", "Did you mean dc_pin=5?"), ("rst=6", "reset_pin=6?"), ("Rotate=90", "rotate=90?"),
    ("rotation=90", "rotate=90?"), ("flip_x", "flipx?"), ("cs=1", "mean spi0-1?"),
    ("fps=20", "parameters.md"), ("speed=32M", "speed=32000000"), ("speed=4.5MHz", "=4500000"),
    ("speed=500k", "speed=500000"), ("speed=16", "speed=16000000"), ("speed", "in Hz"),
    ("reset_pin=-1", "noreset for none"), ("dc_pin=GPIO5", "dc_pin=5"), ("dc_pin=08", "dc_pin=8"),
    ("reset_pin=none", "noreset"), ("rotate=1", "one of 0, 90, 180, 270"), ("bpp=24", "16, 32"),
    ("bgr=maybe", "is a switch"), ("contrast_a=high", "a whole number")])
@pytest.mark.parametrize("joint, number", [(",", 1), ("\ndtparam=audio=on,", 2)])
def test_each_is_named_with_its_line_and_its_cure(mistakes, given, cure, joint, number):
    found, = mistakes(f"dtoverlay=nhd-12896asc3{joint}{given}\n")
    assert f"config.txt:{number}: {given}: " in found and cure in found


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*/config.txt")), ids=lambda p: p.parent.name)
def test_an_earlier_releases_lines_have_no_mistakes(mistakes, path):
    for paragraph in path.read_text().split("\n\n"):
        assert mistakes(paragraph + "\n") == []


@pytest.mark.parametrize("properties, end", [
    ([], "\ndtparam=nodesktop"), (["desktop"], "remove the parameter desktop from .*config.txt."),
    (["no-desktop"], "no effect."), (["desktop", "no-desktop"], "no effect.")])
def test_the_advice_about_a_desktop_fits_the_panels_line(mistakes, monkeypatch, tmp_path,
                                                         properties, end):
    mistakes(LINE)
    monkeypatch.setattr(Panel, "kms_client", lambda _: "labwc")
    for name in properties:
        (tmp_path / f"newhaven,{name}").touch()
    found, = owners.findings(Panel(tmp_path / "spi0.0", tmp_path))
    assert re.fullmatch(f"spi0.0: labwc has the panel.*{end}", found)


def test_a_misspelt_overlay_gets_the_nearest(mistakes):
    assert "Did you mean nhd-12864wd?" in mistakes("dtoverlay=nhd-12864")[0]
    assert re.search("Choose from .*nhd-25664, ", mistakes("dtoverlay=nhd-oled")[0])


def cure(mistake):
    return mistake.partition("The firmware would take this:\n")[2]


@pytest.mark.parametrize("overlay, given, right", [
    *(("nhd-25664", given, right) for given, right in (
        ("spi0", "spi0-0"), ("spi1", "spi1-0"), ("spi0.1", "spi0-1"), ("SPI1_2", "spi1-2"),
        ("spi0-2", ""), ("spi7-0", ""), ("scroll=off", "noscroll"), ("scroll", "noscroll=off"),
        ("boost=0", "noboost"), ("no_desktop", "nodesktop"), ("no_scroll", "noscroll"),
        ("destkop", "desktop"), ("nodither", "dither=off"), ("no-srgb", "srgb=off"),
        ("reset=5", "reset_pin=5"), ("te_pin=5", ""), ("int_pin=5", ""))),
    ("nhd-160128b-i2c", "i2c2", ""), ("nhd-160128b-i2c", "dc_pin=5", ""),
    ("nhd-ssd1362", "com_split", ""), ("nhd-128128", "contrast=99", ""),
    ("nhd-ssd1363", "no_scroll", "noscroll")])
def test_a_cure_never_means_something_else(mistakes, overlay, given, right):
    found, = mistakes(f"dtoverlay={overlay},{given}")
    assert cure(found) == f"dtoverlay={overlay},{right}".rstrip(",")


@pytest.mark.parametrize("right, cause, texts", [
    (LINE, "lower case", ["dtoverlay=NHD-25664"]),
    (LINE, "quotation marks", ['dtoverlay="nhd-25664"', "dtoverlay='nhd-25664'"]),
    (LINE, "U+2013 en dash", ["dtoverlay=nhd\u201325664", b"dtoverlay=nhd\x9625664"]),
    (LINE, "U+00A0 no-break space", [f"{LINE}\xa0", f"\xa0{LINE}"]),
    (LINE, "U+200B zero width space", [f"{LINE}\u200b"]),
    (LINE, "must start with dtoverlay=", [
        "Dtoverlay=nhd-25664", "dtparam=nhd-25664", "overlay=nhd-25664", "dtoverly=nhd-25664",
        "dt overlay=nhd-25664", "dtoverlay-nhd-25664", "dtoverlaynhd-25664", "dtoverlay.nhd-25664",
        "dtoverlay: nhd-25664", "sudo dtoverlay nhd-25664", "nhd-25664", f"$ {LINE}", f"\\n{LINE}",
        f'echo "{LINE}" | sudo tee -a config.txt']),
    (LINE, "Did you mean nhd-25664?", [
        f"{LINE}.dtbo", "dtoverlay=/boot/overlays/nhd-25664.dtbo", "dtoverlay=nhd_25664",
        "dtoverlay=ndh-25664", "dtoverlay=25664", "dtoverlay=NHD-3.12-25664UCY2",
        "dtoverlay=newhaven,nhd-3.12-25664", "dtoverlay=newhaven-25664", "dtoverlay=oled-25664"]),
    (f"# my panel\n{LINE}", "remark", [f"{LINE} # my panel", f"{LINE}#my panel",
                                       f"{LINE} ; my panel", f"{LINE} // my panel"]),
    (f"# up\n{LINE},rotate=180", "remark", [f"{LINE},rotate=180#up"]),
    (f"{LINE},rotate=180", "does not skip spaces", [
        f"{LINE}, rotate=180", f"{LINE} ,rotate=180", f"{LINE} rotate=180", f"{LINE},rotate 180",
        f"{LINE},\trotate=180"]),
    (f"{LINE},rotate=180", "no space next to the =", [f"{LINE},rotate = 180"]),
    (f"{LINE},rotate=180", "only the form", [f"{LINE};rotate=180", f"{LINE},rotate:180",
                                             f"dtoverlay={LINE},rotate=180"]),
    (f"{LINE},rotate=180", "a comma must follow", [f"{LINE}.rotate=180"]),
    (f"{LINE},speed=8000000", "", [f"{LINE},speed=8,000,000", f"{LINE},speed=8 MHz"]),
    (f"{LINE},keep_lit,noreset=off,dc_pin=5", "takes False for on", [
        f"{LINE},keep_lit=True,noreset=False,dc=GPIO5"]),
    (f"{LINE}{',bgr' * 19}\ndtparam=srgb", "cut at 98", [f"{LINE}{',bgr' * 19},srgb"]),
    (LINE, "this Pi has no SPI5", [f"{LINE},spi5-0"]),
    ("dtoverlay=nhd-12864wd", "but nhd-12864wd-ctp has", ["dtoverlay=nhd-12864wd,invx"]),
    (f"dtoverlay=lcd\n{LINE}", "run together", ["dtoverlay=lcd,nhd-25664"]),
    *((f"{first}\n{second}", "run together", [first + second]) for first, second in (
        ("[all]", LINE), ("arm_boost=1", LINE), ("dtparam=audio=on", LINE), ("# The end.", LINE),
        ("#dtoverlay=lcd", LINE), (LINE, "dtparam=bgr"))),
    (f"arm_boost=1\n{LINE}", "run together", [f"arm_boost=1 {LINE}"])])
def test_a_line_that_was_meant_to_load_an_overlay_gets_one_that_does(mistakes, right, cause, texts):
    assert mistakes(right) == []
    for text in texts:
        found, = mistakes(text)
        assert "config.txt:1: " in found and cause in found and cure(found) == right, text


@pytest.mark.parametrize("text", ["rotate=180", "Rotate = 180", ",rotate=180", "dtparm=rotate=180",
                                  "Dtparam=rotate=180", "dtparam rotate=180",
                                  "dtoverlay=rotate=180"])
def test_a_parameter_on_a_line_of_its_own_needs_dtparam(mistakes, text):
    found, = mistakes(f"{LINE}\n{text}")
    assert ":2: the line must start with dtparam=" in found and cure(found) == "dtparam=rotate=180"


@pytest.mark.parametrize("text, number, home, rest", [
    (f"dtparam=rotate=180\n{LINE}", 1, 2, ""), (f"rotate=180\n{LINE}", 1, 2, ""),
    (f"{LINE}\ndtoverlay=\ndtparam=rotate=180", 3, 1, ""),
    (f"{LINE}\ndtoverlay=dwc2\ndtparam=audio,rotate=180", 3, 1, "dtparam=audio")])
def test_a_parameter_that_misses_its_overlay_is_told_where_to_go(mistakes, text, number, home,
                                                                 rest):
    found, = mistakes(text)
    assert re.search(f":{number}: .* Put dtparam=rotate=180 just below .*config.txt:{home} ", found)
    assert cure(found) == rest


def test_two_overlays_at_one_chip_select_are_named(mistakes):
    text = f"{LINE}\ndtoverlay=nhd-160128b-i2c\ndtoverlay=nhd-128128"
    found, = mistakes(text)
    assert re.search(":3: .*:1 has already put nhd-25664 at spi0-0", found)
    assert mistakes(f"{text}\n{found.splitlines()[-1]}") == []
    assert mistakes(f"[gpio4=0]\n{LINE}\n[gpio4=1]\ndtoverlay=nhd-128128") == []


@pytest.mark.parametrize("text, words, more", [
    ("nhd-160128b-i2c\ndtoverlay=nhd-176176b-i2c,addr=60", "at i2c1, 0x3c", "addr=0x3d"),
    ("nhd-160128b-i2c,addr=0x3d,i2c3\ndtoverlay=nhd-ssd1362-i2c,i2c3,addr=61", "0x3d", "addr=0x3c"),
    (f"nhd-25664\n{LINE},dc_pin=5,reset_pin=6", "at spi0-0", "spi0-1"),
    (f"nhd-25664,cs_pin=22\n{LINE},cs_pin=23", "at cs_pin", "spi0-0"),
    (f"nhd-128128,sd,spi1-0\n{LINE},spi1-1", "a microSD slot at spi1-1", "spi0-0"),
    ("nhd-128128,spi0-1,sd", "slot and the panel are both at spi0-1", "sd_cs=0"),
    ("nhd-12864wd-ctp\ndtoverlay=nhd-12864wd-ctp,spi0-1", "a touch sensor at i2c1, 0x38", ""),
    (f"nhd-128128,sd\n{LINE}", "or move one", ""),
    ("nhd-160128b-parallel\ndtoverlay=nhd-ssd1322-parallel", "Only one", "")])
def test_two_things_in_any_one_place_are_named(mistakes, text, words, more):
    found, = mistakes(f"dtoverlay={text}")
    assert words in found
    if more:
        assert found.endswith(f"\ndtparam={more}")
        if "in place of cs_pin" in found:
            text = text.rpartition(",cs_pin")[0]
        assert mistakes(f"dtoverlay={text}\ndtparam={more}") == []


def test_a_line_may_be_repeated_and_a_slot_turned_off(mistakes):
    assert mistakes(f"{LINE},dc_pin=5\n{LINE},dc_pin=0x5,rotate=180") == []
    assert mistakes(f"dtoverlay=nhd-128128,sd,sd=off\n{LINE},spi0-1") == []


@pytest.mark.parametrize("text, words", [
    ("cs_pin=0x8", "stops all of SPI0"), ("cs_pin=07", "dtparam=spi0-1"),
    ("cs_pin=8", "stops all of SPI0"), ("cs_pin=22,spi0-1", "in place of a parameter"),
    ("spi1-0,cs_pin=22", "in place of a parameter"),
    ("cs_pin=22\ndtoverlay=nhd-128128,cs_pin=23", "has already put nhd-25664 at cs_pin")])
def test_a_cs_pin_that_cannot_work_is_named(mistakes, text, words):
    assert words in "".join(mistakes(f"{LINE},{text}"))
    assert mistakes(f"{LINE},cs_pin=22\ndtoverlay=nhd-128128") == []


def test_a_word_that_fits_no_line_gets_no_cure(mistakes):
    found, = mistakes(f"dtoverlay=lcd,label={'x' * 99}")
    assert "cut at 98" in found and not cure(found)


@pytest.mark.parametrize("words, needed", [
    ("nhd-12864wd-parallel,invx", "touch"), ("nhd-12864wd-parallel,touch_reset_pin=7", "touch"),
    ("nhd-12896asc3,spi0-1,sd_cs=0", "sd"), ("nhd-160128b,te_falling", "te_pin=5")])
def test_a_parameter_that_needs_another_is_named(mistakes, words, needed):
    found, = mistakes(f"dtoverlay={words},rotate=180")
    assert f"has no effect without {needed.partition('=')[0]}." in found
    assert mistakes(f"dtoverlay={words}\ndtparam={needed}") == []


def test_a_hat_may_take_the_first_parameters(mistakes, tmp_path):
    (tmp_path / "hat").mkdir()
    assert mistakes(f"dtparam=rotate=180\n{LINE}") == []


def test_one_slip_does_not_condemn_the_lines_below(mistakes):
    assert len(mistakes("Dtoverlay=nhd-2566\ndtparam=rotate=180\ndtparam=bgr")) == 1


@pytest.mark.parametrize("text", [
    f"{LINE},audio=on,spi3-0", f"{LINE}:rotate=180 # upside, down", f"{LINE},", f" {LINE} ",
    f"#{LINE}\n; {LINE}\n# Add {LINE} here\ndtparam=rotate=180", f"[none]\n{LINE} # mine",
    "include nhd-oled.txt\nos_prefix=nhd-1/\nkernel=nhd-25664.img", "dtoverlay=ssd1306,width=128",
    f"dtoverlay=lcd\ndtparam=rotate=45\n{LINE}", "dtparam=i2c1=off\ndtoverlay=nhd-12864wd-ctp",
    f"{LINE}\ndisplay_rotate=2\ndevice_tree_end=0x100\ndtdebug=1\ngpio=4=ip,pu\ndtparam=spi=on",
    "device_tree_overlay=nhd-25664\ndevice_tree_param=bgr"])
def test_what_works_or_is_for_something_else_is_left_alone(mistakes, text):
    assert mistakes(text) == []


def test_whatever_is_typed_the_cure_has_no_mistake(mistakes):
    words = st.sampled_from([*",,,= :;#'\t\xa0", "rotate", "Bgr", "noreset", "speed", "dc", "180",
                             "off", "True", "8M", "audio", "dtparam=", "nhd-25664", "x" * 50])

    @settings(max_examples=300, derandomize=True, deadline=None, database=None)
    @given(st.lists(words, max_size=10).map("".join))
    def check(text):
        for found in mistakes(f"{LINE},{text}"):
            assert cure(found) and mistakes(cure(found)) == []

    check()


def test_an_overlay_alone_gets_one_line_for_each_mistake(mistakes, tmp_path):
    mistakes(f"{LINE},dc=5,bgr\ndtparam=audio,keep_lit=True")
    found = parameters.mistakes(config_txt.read().overlays()[0], [])
    assert [each.split(": ")[1] for each in found] == ["dc=5", "keep_lit=True"]
    assert "\n" not in "".join(found)


def test_a_damaged_overlay_is_named_once(mistakes, tmp_path):
    (tmp_path / "overlays/nhd-25664.dtbo").touch()
    found, = mistakes(f"{LINE},bgr\ndtparam=srgb\n{LINE}")
    assert "nhd-25664.dtbo is damaged" in found


def test_no_line_of_the_manual_has_a_mistake(mistakes):
    text = "".join(page.read_text() for page in (SOURCE / "Documentation").glob("*.md"))
    blocks = re.findall(r"dtoverlay=nhd-[\w,=-]+(?:\ndtparam=[\w,=-]+)*", text)
    assert len(blocks) > 10 and not any(map(mistakes, blocks))
    assert mistakes("dtoverlay=nhd-160128b-i2c,addr=0x3d,y_offset=-3,bgr=off,com_split,i2c3") == []


def test_it_reads_the_same_parameters_as_libfdt_and_knows_every_panel_and_sensor(tmp_path):
    for path in (build.product(kernels.kernel()) / "dts").glob("*.dtbo"):
        tree = fdt.parse(path.read_bytes())
        assert dtbo.overrides(path.read_bytes()) == tree.at("__overrides__").properties
        for node in tree.walk():
            if "compatible" in node.properties:
                folder = Path(tempfile.mkdtemp(dir=tmp_path))
                for name, value in node.properties.items():
                    (folder / name).write_bytes(value)
                assert panels.is_ours(folder) == ("display" in node.name or "touch" in node.name)


def test_a_damaged_overlay_raises_only_value_error():
    blob = (build.product(kernels.kernel()) / "dts/nhd-25664.dtbo").read_bytes()

    @settings(max_examples=200, derandomize=True, deadline=None, database=None)
    @given(st.integers(0, len(blob)), st.binary(max_size=8), st.booleans())
    def read(at, noise, is_cut):
        try:
            damaged = blob[:at] + noise + blob[at + len(noise):] * is_cut
            assert dtbo.needs(damaged).keys() <= dtbo.overrides(damaged).keys()
        except ValueError:
            pass

    read()
    with pytest.raises(ValueError):
        dtbo.overrides(blob[:200])
