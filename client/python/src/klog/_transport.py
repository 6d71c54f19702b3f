"""Requests over HTTP, with every failure turned into one of our exceptions."""

import http.client
import json
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode, urlsplit

from klog._errors import KlogError, KlogWarning, ServerError, Unreachable
from klog._values import dumps, parameters

Json = dict[str, Any]


@dataclass(frozen=True)
class Request:
    method: str
    path: str
    query: Mapping[str, Any] = field(default_factory=dict)
    body: bytes | Iterable[bytes] | None = None
    headers: Mapping[str, str] = field(default_factory=dict)


def json_request(method: str, path: str, fields: Mapping[str, Any]) -> Request:
    body = dumps({name: value for name, value in fields.items() if value is not None})
    return Request(method, path, body=body, headers={"Content-Type": "application/json"})


@dataclass(frozen=True)
class Transport:
    url: str
    token: str | None = field(repr=False)
    timeout: float | None

    def call(self, request: Request) -> Json:
        """The answer as JSON. Its warnings become Python's."""
        with self._answer(request) as response:
            answer: Json = json.load(response)
        for warning in answer.get("warnings", []):
            warnings.warn(warning, KlogWarning, stacklevel=3)
        return answer

    def download(self, request: Request) -> bytes:
        with self._answer(request) as response:
            return response.read()

    def lines(self, request: Request) -> Iterator[Json]:
        with self._answer(request) as response:
            # Unlike readline, read1 raises where a chunked answer breaks off.
            rest = b""
            while block := response.read1(1 << 20):
                *lines, rest = (rest + block).split(b"\n")
                yield from map(json.loads, lines)

    @contextmanager
    def _answer(self, request: Request) -> Iterator[http.client.HTTPResponse]:
        try:
            with closing(self._connect()) as connection:
                response = self._send(connection, request)
                if response.status >= 300:
                    raise self._refusal(response)
                yield response
        except KlogError:
            raise
        except (OSError, http.client.HTTPException, json.JSONDecodeError) as cause:
            raise Unreachable(f"no klog server answers at {self.url}: {cause}") from cause

    def _connect(self) -> http.client.HTTPConnection:
        address = urlsplit(self.url)
        if address.scheme == "https":
            return http.client.HTTPSConnection(address.netloc, timeout=self.timeout)
        return http.client.HTTPConnection(address.netloc, timeout=self.timeout)

    def _send(
        self, connection: http.client.HTTPConnection, request: Request
    ) -> http.client.HTTPResponse:
        headers = dict(request.headers)
        if self.token:
            headers["Authorization"] = f"Bearer {self.token}"
        query = {name: value for name, value in request.query.items() if value is not None}
        given = [pair for name, value in query.items() for pair in parameters(name, value)]
        target = urlsplit(self.url).path + request.path + (f"?{urlencode(given)}" if given else "")
        # A server that refuses a large body stops reading it, and its answer says why.
        with suppress(BrokenPipeError, ConnectionResetError):
            connection.request(request.method, target, request.body, headers)
        return connection.getresponse()

    def _refusal(self, response: http.client.HTTPResponse) -> KlogError:
        try:
            error = json.load(response)["error"]
            details = error.get("details") or {}
            return ServerError(error["message"], error["code"], response.status, details)
        except (ValueError, KeyError, TypeError, AttributeError):
            status = f"{response.status} {response.reason}"
            return Unreachable(f"no klog server answers at {self.url}: {status}")
