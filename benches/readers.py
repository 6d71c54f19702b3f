"""What a write waits for, beside a reader that never rests.

The reader is a process of its own, so that it cannot hold up the writer's clock. It takes a core,
as a busy loop does, which is why a busy loop is the other thing to compare with.
"""

import json
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from threading import Thread

from harness import DOMAIN, TASK, Bench, Connection, Cost, Row, median_rows, percentile_99, timed
from serving import FILMS, film

SECONDS = 10
# With fewer, the 99th percentile would be the one slowest write.
FEWEST_WRITES = 200
PAUSE = 0.005
CASE = {"cases": [{"interpretation": "imdb", "case": ["m100"]}]}
READS: list[tuple[str, str, object]] = [
    ("GET", f"{DOMAIN}/facts", None),
    ("GET", f"{TASK}/features?from=2014", None),
    ("POST", f"{TASK}/predict", {"from": 2014, "to": 2014, "explain": True}),
    ("POST", f"{TASK}/predict", {**CASE, "as_of": "latest"}),
    ("GET", f"{DOMAIN}/relations/person_record?as_of=2005&limit=100000", None),
    ("GET", f"{DOMAIN}/graph?as_of=2005", None),
]


def read_all(connection: Connection) -> None:
    for method, path, body in READS:
        connection.fetch(method, path, None if body is None else json.dumps(body).encode())


def keep_busy(work: Callable[[], object]) -> None:
    """Repeats some work until standard input ends. Prints an empty line when it starts, and at the
    end the seconds that a round took."""
    waiting = Thread(target=sys.stdin.read, daemon=True)
    waiting.start()
    print(flush=True)
    start, rounds = time.perf_counter(), 0
    while waiting.is_alive() or not rounds:
        work()
        rounds += 1
    print((time.perf_counter() - start) / rounds)


@contextmanager
def beside(script: str, *arguments: str) -> Iterator[list[Cost]]:
    """Runs a script that calls `keep_busy`. Afterwards the list holds the time of one round."""
    command, pipe = [sys.executable, "-B", script, *arguments], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, bufsize=0) as process:
        assert process.stdout
        process.stdout.readline()
        rounds: list[Cost] = []
        yield rounds
        printed = process.communicate()[0]
        if process.returncode:
            raise RuntimeError("the reader failed, for the reason above")
        rounds.append(Cost(float(printed)))


def slowest_writes(connection: Connection) -> Cost:
    """The 99th percentile of writes that send a film and retract it again, in turn."""
    costs: list[Cost] = []
    deadline = time.monotonic() + SECONDS
    for number in count():
        if time.monotonic() > deadline and len(costs) >= FEWEST_WRITES:
            break
        for op in "insert", "retract":
            costs.append(timed(partial(connection.send, film(number % FILMS), op)))
            time.sleep(PAUSE)
    return percentile_99(costs)


def readers(bench: Bench) -> Iterator[Row]:
    def rows() -> Iterator[Row]:
        with bench.serve_set("movies") as server:
            server.load(bench.facts("movies"))
            server.train()
            # The first round may build what later ones keep.
            read_all(server)
            alone = timed(partial(read_all, server))
            idle = slowest_writes(server)
            with beside(__file__):
                spinning = slowest_writes(server)
            with beside(__file__, server.address) as rounds:
                reading = slowest_writes(server)
        reader = "beside a reader of exports, explanations and `as_of`"
        yield Row("a write's p99, when idle", idle, reader, reading)
        yield Row("a write's p99, beside a busy loop", spinning, "beside that reader", reading)
        yield Row("a round of that reader, alone", alone, "beside the writes", rounds[0])

    yield from median_rows(rows() for _ in range(bench.runs))


if __name__ == "__main__":
    # With no server to read from, it just spins.
    spin = partial(sum, range(10**6))
    keep_busy(partial(read_all, Connection(sys.argv[1])) if sys.argv[1:] else spin)
