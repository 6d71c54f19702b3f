"""Runs klog and other programs, and times them."""

import gzip
import http.client
import json
import re
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self, TypeVar, cast

DOMAIN = "/v1/domains/bench"
TASK = f"{DOMAIN}/tasks/task"

Measured = TypeVar("Measured")


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float | None = None
    # What the time is for one of, in the plural, if it should also be shown as a rate.
    unit: str = ""

    @property
    def amount(self) -> float:
        return self.seconds

    def __str__(self) -> str:
        if self.seconds >= 1:
            text = f"{self.seconds:.2f} s"
        elif self.seconds >= 1e-3:
            text = f"{self.seconds * 1e3:.3g} ms"
        else:
            text = f"{self.seconds * 1e6:.3g} µs"
        if self.unit:
            text += f" ({1 / self.seconds:,.0f} {self.unit} a second)"
        return text if self.megabytes is None else f"{text}, {self.megabytes:,.0f} MB"

    def per(self, count: int, unit: str = "") -> "Cost":
        return Cost(self.seconds / count, self.megabytes, unit)


@dataclass(frozen=True)
class Memory:
    megabytes: float

    @property
    def amount(self) -> float:
        return self.megabytes

    def __str__(self) -> str:
        return f"{self.megabytes:,.0f} MB"


@dataclass(frozen=True)
class Score:
    amount: float

    def __str__(self) -> str:
        return f"{self.amount:,.4f}" if self.amount < 1 else f"{self.amount:,.1f}"


Figure = Cost | Memory | Score


def median(costs: Iterable[Cost]) -> Cost:
    """The median time, with the greatest peak of memory."""
    every = list(costs)
    peaks = [cost.megabytes for cost in every if cost.megabytes is not None]
    seconds = statistics.median(cost.seconds for cost in every)
    return replace(every[0], seconds=seconds, megabytes=max(peaks, default=None))


def median_figure(figures: Sequence[Figure]) -> Figure:
    if costs := [figure for figure in figures if isinstance(figure, Cost)]:
        return median(costs)
    middle = statistics.median(figure.amount for figure in figures)
    return Score(middle) if isinstance(figures[0], Score) else Memory(middle)


def percentile_99(costs: Iterable[Cost]) -> Cost:
    every = sorted(cost.seconds for cost in costs)
    return Cost(every[len(every) * 99 // 100])


def ratio(figure: Figure, base: Figure) -> str:
    times = figure.amount / base.amount
    return f"{times:,.0f}" if times >= 100 else f"{times:.3g}"


@dataclass(frozen=True)
class Row:
    work: str
    ours: Figure
    against: str
    theirs: Figure

    def cells(self) -> list[object]:
        return [self.work, self.ours, self.against, self.theirs, ratio(self.theirs, self.ours)]


def median_rows(runs: Iterable[Iterable[Row]]) -> list[Row]:
    """Each row's medians over several runs of one part."""

    def merged(rows: Sequence[Row]) -> Row:
        ours, theirs = [row.ours for row in rows], [row.theirs for row in rows]
        return replace(rows[0], ours=median_figure(ours), theirs=median_figure(theirs))

    return [merged(rows) for rows in zip(*runs, strict=True)]


def timed(work: Callable[[], object]) -> Cost:
    start = time.perf_counter()
    work()
    return Cost(time.perf_counter() - start)


def status_megabytes(pid: int, name: str) -> float:
    found = re.search(rf"{name}:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    if not found:
        raise RuntimeError(f"process {pid} has ended, so its memory is not known")
    return int(found[1]) / 1024


def peak_megabytes(pid: int) -> float:
    return status_megabytes(pid, "VmHWM")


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
        self.address = address
        self.http = http.client.HTTPConnection(address)

    def ask(self, method: str, path: str, body: bytes | None = None) -> tuple[int, bytes]:
        self.http.request(method, path, body)
        response = self.http.getresponse()
        return response.status, response.read()

    def fetch(self, method: str, path: str, body: bytes | None = None) -> bytes:
        status, answer = self.ask(method, path, body)
        if status >= 300:
            raise RuntimeError(f"{method} {path}: {status} {answer.decode()}")
        return answer

    def call(self, method: str, path: str, body: bytes | None = None) -> Any:
        return json.loads(self.fetch(method, path, body))

    def send(self, facts: bytes, op: str = "insert") -> Any:
        return self.call("POST", f"{DOMAIN}/facts?op={op}", facts)

    def put_task(self, task: dict[str, Any], path: str = TASK) -> Any:
        return self.call("PUT", path, json.dumps(task).encode())

    def train(self) -> Any:
        return self.call("POST", f"{TASK}/train", b'{"window": 2}')


class Server(Connection):
    """`klog serve` on loopback, with a store of its own in `folder`."""

    def __init__(self, klog: Path, folder: Path, flags: Sequence[str] = ()) -> None:
        self.klog, self.folder, self.flags = klog, folder, flags
        self.start()

    def start(self) -> None:
        command = [str(self.klog), "serve", "--json", "--listen", "127.0.0.1:0"]
        command += ["--data-dir", str(self.folder), *self.flags]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        assert self.process.stdout
        self.url: str = json.loads(self.process.stdout.readline())["url"]
        super().__init__(self.url.removeprefix("http://"))
        deadline = time.monotonic() + 600
        while self.ask("GET", "/readyz")[0] != 200:
            if time.monotonic() > deadline:
                self.process.kill()
                raise RuntimeError(f"{self.klog} is not ready after ten minutes")
            time.sleep(0.005)

    def stop(self) -> None:
        self.http.close()
        self.process.terminate()
        self.process.communicate()

    def connect(self) -> Connection:
        return Connection(self.address)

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
    klog: Path
    data: Path
    scratch: Path
    runs: int
    sizes: list[int]
    # What other programs took. Two builds of klog share this, to be held against the same figures.
    peers: dict[tuple[str, int], object] = field(default_factory=dict)

    def peer(self, name: str, run: int, measure: Callable[[], Measured]) -> Measured:
        if (name, run) not in self.peers:
            self.peers[name, run] = measure()
        return cast(Measured, self.peers[name, run])

    def program(self, name: str) -> bytes:
        return (self.data / name / "domain.klog").read_bytes()

    def task(self, name: str) -> dict[str, Any]:
        task: dict[str, Any] = json.loads((self.data / name / "task.json").read_bytes())
        return task

    def facts(self, name: str) -> bytes:
        return gzip.decompress((self.data / name / "facts.pl.gz").read_bytes())

    def tables(self, name: str) -> Path:
        return self.data / name / "tables"

    def draft(self, tables: Path, question: str) -> tuple[Path, Path]:
        """The program and the task that `klog init` writes."""
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        run(self.klog, "init", tables, "--question", question, "-o", folder)
        return folder / "domain.klog", folder / "task.json"

    def serve(self, program: bytes, task: dict[str, Any] | None, *flags: str) -> Server:
        server = Server(self.klog, Path(tempfile.mkdtemp(dir=self.scratch)), flags)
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
