//! A running program, whose facts and rows are sets of terms.

use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;

use klog_dataflow::{Dataflow, Placement, RelationQuery};
use klog_lang::{Batch, FactDefaults, Limits, Op, Predicate, Row, Value, check, read_facts};

/// Each is an interpretation and an atom.
pub type Facts = BTreeSet<(Value, Value)>;

pub fn batch(text: &str) -> Batch {
    let interpretation = Value::atom("default");
    let defaults = FactDefaults { op: Op::Insert, interpretation, slice: None };
    let mut batch = Batch::default();
    read_facts(text, 1, &defaults, &Limits::default(), &mut batch)
        .unwrap_or_else(|error| panic!("{error} in\n{text}"));
    batch
}

pub fn facts(text: &str) -> Facts {
    let batch = batch(text);
    let name = |index: u32| &batch.predicates()[index as usize];
    batch.changes.iter().map(|change| fact(name(change.predicate), &change.row)).collect()
}

fn fact(predicate: &Predicate, row: &Row) -> (Value, Value) {
    let mut values = row.values();
    (values.next().unwrap(), Value::compound(predicate.name.clone(), values.collect()))
}

/// Text that `facts` reads back.
pub fn show(facts: &Facts) -> String {
    let mut lines: Vec<String> = Vec::new();
    for (interpretation, atom) in facts {
        let text = match *interpretation == Value::atom("default") {
            true => format!("{atom}."),
            false => format!("interpretation({interpretation},{atom})."),
        };
        match lines.last_mut().filter(|line| line.len() + text.len() < 100) {
            Some(line) => *line += &format!(" {text}"),
            None => lines.push(text),
        }
    }
    lines.into_iter().map(|line| line + "\n").collect()
}

pub struct Session {
    pub domain: Dataflow,
    facts: Facts,
}

impl Session {
    pub fn open(source: &str, workers: usize) -> Result<Session, String> {
        Session::open_on(source, &Placement::local(workers))
    }

    pub fn open_on(source: &str, engine: &Placement) -> Result<Session, String> {
        let checked = check(source, &Limits::default());
        let drawn = checked.diagnostics.iter().map(|found| found.render(source, "program", false));
        let program = checked.program.ok_or_else(|| drawn.collect::<Vec<_>>().join("\n"))?;
        let domain = Dataflow::open(engine, program, Limits::default(), Default::default(), &[]);
        Ok(Session { domain: domain.map_err(|error| error.to_string())?, facts: Facts::new() })
    }

    pub fn apply(&mut self, batch: Batch) -> Result<(), String> {
        self.domain.stage(&batch).map_err(|error| error.to_string())?;
        self.domain.step().map_err(|error| error.to_string())?;
        self.domain.accept();
        Ok(())
    }

    /// Retracts and inserts, in one step, what it takes to have exactly these facts.
    pub fn change_to(&mut self, world: &Facts) -> Result<(), String> {
        let mut changes = batch(&show(&(&self.facts - world)));
        changes.changes.iter_mut().for_each(|change| change.op = Op::Retract);
        changes.append(batch(&show(&(world - &self.facts))));
        self.facts = world.clone();
        self.apply(changes)
    }

    pub fn rows(&mut self, predicates: &[Predicate]) -> Result<Facts, String> {
        let mut rows = Facts::new();
        for predicate in predicates {
            let (name, arity) = (predicate.name.to_string(), Some(predicate.arity));
            let query = RelationQuery { name, arity, limit: usize::MAX, ..Default::default() };
            let page = self
                .domain
                .snapshot()
                .relation(&query, &AtomicBool::new(false))
                .map_err(|error| error.to_string())?;
            rows.extend(page.rows.iter().map(|row| fact(predicate, row)));
        }
        Ok(rows)
    }

    /// Each rule that drops derivations, and how many.
    pub fn errors(&mut self) -> Vec<String> {
        let errors = self.domain.snapshot().rule_errors(1);
        errors.iter().map(|error| format!("{} {}", error.rule, error.count)).collect()
    }
}
