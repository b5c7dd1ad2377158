# SPDX-License-Identifier: GPL-2.0-only
"""The board's end of the pytest fixture. Each line of JSON on the input gets one in answer."""

import base64
import json
import sys
from typing import Any

from rig.host import RigError

from . import command
from .run import Run
from .setup import Setup


def _do(run: Run, action: str, options: dict[str, Any]) -> dict[str, Any]:
    if action in ("still", "picture"):
        picture = run.still(**options) if action == "still" else run.picture(**options)
        return {"size": picture.shape[1::-1], "pixels": base64.b64encode(picture.data).decode()}
    getattr(run, action)(**options)
    run.check()
    return {}


def main() -> None:
    printed: list[str] = []

    def answer(**fields: Any) -> None:
        print(json.dumps({**fields, "output": "".join(printed)}), flush=True)
        printed.clear()

    try:
        _, options = json.loads(sys.stdin.readline())
        with Run(setup=Setup(**options.pop("setup")), **options, say=printed.append) as run:
            run.wait_for_light()
            answer(remarks=run.problems)
            for line in sys.stdin:
                try:
                    answer(**_do(run, *json.loads(line)), remarks=run.problems)
                except RigError as error:
                    answer(error=str(error))
    except RigError as error:
        answer(error=str(error))


command.run(main)
