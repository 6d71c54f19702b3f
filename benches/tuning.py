"""What one tuning costs, in trainings of the task that it starts from."""

from collections.abc import Iterator

from harness import TASK, Bench, Row, median, timed


def tuning(bench: Bench) -> Iterator[Row]:
    """The server keeps the task's vectors, so a training computes none, and a tuning all others."""
    with bench.serve(bench.program("bursi"), {"target": bench.task("bursi")["target"]}) as server:
        server.load(bench.facts("bursi"))
        trainings, tunings = [], []
        for _ in range(bench.runs):
            trainings.append(timed(lambda: server.call("POST", f"{TASK}/train", b"{}")))
            tunings.append(timed(lambda: server.call("POST", f"{TASK}/tune", b"{}")))
    yield Row("train Bursi with the defaults", median(trainings), "tuning it", median(tunings))
