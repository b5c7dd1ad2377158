# SPDX-License-Identifier: GPL-2.0-only
"""A program under "python3 -m nhd_oled" runs as under plain Python, and so do its children."""

import pytest

from desk.desk import Desk
from rig.host import SOURCE

LOOK = ("import sys, __main__, sitecustomize\n"
        "print(sys.argv, sys.path, sys.flags, __name__, __file__, __spec__ and __spec__.name,\n"
        "      vars(__main__) is globals(), sitecustomize.__file__, sys.stdout.write_through)")
DRAWS = """
import multiprocessing, os, subprocess, sys
def draw():
    from luma.core.interface.serial import spi
    from luma.oled.device import ssd1322
    from PIL import Image
    device = ssd1322(spi())
    device.persist = True
    device.display(Image.new("RGB", device.size, "#555"))
def child(method):
    process = multiprocessing.get_context(method).Process(target=draw)
    process.start(); process.join(); sys.exit(process.exitcode)
if sys.argv[1:]:
    draw()
elif __name__ == "__main__":
    """


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


@pytest.mark.parametrize("options, words", [
    ([], ["app/look.py", "-h"]), (["-u", "-O", "-B"], ["-m", "app.look", "--help"]), ([], ["app"]),
    ([], ["app/look"]), (["-B"], ["-c", f"__file__ = ''; {LOOK}", "-h"])])
def test_the_program_sees_what_it_would_see_under_python(desk, options, words):
    (desk.home / "app").mkdir()
    for name in "look", "look.py", "__main__.py":
        (desk.home / "app" / name).write_text(LOOK)
    plain = desk.python(*options, *words)
    assert plain.stdout and desk.python(*options, "-m", "nhd_oled", *words).stdout == plain.stdout


def test_an_exit_handler_and_a_late_thread_can_pickle_the_programs_objects(desk):
    done = desk.run("import atexit, pickle, threading\nclass State: pass\n"
                    "def save(): print(type(pickle.loads(pickle.dumps(State()))).__name__)\n"
                    "atexit.register(save)\n"
                    "threading.Thread(target=lambda: (threading.main_thread().join(), save()))"
                    ".start()")
    assert (done.stdout, done.stderr) == ("State\nState\n", "")


@pytest.mark.parametrize("way", [
    "child('fork')", "child('spawn')", "child('forkserver')",
    "subprocess.run([sys.executable, __file__, 'again'], check=True)",
    "sys.exit(os.system(f'cd / && {sys.executable} {__file__} again'))",
    "os.execv(sys.executable, [sys.executable, *sys.argv, 'again'])"])
def test_a_child_or_a_restart_draws(desk, way):
    panel = desk.panel("ssd1322")
    assert desk.run(DRAWS + way).stderr == ""
    assert (panel.picture() == 0x55).all()


def test_the_variable_does_the_same_for_a_plain_python(desk):
    panel = desk.panel("ssd1322")
    name, value = desk.python("-m", "nhd_oled", "--environment").stdout.strip().split("=")
    assert desk.python("-c", DRAWS + "draw()", variables={name: value}).stderr == ""
    assert (panel.picture() == 0x55).all()


def test_a_python_that_draws_nothing_loads_only_the_hooks(desk):
    def list_modules(folder):
        return set(desk.python("-c", "import sys; print(*sys.modules)",
                               variables={"PYTHONPATH": str(folder)}).stdout.split())

    added = list_modules(SOURCE / "scripts/python/nhd_oled/start") - list_modules(desk.home)
    assert added - {"sitecustomize", "__future__"} == {"nhd_oled", "nhd_oled.hooks", "atexit"}


@pytest.mark.parametrize("words, message", [
    (["none.py"], "nhd-oled: there is no program none.py, or it cannot be read\n"),
    (["-m", "none.app"], "nhd-oled: there is no module none.app\n"), (["-x"], "usage: "),
    *(([path, "a b"], f"nhd-oled: {path} is no Python program. To give it the panel's bus and "
       f"pins, run: sudo nhd-oled-lend {command} 'a b'\n")
      for path, command in (("/bin/true", "/bin/true"), ("sh", "sh"), ("run", "./run")))])
def test_a_mistake_is_named(desk, words, message):
    (desk.home / "run").write_text("#!/bin/sh\nexec node app.js\n")
    done = desk.python("-m", "nhd_oled", *words)
    assert done.returncode == 2 and done.stderr.startswith(message)
