"""The command's result as frames."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from klog import _frames
from klog._ask import draft, summary
from klog._ask.identifiers import Identifiers
from klog._frames import Frame, Library
from klog._transport import Json
from klog._values import from_json, time_from_json


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    """What `ask` has found. Print it, or show it in a notebook, for a summary."""

    question: str
    scores: Frame
    """The backtest's scores: `metric`, `model` and, for a forecast, `baseline`."""
    drivers: Frame
    """What the model relies on most: `feature`, `weight` and `effect`."""
    predictions: Frame
    """A row for each case, the highest first, or for each item of a list."""
    backtest: Frame
    """The predictions that were scored, each beside its `actual` answer."""
    warnings: list[str]
    program: str
    """The drafted program, for `Domain.load`."""
    task: Json
    """The drafted task, for `Task.put`."""
    evaluation: Json
    """All the backtest's figures, as `Task.evaluate` gives them."""
    training: Json
    """The model that predicts, as `Task.train` describes it."""
    _summary: list[summary.Section] = field(repr=False)

    def __repr__(self) -> str:
        return summary.text(self._summary)

    def _repr_html_(self) -> str:
        return summary.markup(self._summary)


def of_result(
    result: Json,
    program: str,
    task: Json,
    warnings: list[str],
    frames: Mapping[str, Frame],
    library: Library,
    top: int,
) -> Answer:
    question, evaluation, training = task["question"], result["evaluation"], result["training"]
    cases = Identifiers(draft.case_columns(program, question), frames)
    answers = Identifiers(draft.answer_columns(program, question), frames)

    def frame(predictions: Sequence[Json]) -> Frame:
        return _predictions(predictions, training["kind"], cases, answers, library)

    drivers = _drivers(result["drivers"], training["kind"])
    sections = [
        summary.Section(question),
        summary.Section("How the tables were read", notes=draft.guesses(program)),
        summary.backtest(evaluation, training),
        summary.drivers(drivers),
        summary.predictions(result["predictions"], cases.name, training["kind"], top),
        summary.Section("Warnings", notes=warnings),
    ]
    return Answer(
        question=question,
        scores=_frames.of_columns(_scores(evaluation), library),
        drivers=_frames.of_columns(drivers, library),
        predictions=frame(result["predictions"]),
        backtest=frame(evaluation.pop("predictions")),
        warnings=warnings,
        program=program,
        task=task,
        evaluation=evaluation,
        training=training,
        _summary=sections[:1] + [own for own in sections[1:] if own.rows or own.notes],
    )


def _scores(evaluation: Json) -> dict[str, list[Any]]:
    model = {name: x for name, x in evaluation["pooled"].items() if isinstance(x, int | float)}
    columns: dict[str, list[Any]] = {"metric": list(model), "model": list(model.values())}
    if evaluation.get("baseline"):
        columns["baseline"] = [evaluation["baseline"].get(name) for name in model]
    return columns


def _drivers(features: Sequence[Json], kind: str) -> dict[str, list[Any]]:
    def effect(feature: Json) -> str:
        if feature.get("categorical"):
            return "moves"
        return "lowers" if feature["weight"] < 0 else "raises"

    described = [feature for feature in features if feature["description"]]
    columns = {
        "feature": [feature["description"] for feature in described],
        "weight": [feature["weight"] for feature in described],
        "effect": [effect(feature) for feature in described],
    }
    if kind == "multiclass":
        columns["class"] = [from_json(feature.get("class")) for feature in described]
    return columns


def _predictions(
    predictions: Sequence[Json],
    kind: str,
    cases: Identifiers,
    answers: Identifiers,
    library: Library,
) -> Frame:
    is_list = kind == "ranking"
    estimates = _items if is_list else _estimate
    rows = [(prediction, row) for prediction in predictions for row in estimates(prediction)]
    always = ["rank", "item", "score"] if is_list else ["prediction"]
    names = dict.fromkeys([*always, *(name for _, row in rows for name in row)])
    columns = {name: [row.get(name) for _, row in rows] for name in names}
    for name in columns.keys() & (["item"] if is_list else ["prediction", "actual"]):
        # Amounts and the truth of conditions are klog's own.
        if kind != "regression" and not any(isinstance(cell, bool) for cell in columns[name]):
            columns[name] = answers.column(columns[name], library)
    times = [prediction.get("at", prediction.get("slice")) for prediction, _ in rows]
    if any(time is not None for time in times):
        parsed = {time: time_from_json(time) for time in set(times)}
        columns = {"at": [parsed[time] for time in times]} | columns
    worlds = [from_json(prediction["interpretation"]) for prediction, _ in rows]
    first = {"interpretation": worlds} if set(worlds) - {"default"} else {}
    ids = cases.column([from_json(prediction["case"][0]) for prediction, _ in rows], library)
    name = "id" if cases.name in first | columns else cases.name
    return _frames.of_columns(first | {name: ids} | columns, library)


def _estimate(prediction: Json) -> list[Json]:
    row = {"prediction": from_json(prediction["label"])}
    if prediction.get("probability") is not None:
        row["probability"] = prediction["probability"]
    row |= {f"probability.{name}": x for name, x in prediction.get("probabilities", {}).items()}
    if "actual" in prediction:
        row["actual"] = from_json(prediction["actual"])
    return [row]


def _items(prediction: Json) -> list[Json]:
    return [
        {"rank": rank, "item": from_json(item["id"]), "score": item["score"]}
        | ({"actual": item["id"] in prediction["actual"]} if "actual" in prediction else {})
        for rank, item in enumerate(prediction["items"], start=1)
    ]
