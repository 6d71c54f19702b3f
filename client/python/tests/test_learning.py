import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.linear_model import LogisticRegression

import klog


def test_evaluation_finds_the_pattern(task):
    answer = task.evaluate(scheme="rolling", from_=2021, to=2022)
    assert [fold["slice"] for fold in answer["folds"]] == [2021, 2022]
    assert answer["mean"]["auroc"] == 1


def test_predictions_come_as_a_frame(client, task):
    assert task.train(to=2021)["cases"] == 80
    frame = task.predict(from_=2022)
    assert sorted(frame[frame["label"]]["id"]) == list(range(81, 120, 3))
    polars = klog.Client(client.url, token=client._transport.token, frames="polars")
    chosen = polars.domain("shop").task("churn").predict(np.array([81, 82]))
    assert isinstance(chosen, pl.DataFrame)
    assert chosen["label"].to_list() == [True, False]


def test_predictions_come_in_pages(task):
    task.train(to=2021)
    whole = task.predict(from_=2022).sort_values("score", ascending=False, kind="stable")
    pages = list(task.predict_pages(from_=2022, sort="score", limit=15))
    assert [len(page) for page in pages] == [15, 15, 10]
    assert list(pd.concat(pages)["id"]) == list(whole["id"])
    assert task.predict(from_=2022, sort="score", limit=15).equals(pages[0])


def test_scikit_learn_can_use_the_features(domain, task):
    domain.push("customer(500, 9000). lives_in(500, west).", slice=2022)
    train = task.features(to=2021)
    test = task.features(from_=2022, indices=train.indices)
    assert train.matrix.shape == (80, len(train.indices))
    assert train.matrix.getnnz(axis=0).min() > 0
    assert len(task.features().indices) > len(train.indices) == test.matrix.shape[1]
    model = LogisticRegression(C=1000).fit(train.matrix, train.labels)
    known = test.cases["id"].to_numpy() < 500
    assert model.score(test.matrix[known], test.labels[known]) == 1


def test_columns_follow_the_indices_given(task):
    whole = task.features()
    some = task.features(indices=whole.indices[::-2])
    assert (some.matrix != whole.matrix[:, ::-2]).nnz == 0


def test_a_prediction_needs_a_model(task):
    with pytest.raises(klog.ServerError, match="train") as raised:
        task.predict()
    assert 400 <= raised.value.status < 500


def test_a_retrained_model_can_be_rolled_back(task):
    task.train(to=2020)
    with pytest.warns(klog.KlogWarning, match="2022"):
        assert task.retrain(window=2)["live"] == 2
    assert task.models()["live"] == 2
    task.promote(1)
    assert task.models()["live"] == 1


@pytest.mark.parametrize(
    "cases", [81, np.int64(81), "81", [(81,)], pd.DataFrame({"n": [81]}), pl.DataFrame({"n": [81]})]
)
def test_cases_are_named_in_any_usual_way(task, cases):
    task.train(to=2021)
    assert task.predict(cases)["id"].to_list() == [81]


def test_no_predictions_are_a_frame_with_columns(task):
    task.train(to=2021)
    assert task.predict(from_=2030)["probability"].to_list() == []


def test_from_is_spelt_alike_in_a_split(task):
    answer = task.evaluate(train={"to": 2020}, test={"from_": 2022, "to": 2022})
    assert answer["pooled"]["confusion"] == [[27, 0], [0, 13]]


def test_a_blend_takes_a_threshold(task):
    task.put(target="churned", learner={"kind": "auto"}, threshold=0.25)
    trained = task.train(to=2021)
    assert trained["threshold"] == 0.25
    assert set(trained["blend"]) == {"linear", "trees"}
    frame = task.predict(from_=2022)
    assert frame["label"].tolist() == (frame["probability"] > 0.25).tolist()


def test_a_domain_lists_its_tasks(domain, task):
    assert domain.tasks() == [task.info()]
    task.delete()
    assert domain.tasks() == []
