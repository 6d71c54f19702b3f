"""Questions of the public tables with no server: their features, `klog ask`, and its scores."""

import json
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from functools import partial

import grocery_peers
from grocery_peers import Work
from harness import Bench, Cost, Memory, Row, Score, median, run

RETAIL_BUYS = "count(lines, next 30 days) > 0 for customer_id"
RETAIL_SPEND = "sum(lines.quantity * lines.unit_price, next 30 days) for customer_id"
GROCERY_BUYS = "count(transactions, next 14 days) > 0 for household_id"
GROCERY_SPEND = "sum(transactions.sales_value, next 14 days) for household_id"
FLIGHTS_LATE = "arrivals.arr_delay > 15 for flights"


def cutoffs(days: Iterable[date]) -> list[str]:
    return ["--cutoffs", ",".join(map(str, days))]


TESTS = {
    "retail": cutoffs(date(2011, 9, 2) + timedelta(days=10 * step) for step in range(7)),
    "grocery": cutoffs(grocery_peers.TESTED),
    "flights": ["--test-from", "2013-10-01"],
}
SCORED = [
    ("retail", "buys", RETAIL_BUYS, "auroc"),
    ("retail", "spend", RETAIL_SPEND, "rmse"),
    ("grocery", "buys", GROCERY_BUYS, "auroc"),
    ("grocery", "spend", GROCERY_SPEND, "rmse"),
    ("flights", "late", FLIGHTS_LATE, "auroc"),
]


def peer(bench: Bench, name: str, number: int) -> Work:
    measure = partial(grocery_peers.measure, name, bench.tables("grocery"))
    return bench.peer(name, number, measure)


def aggregates(bench: Bench) -> Iterator[Row]:
    from pyarrow import parquet

    tables, output = bench.tables("grocery"), bench.scratch / "grocery.parquet"
    program, task = bench.draft(tables, GROCERY_BUYS)
    flags = ["--task", str(task), "-o", str(output), *cutoffs(grocery_peers.CUTOFFS)]
    names = {"getml": "getML's FastProp", "featuretools": "Featuretools"}
    ours, theirs = [], []
    for number in range(bench.runs):
        output.unlink(missing_ok=True)
        ours.append(run(bench.klog, "features", program, tables, *flags)[0])
        theirs.append([peer(bench, name, number) for name in names])
    written = parquet.read_metadata(output)
    work = f"`klog features` on grocery, file to file: {written.num_rows:,} cases"
    work += f", {written.num_columns} columns"
    for name, runs in zip(names.values(), zip(*theirs, strict=True), strict=True):
        if runs[0].cases != written.num_rows:
            raise RuntimeError(f"{name} has {runs[0].cases} cases, and klog {written.num_rows}")
        against = f"{name} on tables in memory, {runs[0].columns} columns"
        yield Row(work, median(ours), against, median(each.cost for each in runs))
        work = "the same"


def ask(bench: Bench) -> Iterator[Row]:
    def whole(question: str, name: str) -> Cost:
        return run(bench.klog, "ask", question, bench.tables(name))[0]

    runs, fits = [], []
    for number in range(bench.runs):
        runs.append((whole(GROCERY_BUYS, "grocery"), whole(FLIGHTS_LATE, "flights")))
        fits.append(peer(bench, "getml+lightgbm", number))
    grocery, flights = (median(costs) for costs in zip(*runs, strict=True))
    theirs = median(fit.cost for fit in fits)
    against = f"getML's features and one LightGBM fit (AUROC {fits[0].auroc:.3f})"
    yield Row("`klog ask` on grocery, whole", grocery, against, theirs)
    peaks = Memory(grocery.megabytes or 0), Memory(theirs.megabytes or 0)
    yield Row("its memory", peaks[0], "the same", peaks[1])
    yield Row("`klog ask` on flights, whole", flights, "on grocery", grocery)


def answers(bench: Bench) -> Iterator[Row]:
    """Scores depend on the data alone, so one run is enough."""
    for name, about, question, score in SCORED:
        printed = run(bench.klog, "ask", question, bench.tables(name), *TESTS[name], "--json")[1]
        evaluation = json.loads(printed)["evaluation"]
        work = f"{name}, {about}: {score.upper()} on {evaluation['cases']:,} cases"
        ours = Score(evaluation["pooled"][score])
        if name == "flights":
            yield Row(work, ours, "guessing, as a one-off has no baseline", Score(0.5))
        else:
            yield Row(work, ours, "its baseline", Score(evaluation["baseline"][score]))
