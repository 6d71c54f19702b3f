"""A server of one's own, for as long as a `with` block lasts."""

import json
import os
import secrets
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from klog import _binary
from klog._client import Client
from klog._errors import KlogError, ServerError
from klog._frames import Library
from klog._transport import Request


@contextmanager
def local_server(
    binary: str | os.PathLike[str] | None = None,
    *,
    data_dir: str | os.PathLike[str] | None = None,
    arguments: Sequence[str] = (),
    frames: Library | None = None,
) -> Iterator[Client]:
    """Runs `klog serve` on a free loopback port, and gives a client for it.

    The binary is `binary`, or KLOG_BIN, or the wheel's own, or `klog` on the PATH. Without
    `data_dir`, nothing is kept.
    """
    storage = ["--memory"] if data_dir is None else ["--data-dir", os.fspath(data_dir)]
    program = _binary.find(binary)
    command = [program, "serve", "--json", "--listen", "127.0.0.1:0", *storage, *arguments]
    # Variables that were set for some other server must not reach this one.
    environment = {name: v for name, v in os.environ.items() if not name.startswith("KLOG_")}
    with tempfile.TemporaryDirectory(prefix="klog-") as folder:
        # The machine's other users can reach the port too.
        token, token_file, log = secrets.token_hex(24), Path(folder, "token"), Path(folder, "log")
        token_file.write_text(token)
        with log.open("wb") as stderr:
            process = subprocess.Popen(
                [*command, "--token-file", str(token_file)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=stderr,
                env=environment,
                # An interrupt in a notebook is meant for the cell, not for the server.
                start_new_session=True,
            )
        try:
            client = Client(_address(process, log), token=token, frames=frames)
            _await_ready(client)
            yield client
        finally:
            _stop(process)


def _address(process: "subprocess.Popen[bytes]", log: Path) -> str:
    line = process.stdout.readline() if process.stdout else b""
    try:
        return str(json.loads(line)["url"])
    except (ValueError, KeyError):
        _stop(process)
        reason = log.read_text(errors="replace").strip()
        raise KlogError(f"the server did not start: {reason}") from None


def _await_ready(client: Client) -> None:
    """A server with a store listens before it has recovered its domains."""
    deadline = time.monotonic() + 600
    while True:
        try:
            client._transport.call(Request("GET", "/readyz"))
            return
        except ServerError as error:
            if error.status != 503 or time.monotonic() > deadline:
                raise
            time.sleep(0.02)


def _stop(process: "subprocess.Popen[bytes]") -> None:
    process.terminate()
    try:
        process.wait(timeout=30)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
    if process.stdout:
        process.stdout.close()
