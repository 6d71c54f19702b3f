//! A graph and its trackers, driven on one thread as the dataflow's workers drive them.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use klog_facts::Unsorted;
use klog_kernel::*;
use klog_lang::{Row, Schema, Target, Tick};

pub static NEVER: AtomicBool = AtomicBool::new(false);

/// The collection that an update belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feed {
    Signature(u32),
    Cases,
    Interpretation,
}

pub struct Book {
    layout: Arc<Layout>,
    layers: Vec<(Feed, Layer)>,
    /// Another frame's layers, which state every row from the first tick. They must change nothing.
    decoys: Vec<(Feed, Layer)>,
    max_cases: u64,
    pending: Vec<Unsorted>,
    graph: Graph,
    kept: BTreeMap<u32, Settings>,
    /// None after the settings have changed.
    trackers: Vec<CaseTracker>,
    cases: FrameCases,
}

impl Book {
    pub fn new(schema: &Schema, target: &Target, workers: usize, max_cases: u64) -> Book {
        let (forms, mut own) = (Forms::new(schema), FrameLayers::default());
        let mut layers = vec![(Feed::Interpretation, Layer::presence(own.presence))];
        let mut decoys = Vec::new();
        for at in 0..schema.signatures.len() {
            // Some numbers take more than a byte.
            let (feed, id) = (Feed::Signature(at as u32), 240 + 3 * at as u32);
            decoys.push((feed, Layer::vertices(id, &forms, at)));
            layers.push((feed, Layer::vertices(id + 1, &forms, at)));
            own.vertices.push(id + 1);
            if target.jobs.iter().any(|job| job.signature == at) {
                layers.push((feed, Layer::labels(id + 2, &forms, at)));
                own.labels.push((id + 2, at));
            }
        }
        own.listing = Some(1);
        layers.push((Feed::Cases, Layer::listing(1, target)));
        Book {
            layout: Arc::new(Layout::new(&forms, Some(Arc::new(target.clone())), own)),
            layers,
            decoys,
            max_cases,
            pending: vec![Unsorted::default(); workers],
            graph: Graph::empty(workers),
            kept: BTreeMap::new(),
            trackers: Vec::new(),
            cases: FrameCases::default(),
        }
    }

    pub fn update(&mut self, feed: Feed, row: &Row, tick: Tick, diff: i64) {
        let mut writer = RecordWriter::new(self.pending.len());
        for (layers, tick) in [(&self.layers, tick), (&self.decoys, Tick::FIRST)] {
            for (_, layer) in layers.iter().filter(|layer| layer.0 == feed) {
                writer.write(layer, row, tick, |shard, key| self.pending[shard].push(key, diff));
            }
        }
    }

    /// Keeps vectors under these settings, in place of any with this id. Those that stay are taken
    /// as known, so no update may come between the last `settle` and the next.
    pub fn keep(&mut self, id: u32, settings: Settings) {
        self.kept.insert(id, settings);
        self.trackers.clear();
    }

    pub fn forget(&mut self, id: u32) {
        self.kept.remove(&id);
        self.trackers.clear();
    }

    /// What has changed under each of the settings.
    pub fn settle(&mut self, stop: &AtomicBool) -> Result<BTreeMap<u32, Recomputed>, SettleError> {
        let (of, wanted) = (self.pending.len(), Vec::from_iter(self.kept.values().cloned()));
        if self.trackers.is_empty() {
            let is_new = |settings| self.cases.get(settings).is_none();
            let kept: Vec<_> =
                wanted.iter().map(|settings| (settings.clone(), is_new(settings))).collect();
            let tracker = |index| {
                CaseTracker::new(self.layout.clone(), Share { index, of }, self.max_cases, &kept)
            };
            self.trackers = (0..of).map(tracker).collect();
            self.cases = self.cases.keeping(self.layout.target().unwrap(), &wanted);
        }
        let changes =
            Graph::new(self.pending.iter_mut().map(|shard| std::mem::take(shard).into_multiset()));
        let after =
            Graph::new(self.graph.shards().iter().zip(changes.shards()).map(|(a, b)| a.plus(b)));
        let step = Step { before: &self.graph, changes: &changes, after: &after };
        let settle = |tracker: &mut CaseTracker| {
            let review = tracker.review(step, true, stop)?;
            tracker.compute(review, &after, u64::MAX, stop)
        };
        let reports = self.trackers.iter_mut().map(settle).collect::<Result<_, _>>()?;
        let before = self.cases.clone();
        let recomputed = self.cases.apply(reports);
        for ((old, new), recomputed) in before.kept().zip(self.cases.kept()).zip(&recomputed) {
            let is_real = |key| old.1.get(key) != new.1.get(key);
            assert!(
                recomputed.changed.iter().all(is_real),
                "a case is reported as changed, and is not"
            );
        }
        self.graph = after;
        Ok(self.kept.keys().copied().zip(recomputed).collect())
    }

    pub fn cases(&self, id: u32) -> BTreeMap<Row, Case> {
        let cases = self.cases.get(&self.kept[&id]).unwrap();
        cases.iter().map(|(key, case)| (key.clone(), case.clone())).collect()
    }

    /// It starts from what the first tracker knows of hubs.
    pub fn reader(&self) -> Reader<'_> {
        Reader::new(&self.layout, &self.graph, self.trackers[0].hubs().clone(), &NEVER)
    }

    pub fn problems(&self, examples: usize) -> Vec<Problem> {
        let kinds = [&ProblemKind::OF_GRAPH[..], &ProblemKind::OF_CASES].concat();
        self.reader().problems(&self.cases, &kinds, examples).unwrap()
    }
}
