"""The server's addresses. All lie under its token, and are for its own page alone."""

import io
import json
import re
import threading
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Mount, Route

from scorify.api.outputs import file_contents
from scorify.core.errors import ScorifyError, collected_warnings
from scorify.display.pages import printed_pages
from scorify.formats.audio.writer import encode_audio
from scorify.formats.digests import digest_of
from scorify.server.changes import SHAPES, changed
from scorify.server.faults import report_fault
from scorify.server.handout_data import part_alone
from scorify.server.known import without_known_stretches
from scorify.server.library import Library, UnknownTakeError
from scorify.server.mended import Mended
from scorify.server.scratch import Scratch
from scorify.server.shapes import parse_change
from scorify.server.take import Show, Take
from scorify.server.take_data import DOWNLOADS, other_readings, sound_version, take_view
from scorify.server.wording import in_page_words
from scorify.web.page_data import PAGE_WIDTHS, Json, sound_names, sound_of, spectrogram_file
from scorify.web.review import ASSETS

LARGEST_UPLOAD_BYTES = 2_000_000_000  # This holds three hours of sound from a CD.
LARGEST_CHANGE_BYTES = 2_000_000  # A change may name every note of the longest score.
BAD_REQUEST = 400
NOT_FOUND = 404
TOO_LARGE = 413
SERVER_FAULT = 500
# Python would ask the system, and the registry of Windows may call a script plain text.
ASSET_TYPES = {".js": "text/javascript", ".css": "text/css"}
_engraving = threading.Lock()  # Neither music21 nor Verovio is made for threads.


def application(library: Library, scratch: Scratch, token: str) -> Starlette:
    routes = [
        Route("/", _page),
        Route("/assets/{name}", _asset),
        Route("/takes", _list),
        Route("/takes", _upload, methods=["POST"]),
        Route("/takes/{id}", _status),
        Route("/takes/{id}", _delete, methods=["DELETE"]),
        Route("/takes/{id}/listening", _listen, methods=["POST"]),
        Route("/takes/{id}/listening", _stop_listening, methods=["DELETE"]),
        Route("/takes/{id}/view", _view),
        Route("/takes/{id}/changes", _change, methods=["POST"]),
        Route("/takes/{id}/readings", _readings),
        Route("/takes/{id}/sounds/{number:int}", _sound),
        Route("/takes/{id}/spectrogram", _spectrogram),
        Route("/takes/{id}/source", _source),
        Route("/takes/{id}/pages", _pages),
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
            {"error": in_page_words(str(error))},
            NOT_FOUND if isinstance(error, UnknownTakeError) else BAD_REQUEST,
        )
    return _json({"error": report_fault(error)}, SERVER_FAULT)


def _json(content: object, status: int = 200) -> Response:
    """In ASCII, since a file's name may hold what UTF-8 cannot."""
    return Response(json.dumps(content), status, media_type=JSONResponse.media_type)


def _library(request: Request) -> Library:
    return request.app.state.library


def _take(request: Request) -> Take:
    take = _library(request).take(request.path_params["id"])
    _library(request).release_idle_takes()
    return take


def _page(_: Request) -> Response:
    return HTMLResponse((ASSETS / "page.html").read_bytes())


def _asset(request: Request) -> Response:
    for asset in ASSETS.iterdir():
        media_type = ASSET_TYPES.get(Path(asset.name).suffix)
        if media_type and asset.name == request.path_params["name"]:
            return Response(asset.read_bytes(), media_type=media_type)
    raise HTTPException(NOT_FOUND, "There is no such file.")


def _list(request: Request) -> Response:
    _library(request).release_idle_takes()
    takes = [entry._asdict() for entry in _library(request).entries()]
    return _json({"takes": takes, "largestBytes": LARGEST_UPLOAD_BYTES})


async def _upload(request: Request) -> Response:
    """A recording brings an id made from its content, so that sending it twice makes one take."""
    limit = f"The file is larger than {LARGEST_UPLOAD_BYTES / 1e9:g} GB; use a part of it."
    name = request.query_params.get("name", "")
    own_id = request.query_params.get("id")
    if own_id and _library(request).has(own_id):
        return _json({"id": own_id})
    try:
        with _library(request).adding(name, own_id) as (take_id, file):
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
    return _json(
        {
            "name": take.name,
            "stage": take.stage,
            "share": take.share,
            "isReady": take.is_ready,
            "isNew": take.is_new,
            "failure": take.error,
            "revision": digest_of(take.path) if take.is_ready else None,
        }
    )


def _listen(request: Request) -> Response:
    _library(request).take(request.path_params["id"], retries=True)
    return _status(request)


def _stop_listening(request: Request) -> Response:
    _take(request).stop_listening()
    return _status(request)


def _delete(request: Request) -> Response:
    _library(request).delete(request.path_params["id"])
    return _json({})


def _shower(request: Request, take: Take) -> Show:
    """The function that makes the view which this request asks for."""
    layout = request.query_params.get("layout", "wide")
    if layout not in PAGE_WIDTHS:
        raise HTTPException(BAD_REQUEST, "There is no such layout.")
    sight = request.query_params.get("sight", "")
    in_sight = int(sight) if re.fullmatch("[0-9]{1,6}", sight) else None
    known = set(request.query_params.get("known", "").split(","))

    def show(now: Mended) -> Json:
        with _engraving:
            view = take_view(take, now, request.path_params["id"], layout, in_sight)
        return without_known_stretches(view, known)

    return show


def _view(request: Request) -> Response:
    take = _take(request)
    view = take.view(_shower(request, take))
    return _json(view | {"revision": take.revision})


async def _change(request: Request) -> Response:
    body = io.BytesIO()
    await _receive(request, body.write, LARGEST_CHANGE_BYTES, "The change is too large.")
    asked = parse_change(body.getvalue(), SHAPES)

    def change() -> Response:
        take = _take(request)
        view = take.change(lambda now: changed(now, *asked), _shower(request, take))
        return _json(view | {"revision": take.revision})

    return await run_in_threadpool(change)


def _readings(request: Request) -> Response:
    take = _take(request)
    piece = request.query_params.get("piece", "0")
    with take.current() as now:
        if piece not in map(str, range(len(now.manuscript.draft.pieces))):
            raise HTTPException(NOT_FOUND, "There is no such piece.")
        return _json(other_readings(take, now, int(piece)))


def _sound(request: Request) -> Response:
    """As WAV, in which a browser can find any place exactly."""
    now = _take(request).now
    number = request.path_params["number"]
    if not (sound := now.manuscript.playable) or number not in sound_names(now.manuscript):
        raise HTTPException(NOT_FOUND, "There is no such sound.")

    def made() -> bytes:
        return bytes(encode_audio(sound_of(sound, number), "WAV", "PCM_16"))

    return FileResponse(_kept(request, now, f"{number}.wav", made), media_type="audio/wav")


def _spectrogram(request: Request) -> Response:
    now = _take(request).now
    if not (sound := now.manuscript.playable):
        raise HTTPException(NOT_FOUND, "There is no sound to draw.")

    def made() -> bytes:
        return spectrogram_file(sound, now.manuscript.performance.tuning_hz)

    return FileResponse(_kept(request, now, "picture.jpg", made), media_type="image/jpeg")


def _kept(request: Request, now: Mended, name: str, made: Callable[[], bytes]) -> Path:
    scratch: Scratch = request.app.state.scratch
    return scratch.file(request.path_params["id"], f"{sound_version(now.project)}-{name}", made)


def _source(request: Request) -> Response:
    source = _library(request).source_of(request.path_params["id"])
    if not source.is_file():
        raise HTTPException(NOT_FOUND, f"{source} is no longer there.")
    return FileResponse(source, media_type="application/octet-stream")


def _pages(request: Request) -> Response:
    with _take(request).current() as now, _engraving, collected_warnings():
        return _json(printed_pages(now.manuscript.score, now.manuscript.helpers))


def _file(request: Request) -> Response:
    """Several pages of pictures come as one ZIP archive. The page gives the file its name."""
    extension = request.path_params["extension"]
    if extension not in DOWNLOADS:
        raise HTTPException(NOT_FOUND, "There is no such format.")
    take = _take(request)
    part = request.query_params.get("part")
    with take.current() as now, _engraving, collected_warnings():
        manuscript = part_alone(now, part, take.stages) if part else now.manuscript
        contents = file_contents(now.project, manuscript, Path(f"score.{extension}").absolute())
    if len(contents) == 1:
        return Response(contents[0], media_type="application/octet-stream")
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for number, content in enumerate(contents, 1):
            archive.writestr(f"page-{number}.{extension}", content)
    return Response(buffer.getvalue(), media_type="application/zip")
