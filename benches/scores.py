#!/usr/bin/env python3
"""Prints the table of docs/learning.md: klog's scores on the public data sets.

Each set is scored with its own task, then with only its target and outcomes. --auto adds the own
task under the learner `auto`. --tune adds the bare task, tuned within the training part of each
fold, and in brackets the bare task itself, with its folds combined in the same way.
"""

import argparse
import json
import os
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

from sklearn.metrics import average_precision_score

Json = dict[str, Any]


@dataclass
class Experiment:
    set: str
    request: Json
    summary: str
    score: str
    paper: str
    program: str = "domain.klog"

    @property
    def name(self) -> str:
        return self.set if self.program == "domain.klog" else f"{self.set}/{self.program}"

    def result(self, evaluation: Json) -> float:
        return float(evaluation[self.summary][self.score])

    def combine(self, folds: list[Json]) -> float:
        """The score of several splits together. Average precision pools their probabilities,
        since models with different settings score on different scales."""
        scores = [fold["pooled"][self.score] for fold in folds]
        if self.summary == "mean":
            return float(sum(scores) / len(scores))
        if self.score == "auprc":
            cases = [(p["actual"], p["probability"]) for fold in folds for p in fold["predictions"]]
            return float(average_precision_score(*zip(*cases, strict=True)))
        power, sizes = (2 if self.score == "rmse" else 1), [fold["cases"] for fold in folds]
        total = sum(size * score**power for size, score in zip(sizes, scores, strict=True))
        return float((total / sum(sizes)) ** (1 / power))


def rolling(window: int, first: int, last: int) -> Json:
    return {"scheme": "rolling", "window": window, "from": first, "to": last}


EXPERIMENTS = [
    Experiment("uwcse", {"scheme": "leave_one_out"}, "pooled", "auprc", "0.28"),
    Experiment("bursi", {"folds": 10}, "mean", "auroc", "0.90"),
    Experiment("bursi", {"folds": 10}, "mean", "auroc", "0.92", "groups.klog"),
    Experiment("biodeg", {"folds": 10, "repeats": 5}, "pooled", "rmse", "1.07"),
    Experiment("webkb", {"scheme": "leave_one_out"}, "pooled", "accuracy", "0.88"),
    Experiment("movies", rolling(2, 1997, 2005), "mean", "auroc", "0.93"),
    Experiment("baseball", rolling(5, 2015, 2019), "mean", "auroc", ""),
]


class Domain:
    def __init__(self, url: str) -> None:
        self.url = f"{url}/v1/domains/scores"

    def call(self, method: str, route: str, body: bytes | Json = b"") -> Any:
        data = body if isinstance(body, bytes) else json.dumps(body).encode()
        request = Request(self.url + route, data, method=method)
        with build_opener(ProxyHandler({})).open(request) as answer:
            return json.load(answer)

    def evaluate(self, task: Json, request: Json) -> Any:
        self.call("PUT", "/tasks/task", task)
        return self.call("POST", "/tasks/task/evaluate", request)


def splits(domain: Domain, task: Json, request: Json) -> Iterator[tuple[Json, Json]]:
    """Each fold of a scheme, as the selection that trains it and the request that tests it."""
    if request.get("scheme") == "rolling":
        for year in range(request["from"], request["to"] + 1):
            train = {"to": year - 1, "window": request["window"]}
            yield train, request | {"from": year, "to": year}
        return
    cases = domain.evaluate(task, request | {"predictions": True})["predictions"]
    tested = {(case["fold"], case["interpretation"]) for case in cases}
    names = sorted({name for _, name in tested})
    for fold in sorted({fold for fold, _ in tested}):
        train = {"interpretations": [name for name in names if (fold, name) not in tested]}
        yield train, {"train": train, "predictions": request.get("scheme") == "leave_one_out"}


def tuned(domain: Domain, task: Json, experiment: Experiment) -> str:
    folds, untuned = [], []
    for train, test in list(splits(domain, task, experiment.request)):
        untuned.append(domain.evaluate(task, test))
        tuning = domain.call("POST", "/tasks/task/tune", train | {"score": experiment.score})
        is_kept = tuning["trials"][0]["chosen"]
        folds.append(untuned[-1] if is_kept else domain.evaluate(tuning["best"], test))
    changed = sum(fold is not before for fold, before in zip(folds, untuned, strict=True))
    scores = experiment.combine(folds), experiment.combine(untuned)
    return f"{scores[0]:.4f} ({scores[1]:.4f}), {changed} of {len(folds)} folds changed"


def row(domain: Domain, folder: Path, experiment: Experiment, auto: bool, tune: bool) -> list[str]:
    def score(task: Json, more: Json) -> str:
        return f"{experiment.result(domain.evaluate(task, experiment.request | more)):.4f}"

    own = json.loads((folder / "task.json").read_text())
    bare = {field: own[field] for field in ["target", "outcomes"] if field in own}
    domain.call("PUT", "", (folder / experiment.program).read_bytes())
    domain.call("PUT", "/tasks/task", own)
    domain.call("POST", "/facts", (folder / "facts.pl.gz").read_bytes())
    cells = [experiment.name, f"{experiment.summary} {experiment.score}", experiment.paper]
    cells += [score(own, {}), score(own, {"learner": {"kind": "auto"}}) if auto else ""]
    cells += [score(bare, {}), tuned(domain, bare, experiment) if tune else ""]
    domain.call("DELETE", "")
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds the data sets")
    parser.add_argument("sets", nargs="*", help="only these rows")
    parser.add_argument("--auto", action="store_true", help="add the scores of `auto`")
    parser.add_argument("--tune", action="store_true", help="add the tuned scores")
    arguments = parser.parse_args()
    klog = os.environ.get("KLOG_BIN", Path(__file__).parent.parent / "target/release/klog")
    command = [klog, "serve", "--memory", "--listen", "127.0.0.1:0", "--json"]
    command += ["--log-level", "off"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
        try:
            domain = Domain(json.loads(next(iter(server.stdout or [])))["url"])
            print("| set | score | paper | own task | `auto` | defaults | tuned |")
            print("|---" * 7 + "|")
            for experiment in EXPERIMENTS:
                if not arguments.sets or experiment.name in arguments.sets:
                    folder = arguments.data / experiment.set
                    cells = row(domain, folder, experiment, arguments.auto, arguments.tune)
                    print("|", " | ".join(cells), "|", flush=True)
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
