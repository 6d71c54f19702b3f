//! One relation's stored copies, in groups, and the changes that take a domain from what they
//! were to what they are.

use foldhash::HashMap;
use klog_facts::Entry;
use klog_lang::{Batch, Change, Op, Predicate, Row, RowBuilder, Value};

pub struct Copies {
    pub predicate: Predicate,
    groups: HashMap<Row, Vec<Entry>>,
    /// What the edited groups were when the changes were last taken.
    before: HashMap<Row, Vec<Entry>>,
}

impl Copies {
    pub fn new(predicate: Predicate) -> Copies {
        Copies { predicate, groups: HashMap::default(), before: HashMap::default() }
    }

    /// Notes a copy that the domain has.
    pub fn hold(&mut self, group: Row, copy: Entry) {
        self.groups.entry(group).or_insert_with(|| Vec::with_capacity(1)).push(copy);
    }

    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    pub fn get(&self, group: &Row) -> &[Entry] {
        self.groups.get(group).map_or(&[], Vec::as_slice)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Row, &Vec<Entry>)> {
        self.groups.iter()
    }

    pub fn edit(&mut self, group: &Row) -> &mut Vec<Entry> {
        let copies = self.groups.entry(group.clone()).or_default();
        self.before.entry(group.clone()).or_insert_with(|| copies.clone());
        copies
    }

    pub fn set(&mut self, group: &Row, copies: Vec<Entry>) {
        if self.get(group) != copies {
            *self.edit(group) = copies;
        }
    }

    /// Adds the changes since the last call to a batch.
    pub fn take_changes(&mut self, batch: &mut Batch) {
        if self.before.is_empty() {
            return;
        }
        let predicate = batch.predicate_index(&self.predicate.name, self.predicate.arity);
        let mut send = |op, Entry { row, slice, until }: &Entry| {
            let (row, until) = (row.clone(), until.filter(|_| op == Op::Insert));
            batch.changes.push(Change {
                op,
                predicate,
                row,
                slice: *slice,
                until,
                line: 0,
                column: 0,
            });
        };
        for (group, mut old) in std::mem::take(&mut self.before) {
            let mut new = self.groups.remove(&group).unwrap_or_default();
            old.sort_unstable();
            new.sort_unstable();
            // An insertion can give a copy an `until`, but cannot take one away.
            let stays = |copy: &&Entry| {
                let at = new.partition_point(|own| (&own.row, own.slice) < (&copy.row, copy.slice));
                let alike = new[at..]
                    .iter()
                    .take_while(|it| (&it.row, it.slice) == (&copy.row, copy.slice));
                alike
                    .into_iter()
                    .any(|own| own == *copy || own.until > own.slice && !copy.is_ending())
            };
            let erased = Vec::from_iter(old.iter().filter(|copy| !stays(copy)));
            erased.iter().for_each(|copy| send(Op::Retract, copy));
            // A retraction with no slice reaches every slice.
            let is_swept =
                |own: &Entry| erased.iter().any(|it| it.slice.is_none() && it.row == own.row);
            let added = new.iter().filter(|own| old.binary_search(own).is_err() || is_swept(own));
            added.for_each(|copy| send(Op::Insert, copy));
            if !new.is_empty() {
                self.groups.insert(group, new);
            }
        }
    }
}

/// The interpretation of a row, and these of its arguments.
pub fn projected(row: &Row, arguments: &[usize]) -> Row {
    let mut builder = RowBuilder::default();
    let places = std::iter::once(0).chain(arguments.iter().map(|at| at + 1));
    places.filter_map(|at| row.cells().nth(at)).for_each(|cell| builder.push_cell(cell));
    builder.finish()
}

pub fn argument(row: &Row, at: usize) -> Value {
    row.cells().nth(at + 1).map_or(Value::Missing, |cell| cell.value())
}

/// The row with a value in place of these arguments.
pub fn replaced(row: &Row, arguments: &[usize], value: &Value) -> Row {
    let mut builder = RowBuilder::default();
    for (at, cell) in row.cells().enumerate() {
        match at.checked_sub(1).is_some_and(|at| arguments.contains(&at)) {
            true => builder.push(value),
            false => builder.push_cell(cell),
        }
    }
    builder.finish()
}
