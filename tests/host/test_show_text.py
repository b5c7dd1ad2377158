# SPDX-License-Identifier: GPL-2.0-only
"""What nhd-oled-show makes of text"""

import ctypes
import os
from pathlib import Path
from unittest import mock

import pytest
from PIL import ImageChops

from host.test_show import show
from nhd_oled.show import terminal

FONTS = Path("/usr/share/fonts/truetype")
DEJAVU = [f"dejavu/DejaVu{name}.ttf" for name in ("Sans", "Sans-Bold", "SansMono")]
SERIF = FONTS / "dejavu/DejaVuSerif.ttf"
OTHERS = ["droid/DroidSansFallbackFull.ttf", "noto/NotoColorEmoji.ttf"]


@pytest.fixture
def install(tmp_path):
    """Give the command these fonts alone."""
    read_configuration = ctypes.CDLL("libfontconfig.so.1").FcInitReinitialize

    def install(names):
        (tmp_path / "fonts").mkdir()
        for name in names:
            (tmp_path / "fonts" / Path(name).name).symlink_to((FONTS / name).resolve(strict=True))
        (tmp_path / "fonts.conf").write_text(
            f"<fontconfig><dir>{tmp_path}/fonts</dir><cachedir>{tmp_path}/cache</cachedir>"
            "<include>/etc/fonts/conf.d/10-scale-bitmap-fonts.conf</include></fontconfig>")
        with mock.patch.dict(os.environ, FONTCONFIG_FILE=str(tmp_path / "fonts.conf")):
            read_configuration()

    yield install
    read_configuration()


def lines(*words, **options):
    return show("--text", *words, **options).still()


@pytest.mark.parametrize("words", ["Hi", "192.168.1.20\n", "Safe to\r\nunplug", "21 °C", "x" * 40,
                                   "a sentence that is far too long for one line of the panel"])
def test_text_is_centred_and_whole(words):
    image = lines(words).convert("L")
    left, top, right, bottom = image.getbbox()
    assert abs(left + right - 128) <= 1 and abs(top + bottom - 64) <= 1
    assert sum(image.histogram()[1:]) > 8 * len(words.strip())


@pytest.mark.parametrize("words", ["21 °C", "Café", "\033[1m“Küche”\033[0m\r\n5 €\r\n"])
@pytest.mark.parametrize("encoding, mark, warning", [
    ("utf-8", "", None), ("utf-8", "\ufeff", None), ("utf-16-le", "\ufeff", None),
    ("utf-16-be", "\ufeff", None), ("cp1252", "", "read as Windows-1252")])
def test_text_reads_the_same_however_it_was_saved(words, encoding, mark, warning):
    assert show(data=(mark + words).encode(encoding)).still(warning) == lines(words)


def test_a_stray_byte_leaves_the_rest_of_a_line_as_it_is():
    assert show("-t", "K\udcfcche 21 °C").still("convert it with iconv") == lines("Küche 21 °C")


@pytest.mark.parametrize("output, seen", [
    ("\033[1mHot\033(B\033[m", "Hot"),
    ("\033[38:5:196mHot\033[m\017\a", "Hot"),
    ("\033[01;31m\033[KHot\033[m\033[K dog", "Hot dog"),
    ("\033]0;title\a\033]8;;file:///a\033\\link\033]8;;\033\\", "link"),
    ("\033[?25l\0337Hot\0338\033[?25h", "Hot"),
    ("old\nolder\033[H\033[2J\033[3Jnew", "new"),
    ("old\n\033cnew", "new"),
    ("10 %\r99 %\n", "99 %"),
    ("working\r\033[Kdone", "done"),
    ("one\ntwo\n\033[2A\033[Jsix", "six"),
    ("one\ntwo\033[1;3Hly", "only\ntwo"),
    ("a\033[Cb\033[5Gc", "a b c"),
    ("at \033710 %\033899", "at 99 %"),
    ("one\ntwo\033Ms\033Etoo\033Dx", "ones\ntoo\n   x"),
    ("abcdef\r\033[2P\033[C\033[X", "c ef"),
    ("ad\b\033[2@bc", "abcd"),
    ("a\nb\nc\033[2H\033[M\033[H\033[2Lx\ny", "x\ny\na\nc"),
    ("a\033[1;2;3Ab\033[?4mc\033[7Kd", "abcd"),
    ("cut\033[3", "cut"),
    ("B\bB_\bo", "Bo"),
    ("a\tb", "a       b"),
    ("one\rtwo\r", "one\ntwo"),
    ("\n \none\r\r\n\ftwo \n\n\x1a", "one\n\ntwo"),
    ("\033[99999999999999B" * 50 + "low", "low"),
    ("e" + "\u0301" * 15000, "e" + "\u0301" * 9),
    ("\033[0m" * 1000 + "long", "long")], ids=lambda text: ascii(text[:20]))
def test_control_characters_do_what_they_do_in_a_terminal(output, seen):
    assert show(data=output.encode()).still() == lines(output) == lines(*seen.split("\n"))


@pytest.mark.parametrize("line", [
    "สวัสดี ครับ", "नमस्ते दुनिया", "می\u200cروم", "❤\ufe0f 👩\u200d💻 ok",
    "long " * 400 + "line", "x" + "一" * 600], ids=range(6))
def test_the_terminal_keeps_every_character_of_a_line(line):
    assert terminal.render_lines(f"{line}\nnext") == [line, "next"]


def test_a_string_of_the_device_tree_is_text():
    assert show(data=b"Pi 4 Model B\0").still() == lines("Pi 4 Model B")


def test_a_line_fills_the_panel():
    left, _, right, _ = lines("192.168.100.200", size=(256, 64)).getbbox()
    assert left < 20 and right > 236


def test_text_is_black_on_a_light_background():
    assert ImageChops.invert(lines("Hi", "--background", "white")) == lines("Hi")
    assert lines("Hi", "--background", "navy").getextrema() == ((0, 255), (0, 255), (128, 255))


def test_empty_text_clears_the_panel_with_no_word():
    assert lines("").getbbox() is None


@pytest.mark.parametrize("words", [
    "BMW 320d, 1995 cc, 140 kW", "BM", "P1 12 30\n", "P2 100 200 30 ok",
    "P5 64 64 255\nin use", "P6 1 2 3", "GIF89a, a format of 1989",
    "RIFF is WEBP's container"])
def test_text_is_text_whatever_its_first_letters(words):
    assert show(data=words.encode()).still() == lines(words)


@pytest.mark.parametrize("data, grey", [
    (b"P1 2 1\n00\n", 255), (b"P2\n# made by\n2 1 255\n90 90\n", 90), (b"P5 2 1 255\nZZ", 90),
    (b"P3 2 1 255 " + b"90 " * 6, 90), (b"P6 400 200 255\n" + b"Z" * 240000, 90)], ids=range(5))
def test_a_ppm_that_is_all_printable_is_a_picture(data, grey):
    assert show(data=data).still().getcolors() == [(128 * 64, (grey,) * 3)]


def spans(image, axis):
    """Where each run of lit columns, or of lit rows, starts and ends"""
    lit = [0, *image.getprojection()[axis], 0]
    edges = [at for at in range(len(lit) - 1) if lit[at] != lit[at + 1]]
    return list(zip(edges[::2], edges[1::2]))


def rows_of(image):
    return [image.crop((0, top, image.width, bottom)) for top, bottom in spans(image, 1)]


def test_other_scripts_and_emoji_come_from_the_installed_fonts(install):
    install(DEJAVU + OTHERS)
    # The character for one is a flat stroke, and that for three has three.
    assert [len(spans(lines(words), 1)) for words in ("一", "三")] == [1, 3]
    assert lines("🟥").getpixel((64, 32)) == pytest.approx((244, 67, 54), abs=20)
    assert len(spans(lines("I一I"), 0)) == 3


def test_forty_words_fit_the_smallest_panel(install):
    install(DEJAVU)
    words = "the quick brown fox jumps over a lazy dog while Music plays ".split() * 4
    assert lines(" ".join(words[:42])).getbbox()


def test_text_without_spaces_is_broken_into_lines(install):
    install(DEJAVU + OTHERS)
    assert len(spans(lines("一" * 35), 1)) == 4


def test_scripts_are_joined_and_run_in_their_own_direction(install):
    install(DEJAVU)
    assert len(spans(lines("سلسل"), 0)) == 1
    narrow, wide = (right - left for left, right in spans(lines("שו"), 0))
    assert narrow < wide


@pytest.mark.parametrize("words, message", [
    ("Hi 日本", "日 (U+65E5), 本 (U+672C). Try sudo apt install fonts-noto-cjk."),
    ("한국어 ｶﾅです", "and 2 more. Try sudo apt install fonts-noto-cjk."),
    ("Hi 🦊⏰", "install fonts-noto-color-emoji."),
    ("नमस्ते 東京", "install fonts-noto-cjk fonts-noto-core."),
    ("Hi \ue0b0", "(U+E0B0). Name a font that has them with --font."),
    ("Küche\u00a021\u202f°C ✓\ufe0f\u200d", None)])
def test_a_character_with_no_font_gets_the_name_of_a_package(words, message, install):
    install(DEJAVU)
    assert show("-t", words).still(message).getbbox()


def test_a_system_with_no_font_is_told_which_to_install(install):
    install([])
    assert "apt install fonts-dejavu-core" in show("-t", "Hi").refusal()


def test_a_font_is_a_name_or_a_file(install):
    install(DEJAVU)
    usual, bold, mono, serif = (lines("Hi il", "--font", name) for name in (
        "dejavu sans", "DejaVu Sans Bold", "DejaVu Sans Mono", str(SERIF)))
    assert usual == lines("Hi il") and bold == lines("Hi il", "--font", str(FONTS / DEJAVU[1]))
    assert len({image.tobytes() for image in (usual, bold, mono, serif)}) == 4
    assert lines("Hi", "--font", "monospace").getbbox()


@pytest.mark.parametrize("name, same", [("mono", "monospace"), ("Mono Bold", "Monospace Bold"),
                                        ("sans serif", "sans-serif")])
def test_fontconfigs_other_spellings_name_a_font_too(name, same):
    assert lines("Hi il", "--font", name) == lines("Hi il", "--font", same)


@pytest.mark.parametrize("name, words", [
    ("DejaVu Sands", "in DejaVu Sands: no such font is installed"), ("none/a.ttf", "no such font"),
    ("Bold", "no such font"), (__file__, "no TrueType or OpenType font")], ids=range(4))
def test_a_wrong_font_is_named(name, words):
    assert words in show("-t", "Hi", "--font", name).refusal()


@pytest.mark.parametrize("table", ["I\tH  I\nMMMM\tH", "III   H  I\nMMMM  H", "I H\n  H  I"])
def test_columns_stay_in_line(table):
    upper, lower = (spans(row, 0) for row in rows_of(lines(table, size=(256, 64))))
    assert set(upper[1:]) & set(lower)


def test_a_wide_character_takes_two_columns_and_an_accent_none(install):
    install(DEJAVU + OTHERS)
    image = lines("一一一\tH", "c\u0327c\u0327\tH", "🟥 cc   H", "|一一一|H", size=(256, 128))
    assert len({spans(row, 0)[-1] for row in rows_of(image)}) == 1


def test_a_table_that_is_too_wide_is_broken_with_a_warning():
    assert show("-t", "name" + " " * 30 + "size", "a").still("to keep its columns").getbbox()


def test_two_spaces_after_a_sentence_make_no_table():
    upper, lower = (row.getbbox() for row in rows_of(lines("HI.  HH", "H")))
    assert lower[0] > upper[0] + 10


TITLE = "The title of a song, which is much too long"


def test_text_that_fits_does_not_scroll():
    assert lines("Short", "--scroll") == lines("Short")


def test_a_long_line_rests_and_then_scrolls_while_a_short_one_stands():
    panel = show("--scroll", "--once", "-t", "HI", TITLE)
    first, (_, split) = panel.images[0], spans(panel.images[0], 1)[0]
    assert (panel.status, panel.said, panel.images[-1]) == (0, "", first)
    assert panel.times[:3] == [0, 1.5, 1.525] and len(panel.images) > 200
    assert len({image.crop((0, 0, 128, split)).tobytes() for image in panel.images}) == 1
    for before, after in zip(panel.images, panel.images[1:]):
        assert before.crop((1, split, 128, 64)) == after.crop((0, split, 127, 64))


def test_scrolling_goes_on_until_it_is_stopped():
    once = len(show("--scroll", "--once", "-t", TITLE).images)
    panel = show("--scroll", "-t", TITLE, most=once + 1)
    assert (panel.status, panel.images[-1]) == (130, panel.images[1])
    assert panel.times[-1] - panel.times[-2] > 1.5


def test_a_script_from_the_right_scrolls_the_other_way(install):
    install(DEJAVU)
    first, second = show("--scroll", "-t", "שלום " * 9, most=2).images
    assert first.crop((0, 0, 127, 64)) == second.crop((1, 0, 128, 64))


def test_a_wide_table_scrolls_as_a_whole():
    panel = show("--scroll", "-t", "name" + " " * 30 + "size", "a", most=2)
    assert panel.images[0].crop((1, 0, 128, 64)) == panel.images[1].crop((0, 0, 127, 64))


@pytest.mark.parametrize("text", ["word\n" * 30, "a\tb\n" * 30, "word " * 3000], ids=range(3))
def test_too_many_lines_scroll_upwards(text):
    panel = show("--scroll", data=text.encode(), most=2)
    assert panel.images[0].crop((0, 1, 128, 64)) == panel.images[1].crop((0, 0, 128, 63))
    assert not panel.said and "Try --scroll" in show(data=text.encode()).refusal()


def test_scrolling_has_its_limit_too():
    assert "20000 characters in 1000 lines" in show("--scroll", data=b"a\n" * 1001).refusal()
