//! A forecast as it is served: current with every write, explained, supposed, stored and watched.

use serde_json::{Value, json};

use super::shop::{BUYS, CUSTOMERS, PROGRAM, sale};
use super::{Site, number};
use crate::harness::{Scratch, Server, assert_mentions};

const SPEND: &str = "sum(sales.price, next 7 days) for customer";

fn trained(site: Site, task: Value) -> Site {
    site.call("PUT", "/tasks/t", task);
    site.post("/tasks/t/train", "");
    site
}

fn shop(question: &str) -> Site {
    trained(Site::shop_on(Server::start()), json!({"question": question, "every": "7 days"}))
}

fn predict(site: &Site, query: &str) -> Value {
    site.get(&format!("/tasks/t/predict?{query}"))["predictions"][0].take()
}

#[test]
fn a_what_if_gives_what_the_write_then_does() {
    let site = shop(SPEND);
    let (before, event) = (predict(&site, "id=c6"), sale("c6", 500.0, "2024-04-29"));
    let supposed = site.post("/tasks/t/predict", json!({"cases": [{"case": ["c6"]}], "facts": event}))["predictions"][0].take();
    assert_eq!(predict(&site, "id=c6"), before);
    site.post("/facts", event);
    assert_eq!(predict(&site, "id=c6"), supposed);
    assert_ne!(supposed["score"], before["score"]);
    assert_eq!(predict(&site, "id=c6&at=2024-04-30"), supposed);
    assert!(predict(&site, "id=c6&at=now")["at"].as_str().unwrap() > "2025");
    site.refuses("GET", "/tasks/t/predict?id=nobody", "", &["no `customer`", "nobody"]);
    site.refuses("GET", "/tasks/t/predict?id=c6&at=soon", "", &["`at`", "`now`"]);
}

#[test]
fn everyone_is_predicted_and_paged_by_score() {
    let site = shop(SPEND);
    let all = site.post("/tasks/t/predict", json!({"sort": "score"}))["predictions"].take();
    let scores: Vec<f64> = all.as_array().unwrap().iter().map(|it| number(&it["score"])).collect();
    assert!(
        scores.len() == CUSTOMERS
            && scores.is_sorted_by(|a, b| a >= b)
            && scores[CUSTOMERS - 1] >= 0.0
    );
    let page = site.post("/tasks/t/predict", json!({"sort": "score", "limit": 2}));
    let next =
        site.post("/tasks/t/predict", json!({"sort": "score", "limit": 2, "cursor": page["next"]}));
    assert_eq!(next["predictions"][0], all[2]);
    assert_eq!(site.get("/tasks/t")["case_count"], CUSTOMERS);
}

#[test]
fn an_explanation_adds_up_and_lists_the_rows_behind_each_feature() {
    for features in [json!(["history"]), json!(["history", "graph"])] {
        let site = trained(
            Site::shop_on(Server::start()),
            json!({"question": BUYS, "every": "7 days", "features": features}),
        );
        let prediction = predict(&site, "id=c6&explain=400");
        let (explanation, features) =
            (&prediction["explanation"], prediction["explanation"]["features"].as_array().unwrap());
        let total: f64 = features.iter().map(|it| number(&it["contribution"])).sum();
        let total = total + number(&explanation["remainder"]) + number(&explanation["intercept"]);
        assert!((total - number(&prediction["score"])).abs() < 1e-6, "{prediction}");
        let counted =
            features.iter().find(|it| it["description"] == "count(sales, last 21 days)").unwrap();
        assert_eq!(counted["facts"].as_array().unwrap().len() as f64, number(&counted["value"]));
        assert_mentions(counted["facts"][0].as_str().unwrap(), &["sales(c6,"]);
        let strongest = site.get("/tasks/t/models/1/features?limit=3")["features"].to_string();
        assert_mentions(&strongest, &["sales"]);
        assert!(site.post("/tasks/t/tune", json!({"window": 6, "c": [1.0]}))["score"].is_number());
    }
}

#[test]
fn stored_forecasts_keep_their_times_and_do_not_move_the_clock() {
    let site = shop(SPEND);
    let store = || site.post("/tasks/t/predict", json!({"store_as": "expected"}));
    assert_eq!(
        (&store()["stored"]["facts"], &store()["predictions"][0]["at"]),
        (&json!(CUSTOMERS), &json!("2024-04-30"))
    );
    site.post("/facts", sale("c6", 5.0, "2024-04-30"));
    store();
    let count = |as_of| {
        site.get(&format!("/relations/expected?limit=1000&as_of={as_of}"))["rows"]
            .as_array()
            .unwrap()
            .len()
    };
    assert!(
        count("2024-04-29") == 0
            && count("2024-04-30") == CUSTOMERS
            && count("2024-05-01") > CUSTOMERS
    );
    site.refuses(
        "POST",
        "/tasks/t/predict",
        json!({"store_as": "expected", "at": "2024-03-01"}),
        &["would give away"],
    );
}

#[test]
fn a_subscriber_gets_the_entities_that_a_commit_is_about() {
    let site = shop(&format!("{SPEND} where count(sales, last 200 days) < 100"));
    let task = site.0.client.domain("d").task("t");
    let mut updates = task.subscribe(None).unwrap().map(|update| json!(update.unwrap()));
    site.post("/facts", sale("c6", 5.0, "2024-05-02"));
    assert_eq!(updates.next().unwrap()["predictions"], json!([predict(&site, "id=c6")]));
    site.post(
        "/facts",
        json!({"append": vec![sale("c6", 5.0, "2024-05-02")["append"][0].clone(); 100]}),
    );
    assert_eq!(updates.next().unwrap()["removed"][0]["case"], json!(["c6"]));
    site.post("/tasks/t/train", "");
    assert_eq!(
        updates.next().unwrap()["predictions"],
        site.post("/tasks/t/predict", "")["predictions"]
    );
}

#[test]
fn a_model_keeps_its_columns_through_a_restart_and_a_change_of_program() {
    let scratch = Scratch::new();
    let serve = || Server::start_with(&["--data-dir", &scratch.path("data")]);
    let site = trained(Site::shop_on(serve()), json!({"question": BUYS, "every": "7 days"}));
    let before = site.post("/tasks/t/predict", "")["predictions"].take();
    drop(site);
    let site = Site(serve());
    assert_eq!(site.post("/tasks/t/predict", "")["predictions"], before);
    site.call(
        "PUT",
        "",
        PROGRAM.replace("begin_domain.", "begin_domain.\nsignature other(id::self)::extensional."),
    );
    assert_eq!(site.post("/tasks/t/predict", "")["predictions"], before);
    site.call("PUT", "", PROGRAM.replace("hours::", "waited::"));
    assert_eq!(site.post("/tasks/t/predict", "")["predictions"], before);
    site.call("PUT", "", PROGRAM.replace("hours::", "minutes::") + ":- dropped(answers, waited).");
    site.refuses(
        "POST",
        "/tasks/t/predict",
        "",
        &["`answers` has no column `hours`", "train again"],
    );
}
