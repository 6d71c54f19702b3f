//! Runs the original kLog's experiment scripts.
//!
//! The script's signatures, and the clauses that they need, are a program like any other. The
//! whole script runs top-down, and its calls of kLog's library come to a `Library`.

mod arguments;
mod data;
mod flags;
mod induced;
mod learning;
mod library;
mod schemes;

use std::io::{self, Write};
use std::path::Path;

use klog_lang::{Ending, Predicate, Script, Term, check_script, nearest, read_term, read_terms};

use crate::failure::{Failure, Result};
use crate::flags::EngineFlags;
use crate::output::{Output, warn};
use crate::{files, local};
use library::Library;

const DEFAULT_GOAL: &str = "experiment";

/// Library predicates that take a goal, which only the script's own machine can call.
const PRELUDE: &str = "
stratified_kfold(Target, K, Model, Generator, Stratum) :-
    '$interpretations'(All),
    findall(I-S, (member(I, All), once(call(Stratum, I, S))), Strata),
    '$stratified_kfold'(Target, K, Model, Generator, Strata).
initialization(Goal) :- assertz('$initialization'(Goal)).
initialization(Goal, _) :- initialization(Goal).
time(Goal) :- call(Goal).
:- dynamic '$initialization'/1.
";

/// What only the program's check reads.
fn is_declaration(term: &Term) -> bool {
    let declares = |(name, args): (&klog_lang::Atom, &[Term])| {
        matches!(
            (name.as_str(), args.len()),
            ("begin_domain" | "end_domain", 0) | ("signature" | "kernel_points", 1)
        )
    };
    term.callable().is_some_and(declares)
}

fn directive(term: &Term) -> Option<&Term> {
    match term.callable() {
        Some((name, [goal])) if name == ":-" || name == "?-" => Some(goal),
        _ => None,
    }
}

struct Experiment<'a> {
    script: Script,
    library: Library<'a>,
    halted: bool,
}

pub fn run(path: &Path, goal: Option<&str>, engine: &EngineFlags, output: Output) -> Result {
    let (source, limits) = (files::read_text(path)?, engine.limits());
    let program = local::report_program(path, &source, check_script(&source, &limits))?;
    let library =
        Library::new(program.checked, path.parent().unwrap_or(Path::new("")), engine, output);
    let mut experiment = Experiment { script: Script::new(&limits), library, halted: false };

    let (terms, prelude) = (read_terms(&source, &limits).0, read_terms(PRELUDE, &limits).0);
    let place =
        |term: &Term| format!("{}, line {}", path.display(), term.span.position(&source).line);
    for term in
        prelude.iter().chain(&terms).filter(|t| directive(t).is_none() && !is_declaration(t))
    {
        experiment
            .script
            .add(term)
            .map_err(|e| Failure::new("bad_clause", format!("{}: {e}", place(term))))?;
    }
    // Unlike in other Prologs, a directive can call what is defined after it.
    for goal in
        prelude.iter().chain(&terms).filter_map(directive).filter(|goal| !is_declaration(goal))
    {
        if !experiment.solve(goal, &place(goal))? {
            warn(&[format!("{}: the directive `{goal}` failed", place(goal))]);
        }
    }
    experiment.prove("forall('$initialization'(Goal), Goal)", "an initialization goal")?;

    let has_default = experiment.script.defines(&Predicate::new(DEFAULT_GOAL, 0));
    match goal {
        Some(goal) => experiment.prove(goal, &format!("`{goal}`"))?,
        // The script's directives were its experiment.
        None if experiment.halted || experiment.library.has_learned => {}
        None if has_default => experiment.prove(DEFAULT_GOAL, "`experiment`")?,
        None => return Err(no_default_goal(&terms)),
    }
    Ok(io::stdout().flush()?)
}

impl Experiment<'_> {
    /// Whether the goal succeeds. After `halt`, nothing more is run.
    fn solve(&mut self, goal: &Term, place: &str) -> Result<bool> {
        if self.halted {
            return Ok(true);
        }
        let ending = self.script.solve(goal, &mut self.library);
        self.library.check_output()?;
        match ending.map_err(|error| Failure::new("script_error", format!("{place}: {error}")))? {
            Ending::Succeeded(_) => Ok(true),
            Ending::Failed => Ok(false),
            Ending::Halted(0) => {
                self.halted = true;
                Ok(true)
            }
            Ending::Halted(status) => {
                Err(Failure::new("halted", format!("the script halted with status {status}")))
            }
        }
    }

    fn prove(&mut self, goal: &str, name: &str) -> Result {
        let goal = read_term(goal, &klog_lang::Limits::default());
        let goal =
            goal.map_err(|error| Failure::Usage(format!("{name} is no goal: {}", error.message)))?;
        match self.solve(&goal, name)? {
            true => Ok(()),
            false => Err(Failure::new("goal_failed", format!("{name} failed"))),
        }
    }
}

fn no_default_goal(terms: &[Term]) -> Failure {
    let heads = terms.iter().filter_map(|term| match term.callable()? {
        (name, [head, _]) if name == ":-" => head.callable(),
        _ => None,
    });
    let mut goals: Vec<&str> =
        heads.filter(|(_, args)| args.is_empty()).map(|(name, _)| name.as_str()).collect();
    goals.dedup();
    let advice = match nearest(DEFAULT_GOAL, goals.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None if goals.is_empty() => "name the goal to run after the script".into(),
        None => format!("name one of its goals after the script: {}", goals.join(", ")),
    };
    Failure::new("unknown_goal", format!("the script does not define `{DEFAULT_GOAL}`; {advice}"))
}
