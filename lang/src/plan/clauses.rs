//! The steps of one clause of a predicate, for one way of calling it.

use super::calls::{never_holds, require};
use super::modes::{Bindings, Modes};
use super::steps::{Given, Step};
use crate::program::{Budget, Definition, Goal, Rule, vars_of};
use crate::{CheckedProgram, Diagnostic, Term};

/// The steps of a predicate's rule with this index. A rule that ends in `fail` has none.
pub(super) fn rule_steps(
    program: &CheckedProgram,
    definition: &Definition,
    index: usize,
    given: &Given,
    budget: &Budget,
) -> Result<Option<Vec<Step>>, Diagnostic> {
    let rule = &definition.rules[index];
    if never_holds(&rule.body) {
        return Ok(None);
    }
    let passed = |rule: &Rule| Term::apply("f", given.select(&rule.head), rule.span);
    // A rule applies only where no earlier one has reached its cut.
    let earlier = definition.guarded.iter().take_while(|&&at| at < index);
    let uncut = earlier.map(|&at| &definition.rules[at]).filter_map(|earlier| {
        let same = unify(passed(earlier), passed(rule), earlier);
        let goals =
            [same].into_iter().chain(ties(earlier, given)).chain([earlier.guard.clone()?]);
        Some(Goal::negation(Goal::And(goals.collect())))
    });
    let goal = Goal::And(uncut.chain(ties(rule, given)).chain(rule.goals().cloned()).collect());
    let mut bound = Bindings::new(vars_of([&passed(rule)]));
    let steps =
        Modes::new(program, budget, rule.span).steps(&goal, &mut bound, &vars_of(&rule.head))?;
    rule.head.iter().try_for_each(|arg| require(arg, &bound.sure, "in the head of this rule"))?;
    Ok(Some(steps))
}

/// What unifying the rule's head with a call that repeats unbound variables comes to.
fn ties(rule: &Rule, given: &Given) -> impl Iterator<Item = Goal> {
    let pairs = given.tied.iter().map(|&(first, later)| (&rule.head[first], &rule.head[later]));
    pairs.map(move |(first, later)| unify(later.clone(), first.clone(), rule))
}

fn unify(left: Term, right: Term, rule: &Rule) -> Goal {
    Goal::Call(Term::apply("=", vec![left, right], rule.span))
}
