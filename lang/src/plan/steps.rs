//! A rule's goals with their inputs and outputs named. Any order of the steps that meets their
//! `requires` gives Prolog's answers.

use super::Aggregate;
use crate::Term;
use crate::program::{Literal, Vars, vars_of};

#[derive(Clone, Debug)]
pub(super) struct Step {
    pub kind: Kind,
    /// What must be bound before it can run.
    pub requires: Vars,
    /// What is bound afterwards, which includes what it requires.
    pub vars: Vars,
    /// It may raise an error or never end, so the goals written before it should run first.
    pub careful: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Literal { literal: Literal, given: Given },
    Call { goal: Term, outputs: Vars },
    Or(Vec<Vec<Step>>),
    Not(Subquery),
    Exists(Subquery),
    Collect(Box<Collection>),
}

/// What a call tells a predicate of the arguments that it wants. By default, nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Given {
    /// The positions that the call binds.
    pub passed: Vec<usize>,
    /// The pairs of positions that hold one unbound variable, so that binding either binds both.
    pub tied: Vec<(usize, usize)>,
}

impl Given {
    pub fn is_empty(&self) -> bool {
        self.passed.is_empty() && self.tied.is_empty()
    }

    pub fn is_tied(&self, position: usize) -> bool {
        self.tied.iter().any(|&(first, later)| position == first || position == later)
    }

    /// Those of a head's or a call's arguments that are passed.
    pub fn select(&self, args: &[Term]) -> Vec<Term> {
        self.passed.iter().map(|&at| args[at].clone()).collect()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Subquery {
    /// The variables that it shares with the goals before it.
    pub keys: Vars,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub(super) struct Collection {
    pub subquery: Subquery,
    /// The free variables of a `bagof/3`.
    pub groups: Vars,
    pub aggregate: Aggregate,
    pub template: Term,
    pub result: Term,
    /// Whether it has a result where the subquery has no solution.
    pub total: bool,
}

/// What a conjunction requires from outside, and all that it binds.
pub(super) fn summary(steps: &[Step]) -> (Vars, Vars) {
    let (mut requires, mut bound) = (Vars::new(), Vars::new());
    let mut rest: Vec<&Step> = steps.iter().collect();
    while !rest.is_empty() {
        let ready = rest.iter().position(|step| step.requires.is_subset(&bound));
        let step = rest.remove(ready.unwrap_or(0));
        requires.extend(&step.requires - &bound);
        bound.extend(step.vars.iter().cloned());
    }
    (requires, bound)
}

impl Subquery {
    /// The keys that the subquery cannot find by itself.
    pub fn requires(&self) -> Vars {
        let (requires, binds) = summary(&self.steps);
        &requires | &(&self.keys - &binds)
    }

    pub fn careful(&self) -> bool {
        self.steps.iter().any(|step| step.careful)
    }
}

pub(super) fn collection(collection: Collection) -> Step {
    let Collection { subquery, groups, result, total, .. } = &collection;
    Step {
        requires: if *total { subquery.keys.clone() } else { subquery.requires() },
        vars: &(&subquery.keys | groups) | &vars_of([result]),
        careful: subquery.careful(),
        kind: Kind::Collect(Box::new(collection)),
    }
}
