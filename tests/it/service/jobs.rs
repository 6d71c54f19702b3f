//! Long calls as jobs.

use std::sync::{Arc, Mutex};

use klog_client::proto::{Job, JobStatus};

use super::*;

const ASYNC: &[(&str, &str)] = &[("prefer", "respond-async")];

#[test]
fn a_job_shows_progress_and_ends_as_the_plain_call_would() {
    let server = Server::start();
    let (plain, seen) = (Shop::open(&server.client), Arc::new(Mutex::new(Job::default())));
    let last = seen.clone();
    let shop = Shop::on(
        &server.client.clone().with_progress(move |job| *last.lock().unwrap() = job.clone()),
    );
    let request = Default::default();
    assert_eq!(shop.task.evaluate(&request).unwrap(), plain.task.evaluate(&request).unwrap());
    let job = seen.lock().unwrap().clone();
    assert!(job.status == JobStatus::Done && job.progress.done > 0);

    let mut nothing = TrainRequest::default();
    nothing.selection.from = Some(99.into());
    let failure = |shop: &Shop| shop.task.train(&nothing).map_err(|e| (e.status(), e.to_string()));
    assert_eq!(failure(&shop).unwrap_err(), failure(&plain).unwrap_err());
}

#[test]
fn a_training_can_be_cancelled_and_predictions_go_on_beside_it() {
    let server = Server::start_with(&["--memory", "--max-jobs", "1"]);
    let shop = Shop::trained(&server.client);
    shop.send(&years(5..=100, "red"));
    let endless = br#"{"learner": {"kind": "sgd", "epochs": 1000000}}"#;
    let accepted = call(&server, "POST", &format!("{T}/train"), ASYNC, endless);
    assert_eq!(accepted.status, 202);
    let id = accepted.json()["id"].as_str().unwrap().to_owned();
    assert_eq!(accepted.headers["location"], format!("/v1/jobs/{id}"));

    call(&server, "POST", &format!("{T}/evaluate"), &[], b"").refused(429, "too_many_requests");
    assert!(shop.score(&about("i4_0")) > 0.0);
    shop.send("interpretation(town(101), item(a, red)).");
    assert_eq!(server.client.job(&id).unwrap().status, JobStatus::Running);
    while server.client.cancel(&id).unwrap().status == JobStatus::Running {}
    assert_eq!(server.client.job(&id).unwrap().status, JobStatus::Cancelled);
    assert_eq!(shop.task.models().unwrap().models.len(), 1);
    get(&server, "/v1/jobs/other").refused(404, "unknown_job");
}
