//! How the graph's records are laid out, and reading them in that order.
//!
//! A record's key is its *owner*, a zero byte, a slot, a layer, a tick and the rest of a row. Its
//! count is how much more often the row is stated from that tick on. An owner is a row: an
//! interpretation, a set and an identifier, or an interpretation alone. The records of one owner,
//! slot and layer are a *group*. So an entity's links lie together, by column and signature, in
//! order of time, and a window of time is two searches.

use klog_facts::{Cursor, Multiset};
use klog_lang::{Cell, Row, Tick};

use super::{Graph, LayerId, Period, Timeline};

/// What the records of a group are to their owner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Slot {
    /// An entity's versions, by their properties; or the interpretation's being there.
    Own,
    /// The atoms that make or label cases. These have their identifiers and a zero byte before the
    /// tick, so that they are found by tuple.
    Tuples,
    /// An interpretation's rows that are no atom of their signature, with all their arguments.
    Unfit,
    /// The links that name the entity in this identifier column, by their other identifiers and
    /// then their properties. Links that have no identifier are the interpretation's.
    Links(usize),
}

impl Slot {
    #[inline]
    fn number(self) -> u32 {
        match self {
            Slot::Own => 0,
            Slot::Tuples => 1,
            Slot::Unfit => 2,
            Slot::Links(column) => 3 + column as u32,
        }
    }

    #[inline]
    fn numbered(number: u32) -> Slot {
        match number {
            0 => Slot::Own,
            1 => Slot::Tuples,
            2 => Slot::Unfit,
            _ => Slot::Links(number as usize - 3),
        }
    }
}

#[inline]
fn push_number(key: &mut Vec<u8>, number: u32) {
    key.push(number.min(u8::MAX.into()) as u8);
    if number >= u8::MAX.into() {
        key.extend(number.to_be_bytes());
    }
}

#[inline]
fn take_number(bytes: &mut &[u8]) -> u32 {
    match bytes.split_off_first() {
        Some(&u8::MAX) => {
            bytes.split_off(..4).and_then(|b| b.try_into().ok()).map_or(0, u32::from_be_bytes)
        }
        short => short.copied().unwrap_or_default().into(),
    }
}

/// Makes the bytes of an owner those of one of its groups.
#[inline]
pub(super) fn push_group(key: &mut Vec<u8>, slot: Slot, layer: LayerId) {
    key.push(0);
    push_number(key, slot.number());
    push_number(key, layer);
}

pub(super) fn layer_of(key: &[u8]) -> LayerId {
    let mut rest = Cell::split(key, usize::MAX).1.get(1..).unwrap_or_default();
    take_number(&mut rest);
    take_number(&mut rest)
}

#[inline]
fn split_tick(bytes: &[u8]) -> (Tick, &[u8]) {
    let (tick, rest) = bytes.split_first_chunk().unwrap_or((&[0; 8], &[]));
    (Tick(u64::from_be_bytes(*tick)), rest)
}

/// Moves through one shard by owner and by group. What is not read of either is skipped.
pub(crate) struct Records<'a> {
    cursor: Cursor<'a>,
    /// The start of the keys in hand: their owner's, and then their group's if there is one.
    prefix: Vec<u8>,
    /// The length of the owner and its zero byte.
    owner: usize,
    /// The rows and the changes of a group with several records.
    changes: Vec<(Row, Tick, i64)>,
}

impl<'a> Records<'a> {
    /// Before the first owner of a shard that is not before `from`.
    pub fn of_shard(shard: &'a Multiset, from: &Row) -> Records<'a> {
        Records {
            cursor: shard.from(from.as_bytes()),
            prefix: Vec::new(),
            owner: 0,
            changes: Vec::new(),
        }
    }

    /// Before an owner's first group of this slot or a later one.
    pub fn of_owner(graph: &'a Graph, owner: &Row, slot: Slot) -> Records<'a> {
        let mut records = Records::of_group(graph, owner, (slot, 0), &[]);
        records.prefix.truncate(records.owner);
        records
    }

    /// In one group, or in the part of it whose keys go on with `more`.
    #[inline]
    pub fn of_group(
        graph: &'a Graph,
        owner: &Row,
        group: (Slot, LayerId),
        more: &[u8],
    ) -> Records<'a> {
        let mut prefix = Vec::with_capacity(owner.as_bytes().len() + more.len() + 24);
        prefix.extend_from_slice(owner.as_bytes());
        push_group(&mut prefix, group.0, group.1);
        prefix.extend_from_slice(more);
        let cursor = graph.shard(owner).from(&prefix);
        Records { cursor, prefix, owner: owner.as_bytes().len() + 1, changes: Vec::new() }
    }

    /// Moves past the keys that have so many bytes of the prefix.
    #[inline]
    fn leave(&mut self, length: usize) {
        if self.cursor.within(&self.prefix[..length]).is_some() {
            self.cursor.leave(length);
        }
    }

    /// The next owner, if it starts with `within`.
    pub fn next_owner(&mut self, within: &Row) -> Option<Row> {
        if self.owner > 0 {
            self.leave(self.owner);
        }
        let (key, _) = self.cursor.get().filter(|(key, _)| key.starts_with(within.as_bytes()))?;
        let owner = Cell::split(key, usize::MAX).0;
        self.owner = owner.len() + 1;
        key[..self.owner].clone_into(&mut self.prefix);
        Some(Row::from_encoded(owner))
    }

    /// The owner's next group.
    #[inline]
    pub fn next_group(&mut self) -> Option<(Slot, LayerId)> {
        if self.prefix.len() > self.owner {
            self.leave(self.prefix.len());
            self.prefix.truncate(self.owner);
        }
        let (head, _) = self.cursor.within(&self.prefix)?;
        let mut rest = head;
        let group = (Slot::numbered(take_number(&mut rest)), take_number(&mut rest));
        self.prefix.extend_from_slice(&head[..head.len() - rest.len()]);
        Some(group)
    }

    /// Moves on to one of the owner's groups, and says whether it is there.
    #[inline]
    pub fn enter(&mut self, (slot, layer): (Slot, LayerId)) -> bool {
        self.prefix.truncate(self.owner - 1);
        push_group(&mut self.prefix, slot, layer);
        self.cursor.seek(&self.prefix);
        self.cursor.within(&self.prefix).is_some()
    }

    /// Visits each row of the group once, with when it is stated.
    #[inline]
    pub fn for_each_row(&mut self, mut visit: impl FnMut(&Row, Timeline)) {
        let length = self.prefix.len();
        let mut is_within = self.cursor.within(&self.prefix).is_some();
        self.prefix.truncate(self.owner);
        self.changes.clear();
        while is_within && let Some((key, diff)) = self.cursor.get() {
            let (tick, row) = split_tick(&key[length..]);
            let row = Row::from_encoded(row);
            is_within = self.cursor.step_within(length);
            if !is_within && self.changes.is_empty() && diff == 1 {
                return visit(&row, Timeline::From(tick));
            }
            self.changes.push((row, tick, diff));
        }
        self.changes.sort_unstable();
        for alike in self.changes.chunk_by(|a, b| a.0 == b.0) {
            visit(&alike[0].0, Timeline::of(alike.iter().map(|change| (change.1, change.2))));
        }
    }

    /// Visits the group's records within a period, in order of time.
    pub fn for_each_within(&mut self, period: Period, mut visit: impl FnMut(Tick, &[u8], i64)) {
        let length = self.prefix.len();
        self.prefix.extend(period.first.0.to_be_bytes());
        self.cursor.seek(&self.prefix);
        self.prefix.truncate(length);
        while let Some((rest, diff)) = self.cursor.within(&self.prefix) {
            let (tick, row) = split_tick(rest);
            if tick > period.last {
                return;
            }
            visit(tick, row, diff);
            self.cursor.step();
        }
    }

    /// The count of the record whose whole key is the prefix in hand.
    pub fn count(&self) -> i64 {
        self.cursor.within(&self.prefix).filter(|(rest, _)| rest.is_empty()).map_or(0, |it| it.1)
    }

    /// The tick of the group's first record that has a slice.
    pub fn first_dated(&mut self) -> Option<Tick> {
        self.cursor.seek(&[&self.prefix[..], &2_u64.to_be_bytes()].concat());
        let (tick, _) = split_tick(self.cursor.within(&self.prefix)?.0);
        tick.slice().map(|_| tick)
    }

    /// Visits the identifiers of each tuple in a group of `Slot::Tuples`.
    pub fn for_each_tuple(&mut self, mut visit: impl FnMut(&[u8])) {
        while let Some((rest, _)) = self.cursor.within(&self.prefix) {
            let ids = Cell::split(rest, usize::MAX).0;
            visit(ids);
            self.cursor.leave(self.prefix.len() + ids.len() + 1);
        }
    }
}
