# SPDX-License-Identifier: GPL-2.0-only
"""Earlier releases' overlays. tests/released has the source of each, in a folder with a number."""

from pathlib import Path

from .host import SOURCE, cached, run

RELEASED = SOURCE / "tests/released"


def compile_overlays(number: str) -> Path:
    """Return a folder that has one release's .dtbo files."""
    sources = sorted((RELEASED / number).glob("*.dtso"))

    def fill(folder: Path) -> None:
        for source in sources:
            run("dtc", "-q", "-@", "-I", "dts", "-O", "dtb", "-o", folder / f"{source.stem}.dtbo",
                stdin=run("cpp", "-nostdinc", "-undef", "-x", "assembler-with-cpp", source))

    return cached(f"released-{number}", "Compiling an earlier release's overlays", fill,
                  [source.name for source in sources])
