"""Python's values as klog's JSON spells them, and back."""

import datetime
import decimal
import json
import uuid
from collections.abc import Iterable
from typing import Any, cast

import numpy as np


def dumps(value: object) -> bytes:
    return json.dumps(value, default=_plain, allow_nan=False).encode()


def _plain(value: object) -> object:
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, np.datetime64):
        return str(value)
    if isinstance(value, datetime.timedelta | np.timedelta64):
        seconds = int(np.timedelta64(value, "us").astype(np.int64)) / 1e6
        return int(seconds) if seconds.is_integer() else seconds
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, decimal.Decimal):
        return int(value) if value.as_tuple().exponent == 0 else float(value)
    if isinstance(value, uuid.UUID) or type(value).__name__ in ("Period", "Interval"):
        return str(value)
    if isinstance(value, range | set | frozenset):
        return list(value)
    raise TypeError(f"klog has no value for a {type(value).__name__}: make it text or a number")


def listed(values: Any) -> list[Any]:
    """One value, or the items of a list, an array, a series or an index."""
    is_many = isinstance(values, Iterable) and not isinstance(values, str)
    return list(values) if is_many else [values]


def interval(length: Any) -> Any:
    """A `timedelta` as a question spells it. Text and numbers of slices stay as they are."""
    if not isinstance(length, datetime.timedelta):
        return length
    for unit in ("days", "hours", "minutes"):
        count, rest = divmod(length, datetime.timedelta(**{unit: 1}))
        if not rest:
            return f"{count} {unit}"
    raise ValueError(f"a length of time must be whole minutes, and {length} is not")


def time_from_json(time: int | str | None) -> int | datetime.datetime | None:
    """An integer slice as it is, and a date or a timestamp as a time in UTC."""
    if not isinstance(time, str):
        return time
    naive = np.datetime64(time.removesuffix("Z"), "us").astype(datetime.datetime)
    return cast(datetime.datetime, naive).replace(tzinfo=datetime.timezone.utc)


class Repeated(tuple[Any, ...]):
    """Values that a query string gives one by one, under the same name."""


def parameters(name: str, value: object) -> list[tuple[str, str]]:
    return [(name, parameter(each)) for each in (value if isinstance(value, Repeated) else [value])]


def parameter(value: object) -> str:
    """A value in a query string."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        return ",".join(map(parameter, value))
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


def from_json(value: Any) -> Any:
    """An atom that looks like a number comes as `{"atom": "12"}`."""
    return value["atom"] if isinstance(value, dict) and "atom" in value else value
