"""Who may talk to the service: the Host, the Origin and the token are checked before any route runs."""

import hmac
import json
import re
import socket
from collections.abc import Iterable

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from jaxbearing_app.service.addresses import as_address, is_loopback
from jaxbearing_app.service.limits import Refusal

_HOST = re.compile(r"(?:\[(?P<six>[0-9a-f:.]+)\]|(?P<name>[a-z0-9._-]+))(?::\d{1,5})?")
# The page itself holds nothing, and has to load before it can ask for the token.
_OPEN = re.compile(r"/|/page/static/[\w.]+")
_HEADERS = {
    "content-security-policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "cross-origin-resource-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cache-control": "no-store",
}


class PlainJSON(JSONResponse):
    """JSON in ASCII, which can quote even text that is not valid Unicode."""

    def render(self, content: object) -> bytes:
        return json.dumps(content, allow_nan=False).encode()


def refusal_response(refusal: Refusal) -> PlainJSON:
    """The one shape of every error."""
    headers = {401: {"www-authenticate": "Bearer"}, 429: {"retry-after": "5"}}.get(refusal.code)
    return PlainJSON({"detail": str(refusal), "key": refusal.key}, refusal.code, headers)


class Access:
    """The rules for a service that listens on `host`, is also known by `names`, and may have a `token`."""

    def __init__(self, host: str, names: Iterable[str], token: str | None) -> None:
        self._token, self._public = token, not is_loopback(host)
        self._names = {name.lower() for name in (*names, *((host, socket.gethostname()) if self._public else ()))}

    def read_key(self, job_id: str) -> str:
        """What lets a link, which can carry no header, read one job. It does not give the token away."""
        return hmac.new(self._token.encode(), job_id.encode(), "sha256").hexdigest()[:32] if self._token else ""

    def check(self, scope: Scope) -> None:
        """Raise `Refusal` unless this request may go on."""
        headers, path = Headers(scope=scope), scope["path"]
        host = headers.get("host", "").lower()
        if not self._knows(host):
            raise Refusal(403, "The service is not known by the name in the Host header. Start it with --allow-host.")
        reading = scope["method"] in ("GET", "HEAD")
        # A link from elsewhere may open the page. Nothing else may come from another site, or another port.
        foreign = headers.get("sec-fetch-site", "none") not in ("none", "same-origin") and not (reading and path == "/")
        if foreign or headers.get("origin", f"http://{host}").lower() not in (f"http://{host}", f"https://{host}"):
            raise Refusal(403, "The request comes from another web page (see its Origin). Use the service's own page.")
        if self._token is None or (reading and _OPEN.fullmatch(path)):
            return
        scheme, _, given = headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer" and _same(given.strip(), self._token):
            return
        job = re.fullmatch(r"/jobs/([0-9a-f]+)/(?:result|report)", path)
        if not (reading and job and _same(QueryParams(scope["query_string"]).get("key", ""), self.read_key(job[1]))):
            raise Refusal(401, "The service needs its token, as the header 'Authorization: Bearer TOKEN'.", "token")

    def _knows(self, host: str) -> bool:
        if not (match := _HOST.fullmatch(host)):
            return False
        name = match["six"] or match["name"]
        # Another site reaches a private service by pointing a name of its own at it, which no bare address can do.
        return is_loopback(name) or name in self._names or (self._public and as_address(name) is not None)


def _same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())


class Guard:
    """The middleware that applies `Access`, and tells browsers to trust nothing from elsewhere."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        app = self._app
        if scope["type"] == "http":
            try:
                self._access.check(scope)
            except Refusal as refusal:
                app = refusal_response(refusal)
        await app(scope, receive, send_with_headers)
