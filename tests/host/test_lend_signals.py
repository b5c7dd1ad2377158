# SPDX-License-Identifier: GPL-2.0-only
"""The lender's signals on a terminal. system/test_lend.py runs the whole command."""

import os
import signal
import subprocess
import sys

from rig.host import SOURCE

LENDER = """
import sys
from nhd_oled.lend import program
program.exit_like(program.wait(program.start(sys.argv[1:], program.block_signals())))
"""
COUNTER = """
import os, signal
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGTERM])
os.kill(os.getppid(), signal.SIGSTOP)
print("ready", flush=True)
signal.sigwait([signal.SIGINT])
os.kill(os.getppid(), signal.SIGCONT)
os.kill(os.getppid(), signal.SIGTERM)
print("next", signal.sigwait([signal.SIGINT, signal.SIGTERM]).name, flush=True)
os.kill(os.getpid(), signal.SIGUSR1)
"""


def test_ctrl_c_comes_once_and_the_lender_ends_by_the_commands_signal():
    """The lender is stopped until the command has its Ctrl-C, so that two could not merge."""
    keyboard, terminal = os.openpty()
    with subprocess.Popen(
            ["setsid", "--ctty", sys.executable, "-Bc", LENDER, sys.executable, "-c", COUNTER],
            stdin=terminal, stdout=subprocess.PIPE, text=True,
            env={"PYTHONPATH": str(SOURCE / "scripts/python")}) as lender:
        assert lender.stdout.readline() == "ready\n"
        os.write(keyboard, b"\3")
        assert lender.stdout.read() == "next SIGTERM\n"
    assert lender.returncode == -signal.SIGUSR1
    os.close(keyboard)
    os.close(terminal)
