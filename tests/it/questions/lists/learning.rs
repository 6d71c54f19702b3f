//! Backtests and retraining of lists, with scores worked out again from the rows.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::tastes::{ANY, CUSTOMERS, NEW, Sale, appended, bought, sales};
use super::{all, ids};
use crate::harness::{Server, assert_mentions};
use crate::questions::shop::date;
use crate::questions::{Site, number};

const TESTED: usize = 70;

fn split(site: &Site) -> Value {
    site.post(
        "/tasks/t/evaluate",
        json!({"test": {"cutoffs": [date(TESTED)]}, "predictions": true}),
    )
}

/// MAP, precision, recall and NDCG of one list of five.
fn scores(list: &[String], actual: &BTreeSet<String>) -> [f64; 4] {
    let places = Vec::from_iter((1..=list.len()).filter(|place| actual.contains(&list[place - 1])));
    let (hits, possible) = (places.len() as f64, actual.len().min(5));
    let precisions = (1..).zip(&places).map(|(hit, &place)| f64::from(hit) / place as f64);
    let gain = |place: usize| 1.0 / (place as f64 + 1.0).log2();
    let ndcg =
        places.iter().copied().map(gain).sum::<f64>() / (1..=possible).map(gain).sum::<f64>();
    [precisions.sum::<f64>() / possible as f64, hits / 5.0, hits / actual.len() as f64, ndcg]
}

#[test]
fn new_items_of_planted_tastes_beat_what_is_popular_lately() {
    let (evaluation, sales) = (split(&Site::tastes(NEW)), sales());
    let mut counts = BTreeMap::<&String, usize>::new();
    for sale in sales.iter().filter(|sale| (TESTED - 14..TESTED).contains(&sale.day)) {
        *counts.entry(&sale.product).or_default() += 1;
    }
    let mut popular = Vec::from_iter(counts.keys().copied().cloned());
    popular.sort_by_key(|product| std::cmp::Reverse(counts[product]));

    let (mut sums, mut of_popular, mut cases) = ([0.0; 4], 0.0, 0);
    for customer in (0..CUSTOMERS).map(|at| json!(format!("c{at}"))) {
        let before = bought(&sales, &customer, 0..TESTED);
        let actual = &bought(&sales, &customer, TESTED..TESTED + 14) - &before;
        let tested = all(&evaluation).iter().find(|it| it["case"][0] == customer);
        assert_eq!(tested.is_none(), actual.is_empty(), "{customer}");
        let Some(tested) = tested else { continue };
        let list = ids(tested);
        assert_eq!((&tested["actual"], list.len()), (&json!(actual), 5));
        assert!(list.iter().all(|product| !before.contains(product)), "{tested}");
        sums.iter_mut().zip(scores(&list, &actual)).for_each(|(sum, score)| *sum += score);
        let unknown = popular.iter().filter(|product| !before.contains(*product)).take(5);
        of_popular += scores(&Vec::from_iter(unknown.cloned()), &actual)[0];
        cases += 1;
    }
    assert_eq!(evaluation["cases"], cases);
    for (name, sum) in ["map", "precision", "recall", "ndcg"].into_iter().zip(sums) {
        assert!(
            (number(&evaluation["pooled"][name]) - sum / f64::from(cases)).abs() < 1e-9,
            "{name}"
        );
    }
    let [model, baseline] = ["pooled", "baseline"].map(|it| number(&evaluation[it]["map"]));
    let of_popular = of_popular / f64::from(cases);
    // Products that are equally popular may come in another order.
    assert!((baseline - of_popular).abs() < 0.015, "{baseline} is not {of_popular}");
    assert!(model > 1.3 * baseline.max(of_popular), "{model} against {baseline}");
}

#[test]
fn a_backtest_makes_the_same_lists_whatever_comes_after_its_cut_off() {
    let rename = |sale: Sale| match sale.day < TESTED {
        true => sale,
        false => Sale { product: format!("p{}", 140 + sale.day % 20), ..sale },
    };
    let other = Site::tastes_on(Server::start(), sales().into_iter().map(rename).collect(), ANY);
    let [one, other] = [Site::tastes(ANY), other].map(|site| split(&site));
    let lists = |it: &Value| Vec::from_iter(all(it).iter().map(|it| it["items"].clone()));
    assert!(lists(&one).len() > 80 && lists(&one) == lists(&other));
    assert!(number(&one["pooled"]["map"]) > 2.0 * number(&other["pooled"]["map"]));
}

#[test]
fn lists_are_backtested_on_rolling_folds_and_retrained() {
    let site = Site::tastes(ANY);
    let rolling = site.post("/tasks/t/evaluate", "");
    let folds = rolling["folds"].as_array().unwrap();
    assert!(rolling["scheme"] == "rolling" && folds.len() == 2, "{rolling}");
    let mean = folds.iter().map(|fold| number(&fold["map"])).sum::<f64>() / 2.0;
    assert!((number(&rolling["mean"]["map"]) - mean).abs() < 1e-12 && mean > 0.05);

    let retrain = |request: Value| site.post("/tasks/t/retrain", request);
    let first = retrain(json!({}));
    assert_eq!(
        (&first["outcome"], &first["check"]["score_name"]),
        (&json!("promoted"), &json!("map"))
    );
    assert_mentions(first["message"].as_str().unwrap(), &["map 0."]);
    assert_eq!(retrain(json!({}))["outcome"], "unchanged");
    // A second row of one product on one day changes no label, but it does change features.
    site.post("/facts", appended(sales().into_iter().skip(500).take(1)));
    assert_eq!(retrain(json!({"floor": 0.9}))["outcome"], "refused");
    assert_eq!(retrain(json!({}))["live"], 2);
    assert_eq!(site.get("/tasks/t/models/2")["kind"], "ranking");
    assert_mentions(&site.get("/tasks/t/models/2/features?limit=5").to_string(), &["item"]);
}

#[test]
fn what_makes_no_sense_for_lists_is_refused() {
    let site = Site::tastes(ANY);
    for (field, value) in [("features", json!(["graph"])), ("extra", json!(["count(sales, ever)"]))]
    {
        site.refuses("PUT", "/tasks/u", json!({"question": ANY, field: value}), &[field, "`top`"]);
    }
    site.call("PUT", "/tasks/t", site.get("/tasks/t"));
    site.post("/tasks/t/train", json!({"window": 1, "learner": {"kind": "logistic"}}));
    site.refuses("POST", "/tasks/t/tune", "", &["tuning", "`top`"]);
    site.refuses("GET", "/tasks/t/features?format=csv", "", &["export", "`top`"]);
    site.refuses("POST", "/tasks/t/predict", json!({"store_as": "next"}), &["`store_as`", "`top`"]);
    site.refuses("POST", "/tasks/t/evaluate", json!({"folds": 3}), &["`rolling`"]);

    let none = "top(5, sales.product where product.kind = 'car', next 14 days) for customer";
    site.call("PUT", "/tasks/u", json!({"question": none}));
    site.refuses("POST", "/tasks/u/train", "", &["has an item in its window"]);
}

#[test]
fn the_monitor_scores_later_lists_and_notices_when_tastes_change() {
    for has_changed in [false, true] {
        let (early, mut late): (Vec<Sale>, Vec<Sale>) =
            sales().into_iter().partition(|it| it.day < 46);
        for sale in late.iter_mut().filter(|_| has_changed) {
            let own: usize = sale.customer[1..].parse().unwrap();
            sale.customer = format!("c{}", (own + 37 * sale.day) % CUSTOMERS);
        }
        let site = Site::tastes_on(Server::start(), early, ANY);
        site.post("/tasks/t/train", "{}");
        site.post("/facts", appended(late));
        let monitor = site.get("/tasks/t/monitor?tolerance=0.3");
        assert_eq!(
            (&monitor["score_name"], monitor["realised"].as_array().unwrap().len()),
            (&json!("map"), 3)
        );
        let first = json!({"test": {"cutoffs": [monitor["realised"][0]["slice"]]}});
        assert_eq!(
            monitor["realised"][0]["scores"],
            site.post("/tasks/t/evaluate", first)["pooled"]
        );
        assert_eq!(
            monitor["alarms"].to_string().contains("map is worse"),
            has_changed,
            "{monitor}"
        );
    }
}
