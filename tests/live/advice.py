# SPDX-License-Identifier: GPL-2.0-only
"""The product tells a program's user what to put in config.txt. On this board that is OVERLAY."""

import re

_ADVICE = re.compile(r"\.txt\b.*:\r?\n((?:dt(?:overlay|param)=\S+\r?\n)+)")


def translate(output: str) -> str:
    """Return the last such advice in a program's output, as it applies here, or else ""."""
    if not (found := _ADVICE.findall(output)):
        return ""
    words = ",".join(line.partition("=")[2] for line in found[-1].split())
    change = f"use OVERLAY={words}" if "dtoverlay=" in found[-1] else f"add ,{words} to OVERLAY"
    return f"The virtual board has no config.txt, so {change} instead."
