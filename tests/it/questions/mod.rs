//! Tasks with a question: their labels and features, how they are tested, and how they are served.

mod chance;
mod forecasts;
mod lists;
mod monitor;
mod obvious;
mod one_offs;
mod property;
mod serving;
mod shop;
mod world;

use std::collections::BTreeMap;

use serde_json::Value;

use crate::harness::{Server, assert_mentions};

const DOMAIN: &str = "/v1/domains/d";

/// A server with one domain.
struct Site(Server);

/// A line of an export, by the names of its columns.
type Line = BTreeMap<String, String>;

impl Site {
    fn on(server: Server, program: &str) -> Site {
        let site = Site(server);
        site.call("PUT", "", program);
        site
    }

    #[track_caller]
    fn call(&self, method: &str, path: &str, body: impl ToString) -> Value {
        let (status, answer) = self.0.http(method, &format!("{DOMAIN}{path}"), body.to_string());
        assert!(status < 300, "{method} {path}: {answer}");
        answer
    }

    #[track_caller]
    fn get(&self, path: &str) -> Value {
        self.call("GET", path, "")
    }

    #[track_caller]
    fn post(&self, path: &str, body: impl ToString) -> Value {
        self.call("POST", path, body)
    }

    #[track_caller]
    fn refuses(&self, method: &str, path: &str, body: impl ToString, words: &[&str]) {
        let (status, answer) = self.0.http(method, &format!("{DOMAIN}{path}"), body.to_string());
        assert!((400..500).contains(&status), "{method} {path}: {answer}");
        assert_mentions(answer["error"]["message"].as_str().unwrap(), words);
    }

    #[track_caller]
    fn features(&self, task: &str, query: &str) -> Vec<Line> {
        let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build();
        let url = format!("{}{DOMAIN}/tasks/{task}/features?format=csv&{query}", self.0.url);
        let mut response = agent.new_agent().get(url).call().unwrap();
        let text = std::io::read_to_string(response.body_mut().as_reader()).unwrap();
        assert_eq!(response.status(), 200, "{query}: {text}");
        csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
    }
}

#[track_caller]
fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}
