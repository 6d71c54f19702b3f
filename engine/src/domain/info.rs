//! A domain described as a whole: its program, and counts of what it holds.

use std::collections::BTreeMap;

use klog_lang::Predicate;
use klog_proto::{DomainInfo, InterpretationInfo, RelationCount, SliceCount};

use super::committer::Committer;
use crate::error::Result;
use crate::wire::{signature_out, slice_out, value_out};

const INTERPRETATIONS_LISTED: usize = 1000;

impl Committer {
    pub fn info(&mut self) -> Result<DomainInfo> {
        let state = self.state();
        let schema = state.catalog.program.schema();
        let mut info = DomainInfo {
            name: self.shared.name.clone(),
            commit: state.commit,
            program: state.catalog.program.source().into(),
            signatures: schema.signatures.iter().map(|s| signature_out(schema, s)).collect(),
            facts: state.facts,
            tasks: state.task_infos(),
            ..DomainInfo::default()
        };
        let flow = self.flow()?;
        for (derived, counts) in [(false, flow.facts().counts()), (true, flow.derived_counts()?)] {
            info.counts.extend(counts.into_iter().map(|(Predicate { name, arity }, rows)| {
                RelationCount { relation: name.into(), arity, rows, derived }
            }));
        }
        let mut slices = BTreeMap::new();
        for interpretation in flow.facts().interpretations() {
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
        Ok(DomainInfo { slices: slices.into_iter().map(count).collect(), ..info })
    }
}
