"""Starts the page."""

import contextlib
import os
import secrets
import socket
import threading
import webbrowser
from pathlib import Path

import platformdirs
import uvicorn

from pipeline.errors import OptionError, OutputError
from pipeline.web.http.guards import Guard
from pipeline.web.http.routes import Site

_HOST, _USUAL_PORT = "127.0.0.1", 8765


def serve(port: int | None, folder: Path | None, *, opens_browser: bool) -> None:
    """Serves the page until Ctrl-C, which leaves as a KeyboardInterrupt."""
    folder = (folder or platformdirs.user_documents_path() / "hullpair").resolve()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(
            f"{folder}: jobs cannot be kept here ({error.strerror}); name another with --folder"
        ) from None
    key = secrets.token_urlsafe(18)
    with _listening(port) as listener, contextlib.closing(Site(folder, key)) as site:
        # Without this, each small answer waits 40 ms for an acknowledgement, and a drag asks many times a second.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port = listener.getsockname()[1]
        address = f"http://{_HOST}:{port}/?key={key}"
        print(f"{address}\nJobs are kept in {folder}. Ctrl-C ends the page.", flush=True)
        if opens_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        config = uvicorn.Config(
            Guard(site.app, key, port), log_level="error", lifespan="off", ws="none", timeout_graceful_shutdown=1
        )
        uvicorn.Server(config).run([listener])


def _listening(port: int | None) -> socket.socket:
    try:
        return socket.create_server((_HOST, _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listening(0)
        reason = os.strerror(error.errno or 0)
        raise OptionError(f"--port {port} cannot be used ({reason}); give another, or 0 for any free one") from None
