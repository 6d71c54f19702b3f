"""The user's tables as the command's arguments. A table's name is that of its file."""

import importlib
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from klog import _frames
from klog._ask.draft import fold
from klog._frames import Frame, Library

Place = str | os.PathLike[str]
Tables = Mapping[str, Frame | Place] | Place | Iterable[Mapping[str, Frame | Place] | Place]


class Inputs:
    """Frames are written into `folder`, and files that are given a name are linked there."""

    def __init__(self, folder: Path) -> None:
        self.arguments: list[str] = []
        self.frames: dict[str, Frame] = {}
        self._folder = folder
        self._names: dict[str, str] = {}
        self._given: dict[str, str] = {}

    def add(self, tables: Tables) -> None:
        is_list = isinstance(tables, Iterable) and not isinstance(tables, str | Mapping)
        parts: Any = tables if is_list and not _is_frame(tables) else [tables]
        for part in parts:
            if isinstance(part, Mapping):
                for name, table in part.items():
                    self._add_named(name, table)
            elif isinstance(part, str | os.PathLike):
                self.arguments.append(os.path.expanduser(part))
            else:
                raise TypeError(
                    "tables are frames by name, as in {'orders': frame}, or paths, "
                    f"not a {type(part).__name__}"
                )
        if not self.arguments:
            raise ValueError("there are no tables to ask about")

    def library(self) -> Library | None:
        """That of the first frame."""
        return next(map(_frames.library_of, self.frames.values()), None)

    def as_given(self, message: str) -> str:
        """A message with the user's own names and paths in the place of our files."""
        for ours in sorted(self._given, key=len, reverse=True):
            message = message.replace(ours, self._given[ours])
        return message

    def _add_named(self, name: str, table: Frame | Place) -> None:
        if not isinstance(name, str) or not fold(name):
            raise ValueError(f"a table's name must be text with a letter or a digit, not {name!r}")
        if fold(name) in self._names:
            raise ValueError(f"the tables {self._names[fold(name)]!r} and {name!r} have one name")
        self._names[fold(name)] = name
        # A file called like a part of a table goes by the name of its folder.
        stem = re.sub(r"\W", "_", name)
        place = self._folder / stem / stem
        place.parent.mkdir(parents=True)
        if isinstance(table, str | os.PathLike):
            self._link(name, table, place)
        elif _is_frame(table):
            self.frames[name] = frame = _plain(name, table)
            try:
                file = str(_write(frame, place))
            except (TypeError, ValueError) as cause:
                raise TypeError(f"cannot read the table {name!r}: {cause}") from cause
            self.arguments.append(file)
            self._given |= {file: name, os.path.basename(file): name}
        else:
            kind = type(table).__name__
            raise TypeError(f"the table {name!r} is a {kind}, not a DataFrame or a path")

    def _link(self, name: str, path: Place, place: Path) -> None:
        if _is_database(path):
            # A URL may hold a password.
            raise ValueError(
                f"{name!r} is a database, which names its own tables: "
                "pass it alone, or in a list such as [database, {'orders': frame}]"
            )
        source = Path(path).expanduser()
        link = place if source.is_dir() else place.with_name(place.name + _extension(source))
        link.symlink_to(source.resolve(strict=True), source.is_dir())
        # Only a subfolder is read as one table.
        self.arguments.append(str(link.parent if source.is_dir() else link))
        self._given |= {str(link): str(source), str(link.parent): str(source)}


def _is_frame(table: object) -> bool:
    return hasattr(table, "collect_schema") or hasattr(table, "itertuples")


def _is_database(path: Place) -> bool:
    if "://" in os.fspath(path):
        return True
    file = Path(path).expanduser()
    if not file.is_file():
        return False
    with file.open("rb") as content:
        return content.read(16) == b"SQLite format 3\0"


def _extension(file: Path) -> str:
    return "".join(file.suffixes[-2:]) if file.suffix.lower() == ".gz" else file.suffix


def _plain(name: str, frame: Frame) -> Frame:
    """The frame with all its data in columns, which have text for names."""
    if _frames.library_of(frame) == "polars":
        return frame.collect() if hasattr(frame, "collect") else frame
    frame = _frames.with_index(frame)
    names = [str(column) for column in frame.columns]
    if len(set(names)) < len(names):
        raise ValueError(f"the columns of {name!r} must have different names, but are {names}")
    return frame if names == list(frame.columns) else frame.set_axis(names, axis=1)


def _write(frame: Frame, place: Path) -> Path:
    """Parquet is far quicker, but needs pyarrow for pandas, and one type in each column."""
    file = place.with_suffix(".parquet")
    if _frames.library_of(frame) == "polars":
        if importlib.import_module("polars").Object not in frame.dtypes:
            frame.write_parquet(file)
            return file
    else:
        try:
            frame.to_parquet(file, engine="pyarrow", index=False)
            return file
        except (ImportError, TypeError, ValueError, OverflowError, NotImplementedError):
            pass
    file = place.with_suffix(".ndjson")
    with file.open("wb") as out:
        out.writelines(_frames.encode(frame))
    return file
