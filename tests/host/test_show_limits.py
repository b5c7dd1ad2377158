# SPDX-License-Identifier: GPL-2.0-only
"""What nhd-oled-show takes of the memory, and what it refuses"""

import ast
import struct
import subprocess
import time

import PIL.Image
import pytest

from host.test_show import RED, run_python, saved, show
from host.test_show_animations import Layer, gif
from host.test_show_pictures import chunk, png

WITH_LITTLE_MEMORY = """
import resource, sys
from pathlib import Path
from host.test_show import RED, saved, show
show(data=saved(RED, "WEBP"))
used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (40 << 20),) * 2)
panel = show(sys.argv[1])
print((panel.said, [image.getpixel((64, 32)) for image in panel.images]))
"""


def in_40_mib(name, stdin=None):
    """The message, and the middle of each frame"""
    return ast.literal_eval(run_python(WITH_LITTLE_MEMORY, name, stdin=stdin))


def grey_jpeg(width, height, **options):
    """Each 16x16 pixels of one grey take the same four bytes, so a small file can be stretched."""
    data = saved(PIL.Image.new("RGB", (16, 16), (128, 128, 128)), "JPEG", **options)
    data = data.replace(b"\x08\0\x10\0\x10\3", struct.pack(">BHHB", 8, height, width, 3))
    return data[:-2] + data[-6:-2] * (width // 16 * height // 16 - 1) + data[-2:]


def claiming(kind, width, height):
    """A small file whose head gives this size"""
    return {
        "PNG": png((width, height), chunk(b"IDAT", b"")),
        "JPEG": saved(RED, "JPEG", progressive=True).replace(
            b"\x08\0\x14\0\x14", struct.pack(">BHH", 8, height, width)),
        "GIF": gif([Layer("r"), Layer("g")], size=(width, height)),
        "WebP": saved(RED, "WEBP").replace(b"\x2a\x14\0\x14\0",
                                           struct.pack("<BHH", 0x2a, width, height)),
        "BMP": saved(RED, "BMP").replace(b"\x14\0\0\0" * 2, struct.pack("<II", width, height)),
        "PPM": b"P6 %d %d 255\n\0" % (width, height),
        "TIFF": saved(RED.resize((21, 23)), "TIFF", compression="tiff_lzw").replace(
            b"\0\1\3\0\1\0\0\0\x15\0", b"\0\1\3\0\1\0\0\0" + struct.pack("<H", width)).replace(
            b"\1\1\3\0\1\0\0\0\x17\0", b"\1\1\3\0\1\0\0\0" + struct.pack("<H", height)),
        "ICO": struct.pack("<3H12xI", 0, 1, 1, 22) + png((width, height), chunk(b"IDAT", b"")),
    }[kind]


def test_a_phones_largest_picture_takes_little_memory(tmp_path):
    (tmp_path / "large").write_bytes(grey_jpeg(16320, 12240))
    assert in_40_mib(tmp_path / "large") == ("", [(128, 128, 128)])


def test_lack_of_memory_is_called_that(tmp_path):
    (tmp_path / "large").write_bytes(claiming("PNG", 6000, 4000))
    said, frames = in_40_mib(tmp_path / "large")
    assert "not enough memory for" in said and not frames


def test_a_pipe_may_bring_a_picture_or_more_than_the_memory_holds(tmp_path):
    (tmp_path / "a").write_bytes(saved(RED.resize((400, 200)), "BMP"))
    for more, result in (([], ("", [(255, 0, 0)])), (["/dev/zero"], (
            "nhd-oled-show: there is not enough memory for the input.\n", []))):
        with subprocess.Popen(["cat", tmp_path / "a", *more], stdout=subprocess.PIPE) as cat:
            assert in_40_mib("-", cat.stdout) == result


@pytest.mark.parametrize("kind, side", [
    ("JPEG", 16000), ("ICO", 16000), ("PNG", 16000),
    *((kind, 10001) for kind in ("PNG", "GIF", "WebP", "BMP", "PPM", "TIFF"))])
def test_too_many_pixels_are_refused_by_the_head_alone(kind, side):
    start = time.process_time()
    said = show(data=claiming(kind, side, side)).refusal()
    assert "a JPEG may have 250 million pixels, and any other picture 100 million" in said
    assert time.process_time() - start < 1


def test_too_long_a_file_is_refused(tmp_path):
    with open(tmp_path / "a", "wb") as file:
        file.write(saved(RED, "JPEG"))
        file.truncate(257 << 20)
    assert "may have 256 MiB" in show(str(tmp_path / "a")).refusal()
    assert "too much text: it may have 64 KiB" in show(data=b"Kia\n" * 20000).refusal()
