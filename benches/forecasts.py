"""A forecast on a durable server: its predictions, single events, and more and more events."""

import json
import random
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

import orders
from harness import (
    DOMAIN,
    TASK,
    Bench,
    Cost,
    Memory,
    Row,
    Server,
    median,
    peak_megabytes,
    run,
    timed,
)
from questions import RETAIL_BUYS
from serving import hammer

EVENTS = 200
LEAST = "/v1/domains/least"
# Each is a customer, and a product that no one else orders.
REGULARS = {"small": 100, "hub": 100_000}


def serve(bench: Bench, tables: Path, question: str) -> Server:
    program, task = bench.draft(tables, question)
    return bench.serve(program.read_bytes(), json.loads(task.read_bytes()))


def send(server: Server, table: bytes, relation: str = "orders", op: str = "insert") -> Any:
    return server.call("POST", f"{DOMAIN}/facts?format=csv&relation={relation}&op={op}", table)


def train(server: Server) -> None:
    server.call("POST", f"{TASK}/train", b"{}")


def predict_path(customer: str) -> str:
    return f"{TASK}/predict?id={customer}"


def write(bench: Bench, parts: list[bytes]) -> Path:
    tables = Path(tempfile.mkdtemp(dir=bench.scratch))
    rows = (part.removeprefix(orders.HEADER) for part in parts)
    (tables / "orders.csv").write_bytes(orders.HEADER + b"".join(rows))
    return tables


def serve_orders(bench: Bench) -> Server:
    parts = orders.year(1)
    server = serve(bench, write(bench, parts), orders.QUESTION)
    for part in parts + [orders.regular(name, name, count) for name, count in REGULARS.items()]:
        send(server, part)
    train(server)
    return server


def rates(bench: Bench, server: Server, *paths: str) -> list[Cost]:
    runs = [[hammer(server, path)[0] for path in paths] for _ in range(bench.runs)]
    return [median(costs) for costs in zip(*runs, strict=True)]


def forecast(bench: Bench) -> Iterator[Row]:
    tables = bench.tables("retail")
    with serve(bench, tables, RETAIL_BUYS) as server:
        for day in sorted((tables / "lines").iterdir()):
            send(server, day.read_bytes(), "lines")
        train(server)
        ours, health = rates(bench, server, predict_path("17850"), "/healthz")
    work = "`GET .../predict` of a forecast on retail, 8 connections: 1 / rate"
    yield Row(work, ours, "`/healthz`", health)

    with serve_orders(bench) as server:
        hub, small = rates(bench, server, predict_path("hub"), predict_path("small"))
    work = f"the same for a made-up customer of {REGULARS['hub']:,} rows"
    yield Row(work, hub, f"one of {REGULARS['small']}", small)


def fresh_prediction(server: Server, customer: str, event: bytes) -> None:
    written = send(server, orders.HEADER + event, op="append")
    predicted = server.call("GET", predict_path(customer))
    if written["inserted"] != 1 or predicted["commit"] < written["commit"]:
        raise RuntimeError(f"{predicted} is not fresh after {written}")


def events(bench: Bench) -> Iterator[Row]:
    """The kinds of write take turns, since the disk's pace drifts."""
    rng, least, costs = random.Random(0), [], defaultdict(list)
    with serve_orders(bench) as server:
        server.call("PUT", LEAST, b"signature note(id::self)::extensional.")
        for number in range(EVENTS * bench.runs):
            note = b"interpretation(notes,note(%d))." % number
            least.append(timed(partial(server.call, "POST", f"{LEAST}/facts", note)))
            usual = f"c{rng.randrange(orders.CUSTOMERS // 10)}", f"p{number % orders.PRODUCTS}"
            kinds = {
                "one event, durable, and its customer's prediction": usual,
                f"the same for a product of {REGULARS['hub']:,} rows": (usual[0], "hub"),
                f"the same for a customer of {REGULARS['hub']:,} rows": ("hub", usual[1]),
            }
            for at, (work, (customer, product)) in enumerate(kinds.items()):
                time = orders.END + timedelta(seconds=len(kinds) * number + at)
                event = orders.order(rng, customer, product, time)
                costs[work].append(timed(partial(fresh_prediction, server, customer, event)))
    against = "one fact to a domain with no rule or task"
    for work, each in costs.items():
        yield Row(work, median(each), against, median(least))
        against = "the same"


def costs_of_size(bench: Bench, size: int) -> dict[str, Cost | Memory]:
    parts, count = orders.year(size), orders.ORDERS * size
    tables = write(bench, parts)
    asked = run(bench.klog, "ask", orders.QUESTION, tables)[0]
    early, later = parts[:3], parts[3:]
    with serve(bench, tables, orders.QUESTION) as server:
        for part in early:
            send(server, part)
        train(server)
        sent = timed(lambda: [send(server, part) for part in later])
        peak = peak_megabytes(server.process.pid)
    sent_count = sum(part.count(b"\n") - 1 for part in later)
    return {
        f"`klog ask` on {count:,} made-up events, for each": asked.per(count),
        "its memory, for each million": Memory((asked.megabytes or 0) * 1e6 / count),
        "sending them to a live model, for each": Cost(sent.seconds / sent_count, peak),
        "the server's memory, for each million": Memory(peak * 1e6 / count),
    }


def volume(bench: Bench) -> Iterator[Row]:
    base = list(costs_of_size(bench, bench.sizes[0]).values())
    against = f"{orders.ORDERS * bench.sizes[0]:,} events"
    for size in bench.sizes[1:]:
        for (work, ours), theirs in zip(costs_of_size(bench, size).items(), base, strict=True):
            yield Row(work, ours, against, theirs)
