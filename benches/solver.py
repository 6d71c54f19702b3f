"""Ten linear SVM fits by klog and by LIBLINEAR, on the vectors in a libsvm file.

klog's time includes compacting the columns, and LIBLINEAR's does not. LIBLINEAR is timed at its
default tolerance, and at the loosest one that ends within 0.1% of the least objective.
"""

import statistics
import subprocess
import time
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from sklearn.datasets import load_svmlight_file
from sklearn.svm import LinearSVC

FOLDS = 10
DEFAULT_TOLERANCE = 1e-4


def read_folds(path: Path) -> list[tuple[Any, Any]]:
    wide, labels = load_svmlight_file(str(path))
    columns = np.unique(wide.indices, return_inverse=True)[1].astype(np.int32)
    vectors = csr_matrix((wide.data, columns, wide.indptr.astype(np.int32)))
    signs = np.where(labels > 0, 1, -1)
    kept = (np.arange(len(signs)) % FOLDS != fold for fold in range(FOLDS))
    return [(vectors[rows], signs[rows]) for rows in kept]


def liblinear(folds: list[tuple[Any, Any]], tolerance: float) -> tuple[float, Any]:
    """The seconds that the fits took, and their objectives."""
    start = time.perf_counter()
    models = [LinearSVC(dual=True, tol=tolerance, random_state=0).fit(*fold) for fold in folds]
    seconds = time.perf_counter() - start
    objectives = [
        (np.sum(model.coef_**2) + model.intercept_[0] ** 2) / 2
        + np.sum(np.maximum(0, 1 - signs * model.decision_function(vectors)) ** 2)
        for model, (vectors, signs) in zip(models, folds, strict=True)
    ]
    return seconds, np.array(objectives)


def compare(path: Path, runs: int) -> tuple[float, dict[str, float]]:
    """klog's seconds, and LIBLINEAR's at each of the two tolerances."""
    command = ["cargo", "bench", "-q", "-p", "klog-learn", "--bench", "ten_fits", "--", str(path)]
    printed = subprocess.check_output(command, cwd=Path(__file__).parent.parent, text=True)
    ours, *objectives = map(float, printed.split())

    folds = read_folds(path)
    least = liblinear(folds, 1e-6)[1]
    if max(objectives / least) > 1.001:
        raise RuntimeError(f"klog ends {max(objectives / least) - 1:.3%} above the least objective")
    ladder = [1, 0.5, 0.3, 0.2, 0.1, 0.03, 0.01, 1e-3]
    loosest = next(t for t in ladder if max(liblinear(folds, t)[1] / least) <= 1.001)
    names = {
        loosest: "LIBLINEAR, to the same objective",
        DEFAULT_TOLERANCE: "its default tolerance",
    }
    return ours, {
        name: statistics.median(liblinear(folds, tolerance)[0] for _ in range(runs))
        for tolerance, name in names.items()
    }
