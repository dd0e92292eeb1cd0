"""Talking to a service with the standard library alone, so that `submit` needs no extra."""

import json
import shutil
from http.client import HTTPException, HTTPResponse
from pathlib import Path
from typing import NotRequired, TypedDict, cast
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, ProxyHandler, Request, build_opener

from jaxbearing import CaseError
from jaxbearing_app.service.addresses import check_token, is_loopback

_TIMEOUT = 120  # seconds of silence


class Progress(TypedDict):
    """How far a job is."""

    stage: str
    done: int
    total: int


class Job(TypedDict):
    """What the client reads of a job."""

    id: str
    kind: str
    state: str
    progress: Progress
    error: NotRequired[str | None]
    summary: NotRequired[str | None]


class Unreachable(CaseError):
    """No answer came from the service."""


class _NoRedirects(HTTPRedirectHandler):
    """The token and the study go to the address that was given, and nowhere else."""

    def redirect_request(self, *args: object) -> None:
        return None


class Client:
    """The service at one address."""

    def __init__(self, url: str, token: str | None) -> None:
        try:
            parts = urlsplit(url)
            plain = parts.port != 0 and not (parts.query or parts.fragment or parts.username) and url.isascii()
        except ValueError:
            plain = False
        if not (plain and parts.scheme in ("http", "https") and parts.hostname):
            raise CaseError(f"--url {url!r} is not a service's address. Write it as http://HOST:PORT.", "url")
        check_token(token, least=1)
        self.url = url.rstrip("/")
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        direct = [ProxyHandler({})] if is_loopback(parts.hostname) else []
        self._opener = build_opener(_NoRedirects, *direct)

    def job(self, route: str, body: bytes | None = None, form: str = "toml") -> Job:
        """The job with which a route answers. With a `body`, it is posted."""
        try:
            with self._open(route, body, form) as answer:
                job = json.loads(answer.read(2**24))
        except (OSError, HTTPException) as error:
            raise self._unreachable(error) from None
        except CaseError:
            raise
        except ValueError:
            job = None
        if not isinstance(job, dict) or not {"id", "state", "kind", "progress"} <= job.keys():
            raise CaseError(f"What answers at {self.url} is not a jaxbearing service. Check --url.", "url")
        return cast(Job, job)

    def download(self, route: str, path: Path) -> None:
        """Save what a route answers."""
        try:
            with self._open(route) as answer, path.open("wb") as file:
                shutil.copyfileobj(answer, file)
                if answer.length:
                    raise ConnectionError("the download was cut short")
        except (ConnectionError, TimeoutError, HTTPException) as error:
            raise self._unreachable(error) from None

    def _open(self, route: str, body: bytes | None = None, form: str = "toml") -> HTTPResponse:
        headers = self._headers | ({"Content-Type": f"application/{form}"} if body is not None else {})
        try:
            return self._opener.open(Request(self.url + route, body, headers), timeout=_TIMEOUT)
        except HTTPError as error:
            with error:
                raise self._refusal(error) from None
        except (OSError, HTTPException) as error:
            raise self._unreachable(error) from None

    def _refusal(self, error: HTTPError) -> CaseError:
        if error.code == 401:
            return CaseError("The service needs its token. Give the right one in JAXBEARING_TOKEN or --token.", "token")
        try:
            answer = json.loads(error.read(2**20))
            return CaseError(printable(answer["detail"]), answer["key"])
        except (ValueError, KeyError, TypeError, OSError, HTTPException):
            kind = Unreachable if error.code in (502, 503, 504) else CaseError  # a proxy whose service is restarting
            return kind(f"{self.url} answered {error.code}, and not as a jaxbearing service does. Check --url.", "url")

    def _unreachable(self, error: Exception) -> Unreachable:
        reason = getattr(error, "reason", error)
        return Unreachable(f"No answer from {self.url}: {printable(reason)}. Check --url, and that it runs.", "url")


def printable(text: object) -> str:
    """Text from another machine, without the control characters that a terminal would obey."""
    return "".join(char if char.isprintable() or char == "\n" else ascii(char)[1:-1] for char in str(text))
