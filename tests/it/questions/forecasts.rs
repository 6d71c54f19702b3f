//! A forecast's cut-offs, when its labels close, and how it is tested.

use serde_json::{Value, json};

use super::shop::{BUYS, CUSTOMERS, PROGRAM, date, fact, sale};
use super::{Site, number};
use crate::harness::{Server, assert_mentions};

fn weekly() -> Site {
    Site::shop(
        json!({"question": BUYS, "every": "7 days", "learner": {"kind": "trees", "rounds": 5}}),
    )
}

fn cutoffs(site: &Site, request: Value) -> Value {
    site.post("/tasks/t/train", request)["cutoffs"].take()
}

#[test]
fn training_goes_back_from_the_last_closed_cutoff() {
    let site = weekly();
    // The newest sale is on 29 April, which may still be filling.
    assert_eq!(cutoffs(&site, json!({"window": 2})), json!(["2024-04-15", "2024-04-22"]));
    assert_eq!(cutoffs(&site, json!({"from": "2024-04-20"})), json!(["2024-04-22"]));
    assert_eq!(
        cutoffs(&site, json!({"window": 2, "to": "2024-04-23"})),
        json!(["2024-04-16", "2024-04-23"])
    );
    assert_eq!(cutoffs(&site, json!({"window": 1, "to": "2024-02"})), json!(["2024-02-29"]));
    assert_eq!(
        cutoffs(&site, json!({"cutoffs": ["2024-03-05", "2024-02-01"]})),
        json!(["2024-02-01", "2024-03-05"])
    );
    assert_eq!(cutoffs(&site, json!({}))[0], "2024-01-08");
    site.refuses(
        "POST",
        "/tasks/t/train",
        json!({"cutoffs": ["2024-04-23"]}),
        &["2024-04-23 has no labels yet", "`to`"],
    );
    site.refuses(
        "POST",
        "/tasks/t/train",
        json!({"to": "2025-01-01"}),
        &["no row from 2025-01-01"],
    );
    site.refuses("POST", "/tasks/t/train", json!({"cutoffs": [5]}), &["slices are like"]);

    site.call(
        "PUT",
        "/tasks/t",
        json!({"question": BUYS, "every": "7 days", "lateness": "3 days"}),
    );
    assert_eq!(cutoffs(&site, json!({"window": 1})), json!(["2024-04-19"]));
    site.call(
        "PUT",
        "/tasks/t",
        json!({"question": "sum(sales.price, next 1 month) for customer"}),
    );
    assert_eq!(cutoffs(&site, json!({"window": 1})), json!(["2024-03-01"]));
}

#[test]
fn rows_after_the_clock_close_nothing_and_a_stray_row_is_named() {
    let site = weekly();
    site.post("/facts", sale("c0", 1.0, "2999-01-01"));
    let trained = site.post("/tasks/t/train", json!({"window": 1}));
    assert_eq!((&trained["cutoffs"], &trained["warnings"]), (&json!(["2024-04-22"]), &json!([])));
    assert_eq!(site.get("/tasks/t/predict?id=c0")["predictions"][0]["at"], "2024-04-30");
    let warnings =
        |to| site.post("/tasks/t/train", json!({"window": 1, "to": to}))["warnings"].to_string();
    assert_eq!(warnings("2024-04-23"), "[]");
    assert_mentions(&warnings("2024-04-27"), &["2024-04-27 to 2024-05-04", "end at 2024-04-29"]);
    site.post("/facts", sale("c0", 1.0, "2024-09-01"));
    assert_eq!(warnings("2024-04-22"), "[]");
    assert_mentions(
        &site.get("/tasks/t/predict?id=c0")["warnings"].to_string(),
        &["stray fact at 2024-09-01"],
    );
    assert_mentions(
        &site.post("/tasks/t/train", "")["warnings"].to_string(),
        &["stray row at 2024-09-01", "2024-04-29"],
    );
}

#[test]
fn a_test_trains_only_on_windows_that_had_closed() {
    let site = Site::shop(
        json!({"question": BUYS, "every": "1 day", "learner": {"kind": "trees", "rounds": 5}}),
    );
    let cases_at = |days: std::ops::RangeInclusive<usize>| {
        site.features("t", &format!("cutoffs={}", days.map(date).collect::<Vec<_>>().join(",")))
            .len()
    };
    let request = json!({"test": {"cutoffs": [date(20), date(27)]}, "predictions": true});
    let split = site.post("/tasks/t/evaluate", request);
    assert_eq!(
        (&split["scheme"], &split["folds"][0]["train_cases"]),
        (&json!("split"), &json!(cases_at(1..=13)))
    );
    assert_eq!(split["cases"], cases_at(20..=20) + cases_at(27..=27));
    let first = &split["predictions"][0];
    assert!(
        first["at"] == date(20)
            && first["actual"].is_boolean()
            && first["case"].as_array().unwrap().len() == 1,
        "{first}"
    );

    let rolling = site.post("/tasks/t/evaluate", json!({"window": 10}));
    let folds = rolling["folds"].as_array().unwrap();
    assert_eq!((folds.len(), &folds[2]["train_cases"]), (3, &json!(10 * CUSTOMERS)));
    assert!(
        number(&rolling["baseline"]["auroc"]) > 0.65 && number(&rolling["pooled"]["auroc"]) > 0.65,
        "{rolling}"
    );
    site.refuses("POST", "/tasks/t/evaluate", json!({"folds": 5}), &["would know its future"]);
    site.refuses(
        "POST",
        "/tasks/t/evaluate",
        json!({"cutoffs": [date(5)]}),
        &["nothing to train on"],
    );
}

#[test]
fn retraining_is_checked_and_waits_for_a_window_to_close() {
    let site = weekly();
    let first = site.post("/tasks/t/retrain", json!({"to": "2024-04-01"}));
    assert_eq!(
        (&first["outcome"], &first["check"]["last_slice"]),
        (&json!("promoted"), &json!("2024-04-01"))
    );
    assert_eq!(site.post("/tasks/t/retrain", "")["outcome"], "promoted");
    site.post("/facts", sale("c1", 3.0, "2024-04-29"));
    assert_eq!(site.post("/tasks/t/retrain", "")["outcome"], "unchanged");
    site.post("/facts", sale("c1", 3.0, "2024-04-30"));
    assert_mentions(
        site.post("/tasks/t/retrain", "")["message"].as_str().unwrap(),
        &["promoted model 3", "cut-offs", "2024-04-23"],
    );
}

#[test]
fn an_entity_with_no_slice_is_a_case_once_a_dated_fact_names_it() {
    let site = weekly();
    site.post(
        "/facts",
        json!({"insert": [fact("customer", json!(["new", "free", null]), Value::Null)]}),
    );
    site.post("/facts", sale("new", 1.0, "2024-04-10"));
    let has_new = |cutoff| {
        site.features("t", &format!("cutoffs={cutoff}")).iter().any(|line| line["id"] == "new")
    };
    assert_eq!((has_new("2024-04-10"), has_new("2024-04-11")), (false, true));
    site.call(
        "PUT",
        "/tasks/t",
        json!({"question": "count(sales, next 7 days) > 0 for all customer"}),
    );
    assert!(has_new("2024-04-10"));
}

#[test]
fn the_default_time_is_just_after_the_newest_fact_in_the_grain_of_the_data() {
    let grains = [
        (["2024-01-01", "2024-02-01", "2024-03-01", "2024-04-01"], "1 month", "2024-05-01"),
        (["2024-01-01", "2024-04-01", "2024-07-01", "2024-10-01"], "3 months", "2025-01-01"),
        (["2024-01-01", "2024-01-08", "2024-01-15", "2024-01-22"], "1 week", "2024-01-29"),
        (["2024-01-01", "2024-01-02", "2024-01-03", "2024-01-04"], "1 day", "2024-01-05"),
        (
            ["2024-01-01", "2024-01-02", "2024-01-03", "2024-01-04T10:00:00.5Z"],
            "1 day",
            "2024-01-04T10:00:01Z",
        ),
        (["1", "2", "3", "4"], "1", "5"),
    ];
    for (slices, horizon, expected) in grains {
        let site = Site::on(Server::start(), PROGRAM);
        let customers =
            (0..6).map(|at| fact("customer", json!([format!("c{at}"), "free", null]), Value::Null));
        let sales =
            (0..12).map(|at| fact("sales", json!([format!("c{}", at % 6), at]), slices[at % 4]));
        site.post("/facts", json!({"insert": Value::from_iter(customers.chain(sales))}));
        site.call(
            "PUT",
            "/tasks/t",
            json!({"question": format!("sum(sales.price, next {horizon}) for customer")}),
        );
        site.post("/tasks/t/train", "");
        let at = site.get("/tasks/t/predict?id=c0")["predictions"][0]["at"].to_string();
        assert_eq!(at.trim_matches('"'), expected);
    }
}

#[test]
fn settings_that_do_not_fit_are_refused() {
    let site = weekly();
    let refuses = |task: Value, words: &[&str]| site.refuses("PUT", "/tasks/u", task, words);
    refuses(
        json!({"question": "count(sale, next 7 days) > 0 for customer"}),
        &["no table `sale`", "^^^^", "did you mean `sales`?"],
    );
    refuses(
        json!({"question": "count(sales, next 7) > 0 for customer"}),
        &["slices are like 2024-04-29", "`7 days`"],
    );
    refuses(json!({"question": BUYS, "target": "slow"}), &["one of the two"]);
    refuses(json!({"question": BUYS, "every": "a week"}), &["`every`", "no length of time"]);
    refuses(json!({"question": BUYS, "every": 7}), &["`every` needs a unit"]);
    refuses(json!({"question": BUYS, "every": "0 days"}), &["more than 0"]);
    refuses(json!({"question": BUYS, "features": []}), &["`features` must list"]);
    refuses(
        json!({"question": BUYS, "extra": ["sum(sales.price, next 1 day)"]}),
        &["cannot look at the future"],
    );
    refuses(json!({"target": "slow", "lateness": "1 day"}), &["only to a forecast"]);
    refuses(json!({}), &["a `target` or a `question`"]);
}

#[test]
fn an_export_says_when_it_is_a_sample() {
    let extra = ["count(sales, ever)"];
    let site =
        Site::shop(json!({"question": BUYS, "every": "1 hour", "features": [], "extra": extra}));
    let sample = |query: &str| {
        let agent = ureq::Agent::config_builder().proxy(None).build().new_agent();
        let url = format!("{}{}/tasks/t/features?{query}", site.0.url, super::DOMAIN);
        agent.get(url).call().unwrap().headers().get("klog-sample").cloned()
    };
    assert_eq!(sample("").unwrap(), "2");
    assert_eq!(sample("window=3"), None);
}

#[test]
fn tuning_a_question_shows_no_settings_of_the_graph() {
    let site = Site::shop(json!({"question": BUYS, "learner": {"kind": "logistic"}}));
    let tuned = site.0.klog(&["tune", "d", "t", "--c", "1"]);
    assert!(tuned.ok().contains("auroc") && !tuned.ok().contains("radius"), "{}", tuned.stdout);
}

#[test]
fn an_event_that_begins_where_its_serial_ends_is_the_same_row() {
    let site = Site::on(
        Server::start(),
        "signature buyer(id::self)::extensional.
         signature sold(who::buyer, price::property(numeric), n::property(serial))::extensional.",
    );
    // The first sale is revised twice. The second ends, and the third only begins at that time.
    let sales =
        "who,price,n,from,to\nann,5,1,1,4\nann,7,1,4,6\nann,5,1,6,\nann,20,2,2,4\nann,100,3,4,";
    site.post("/facts", "buyer(ann).");
    site.post("/facts?relation=sold&format=csv&slice_column=from&until_column=to", sales);
    let extra = ["count(sold, ever)", "sum(sold.price, ever)", "count(sold, last 2)"];
    let task = serde_json::json!({"question": "count(sold, next 1) for buyer", "extra": extra});
    site.call("PUT", "/tasks/t", task);
    for (at, wanted) in [(4, [2.0, 25.0, 1.0]), (5, [3.0, 127.0, 1.0]), (7, [3.0, 125.0, 0.0])] {
        let line = &site.features("t", &format!("id=ann&at={at}"))[0];
        assert_eq!(extra.map(|name| line[name].parse::<f64>().unwrap()), wanted, "at {at}");
    }
}
