//! Keys of several columns: a bill is known by its shop and its number, and its lines name both.

use super::{Design, Place};
use crate::field::{Field, Origin};
use crate::names::is_named_after;
use crate::sheet::Sheet;

/// Of more columns that two tables share, the first so many are tried.
const MOST_SHARED: usize = 6;
/// Names of columns that are part of many a key, and are no identifiers.
const PERIODS: &[&str] = &["year", "season", "round", "period", "term", "month", "week", "day"];
/// Names of columns that count rows within something else.
const COUNTERS: &[&str] = &["line", "seq", "sequence", "round"];

/// A column of a table with a key, and the one that stands for it in another table.
type Pair = (usize, usize);

impl Design<'_> {
    pub(super) fn find_composite_keys(&mut self) {
        let mut homes = Vec::from_iter(0..self.tables.len());
        // Of two tables with a row for each bill, the one that is called after it lists them.
        homes.sort_by_key(|&home| {
            let is_own = self.sheets[home].columns().any(|at| self.is_own_name((home, at)));
            (!is_own, std::cmp::Reverse(self.sheets[home].rows))
        });
        let mut taken: Vec<(usize, Vec<usize>)> = Vec::new();
        for home in homes {
            if self.tables[home].key.is_some() || self.has_plain_key(home) {
                continue;
            }
            let others = (0..self.tables.len()).filter(|&other| other != home);
            let uses = others.filter_map(|other| Some((other, self.shared_key(home, other)?)));
            let uses: Vec<(usize, Vec<Pair>)> = uses.collect();
            let parts = |pairs: &[Pair]| Vec::from_iter(pairs.iter().map(|pair| pair.0));
            let Some(key) = uses.first().map(|(_, pairs)| parts(pairs)) else { continue };
            let is_taken = |own: &(usize, Vec<usize>)| {
                own.0 == home && own.1.iter().all(|at| key.contains(at)) && own.1.len() == key.len()
            };
            if taken.iter().any(is_taken) {
                continue;
            }
            let at = self.sheets[home].join(&key);
            let set = self.add_key((home, at));
            for (other, pairs) in uses.into_iter().filter(|(_, pairs)| parts(pairs) == key) {
                let parts = Vec::from_iter(pairs.iter().map(|pair| pair.1));
                let at = self.sheets[other].join(&parts);
                self.refer((other, at), set);
                taken.push((other, parts));
            }
        }
        // A part may serve in several references, so none is spent before all are found.
        for (table, parts) in taken {
            self.spend(table, &parts);
        }
        for (_, (table, at)) in Vec::from_iter(self.listed_sets()) {
            self.spend_own_part((table, at));
        }
    }

    /// Marks the parts of a reference as used, but for those that the question names.
    pub(super) fn spend(&mut self, table: usize, parts: &[usize]) {
        let is_subject = |at: &&usize| self.aim.is_set(&self.field((table, **at)).name);
        let spent = Vec::from_iter(parts.iter().filter(|at| !is_subject(at)));
        self.tables[table].spent.extend(spent);
    }

    /// Of a key's parts, the bill's number only tells bills apart. The shop is still its shop.
    fn spend_own_part(&mut self, place @ (table, _): Place) {
        if let Origin::Joined(parts) = self.field(place).origin.clone() {
            let own = parts.iter().copied().filter(|&at| self.is_own_part((table, at), &parts));
            // A round or a year says something of its row too.
            let is_named =
                |&at: &usize| self.is_own_name((table, at)) || self.is_bare_number((table, at));
            let own = own
                .max_by_key(is_named)
                .filter(|&at| !PERIODS.contains(&&*self.field((table, at)).name));
            self.spend(table, own.as_slice());
        }
    }

    fn is_bare_number(&self, place: Place) -> bool {
        ["no", "nr", "num", "number", "code"].contains(&&*self.field(place).name)
    }

    /// Whether other tables know its rows by one column. A copy of a row does not disprove that.
    fn has_plain_key(&self, table: usize) -> bool {
        let sheet = &self.sheets[table];
        let is_key = |at: usize| {
            self.is_own_name((table, at))
                && self.is_known_by((table, at))
                && sheet.is_determined_by(&[at])
        };
        sheet.is_facts
            || self.declared_key(table).is_some_and(|key| key.len() == 1)
            || sheet.columns().any(is_key)
    }

    /// The fewest columns that tell a table's rows apart and by which another names those rows.
    fn shared_key(&self, home: usize, other: usize) -> Option<Vec<Pair>> {
        let (own, theirs) = (&self.sheets[home], &self.sheets[other]);
        let counterpart = |at: usize| {
            let field = Some(&own.fields[at]).filter(|_| self.could_be_part((home, at)))?;
            let is_bare = field.name == "id" || self.is_bare_number((home, at));
            // `no` in `bills` is `bill_no` elsewhere.
            let is_it = |their: &Field| match their.name.rsplit_once('_').filter(|_| is_bare) {
                Some((stem, _)) => {
                    their.is_identifier()
                        && is_named_after(stem, &own.name)
                        && own.find(&their.name).is_none()
                }
                None => their.name == field.name && field.name != "id",
            };
            let found = theirs.columns().find(|&at| is_it(&theirs.fields[at]))?;
            (!self.aim.is_label((other, found))).then_some((at, found))
        };
        let shared: Vec<Pair> = own.columns().filter_map(counterpart).take(MOST_SHARED).collect();
        let mut subsets =
            Vec::from_iter((0..1u32 << shared.len()).filter(|bits| bits.count_ones() <= 3));
        subsets.sort_by_key(|bits| bits.count_ones());
        let members = |bits: u32| {
            Vec::from_iter((0..shared.len()).filter(|at| bits >> at & 1 == 1).map(|at| shared[at]))
        };
        let is_key = |pairs: &Vec<Pair>| {
            let parts = Vec::from_iter(pairs.iter().map(|pair| pair.0));
            let is_possible =
                parts.len() == 1 || parts.iter().any(|&at| self.is_own_part((home, at), &parts));
            is_possible && own.distinct_rows(&parts) == own.rows
        };
        let pairs = (shared.len() > 1).then(|| subsets.into_iter().map(members).find(is_key))??;
        let (parts, their_parts): (Vec<usize>, Vec<usize>) = pairs.iter().copied().unzip();
        let key = (parts.len() > 1).then(|| Field::of("", own.joined_cells(&parts)))?;
        Field::of("", theirs.joined_cells(&their_parts)).lies_within(&key).then_some(pairs)
    }

    fn could_be_part(&self, place: Place) -> bool {
        let field = self.field(place);
        let is_listed = || self.sheets.iter().any(|sheet| is_named_after(&field.name, &sheet.name));
        let is_text = field.is_nominal() && !field.is_numeric();
        let is_name = field.is_identifier()
            || [PERIODS, COUNTERS].concat().contains(&&*field.name)
            || is_text
            || is_listed();
        let is_usable = field.is_named && !field.has_gaps() && field.kinds() > 1;
        let is_scope = self.tables[place.0].interpretation == Some(place.1);
        (is_name || field.dates.is_some()) && is_usable && !is_scope && !self.aim.is_label(place)
    }

    /// Whether one of a key's parts numbers the table's own rows. Two references alone make a
    /// relationship, and a reference with a date makes an event or a version.
    fn is_own_part(&self, place @ (table, at): Place, parts: &[usize]) -> bool {
        let (sheet, field) = (&self.sheets[table], self.field(place));
        let is_called_for = |other: &Sheet| {
            let stem = field.name.rsplit_once('_').map_or(&*field.name, |(stem, _)| stem);
            other.name != sheet.name && is_named_after(stem, &other.name)
        };
        let others = || parts.iter().filter(|own| **own != at).map(|&own| &sheet.fields[own]);
        let is_number = field.is_identifier() && field.last_word() != "id"
            || COUNTERS.contains(&&*field.name)
            || field.is_identifier()
                && others().any(|other| other.dates.is_none() && field.counts_within(other));
        let is_own = self.is_own_name(place) || is_named_after(&field.name, &sheet.name);
        let has_versions = self.tables[table].clock.is_some()
            && !others().any(|other| other.is_identifier() || other.is_numeric());
        !has_versions && (is_own || is_number && !self.sheets.iter().any(is_called_for))
    }
}
