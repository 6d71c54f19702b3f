//! A graph fed from Prolog text, as the dataflow would feed it for a program without rules.

use std::collections::BTreeMap;
use std::sync::Arc;

use klog_kernel::{Case, Counts, Match, Numbers, Recomputed, Settings, SettleError, Vector};
use klog_lang::*;

use crate::book::{Book, Feed, NEVER};

/// The signatures of a program, and the target that these names and `cases` give.
pub fn frame(program: &str, targets: &[&str], cases: Option<&str>) -> (Arc<Schema>, Target) {
    let Checked { program, diagnostics } = check(program, &Limits::default());
    let program = program.unwrap_or_else(|| panic!("{diagnostics:#?}"));
    let targets = targets.iter().map(|name| name.to_string()).collect();
    let frame = Frame { targets, cases: cases.map(String::from), ..Frame::default() };
    (program.schema().clone(), program.target(&frame).unwrap())
}

/// The default settings, with every signature a kernel point.
pub fn settings(schema: &Schema, matching: Match, radius: u32, distance: u32) -> Settings {
    let kernel_points = schema.signatures.iter().map(|s| s.name.to_string()).collect();
    let (counts, numbers) = (Counts::Sqrt, Numbers::Bins);
    Settings { radius, distance, matching, kernel_points, counts, numbers, normalize: true }
}

pub fn dot(a: &Vector, b: &Vector) -> f64 {
    let value = |index| b.indices.binary_search(index).map_or(0.0, |at| b.values[at]);
    a.indices.iter().zip(&a.values).map(|(index, x)| x * value(index)).sum()
}

pub struct Desk {
    pub schema: Arc<Schema>,
    pub target: Target,
    pub book: Book,
    pub cases: BTreeMap<Row, Case>,
    /// The last slice of each interpretation with a fact that is no outcome.
    last: BTreeMap<Row, Option<Slice>>,
    /// The newest version of each entity. Versions must be sent in order of time.
    versions: BTreeMap<(usize, Row), Row>,
}

impl Desk {
    pub const MAX_CASES: u64 = 100_000;

    pub fn new(program: &str, target: &str) -> Desk {
        let (schema, target) = frame(program, &[target], None);
        let book = Book::new(&schema, &target, 1, Desk::MAX_CASES);
        let (cases, last, versions) = Default::default();
        Desk { schema, target, book, cases, last, versions }
    }

    pub fn insert(&mut self, facts: &str) -> Recomputed {
        self.send(facts, 1).unwrap()
    }

    pub fn send(&mut self, facts: &str, diff: i64) -> Result<Recomputed, SettleError> {
        let defaults =
            FactDefaults { op: Op::Insert, interpretation: Value::atom("w"), slice: None };
        let mut batch = Batch::default();
        read_facts(facts, 1, &defaults, &Limits::default(), &mut batch).unwrap();
        for change in &batch.changes {
            let name = &batch.predicates()[change.predicate as usize].name;
            self.feed(self.schema.find(name).unwrap(), &change.row, change.slice, diff);
        }
        let recomputed = self.book.settle(&NEVER)?.remove(&0);
        self.cases = self.book.cases(0);
        Ok(recomputed.unwrap())
    }

    fn feed(&mut self, signature: usize, row: &Row, slice: Option<Slice>, diff: i64) {
        let feed = Feed::Signature(signature as u32);
        let mut update = |feed, row: &Row, tick, diff| self.book.update(feed, row, tick, diff);
        if self.target.jobs.iter().any(|job| job.signature == signature) {
            return update(feed, row, Tick::of_outcome(slice), diff);
        }
        update(feed, row, Tick::of_fact(slice), diff);
        if slice.is_some() && diff > 0 && self.schema.signatures[signature].key() == Some(0) {
            let replaced = self.versions.insert((signature, row.prefix(2)), row.clone());
            replaced.inspect(|old| update(feed, old, Tick::of_fact(slice), -1));
        }
        let name = row.prefix(1);
        if self.last.get(&name).is_none_or(|&last| last < slice) {
            update(Feed::Interpretation, &name, Tick::of_case(slice), 1);
            let earlier = self.last.insert(name.clone(), slice);
            earlier.inspect(|&last| update(Feed::Interpretation, &name, Tick::of_case(last), -1));
        }
    }
}
