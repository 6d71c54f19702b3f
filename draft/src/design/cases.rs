//! What the cases of a target are: entities, tuples of them, or rows that each have their own time.

use super::{Design, Place, Set};
use crate::aim::Part;
use crate::field::Origin;

/// Words in the name of a time that is the one at which a prediction is wanted.
const CUTOFFS: &[&str] = &[
    "cutoff",
    "cut",
    "asof",
    "as",
    "snapshot",
    "prediction",
    "observation",
    "reference",
    "anchor",
];
/// Words in the name of a table that has such times.
const FRAMES: &[&str] = &["labels", "train", "training", "targets", "frame", "spine", "snapshots"];

impl Design<'_> {
    pub(super) fn find_cases(&mut self) {
        self.free_frame_key();
        self.imply_named_sets();
        let Some(target @ Part { table, .. }) = self.aim.target else {
            if self.listed_sets().next().is_none()
                && self.tables.iter().all(|t| t.references.is_empty())
            {
                (0..self.tables.len()).for_each(|table| _ = self.identify_rows(table, true));
            }
            return self.keep_told_clocks();
        };
        self.is_frame = self.is_frame(target);
        let is_whole_world = self.sheets[table].describes_interpretations();
        let is_identified = self.tables[table].key.is_some() || is_whole_world;
        if !is_identified
            && (self.is_frame || target.column.is_some() && !self.names_each_once(table))
        {
            self.is_frame &= self.identify_rows(table, true).is_some();
        }
        if self.tables[table].key.is_none() {
            self.keep_commonest_kinds(table);
        }
        let own = &mut self.tables[table];
        own.references.sort_unstable();
        self.cases = match own.key {
            Some((_, set)) => vec![set],
            None => own.references.iter().map(|own| own.1).collect(),
        };
        self.keep_told_clocks();
    }

    /// Cases are of one set, so of a column that names several kinds the target has the commonest.
    fn keep_commonest_kinds(&mut self, table: usize) {
        let all = self.tables[table].references.clone();
        let rank = |at: usize| (self.field((table, at)).filled(), at);
        let from = |at: usize| self.picked_from((table, at)).first().copied();
        let is_beaten = |at| {
            from(at).is_some()
                && all.iter().any(|own| from(own.0) == from(at) && rank(own.0) > rank(at))
        };
        self.tables[table].references =
            all.iter().copied().filter(|own| !is_beaten(own.0)).collect();
    }

    /// Whether a table's references tell its rows apart.
    fn names_each_once(&self, table: usize) -> bool {
        let sheet = &self.sheets[table];
        let references = Vec::from_iter(self.tables[table].references.iter().map(|own| own.0));
        references.iter().all(|&at| !sheet.fields[at].has_gaps())
            && sheet.distinct_rows(&references) == sheet.rows
            && !references.is_empty()
    }

    /// Whether the target's rows say at what time to predict, to judge by names.
    pub fn has_cutoffs(&self, table: usize) -> bool {
        let sheet = &self.sheets[table];
        let is_called = sheet.name.split('_').any(|word| FRAMES.contains(&word));
        self.tables[table].clock.as_ref().is_some_and(|clock| {
            let is_plain = clock.is_prompt(sheet) && !clock.is_origin(sheet);
            sheet.fields[clock.field].has_word(CUTOFFS) || is_called && is_plain
        })
    }

    /// A frame with one row for each customer is no list of the customers.
    fn free_frame_key(&mut self) {
        let Some(table) = self.aim.target.map(|target| target.table) else { return };
        let Some((at, set)) = self.tables[table].key.filter(|_| self.has_cutoffs(table)) else {
            return;
        };
        if !self.is_own_name((table, at)) && self.mentions(set).next().is_some() {
            let name = self.unused(self.field((table, at)).stem());
            self.sets[set] = Set { name, home: None, is_open: true };
            self.tables[table].key = None;
            self.refer((table, at), set);
        }
    }

    /// Whether each of the target's rows names a thing, a time, and its label as seen from then.
    /// An order's arrival does not: its time is that of the label, and the order has the case's.
    fn is_frame(&self, Part { table: index, column }: Part) -> bool {
        let (sheet, table) = (&self.sheets[index], &self.tables[index]);
        let has_label = column.is_some() || sheet.columns().any(|at| self.is_free((index, at)));
        let Some(clock) = table.clock.as_ref().filter(|_| has_label) else { return false };
        let is_lasting = |home: Place| {
            let clock = self.tables[home.0].clock.as_ref();
            clock.is_none_or(|clock| clock.is_origin(&self.sheets[home.0]))
        };
        let is_filled = 20 * sheet.fields[clock.field].filled() >= 19 * sheet.rows;
        let is_called = sheet.fields[clock.field].has_word(CUTOFFS);
        match table.references[..] {
            _ if is_called && !table.references.is_empty() => true,
            [(_, set)] if table.key.is_none() && is_filled => {
                !self.names_each_once(index) || self.sets[set].home.is_none_or(is_lasting)
            }
            _ => false,
        }
    }

    /// Gives a key to a table that has none: a reference with the numbers that count within it, or
    /// else the rows' numbers, which only a table in one file can have.
    pub(super) fn identify_rows(&mut self, index: usize, can_be_numbered: bool) -> Option<usize> {
        let (numbering, table) = (self.numbering(index), &self.tables[index]);
        let references = table.references.iter().map(|own| own.0);
        let dated = Vec::from_iter(references.chain(table.clock.as_ref().map(|clock| clock.field)));
        let sheet = &mut self.sheets[index];
        let is_plain = |&at: &usize| sheet.columns().contains(&at) && !sheet.fields[at].has_gaps();
        let at = match numbering {
            _ if sheet.is_facts => return None,
            Some((within, at)) => {
                let mut parts = match &sheet.fields[within].origin {
                    Origin::Joined(parts) => parts.clone(),
                    _ => vec![within],
                };
                parts.push(at);
                self.tables[index].spent.push(at);
                sheet.join(&parts)
            }
            None if !can_be_numbered => return None,
            None if sheet.files == 1 => sheet.number_rows(),
            None if dated.len() > 1
                && dated.iter().all(is_plain)
                && sheet.distinct_rows(&dated) == sheet.rows =>
            {
                sheet.join(&dated)
            }
            None => return None,
        };
        Some(self.add_key((index, at)))
    }

    /// Whether a row comes with its label and not with its case, so that even without the label it
    /// would show that the label is in. The row of a set that no table lists has to stay in sight.
    pub fn label_comes_late(&self) -> bool {
        let Some(Part { table: index, column: Some(_) }) = self.aim.target else { return false };
        let homes: Option<Vec<_>> = self.cases.iter().map(|&set| self.sets[set].home).collect();
        let table = &self.tables[index];
        match (homes.as_deref().filter(|_| table.key.is_none()), &table.references[..]) {
            (Some(_), _) if self.properties(index).count() == 1 => true,
            (Some(&[home]), &[(at, _)]) => {
                let (rows, began) =
                    (self.field((index, at)).rows_in(self.field(home)), &self.tables[home.0].times);
                let is_after = |(row, time): (Option<u32>, _)| {
                    row.is_some_and(|row| began.get(row as usize).unwrap_or(&None) < time)
                };
                rows.into_iter().zip(&table.times).any(is_after)
            }
            _ => false,
        }
    }

    /// A target's draft has time only where it is told of one, or the cases are a frame. Its cases
    /// are not dated unasked: a customer who is dated by their signup would see none of their orders.
    fn keep_told_clocks(&mut self) {
        let is_timed = self.is_frame || self.tables.iter().any(|table| table.is_told);
        let target = self.aim.target.map(|target| target.table);
        let has_dated_label = target.is_some_and(|table| self.tables[table].is_told);
        let homes =
            Vec::from_iter(self.cases.iter().filter_map(|&set| Some(self.sets[set].home?.0)));
        for index in 0..self.tables.len() {
            let (sheet, table) = (&self.sheets[index], &self.tables[index]);
            let has_versions = table.key.is_some_and(|key| !sheet.is_determined_by(&[key.0]));
            let is_wanted =
                is_timed && (self.is_frame || has_dated_label || !homes.contains(&index));
            if !table.is_told && !is_wanted && !has_versions {
                self.tables[index].clock = None;
            }
        }
    }
}
