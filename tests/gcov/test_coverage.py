# SPDX-License-Identifier: GPL-2.0-only
"""Judges the counts that earlier boots of the debug kernel have left."""

from rig import debug, kernels
from rig.host import CACHE


def test_the_cases_run_95_percent_of_the_drivers_lines():
    files = debug.coverage(kernels.kernel("debug"))
    ran = [hit for lines in files.values() for hit in lines.values()]
    report = f"{sum(ran)} of {len(ran)} lines ran: {100 * sum(ran) / len(ran):.1f} %\n" + "".join(
        f"{name} missed {[number for number, hit in sorted(lines.items()) if not hit]}\n"
        for name, lines in sorted(files.items()))
    (CACHE / "coverage.txt").write_text(report)
    assert len(files) >= 20 and sum(ran) >= 0.95 * len(ran), report
