# SPDX-License-Identifier: MIT
"""Turning our exceptions into luma's, which are what its programs catch"""

from contextlib import contextmanager
from typing import Iterator

from luma.core import error

from .. import panels


@contextmanager
def as_lumas() -> Iterator[None]:
    try:
        yield
    except panels.NotAllowed as cause:
        raise error.DevicePermissionError(cause) from None
    except panels.PanelError as cause:
        raise error.DeviceNotFoundError(cause) from None
