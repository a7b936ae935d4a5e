"""The routes of the editor."""

import asyncio
import json
from collections.abc import Callable
from html import escape
from pathlib import Path
from string import Template

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from calcsheets import limits
from calcsheets.errors import CalcsheetsError
from calcsheets.formulas.functions import COLUMN_FUNCTIONS, COLUMN_MAKERS, FUNCTIONS
from calcsheets.language.expressions import FOLLOWERS, OPERATORS
from calcsheets.language.parser import KEYWORDS
from calcsheets.render.writers.formats import FORMATS
from calcsheets.web import documents
from calcsheets.web.guard import SHEET_POLICY, UPLOAD_BYTES, RequestGuard
from calcsheets.web.requests import Asked, Reply, read_request, refusal
from calcsheets.web.worker import Worker
from calcsheets.web.workspace import Outside, Workspace

_VOCABULARY = {
    "keywords": " ".join([*KEYWORDS, *sorted(FOLLOWERS)]),
    "functions": " ".join(filter(str.isidentifier, [*FUNCTIONS, *COLUMN_FUNCTIONS, *OPERATORS, *COLUMN_MAKERS])),
    "formats": "".join(f'<button data-format="{key}">{each.label}</button>' for key, each in FORMATS.items()),
    "document_bytes": str(limits.DOCUMENT_BYTES),
    "workbook_bytes": str(limits.WORKBOOK_BYTES),
}
STATIC = Path(__file__).parent / "static"
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_READING: dict[str, Callable[[Asked], Reply]] = {
    "start": documents.start,
    "open": documents.open_sheet,
    "form": documents.form,
    "edit": documents.edit,
    "entries": documents.entries,
    "watch": documents.watch,
    "compare": documents.compare,
}
_WRITING: dict[str, Callable[[Asked], Reply]] = {
    "save": documents.save,
    "save-as": documents.save_as,
    "create": documents.create,
}
_SLOW_JOBS = ("trace", "review", "size", "download")
_GRACE = 0.5  # seconds; less than it takes to start another process


def _json(reply: Reply, status: int = 200) -> Response:
    return Response(json.dumps(reply), status, media_type="application/json")


class _Lane:
    """A worker and its queue. A job that the page has given up is stopped."""

    def __init__(self, worker: Worker) -> None:
        self.worker, self.turn = worker, asyncio.Lock()

    async def answer(self, job: str, body: bytes, request: Request) -> Response:
        gone = asyncio.ensure_future(request.receive())  # after the body, only a disconnection can come
        try:
            async with self.turn:
                if gone.done():
                    return Response(status_code=204)
                self.worker.start()
                answer = asyncio.ensure_future(run_in_threadpool(self.worker.ask, job, body))
                await asyncio.wait([answer, gone], return_when=asyncio.FIRST_COMPLETED)
                if not (await asyncio.wait([answer], timeout=_GRACE))[0]:
                    self.worker.stop()
                return Response(await answer, media_type="application/json")
        except asyncio.CancelledError:  # the server is shutting down, and would wait for the job
            self.worker.stop()
            return Response(status_code=503)
        finally:
            gone.cancel()


def make_workers(workspace: Workspace) -> tuple[Worker, Worker]:
    """One for previews and one for the rest, so that neither waits for the other. The caller stops them."""
    return Worker(workspace.root), Worker(workspace.root, "calcsheets.audit.sensitivity")


def make_app(
    workspace: Workspace, workers: tuple[Worker, Worker], token: str, port: int, first_sheet: str = ""
) -> RequestGuard:
    previews, slow = map(_Lane, workers)
    writing = asyncio.Lock()  # so that two tabs cannot both pass the test of the version

    async def page(request: Request) -> Response:
        facts = {"token": token, "folder": escape(str(workspace.root)), "sheet": escape(first_sheet)} | _VOCABULARY
        text = Template((STATIC / "index.html").read_text(encoding="utf-8")).substitute(facts, port=port)
        return Response(text.encode(errors="replace"), media_type="text/html")

    async def static(request: Request) -> Response:
        path = next((path for path in STATIC.iterdir() if path.name == request.path_params["name"]), None)
        if path is None or path.suffix not in _TYPES:
            return PlainTextResponse("Not found.", 404)
        policy = {"content-security-policy": SHEET_POLICY} if path.name == "sheet.html" else None
        return Response(path.read_bytes(), media_type=_TYPES[path.suffix], headers=policy)

    async def call(request: Request) -> Response:
        job = request.path_params["job"]
        try:
            if job in UPLOAD_BYTES:  # it names no file of the folder, and may be too large to parse here
                return await slow.answer(job, await request.body(), request)
            asked = read_request(workspace, body := await request.body())
            if job in _READING:
                return _json(await run_in_threadpool(_READING[job], asked))
            if job in _WRITING:
                async with writing:
                    return _json(await run_in_threadpool(_WRITING[job], asked))
            if job != "preview" and job not in _SLOW_JOBS:
                return PlainTextResponse("Not found.", 404)
            asked.home.path(asked.name)
            return await (previews if job == "preview" else slow).answer(job, body, request)
        except CalcsheetsError as failure:
            return _json(refusal(failure), 403 if isinstance(failure, Outside) else 400)
        except ClientDisconnect:
            return Response(status_code=400)

    routes = [
        Route("/", page),
        Route(f"/{token}/static/{{name}}", static),
        Route(f"/{token}/api/{{job}}", call, methods=["POST"]),
    ]
    return RequestGuard(Starlette(routes=routes), token, port)
