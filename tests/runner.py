# SPDX-License-Identifier: GPL-2.0-only
"""Running the suites, and counting their results and times. With --all, that is all of them."""

import os
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterator
from xml.etree import ElementTree

from rig import build, debug, kernels, pi
from rig.host import SOURCE, RigError, exit_cleanly


def _cases(*names: str) -> list[str]:
    return [f"cases/test_{name}.py" for name in names]


# These depend on the kernel's interfaces, which differ most between the oldest and the newest.
INTERFACES = _cases("buses", "claims", "compat", "console", "controls", "core_clock", "faults",
                    "fbdev", "framebuffers", "gpu", "light", "neighbours", "ownership", "pins",
                    "plain_hosts", "power", "rules", "sharing", "spi_host", "stolen_pins", "sysfs",
                    "touch", "vblank", "drawing")

# The debug kernel also watches the memory in the code that is the same on every kernel.
SANITIZED = INTERFACES + _cases("card", "chips", "picture", "probe", "refresh", "sending")

# The size of a page matters only to cases that map memory or move it in blocks.
PAGED = _cases("card", "drawing", "fbdev")

# The size of a word also matters to arithmetic on pictures and times, and to the layout of events.
WORDED = _cases("controls", "light", "panel_header", "picture", "refresh", "sending", "touch",
                "vblank")

FEW = "--one-panel-a-bus"

# Each is a kernel, and pytest's arguments for it.
QUICK = [("6.12", ["cases", "host"])]
MATRIX = [("6.12", ["system", "cases", "host", "lint"]), ("6.1", [FEW, *INTERFACES]),
          ("6.12-armhf", [FEW, *PAGED, *WORDED]), ("6.12-16k", [FEW, *PAGED]),
          ("debug", [FEW, "stress", *SANITIZED]), ("debug", ["gcov"])]

_SLOWEST = 12


@dataclass
class Tally:
    results: Counter[str] = field(default_factory=Counter)
    stages: dict[str, float] = field(default_factory=dict)  # seconds by the clock
    files: dict[str, float] = field(default_factory=lambda: defaultdict(float))  # of one core
    cases: dict[str, float] = field(default_factory=dict)

    @contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        start = time.monotonic()
        yield
        self.stages[stage] = self.stages.get(stage, 0) + time.monotonic() - start

    def add_report(self, kernel: str, report: Path) -> None:
        for case in ElementTree.parse(report).iter("testcase"):
            tags = {child.tag for child in case}
            self.results["failed" if tags & {"failure", "error"} else
                         "skipped" if "skipped" in tags else "passed"] += 1
            file = f"{kernel}: {'/'.join(case.get('classname', '').split('.')[:2])}"
            seconds = self.cases[f"{file} {case.get('name')}"] = float(case.get("time", 0))
            self.files[file] += seconds

    def print_times(self) -> None:
        for title, times in (("Stages", self.stages), ("The slowest files", self.files),
                             ("The slowest cases", self.cases)):
            print(f"\n{title}:")
            for name in sorted(times, key=times.__getitem__, reverse=True)[:_SLOWEST]:
                print(f"{times[name]:6.0f} s  {name[:90]}")


def run_suite(kernel: str, arguments: list[str], tally: Tally) -> None:
    # Build here and not in a case, so that progress shows.
    with tally.timing(f"{kernel}: fetching and building"):
        build.initramfs(kernels.kernel(kernel))
        if "host" in arguments:
            kernels.source_extras()
    print(f"==> Testing with kernel {kernel}", flush=True)

    failed = tally.results["failed"]
    with tempfile.TemporaryDirectory() as folder, tally.timing(f"{kernel}: testing"):
        report = Path(folder, "report.xml")
        status = subprocess.run(
            [sys.executable, "-m", "pytest", "-q", "-rfE", f"--junitxml={report}", "--dist",
             "loadscope", "-n", str(min(os.cpu_count() or 1, 8)), *arguments],
            cwd=SOURCE / "tests", env={**os.environ, "KERNEL": kernel}).returncode
        if report.exists():
            tally.add_report(kernel, report)
    tally.results["failed"] += bool(status and tally.results["failed"] == failed)


def main() -> None:
    tally = Tally()
    if folder := os.environ.get("PI_TREES"):
        # pytest runs in another folder.
        os.environ["PI_TREES"] = os.path.abspath(os.path.expanduser(folder))
        if not pi.trees():
            raise RigError(f"PI_TREES={folder} has no .dtb files")
    if sys.argv[1:] == ["--all"]:
        debug.forget_coverage()
        suites = MATRIX
        # The debug kernel gets built in whatever time the other suites leave unused.
        subprocess.Popen(["nice", "-n", "19", sys.executable, "-c",
                          "from rig import kernels; kernels.kernel('debug')"],
                         stderr=subprocess.DEVNULL)
    elif os.environ.get("KERNEL"):
        suites = [(kernels.absolute(os.environ["KERNEL"]), ["cases"])]
    else:
        suites = QUICK
    for kernel, arguments in suites:
        run_suite(kernel, arguments, tally)
    tally.print_times()
    results = tally.results
    print(f"\nThat took {sum(tally.stages.values()):.0f} s; {results['skipped']} skipped.")
    print(f"{results['passed']} passed, {results['failed']} failed")
    sys.exit(bool(results["failed"]))


exit_cleanly(main)
