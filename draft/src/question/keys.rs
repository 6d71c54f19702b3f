//! Which tables list things, and which columns refer to those things.
//!
//! Small integers lie within one another by chance, so they refer to a table only where the names
//! agree, where its identifiers are too sparse for chance, or where the question needs it.

use std::cmp::Reverse;

use klog_formats::fold;
use klog_lang::Value;

use super::design::{Design, Set};
use super::sheet::{Field, Sheet};
use crate::names::{identified, is_named_after};

/// A column of a table.
pub type Place = (usize, usize);

/// Why a column is taken for its table's key, from the weakest reason to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    Unique,
    /// The question is about its values.
    Subject,
    Name,
}

/// Whether a column is called as the key of its own table is.
pub fn is_own_name(sheet: &Sheet, at: usize) -> bool {
    let field = &sheet.fields[at];
    let things =
        field.name.rsplit_once('_').map(|(stem, _)| stem).filter(|_| field.is_identifier());
    identified(&field.name) == Some("")
        || things.is_some_and(|things| is_named_after(things, &sheet.name))
        || is_named_after(&field.name, &sheet.name)
            && (at == 0 || fold(&field.name).ends_with("id"))
}

impl Design<'_> {
    /// Makes a set of each table that has a key of its own. Where several tables have one row for
    /// each flight, say, the likeliest lists the flights and the others refer to it.
    pub(super) fn find_keys(&mut self) {
        let key = |table: usize| {
            let fields = (0..self.sheets[table].fields.len()).rev();
            let keys = fields.filter_map(|at| Some((self.evidence(table, at)?, (table, at))));
            keys.max_by_key(|key| key.0)
        };
        let mut keys: Vec<_> = (0..self.sheets.len()).filter_map(key).collect();
        keys.sort_by_key(|&(evidence, place)| {
            let name = &self.sheets[place.0].name;
            let (is_subject, is_read) = (self.names.is_set(name), self.names.reads(name));
            Reverse((is_subject, evidence == Evidence::Name, self.field(place).kinds(), !is_read))
        });
        for (evidence, place) in keys {
            if evidence == Evidence::Name || self.referred(place).is_none() {
                self.tables[place.0].key = Some((place.1, self.sets.len()));
                self.sets.push(Set::new(&self.sheets[place.0].name, Some(place)));
            }
        }
    }

    fn evidence(&self, table: usize, at: usize) -> Option<Evidence> {
        let (sheet, field) = (&self.sheets[table], &self.sheets[table].fields[at]);
        if !field.is_nominal() || self.is_aside((table, at)) || 2 * field.counts[0] > sheet.rows {
            return None;
        }
        let scope = self.tables[table].interpretation;
        let fixes = |more: Option<usize>| {
            let key: Vec<usize> = [Some(at), scope, more].into_iter().flatten().collect();
            field.is_unique() || sheet.is_determined_by(&key)
        };
        let time = self.tables[table].clock.as_ref().map(|clock| clock.field);
        // Rows that a forecast counts for the things in this column are events, however few so far.
        let is_counted = self.names.is_forecast && self.names.reads(&sheet.name) && time.is_some();
        let is_subject = self.names.is_set(&field.name);
        if is_subject && is_counted && !self.names.is_set(&sheet.name) && !is_own_name(sheet, at) {
            return None;
        }
        if is_own_name(sheet, at) {
            let has_versions =
                || field.name != "id" && fixes(time) && self.is_named_elsewhere(table);
            // If the cases' own table has two rows for one, loading it names both.
            let is_key = fixes(None) || has_versions() || self.names.is_set(&sheet.name);
            return is_key.then_some(Evidence::Name);
        }
        let is_whole = time.is_none() || self.covers_its_namesakes((table, at));
        let is_key = (at == 0 || is_subject || field.is_identifier()) && is_whole && fixes(None);
        let is_label = self.names.reads(&field.name) && !is_subject && !field.is_identifier();
        (is_key && !is_label).then_some(if is_subject {
            Evidence::Subject
        } else {
            Evidence::Unique
        })
    }

    fn is_named_elsewhere(&self, table: usize) -> bool {
        let mut others = self.places().filter(|place| place.0 != table);
        others.any(|place| is_named_after(&self.field(place).name, &self.sheets[table].name))
    }

    /// A few dated rows may name each household once by chance, and are no list of households.
    fn covers_its_namesakes(&self, place: Place) -> bool {
        let own = self.field(place);
        let mut namesakes =
            self.places().map(|other| self.field(other)).filter(|f| f.name == own.name);
        namesakes.all(|other| 10 * other.within(own).0 >= 9 * other.present().count())
    }

    /// The listed set that a column refers to.
    pub(super) fn referred(&self, place: Place) -> Option<usize> {
        let field = self.field(place);
        if !field.is_nominal() || self.is_aside(place) {
            return None;
        }
        let homes = self.sets.iter().enumerate().filter_map(|(set, s)| Some((set, s.home?)));
        let fit = |(set, home): (usize, Place)| {
            let key = Some(self.field(home)).filter(|_| home != place)?;
            let (shared, _) = field.within(key);
            let (kinds, table) = (field.present().count(), &self.sheets[home.0].name);
            let is_within = 10 * shared >= 9 * kinds;
            let by_name = shared > 0 && is_called_for(field, key, table, is_within);
            let by_values = match field.span() {
                None => is_within && kinds > 1 && (kinds > 3 || !is_flags(field)),
                Some(span) => {
                    is_within && kinds >= 10 && is_sparse(key, span) && field.is_identifier()
                }
            };
            (by_name || by_values).then_some((by_name, shared, Reverse(key.kinds()), Reverse(set)))
        };
        homes.filter_map(fit).max().map(|(.., Reverse(set))| set)
    }

    /// Links a table that the question reads to its set, where only the question says that it must
    /// be: `sender_id` and `recipient_id` do not look like `users`.
    pub(super) fn link_for_question(&mut self, set: usize) {
        let Some(home) = self.sets[set].home else { return };
        for table in (0..self.sheets.len()).filter(|&table| table != home.0) {
            let is_read = self.names.reads(&self.sheets[table].name);
            let is_needed = is_read && !self.reaches(table, set);
            for (at, field) in self.sheets[table].fields.iter().enumerate() {
                let is_asked = is_needed || is_read && self.names.reads(&field.name);
                let is_within =
                    || 10 * field.within(self.field(home)).0 >= 9 * field.present().count();
                if is_asked && self.is_free((table, at)) && field.is_identifier() && is_within() {
                    self.tables[table].references.push((at, set));
                }
            }
        }
    }
}

/// Whether a column's name says that it holds the keys of a table.
fn is_called_for(field: &Field, key: &Field, table: &str, is_within: bool) -> bool {
    let says_id = field.is_identifier() || fold(&field.name).ends_with("id");
    // `billing_customer_id` is called as `customer_id` is.
    let starts = field.name.match_indices('_').map(|(at, _)| at + 1);
    let mut ends = [0].into_iter().chain(starts.filter(|_| says_id)).map(|at| &field.name[at..]);
    let is_generic = ["id", "key", "uuid", "code", "name", "no", "number"].contains(&&*key.name);
    let is_called = ends.any(|end| {
        let stem = end.rsplit_once('_').filter(|_| says_id).map_or(end, |(stem, _)| stem);
        is_named_after(end, table)
            || is_named_after(stem, table)
            || !is_generic && fold(end) == fold(&key.name)
    });
    // A number called `orders` counts them, and `amount` is no key just because it never repeats.
    let is_one = is_named_after(&field.name, table) && !field.name.ends_with('s');
    is_called && (says_id || !field.is_numeric() || is_one && is_within)
}

/// Whether it holds the likes of `Y` and `N`, which many a list of codes has too.
fn is_flags(field: &Field) -> bool {
    field.present().all(|(value, _)| value.to_string().trim_matches('\'').len() == 1)
}

/// Whether most integers in the span are no keys.
fn is_sparse(key: &Field, (low, high): (i64, i64)) -> bool {
    let is_inside = |value: &&Value| matches!(value, Value::Int(int) if (low..=high).contains(int));
    2 * (key.values.iter().filter(is_inside).count() as u64) < high.abs_diff(low)
}
