"""Identifiers and categories as the user's frames have them.

To klog, 12, 12.0 and "12" are one identifier. So each one in an answer is looked up in the columns
that it came from, and the answer can be joined to those.
"""

import datetime
import decimal
import importlib
import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from klog import _frames
from klog._ask.draft import Column, fold
from klog._frames import Frame, Library


class Identifiers:
    """Those of some columns. Tables that are files have no say."""

    def __init__(self, columns: Sequence[Column], frames: Mapping[str, Frame]) -> None:
        self._sources = list(_sources(columns, frames))
        self._known: dict[int, dict[str, Any]] = {}
        names = [source.name for source in self._sources] + [column.name for column in columns]
        self.name: str = names[0] if names else "id"

    def column(self, ids: Sequence[Any], library: Library) -> Any:
        """The identifiers as a series, of the type of their source if they have just one."""
        wanted, found = set(map(str, ids)), dict[str, Any]()
        used: list[Any] = []
        for position, source in enumerate(self._sources):
            if used and not wanted:
                break
            known = self._spellings(position)
            if hits := wanted & known.keys():
                found |= {spelling: known[spelling] for spelling in hits}
                wanted -= hits
                used.append(source)
        cells = [found.get(str(each), each) for each in ids]
        if wanted and any(isinstance(cell, str) for cell in cells):
            # A file's column of text, some of which looks like numbers.
            cells = [str(cell) for cell in cells]
        used = used or self._sources[:1]
        is_alike = all(_frames.library_of(source) == library for source in used) and all(
            source.dtype == used[0].dtype for source in used
        )
        if used and is_alike and not wanted:
            return importlib.import_module(library).Series(cells, dtype=used[0].dtype)
        return cells

    def _spellings(self, position: int) -> dict[str, Any]:
        if position not in self._known:
            cells = _distinct(self._sources[position])
            # What klog has kept as it was comes before what it has respelt.
            respelt = {_spelling(cell): cell for cell in reversed(cells)}
            self._known[position] = respelt | {str(cell): cell for cell in reversed(cells)}
        return self._known[position]


def _sources(columns: Sequence[Column], frames: Mapping[str, Frame]) -> Iterator[Any]:
    for column in columns:
        for name, frame in frames.items():
            # Frames like orders_2024 and orders_2025 are one table.
            if fold(column.table) in (fold(name), re.sub(r"\d", "", fold(name))):
                yield from (frame[own] for own in frame.columns if fold(own) == fold(column.name))


def _distinct(series: Any) -> list[Any]:
    cells: list[Any]
    if _frames.library_of(series) == "pandas":
        cells = series.dropna().drop_duplicates().tolist()
    elif series.dtype == importlib.import_module("polars").Object:
        cells = [cell for cell in series if cell is not None]
    else:
        cells = series.drop_nulls().unique(maintain_order=True).to_list()
    return cells


def _spelling(cell: Any) -> str:
    """A cell as klog stores it."""
    if isinstance(cell, datetime.datetime):
        time = cell.astimezone(datetime.timezone.utc) if cell.tzinfo else cell
        return f"{time:%Y-%m-%dT%H:%M:%S.%fZ}".removesuffix("T00:00:00.000000Z")
    if isinstance(cell, bytes):
        return cell.hex()
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, str):
        return unicodedata.normalize("NFC", cell.strip())
    is_whole = (
        isinstance(cell, float | decimal.Decimal) and math.isfinite(cell) and cell == int(cell)
    )
    return str(int(cell) if is_whole else cell)
