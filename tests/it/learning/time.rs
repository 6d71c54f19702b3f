//! Slices that are timestamps, and derived labels that are still filling.

use std::ops::Range;

use serde_json::{Value, json};

use super::lab::{Lab, column, number};
use crate::harness::assert_mentions;

const ORDERS: &str = "signature order(id::self, kind::property)::extensional.
                      signature late(order::order)::extensional.";

fn second(n: usize) -> String {
    format!("2024-03-01T01:{:02}:{:02}Z", n / 60, n % 60)
}

fn orders(
    numbers: Range<usize>,
    slice: impl Fn(usize) -> String,
    is_late: impl Fn(usize) -> bool,
) -> String {
    let order = |n| {
        let fact = |atom| format!("interpretation(default('{}'), {atom}).\n", slice(n));
        let label = if is_late(n) { fact(format!("late(o{n})")) } else { String::new() };
        fact(format!("order(o{n}, k{})", n % 3)) + &label
    };
    numbers.map(order).collect()
}

fn order_lab(facts: String) -> Lab {
    let lab = Lab::new(ORDERS, facts);
    lab.task(json!({"target": "late"}));
    lab
}

fn by_kind(n: usize) -> bool {
    n % 3 == 2
}

#[test]
fn timestamps_make_a_few_folds_and_short_answers() {
    let lab = order_lab(orders(0..601, second, by_kind));
    let evaluation = lab.post("evaluate", json!({"predictions": true}));
    let (folds, starts) = (&evaluation["folds"], [100, 200, 300, 400, 500]);
    assert_eq!(column(folds, "train_cases"), json!(starts));
    assert_eq!(column(folds, "slice"), json!(starts.map(second)));
    assert_eq!(column(folds, "last_slice"), json!(starts.map(|n| second(n + 99))));
    assert_eq!(evaluation["mean"]["auroc"], 1.0);
    assert_mentions(&evaluation["warnings"].to_string(), &["grouped into 5 folds"]);
    let actual: Value = (100..600).map(by_kind).collect();
    assert_eq!(column(&evaluation["predictions"], "actual"), actual);
    assert_mentions(&lab.klog("evaluate", &[]), &[&format!("{} to {}", second(100), second(199))]);

    let few = lab.post("evaluate", json!({"from": second(597)}));
    assert_eq!(column(&few["folds"], "slice"), json!([597, 598, 599].map(second)));
    assert_eq!(column(&few["folds"], "auprc"), json!([null, null, null]));

    for training in [lab.post("train", json!({"learner": {"c": "auto"}})), lab.get("models/1")] {
        assert_eq!(training["slices"], json!([second(0), second(599)]));
        assert_eq!(training["slice_count"], 600);
    }
    assert_eq!(lab.post("predict", json!({"store_as": "guess"}))["stored"]["out_of_fold"], 600);
    let listed = lab.post("train", json!({"window": 200}));
    assert_eq!(listed["slices"], json!(Vec::from_iter((400..600).map(second))));
    assert_eq!(lab.post("tune", json!({"radius": [1], "distance": [0]}))["score"], 1.0);
}

#[test]
fn retraining_on_timestamps_refuses_a_model_of_noise() {
    let lab = order_lab(orders(0..301, second, by_kind));
    let good = lab.post("retrain", json!({}));
    assert_eq!((&good["outcome"], &good["check"]["score"]), (&json!("promoted"), &json!(1.0)));
    let span = format!("on slices {} to {}", second(240), second(299));
    assert_mentions(good["message"].as_str().unwrap(), &[&span]);

    lab.push("", orders(301..700, second, |n| n % 7 < 2));
    for window in [10, 100, 300] {
        assert_eq!(lab.post("retrain", json!({"window": window}))["outcome"], "refused");
    }
}

#[test]
fn retraining_finds_a_check_where_the_newest_slice_gives_none() {
    let check = |facts, to: Value| {
        let check = order_lab(facts).post("retrain", json!({"to": to}))["check"].take();
        assert_eq!(check["score"], 1.0, "{check}");
        [check["slice"].clone(), check["last_slice"].clone()]
    };
    let lone_cases = orders(0..60, |n| n.to_string(), by_kind);
    assert_eq!(check(lone_cases, json!(59)), [40, 59]);
    let one_class_of_late = orders(0..100, |n| (n / 10).to_string(), |n| n < 80 && by_kind(n));
    let widened = order_lab(one_class_of_late).post("retrain", json!({"to": 9}));
    assert_eq!([&widened["check"]["slice"], &widened["check"]["last_slice"]], [6, 9]);
    let one_slice = orders(0..60, |_| "1".into(), by_kind);
    assert_eq!(check(one_slice, json!(1)), [Value::Null, Value::Null]);
}

#[test]
fn a_domain_lists_its_timestamps_in_runs() {
    let lab = Lab::new(ORDERS, orders(0..10_001, |n| n.to_string(), |_| false));
    let info = lab.0.client.domain("lab").info().unwrap();
    assert_eq!((info.slice_count, info.slices.len()), (Some(10_001), 198));
    assert_eq!(info.slices.iter().map(|run| run.facts).sum::<u64>(), 10_001);
    assert_mentions(lab.0.klog(&["status", "lab"]).ok(), &["slices from 0 to 10000"]);
}

const SPEND: &str = "spend(S, V) :- snap(S, _), aggregate_all(sum(X), paid(S, X), V).";

/// Ten cases in each of so many months. In each month that has an amount, everyone pays that.
fn payment_lab(rules: &str, months: usize, amounts: &[u32]) -> Lab {
    let program = format!(
        "signature snap(id::self, tier::property(categorical))::extensional.
         signature spend(s::snap, amount::property(numeric))::intensional. {rules}"
    );
    let case = |n: usize| {
        let fact = |atom| format!("interpretation(default({}), {atom}).\n", n / 10 + 1);
        let paid = amounts.get(n / 10).map(|amount| fact(format!("paid(s{n}, {amount})")));
        fact(format!("snap(s{n}, t{})", n % 2)) + &paid.unwrap_or_default()
    };
    let lab = Lab::new(&program, (0..10 * months).map(case).collect::<String>());
    lab.task(json!({"target": "spend", "inputs": ["snap"]}));
    lab
}

#[test]
fn a_sum_is_not_learned_from_a_month_that_has_just_begun() {
    let lab = payment_lab(SPEND, 4, &[100; 3]);
    let retrained = lab.post("retrain", json!({"window": 2}));
    assert_eq!(retrained["check"]["slice"], 3);
    assert_mentions(&retrained["warnings"].to_string(), &["from slice 4 on"]);
    assert!((number(&lab.get("predict?id=s30")["predictions"][0]["score"]) - 100.0).abs() < 1e-6);
    assert_eq!(column(&lab.post("evaluate", json!({}))["folds"], "slice"), json!([2, 3]));

    let named = lab.post("evaluate", json!({"to": 4}));
    assert_eq!(column(&named["folds"], "mape"), json!([0.0, 0.0, null]));
    assert_eq!(named["pooled"].get("mape"), None);
    let flags = ["--window", "2", "--to", "2"];
    assert_mentions(&lab.klog("retrain", &flags), &["of slices 1 to 2", "on slice 2"]);
}

#[test]
fn only_labels_that_later_facts_can_change_wait_for_their_slice() {
    let trained = |rules, months, amounts: &[u32]| {
        payment_lab(rules, months, amounts).post("train", json!({}))["slices"].take()
    };
    let negated =
        "spend(S, 1) :- snap(S, _), paid(S, _). spend(S, 0) :- snap(S, _), \\+ paid(S, _).";
    let indirect = "spend(S, V) :- total(S, T), V is 2 * T.
                    total(S, T) :- snap(S, _), findall(X, paid(S, X), L), sum_list(L, T).";
    for rules in [SPEND, negated, indirect] {
        assert_eq!(trained(rules, 4, &[100, 100, 100, 30]), json!([1, 2, 3]), "{rules}");
        assert_eq!(trained(rules, 7, &[100, 100, 100, 30]), json!([1, 2, 3]), "{rules}");
    }
    let copied = "spend(S, V) :- snap(S, _), paid(S, X), ( X > 50 -> V = X ; V = 0 ).";
    assert_eq!(trained(copied, 4, &[100, 100, 100, 30]), json!([1, 2, 3, 4]));
}
