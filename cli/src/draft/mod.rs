//! Drafts a program and a task from data alone.
//!
//! `roles` decides what each column is, `parts` turns that into signatures, `target` and `leaks`
//! make the task, `records` and `bridges` add rules for it, and `text` writes the program. Every
//! guess is told in a comment beside it.

mod bridges;
mod leaks;
mod parts;
mod property;
mod records;
mod roles;
mod table;
mod target;
mod text;

use klog_formats::Reading;
use klog_lang::Value;
use klog_proto::{Match, Task};

use crate::failure::{Failure, Result};
use parts::Design;
use target::Target;

pub struct Draft {
    pub program: String,
    /// There is none if no target was given, and none suggests itself.
    pub task: Option<Task>,
    pub guesses: Vec<String>,
}

/// `parameters` are the reading flags, which the program keeps for its tables.
pub fn draft(
    readings: Vec<Reading>,
    target: Option<&str>,
    parameters: &[(String, String)],
) -> Result<Draft> {
    let tables = table::gather(readings);
    let named = target.map(|name| target::find(&tables, name)).transpose()?;
    let place = named.or_else(|| target::guess(&tables));
    let design = Design::new(&tables, place);
    if design.parts.is_empty() {
        let message = "no column identifies the rows: give each table of things an id column";
        return Err(Failure::new("no_entities", message));
    }
    let target = match place.map(|place| Target::new(&design, place)) {
        Some(Err(failure)) if named.is_some() => return Err(failure),
        resolved => resolved.and_then(Result::ok),
    };
    let leaks = target.as_ref().map(|target| leaks::find(&design, target)).unwrap_or_default();
    let rules =
        |target| [records::draft(&design, target), bridges::draft(&design, target)].concat();
    let rules = target.as_ref().map(rules).unwrap_or_default();
    let mut guesses = text::guesses(&design);
    guesses.push(match &target {
        Some(target) if named.is_some() => format!("The target is {}.", target.describe()),
        Some(target) => {
            format!("The target is guessed to be {}; --target names another.", target.describe())
        }
        None => "Nothing looks like a target, so there is no task: name one with --target.".into(),
    });
    guesses.extend(leaks.iter().map(|leak| leak.reason.clone()));
    Ok(Draft {
        program: text::program(&design, target.as_ref(), &leaks, &rules, parameters),
        task: target.map(|target| task(&design, &target, &leaks)),
        guesses,
    })
}

fn task(design: &Design, target: &Target, leaks: &[leaks::Leak]) -> Task {
    // Small worlds are told apart by their shapes. A pair needs to see what lies between its ends.
    let (radius, distance, matching) = match target.sets().len() {
        0 => (2, 4, Match::Hard),
        1 => (1, 2, Match::Soft),
        _ => (2, 2, Match::Soft),
    };
    Task {
        outcomes: leaks.iter().map(|leak| leak.outcome.clone()).collect(),
        cases: design.examples_of(target.part),
        radius: Some(radius),
        distance: Some(distance),
        matching: Some(matching),
        ..Task::new(target.name())
    }
}

/// A name as Prolog spells it, in quotes if need be.
fn atom(name: &str) -> String {
    Value::atom(name).to_string()
}
