//! A store that the first release wrote. Every later one must open it and answer as it did.
//!
//! Never write these fixtures anew: a failure here means that users' stores would break.

use std::fs;

use klog_client::proto::PredictAnswer;

use super::*;
use crate::harness::Scratch;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format_1");

#[test]
fn a_store_in_format_1_opens_with_its_facts_models_and_keys() {
    let (scratch, fixture) =
        (Scratch::new(), |name| fs::read(format!("{FIXTURES}/{name}")).unwrap());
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
    let replayed = shop.domain.push(&b"gone(1)."[..], &Push::default().idempotency_key("first"));
    assert_eq!(replayed.unwrap().commit, 3);
    assert_eq!(shop.train(), 3);
}
