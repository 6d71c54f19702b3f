//! Finds the goals that can compute a variable which Prolog would have bound before them.
//!
//! With `S` bound, `S is C + 1` is a test. But it holds for just the `S` that it would compute: in
//! Prolog's word, it is steadfast. Not every goal is. `max(X, Y, X) :- X >= Y, !.` followed by
//! `max(_, Y, Y).` holds for `max(2, 1, 1)`, which it would never compute. What is not known to be
//! steadfast here stays a test.

use std::collections::BTreeSet;

use super::calls::{grounds, is_total, library};
use crate::program::{Budget, Clause, Vars, vars_of};
use crate::{Atom, CheckedProgram, Predicate, Term, Value};

/// Bounds the goals and clauses that one search looks at, since helpers may recur.
const MOST_GOALS: usize = 100;

/// Builtins that give at most one value to their last argument, if all others are bound.
const FUNCTIONS: &[&str] = &[
    "succ",
    "length",
    "last",
    "reverse",
    "msort",
    "sort",
    "sum_list",
    "sumlist",
    "max_list",
    "min_list",
    "nth0",
    "nth1",
    "atom_length",
    "string_length",
    "parse_time",
];
/// The same, but the value is an atom, while a number with the same text would pass as a test.
const TEXT_FUNCTIONS: &[&str] = &[
    "atom_concat",
    "string_concat",
    "atomic_list_concat",
    "upcase_atom",
    "downcase_atom",
    "sub_atom",
    "sub_string",
];
const ARITHMETIC: &[&str] = &["is", "<", ">", "=<", ">=", "=:=", "=\\="];

/// A goal that gives the `keys` every value for which a call can succeed.
pub(super) struct Computation {
    pub goal: Term,
    pub keys: Vars,
    /// Whether it has just the solutions of the call, and so can take its place.
    pub exact: bool,
}

/// How the first goals of a call compute some of the `wanted` variables from the other `bound` ones.
pub(super) fn computation(
    call: &Term,
    bound: &Vars,
    wanted: &Vars,
    program: &CheckedProgram,
    budget: &Budget,
) -> Option<Computation> {
    let goals = call.operands(",");
    let (mut search, mut length) = (Search { program, budget, goals: MOST_GOALS }, 0);
    let mut state = State { known: bound - wanted, open: wanted.clone(), ..State::default() };
    for (at, goal) in goals.iter().enumerate() {
        // Those of the goal's wanted variables that it cannot compute are its inputs.
        let named = &vars_of([*goal]) & &state.open;
        let singles = named.iter().filter(|_| named.len() > 1).map(|var| [var.clone()].into());
        let mut choices = [named.clone()].into_iter().chain(singles).chain([Vars::new()]);
        let next = choices.find_map(|keys: Vars| {
            let (mut next, inputs) = (state.clone(), &named - &keys);
            next.open.retain(|var| !inputs.contains(var));
            next.known.extend(inputs);
            search.goal(goal, next).map(|next| (next, keys))
        });
        let Some((next, keys)) = next else { break };
        (state, length) = (next, if keys.is_empty() { length } else { at + 1 });
    }
    let exact = length == goals.len() && state.texts.is_empty();
    let first: Vec<Term> = goals[..length].iter().copied().cloned().collect();
    let goal = state.texts.iter().fold(Term::conjunction(&first), with_numbers);
    (length > 0).then_some(Computation { goal, keys: state.keys, exact })
}

/// Extends a goal that gives `key` an atom, so that it also gives the other values with that text.
fn with_numbers(goal: Term, key: &Atom) -> Term {
    let span = goal.span;
    let apply = |name, left, right| Term::apply(name, vec![left, right], span);
    let (value, text) = (Term::var(key, span), Term::var(format!("{key}#text"), span));
    let is = |var: &Term, value| apply("=", var.clone(), Term::constant(value, span));
    let nil = apply(",", is(&text, Value::atom("[]")), is(&value, Value::list([])));
    let atom = Term::apply("atom", vec![text.clone()], span);
    let number = apply(",", atom, apply("atom_number", text.clone(), value.clone()));
    let values = apply(";", apply("=", value, text.clone()), apply(";", nil, number));
    apply(",", goal.replace(&mut |name, _| (name == key).then(|| text.clone())), values)
}

/// What holds at one point of a goal.
#[derive(Clone, Default)]
struct State {
    /// The variables that are ground.
    known: Vars,
    /// The variables that are still to be computed, and those that have been.
    open: Vars,
    keys: Vars,
    /// The keys that came from one of the `TEXT_FUNCTIONS`, which no later goal may read.
    texts: Vars,
    /// Whether a test of a key might have failed by now, so that Prolog would not get this far.
    tested: bool,
    /// Whether there may be further solutions, which an error would end.
    choices: bool,
}

impl State {
    fn computed(mut self, keys: Vars) -> State {
        self.tested |= !keys.is_empty();
        self.open.retain(|var| !keys.contains(var));
        self.known.extend(keys.iter().cloned());
        self.keys.extend(keys);
        self
    }

    fn knows(&self, term: &Term) -> bool {
        vars_of([term]).is_subset(&self.known)
    }
}

struct Search<'a> {
    program: &'a CheckedProgram,
    budget: &'a Budget,
    /// How many more it may look at.
    goals: usize,
}

impl Search<'_> {
    /// The state after a goal, if it is steadfast in the open variables and computes all that it names.
    fn goal(&mut self, goal: &Term, mut state: State) -> Option<State> {
        self.goals = self.goals.checked_sub(1)?;
        self.budget.charge(goal.parts() + state.known.len(), goal.span).ok()?;
        let ((name, args), vars) = (goal.callable()?, vars_of([goal]));
        let (name, keys) = (name.as_str(), &vars & &state.open);
        if goal.sides(",").is_some() {
            return args.iter().try_fold(state, |state, goal| self.goal(goal, state));
        }
        let builtin = library(goal, self.program).is_some();
        let function = builtin && self.is_function(name, args, &state);
        let total = name != "!" && is_total(goal, self.program);
        let single = total || function || builtin && ARITHMETIC.contains(&name);
        // After a test, a goal runs on values that nobody asked for, where it must do no harm.
        let harmless = total || single && !state.choices;
        if state.tested && !harmless || !vars.is_disjoint(&state.texts) {
            return None;
        }
        if keys.is_empty() {
            state.choices |= !single && name != "!";
            if grounds(goal, &state.known, self.program) {
                state.known.extend(vars);
            }
            return Some(state);
        }
        let from = |input: &Term| state.knows(input);
        match (name, args) {
            (";", [left, right]) => return self.branches(left, right, state),
            ("=", [left, right]) if from(left) || from(right) => state.known.extend(vars),
            _ if !builtin => return self.helper(name, args, keys, state),
            ("is", [_, expression]) if vars_of([expression]).is_disjoint(&keys) => {}
            (_, [inputs @ .., last]) if function && vars_of(inputs).is_disjoint(&keys) => {
                if TEXT_FUNCTIONS.contains(&name) {
                    state.texts.insert(last.as_var()?.clone());
                }
            }
            _ => return None,
        }
        Some(state.computed(keys))
    }

    fn is_function(&self, name: &str, args: &[Term], state: &State) -> bool {
        // `with_numbers` calls these two.
        let own = |(name, arity)| self.program.is_helper(&Predicate::new(name, arity));
        let overridden = || [("atom", 1), ("atom_number", 2)].into_iter().any(own);
        let listed = FUNCTIONS.contains(&name) || TEXT_FUNCTIONS.contains(&name) && !overridden();
        listed
            && match args {
                // Two of the three counts of `sub_atom/5` settle the third.
                [whole, counts @ .., _] if counts.len() == 3 => {
                    state.knows(whole) && counts.iter().filter(|c| state.knows(c)).count() >= 2
                }
                [inputs @ .., _] => inputs.iter().all(|input| state.knows(input)),
                [] => false,
            }
    }

    fn branches(&mut self, left: &Term, right: &Term, mut state: State) -> Option<State> {
        let left = match left.sides("->") {
            Some((condition, _)) if !vars_of([condition]).is_disjoint(&state.open) => return None,
            Some((_, then)) => self.goal(then, state.clone())?,
            None => {
                state.choices = true;
                self.goal(left, state.clone())?
            }
        };
        either(left, self.goal(right, state)?)
    }

    fn helper(&mut self, name: &str, args: &[Term], keys: Vars, mut state: State) -> Option<State> {
        let predicate = Predicate::new(name, args.len());
        let clauses = self.program.helper_clauses(&predicate);
        if self.program.is_table(&predicate) {
            // A table with many values for one input is cheaper as a test.
            let known: Vec<bool> = args.iter().map(|arg| state.knows(arg)).collect();
            let mut seen = BTreeSet::<Vec<String>>::new();
            for Clause { head, .. } in clauses {
                self.budget.charge(head.parts(), head.span).ok()?;
                let inputs = head.children().zip(&known).filter(|(_, known)| **known);
                seen.insert(inputs.map(|(arg, _)| arg.to_string()).collect()).then_some(())?;
            }
            state.known.extend(vars_of(args));
            return Some(state.computed(keys));
        }
        state.choices |= clauses.len() > 1;
        // Each key must be an argument of its own, and only once.
        let names_key = |arg: &&Term| !vars_of([*arg]).is_disjoint(&keys);
        let plain = args.iter().filter(names_key).all(|arg| arg.as_var().is_some());
        if !plain || args.iter().filter(names_key).count() != keys.len() {
            return None;
        }
        let after: Option<Vec<_>> =
            clauses.iter().map(|c| self.clause(c, args, &keys, &state)).collect();
        after?.into_iter().map(Some).reduce(|a, b| either(a?, b?))?
    }

    /// The caller's state after one clause of a helper.
    fn clause(
        &mut self,
        clause: &Clause,
        args: &[Term],
        keys: &Vars,
        caller: &State,
    ) -> Option<State> {
        let pairs = || args.iter().zip(clause.head.children());
        let key_of = |arg: &Term| arg.as_var().filter(|var| keys.contains(*var)).cloned();
        let known = vars_of(pairs().filter(|(arg, _)| caller.knows(arg)).map(|pair| pair.1));
        let mut inner = State { known, choices: caller.choices, ..State::default() };
        let others = vars_of(pairs().filter(|(arg, _)| key_of(arg).is_none()).map(|pair| pair.1));
        for (_, own) in pairs().filter(|(arg, _)| key_of(arg).is_some()) {
            if inner.knows(own) {
                inner.tested = true;
            } else if others.contains(own.as_var()?) || !inner.open.insert(own.as_var()?.clone()) {
                return None;
            }
        }
        let inner = self.goal(&clause.body, inner).filter(|inner| inner.open.is_empty())?;
        let mut after = State { choices: inner.choices, ..caller.clone() };
        let texts = pairs().filter(|(_, own)| !vars_of([*own]).is_disjoint(&inner.texts));
        after.texts.extend(texts.filter_map(|(arg, _)| key_of(arg)));
        Some(after.computed(keys.clone()))
    }
}

/// The state after two alternatives, which must compute the same keys.
fn either(left: State, right: State) -> Option<State> {
    (left.keys == right.keys).then(|| State {
        known: &left.known & &right.known,
        texts: &left.texts | &right.texts,
        choices: left.choices || right.choices,
        ..left
    })
}
