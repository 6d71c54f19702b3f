//! The README's first prediction, run as it is written.

use std::process::Command;

use serde_json::Value;

use crate::harness::{Run, Server};

#[test]
#[ignore = "needs curl"]
fn the_readme_leads_to_a_prediction_that_one_fact_changes() {
    let server = Server::start();
    let blocks = include_str!("../../README.md").split("```sh\n").skip(1);
    let blocks = blocks.filter_map(|rest| rest.split("```").next()).filter(|b| b.contains("curl"));
    let script = blocks.collect::<String>().replace("http://127.0.0.1:7341", &server.url);
    let run = Run::of(Command::new("sh").args(["-ec", &script]).env("no_proxy", "127.0.0.1"));
    let answers = serde_json::Deserializer::from_str(run.ok()).into_iter::<Value>();
    let answers: Vec<Value> = answers.map(Result::unwrap).collect();
    assert!(answers.iter().all(|answer| answer.get("error").is_none()), "{}", run.stdout);
    let labels = answers.iter().filter_map(|answer| answer["predictions"][0]["label"].as_bool());
    assert_eq!(labels.collect::<Vec<_>>(), [false, true], "{}", run.stdout);
}
