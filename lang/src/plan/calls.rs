//! What can be known of a goal that reads no facts before it runs: which variables it may bind,
//! and whether it can go wrong.

use super::modes::Modes;
use super::written;
use crate::program::{Goal, Vars, vars_of};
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

pub(super) fn library(goal: &Term, program: &CheckedProgram) -> Option<&'static Builtin> {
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

/// Whether every variable of the goal is ground afterwards, if those that are `known` were before.
pub(super) fn grounds(goal: &Term, known: &Vars, program: &CheckedProgram) -> bool {
    let given = |(arg, mode): (&Term, char)| mode == '-' || vars_of([arg]).is_subset(known);
    let fits = |mode: &&str| goal.children().zip(mode.chars()).all(given);
    match library(goal, program) {
        Some(builtin) => builtin.modes.iter().any(fits),
        None => is_table(goal, program) || vars_of([goal]).is_subset(known),
    }
}

fn is_table(goal: &Term, program: &CheckedProgram) -> bool {
    goal.callable().is_some_and(|(name, args)| program.is_table(&Predicate::new(name, args.len())))
}

/// Whether the goal is of a kind that is called for its several solutions.
pub(super) fn enumerates(goal: &Term, program: &CheckedProgram) -> bool {
    const NAMES: &[&str] = &["member", "between", "nth0", "nth1", "select", "nextto", "sub_atom"];
    is_table(goal, program) || library(goal, program).is_some_and(|b| NAMES.contains(&b.name))
}

fn ends_in_failure(call: &Term) -> bool {
    let fails = |goal: &&Term| {
        let goal = goal.callable().map(|(name, args)| (name.as_str(), args.len()));
        matches!(goal, Some(("fail" | "false", 0)))
    };
    call.sides("->").map_or(call, |(_, then)| then).operands(",").iter().any(fails)
}

/// A goal that ends in `fail` need not bind what its siblings do.
pub(super) fn never_holds(goal: &Goal) -> bool {
    match goal {
        Goal::Call(call) => ends_in_failure(call),
        Goal::And(goals) => goals.iter().any(never_holds),
        _ => false,
    }
}

/// The variables that are bound after a call. Helpers are trusted to bind all of theirs.
#[derive(Clone)]
pub(super) struct Binds {
    /// In some solution.
    pub may: Vars,
    /// In every solution.
    pub sure: Vars,
}

impl Binds {
    /// Refuses arithmetic on what nothing can have bound.
    pub fn of(goal: &Term, bound: &Vars, modes: &Modes) -> Result<Binds, Diagnostic> {
        Binds { may: bound.clone(), sure: bound.clone() }.after([goal], modes)
    }

    fn after<'t>(
        &self,
        goals: impl IntoIterator<Item = &'t Term>,
        modes: &Modes,
    ) -> Result<Binds, Diagnostic> {
        modes.budget.charge(self.may.len(), modes.span)?;
        let mut binds = self.clone();
        for goal in goals {
            binds.run(goal, modes)?;
        }
        Ok(binds)
    }

    fn add(&mut self, vars: Vars) {
        self.may.extend(vars.iter().cloned());
        self.sure.extend(vars);
    }

    fn run(&mut self, goal: &Term, modes: &Modes) -> Result<(), Diagnostic> {
        const ARITHMETIC: &str = "before this arithmetic needs it";
        let Some((name, args)) = goal.callable() else {
            return require(goal, &self.may, "before it is called");
        };
        let Some(builtin) = library(goal, modes.program) else {
            self.add(vars_of(args));
            return Ok(());
        };
        match (name.as_str(), args) {
            (",", _) => goal.operands(",").iter().try_for_each(|goal| self.run(goal, modes))?,
            ("->" | "*->" | "once" | "call", [_] | [_, _]) if !builtin.modes[0].contains('?') => {
                args.iter().try_for_each(|goal| self.run(goal, modes))?;
            }
            ("^" | ":", [_, goal]) => self.run(goal, modes)?,
            (";", [left, right]) | ("catch", [left, _, right]) => {
                self.may.extend(vars_of(args.get(1).filter(|_| name == "catch")));
                self.either(left, right, modes)?;
            }
            ("ignore", _) => self.may = self.after(args, modes)?.may,
            ("\\+" | "not" | "forall", _) => drop(self.after(args, modes)?),
            ("findall" | "aggregate_all", [_, goal, results @ ..]) => {
                self.after([goal], modes)?;
                self.add(vars_of(results));
            }
            ("bagof" | "setof" | "aggregate", [template, goal, result]) => {
                let (quantified, goal) = goal.quantified();
                let own = vars_of(quantified.into_iter().chain([template]));
                let inner = self.after([goal], modes)?;
                self.may.extend(&inner.may - &own);
                self.add(&(&inner.sure - &own) | &vars_of([result]));
            }
            ("is", [result, expression]) => {
                require(expression, &self.may, ARITHMETIC)?;
                self.add(vars_of([result]));
            }
            ("<" | ">" | "=<" | ">=" | "=:=" | "=\\=", _) => require(goal, &self.may, ARITHMETIC)?,
            ("=", _) if args.iter().all(|side| !vars_of([side]).is_subset(&self.sure)) => {
                self.may.extend(vars_of(args));
            }
            _ => self.add(vars_of(outputs(builtin, args))),
        }
        Ok(())
    }

    fn either(&mut self, left: &Term, right: &Term, modes: &Modes) -> Result<(), Diagnostic> {
        let (first, second) = (self.after([left], modes)?, self.after([right], modes)?);
        *self = match (ends_in_failure(left), ends_in_failure(right)) {
            (true, _) => second,
            (_, true) => first,
            _ => Binds { may: &first.may | &second.may, sure: &first.sure & &second.sure },
        };
        Ok(())
    }
}

/// The arguments that a builtin may bind. A lambda works on copies of its variables.
fn outputs<'t>(builtin: &'static Builtin, args: &'t [Term]) -> impl Iterator<Item = &'t Term> {
    let passes_on = matches!(builtin.name, "call" | ">>");
    let ignored = move |at: usize| builtin.modes.iter().all(|mode| mode.as_bytes()[at] == b'?');
    let bound = args.iter().enumerate().filter(move |(at, _)| passes_on || !ignored(*at));
    bound.map(|(_, arg)| arg).filter(|arg| arg.sides(">>").is_none())
}
