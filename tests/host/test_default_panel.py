# SPDX-License-Identifier: GPL-2.0-only
"""Which panel and sensor get udev's short names, judged on device trees laid out as in sysfs"""

import subprocess

import pytest

from rig import build, fdt, kernels, overlay
from rig.host import SOURCE
from rig.tree import base_tree

GREY, TOUCH = "/spi0/display@0", "/i2c1/touchscreen@38"


def make_tree(*lines):
    tree = fdt.parse(base_tree(kernels.kernel(), 1))
    for line in lines:
        overlay.apply(tree, build.product(kernels.kernel()) / "dts", line)
    return tree


def write_node(node, folder):
    folder.mkdir()
    for name, value in node.properties.items():
        (folder / name).write_bytes(value)
    for child in node.children:
        write_node(child, folder / child.name)


@pytest.fixture
def choose(tmp_path):
    def list_defaults(tree):
        root = tmp_path / "base"
        write_node(tree, root)
        return {f"/{file.parent.relative_to(root)}" for file in root.rglob("compatible")
                if file.read_bytes().startswith(b"newhaven,") and not subprocess.run(
                    [SOURCE / "scripts/install/is-default-panel", file.parent]).returncode}

    return list_defaults


@pytest.mark.parametrize("lines, expected", [
    (["nhd-12864wd-ctp"], {GREY, TOUCH}),
    (["nhd-128128,spi0-1", "nhd-25664"], {"/spi0/display@1"}),
    (["nhd-25664", "nhd-128128,spi0-1"], {GREY}),
    (["nhd-160128b-i2c", "nhd-25664"], {"/i2c1/display@3c"}),
    (["nhd-12864wd-parallel", "nhd-25664"], {"/parallel-display"}),
    (["nhd-128128,spi0-1", "nhd-12864wd-ctp"], {GREY, TOUCH}),
    (["nhd-12864wd-ctp", "nhd-12864wd-ctp,spi0-1,i2c0,poll"], {GREY, TOUCH})])
def test_it_is_the_first_line_with_a_sensor_or_else_the_first_line(choose, lines, expected):
    assert choose(make_tree(*lines)) == expected


@pytest.mark.parametrize("path", ["/spi1", "/spi1/display@0"])
def test_a_disabled_panel_is_passed_over(choose, path):
    tree = make_tree("nhd-128128,spi1-0", "nhd-25664")
    tree.at(path).properties["status"] = fdt.string("disabled")
    assert choose(tree) == {GREY}


def test_one_of_newhavens_lcds_is_passed_over(choose):
    tree = make_tree("nhd-25664")
    tree.children.append(fdt.Node("lcd", {
        "compatible": fdt.string("newhaven,nhd-4.3-480272ef-atxl"), "phandle": fdt.cells(1)}))
    assert choose(tree) == {GREY}


def test_a_tree_with_no_phandles_has_one_default_panel_and_keeps_its_sensor(choose):
    tree = make_tree("nhd-128128,spi0-1", "nhd-12864wd-ctp")
    for node in tree.walk():
        for name in ("phandle", "newhaven,display"):
            node.properties.pop(name, None)
    assert choose(tree) == {GREY, TOUCH}
