"""TLS, proxies, and answers that are cut short."""

import os
import socket
import socketserver
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import klog
from klog._proxy import choose


@pytest.fixture(autouse=True)
def no_proxies(monkeypatch: pytest.MonkeyPatch) -> None:
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


@contextmanager
def proxy(url: str, lines: int | None = None) -> Iterator[str]:
    """Tunnels to `url`, or speaks HTTP/1.0 to it and passes on so many lines of each answer."""
    address = urlsplit(url)

    class Relay(socketserver.StreamRequestHandler):
        def handle(self) -> None:
            head = b"".join(iter(self.rfile.readline, b"\r\n")) + b"\r\n"
            with socket.create_connection((address.hostname, address.port)) as upstream:
                if head.startswith(b"CONNECT klog.test:443 "):
                    self.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
                    threading.Thread(target=pour, args=(upstream, self.request)).start()
                    pour(self.request, upstream)
                else:
                    upstream.sendall(head.replace(b"HTTP/1.1", b"HTTP/1.0", 1))
                    with upstream.makefile("rb") as answer:
                        self.wfile.write(b"".join(iter(answer.readline, b"\r\n")) + b"\r\n")
                        self.wfile.writelines(answer.readlines()[:lines])

    with socketserver.TCPServer(("127.0.0.1", 0), Relay) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        try:
            yield f"127.0.0.1:{server.server_address[1]}"
        finally:
            server.shutdown()


def pour(source: socket.socket, sink: socket.socket) -> None:
    try:
        while block := source.recv(1 << 16):
            sink.sendall(block)
    except OSError:
        return


def test_an_export_that_a_proxy_cuts_short_raises(
    client: klog.Client, task: klog.Task, monkeypatch: pytest.MonkeyPatch
) -> None:
    remote = klog.Client("klog.test", token=client._transport.token).domain("shop").task("churn")
    with proxy(client.url) as address:
        monkeypatch.setenv("http_proxy", address)
        assert (remote.features().matrix != task.features().matrix).nnz == 0
    for lines in 0, 7, 120:
        with proxy(client.url, lines) as address:
            monkeypatch.setenv("http_proxy", address)
            with pytest.raises(klog.Unreachable, match="cut short"):
                remote.features()


def test_a_private_authority_is_trusted_once_it_is_named(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    make = (
        "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=klog -keyout key.pem -out cert.pem"
        " -addext subjectAltName=IP:127.0.0.1,DNS:klog.test -addext basicConstraints=CA:FALSE"
    )
    subprocess.run(make.split(), cwd=tmp_path, check=True, capture_output=True)
    cert, key = str(tmp_path / "cert.pem"), str(tmp_path / "key.pem")
    monkeypatch.setenv("KLOG_CA_FILE", cert)
    with klog.local_server(arguments=["--tls-cert", cert, "--tls-key", key]) as client:
        assert client.url.startswith("https://") and client.domains() == []
        monkeypatch.delenv("KLOG_CA_FILE")
        with pytest.raises(klog.Unreachable, match="ca_file"):
            klog.Client(client.url).domains()
        with pytest.raises(klog.KlogError, match=r"key\.pem"):
            klog.Client(client.url, ca_file=key).domains()
        with proxy(client.url) as address:
            monkeypatch.setenv("HTTPS_PROXY", address)
            remote = klog.Client("https://klog.test", token=client._transport.token, ca_file=cert)
            assert remote.domains() == []


@pytest.mark.parametrize(
    ("url", "variables", "host"),
    [
        ("http://klog.test", {"HTTP_PROXY": "a", "HTTPS_PROXY": "b"}, None),
        ("http://klog.test", {"http_proxy": "", "ALL_PROXY": "b"}, "b"),
        ("https://klog.test", {"https_proxy": "a", "HTTPS_PROXY": "b", "all_proxy": "c"}, "a"),
        ("http://localhost", {"http_proxy": "a"}, None),
        ("http://a.klog.test", {"http_proxy": "a", "NO_PROXY": "x, .KLOG.test"}, None),
        ("http://backlog.test", {"http_proxy": "a", "NO_PROXY": "klog.test,*,"}, "a"),
        ("http://192.0.2.9", {"http_proxy": "a", "no_proxy": "x,192.0.2.0/28"}, None),
        ("http://192.0.2.16", {"http_proxy": "a", "no_proxy": "2.16,192.0.2.0/28"}, "a"),
    ],
)
def test_the_proxy_is_the_one_that_curl_would_take(
    url: str, variables: dict[str, str], host: str | None, monkeypatch: pytest.MonkeyPatch
) -> None:
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    chosen = choose(urlsplit(url))
    assert (chosen and chosen.host) == host
