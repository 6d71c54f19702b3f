"""A durable server under updates, predictions, a large load and a restart."""

import re
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from harness import (
    TASK,
    Bench,
    Connection,
    Cost,
    Row,
    Server,
    median,
    peak_megabytes,
    run,
    timed,
    year,
)

FILMS = 30


def film(number: int, slice_: int = 2015) -> bytes:
    """A new film of the usual size, with people and companies that others have had."""
    name = f"new{number}"
    facts = [f"movie({name})", f"genre({name},drama)", f"genre({name},war)", f"rating({name},r)"]
    facts += [f"budget({name},20000000)", f"runtime({name},101)", f"directed(p{number + 1},{name})"]
    facts += [f"acted_in(p{1000 * role + number},{name})" for role in range(1, 11)]
    facts += [f"wrote(p{number + 500},{name})", f"distributed(c{number + 1},{name})"]
    facts += [f"production_company(c{100 * role + number},{name})" for role in range(1, 4)]
    return "".join(f"interpretation(imdb({slice_}),{fact}).\n" for fact in facts).encode()


def predict_path(movie: str) -> str:
    return f"{TASK}/predict?interpretation=imdb&id={movie}"


def send_film(connection: Connection, number: int, slice_: int = 2015) -> Cost:
    facts, path = film(number, slice_), predict_path(f"new{number}")
    return timed(lambda: (connection.send(facts), connection.call("GET", path)))


def updates(bench: Bench) -> Iterator[Row]:
    facts = bench.facts("movies")
    start = year(facts, 2015)[0]
    earlier, last, one = [], [], []
    for _ in range(bench.runs):
        with bench.serve_set("movies") as server:
            earlier.append(server.load(facts[:start]))
            last.append(server.load(facts[start:]))
            server.train()
            one += [send_film(server, number) for number in range(FILMS)]
    against = "sending all earlier years"
    yield Row("send the movies of 2015", Cost(median(last).seconds), against, median(earlier))
    yield Row("send one film, and get its prediction", median(one), "the same", median(earlier))


def hammer(server: Server, path: str) -> tuple[Cost, Cost]:
    """One second over the requests answered in it, and the 99th percentile of their latency."""
    printed = run("wrk", "-t1", "-c8", "-d3s", "--latency", server.url + path)[1]
    rate = re.search(r"Requests/sec:\s*([\d.]+)", printed)
    slow = re.search(r"99%\s*([\d.]+)(us|ms|s)", printed)
    if not rate or not slow or "Non-2xx" in printed:
        raise RuntimeError(printed)
    unit = {"us": 1e-6, "ms": 1e-3, "s": 1}[slow[2]]
    return Cost(1 / float(rate[1]), unit="requests"), Cost(float(slow[1]) * unit)


def predictions(bench: Bench) -> Iterator[Row]:
    with bench.serve_set("movies") as server:
        server.load(bench.facts("movies"))
        server.train()
        paths = [predict_path("m8500"), "/healthz"]
        runs = [[hammer(server, path) for path in paths] for _ in range(bench.runs)]
    for at, work in enumerate(["`GET .../predict`, 8 connections: 1 / rate", "its p99 latency"]):
        ours, theirs = (median(both[side][at] for both in runs) for side in range(2))
        yield Row(work, ours, "`/healthz`", theirs)


def busy_loops(count: int) -> Cost:
    """The time for each of so many loops that run at once."""
    spin = partial(run, sys.executable, "-c", "sum(n * n for n in range(3 * 10**7))")
    with ThreadPoolExecutor(count) as pool:
        return timed(lambda: list(pool.map(lambda _: spin(), range(count)))).per(count)


def baseball(bench: Bench) -> Iterator[Row]:
    facts = bench.facts("baseball")
    count = facts.count(b"\n")
    tenth = b"".join(facts.splitlines(keepends=True)[: count // 10])

    def load(body: bytes, workers: int) -> Cost:
        with bench.serve_set("baseball", "--workers", str(workers)) as server:
            return server.load(body)

    runs, both, single = [], [], []
    for number in range(bench.runs):
        runs.append((load(facts, 2), load(tenth, 2), load(facts, 1)))
        both.append(bench.peer("two loops", number, partial(busy_loops, 2)))
        single.append(bench.peer("one loop", number, partial(busy_loops, 1)))
    whole, part, alone = (median(costs) for costs in zip(*runs, strict=True))
    work = "load baseball with its task, for each fact"
    yield Row(work, whole.per(count, "facts"), "its first tenth", part.per(count // 10, "facts"))
    yield Row("the whole load, on two workers", whole, "one worker", alone)

    # What a second core is worth here: shared or hyper-threaded ones give much less than 2.
    yield Row("two busy loops at once, for each", median(both), "one", median(single))


def restart(bench: Bench) -> Iterator[Row]:
    facts, loads, restarts = bench.facts("baseball"), [], []
    for _ in range(bench.runs):
        with bench.serve_set("baseball") as server:
            loads.append(server.load(facts))
            cases = server.call("GET", TASK)["case_count"]
            server.stop()
            restarts.append(Cost(timed(server.start).seconds, peak_megabytes(server.process.pid)))
            if server.call("GET", TASK)["case_count"] != cases:
                raise RuntimeError("the server was ready before it had all its cases again")
    yield Row("a restart with baseball, until ready", median(restarts), "its load", median(loads))
