# SPDX-License-Identifier: MIT
"""Python runs this as it starts, if this folder is in PYTHONPATH. It turns the stand-ins on.

Children inherit the variable, and may be other Pythons that do not have nhd_oled, or are too old
for it. So this file has plain syntax, and loads the package that it lies in.
"""

import os
import sys

_FOLDER = os.path.dirname(os.path.realpath(__file__))


def _turn_on():
    # type: () -> None
    sys.path.insert(0, os.path.dirname(os.path.dirname(_FOLDER)))
    try:
        __import__("nhd_oled")
    finally:
        del sys.path[0]
    from nhd_oled import hooks
    hooks.install()


def _run_the_one_that_this_hides():
    # type: () -> None
    ours = sys.modules.pop("sitecustomize")
    try:
        __import__("sitecustomize")
    except ImportError as error:
        sys.modules["sitecustomize"] = ours
        if getattr(error, "name", "sitecustomize") != "sitecustomize":
            raise


sys.path[:] = [folder for folder in sys.path if os.path.realpath(folder) != _FOLDER]
if sys.hexversion >= 0x03090000 and "nhd_oled" not in sys.modules:
    _turn_on()
_run_the_one_that_this_hides()
