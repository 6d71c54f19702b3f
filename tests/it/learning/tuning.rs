//! The search for settings.

use serde_json::json;

use super::lab::{Lab, column, number};
use super::worlds::{COLOURS, scatter};

const CHAINS: &str = "begin_domain.
    signature head(id::self)::extensional.
    signature joint(id::self)::extensional.
    signature tail(id::self, colour::property)::extensional.
    signature first(head::head, joint::joint)::extensional.
    signature second(joint::joint, tail::tail)::extensional.
    signature good(head::head)::extensional.
    end_domain.";

/// A head is good if its tail, four edges away, is red: beyond the reach of the default settings.
fn chains() -> Lab {
    let chain = |i: usize| {
        let colour = COLOURS[scatter(i, 3)];
        let good = if colour == "red" {
            format!("interpretation(w{}, good(h{i})).", i % 4)
        } else {
            String::new()
        };
        let atoms = [
            "head(h#)",
            "joint(j#)",
            &format!("tail(t#, {colour})"),
            "first(h#, j#)",
            "second(j#, t#)",
        ]
        .map(|atom| {
            format!("interpretation(w{}, {}).\n", i % 4, atom.replace('#', &i.to_string()))
        });
        atoms.concat() + &good + "\n"
    };
    let lab = Lab::new(CHAINS, (0..60).map(chain).collect::<String>());
    lab.task(json!({"target": "good"}));
    lab
}

#[test]
fn tuning_finds_a_distant_pattern_and_apply_stores_it() {
    let lab = chains();
    let auroc = || number(&lab.post("evaluate", json!({}))["mean"]["auroc"]);
    let tuning = lab.post("tune", json!({}));
    assert_eq!((&tuning["score_name"], &tuning["score"]), (&json!("auroc"), &json!(1.0)));
    assert_eq!((&tuning["applied"], auroc()), (&json!(false), 0.5));

    let words = lab.klog("tune", &["--apply"]);
    assert!(words.contains("with auroc 1.0000") && words.contains("It is stored"), "{words}");
    assert_eq!(auroc(), 1.0);
    let stored = lab.get("");
    for (field, value) in tuning["best"].as_object().unwrap() {
        assert_eq!(&stored[field], value);
    }
}

#[test]
fn lists_bound_the_search() {
    let lab = chains();
    let request = json!({"radius": [0], "distance": [2, 4], "match": ["soft"], "c": [1, 5], "score": "auprc"});
    let tuning = lab.post("tune", request);
    assert_eq!(column(&tuning["trials"], "distance"), json!([2, 2, 4, 4]));
    assert_eq!(column(&tuning["trials"], "c"), json!([1.0, 5.0, 1.0, 5.0]));
    assert_eq!(tuning["best"]["distance"], 4);
    lab.refuses("tune", json!({"radius": []}), "invalid_search", "`radius`");
    lab.refuses("tune", json!({"distance": [99]}), "invalid_search", "`distance`");
    lab.refuses("tune", json!({"score": "rmse"}), "invalid_search", "does not apply");
}

#[test]
fn labels_outside_the_selection_take_no_part() {
    let lab = chains();
    let tune = || lab.post("tune", json!({"interpretations": ["w0", "w1", "w2"]}))["trials"].take();
    let test = || {
        let request = json!({"test": {"interpretations": ["w3"]}, "learner": {"c": "auto"}, "predictions": true});
        let predictions = lab.post("evaluate", request)["predictions"].take();
        [column(&predictions, "score"), column(&predictions, "probability")]
    };
    let before = (tune(), test());
    lab.push(
        "?interpretation=w3",
        (0..10).map(|i| format!("good(h{}). ", 4 * i + 3)).collect::<String>(),
    );
    assert_eq!((tune(), test()), before);
}
