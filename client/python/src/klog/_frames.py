"""pandas and Polars frames, in and out. Neither library is imported until it is needed."""

import decimal
import importlib
import importlib.util
import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, Literal

from klog._errors import KlogError
from klog._values import dumps, from_json, time_from_json

Library = Literal["pandas", "polars"]
# A pandas or a Polars DataFrame, as the client's `frames` says.
Frame = Any
FRACTION = re.compile(r"-?(0|[1-9][0-9]*)\.[0-9]+")


def encode(frame: Frame) -> Iterator[bytes]:
    """The frame as a table in NDJSON, in blocks."""
    names, rows = _rows(frame)
    if len(set(names)) < len(names):
        raise ValueError(f"the frame's columns must have different names, but are {names}")
    lines = (dumps(dict(zip(names, map(_cell, row), strict=True))) + b"\n" for row in rows)
    return iter(lambda: b"".join(islice(lines, 4096)), b"")


def _rows(frame: Frame) -> tuple[list[str], Iterable[tuple[Any, ...]]]:
    if hasattr(frame, "iter_rows"):
        polars = importlib.import_module("polars")
        # By way of text, a short float keeps the digits that it is printed with.
        short = polars.col(polars.Float32).cast(polars.String).cast(polars.Float64)
        return list(frame.columns), frame.with_columns(short).iter_rows()
    if not hasattr(frame, "itertuples"):
        raise TypeError(f"expected a pandas or Polars DataFrame, not a {type(frame).__name__}")
    frame = with_index(frame)
    columns = [_cells(frame.iloc[:, position]) for position in range(frame.shape[1])]
    return [str(name) for name in frame.columns], zip(*columns, strict=True)


def with_index(frame: Frame) -> Frame:
    """A pandas frame with its named index as columns: that is data which set_index has moved."""
    moved = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(level=moved) if moved else frame


def library_of(data: Any) -> Library:
    """That of a frame or a series."""
    return "pandas" if hasattr(type(data), "iloc") else "polars"


def _cells(column: Any) -> Iterable[Any]:
    """A pandas column as Python's values. A short float keeps the digits that it prints."""
    if column.dtype.kind == "f" and getattr(column.dtype, "itemsize", 8) < 8:
        short = column.to_numpy(dtype=f"f{column.dtype.itemsize}", na_value=math.nan)
        return (float(str(number)) for number in short)
    cells: Iterable[Any] = column.astype(object).where(column.notna(), None)
    return cells


def tuples(frame: Frame) -> Iterable[tuple[Any, ...]]:
    return _rows(frame)[1]


def _cell(value: object) -> object:
    """A string or a decimal such as `4.10` keeps its digits, as it does in Parquet."""
    if isinstance(value, str) and FRACTION.fullmatch(value) and repr(float(value)) != value:
        return {"atom": value}
    if isinstance(value, decimal.Decimal) and value.is_finite():
        if value != value.to_integral_value():
            return f"{value:f}"
        return value if abs(value) < 2**53 else int(value)
    return None if isinstance(value, float | decimal.Decimal) and math.isnan(value) else value


def build(records: Iterable[Mapping[str, Any]], library: Library | None) -> Frame:
    rows = list(records)
    names = dict.fromkeys(name for row in rows for name in row)
    return of_columns({name: [row.get(name) for row in rows] for name in names}, library)


def of_relation(
    rows: Sequence[Mapping[str, Any]], declared: Sequence[str], library: Library | None
) -> Frame:
    """Columns are numbered where the declared names do not fit the rows, or would collide."""
    arity = len(rows[0]["args"]) if rows else len(declared)
    fits = len(declared) == len(set(declared) - {"interpretation"}) == arity
    names = declared if fits else [f"arg_{number + 1}" for number in range(arity)]
    columns = {"interpretation": [from_json(row["interpretation"]) for row in rows]}
    for position, name in enumerate(names):
        columns[name] = [from_json(row["args"][position]) for row in rows]
    return of_columns(columns, library)


def of_columns(columns: Mapping[str, Any], library: Library | None) -> Frame:
    if (library or installed()) == "polars":
        return importlib.import_module("polars").DataFrame(columns, strict=False)
    pandas = importlib.import_module("pandas")
    return pandas.DataFrame(
        {
            name: pandas.Series(cells, dtype=object) if _is_too_long(cells) else cells
            for name, cells in columns.items()
        }
    )


def _is_too_long(cells: list[Any]) -> bool:
    """Whether pandas would make floats of these, and so lose an integer's last digits."""
    has_long = any(isinstance(cell, int) and abs(cell) > 2**53 for cell in cells)
    return has_long and not all(isinstance(cell, int) for cell in cells)


def of_parquet(file: bytes, library: Library | None) -> Frame:
    library = library or installed()
    if library == "pandas" and not importlib.util.find_spec("pyarrow"):
        raise KlogError("pandas needs pyarrow to read features: pip install pyarrow")
    return importlib.import_module(library).read_parquet(io.BytesIO(file))


def installed() -> Library:
    libraries: tuple[Library, ...] = ("pandas", "polars")
    for library in libraries:
        if importlib.util.find_spec(library):
            return library
    raise KlogError("a frame needs pandas or Polars: install one of them")


def case_columns(case: Mapping[str, Any]) -> dict[str, Any]:
    """The columns that name a case: `id`, or `id_1`, `id_2` and so on, and its times."""
    columns = {"interpretation": from_json(case["interpretation"])}
    # A forecast's case has a cut-off, and no slice.
    if case.get("slice") is not None or "at" not in case:
        columns["slice"] = case.get("slice")
    if "at" in case:
        columns["at"] = time_from_json(case["at"])
    ids = [from_json(value) for value in case["case"]]
    names = ["id"] if len(ids) == 1 else [f"id_{number + 1}" for number in range(len(ids))]
    return columns | dict(zip(names, ids, strict=True))


def of_predictions(predictions: Sequence[Mapping[str, Any]], library: Library | None) -> Frame:
    if predictions and all(prediction.get("items") == [] for prediction in predictions):
        columns = ("interpretation", "at", "id", "rank", "item", "score")
        return of_columns({name: [] for name in columns}, library)
    if not predictions:
        names = ("interpretation", "slice", "id", "label", "score", "probability")
        return of_columns({name: [] for name in names}, library)
    return build(_prediction_rows(predictions), library)


def _prediction_rows(predictions: Iterable[Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    """A row for each case, for each job where the task has several, or for each item."""
    for prediction in predictions:
        if "items" in prediction:
            yield from _item_rows(prediction)
            continue
        for job, estimate in (prediction.get("jobs") or {None: prediction}).items():
            row = case_columns(prediction) | ({} if job is None else {"job": job})
            for name in ("label", "score", "probability", "explanation"):
                if name in estimate:
                    row[name] = from_json(estimate[name])
            for stem, field in (("score", "classes"), ("probability", "probabilities")):
                row |= {f"{stem}.{name}": x for name, x in estimate.get(field, {}).items()}
            yield row


def _item_rows(prediction: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    for rank, item in enumerate(prediction["items"], start=1):
        row = case_columns(prediction) | {"rank": rank, "item": from_json(item["id"])}
        names = ("score", "reason", "explanation")
        yield row | {name: item[name] for name in names if name in item}
