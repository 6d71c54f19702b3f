//! One worker's share of one frame's cases, kept current as the graph changes.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use klog_lang::{CaseSource, Cell, Row, Slice, Tick};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::changes::{ChangeReader, Changes};
use super::index::{CaseIndex, IndexChanges};
use super::reach::Search;
use super::room::Room;
use super::tuples::Members;
use super::{Candidate, Labels, Vector};
use crate::graph::{FrameGraph, Records, Region, Slot};
use crate::nspdk::{Extractor, Hubs, Parameters};
use crate::{Graph, Layout, Settings};

/// Which of the cases a worker has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    pub index: usize,
    pub of: usize,
}

/// One change of the graph: `after` is `before` plus `changes`.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub before: &'a Graph,
    pub changes: &'a Graph,
    pub after: &'a Graph,
}

/// What one worker reports of a step. Some of it may be as it was.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Settled {
    pub(super) standings: Vec<(Row, Standing)>,
    /// For each of the tracker's settings, the vectors that were computed.
    pub(super) vectors: Vec<Vec<(Row, Arc<Vector>)>>,
}

/// What a tuple is.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Standing {
    NoCase,
    /// No case, because its own label is in the world that it reads.
    Visible,
    Case {
        slice: Option<Slice>,
        labels: Labels,
        is_contradicted: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SettleError {
    #[error("the task has {count} cases, which is too many: list the ones that matter in `cases`")]
    TooManyCases { count: u64 },
    #[error("the task's vectors are too large")]
    TooManyFeatures,
    #[error("stopped before all features were computed")]
    Stopped,
}

/// A step whose cases are known, and whose vectors are yet to be computed.
pub struct Review {
    standings: Vec<(Row, Standing)>,
    /// For each of the settings, the cases that need a vector.
    work: Vec<Vec<(Tick, Row)>>,
    region: Region,
}

/// Must see every step of one graph, first in `review` and then in `compute`. Its first step may be
/// any, since it then reads the whole graph. After an error it is of no further use.
pub struct CaseTracker {
    layout: Arc<Layout>,
    share: Share,
    max_cases: u64,
    /// Each with whether the vectors of its first step are wanted.
    kept: Vec<(Parameters, bool)>,
    is_started: bool,
    index: CaseIndex,
    members: Members,
    /// The tuples of `members`, in all interpretations and shares.
    tuples: u128,
    hubs: Hubs,
}

impl Settled {
    pub fn is_empty(&self) -> bool {
        self.standings.is_empty() && self.vectors.iter().all(Vec::is_empty)
    }
}

impl Share {
    pub const WHOLE: Share = Share { index: 0, of: 1 };

    /// Whether the case with this key is in the share.
    pub fn has(self, key: &Row) -> bool {
        self.of <= 1 || xxh3_64(key.as_bytes()) % self.of as u64 == self.index as u64
    }
}

impl CaseTracker {
    /// Each of the settings comes with whether its vectors are new, or else known as of the first step.
    pub fn new(
        layout: Arc<Layout>,
        share: Share,
        max_cases: u64,
        kept: &[(Settings, bool)],
    ) -> CaseTracker {
        let kept = kept
            .iter()
            .map(|(settings, is_new)| (Parameters::new(&layout, settings), *is_new))
            .collect();
        let (is_started, index, members, tuples, hubs) = Default::default();
        CaseTracker { layout, share, max_cases, kept, is_started, index, members, tuples, hubs }
    }

    /// The number of cases in the share.
    pub fn count(&self) -> u64 {
        self.index.len()
    }

    /// What it has learned of the hubs of the last step's graph, for a [`Reader`](crate::Reader).
    pub fn hubs(&self) -> &Hubs {
        &self.hubs
    }

    /// Brings the cases up to date, at a cost that follows the changes. Without `follows_vectors`
    /// none will be computed, which suits a step back to a graph whose vectors are still known.
    pub fn review(
        &mut self,
        step: Step<'_>,
        follows_vectors: bool,
        stop: &AtomicBool,
    ) -> Result<Review, SettleError> {
        let (is_first, layout) =
            (!std::mem::replace(&mut self.is_started, true), self.layout.clone());
        let none = Graph::empty(step.after.shards().len());
        let step = if is_first {
            Step { before: &none, changes: step.after, after: step.after }
        } else {
            step
        };
        let [before, graph] =
            [step.before, step.after].map(|graph| FrameGraph { layout: &layout, graph });
        let (share, index, hubs, memory) =
            (self.share, &self.index, &self.hubs, Default::default());
        let reader =
            ChangeReader { layout: &layout, step, share, index, hubs, follows_vectors, memory };
        let mut changes =
            reader.read(|| stop.load(Ordering::Relaxed)).ok_or(SettleError::Stopped)?;
        self.hubs.follow(before, graph, std::mem::take(&mut changes.hubs));

        let mut region = Region::default();
        let mut work: Vec<_> = self
            .kept
            .iter()
            .map(|(parameters, _)| self.reached(graph, &changes, parameters, &mut region))
            .collect();
        let touched = self.touched(graph, changes)?;
        let (mut standings, mut placed, mut moved) =
            (Vec::with_capacity(touched.len()), Vec::new(), Vec::new());
        let mut index = IndexChanges::default();
        for key in touched {
            let (standing, new) = standing(graph, &key);
            let old = self.index.tick_of(&layout, &key);
            if old != new {
                old.inspect(|&tick| index.add(&layout, &key, tick, -1));
                new.inspect(|&tick| index.add(&layout, &key, tick, 1));
                moved.extend(old.map(|_| key.clone()));
                placed.extend(new.map(|tick| (tick, key.clone())));
            }
            standings.push((key, standing));
            (!stop.load(Ordering::Relaxed)).then_some(()).ok_or(SettleError::Stopped)?;
        }
        self.index.apply(index);
        for (work, (_, is_new)) in work.iter_mut().zip(&self.kept) {
            work.retain(|(_, key)| moved.binary_search(key).is_err());
            if if is_first { *is_new } else { follows_vectors } {
                work.extend_from_slice(&placed);
            }
        }
        Ok(Review { standings, work, region })
    }

    /// Computes the vectors that a review has asked for, on the graph after its step. Those of all
    /// shares may take `most_bytes` under each of the settings, and a little for each case.
    pub fn compute(
        &mut self,
        review: Review,
        graph: &Graph,
        most_bytes: u64,
        stop: &AtomicBool,
    ) -> Result<Settled, SettleError> {
        let Review { standings, work, mut region } = review;
        let (graph, mut vectors) = (FrameGraph { layout: &self.layout, graph }, Vec::new());
        for ((parameters, _), mut work) in self.kept.iter().zip(work) {
            // Cases of one time share their balls, and the sums of hubs move with time.
            work.sort_unstable_by(|a, b| {
                let [one, other] = [a, b].map(|case| Cell::split(case.1.as_bytes(), 1).0);
                one.cmp(other).then_with(|| a.cmp(b))
            });
            work.dedup();
            let mut extractor =
                Extractor::new(graph, parameters, &mut self.hubs, stop, self.share.of);
            extractor.start_from(std::mem::take(&mut region));
            let mut room = Room::new(most_bytes / self.share.of as u64, work.len());
            let compute = |(tick, key): (Tick, Row)| {
                let vector = Arc::new(extractor.vector(&key, tick));
                room.take(&vector)?;
                (!stop.load(Ordering::Relaxed)).then_some((key, vector)).ok_or(SettleError::Stopped)
            };
            vectors.push(work.into_iter().map(compute).collect::<Result<_, _>>()?);
        }
        Ok(Settled { standings, vectors })
    }

    /// The cases from before the step whose vectors may have changed.
    fn reached(
        &self,
        graph: FrameGraph<'_>,
        changes: &Changes,
        parameters: &Parameters,
        region: &mut Region,
    ) -> Vec<(Tick, Row)> {
        let (index, mut cases) = (&self.index, Vec::new());
        for (interpretation, seen) in &changes.seen {
            if graph.layout.case_form().identifiers.is_empty() {
                cases.extend(
                    index
                        .tick_of(graph.layout, interpretation)
                        .map(|tick| (tick, interpretation.clone())),
                );
                continue;
            }
            region.enter(interpretation.as_bytes());
            let reached =
                Search { graph, region, index, interpretation }.reach(seen, parameters.horizon());
            let columns = &graph.layout.case_form().identifiers;
            for (entity, period) in reached {
                if columns.iter().any(|column| column.set == region.set(entity)) {
                    index.for_each_case_of(region.key(entity), |key, tick| {
                        cases.extend(period.contains(tick).then_some((tick, key)));
                    });
                }
            }
        }
        cases
    }

    /// The tuples of the share whose atoms or entities have changed, in order.
    fn touched(
        &mut self,
        graph: FrameGraph<'_>,
        changes: Changes,
    ) -> Result<Vec<Row>, SettleError> {
        let Changes { mut tuples, entities, .. } = changes;
        let (form, share) = (graph.layout.case_form(), self.share);
        let mut touch = |key: Row| tuples.extend(share.has(&key).then_some(key));
        if graph.layout.target.as_ref().is_some_and(|target| target.cases == CaseSource::Tuples) {
            let members = self.members.with(entities.iter().map(|(key, exists)| (key, *exists)));
            let sides = [std::mem::replace(&mut self.members, members.clone()), members];
            let mut entities: Vec<Row> = entities.into_iter().map(|(key, _)| key).collect();
            entities.sort_unstable();
            let by_interpretation =
                || entities.chunk_by(|a, b| a.cells().next() == b.cells().next());
            for together in by_interpretation() {
                let [old, new] = sides
                    .each_ref()
                    .map(|side| u128::from(side.count(form, &together[0].prefix(1))));
                self.tuples = self.tuples + new - old;
            }
            if self.tuples > self.max_cases.into() {
                return Err(SettleError::TooManyCases {
                    count: u64::try_from(self.tuples).unwrap_or(u64::MAX),
                });
            }
            for together in by_interpretation() {
                sides.iter().for_each(|side| side.for_each_with(form, together, &mut touch));
            }
        } else {
            for ((entity, _), &(layer, _)) in entities
                .iter()
                .flat_map(|e| graph.layout.tuple_layers().iter().map(move |l| (e, l)))
            {
                let mut records =
                    Records::of_group(graph.graph, entity, (Slot::Tuples, layer), &[]);
                records.for_each_tuple(|ids| {
                    touch(entity.prefix(1).followed_by(&Row::from_encoded(ids)))
                });
            }
        }
        tuples.sort_unstable();
        tuples.dedup();
        Ok(tuples)
    }
}

/// What a tuple is, and if a case, the tick that it reads.
fn standing(graph: FrameGraph<'_>, key: &Row) -> (Standing, Option<Tick>) {
    let placed = Candidate::read(graph, key).and_then(|tuple| Some((tuple.case_tick()?, tuple)));
    match placed {
        None => (Standing::NoCase, None),
        Some((tick, tuple)) if tuple.labelling(tick).next().is_some() => (Standing::Visible, None),
        Some((tick, tuple)) => {
            let (labels, is_contradicted) =
                (tuple.labels(), tuple.contradictions().next().is_some());
            (Standing::Case { slice: tick.slice(), labels, is_contradicted }, Some(tick))
        }
    }
}
