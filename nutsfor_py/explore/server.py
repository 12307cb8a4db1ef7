"""The page's server. It answers only this computer, only at an address with its token, and only its own page."""

import asyncio
import errno
import json
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path
from threading import Event
from typing import Any

from plotly.offline import get_plotlyjs
from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets
from tornado.web import Application, Finish, RequestHandler

from io_formats.problems import InputError, NutsforError
from nutsfor_py.explore.catalogue import field_of
from nutsfor_py.explore.saving import save_site, save_study
from nutsfor_py.explore.trial import Trial
from nutsfor_py.explore.workbench import Workbench
from nutsfor_py.report.page import asset
from nutsfor_py.studies.file.entries import Entry

LOOPBACK = "127.0.0.1"
_MOST_BYTES = 500_000  # of a request
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; connect-src 'self'; "
        "img-src data: blob:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def _own(*names: str) -> str:
    return "".join((files("nutsfor_py.explore") / "assets" / name).read_text("utf-8") for name in names)


_FILES: dict[str, tuple[str, Callable[[], str]]] = {
    "": ("text/html", lambda: _own("explore.html")),
    "explore.css": ("text/css", lambda: asset("page.css") + _own("explore.css")),
    "plotly.js": ("text/javascript", get_plotlyjs),
    "explore.js": ("text/javascript", lambda: asset("figures.js") + _own("editor.js", "panels.js", "explore.js")),
}


@dataclass(frozen=True)
class Session:
    workbench: Workbench
    site_folder: Path
    out: Path  # the folder in which trials are saved
    token: str = field(default_factory=lambda: secrets.token_hex(16))


class _Gone(Exception):
    """The page has stopped listening."""


class _Handler(RequestHandler):
    def initialize(self, session: Session, port: int) -> None:
        self._session, self._gone = session, Event()
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}

    def set_default_headers(self) -> None:
        for name, value in _HEADERS.items():
            self.set_header(name, value)

    def prepare(self) -> None:
        """Another page lacks the token, and is refused too by its origin, or by the name that it gives this host."""
        headers = self.request.headers
        host = headers.get("Host", "").lower()
        token, slash, self._wanted = self.request.path.removeprefix("/").partition("/")
        own_page = headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin") or not self._wanted
        if host not in self._hosts or headers.get("Origin", f"http://{host}") != f"http://{host}" or not own_page:
            self._refuse(403, "This server answers only its own page.")
        if not secrets.compare_digest(token.encode("utf-8", "replace"), self._session.token.encode()):
            self._refuse(403, "Use the whole address that nutsfor explore printed. It is new at each start.")
        if not slash:
            self.redirect(f"/{token}/")

    def _refuse(self, status: int, words: str) -> None:
        self.set_status(status)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        raise Finish(words)

    def get(self) -> None:
        if self._wanted == "site":
            self.write(self._session.workbench.opening() | {"out": str(self._session.out)})
        elif self._wanted in _FILES:
            kind, content = _FILES[self._wanted]
            self.set_header("Content-Type", f"{kind}; charset=utf-8")
            self.write(content())
        else:
            self._refuse(404, "There is no such page.")

    async def post(self) -> None:
        """The answer is lines of JSON, sent as they come. The work is done on a thread, so that others are served."""
        actions = {"run": self._session.workbench.answer, "field": self._field, "save": self._save}
        if self._wanted not in actions:
            self._refuse(404, "There is no such page.")
        asked, loop = self._asked(), asyncio.get_running_loop()

        def send(message: dict[str, Any]) -> None:
            if self._gone.is_set():
                raise _Gone
            loop.call_soon_threadsafe(self._send, json.dumps(message) + "\n")

        self.set_header("Content-Type", "application/x-ndjson")
        try:
            await asyncio.to_thread(actions[self._wanted], asked, send)
        except (NutsforError, MemoryError) as error:
            self._send(json.dumps({"error": _in_words(error)}) + "\n")
        except (_Gone, asyncio.CancelledError):
            self._gone.set()

    def _asked(self) -> Entry:
        if self.request.headers.get("Content-Type", "").partition(";")[0].strip() != "application/json":
            self._refuse(415, "The request is not JSON.")
        try:
            values = json.loads(self.request.body)
        except (ValueError, RecursionError):
            values = None
        if not isinstance(values, dict):
            self._refuse(400, "The request is not a JSON object.")
        return Entry(values, (), "", {})

    def _send(self, line: str) -> None:
        if not self._gone.is_set():
            self.write(line)
            self.flush()

    def on_connection_close(self) -> None:
        self._gone.set()

    def _field(self, asked: Entry, send: Callable[[dict[str, Any]], None]) -> None:
        send(field_of(self._session.workbench.site, asked["name"].text()))

    def _save(self, asked: Entry, send: Callable[[dict[str, Any]], None]) -> None:
        session = self._session
        trial, name = Trial.read(asked["trial"], session.workbench.site), str(asked["name"].value or "")
        if asked["kind"].choice(("site", "study")) == "site":
            send({"saved": str(save_site(trial, name, session.out))})
        else:
            send({"saved": str(save_study(trial, name, session.out, session.site_folder))})


def _in_words(error: Exception) -> str:
    """The usual message, without the file and line that a value from the page does not have."""
    if isinstance(error, InputError):
        said = (f"{one.label}: {one.cause} {one.remedy}".removeprefix(": ").strip() for one in error.problems)
        return "\n".join(list(said)[:3])
    return str(error) if isinstance(error, NutsforError) else "There is not enough memory. Try fewer years."


async def serve(session: Session, port: int, ready: Callable[[str], None]) -> None:
    """Serve until cancelled. Port 0 stands for any free one. `ready` is given the page's address."""
    try:
        sockets = bind_sockets(port, LOOPBACK)
    except OSError as error:
        cause = "another program is using it" if error.errno == errno.EADDRINUSE else error.strerror
        raise NutsforError(f"Port {port} cannot be used: {cause}. Give another --port, or leave it out.") from None
    port = sockets[0].getsockname()[1]
    application = Application([(".*", _Handler, {"session": session, "port": port})], log_function=lambda _: None)
    server = HTTPServer(application, max_body_size=_MOST_BYTES)
    server.add_sockets(sockets)
    try:
        ready(f"http://{LOOPBACK}:{port}/{session.token}/")
        await asyncio.Event().wait()
    finally:
        server.stop()
        await server.close_all_connections()
