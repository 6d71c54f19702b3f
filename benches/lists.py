"""Recommendations on the public tables: their scores, their memory, and what a list costs."""

import json
import os
from collections.abc import Iterator
from itertools import cycle, islice
from pathlib import Path

from forecasts import serve, train
from harness import DOMAIN, TASK, Bench, Cost, Memory, Row, Score, Server, median, run
from questions import GROCERY_BUYS

ASKED = {
    "retail": ("top(10, {}lines.stock_code, next 30 days) for customer_id", "2011-11-01"),
    "grocery": (
        "top(10, {}transactions.product_id, next 14 days) for household_id",
        "2017-12-17",
    ),
}
GROCERY_LISTS = ASKED["grocery"][0].format("")
LISTS = f"{DOMAIN}/tasks/lists"
REQUESTS = 5_000


def lists(bench: Bench) -> Iterator[Row]:
    """Scores depend on the data alone, so one run is enough."""
    for name, (question, cutoff) in ASKED.items():
        for new in ["", "new "]:
            asked = [question.format(new), str(bench.tables(name)), "--cutoffs", cutoff, "--json"]
            evaluation = json.loads(run(bench.klog, "ask", *asked)[1])["evaluation"]
            ours, theirs = (Score(evaluation[side]["map"]) for side in ["pooled", "baseline"])
            work = f"{name}, {new}items: MAP on {evaluation['cases']:,} cases"
            yield Row(work, ours, "its baseline", theirs)


def cpu_seconds(server: Server) -> float:
    fields = Path(f"/proc/{server.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def server_time(server: Server, task: str, households: list[int]) -> Cost:
    """The server's CPU time for one prediction, where each household is asked for in turn."""
    before = cpu_seconds(server)
    for household in islice(cycle(households), REQUESTS):
        server.fetch("GET", f"{task}/predict?id={household}")
    return Cost(cpu_seconds(server) - before).per(REQUESTS)


def list_memory(bench: Bench) -> Iterator[Row]:
    tables, questions = bench.tables("grocery"), [GROCERY_LISTS, GROCERY_BUYS]
    ours, theirs = (run(bench.klog, "ask", text, tables)[0] for text in questions)
    yield Row("`klog ask` for lists on grocery, whole", ours, "for a forecast", theirs)
    yield Row("its memory", Memory(ours.megabytes or 0), "the same", Memory(theirs.megabytes or 0))


def list_cost(bench: Bench) -> Iterator[Row]:
    tables = bench.tables("grocery")
    with serve(bench, tables, GROCERY_BUYS) as server:
        for table in sorted(tables.iterdir()):
            path = f"{DOMAIN}/facts?format=parquet&relation={table.stem}"
            server.call("POST", path, table.read_bytes())
        train(server)
        server.put_task({"question": GROCERY_LISTS}, LISTS)
        server.call("POST", f"{LISTS}/train", b"{}")
        everyone = server.call("POST", f"{TASK}/predict", b"{}")["predictions"]
        households = [prediction["case"][0] for prediction in everyone]
        runs = [
            [server_time(server, task, households) for task in [LISTS, TASK]]
            for _ in range(bench.runs)
        ]
    ours, theirs = (median(costs) for costs in zip(*runs, strict=True))
    yield Row("`GET .../predict` of a list: the server's CPU time", ours, "of a forecast", theirs)
