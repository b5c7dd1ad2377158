# SPDX-License-Identifier: MIT
"""Running the command as if the lender were not there: its signals and its status pass through"""

from __future__ import annotations

import ctypes
import os
import resource
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Iterable, NoReturn

from .. import host

_PR_SET_CHILD_SUBREAPER = 36
_SI_KERNEL = 0x80
_GRACE_S = 2
# The lender stops and continues together with the command, as one job of the shell.
_SIGNALS = signal.valid_signals() - {signal.SIGTSTP, signal.SIGTTIN, signal.SIGTTOU, signal.SIGCONT}


def block_signals() -> Iterable[int]:
    """Keep any signal from ending the lender with the panel still lent. Return the old mask."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    return signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)


def start(command: list[str], mask: Iterable[int]) -> int:
    """Start the command, and become the parent of every process that it leaves behind."""
    ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, ctypes.c_ulong(1))
    early = signal.sigpending() - {signal.SIGCHLD}
    # Python ignores these two signals, and the command would inherit that.
    process = os.posix_spawnp(command[0], command, os.environ, setsigmask=mask,
                              setsigdef=(signal.SIGPIPE, signal.SIGXFSZ))
    for number in early:
        os.kill(process, signal.sigwait([number]))
    return process


def wait(process: int) -> int:
    """Pass signals on until the command ends. Return its status, or minus its fatal signal."""
    while True:
        got = signal.sigwaitinfo(_SIGNALS)
        if got.si_signo == signal.SIGCHLD:
            while (ended := os.waitpid(-1, os.WNOHANG))[0]:
                if ended[0] == process:
                    return os.waitstatus_to_exitcode(ended[1])
        # A terminal sends Ctrl-C to the command too, but a hang-up only to the session's leader.
        elif got.si_code != _SI_KERNEL or got.si_signo == signal.SIGHUP:
            os.kill(process, got.si_signo)


def _find_children() -> set[int]:
    mark = f"\nPPid:\t{os.getpid()}\n".encode()
    return {int(folder.name) for folder in Path("/proc").glob("[0-9]*")
            if mark in host.read(folder / "status")}


def end_orphans() -> None:
    """End what the command has left running, since any of it may hold the bus or write a pin."""
    deadline = time.monotonic() + _GRACE_S
    asked: set[int] = set()
    with suppress(ChildProcessError):  # None is left.
        while True:
            if os.waitpid(-1, os.WNOHANG)[0]:
                continue
            for child in _find_children():
                if time.monotonic() > deadline:
                    os.kill(child, signal.SIGKILL)
                elif child not in asked:
                    os.kill(child, signal.SIGTERM)
                    asked.add(child)
            time.sleep(0.05)


def exit_like(status: int) -> NoReturn:
    """End as the command did. A shell stops a script only for a program that a signal has ended."""
    if status < 0:
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if -status != signal.SIGKILL:
            signal.signal(-status, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [-status])
        signal.raise_signal(-status)
    sys.exit(status)
