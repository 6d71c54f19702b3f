//! When each table's rows count as known: by a column of its own, by its parent, or from the start.

use foldhash::HashMap;
use klog_lang::Slice;

use super::{Design, Naming, Place};
use crate::Terms;
use crate::clock::{self, Clock, is_midnight};
use crate::error::{Error, Result};
use crate::timestamps::DAY;

/// An order has a few lines, which came with it. A shop has many customers, who did not.
const MOST_CHILDREN: usize = 50;

type Times = Vec<Option<Slice>>;

impl Design<'_> {
    /// Gives each table the time that the user names, or else its likeliest.
    pub(super) fn find_clocks(&mut self) {
        let options = self.options;
        for (table, sheet) in self.tables.iter_mut().zip(&self.sheets) {
            let told = sheet.told(&options.slice_column);
            let clock = told.map(|at| Clock::named(sheet, at, options.epoch));
            let time = sheet.told(&options.time_column);
            table.clock = clock.map(|clock| clock.with_time(sheet, time).by(options.slice_by));
            table.is_told = told.is_some();
        }
        let told = self.tables.iter().find_map(|table| Some(table.clock.as_ref()?.counts_steps()));
        for index in 0..self.tables.len() {
            let is_alike = |clock: &Clock| told.is_none_or(|told| told == clock.counts_steps());
            let found = || self.clocks(index).find(is_alike);
            self.tables[index].clock = self.tables[index].clock.clone().or_else(found);
        }
        // A forecast on tables without any dates must count its time in integers.
        if self.aim.is_forecast() && self.tables.iter().all(|table| table.clock.is_none()) {
            let read = self.sheets.iter().filter(|sheet| self.aim.reads(&sheet.name));
            let Some(name) = clock::step_name(read) else { return };
            for (table, sheet) in self.tables.iter_mut().zip(&self.sheets) {
                table.clock = clock::steps(sheet, name);
            }
        }
    }

    /// The columns that could date a table, the likeliest first.
    pub fn clocks(&self, index: usize) -> impl Iterator<Item = Clock> {
        let sheet = &self.sheets[index];
        let is_free = move |clock: &Clock| {
            Some(clock.field) != self.tables[index].until
                && !self.aim.is_label((index, clock.field))
        };
        let all = if sheet.is_facts { Vec::new() } else { clock::clocks(sheet) };
        all.into_iter().filter(is_free).map(|clock| clock.by(self.options.slice_by))
    }

    pub(super) fn date_tables(&mut self) {
        (0..self.tables.len()).for_each(|index| self.set_times(index));
        for index in 0..self.tables.len() {
            let table = &self.tables[index];
            if self.is_apart(index) && !table.is_told {
                self.tables[index].clock = None;
            } else if table.key.is_some() && !table.is_told && !self.aim.is_in(index) {
                self.tables[index].clock = self.clock_of_entities(index);
            }
            self.set_times(index);
        }
        self.end_days();
        let orphans =
            |design: &Design| (0..design.tables.len()).find_map(|t| Some((t, design.parent(t)?)));
        while let Some((index, (parent, times))) = orphans(self) {
            (self.tables[index].parent, self.tables[index].times) = (Some(parent), times);
        }
        self.undate_early_labels();
    }

    fn set_times(&mut self, index: usize) {
        let (sheet, table) = (&self.sheets[index], &mut self.tables[index]);
        table.times = match &table.clock {
            Some(clock) => clock.times(sheet).collect(),
            None => sheet.slices.clone(),
        };
    }

    /// A row with only a day may have been written that evening, so beside rows with times it
    /// counts from the day's end. A case with only a day stays at its start, or it would see that
    /// evening's rows.
    fn end_days(&mut self) {
        let is_timed = |times: &Times| {
            times.iter().flatten().any(|&t| t.as_integer().is_none() && !is_midnight(t))
        };
        if self.options.day_end.is_some() || !self.tables.iter().any(|table| is_timed(&table.times))
        {
            return;
        }
        for index in 0..self.tables.len() {
            let (sheet, table) = (&self.sheets[index], &self.tables[index]);
            let Some(clock) = &table.clock else { continue };
            let has_days = match &clock.time {
                Some((at, _)) => sheet.fields[*at].has_gaps(),
                None => has_bare_days(&table.times),
            };
            if has_days && (self.aim.is_forecast() || !self.dates_cases(index)) {
                let table = &mut self.tables[index];
                table.day_end = true;
                let days = table.times.iter_mut().flatten().filter(|time| is_midnight(**time));
                days.for_each(|time| *time = time.plus((DAY - 1).into()));
            }
        }
    }

    /// Whether a table's time is that of the cases, or may become it by way of a parent.
    fn dates_cases(&self, index: usize) -> bool {
        let is_home = |set: usize| self.sets[set].home.is_some_and(|home| home.0 == index);
        let is_parent = |set: usize| {
            let home = self.sets[set].home.map(|home| &self.tables[home.0]);
            home.is_some_and(|own| {
                own.clock.is_none() && own.references.iter().any(|r| is_home(r.1))
            })
        };
        self.cases.iter().any(|&set| is_home(set) || is_parent(set))
            || self.cases.len() > 1 && self.aim.is_in(index)
    }

    /// Whether the cases have times of their own.
    pub fn are_cases_dated(&self) -> bool {
        let is_dated = |table: usize| !self.tables[table].times.is_empty();
        let is_set_dated = |&set: &usize| match self.sets[set].home {
            Some(home) => is_dated(home.0),
            None => self.mentions(set).all(|place| is_dated(place.0)),
        };
        let are_rows = self.cases.len() > 1
            && self
                .aim
                .target
                .is_some_and(|target| target.column.is_some() && is_dated(target.table));
        self.aim.is_forecast() || are_rows || self.cases.iter().any(is_set_dated)
    }

    /// A case with no time comes after all that is dated, so it would see a label that has one.
    fn undate_early_labels(&mut self) {
        let Some(index) = self.aim.target.map(|target| target.table) else { return };
        if !self.cases.is_empty() && !self.are_cases_dated() && self.tables[index].key.is_none() {
            let table = &mut self.tables[index];
            (table.clock, table.day_end) = (None, false);
            self.set_times(index);
        }
    }

    /// A thing is known before the rows that name it. So a date that mostly follows those, like
    /// that of a customer's last visit, does not date it.
    fn clock_of_entities(&self, index: usize) -> Option<Clock> {
        let (sheet, table) = (&self.sheets[index], &self.tables[index]);
        let (first, named) = (table.clock.clone()?, self.first_mentions(index));
        let has_versions = table
            .key
            .is_some_and(|key| !sheet.fields[key.0].fixes(&sheet.fields[first.field].codes));
        if has_versions {
            return Some(first);
        }
        let (is_read, counts_steps) = (self.aim.reads(&sheet.name), first.counts_steps());
        let fits = |clock: &Clock| match clock.share_after(sheet, &named) {
            Some(share) => share < 0.5 && clock.is_prompt(sheet),
            None => clock.is_prompt(sheet) || is_read,
        };
        let others = self.clocks(index).filter(|clock| clock.counts_steps() == counts_steps);
        [first].into_iter().chain(others).find(fits)
    }

    /// For each row of a table of things, the time of the first row elsewhere that names it.
    pub fn first_mentions(&self, index: usize) -> Times {
        let Some((at, set)) = self.tables[index].key else { return Vec::new() };
        let key = self.field((index, at)).ids();
        let mut first = vec![None; key.values.len()];
        for place in self.mentions(set).filter(|place| place.0 != index) {
            for (value, time) in self.field(place).ids().values.iter().zip(self.earliest(place)) {
                if let Some(code) = key.code_of(value) {
                    first[code] = earlier(first[code], time);
                }
            }
        }
        key.codes.iter().map(|&code| first[code as usize]).collect()
    }

    /// The first time of each of the things that a column names.
    pub(super) fn earliest(&self, place: Place) -> Times {
        let field = self.field(place).ids();
        let mut first = vec![None; field.values.len()];
        for (&code, time) in field.codes.iter().zip(&self.tables[place.0].times) {
            first[code as usize] = earlier(first[code as usize], *time);
        }
        first
    }

    /// Whether a table's rows last from their time on, as customers do from their signup.
    pub fn lasts_from_its_time(&self, index: usize) -> bool {
        self.tables[index].clock.as_ref().is_some_and(|clock| clock.is_origin(&self.sheets[index]))
    }

    /// For a table with no time: the reference to the latest dated thing, and its rows' times.
    fn parent(&self, index: usize) -> Option<(Naming, Times)> {
        let table = Some(&self.tables[index]).filter(|table| table.times.is_empty())?;
        let dated = |&(at, set): &Naming| {
            let home = self.sets[set].home.filter(|home| !self.tables[home.0].times.is_empty())?;
            if !self.picked_from((index, at)).is_empty() || !self.came_with(index, set, home.0) {
                return None;
            }
            let (field, first) = (self.field((index, at)).ids(), self.earliest(home));
            let time = |value| first[self.field(home).ids().code_of(value)?];
            let of_values: Vec<_> = field.values.iter().map(time).collect();
            let times: Vec<_> = field.codes.iter().map(|&code| of_values[code as usize]).collect();
            // A row without its parent is lost, which an entity must not be.
            let needed = if table.key.is_some() { times.len() } else { times.len().div_ceil(2) };
            (times.iter().flatten().count() >= needed).then_some(((at, set), times))
        };
        let is_later = |one: &[Option<Slice>], other: &[Option<Slice>]| {
            2 * one.iter().zip(other).filter(|(one, other)| one > other).count() > one.len()
        };
        let is_table = !self.sheets[index].is_facts && !self.is_apart(index);
        let parents = table.references.iter().filter(|_| is_table).filter_map(dated);
        parents.reduce(|best, next| if is_later(&next.1, &best.1) { next } else { best })
    }

    /// Whether a table's rows came about with the things that they name, as a line does with its
    /// order. A customer does not date from the opening of their shop.
    fn came_with(&self, index: usize, set: usize, home: usize) -> bool {
        let is_read = self.aim.reads(&self.sheets[index].name) || self.aim.is_in(index);
        let is_event = !self.lasts_from_its_time(home);
        let is_part = is_event && self.sheets[index].rows <= MOST_CHILDREN * self.sheets[home].rows;
        match (self.tables[index].key, self.aim.question) {
            (Some((_, own)), _) if self.cases.contains(&own) => {
                // Dated rows of their own show that the cases outlast their parent.
                let is_history = |place: Place| {
                    let is_read =
                        self.aim.reads(&self.sheets[place.0].name) || self.aim.is_in(place.0);
                    self.tables[place.0].clock.is_some()
                        && !is_read
                        && !self.field(place).is_unique()
                };
                is_part && !self.aim.is_forecast() && !self.mentions(own).any(is_history)
            }
            (Some(_), Some(_)) => {
                self.cases.iter().any(|&own| own == set || self.reaches(home, own))
            }
            (Some(_), None) => is_part,
            (None, Some(_)) if !self.is_profile(index) => true,
            (None, _) => is_event || is_read && !self.aim.is_forecast(),
        }
    }

    /// Refuses times that cannot be told, where going on without them would show the future.
    pub fn check_times(&self, terms: Terms) -> Result<()> {
        let is_timed = self.aim.question.is_some() || self.are_cases_dated();
        for (index, (sheet, table)) in self.sheets.iter().zip(&self.tables).enumerate() {
            // Left undated, all of these events would be known from the start.
            let is_undated = table.times.is_empty() && table.key.is_none() && !self.is_apart(index);
            let is_events = is_timed && is_undated && !sheet.is_facts && !self.is_profile(index);
            let mut fields = sheet.fields.iter().filter(|_| is_events);
            if let Some((field, stray)) = fields.find_map(|f| Some((f, f.stray_among_dates()?))) {
                return Err(Error::Undated(format!(
                    "`{}` would date the rows of `{}`, but {stray} in it is no date: mend that cell, \
                     or leave it empty",
                    field.header, sheet.name
                )));
            }
            let field = table.clock.as_ref().map(|clock| &sheet.fields[clock.field]);
            if let Some(field) = field.filter(|f| f.dates.as_ref().is_some_and(|d| d.is_ambiguous))
            {
                return Err(Error::Undated(format!(
                    "no date in `{}` of `{}` shows whether the day or the month comes first: set {} to \
                     dmy, mdy or ymd",
                    field.header, sheet.name, terms.date_order
                )));
            }
        }
        if self.aim.is_forecast() && self.tables.iter().all(|table| table.clock.is_none()) {
            return Err(Error::Undated(format!(
                "a forecast needs to know when each row happened, and no column holds only dates: name \
                 the one that has the time with {}",
                terms.slice_column
            )));
        }
        Ok(())
    }
}

/// Whether midnight is far commoner than any other time of day, and so stands for none.
fn has_bare_days(times: &Times) -> bool {
    let mut counts = HashMap::<i64, usize>::default();
    let micros = times.iter().flatten().filter_map(|time| time.as_microsecond());
    micros.for_each(|micros| *counts.entry(micros.rem_euclid(DAY)).or_default() += 1);
    let midnights = counts.remove(&0).unwrap_or_default();
    midnights > 3 * counts.into_values().max().unwrap_or_default()
}

fn earlier(one: Option<Slice>, other: Option<Slice>) -> Option<Slice> {
    one.into_iter().chain(other).min()
}
