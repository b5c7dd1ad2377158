# SPDX-License-Identifier: GPL-2.0-only
"""Terminals on the virtual board, and the one in which the user has a shell"""

import os
import select
import struct
import sys
import termios
import tty
from contextlib import contextmanager, suppress
from typing import Iterator

from rig.userland import Userland

# These are the same on every architecture that the board or a host has.
_TIOCSWINSZ, _TIOCGPTN, _TIOCSPTLCK = 0x5414, 0x80045430, 0x40045431
_FLAGS = os.O_RDWR | os.O_NOCTTY | os.O_CLOEXEC
# Undo what a full-screen program may have set: the second screen, a scrolling region, colours, the
# hidden cursor, the cursor keys' and the keypad's modes, no wrapping, and reports of mouse or paste
_USUAL_MODES = ("\033[?1047l\0337\033[r\0338\033[m\033[?25h\033[?1l\033>\033[?7h"
                "\033[?1000;1002;1003;1006;2004l")


class Terminal:
    """Its output waits in the board's kernel, which holds up a program that prints too much."""

    def __init__(self, board: Userland) -> None:
        self._board, self._guest = board, board.guest
        self._fd = self._guest.open("/dev/ptmx", _FLAGS | os.O_NONBLOCK)
        self._guest.ioctl(self._fd, _TIOCSPTLCK, bytes(4))
        number, = struct.unpack("I", self._guest.ioctl(self._fd, _TIOCGPTN, bytes(4)))
        self._path = f"/dev/pts/{number}"
        # While this is open, the terminal outlasts its programs.
        self._other_end = self._guest.open(self._path, _FLAGS)
        self._size = (0, 0)
        self.resize(80, 24)

    def resize(self, columns: int, rows: int) -> None:
        if self._size != (columns, rows):
            self._size = columns, rows
            self._guest.ioctl(self._fd, _TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))

    def start(self, command: str) -> int:
        """Run it in Debian's files and in a session of its own, which is returned."""
        return int(self._guest.run(f"setsid -c {self._board.inside(command)} "
                                   f"<>{self._path} >&0 2>&0 & echo $!"))

    def read(self) -> bytes:
        try:
            return self._guest.read(self._fd, 1 << 16)
        except BlockingIOError:
            return b""

    def write(self, data: bytes) -> None:
        with suppress(BlockingIOError):
            self._guest.write(self._fd, data)

    def close(self) -> None:
        self._guest.close_file(self._other_end)
        self._guest.close_file(self._fd)


class Shell:
    """Ctrl-C stays with this program, so the board's own interrupt key is Ctrl-G."""

    def __init__(self, board: Userland) -> None:
        self._terminal = Terminal(board)
        self._has_input = _is_ours(sys.stdin.fileno())
        self._terminal.start("stty intr ^G; export TERM=xterm LANG=C.UTF-8 PS1='board# '; "
                             "cd /tmp/app; while :; do env --default-signal bash --norc -i; done")

    def relay(self) -> None:
        self._terminal.resize(*_own_size())
        if self._has_input and select.select([sys.stdin], [], [], 0)[0]:
            typed = os.read(sys.stdin.fileno(), 1024)
            self._has_input = bool(typed)
            self._terminal.write(typed)
        sys.stdout.buffer.write(self._terminal.read())
        sys.stdout.buffer.flush()


def _own_size() -> tuple[int, int]:
    """$COLUMNS would not follow the window."""
    try:
        columns, rows = os.get_terminal_size()
    except OSError:
        columns = rows = 0
    return columns or 80, rows or 24


def _is_ours(fd: int) -> bool:
    """A job in the background would be stopped for reading its terminal."""
    try:
        return not os.isatty(fd) or os.tcgetpgrp(fd) == os.getpgrp()
    except OSError:
        return False


@contextmanager
def keys_as_typed() -> Iterator[None]:
    """Pass every key but Ctrl-C to the board, and leave the terminal as it was afterwards."""
    if not (sys.stdin.isatty() and _is_ours(sys.stdin.fileno())):
        yield
        return
    before = termios.tcgetattr(sys.stdin)
    tty.setcbreak(sys.stdin)
    *modes, keys = termios.tcgetattr(sys.stdin)
    keys[termios.VQUIT] = keys[termios.VSUSP] = b"\0"
    termios.tcsetattr(sys.stdin, termios.TCSANOW, [*modes, keys])
    try:
        yield
    finally:
        with suppress(termios.error, OSError):
            termios.tcsetattr(sys.stdin, termios.TCSANOW, before)
            if sys.stdout.isatty():
                print(_USUAL_MODES, end="", flush=True)
