//! The commands, on the built-in example.

use std::fs;
use std::net::TcpListener;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::harness::{Run, Scratch, Server, assert_mentions, command, klog};

const PROGRAM: &str = "examples/restaurants/domain.klog";
const FACTS: &str = "examples/restaurants/facts.pl";
const TASK: &str = "examples/restaurants/task.json";

#[test]
fn the_demo_learns_and_one_fact_changes_one_prediction() {
    let mut demo = command();
    let mut demo = demo
        .args(["demo", "--listen", "127.0.0.1:0", "--json"])
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut answers =
        serde_json::Deserializer::from_reader(demo.stdout.take().unwrap()).into_iter();
    let tour: serde_json::Value = answers.next().unwrap().unwrap();
    let url = tour["url"].as_str().unwrap().to_owned();
    let server = Server { process: demo, client: klog_client::Client::new(&url), url };
    for (domain, task) in [("roastery", "buys"), ("restaurants", "thrives")] {
        assert_eq!(server.client.domain(domain).task(task).info().unwrap().model, Some(1));
    }
    for part in [&tour["question"], &tour] {
        assert!(part["evaluation"]["mean"]["auroc"].as_f64().unwrap() > 0.8);
        let score = |when: &str| part["update"][when][0]["score"].as_f64().unwrap();
        assert!(score("after") > score("before"));
    }
}

#[test]
fn the_demo_says_what_it_is_and_what_to_try() {
    let run = klog(&["demo", "--exit", "--listen", "127.0.0.1:0"]);
    let words = ["made up", "1. Ask a question", "2025: ", "AUROC", "curl 'http://127.0.0.1:"];
    assert_mentions(run.ok(), &words);
    assert_eq!(run.stderr, "", "there is no progress bar without a terminal");
}

#[test]
fn a_taken_port_is_named() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    klog(&["demo", "--exit", "--listen", &address]).fails(1, &[&address, "in use", "--listen"]);
    klog(&["serve", "--memory", "--listen", &address]).fails(1, &[&address, "in use"]);
}

#[test]
fn a_server_and_the_embedded_engine_give_the_same_scores() {
    let server = Server::start();
    server.klog(&["load", "town", PROGRAM]).ok();
    assert_eq!(server.klog(&["push", "town", FACTS, "--json"]).json()["inserted"], 1206);
    server.klog(&["task", "town", "t", TASK]).ok();
    let scheme = ["--window", "3", "--from", "2022", "--to", "2024", "--c", "3", "--json"];
    let remote = server.klog(&[&["evaluate", "town", "t"], &scheme[..]].concat()).json();
    let local = klog(&[&["eval", PROGRAM, FACTS, "--task", TASK], &scheme[..]].concat()).json();
    assert_eq!(remote["folds"].as_array().unwrap().len(), 3);
    assert_eq!(remote["folds"], local["folds"]);
    assert_mentions(server.klog(&["evaluate", "town", "t"]).ok(), &["auroc", "2024", "pooled"]);
}

#[test]
fn load_goes_all_the_way_to_a_model() {
    let (server, scratch) = (Server::start(), Scratch::new());
    server.klog(&["load", "town", PROGRAM, FACTS, "--task", TASK, "--train"]).ok();
    let predict = |args: &[&str]| {
        let run = server.klog(&[&["predict", "town", "thrives", "--json"], args].concat());
        run.json()["predictions"].as_array().unwrap().clone()
    };
    let year = predict(&["--from", "2025"]);
    assert_eq!(year.len(), 25);
    let name = year[0]["case"][0].as_str().unwrap();
    assert_eq!(predict(&[name, "--interpretation", "town"])[0]["score"], year[0]["score"]);
    let hire =
        scratch.write("hire.pl", format!("interpretation(town(2025), cooks_at(hugo, {name}))."));
    let what_if = predict(&["--id", name, "--interpretation", "town", "--facts", &hire]);
    assert_ne!(what_if[0]["score"], year[0]["score"]);
    let second = server
        .klog(&["train", "town", "thrives", "--window", "2", "--no-promote", "--json"])
        .json();
    assert_eq!(
        [&second["model"], &second["cases"], &second["promoted"]],
        [&json!(2), &json!(50), &json!(false)]
    );
}

#[test]
fn flags_alone_change_a_stored_task() {
    let server = Server::start();
    server.klog(&["load", "town", PROGRAM]).ok();
    server.klog(&["task", "town", "t", "--target", "thrives", "--distance", "0"]).ok();
    server.klog(&["task", "town", "t", "--radius", "3", "--learner", "logistic"]).ok();
    let task = server.klog(&["task", "town", "t", "--json"]).json();
    assert_eq!([&task["radius"], &task["distance"]], [3, 0]);
    assert_eq!(task["learner"]["kind"], "logistic");
    server.klog(&["task", "town", "t", "--delete"]).ok();
    server.klog(&["task", "town", "t"]).fails(1, &["task"]);
}

#[test]
fn features_follow_the_files_ending() {
    let scratch = Scratch::new();
    let write = |name: &str| {
        let path = scratch.path(name);
        klog(&["features", PROGRAM, FACTS, "--task", TASK, "--to", "2016", "-o", &path]).ok();
        fs::read_to_string(path).unwrap()
    };
    let (svm, ndjson) = (write("x.svm"), write("x.ndjson"));
    assert_eq!([svm.lines().count(), ndjson.lines().count()], [50, 50]);
    let first: Value = serde_json::from_str(ndjson.lines().next().unwrap()).unwrap();
    assert_mentions(svm.lines().next().unwrap(), &[&format!(" {}:", first["indices"][0])]);
}

#[test]
fn check_draws_mistakes_and_lists_problems() {
    let scratch = Scratch::new();
    let source =
        fs::read_to_string(PROGRAM).unwrap().replace("chef::chef, rest", "chef::cheff, rest");
    let bad = scratch.write("bad.klog", source);
    let run = klog(&["check", &bad, "--json"]);
    run.fails(1, &["bad.klog:10", "cheff"]);
    let answer: Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(answer["error"]["details"]["diagnostics"][0]["line"], 10);
    Server::start().klog(&["load", "town", &bad]).fails(1, &["cheff"]);
    let dangling = scratch.write("facts.pl", "chef(ada). cooks_at(ada, nowhere).");
    assert_mentions(klog(&["check", PROGRAM, &dangling]).ok(), &["dangling reference", "nowhere"]);
}

#[test]
fn a_folder_is_pushed_whole_or_not_at_all() {
    let (server, scratch) = (Server::start(), Scratch::new());
    server.klog(&["load", "town", PROGRAM]).ok();
    scratch.write("chef.csv", "id\nada\n");
    scratch.write("README.md", "Not data.");
    let push = |column| {
        server.klog(&["push", "town", &scratch.path(""), "--slice-column", column, "--json"])
    };
    scratch.write("restaurant.csv", "year,id,cuisine,seats\n1,a,grill,20\nsoon,b,grill,30\n");
    push("year").fails(1, &["restaurant.csv, line 3, column 1", "`soon`"]);
    scratch.write("restaurant.csv", "year,id,cuisine,seats\n1,a,grill,20\n1,a,grill,30\n");
    push("year").fails(1, &["restaurant.csv, line 3", "restaurant(a"]);
    push("yaer").fails(1, &["no table has a column `yaer`"]);
    assert_eq!(server.client.domain("town").info().unwrap().facts, 0);
    scratch.write("restaurant.csv", "year,id,cuisine,seats\n1,a,grill,20\n2,a,grill,30\n");
    assert_eq!(push("year").json()["inserted"], 3);
}

#[test]
fn wrong_usage_is_2_and_failure_is_1() {
    klog(&["eval", PROGRAM, FACTS]).fails(2, &["--target"]);
    klog(&["eval", PROGRAM, FACTS, "--match", "firm"]).fails(2, &["`soft` or `hard`"]);
    klog(&["push", "town", FACTS, "--op", "upsrt"]).fails(2, &["`upsert`"]);
    klog(&["eval", PROGRAM, "absent.pl", "--task", TASK]).fails(1, &["absent.pl"]);
    klog(&["eval", PROGRAM, FACTS, "--target", "thrive"]).fails(1, &["thrives"]);
    let server = Server::start();
    let url = server.url.clone();
    drop(server);
    klog(&["train", "town", "t", "--url", &url]).fails(1, &[&url, "klog serve"]);
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    for name in ["features", "eval"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::of(
            command().args([name, PROGRAM, FACTS, "--task", TASK]).stdout(Stdio::from(writer)),
        );
        assert_eq!(run.status, Some(0));
        assert!(!run.stderr.contains("pipe"), "{}", run.stderr);
    }
}

#[test]
fn completions_and_manual_pages_cover_the_commands_and_their_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert_mentions(klog(&["completions", shell]).ok(), &["retrain", "peer-timeout"]);
    }
    let scratch = Scratch::new();
    klog(&["man", &scratch.path("man/man1")]).ok();
    let page = |name: &str| std::fs::read_to_string(scratch.path(&format!("man/man1/{name}.1")));
    assert_mentions(&page("klog").unwrap(), &[".TH klog 1", r"klog\-retrain(1)"]);
    assert_mentions(&page("klog-serve").unwrap(), &[r"\-\-peers"]);
    klog(&["man", &scratch.write("file", "")]).fails(1, &["cannot write to", "file"]);
}
