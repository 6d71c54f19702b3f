"""The calls on a server, a domain and a task.

Keyword arguments are the HTTP interface's own fields and parameters. `from` is a Python keyword,
so it is spelt `from_`.
"""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

from numpy.typing import ArrayLike

from klog import _drafts, _features, _frames
from klog._features import Features
from klog._frames import Frame, Library
from klog._transport import Json, Request, Transport, json_request
from klog._values import Repeated, interval, listed


class Client:
    """A server, by default the one that KLOG_URL and KLOG_TOKEN name.

    `frames` chooses the library of the frames that calls return: pandas if it is installed, and
    otherwise Polars. `timeout` is in seconds of silence. `ca_file`, by default KLOG_CA_FILE, has
    the certificate authorities to trust in place of the system's.
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        token: str | None = None,
        timeout: float | None = 600,
        frames: Library | None = None,
        ca_file: str | os.PathLike[str] | None = None,
    ) -> None:
        url = url or os.environ.get("KLOG_URL") or "http://127.0.0.1:7341"
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        token = token or os.environ.get("KLOG_TOKEN")
        ca_file = ca_file or os.environ.get("KLOG_CA_FILE") or None
        self._transport = Transport(self.url, token, timeout, ca_file)
        self._frames = frames

    def domains(self) -> list[str]:
        answer = self._transport.call(Request("GET", "/v1/domains"))
        return [domain["name"] for domain in answer["domains"]]

    def draft(self, tables: _drafts.Tables, **options: Any) -> Json:
        """Drafts a `program` and a `task` for a `target` or a `question`, and stores nothing.

        `tables` maps names to frames, or is a `Path` or a list of them. `keep` and `hide` list the
        columns that are known in time, and those that are not. Other options are those of `push`.
        """
        return self._transport.call(_drafts.request(tables, options))

    def domain(self, name: str) -> "Domain":
        """A domain by its name. `load` creates it."""
        return Domain(self._transport, f"/v1/domains/{quote(name, safe='')}", self._frames)


class _Resource:
    def __init__(self, transport: Transport, path: str, frames: Library | None) -> None:
        self._transport = transport
        self._path = path
        self._frames = frames

    def info(self) -> Json:
        return self._transport.call(Request("GET", self._path))

    def delete(self) -> Json:
        return self._transport.call(Request("DELETE", self._path))


class Domain(_Resource):
    """A program with its facts."""

    def load(self, program: str | os.PathLike[str]) -> Json:
        """Puts a program, given as text or as a `Path`. A domain that exists keeps its facts."""
        body = _text(program) if isinstance(program, str) else Path(program).read_bytes()
        return self._transport.call(Request("PUT", self._path, body=body))

    def push(self, facts: Frame, relation: str | None = None, **options: Any) -> Json:
        """Sends a frame of one relation, Prolog text, or the file at a `Path`, whole or not at all.

        The options are `op`, `slice`, `slice_column`, `until_column`, `idempotency_key` and so on.
        `op="end"` says that the facts are gone from their slice on, and `op="append"` adds events
        even where equal ones are there. `source` and `position` say how far in a log it reaches.
        """
        key = options.pop("idempotency_key", None)
        headers = {} if key is None else {"Idempotency-Key": key}
        path, query = f"{self._path}/facts", {"relation": relation, **options}
        if isinstance(facts, os.PathLike):
            with open(facts, "rb") as file:
                query.setdefault("file_name", os.fspath(facts))
                return self._transport.call(Request("POST", path, query, file, headers))
        if isinstance(facts, str):
            return self._transport.call(Request("POST", path, query, _text(facts), headers))
        if relation is None:
            raise TypeError("a frame needs the name of its relation: push(frame, 'name')")
        headers["Content-Type"] = "application/x-ndjson"
        return self._transport.call(Request("POST", path, query, _frames.encode(facts), headers))

    def relation(self, name: str, **options: Any) -> Frame:
        """All the rows of a stored or derived relation, under its signature's column names."""
        path, rows = f"{self._path}/relations/{quote(name, safe='')}", []
        while True:
            page = self._transport.call(Request("GET", path, options))
            rows += page["rows"]
            if page.get("next") is None:
                break
            options["cursor"] = page["next"]
        signatures = [each for each in self.info()["signatures"] if each["name"] == name]
        declared = [column["name"] for each in signatures for column in each["columns"]]
        return _frames.of_relation(rows, declared, self._frames)

    def problems(self, **options: Any) -> Json:
        return self._transport.call(Request("GET", f"{self._path}/problems", options))

    def sources(self) -> list[Json]:
        """The logs that pushes have named as their `source`, each with its `position`."""
        return list(self._transport.call(Request("GET", f"{self._path}/sources"))["sources"])

    def source(self, name: str) -> Json:
        return self._transport.call(Request("GET", self._source(name)))

    def delete_source(self, name: str) -> Json:
        """Forgets a source's position, and keeps its facts."""
        return self._transport.call(Request("DELETE", self._source(name)))

    def _source(self, name: str) -> str:
        return f"{self._path}/sources/{quote(name, safe='')}"

    def tasks(self) -> list[Json]:
        """Describes each task."""
        return list(self._transport.call(Request("GET", f"{self._path}/tasks"))["tasks"])

    def task(self, name: str) -> "Task":
        """A task by its name. `put` creates it."""
        return Task(self._transport, f"{self._path}/tasks/{quote(name, safe='')}", self._frames)


class Task(_Resource):
    """What to predict, and the models that have learnt it."""

    def put(self, settings: Mapping[str, Any] | None = None, **fields: Any) -> Json:
        """Creates or replaces the task, as in `put(target="churned", radius=1)`.

        Or with a question: `put(question="count(orders, next 30 days) > 0 for customers")`.
        `every` and `lateness` are text such as "7 days", a `timedelta`, or a number of slices.
        """
        task = {**(settings or {}), **fields}
        task |= {name: interval(task.get(name)) for name in ("every", "lateness")}
        task |= _lists(task, "features", "extra")
        return self._transport.call(json_request("PUT", self._path, task))

    def train(self, **fields: Any) -> Json:
        return self._transport.call(self._post("train", fields))

    def evaluate(self, **fields: Any) -> Json:
        return self._transport.call(self._post("evaluate", fields))

    def tune(self, **fields: Any) -> Json:
        return self._transport.call(self._post("tune", fields))

    def retrain(self, **fields: Any) -> Json:
        """Trains, checks the result, and promotes it if it is good. A refusal is no exception."""
        return self._transport.call(self._post("retrain", fields))

    def models(self) -> Json:
        return self._transport.call(Request("GET", f"{self._path}/models"))

    def monitor(self, **options: Any) -> Json:
        """How the live model has done since its training, and how far its features have drifted.

        `tolerance` and `max_drift` bound what raises no alarm. An alarm is no exception.
        """
        return self._transport.call(Request("GET", f"{self._path}/monitor", options))

    def promote(self, version: int) -> Json:
        """Makes a version live, or rolls back to it."""
        return self._transport.call(Request("POST", f"{self._path}/models/{version:d}/promote"))

    def predict(self, cases: Any = None, *, interpretation: Any = None, **fields: Any) -> Frame:
        """Predictions for a selection, or for `cases`.

        Those are one identifier, a list of identifiers or of tuples, or a frame with a column for
        each of the target's identifiers. `sort="score", limit=100` gives the hundred highest.
        A question is answered `at` a time: by default, just after the newest fact.
        A `top` question has a row for each `item` of a list, with its `rank`.
        """
        answer = self._transport.call(self._post("predict", fields | _about(cases, interpretation)))
        return _frames.of_predictions(answer["predictions"], self._frames)

    def predict_pages(
        self, cases: Any = None, *, interpretation: Any = None, **fields: Any
    ) -> Iterator[Frame]:
        """What `predict` gives, and then a frame for each further `limit` cases.

        If the predictions change between two pages, it raises the error `stale_cursor`.
        """
        fields |= _about(cases, interpretation)
        while True:
            page = self._transport.call(self._post("predict", fields))
            yield _frames.of_predictions(page["predictions"], self._frames)
            if page.get("next") is None:
                return
            fields["cursor"] = page["next"]

    def features(self, *, indices: ArrayLike | None = None, **selection: Any) -> Features:
        """The vectors of a selection. To get the columns of an earlier call, pass its `indices`."""
        lines = self._transport.lines(self._export(selection))
        return _features.gather(lines, indices, self._frames)

    def feature_frame(self, **selection: Any) -> Frame:
        """The history features in named columns, after each case's identifiers, time and label.

        By default the cases are those that `train` would take. `cutoffs` lists others, and `at`
        gives the features that a prediction then would have, for one `id` or for everyone. The
        columns are those of the live model, or of the version `model`.
        """
        file = self._transport.download(self._export(selection | {"format": "parquet"}))
        return _frames.of_parquet(file, self._frames)

    def _export(self, selection: Mapping[str, Any]) -> Request:
        query = _spelt(selection)
        if query.get("id") is not None:
            query["id"] = Repeated(listed(query["id"]))
        return Request("GET", f"{self._path}/features", query)

    def _post(self, route: str, fields: Mapping[str, Any]) -> Request:
        return json_request("POST", f"{self._path}/{route}", _spelt(fields))


def _text(text: str) -> bytes:
    if "\n" not in text and os.path.isfile(text):
        raise TypeError(f"a string is sent as it is: to send that file, pass Path({text!r})")
    return text.encode()


def _spelt(fields: Mapping[str, Any]) -> Json:
    spelt = {"from" if name == "from_" else name: value for name, value in fields.items()}
    selections = [name for name in ("train", "test") if isinstance(spelt.get(name), Mapping)]
    return spelt | _lists(spelt, "cutoffs") | {name: _spelt(spelt[name]) for name in selections}


def _lists(fields: Mapping[str, Any], *names: str) -> Json:
    """Those of some fields that are given, each as a list."""
    return {name: listed(fields[name]) for name in names if fields.get(name) is not None}


def _about(cases: Any, interpretation: Any) -> Json:
    if cases is not None:
        return {"cases": [_case(case, interpretation) for case in _listed(cases)]}
    return {} if interpretation is None else {"interpretations": [interpretation]}


def _listed(cases: Any) -> Iterable[Any]:
    return _frames.tuples(cases) if hasattr(cases, "columns") else listed(cases)


def _case(case: Any, interpretation: Any) -> Json:
    ids = list(case) if isinstance(case, tuple | list) else [case]
    return {"case": ids} | ({} if interpretation is None else {"interpretation": interpretation})
