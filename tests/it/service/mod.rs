//! klog as a long-running service, mostly on one small world: a shop in which red items sell.

mod budgets;
mod cluster;
mod drafts;
mod durability;
mod endings;
mod events;
mod exports;
mod feature_tables;
mod formats;
mod guards;
mod hazards;
mod hostile;
mod jobs;
mod models;
mod network;
mod operations;
mod predictions;
mod programs;
mod retraining;
mod soak;
mod sources;
mod unnamed;
mod writes;

use std::ops::RangeInclusive;
use std::process::Command;

use klog_client::proto::{CaseRef, PredictRequest, Task, TrainRequest, WriteAnswer};
use klog_client::{Client, DomainClient, Error, Push, TaskClient};
use serde_json::Value;
use ureq::http::{HeaderMap, Request};

use crate::harness::Server;

const PROGRAM: &str = "begin_domain.
signature item(id::self, colour::property)::extensional.
signature maker(id::self)::extensional.
signature made(maker::maker, item::item)::extensional.
signature sold(item::item)::extensional.
end_domain.
";
const D: &str = "/v1/domains/shop";
const T: &str = "/v1/domains/shop/tasks/sells";

/// Twelve items a year, named `iYEAR_N`. The even ones are red, and those of `selling` sell.
fn years(years: RangeInclusive<u32>, selling: &str) -> String {
    let mut facts = String::new();
    for year in years {
        let mut fact = |atom: String| facts += &format!("interpretation(town({year}), {atom}).\n");
        fact(format!("maker(m{year})"));
        for n in 0..12 {
            let (item, colour) = (format!("i{year}_{n}"), ["red", "blue"][n % 2]);
            fact(format!("item({item}, {colour})"));
            fact(format!("made(m{year}, {item})"));
            if colour == selling {
                fact(format!("sold({item})"));
            }
        }
    }
    facts
}

struct Shop {
    domain: DomainClient,
    task: TaskClient,
}

impl Shop {
    fn on(client: &Client) -> Shop {
        let domain = client.domain("shop");
        Shop { task: domain.task("sells"), domain }
    }

    /// With its program and task, and no facts.
    fn empty(client: &Client) -> Shop {
        let shop = Shop::on(client);
        shop.domain.put_program(PROGRAM).unwrap();
        shop.task.put(&Task::new("sold")).unwrap();
        shop
    }

    /// With the years 1 to 4, at commit 2.
    fn open(client: &Client) -> Shop {
        let shop = Shop::empty(client);
        shop.send(&years(1..=4, "red"));
        shop
    }

    /// With model 1 as well.
    fn trained(client: &Client) -> Shop {
        let shop = Shop::open(client);
        shop.train();
        shop
    }

    #[track_caller]
    fn send(&self, facts: &str) -> WriteAnswer {
        self.domain.push(facts.as_bytes(), &Push::default()).unwrap()
    }

    fn apply(&self, op: &str, facts: &str) -> Result<WriteAnswer, Error> {
        self.domain.push(facts.as_bytes(), &Push::default().parameter("op", op))
    }

    #[track_caller]
    fn train(&self) -> u64 {
        self.task.train(&TrainRequest::default()).unwrap().model
    }

    #[track_caller]
    fn score(&self, request: &PredictRequest) -> f64 {
        self.task.predict(request).unwrap().predictions[0].estimate.as_ref().unwrap().score
    }

    /// The stored facts, as NDJSON.
    fn facts(&self) -> String {
        std::io::read_to_string(self.domain.facts(&Default::default()).unwrap()).unwrap()
    }
}

fn about(item: &str) -> PredictRequest {
    PredictRequest { cases: Some(vec![CaseRef::new("town", [item])]), ..Default::default() }
}

/// An answer as it is on the wire.
struct Reply {
    status: u16,
    headers: HeaderMap,
    text: String,
}

impl Reply {
    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(&self.text).expect(&self.text)
    }

    #[track_caller]
    fn refused(&self, status: u16, code: &str) -> String {
        let error = &self.json()["error"];
        assert_eq!((self.status, error["code"].as_str()), (status, Some(code)), "{}", self.text);
        error["message"].as_str().unwrap().into()
    }
}

fn call(server: &Server, method: &str, path: &str, headers: &[(&str, &str)], body: &[u8]) -> Reply {
    let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build();
    let request = Request::builder().method(method).uri(format!("{}{path}", server.url));
    let request =
        headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
    let (parts, body) = agent.new_agent().run(request.body(body).unwrap()).unwrap().into_parts();
    let text = std::io::read_to_string(body.into_reader()).unwrap();
    Reply { status: parts.status.as_u16(), headers: parts.headers, text }
}

fn get(server: &Server, path: &str) -> Reply {
    call(server, "GET", path, &[], b"")
}

/// The value of the first series whose line starts so.
#[track_caller]
fn metric(server: &Server, series: &str) -> f64 {
    let text = get(server, "/metrics").text;
    let line = text.lines().find(|line| line.starts_with(series)).expect(&text);
    line.rsplit(' ').next().unwrap().parse().unwrap()
}

fn terminate(server: &Server) {
    let kill = format!("kill -TERM {}", server.process.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

/// A server under a limit of the shell's, such as `-f 100`.
fn start_limited(limit: &str, args: &[&str]) -> Server {
    let klog = crate::harness::command();
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("ulimit {limit} && exec \"$@\""), "sh"]).arg(klog.get_program());
    Server::spawn(shell.args(["serve", "--listen", "127.0.0.1:0", "--log-level", "off"]).args(args))
}
