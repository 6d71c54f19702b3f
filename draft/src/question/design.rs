//! What each table is: its time, its key, its references, and the sets that they name.

use klog_formats::{ReadOptions, fold};
use klog_lang::{Slice, nearest};

use super::Names;
use super::keys::{Place, is_own_name};
use super::sheet::{Field, Sheet, is_absent};
use super::time::{self, Clock, day_of};
use crate::error::{Error, Result};
use crate::names::{distinct_name, is_named_after};
use crate::words::joined;

/// With no more values than this, an identifier that no table lists says more as a category.
pub const FEW_KINDS: usize = 30;
/// The graph holds an event once for each of its references. What a shop's other customers did
/// adds little to a customer's own history, so a larger table is not held again for it.
const MOST_ROWS_TO_COPY: usize = 1_000_000;

/// A column of a table, and the set whose members it names.
pub type Naming = (usize, usize);

pub struct Design<'a> {
    pub sheets: &'a [Sheet],
    pub names: &'a Names<'a>,
    /// One for each sheet.
    pub tables: Vec<Table>,
    pub sets: Vec<Set>,
    /// The set that the question is about.
    pub subject: usize,
}

#[derive(Default)]
pub struct Table {
    pub clock: Option<Clock>,
    /// Whether the user has named the clock.
    is_told: bool,
    pub until: Option<usize>,
    pub interpretation: Option<usize>,
    /// The column that lists a set. A column past the last holds the rows' numbers.
    pub key: Option<Naming>,
    /// The column that tells its events apart, if they have one of their own.
    pub serial: Option<usize>,
    pub references: Vec<Naming>,
    /// The reference whose entity's time the rows take.
    pub parent: Option<Naming>,
    /// When each row is known. It is empty if they are from the start.
    pub times: Vec<Option<Slice>>,
}

pub struct Set {
    pub name: String,
    /// The column that lists its members.
    pub home: Option<Place>,
    /// Whether whatever is referred to is a member too, listed or not.
    pub is_open: bool,
}

impl Set {
    pub fn new(name: &str, home: Option<Place>) -> Set {
        Set { name: name.into(), home, is_open: home.is_none() }
    }
}

impl<'a> Design<'a> {
    pub fn new(sheets: &'a [Sheet], names: &'a Names, options: &ReadOptions) -> Result<Design<'a>> {
        let tables = sheets.iter().map(|sheet| Table::new(sheet, options)).collect();
        let mut design = Design { sheets, names, tables, sets: Vec::new(), subject: 0 };
        design.check_options(options)?;
        design.count_steps();
        design.find_keys();
        for place in Vec::from_iter(design.places().filter(|&place| design.is_free(place))) {
            let set = design.referred(place);
            design.tables[place.0].references.extend(set.map(|set| (place.1, set)));
        }
        design.subject = design.find_subject()?;
        design.link_for_question(design.subject);
        design.drop_idle_keys();
        design.date_tables();
        design.imply_sets();
        design.open_sets();
        design.tables.iter_mut().for_each(|table| table.references.sort_unstable());
        Ok(design)
    }

    pub fn field(&self, (table, at): Place) -> &'a Field {
        &self.sheets[table].fields[at]
    }

    pub fn places(&self) -> impl Iterator<Item = Place> + use<'a> {
        let sheets = self.sheets.iter().enumerate();
        sheets.flat_map(|(table, sheet)| (0..sheet.fields.len()).map(move |at| (table, at)))
    }

    /// Whether the column holds slices, ends or interpretations.
    pub fn is_aside(&self, (table, at): Place) -> bool {
        let Table { clock, until, interpretation, .. } = &self.tables[table];
        [clock.as_ref().map(|clock| clock.field), *until, *interpretation].contains(&Some(at))
    }

    /// Whether the column has no part to play so far.
    pub fn is_free(&self, place @ (table, at): Place) -> bool {
        let Table { key, serial, references, .. } = &self.tables[table];
        let mut taken = key.iter().chain(references).map(|(at, _)| at).chain(serial);
        !self.is_aside(place) && !taken.any(|taken| *taken == at)
    }

    /// The columns that refer to a set.
    pub fn mentions(&self, set: usize) -> impl Iterator<Item = Place> {
        self.tables.iter().enumerate().flat_map(move |(index, table)| {
            table.references.iter().filter(move |own| own.1 == set).map(move |own| (index, own.0))
        })
    }

    /// Whether a table's rows name a set's members, directly or through what they refer to.
    pub fn reaches(&self, table: usize, set: usize) -> bool {
        let names = |table: usize| self.tables[table].references.iter().map(|own| own.1);
        let through =
            |other: usize| self.sets[other].home.is_some_and(|h| names(h.0).any(|s| s == set));
        names(table).any(|other| other == set || through(other))
    }

    /// Whether nothing ties a table to the others, or to the question.
    pub fn is_apart(&self, index: usize) -> bool {
        let table = &self.tables[index];
        table.key.is_none()
            && table.references.is_empty()
            && !self.names.reads(&self.sheets[index].name)
    }

    fn check_options(&self, options: &ReadOptions) -> Result<()> {
        let named = [&options.slice_column, &options.until_column, &options.interpretation_column];
        let is_lacking =
            |name: &&String| self.sheets.iter().all(|sheet| sheet.find(name).is_none());
        named
            .into_iter()
            .flatten()
            .find(is_lacking)
            .map_or(Ok(()), |name| Err(Error::UnknownColumn(name.clone())))
    }

    /// A forecast on tables without any dates must count its time in integers.
    fn count_steps(&mut self) {
        let read = self.sheets.iter().filter(|sheet| self.names.reads(&sheet.name));
        let is_undated = self.names.is_forecast && self.tables.iter().all(|t| t.clock.is_none());
        let Some(name) = time::step_name(read).filter(|_| is_undated) else { return };
        for (table, sheet) in self.tables.iter_mut().zip(self.sheets) {
            table.clock = time::steps(sheet, name);
        }
    }

    /// The set that `for` names: a table's, a column's, or one that is made of columns.
    fn find_subject(&mut self) -> Result<usize> {
        let wanted = self.names.set;
        if let Some(table) = self.sheets.iter().position(|sheet| self.names.is_set(&sheet.name)) {
            return self.tables[table].key.map_or_else(|| self.number_rows(table), |key| Ok(key.1));
        }
        let called = |is_it: &dyn Fn(&str) -> bool| {
            Vec::from_iter(
                self.places().filter(|&p| !self.is_aside(p) && is_it(&self.field(p).name)),
            )
        };
        let exact = called(&|name| self.names.is_set(name));
        let is_exact = !exact.is_empty();
        let places = if is_exact { exact } else { called(&|name| is_named_after(name, wanted)) };
        let Some(&first) = places.first() else { return Err(self.unknown_subject()) };
        let set_of = |&(table, at): &Place| {
            let Table { key, references, .. } = &self.tables[table];
            key.iter().chain(references).find(|own| own.0 == at).map(|own| own.1)
        };
        let set = places.iter().find_map(set_of).unwrap_or_else(|| self.imply(first));
        if !is_exact {
            self.sets[set].name = self.unused(&klog_formats::snake_case(wanted));
        }
        for place in places {
            let is_new = self.is_free(place);
            self.tables[place.0].references.extend(is_new.then_some((place.1, set)));
        }
        Ok(set)
    }

    fn unknown_subject(&self) -> Error {
        let tables = self.sheets.iter().map(|sheet| sheet.name.as_str());
        let columns = self.places().map(|place| self.field(place).name.as_str());
        let advice = match nearest(self.names.set, tables.clone().chain(columns)) {
            Some(near) => format!("did you mean `{near}`?"),
            None => {
                let fields =
                    self.places().map(|place| self.field(place)).filter(|f| f.is_identifier());
                let mut known: Vec<&str> = tables.chain(fields.map(|f| f.name.as_str())).collect();
                known.sort_unstable();
                known.dedup();
                format!("there are {}", joined(known))
            }
        };
        Error::UnknownSet(format!("no table or column is called `{}`: {advice}", self.names.set))
    }

    /// Makes the rows of a table that has no key a set.
    fn number_rows(&mut self, table: usize) -> Result<usize> {
        let sheet = &self.sheets[table];
        if sheet.files > 1 || self.names.is_forecast {
            return Err(Error::UnknownSet(format!(
                "no column of `{}` tells its rows apart: after `for`, name the column that says whom \
                 the question is about, or give the table an `id`",
                sheet.name
            )));
        }
        self.tables[table].key = Some((sheet.fields.len(), self.sets.len()));
        self.sets.push(Set { is_open: false, ..Set::new(&sheet.name, None) });
        Ok(self.sets.len() - 1)
    }

    /// A relation's name that no table or set has.
    pub fn unused(&self, wanted: &str) -> String {
        let taken = || self.sheets.iter().map(|s| &s.name).chain(self.sets.iter().map(|s| &s.name));
        distinct_name(wanted, |name| taken().any(|taken| fold(taken) == fold(name)))
    }

    fn imply(&mut self, place: Place) -> usize {
        self.sets.push(Set::new(&self.unused(self.field(place).stem()), None));
        self.sets.len() - 1
    }

    /// Rows that nothing refers to are events, and no entities. Their own numbers tell them apart.
    fn drop_idle_keys(&mut self) {
        for index in 0..self.tables.len() {
            let Some((at, set)) = self.tables[index].key else { continue };
            if set != self.subject && self.mentions(set).next().is_none() {
                let (sheet, table) = (&self.sheets[index], &mut self.tables[index]);
                let is_read = self.names.reads(&sheet.fields[at].name);
                let is_serial = is_own_name(sheet, at) && sheet.fields[at].is_unique() && !is_read;
                (table.key, table.serial) = (None, is_serial.then_some(at));
            }
        }
    }

    fn date_tables(&mut self) {
        (0..self.tables.len()).for_each(|index| self.set_times(index));
        for index in 0..self.tables.len() {
            if self.is_apart(index) {
                self.tables[index].clock = None;
            } else if self.tables[index].key.is_some() && !self.tables[index].is_told {
                self.tables[index].clock = self.clock_of_entities(index);
            }
            self.set_times(index);
        }
        let orphans =
            |design: &Design| (0..design.tables.len()).find_map(|t| Some((t, design.parent(t)?)));
        while let Some((index, (parent, times))) = orphans(self) {
            (self.tables[index].parent, self.tables[index].times) = (Some(parent), times);
        }
    }

    fn set_times(&mut self, index: usize) {
        let table = &mut self.tables[index];
        table.times =
            table.clock.iter().flat_map(|clock| clock.times(&self.sheets[index])).collect();
    }

    /// A thing is known before the rows that name it. So a date that mostly follows those, like
    /// that of a customer's last visit, does not date it.
    fn clock_of_entities(&self, index: usize) -> Option<Clock> {
        let (sheet, table) = (&self.sheets[index], &self.tables[index]);
        let (first, named) = (table.clock.clone()?, self.first_mentions(index));
        let has_versions = table
            .key
            .and_then(|key| sheet.fields.get(key.0))
            .is_some_and(|key| !key.fixes(&sheet.fields[first.field].codes));
        if has_versions {
            return Some(first);
        }
        let is_read = self.names.reads(&sheet.name);
        let fits = |clock: &Clock| match clock.share_after(sheet, &named) {
            Some(share) => share < 0.5 && clock.is_prompt(sheet),
            None => clock.is_prompt(sheet) || is_read,
        };
        [first].into_iter().chain(time::clocks(sheet)).find(fits)
    }

    /// For each row of a table of things, the time of the first row elsewhere that names it.
    pub fn first_mentions(&self, index: usize) -> Vec<Option<Slice>> {
        let sheet = &self.sheets[index];
        let key = self.tables[index].key.and_then(|(at, set)| Some((sheet.fields.get(at)?, set)));
        let Some((key, set)) = key else { return Vec::new() };
        let mut first = vec![None; key.values.len()];
        for place in self.mentions(set).filter(|place| place.0 != index) {
            let field = self.field(place);
            for (value, time) in field.values.iter().zip(self.earliest(place)) {
                if let Some(code) = key.code_of(value) {
                    first[code] = earlier(first[code], time);
                }
            }
        }
        key.codes.iter().map(|&code| first[code as usize]).collect()
    }

    /// The first time of each of a column's values.
    fn earliest(&self, place: Place) -> Vec<Option<Slice>> {
        let mut first = vec![None; self.field(place).values.len()];
        for (&code, time) in self.field(place).codes.iter().zip(&self.tables[place.0].times) {
            first[code as usize] = earlier(first[code as usize], *time);
        }
        first
    }

    /// For a table with no time: the reference to the latest dated thing, and its rows' times.
    fn parent(&self, index: usize) -> Option<(Naming, Vec<Option<Slice>>)> {
        let table = Some(&self.tables[index]).filter(|table| table.times.is_empty())?;
        if self.is_profile(index) {
            return None;
        }
        let dated = |&(at, set): &(usize, usize)| {
            let home = self.sets[set].home.filter(|home| !self.tables[home.0].times.is_empty())?;
            // A customer does not date from the opening of their shop, as a line does from its order.
            let belongs = match table.key {
                Some((_, own)) if own == self.subject => !self.names.is_forecast,
                Some(_) => self.reaches(home.0, self.subject) || set == self.subject,
                None => true,
            };
            let (field, first) = (self.field((index, at)), self.earliest(home));
            let time = |value| first[self.field(home).code_of(value)?];
            let of_values: Vec<_> = field.values.iter().map(time).collect();
            let times: Vec<_> = field.codes.iter().map(|&code| of_values[code as usize]).collect();
            // A row without its parent is lost, which an entity must not be.
            let needed = if table.key.is_some() { times.len() } else { times.len().div_ceil(2) };
            let is_full = times.iter().flatten().count() >= needed;
            (belongs && is_full).then_some(((at, set), times))
        };
        let is_later = |one: &[Option<Slice>], other: &[Option<Slice>]| {
            2 * one.iter().zip(other).filter(|(one, other)| one > other).count() > one.len()
        };
        let parents = table.references.iter().filter_map(dated);
        parents.reduce(|best, next| if is_later(&next.1, &best.1) { next } else { best })
    }

    /// Whether an undated table only says more about one kind of thing, in one row for each.
    pub fn is_profile(&self, index: usize) -> bool {
        let table = &self.tables[index];
        let is_lone =
            matches!(table.references[..], [(at, _)] if self.field((index, at)).is_unique());
        is_lone && table.key.is_none() && table.serial.is_none() && table.times.is_empty()
    }

    /// Makes a set of each identifier that no table lists, and that recurs over time as a shop does.
    /// An invoice's number recurs too, but only within its day.
    fn imply_sets(&mut self) {
        for place in self.places() {
            let field = self.field(place);
            let is_many = field.kinds() > FEW_KINDS && 2 * field.kinds() <= field.filled();
            let is_candidate = self.is_free(place) && field.is_identifier() && field.name != "id";
            let table = &self.tables[place.0];
            let is_dear = table.key.is_none() && self.sheets[place.0].rows > MOST_ROWS_TO_COPY;
            if !is_candidate
                || is_dear
                || !is_many
                || self.names.reads(&field.name)
                || !self.lasts(place)
            {
                continue;
            }
            let set = self.imply(place);
            for other in self.places() {
                let is_same = self.field(other).name == field.name && self.is_free(other);
                let is_same = is_same && self.field(other).within(field).0 > 0;
                self.tables[other.0].references.extend(is_same.then_some((other.1, set)));
            }
        }
    }

    /// Whether most rows come on a later day, or in a later step, than the first with their value.
    fn lasts(&self, place: Place) -> bool {
        let (field, first) = (self.field(place), self.earliest(place));
        let is_later = |(&code, time): (&u32, &Option<Slice>)| {
            let (time, first) = time.zip(first[code as usize]).filter(|_| code != 0)?;
            (day_of(time) > day_of(first)).then_some(())
        };
        2 * field.codes.iter().zip(&self.tables[place.0].times).filter_map(is_later).count()
            > field.filled()
    }

    /// Opens the sets that their tables list only in part. One that `for` names by its table is
    /// that table's rows, and so is one whose own column is the label.
    fn open_sets(&mut self) {
        for set in 0..self.sets.len() {
            let Some(home) = self.sets[set].home else { continue };
            let sheet = &self.sheets[home.0];
            let (unlisted, all) = self.unlisted(set);
            let is_label =
                !self.names.is_forecast && sheet.fields.iter().any(|f| self.names.reads(&f.name));
            let is_partial = match set == self.subject {
                true => unlisted > 0 && !self.names.is_set(&sheet.name) && !is_label,
                false => 20 * unlisted > all && !self.names.reads(&sheet.name),
            };
            let is_parent =
                self.tables.iter().any(|table| table.parent.is_some_and(|p| p.1 == set));
            self.sets[set].is_open = is_partial
                && self.tables[home.0].parent.is_none()
                && (set == self.subject || !is_parent);
        }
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
        !is_listed && field.filled() < field.codes.len()
    }
}

impl Table {
    fn new(sheet: &Sheet, options: &ReadOptions) -> Table {
        let find = |names: &Option<String>| sheet.find(names.as_deref()?);
        let (told, until) = (find(&options.slice_column), find(&options.until_column));
        let found = || time::clocks(sheet).into_iter().find(|clock| Some(clock.field) != until);
        Table {
            clock: told.map(|at| Clock::named(sheet, at)).or_else(found),
            is_told: told.is_some(),
            until,
            interpretation: find(&options.interpretation_column),
            ..Table::default()
        }
    }
}

fn earlier(one: Option<Slice>, other: Option<Slice>) -> Option<Slice> {
    one.into_iter().chain(other).min()
}
