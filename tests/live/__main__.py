# SPDX-License-Identifier: GPL-2.0-only
"""Boot the virtual board, and keep it, the program, the shell and the page going until Ctrl-C."""

import itertools
import os
import time

from . import arguments, command, project, terminal, workshop
from .board import ProgramBoard
from .program import Program
from .server import Move, Press, Server, Shot, Touch
from .setup import read_setup
from .view import View

_TICK_S = 1 / 60
_TICKS_A_LOOK = 15


def _obey(board: ProgramBoard, server: Server, program: Program, views: list[View]) -> None:
    while server.requests:
        request = server.requests.popleft()
        if isinstance(request, Touch) and 0 <= request.panel < len(views):
            views[request.panel].glass.touch(request.points)
        elif isinstance(request, Move) and 0 <= request.control < len(board.controls):
            board.controls[request.control].work(board, request.is_forward)
            # That takes a while, so show its effect before the next.
            return
        elif isinstance(request, Shot) and 0 <= request.panel < len(views):
            with program.paused():
                board.finish_frames()
                server.offer_shot(request.panel, views[request.panel].encode_pixels())
        elif request == Press.STOP:
            program.stop()
        elif request == Press.START:
            program.start()
        elif isinstance(request, str):
            program.type_line(request)


def _run(board: ProgramBoard, program: Program, server: Server) -> None:
    views = [View(board, glass) for glass in board.glasses]
    program.start()
    print(f"\nThe simulated glass is at {server.address}\n"
          "This terminal is a shell on the virtual board, where Ctrl-G interrupts a command.\n"
          "Ctrl-C ends it all.\n", flush=True)
    shell = terminal.Shell(board)
    for tick in itertools.count():
        due = time.monotonic() + _TICK_S
        _obey(board, server, program, views)
        # Each request to the board also brings the models up to date.
        program.follow()
        program.look_for_saves()
        shell.relay()
        for view in views:
            view.update()
        board.forget()
        server.show([view.state for view in views], program.failure)
        if tick % _TICKS_A_LOOK == 0:
            program.remark_on_problems()
        time.sleep(max(due - time.monotonic(), 0))


def main() -> None:
    found = project.find(os.environ.get("PROGRAM", ""))
    words = arguments.for_shell(os.environ.get("ARGS", ""))
    workshop.install_tools(found)
    with ProgramBoard(read_setup(), found, counted=False) as board:
        server = Server([control.describe() for control in board.controls])
        with Program(board, found, words, server.say) as program, terminal.keys_as_typed():
            _run(board, program, server)


command.run(main, interrupted_status=0)
