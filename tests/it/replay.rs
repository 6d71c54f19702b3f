//! Retail, replayed a day at a time. What was served at each midnight, from the series that the
//! server keeps current, must be what it gathers anew once it has the whole year.
//!
//! Answers are compared as text. A number is printed in the shortest form that reads back as its
//! bits, so equal text is equal bits.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::Path;

use klog_client::Push;
use serde_json::json;

use crate::harness::{Scratch, Server, data, klog};

const QUESTION: &str = "count(lines, next 30 days) > 0 for customer_id";
const TASK: &str = "/v1/domains/retail/tasks/buys";

/// The first Monday by which a few windows have closed.
const FIRST_TRAINING: &str = "2011-01-17";
/// A Thursday, so that the series gathered at the restart are edited before the next model's.
const RESTART: &str = "2011-06-16";

/// Each day from that of the first file to the one after the last.
fn calendar() -> Vec<String> {
    let lengths = [31, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 10];
    let months = lengths.into_iter().zip(2010 * 12 + 11..);
    let days = months.flat_map(|(length, month)| {
        (1..=length).map(move |day| format!("{}-{:02}-{day:02}", month / 12, month % 12 + 1))
    });
    days.collect()
}

fn text_of(server: &Server, method: &str, route: &str, body: String) -> String {
    let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build();
    let request =
        ureq::http::Request::builder().method(method).uri(format!("{}{TASK}/{route}", server.url));
    let response = agent.new_agent().run(request.body(body).unwrap()).unwrap();
    let status = response.status();
    let text = std::io::read_to_string(response.into_body().into_reader()).unwrap();
    assert_eq!(status, 200, "{route}: {text}");
    text
}

fn vectors(server: &Server, query: &str) -> String {
    text_of(server, "GET", &format!("features?{query}"), String::new())
}

/// The predictions of `model`, a line each.
fn predictions(server: &Server, request: serde_json::Value, model: u64) -> String {
    let answer = text_of(server, "POST", "predict", request.to_string());
    let (head, list) = answer.split_once(r#""predictions":[{"#).unwrap();
    assert!(head.contains(&format!(r#""model":{model},"#)), "{head} is not model {model}");
    let objects = list.split('}').take_while(|rest| !rest.starts_with(']'));
    objects.flat_map(|object| [object.strip_prefix(",{").unwrap_or(object), "\n"]).collect()
}

/// What lies before a field of a line, and what follows its name. There are millions of lines, too
/// many to parse in an unoptimised test.
fn around<'a>(line: &'a str, name: &str) -> (&'a str, &'a str) {
    let mut colons = line.match_indices(':').map(|(at, _)| line.split_at(at));
    let (before, after) = colons.find(|(before, _)| before.ends_with(name)).expect(line);
    (before, &after[1..])
}

fn by_cutoff(lines: &str) -> BTreeMap<&str, Vec<&str>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for line in lines.lines() {
        groups.entry(&around(line, r#""at""#).1[1..11]).or_default().push(line);
    }
    groups
}

/// A vector's line as its case with its features, and its label, which only hindsight has.
fn without_label(line: &str) -> ((&str, &str), &str) {
    let (case, rest) = around(line, r#""label""#);
    let (label, features) = rest.split_once(',').unwrap();
    ((case, features), label)
}

/// Sends each day's file, and writes down what is served at each midnight. It gives the server,
/// and the midnights at which each model was live.
fn replay(scratch: &Scratch) -> (Server, BTreeMap<u64, Vec<String>>) {
    let (store, draft) = (scratch.path("store"), scratch.path("draft"));
    let start = || Server::start_with(&["--data-dir", &store, "--max-models", "100"]);
    let (mut server, lines) = (start(), data("retail/tables/lines"));
    klog(&["init", &data("retail/tables"), "--question", QUESTION, "-o", &draft]).ok();
    let (program, task) = (format!("{draft}/domain.klog"), format!("{draft}/task.json"));
    let settings = ["--task", &task, "--task-name", "buys", "--every", "7 days", "--rounds", "20"];
    server.klog(&[&["load", "retail", &program], &settings[..]].concat()).ok();

    let (mut served, mut live, mut rows) = (BTreeMap::<u64, Vec<String>>::new(), 0, 0);
    let mut nights = 0..;
    for day in calendar() {
        if day == RESTART {
            drop(server);
            server = start();
        }
        if day.as_str() >= FIRST_TRAINING {
            if nights.next().unwrap() % 7 == 0 {
                let flags = ["--window", "2", "--tolerance", "1", "--json"];
                let answer = server.klog(&[&["retrain", "retail", "buys"], &flags[..]].concat());
                live = answer.json()["live"].as_u64().unwrap();
            }
            scratch.write(&format!("vectors/{day}"), vectors(&server, &format!("at={day}")));
            scratch.write(&format!("scores/{day}"), predictions(&server, json!({"at": day}), live));
            served.entry(live).or_default().push(day.clone());
        }
        // The shop has no file for a day on which it is closed.
        let file = Path::new(&lines).join(format!("{day}.csv.gz"));
        if file.exists() {
            let (domain, push) = (server.client.domain("retail"), Push::default());
            let answer =
                domain.push(File::open(file).unwrap(), &push.parameter("relation", "lines"));
            rows += answer.unwrap().inserted;
        }
    }
    assert_eq!(rows, 541_909);
    (server, served)
}

#[test]
#[ignore = "needs ../shared/data"]
fn what_was_served_at_each_midnight_is_what_is_exported_afterwards() {
    let scratch = Scratch::new();
    let (server, served) = replay(&scratch);
    assert_eq!(served.len(), 47, "each week has a model of its own");
    // The live model would read its kept series again, so none of those that served may be live.
    let last = server.client.domain("retail").task("buys");
    let live =
        server.http("POST", &format!("{TASK}/train"), r#"{"window": 1}"#).1["model"].as_u64();
    assert_eq!(last.info().unwrap().model, live);
    assert!(!served.contains_key(&live.unwrap()));

    let (mut customers, mut buyers) = (0, 0);
    for (&model, days) in &served {
        let exported = vectors(&server, &format!("model={model}&cutoffs={}", days.join(",")));
        let scored = predictions(&server, json!({"model": model, "cutoffs": days}), model);
        let (exported, scored) = (by_cutoff(&exported), by_cutoff(&scored));
        for day in days {
            let read = |what| fs::read_to_string(scratch.path(&format!("{what}/{day}"))).unwrap();
            let (vectors, scores) = (read("vectors"), read("scores"));
            let (exported, scored) = (&exported[day.as_str()], &scored[day.as_str()]);
            customers = vectors.lines().count();
            let counts = [exported.len(), scores.lines().count(), scored.len()];
            assert_eq!(counts, [customers; 3], "the cases of {day}");
            for (then, now) in vectors.lines().zip(exported) {
                let ((then, _), (now, label)) = (without_label(then), without_label(now));
                assert_eq!(then, now, "a vector of model {model}");
                buyers += usize::from(label == "true");
            }
            for (then, now) in scores.lines().zip(scored) {
                assert_eq!(then, *now, "a prediction of model {model}");
            }
        }
    }
    assert_eq!(customers, 4_372, "the last midnight has every customer");
    assert!(buyers > 0, "the exports know what came after their cut-offs");
}
