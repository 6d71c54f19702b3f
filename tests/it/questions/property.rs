//! After each of many random commits, the server's cases, labels and history features are the
//! obvious evaluator's: those that serving reads off its kept series, and those gathered anew.

use std::collections::{BTreeMap, BTreeSet};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::obvious::{Case, Clock, Obvious};
use super::world::{Fact, LAST, PROGRAM, World};
use super::{Line, Site};
use crate::harness::Server;

const HORIZON: i64 = 4;
const SPEND: &str = "sum(sales.price * 2, next 4) for customer";
const LATE: &str = "count(orders where orders.status = 'late', next 4) > 0 for all customer \
    where count(sales, last 12) > 1 assuming count(lines, next 2) > 0";
const STATUS: &str = "orders.status for orders";

const EXTRA: [&str; 7] = [
    "min(sales.price, last 9)",
    "max(orders.total, ever)",
    "first(lines.quantity, last 20)",
    "last(sales.price where product.kind = 'toy', ever)",
    "distinct(sales.product, last 3)",
    "count(sales.price, last 5)",
    "mean(standing.dear, last 30)",
];

/// The cut-offs whose features must outlast any change from then on.
const WATCHED: &str = "cutoffs=20,40,55";

struct Judge<'a> {
    world: Obvious,
    facts: &'a [Fact],
}

#[track_caller]
fn assert_one_of(found: &str, allowed: &[Value], what: &dyn Fn() -> String) {
    let is_it = |value: &Value| match value {
        Value::Null => found.is_empty(),
        Value::Number(number) => found.parse().ok() == number.as_f64().map(|it| it as f32),
        Value::String(text) => found == text,
        other => serde_json::from_str::<Value>(found).is_ok_and(|it| it == *other),
    };
    assert!(allowed.iter().any(is_it), "{}: `{found}` is not in {allowed:?}", what());
}

fn id(line: &Line) -> &str {
    &line["id"]
}

impl Judge<'_> {
    fn case(&self, set: &'static str, id: &str, clock: Clock) -> Case<'_> {
        Case {
            world: &self.world,
            facts: self.facts,
            entity: (set, id.into()),
            clock,
            listed: BTreeMap::new(),
        }
    }

    fn check_features(&self, line: &Line, mut case: Case) {
        let names = Vec::from_iter(line.keys());
        let leading = ["id", "at", "slice", "label"];
        for (name, found) in line.iter().filter(|(name, _)| !leading.contains(&name.as_str())) {
            let allowed = match name.as_str() {
                "the question's mean over the last 3 horizons" => {
                    let windows = ["last 4", "8 to 4 ago", "12 to 8 ago"];
                    let sums = windows.map(|it| {
                        case.own(&format!("sum(sales.price * 2, {it})")).as_f64().unwrap()
                    });
                    vec![json!(sums.iter().sum::<f64>() / 3.0)]
                }
                "how far the question held in the last horizon" => {
                    vec![case.own("count(orders where orders.status = 'late', last 4)")]
                }
                name => case.feature(name, &names),
            };
            assert_one_of(found, &allowed, &|| {
                format!("`{name}` of {} at {}", id(line), case.clock.now)
            });
        }
    }

    fn check_forecast(&self, site: &Site, task: &str, cutoff: i64) {
        let clock = Clock { seen: cutoff - 1, past: cutoff - 1, now: cutoff, hides_status: false };
        let is_case = |id: &String| {
            self.world.exists("customer", id, clock.seen)
                && match task {
                    "spend" => {
                        self.world.begins("customer", id).is_some_and(|first| first < cutoff)
                    }
                    _ => {
                        self.case("customer", id, clock).own("count(sales, last 12)").as_i64()
                            > Some(1)
                    }
                }
        };
        let expected: Vec<String> =
            self.world.ids("customer").into_iter().filter(is_case).collect();
        let [gathered, served] =
            ["cutoffs", "at"].map(|field| site.features(task, &format!("{field}={cutoff}")));
        assert_eq!(
            Vec::from_iter(gathered.iter().map(id)),
            expected,
            "the cases of {task} at {cutoff}"
        );
        assert_eq!(
            Vec::from_iter(served.iter().map(id)),
            expected,
            "the predictions of {task} at {cutoff}"
        );

        let reaches = |table| {
            self.facts.iter().any(|it| it.relation == table && it.slice >= Some(cutoff + HORIZON))
        };
        for (line, served) in gathered.iter().zip(served) {
            self.check_features(line, self.case("customer", id(line), clock));
            let differs =
                |(name, value): &(&String, &String)| *name != "label" && served[*name] != **value;
            assert_eq!(
                line.iter().find(differs),
                None,
                "what is served of {} at {cutoff}",
                id(line)
            );

            let mut later =
                self.case("customer", id(line), Clock { seen: cutoff + HORIZON - 1, ..clock });
            let label = match task {
                "spend" if reaches("sales") => later.own("sum(sales.price * 2, next 4)"),
                "late"
                    if reaches("orders")
                        && reaches("lines")
                        && later.own("count(lines, next 2)") != 0 =>
                {
                    json!(later.own("count(orders where orders.status = 'late', next 4)") != 0)
                }
                _ => Value::Null,
            };
            let found = serde_json::from_str::<Value>(&line["label"]).unwrap_or_default();
            let is_same = found == label || found.is_number() && found.as_f64() == label.as_f64();
            assert!(
                is_same,
                "the label of {task} for {} at {cutoff} is {found}, not {label}",
                id(line)
            );
        }
    }

    fn check_one_off(&self, site: &Site, slice: i64) {
        let expected = self
            .world
            .ids("orders")
            .into_iter()
            .filter(|id| self.world.first("orders", id) == Some(slice));
        let lines = site.features("status", &format!("from={slice}&to={slice}"));
        assert_eq!(
            BTreeSet::from_iter(lines.iter().map(|line| id(line).to_owned())),
            expected.collect()
        );
        let clock = Clock { seen: slice, past: slice, now: slice, hides_status: true };
        for line in lines {
            self.check_features(&line, self.case("orders", id(&line), clock));
            let mut served = site.features("status", &format!("id={}", id(&line))).remove(0);
            served.insert("label".into(), line["label"].clone());
            assert_eq!(served, line);
            let last = Clock { seen: 2 * LAST, hides_status: false, ..clock };
            assert_eq!(self.case("orders", id(&line), last).own("orders.status"), line["label"]);
        }
    }
}

fn follow(seed: u64, workers: &str, commits: usize) {
    let site = Site::on(Server::start_with(&["--memory", "--workers", workers]), PROGRAM);
    let ((mut world, first), mut random) = (World::new(seed), ChaCha8Rng::seed_from_u64(seed));
    site.post("/facts", first.body());
    for (name, question, extra) in
        [("spend", SPEND, &EXTRA[..]), ("late", LATE, &[]), ("status", STATUS, &[])]
    {
        let task = json!({"question": question, "extra": extra, "learner": {"kind": "trees", "rounds": 2}});
        site.call("PUT", &format!("/tasks/{name}"), task);
        site.post(&format!("/tasks/{name}/train"), "");
    }
    let watch = || {
        let mut lines = site.features("spend", WATCHED);
        lines.iter_mut().for_each(|line| drop(line.remove("label")));
        lines
    };
    let mut before = watch();
    assert!(before[0].len() > 200 && before[0].keys().any(|name| name.contains("standing")));
    for _ in 0..commits {
        let change = world.change();
        site.post("/facts", change.body());
        let judge = Judge { world: Obvious::new(&world.facts), facts: &world.facts };
        judge.check_forecast(&site, "spend", random.random_range(1..=LAST + 3));
        judge.check_forecast(&site, "late", random.random_range(1..=LAST + 3));
        judge.check_one_off(&site, random.random_range(0..=LAST));

        let (after, earliest) = (watch(), change.slices.iter().copied().min().unwrap_or(LAST));
        let untouched = |line: &&Line| line["at"].parse::<i64>().unwrap() <= earliest;
        assert!(
            before.iter().filter(untouched).eq(after.iter().filter(untouched)),
            "a change at {earliest} reached back"
        );
        before = after;
    }
}

#[test]
fn labels_and_features_are_the_obvious_ones_on_one_worker() {
    follow(1, "1", 10);
}

#[test]
fn labels_and_features_are_the_obvious_ones_on_three_workers() {
    follow(2, "3", 10);
}

#[test]
#[ignore = "slow"]
fn labels_and_features_stay_the_obvious_ones_through_many_commits() {
    for seed in 3..7 {
        follow(seed, if seed % 2 == 0 { "1" } else { "3" }, 40);
    }
}
