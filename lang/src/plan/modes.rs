//! Follows a rule from left to right to find what is bound at each goal, as Prolog would.

use std::collections::BTreeMap;

use super::agenda::Agenda;
use super::calls::{Binds, is_total, never_holds, require, unbound};
use super::steps::{Collection, Given, Kind, Step, Subquery, collection, summary};
use super::{Aggregate, cuts};
use crate::program::{Budget, Collect, DEEPEST, Goal, Literal, Vars, rule_too_large, vars_of};
use crate::{Atom, CheckedProgram, Diagnostic, Span, Term, TermKind, Value};

/// Branches that bind different variables each get a copy of the goals after them.
const MOST_STEPS: usize = 4000;

#[derive(Clone, Default)]
pub(super) struct Bindings {
    pub sure: Vars,
    /// Bound in some branches only.
    maybe: Vars,
    /// Those of `sure` that a call may leave unbound, which is an error once it does.
    doubtful: Vars,
}

impl Bindings {
    pub fn new(sure: Vars) -> Bindings {
        Bindings { sure, ..Bindings::default() }
    }
}

pub(super) struct Modes<'a> {
    pub program: &'a CheckedProgram,
    pub budget: &'a Budget,
    /// The rule's head.
    pub span: Span,
    steps: usize,
    depth: usize,
}

impl<'a> Modes<'a> {
    pub fn new(program: &'a CheckedProgram, budget: &'a Budget, span: Span) -> Modes<'a> {
        Modes { program, budget, span, steps: 0, depth: 0 }
    }

    /// The steps of a conjunction. `later` holds the variables that are used after it.
    pub fn steps(
        &mut self,
        goal: &Goal,
        bound: &mut Bindings,
        later: &Vars,
    ) -> Result<Vec<Step>, Diagnostic> {
        self.budget.charge(goal.parts() + bound.sure.len(), self.span)?;
        self.depth += 1;
        let (mut rest, mut steps) = (Agenda::new(goal.clone()), Vec::new());
        while let Some(goal) = rest.next(&bound.sure, later, self)? {
            self.steps += 1;
            if self.steps > MOST_STEPS || self.depth > DEEPEST {
                return Err(rule_too_large(self.span, "has too many combinations of branches"));
            }
            let step = match goal {
                Goal::Literal(literal) => self.literal(literal, bound),
                goal => self.step(goal, &mut rest, bound, later)?,
            };
            bound.sure.extend(step.vars.iter().cloned());
            steps.push(step);
        }
        self.depth -= 1;
        Ok(steps)
    }

    fn step(
        &mut self,
        goal: Goal,
        rest: &mut Agenda,
        bound: &mut Bindings,
        later: &Vars,
    ) -> Result<Step, Diagnostic> {
        self.budget.charge(rest.parts() + later.len(), self.span)?;
        let after = &rest.vars() | later;
        match goal {
            Goal::Call(goal) => self.call(goal, bound, &after),
            Goal::Or(branches) => self.or(branches, rest, bound, &after, later),
            Goal::Not(goal) => self.not(&goal, bound),
            Goal::Once { goal, cut } => self.once(*goal, cut, bound, &after),
            Goal::Collect(collect) => self.collect(*collect, bound, &after),
            Goal::Literal(_) | Goal::And(_) => self.or(vec![goal], rest, bound, &after, later),
        }
    }

    fn literal(&self, literal: Literal, bound: &Bindings) -> Step {
        let definition = self.program.rules.get(&literal.predicate).filter(|_| !literal.stored);
        let wanted = |at: &usize| definition.is_some_and(|definition| definition.wants[*at]);
        let known = |at: &usize| vars_of([&literal.args[*at]]).is_subset(&bound.sure);
        let mut passed: Vec<usize> = (0..literal.args.len()).filter(known).collect();
        // A recursion takes all or nothing. With a list of visited nodes but no node to start
        // from, it would try every path from everywhere.
        if !(definition.is_some_and(|definition| definition.recursive) && passed.iter().any(wanted))
        {
            passed.retain(wanted);
        }
        let mut places = BTreeMap::<&Atom, Vec<usize>>::new();
        for (at, arg) in literal.args.iter().enumerate() {
            if let Some(name) = arg.as_var().filter(|name| !bound.sure.contains(*name)) {
                places.entry(name).or_default().push(at);
            }
        }
        let repeated = places.values().filter(|places| places.iter().any(wanted));
        let mut tied: Vec<_> =
            repeated.flat_map(|places| places[1..].iter().map(|&at| (places[0], at))).collect();
        tied.sort_unstable();
        Step {
            requires: vars_of(passed.iter().map(|&at| &literal.args[at])),
            vars: vars_of(&literal.args),
            careful: !passed.is_empty(),
            kind: Kind::Literal { literal, given: Given { passed, tied } },
        }
    }

    fn call(&self, goal: Term, bound: &mut Bindings, after: &Vars) -> Result<Step, Diagnostic> {
        let requires = &vars_of([&goal]) & &bound.sure;
        let binds = Binds::of(&goal, &requires, self)?;
        let outputs = &(&binds.may - &requires) & after;
        bound.doubtful.extend(&outputs - &binds.sure);
        let (vars, careful) = (&requires | &outputs, !is_total(&goal, self.program));
        Ok(Step { vars, requires, careful, kind: Kind::Call { goal, outputs } })
    }

    fn not(&mut self, goal: &Goal, bound: &Bindings) -> Result<Step, Diagnostic> {
        let (subquery, _) = self.subquery(goal, &Vars::new(), bound, &Vars::new())?;
        let (requires, careful) = (subquery.keys.clone(), subquery.careful());
        Ok(Step { vars: requires.clone(), requires, careful, kind: Kind::Not(subquery) })
    }

    fn or(
        &mut self,
        branches: Vec<Goal>,
        rest: &mut Agenda,
        bound: &mut Bindings,
        after: &Vars,
        later: &Vars,
    ) -> Result<Step, Diagnostic> {
        let (mut each, mut common) = (Vec::new(), None::<Vars>);
        let (mut some, mut doubtful) = (Vars::new(), Vars::new());
        let branches: Vec<Goal> = branches.into_iter().filter(|b| !never_holds(b)).collect();
        for branch in &branches {
            let mut inner = Bindings::new(bound.sure.clone());
            each.push(self.steps(branch, &mut inner, after)?);
            some.extend(&inner.sure | &inner.maybe);
            doubtful.extend(inner.doubtful);
            common = Some(common.map_or_else(|| inner.sure.clone(), |c| &c & &inner.sure));
        }
        // With no branch there is no solution, and so none that leaves anything unbound.
        let common = common.unwrap_or_else(|| &bound.sure | after);
        let partial = &some - &common;
        if !rest.is_empty() && !(&partial | &doubtful).is_disjoint(after) {
            let tail = rest.take();
            let longer = |branch| Goal::And(vec![branch, tail.clone()]);
            self.budget.charge(tail.parts() * branches.len(), self.span)?;
            return self.or(branches.into_iter().map(longer).collect(), rest, bound, later, later);
        }
        let (mut requires, mut shared) = (Vars::new(), Vars::new());
        let summaries: Vec<_> = each.iter().map(|steps| summary(steps)).collect();
        summaries.iter().for_each(|(_, binds)| shared.extend(binds & &bound.sure));
        for (needs, binds) in &summaries {
            requires.extend(needs | &(&shared - binds));
        }
        let vars = &shared | &(&common - &bound.sure);
        bound.maybe.extend(partial);
        bound.doubtful.extend(doubtful);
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
        let steps = self.steps(goal, &mut inner, wanted)?;
        Ok((Subquery { keys, steps }, inner))
    }

    fn once(
        &mut self,
        goal: Goal,
        cut: Option<Span>,
        bound: &Bindings,
        after: &Vars,
    ) -> Result<Step, Diagnostic> {
        // Solutions sort as the goal does, so its variables count in the order of the text.
        let mut order = goal.vars_in_order();
        order.retain(|name| !bound.sure.contains(name));
        while order.pop_if(|last| !after.contains(last)).is_some() {}
        let (goal, mut order) = match cut {
            Some(cut) if !order.is_empty() => cuts::first(goal, cut, &bound.sure, after, self)?,
            _ => (goal, order),
        };
        let wanted = order.iter().cloned().collect();
        let (subquery, inner) = self.subquery(&goal, &Vars::new(), bound, &wanted)?;
        if let Some(name) = (&inner.maybe - &inner.sure).intersection(after).next() {
            return Err(unbound(name, self.span, "in every branch of this rule's condition"));
        }
        order.retain(|name| inner.sure.contains(name));
        while order.pop_if(|last| !after.contains(last)).is_some() {}
        if order.is_empty() {
            let (requires, vars) = (subquery.requires(), subquery.keys.clone());
            let careful = subquery.careful();
            return Ok(Step { kind: Kind::Exists(subquery), requires, vars, careful });
        }
        let order = order.iter().map(|name| Term::var(name, self.span)).collect();
        let template = Term { kind: TermKind::List(order, None), span: self.span };
        let (aggregate, result, groups) = (Aggregate::Least, template.clone(), Vars::new());
        Ok(collection(Collection { subquery, groups, aggregate, template, result, total: false }))
    }

    fn collect(
        &mut self,
        collect: Collect,
        bound: &Bindings,
        after: &Vars,
    ) -> Result<Step, Diagnostic> {
        let free = &collect.free() - &bound.sure;
        let Collect { aggregate, template, goal, result, grouped } = collect;
        let items = vars_of([&template]);
        let wanted = &items | &free;
        let (mut subquery, mut inner) = self.subquery(&goal, &items, bound, &wanted)?;
        // The solutions that leave a free variable unbound are a group of their own.
        let partial = &(&inner.maybe - &inner.sure) & &free;
        if let Some(name) = partial.intersection(after).next() {
            return Err(unbound(
                name,
                result.span,
                "in every branch of the goal that is collected",
            ));
        }
        let open = &partial | &(&(&inner.doubtful & &free) - after);
        if !open.is_empty() {
            let filled = [goal].into_iter().chain(open.iter().map(|name| self.fill(name)));
            (subquery, inner) =
                self.subquery(&Goal::And(filled.collect()), &items, bound, &wanted)?;
        }
        require(&template, &inner.sure, "in the goal that is collected")?;
        let (groups, total) = (&free & &inner.sure, grouped.is_none() && aggregate.is_total());
        Ok(collection(Collection { subquery, groups, aggregate, template, result, total }))
    }

    /// A goal that gives the variable a stand-in, unless it has a value.
    fn fill(&self, name: &Atom) -> Goal {
        let stand_in = Term::constant(Value::atom("$unbound"), self.span);
        let unify = Term::apply("=", vec![Term::var(name, self.span), stand_in], self.span);
        let choice = Term::apply("->", vec![unify, Term::conjunction(&[])], self.span);
        Goal::Call(Term::apply(";", vec![choice, Term::conjunction(&[])], self.span))
    }
}
