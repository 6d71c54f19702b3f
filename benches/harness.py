"""Runs klog and other programs, and times them."""

import gzip
import http.client
import json
import os
import re
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

KLOG = os.environ.get("KLOG_BIN", "target/release/klog")
DOMAIN = "/v1/domains/bench"
TASK = f"{DOMAIN}/tasks/task"


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float | None = None

    def __str__(self) -> str:
        if self.seconds >= 1:
            text = f"{self.seconds:.2f} s"
        elif self.seconds >= 1e-3:
            text = f"{self.seconds * 1e3:.3g} ms"
        else:
            text = f"{self.seconds * 1e6:.3g} µs"
        return text if self.megabytes is None else f"{text}, {self.megabytes:,.0f} MB"

    def per(self, count: int) -> "Cost":
        return Cost(self.seconds / count, self.megabytes)


def median(costs: Iterable[Cost]) -> Cost:
    """The median time, with the greatest peak of memory."""
    every = list(costs)
    peaks = [cost.megabytes for cost in every if cost.megabytes is not None]
    return Cost(statistics.median(cost.seconds for cost in every), max(peaks, default=None))


@dataclass(frozen=True)
class Row:
    work: str
    ours: Cost
    against: str
    theirs: Cost

    def __str__(self) -> str:
        ratio = self.theirs.seconds / self.ours.seconds
        times = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"
        return f"| {self.work} | {self.ours} | {self.against} | {self.theirs} | {times} |"


def timed(work: Callable[[], object]) -> Cost:
    start = time.perf_counter()
    work()
    return Cost(time.perf_counter() - start)


def peak_megabytes(pid: int) -> float | None:
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) / 1024 if found else None


def run(*command: str | Path) -> tuple[Cost, str]:
    """Runs a program to its end. GNU time reports its memory: a child of this process would
    inherit this one's peak."""
    start = time.perf_counter()
    timer = ["/usr/bin/time", "-f", "%M"]
    done = subprocess.run([*timer, *map(str, command)], capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command} failed: {done.stderr}")
    return Cost(time.perf_counter() - start, int(done.stderr.split()[-1]) / 1024), done.stdout


class Connection:
    def __init__(self, address: str) -> None:
        self.http = http.client.HTTPConnection(address)

    def ask(self, method: str, path: str, body: bytes | None = None) -> tuple[int, bytes]:
        self.http.request(method, path, body)
        response = self.http.getresponse()
        return response.status, response.read()

    def call(self, method: str, path: str, body: bytes | None = None) -> Any:
        status, answer = self.ask(method, path, body)
        if status >= 300:
            raise RuntimeError(f"{method} {path}: {status} {answer.decode()}")
        return json.loads(answer)

    def send(self, facts: bytes, op: str = "insert") -> Any:
        return self.call("POST", f"{DOMAIN}/facts?op={op}", facts)

    def put_task(self, task: dict[str, Any], path: str = TASK) -> Any:
        return self.call("PUT", path, json.dumps(task).encode())

    def train(self) -> Any:
        return self.call("POST", f"{TASK}/train", b'{"window": 2}')


class Server(Connection):
    """`klog serve` on loopback, with a store of its own in `folder`."""

    def __init__(self, folder: Path, flags: Sequence[str] = ()) -> None:
        self.folder, self.flags = folder, flags
        self.start()

    def start(self) -> None:
        command = [KLOG, "serve", "--json", "--listen", "127.0.0.1:0", "--data-dir", self.folder]
        self.process = subprocess.Popen(
            [*map(str, command), *self.flags], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        assert self.process.stdout
        self.url: str = json.loads(self.process.stdout.readline())["url"]
        super().__init__(self.url.removeprefix("http://"))
        deadline = time.monotonic() + 600
        while self.ask("GET", "/readyz")[0] != 200 and time.monotonic() < deadline:
            time.sleep(0.005)

    def stop(self) -> None:
        self.http.close()
        self.process.terminate()
        self.process.communicate()

    def connect(self) -> Connection:
        return Connection(self.url.removeprefix("http://"))

    def load(self, *bodies: bytes) -> Cost:
        """The time until the facts are durable and visible, and the server's peak so far."""
        cost = timed(lambda: [self.send(body) for body in bodies])
        return Cost(cost.seconds, peak_megabytes(self.process.pid))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.communicate()
        shutil.rmtree(self.folder)


@dataclass(frozen=True)
class Bench:
    data: Path
    scratch: Path
    runs: int
    sizes: list[int]

    def program(self, name: str) -> bytes:
        return (self.data / name / "domain.klog").read_bytes()

    def task(self, name: str) -> dict[str, Any]:
        task: dict[str, Any] = json.loads((self.data / name / "task.json").read_bytes())
        return task

    def facts(self, name: str) -> bytes:
        return gzip.decompress((self.data / name / "facts.pl.gz").read_bytes())

    def serve(self, program: bytes, task: dict[str, Any] | None, *flags: str) -> Server:
        server = Server(Path(tempfile.mkdtemp(dir=self.scratch)), flags)
        server.call("PUT", DOMAIN, program)
        if task:
            server.put_task(task)
        return server

    def serve_set(self, name: str, *flags: str) -> Server:
        return self.serve(self.program(name), self.task(name), *flags)


def year(facts: bytes, number: int) -> tuple[int, int]:
    """Where a year's lines begin and end, in facts that are in the order of their slices."""
    mark = b"(%d)," % number
    return facts.rfind(b"\n", 0, facts.find(mark)) + 1, facts.find(b"\n", facts.rfind(mark)) + 1
