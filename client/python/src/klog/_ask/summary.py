"""An answer in words and small tables, as text for a terminal and as HTML for a notebook."""

import html
import math
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from klog._transport import Json
from klog._values import from_json

_AUROC = ("auroc", "AUROC", "how well it ranks: 0.5 is chance, 1 is perfect", "{:.3f}".format)
_PERCENT = "{:.1%}".format


def _amount(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.4g}"


# The scores that say most about each kind of question. The first is held against the baseline's.
_SCORES: dict[str, list[tuple[str, str, str, Callable[[float], str]]]] = {
    "binary": [
        _AUROC,
        ("accuracy", "accuracy", "how often its yes or no is right", _PERCENT),
        ("precision", "precision", "how often its yes is right", _PERCENT),
        ("recall", "recall", "how many of the real yeses it finds", _PERCENT),
    ],
    "multiclass": [("accuracy", "accuracy", "how often it is right", _PERCENT), _AUROC],
    "regression": [
        ("rmse", "RMSE", "its error, with large misses counting more", _amount),
        ("mae", "MAE", "its mean error", _amount),
    ],
    "ranking": [
        ("map", "MAP", "how many right items come how early: 1 is perfect", "{:.3f}".format),
        ("precision", "precision", "how much of a list is right", _PERCENT),
        ("recall", "recall", "how many of the real items it lists", _PERCENT),
    ],
}


@dataclass(frozen=True)
class Section:
    title: str
    head: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    words: int = 0
    """How many columns hold words. The figures after them are flush right."""
    notes: Sequence[str] = ()


def backtest(evaluation: Json, training: Json) -> Section:
    kind, model, baseline = training["kind"], evaluation["pooled"], evaluation.get("baseline")
    both = [model, baseline] if baseline else [model]
    rows = [
        [name, meaning, *("-" if own.get(key) is None else shown(own[key]) for own in both)]
        for key, name, meaning, shown in _SCORES[kind]
        if model.get(key) is not None
    ]
    notes, key = [], _SCORES[kind][0][0]
    if kind == "binary" and len(model.get("classes", [])) == 2:
        no, yes = model["classes"]
        share = yes["cases"] / (no["cases"] + yes["cases"])
        notes.append(f"A yes is `{from_json(yes['class'])}`, which {share:.1%} of the cases were.")
    if baseline and None not in (model.get(key), baseline.get(key)):
        is_better = model[key] < baseline[key] if key == "rmse" else model[key] > baseline[key]
        guess = "expects the recent past to repeat"
        if kind == "ranking":
            guess = "is the better of what is popular lately and each one's own past"
        verdict = "beats it" if is_better else "does not beat it here"
        notes.append(f"The baseline {guess}. The model {verdict}.")
    if not baseline and (model.get("auroc") or model.get("scc") or 0) > 0.99:
        notes.append("That is nearly perfect. Check that the first driver is known in time.")
    title = f"Backtest on {evaluation['cases']:,} cases, which the model had not seen"
    return Section(title, ["", "", "model", "baseline"][: 2 + len(both)], rows, 2, notes)


def drivers(columns: Mapping[str, Sequence[Any]]) -> Section:
    strongest = max(map(abs, columns["weight"]), default=0) or 1
    bars = ["#" * math.ceil(12 * (abs(weight) / strongest)) for weight in columns["weight"]]
    effects = columns["effect"]
    if "class" in columns:
        effects = [f"{a} {b}" for a, b in zip(effects, columns["class"], strict=True)]
    title = "What drives it, and whether more of that raises or lowers the prediction"
    return Section(title, rows=list(zip(bars, effects, columns["feature"], strict=True)), words=3)


def predictions(cases: Sequence[Json], name: str, kind: str, top: int) -> Section:
    name = "id" if name in ("interpretation", "at", "prediction", "probability") else name
    shown = cases[:top]
    times = [case.get("at", case.get("slice")) for case in cases]
    columns: dict[str, list[Any]] = {}
    if any(case["interpretation"] != "default" for case in cases):
        columns["interpretation"] = [from_json(case["interpretation"]) for case in shown]
    columns[name] = [from_json(case["case"][0]) for case in shown]
    if len(set(times)) > 1:
        columns["at"] = times[:top]
    if kind == "ranking":
        lists = [[str(from_json(item["id"])) for item in case["items"]] for case in shown]
        columns["items, the likeliest first"] = [", ".join(items) for items in lists]
    if kind == "multiclass":
        columns["prediction"] = [from_json(case["label"]) for case in shown]
    words = len(columns)
    if kind == "regression":
        columns["prediction"] = [_amount(case["score"]) for case in shown]
    elif all(case.get("probability") is not None for case in shown):
        columns["probability"] = [_PERCENT(case["probability"]) for case in shown]
    title = f"The top {len(shown)} of {len(cases):,} predictions"
    if shown and "actual" in shown[0]:
        title += " of the backtest, since every case has its answer"
    if len(set(times)) == 1 and times[0] is not None:
        title += f", as of {times[0]}"
    rows = [[str(cell) for cell in row] for row in zip(*columns.values(), strict=True)]
    return Section(title, list(columns), rows, words)


def text(sections: Sequence[Section]) -> str:
    return "\n\n".join("\n".join(map(_printable, _lines(section))) for section in sections)


def _lines(section: Section) -> list[str]:
    table = [section.head, *section.rows] if section.head else section.rows
    # A very long cell overhangs, so that it does not push every other row aside.
    widths = [min(max(map(len, column)), 60) for column in zip(*table, strict=True)]
    lines = [" ".join(section.title.split())]
    for row in table:
        cells = (
            cell.ljust(widths[at]) if at < section.words else cell.rjust(widths[at])
            for at, cell in enumerate(row)
        )
        lines.append(f"  {'  '.join(cells)}".rstrip())
    for note in section.notes:
        lines += textwrap.wrap(note, 98, initial_indent="  ", subsequent_indent="    ")
    return lines


def _printable(line: str) -> str:
    """Users' text must not drive the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", "\ufffd", line)


def markup(sections: Sequence[Section]) -> str:
    # Without these classes, a notebook sets what stands between two dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(map(_block, sections))}</div>'


def _block(section: Section) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        sides = ["left"] * section.words + ["right"] * len(cells)
        marked = (
            f'<{tag} style="text-align: {side}">{html.escape(cell)}</{tag}>'
            for side, cell in zip(sides, cells, strict=False)
        )
        return f"<tr>{''.join(marked)}</tr>"

    head = f"<thead>{row('th', section.head)}</thead>" if section.head else ""
    body = "".join(row("td", cells) for cells in section.rows)
    table = f'<table style="margin-left: 0">{head}<tbody>{body}</tbody></table>' if body else ""
    notes = "".join(f"<p>{html.escape(note)}</p>" for note in section.notes)
    return f"<h4>{html.escape(section.title)}</h4>{table}{notes}"
