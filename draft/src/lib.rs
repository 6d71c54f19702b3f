//! Drafts a program and a task from data alone.
//!
//! Give [`draft`] the tables as `klog_formats` reads them without a program, under the options that
//! [`whole_tables`] gives. It does no I/O. All that it says is a guess, so a caller should show
//! [`Draft::guesses`] to the user; each is also told in a comment of the program.
//!
//! `sheet` holds the data, and `aim` what is to be predicted. `design` finds each table's key,
//! references and time, and `leaks` the columns that give the answer away. `program` writes all that
//! down, and `target` makes the task.

mod aim;
mod clock;
mod design;
mod error;
mod field;
mod guesses;
mod leaks;
mod names;
mod program;
mod sheet;
mod target;
mod timestamps;
mod warnings;
mod words;

use klog_formats::{ReadOptions, Reading, fold};
use klog_lang::Question;
use klog_proto::{Draft, Family, Task};

use aim::Aim;
use design::Design;
pub use error::Error;
use error::Result;
use leaks::{Leak, Verdict};
use program::{Relations, Writer};
use sheet::{Empty, Sheet};
use target::Target;

/// What to predict.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    /// A table, a column, or `table.column`. Without a name, that is guessed too.
    Target(Option<&'a str>),
    /// A question, and its text.
    Question(&'a Question, &'a str),
}

pub struct Options<'a> {
    pub goal: Goal<'a>,
    /// How the user wants the tables read.
    pub reading: &'a ReadOptions,
    /// The same options by name. The program keeps those it can.
    pub parameters: &'a [(String, String)],
    /// Tables and columns that are known in time, however they look.
    pub keep: &'a [String],
    /// Those that are not.
    pub hide: &'a [String],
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
    pub keep: &'a str,
    pub hide: &'a str,
}

/// The user's options without those that set columns aside, since a draft must see them all. The
/// drafted program has the rest in its layouts, so these also read the tables under that.
pub fn whole_tables(options: &ReadOptions) -> ReadOptions {
    let ReadOptions { slice_column, time_column, until_column, interpretation_column, .. } =
        options;
    let mut columns = options.columns.clone();
    for name in
        [slice_column, time_column, until_column, interpretation_column].into_iter().flatten()
    {
        let lacking =
            columns.iter_mut().filter(|all| all.iter().all(|own| fold(own) != fold(name)));
        lacking.for_each(|all| all.push(name.clone()));
    }
    ReadOptions {
        slice_column: None,
        time_column: None,
        until_column: None,
        interpretation_column: None,
        slice_by: None,
        epoch: None,
        time_zone: None,
        day_end: None,
        known_after: None,
        columns,
        ..options.clone()
    }
}

pub fn draft(readings: Vec<Reading>, options: &Options) -> Result<Draft> {
    let (sheets, empty) = sheet::gather(readings, options.reading)?;
    check_rows(&sheets, &empty, options.goal)?;
    let aim = match options.goal {
        Goal::Target(name) => Aim::of_target(name, &sheets)?,
        Goal::Question(question, _) => Aim::of_question(question, &sheets),
    };
    let mut design = Design::new(sheets, aim, options.reading)?;
    design.check_times(options.terms)?;
    let leaks = leaks::find(&mut design, options)?;
    let (design, relations) = (&design, &Relations::new(&design));
    if !relations.all.iter().any(|relation| relation.is_in_graph()) {
        return Err(Error::NoEntities);
    }
    let target = match design.aim.target.map(|part| Target::new(design, relations, part)) {
        Some(Err(error)) if matches!(options.goal, Goal::Target(Some(_))) => return Err(error),
        found => found.and_then(Result::ok),
    };
    let target = target.as_ref();
    let mut task = match options.goal {
        Goal::Target(_) => target.map(|target| target.task(design, relations)),
        Goal::Question(_, text) => Some(asking(text, design, relations)),
    };
    task.iter_mut().for_each(|task| leaks::list_in(task, &leaks, design, relations));

    let told = |verdict: &[Verdict]| {
        let leaks = leaks.iter().filter(|leak| verdict.contains(&leak.verdict));
        Vec::from_iter(leaks.map(|leak: &Leak| leak.describe(design, relations, options.terms)))
    };
    let mut guesses = guesses::all(design, options.terms);
    guesses.extend(describe_goal(target, options));
    guesses.extend(told(&[Verdict::Outcome, Verdict::LeftOut]));
    let unread = empty.iter().map(|own| format!("{} has no rows, and is left out", own.file));
    let warnings =
        unread.chain(warnings::all(design, options.terms)).chain(told(&[Verdict::Suspect]));
    let program = Writer { design, relations, target, leaks: &leaks, options }.program();
    Ok(Draft { program, task, guesses, warnings: warnings.collect(), ..Draft::default() })
}

/// Refuses data with no rows, or in which what is to be predicted has none, or of the wrong form.
fn check_rows(sheets: &[Sheet], empty: &[Empty], goal: Goal) -> Result<()> {
    let names = match goal {
        Goal::Target(name) => Vec::from_iter(name.iter().flat_map(|name| name.split('.'))),
        Goal::Question(question, _) => question
            .names()
            .into_iter()
            .flat_map(|(table, name)| table.into_iter().chain([name]))
            .collect(),
    };
    let is_there =
        |name: &&str| sheets.iter().any(|s| fold(&s.name) == fold(name) || s.find(name).is_some());
    let lacking = Vec::from_iter(names.into_iter().filter(|name| !is_there(name)).map(fold));
    let is_needed = |own: &&Empty| own.names.iter().any(|name| lacking.contains(&fold(name)));
    if let Some(own) = empty.iter().find(is_needed).or(empty.first().filter(|_| sheets.is_empty()))
    {
        return Err(Error::NoRows(own.file.clone()));
    }
    match sheets.iter().find(|sheet| sheet.is_facts) {
        Some(facts) if matches!(goal, Goal::Question(..)) => {
            Err(Error::NoTable(facts.name.clone()))
        }
        _ if sheets.is_empty() => Err(Error::NoRows("the input".into())),
        _ => Ok(()),
    }
}

fn asking(text: &str, design: &Design, relations: &Relations) -> Task {
    // A one-off hides what its label's rule reads. These hold the cases too, and are in no graph.
    let is_derived = |&table: &usize| {
        let is_open = design.tables[table].key.is_some_and(|key| design.sets[key.1].is_open);
        !design.aim.is_forecast() && !design.is_apart(table) && !is_open
    };
    let sources =
        (0..design.tables.len()).filter(is_derived).filter_map(|table| relations.stored(table));
    Task {
        inputs: sources.map(|source| source.name.clone()).collect(),
        features: design.has_text().then(|| vec![Family::History, Family::Words]),
        ..Task::asking(text)
    }
}

fn describe_goal(target: Option<&Target>, options: &Options) -> Option<String> {
    let option = options.terms.target;
    Some(match (options.goal, target.map(Target::describe)) {
        (Goal::Question(..), _) => return None,
        (Goal::Target(Some(_)), Some(target)) => format!("The target is {target}."),
        (_, Some(target)) => {
            format!("The target is guessed to be {target}; {option} names another.")
        }
        (_, None) => {
            format!("Nothing looks like a target, so there is no task: name one with {option}.")
        }
    })
}
