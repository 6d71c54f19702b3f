"""Drafts from frames and from files."""

from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import klog

PEOPLE = pd.DataFrame({"id": range(60), "age": [20 + n % 9 for n in range(60)]})
PEOPLE["left"] = PEOPLE["id"] % 3 == 0
PEOPLE["farewell"] = PEOPLE["left"].map({True: "sent", False: None})
CALLS = pl.DataFrame({"person_id": [n % 60 for n in range(150)], "minutes": range(150)})


def test_a_draft_of_frames_can_be_served(client: klog.Client) -> None:
    tables = {"people": PEOPLE, "calls": CALLS}
    draft = client.draft(tables, target="left", hide=["age"])
    assert draft["task"]["outcomes"] == ["people.age", "people.farewell"]
    domain = client.domain("drafted")
    domain.load(draft["program"])
    for name, frame in tables.items():
        domain.push(frame, name)
    assert domain.task("left").put(draft["task"])["case_count"] == 60
    assert len(domain.relation("calls")) == 150
    domain.delete()


def test_files_are_named_by_their_paths(client: klog.Client, tmp_path: Path) -> None:
    PEOPLE.to_csv(tmp_path / "people.csv", index=False)
    CALLS.write_parquet(tmp_path / "calls.parquet")
    assert "person_id::people" in client.draft(tmp_path.iterdir(), target="left")["program"]
    with pytest.raises(TypeError, match="is a folder"):
        client.draft(tmp_path, target="left")
    with pytest.raises(TypeError, match="by name"):
        client.draft(PEOPLE, target="left")
