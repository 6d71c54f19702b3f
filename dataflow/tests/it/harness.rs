//! Shorthand for driving a domain with text.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use klog_dataflow::{Dataflow, Error, FeatureSpec, Placement, RelationQuery, Snapshot, Stepped};
use klog_facts::{Facts, Staged};
use klog_kernel::{Counts, Match, Numbers, Settings};
use klog_lang::{
    Batch, CheckedProgram, FactDefaults, Frame, Limits, Op, Row, Value, check, read_facts,
};

pub static NEVER: AtomicBool = AtomicBool::new(false);

pub fn program(source: &str) -> Arc<CheckedProgram> {
    let checked = check(source, &Limits::default());
    checked.program.unwrap_or_else(|| panic!("{:#?}", checked.diagnostics))
}

pub fn open(source: &str, workers: usize, limits: Limits, wanted: &[FeatureSpec]) -> Dataflow {
    Dataflow::open(&Placement::local(workers), program(source), limits, Facts::default(), wanted)
        .unwrap()
}

/// Soft match with every signature as a kernel point.
pub fn spec(source: &str, target: &str, radius: u32, distance: u32) -> FeatureSpec {
    let kernel_points =
        program(source).schema().signatures.iter().map(|s| s.name.to_string()).collect();
    let (matching, counts, numbers) = (Match::Soft, Counts::Sqrt, Numbers::Bins);
    FeatureSpec {
        frame: Frame { targets: vec![target.into()], ..Frame::default() },
        settings: Settings {
            radius,
            distance,
            matching,
            kernel_points,
            counts,
            numbers,
            normalize: true,
        },
    }
}

pub fn batch(op: Op, text: &str) -> Batch {
    let mut batch = Batch::default();
    let defaults = FactDefaults { op, interpretation: Value::atom("default"), slice: None };
    read_facts(text, 1, &defaults, &Limits::default(), &mut batch).unwrap();
    batch
}

pub fn commit(domain: &mut Dataflow, batch: Batch) -> Result<(Staged, Stepped), Error> {
    let done = (domain.stage(&batch)?, domain.step()?);
    domain.accept();
    Ok(done)
}

pub fn send(domain: &mut Dataflow, op: Op, text: &str) -> Result<Staged, Error> {
    commit(domain, batch(op, text)).map(|(staged, _)| staged)
}

/// All rows, fetched a few at a time.
pub fn pages(snapshot: &Snapshot, query: RelationQuery) -> Vec<Row> {
    let (mut query, mut rows) = (RelationQuery { limit: 7, ..query }, Vec::new());
    loop {
        let page = snapshot.relation(&query, &NEVER).unwrap();
        rows.extend(page.rows);
        query.after = page.next;
        if query.after.is_none() {
            return rows;
        }
    }
}

/// The relation's atoms over all facts, sorted and set apart by spaces.
pub fn listed(domain: &Dataflow, name: &str) -> String {
    let rows =
        pages(domain.snapshot(), RelationQuery { name: name.into(), ..RelationQuery::default() });
    let mut atoms: Vec<_> =
        rows.iter().map(|r| Value::compound(name.into(), r.values().skip(1).collect())).collect();
    atoms.sort();
    atoms.iter().map(Value::to_string).collect::<Vec<_>>().join(" ")
}
