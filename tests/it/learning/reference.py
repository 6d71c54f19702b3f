"""scikit-learn's side of agreement.rs: `reference.py scores|objectives INPUT.json`."""

import json
import sys
from pathlib import Path

import numpy as np
from scipy.sparse import csr_matrix
from sklearn import metrics
from sklearn.linear_model import LogisticRegression
from sklearn.svm import LinearSVC, LinearSVR


def regression_scores(actual, predicted):
    return {
        "rmse": metrics.root_mean_squared_error(actual, predicted),
        "mae": metrics.mean_absolute_error(actual, predicted),
        "mape": metrics.mean_absolute_percentage_error(actual, predicted),
        "scc": np.corrcoef(actual, predicted)[0, 1] ** 2,
    }


def class_scores(actual, predicted, predictions):
    classes = sorted(set(actual))
    if len(classes) == 2:
        truth, ranks, average = actual, [p["score"] for p in predictions], "binary"
    else:
        truth = np.array([[label == name for name in classes] for label in actual])
        ranks, average = [[p["classes"][name] for name in classes] for p in predictions], "weighted"
    detection = metrics.precision_recall_fscore_support
    each = zip(*detection(actual, predicted, zero_division=0), strict=True)
    names = ["precision", "recall", "f1", "cases"]
    overall = detection(actual, predicted, average=average, zero_division=0)
    return dict(zip(names[:3], overall[:3], strict=True)) | {
        "auroc": metrics.roc_auc_score(truth, ranks, average="weighted"),
        "auprc": metrics.average_precision_score(truth, ranks, average="weighted"),
        "accuracy": metrics.accuracy_score(actual, predicted),
        "confusion": metrics.confusion_matrix(actual, predicted).tolist(),
        "classes": [dict(zip(names, map(float, one), strict=True)) for one in each],
    }


def scores_of(predictions):
    actual, predicted = ([p[field] for p in predictions] for field in ["actual", "label"])
    if isinstance(actual[0], float):
        return regression_scores(actual, predicted)
    return class_scores(actual, predicted, predictions)


def scores(predictions):
    numbers = sorted({p["fold"] for p in predictions})
    folds = [scores_of([p for p in predictions if p["fold"] == fold]) for fold in numbers]
    names = [name for name, value in folds[0].items() if not isinstance(value, list)]
    mean = {name: np.mean([fold[name] for fold in folds]) for name in names}
    return {
        "scores": {"folds": folds, "mean": mean, "pooled": scores_of(predictions)},
        "ties": len(predictions) - len({p["score"] for p in predictions}),
    }


def objective(model, weights, intercept, vectors, targets):
    guesses = vectors @ weights + intercept
    if "epsilon" in model["loss"]:
        losses = np.maximum(0, np.abs(targets - guesses) - model["epsilon"])
    elif model["loss"] == "logistic":
        losses = np.logaddexp(0, -targets * guesses)
    else:
        losses = np.maximum(0, 1 - targets * guesses)
    power = 2 if "squared" in model["loss"] else 1
    return (weights @ weights + intercept**2) / 2 + model["c"] * np.sum(losses**power)


def liblinear(model):
    settings = {"C": model["c"], "tol": 1e-5, "max_iter": 100_000, "dual": True, "random_state": 0}
    if model["loss"] == "logistic":
        return LogisticRegression(solver="liblinear", **settings)
    if "epsilon" in model["loss"]:
        return LinearSVR(loss=model["loss"], epsilon=model["epsilon"], **settings)
    return LinearSVC(loss=model["loss"], **settings)


def objectives(question):
    """Each model's objective, as a multiple of LIBLINEAR's."""
    cases = question["cases"]
    indices, columns = np.unique(np.concatenate([c["indices"] for c in cases]), return_inverse=True)
    starts = np.cumsum([0] + [len(case["indices"]) for case in cases])
    vectors = csr_matrix((np.concatenate([case["values"] for case in cases]), columns, starts))
    labels = np.array([case["label"] for case in cases])
    centre = 0 if labels.dtype == bool else labels.mean()
    targets = np.where(labels, 1, -1) if labels.dtype == bool else labels - centre

    def ratio(model):
        weights = np.zeros(len(indices))
        named, values = np.array(model["weights"]).T
        weights[np.searchsorted(indices, named)] = values
        theirs = liblinear(model).fit(vectors, targets)
        least = objective(model, theirs.coef_.ravel(), theirs.intercept_[0], vectors, targets)
        return objective(model, weights, model["intercept"] - centre, vectors, targets) / least

    return [ratio(model) for model in question["models"]]


if __name__ == "__main__":
    answer = {"scores": scores, "objectives": objectives}[sys.argv[1]]
    print(json.dumps(answer(json.loads(Path(sys.argv[2]).read_text()))))
