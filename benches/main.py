"""Prints klog's benchmarks as Markdown tables."""

import argparse
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import growth
import hard_cases
import memory
import peers
import serving
from harness import Bench, Row

PARTS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    "features": peers.features,
    "solver": peers.solver,
    "rules": peers.rules,
    "updates": serving.updates,
    "predictions": serving.predictions,
    "baseball": serving.baseball,
    "hubs": hard_cases.hubs,
    "history": hard_cases.history,
    "many": hard_cases.many,
    "contention": hard_cases.contention,
    "growth": growth.growth,
    "memory": memory.memory,
}
GROUPS = {"table": list(PARTS)[:6], "hard": list(PARTS)[6:10], "all": list(PARTS)}


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    names = ", ".join([*GROUPS, *PARTS])
    parser.add_argument("parts", nargs="*", default=["table"], help=f"any of {names}")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the data sets")
    parser.add_argument("--runs", type=int, default=3, help="runs to take the median of")
    parser.add_argument("--sizes", type=int, nargs="+", default=[1, 10, 50], help="for growth")
    arguments = parser.parse_args()
    parts = [part for name in arguments.parts for part in GROUPS.get(name, [name])]
    if unknown := [part for part in parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]}: choose from {names}")

    print("| work | klog | against | | ratio |\n|---|--:|---|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.data, Path(scratch), arguments.runs, arguments.sizes)
        for part in parts:
            for row in PARTS[part](bench):
                print(row, flush=True)


if __name__ == "__main__":
    main()
