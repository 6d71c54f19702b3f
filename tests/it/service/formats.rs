//! A store of each format that was released. Every later release must open it and answer as it did.
//!
//! Never write these fixtures anew: a failure here means that users' stores would break.

use std::fs;

use klog_client::proto::PredictAnswer;

use super::*;
use crate::harness::Scratch;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");

/// Serves a copy of a fixture's store, and checks its facts and its four models' predictions.
fn open(format: &str, scratch: &Scratch) -> (Server, Shop) {
    let fixture = |name| fs::read(format!("{FIXTURES}/{format}/{name}")).unwrap();
    scratch.write("data/klog.redb", fixture("klog.redb"));
    let server = Server::start_with(&["--data-dir", &scratch.path("data")]);
    let shop = Shop::on(&server.client);
    assert_eq!(shop.facts().as_bytes(), fixture("facts.ndjson"));

    let expected: Vec<(String, PredictAnswer)> =
        serde_json::from_slice(&fixture("predictions.json")).unwrap();
    assert_eq!(expected.len(), 4);
    for (task, answer) in expected {
        let request = PredictRequest { model: Some(answer.model), ..about("i4_0") };
        assert_eq!(shop.domain.task(&task).predict(&request).unwrap(), answer);
    }
    (server, shop)
}

#[test]
fn a_store_in_format_1_opens_with_its_facts_models_and_keys() {
    let scratch = Scratch::new();
    let (_server, shop) = open("format_1", &scratch);
    let replayed = shop.domain.push(&b"gone(1)."[..], &Push::default().idempotency_key("first"));
    assert_eq!(replayed.unwrap().commit, 3);
    assert_eq!(shop.train(), 3);
}

/// Its facts end in each way, and its models are of `svm`, `trees` and `auto`.
#[test]
fn a_store_in_format_2_opens_with_its_endings_models_and_keys() {
    let scratch = Scratch::new();
    let (_server, shop) = open("format_2", &scratch);
    let push = Push::default().idempotency_key("first").parameter("until", 3);
    let replayed = shop.domain.push(&b"interpretation(town(2), maker(brief))."[..], &push).unwrap();
    assert_eq!((replayed.commit, replayed.inserted), (3, 1));

    // This one's ending was stored before it.
    shop.send("interpretation(town(1), maker(late)).");
    assert!(shop.facts().contains(r#""slice":1,"until":4,"relation":"maker","args":["late"]"#));
    assert_eq!(shop.train(), 5);
}

/// Its models have every kind of history feature, and questions with every function and operator.
#[test]
fn stored_questions_keep_their_features_and_predictions() {
    answers_as_before("questions", 8);
}

/// One model is linear, so that every feature moves its scores, and the other has trees.
#[test]
fn stored_lists_keep_their_items_and_scores() {
    answers_as_before("lists", 6);
}

/// Serves a copy of a fixture's store, and checks its answers to so many requests.
fn answers_as_before(folder: &str, count: usize) {
    let (scratch, fixture) =
        (Scratch::new(), |name| fs::read(format!("{FIXTURES}/{folder}/{name}")).unwrap());
    scratch.write("data/klog.redb", fixture("klog.redb"));
    let server = Server::start_with(&["--data-dir", &scratch.path("data")]);
    let expected: Vec<(String, String)> = serde_json::from_slice(&fixture("answers.json")).unwrap();
    assert_eq!(expected.len(), count);
    for (path, answer) in expected {
        let found = get(&server, &format!("/v1/domains/club/tasks/{path}")).text;
        match serde_json::from_str::<PredictAnswer>(&answer) {
            Ok(answer) => {
                assert_eq!(serde_json::from_str::<PredictAnswer>(&found).unwrap(), answer)
            }
            Err(_) => assert_eq!(found, answer, "{path}"),
        }
    }
}
