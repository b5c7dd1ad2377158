# SPDX-License-Identifier: GPL-2.0-only
"""Cross-compiling a user's program on the host, against the board's own libraries"""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from rig import kernels
from rig.host import ENV, JOBS, SOURCE, RigError, digest, run

from . import folder
from .project import Kind, Project, is_foreign, is_program

_COMPILERS = {"cc": "gcc", "gcc": "gcc", "c++": "g++", "g++": "g++"}
_OTHER_TOOLS = ("ar", "ranlib", "strip", "objcopy")
# make exports these, and they would fill in the user's own "OUT ?= app".
_OUR_VARIABLES = ("ARGS", "BUTTONS", "DURATION", "ENCODERS", "LEND", "OUT", "OVERLAY", "PACKAGES",
                  "PROGRAM", "PYTHONPATH", "ZOOM")


def install_tools(project: Project) -> None:
    """A Makefile may call for C++ and pkg-config, which nothing else needs."""
    if project.kind == Kind.MAKEFILE and subprocess.run(
            [SOURCE / "tests/install-packages", "project"], env=ENV, stdout=sys.stderr,
            stdin=subprocess.DEVNULL).returncode:
        raise RigError(f"the tools that build {project.path} are missing")


class Workshop:
    """The user's folder may hold the host's objects, and must get none of ours. So make has a copy.

    Many Makefiles name gcc outright. So the cross tools come first in PATH, by the usual names.
    A library takes minutes to build, so a copy that is made below kept serves later boards too.
    """

    def __init__(self, project: Project, root: Path, kept: str = "") -> None:
        self._project = project
        self._scratch = tempfile.TemporaryDirectory(prefix="nhd-oled-build-")
        self._top = Path(kept, digest([project.path, root])) if kept else Path(self._scratch.name)
        self.folder, self._copied = self._top / "source", self._top / "copied.json"
        self._job: subprocess.Popen[bytes] | None = None
        self._log = open(Path(self._scratch.name, "log"), "a+b", buffering=0)
        self._read = 0
        if not self._copied.exists():
            self.folder.mkdir(parents=True, exist_ok=True)
            run("make", "-s", "-C", SOURCE, "headers_install", f"INSTALL_HDR_PATH={self._top}")
            self._copied.write_text("{}")
        self._environment = self._set_up_tools(root)

    def _set_up_tools(self, root: Path) -> dict[str, str]:
        cross, tools = kernels.kernel().architecture.cross, self._top / "bin"
        libraries = root / "usr/lib" / cross.rstrip("-")
        # A cross compiler prefers its own C library, which is older than the packages need.
        flags = [f"--sysroot={root}", f"-B{libraries}", f"-L{libraries}",
                 f"-Wl,-rpath-link,{libraries}", "-isystem", f"{self._top}/include"]
        tools.mkdir(exist_ok=True)
        for name in (*_COMPILERS, *_OTHER_TOOLS):
            tool = cross + _COMPILERS.get(name, name)
            words = [shutil.which(tool) or f"/usr/bin/{tool}", *flags * (name in _COMPILERS)]
            for script in (tools / name, tools / f"{cross}{name}"):
                script.write_text(f'#!/bin/sh\nexec {shlex.join(words)} "$@"\n')
                script.chmod(0o755)
        return {**{name: value for name, value in ENV.items() if name not in _OUR_VARIABLES},
                "PATH": f"{tools}:{ENV['PATH']}", "CC": "cc", "CXX": "c++", "AR": "ar",
                "PKG_CONFIG_PATH": "", "PKG_CONFIG_SYSROOT_DIR": str(root),
                "PKG_CONFIG_LIBDIR": f"{libraries}/pkgconfig:{root}/usr/share/pkgconfig"}

    def _copy(self, stamps: folder.Stamps) -> None:
        copied = json.loads(self._copied.read_text())
        for name in copied.keys() - stamps:
            if name.endswith("/"):
                shutil.rmtree(self.folder / name, ignore_errors=True)
            else:
                (self.folder / name).unlink(missing_ok=True)
        for name, stamp in stamps.items():
            source, copy = self._project.folder / name, self.folder / name
            with suppress(OSError):
                if name.endswith("/"):
                    copy.mkdir(parents=True, exist_ok=True)
                elif copied.get(name) != list(stamp) and not (is_foreign(source)
                                                              or is_program(source)):
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    copy.unlink(missing_ok=True)
                    # A file that was put back may be older than what was made from the last one.
                    (shutil.copy if copied else shutil.copy2)(source, copy)
        self._copied.write_text(json.dumps(stamps))

    def start(self, stamps: folder.Stamps) -> None:
        if self._project.kind == Kind.C_FILE:
            command = ["cc", "-O2", "-Wall", "-pthread", str(self._project.path), "-lm", "-o",
                       "program"]
        else:
            self._copy(stamps)
            command = ["make", JOBS]
        self._job = subprocess.Popen(command, cwd=self.folder, env=self._environment,
                                     stdin=subprocess.DEVNULL, stdout=self._log, stderr=self._log,
                                     start_new_session=True)

    def status(self) -> int | None:
        return self._job.poll() if self._job else None

    def new_output(self) -> bytes:
        output = os.pread(self._log.fileno(), 1 << 20, self._read)
        self._read += len(output)
        return output

    def product(self) -> str:
        """The program that the build made, by its path in the folder"""
        made = [name for name in folder.scan(self.folder)
                if not name.endswith("/") and is_program(self.folder / name)]
        wanted = self._project.path.name
        if len(made) > 1:
            if len(named := [name for name in made if Path(name).name == wanted]) != 1:
                raise RigError(f"make built {', '.join(made)}. To choose one, let the first target "
                               f"build only that, or call it {wanted}, like the folder.")
            return named[0]
        if not made:
            raise RigError(f"make built no program for {kernels.kernel().architecture.debian}. "
                           "Its first target must link one, with $(CC) or $(CXX).")
        return made[0]

    def stop(self) -> None:
        if self._job and self._job.poll() is None:
            # This signal lets make delete the file that it was half way through.
            os.killpg(self._job.pid, signal.SIGTERM)
            self._job.wait()

    def close(self) -> None:
        self.stop()
        self._log.close()
        self._scratch.cleanup()
