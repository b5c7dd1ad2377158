# SPDX-License-Identifier: MIT
"""The service's life: starting, sleeping until something is due, and stopping"""

from __future__ import annotations

import fcntl
import importlib
import os
import select
import signal
import socket
import sys
import time

from .. import panels
from ..devices import Panel
from . import RUN, CareError, alarms, say
from .config import ALL, Config
from .panel_care import PanelCare
from .settings import Settings
from .values import DAY

_STOPS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)


def _find_panels() -> dict[int, Panel]:
    """Return the panels by their bindings, without any whose driver is letting go or is too old."""
    found = {}
    for panel in panels.present():
        try:
            panels.read_facts(panel)
            found[panel.binding] = panel
        except (OSError, panels.NoPanel):
            pass
        except panels.PanelError as error:
            say(f"{panel.name}: {error}")
    return found


def restore() -> None:
    """Undo what an earlier run has left, and keep any other out until this process ends."""
    if os.geteuid():
        raise CareError("run this with sudo")
    RUN.mkdir(exist_ok=True)
    try:
        # Whoever can open a file can lock it.
        fcntl.flock(os.open(RUN / "lock", os.O_WRONLY | os.O_CREAT, 0o600),
                    fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise CareError("the service is running: "
                        "first run sudo systemctl stop nhd-oled-care") from None
    for panel in _find_panels().values():
        PanelCare(panel, Settings()).restore()


def _tell_systemd_of_the_start() -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
            sender.sendto(b"READY=1", "\0" + address[1:] if address[0] == "@" else address)


def _stop(*_: object) -> None:
    for number in _STOPS:
        signal.signal(number, signal.SIG_IGN)
    sys.exit(0)


class _Service:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._cares: dict[int, PanelCare] = {}
        self._clock, self._events = alarms.ClockSteps(), alarms.DeviceEvents()
        self._requests = alarms.WakeRequests()

    def _find_devices(self) -> None:
        found = _find_panels()
        for binding in self._cares.keys() - found.keys():
            say(f"{self._cares[binding].panel.name}: gone")
            self._cares.pop(binding).close()
        for binding, panel in found.items():
            if binding not in self._cares:
                say(f"{panel.name}: found")
                self._cares[binding] = PanelCare(panel, self._config.of(panel.name))
            self._cares[binding].find_inputs()

    def start(self) -> None:
        self._find_devices()
        present = [care.panel.name.lower() for care in self._cares.values()]
        if not present:
            say("waiting for a panel: sudo nhd-oled-check says why there is none")
        for name in self._config.sections:
            if name not in (ALL, *present):
                say(f"waiting for the panel [{name}]; present: {', '.join(present) or 'none'}")

    def do_what_is_due_and_sleep(self) -> None:
        cares = list(self._cares.values())
        time.tzset()
        due = min([time.monotonic() + DAY, *(care.update() for care in cares)])
        devices = [device for care in cares for device in care.inputs.values()]
        sources = [self._clock, self._requests, *self._events.monitors, *devices]
        ready, _, _ = select.select(sources, [], [], max(due - time.monotonic(), 0))
        self._clock.clear()
        request = self._requests.take() if self._requests in ready else None
        has_news, written = self._events.take()
        for care in cares:
            # This also drops devices that have gone, whose paths new ones may have by now.
            care.read_inputs()
            if request in ("", care.panel.name) or care.panel.name in written:
                care.wake()
        if has_news:
            self._find_devices()

    def stop(self) -> None:
        for care in self._cares.values():
            care.restore()
            care.close()


def run(config: Config) -> None:
    # If evdev is missing, that must fail the start, and not come up when a panel does.
    if any(config.of(name).ever_darkens for name in config.sections):
        importlib.import_module(".inputs", __package__)
    restore()
    service = _Service(config)
    for number in _STOPS:
        signal.signal(number, _stop)
    try:
        service.start()
        _tell_systemd_of_the_start()
        while True:
            service.do_what_is_due_and_sleep()
    finally:
        service.stop()
