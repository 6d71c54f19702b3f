//! One interpretation's graph and cases, and the two steps in which they settle.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use klog_lang::{Row, Tick, Value};

use crate::features::{Hubs, Scene, Scheme, Scratch};
use crate::graph::{AtomId, Changes, Graph, Ids};
use crate::layout::Layout;
use crate::reach::reach;
use crate::roster::{Enrolled, Grounds, Review, Roster};
use crate::timeline::{Period, Timeline};
use crate::{Case, SettleError, Settled, Share, Vector};

pub(crate) struct Interpretation {
    /// The row of its name alone.
    pub key: Row,
    pub name: Value,
    pub share: Share,
    pub graph: Graph,
    pub roster: Roster,
    pub hubs: Hubs,
    /// Whether it waits for the casebook to settle.
    pub is_updated: bool,
    /// How many tuples could be cases, as of the last `settle_graph`.
    pub count: u64,
}

/// Settings whose vectors are kept current.
pub(crate) struct Kept {
    pub scheme: Scheme,
    /// Whether none of its vectors has been computed yet.
    pub is_new: bool,
    /// What the `settle` in progress has changed.
    pub settled: Settled,
}

/// A case that may have changed.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Work {
    tick: Tick,
    ids: Ids,
    needs_vector: bool,
    /// Whether it has changed even if its vector has not.
    differs: bool,
}

impl Interpretation {
    pub fn new(key: Row, share: Share) -> Interpretation {
        let name = key.values().next().unwrap_or(Value::Missing);
        let (graph, roster, hubs) = Default::default();
        Interpretation { key, name, share, graph, roster, hubs, is_updated: false, count: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.graph.is_empty() && self.roster.presence.is_never()
    }

    /// Nothing if the casebook has no target.
    pub fn grounds<'a>(&'a self, layout: &'a Layout) -> Option<Grounds<'a>> {
        Grounds::new(layout, &self.graph, &self.name, self.share)
    }

    /// Brings the graph and `count` up to date, at a cost that follows the updates.
    pub fn settle_graph(&mut self, layout: &Layout) -> Changes {
        self.is_updated = false;
        let changes = self.graph.settle(layout);
        self.hubs.update(layout, &self.graph, &changes);
        if let Some(grounds) = Grounds::new(layout, &self.graph, &self.name, self.share) {
            self.roster.register(grounds, &changes);
            self.count = self.roster.count(grounds);
        }
        changes
    }

    /// Brings the cases and their vectors up to date, and frees what was retracted.
    pub fn settle_cases(
        &mut self,
        layout: &Layout,
        changes: Changes,
        kept: &mut [Kept],
        scratch: &mut Scratch,
        stop: &AtomicBool,
    ) -> Result<(), SettleError> {
        if let Some(grounds) = Grounds::new(layout, &self.graph, &self.name, self.share) {
            // Before the review, so that a change that only new cases can see is not followed.
            let seen = self.seen_changes(&changes);
            let review = self.roster.review(grounds, &changes);
            for kept in kept {
                let had_vector = |case: &&Enrolled| case.vector(kept.settled.id).is_some();
                let gone = review.gone.iter().filter(had_vector).map(|case| case.key.clone());
                let gone: Vec<_> = gone.map(|key| (key, None)).collect();
                kept.settled.changes.extend(gone);
                let work = self.work(layout, kept, &seen, &review);
                self.compute(layout, &work, kept, scratch, stop)?;
            }
        }
        self.graph.sweep(layout, changes);
        Ok(())
    }

    /// The vertices that came or went at a tick that some case reads.
    fn seen_changes(&self, changes: &Changes) -> Vec<(AtomId, Period)> {
        let Some(read) = self.roster.read_within(Period::ALWAYS) else { return Vec::new() };
        let seen = changes.atoms.iter().filter_map(|(atom, was)| {
            let changed = Timeline::one([was, &self.graph.atoms[*atom].life]).within(read)?;
            Some((*atom, self.roster.read_within(changed)?))
        });
        seen.collect()
    }

    /// Each case that may have changed under these settings, once, in order of time.
    fn work(
        &self,
        layout: &Layout,
        kept: &Kept,
        seen: &[(AtomId, Period)],
        review: &Review,
    ) -> Vec<Work> {
        let mut work = Vec::new();
        let mut add = |ids: &Ids, needs_vector, differs| {
            let case = self.roster.cases.get(ids);
            work.extend(case.map(|c| Work {
                tick: c.tick,
                ids: ids.clone(),
                needs_vector,
                differs,
            }));
        };
        review.placed.iter().for_each(|ids| add(ids, true, true));
        review.relabelled.iter().for_each(|ids| add(ids, false, true));
        if kept.is_new {
            self.roster.cases.keys().for_each(|ids| add(ids, true, false));
        } else if layout.case_form().identifiers.is_empty() {
            seen.iter().take(1).for_each(|_| add(&Ids::new(), true, false));
        } else {
            let steps = kept.scheme.horizon();
            for (entity, period) in reach(layout, &self.graph, &self.roster, seen, steps) {
                self.roster.for_each_case_of(entity, |ids, case| {
                    if period.contains(case.tick) {
                        add(ids, true, false);
                    }
                });
            }
        }
        work.sort_unstable();
        work.dedup_by(|later, first| first.absorb(later));
        work
    }

    fn compute(
        &mut self,
        layout: &Layout,
        work: &[Work],
        kept: &mut Kept,
        scratch: &mut Scratch,
        stop: &AtomicBool,
    ) -> Result<(), SettleError> {
        let Kept { scheme, settled, .. } = kept;
        for at_once in work.chunk_by(|a, b| a.tick == b.tick) {
            let scene = Scene { layout, graph: &self.graph, tick: at_once[0].tick, scheme };
            let mut extractor = scratch.extractor(scene, &mut self.hubs, stop);
            for work in at_once {
                let vector = work.needs_vector.then(|| extractor.vector(&work.ids));
                if stop.load(Ordering::Relaxed) {
                    return Err(SettleError::Stopped);
                }
                if let Some(case) = self.roster.cases.get_mut(&work.ids) {
                    record(case, vector, work.differs, settled);
                }
            }
        }
        Ok(())
    }
}

impl Work {
    /// Takes over `other` if it is about the same case.
    fn absorb(&mut self, other: &Work) -> bool {
        let is_same = self.ids == other.ids;
        self.needs_vector |= is_same && other.needs_vector;
        self.differs |= is_same && other.differs;
        is_same
    }
}

/// Stores a case's new vector, if there is one, and reports the case if it has changed.
fn record(case: &mut Enrolled, vector: Option<Vector>, mut differs: bool, settled: &mut Settled) {
    settled.recomputed += u64::from(vector.is_some());
    if let Some(vector) =
        vector.filter(|new| case.vector(settled.id).is_none_or(|old| **old != *new))
    {
        case.forget(settled.id);
        case.vectors.push((settled.id, Arc::new(vector)));
        differs = true;
    }
    if let Some(vector) = case.vector(settled.id).filter(|_| differs).cloned() {
        let changed = Case { slice: case.tick.slice(), labels: case.labels.clone(), vector };
        settled.changes.push((case.key.clone(), Some(changed)));
    }
}
