"""Lets in only the page that this run of the server opened."""

import hmac
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from calcsheets import limits

BODY_BYTES = 2 * limits.SHEET_BYTES + 1_000_000  # the largest sheet, with room for JSON's escapes
DOCUMENT_BODY_BYTES = limits.DOCUMENT_BYTES * 4 // 3 + 1_000_000  # the largest document, in Base64
UPLOAD_BYTES = {"document": DOCUMENT_BODY_BYTES, "workbook": limits.WORKBOOK_BYTES * 4 // 3 + 1_000_000}  # by job
_COMMON = "default-src 'none'; img-src data:; base-uri 'none'; form-action 'none'"
PAGE_POLICY = (
    f"{_COMMON}; script-src 'self'; style-src 'self'; connect-src 'self'; frame-src 'self'; frame-ancestors 'none'"
)
# The sheet's frame needs the document's inline styles, and may run no script at all.
SHEET_POLICY = f"{_COMMON}; style-src 'self' 'unsafe-inline'; font-src data:; frame-ancestors 'self'"
_HEADERS = {
    "content-security-policy": PAGE_POLICY,
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",  # the address holds the token
    "cross-origin-resource-policy": "same-origin",
    "cross-origin-opener-policy": "same-origin",
    "cache-control": "no-store",
}


@dataclass(frozen=True, slots=True)
class RequestGuard:
    """The token is in every address, not in a cookie, which a browser would also send to other ports."""

    app: ASGIApp
    token: str
    port: int

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        if scope["type"] == "http":
            await (self.refusal(scope) or self.app)(scope, receive, send_with_headers)

    def refusal(self, scope: Scope) -> PlainTextResponse | None:
        headers = Headers(scope=scope)
        hosts = [f"{name}:{self.port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")]
        if headers.getlist("host") not in ([host] for host in hosts):
            return PlainTextResponse("This server answers only at 127.0.0.1.", 403)
        if headers.getlist("origin") not in ([], [f"http://{headers['host']}"]):
            return PlainTextResponse("This server answers only its own page.", 403)
        offered = scope["path"][1:].partition("/")[0] or QueryParams(scope["query_string"]).get("token", "")
        if not hmac.compare_digest(offered.encode(errors="replace"), self.token.encode()):
            return PlainTextResponse("Open the whole address that `calcsheets serve` printed, with its token.", 403)
        length = headers.get("content-length", "0")
        if "transfer-encoding" in headers or not length.isdecimal():
            return PlainTextResponse("A request must state its length.", 411)
        most = UPLOAD_BYTES.get(scope["path"].removeprefix(f"/{self.token}/api/"), BODY_BYTES)
        if len(length) > 20 or int(length) > most:
            return PlainTextResponse(f"The request is larger than the limit of {most // 1_000_000} MB.", 413)
        return None
