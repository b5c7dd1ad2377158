# SPDX-License-Identifier: MIT
"""What care.conf may say, but hardly means. Each doubt is a sentence, or else nothing.

To refuse such a file would stop a service that ran with it, so these are only warnings.
"""

from __future__ import annotations

import re

from ..devices import FULL
from .settings import READERS, Settings
from .values import DAY, NEVER, Hours, duration

_HOUR = 3600
_PANEL = re.compile(r"spi\d+\.\d+|\d+-[0-9a-f]{4}|[\w.:@-]*display[\w.@-]*")
_QUOTED_NAME = re.compile(r'(^|,) ?"[^"]+"(?= ?(,|$))')
# A list in another notation, the next setting, or the next line's continuation
_NOT_A_NAME = re.compile(r"""^[\[({<]|["`=|\\]|' '| (and|or|&|\+|//) |^- |(^|, ?)'[^',]*,""")
# The end of such a list, or something more after what is plainly a whole name
_MORE_THAN_A_NAME = re.compile(r"^[^\[({<]*[\])}>]$|^\w+@[0-9a-f]+ |.[ :]/dev/|\* \*")
_NO_DEVICES = ("on", "yes", "true", "1", "all", "any", "touch", "none", "null", "-")


def section(name: str, present: list[str]) -> str:
    if name in present or (_PANEL.fullmatch(name) and not present):
        return ""
    return (f"no panel is called {name}, so these settings have no effect. Write [all], or "
            + (" or ".join(f"[{each}]" for each in present) or "a name such as [spi0.0]"))


def comment(name: str, text: str, is_joined: bool) -> str:
    """Doubt a comment that follows a value, to which it may be joined with no space."""
    if re.match(r"[#;] *\w+ *= *\S", text):
        return f'"{text}" is a comment. Give each setting a line of its own'
    if name == "night" and re.match(r"; *\d", text):
        return f'"{text}" is a comment. There can be only one night'
    if name == "wake_on" and re.match(r"; *\S|#\d" + r"|#\S" * is_joined, text):
        return (f'"{text}" is a comment. Put commas between names, and quotation marks round a '
                "name that has a ; or a #")
    if name and is_joined and re.match(r"[#;] *\d", text):
        return f'"{text}" is a comment, and no part of the value'
    return ""


def hidden_setting(text: str) -> str:
    """Doubt a comment that hides a setting, as when one is appended to a file with no last newline.
    """
    found = re.search(rf"(?<=[a-z0-9.\]])({'|'.join(READERS)}) ?=", text)
    return f"{found[1]} is part of this comment. Give it a line of its own" if found else ""


def _night(hours: Hours) -> str:
    length = (hours.end - hours.start) % DAY
    if length <= DAY / 2 or (13 * _HOUR - hours.start) % DAY >= length:
        return ""
    other = (Hours((hours.start + DAY // 2) % DAY, hours.end)
             if hours.end < hours.start < 13 * _HOUR else Hours(hours.end, hours.start))
    return (f"this night is {hours}, which is {length / _HOUR:.3g} hours with the afternoon in "
            f"them. Did you mean {other}?")


def _names(text: str, names: tuple[str, ...]) -> str:
    bare = _QUOTED_NAME.sub(r"\1name", text)
    if _NOT_A_NAME.search(bare) or any(_MORE_THAN_A_NAME.search(each.strip())
                                       for each in bare.split(",")):
        return (f"this is read as {' and '.join(map(repr, names)) or 'none'}. Write "
                'names with only commas between, as in: button@11, "Acme, Inc. Remote"')
    for each in names:
        if "," in each and re.search("[*@/]", each):
            return f'"{each}" is one name. For several, put the comma outside the quotation marks'
        if each.lower() in _NO_DEVICES:
            return f'"{each}" is read as the name of a device. Write * for all, or none alone'
        if re.fullmatch(r"((dev/)?input/)?event\d+|(dev/input/|by-(id|path)/).*|/.*\*.*", each):
            return f'"{each}" matches no device. A path starts with /dev/input, and has no *'
    return ""


def _duration(text: str, seconds: float) -> str:
    units = re.findall(r"\d ?([a-z])", text)
    if len(set(units)) < len(units):
        return f"these times add up to {seconds / 60:g} min. Give one"
    if re.search(r"\d[.,](?!00|25|50)[0-5]\d ?[hm]", text):
        return f"this is a decimal fraction, and makes {seconds / 60:g} min. Or write as in 1h30"
    return ""


def value(name: str, text: str, settings: Settings) -> str:
    """Doubt a value, given as it was typed and as it was read."""
    if name == "wake_on":
        return _names(text, settings.wake_on)
    if name == "night" and settings.night:
        if re.search(r"p\.? ?m.*\b12(:00)? ?p", text.lower()):
            return f"12 pm is noon, so this night is {settings.night}. Write midnight, or noon"
        return _night(settings.night)
    if name.endswith("brightness") and re.match(r"\W*1[.,]00?\W*$", text) and "%" not in text:
        return f"this is level 1 of {FULL}. For full light, write 100%"
    if name == "dim_after" and text == "0":
        return "0 means never. To keep the panel dim, set its brightness"
    return _duration(text.lower(), getattr(settings, name)) if READERS[name] is duration else ""


def lack_of_effect(name: str, settings: Settings) -> str:
    """Why one panel takes no notice of a setting"""
    reasons = {
        "orbit": settings.orbit and settings.orbit_every == NEVER and "orbit_every is never",
        "orbit_every": not settings.orbit and settings.orbit_every < NEVER and "orbit is off",
        "dim_after": (settings.off_after <= settings.dim_after < NEVER and "off_after comes first")
        or (settings.dim_after < NEVER and settings.dim_brightness == FULL
            and "dim_brightness is full"),
        "dim_brightness": settings.dim_after == NEVER and "dim_after is not set",
        "night": settings.night and settings.night_brightness == FULL
        and "night_brightness is full",
        "night_brightness": not settings.night and "night is not set",
        "night_wake": not settings.night and "night is not set",
        "wake_on": settings.wake_on and not settings.ever_darkens
        and "none of dim_after, off_after and night is set"}
    return f"this has no effect, because {reasons[name]}" if reasons.get(name) else ""
