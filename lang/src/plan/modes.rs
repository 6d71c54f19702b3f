//! Follows a rule from left to right to find what is bound at each goal, as Prolog would.
//!
//! The steps that come out name their inputs and outputs, so that any order which meets their
//! `requires` gives Prolog's answers.

use std::collections::VecDeque;

use super::Aggregate;
use super::calls::{bind, is_total, require, unbound};
use crate::program::{Collect, Goal, Literal, Vars, vars_of};
use crate::{Atom, CheckedProgram, Diagnostic, Span, Term, TermKind};

/// Branches that bind different variables each get a copy of the goals after them.
const MOST_STEPS: usize = 4000;
/// Replacing variables by terms can double a goal's size each time.
const LARGEST_ALIAS: usize = 1000;

#[derive(Debug)]
pub(super) struct Step {
    pub kind: Kind,
    /// What must be bound before it can run.
    pub requires: Vars,
    /// What is bound afterwards, which includes what it requires.
    pub vars: Vars,
    /// It may raise an error or never end, so the goals written before it should run first.
    pub careful: bool,
}

#[derive(Debug)]
pub(super) enum Kind {
    /// `passed` are the positions that the predicate wants, and this call binds.
    Literal {
        literal: Literal,
        passed: Vec<usize>,
    },
    Call {
        goal: Term,
        outputs: Vars,
    },
    Or(Vec<Vec<Step>>),
    Not(Subquery),
    Exists(Subquery),
    Collect(Box<Collection>),
}

#[derive(Debug)]
pub(super) struct Subquery {
    /// The variables that it shares with the goals before it.
    pub keys: Vars,
    pub steps: Vec<Step>,
}

#[derive(Debug)]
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

#[derive(Clone, Default)]
pub(super) struct Bindings {
    pub sure: Vars,
    /// Bound in some branches only.
    maybe: Vars,
}

impl Bindings {
    pub fn new(sure: Vars) -> Bindings {
        Bindings { sure, maybe: Vars::new() }
    }
}

/// What a conjunction requires from outside, and all that it binds.
fn summary(steps: &[Step]) -> (Vars, Vars) {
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

pub(super) struct Modes<'a> {
    program: &'a CheckedProgram,
    span: Span,
    steps: usize,
}

impl<'a> Modes<'a> {
    pub fn new(program: &'a CheckedProgram, span: Span) -> Modes<'a> {
        Modes { program, span, steps: 0 }
    }

    /// The steps of a conjunction. `later` holds the variables that are used after it.
    pub fn steps(
        &mut self,
        goals: &[Goal],
        bound: &mut Bindings,
        later: &Vars,
    ) -> Result<Vec<Step>, Diagnostic> {
        let mut rest = VecDeque::new();
        goals.iter().rev().for_each(|goal| push_front(goal.clone(), &mut rest));
        let mut steps = Vec::new();
        while let Some(goal) = rest.pop_front() {
            self.steps += 1;
            if self.steps > MOST_STEPS {
                return Err(self.too_large());
            }
            if let Goal::Call(call) = &goal
                && self.alias(call, &mut rest, bound, later)?
            {
                continue;
            }
            let goal = self.merge_calls(goal, &mut rest, bound);
            let mut after = later.clone();
            rest.iter().for_each(|goal| after.extend(goal.vars()));
            let step = match goal {
                Goal::Literal(literal) => self.literal(literal, bound),
                Goal::Call(goal) => self.call(goal, bound, &after)?,
                Goal::And(_) => continue,
                Goal::Or(branches) => self.or(branches, &mut rest, bound, &after, later)?,
                Goal::Not(goal) => {
                    let (subquery, _) = self.subquery(&goal, &Vars::new(), bound, &Vars::new())?;
                    let (requires, careful) = (subquery.keys.clone(), subquery.careful());
                    Step { vars: requires.clone(), requires, careful, kind: Kind::Not(subquery) }
                }
                Goal::Once { goal, cut } => self.once(&goal, cut, bound, &after)?,
                Goal::Collect(collect) => self.collect(*collect, bound)?,
            };
            bound.sure.extend(step.vars.iter().cloned());
            steps.push(step);
        }
        Ok(steps)
    }

    fn too_large(&self) -> Diagnostic {
        Diagnostic::error("rule_too_large", self.span, "this rule has too many combinations")
            .help("move some of its goals to predicates of their own")
    }

    /// Rows hold only ground values, so `X = f(Y)` with neither side bound cannot run. It puts
    /// the term in the variable's place in the goals that follow, and runs after them.
    fn alias(
        &self,
        call: &Term,
        rest: &mut VecDeque<Goal>,
        bound: &Bindings,
        later: &Vars,
    ) -> Result<bool, Diagnostic> {
        let Some((var, term)) = as_alias(call, &bound.sure) else { return Ok(false) };
        if !rest.iter().any(|goal| !matches!(goal, Goal::Call(_))) {
            return Ok(false);
        }
        let mut largest = 0;
        for goal in rest.iter_mut() {
            goal.edit_terms(&mut |old| {
                let before = old.parts();
                *old = old.replace(&mut |name, _| (name == var).then(|| term.clone()));
                largest = largest.max(if old.parts() > before { old.parts() } else { 0 });
            });
            if largest > LARGEST_ALIAS {
                return Err(self.too_large());
            }
        }
        rest.extend(later.contains(var).then(|| Goal::Call(call.clone())));
        Ok(true)
    }

    /// Joins a run of goals that read no facts, so that they can pass partial terms among them.
    fn merge_calls(&self, goal: Goal, rest: &mut VecDeque<Goal>, bound: &Bindings) -> Goal {
        let Goal::Call(first) = goal else { return goal };
        let mut calls = vec![first];
        while let Some(Goal::Call(next)) = rest.front() {
            let known = &bound.sure | &vars_of(&calls);
            if as_alias(next, &known).is_some() && rest.iter().any(|g| !matches!(g, Goal::Call(_)))
            {
                break;
            }
            calls.push(next.clone());
            rest.pop_front();
        }
        Goal::Call(Term::conjunction(&calls))
    }

    fn literal(&self, literal: Literal, bound: &Bindings) -> Step {
        let definition = self.program.rules.get(&literal.predicate).filter(|_| !literal.stored);
        let wanted = |at: &usize| definition.is_some_and(|definition| definition.wants[*at]);
        let known = |at: &usize| vars_of([&literal.args[*at]]).is_subset(&bound.sure);
        let passed: Vec<usize> = (0..literal.args.len()).filter(wanted).filter(known).collect();
        Step {
            requires: vars_of(passed.iter().map(|&at| &literal.args[at])),
            vars: vars_of(&literal.args),
            careful: !passed.is_empty(),
            kind: Kind::Literal { literal, passed },
        }
    }

    fn call(&self, goal: Term, bound: &Bindings, after: &Vars) -> Result<Step, Diagnostic> {
        let mut binds = bound.sure.clone();
        bind(&goal, &mut binds, self.program)?;
        let requires = &vars_of([&goal]) & &bound.sure;
        let outputs = &(&binds - &bound.sure) & after;
        let careful = !is_total(&goal, self.program);
        Ok(Step {
            vars: &requires | &outputs,
            requires,
            careful,
            kind: Kind::Call { goal, outputs },
        })
    }

    fn or(
        &mut self,
        branches: Vec<Goal>,
        rest: &mut VecDeque<Goal>,
        bound: &mut Bindings,
        after: &Vars,
        later: &Vars,
    ) -> Result<Step, Diagnostic> {
        let (mut each, mut common, mut some) = (Vec::new(), None::<Vars>, Vars::new());
        for branch in &branches {
            let mut inner = bound.clone();
            each.push(self.steps(std::slice::from_ref(branch), &mut inner, after)?);
            if !never_holds(branch) {
                some.extend(&inner.sure | &inner.maybe);
                common = Some(common.map_or_else(|| inner.sure.clone(), |c| &c & &inner.sure));
            }
        }
        each = (each.into_iter().zip(&branches))
            .filter(|(_, b)| !never_holds(b))
            .map(|(s, _)| s)
            .collect();
        let common = common.unwrap_or_else(|| bound.sure.clone());
        let partial = &(&some - &common) - &bound.maybe;
        if !rest.is_empty() && !partial.is_disjoint(after) {
            let rest: Vec<Goal> = rest.drain(..).collect();
            let longer = |branch| Goal::And([vec![branch], rest.clone()].concat());
            let branches = branches.into_iter().filter(|b| !never_holds(b)).map(longer).collect();
            return self.or(branches, &mut VecDeque::new(), bound, later, later);
        }
        let (mut requires, mut shared) = (Vars::new(), Vars::new());
        let summaries: Vec<_> = each.iter().map(|steps| summary(steps)).collect();
        summaries.iter().for_each(|(_, binds)| shared.extend(binds & &bound.sure));
        for (needs, binds) in &summaries {
            requires.extend(needs | &(&shared - binds));
        }
        let vars = &shared | &(&common - &bound.sure);
        bound.maybe.extend(partial);
        let careful = each.iter().flatten().any(|step| step.careful);
        Ok(Step { kind: Kind::Or(each), requires, vars, careful })
    }

    /// `also` are further variables that count as keys if they are bound.
    fn subquery(
        &mut self,
        goal: &Goal,
        also: &Vars,
        bound: &Bindings,
        wanted: &Vars,
    ) -> Result<(Subquery, Bindings), Diagnostic> {
        let keys = &(&goal.vars() | also) & &bound.sure;
        let mut inner = Bindings::new(keys.clone());
        let steps = self.steps(std::slice::from_ref(goal), &mut inner, wanted)?;
        Ok((Subquery { keys, steps }, inner))
    }

    fn once(
        &mut self,
        goal: &Goal,
        cut: Option<Span>,
        bound: &Bindings,
        after: &Vars,
    ) -> Result<Step, Diagnostic> {
        let exports = !(&(&goal.vars() - &bound.sure) & after).is_empty();
        let wanted = if exports { goal.vars() } else { Vars::new() };
        let (subquery, inner) = self.subquery(goal, &Vars::new(), bound, &wanted)?;
        if let Some(name) = (&inner.maybe - &inner.sure).intersection(after).next() {
            return Err(unbound(name, self.span, "in every branch of this rule's condition"));
        }
        if let Some(cut) = cut {
            check_cut(&subquery, after, cut)?;
        }
        // Solutions sort as the goal does, so its variables count in the order of the text.
        let mut order: Vec<Term> = Vec::new();
        goal.visit_terms(&mut |term| {
            term.visit_vars(&mut |name, span| {
                let new = inner.sure.contains(name) && !subquery.keys.contains(name);
                if new && order.iter().all(|old| old.as_var() != Some(name)) {
                    order.push(Term::var(name, span));
                }
            });
        });
        while order.pop_if(|last| last.as_var().is_some_and(|name| !after.contains(name))).is_some()
        {
        }
        if order.is_empty() {
            let (requires, vars, careful) =
                (subquery.requires(), subquery.keys.clone(), subquery.careful());
            return Ok(Step { kind: Kind::Exists(subquery), requires, vars, careful });
        }
        let template = Term { kind: TermKind::List(order, None), span: self.span };
        let (aggregate, result) = (Aggregate::Least, template.clone());
        Ok(collection(Collection {
            subquery,
            groups: Vars::new(),
            aggregate,
            template,
            result,
            total: false,
        }))
    }

    fn collect(&mut self, collect: Collect, bound: &Bindings) -> Result<Step, Diagnostic> {
        let Collect { aggregate, template, goal, result, grouped } = collect;
        let items = vars_of([&template]);
        let free = grouped.as_ref().map_or_else(Vars::new, |quantified| {
            &(&(&goal.vars() - &items) - &vars_of(quantified)) - &bound.sure
        });
        let (subquery, inner) = self.subquery(&goal, &items, bound, &(&items | &free))?;
        require(&template, &inner.sure, "in the goal that is collected")?;
        let (groups, total) = (&free & &inner.sure, grouped.is_none() && aggregate.is_total());
        Ok(collection(Collection { subquery, groups, aggregate, template, result, total }))
    }
}

fn collection(collection: Collection) -> Step {
    let Collection { subquery, groups, result, total, .. } = &collection;
    Step {
        requires: if *total { subquery.keys.clone() } else { subquery.requires() },
        vars: &(&subquery.keys | groups) | &vars_of([result]),
        careful: subquery.careful(),
        kind: Kind::Collect(Box::new(collection)),
    }
}

fn push_front(goal: Goal, rest: &mut VecDeque<Goal>) {
    match goal {
        Goal::And(goals) => goals.into_iter().rev().for_each(|goal| push_front(goal, rest)),
        Goal::Call(call) if call.as_atom().is_some_and(|name| name == "true") => {}
        goal => rest.push_front(goal),
    }
}

/// A branch that ends in `fail` need not bind what the others do.
fn never_holds(goal: &Goal) -> bool {
    match goal {
        Goal::Call(call) => call.as_atom().is_some_and(|name| name == "fail" || name == "false"),
        Goal::And(goals) => goals.iter().any(never_holds),
        _ => false,
    }
}

/// The variable and the term of a unification in which neither side is bound.
fn as_alias<'t>(call: &'t Term, bound: &Vars) -> Option<(&'t Atom, &'t Term)> {
    let (left, right) = call.sides("=")?;
    [(left, right), (right, left)].into_iter().find_map(|(var, term)| {
        let (var, vars) = (var.as_var()?, vars_of([term]));
        (!bound.contains(var) && !vars.is_subset(bound) && !vars.contains(var))
            .then_some((var, term))
    })
}

/// A cut may follow a test of facts, but not pick among them.
fn check_cut(guard: &Subquery, after: &Vars, cut: Span) -> Result<(), Diagnostic> {
    let facts = guard.steps.iter().position(|step| !matches!(step.kind, Kind::Call { .. }));
    let (before, from) = guard.steps.split_at(facts.unwrap_or(guard.steps.len()));
    let picked = &(&summary(from).1 - &summary(before).1) - &guard.keys;
    let Some(name) = picked.intersection(after).next().map(|name| super::written(name)) else {
        return Ok(());
    };
    let message = format!("this cut would keep the first `{name}`, but facts have no order");
    Err(Diagnostic::error("cut_over_facts", cut, message).help(
        "drop the cut to keep every solution (a rule gives each answer once), or write \
         `once(Goal)` to keep the least",
    ))
}
