"""The call itself: from arguments to a command, and from its files to an answer."""

import json
import os
import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from klog import _binary, _frames
from klog._ask import command
from klog._ask.answer import Answer, of_result
from klog._ask.tables import Inputs, Tables
from klog._errors import KlogWarning
from klog._frames import Library
from klog._values import listed


def ask(
    question: str,
    tables: Tables,
    *,
    cutoffs: Any = None,
    test_from: Any = None,
    keep: str | Sequence[str] | None = None,
    hide: str | Sequence[str] | None = None,
    save: str | os.PathLike[str] | None = None,
    force: bool = False,
    top: int = 10,
    frames: Library | None = None,
    binary: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Answer:
    """Backtests a question on some tables, and predicts, with no server.

        ask("count(orders, next 30 days) > 0 for customers", {"customers": a, "orders": b})

    `tables` maps names to pandas or Polars frames, or to paths. Or it is a file, a folder, a
    postgres:// URL, or a list of any of these.

    `cutoffs` tests one model at those times, and `test_from` on the cases from that time on.
    `keep` and `hide` list the columns that are known in time, and those that are not. `save` keeps
    the program and the task in a folder, and `force` overwrites them. The summary shows `top`
    predictions. The answer's frames are of the library `frames`, by default that of the tables.

    Other options are the flags of `klog ask`, as in `slice_column="shipped_on"` or `seed=1`.
    """
    if not isinstance(question, str):
        raise TypeError(f"the question comes first, as text, not a {type(question).__name__}")
    if frames not in (None, "pandas", "polars"):
        raise ValueError(f"frames must be 'pandas' or 'polars', not {frames!r}")
    if not isinstance(top, int) or top < 0:
        raise ValueError(f"top must be a number of predictions, not {top!r}")
    if cutoffs is not None and (cutoffs := _some(cutoffs)) is None:
        raise ValueError("cutoffs is empty: leave it out to test the last few")
    program = _binary.find(binary)
    options |= {"cutoffs": cutoffs, "test_from": test_from}
    options |= {"keep": _some(keep), "hide": _some(hide)}
    with tempfile.TemporaryDirectory(prefix="klog-") as folder:
        saved = Path(folder, "draft") if save is None else Path(save).expanduser()
        flags = command.flags(options | {"save": saved}) + (["--force"] if force else [])
        inputs = Inputs(Path(folder, "tables"))
        inputs.add(tables)
        library = frames or inputs.library() or _frames.installed()
        arguments = [program, "ask", "--json", *flags, "--", question, *inputs.arguments]
        result, told = command.run(arguments, inputs.as_given)
        draft = saved if saved.suffix == ".klog" else saved / "domain.klog"
        text, task = draft.read_text("utf-8"), json.loads(draft.with_name("task.json").read_bytes())
    for warning in told:
        warnings.warn(warning, KlogWarning, stacklevel=2)
    return of_result(result, text, task, told, inputs.frames, library, top)


def _some(values: Any) -> list[Any] | None:
    return None if values is None else listed(values) or None
