//! One worker's graphs, cases and vectors for one frame, kept current under updates.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use foldhash::{HashMap, HashSet};
use klog_lang::{Row, RowBuilder, Schema, Target, Tick};

use crate::arena::Arena;
use crate::features::{Scheme, Scratch};
use crate::graph::Intake;
use crate::interpretation::{Interpretation, Kept};
use crate::layout::Layout;
use crate::membership::set_member;
use crate::{Feed, Settings, SettleError, Settled, Share};

/// Takes updates in any order, and on `settle` recomputes the cases that they can reach.
///
/// Outcomes are hidden by whoever feeds it: they arrive at their own tick, and an atom with a hidden
/// property arrives with that one missing, to be replaced at the outcome's tick.
pub struct Casebook {
    pub(crate) layout: Layout,
    pub(crate) interpretations: Arena<Box<Interpretation>>,
    /// The number of each interpretation, by its key.
    pub(crate) numbers: HashMap<Row, u32>,
    /// The interpretations that may have problems.
    pub(crate) troubled: HashSet<u32>,
    pub(crate) scratch: Scratch,
    updated: Vec<u32>,
    /// The interpretation of the last update, which is likely that of the next.
    latest: u32,
    kept: Vec<Kept>,
    /// The sum of the interpretations' counts.
    count: u128,
    max_cases: u64,
    builder: RowBuilder,
}

impl Casebook {
    /// Without a target it has graphs and their problems, and no cases.
    pub fn new(schema: Arc<Schema>, target: Option<Target>, max_cases: u64) -> Casebook {
        Casebook {
            layout: Layout::new(&schema, target),
            interpretations: Arena::default(),
            numbers: HashMap::default(),
            troubled: HashSet::default(),
            scratch: Scratch::default(),
            updated: Vec::new(),
            latest: 0,
            kept: Vec::new(),
            count: 0,
            max_cases,
            builder: RowBuilder::default(),
        }
    }

    /// From `tick` on, the row's count changes by `diff`. By the next `settle`, no count may be
    /// negative. A row may hold anything: one that fits no column is listed as a problem.
    pub fn update(&mut self, feed: Feed, row: &Row, tick: Tick, diff: i64, share: Share) {
        if self.interpretations.get(self.latest).is_none_or(|last| !row.starts_with(&last.key)) {
            self.latest = *self.numbers.entry(row.prefix(1)).or_insert_with_key(|key| {
                self.interpretations.insert(Box::new(Interpretation::new(key.clone(), share)))
            });
        }
        let interpretation = &mut self.interpretations[self.latest];
        if !std::mem::replace(&mut interpretation.is_updated, true) {
            self.updated.push(self.latest);
        }
        let signature = match feed {
            Feed::Signature(signature) => signature,
            Feed::Cases => self.layout.listing(),
            Feed::Interpretation => return interpretation.roster.presence.add(tick, diff),
        };
        let intake = Intake { signature, row, tick, diff };
        interpretation.graph.update(&self.layout, &mut self.builder, intake);
    }

    /// Keeps vectors under these settings from the next `settle` on, in place of any with this id.
    pub fn keep(&mut self, id: u32, settings: Settings) {
        let scheme = Scheme::new(&self.layout, &settings);
        if !self.kept.iter().any(|kept| kept.settled.id == id && kept.scheme == scheme) {
            self.kept.retain(|kept| kept.settled.id != id);
            self.kept.push(Kept { scheme, is_new: true, settled: unchanged(id) });
        }
    }

    /// Drops the vectors of these settings, and reports nothing more of them.
    pub fn forget(&mut self, id: u32) {
        self.kept.retain(|kept| kept.settled.id != id);
        for interpretation in self.interpretations.values_mut() {
            interpretation.roster.cases.values_mut().for_each(|case| case.forget(id));
            interpretation.hubs.clear();
        }
    }

    /// Says what the updates changed, for each of the settings kept. `stop` is polled between
    /// cases. After an error the casebook is of no further use.
    pub fn settle(&mut self, stop: &AtomicBool) -> Result<Vec<Settled>, SettleError> {
        let mut numbers = std::mem::take(&mut self.updated);
        if self.kept.iter().any(|kept| kept.is_new) {
            numbers = self.numbers.values().copied().collect();
            numbers.sort_unstable();
        }
        let mut unsettled = Vec::with_capacity(numbers.len());
        for number in numbers {
            let interpretation = &mut self.interpretations[number];
            self.count -= u128::from(interpretation.count);
            unsettled.push((number, interpretation.settle_graph(&self.layout)));
            self.count += u128::from(interpretation.count);
        }
        if self.count > self.max_cases.into() {
            let count = u64::try_from(self.count).unwrap_or(u64::MAX);
            return Err(SettleError::TooManyCases { count });
        }
        for (number, changes) in unsettled {
            let Casebook { layout, kept, scratch, .. } = self;
            let interpretation = &mut self.interpretations[number];
            interpretation.settle_cases(layout, changes, kept, scratch, stop)?;
            set_member(&mut self.troubled, &number, interpretation.is_troubled());
            if interpretation.is_empty() {
                self.numbers.remove(&self.interpretations.remove(number).key);
            }
        }
        self.scratch.trim();
        Ok(self.kept.iter_mut().map(report).collect())
    }
}

fn unchanged(id: u32) -> Settled {
    Settled { id, recomputed: 0, changes: Vec::new() }
}

fn report(kept: &mut Kept) -> Settled {
    kept.is_new = false;
    let next = unchanged(kept.settled.id);
    let mut settled = std::mem::replace(&mut kept.settled, next);
    settled.changes.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    settled
}
