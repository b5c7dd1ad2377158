# SPDX-License-Identifier: GPL-2.0-only
"""The life of the user's program on the board: building, running, ending and starting again"""

import codecs
import enum
import os
import shlex
import time
from contextlib import contextmanager
from typing import Callable, Iterator, Self

from rig.host import RigError

from . import advice, folder
from .board import ProgramBoard
from .project import Kind, Project
from .terminal import Terminal
from .workshop import Workshop

_STATUS = "/tmp/status"
_FOR_BUILDING = (".a", ".c", ".cc", ".cpp", ".h", ".hpp", ".o")
_LOOK_S = 0.25
# A terminal hands over 4 KiB at a time, and holds less than this many times that.
_MOST_READS = 32
_MOST_PROBLEMS = 20
_TAIL_CHARACTERS = 1000
# Adafruit's Blinka refuses to start on a board that it does not know.
_ENVIRONMENT = "TERM=dumb LANG=C.UTF-8 BLINKA_FORCEBOARD=RASPBERRY_PI_4B BLINKA_FORCECHIP=BCM2XXX"


class State(enum.Enum):
    BUILDING = enum.auto()
    RUNNING = enum.auto()
    ENDED = enum.auto()


class Program:
    """Its arguments are in the shell's syntax. say() gets its output, and remarks in brackets."""

    def __init__(self, board: ProgramBoard, project: Project, arguments: str,
                 say: Callable[[str], None], kept_builds: str = "") -> None:
        self._board, self._project, self._arguments, self._say = board, project, arguments, say
        self.state = State.ENDED
        self.failure = ""  # why it has ended, unless all went well
        self.problems: list[str] = []  # what the kernel and the models have objected to
        self._terminal, self._session = Terminal(board), 0
        self._status = 0  # the descriptor of a file that is empty until the program ends
        self._copy = folder.BoardCopy(board.guest, self._remark)
        self._workshop = (Workshop(project, board.root, kept_builds)
                          if project.kind in (Kind.C_FILE, Kind.MAKEFILE) else None)
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._stamps: folder.Stamps = {}
        self._next_look, self._is_in_line, self._may_have_colour = 0.0, False, False
        self._tail, self._advice = "", ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._workshop:
            self._workshop.close()

    def _pass_on(self, output: bytes) -> None:
        if text := self._decoder.decode(output):
            self._is_in_line = not text.endswith("\n")
            self._may_have_colour |= "\033" in text
            self._say(text)
            found = advice.translate(self._tail + text)
            self._tail = (self._tail + text)[-_TAIL_CHARACTERS:]
            if found not in ("", self._advice):
                self._advice = found
                self._remark(found)

    def _remark(self, text: str) -> None:
        self._say("\033[m" * self._may_have_colour + "\n" * self._is_in_line + f"[{text}]\n")
        self._is_in_line = self._may_have_colour = False

    def remark_on_problems(self) -> None:
        """Name each once in a run. Real glass forgives much, so none of them ends the program."""
        for problem in self._board.take_problems():
            if problem not in self.problems and len(self.problems) < _MOST_PROBLEMS:
                self.problems.append(problem)
                self._remark(f"The kernel or a chip's model remarks: {problem}")
                if len(self.problems) == _MOST_PROBLEMS:
                    self._remark("Further remarks are left out.")

    def _end(self, failure: str, remark: str = "") -> None:
        self.state, self.failure = State.ENDED, failure and f"{failure} {self._advice}".strip()
        self._remark(failure or remark)

    def _scan(self) -> folder.Stamps:
        project = self._project
        if project.kind == Kind.MAKEFILE:
            return folder.scan(project.folder)
        return folder.scan(project.folder, project.path.name, folder.MOST_FILES + 2,
                           "" if project.kind == Kind.NODE else "node_modules")

    def _send_signal(self, name: str) -> None:
        """The program's children have its session too, whatever their process group."""
        if self._session:
            members = f"awk '$6 == {self._session} {{ print $1 }}' /proc/[0-9]*/stat 2>/dev/null"
            self._board.guest.attempt(f"kill -{name} -- -{self._session} $({members})")

    def _kill(self) -> None:
        if self._workshop:
            self._workshop.stop()
        self._send_signal("KILL")
        self._session = 0

    @contextmanager
    def paused(self) -> Iterator[None]:
        self._send_signal("STOP")
        yield
        self._send_signal("CONT")

    def type_line(self, line: str) -> None:
        if self.state == State.RUNNING:
            self._terminal.write(f"{line}\n".encode(errors="replace"))
        else:
            self._remark("No program is running, so that line went nowhere.")

    def stop(self) -> None:
        self._kill()
        self._end("", "The program is stopped.")

    def start(self) -> None:
        self._kill()
        self._drain()
        # The last run may have left its terminal raw, or with lines that it never read.
        self._terminal.close()
        self._terminal = Terminal(self._board)
        self._decoder.reset()
        self._stamps, self.problems = self._scan(), []
        self.failure = self._tail = self._advice = ""
        if self._workshop:
            self._remark(f"Building {self._project.path.name}")
            self._workshop.start(self._stamps)
            self.state = State.BUILDING
        else:
            self._copy.update(self._project.folder, self._stamps)
            self._run(f"./{self._project.path.name}")

    def _run(self, path: str) -> None:
        self._remark(f"Starting {self._project.path.name}")
        command = shlex.quote(path)
        if self._project.kind == Kind.PYTHON:
            command = f"python3 -B {'' if self._board.is_lent else '-m nhd_oled '}{command}"
        elif self._project.kind == Kind.NODE:
            command = f"node {command}"
        else:
            self._board.guest.attempt(f"cd {folder.HOME}; chmod +x {command}")
        if self._status:
            self._board.guest.close_file(self._status)
        self._status = self._board.guest.open(_STATUS, os.O_RDWR | os.O_CREAT | os.O_TRUNC)
        self._session = self._terminal.start(
            f"cd {folder.HOME}; {_ENVIRONMENT} {command} {self._arguments}; echo $? >{_STATUS}")
        self.state = State.RUNNING

    def _run_what_was_built(self, workshop: Workshop) -> None:
        try:
            name = workshop.product()
        except RigError as error:
            self._end(str(error))
        else:
            if self._project.kind == Kind.MAKEFILE:
                # A library's sources and objects would crowd out the files that the program reads.
                stamps = {each: stamp for each, stamp in folder.scan(workshop.folder, name).items()
                          if not each.endswith(_FOR_BUILDING)}
                self._copy.update(workshop.folder, stamps)
                self._run(f"./{name}")
            else:
                self._copy.update(self._project.folder, self._stamps)
                self._board.guest.run("rm -f /tmp/program")
                self._board.guest.put("/tmp/program", (workshop.folder / name).read_bytes())
                self._run("/tmp/program")

    def _drain(self) -> None:
        for _ in range(_MOST_READS):
            if not (output := self._terminal.read()):
                break
            self._pass_on(output)

    def follow(self) -> None:
        """Pass on what has been printed, and move on if the build or the program has ended."""
        if self._workshop and self.state == State.BUILDING:
            status = self._workshop.status()
            self._pass_on(self._workshop.new_output())
            if status:
                self._end("The build has failed.")
            elif status == 0:
                self._run_what_was_built(self._workshop)
            return
        ending = self._board.guest.read(self._status, 16) if self.state == State.RUNNING else b""
        self._drain()
        if ending:
            words = f"The program has ended with status {int(ending)}."
            self._end(words if int(ending) else "", words)

    def look_for_saves(self) -> None:
        """An editor may take the file away for a moment. A large folder is looked at less often."""
        if (start := time.monotonic()) > self._next_look and self._project.path.exists():
            stamps = self._scan()
            self._next_look = start + max(_LOOK_S, 10 * (time.monotonic() - start))
            if folder.has_saves(self._stamps, stamps):
                self.start()
