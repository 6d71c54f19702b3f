//! The set that a question is about.

use klog_formats::{fold, snake_case};
use klog_lang::{Question, nearest};

use super::{Design, Place, Table};
use crate::error::{Error, Result};
use crate::names::is_named_after;
use crate::words::joined;

impl Design<'_> {
    pub(super) fn find_subject(&mut self, question: &Question) -> Result<()> {
        let set = self.set_called(question.set())?;
        self.cases = vec![set];
        self.link_for_question(question, set);
        Ok(())
    }

    /// The set that `for` names: a table's, a column's, or one that is made of columns.
    fn set_called(&mut self, wanted: &str) -> Result<usize> {
        if let Some(table) = self.sheets.iter().position(|sheet| self.aim.is_set(&sheet.name)) {
            return self.tables[table].key.map_or_else(|| self.identify(table), |key| Ok(key.1));
        }
        let called = |is_it: &dyn Fn(&str) -> bool| {
            Vec::from_iter(
                self.places().filter(|&p| !self.is_aside(p) && is_it(&self.field(p).name)),
            )
        };
        let exact = called(&|name| self.aim.is_set(name));
        let is_exact = !exact.is_empty();
        let places = if is_exact { exact } else { called(&|name| is_named_after(name, wanted)) };
        let Some(&first) = places.first() else { return Err(self.unknown_subject(wanted)) };
        let set_of = |&(table, at): &Place| {
            let Table { key, references, .. } = &self.tables[table];
            key.iter().chain(references).find(|own| own.0 == at).map(|own| own.1)
        };
        let set = places.iter().find_map(set_of).unwrap_or_else(|| self.imply(first));
        if !is_exact {
            self.sets[set].name = self.unused(&snake_case(wanted));
        }
        for place in places {
            if self.is_free(place) {
                self.refer(place, set);
            }
        }
        Ok(set)
    }

    fn unknown_subject(&self, wanted: &str) -> Error {
        if self.places().any(|place| self.aim.is_set(&self.field(place).name)) {
            return Error::UnknownSet(format!(
                "`{wanted}` holds times or interpretations: after `for`, name whom the question is about"
            ));
        }
        let tables = self.sheets.iter().map(|sheet| sheet.name.as_str());
        let fields = || self.places().map(|place| self.field(place));
        let columns = Vec::from_iter(fields().map(|field| field.name.as_str()));
        let advice = match nearest(wanted, tables.clone().chain(columns)) {
            Some(near) => format!("did you mean `{near}`?"),
            None => {
                let names = fields().filter(|f| f.is_identifier()).map(|f| f.name.as_str());
                let mut known: Vec<&str> = tables.chain(names).collect();
                known.sort_unstable();
                known.dedup();
                format!("there are {}", joined(known))
            }
        };
        Error::UnknownSet(format!("no table or column is called `{wanted}`: {advice}"))
    }

    /// Makes the rows of a table that has no key a set.
    fn identify(&mut self, table: usize) -> Result<usize> {
        let can_be_numbered = !self.aim.is_forecast();
        self.identify_rows(table, can_be_numbered).ok_or_else(|| {
            Error::UnknownSet(format!(
                "no column of `{}` tells its rows apart: after `for`, name the column that says whom \
                 the question is about, or give the table an `id`",
                self.sheets[table].name
            ))
        })
    }

    /// Links a table that the question reads to its set, where only the question says that it must
    /// be: by a column that follows `by`, or else by what could name the set if nothing does.
    fn link_for_question(&mut self, question: &Question, set: usize) {
        let Some(home) = self.sets[set].home else { return };
        for table in (0..self.sheets.len()).filter(|&table| table != home.0) {
            let fits = |&place: &Place| {
                let field = self.field(place);
                place.0 == table && self.could_name(place) && field.lies_within(self.field(home))
            };
            let is_read = self.aim.reads(&self.sheets[table].name);
            let free = Vec::from_iter(self.places().filter(|_| is_read).filter(fits));
            let is_needed = !self.reaches(table, set);
            let has_roles = free.iter().any(|&place| self.is_role(place));
            let is_meant = |&place: &Place| {
                let field = self.field(place);
                let is_likely = if has_roles { self.is_role(place) } else { field.is_identifier() };
                question.by_columns().any(|name| fold(name) == fold(&field.name))
                    || is_needed && is_likely && !self.aim.reads(&field.name)
            };
            for place in Vec::from_iter(free.iter().copied().filter(is_meant)) {
                self.refer(place, set);
            }
        }
    }
}
