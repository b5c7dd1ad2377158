# SPDX-License-Identifier: GPL-2.0-only
"""Fixtures for all cases. The cases of a file or class share the boot of its "board" fixture."""

import re
import zlib

import numpy as np
import pytest

from rig.wired import Wired

pytest.register_assert_rewrite("clients")


def pytest_addoption(parser):
    parser.addoption("--one-panel-a-bus", action="store_true",
                     help="of the panels that a case runs on, take the first on each bus")


def pytest_collection_modifyitems(config, items):
    """Glass differs from other glass in the same ways on every kernel, so one kernel tries all."""
    def name_bus(value):
        if not (isinstance(value, str) and value.startswith("nhd-")):
            return repr(value)
        return str(re.findall("-i2c|-parallel|3wire|poll|_pin", value))

    if config.getoption("--one-panel-a-bus"):
        first = {}
        for item in items:
            values = item.callspec.params.values() if hasattr(item, "callspec") else []
            first.setdefault(item.nodeid if item.get_closest_marker("every_panel") else
                             (item.nodeid.partition("[")[0], *map(name_bus, values)), item)
        config.hook.pytest_deselected(items=list(set(items) - set(first.values())))
        items[:] = first.values()


@pytest.fixture
def random(request):
    """Seeded by the case's name"""
    return np.random.default_rng(zlib.crc32(request.node.name.encode()))


@pytest.hookimpl(hookwrapper=True)
def pytest_pyfunc_call(pyfuncitem):
    """A kernel warning or a chip model's complaint fails the case that caused it."""
    boards = [value for value in pyfuncitem.funcargs.values() if isinstance(value, Wired)]
    case = pyfuncitem.obj

    def checked(**arguments):
        try:
            case(**arguments)
        finally:
            for board in boards:
                board.check()

    pyfuncitem.obj = checked
    yield
    pyfuncitem.obj = case
