//! Which tables list things, and by which column; and which column tells a table's events apart.

use std::cmp::Reverse;

use klog_formats::fold;

use super::{Design, Place};
use crate::field::Origin;
use crate::names::{identified, is_named_after};

/// Words in the names of columns that count rows within something else.
const POSITIONS: &[&str] = &["line", "seq", "sequence", "position", "pos", "item", "index"];

/// Why a column is taken for its table's key, from the weakest reason to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    Unique,
    /// The question is about its values.
    Subject,
    Name,
}

impl Design<'_> {
    /// Makes a set of each table that has a key of its own. Where several tables have one row for
    /// each flight, say, the likeliest lists the flights and the others refer to it.
    pub(super) fn find_keys(&mut self) {
        let key = |table: usize| {
            let columns = self.sheets[table].columns().rev();
            let keys = columns.filter_map(|at| Some((self.evidence((table, at))?, (table, at))));
            keys.max_by_key(|&(evidence, place)| (self.is_used_as_key(place, evidence), evidence))
        };
        let keyless = (0..self.tables.len()).filter(|&table| {
            self.tables[table].key.is_none() && self.declared_key(table).is_none()
        });
        let mut keys: Vec<_> = keyless.filter_map(key).collect();
        keys.sort_by_key(|&(evidence, place)| {
            let (name, size) = (&self.sheets[place.0].name, self.field(place).things());
            let is_read = self.aim.reads(name) || self.aim.is_in(place.0);
            Reverse((self.aim.is_set(name), evidence == Evidence::Name, size, !is_read))
        });
        for (evidence, place) in keys {
            let is_reference = || self.referred(place).is_some() || self.is_of_listed_kinds(place);
            if evidence == Evidence::Name || !is_reference() {
                self.add_key(place);
            }
        }
    }

    /// Whether a column is called as the key of its own table is.
    pub(super) fn is_own_name(&self, place @ (table, at): Place) -> bool {
        let (name, field) = (&self.sheets[table].name, self.field(place));
        let things =
            field.name.rsplit_once('_').map(|(stem, _)| stem).filter(|_| field.is_identifier());
        let is_first = self.own_columns(table).next() == Some(at);
        identified(&field.name) == Some("")
            || things.is_some_and(|things| is_named_after(things, name))
            || is_named_after(&field.name, name) && (is_first || fold(&field.name).ends_with("id"))
    }

    /// Whether other tables know the rows by this column. Of an `id` and an `account_number`, that
    /// may be the second.
    pub(super) fn is_known_by(&self, place: Place) -> bool {
        let (key, name) = (self.field(place), &self.sheets[place.0].name);
        let is_use = |other: Place| {
            let field = self.field(other);
            let is_called = self.is_called_for(other, place) || is_named_after(&field.name, name);
            other.0 != place.0 && is_called && field.name != "id" && field.lies_within(key)
        };
        self.places().any(is_use)
    }

    /// Whether a unique column is what others know the table's own rows by. A loan's `account_id`
    /// may be unique too, but it is the key of the accounts.
    fn is_used_as_key(&self, place: Place, evidence: Evidence) -> bool {
        let (key, name) = (self.field(place), &self.sheets[place.0].name);
        let names_table =
            |other: Place| other.0 != place.0 && is_named_after(&self.field(other).name, name);
        let is_own = evidence == Evidence::Name
            || self.sheets.iter().all(|sheet| !is_named_after(&key.name, &sheet.name))
                && self.namesakes(place).all(|other| !self.is_own_name(other))
                && !self.places().any(names_table);
        evidence == Evidence::Subject || is_own && self.is_known_by(place)
    }

    fn evidence(&self, place @ (table, at): Place) -> Option<Evidence> {
        let (sheet, field) = (&self.sheets[table], self.field(place));
        let is_whole_world = self.aim.question.is_none() && sheet.describes_interpretations();
        if !self.could_name(place) || 2 * field.counts[0] > sheet.rows || is_whole_world {
            return None;
        }
        let is_list = self.own_columns(table).count() == 1
            && (self.tables[table].clock.is_none() || field.is_unique() || self.is_own_name(place));
        if is_list && self.aim.question.is_none() {
            return self.evidence_of_list(place);
        }
        let time = self.tables[table].clock.as_ref().map(|clock| clock.field);
        let fixes = || field.is_unique() || sheet.is_determined_by(&[at]);
        // Rows that a forecast counts for the things in this column are events, however few so far.
        let is_counted = self.aim.is_forecast() && self.aim.reads(&sheet.name) && time.is_some();
        let (is_subject, is_own) = (self.aim.is_set(&field.name), self.is_own_name(place));
        if is_own {
            // If the cases' own table has two rows for one, loading it names both.
            let is_key = fixes() || self.has_versions(place) || self.aim.is_set(&sheet.name);
            return is_key.then_some(Evidence::Name);
        } else if is_subject && is_counted && !self.aim.is_set(&sheet.name) {
            return None;
        }
        let is_first = self.own_columns(table).next() == Some(at);
        // An amount is no key just because it never repeats.
        let is_amount = field.is_named && field.is_numeric() && !field.is_dense();
        let is_likely = is_subject
            || field.is_identifier()
            || is_first && (!is_amount || self.namesakes(place).next().is_some());
        let is_label = self.aim.reads(&field.name) && !is_subject && !field.is_identifier();
        let is_whole = || time.is_none() || self.covers_its_namesakes(place);
        let is_key = is_likely && !is_label && fixes() && is_whole();
        is_key.then_some(if is_subject { Evidence::Subject } else { Evidence::Unique })
    }

    /// A table of one column lists a set, or flags some members of another.
    fn evidence_of_list(&self, place: Place) -> Option<Evidence> {
        let is_named = self.is_own_name(place) && self.field(place).name != "id";
        let is_whole = self.field(place).name == "id" || self.covers_its_namesakes(place);
        let evidence = if is_named { Evidence::Name } else { Evidence::Unique };
        (!self.aim.is_in(place.0) && (is_named || is_whole)).then_some(evidence)
    }

    /// Whether the rows with one value in the column are one thing at different times.
    fn has_versions(&self, place @ (table, at): Place) -> bool {
        let (sheet, field) = (&self.sheets[table], self.field(place));
        let Some(clock) = &self.tables[table].clock else { return false };
        let is_meant = match self.aim.target.filter(|target| target.table == table) {
            // Rows that each have a label are cases.
            Some(target) => {
                target.column.is_some_and(|at| sheet.fields[at].filled() <= field.things())
            }
            None => {
                let is_named =
                    |p: Place| p.0 != table && is_named_after(&self.field(p).name, &sheet.name);
                self.places().any(is_named)
            }
        };
        let is_event =
            field.name == "id" && self.aim.question.is_some() && self.aim.reads(&sheet.name);
        is_meant && !is_event && sheet.is_determined_by(&[at, clock.field])
    }

    /// A few dated rows may name each household once by chance, and are no list of households.
    fn covers_its_namesakes(&self, place: Place) -> bool {
        self.namesakes(place).all(|other| self.field(other).lies_within(self.field(place)))
    }

    /// Rows that nothing refers to are events, and no entities. Their own numbers tell them apart.
    /// That also keeps what they link half as far apart in the graph.
    pub(super) fn drop_idle_keys(&mut self) {
        for (set, place @ (index, at)) in Vec::from_iter(self.listed_sets()) {
            let (table, field) = (&self.tables[index], self.field(place));
            // The graph has an event only with all that it names, and an entity with any of it.
            let is_whole = |own: &(usize, usize)| !self.field((index, own.0)).has_gaps();
            let is_link = !table.references.is_empty() && table.references.iter().all(is_whole);
            let is_needed = self.cases.contains(&set) || self.mentions(set).next().is_some();
            if is_needed || self.aim.question.is_none() && !is_link {
                continue;
            }
            let is_own = self.is_own_name(place) || self.namesakes(place).next().is_none();
            let is_name = field.is_identifier() || self.is_own_name(place) || !field.is_named;
            let is_declared = self.declared_key(index).is_some();
            let is_serial = (is_own && is_name || is_declared)
                && field.is_unique()
                && !self.aim.reads(&field.name);
            let origin = field.origin.clone();
            let table = &mut self.tables[index];
            (table.key, table.serial) = (None, (is_serial && origin == Origin::Data).then_some(at));
            if let Origin::Joined(parts) = origin {
                table.spent.retain(|at| !parts.contains(at));
            }
            self.sets[set].home = None;
        }
    }

    /// Finds the events that are numbered within what they belong to, as an order's lines are.
    pub(super) fn find_serials(&mut self) {
        for index in 0..self.tables.len() {
            let table = &self.tables[index];
            let numbering =
                (table.key.is_none() && table.serial.is_none() && !self.aim.is_in(index))
                    .then(|| self.numbering(index));
            if let Some((within, at)) = numbering.flatten() {
                let table = &mut self.tables[index];
                (table.serial_within, table.serial) = (Some(within), Some(at));
            }
        }
    }

    /// A reference, and a column that tells the rows of each thing that it names apart.
    pub(super) fn numbering(&self, index: usize) -> Option<(usize, usize)> {
        let sheet = &self.sheets[index];
        let is_numbering = |&at: &usize| {
            let (place, field) = ((index, at), &sheet.fields[at]);
            let is_called = field.is_identifier()
                && (field.has_word(POSITIONS) || self.is_own_name(place))
                || POSITIONS.contains(&&*field.name)
                    && field.name != "item"
                    && field.name != "position";
            let is_declared = self.declared_key(index).is_some_and(|key| key.contains(&at))
                && field.span().is_some();
            (is_called || is_declared)
                && self.could_name(place)
                && !field.has_gaps()
                && !self.aim.reads(&field.name)
        };
        let references = || self.tables[index].references.iter().map(|own| own.0);
        let pairs = sheet.columns().filter(is_numbering);
        let mut pairs = pairs.flat_map(|at| references().map(move |within| (within, at)));
        pairs.find(|&(within, at)| {
            let [owner, field] = [within, at].map(|at| &sheet.fields[at]);
            // An `item_id` more often names the items of a catalogue.
            let is_count = field.name != "item_id" || field.counts_within(owner);
            is_count && !owner.has_gaps() && sheet.distinct_rows(&[within, at]) == sheet.rows
        })
    }
}
