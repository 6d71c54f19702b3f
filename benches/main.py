"""Prints klog's benchmarks as Markdown tables. A ratio is the figure on the right over klog's."""

import argparse
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import builds
import database
import forecasts
import growth
import hard_cases
import lists
import memory
import peers
import questions
import readers
import serving
import tuning
import what_ifs
from harness import Bench, Row, median_rows, ratio

Part = Callable[[Bench], Iterator[Row]]

PARTS: dict[str, Part] = {
    "features": peers.features,
    "solver": peers.solver,
    "rules": peers.rules,
    "updates": serving.updates,
    "predictions": serving.predictions,
    "baseball": serving.baseball,
    "restart": serving.restart,
    "footprint": memory.footprint,
    "readers": readers.readers,
    "hubs": hard_cases.hubs,
    "history": hard_cases.history,
    "many": hard_cases.many,
    "contention": hard_cases.contention,
    "what-ifs": what_ifs.what_ifs,
    "growth": growth.growth,
    "memory": memory.memory,
    "aggregates": questions.aggregates,
    "ask": questions.ask,
    "answers": questions.answers,
    "forecast": forecasts.forecast,
    "events": forecasts.events,
    "volume": forecasts.volume,
    "lists": lists.lists,
    "list-cost": lists.list_cost,
    "list-memory": lists.list_memory,
    "tuning": tuning.tuning,
    "postgres": database.database,
}
TABLE = list(PARTS)[:9]
GROUPS = {
    "table": TABLE,
    "engine": [part for part in TABLE if part != "solver"],
    "hard": list(PARTS)[9:14],
    "questions": list(PARTS)[16:22],
    "recommendations": ["lists", "list-cost", "list-memory"],
    "all": list(PARTS),
}
HEADER = {"work": "---", "klog": "--:", "against": "---", "": "--:", "ratio": "--:"}
OTHER_HEADER = ["other build", "against", "its ratio", "other over klog"]


def print_row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def side_by_side(part: Part, bench: Bench, other: Path) -> Iterator[list[object]]:
    """Runs the part for each build in turn. They also take turns to go first, so that a machine
    that slows down or warms up favours neither."""
    if part is peers.solver:
        # It compiles this checkout's solver, whichever binary is named.
        yield from (row.cells() + [""] * len(OTHER_HEADER) for row in part(bench))
        return
    ours: list[list[Row]] = []
    theirs: list[list[Row]] = []
    for number in range(bench.runs):
        once = replace(bench, runs=1, peers={})
        sides = [(ours, once), (theirs, replace(once, klog=other))]
        for runs, side in reversed(sides) if number % 2 else sides:
            runs.append(list(part(side)))
    for row, beside in zip(median_rows(ours), median_rows(theirs), strict=True):
        ratios = ratio(beside.theirs, beside.ours), ratio(beside.ours, row.ours)
        yield [*row.cells(), beside.ours, beside.theirs, *ratios]


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    names = ", ".join([*GROUPS, *PARTS])
    parser.add_argument("parts", nargs="*", default=["table"], help=f"any of {names}")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the data sets")
    parser.add_argument("--runs", type=int, default=3, help="runs to take the median of")
    parser.add_argument(
        "--sizes", type=int, nargs="+", default=[1, 10, 50], help="for growth and volume"
    )
    parser.add_argument(
        "--against",
        metavar="BUILD",
        help="another klog to measure in turn with this one: a binary, or a git revision, which is "
        "built once under target/",
    )
    arguments = parser.parse_args()
    parts = [part for name in arguments.parts for part in GROUPS.get(name, [name])]
    if unknown := [part for part in parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]}: choose from {names}")
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    if "volume" in parts and len(arguments.sizes) < 2:
        parser.error("volume compares sizes, so --sizes needs two or more")
    other = builds.find(arguments.against) if arguments.against else None
    if arguments.against and not other:
        parser.error(f"--against: {arguments.against} is neither a program nor a git revision")

    more = OTHER_HEADER if other else []
    print_row([*HEADER, *more])
    print_row([*HEADER.values(), *["--:"] * len(more)])
    klog = Path(os.environ.get("KLOG_BIN", "target/release/klog"))
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(klog, arguments.data, Path(scratch), arguments.runs, arguments.sizes)
        for part in map(PARTS.__getitem__, parts):
            for cells in side_by_side(part, bench, other) if other else map(Row.cells, part(bench)):
                print_row(cells)


if __name__ == "__main__":
    main()
