"""What the page asks the daemon. Anything that takes time is done off the event loop."""

import asyncio
import contextlib
import json
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import FastAPI, Query, Request, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field

from daq.audit.listing import list_runs, shown_result
from daq.bench.web import Web
from daq.errors import DaqError, InputError
from daq.sequencer.engine import Engine
from daq.sequencer.rig import Rig
from daq.sequencer.serials import with_serials
from daq.service.control import Control
from daq.service.web.printing import print_run
from daq.service.web.programs import list_programs, program_text
from daq.service.web.view import page_status
from daq.service.web.wording import wants_russian, with_russian
from daq.store.history import trace

_STATUS_LIFE_S = 0.3
"""However many pages are open, the status is put together no more often than this."""
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}

Moment = Annotated[int, Query(ge=0, le=2**53)]


class Action(BaseModel):
    run: int
    """The run that the operator was looking at, and `prompt` the question."""
    prompt: str = ""
    typed: str = ""
    name: str = Field(default="", max_length=80)
    careful: bool = False


class Start(BaseModel):
    program: str
    serials: list[str] = Field(default_factory=list)
    name: str = Field(default="", max_length=80)


def build_app(rig: Rig, engine: Engine, control: Control, settings: Web, stack: contextlib.ExitStack) -> FastAPI:
    app = FastAPI(openapi_url=None)
    files, printing = _static_files(), asyncio.Lock()
    reader = ThreadPoolExecutor(1, "page")
    stack.callback(reader.shutdown, cancel_futures=True)
    cached: tuple[float, bytes] = (0.0, b"")

    async def looked_up(find: Callable[[], object]) -> Response:
        body = await asyncio.get_running_loop().run_in_executor(reader, lambda: _encode(find()))
        return Response(body, media_type="application/json")

    @app.exception_handler(DaqError)
    async def explain(request: Request, error: DaqError) -> Response:
        said = await asyncio.to_thread(_worded, {"error": str(error)}, request)
        return JSONResponse(said, 400 if isinstance(error, InputError) else 503)

    @app.get("/")
    @app.get("/static/{name}")
    async def static(name: str = "index.html") -> Response:
        if name not in files:
            return JSONResponse({"error": "There is no such file."}, 404)
        return Response(files[name], media_type=_TYPES[Path(name).suffix])

    @app.get("/api/access")
    async def access(request: Request) -> Response:
        has_token = request.scope["has_token"]
        allowed = {"read": has_token or settings.is_private, "act": has_token}
        return JSONResponse(allowed | {"takes_token": settings.token_file is not None})

    @app.get("/api/status")
    async def status(request: Request) -> Response:
        nonlocal cached
        if time.monotonic() >= cached[0]:
            cached = (time.monotonic() + _STATUS_LIFE_S, _encode(page_status(rig, engine)))
        body = cached[1]
        if wants_russian(request.headers):
            body = await asyncio.to_thread(lambda: _encode(with_russian(json.loads(body))))
        return Response(body, media_type="application/json")

    @app.get("/api/programs")
    async def programs() -> Response:
        return await looked_up(lambda: list_programs(rig.bench.path))

    @app.post("/api/start")
    async def start(wanted: Start, request: Request) -> Response:
        nonlocal cached
        text = await asyncio.to_thread(program_text, rig.bench.path, wanted.program)
        run = await control.run(
            _who(wanted.name, request), with_serials(text, wanted.program, wanted.serials), wanted.program
        )
        cached = (0.0, b"")
        return JSONResponse({"run": run})

    @app.get("/api/history")
    async def history(
        channel: str, from_ms: Moment, to_ms: Moment, buckets: Annotated[int, Query(ge=1, le=2000)] = 600
    ) -> Response:
        number = rig.sampler.channel_ids.get(channel)
        if number is None or from_ms >= to_ms:
            raise InputError(f"There is no channel '{channel}'." if number is None else "The span is empty.")
        return await looked_up(lambda: vars(trace(rig.store.engine, number, channel, from_ms, to_ms, buckets)))

    @app.get("/api/runs")
    async def runs() -> Response:
        return await looked_up(lambda: list_runs(rig.store))

    @app.get("/api/runs/{run}")
    async def result(run: str, request: Request) -> Response:
        return await looked_up(lambda: _worded(shown_result(rig.store, rig.store.runs.find(run).id), request))

    @app.get("/api/runs/{run}/documents")
    async def documents(run: str, lang: Literal["ru", "en"] = "ru") -> Response:
        async with printing:
            pdf = await print_run(rig.bench.path, rig.store.runs.find(run).id, lang)
        return Response(pdf, media_type="application/pdf")

    @app.post("/api/{command}")
    async def act(
        command: Literal["answer", "pause", "resume", "repeat", "abort"], action: Action, request: Request
    ) -> Response:
        nonlocal cached
        if engine.current().id != action.run:
            raise InputError(f"Run {action.run} is no longer in progress.")
        who = _who(action.name, request)
        if command == "answer":
            if not action.prompt:
                raise InputError("That question is no longer open.")
            if question := await control.answer(who, action.typed, action.prompt, action.careful):
                return JSONResponse({"confirm": question})
        else:
            await getattr(control, command)(who)
        cached = (0.0, b"")
        return JSONResponse({})

    return app


def _who(name: str, request: Request) -> str:
    return f"{name.strip()} (page at {request.client.host if request.client else '?'})".strip()


def _worded(document: Any, request: Request) -> Any:
    return with_russian(document) if wants_russian(request.headers) else document


def _encode(document: Any) -> bytes:
    return json.dumps(document, allow_nan=False, separators=(",", ":")).encode()


def _static_files() -> dict[str, bytes]:
    paths = Path(__file__).with_name("static").iterdir()
    return {path.name: path.read_bytes() for path in paths if path.suffix in _TYPES}
