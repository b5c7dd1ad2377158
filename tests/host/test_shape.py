# SPDX-License-Identifier: GPL-2.0-only
"""Calls between the drivers' files go one way, as architecture.md says."""

from graphlib import TopologicalSorter

import pytest

from rig import build, kernels
from rig.host import SOURCE, run

# From the top: a folder, or files
CHIPS = " ".join(path.stem for path in (SOURCE / "drivers/drm").glob("ssd13*.c"))
ROWS = [CHIPS, "bus", "core config glass property", "fbdev", "kms",
        "controller/controller", "controller", "picture"]
DEPTH = {name: depth for depth, row in enumerate(ROWS) for name in row.split()}


def depth(name):
    return DEPTH[name if name in DEPTH else name.partition("/")[0]]


@pytest.fixture(scope="module")
def calls():
    """The files whose symbols each file uses"""
    kernel, homes, needs = kernels.kernel(), {}, {}
    folder = build.product(kernel) / "drivers/drm"
    for source in build.sources(["."], folder):
        if source.suffix == ".c":
            name = str(source.relative_to(folder).with_suffix(""))
            listing = run(f"{kernel.architecture.cross}nm", "-gP", source.with_suffix(".o"))
            kinds = dict(line.split()[:2] for line in listing.splitlines())
            homes.update({symbol: name for symbol, kind in kinds.items() if kind != "U"})
            needs[name] = [symbol for symbol, kind in kinds.items() if kind == "U"]
    return {name: {homes[symbol] for symbol in symbols if symbol in homes}
            for name, symbols in needs.items()}


def test_no_files_call_each_other(calls):
    assert len(list(TopologicalSorter(calls).static_order())) == len(calls) > 20


def test_no_file_calls_a_row_above_its_own(calls):
    assert [(name, callee) for name in calls for callee in calls[name]
            if depth(callee) < depth(name)] == []


def test_the_library_does_not_grow_unnoticed():
    """Raise the figure only for a feature that no better shape can pay for."""
    files = [path for path in build.sources(["drivers/drm"])
             if path.suffix in (".c", ".h") and path.stem not in CHIPS.split()]
    assert sum(len(path.read_text().splitlines()) for path in files) <= 8550
