//! Facts that are read and then stored, as a server does it.

use klog_facts::{Counts, Facts};
use klog_formats::StoredRows;
use klog_lang::{Row, Slice, Tick};

use super::*;

pub struct Store {
    program: Arc<CheckedProgram>,
    pub facts: Facts,
}

impl Store {
    pub fn new(source: &str) -> Store {
        let program = program(source);
        Store { facts: Facts::default().under(program.schema()), program }
    }

    #[track_caller]
    pub fn send(&mut self, input: impl AsRef<[u8]>, query: &str) -> Counts {
        let facts = self.facts.clone();
        let stored = StoredRows::new(move |predicate, count| {
            let rows = facts.relation(predicate).first_rows(count);
            rows.iter().map(|row| row.values().skip(1).collect()).collect()
        });
        let options = ReadOptions { stored: Some(stored), ..options(query) };
        let input = input.as_ref();
        let reading = klog_formats::read(input, &options, &self.program, &Limits::default());
        let reading =
            reading.unwrap_or_else(|e| panic!("{e}\n{query}\n{}", String::from_utf8_lossy(input)));
        let (facts, staged) = self.facts.stage(&reading.batch, &self.program).unwrap();
        self.facts = facts;
        staged.counts
    }

    /// The facts that hold in a slice, or in the end.
    pub fn world(&self, slice: Option<&str>) -> Vec<String> {
        let tick =
            slice.map_or(Tick::ALL, |slice| Tick::of_fact(Some(slice.parse::<Slice>().unwrap())));
        let mut all = Vec::new();
        for (predicate, relation) in self.facts.relations() {
            for row in relation.rows_at(tick, None, &Row::EMPTY, None) {
                let args: Vec<String> =
                    row.values().skip(1).map(|value| value.to_string()).collect();
                all.push(format!("{}({})", predicate.name, args.join(",")));
            }
        }
        all.sort();
        all
    }
}
