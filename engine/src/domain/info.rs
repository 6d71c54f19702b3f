//! A domain described as a whole: its program, and counts of what it holds.

use std::collections::BTreeMap;

use klog_lang::Predicate;
use klog_proto::{DomainInfo, InterpretationInfo, RelationCount, SliceCount};

use super::DomainState;
use crate::wire::{signature_out, slice_out, value_out};

const INTERPRETATIONS_LISTED: usize = 1000;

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
        let count = |(slice, facts)| SliceCount { slice: slice_out(slice), facts };
        DomainInfo { slices: slices.into_iter().map(count).collect(), ..info }
    }
}
