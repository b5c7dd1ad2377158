# SPDX-License-Identifier: MIT
"""A luma.core device on a panel of the nhd-oled drivers, in place of luma.oled's classes:

    import nhd_oled
    device = nhd_oled.device()
"""

import atexit
import sys

# Every child of a wrapped program runs this file, and typing is slow to load.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from .luma.device import device

__all__ = ["device"]


def __getattr__(name: str) -> object:
    """Import luma and Pillow only on demand, since the check and the service run without them."""
    if name != "device":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .luma.device import device
    return device


@atexit.register
def _leave_panels() -> None:
    """Show what is unsent, and leave each picture its look.

    Being registered before the program's own exit handlers, this runs after them.
    """
    if display := sys.modules.get(f"{__name__}.wire.display"):
        display.leave_all()
