//! Columns that name things of several kinds: an account's owner is a person or a company.
//!
//! A reference is to one set, so such a column is split into one for each kind. Where the kinds
//! are mere lists, like `cup(k1)` and `box(k2)`, they become flags over one set instead.

use klog_lang::Value;

use super::references::subject_words;
use super::{Design, Place};
use crate::field::{Field, Origin, Pick};
use crate::names::{common_stem, is_named_after};

/// Last words of the names of columns that say which kind of thing another column names.
const KINDS: &[&str] = &["type", "kind", "class", "table", "entity", "category"];

impl Design<'_> {
    /// Splits the likes of `owner_id` by an `owner_type` whose values are the names of tables.
    pub(super) fn split_by_kind_columns(&mut self) {
        for place @ (table, kind) in self.places() {
            let Some((at, sets)) = self.kinds_told_by(place) else { continue };
            for (value, set) in sets {
                let (ids, kinds) = (self.field((table, at)), self.field(place));
                let pick = |(id, own): (&Value, _)| {
                    if own == &value { id.clone() } else { Value::Missing }
                };
                let cells = ids.cells().zip(kinds.cells()).map(pick).collect();
                self.add_picked((table, at), set, Pick::Kind(kind, value), cells);
            }
        }
    }

    /// The column whose kind this one tells, and the set that each of its values stands for.
    fn kinds_told_by(&self, place @ (table, _): Place) -> Option<(usize, Vec<(Value, usize)>)> {
        let kinds = Some(self.field(place))
            .filter(|f| KINDS.contains(&f.last_word()) && f.kinds() <= 10)?;
        let stem = kinds.name.rsplit_once('_').map(|(stem, _)| stem);
        let is_ids = |&at: &usize| {
            let field = self.field((table, at));
            let is_called = stem
                .map_or(field.is_identifier() && self.referred((table, at)).is_none(), |stem| {
                    subject_words(field).join("_") == stem
                });
            at != place.1 && self.could_name((table, at)) && is_called
        };
        let at = self.sheets[table].columns().find(is_ids)?;
        let set_of = |(value, _): (&Value, _)| {
            let Value::Atom(word) = value else { return None };
            let cells = self.field((table, at)).cells().zip(kinds.cells());
            let ids = Field::of("", cells.filter(|own| own.1 == value).map(|own| own.0.clone()));
            let holds = |home: Place| {
                let held = ids.present().filter(|(id, _)| self.field(home).code_of(id).is_some());
                10 * held.count() >= 9 * ids.things()
            };
            let holders = || self.listed_sets().filter(|&(_, home)| holds(home));
            let name = |home: Place| &self.sheets[home.0].name;
            // `P` and `C`, or `org`, will do where only one table starts so.
            let starts = |home: Place| {
                stem.is_some() && home.0 != table && name(home).starts_with(&word.to_lowercase())
            };
            let started = Vec::from_iter(holders().filter(|&(_, home)| starts(home)));
            let named = holders().find(|&(_, home)| is_named_after(word, name(home)));
            Some((
                value.clone(),
                named.or(started.first().copied().filter(|_| started.len() == 1))?.0,
            ))
        };
        let sets: Vec<_> = kinds.present().map(set_of).collect::<Option<_>>()?;
        (sets.len() > 1).then_some((at, sets))
    }

    /// Whether a column with no name holds things that the one-column tables list between them, and
    /// that are more than it has. Then it lists nothing itself, however unique.
    pub(super) fn is_of_listed_kinds(&self, place: Place) -> bool {
        let field = self.field(place);
        let lists = self.places().filter(|&other| self.is_list(other.0) && other != place);
        let lists = Vec::from_iter(
            lists.map(|list| self.field(list)).filter(|list| field.within(list).0 > 0),
        );
        !field.is_named
            && !self.is_list(place.0)
            && field.share_within(&lists) >= 0.8
            && lists.iter().any(|list| !list.lies_within(field))
            && (!field.is_numeric() || lists.len() > 1 && are_disjoint(&lists))
    }

    fn is_list(&self, table: usize) -> bool {
        let is_plain = self.tables[table].idle.is_none() && !self.aim.is_in(table);
        is_plain
            && self.own_columns(table).count() == 1
            && !self.sheets[table].describes_interpretations()
    }

    /// Makes references of a column whose values several sets hold between them, if they do.
    pub(super) fn split_by_members(&mut self, place: Place) -> bool {
        let field = self.field(place);
        let is_holder = |&(_, home): &(usize, Place)| {
            let key = self.field(home);
            let is_called = !field.is_named
                || key.name == field.name && key.name != "id"
                || self.is_role(place);
            home.0 != place.0
                && (is_called || !field.is_numeric())
                && field.share_within(&[key]) >= 0.02
        };
        let holders: Vec<(usize, Place)> = self.listed_sets().filter(is_holder).collect();
        let keys = Vec::from_iter(holders.iter().map(|&(_, home)| self.field(home)));
        // Integers are one numbering only if no two sets have the same.
        if field.is_numeric() && (keys.len() < 2 || !are_disjoint(&keys)) {
            return false;
        }
        let is_covered = keys.len() > 1 && field.share_within(&keys) >= 0.8;
        let are_flags = holders.iter().all(|&(_, home)| self.could_be_flag(home));
        let are_inside = !field.is_named && keys.iter().all(|key| key.lies_within(field));
        if are_flags && !keys.is_empty() && (is_covered || are_inside) {
            self.unite(place, &holders);
        } else if is_covered {
            for (set, home) in holders {
                let field = self.field(place);
                let rows = field.rows_in(self.field(home));
                let pick =
                    |(id, row): (&Value, Option<u32>)| row.map_or(Value::Missing, |_| id.clone());
                let cells = field.cells().zip(rows).map(pick).collect();
                self.add_picked(place, set, Pick::Member(set), cells);
            }
        }
        !self.is_free(place)
    }

    /// Whether a set is a mere list, and the cases are not just its members.
    fn could_be_flag(&self, home: Place) -> bool {
        let is_of_cases = |place: Place| {
            self.aim.is_in(place.0) && self.field(place).lies_within(self.field(home))
        };
        self.aim.question.is_none() && self.is_list(home.0) && !self.places().any(is_of_cases)
    }

    /// Makes one set of a column's values, over which some lists are flags.
    fn unite(&mut self, place: Place, lists: &[(usize, Place)]) {
        let shares = |set: usize| {
            let mut all = self.mentions(set).map(|other| self.field(other));
            self.sets[set].is_open && all.any(|other| self.field(place).within(other).0 > 0)
        };
        let united = (0..self.sets.len()).find(|&set| shares(set)).unwrap_or_else(|| {
            let stem = common_stem(self.field(place).present().map(|own| own.0));
            self.add_set(&self.unused(stem.filter(|stem| stem.len() > 2).unwrap_or("thing")), None)
        });
        self.refer(place, united);
        for &(set, home) in lists {
            (self.tables[home.0].key, self.sets[set].home) = (None, None);
            self.refer(home, united);
            let all = self.tables.iter_mut().flat_map(|table| &mut table.references);
            all.filter(|own| own.1 == set).for_each(|own| own.1 = united);
        }
    }

    fn add_picked(&mut self, (table, from): Place, set: usize, pick: Pick, cells: Vec<Value>) {
        let (field, things) = (self.field((table, from)), &self.sets[set].name);
        let name =
            if field.is_named { format!("{}_{things}", field.stem()) } else { things.clone() };
        let at = self.sheets[table].make(&name, Origin::Picked(from, pick), cells);
        self.refer((table, at), set);
        self.tables[table].spent.push(from);
    }
}

fn are_disjoint(fields: &[&Field]) -> bool {
    (0..fields.len()).all(|at| fields[..at].iter().all(|other| fields[at].within(other).0 == 0))
}
