//! Drafts a program and a task from data alone.
//!
//! Give [`draft`] the tables as `klog_formats` reads them without a program. It does no I/O. All
//! that it says is a guess, so a caller should show [`Draft::guesses`] to the user; each is also
//! told in a comment of the program.
//!
//! `roles` decides what each column is, `parts` turns that into signatures, `target` and `leaks`
//! make the task, `records` and `bridges` add rules for it, and `text` writes the program.
//! [`draft_for_question`] drafts tables of events instead, and has its parts in `question`.

mod bridges;
mod error;
mod guesses;
mod leaks;
mod names;
mod parts;
mod property;
mod question;
mod records;
mod roles;
mod table;
mod target;
mod text;
mod words;

use klog_formats::Reading;
use klog_proto::{Match, Task};

pub use error::Error;
use error::Result;
use parts::Design;
pub use question::draft_for_question;
use table::Table;
use target::{Place, Target};

pub struct Draft {
    pub program: String,
    /// There is none if no target was given, and none suggests itself.
    pub task: Option<Task>,
    pub guesses: Vec<String>,
    pub warnings: Vec<String>,
}

pub struct Options<'a> {
    /// What to predict: a table, a column, or `table.column`. Without it, that is guessed too.
    pub target: Option<&'a str>,
    /// The options that the tables were read with, by name. The program keeps those it can.
    pub parameters: &'a [(String, String)],
    pub terms: Terms<'a>,
}

/// The caller's names for itself and for its options, which the guesses' advice uses.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    /// What the program's first comment says made it.
    pub author: &'a str,
    pub target: &'a str,
    pub slice_column: &'a str,
    pub date_order: &'a str,
}

pub fn draft(readings: Vec<Reading>, options: &Options) -> Result<Draft> {
    let Options { target, parameters, terms } = *options;
    let mut tables = table::gather(readings);
    let locate = |tables: &[Table]| match target {
        Some(name) => target::find(tables, name).map(Some),
        None => Ok(target::guess(tables)),
    };
    for table in unidentified(&tables, locate(&tables)?, terms) {
        tables[table].number_rows();
    }
    let (place, is_named) = (locate(&tables)?, target.is_some());
    let design = Design::new(&tables, place, terms);
    if design.parts.is_empty() {
        return Err(Error::NoEntities);
    }
    let target = match place.map(|place| Target::new(&design, place)) {
        Some(Err(error)) if is_named => return Err(error),
        resolved => resolved.and_then(Result::ok),
    };
    let leaks = target.as_ref().map(|target| leaks::find(&design, target)).unwrap_or_default();
    let rules =
        |target| [records::draft(&design, target), bridges::draft(&design, target)].concat();
    let rules = target.as_ref().map(rules).unwrap_or_default();
    let mut guesses = guesses::all(&design);
    guesses.push(match &target {
        Some(target) if is_named => format!("The target is {}.", target.describe()),
        Some(target) => {
            format!(
                "The target is guessed to be {}; {} names another.",
                target.describe(),
                terms.target
            )
        }
        None => format!(
            "Nothing looks like a target, so there is no task: name one with {}.",
            terms.target
        ),
    });
    guesses.extend(leaks.iter().map(|leak| leak.reason.clone()));
    Ok(Draft {
        program: text::program(&design, target.as_ref(), &leaks, &rules, parameters),
        warnings: target.iter().filter_map(|t| guesses::early_label(&design, t)).collect(),
        task: target.map(|target| task(&design, &target, &leaks)),
        guesses,
    })
}

/// The tables whose rows have to be entities, although no column identifies them.
fn unidentified(tables: &[Table], target: Option<Place>, terms: Terms) -> Vec<usize> {
    let design = Design::new(tables, target, terms);
    match target {
        Some(Place { table, column: Some(_) }) if !design.identifies_rows(table) => vec![table],
        None if design.parts.is_empty() => (0..tables.len()).collect(),
        _ => Vec::new(),
    }
}

fn task(design: &Design, target: &Target, leaks: &[leaks::Leak]) -> Task {
    // Small worlds are told apart by their shapes. A pair needs to see what lies between its ends.
    let (radius, distance, matching) = match target.sets().len() {
        0 => (2, 4, Match::Hard),
        1 => (1, 2, Match::Soft),
        _ => (2, 2, Match::Soft),
    };
    let own = target.is_late(design).then(|| target.part.name.clone());
    Task {
        outcomes: own.into_iter().chain(leaks.iter().map(|leak| leak.outcome.clone())).collect(),
        inputs: target.source(design).into_iter().collect(),
        cases: design.examples_of(target.part),
        radius: Some(radius),
        distance: Some(distance),
        matching: Some(matching),
        ..Task::new(target.name())
    }
}
