//! Selections, the cases that train, and the four schemes.

use serde_json::{Value, json};

use super::lab::{Lab, column, number};
use super::worlds::{FILMS, films, is_red, scatter};

fn film_lab(facts: &str) -> Lab {
    let lab = Lab::new(FILMS, facts);
    lab.task(json!({"target": "hit", "learner": {"c": 10}}));
    lab
}

#[test]
fn training_leaves_out_slices_that_may_still_be_filling() {
    let lab = film_lab(&films(2001..=2005, 12, is_red));
    let slices = |request| lab.post("train", request)["slices"].take();
    assert_eq!(slices(json!({})), json!([2001, 2002, 2003, 2004]));
    assert_eq!(slices(json!({"window": 2})), json!([2003, 2004]));
    assert_eq!(slices(json!({"window": 2, "to": 2005})), json!([2004, 2005]));
    assert_eq!(slices(json!({"from": 2002, "to": 2003})), json!([2002, 2003]));
    lab.warns("train", json!({}), "from slice 2005 on");
    lab.refuses("train", json!({"from": 2005}), "no_cases", "`to`");

    lab.push("", films(2006..=2007, 12, |_, _| false));
    assert_eq!(slices(json!({"window": 2})), json!([2004, 2005]));
    let predicted = lab.post("predict", json!({"window": 1}));
    assert_eq!(column(&predicted["predictions"], "slice"), json!(vec![2005; 12]));
}

#[test]
fn bad_selections_and_schemes_are_named() {
    let lab = film_lab(&films(2001..=2003, 12, is_red));
    for (request, code, words) in [
        (json!({"window": 0}), "invalid_selection", "`window`"),
        (json!({"from": 2003, "to": 2001}), "invalid_selection", "after"),
        (json!({"from": "2002-01-01"}), "invalid_selection", "like 200"),
        (json!({"interpretations": ["word"]}), "unknown_interpretation", "`word`"),
        (json!({"folds": 1}), "invalid_scheme", "`folds`"),
        (json!({"repeats": 0}), "invalid_scheme", "`repeats`"),
        (json!({"scheme": "rolling", "folds": 3}), "invalid_scheme", "only to"),
        (json!({"scheme": "leave_one_out"}), "invalid_scheme", "two labelled"),
        (json!({"scheme": "split"}), "invalid_scheme", "`train`"),
        (json!({"scheme": "rolling", "to": 2001}), "no_cases", "earlier"),
    ] {
        lab.refuses("evaluate", request, code, words);
    }
    let unsliced = Lab::of_subjects(1, "ripe");
    unsliced.refuses("evaluate", json!({"scheme": "rolling"}), "invalid_scheme", "slices");
    unsliced.refuses("train", json!({"to": 3}), "invalid_selection", "not in slices");
}

#[test]
fn cases_in_slices_roll() {
    let lab = film_lab(&films(2001..=2006, 12, is_red));
    let all = lab.post("evaluate", json!({}));
    assert_eq!(all["scheme"], "rolling");
    assert_eq!(column(&all["folds"], "slice"), json!([2002, 2003, 2004, 2005]));
    assert_eq!(column(&all["folds"], "train_cases"), json!([12, 24, 36, 48]));
    assert!(number(&all["mean"]["auroc"]) > 0.95);
    let some = lab.post("evaluate", json!({"window": 2, "from": 2005, "to": 2006}));
    assert_eq!(column(&some["folds"], "slice"), json!([2005, 2006]));
    assert_eq!(column(&some["folds"], "train_cases"), json!([24, 24]));
}

#[test]
fn a_fold_with_one_class_is_skipped_with_a_warning() {
    let lab = film_lab(&films(2001..=2004, 12, |year, i| year > 2001 && is_red(year, i)));
    assert_eq!(column(&lab.post("evaluate", json!({}))["folds"], "slice"), json!([2003]));
    lab.warns("evaluate", json!({}), "1 of 2 folds were skipped");
}

#[test]
fn a_fold_reads_only_the_labels_known_before_its_test_slice() {
    let lab = film_lab(&films(2001..=2004, 12, is_red));
    let rolling = json!({"from": 2003, "to": 2003, "predictions": true, "learner": {"c": "auto"}});
    let split =
        json!({"train": {"to": 2002}, "test": {"from": 2003, "to": 2003}, "predictions": true});
    let run = || [&rolling, &split].map(|r| lab.post("evaluate", r.clone())["predictions"].take());
    let before = run();
    lab.push("?interpretation=world&slice=2003", "hit(f2001_1). hit(f2002_1).");
    assert_eq!(run(), before);
    lab.push("?interpretation=world&slice=2002", "hit(f2002_1).");
    assert!(run().iter().zip(&before).all(|(now, before)| now != before));
}

#[test]
fn the_default_scheme_follows_the_number_of_interpretations() {
    let lab = Lab::of_subjects(1, "ripe");
    let among = |names: Value| lab.post("evaluate", json!({"interpretations": names}));
    let few = among(json!(["w2", "w0", "w1"]));
    assert_eq!(few["scheme"], "leave_one_out");
    assert_eq!(column(&few["folds"], "interpretation"), json!(["w0", "w1", "w2"]));
    let one = among(json!(["w0"]));
    assert_eq!(
        (&one["scheme"], column(&one["folds"], "test_cases")),
        (&json!("folds"), json!(vec![1; 5]))
    );
    assert_eq!(among(json!(null))["folds"].as_array().unwrap().len(), 10);
}

#[test]
fn folds_are_stratified_and_keep_interpretations_whole() {
    let whole = Lab::of_subjects(0, "ripe").post("evaluate", json!({"folds": 4, "repeats": 2}));
    assert_eq!(column(&whole["folds"], "confusion"), json!(vec![[[10, 0], [0, 5]]; 8]));
    assert_eq!(
        (&whole["cases"], &whole["pooled"]["classes"][1]["cases"]),
        (&json!(60), &json!(40))
    );

    let grouped =
        Lab::of_subjects(1, "ripe").post("evaluate", json!({"folds": 4, "predictions": true}));
    let predictions = grouped["predictions"].as_array().unwrap();
    for a in predictions {
        let mut same = predictions.iter().filter(|b| a["interpretation"] == b["interpretation"]);
        assert!(same.all(|b| a["fold"] == b["fold"]));
    }
}

#[test]
fn a_split_scores_as_training_and_predicting_do() {
    let lab = Lab::of_subjects(1, "kind");
    let (train, test) =
        (json!({"interpretations": ["w0", "w1", "w2"]}), json!({"interpretations": ["w3"]}));
    let split = lab.post("evaluate", json!({"train": train, "test": test, "predictions": true}));
    lab.post("train", train.clone());
    let predicted = lab.post("predict", test.clone());
    for at in 0..5 {
        for field in ["score", "probability"] {
            let [a, b] =
                [&split, &predicted].map(|answer| number(&answer["predictions"][at][field]));
            assert!((a - b).abs() < 1e-6, "{field}: {a} and {b}");
        }
    }
    assert_eq!(lab.post("evaluate", json!({"test": test}))["folds"][0]["train_cases"], 55);
    lab.warns("evaluate", json!({"train": train, "test": train}), "training cases too");
}

#[test]
fn random_labels_score_at_chance_though_a_rule_reads_them() {
    let lab = film_lab(&films(2001..=2006, 100, |year, i| scatter(year * 100 + i, 2) == 0));
    for request in [json!({}), json!({"folds": 3}), json!({"test": {"from": 2004}})] {
        let auroc = number(&lab.post("evaluate", request.clone())["mean"]["auroc"]);
        assert!((auroc - 0.5).abs() < 0.1, "{request}: {auroc}");
    }
}
