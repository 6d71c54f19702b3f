"""Bulk work, beside EDeN, LIBLINEAR and SWI-Prolog."""

import gzip
import re
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from harness import DOMAIN, Bench, Cost, Row, median, run

HERE = Path(__file__).parent


def write_vectors(bench: Bench, *flags: str) -> Cost:
    bursi = bench.data / "bursi"
    files = [bursi / "domain.klog", bursi / "facts.pl.gz", "--task", bursi / "task.json"]
    (bench.scratch / "bursi.svm").unlink(missing_ok=True)
    return run(bench.klog, "features", *map(str, files), "-o", bench.scratch / "bursi.svm", *flags)[
        0
    ]


def vectorize(facts: Path) -> None:
    """Prints the seconds that EDeN takes, once the graphs of the heavy atoms are made."""
    import networkx
    from eden import graph as eden

    text = gzip.decompress(facts.read_bytes()).decode()
    graphs: dict[str, networkx.Graph] = defaultdict(networkx.Graph)
    for molecule, atom, element in re.findall(r"\((\w+),a\(a(\d+),(\w+)\)", text):
        if element != "h":
            graphs[molecule].add_node(int(atom), label=element)
    for molecule, one, other, order in re.findall(r"\((\w+),b\(a(\d+),a(\d+),(\d)\)", text):
        if int(one) in graphs[molecule] and int(other) in graphs[molecule]:
            graphs[molecule].add_edge(int(one), int(other), label=order)
    ready = [networkx.convert_node_labels_to_integers(graph) for graph in graphs.values()]
    start = time.perf_counter()
    eden.vectorize(ready, r=2, d=4)
    print(time.perf_counter() - start)


def features(bench: Bench) -> Iterator[Row]:
    def eden() -> Cost:
        cost, printed = run(sys.executable, "-B", __file__, bench.data / "bursi/facts.pl.gz")
        return Cost(float(printed), cost.megabytes)

    ours, alone, theirs = [], [], []
    for number in range(bench.runs):
        ours.append(write_vectors(bench))
        alone.append(write_vectors(bench, "--workers", "1"))
        theirs.append(bench.peer("EDeN", number, eden))
    against = "EDeN's `vectorize` on ready-made graphs"
    yield Row("`klog features` on Bursi, file to file", median(ours), against, median(theirs))
    yield Row("the same on one worker", median(alone), "the same", median(theirs))


def solver(bench: Bench) -> Iterator[Row]:
    import solver

    write_vectors(bench)
    ours, theirs = solver.compare(bench.scratch / "bursi.svm", bench.runs)
    for against, seconds in theirs.items():
        yield Row("ten SVM fits on those vectors", Cost(ours), against, Cost(seconds))


def rules(bench: Bench) -> Iterator[Row]:
    facts, program = bench.facts("movies"), bench.program("movies")
    (bench.scratch / "movies.pl").write_bytes(facts)
    clauses = re.sub(rb"(?m)^(signature|begin_domain|end_domain|kernel_points).*$", b"", program)
    (bench.scratch / "rules.pl").write_bytes(b":- table credited/2, backed/2.\n" + clauses)
    ours, theirs = [], []
    for _ in range(bench.runs):
        with bench.serve(program, None) as server:
            ours.append(server.load(facts))
            rows = server.call("GET", f"{DOMAIN}/relations/company_record?limit=10000")["rows"]
        files = [bench.scratch / "rules.pl", bench.scratch / "movies.pl"]
        cost, printed = run("swipl", "-O", HERE / "movies.pl", "--", *files)
        seconds, companies = printed.split()
        if int(companies) != len(rows):
            raise RuntimeError(f"SWI-Prolog derives {companies} rows, and klog {len(rows)}")
        theirs.append(Cost(float(seconds), cost.megabytes))
    work = "load the movies durably, and derive every year's relations"
    yield Row(work, median(ours), "SWI-Prolog, the last year's alone", median(theirs))


if __name__ == "__main__":
    vectorize(Path(sys.argv[1]))
