"""pandas and Polars frames, in and out. Neither library is imported until it is needed."""

import importlib
import importlib.util
import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any, Literal

from klog._errors import KlogError
from klog._values import dumps, from_json

Library = Literal["pandas", "polars"]
# A pandas or a Polars DataFrame, as the client's `frames` says.
Frame = Any


def encode(frame: Frame) -> Iterator[bytes]:
    """The frame as a table in NDJSON, in blocks."""
    names, rows = _rows(frame)
    if len(set(names)) < len(names):
        raise ValueError(f"the frame's columns must have different names, but are {names}")
    lines = (dumps(dict(zip(names, map(_cell, row), strict=True))) + b"\n" for row in rows)
    return iter(lambda: b"".join(islice(lines, 4096)), b"")


def _rows(frame: Frame) -> tuple[list[str], Iterable[tuple[Any, ...]]]:
    if hasattr(frame, "iter_rows"):
        return list(frame.columns), frame.iter_rows()
    if not hasattr(frame, "itertuples"):
        raise TypeError(f"expected a pandas or Polars DataFrame, not a {type(frame).__name__}")
    # A named index is data that set_index has moved.
    moved = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if moved:
        frame = frame.reset_index(level=moved)
    cells = frame.astype(object).where(frame.notna(), None)
    return [str(name) for name in frame.columns], cells.itertuples(index=False, name=None)


def _cell(value: object) -> object:
    return None if isinstance(value, float) and math.isnan(value) else value


def build(records: Iterable[Mapping[str, Any]], library: Library | None) -> Frame:
    rows = list(records)
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {name: [row.get(name) for row in rows] for name in names}
    if (library or _installed()) == "polars":
        return importlib.import_module("polars").DataFrame(columns, strict=False)
    return importlib.import_module("pandas").DataFrame(columns)


def _installed() -> Library:
    libraries: tuple[Library, ...] = ("pandas", "polars")
    for library in libraries:
        if importlib.util.find_spec(library):
            return library
    raise KlogError("a frame needs pandas or Polars: install one of them")


def case_columns(case: Mapping[str, Any]) -> dict[str, Any]:
    """The columns that name a case: `id`, or `id_1`, `id_2` and so on."""
    columns = {"interpretation": from_json(case["interpretation"]), "slice": case.get("slice")}
    ids = [from_json(value) for value in case["case"]]
    return columns | ({"id": ids[0]} if len(ids) == 1 else numbered("id", ids))


def numbered(stem: str, values: Iterable[Any]) -> dict[str, Any]:
    return {f"{stem}_{number}": from_json(value) for number, value in enumerate(values, 1)}


def prediction_rows(predictions: Iterable[Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    """A row for each case, or for each case and job where the task has several."""
    for prediction in predictions:
        for job, estimate in (prediction.get("jobs") or {None: prediction}).items():
            row = case_columns(prediction) | ({} if job is None else {"job": job})
            for name in ("label", "score", "probability", "explanation"):
                if name in estimate:
                    row[name] = from_json(estimate[name])
            for stem, field in (("score", "classes"), ("probability", "probabilities")):
                row |= {f"{stem}.{name}": x for name, x in estimate.get(field, {}).items()}
            yield row
