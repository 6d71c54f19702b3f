//! Lists as they are served: current with every write, explained, supposed, paged and watched.

use klog_proto::{CaseRef, PredictRequest};
use serde_json::{Value, json};

use super::tastes::{ANY, CUSTOMERS, DAYS, NEW, Sale, appended, sales};
use super::{all, ids};
use crate::harness::{Scratch, Server, assert_mentions};
use crate::questions::shop::{date, fact};
use crate::questions::{Site, number};

fn trained(site: Site) -> Site {
    site.post("/tasks/t/train", "");
    site
}

fn predict(site: &Site, query: &str) -> Value {
    site.get(&format!("/tasks/t/predict?{query}"))["predictions"][0].take()
}

fn purchase(customer: &str, product: &str, days: impl IntoIterator<Item = usize>) -> Value {
    let sale = |day| Sale { day, customer: customer.into(), product: product.into() };
    appended(days.into_iter().map(sale))
}

#[test]
fn a_purchase_shows_at_once_as_its_what_if_said() {
    let site = trained(Site::tastes(NEW));
    let before = predict(&site, "id=c6");
    let first = &ids(&before)[0];
    assert_eq!((&before["label"], &before["at"]), (&json!(first), &json!(date(DAYS))));
    let event = purchase("c6", first, [DAYS]);
    let request = json!({"cases": [{"case": ["c6"]}], "facts": event});
    let supposed = site.post("/tasks/t/predict", request)["predictions"][0].take();
    assert_eq!(predict(&site, "id=c6"), before);
    site.post("/facts", event);
    assert_eq!(predict(&site, "id=c6"), supposed);
    assert!(!ids(&supposed).contains(first) && ids(&supposed).len() == 5);
    assert_eq!(predict(&site, &format!("id=c6&at={}", date(DAYS))), before);

    let ended = &ids(&supposed)[0];
    let product = super::tastes::products().find(|it| it.0 == *ended).unwrap();
    site.post("/facts", json!({"end": [fact("product", json!([ended, product.1]), date(DAYS))]}));
    assert_eq!(ids(&predict(&site, "id=c6"))[..2], ids(&supposed)[1..3]);
}

#[test]
fn each_item_has_its_reason_in_words_and_shares_that_add_up() {
    let site = trained(Site::tastes(&ANY.replace("top(5", "top(100")));
    site.post("/facts", purchase("c6", "novelty", [10, 30, 50, 50, 70, DAYS - 9]));
    let prediction = predict(&site, "id=c6&explain=3");
    let items = prediction["items"].as_array().unwrap();
    let novelty = items.iter().find(|item| item["id"] == "novelty").unwrap();
    assert_eq!(novelty["reason"], "in sales 6 times, last 9 days ago");
    assert_mentions(&prediction.to_string(), &["others with a similar past have it"]);
    assert!(
        items.len() == 100 && items.is_sorted_by(|a, b| number(&a["score"]) >= number(&b["score"]))
    );
    for item in items {
        let (explanation, score) = (&item["explanation"], number(&item["score"]));
        let features = explanation["features"].as_array().unwrap();
        let total: f64 = features.iter().map(|it| number(&it["contribution"])).sum();
        let total = total + number(&explanation["remainder"]) + number(&explanation["intercept"]);
        assert!(features.len() == 3 && (total - score).abs() < 1e-9, "{item}");
        assert!((0.0..1.0).contains(&score));
    }
    let printed = site.0.klog(&["predict", "d", "t", "c6", "--explain"]);
    assert_mentions(printed.ok(), &["rank", "novelty", "in sales 6 times, last 9 days ago"]);
}

#[test]
fn a_customer_with_no_past_gets_what_is_popular() {
    let site = trained(Site::tastes(ANY));
    site.post("/facts", purchase("c1", "p77", [DAYS - 1; 40]));
    let lately = |product: &String| {
        let is_it = |sale: &&Sale| sale.product == *product && sale.day >= DAYS - 14;
        sales().iter().filter(is_it).count() + if product == "p77" { 40 } else { 0 }
    };
    let prediction = predict(&site, "id=nobody&explain=1");
    let mut most = Vec::from_iter(super::tastes::products().map(|it| lately(&it.0)));
    most.sort_unstable_by(|a, b| b.cmp(a));
    assert_eq!(Vec::from_iter(ids(&prediction).iter().map(lately)), most[..5]);
    let reason = format!("popular lately: {} times in the last 14 days", most[0]);
    assert_eq!(prediction["items"][0]["reason"], reason);
    site.refuses("GET", "/tasks/t/predict?id=stranger", "", &["no `customer`", "stranger"]);

    // No table lists buyers, so one with no past can only be one that is not there.
    let question = "top(5, bought.product, next 14 days) for buyer";
    site.call("PUT", "/tasks/t", json!({"question": question, "every": "14 days"}));
    site.post("/tasks/t/train", json!({"window": 1}));
    let answer = site.get("/tasks/t/predict?id=stranger");
    assert_eq!(ids(&all(&answer)[0]), ids(&prediction));
    assert_mentions(answer["warnings"][0].as_str().unwrap(), &["`buyer` has no stranger"]);
}

#[test]
fn everyone_is_listed_in_pages_and_watched() {
    let site = trained(Site::tastes(ANY));
    for sort in [Value::Null, json!("score")] {
        let whole = site.post("/tasks/t/predict", json!({"sort": sort}));
        let page = site.post("/tasks/t/predict", json!({"sort": sort, "limit": 2}));
        let next = json!({"sort": sort, "limit": 2, "cursor": page["next"]});
        assert_eq!(all(&site.post("/tasks/t/predict", &next)), &all(&whole)[2..4]);
        assert_eq!(page["total"], CUSTOMERS);
        let is_sorted = all(&whole).is_sorted_by(|a, b| number(&a["score"]) >= number(&b["score"]));
        assert_eq!(is_sorted, !sort.is_null());
        site.post("/facts", purchase("c1", "p1", [DAYS - 1]));
        site.refuses("POST", "/tasks/t/predict", next, &["`cursor`", "start again"]);
    }

    let task = site.0.client.domain("d").task("t");
    let mut updates = task.subscribe(None).unwrap();
    site.post("/facts", purchase("c6", "p1", [DAYS - 1]));
    let cases = Some(vec![CaseRef::new("default", ["c6"])]);
    let now = task.predict(&PredictRequest { cases, ..Default::default() }).unwrap().predictions;
    assert_eq!(now[0].estimate.as_ref().unwrap().items.as_ref().unwrap().len(), 5);
    assert_eq!(updates.next().unwrap().unwrap().predictions, now);
}

#[test]
fn versions_keep_their_lists_through_a_restart() {
    let scratch = Scratch::new();
    let serve = || Server::start_with(&["--data-dir", &scratch.path("data")]);
    let site = trained(Site::tastes_on(serve(), sales(), ANY));
    let lists = |site: &Site, model: u64| {
        site.post("/tasks/t/predict", json!({"model": model}))["predictions"].take()
    };
    let first = lists(&site, 1);
    site.call("PUT", "/tasks/t", json!({"question": NEW, "every": "14 days"}));
    site.post("/tasks/t/retrain", "");
    let second = lists(&site, 2);
    drop(site);
    let site = Site(serve());
    assert!(first != second && lists(&site, 1) == first && lists(&site, 2) == second);
    site.post("/tasks/t/models/1/promote", "");
    assert_eq!(predict(&site, "id=c0"), first[0]);
}
