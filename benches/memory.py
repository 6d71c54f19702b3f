"""Memory: by workers, by targets, and in each process of a cluster on loopback."""

import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

from harness import (
    DOMAIN,
    Bench,
    Cost,
    Memory,
    Row,
    Server,
    median,
    median_rows,
    peak_megabytes,
    status_megabytes,
)

FACTS_PER_BODY = 100_000
# No view takes a fact that the program does not read, which leaves process 0's own table.
READS_NOTHING = b"signature unused(id::self)::extensional."
SECOND_TARGET = {"target": "all_star", "radius": 1, "distance": 0}


def settled(server: Server) -> tuple[Memory, Memory]:
    """Resident memory and its peak, once the allocator has had time to give back what is free."""
    time.sleep(2)
    pid = server.process.pid
    return Memory(status_megabytes(pid, "VmRSS")), Memory(peak_megabytes(pid))


def footprint(bench: Bench) -> Iterator[Row]:
    facts, second = bench.facts("baseball"), f"{DOMAIN}/tasks/second"

    def rows() -> Iterator[Row]:
        with bench.serve_set("baseball", "--workers", "1") as server:
            server.load(facts)
            resident, peak = settled(server)
            server.put_task(SECOND_TARGET, second)
            if not server.call("GET", second)["case_count"]:
                raise RuntimeError("the second target has no cases")
            resident_with_two, peak_with_two = settled(server)
        with bench.serve_set("baseball", "--workers", "8") as server:
            server.load(facts)
            peak_on_eight = settled(server)[1]
        work = "baseball with its task on one worker, peak memory"
        yield Row(work, peak, "on eight workers", peak_on_eight)
        yield Row("the same", peak, "with a second target", peak_with_two)
        yield Row("its resident memory", resident, "with a second target", resident_with_two)

    yield from median_rows(rows() for _ in range(bench.runs))


def free_addresses(count: int) -> str:
    with ExitStack() as held:
        sockets = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return ",".join(f"127.0.0.1:{each.getsockname()[1]}" for each in sockets)


def load(
    bench: Bench, processes: int, program: bytes, task: dict[str, Any] | None, bodies: list[bytes]
) -> list[Cost]:
    """The time of the load on a cluster of one worker to a process, with each process's peak."""
    flags = ["--workers", "1", "--peers", free_addresses(processes), "--process"]
    with ExitStack() as running:
        peers = []
        for number in range(1, processes):
            command = [str(bench.klog), "serve", *flags, str(number)]
            peer = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            running.callback(peer.wait)
            running.callback(peer.kill)
            peers.append(peer.pid)
        cost = running.enter_context(bench.serve(program, task, *flags, "0")).load(*bodies)
        return [cost, *(Cost(cost.seconds, peak_megabytes(pid)) for pid in peers)]


def memory(bench: Bench) -> Iterator[Row]:
    # Seven copies of the molecules have about as many facts as baseball.
    molecules, start = bench.facts("bursi"), b"interpretation("
    copies = b"".join(molecules.replace(start, b"%sc%d" % (start, copy)) for copy in range(7))
    for name, facts in ("baseball", bench.facts("baseball")), ("bursi", copies):
        program, task = bench.program(name), bench.task(name)
        lines = facts.splitlines(keepends=True)
        starts = range(0, len(lines), FACTS_PER_BODY)
        parts = [b"".join(lines[start : start + FACTS_PER_BODY]) for start in starts]
        plans = [
            *((name, count, (program, task, parts)) for count in (1, 2, 3, 6)),
            (f"{name} in one body", 3, (program, task, [facts])),
            (f"{name} for a program that reads none of it", 1, (READS_NOTHING, None, parts)),
        ]
        alone = None
        for label, processes, work in plans:
            runs = [load(bench, processes, *work) for _ in range(bench.runs)]
            for number, cost in enumerate(map(median, zip(*runs, strict=True))):
                alone = alone or cost
                yield Row(f"load {label}: process {number} of {processes}", cost, "alone", alone)
