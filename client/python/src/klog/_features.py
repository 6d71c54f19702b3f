"""A task's vectors as a sparse matrix."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_matrix

from klog import _frames
from klog._frames import Frame, Library
from klog._transport import Json
from klog._values import from_json


@dataclass(frozen=True)
class Features:
    """The vectors of some cases, with only the columns in use."""

    matrix: csr_matrix
    """A row for each case."""
    indices: NDArray[np.int64]
    """The feature index of each column."""
    labels: NDArray[Any]
    """Each case's label, or None. With several jobs, each is a dict by job."""
    _cases: list[Json] = field(repr=False)
    _library: Library | None = field(repr=False)

    @property
    def cases(self) -> Frame:
        """Each row's interpretation, slice or cut-off, and identifiers, as a frame."""
        return _frames.build(self._cases, self._library)


def gather(lines: Iterable[Json], columns: ArrayLike | None, library: Library | None) -> Features:
    indices, values, starts = array("q"), array("d"), [0]
    cases, labels = [], []
    for line in lines:
        indices.extend(line["indices"])
        values.extend(line["values"])
        starts.append(len(indices))
        cases.append(_frames.case_columns(line))
        labels.append(line.get("jobs") or from_json(line["label"]))
    kept = np.unique(indices) if columns is None else np.asarray(columns, dtype=np.int64)
    matrix = _compact(np.asarray(indices), np.asarray(values), np.asarray(starts), kept)
    # NumPy would turn numbers among text into text.
    is_mixed = len({isinstance(label, str) for label in labels}) > 1
    return Features(matrix, kept, np.array(labels, object if is_mixed else None), cases, library)


def _compact(
    indices: NDArray[np.int64],
    values: NDArray[np.float64],
    starts: NDArray[np.int64],
    kept: NDArray[np.int64],
) -> csr_matrix:
    """The matrix whose column j is the feature `kept[j]`. Other features are dropped."""
    known = np.isin(indices, kept)
    order = np.argsort(kept)
    columns = order[np.searchsorted(kept, indices[known], sorter=order)]
    known_before = np.concatenate([[0], np.cumsum(known)])
    shape = (len(starts) - 1, len(kept))
    matrix = csr_matrix((values[known], columns, known_before[starts]), shape=shape)
    matrix.sort_indices()
    return matrix
