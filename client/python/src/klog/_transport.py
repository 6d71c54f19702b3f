"""Requests over HTTP, with every failure turned into one of our exceptions."""

import http.client
import json
import os
import ssl
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import Any
from urllib.parse import urlencode, urlsplit

from klog import _proxy
from klog._errors import KlogError, KlogWarning, ServerError, Unreachable
from klog._proxy import Proxy
from klog._values import dumps, parameters

Json = dict[str, Any]

_END_MARK = "Klog-End-Mark"
_CUT_SHORT = "the answer was cut short"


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


def _tls_context(ca_file: str | os.PathLike[str] | None) -> ssl.SSLContext:
    """Trusts the authorities in `ca_file`, or else the system's."""
    try:
        return ssl.create_default_context(cafile=ca_file)
    except OSError as cause:
        raise KlogError(f"cannot read certificates from {ca_file}: {cause}") from cause


@dataclass(frozen=True)
class Transport:
    url: str
    token: str | None = field(repr=False)
    timeout: float | None
    ca_file: str | os.PathLike[str] | None

    def call(self, request: Request) -> Json:
        """The answer as JSON. Its warnings become Python's."""
        with self._answer(request) as response:
            answer: Json = json.load(response)
        for warning in answer.get("warnings", []):
            warnings.warn(warning, KlogWarning, stacklevel=3)
        return answer

    def download(self, request: Request) -> bytes:
        return b"".join(self._blocks(request))

    def lines(self, request: Request) -> Iterator[Json]:
        rest = b""
        with self._translating():
            for block in self._blocks(request):
                *lines, rest = (rest + block).split(b"\n")
                yield from map(json.loads, lines)
            if rest:
                raise http.client.HTTPException(_CUT_SHORT)

    def _blocks(self, request: Request) -> Iterator[bytes]:
        """A proxy may pass on a part of an answer as the whole, so we ask for a mark at its end."""
        with self._answer(replace(request, headers={**request.headers, _END_MARK: "true"})) as body:
            mark, held = body.getheader(_END_MARK, "").encode(), b""
            # Unlike readline, read1 raises where a chunked answer breaks off.
            while block := body.read1(1 << 20):
                held += block
                end = max(len(held) - len(mark), 0)
                yield held[:end]
                held = held[end:]
            if held != mark or body.length:
                raise http.client.HTTPException(_CUT_SHORT)

    @contextmanager
    def _answer(self, request: Request) -> Iterator[http.client.HTTPResponse]:
        proxy = _proxy.choose(urlsplit(self.url))
        with self._translating(proxy), closing(self._connect(proxy)) as connection:
            response = self._send(connection, request, proxy)
            if response.status >= 300:
                raise self._refusal(response)
            yield response

    @contextmanager
    def _translating(self, proxy: Proxy | None = None) -> Iterator[None]:
        try:
            yield
        except KlogError:
            raise
        except ssl.SSLCertVerificationError as cause:
            reason = f"{cause.verify_message}; ca_file names a private certificate authority"
            raise Unreachable(f"cannot trust the server at {self.url}: {reason}") from cause
        except (OSError, http.client.HTTPException, json.JSONDecodeError) as cause:
            way = f" through the proxy {proxy.host}:{proxy.port}" if proxy else ""
            raise Unreachable(f"no klog server answers at {self.url}{way}: {cause}") from cause

    def _connect(self, proxy: Proxy | None) -> http.client.HTTPConnection:
        scheme, server, *_ = urlsplit(self.url)
        host, port = (proxy.host, proxy.port) if proxy else (server, None)
        if scheme != "https":
            return http.client.HTTPConnection(host, port, timeout=self.timeout)
        context = _tls_context(self.ca_file)
        connection = http.client.HTTPSConnection(host, port, timeout=self.timeout, context=context)
        if proxy:
            connection.set_tunnel(server, headers=proxy.headers)
        return connection

    def _send(
        self, connection: http.client.HTTPConnection, request: Request, proxy: Proxy | None
    ) -> http.client.HTTPResponse:
        headers = dict(request.headers)
        if self.token:
            headers["Authorization"] = f"Bearer {self.token}"
        query = {name: value for name, value in request.query.items() if value is not None}
        given = [pair for name, value in query.items() for pair in parameters(name, value)]
        scheme, _, base, *_ = urlsplit(self.url)
        if proxy and scheme != "https":
            base, headers = self.url, headers | proxy.headers
        target = base + request.path + (f"?{urlencode(given)}" if given else "")
        connection.connect()
        # A server that refuses a large body stops reading it, and its answer says why.
        with suppress(BrokenPipeError, ConnectionResetError, ssl.SSLEOFError):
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
