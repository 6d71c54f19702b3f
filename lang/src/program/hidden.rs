//! The parts of predicates that a task hides, and those that it must because a target reads them.

use std::collections::{BTreeMap, BTreeSet};

use super::CheckedProgram;
use super::goal::{Goal, Literal, vars_of};
use super::rules::Rule;
use crate::{Predicate, Term};

/// The part of a predicate's atoms that waits until their slice is over.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Hidden {
    Atom,
    /// Until then, these properties are missing.
    Columns(BTreeSet<usize>),
}

pub(super) type Parts = BTreeMap<Predicate, Hidden>;

pub(super) fn add(parts: &mut Parts, predicate: Predicate, hidden: Hidden) {
    match (parts.get_mut(&predicate), hidden) {
        (Some(Hidden::Atom), _) => {}
        (Some(Hidden::Columns(columns)), Hidden::Columns(more)) => columns.extend(more),
        (_, hidden) => drop(parts.insert(predicate, hidden)),
    }
}

impl CheckedProgram {
    /// Adds to `outcomes` the stored predicates that derived targets read, other than `inputs`.
    pub(super) fn hide_sources<'a>(
        &'a self,
        targets: impl Iterator<Item = &'a Predicate>,
        inputs: &Parts,
        outcomes: &mut Parts,
    ) {
        let mut rest: Vec<&Predicate> = targets.collect();
        let mut seen: BTreeSet<&Predicate> = rest.iter().copied().collect();
        while let Some(predicate) = rest.pop() {
            for rule in &self.rules[predicate].rules {
                let mut literals = Vec::new();
                rule.goals()
                    .for_each(|goal| goal.visit_literals(false, &mut |l, _| literals.push(l)));
                for literal in literals {
                    let (read, input) = (&literal.predicate, inputs.get(&literal.predicate));
                    if input == Some(&Hidden::Atom) {
                        continue;
                    }
                    if self.rules.contains_key(read) {
                        rest.extend(seen.insert(read).then_some(read));
                        if !literal.stored {
                            continue;
                        }
                    }
                    if let Some(hidden) = self.part_read(read, &literal.args, rule, input) {
                        add(outcomes, read.clone(), hidden);
                    }
                }
            }
        }
    }

    /// A stored predicate that is hidden whole, if a derived one has no atom without such a one.
    pub(super) fn awaited(&self, derived: &Predicate, outcomes: &Parts) -> Option<&Predicate> {
        let mut definitions: Vec<_> = self.rules.iter().collect();
        definitions.sort_by_key(|(_, definition)| definition.stratum);
        let mut awaited = BTreeMap::<&Predicate, &Predicate>::new();
        for (predicate, definition) in definitions {
            let of_rules = definition.rules.iter().map(|rule| {
                rule.goals().flat_map(needed).find_map(|literal| {
                    let read = &literal.predicate;
                    match !literal.stored && self.rules.contains_key(read) {
                        true => awaited.get(read).copied(),
                        false => (outcomes.get(read) == Some(&Hidden::Atom)).then_some(read),
                    }
                })
            });
            let source = of_rules.reduce(|first, later| later.and(first)).flatten();
            awaited.extend(source.map(|source| (predicate, source)));
        }
        awaited.get(derived).copied()
    }

    fn part_read(
        &self,
        predicate: &Predicate,
        args: &[Term],
        rule: &Rule,
        input: Option<&Hidden>,
    ) -> Option<Hidden> {
        let signature = self.schema.declaration_of(predicate);
        let Some(signature) = signature.filter(|s| s.key().is_some() || input.is_some()) else {
            return Some(Hidden::Atom);
        };
        let read = signature.properties().filter(|&at| is_used(&args[at], rule));
        let allowed =
            |at: &usize| matches!(input, Some(Hidden::Columns(open)) if open.contains(at));
        let columns: BTreeSet<usize> = read.filter(|at| !allowed(at)).collect();
        (!columns.is_empty()).then_some(Hidden::Columns(columns))
    }
}

/// The literals that hold in every solution of a goal, short of those within a disjunction.
fn needed(goal: &Goal) -> Vec<&Literal> {
    match goal {
        Goal::Literal(literal) => vec![literal],
        Goal::And(goals) => goals.iter().flat_map(needed).collect(),
        Goal::Once { goal, .. } => needed(goal),
        Goal::Call(_) | Goal::Or(_) | Goal::Not(_) | Goal::Collect(_) => Vec::new(),
    }
}

pub(super) fn overlap(input: &Hidden, outcome: Option<&Hidden>) -> bool {
    match (input, outcome) {
        (Hidden::Columns(a), Some(Hidden::Columns(b))) => !a.is_disjoint(b),
        (Hidden::Columns(_), Some(Hidden::Atom)) | (Hidden::Atom, Some(_)) => true,
        (_, None) => false,
    }
}

/// Whether an argument is more than a variable that the rule uses nowhere else.
fn is_used(arg: &Term, rule: &Rule) -> bool {
    let Some(var) = arg.as_var() else { return true };
    let mut terms: Vec<&Term> = rule.head.iter().collect();
    rule.goals().for_each(|goal| goal.visit_terms(&mut |term| terms.push(term)));
    let mut elsewhere = rule.goals().any(|goal| goal.groups_by(var));
    for term in terms {
        term.visit_vars(&mut |name, span| elsewhere |= name == var && span != arg.span);
    }
    // A copy of a library predicate has all its own variables at the place of its head.
    elsewhere || arg.span == rule.span || vars_of(&rule.head).contains(var)
}
