//! A real PostgreSQL as a source of tables, as a stream, and as a place for predictions.

mod access;
mod changes;
mod database;
mod kills;
mod reading;
mod restarts;

use std::fs::{self, File};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use klog_client::proto::{FactsQuery, FeatureFormat, FeaturesQuery};
use serde_json::Value;

use crate::harness::{Run, Scratch, Server, assert_mentions, command, klog};
use database::Database;

const QUESTION: &str = "count(orders, next 30 days) > 0 for customers";

/// A year of a shop. `visits` has no key and equal rows, and `tags` has no dates.
const SHOP: &str = "
CREATE TABLE customers (id int PRIMARY KEY, plan text, joined timestamptz NOT NULL);
CREATE TABLE orders (id bigserial PRIMARY KEY, buyer int REFERENCES customers ON DELETE CASCADE ON UPDATE CASCADE,
                     total numeric(8, 2), placed timestamptz NOT NULL DEFAULT now());
CREATE TABLE visits (customer_id int, pages int, day date NOT NULL DEFAULT current_date);
ALTER TABLE visits REPLICA IDENTITY FULL;
INSERT INTO customers SELECT i, (ARRAY['free', 'paid'])[1 + i % 2], '2023-12-01'::timestamptz + i * interval '1 hour'
    FROM generate_series(1, 60) i;
INSERT INTO orders (buyer, total, placed)
    SELECT 1 + (i * i + i / 7) % 60, 5 + i % 37 * 1.25, '2024-01-01'::timestamptz + i * interval '11 hours'
    FROM generate_series(1, 780) i;
INSERT INTO visits SELECT 1 + i / 2 % 60, 1 + i / 2 % 3, '2024-01-01'::date + i / 2 FROM generate_series(1, 600) i;
";

#[track_caller]
fn eventually(mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(180);
    while !holds() {
        assert!(Instant::now() < deadline, "it did not happen in time");
        std::thread::sleep(Duration::from_millis(25));
    }
}

/// `klog follow shop`, which is killed when this is dropped.
struct Follower {
    process: Child,
    log: Scratch,
}

impl Follower {
    fn start(server: &str, database: &str, flags: &[&str]) -> Follower {
        let log = Scratch::new();
        let file = File::create(log.path("log")).unwrap();
        let mut follow = command();
        follow.args(["follow", "shop", database, "--url", server]).args(flags);
        let process = follow.stdout(Stdio::from(file.try_clone().unwrap())).stderr(file).spawn();
        Follower { process: process.unwrap(), log }
    }

    fn said(&self) -> String {
        fs::read_to_string(self.log.path("log")).unwrap()
    }

    /// Waits for something, during which the follower must not give up.
    #[track_caller]
    fn until(&mut self, mut holds: impl FnMut(&Follower) -> bool) {
        eventually(|| {
            assert!(self.process.try_wait().unwrap().is_none(), "it has given up");
            holds(self)
        });
    }

    /// Waits until the server has all that the database has committed.
    #[track_caller]
    fn catch_up(&mut self, server: &Server, database: &Database, slot: &str) {
        let end: u64 = database.sql("SELECT pg_current_wal_flush_lsn() - '0/0'").parse().unwrap();
        self.until(|_| {
            server.client.domain("shop").source(slot).is_ok_and(|it| it.position >= end)
        });
    }
}

impl Drop for Follower {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
        if std::thread::panicking() {
            println!("A follower said:\n{}", self.said());
        }
    }
}

/// A database, and a server whose domain `shop` has a program for it and no facts.
struct Site {
    database: Database,
    server: Server,
    files: Scratch,
}

impl Site {
    fn new(statements: &str, program: &str) -> Site {
        let site = Site {
            database: Database::with(statements),
            server: Server::start(),
            files: Scratch::new(),
        };
        site.put(program);
        site
    }

    /// With the program and the task that are drafted for the question.
    fn drafted(statements: &str, server: Server) -> Site {
        let site = Site { database: Database::with(statements), server, files: Scratch::new() };
        klog(&["init", &site.database.url, "--question", QUESTION, "-o", &site.files.path("")])
            .ok();
        site.load(&site.server, "shop", &[]).ok();
        site
    }

    fn put(&self, program: &str) {
        let path = self.files.write("domain.klog", program);
        self.server.klog(&["load", "shop", &path]).ok();
    }

    fn load(&self, server: &Server, domain: &str, more: &[&str]) -> Run {
        let [program, task] = ["domain.klog", "task.json"].map(|name| self.files.path(name));
        let task = fs::exists(&task).unwrap().then_some(["--task", &task]);
        server.klog(
            &[&["load", domain, &program][..], more, task.as_ref().map_or(&[][..], |it| it)]
                .concat(),
        )
    }

    fn follow_once(&self, flags: &[&str]) -> Run {
        self.server.klog(&[&["follow", "shop", &self.database.url, "--once"], flags].concat())
    }

    /// Runs statements, and follows them through the stream.
    #[track_caller]
    fn apply(&self, statements: &str) {
        self.database.sql(statements);
        let run = self.follow_once(&[]);
        assert!(run.ok().starts_with("Following"), "{run:?}");
    }

    fn follower(&self) -> Follower {
        Follower::start(&self.server.url, &self.database.url, &[])
    }

    /// The stored facts, as `orders(1,2) 2024-01-01..now`. A time after 2025 is a commit's.
    fn facts(&self) -> Vec<String> {
        let time = |time: &Value| match time.as_str() {
            Some(time) if time > "2026" => "now".into(),
            _ => plain(time),
        };
        let facts = stored(&self.server, "shop").into_iter();
        sorted(
            facts.map(|it| format!("{} {}..{}", atom(&it), time(&it["slice"]), time(&it["until"]))),
        )
    }

    fn slots(&self) -> String {
        self.database.sql("SELECT slot_name FROM pg_replication_slots UNION ALL SELECT pubname FROM pg_publication")
    }
}

fn sorted(lines: impl Iterator<Item = String>) -> Vec<String> {
    let mut lines = Vec::from_iter(lines);
    lines.sort();
    lines
}

fn stored(server: &Server, domain: &str) -> Vec<Value> {
    let facts = server.client.domain(domain).facts(&FactsQuery::default()).unwrap();
    facts.values().map(Result::unwrap).collect()
}

fn plain(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.as_f64().map_or(other.to_string(), |number| number.to_string()),
    }
}

fn atom(fact: &Value) -> String {
    let args = Vec::from_iter(fact["args"].as_array().unwrap().iter().map(plain));
    format!("{}({})", plain(&fact["relation"]), args.join(","))
}

/// The named features of the task's cases at these cut-offs.
fn features(server: &Server, domain: &str, cutoffs: &[&str]) -> String {
    let cutoffs = cutoffs.iter().map(|&cutoff| cutoff.into()).collect();
    let query = FeaturesQuery { format: Some(FeatureFormat::Csv), cutoffs, ..Default::default() };
    let table = server.client.domain(domain).task("task").features(&query).unwrap();
    std::io::read_to_string(table).unwrap()
}
