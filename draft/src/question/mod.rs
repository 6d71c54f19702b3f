//! Drafts the program for a question, from tables of events and of the things that they name.
//!
//! The question settles what the data cannot: whom it is about, and which columns must stay. `sheet`
//! holds the tables, `time` and `keys` find what dates and links them, `design` and `columns` decide
//! what each table and column becomes, and `program` writes that down.

mod columns;
mod design;
mod guesses;
mod keys;
mod program;
mod sheet;
mod time;

use klog_formats::{ReadOptions, Reading, fold};
use klog_lang::Question;
use klog_proto::Task;

use crate::error::{Error, Result};
use crate::{Draft, Options};
use design::Design;
use sheet::Sheet;

/// What a question says of the tables.
struct Names<'a> {
    /// The name after `for`.
    set: &'a str,
    /// The other names, folded.
    others: Vec<String>,
    is_forecast: bool,
}

impl<'a> Names<'a> {
    fn new(question: &'a Question, sheets: &[Sheet]) -> Names<'a> {
        let (mut names, mut others) = (question.names(), Vec::new());
        let set = names.iter().rposition(|(_, name)| *name == question.set());
        set.into_iter().for_each(|set| _ = names.remove(set));
        for (table, name) in names {
            // A column without its table may be any table's.
            let is_bare = table.is_none() && sheets.iter().all(|s| fold(&s.name) != fold(name));
            let having = sheets.iter().filter(|sheet| is_bare && sheet.find(name).is_some());
            let tables = having.map(|sheet| sheet.name.as_str()).chain(table);
            others.extend(tables.chain([name]).map(fold));
        }
        Names { set: question.set(), others, is_forecast: question.is_forecast() }
    }

    /// Whether the question's `for` names this table or column.
    fn is_set(&self, name: &str) -> bool {
        fold(name) == fold(self.set)
    }

    /// Whether the rest of the question names it.
    fn reads(&self, name: &str) -> bool {
        self.others.contains(&fold(name))
    }
}

/// Drafts for a question and its text. The tables must have been read with all their columns: of
/// the options that name some, `reading` is given here instead.
pub fn draft_for_question(
    readings: Vec<Reading>,
    (question, text): (&Question, &str),
    reading: &ReadOptions,
    options: &Options,
) -> Result<Draft> {
    let sheets = sheet::gather(readings, reading.date_order)?;
    let names = Names::new(question, &sheets);
    let design = Design::new(&sheets, &names, reading)?;
    check_times(&design, options)?;
    let fates: Vec<_> = (0..sheets.len()).map(|table| design.fates(table)).collect();
    let tables = (0..sheets.len()).map(|table| guesses::describe(&design, table, &fates[table]));
    let open = (0..design.sets.len()).filter(|&set| design.sets[set].is_open);
    let (program, sources) = program::write(&design, &fates, options);
    // A one-off hides what its label's rule reads. These hold the cases too, and are in no graph.
    let inputs = if names.is_forecast { Vec::new() } else { sources };
    Ok(Draft {
        program,
        task: Some(Task { inputs, ..Task::asking(text) }),
        guesses: tables.chain(open.map(|set| guesses::describe_open(&design, set))).collect(),
        warnings: guesses::warnings(&design, &fates, options.terms),
    })
}

fn check_times(design: &Design, options: &Options) -> Result<()> {
    for (index, (sheet, table)) in design.sheets.iter().zip(&design.tables).enumerate() {
        // Left undated, all of these events would be known from the start.
        let is_undated = table.times.is_empty() && table.key.is_none() && !design.is_apart(index);
        let mut fields = sheet.fields.iter().filter(|_| is_undated && !design.is_profile(index));
        if let Some((field, stray)) = fields.find_map(|f| Some((f, f.stray_among_dates()?))) {
            return Err(Error::Undated(format!(
                "`{}` would date the rows of `{}`, but {stray} in it is no date: mend that cell, \
                 or leave it empty",
                field.header, sheet.name
            )));
        }
        let field = table.clock.as_ref().map(|clock| &sheet.fields[clock.field]);
        if let Some(field) = field.filter(|f| f.dates.as_ref().is_some_and(|d| d.is_ambiguous)) {
            return Err(Error::Undated(format!(
                "no date in `{}` of `{}` shows whether the day or the month comes first: set {} to \
                 dmy, mdy or ymd",
                field.header, sheet.name, options.terms.date_order
            )));
        }
    }
    if design.names.is_forecast && design.tables.iter().all(|table| table.clock.is_none()) {
        return Err(Error::Undated(format!(
            "a forecast needs to know when each row happened, and no column holds only dates: name \
             the one that has the time with {}",
            options.terms.slice_column
        )));
    }
    Ok(())
}
