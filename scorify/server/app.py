"""The server's addresses. All lie under its token."""

import io
import json
import re
import threading
import zipfile
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from scorify.core.errors import ScorifyError, collected_warnings
from scorify.formats.audio.writer import encode_audio
from scorify.formats.files import replace_file
from scorify.outputs import file_contents
from scorify.server.changes import CHANGES
from scorify.server.library import Library, UnknownTakeError
from scorify.server.take import FAULT, Take
from scorify.server.views import DOWNLOADS, other_readings, take_view
from scorify.web.review import ASSETS
from scorify.web.view import PAGE_WIDTHS, sound_names, sound_of, spectrogram_file

LARGEST_UPLOAD_BYTES = 2_000_000_000  # This holds three hours of sound from a CD.
LARGEST_CHANGE_BYTES = 100_000
BAD_REQUEST, NOT_FOUND, TOO_LARGE, SERVER_FAULT = 400, 404, 413, 500
MALFORMED = (LookupError, TypeError, ValueError, OverflowError, AttributeError, RecursionError)
_engraving = threading.Lock()  # Neither music21 nor Verovio is made for threads.


def application(library: Library, scratch: Path, token: str) -> Starlette:
    """Sounds for the browser are kept in `scratch` while the server runs."""
    routes = [
        Route("/", _page),
        Mount("/assets", StaticFiles(directory=str(ASSETS))),
        Route("/takes", _list),
        Route("/takes", _upload, methods=["POST"]),
        Route("/takes/{id}", _status),
        Route("/takes/{id}", _delete, methods=["DELETE"]),
        Route("/takes/{id}/view", _view),
        Route("/takes/{id}/changes", _change, methods=["POST"]),
        Route("/takes/{id}/readings", _readings),
        Route("/takes/{id}/sounds/{number:int}", _sound),
        Route("/takes/{id}/spectrogram", _spectrogram),
        Route("/takes/{id}/source", _source),
        Route("/takes/{id}/files/{extension}", _file),
    ]
    handlers: dict[Any, Any] = dict.fromkeys((ScorifyError, HTTPException, Exception), _failure)
    app = Starlette(routes=[Mount(f"/{token}", routes=routes)], exception_handlers=handlers)
    app.state.library, app.state.scratch = library, scratch
    return app


def _failure(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return _json({"error": error.detail}, error.status_code)
    if isinstance(error, ScorifyError):
        return _json(
            {"error": str(error)}, NOT_FOUND if isinstance(error, UnknownTakeError) else BAD_REQUEST
        )
    return _json({"error": FAULT}, SERVER_FAULT)


def _json(content: object, status: int = 200) -> Response:
    """In ASCII, since a file's name may hold what UTF-8 cannot."""
    return Response(json.dumps(content), status, media_type=JSONResponse.media_type)


def _library(request: Request) -> Library:
    return request.app.state.library


def _take(request: Request) -> Take:
    return _library(request).take(request.path_params["id"])


def _page(_: Request) -> Response:
    return HTMLResponse((ASSETS / "page.html").read_bytes())


def _list(request: Request) -> Response:
    takes = [entry._asdict() for entry in _library(request).entries()]
    return _json({"takes": takes, "largestBytes": LARGEST_UPLOAD_BYTES})


async def _upload(request: Request) -> Response:
    limit = f"The file is larger than {LARGEST_UPLOAD_BYTES / 1e9:g} GB; use a part of it."
    try:
        with _library(request).adding(request.query_params.get("name", "")) as (take_id, file):
            await _receive(request, file.write, LARGEST_UPLOAD_BYTES, limit)
    except ClientDisconnect:
        return Response(status_code=BAD_REQUEST)
    return _json({"id": take_id})


async def _receive(
    request: Request, write: Callable[[bytes], object], most: int, limit: str
) -> None:
    size = 0
    if int(request.headers.get("content-length", 0)) > most:
        raise HTTPException(TOO_LARGE, limit)
    async for chunk in request.stream():
        if (size := size + len(chunk)) > most:
            raise HTTPException(TOO_LARGE, limit)
        write(chunk)


def _status(request: Request) -> Response:
    take = _take(request)
    facts = {"name": take.name, "stage": take.stage, "share": take.share}
    return _json(facts | {"isReady": take.is_ready, "isNew": take.is_new, "failure": take.error})


def _delete(request: Request) -> Response:
    _library(request).delete(request.path_params["id"])
    for path in request.app.state.scratch.iterdir():
        if path.name.partition("-")[0] == request.path_params["id"]:
            path.unlink(missing_ok=True)
    return _json({})


def _view(request: Request, change: Callable[[Take], None] = lambda _: None) -> Response:
    take, layout = _take(request), request.query_params.get("layout", "wide")
    if layout not in PAGE_WIDTHS:
        raise HTTPException(BAD_REQUEST, "There is no such layout.")
    sight = request.query_params.get("sight", "")
    in_sight = int(sight) if re.fullmatch("[0-9]{1,6}", sight) else None
    with take.lock:
        change(take)
        with _engraving:
            return _json(take_view(take, request.path_params["id"], layout, in_sight))


async def _change(request: Request) -> Response:
    body = io.BytesIO()
    await _receive(request, body.write, LARGEST_CHANGE_BYTES, "The change is too large.")

    def change(take: Take) -> None:
        try:
            asked = json.loads(body.getvalue())
            if asked["action"] in ("undo", "redo"):
                return take.step(back=asked["action"] == "undo")
            with collected_warnings() as warnings:
                project = CHANGES[asked["action"]](take.now, asked)
        except MALFORMED:
            raise HTTPException(BAD_REQUEST, "Scorify did not understand that change.") from None
        take.change(project, warnings)

    return await run_in_threadpool(_view, request, change)


def _readings(request: Request) -> Response:
    with (take := _take(request)).lock:
        return _json(other_readings(take))


def _sound(request: Request) -> Response:
    """As WAV, in which a browser can find any place exactly."""
    piece, number = _take(request).now.piece, request.path_params["number"]
    if not (sound := piece.playable) or number not in sound_names(piece):
        raise HTTPException(NOT_FOUND, "There is no such sound.")
    path = _kept(
        request,
        f"{number}.wav",
        lambda: bytes(encode_audio(sound_of(sound, number), "WAV", "PCM_16")),
    )
    return FileResponse(path, media_type="audio/wav")


def _spectrogram(request: Request) -> Response:
    piece = _take(request).now.piece
    if not (sound := piece.playable):
        raise HTTPException(NOT_FOUND, "There is no sound to draw.")
    path = _kept(
        request, "picture.jpg", lambda: spectrogram_file(sound, piece.performance.tuning_hz)
    )
    return FileResponse(path, media_type="image/jpeg")


def _kept(request: Request, name: str, made: Callable[[], bytes]) -> Path:
    """A file that is made when it is first asked for."""
    path = request.app.state.scratch / f"{request.path_params['id']}-{name}"
    with _lock_of(path):
        if not path.exists():
            replace_file(path, made())
    return path


@lru_cache
def _lock_of(_: Path) -> threading.Lock:
    return threading.Lock()


def _source(request: Request) -> Response:
    return FileResponse(_take(request).source, media_type="application/octet-stream")


def _file(request: Request) -> Response:
    """Several pages of pictures come as one ZIP archive. The page gives the file its name."""
    (project, piece, _), extension = _take(request).now, request.path_params["extension"]
    if extension not in DOWNLOADS:
        raise HTTPException(NOT_FOUND, "There is no such format.")
    with _engraving, collected_warnings():
        contents = file_contents(project, piece, Path(f"score.{extension}").absolute())
    if len(contents) == 1:
        return Response(contents[0], media_type="application/octet-stream")
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for number, content in enumerate(contents, 1):
            archive.writestr(f"page-{number}.{extension}", content)
    return Response(buffer.getvalue(), media_type="application/zip")
