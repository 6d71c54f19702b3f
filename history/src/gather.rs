//! Reads an entity's rows from the graph.
//!
//! A row counts once, at the tick at which it first enters the world, and stays when it ends. One
//! with no slice takes that of the entity through which it is reached. A row with a key has other
//! values with each version, and so has an event that is revised. What a row refers to is read as it
//! was when the row, or its version, began.

mod revised;

use foldhash::HashSet;
use klog_kernel::{Fact, Record, RowIndex, Tables};
use klog_lang::{Cell, Expression, Row, Tick, Value};
use smallvec::SmallVec;

use crate::entity::{Life, Linked, Versions, id_of, only_link};
use crate::parents::Parents;
use crate::rows::{NO_CODE, RowRef, Rows};
use crate::series::Gathered;
use crate::source::{Lane, Naming, Place, Source};

type Cells<'a> = SmallVec<[Cell<'a>; 16]>;

pub struct Gatherer<'a> {
    pub tables: Tables<'a>,
    /// Whether the frame hides columns of some relationship.
    may_mask: bool,
    parents: Parents,
    /// If it is there, each row that is gathered is also listed in it.
    pub listed: Option<Vec<Listed>>,
}

pub struct Listed {
    pub fact: Fact,
    pub life: Life,
    /// That row alone.
    pub row: Rows,
}

/// An entity at the end of a source's steps, with the worlds in which it is the owner's.
#[derive(Clone, Copy)]
pub struct Reached<'e> {
    pub entity: &'e Row,
    pub life: Life,
}

/// One version of a row.
struct Found<'r> {
    entity: &'r Row,
    index: RowIndex,
    rest: &'r [u8],
    time: Tick,
    life: Life,
}

/// The cells of a record's row.
#[inline]
pub fn cells<'r>(entity: &'r Row, index: RowIndex, rest: &'r [u8]) -> Cells<'r> {
    let mut cells = Cells::new();
    Cell::each(rest).for_each(|cell| cells.push(cell));
    if let Some(own) = entity.cells().nth(2) {
        cells.insert(index.identifier.min(cells.len()), own);
    }
    cells
}

impl<'a> Gatherer<'a> {
    pub fn new(tables: Tables<'a>, may_mask: bool) -> Gatherer<'a> {
        Gatherer { tables, may_mask, parents: Parents::default(), listed: None }
    }

    /// All the rows of an owner.
    pub fn all(&mut self, source: &Source, owner: &Row) -> Gathered {
        let mut gathered = Gathered::new(&source.shape);
        self.beneath(source, 0, Reached { entity: owner, life: Life::ALWAYS }, &mut gathered);
        gathered
    }

    /// The rows beneath an entity that so many steps have reached.
    pub fn beneath(
        &mut self,
        source: &Source,
        depth: usize,
        reached: Reached<'_>,
        out: &mut Gathered,
    ) {
        let Some(step) = source.steps.get(depth) else {
            return match source.indices.is_empty() {
                true => self.versions(source, reached, out),
                false => source
                    .indices
                    .iter()
                    .for_each(|&index| self.naming(source, index, reached, out)),
            };
        };
        for link in step.links(self.tables, reached.entity) {
            out.has_endings |= link.has_ended;
            if let Some(life) = link.life.meet(reached.life) {
                self.beneath(source, depth + 1, Reached { entity: &link.entity, life }, out);
            }
        }
    }

    /// The time of a row that has none of its own.
    fn inherited(&self, source: &Source, reached: Reached<'_>) -> Tick {
        let Some(last) = source.steps.last() else { return Tick::FIRST };
        let first = Versions::read(self.tables, reached.entity, last.far_set).beginnings().next();
        first.filter(|&first| first != Tick::FIRST).unwrap_or(reached.life.first)
    }

    /// The rows that name an entity in a column.
    fn naming(
        &mut self,
        source: &Source,
        index: RowIndex,
        reached: Reached<'_>,
        out: &mut Gathered,
    ) {
        let (tables, entity) = (self.tables, reached.entity);
        let (mut ended, mut inherited) = (HashSet::<Row>::default(), None);
        let before =
            [out.rows.len(), out.revisions.len(), self.listed.as_ref().map_or(0, Vec::len)];
        tables.records(entity, index, Tick::FIRST, |record| {
            if record.diff < 0 {
                out.has_endings = true;
                ended.insert(Row::from_encoded(record.rest));
            } else if ended.is_empty() || !ended.contains(&Row::from_encoded(record.rest)) {
                let time = match record.tick {
                    Tick::FIRST => {
                        *inherited.get_or_insert_with(|| self.inherited(source, reached))
                    }
                    own => own,
                };
                self.record(source, index, reached, (record, time), out);
            }
        });
        // Endings are rare, so only once one has shown are the events searched for versions.
        let may_be_revised = source.is_events && !ended.is_empty();
        let versions = may_be_revised.then(|| revised::versions(tables, entity, index));
        let Some(versions) = versions.flatten() else { return };
        (before[0]..out.rows.len()).for_each(|_| out.rows.pop());
        (before[1]..out.revisions.len()).for_each(|_| out.revisions.pop());
        self.listed.iter_mut().for_each(|listed| listed.truncate(before[2]));
        for revised::Version { rest, origin, first, replaced } in &versions {
            let time = if *origin == Tick::FIRST { inherited.unwrap_or(*origin) } else { *origin };
            let life = Life::until(time.max(*first), *replaced);
            if let Some(life) = life.meet(reached.life) {
                self.push(
                    source,
                    Found { entity, index, rest: rest.as_bytes(), time, life },
                    &[],
                    out,
                );
            }
        }
    }

    /// The row that a record brings in at a time.
    ///
    /// One that is there only while its outcomes are hidden is the first version of the row that
    /// follows it, and no row of its own.
    pub fn record(
        &mut self,
        source: &Source,
        index: RowIndex,
        reached: Reached<'_>,
        (record, time): (Record<'_>, Tick),
        out: &mut Gathered,
    ) {
        let (Record { tick, rest, .. }, entity) = (record, reached.entity);
        let outcome = Tick::of_outcome(tick.slice());
        let is_masked = self.may_mask
            && outcome != tick
            && Cell::each(rest).any(Cell::is_missing)
            && self.tables.diff(entity, index, outcome, rest) < 0;
        if let Some(life) = Life::until(time, is_masked.then_some(outcome)).meet(reached.life) {
            self.push(source, Found { entity, index, rest, time, life }, &[], out);
        }
    }

    /// An entity as a row: once for each of its versions, and for each change of what it refers to.
    fn versions(&mut self, source: &Source, reached: Reached<'_>, out: &mut Gathered) {
        let (entity, index) = (reached.entity, RowIndex { signature: source.table, identifier: 0 });
        let versions = Versions::read(self.tables, entity, source.table);
        let Some(first) = versions.beginnings().next() else { return };
        let time = if first == Tick::FIRST { reached.life.first } else { first };
        let links = source.parents.iter().map(|parent| match parent.named_by {
            Naming::Link(step) => step.links(self.tables, entity),
            Naming::Cell(_) => SmallVec::new(),
        });
        let links: SmallVec<[_; 4]> = links.collect();
        let lives = links.iter().flatten().map(|link| link.life);
        let ticks =
            lives.flat_map(|life| [life.first, life.settled()]).chain(versions.beginnings());
        let mut ticks: SmallVec<[Tick; 8]> = ticks.map(|tick| tick.max(time)).collect();
        ticks.sort_unstable();
        ticks.dedup();
        for (at, &tick) in ticks.iter().enumerate() {
            let life = Life::until(tick, ticks.get(at + 1).copied()).meet(reached.life);
            if let Some((life, properties)) = life.zip(versions.at(tick)) {
                self.push(
                    source,
                    Found { entity, index, rest: properties.as_bytes(), time, life },
                    &links,
                    out,
                );
            }
        }
    }

    /// `links` are those of each parent that a link names.
    fn push(
        &mut self,
        source: &Source,
        found: Found<'_>,
        links: &[SmallVec<[Linked; 1]>],
        out: &mut Gathered,
    ) {
        let Found { entity, index, rest, time, life } = found;
        let own = cells(entity, index, rest);
        let mut known = SmallVec::<[Option<usize>; 4]>::new();
        for (at, parent) in source.parents.iter().enumerate() {
            let id = match parent.named_by {
                Naming::Cell(cell) => own.get(cell).map(|id| id.as_bytes()),
                Naming::Link(_) => {
                    links.get(at).and_then(|all| only_link(all, life.first)).map(id_of)
                }
            };
            known.push(id.map(|id| self.parents.find(self.tables, (source, at), entity, id)));
        }
        let parent = |at: usize| Some(self.parents.get((source, at), known[at]?));
        let mut read = |place: &Place| {
            let cell = match place.parent {
                None => own.get(place.cell).copied(),
                Some(at) => parent(at).and_then(|parent| parent.cell(place.cell, life.first)),
            };
            cell.map_or(Value::Missing, Cell::value)
        };

        let rows = &mut out.rows;
        rows.times.push(time);
        for lane in &source.numbers {
            rows.numbers.push(lane.read(&mut read).as_f64().unwrap_or(f64::NAN));
        }
        for (at, lane) in source.codes.iter().enumerate() {
            rows.codes.push(match lane.place.parent {
                None => lane.code(own.get(lane.place.cell).copied()),
                Some(own) => {
                    parent(own).map_or(NO_CODE, |parent| parent.code(source, at, life.first))
                }
            });
        }
        for lane in &source.values {
            rows.values.push(lane.read(&mut read));
        }

        let row = || rows.get(rows.len() - 1);
        if let Some(listed) = &mut self.listed {
            let (fact, row) =
                (self.tables.fact(entity, index, rest), Rows::of(rows.widths, [row()]));
            listed.push(Listed { fact, life, row });
        }
        if life != Life::until(time, None) {
            out.revisions.push(RowRef { life: Some(life), ..row() });
        }
        if !life.is_last() {
            rows.pop();
        }
    }
}

impl Lane {
    #[inline]
    fn read(&self, read: &mut impl FnMut(&Place) -> Value) -> Value {
        match (&self.filter, &self.value) {
            (Some(filter), _) if !filter.holds(read) => Value::Missing,
            (_, Expression::Leaf(place)) => read(place),
            (_, value) => value.evaluate(read),
        }
    }
}
