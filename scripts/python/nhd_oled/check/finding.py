# SPDX-License-Identifier: MIT
"""One thing that the check has to say"""

from typing import NamedTuple


class Finding(NamedTuple):
    text: str
    is_fault: bool = False  # Any fault makes the check fail.
