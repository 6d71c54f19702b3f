//! The goals of a conjunction that are still to come.
//!
//! Rows hold only ground values, while Prolog can pass unbound variables from goal to goal. So a
//! call that would leave one for a later goal over facts is rewritten before it becomes a step.

use std::collections::VecDeque;

use super::calls::{Binds, enumerates, grounds};
use super::modes::Modes;
use crate::program::{Goal, Vars, rule_too_large, vars_of};
use crate::{Atom, Diagnostic, Predicate, Term, TermKind};

/// Replacing variables by terms can double a goal's size each time, and adds to its depth.
const LARGEST_ALIAS: usize = 300;

pub(super) struct Agenda {
    goals: VecDeque<Goal>,
}

enum Rewrite {
    /// `X = f(Y)` with neither side bound: the term takes the variable's place from here on.
    Alias(Atom, Term),
    Replace(Goal),
    /// `dif/2` waits for its arguments.
    Postpone,
}

impl Agenda {
    pub fn new(goal: Goal) -> Agenda {
        let mut agenda = Agenda { goals: VecDeque::new() };
        agenda.push_front(goal);
        agenda
    }

    fn push_front(&mut self, goal: Goal) {
        match goal {
            Goal::And(goals) => goals.into_iter().rev().for_each(|goal| self.push_front(goal)),
            Goal::Call(call) if call.as_atom().is_some_and(|name| name == "true") => {}
            goal => self.goals.push_front(goal),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.goals.is_empty()
    }

    pub fn take(&mut self) -> Goal {
        Goal::And(self.goals.drain(..).collect())
    }

    pub fn parts(&self) -> usize {
        self.goals.iter().map(Goal::parts).sum()
    }

    pub fn vars(&self) -> Vars {
        let mut terms = Vec::new();
        self.goals.iter().for_each(|goal| goal.visit_terms(&mut |term| terms.push(term)));
        vars_of(terms)
    }

    /// The next goal. A run of calls comes as one, so that they can pass partial terms among them.
    /// An error ends all solutions of a run, so where it can, a run ends at a goal with several.
    pub fn next(
        &mut self,
        bound: &Vars,
        later: &Vars,
        modes: &Modes,
    ) -> Result<Option<Goal>, Diagnostic> {
        let (mut calls, mut known) = (Vec::new(), None::<Vars>);
        let mut ground = true;
        while let Some(goal) = self.goals.pop_front() {
            let Goal::Call(call) = goal else {
                if calls.is_empty() {
                    return Ok(Some(goal));
                }
                self.goals.push_front(goal);
                break;
            };
            match self.rewrite(&call, known.as_ref().unwrap_or(bound), modes)? {
                None => {
                    let known = known.get_or_insert_with(|| bound.clone());
                    ground &= grounds(&call, known, modes.program);
                    known.extend(vars_of([&call]));
                    let last = ground && enumerates(&call, modes.program);
                    calls.push(call);
                    if last {
                        break;
                    }
                }
                Some(_) if !calls.is_empty() => {
                    self.goals.push_front(Goal::Call(call));
                    break;
                }
                Some(Rewrite::Replace(goal)) => self.push_front(goal),
                Some(Rewrite::Postpone) => self.goals.push_back(Goal::Call(call)),
                Some(Rewrite::Alias(var, term)) => {
                    self.substitute(&var, &term, modes)?;
                    self.goals.extend(later.contains(&var).then_some(Goal::Call(call)));
                }
            }
        }
        Ok((!calls.is_empty()).then(|| Goal::Call(Term::conjunction(&calls))))
    }

    fn rewrite(
        &self,
        call: &Term,
        bound: &Vars,
        modes: &Modes,
    ) -> Result<Option<Rewrite>, Diagnostic> {
        modes.budget.charge(call.parts() + self.goals.len() / 16, modes.span)?;
        let open = |term: &Term| !vars_of([term]).is_subset(bound);
        if !open(call) || self.goals.iter().all(|goal| matches!(goal, Goal::Call(_))) {
            return Ok(None);
        }
        Ok(match call.callable().map(|(name, args)| (name.as_str(), args)) {
            Some(("=", [left, right])) if open(left) && open(right) => unification(left, right),
            Some(("dif", [_, _])) if !modes.program.is_helper(&Predicate::new("dif", 2)) => {
                Some(Rewrite::Postpone)
            }
            Some((",", [_, _])) => Some(Rewrite::Replace(conjuncts(call))),
            Some((";", [left, right])) => {
                modes.budget.charge(self.parts(), modes.span)?;
                let binds = Binds::of(call, &(&vars_of([call]) & bound), modes)?;
                let uneven = !(&binds.may - &binds.sure).is_disjoint(&self.vars());
                uneven.then(|| Rewrite::Replace(branches(left, right)))
            }
            _ => None,
        })
    }

    fn substitute(&mut self, var: &Atom, term: &Term, modes: &Modes) -> Result<(), Diagnostic> {
        modes.budget.charge(self.parts(), modes.span)?;
        let (growth, mut fits) = (term.parts() - 1, true);
        for goal in &mut self.goals {
            goal.edit_terms(&mut |old| {
                let mut added = 0;
                old.visit_vars(&mut |name, _| added += if name == var { growth } else { 0 });
                fits &= added == 0 || old.parts() + added <= LARGEST_ALIAS;
                if fits {
                    *old = old.replace(&mut |name, _| (name == var).then(|| term.clone()));
                }
            });
        }
        if fits { Ok(()) } else { Err(rule_too_large(modes.span, "builds too large a pattern")) }
    }
}

/// What becomes of a unification in which both sides have unbound variables.
fn unification(left: &Term, right: &Term) -> Option<Rewrite> {
    let alias = [(left, right), (right, left)].into_iter().find_map(|(var, term)| {
        let var = var.as_var().filter(|var| !vars_of([term]).contains(*var))?;
        Some(Rewrite::Alias(var.clone(), term.clone()))
    });
    let alike = match (&left.kind, &right.kind) {
        (TermKind::Var(a), TermKind::Var(b)) => a == b,
        (TermKind::Compound(f, a), TermKind::Compound(g, b)) => f == g && a.len() == b.len(),
        (TermKind::List(a, s), TermKind::List(b, t)) => {
            a.len() == b.len() && s.is_some() == t.is_some()
        }
        _ => false,
    };
    let unify = |(a, b): (&Term, &Term)| {
        Goal::Call(Term::apply("=", vec![a.clone(), b.clone()], left.span))
    };
    let pairs = || Goal::And(left.children().zip(right.children()).map(unify).collect());
    alias.or_else(|| alike.then(|| Rewrite::Replace(pairs())))
}

fn conjuncts(call: &Term) -> Goal {
    Goal::And(call.operands(",").into_iter().cloned().map(Goal::Call).collect())
}

/// The call `left ; right` as a disjunction of calls.
fn branches(left: &Term, right: &Term) -> Goal {
    let wrap = |name, test: &Term| Goal::Call(Term::apply(name, vec![test.clone()], test.span));
    let choice = |chosen, test, then| {
        let otherwise = Goal::And(vec![wrap("\\+", test), conjuncts(right)]);
        vec![Goal::And(vec![chosen, conjuncts(then)]), otherwise]
    };
    Goal::Or(match (left.sides("->"), left.sides("*->")) {
        (Some((test, then)), _) => choice(wrap("once", test), test, then),
        (_, Some((test, then))) => choice(conjuncts(test), test, then),
        _ => vec![conjuncts(left), conjuncts(right)],
    })
}
