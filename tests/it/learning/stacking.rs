//! Predictions as facts.

use serde_json::{Value, json};

use super::lab::{Lab, column, number};
use super::worlds::{COLOURS, FILMS, films, is_red, scatter};

const STAGES: &str = "begin_domain.
    signature fruit(id::self, colour::property)::extensional.
    signature basket(id::self)::extensional.
    signature holds(basket::basket, fruit::fruit)::extensional.
    signature ripe(fruit::fruit)::extensional.
    signature sold(basket::basket)::extensional.
    signature tempting(basket::basket)::intensional.
    tempting(B) :- holds(B, F), guess(F, true, _, P), P > 0.5.
    end_domain.";

/// A basket is sold if its fruit is ripe.
fn stages(colour: impl Fn(usize) -> String, is_ripe: impl Fn(usize) -> bool) -> Lab {
    let fruit = |i: usize| {
        let labels = if is_ripe(i) { format!("ripe(f{i}). sold(b{i}).") } else { String::new() };
        format!("fruit(f{i}, {}). basket(b{i}). holds(b{i}, f{i}). {labels}\n", colour(i))
    };
    let lab = Lab::new(STAGES, (0..90).map(fruit).collect::<String>());
    lab.task(json!({"target": "ripe", "outcomes": ["sold", "guess"], "learner": {"c": 100}}));
    lab.post("train", json!({}));
    lab
}

fn second_stage(lab: &Lab) -> f64 {
    lab.task(json!({"target": "sold", "outcomes": ["ripe"], "radius": 1, "distance": 0}));
    number(&lab.post("evaluate", json!({}))["mean"]["auroc"])
}

#[test]
fn a_second_task_learns_from_stored_predictions() {
    let lab = stages(|i| COLOURS[i % 3].into(), |i| i % 3 == 0);
    assert_eq!(second_stage(&lab), 0.5);
    let answer = lab.post("predict", json!({"store_as": "guess"}));
    let stored = json!({"commit": number(&answer["commit"]) as u64 + 1, "relation": "guess", "arity": 4, "facts": 90, "out_of_fold": 90});
    assert_eq!(answer["stored"], stored);
    let first = &answer["predictions"][0];
    let args = json!(["f0", "true", first["score"], first["probability"]]);
    assert_eq!(lab.relation("guess")[0]["args"], args);
    assert_eq!(second_stage(&lab), 1.0);
}

#[test]
fn a_model_that_has_only_memorised_passes_nothing_on() {
    let is_ripe = |i| scatter(i, 2) == 0;
    let lab = stages(|i| format!("shade{i}"), is_ripe);
    let labels = column(&lab.post("predict", json!({}))["predictions"], "label");
    assert_eq!(labels, (0..90).map(is_ripe).collect::<Value>());
    lab.post("predict", json!({"store_as": "guess"}));
    assert!(second_stage(&lab) < 0.7);
}

#[test]
fn storing_again_replaces_only_the_cases_predicted() {
    let lab = stages(|i| COLOURS[i % 3].into(), |i| i % 3 == 0);
    lab.post("predict", json!({"store_as": "guess"}));
    let before = lab.relation("guess");
    lab.post("train", json!({"learner": {"c": 1}}));
    lab.post("predict", json!({"store_as": "guess", "cases": [{"case": ["f0"]}]}));
    let after = lab.relation("guess");
    assert_ne!(after[0], before[0]);
    assert_eq!(after[1..], before[1..]);
}

#[test]
fn out_of_fold_scores_of_sliced_cases_come_from_earlier_slices() {
    let lab = Lab::new(FILMS, films(2001..=2004, 12, is_red));
    lab.task(json!({"target": "hit"}));
    let scores = || {
        lab.post("train", json!({"to": 2004}));
        column(
            &lab.post("predict", json!({"store_as": "guess", "to": 2003}))["predictions"],
            "score",
        )
    };
    let before = scores();
    lab.push("?interpretation=world&slice=2004", "hit(f2004_1). hit(f2004_2).");
    assert_eq!(scores(), before);
    assert_eq!(lab.relation("guess?as_of=2002").len(), 24);
}

#[test]
fn predictions_are_not_stored_where_they_would_do_harm() {
    let lab = stages(|i| COLOURS[i % 3].into(), |i| i % 3 == 0);
    for (request, words) in [
        (json!({"store_as": "ripe"}), "target"),
        (json!({"store_as": "holds"}), "4 arguments"),
        (json!({"store_as": "tempting"}), "rules"),
        (json!({"store_as": ""}), "name"),
        (json!({"store_as": "guess", "facts": {"insert": []}}), "`facts`"),
        (json!({"store_as": "guess", "explain": true}), "`explain`"),
    ] {
        lab.refuses("predict", request, "invalid_store_as", words);
    }
}
