//! Every kind of job finds its planted pattern.

use serde_json::{Value, json};

use super::lab::{Lab, number};
use super::worlds::{COLOURS, KINDS, TARGETS, scatter};

/// Binary, multiclass, regression and multitask, on cases of so many entities.
fn every_job(entities: usize) {
    let lab = Lab::of_subjects(entities, "ripe");
    let ids: Vec<String> = ["a", "b", "c"][..entities].iter().map(|s| format!("{s}2")).collect();
    let blue = json!({"interpretation": if entities == 0 { "w2" } else { "w0" }, "case": ids});
    let learn = |target| {
        lab.task(json!({"target": target, "outcomes": TARGETS, "learner": {"c": 30}}));
        let evaluation = lab.post("evaluate", json!({"folds": 3}));
        let training = lab.post("train", json!({}));
        (
            evaluation,
            training,
            lab.post("predict", json!({"cases": [blue]}))["predictions"][0].take(),
        )
    };

    let (evaluation, training, prediction) = learn("ripe");
    assert!(number(&evaluation["pooled"]["auprc"]) > 0.99, "{evaluation}");
    assert_eq!((&training["kind"], &training["classes"]["true"]), (&json!("binary"), &json!(20)));
    assert_eq!(prediction["label"], false);
    assert!(number(&prediction["probability"]) < 0.2, "{prediction}");

    let (evaluation, training, prediction) = learn("kind");
    assert_eq!(evaluation["pooled"]["confusion"], json!([[20, 0, 0], [0, 20, 0], [0, 0, 20]]));
    assert_eq!(training["kind"], "multiclass");
    assert_plum(&prediction);

    let (evaluation, training, prediction) = learn("weight");
    assert!(number(&evaluation["pooled"]["rmse"]) < 1.0, "{evaluation}");
    assert_eq!(training["kind"], "regression");
    assert!((number(&prediction["label"]) - 30.0).abs() < 1.0, "{prediction}");
    assert_eq!(prediction.get("probability"), None);

    let (evaluation, _, prediction) = learn("grade");
    assert_eq!(evaluation["jobs"]["grade.name"]["pooled"]["accuracy"], 1.0);
    assert!(number(&evaluation["jobs"]["grade.grams"]["mean"]["scc"]) > 0.99);
    assert_plum(&prediction["jobs"]["grade.name"]);
    assert!((number(&prediction["jobs"]["grade.grams"]["label"]) - 30.0).abs() < 1.0);
}

fn assert_plum(estimate: &Value) {
    assert_eq!(estimate["label"], "plum");
    assert_eq!(estimate["score"], estimate["classes"]["plum"]);
    assert!(number(&estimate["probability"]) > 0.9, "{estimate}");
    let total: f64 = KINDS.iter().map(|kind| number(&estimate["probabilities"][kind])).sum();
    assert!((total - 1.0).abs() < 1e-9);
}

#[test]
fn jobs_on_interpretations() {
    every_job(0);
}

#[test]
fn jobs_on_entities() {
    every_job(1);
}

#[test]
fn jobs_on_pairs() {
    every_job(2);
}

#[test]
fn jobs_on_triples() {
    every_job(3);
}

#[test]
fn several_targets_are_one_job_each() {
    let lab = Lab::of_subjects(1, "ripe");
    lab.task(json!({"target": ["ripe", "kind"], "outcomes": TARGETS}));
    let evaluation = lab.post("evaluate", json!({"predictions": true}));
    assert_eq!(evaluation["jobs"]["ripe"]["pooled"]["auroc"], 1.0);
    assert_eq!(evaluation["jobs"]["kind"]["pooled"]["accuracy"], 1.0);
    assert_eq!(evaluation.get("pooled"), None);
    let jobs = &evaluation["predictions"][0]["jobs"];
    assert_eq!(jobs["kind"]["actual"], jobs["kind"]["label"]);
    assert!(jobs["ripe"]["probability"].is_number());
}

const CUSTOMERS: &str = "begin_domain.
    signature customer(id::self, plan::property, churned::property)::extensional.
    signature lost(who::customer)::intensional.
    lost(C) :- customer(C, _, yes).
    end_domain.
    watched(C) :- customer(C, Plan, _), Plan \\== blue.";

/// Sixty customers. Those on the red plan churn, unless `churned` says otherwise.
fn customers(churned: impl Fn(usize) -> Option<&'static str>) -> Lab {
    let customer = |i: usize| {
        let churned = churned(i).unwrap_or(if i.is_multiple_of(3) { "yes" } else { "no" });
        format!("customer(c{i}, {}, {churned}).\n", COLOURS[i % 3])
    };
    Lab::new(CUSTOMERS, (0..60).map(customer).collect::<String>())
}

#[test]
fn a_property_of_an_entity_is_a_target_and_may_be_missing() {
    let lab = customers(|i| (i >= 57).then_some("_"));
    lab.task(json!({"target": "customer.churned"}));
    let training = lab.post("train", json!({}));
    assert_eq!((&training["cases"], &training["positive"]), (&json!(57), &json!("yes")));
    let answer = lab.post("predict", json!({"cases": [{"case": ["c57"]}, {"case": ["c58"]}]}));
    let [red, green] = [0, 1].map(|at| &answer["predictions"][at]);
    assert_eq!((&red["label"], &green["label"]), (&json!("yes"), &json!("no")));
    assert!(number(&red["probability"]) > 0.9 && number(&green["probability"]) < 0.1);
}

#[test]
fn a_derived_target_is_learned_but_cannot_see_what_it_is_derived_from() {
    let auroc = |lab: Lab| {
        lab.task(json!({"target": "lost"}));
        number(&lab.post("evaluate", json!({}))["mean"]["auroc"])
    };
    assert_eq!(auroc(customers(|_| None)), 1.0);
    assert!(auroc(customers(|i| Some(["yes", "no"][scatter(i, 2)]))) < 0.75);
}

#[test]
fn a_predicate_lists_the_cases() {
    let lab = customers(|_| None);
    lab.task(json!({"target": "customer.churned", "cases": "watched"}));
    let evaluation = lab.post("evaluate", json!({}));
    assert_eq!(evaluation["pooled"]["confusion"], json!([[20, 0], [0, 20]]));
}

#[test]
fn an_unlabelled_interpretation_is_predicted_but_not_learned_from() {
    let lab = Lab::of_subjects(1, "ripe");
    lab.push("?interpretation=new&labelled=false", "a(x). clue(x, red). noise(x, n1).");
    assert_eq!(lab.post("train", json!({}))["cases"], 60);
    assert_eq!(lab.post("evaluate", json!({}))["cases"], 60);
    let answer = lab.post("predict", json!({"interpretations": ["new"]}));
    assert_eq!(answer["predictions"][0]["label"], true);
    lab.refuses("train", json!({"interpretations": ["new"]}), "no_cases", "labelled");
}

#[test]
fn labels_that_cannot_be_learned_say_why() {
    let refuses = |lab: Lab, code, words| {
        lab.task(json!({"target": "customer.churned"}));
        lab.refuses("train", json!({}), code, words);
        lab.refuses("evaluate", json!({}), code, words);
    };
    refuses(Lab::new(CUSTOMERS, ""), "no_cases", "send its facts");
    refuses(customers(|_| Some("_")), "no_cases", "has a label");
    refuses(customers(|_| Some("no")), "one_class", "`no`");
    refuses(customers(|i| (i == 5).then_some("1")), "mixed_labels", "property(categorical)");

    let lab = customers(|i| Some(["0", "1"][i % 2]));
    lab.task(json!({"target": "customer.churned"}));
    lab.warns("train", json!({}), "only two values");
}
