//! A domain's facts, and what its program derives from them.

pub(super) mod hazards;
mod problems;
mod queries;
mod sources;
mod write;

use klog_formats::StoredRows;
use klog_lang::Row;
use klog_proto::FactsQuery;

pub(super) use self::queries::read_as_of;
pub use self::sources::Position;
pub(super) use self::write::{Write, WriteGroup};
use super::Domain;
use crate::error::{Error, Result};
use crate::export::facts::{Mentions, StoredFacts};
use crate::wire::{parameter_interpretation, parameter_value, value_in};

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

    /// For a reader that wants to know what a column holds.
    pub fn stored_rows(&self) -> StoredRows {
        let domain = self.domain.clone();
        StoredRows::new(move |predicate, count| {
            let rows = domain.state().snapshot.facts().relation(predicate).first_rows(count);
            rows.iter().map(|row| row.values().skip(1).collect()).collect()
        })
    }

    /// The stored facts that a query selects, as they are now.
    pub fn export(&self, query: &FactsQuery) -> Result<StoredFacts> {
        let (state, within) =
            (self.domain.state(), Row::new(&parameter_interpretation(&query.interpretation)?));
        let (facts, relation) = (state.snapshot.facts().clone(), query.relation.clone());
        let about = match (&query.entity, &query.id) {
            (None, None) => None,
            (Some(set), Some(id)) => {
                let id = value_in(&parameter_value(id))?;
                Some(Mentions::new(state.catalog.program.schema(), set, id)?)
            }
            _ => {
                return Err(Error::malformed("invalid_parameter", "`entity` and `id` go together"));
            }
        };
        Ok(StoredFacts { commit: state.commit, facts, relation, within, about })
    }
}
