//! The search for settings.

use serde_json::{Value, json};

use super::lab::{Lab, column, number};
use super::worlds::{COLOURS, FILMS, films, scatter};

const CHAINS: &str = "begin_domain.
    signature head(id::self)::extensional.
    signature joint(id::self)::extensional.
    signature tail(id::self, colour::property)::extensional.
    signature first(head::head, joint::joint)::extensional.
    signature second(joint::joint, tail::tail)::extensional.
    signature paint(head::head, litres::property)::extensional.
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
    lab.refuses("tune", json!({"score": "map"}), "invalid_search", "`top` question");
    lab.refuses("tune", json!({"features": []}), "invalid_search", "`features`");
    let request = json!({"features": ["history"], "radius": [1]});
    lab.refuses("tune", request, "invalid_search", "`features` leaves out");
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

fn trials(tuning: &Value) -> &[Value] {
    tuning["trials"].as_array().unwrap()
}

fn chosen(tuning: &Value) -> &Value {
    trials(tuning).iter().find(|trial| trial["chosen"] == true).unwrap()
}

#[test]
fn labels_of_chance_leave_the_task_as_it_was() {
    let lab = Lab::new(FILMS, films(2001..=2005, 60, |year, i| scatter(year * 100 + i, 3) == 0));
    let mut luckier = 0;
    for c in [json!(1), json!(0.1), json!("auto")] {
        lab.task(json!({"target": "hit", "learner": {"c": c}}));
        let before = lab.get("");
        let tuning = lab.post("tune", json!({"apply": true}));
        let is_higher = |trial: &&Value| number(&trial["score"]) > number(&tuning["score"]);
        luckier += trials(&tuning).iter().filter(is_higher).count();
        assert_eq!(chosen(&tuning), &tuning["trials"][0]);
        for (field, value) in tuning["best"].as_object().unwrap() {
            assert_eq!(&before[field], value);
        }
    }
    assert!(luckier > 0);
    assert!(lab.klog("tune", &[]).contains("They stay"));
}

#[test]
fn a_trial_that_falls_behind_is_dropped() {
    let lab = chains();
    lab.task(json!({"target": "good", "radius": 0, "distance": 4}));
    let tuning =
        lab.post("tune", json!({"radius": [0], "distance": [2, 4], "match": ["soft"], "c": [1]}));
    assert_eq!(column(&tuning["trials"], "dropped"), json!([false, true]));
    assert_eq!(column(&tuning["trials"], "score"), json!([1.0, 0.5]));
}

#[test]
fn a_spent_budget_ends_the_search_after_the_first_trial() {
    let lab = chains();
    let tuning = lab.post("tune", json!({"budget": 1e-9}));
    assert_eq!((trials(&tuning).len(), &tuning["score"]), (1, &json!(0.5)));
    lab.warns("tune", json!({"budget": 1e-9}), "`budget`");
    assert!(lab.klog("tune", &["--budget", "0.000000001"]).contains("1 trial:"));
    for budget in [3600.0, 1e300] {
        let tuning = lab.post("tune", json!({"budget": budget}));
        assert_eq!((&tuning["score"], &tuning["warnings"]), (&json!(1.0), &json!([])));
    }
    for budget in [0, -1] {
        lab.refuses("tune", json!({"budget": budget}), "invalid_search", "`budget`");
    }
}

#[test]
fn a_question_gains_the_graph_where_only_that_reaches_the_answer() {
    let lab = chains();
    let paint = |i| format!("interpretation(w{}, paint(h{i}, {})).\n", i % 4, 10 * scatter(i, 3));
    lab.push("", (0..60).map(paint).collect::<String>());
    let learner = json!({"rounds": 20});
    lab.task(
        json!({"question": "paint.litres > 5 for head", "outcomes": ["good"], "learner": learner}),
    );
    let request = json!({"features": ["history", "graph"], "distance": [4], "apply": true});
    let tuning = lab.post("tune", request);
    assert_eq!(tuning["trials"][0]["features"], json!(["history"]));
    assert_eq!((&tuning["score"], &tuning["best"]["distance"]), (&json!(1.0), &json!(4)));
    assert_eq!(lab.post("evaluate", json!({}))["mean"]["auroc"], 1.0);
}

const PARCELS: &str = "begin_domain.
    signature parcel(id::self, grams::property)::extensional.
    signature tag(parcel::parcel, word::property)::extensional.
    signature late(parcel::parcel)::extensional.
    end_domain.";

/// The weights lie too close together for the graph's bins to tell a linear model much.
fn parcels(is_late: impl Fn(usize) -> bool) -> Lab {
    let parcel = |i: usize| {
        let (grams, word) = (scatter(i, 100), scatter(i + 1000, 30));
        let late = if is_late(grams) { format!("late(p{i}).") } else { String::new() };
        format!("parcel(p{i}, {}). tag(p{i}, w{word}). {late}\n", 100_000 + grams)
    };
    Lab::new(PARCELS, (0..400).map(parcel).collect::<String>())
}

#[test]
fn a_target_gains_history_and_each_trial_has_the_features_of_its_task() {
    let lab = parcels(|grams| grams > 60);
    lab.task(json!({"target": "late"}));
    let tuning = lab.post("tune", json!({}));
    assert!(number(&tuning["trials"][0]["score"]) < 0.7 && number(&tuning["score"]) > 0.95);
    assert!(tuning["best"]["features"].as_array().unwrap().contains(&json!("history")));
    let listed = lab.post("tune", json!({"c": [1]}));
    assert!(trials(&listed).iter().all(|trial| trial["features"] == json!(["graph"])));

    for trial in trials(&tuning).iter().filter(|trial| trial["dropped"] == false) {
        let mut task = json!({"target": "late", "learner": {"c": trial["c"]}});
        for field in ["features", "radius", "distance", "match"] {
            task[field] = trial[field].clone();
        }
        lab.task(task);
        assert_eq!(lab.post("tune", json!({"budget": 1e-9}))["score"], trial["score"], "{trial}");
    }
}

#[test]
fn trees_and_auto_read_both_families_at_once() {
    let parcel = |i: usize| {
        let (grams, word) = (scatter(i, 100), scatter(i + 1000, 24));
        let late = if grams > 70 || word % 3 == 0 { format!("late(p{i}).") } else { String::new() };
        format!("parcel(p{i}, 1). weight(p{i}, {grams}). tag(p{i}, w{word}). {late}\n")
    };
    let weight = "signature weight(parcel::parcel, grams::property)::extensional. end_domain.";
    let program = PARCELS.replace("end_domain.", weight);
    let lab = Lab::new(&program, (0..400).map(parcel).collect::<String>());
    for kind in ["trees", "auto"] {
        let auroc = |features: Value| {
            let learner = json!({"kind": kind, "rounds": 30, "learning_rate": 0.3});
            // The graph reads the tags alone.
            lab.task(json!({
                "target": "late", "features": features, "learner": learner,
                "radius": 0, "distance": 1, "kernel_points": ["tag"],
            }));
            number(&lab.post("evaluate", json!({"folds": 2}))["mean"]["auroc"])
        };
        let alone = auroc(json!(["graph"])).max(auroc(json!(["history"])));
        let both = auroc(json!(["graph", "history"]));
        assert!(1.0 - both < (1.0 - alone) / 2.0, "{kind}: {both} against {alone}");
    }
}

#[test]
fn trees_get_the_leaves_that_they_need() {
    let lab = parcels(|grams| grams / 20 % 2 == 1);
    let learner = json!({"kind": "trees", "rounds": 3, "leaves": 2});
    lab.task(json!({"target": "late", "features": ["history"], "learner": learner}));
    let tuning = lab.post("tune", json!({"features": ["history"]}));
    assert!(number(&tuning["best"]["learner"]["leaves"]) > 2.0, "{tuning}");
}

#[test]
fn words_are_chosen_where_a_text_tells_the_label() {
    let program = PARCELS.replace("word::property", "note::property(text)");
    let parcel = |i: usize| {
        let (how, late) =
            [("safely", String::new()), ("slowly", format!("late(p{i})."))][scatter(i, 2)].clone();
        format!("parcel(p{i}, 1). tag(p{i}, 'number {i} travels {how}'). {late}\n")
    };
    let lab = Lab::new(&program, (0..80).map(parcel).collect::<String>());
    lab.task(json!({"target": "late"}));
    let tuning = lab.post("tune", json!({"apply": true}));
    assert!(chosen(&tuning)["features"].as_array().unwrap().contains(&json!("words")), "{tuning}");
    assert_eq!(lab.post("evaluate", json!({}))["mean"]["auroc"], 1.0);
    chains().refuses("tune", json!({"features": ["words"]}), "invalid_task", "`property(text)`");
}
