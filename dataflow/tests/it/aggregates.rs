//! Dated aggregates of a key with a long history, judged by a pass over each as-of world.

use std::collections::BTreeMap;

use klog_dataflow::{AsOf, RelationQuery};
use klog_lang::{Limits, Op, Slice, Value};
use rand::seq::IteratorRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::harness::{open, pages, send};

/// `again/1` has the same sum, taken inside a recursion.
const RULES: &str = "
    total(N, Sum, Max, Min, Best, First) :-
        shop(S),
        aggregate_all(count, sale(S, _, _), N),
        aggregate_all(sum(A), sale(S, _, A), Sum),
        aggregate_all(max(A), sale(S, _, A), Max),
        aggregate_all(min(A), sale(S, _, A), Min),
        aggregate_all(max(A, I), sale(S, I, A), max(_, Best)),
        once(sale(S, First, _)).
    visit(S, none) :- shop(S).
    visit(done, Sum) :- visit(S, none), aggregate_all(sum(A), sale(S, _, A), Sum).
    again(Sum) :- visit(done, Sum).";

/// Each sale's slice and amount, by its number.
type Sales = BTreeMap<i64, (i64, Value)>;

/// Every amount is a whole multiple of 2^-64, so an `i128` holds their sum exactly.
fn sum(sorted: &[&Value]) -> Value {
    const UNITS: f64 = (1u128 << 64) as f64;
    let floats = sorted.iter().map(|amount| amount.as_f64().unwrap());
    let total = match sorted.len() {
        ..=1000 => floats.fold(0.0, |total, float| total + float),
        _ => floats.map(|float| (float * UNITS) as i128).sum::<i128>() as f64 / UNITS,
    };
    Value::Float(total)
}

/// The row of `total/6`.
fn obvious(sales: &Sales, slice: i64) -> Vec<Value> {
    let seen = || sales.iter().filter(|(_, sale)| sale.0 <= slice).map(|(id, sale)| (&sale.1, *id));
    let mut sorted: Vec<&Value> = seen().map(|sale| sale.0).collect();
    sorted.sort();
    let top = sorted[sorted.len() - 1].as_f64();
    let (max, best) = seen().filter(|sale| sale.0.as_f64() == top).min().unwrap();
    let (count, first) = (Value::Int(sorted.len() as i64), Value::Int(seen().next().unwrap().1));
    vec![count, sum(&sorted), max.clone(), sorted[0].clone(), Value::Int(best), first]
}

fn text<'a>(sales: impl IntoIterator<Item = (&'a i64, &'a (i64, Value))>) -> String {
    let fact = |(id, (slice, amount)): (&i64, &(i64, Value))| {
        format!("interpretation(default({slice}), sale(s, {id}, {amount})).\n")
    };
    sales.into_iter().map(fact).collect()
}

#[test]
fn dated_aggregates_follow_insertions_and_retractions_on_both_sides_of_a_thousand_items() {
    for (seed, workers) in [(1, 1), (2, 3)] {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut domain = open(RULES, workers, Limits::default(), &[]);
        let mut sales = Sales::from([(5000, (0, Value::Float(0.5)))]);
        send(&mut domain, Op::Insert, &format!("shop(s). {}", text(&sales))).unwrap();
        let (mut newest, mut sizes) = (12, Vec::new());
        for change in [990, 1, 30, -1, -40, 1, 1, 25, 200, -3, -1150, 2, 400, 1, -1] {
            if change > 0 {
                newest += 1;
                let oldest = *[0, newest - 3, newest].get(rng.random_range(0..3)).unwrap();
                let mut added = Sales::new();
                while added.len() < change as usize {
                    let amount = match rng.random_range(0..4) {
                        0 => Value::Int(rng.random_range(-99..=99)),
                        _ => Value::Float(f64::from(rng.random_range(-990..=990)) / 10.0),
                    };
                    let slice = rng.random_range(if change > 500 { 0 } else { oldest }..=newest);
                    let id = Some(rng.random_range(0..5000)).filter(|id| !sales.contains_key(id));
                    added.extend(id.map(|id| (id, (slice, amount))));
                }
                send(&mut domain, Op::Insert, &text(&added)).unwrap();
                sales.append(&mut added);
            } else {
                let ids = sales.range(..5000).map(|sale| *sale.0);
                let ids = ids.choose_multiple(rng, -change as usize);
                let gone: Sales = ids.iter().filter_map(|id| sales.remove_entry(id)).collect();
                send(&mut domain, Op::Retract, &text(&gone)).unwrap();
            }
            sizes.push(sales.len());
            for slice in 0..=newest {
                let rows = |name: &str| -> Vec<Vec<Value>> {
                    let as_of = Some(AsOf::Slice(Slice::integer(slice).unwrap()));
                    let query = RelationQuery { name: name.into(), as_of, ..Default::default() };
                    let rows = pages(domain.snapshot(), query);
                    rows.iter().map(|row| row.values().skip(1).collect()).collect()
                };
                let (expected, place) =
                    (obvious(&sales, slice), format!("{slice} after {sizes:?}"));
                assert_eq!(rows("again"), [&expected[1..2]], "seed {seed}, as of {place}");
                assert_eq!(rows("total"), [expected], "seed {seed}, as of {place}");
            }
        }
    }
}
