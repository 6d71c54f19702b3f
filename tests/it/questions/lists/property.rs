//! After each of many random commits, no list from before the commit's rows has changed, the kept
//! index gives what one gathered anew does, and a case's own past is the obvious evaluator's.

use std::collections::BTreeMap;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::all;
use crate::harness::Server;
use crate::questions::Site;
use crate::questions::obvious::{ALWAYS, Clock, Obvious, Row};
use crate::questions::world::{LAST, PROGRAM, World};

/// A question's items, with the table and the column that they come from, and the rows that count.
type Asked = (&'static str, &'static str, &'static str, fn(&Row) -> bool);

const QUESTIONS: [Asked; 5] = [
    ("sales.product", "sales", "product", |_| true),
    ("new sales.price", "sales", "price", |_| true),
    ("sales.price where product.kind = 'toy'", "sales", "price", |it| {
        it.fields["product.kind"] == "toy"
    }),
    ("orders.status", "orders", "status", |_| true),
    ("lines.quantity", "lines", "quantity", |_| true),
];

/// The cut-offs whose lists must outlast any change from then on.
const WATCHED: [i64; 4] = [20, 40, 55, LAST + 1];

fn lists(site: &Site, task: &str, cutoffs: &[i64]) -> Vec<Value> {
    let request = json!({"model": 1, "cutoffs": cutoffs, "explain": 1});
    all(&site.post(&format!("/tasks/{task}/predict"), request)).into()
}

/// The reason that each item of a case's own past must have.
fn reasons(rows: Vec<Row>, (_, table, column, counts): Asked, at: i64) -> BTreeMap<String, String> {
    let mut times = BTreeMap::<String, Vec<i64>>::new();
    for row in rows.into_iter().filter(counts) {
        let item = &row.fields[&format!("{table}.{column}")];
        if !item.is_null() {
            times.entry(item.to_string()).or_default().push(row.time);
        }
    }
    let reason = |times: Vec<i64>| {
        let often =
            if times.len() == 1 { "once,".into() } else { format!("{} times, last", times.len()) };
        match times.into_iter().max().unwrap() {
            ALWAYS => format!("in {table} {}", often.split(',').next().unwrap()),
            last if at - last == 1 => format!("in {table} {often} 1 slice ago"),
            last => format!("in {table} {often} {} slices ago", at - last),
        }
    };
    times.into_iter().map(|(item, times)| (item, reason(times))).collect()
}

fn check_past(prediction: &Value, world: (&Obvious, &World), asked: Asked) {
    let (id, at) = (prediction["case"][0].as_str().unwrap(), prediction["at"].as_i64().unwrap());
    let clock = Clock { seen: at - 1, past: at - 1, now: at, hides_status: false };
    let mut own =
        reasons(world.0.rows(("customer", id), asked.1, clock, &world.1.facts), asked, at);
    let is_new = asked.0.starts_with("new");
    for item in prediction["items"].as_array().unwrap() {
        let reason =
            item["reason"].as_str().filter(|it| it.starts_with(&format!("in {}", asked.1)));
        let expected = own.remove(&item["id"].to_string());
        assert_eq!(reason, expected.as_deref(), "{} of {id} at {at}: {item}", asked.0);
        assert!(!(is_new && expected.is_some()), "{item} is not new to {id} at {at}");
    }
    assert!(is_new || own.is_empty(), "{} of {id} at {at} lacks {own:?}", asked.0);
}

fn follow(seed: u64, workers: &str, commits: usize) {
    let site = Site::on(Server::start_with(&["--memory", "--workers", workers]), PROGRAM);
    let ((mut world, first), mut random) = (World::new(seed), ChaCha8Rng::seed_from_u64(seed));
    site.post("/facts", first.body());
    for (at, (items, ..)) in QUESTIONS.into_iter().enumerate() {
        // A list so long shows every candidate. A model that is not live has no index kept for it.
        let question = format!("top(200, {items}, next 4) for all customer");
        for (name, promote) in [("kept", true), ("gathered", false)] {
            let task = json!({"question": question, "every": 4, "learner": {"rounds": 10}});
            site.call("PUT", &format!("/tasks/{name}{at}"), task);
            site.post(&format!("/tasks/{name}{at}/train"), json!({"promote": promote}));
        }
    }
    let watch = || {
        Vec::from_iter(
            (0..QUESTIONS.len()).flat_map(|at| lists(&site, &format!("kept{at}"), &WATCHED)),
        )
    };
    let (mut before, mut spared, mut moved) = (watch(), 0, 0);
    for made in 0..4 * commits {
        // Many commits touch no table of a list, so it goes on until enough have.
        if made >= commits && moved > commits / 2 {
            break;
        }
        let change = world.change();
        site.post("/facts", change.body());
        let obvious = Obvious::new(&world.facts);
        for (at, asked) in QUESTIONS.into_iter().enumerate() {
            let cutoffs = [random.random_range(1..=LAST), LAST + 1];
            let kept = lists(&site, &format!("kept{at}"), &cutoffs);
            assert!(kept == lists(&site, &format!("gathered{at}"), &cutoffs), "{}", asked.0);
            kept.iter().for_each(|prediction| check_past(prediction, (&obvious, &world), asked));
        }
        let (after, earliest) = (watch(), change.slices.iter().copied().min().unwrap_or(LAST));
        let untouched = |prediction: &&Value| prediction["at"].as_i64().unwrap() <= earliest;
        assert!(
            before.iter().filter(untouched).eq(after.iter().filter(untouched)),
            "a change at {earliest} reached back"
        );
        spared += after.iter().filter(untouched).count();
        moved += usize::from(before != after);
        before = after;
    }
    assert!(spared > 10 * commits && moved > commits / 2, "{spared} spared, {moved} moved");
}

#[test]
fn no_future_row_changes_a_candidate_or_a_score() {
    follow(1, "2", 12);
}

#[test]
#[ignore = "slow"]
fn no_future_row_changes_a_candidate_or_a_score_through_many_commits() {
    for seed in 2..4 {
        follow(seed, if seed % 2 == 0 { "1" } else { "3" }, 25);
    }
}
