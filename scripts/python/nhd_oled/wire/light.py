# SPDX-License-Identifier: MIT
"""The light that a program asks for: exact currents, or luma's share of the overlay's"""

from __future__ import annotations

from ..devices import FULL, Panel
from ..framebuffer import Framebuffer
from . import chips
from .model import Model
from .notes import Notes

_FULL_MASTER, _FULL_SHARE = 15, 255


class Light:
    def __init__(self, model: Model, panel: Panel, notes: Notes) -> None:
        self._model, self._panel, self._notes = model, panel, notes
        names = ["contrast"] if panel.is_grey else ["contrast_a", "contrast_b", "contrast_c"]
        self._full = {name: int(panel.read(name) or _FULL_SHARE) for name in names}
        # At contrast 0 grey glass still glows, and programs use that as their dimmest.
        self._least = 1 if panel.is_grey else 0
        self.start()

    def start(self) -> None:
        """Follow the user's brightness until the program asks for other light."""
        self._share: int | None = None
        self._has_contrasts = self._has_others = False  # the master current or the pre-charge
        self._is_exact = self._master != _FULL_MASTER

    def reset(self) -> None:
        self.start()
        self._has_contrasts = True

    @property
    def _master(self) -> int:
        return self._model.registers.get(self._model.chip.master or -1, b"\x0f")[0] & _FULL_MASTER

    def set_share(self, share: int) -> None:
        self._share, self._has_contrasts = share, False
        self._is_exact = self._master != _FULL_MASTER or self._has_others

    def follow(self, code: int) -> bool:
        """Return whether the command bears on the light."""
        chip = self._model.chip
        if code not in (*chip.contrasts, chip.master, chip.precharge):
            return code in chips.MODES
        self._is_exact = True
        self._has_contrasts |= code in chip.contrasts
        self._has_others |= code not in chip.contrasts
        return True

    def _contrasts(self) -> list[int]:
        if self._has_contrasts:
            return [value for code in self._model.chip.contrasts
                    for value in self._model.registers[code]]
        share = _FULL_SHARE if self._share is None else self._share
        return [max(-(-full * share // _FULL_SHARE), self._least) for full in self._full.values()]

    def _set_currents(self, framebuffer: Framebuffer) -> None:
        chip, wanted = self._model.chip, self._contrasts()
        precharge = self._model.registers.get(chip.precharge)
        allowed = framebuffer.set_currents(
            wanted, self._master if chip.master else None,
            precharge[0] & chip.precharge_mask if precharge else None)
        needed = {name: -(-want * (self._master + 1) // (_FULL_MASTER + 1))
                  for name, want, got in zip(self._full, wanted, allowed) if got < want}
        if needed:
            self._notes.more_current(needed)

    def apply(self, framebuffer: Framebuffer) -> None:
        model = self._model
        framebuffer.set_inverse(model.mode == chips.INVERSE)
        if model.mode == model.chip.all_off:
            framebuffer.set_level(0)
        elif self._is_exact:
            self._set_currents(framebuffer)
        elif self._share is None:
            framebuffer.reset_level()
            self._notes.darkness(self._panel.explain_darkness())
        else:
            least = 1 if self._share else self._least
            framebuffer.set_level(max(round(self._share * FULL / _FULL_SHARE), least))
