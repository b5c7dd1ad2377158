# SPDX-License-Identifier: GPL-2.0-only
"""The page, and the WebSocket that keeps it up to date. They run in a thread of their own."""

import asyncio
import enum
import json
import socket
import threading
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Any, Awaitable, Callable, NamedTuple

from aiohttp import WSMsgType, web

from .glass import Point
from .transcript import Line, Transcript

PAGE = Path(__file__).with_name("page")

_USUAL_PORT = 8322
_FILES = {"/": "index.html", "/page.js": "page.js", "/panel.js": "panel.js",
          "/controls.js": "controls.js", "/output.js": "output.js", "/page.css": "page.css"}
_HEADERS = {"Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
            "X-Content-Type-Options": "nosniff", "Cache-Control": "no-store"}


class Touch(NamedTuple):
    panel: int
    points: list[Point]


class Move(NamedTuple):
    control: int
    is_forward: bool  # a button goes down, or an encoder turns clockwise


class Shot(NamedTuple):
    panel: int


class Press(enum.Enum):
    START = "start"
    STOP = "stop"


Request = Touch | Move | Shot | Press | str  # the last is a line for the program's input


def _request(text: str) -> Request:
    """Anything else, or more than ten fingers, raises ValueError."""
    try:
        subject, detail = json.loads(text)
        if subject == "press":
            return Press(detail)
        if subject == "line" and isinstance(detail, str):
            return detail
        if subject == "move":
            control, is_forward = detail
            return Move(int(control), bool(is_forward))
        if subject == "shot":
            return Shot(int(detail))
        points = [(int(number), float(x), float(y)) for number, x, y in detail]
        if len(points) <= 10 and all(0 <= number < 10 and 0 <= x <= 1 and 0 <= y <= 1
                                     for number, x, y in points):
            return Touch(int(subject), points)
    except (TypeError, OverflowError, RecursionError):
        pass
    raise ValueError(text)


class Server:
    """A page that falls behind gets the latest state, so nothing queues up for it."""

    def __init__(self, controls: list[dict[str, str]]) -> None:
        self._controls = controls
        self._shots: dict[str, object] = {}
        self.requests: deque[Request] = deque(maxlen=1000)
        self._panels: list[dict[str, Any]] = []
        self._transcript, self._has_news = Transcript(), False
        self._lines: list[Line] = []
        self._failure = ""
        self._socket = socket.socket()
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            self._socket.bind(("127.0.0.1", _USUAL_PORT))
        except OSError:
            self._socket.bind(("127.0.0.1", 0))
        self._socket.listen()
        port = self._socket.getsockname()[1]
        self._hosts = [f"127.0.0.1:{port}", f"localhost:{port}"]
        self.address = f"http://{self._hosts[0]}/"
        threading.Thread(target=lambda: asyncio.run(self._serve()), daemon=True).start()

    def say(self, text: str) -> None:
        self._transcript.feed(text)
        self._has_news = True

    def show(self, panels: list[dict[str, Any]], failure: str) -> None:
        """What is shown is replaced and never changed, since another thread sends it."""
        if self._has_news:
            self._lines, self._has_news = self._transcript.list_lines(), False
        self._panels, self._failure = panels, failure

    def offer_shot(self, panel: int, pixels: str) -> None:
        """The pixels go in a new list, since only a new object is sent."""
        self._shots = {**self._shots, f"shot {panel}": [pixels]}

    async def _serve(self) -> None:
        @web.middleware
        async def guard(request: web.Request, handler: Callable[
                [web.Request], Awaitable[web.StreamResponse]]) -> web.StreamResponse:
            """Another site could otherwise reach this one through the user's browser."""
            host = request.headers.get("Host")
            if host not in self._hosts or request.headers.get("Origin") not in (None,
                                                                                f"http://{host}"):
                raise web.HTTPForbidden(text=f"Open {self.address} itself.\n")
            return await handler(request)

        application = web.Application(middlewares=[guard])
        application.add_routes([web.get("/live", self._live),
                                *(web.get(path, self._file) for path in _FILES)])
        runner = web.AppRunner(application, access_log=None)
        await runner.setup()
        await web.SockSite(runner, self._socket).start()
        await asyncio.Event().wait()

    async def _file(self, request: web.Request) -> web.StreamResponse:
        return web.FileResponse(PAGE / _FILES[request.path], headers=_HEADERS)

    async def _send_changes(self, page: web.WebSocketResponse) -> None:
        sent: dict[str, object] = {}
        with suppress(ConnectionError):
            while True:
                state: dict[str, object] = {"output": self._lines, "failure": self._failure,
                                            "controls": self._controls, **self._shots}
                state.update((f"panel {number}", panel)
                             for number, panel in enumerate(self._panels))
                if news := {key: value for key, value in state.items()
                            if sent.get(key) is not value}:
                    await page.send_json(news)
                sent = state
                await asyncio.sleep(1 / 60)

    async def _live(self, request: web.Request) -> web.StreamResponse:
        page = web.WebSocketResponse(max_msg_size=8192, compress=False)
        await page.prepare(request)
        sender, touched, pressed = asyncio.create_task(self._send_changes(page)), set(), set()
        buttons = {index for index, each in enumerate(self._controls) if each["kind"] == "button"}
        try:
            async for message in page:
                with suppress(ValueError):
                    if message.type == WSMsgType.TEXT:
                        self.requests.append(wish := _request(message.data))
                        if isinstance(wish, Touch):
                            touched |= {wish.panel} & set(range(len(self._panels)))
                        elif isinstance(wish, Move):
                            pressed |= {wish.control} & buttons
        finally:
            sender.cancel()
            # A page that is closed lifts its fingers.
            self.requests.extend(Touch(panel, []) for panel in touched)
            self.requests.extend(Move(button, False) for button in pressed)
        return page
