//! Explanations, strongest features and curves.

use serde_json::{Value, json};

use super::lab::{Lab, number};
use crate::harness::{Scratch, klog};

/// Checks that an explanation adds up, and gives its features.
pub fn features(estimate: &Value) -> &[Value] {
    let explanation = &estimate["explanation"];
    let features = explanation["features"].as_array().unwrap();
    let parts = features.iter().map(|feature| &feature["contribution"]);
    let total: f64 =
        parts.chain([&explanation["remainder"], &explanation["intercept"]]).map(number).sum();
    assert!((total - number(&estimate["score"])).abs() < 1e-9, "{estimate}");
    assert!(features.is_sorted_by_key(|feature| -number(&feature["contribution"]).abs()));
    assert!(features.iter().all(|feature| feature["description"] != ""));
    features
}

pub fn mentions(features: &[Value], word: &str, fact: &str) -> bool {
    features.iter().any(|feature| {
        feature["description"].as_str().unwrap().contains(word)
            && feature["facts"]
                .as_array()
                .unwrap()
                .iter()
                .any(|f| f.as_str().unwrap().replace(' ', "") == fact)
    })
}

#[test]
fn an_explanation_adds_up_and_names_the_planted_fact() {
    let lab = Lab::of_subjects(1, "ripe");
    lab.post("train", json!({}));
    let cases = json!([{"interpretation": "w0", "case": ["a3"]}]);
    let answer = lab.post("predict", json!({"cases": cases, "explain": 3}));
    let top = features(&answer["predictions"][0]);
    assert!(top.len() == 3 && mentions(top, "red", "clue(a3,red)"), "{answer}");
    let by_query = lab.get("predict?interpretation=w0&id=a3&explain=true");
    assert_eq!(features(&by_query["predictions"][0])[..3], *top);

    let facts = json!({"upsert": [{"relation": "clue", "args": ["a3", "blue"]}]});
    let supposed = lab.post("predict", json!({"cases": cases, "explain": true, "facts": facts}));
    assert!(mentions(features(&supposed["predictions"][0]), "blue", "clue(a3,blue)"), "{supposed}");
}

#[test]
fn each_job_has_its_own_explanation() {
    let lab = Lab::of_subjects(0, "grade");
    lab.post("train", json!({}));
    let answer = lab.post("predict", json!({"interpretations": ["w2"], "explain": true}));
    for job in ["grade.name", "grade.grams"] {
        let top = &features(&answer["predictions"][0]["jobs"][job])[..1];
        assert!(mentions(top, "blue", "clue(blue)"), "{answer}");
    }
}

#[test]
fn a_linear_model_lists_its_strongest_features() {
    let lab = Lab::of_subjects(1, "ripe");
    lab.post("train", json!({}));
    let answer = lab.get("models/1/features?limit=2");
    let [strongest, _] = &answer["features"].as_array().unwrap()[..] else { panic!("{answer}") };
    assert!(strongest["description"].as_str().unwrap().contains("red"), "{answer}");
    assert!(number(&strongest["weight"]) > 0.0 && strongest["class"] == true);

    lab.post("train", json!({"learner": {"kind": "kernel_svm"}}));
    lab.refuses("predict", json!({"explain": true}), "not_linear", "kernel_svm");
    let ranked = lab.get("models/2/features?limit=1")["features"][0].take();
    assert!(ranked["description"].as_str().unwrap().contains("red"), "{ranked}");
}

#[test]
fn eval_draws_curves_in_which_names_stay_text() {
    let (program, facts) = super::worlds::subjects(0);
    let scratch = Scratch::new();
    let program = scratch.write("domain.klog", program);
    let facts = scratch.write("facts.pl", facts.replace("plum", "'<script>&'"));
    let (roc, precision_recall) = (scratch.path("roc.svg"), scratch.path("pr.svg"));
    let eval = |target| {
        klog(&[
            "eval",
            &program,
            &facts,
            "--target",
            target,
            "--roc",
            &roc,
            "--precision-recall",
            &precision_recall,
        ])
    };
    eval("kind").ok();
    for (file, area) in [(&roc, "AUROC"), (&precision_recall, "AUPRC")] {
        let svg = std::fs::read_to_string(file).unwrap();
        assert_eq!(svg.matches("<polyline").count(), 3);
        assert!(svg.contains(&format!(">&lt;script&gt;&amp; ({area} 1.000)<")), "{svg}");
    }
    eval("weight").fails(1, &["no curve to draw"]);
}
