//! Our objectives against LIBLINEAR's, and our scores against scikit-learn's.

use std::process::Command;

use klog_client::proto::{CaseFeatures, FeaturesQuery};
use klog_learn::*;
use serde_json::{Value, json};

use super::lab::{Lab, number};
use crate::harness::{Run, Scratch};

/// What `reference.py` answers.
fn scikit_learn(question: &str, input: &Value) -> Value {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/learning/reference.py");
    let scratch = Scratch::new();
    let file = scratch.write("input.json", input.to_string());
    Run::of(Command::new("python3").args([script, question, &file])).json()
}

/// Checks that every number in `expected` is in `actual`, to 1e-9.
fn assert_agrees(actual: &Value, expected: &Value, path: &str) {
    match expected {
        Value::Object(fields) => {
            fields.iter().for_each(|(name, part)| {
                assert_agrees(&actual[name], part, &format!("{path}/{name}"))
            });
        }
        Value::Array(items) => {
            assert_eq!(actual.as_array().unwrap().len(), items.len(), "{path}");
            items
                .iter()
                .enumerate()
                .for_each(|(at, part)| assert_agrees(&actual[at], part, &format!("{path}/{at}")));
        }
        _ => assert!(
            (number(actual) - number(expected)).abs() < 1e-9,
            "{path}: {actual}, not {expected}"
        ),
    }
}

#[test]
#[ignore = "needs ../shared/data and scikit-learn"]
fn every_score_equals_that_of_scikit_learn() {
    for set in ["uwcse", "webkb", "biodeg"] {
        let evaluation =
            Lab::of_set(set, "domain.klog").post("evaluate", json!({"predictions": true}));
        let expected = scikit_learn("scores", &evaluation["predictions"]);
        assert!(
            set != "uwcse" || number(&expected["ties"]) > 100.0,
            "there are too few ties to test"
        );
        assert_agrees(&evaluation, &expected["scores"], set);
    }
}

/// Fits the exported vectors of a set, and has scikit-learn judge the weights against its own.
fn assert_reaches_liblinear(set: &str, job: LabelKind, recipes: &[(&str, Method, f64)]) {
    let lab = Lab::of_set(set, "domain.klog");
    let export =
        lab.0.client.domain("lab").task("task").features(&FeaturesQuery::default()).unwrap();
    let cases: Vec<CaseFeatures> = std::io::read_to_string(export)
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let matrix = Matrix::new(
        cases.iter().map(|c| Sparse { indices: &c.indices, values: &c.values }).collect(),
    );
    let example = |(row, case): (usize, &CaseFeatures)| {
        let class = case.label.0.as_bool().map(|class| Label::Class(class.into()));
        Example { row, label: class.unwrap_or_else(|| Label::Number(number(&case.label.0))) }
    };
    let examples: Vec<Example> = cases.iter().enumerate().map(example).collect();
    let fit = |&(loss, method, c): &(&str, Method, f64)| {
        let recipe = Recipe { method, class_weight: ClassWeight::EQUAL, epsilon: 0.1, seed: 0 };
        let fitted =
            Trainer::new(&matrix, job, &recipe, &Progress::default()).fit(&examples, c).unwrap();
        assert!(fitted.converged, "{set}, {loss}");
        let linear = fitted.result.linear(0).unwrap();
        json!({"loss": loss, "c": c, "epsilon": 0.1, "weights": linear.weights(), "intercept": linear.intercept()})
    };
    let models: Vec<Value> = recipes.iter().map(fit).collect();
    let ratios = scikit_learn("objectives", &json!({"cases": cases, "models": models}));
    for (at, (loss, _, c)) in recipes.iter().enumerate() {
        println!("{set}, {loss}, c = {c}: our objective is {} of LIBLINEAR's", ratios[at]);
        assert!((number(&ratios[at]) - 1.0).abs() < 1e-3);
    }
}

#[test]
#[ignore = "needs ../shared/data and scikit-learn"]
fn our_solvers_reach_the_objective_of_liblinear() {
    let [hinge, squared] =
        [Loss::Hinge, Loss::SquaredHinge].map(|loss| Method::Svm { loss, epochs: 1000 });
    let logistic = Method::Logistic { epochs: 1000 };
    let classes =
        |c| [("hinge", hinge, c), ("squared_hinge", squared, c), ("logistic", logistic, c)];
    assert_reaches_liblinear(
        "uwcse",
        LabelKind::Classes(2),
        &[classes(1.0), classes(10.0)].concat(),
    );
    assert_reaches_liblinear("bursi", LabelKind::Classes(2), &classes(1.0));
    let numbers =
        [("epsilon_insensitive", hinge, 10.0), ("squared_epsilon_insensitive", squared, 10.0)];
    assert_reaches_liblinear("biodeg", LabelKind::Regression, &numbers);
}
