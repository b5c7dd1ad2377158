# SPDX-License-Identifier: GPL-2.0-only
"""The overlays with every parameter, against the bindings and the manual

They apply to each Raspberry Pi tree in the folder that $PI_TREES names, and to the board's own.
"""

import os
import re
from pathlib import Path

import pytest

from rig import bindings, build, fdt, kernels, overlay
from rig.host import SOURCE
from rig.released import RELEASED, compile_overlays
from rig.tree import base_tree

OVERLAYS = sorted(path.stem for path in (SOURCE / "dts").glob("*.dtso"))
PI_TREES = sorted(Path(os.environ["PI_TREES"]).glob("*.dtb")) if os.environ.get("PI_TREES") else []
PAGES = [SOURCE / "README.md", *sorted((SOURCE / "Documentation").glob("*.md"))]

# Every other parameter is a switch, or a pin.
VALUES = {"speed": 2000000, "rotate": 270, "bpp": 16, "addr": 0x3d, "x_offset": 4, "y_offset": -3,
          "sizex": 800, "sizey": 480, "sd_cs": 2, "contrast": 99, "contrast_a": 9, "contrast_b": 8,
          "contrast_c": 7, "clock_div": 2, "oscillator": 3, "phase1": 4, "phase2": 5,
          "precharge": 6, "precharge2": 9, "vcomh": 4, "refresh": 0, "width": 96,
          "height": 48, "width_mm": 20, "height_mm": 10, "multiplex": 64, "supply_gpio": 0}
NEEDS = {"sd_cs": "sd", "te_falling": "te_pin=23", "i2c1": "i2c0", "spi0-0": "spi1-1"}
FURTHER_BUSES = {f"{bus}{select}": bus for number in range(3, 7) for bus, select in (
    (f"spi{number}", "-0"), (f"spi{number}", "-1"), (f"i2c{number}", ""))}

INPUT, PULL_UP = 0, 2


@pytest.fixture(scope="module")
def folder():
    return build.product(kernels.kernel()) / "dts"


def parameters(folder, name):
    return list(fdt.parse((folder / f"{name}.dtbo").read_bytes()).at("__overrides__").properties)


def setting(parameter):
    value = VALUES.get(parameter, 26 if parameter.endswith("_pin") else "on")
    return ",".join(filter(None, (NEEDS.get(parameter), f"{parameter}={value}")))


def applied(blob, folder, line):
    tree = fdt.parse(blob)
    overlay.apply(tree, folder, line)
    return tree


def ours(tree):
    return [node for node in tree.walk() if b"newhaven," in node.properties.get("compatible", b"")]


def complaints(trees, tmp_path):
    """Check our nodes against the bindings, beside the providers that their cells refer to."""
    kept = fdt.Node("", children=[
        fdt.Node(f"pins{node.cell('phandle')}", {
            name: value for name, value in node.properties.items()
            if name == "phandle" or name.startswith("#")})
        for node in (trees[0].labelled("gpio"), trees[0].labelled("firmware_clocks"))])
    seen = set()
    for node in (node for tree in trees for node in ours(tree)):
        node.properties.pop("phandle", None)
        if repr(node) not in seen:
            seen.add(repr(node))
            cells = {"#address-cells": fdt.cells(1), "#size-cells": fdt.cells(0)}
            kept.children.append(fdt.Node(f"bus{len(seen)}", cells, [node]))
    (tmp_path / "tree.dtb").write_bytes(fdt.flatten(kept))
    return bindings.complaints(tmp_path / "tree.dtb")


@pytest.mark.parametrize("path", [None, *PI_TREES], ids=lambda path: path.stem if path else "board")
def test_every_parameter_applies_has_an_effect_and_passes_the_bindings(path, folder, tmp_path):
    blob = path.read_bytes() if path else base_tree(kernels.kernel(), 1)
    aliases = fdt.parse(blob).at("aliases").properties
    missing = {parameter for parameter, bus in FURTHER_BUSES.items() if bus not in aliases}
    trees = []
    for name in OVERLAYS:
        start = f"{name},touch" if "touch" in parameters(folder, name) else name
        plain = {needs: applied(blob, folder, ",".join(filter(None, (start, needs))))
                 for needs in {None, *(NEEDS.get(each) for each in parameters(folder, name))}}
        for parameter in set(parameters(folder, name)) - {"touch"} - missing:
            trees.append(applied(blob, folder, f"{start},{setting(parameter)}"))
            assert trees[-1] != plain[NEEDS.get(parameter)], f"{name},{parameter} does nothing"
    assert complaints(trees, tmp_path) == ""


@pytest.mark.parametrize("line, word", [("nhd-12864wd,contrast=3", "contrast"),
                                        ("nhd-160128b,clock_div=9", "clock-divider"),
                                        ("nhd-ssd1351,multiplex=129", "multiplex"),
                                        ("nhd-ssd1322,width=481", "hactive"),
                                        ("nhd-ssd1322,precharge=32", "precharge-level"),
                                        ("nhd-ssd1353,precharge=7", "precharge-level"),
                                        ("nhd-ssd1353,vcomh=6", "vcomh-level"),
                                        ("nhd-ssd1362,multiplex=65", "multiplex"),
                                        ("nhd-25664,refresh=86401", "refresh-sec"),
                                        ("nhd-12864wd-ctp,sizex=5000", "size-x")])
def test_the_bindings_refuse_what_the_drivers_refuse(line, word, folder, tmp_path):
    tree = applied(base_tree(kernels.kernel(), 1), folder, line)
    assert word in complaints([tree], tmp_path)


@pytest.mark.parametrize("line, taken", [("nhd-12864wd", [0]), ("nhd-160128b,spi0-1", [1]),
                                         ("nhd-12896asc3,sd", [0, 1]), ("nhd-25664,spi1-0", []),
                                         ("nhd-25664,cs_pin=22", [])])
def test_an_overlay_takes_only_its_own_chip_selects_from_spidev(line, taken, folder):
    for blob in (base_tree(kernels.kernel(), 1), *(path.read_bytes() for path in PI_TREES)):
        tree = applied(blob, folder, line)
        assert taken == [select for select in (0, 1)
                         if tree.labelled(f"spidev{select}").strings("status") == ["disabled"]]


def test_cs_pin_adds_to_the_chip_selects_that_every_model_has(folder):
    for blob in (base_tree(kernels.kernel(), 1), *(path.read_bytes() for path in PI_TREES)):
        before, tree = fdt.parse(blob), applied(blob, folder, "nhd-25664,cs_pin=22")
        assert tree.labelled("spi0").properties["cs-gpios"] == (
            before.labelled("spi0").properties["cs-gpios"]
            + fdt.cells(before.labelled("gpio").cell("phandle"), 22, 1))


@pytest.mark.parametrize("lines, pins", [
    (["nhd-12864wd-ctp"], [4]), (["nhd-12864wd-ctp,poll"], []), (["nhd-12864wd-parallel"], []),
    (["nhd-12864wd-parallel,poll=off,int_pin=23"], []), (["nhd-12864wd-parallel,poll,touch"], []),
    (["nhd-12864wd-parallel,touch,int_pin=23"], [23]), (["nhd-12896asc3,sd"], []),
    (["nhd-12864wd-ctp", "nhd-12864wd-ctp,spi0-1,i2c0,poll"], [4]),
    (["nhd-12864wd-ctp", "nhd-12864wd-ctp,spi0-1,i2c0,int_pin=5"], [4, 5]),
    (["nhd-160128b,te_pin=5", "nhd-160128b-i2c,te_pin=6"], [5, 6]),
    (["nhd-128128,sd_cd_pin=5", "nhd-128128,spi1-0,sd_cd_pin=6"], [5, 6])])
def test_each_input_has_a_pin_group_of_its_own_and_no_other_group_is_added(lines, pins, folder):
    tree = fdt.parse(base_tree(kernels.kernel(), 1))
    for line in lines:
        overlay.apply(tree, folder, line)
    groups = tree.labelled("gpio").children
    assert [(group.cell("brcm,pins"), group.cell("brcm,function"), group.cell("brcm,pull"))
            for group in groups] == [(pin, INPUT, PULL_UP) for pin in pins]
    assert sorted(node.cell("pinctrl-0") for node in tree.walk() if "pinctrl-0" in node.properties
                  ) == [group.cell("phandle") for group in groups]


def test_the_bindings_cover_every_property_that_the_drivers_read():
    source = "".join(path.read_text() for path in build.sources(["drivers"]))
    text = "".join(path.read_text() for path in bindings.BINDINGS.rglob("*.yaml"))
    names = set(re.findall(r'"(newhaven,[\w.-]+)"', source))
    assert len(names) > 20 and not [name for name in names if name not in text]


def test_the_manual_names_every_parameter(folder):
    page = (SOURCE / "Documentation/parameters.md").read_text()
    assert not {parameter for name in OVERLAYS for parameter in parameters(folder, name)
                if f"`{parameter}`" not in page
                and not re.fullmatch(r"spi.-.|i2c[45]|d._pin", parameter)}


def find_blocks(text):
    """Each dtoverlay line, with the dtparam lines that continue it"""
    blocks = re.findall(r"dtoverlay=nhd-[\w,=-]+(?:\ndtparam=[\w,=-]+)*", text)
    assert len(blocks) > 10
    return blocks


def apply_block(folder, block):
    line = block.removeprefix("dtoverlay=").replace("\ndtparam=", ",")
    return ours(applied(base_tree(kernels.kernel(), 1), folder, line))


def test_every_config_line_in_the_manual_fits_and_applies(folder):
    for block in find_blocks("\n".join(page.read_text() for page in PAGES)):
        assert max(map(len, block.splitlines())) <= 98
        assert apply_block(folder, block)


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*/config.txt")), ids=lambda p: p.parent.name)
def test_an_earlier_releases_lines_make_the_same_devices_with_todays_overlays(path, folder):
    earlier = compile_overlays(path.parent.name)
    for block in find_blocks(path.read_text()):
        assert apply_block(folder, block) == apply_block(earlier, block), block


def test_no_overlay_has_lost_a_parameter_that_was_released(folder):
    for source in RELEASED.glob("*/*.dtso"):
        earlier = parameters(compile_overlays(source.parent.name), source.stem)
        assert set(earlier) <= set(parameters(folder, source.stem)), source
