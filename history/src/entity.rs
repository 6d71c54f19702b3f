//! One entity over time: its versions, and the entities that it is linked to.

use klog_kernel::{RowIndex, Tables, entity_beside};
use klog_lang::{Cell, Row, Tick};
use smallvec::SmallVec;

/// The ticks from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Life {
    pub first: Tick,
    pub last: Tick,
}

/// Each tick at which an entity's properties change, with the new ones. It has none while it has
/// no atom, or several.
#[derive(Default)]
pub struct Versions(SmallVec<[(Tick, Option<Row>); 1]>);

/// A step from an entity to those that a relationship of two identifiers pairs it with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    /// The column that names the entity in hand.
    pub index: RowIndex,
    pub near_set: usize,
    pub far_set: usize,
}

pub struct Linked {
    pub entity: Row,
    pub life: Life,
    pub has_ended: bool,
}

impl Life {
    pub const ALWAYS: Life = Life { first: Tick::FIRST, last: Tick::ALL };

    /// From one tick up to another, which is later. With no other, for good.
    pub(crate) fn until(first: Tick, end: Option<Tick>) -> Life {
        Life { first, last: end.map_or(Tick::ALL, |end| Tick(end.0.saturating_sub(1))) }
    }

    pub fn contains(self, tick: Tick) -> bool {
        self.first <= tick && tick <= self.last
    }

    pub(crate) fn meet(self, other: Life) -> Option<Life> {
        let (first, last) = (self.first.max(other.first), self.last.min(other.last));
        (first <= last).then_some(Life { first, last })
    }

    pub(crate) fn is_last(self) -> bool {
        self.last == Tick::ALL
    }

    /// The tick of its last beginning or end.
    pub(crate) fn settled(self) -> Tick {
        if self.is_last() { self.first } else { Tick(self.last.0 + 1) }
    }

    /// The periods in which an entity of a set exists, in order.
    pub fn of_entity(tables: Tables<'_>, entity: &Row, set: usize) -> Vec<Life> {
        let (mut lives, mut first) = (Vec::new(), None);
        for (tick, version) in &Versions::read(tables, entity, set).0 {
            match version {
                Some(_) => first = first.or(Some(*tick)),
                None => lives.extend(first.take().map(|first| Life::until(first, Some(*tick)))),
            }
        }
        lives.extend(first.map(|first| Life::until(first, None)));
        lives
    }
}

/// The bytes of the identifier in an entity's key.
#[inline]
pub fn id_of(entity: &Row) -> &[u8] {
    Cell::split(entity.as_bytes(), 2).1
}

impl Versions {
    pub fn read(tables: Tables<'_>, entity: &Row, set: usize) -> Versions {
        let (mut steps, mut stated) = (Versions::default(), SmallVec::<[(Row, i64); 2]>::new());
        tables.records(entity, RowIndex { signature: set, identifier: 0 }, Tick::FIRST, |record| {
            match stated.iter_mut().find(|(row, _)| row.as_bytes() == record.rest) {
                Some((_, count)) => *count += record.diff,
                None => stated.push((Row::from_encoded(record.rest), record.diff)),
            }
            stated.retain(|(_, count)| *count != 0);
            if steps.0.last().is_some_and(|last| last.0 == record.tick) {
                steps.0.pop();
            }
            let only = if let [(row, 1..)] = &stated[..] { Some(row.clone()) } else { None };
            steps.0.push((record.tick, only));
        });
        steps
    }

    /// The ticks at which a version begins.
    pub fn beginnings(&self) -> impl Iterator<Item = Tick> {
        self.0.iter().filter(|step| step.1.is_some()).map(|step| step.0)
    }

    /// Its properties at a tick. After its end they are the last that it had.
    #[inline]
    pub fn at(&self, tick: Tick) -> Option<&Row> {
        self.up_to(tick).iter().rev().find_map(|step| step.1.as_ref())
    }

    fn exists(&self, tick: Tick) -> bool {
        self.up_to(tick).last().is_some_and(|step| step.1.is_some())
    }

    #[inline]
    fn up_to(&self, tick: Tick) -> &[(Tick, Option<Row>)] {
        &self.0[..self.0.partition_point(|step| step.0 <= tick)]
    }
}

impl Step {
    pub fn reversed(self) -> Step {
        let index = RowIndex { identifier: 1 - self.index.identifier, ..self.index };
        Step { index, near_set: self.far_set, far_set: self.near_set }
    }

    /// Whether the first entity of a link gets another at a tick.
    fn is_replaced(self, tables: Tables<'_>, near_and_far: [&Row; 2], tick: Tick) -> bool {
        let (first, mut gains) = (near_and_far[self.index.identifier], false);
        tables.records(first, RowIndex { identifier: 0, ..self.index }, tick, |record| {
            gains |= record.tick == tick && record.diff > 0;
        });
        gains
    }

    /// The entities that one is ever linked to, each with a period in which it is.
    ///
    /// A link that is replaced, or that ends while both its entities exist, is gone. One that ends
    /// with either of them stays, as an ended row stays in windows.
    pub fn links(self, tables: Tables<'_>, entity: &Row) -> SmallVec<[Linked; 1]> {
        let mut changes = SmallVec::<[(Row, Tick, i64); 2]>::new();
        tables.records(entity, self.index, Tick::FIRST, |record| {
            let far =
                Cell::each(record.rest).next().map(|id| entity_beside(entity, self.far_set, id));
            changes.extend(far.map(|far| (far, record.tick, record.diff)));
        });
        // Within a tick, what enters comes first, so that a change of properties is no ending.
        changes.sort_by(|a, b| (&a.0, a.1, b.2).cmp(&(&b.0, b.1, a.2)));
        let (mut links, mut own) = (SmallVec::new(), None);
        for alike in changes.chunk_by(|a, b| a.0 == b.0) {
            let (far, mut count) = (&alike[0].0, 0);
            let flips = alike.iter().filter(|(_, _, diff)| {
                count += diff;
                (count > 0) != (count - diff > 0)
            });
            let flips: SmallVec<[Tick; 2]> = flips.map(|change| change.1).collect();
            for (at, &first) in flips.iter().enumerate().step_by(2) {
                let gone = flips.get(at + 1).and_then(|&end| {
                    if self.is_replaced(tables, [entity, far], end) {
                        return Some(end);
                    }
                    let own =
                        own.get_or_insert_with(|| Versions::read(tables, entity, self.near_set));
                    let other = Versions::read(tables, far, self.far_set);
                    let ticks = own.beginnings().chain(other.beginnings()).chain([end]);
                    let both =
                        ticks.filter(|&tick| tick >= end && own.exists(tick) && other.exists(tick));
                    both.chain(flips.get(at + 2).copied()).min()
                });
                let (life, has_ended) = (Life::until(first, gone), flips.len() > 1);
                links.push(Linked { entity: far.clone(), life, has_ended });
            }
        }
        links
    }
}

/// The one entity among some links that a world has.
pub fn only_link(links: &[Linked], world: Tick) -> Option<&Row> {
    let mut present = links.iter().filter(|link| link.life.contains(world));
    present.next().filter(|_| present.next().is_none()).map(|link| &link.entity)
}

/// The key of the case that is one entity.
pub fn case_key(entity: &Row) -> Row {
    Row::from_parts([Cell::split(entity.as_bytes(), 1).0, id_of(entity)])
}
