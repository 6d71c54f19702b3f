//! The cases of one worker, by the tick that they read and by their entities.

use klog_facts::{Multiset, Unsorted};
use klog_lang::{Cell, Row, Tick};

use super::candidate::entities_of;
use crate::graph::Period;
use crate::layout::Layout;

#[derive(Default)]
pub(super) struct CaseIndex {
    /// An interpretation, a tick, and a case's identifiers.
    by_tick: Multiset,
    /// An entity's key, a zero byte, the identifiers of one of its cases, a zero byte, and the tick.
    /// The empty tuple is under its interpretation.
    by_entity: Multiset,
}

/// Changes to an index, which are applied at once.
#[derive(Default)]
pub(super) struct IndexChanges {
    by_tick: Unsorted,
    by_entity: Unsorted,
}

fn tick_in(bytes: &[u8]) -> Option<Tick> {
    Some(Tick(u64::from_be_bytes(*bytes.first_chunk()?)))
}

fn owners<'a>(layout: &'a Layout, key: &'a Row) -> impl Iterator<Item = Row> + 'a {
    entities_of(layout, key).chain(layout.case_form().identifiers.is_empty().then(|| key.clone()))
}

impl IndexChanges {
    pub fn add(&mut self, layout: &Layout, key: &Row, tick: Tick, diff: i64) {
        let ((interpretation, ids), tick) = (Cell::split(key.as_bytes(), 1), tick.0.to_be_bytes());
        self.by_tick.push(&[interpretation, &tick, ids].concat(), diff);
        for owner in owners(layout, key) {
            self.by_entity.push(&[owner.as_bytes(), &[0], ids, &[0], &tick].concat(), diff);
        }
    }
}

impl CaseIndex {
    pub fn len(&self) -> u64 {
        self.by_tick.len()
    }

    pub fn apply(&mut self, changes: IndexChanges) {
        self.by_tick = self.by_tick.plus(&changes.by_tick.into_multiset());
        self.by_entity = self.by_entity.plus(&changes.by_entity.into_multiset());
    }

    /// The tick that a tuple reads, if it is a case.
    pub fn tick_of(&self, layout: &Layout, key: &Row) -> Option<Tick> {
        let owner = owners(layout, key).next().filter(|_| self.len() > 0)?;
        let prefix = [owner.as_bytes(), &[0], Cell::split(key.as_bytes(), 1).1, &[0]].concat();
        tick_in(self.by_entity.from(&prefix).within(&prefix)?.0)
    }

    /// Visits the key and the tick of each case of an entity.
    pub fn for_each_case_of(&self, entity: &Row, mut visit: impl FnMut(Row, Tick)) {
        self.by_entity.for_each(&[entity.as_bytes(), &[0]].concat(), |rest, _| {
            let (ids, tick) = Cell::split(rest, usize::MAX);
            let key = entity.prefix(1).followed_by(&Row::from_encoded(ids));
            visit(key, tick_in(&tick[1..]).unwrap_or_default());
        });
    }

    /// The tick and the identifiers of each case that reads a tick within `bounds`, in order of time.
    pub fn within<'a>(
        &'a self,
        interpretation: &'a Row,
        bounds: Period,
    ) -> impl Iterator<Item = (Tick, Row)> + 'a {
        let prefix = interpretation.as_bytes();
        let mut cursor = self.by_tick.from(&[prefix, &bounds.first.0.to_be_bytes()].concat());
        std::iter::from_fn(move || {
            let (rest, _) = cursor.within(prefix)?;
            let case =
                (tick_in(rest).filter(|&tick| tick <= bounds.last)?, Row::from_encoded(&rest[8..]));
            cursor.step();
            Some(case)
        })
    }
}
