//! One relation that tables fill: its copies, and the way to know which of them a row has given.

use klog_facts::Entry;
use klog_formats::Calendar;
use klog_lang::{Batch, Cell, Change, Row, Signature, Value};

use crate::copies::{Copies, argument, projected, replaced};
use crate::counted::Counted;
use crate::events::Events;
use crate::keyed::Keyed;
use crate::timeline::Commit;

pub struct Relation {
    pub copies: Copies,
    pub tracking: Tracking,
    /// The arguments that name a fact's group. With none, all do, but for a serial that klog gives.
    pub grouping: Option<Vec<usize>>,
    pub are_versions: bool,
    /// The serial's argument, if klog gives it.
    pub unnumbered: Option<usize>,
    /// How the time of a commit becomes a slice. There is none if the relation keeps no past.
    pub calendar: Option<Calendar>,
    /// The only interpretation that its tables write, if there is one.
    pub interpretation: Option<Row>,
    /// Whether the next commit is to store its facts as a load would.
    pub is_loaded: bool,
}

pub enum Tracking {
    Keyed(Keyed),
    Counted(Counted),
    Events(Events),
}

impl Relation {
    /// `key` has the arguments that hold a row's key, if they hold all of it.
    pub fn new(
        copies: Copies,
        signature: Option<&Signature>,
        unnumbered: Option<usize>,
        key: Option<Vec<usize>>,
    ) -> Relation {
        let entity = signature.and_then(Signature::key).filter(|_| copies.predicate.arity > 1);
        // An entity's versions must lie in one group.
        let key = key.filter(|key| entity.is_none_or(|entity| *key == [entity]));
        let tracking = match (&key, unnumbered.zip(signature)) {
            (Some(_), _) => Tracking::Keyed(Keyed::default()),
            (None, Some((at, own))) => {
                Tracking::Events(Events::new(at, own.identifiers().collect()))
            }
            (None, None) => Tracking::Counted(Counted::new(&copies.predicate)),
        };
        Relation {
            copies,
            tracking,
            grouping: key.or(entity.map(|entity| vec![entity])),
            are_versions: entity.is_some(),
            unnumbered,
            calendar: None,
            interpretation: None,
            is_loaded: false,
        }
    }

    /// The fact of a change that a table gave, with room for its serial.
    pub fn fact(&self, Change { row, slice, until, .. }: &Change) -> Entry {
        let row = self.unnumbered.map_or_else(
            || row.clone(),
            |at| {
                let (before, after) = Cell::split(row.as_bytes(), at + 1);
                Row::from_parts([before, Row::new([&Value::Missing]).as_bytes(), after])
            },
        );
        Entry { row, slice: *slice, until: *until }
    }

    pub fn group(&self, row: &Row) -> Row {
        match (&self.grouping, self.unnumbered) {
            (Some(arguments), _) => projected(row, arguments),
            (None, Some(at)) => replaced(row, &[at], &Value::Missing),
            (None, None) => row.prefix(self.copies.predicate.arity + 1),
        }
    }

    pub fn tally(&mut self) -> Option<&mut Copies> {
        if let Tracking::Counted(counted) = &mut self.tracking {
            Some(&mut counted.tally)
        } else {
            None
        }
    }

    /// Takes all rows to be deleted.
    pub fn clear(&mut self) {
        match &mut self.tracking {
            Tracking::Keyed(keyed) => keyed.clear(&self.copies),
            Tracking::Counted(counted) => counted.clear(&self.copies),
            Tracking::Events(events) => events.clear(),
        }
    }

    /// Gives the copies the values that these facts have in columns which no copy has, since a new
    /// program has added them. As in a load, they count as known all along.
    pub fn fill_in(&mut self, facts: impl Iterator<Item = Entry>) {
        let mut open = Vec::from_iter(0..self.copies.predicate.arity);
        for copy in self.copies.iter().flat_map(|(_, copies)| copies) {
            open.retain(|&at| copy.row.cells().nth(at + 1).is_some_and(Cell::is_missing));
        }
        let serial = self.unnumbered.as_slice();
        for fact in facts.take_while(|_| !open.is_empty()) {
            let older = replaced(&fact.row, &open, &Value::Missing);
            let (from, to) = (self.group(&older), self.group(&fact.row));
            let copies = self.copies.get(&from).iter().enumerate();
            let alike = copies.filter(|own| replaced(&own.1.row, serial, &Value::Missing) == older);
            let best = alike
                .max_by_key(|(_, it)| (it.until == fact.until, it.slice == fact.slice, it.slice));
            if let Some(at) = best.map(|own| own.0).filter(|_| older != fact.row) {
                let copy = self.copies.edit(&from).swap_remove(at);
                let number = serial.first().map_or(Value::Missing, |&at| argument(&copy.row, at));
                self.copies
                    .edit(&to)
                    .push(Entry { row: replaced(&fact.row, serial, &number), ..copy });
            }
        }
    }

    pub fn commit(&mut self, commit: Commit, batch: &mut Batch) {
        let copies = &mut self.copies;
        match &mut self.tracking {
            Tracking::Keyed(keyed) => {
                keyed.commit(copies, commit, self.are_versions, self.unnumbered)
            }
            Tracking::Counted(counted) => counted.commit(copies, commit, self.are_versions),
            Tracking::Events(events) => events.commit(copies, commit),
        }
        copies.take_changes(batch);
        self.tally().into_iter().for_each(|tally| tally.take_changes(batch));
    }
}
