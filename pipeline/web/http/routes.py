"""The page's addresses."""

import io
import json
import re
import zipfile
from collections.abc import AsyncIterator, Callable
from pathlib import Path
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Mount, Route

from pipeline.errors import HullpairError
from pipeline.io.output.ownership import earlier_files
from pipeline.paths import plain
from pipeline.web.actions import Services, perform
from pipeline.web.actions.files import batch_folder
from pipeline.web.http import guards
from pipeline.web.jobs import names
from pipeline.web.jobs.outcome import Outcome
from pipeline.web.jobs.readings import picture_file
from pipeline.web.shop.folder import Shop
from pipeline.web.shop.listing import entries_of
from pipeline.web.shop.plans import title_of
from pipeline.web.workers.runs import Runs
from pipeline.web.workers.worker import Worker

_PAGE = Path(__file__).parents[1] / "page"
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
"""The media types of the page's files, stated here because Windows has other ideas of them."""


class Site:
    """The page's Starlette `app`, with the jobs and the worker processes behind it."""

    def __init__(self, folder: Path, key: str, quit_now: Callable[[], None]) -> None:
        self._quit_now = quit_now
        self._key, self._shop, self._reader, self._runs = key, Shop(folder), Worker(), Runs()
        routes = [
            Route("/page/{name}", self._asset),
            Route("/jobs", self._jobs, methods=["GET", "POST"]),
            Route("/quit", self._quit, methods=["POST"]),
            Route("/{screen}/do/{action}", self._act, methods=["POST"]),
            Route("/{screen}/upload", self._upload, methods=["PUT"]),
            Route("/{screen}/run", self._progress, methods=["GET", "POST"]),
            Route("/{screen}/pictures/{key}", self._picture),
            Route("/{screen}/out/{name}", self._output),
            Route("/{screen}/out.zip", self._zip),
        ]
        failures = dict.fromkeys(
            [HullpairError, OSError, ClientDisconnect, LookupError, TypeError, ValueError], _refused
        )
        self.app = Starlette(
            routes=[Route("/", self._index), Mount(f"/{key}", routes=routes)], exception_handlers=failures
        )

    def close(self) -> None:
        """End the worker processes."""
        self._runs.end()
        self._reader.end()

    def _folder(self, request: Request) -> Path:
        return self._shop.folder_of(request.path_params["screen"])

    def _index(self, _: Request) -> Response:
        return HTMLResponse((_PAGE / "index.html").read_text("utf-8").replace("KEY", self._key))

    def _asset(self, request: Request) -> Response:
        path = next((entry for entry in _PAGE.iterdir() if entry.name == request.path_params["name"]), None)
        return (
            FileResponse(path, media_type=_MEDIA_TYPES[path.suffix])
            if path and path.suffix in _MEDIA_TYPES
            else Response(status_code=404)
        )

    def _jobs(self, request: Request) -> Response:
        """The id of a new job or, for GET, of the one that was last worked on."""
        with self._shop.locked():
            listed = [] if request.method == "POST" else entries_of(self._shop.job_folders())
            return JSONResponse({"id": listed[0]["id"] if listed else self._shop.new_id()})

    def _quit(self, request: Request) -> Response:
        """A search that is under way is given up only if the user has said so."""
        if quits := not self._runs.is_running() or "anyway" in request.query_params:
            with self._shop.locked():
                self._quit_now()
        return JSONResponse({"quits": quits})

    async def _act(self, request: Request) -> Response:
        body = bytearray()
        async for chunk in _limited(request, "request.txt"):
            body += chunk
        services, asked = Services(self._shop, self._reader, self._runs), request.path_params
        answer = await run_in_threadpool(perform, services, asked["screen"], asked["action"], json.loads(body))
        return Response(json.dumps(answer), media_type="application/json")

    async def _upload(self, request: Request) -> Response:
        name = names.safe_name(request.query_params["name"])
        folder = batch_folder(self._shop, request.path_params["screen"], request.query_params.get("batch", ""))
        folder.mkdir(parents=True, exist_ok=True)
        try:
            with (folder / name).open("wb") as file:
                async for chunk in _limited(request, name):
                    file.write(chunk)
        except BaseException:
            (folder / name).unlink(missing_ok=True)
            raise
        return JSONResponse({})

    def _progress(self, request: Request) -> Response:
        job, asked = self._folder(request).name, request.query_params
        if request.method == "POST":
            self._runs.stop(job, keeps=asked["keeps"] == "true")
        return Response(json.dumps(self._runs.state(job, int(asked.get("seen", 0)))), media_type="application/json")

    def _picture(self, request: Request) -> Response:
        path = picture_file(self._folder(request), request.path_params["key"])
        if not re.fullmatch(r"[0-9a-f]+", request.path_params["key"]) or not path.is_file():
            return Response(status_code=404)
        return FileResponse(path, media_type="application/json")

    def _checked_output(self, request: Request) -> Path:
        """The job's output folder. Raises InputError while the page shows a layout that is not the one in it."""
        outcome = Outcome(self._folder(request))
        outcome.edits().check_unmoved()
        return outcome.output

    def _output(self, request: Request) -> Response:
        folder, name = self._checked_output(request), request.path_params["name"]
        if not re.fullmatch(r"[a-z\d-]+\.[a-z]+", name) or not (folder / name).is_file():
            return Response(status_code=404)
        if name.endswith(".html") and "save" not in request.query_params:
            return FileResponse(folder / name, media_type="text/html", headers=guards.SANDBOXED)
        return FileResponse(folder / name, media_type="application/octet-stream", headers=_saved_as(folder, f" {name}"))

    def _zip(self, request: Request) -> Response:
        packed = io.BytesIO()
        with self._shop.locked(), zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name in sorted(set[str]().union(*earlier_files(folder := self._checked_output(request)))):
                archive.write(folder / name, name)
        return Response(packed.getvalue(), media_type="application/zip", headers=_saved_as(folder, ".zip"))


def _saved_as(output: Path, ending: str) -> dict[str, str]:
    """The header by which a download is named after its job."""
    title = names.safe_name(re.sub(r"[/\\]", "-", title_of(output.parent)) + ".x").removesuffix(".x")
    return {"content-disposition": f"attachment; filename*=utf-8''{quote(title + ending, safe='')}"}


async def _limited(request: Request, name: str) -> AsyncIterator[bytes]:
    names.check_size(name, int(request.headers.get("content-length", size := 0)))
    async for chunk in request.stream():
        names.check_size(name, size := size + len(chunk))
        yield chunk


def _refused(_: Request, error: Exception) -> Response:
    if isinstance(error, OSError):
        message = f"{plain(error.filename or 'the job')}: {error.strerror}"
    else:
        message = str(error) if isinstance(error, HullpairError) else "the request is not understood; reload the page"
    return Response(json.dumps({"error": message}), 400, media_type="application/json")
