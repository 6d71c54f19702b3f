//! Sets that no table lists, or that their table lists only in part.

use klog_formats::snake_case;
use klog_lang::Slice;

use super::{Design, FEW_KINDS, Place};
use crate::clock::day_of;
use crate::field::{Field, is_absent};
use crate::names::{common_stem, identified};

/// The graph holds an event once for each of its references. What a shop's other customers did
/// adds little to a customer's own history, so a larger table is not held again for it.
const MOST_ROWS_TO_COPY: usize = 1_000_000;

impl Design<'_> {
    /// A new set for the things in a column.
    pub(super) fn imply(&mut self, place: Place) -> usize {
        let field = self.field(place);
        let name = if field.is_named { Some(field.stem()) } else { stem_of_values(field) };
        self.add_set(&self.unused(&snake_case(name.unwrap_or("thing"))), None)
    }

    /// For a target, whose graph has no other way to tie rows together: makes a set of each column
    /// that names things which recur, or which the first column of a table names as well.
    pub(super) fn imply_named_sets(&mut self) {
        let is_loose = |table: usize| {
            let own = &self.tables[table];
            own.key.is_none()
                && own.references.is_empty()
                && !self.sheets[table].describes_interpretations()
        };
        let is_first = |place @ (table, at): Place| {
            let field = self.field(place);
            let is_target = self.aim.target.is_some_and(|t| t.table == table && t.column.is_none());
            let is_shared = !field.is_named || is_target || self.namesakes(place).next().is_some();
            let is_link = match self.own_columns(table).position(|own| own == at) {
                Some(0) => true,
                Some(1) => !field.is_numeric() && field.kinds() > 20,
                _ => false,
            };
            is_loose(table) && is_link && is_shared && field.name != "id"
        };
        let is_whole_world = |table: usize| self.sheets[table].describes_interpretations();
        let names = |&place: &Place| {
            self.could_name(place)
                && !is_whole_world(place.0)
                && (is_first(place) || self.recurs(place))
        };
        for place in Vec::from_iter(self.places().filter(names)) {
            let set = self.implied_set_of(place).unwrap_or_else(|| self.imply(place));
            self.refer(place, set);
        }
        for place in self.places() {
            let set = self.could_name(place).then(|| self.implied_set_of(place)).flatten();
            set.into_iter().for_each(|set| self.refer(place, set));
        }
    }

    /// Whether a column names things that recur: by its own name, or by many values like `paper12`.
    fn recurs(&self, place: Place) -> bool {
        let field = self.field(place);
        let is_called = identified(&field.name).is_some_and(|stem| !stem.is_empty());
        let is_numbered = || field.kinds() > 20 && stem_of_values(field).is_some();
        let is_position = self.numbering(place.0).is_some_and(|(_, at)| at == place.1);
        4 * field.things() <= 3 * field.filled() && (is_called || is_numbered()) && !is_position
    }

    /// The set that no table lists, and that a column of the same name or the same text has begun.
    fn implied_set_of(&self, place: Place) -> Option<usize> {
        let field = self.field(place);
        let (is_text, stem) = (!field.is_numeric(), stem_of_values(field));
        let is_same = |other: &&Field| {
            let is_called = match field.is_named && other.is_named {
                true => field.name == other.name,
                false => stem.is_some() && stem == stem_of_values(other),
            };
            let shared = field.within(other).0;
            is_called && shared > 0 || is_text && 4 * shared > field.things()
        };
        let holds = |&set: &usize| {
            let others = Vec::from_iter(self.mentions(set).map(|other| self.field(other)));
            let is_wide =
                place.1 == 0 || others.iter().all(|own| 3 * field.things() >= own.things());
            others.iter().any(is_same)
                || !field.is_named && is_wide && field.share_within(&others) >= 0.9
        };
        (0..self.sets.len()).filter(|&set| self.sets[set].is_open).find(holds)
    }

    /// For a question: makes a set of each identifier that no table lists, and that recurs over
    /// time as a shop does. An invoice's number recurs too, but only within its day.
    pub(super) fn imply_lasting_sets(&mut self) {
        for place in self.places() {
            let field = self.field(place);
            let is_many = field.kinds() > FEW_KINDS && 2 * field.kinds() <= field.filled();
            let is_candidate = self.is_free(place) && field.is_identifier() && field.name != "id";
            let is_dear =
                self.tables[place.0].key.is_none() && self.sheets[place.0].rows > MOST_ROWS_TO_COPY;
            if !is_candidate
                || is_dear
                || !is_many
                || self.aim.reads(&field.name)
                || !self.lasts(place)
            {
                continue;
            }
            let is_same =
                |&other: &Place| self.is_free(other) && self.field(other).within(field).0 > 0;
            let places = Vec::from_iter(self.namesakes(place).filter(is_same).chain([place]));
            let set = self.imply(place);
            places.into_iter().for_each(|place| self.refer(place, set));
        }
    }

    /// Whether most rows come on a later day, or in a later step, than the first with their value.
    fn lasts(&self, place: Place) -> bool {
        let (field, first) = (self.field(place).ids(), self.earliest(place));
        let is_later = |(&code, time): (&u32, &Option<Slice>)| {
            let (time, first) = time.zip(first[code as usize]).filter(|_| code != 0)?;
            (day_of(time) > day_of(first)).then_some(())
        };
        2 * field.codes.iter().zip(&self.tables[place.0].times).filter_map(is_later).count()
            > field.filled()
    }

    /// Opens the sets that their tables list only in part. One that `for` names by its table is
    /// that table's rows, and so is one whose own column is the label.
    pub(super) fn open_sets(&mut self) {
        for (set, home) in Vec::from_iter(self.listed_sets()) {
            let sheet = &self.sheets[home.0];
            let (unlisted, all) = self.unlisted(set);
            let is_label =
                !self.aim.is_forecast() && sheet.fields.iter().any(|f| self.aim.reads(&f.name));
            let is_cases = self.cases.contains(&set);
            let is_partial = match (is_cases, self.aim.question) {
                (true, None) => false,
                (true, Some(_)) => unlisted > 0 && !self.aim.is_set(&sheet.name) && !is_label,
                (false, _) => 20 * unlisted > all && !self.aim.reads(&sheet.name),
            };
            let is_parent =
                self.tables.iter().any(|table| table.parent.is_some_and(|p| p.1 == set));
            let is_derived = sheet.is_facts
                || self.tables[home.0].parent.is_some()
                || self.tables[home.0]
                    .references
                    .iter()
                    .any(|own| !self.picked_from((home.0, own.0)).is_empty());
            self.sets[set].is_open = is_partial && !is_derived && (is_cases || !is_parent);
        }
    }

    /// The sets that hold whatever is referred to.
    pub fn open(&self) -> impl Iterator<Item = usize> {
        let is_used = |set: usize| self.mentions(set).any(|place| !self.is_apart(place.0));
        (0..self.sets.len()).filter(move |&set| self.sets[set].is_open && is_used(set))
    }

    /// How many rows name a member that the set's table lacks, and how many name any.
    pub fn unlisted(&self, set: usize) -> (usize, usize) {
        let Some(home) = self.sets[set].home else { return (0, 0) };
        let fields = || self.mentions(set).map(|place| self.field(place));
        let all: usize = fields().map(Field::filled).sum();
        (all - fields().map(|field| field.within(self.field(home)).1).sum::<usize>(), all)
    }

    /// Whether `NA` in a reference means no one. A table of countries may list it, for Namibia.
    pub fn has_blanks(&self, place: Place, set: usize) -> bool {
        let (field, home) = (self.field(place), self.sets[set].home.map(|home| self.field(home)));
        let is_listed = home.is_some_and(|home| home.values[1..].iter().any(is_absent));
        !is_listed && field.has_gaps()
    }
}

fn stem_of_values(field: &Field) -> Option<&str> {
    common_stem(field.present().map(|own| own.0))
}
