//! The learners `trees` and `auto`: their settings, thresholds and explanations.

use serde_json::{Value, json};

use super::lab::{Lab, number};
use super::reasons::{features, mentions};
use super::worlds::{FILMS, TARGETS, films, is_red, scatter};

#[test]
fn both_find_classes_and_numbers_and_explain_them() {
    let lab = Lab::of_subjects(1, "kind");
    for kind in ["trees", "auto"] {
        lab.task(json!({"target": "grade", "outcomes": TARGETS, "learner": {"kind": kind}}));
        let jobs = lab.post("evaluate", json!({"folds": 2}))["jobs"].take();
        assert_eq!(jobs["grade.name"]["mean"]["f1"], 1.0, "{kind}");
        assert!(number(&jobs["grade.grams"]["mean"]["rmse"]) < 1.0, "{jobs}");

        let trained = lab.post("train", json!({}))["jobs"]["grade.grams"].take();
        let weights = trained["blend"].as_object().map(|blend| blend.values().map(number).sum());
        assert_eq!(weights.map(|sum: f64| (sum * 1e9).round()), (kind == "auto").then_some(1e9));
        let answer = lab.get("predict?interpretation=w0&id=a2&explain=true");
        let jobs = &answer["predictions"][0]["jobs"];
        assert_eq!(jobs["grade.name"]["label"], "plum");
        for job in ["grade.name", "grade.grams"] {
            assert!(mentions(features(&jobs[job]), "blue", "clue(a2,blue)"), "{answer}");
        }
    }
}

#[test]
fn a_feature_that_a_case_lacks_is_described() {
    let lab = Lab::of_subjects(1, "ripe");
    lab.post("train", json!({"learner": {"kind": "trees"}}));
    let answer = lab.get("predict?interpretation=w0&id=a1&explain=1");
    let top = &features(&answer["predictions"][0])[0];
    let words = top["description"].as_str().unwrap();
    assert!(words.starts_with("absent: ") && words.contains("red"), "{answer}");
    assert!(number(&top["contribution"]) < 0.0 && top["value"] == 0.0 && top["facts"] == json!([]));

    let ranked = lab.get("models/1/features?limit=1")["features"][0].take();
    assert!(ranked["description"].as_str().unwrap().contains("red"), "{ranked}");
    assert!(number(&ranked["weight"]) > 0.0);
}

#[test]
fn the_threshold_moves_the_label_and_not_the_probability() {
    // A third of the red films are hits, and no others.
    let is_hit = |year, i| is_red(year, i) && scatter(year * 100 + i, 3) == 0;
    let lab = Lab::new(FILMS, films(2001..=2005, 60, is_hit));
    let predict = |threshold: Value| {
        lab.task(json!({"target": "hit", "learner": {"kind": "auto"}, "threshold": threshold}));
        let line = number(&lab.post("train", json!({}))["threshold"]);
        let stored = lab.post("predict", json!({"from": 2004, "store_as": "guess"}));
        let tested = lab.post("evaluate", json!({"from": 2004, "predictions": true}));
        for answer in [&stored].into_iter().chain(threshold.is_number().then_some(&tested)) {
            for case in answer["predictions"].as_array().unwrap() {
                assert_eq!(case["label"], number(&case["probability"]) > line, "{case}");
            }
        }
        let red = lab.get("predict?id=f2005_0")["predictions"][0].take();
        (red["label"] == true, number(&red["probability"]))
    };
    let (high, low, best) = (predict(json!(0.9)), predict(json!(0.05)), predict(json!("f1")));
    assert!(!high.0 && low.0);
    assert!((high.1 - low.1).abs() < 1e-9 && (high.1 - best.1).abs() < 1e-9);
}

#[test]
fn settings_are_stored_tuned_and_changed_by_flags() {
    let lab = Lab::new(FILMS, films(2001..=2004, 30, is_red));
    let stored = lab.task(json!({"target": "hit", "learner": {"kind": "trees", "rounds": 20}}));
    let trees = json!({"kind": "trees", "loss": "squared", "seed": 0, "rounds": 20, "learning_rate": 0.05, "leaves": 31});
    assert_eq!((&stored["learner"], &stored["threshold"]), (&trees, &json!(0.5)));
    lab.klog("task", &["--threshold", "f1"]);
    let tuned = lab.post("tune", json!({"radius": [1], "distance": [0, 1], "apply": true}));
    assert_eq!((&tuned["best"]["learner"], &lab.get("")["threshold"]), (&trees, &json!("f1")));
    assert_eq!(lab.post("retrain", json!({}))["outcome"], "promoted");
    assert_eq!(lab.post("retrain", json!({}))["outcome"], "unchanged");
    lab.klog("task", &["--threshold", "0.3"]);
    assert_eq!(lab.post("retrain", json!({}))["outcome"], "promoted");
    assert!(lab.klog("train", &["--learner", "auto", "--c", "auto"]).contains("a blend of"));
    assert!(lab.post("train", json!({"learner": {"kind": "svm"}}))["threshold"].is_null());
    lab.klog("task", &["--learner", "svm"]);
    assert!(lab.get("")["threshold"].is_null());
}

#[test]
fn settings_that_do_not_apply_are_named() {
    let lab = Lab::of_subjects(1, "weight");
    for (learner, words) in [
        (json!({"threshold": 0.2}), "only to `trees` and `auto`"),
        (json!({"loss": "tweedie"}), "`loss`"),
        (json!({"kind": "trees", "loss": "hinge"}), "`loss`"),
        (json!({"kind": "trees", "c": 2}), "`c`"),
        (json!({"kind": "trees", "leaves": 1}), "`leaves` must be from 2"),
        (json!({"kind": "auto", "rounds": 0}), "`rounds`"),
        (json!({"kind": "auto", "learning_rate": 0}), "`learning_rate`"),
        (json!({"kind": "auto", "threshold": 1}), "`threshold` must be"),
    ] {
        lab.refuses("train", json!({"learner": learner}), "invalid_learner", words);
    }
    let learner = json!({"kind": "trees", "loss": "tweedie", "threshold": "f1"});
    lab.warns("train", json!({"learner": learner}), "not of two classes");
}
