//! Learners and their settings.

use serde_json::json;

use super::lab::{Lab, number};
use super::worlds::TARGETS;

#[test]
fn every_learner_finds_classes_and_numbers() {
    let lab = Lab::of_subjects(1, "kind");
    for learner in [
        json!({"kind": "svm", "loss": "hinge", "c": 100}),
        json!({"kind": "svm", "c": "auto"}),
        json!({"kind": "sgd", "c": 100, "epochs": 50}),
        json!({"kind": "kernel_svm", "c": 100, "gamma": 2}),
        json!({"kind": "kernel_svm", "c": 100, "kernel": "polynomial", "degree": 3}),
        json!({"kind": "logistic", "c": 100}),
    ] {
        lab.task(json!({"target": "kind", "outcomes": TARGETS, "learner": learner}));
        assert_eq!(lab.post("evaluate", json!({"folds": 2}))["mean"]["f1"], 1.0, "{learner}");
        lab.post("train", json!({}));
        assert_eq!(lab.get("predict?interpretation=w0&id=a1")["predictions"][0]["label"], "pear");

        lab.task(json!({"target": "weight", "outcomes": TARGETS, "learner": learner}));
        if learner["kind"] == "logistic" {
            lab.refuses("train", json!({}), "invalid_learner", "numbers");
        } else {
            let rmse = number(&lab.post("evaluate", json!({"folds": 2}))["mean"]["rmse"]);
            assert!(rmse < 2.0, "{learner}: {rmse}");
        }
    }
}

#[test]
fn a_task_stores_every_setting_and_a_request_overrides_some() {
    let lab = Lab::of_subjects(1, "ripe");
    let stored = lab.task(json!({"target": "ripe", "learner": {"c": 3, "loss": "hinge"}}));
    let svm = json!({"kind": "svm", "loss": "hinge", "c": 3.0, "seed": 0, "epsilon": 0.0, "epochs": 1000});
    assert_eq!(stored["learner"], svm);
    let used = |learner| lab.post("train", json!({"learner": learner}))["learner"].take();
    assert_eq!(used(json!({"seed": 4}))["loss"], "hinge");
    let logistic = json!({"kind": "logistic", "c": 3.0, "seed": 0, "epochs": 1000});
    assert_eq!(used(json!({"kind": "logistic"})), logistic);
}

#[test]
fn bad_settings_are_named() {
    let lab = Lab::of_subjects(1, "ripe");
    for (learner, words) in [
        (json!({"c": 0}), "`c` must be positive"),
        (json!({"epochs": 0}), "`epochs`"),
        (json!({"epsilon": -1}), "`epsilon`"),
        (json!({"gamma": 1}), "only to `kernel_svm`"),
        (json!({"kind": "logistic", "loss": "hinge"}), "`loss`"),
        (json!({"kind": "kernel_svm", "degree": 2}), "`polynomial`"),
        (json!({"class_weight": {"yes": 2}}), "`false`, `true`"),
        (json!({"class_weight": {"true": -2}}), "class `true`"),
    ] {
        lab.refuses("train", json!({"learner": learner}), "invalid_learner", words);
    }
}

#[test]
fn class_weights_rescue_a_rare_class() {
    let lab = Lab::of_subjects(1, "ripe");
    let recall = |weights| {
        let request = json!({"learner": {"c": 0.01, "class_weight": weights}});
        number(&lab.post("evaluate", request)["pooled"]["recall"])
    };
    assert_eq!(recall(json!(null)), 0.0);
    assert!(recall(json!("balanced")) > 0.5);
    assert_eq!(recall(json!({"true": 10})), 1.0);
}

#[test]
fn a_seed_repeats_a_run() {
    let lab = Lab::of_subjects(1, "kind");
    let run = |seed| {
        let request =
            json!({"learner": {"kind": "sgd", "seed": seed}, "folds": 2, "predictions": true});
        lab.post("evaluate", request)["predictions"].take()
    };
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}

#[test]
fn a_solver_that_stops_short_warns() {
    let lab = Lab::of_subjects(1, "ripe");
    for route in ["train", "evaluate"] {
        lab.warns(route, json!({"learner": {"epochs": 1, "c": 100}}), "did not converge");
        assert_eq!(lab.post(route, json!({}))["warnings"], json!([]));
    }
}

#[test]
fn auto_raises_c_where_the_pattern_is_clean() {
    let lab = Lab::of_subjects(1, "weight");
    let [fixed, auto] =
        [json!(1), json!("auto")].map(|c| lab.post("train", json!({"learner": {"c": c}})));
    assert!(number(&auto["c"]) > 10.0);
    assert!(number(&auto["scores"]["rmse"]) < number(&fixed["scores"]["rmse"]) / 2.0);
}
