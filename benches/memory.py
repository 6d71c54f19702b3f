"""The peak memory of each process of a cluster, on loopback and with one worker to a process."""

import socket
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

from harness import KLOG, Bench, Cost, Row, median, peak_megabytes

FACTS_PER_BODY = 100_000
# No view takes a fact that the program does not read, which leaves process 0's own table.
READS_NOTHING = b"signature unused(id::self)::extensional."


def free_addresses(count: int) -> str:
    with ExitStack() as held:
        sockets = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return ",".join(f"127.0.0.1:{each.getsockname()[1]}" for each in sockets)


def load(
    bench: Bench, processes: int, program: bytes, task: dict[str, Any] | None, bodies: list[bytes]
) -> list[Cost]:
    """The time of the load, with each process's peak."""
    flags = ["--workers", "1", "--peers", free_addresses(processes), "--process"]
    with ExitStack() as running:
        peers = []
        for number in range(1, processes):
            command = [KLOG, "serve", *flags, str(number)]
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
