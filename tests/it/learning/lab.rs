//! A server with one domain and one task, spoken to in JSON.

use std::fs;

use serde_json::{Value, json};

use super::worlds::{TARGETS, subjects};
use crate::harness::{Server, assert_mentions, data};

const DOMAIN: &str = "/v1/domains/lab";
const TASK: &str = "/v1/domains/lab/tasks/task";

pub struct Lab(pub Server);

impl Lab {
    pub fn new(program: &str, facts: impl AsRef<[u8]>) -> Lab {
        let lab = Lab(Server::start());
        lab.call("PUT", DOMAIN, program);
        lab.push("", facts);
        lab
    }

    pub fn of_subjects(entities: usize, target: &str) -> Lab {
        let (program, facts) = subjects(entities);
        let lab = Lab::new(&program, facts);
        lab.task(json!({"target": target, "outcomes": TARGETS}));
        lab
    }

    /// A public data set, with its own facts and task.
    pub fn of_set(set: &str, program: &str) -> Lab {
        Lab::with_facts(set, program, fs::read(data(&format!("{set}/facts.pl.gz"))).unwrap())
    }

    pub fn with_facts(set: &str, program: &str, facts: impl AsRef<[u8]>) -> Lab {
        let read = |file| fs::read_to_string(data(&format!("{set}/{file}"))).unwrap();
        let lab = Lab::new(&read(program), "");
        lab.call("PUT", TASK, read("task.json"));
        lab.push("", facts);
        lab
    }

    pub fn push(&self, query: &str, facts: impl AsRef<[u8]>) {
        if !facts.as_ref().is_empty() {
            self.call("POST", &format!("{DOMAIN}/facts{query}"), facts);
        }
    }

    #[track_caller]
    pub fn task(&self, task: Value) -> Value {
        self.call("PUT", TASK, task.to_string())
    }

    #[track_caller]
    pub fn post(&self, route: &str, request: Value) -> Value {
        self.call("POST", &format!("{TASK}/{route}"), request.to_string())
    }

    #[track_caller]
    pub fn get(&self, route: &str) -> Value {
        self.call("GET", format!("{TASK}/{route}").trim_end_matches('/'), "")
    }

    pub fn relation(&self, name: &str) -> Vec<Value> {
        let rows = self.call("GET", &format!("{DOMAIN}/relations/{name}"), "")["rows"].take();
        serde_json::from_value(rows).unwrap()
    }

    /// What a command on the task prints.
    pub fn klog(&self, command: &str, flags: &[&str]) -> String {
        self.0.klog(&[&[command, "lab", "task"], flags].concat()).ok().into()
    }

    #[track_caller]
    pub fn refuses(&self, route: &str, request: Value, code: &str, words: &str) {
        let (status, answer) = self.0.http("POST", &format!("{TASK}/{route}"), request.to_string());
        assert_eq!((status, &answer["error"]["code"]), (422, &json!(code)), "{request}: {answer}");
        assert_mentions(answer["error"]["message"].as_str().unwrap(), &[words]);
    }

    #[track_caller]
    pub fn warns(&self, route: &str, request: Value, words: &str) {
        assert_mentions(&self.post(route, request)["warnings"].to_string(), &[words]);
    }

    #[track_caller]
    fn call(&self, method: &str, path: &str, body: impl AsRef<[u8]>) -> Value {
        let (status, answer) = self.0.http(method, path, body);
        assert!(status < 300, "{method} {path}: {answer}");
        answer
    }
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// One field of each object in a list.
pub fn column(list: &Value, field: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}
