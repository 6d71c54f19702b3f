//! A domain described as a whole: its program, and counts of what it holds.

use std::collections::BTreeMap;

use klog_lang::{Predicate, Slice};
use klog_proto::{DomainInfo, InterpretationInfo, RelationCount, SliceCount};

use super::DomainState;
use crate::wire::{signature_out, slice_out, value_out};

const INTERPRETATIONS_LISTED: usize = 1000;
/// Decades of days are listed in full. More slices are timestamps, and are listed in `RUNS`.
const SLICES_LISTED: usize = 10_000;
const RUNS: usize = 200;

impl DomainState {
    pub fn info(&self, name: &str) -> DomainInfo {
        let schema = self.catalog.program.schema();
        let mut info = DomainInfo {
            name: name.into(),
            commit: self.commit,
            program: self.catalog.program.source().into(),
            signatures: schema.signatures.iter().map(|s| signature_out(schema, s)).collect(),
            facts: self.facts,
            tasks: self.task_infos(),
            ..DomainInfo::default()
        };
        let facts = self.snapshot.facts();
        let stored = facts.counts().map(|(predicate, count)| (predicate.clone(), count)).collect();
        for (derived, counts) in [(false, stored), (true, self.snapshot.derived_counts())] {
            info.counts.extend(counts.into_iter().map(|(Predicate { name, arity }, rows)| {
                RelationCount { relation: name.into(), arity, rows, derived }
            }));
        }
        let mut slices = BTreeMap::new();
        for interpretation in facts.interpretations() {
            for (slice, facts) in interpretation.slices {
                *slices.entry(slice).or_default() += facts;
            }
            info.interpretation_count += 1;
            if info.interpretations.len() < INTERPRETATIONS_LISTED {
                let (labelled, facts) = (interpretation.labelled, interpretation.facts);
                let name = value_out(&interpretation.name);
                info.interpretations.push(InterpretationInfo { name, labelled, facts });
            }
        }
        let slices = Vec::from_iter(slices);
        let slice_count = (slices.len() > SLICES_LISTED).then_some(slices.len() as u64);
        let run = if slice_count.is_some() { slices.len().div_ceil(RUNS - 1) } else { 1 };
        // The newest slice stands alone, so that a list always ends with it.
        let (earlier, newest) = slices.split_at(slices.len().saturating_sub(1));
        let count = |run: &[(Slice, u64)]| SliceCount {
            slice: slice_out(run[0].0),
            facts: run.iter().map(|(_, facts)| facts).sum(),
        };
        let slices = earlier.chunks(run).chain(newest.chunks(1)).map(count).collect();
        DomainInfo { slices, slice_count, ..info }
    }
}
