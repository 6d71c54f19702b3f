//! One owner's rows, as the changes that bring them into the world and take them out.
//!
//! Nearly every row is one entry, at its own time. One whose item or owner is corrected later has a
//! negative entry at the correction's tick, so the entries up to any tick add up to that world's rows.

use foldhash::HashMap;
use klog_lang::{Row, Tick, Value};
use xxhash_rust::xxh3::xxh3_64;

use super::log::{Entry, Log, consolidate};
use super::{Id, ListPlan};
use crate::rows::RowRef;
use crate::series::Gathered;

/// What a row says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mention {
    /// When the row first entered the world.
    pub time: Tick,
    pub item: Id,
    /// Whether it meets the list's `where`. Other rows only hint at what is to come.
    pub counts: bool,
}

/// Changes to an owner's rows, with the identifier of each item in them.
#[derive(Default)]
pub struct Changes {
    pub entries: Vec<Entry<Mention>>,
    pub names: HashMap<Id, Value>,
}

impl Changes {
    /// Adds gathered rows, or with a `sign` of -1 takes them out.
    pub fn add(&mut self, plan: &ListPlan, gathered: &Gathered, sign: i32) {
        for row in gathered.rows.iter() {
            self.push(plan, row, row.time, sign);
        }
        for (row, life) in gathered.revisions.iter().filter_map(|row| Some((row, row.life?))) {
            self.push(plan, row, life.first, sign);
            // A last version is among the rows too, as if it had been there from the start.
            self.push(plan, row, if life.is_last() { row.time } else { life.settled() }, -sign);
        }
    }

    fn push(&mut self, plan: &ListPlan, row: RowRef<'_>, tick: Tick, count: i32) {
        let [any, counted] = plan.lanes.map(|lane| &row.values[lane]);
        if *any == Value::Missing {
            return;
        }
        let name = any.clone().into_identifier();
        let item = xxh3_64(Row::new([&name]).as_bytes());
        self.names.entry(item).or_insert(name);
        let key = Mention { time: row.time, item, counts: *counted != Value::Missing };
        self.entries.push(Entry { tick, key, count });
    }
}

/// The rows that a world has, each at its own time, the newest first.
pub fn as_of(log: &Log<Mention>, world: Tick) -> Vec<Entry<Mention>> {
    let mut rows = Vec::with_capacity(log.position(world));
    log.back_from(world).for_each(|row| rows.push(*row));
    if rows.iter().any(|row| row.tick != row.key.time) {
        rows.iter_mut().for_each(|row| row.tick = row.key.time);
        consolidate(&mut rows);
        rows.reverse();
    }
    rows
}
