#!/usr/bin/env python3
"""The two-stage pipeline of the kLog paper on UW-CSE: who is a student, then who advises whom.

Start `klog serve --memory`, then run this on the data set's facts. Each research group is tested
in turn, and the first stage is trained again without it, so none of its labels reaches a model.
"""

import argparse
import json
import os
import subprocess
from itertools import groupby
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
DOMAIN = "two_stage"


def klog(*arguments: str | Path) -> Any:
    command = [os.environ.get("KLOG", "klog"), *arguments, "--json"]
    done = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    if done.returncode != 0:
        raise SystemExit(done.returncode)
    return json.loads(done.stdout)


def average_precision(predictions: list[dict[str, Any]]) -> float:
    ranked = sorted(predictions, key=lambda prediction: -prediction["score"])
    seen, hits, area = 0, 0, 0.0
    for _, tied in groupby(ranked, key=lambda prediction: prediction["score"]):
        labels = [prediction["actual"] for prediction in tied]
        seen, hits = seen + len(labels), hits + sum(labels)
        area += sum(labels) * hits / seen
    return area / hits


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("facts", type=Path, help="the UW-CSE facts, one interpretation a group")
    facts = parser.parse_args().facts

    klog("load", DOMAIN, HERE / "domain.klog", facts)
    for task in ["students", "advisors"]:
        klog("task", DOMAIN, task, "--task", HERE / f"{task}.json")
    folds = klog("evaluate", DOMAIN, "students", "--scheme", "leave_one_out")["folds"]
    groups = [fold["interpretation"] for fold in folds]

    pooled = []
    print(f"{'group':<10} {'students: accuracy':>18} {'advisors: AUPRC':>16}")
    for group, first in zip(groups, folds, strict=True):
        others = ",".join(other for other in groups if other != group)
        klog("train", DOMAIN, "students", "--interpretations", others)
        # The training groups get out-of-fold guesses, as fallible as the tested group's.
        klog("predict", DOMAIN, "students", "--store-as", "guess")
        second = klog("evaluate", DOMAIN, "advisors", "--test", group, "--predictions")
        pooled += second["predictions"]
        print(f"{group:<10} {first['accuracy']:>18.3f} {second['pooled']['auprc']:>16.3f}")
    print(f"{'pooled':<10} {'':>18} {average_precision(pooled):>16.3f}")


if __name__ == "__main__":
    main()
