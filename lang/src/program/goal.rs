//! The body of a rule, with the goals that read facts told apart from those that do not.

use std::collections::BTreeSet;

use crate::plan::Aggregate;
use crate::{Atom, Predicate, Span, Term};

pub(crate) type Vars = BTreeSet<Atom>;

/// Whether the variable was written `_`.
pub(crate) fn is_anonymous(name: &str) -> bool {
    name.starts_with("_#")
}

pub(crate) fn vars_of<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vars {
    let mut vars = Vars::new();
    for term in terms {
        term.visit_vars(&mut |name, _| vars.extend([name.clone()]));
    }
    vars
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Goal {
    Literal(Literal),
    /// Reads no facts, and runs top-down.
    Call(Term),
    And(Vec<Goal>),
    Or(Vec<Goal>),
    Not(Box<Goal>),
    /// The least solution. `cut` is where the program said this with a cut.
    Once {
        goal: Box<Goal>,
        cut: Option<Span>,
    },
    Collect(Box<Collect>),
}

/// A call of a stored predicate or a rule.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Literal {
    pub predicate: Predicate,
    pub args: Vec<Term>,
    /// Reads only the stored facts of a predicate that has clauses too.
    pub stored: bool,
    pub span: Span,
}

/// `findall/3` and all its kin.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Collect {
    pub aggregate: Aggregate,
    pub template: Term,
    pub goal: Goal,
    pub result: Term,
    /// For `bagof/3` and its like, the terms before `^`. These give one result for each value of
    /// the goal's other free variables, and none for no solution.
    pub grouped: Option<Vec<Term>>,
}

impl Collect {
    /// The variables that it groups by, unless they are bound.
    pub fn free(&self) -> Vars {
        self.grouped.as_ref().map_or_else(Vars::new, |quantified| {
            &self.goal.vars() - &vars_of(quantified.iter().chain([&self.template]))
        })
    }
}

impl Goal {
    /// The goals of a conjunction, however it is nested.
    pub fn conjuncts(self) -> Vec<Goal> {
        match self {
            Goal::And(goals) => goals.into_iter().flat_map(Goal::conjuncts).collect(),
            goal => vec![goal],
        }
    }

    /// Whether this is an if-then-else, of whose two branches only one holds.
    pub fn is_choice(&self) -> bool {
        matches!(self, Goal::Or(branches) if matches!(&branches[..], [Goal::And(then), Goal::And(otherwise)]
            if then.first().zip(otherwise.first()).is_some_and(|(a, b)| a.is_opposite(b))))
    }

    fn is_opposite(&self, other: &Goal) -> bool {
        match (self, other) {
            (Goal::Once { goal, .. }, Goal::Not(negated)) => goal == negated,
            (Goal::Call(once), Goal::Call(not)) => {
                let named = |term: &Term, name| term.callable().is_some_and(|(own, _)| own == name);
                named(once, "once") && named(not, "\\+") && once.children().eq(not.children())
            }
            _ => false,
        }
    }

    /// The number of terms in it, and at least one.
    pub fn parts(&self) -> usize {
        let mut parts = 1;
        self.visit_terms(&mut |term| parts += term.parts());
        parts
    }

    /// Each variable once, in the order of the text.
    pub fn vars_in_order(&self) -> Vec<Atom> {
        let (mut seen, mut order) = (Vars::new(), Vec::new());
        self.visit_terms(&mut |term| {
            term.visit_vars(&mut |name, _| {
                order.extend(seen.insert(name.clone()).then(|| name.clone()));
            });
        });
        order
    }

    pub fn negation(goal: Goal) -> Goal {
        Goal::Not(Box::new(goal))
    }

    /// Visits the terms of the goal in the order of the text.
    pub fn visit_terms<'a>(&'a self, visit: &mut dyn FnMut(&'a Term)) {
        match self {
            Goal::Literal(literal) => literal.args.iter().for_each(visit),
            Goal::Call(term) => visit(term),
            Goal::And(goals) | Goal::Or(goals) => goals.iter().for_each(|g| g.visit_terms(visit)),
            Goal::Not(goal) | Goal::Once { goal, .. } => goal.visit_terms(visit),
            Goal::Collect(collect) => {
                visit(&collect.template);
                collect.goal.visit_terms(visit);
                visit(&collect.result);
            }
        }
    }

    pub fn vars(&self) -> Vars {
        let mut terms = Vec::new();
        self.visit_terms(&mut |term| terms.push(term));
        vars_of(terms)
    }

    /// Visits each literal, and says whether it must be complete before it is read.
    pub fn visit_literals<'a>(&'a self, settled: bool, visit: &mut dyn FnMut(&'a Literal, bool)) {
        match self {
            Goal::Literal(literal) => visit(literal, settled),
            Goal::Call(_) => {}
            Goal::And(goals) | Goal::Or(goals) => {
                goals.iter().for_each(|goal| goal.visit_literals(settled, visit));
            }
            Goal::Not(goal) | Goal::Once { goal, .. } => goal.visit_literals(true, visit),
            Goal::Collect(collect) => collect.goal.visit_literals(true, visit),
        }
    }

    /// Whether a `bagof/3` or its like within the goal groups its solutions by this variable.
    pub fn groups_by(&self, var: &Atom) -> bool {
        match self {
            Goal::Literal(_) | Goal::Call(_) => false,
            Goal::And(goals) | Goal::Or(goals) => goals.iter().any(|goal| goal.groups_by(var)),
            Goal::Not(goal) | Goal::Once { goal, .. } => goal.groups_by(var),
            Goal::Collect(collect) => collect.free().contains(var) || collect.goal.groups_by(var),
        }
    }

    /// Changes every term of the goal.
    pub fn edit_terms(&mut self, edit: &mut dyn FnMut(&mut Term)) {
        match self {
            Goal::Literal(literal) => literal.args.iter_mut().for_each(edit),
            Goal::Call(term) => edit(term),
            Goal::And(goals) | Goal::Or(goals) => goals.iter_mut().for_each(|g| g.edit_terms(edit)),
            Goal::Not(goal) | Goal::Once { goal, .. } => goal.edit_terms(edit),
            Goal::Collect(collect) => {
                collect.goal.edit_terms(edit);
                let quantified = collect.grouped.iter_mut().flatten();
                quantified.chain([&mut collect.template, &mut collect.result]).for_each(edit);
            }
        }
    }
}
