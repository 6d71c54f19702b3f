//! What can be known of a goal that reads no facts before it runs: which variables it may bind,
//! and whether it can go wrong.

use super::written;
use crate::program::{Vars, vars_of};
use crate::{Builtin, CheckedProgram, Diagnostic, Predicate, Span, Term, builtin};

pub(super) fn unbound(name: &str, span: Span, place: &str) -> Diagnostic {
    let message = format!("nothing binds `{}` {place}", written(name));
    Diagnostic::error("unbound_variable", span, message)
        .help("put a goal that gives it a value before this point, in every branch of a `;`")
}

/// Refuses a term that has a variable which is not `bound`.
pub(super) fn require(term: &Term, bound: &Vars, place: &str) -> Result<(), Diagnostic> {
    let mut first = None;
    term.visit_vars(&mut |name, span| {
        if !bound.contains(name) && first.is_none() {
            first = Some(unbound(name, span, place));
        }
    });
    first.map_or(Ok(()), Err)
}

fn library(goal: &Term, program: &CheckedProgram) -> Option<&'static Builtin> {
    let (name, args) = goal.callable()?;
    builtin(name, args.len()).filter(|_| !program.is_helper(&Predicate::new(name, args.len())))
}

/// Whether the goal always ends without an error, and with at most one solution.
pub(super) fn is_total(goal: &Term, program: &CheckedProgram) -> bool {
    match goal.callable().map(|(name, args)| (name.as_str(), args)) {
        Some(("true" | "fail" | "false", [])) | Some(("=", [_, _])) => true,
        Some(("\\+" | "once", [goal])) => is_total(goal, program),
        Some((",", [_, _])) => goal.operands(",").iter().all(|goal| is_total(goal, program)),
        _ => library(goal, program).is_some_and(|builtin| builtin.total),
    }
}

/// Adds to `bound` what the goal may bind, and refuses arithmetic on what nothing can have bound.
pub(super) fn bind(
    goal: &Term,
    bound: &mut Vars,
    program: &CheckedProgram,
) -> Result<(), Diagnostic> {
    let Some((name, args)) = goal.callable() else {
        return require(goal, bound, "before it is called");
    };
    let own = program.is_helper(&Predicate::new(name, args.len()));
    let aside = |goals: &[Term], bound: &Vars| {
        let mut bound = bound.clone();
        goals.iter().try_for_each(|goal| bind(goal, &mut bound, program)).map(|()| bound)
    };
    const ARITHMETIC: &str = "before this arithmetic needs it";
    match (name.as_str(), args) {
        _ if own => bound.extend(vars_of(args)),
        (",", [_, _]) => {
            goal.operands(",").iter().try_for_each(|goal| bind(goal, bound, program))?
        }
        ("->" | "*->", [_, _]) | ("once", [_]) => *bound = aside(args, bound)?,
        (";", [_, _]) => *bound = &aside(&args[..1], bound)? | &aside(&args[1..], bound)?,
        ("\\+" | "not", [_]) | ("forall", [_, _]) => drop(aside(args, bound)?),
        ("findall" | "aggregate_all", [_, _, result]) => {
            aside(&args[1..2], bound)?;
            bound.extend(vars_of([result]));
        }
        ("is", [result, expression]) => {
            require(expression, bound, ARITHMETIC)?;
            bound.extend(vars_of([result]));
        }
        ("<" | ">" | "=<" | ">=" | "=:=" | "=\\=", [_, _]) => require(goal, bound, ARITHMETIC)?,
        _ if library(goal, program).is_some_and(only_tests) => {}
        _ => bound.extend(vars_of(args)),
    }
    Ok(())
}

fn only_tests(builtin: &Builtin) -> bool {
    builtin.total && builtin.modes.iter().all(|mode| !mode.contains('-'))
}
