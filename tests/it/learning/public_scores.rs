//! The scores that the public data sets must reach with their own tasks, and must not reach once
//! their labels are shuffled.

use std::collections::BTreeMap;
use std::fs::File;
use std::process::Command;

use serde_json::{Value, json};

use super::lab::{Lab, number};
use super::worlds::scatter;
use crate::harness::{Run, Server, data};

/// The score at a path such as `/mean/auroc`.
fn score(lab: &Lab, request: &Value, path: &str) -> f64 {
    let evaluation = lab.post("evaluate", request.clone());
    let score = number(evaluation.pointer(path).unwrap());
    println!("{request} {path}: {score:.4} {}", evaluation["warnings"]);
    score
}

fn own_score(set: &str, request: Value, path: &str) -> f64 {
    score(&Lab::of_set(set, "domain.klog"), &request, path)
}

fn leave_one_out() -> Value {
    json!({"scheme": "leave_one_out"})
}

fn folds(folds: usize, repeats: usize) -> Value {
    json!({"scheme": "folds", "folds": folds, "repeats": repeats})
}

fn rolling(window: usize, from: usize, to: usize) -> Value {
    json!({"scheme": "rolling", "window": window, "from": from, "to": to})
}

#[test]
#[ignore = "needs ../shared/data"]
fn uwcse() {
    assert!(own_score("uwcse", leave_one_out(), "/pooled/auprc") >= 0.30);
}

#[test]
#[ignore = "needs ../shared/data"]
fn bursi() {
    assert!(own_score("bursi", folds(10, 1), "/mean/auroc") >= 0.915);
}

#[test]
#[ignore = "needs ../shared/data"]
fn bursi_with_groups() {
    assert!(score(&Lab::of_set("bursi", "groups.klog"), &folds(10, 1), "/mean/auroc") >= 0.92);
}

#[test]
#[ignore = "needs ../shared/data"]
fn biodeg() {
    assert!(own_score("biodeg", folds(10, 5), "/pooled/rmse") <= 1.075);
}

#[test]
#[ignore = "needs ../shared/data"]
fn webkb() {
    assert!(own_score("webkb", leave_one_out(), "/pooled/accuracy") >= 0.89);
}

#[test]
#[ignore = "needs ../shared/data"]
fn movies() {
    assert!(own_score("movies", rolling(2, 1997, 2005), "/mean/auroc") >= 0.945);
}

#[test]
#[ignore = "needs ../shared/data"]
fn baseball() {
    assert!(own_score("baseball", rolling(5, 2015, 2019), "/mean/auroc") >= 0.82);
}

#[test]
#[ignore = "needs ../shared/data and python3"]
fn the_two_stage_example_ranks_advisors_far_above_chance() {
    let server = Server::start();
    let mut example = Command::new("python3");
    example.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/two_stage/run.py"));
    example.arg(data("uwcse/facts.pl.gz"));
    let run = Run::of(example.env("KLOG", env!("CARGO_BIN_EXE_klog")).env("KLOG_URL", &server.url));
    println!("{}", run.ok());
    let pooled: f64 = run.ok().split_whitespace().last().unwrap().parse().unwrap();
    // Chance is 113 in 16,436 pairs.
    assert!(pooled > 0.15);
}

/// A set in which the atoms of the `moved` relations go to other entities of the same
/// interpretation and slice.
fn shuffled(set: &str, entity: &str, moved: &[&str]) -> Lab {
    let file = File::open(data(&format!("{set}/facts.pl.gz"))).unwrap();
    let text = std::io::read_to_string(flate2::read::MultiGzDecoder::new(file)).unwrap();
    let mut worlds: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for (world, id, _) in text.lines().filter_map(|line| first_argument(line, entity)) {
        worlds.entry(world).or_default().push(id);
    }
    let mut partners = BTreeMap::new();
    for (world, ids) in &worlds {
        partners.extend(ids.iter().zip(permuted(ids)).map(|(&id, other)| ((*world, id), other)));
    }
    let line = |line: &str| {
        let relabelled = moved.iter().find_map(|relation| {
            let (world, id, rest) = first_argument(line, relation)?;
            Some(format!("{world},{relation}({}{rest}\n", partners[&(world, id)]))
        });
        relabelled.unwrap_or_else(|| format!("{line}\n"))
    };
    Lab::with_facts(set, "domain.klog", text.lines().map(line).collect::<String>())
}

/// Cuts a fact of a relation into what precedes its atom, its first argument, and the rest.
fn first_argument<'a>(line: &'a str, relation: &str) -> Option<(&'a str, &'a str, &'a str)> {
    let (world, arguments) = line.split_once(&format!(",{relation}("))?;
    let (first, rest) = arguments.split_at(arguments.find([',', ')'])?);
    Some((world, first, rest))
}

fn permuted<T: Copy>(items: &[T]) -> Vec<T> {
    let mut items = items.to_vec();
    for at in 1..items.len() {
        let other = scatter(items.len() * 100_003 + at, at + 1);
        items.swap(at, other);
    }
    items
}

#[test]
#[ignore = "needs ../shared/data"]
fn shuffled_movies_score_at_chance_though_rules_read_the_label() {
    let lab = shuffled("movies", "movie", &["blockbuster", "opening_weekend"]);
    let split = json!({"train": {"from": 1995, "to": 2000}, "test": {"from": 2001, "to": 2005}});
    // Each year keeps its share of hits, which differs from year to year. Folds mix the years,
    // so they are kept to a few whose shares are alike.
    let folds = json!({"folds": 5, "from": 2001, "to": 2005});
    for request in [rolling(2, 1997, 2005), split, folds] {
        assert!((score(&lab, &request, "/mean/auroc") - 0.5).abs() < 0.05);
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn shuffled_pages_score_at_chance() {
    let lab = shuffled("webkb", "page", &["category"]);
    let first = lab.post("evaluate", leave_one_out())["folds"][0]["interpretation"].take();
    for request in [leave_one_out(), folds(2, 2), json!({"test": {"interpretations": [first]}})] {
        assert!((score(&lab, &request, "/mean/auroc") - 0.5).abs() < 0.07);
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn auto_on_graph_features() {
    let auto = |mut request: Value| {
        request["learner"] = json!({"kind": "auto"});
        request
    };
    assert!(own_score("uwcse", auto(leave_one_out()), "/pooled/auprc") >= 0.30);
    assert!(own_score("biodeg", auto(folds(10, 1)), "/pooled/rmse") <= 1.05);
    assert!(own_score("movies", auto(rolling(2, 1997, 2005)), "/mean/auroc") >= 0.951);
}
