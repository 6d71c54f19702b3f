"""Python's values as klog's JSON spells them, and back."""

import datetime
import decimal
import json
import uuid
from typing import Any

import numpy as np


def dumps(value: object) -> bytes:
    return json.dumps(value, default=_plain, allow_nan=False).encode()


def _plain(value: object) -> object:
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, np.datetime64):
        return str(value)
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, decimal.Decimal):
        return int(value) if value.as_tuple().exponent == 0 else float(value)
    if isinstance(value, uuid.UUID):
        return str(value)
    if isinstance(value, range | set | frozenset):
        return list(value)
    raise TypeError(f"klog has no value for a {type(value).__name__}: make it text or a number")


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
