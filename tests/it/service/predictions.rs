//! Predictions beyond the plain ones: other worlds, what-ifs and subscriptions.

use klog_client::proto::Update;
use serde_json::json;

use super::*;
use crate::harness::{Scratch, assert_mentions};

#[test]
fn get_predicts_one_case_or_says_why_not() {
    let server = Server::start();
    let shop = Shop::open(&server.client);
    let predict = |query: &str| get(&server, &format!("{T}/predict?{query}"));
    predict("id=i4_0").refused(409, "no_model");
    shop.train();
    let answer = predict("interpretation=town&id=i4_0").json();
    assert_eq!(answer["predictions"][0]["score"], shop.score(&about("i4_0")));
    assert_eq!(predict("id=i4_0").json(), answer);
    assert_mentions(&predict("id=nothing").refused(404, "unknown_entity"), &["nothing"]);
    predict("interpretation=city&id=i4_0").refused(404, "unknown_interpretation");
    predict("id=i4_0&id=i4_1").refused(422, "invalid_case");
    predict("id=i4_0&model=x").refused(400, "invalid_parameter");
}

#[test]
fn as_of_scores_a_tuple_on_a_later_graph() {
    let server = Server::start();
    let shop = Shop::trained(&server.client);
    shop.send("interpretation(town(6), item(i1_0, blue)).");
    let as_of =
        |slice: &str| shop.score(&PredictRequest { as_of: Some(slice.into()), ..about("i1_0") });
    assert_eq!(as_of("1"), shop.score(&about("i1_0")));
    assert!(as_of("6") < as_of("5"));
    assert_eq!(as_of("latest"), as_of("7"));
}

#[test]
fn an_earlier_as_of_leaves_later_cases_out_of_a_selection_but_refuses_a_named_one() {
    let server = Server::start();
    let shop = Shop::trained(&server.client);
    let early = |request| shop.task.predict(&PredictRequest { as_of: Some(1.into()), ..request });
    let answer = early(PredictRequest::default()).unwrap();
    assert_eq!(answer.predictions.len(), 12);
    assert_eq!(answer.warnings, ["36 selected cases are not in the world as of 1"]);
    assert_eq!(early(about("i2_0")).unwrap_err().code(), Some("unknown_entity"));
}

#[test]
fn a_what_if_scores_as_the_real_change_would_and_leaves_no_trace() {
    let server = Server::start();
    let shop = Shop::trained(&server.client);
    let mut updates = shop.task.subscribe(None).unwrap();
    let (facts, before) = (shop.facts(), shop.task.predict(&about("i4_0")).unwrap());
    let change = json!({"upsert": [{"slice": 4, "relation": "item", "args": ["i4_0", "blue"]}]});
    let supposed = shop.score(&PredictRequest { facts: Some(change), ..about("i4_0") });
    let newcomer = json!({"insert": [{"slice": 5, "relation": "item", "args": ["new", "red"]}]});
    shop.score(&PredictRequest { facts: Some(newcomer.clone()), ..about("new") });
    let failing = PredictRequest { facts: Some(newcomer), ..about("nothing") };
    assert_eq!(shop.task.predict(&failing).unwrap_err().status(), Some(404));
    assert_eq!((shop.facts(), shop.task.predict(&about("i4_0")).unwrap()), (facts, before));

    let real = shop.apply("upsert", "interpretation(town(4), item(i4_0, blue)).").unwrap();
    assert_eq!(shop.score(&about("i4_0")), supposed);
    assert_eq!((real.commit, updates.next().unwrap().unwrap().commit), (3, 3));
}

#[test]
fn a_table_is_a_what_if_on_the_command_line() {
    let (server, scratch) = (Server::start(), Scratch::new());
    let shop = Shop::trained(&server.client);
    let table = scratch.write("item.csv", "colour,id\nred,new\n");
    let run = server.klog(&["predict", "shop", "sells", "new", "--facts", &table, "--json"]);
    shop.send("interpretation(town, item(new, red)).");
    assert_eq!(run.json()["predictions"][0]["score"], shop.score(&about("new")));
}

fn items(update: &Update) -> Vec<String> {
    update.predictions.iter().map(|prediction| prediction.case[0].to_string()).collect()
}

#[test]
fn a_subscriber_gets_each_change_and_resumes_where_it_stopped() {
    let server = Server::start();
    let shop = Shop::trained(&server.client);
    let mut updates = shop.task.subscribe(None).unwrap().map(Result::unwrap);
    let fact = "interpretation(town(5), item(a, red)).";
    let answer = shop.send(fact);
    let added = updates.next().unwrap();
    assert_eq!((added.commit, added.cases_recomputed), (answer.commit, answer.cases_recomputed));
    assert_eq!(added.predictions, shop.task.predict(&about("a")).unwrap().predictions);
    shop.apply("retract", fact).unwrap();
    let removed = updates.next().unwrap();
    assert_eq!((items(&removed), &removed.removed), (vec![], &about("a").cases.unwrap()));
    shop.train();
    let promoted = updates.next().unwrap();
    assert_eq!(
        (promoted.model, promoted.complete, promoted.predictions.len()),
        (Some(2), true, 48)
    );

    let resumed = shop.task.subscribe(Some(added.commit)).unwrap().map(Result::unwrap);
    assert_eq!(resumed.take(2).collect::<Vec<_>>(), [removed, promoted]);
    let watched = server.klog(&["watch", "shop", "sells", "--after", "2", "--count", "1"]);
    assert_mentions(watched.ok(), &["Commit 3, model 1: 1 case recomputed", "town"]);
    shop.task.delete().unwrap();
    assert!(updates.next().is_none());
}

#[test]
fn a_subscriber_from_before_a_restart_gets_every_prediction() {
    let scratch = Scratch::new();
    let serve = || Server::start_with(&["--data-dir", &scratch.path("data")]);
    Shop::trained(&serve().client).send(&years(5..=5, "red"));
    let server = serve();
    let update = Shop::on(&server.client).task.subscribe(Some(2)).unwrap().next().unwrap().unwrap();
    assert_eq!((update.commit, update.complete, update.predictions.len()), (3, true, 60));
}

#[test]
#[ignore = "needs a release build"]
fn a_slow_subscriber_is_dropped() {
    let server = Server::start();
    let shop = Shop::trained(&server.client);
    let stalled = shop.task.subscribe(None).unwrap();
    // Events this large fill the socket's buffers early, and then the subscriber's queue.
    let (fact, commits) =
        (format!("interpretation(town(5), item({}, red)).", "x".repeat(30_000)), 2500);
    for op in ["insert", "retract"].into_iter().cycle().take(commits) {
        shop.apply(op, &fact).unwrap();
    }
    assert!(stalled.map_while(Result::ok).count() < commits / 2);
}
