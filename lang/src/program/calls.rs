//! Finds who calls whom, through control constructs and goals that are passed as arguments.

use std::collections::{BTreeMap, BTreeSet};

use super::higher_order::lambda;
use super::sections::Sections;
use crate::{Predicate, Span, Term, builtin};

/// How many of a program's predicates a goal is followed through before one calls it.
const FURTHEST_PASSING: usize = 4;

/// The positions of the goals of a control construct. No program can redefine one.
pub(super) fn control(name: &str, arity: usize) -> Option<&'static [usize]> {
    match (name, arity) {
        ("," | ";" | "->" | "*->", 2) => Some(&[0, 1]),
        ("\\+" | "once", 1) => Some(&[0]),
        ("^" | ":", 2) => Some(&[1]),
        ("!" | "true" | "fail" | "false", 0) | ("=", 2) => Some(&[]),
        _ => None,
    }
}

impl Sections {
    /// The positions of a predicate's goals, each with the number of arguments that it is given.
    pub fn goal_places(&self, predicate: &Predicate) -> BTreeMap<usize, usize> {
        if self.declares(predicate) {
            return self.takes_goals.get(predicate).cloned().unwrap_or_default();
        }
        let mode = builtin(&predicate.name, predicate.arity).and_then(|b| b.modes.first());
        let places = mode.into_iter().flat_map(|mode| mode.chars().enumerate());
        places.filter_map(|(at, mode)| Some((at, mode.to_digit(10)? as usize))).collect()
    }

    /// Visits each goal in `goal` that is no control construct, with its further arguments.
    pub fn visit_goals<'t>(&self, goal: &'t Term, visit: &mut dyn FnMut(&'t Term, usize)) {
        let mut rest = vec![(goal, 0usize)];
        while let Some((goal, more)) = rest.pop() {
            if let Some((parameters, body)) = lambda(goal) {
                rest.push((body, more.saturating_sub(parameters.len())));
                continue;
            }
            let Some((name, args)) = goal.callable() else {
                visit(goal, more);
                continue;
            };
            if let Some(goals) = control(name, args.len()) {
                rest.extend(goals.iter().rev().map(|&at| (&args[at], more)));
            } else if control(name, args.len() + more).is_none() {
                let places = self.goal_places(&Predicate::new(name, args.len() + more));
                rest.extend(places.iter().filter_map(|(&at, &more)| Some((args.get(at)?, more))));
                visit(goal, more);
            }
        }
    }

    /// Visits each predicate that `goal` calls by name.
    pub fn visit_calls(&self, goal: &Term, visit: &mut dyn FnMut(Predicate, Span)) {
        self.visit_goals(goal, &mut |goal, more| {
            if let Some((name, args)) = goal.callable() {
                visit(Predicate::new(name, args.len() + more), goal.span);
            }
        });
    }

    /// Finds the program's own predicates that call one of their arguments.
    pub fn find_goal_takers(&mut self) {
        for _ in 0..FURTHEST_PASSING {
            let mut found = BTreeMap::<_, BTreeMap<_, _>>::new();
            for (predicate, clauses) in &self.clauses {
                for clause in clauses {
                    let parameters = clause.head.children().enumerate();
                    let parameters: BTreeMap<_, _> =
                        parameters.filter_map(|(at, arg)| Some((arg.as_var()?, at))).collect();
                    self.visit_goals(&clause.body, &mut |goal, more| {
                        let name = goal.as_var().filter(|name| *name != "_");
                        if let Some(&at) = name.and_then(|name| parameters.get(name)) {
                            found.entry(predicate.clone()).or_default().insert(at, more);
                        }
                    });
                }
            }
            if found == self.takes_goals {
                break;
            }
            self.takes_goals = found;
        }
    }

    fn calls(&self) -> Vec<(&Predicate, Predicate)> {
        let mut calls = Vec::new();
        for (caller, clauses) in &self.clauses {
            let mut callees = BTreeSet::new();
            for clause in clauses {
                self.visit_calls(&clause.body, &mut |callee, _| callees.extend([callee]));
            }
            calls.extend(callees.into_iter().map(|callee| (caller, callee)));
        }
        calls
    }

    /// The predicates that are sets: the stored ones, and those that depend on them.
    pub fn relations(&self) -> BTreeSet<Predicate> {
        let calls = self.calls();
        let undefined = calls.iter().map(|(_, callee)| callee).filter(|callee| {
            !self.clauses.contains_key(callee) && builtin(&callee.name, callee.arity).is_none()
        });
        let seeds = undefined.chain(&self.dynamic).chain(&self.tabled).chain(&self.declared);
        reachable(seeds, calls.iter().map(|(caller, callee)| (callee, *caller)))
    }

    /// Drops the clauses that no signature needs.
    pub fn keep_needed(&mut self) {
        let calls = self.calls();
        let calls = calls.iter().map(|(caller, callee)| (*caller, callee));
        let needed = reachable(self.declared.iter(), calls);
        self.clauses.retain(|predicate, _| needed.contains(predicate));
    }
}

fn reachable<'a>(
    seeds: impl Iterator<Item = &'a Predicate>,
    edges: impl Iterator<Item = (&'a Predicate, &'a Predicate)>,
) -> BTreeSet<Predicate> {
    let mut next: BTreeMap<&Predicate, Vec<&Predicate>> = BTreeMap::new();
    edges.for_each(|(from, to)| next.entry(from).or_default().push(to));
    let (mut reached, mut rest) = (BTreeSet::new(), seeds.collect::<Vec<_>>());
    while let Some(predicate) = rest.pop() {
        rest.extend(next.remove(predicate).unwrap_or_default());
        reached.insert(predicate.clone());
    }
    reached
}
