# SPDX-License-Identifier: MIT
"""What ends the service's sleep, beside input and its own deadlines. Each can go to select()."""

from __future__ import annotations

import ctypes
import grp
import os
import socket
from contextlib import suppress

from . import RUN, CareError

_SOCKET = RUN / "wake"

_CLOCK_REALTIME, _TFD_TIMER_ABSTIME, _TFD_TIMER_CANCEL_ON_SET = 0, 1, 2


class ClockSteps:
    """A timer that never expires, but is cancelled when the clock is set or the system resumes"""

    def __init__(self) -> None:
        # The os module has these calls only from Python 3.13.
        libc = ctypes.CDLL(None, use_errno=True)
        self._fd: int = libc.timerfd_create(_CLOCK_REALTIME, os.O_NONBLOCK | os.O_CLOEXEC)
        if self._fd < 0 or libc.timerfd_settime(
                self._fd, _TFD_TIMER_ABSTIME | _TFD_TIMER_CANCEL_ON_SET, bytes(32), None):
            raise OSError(ctypes.get_errno(), "cannot watch the clock")

    def fileno(self) -> int:
        return self._fd

    def clear(self) -> None:
        with suppress(OSError):
            os.read(self._fd, 8)


class DeviceEvents:
    """The kernel's events, which need no udev, and udev's, which come once its links exist"""

    def __init__(self) -> None:
        try:
            import pyudev
        except ImportError:
            raise CareError("the service needs python3-pyudev: "
                            "run sudo apt install python3-pyudev") from None
        self.monitors = [pyudev.Monitor.from_netlink(pyudev.Context(), source)
                         for source in ("kernel", "udev")]
        for monitor in self.monitors:
            monitor.start()

    def take(self) -> tuple[bool, set[str]]:
        """Tell whether a device may have come or gone, and whose brightness has been written."""
        has_news = False
        written: set[str] = set()
        for monitor in self.monitors:
            try:
                while (event := monitor.poll(0)) is not None:
                    has_news |= event.action != "change"
                    if event.subsystem == "backlight" and event.properties.get("SOURCE") == "sysfs":
                        written.add(event.sys_name)
            except OSError:  # So many have come that some were lost.
                has_news = True
        return has_news, written


class WakeRequests(socket.socket):
    """The socket for requests to wake: a panel's name, or nothing for all.

    The video group may send them.
    """

    def __init__(self) -> None:
        super().__init__(socket.AF_UNIX, socket.SOCK_DGRAM)
        _SOCKET.unlink(missing_ok=True)
        self.bind(str(_SOCKET))
        _SOCKET.chmod(0o660)
        with suppress(KeyError):
            os.chown(_SOCKET, -1, grp.getgrnam("video").gr_gid)

    def take(self) -> str:
        return self.recv(256).decode(errors="replace")


def request_wake(panel: str) -> None:
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
        try:
            sender.sendto(panel.encode(), str(_SOCKET))
        except PermissionError:
            raise CareError("only root and the video group may wake a panel: "
                            "run sudo adduser $USER video, and log in again") from None
        except (FileNotFoundError, ConnectionRefusedError):
            raise CareError("the service is not running: "
                            "run sudo systemctl enable --now nhd-oled-care") from None
