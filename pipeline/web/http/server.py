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
from pipeline.paths import user_path
from pipeline.web.http.guards import Guard
from pipeline.web.http.instance import Instance
from pipeline.web.http.routes import Site

_HOST, _USUAL_PORT = "127.0.0.1", 8765


def serve(port: int | None, folder: Path | None, *, opens_browser: bool) -> None:
    """Serves the page until Quit, or until Ctrl-C, which leaves as a KeyboardInterrupt.

    If the folder is being served already, and no port is asked for, that page is opened instead.
    """
    folder = user_path(folder or platformdirs.user_documents_path() / "hullpair").resolve()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(
            f"{folder}: jobs cannot be kept here ({error.strerror}); name another with --folder"
        ) from None
    with contextlib.closing(Instance(folder)) as instance:
        if (address := instance.running_at()) and port is None:
            instance.close()
            print(f"{address}\nThe page for {folder} is running already.", flush=True)
            if opens_browser:
                webbrowser.open(address)
        else:
            _run(port, folder, instance, opens_browser=opens_browser)


def _run(port: int | None, folder: Path, instance: Instance, *, opens_browser: bool) -> None:
    def quit_now() -> None:
        instance.close()
        server.should_exit = True

    key = secrets.token_urlsafe(18)
    with _listening(port) as listener, contextlib.closing(Site(folder, key, quit_now)) as site:
        # Without this, each small answer waits 40 ms for an acknowledgement, and a drag asks many times a second.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port = listener.getsockname()[1]
        instance.announce(address := f"http://{_HOST}:{port}/?key={key}")
        print(f"{address}\nJobs are kept in {folder}. Quit on the page, or Ctrl-C here, ends it.", flush=True)
        if opens_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        config = uvicorn.Config(
            Guard(site.app, key, port), log_level="error", lifespan="off", ws="none", timeout_graceful_shutdown=1
        )
        server = uvicorn.Server(config)
        server.run([listener])


def _listening(port: int | None) -> socket.socket:
    try:
        return socket.create_server((_HOST, _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listening(0)
        reason = os.strerror(error.errno or 0)
        raise OptionError(f"--port {port} cannot be used ({reason}); give another, or 0 for any free one") from None
