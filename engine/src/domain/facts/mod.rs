//! A domain's facts, and what its program derives from them.

mod problems;
mod queries;
mod write;

use klog_proto::FactsQuery;

pub(super) use self::problems::problems_of;
pub(super) use self::queries::check_as_of;
pub(super) use self::write::{Write, WriteGroup};
use super::Domain;
use crate::error::Result;
use crate::export::facts::StoredFacts;
use crate::wire::parameter_interpretation;

/// Writes a domain's facts, and reads them, its relations, its graphs and its problems.
#[derive(Clone)]
pub struct FactsHandle {
    pub(super) domain: Domain,
}

impl FactsHandle {
    /// How many facts are stored.
    pub fn count(&self) -> u64 {
        self.domain.state().facts
    }

    /// A copy of the stored facts that a query selects.
    pub fn export(&self, query: &FactsQuery) -> Result<StoredFacts> {
        let interpretation = parameter_interpretation(&query.interpretation)?;
        let mut facts = self.domain.call(|committer| {
            let facts = committer.flow.facts();
            let unlabelled = facts.unlabelled().cloned().collect();
            Ok(StoredFacts { commit: committer.store.commit(), edits: facts.export(), unlabelled })
        })?;
        facts.retain(query.relation.as_deref(), interpretation.as_ref());
        Ok(facts)
    }
}
