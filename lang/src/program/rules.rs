//! The predicates that depend on facts: their rules, their recursions, and which of their
//! arguments a caller has to pass in.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::graphmap::DiGraphMap;

use super::budget::Budget;
use super::convert::Converter;
use super::goal::{Goal, Literal, Vars, vars_of};
use super::sections::Sections;
use crate::{Diagnostic, Predicate, Span, Term};

#[derive(Debug)]
pub(crate) struct Definition {
    pub rules: Vec<Rule>,
    /// The head of the first clause.
    pub span: Span,
    /// Whether stored facts add to what the clauses derive.
    pub open: bool,
    /// Whether it was made by unfolding, and not written by the user.
    pub made: bool,
    /// Its group of mutually recursive predicates. Callees have lower numbers than callers.
    pub stratum: usize,
    pub recursive: bool,
    /// Whether each recursive call is on a part of the same argument, so that no answer can help
    /// to derive itself.
    pub descends: bool,
    /// The indices of the rules that have a guard.
    pub guarded: Vec<usize>,
    /// For each argument, whether binding it can do more than select among the answers that the
    /// predicate has on its own. A call that binds such an argument passes it in.
    pub wants: Vec<bool>,
}

/// A clause. No two rules of a predicate share a variable.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub head: Vec<Term>,
    /// The goals before a cut. Where they hold, later rules do not apply.
    pub guard: Option<Goal>,
    pub body: Goal,
    pub span: Span,
}

impl Rule {
    pub fn goals(&self) -> impl Iterator<Item = &Goal> {
        self.guard.iter().chain([&self.body])
    }
}

impl Definition {
    /// Whether a recursion takes terms apart, so that on its own it would build them without end.
    pub fn grows(&self) -> bool {
        self.recursive && self.rules.iter().flat_map(|rule| &rule.head).any(is_pattern)
    }

    /// Each literal of the rules, and whether it must be complete before it is read.
    pub fn literals(&self) -> Vec<(&Literal, bool)> {
        let mut literals = Vec::new();
        for goal in self.rules.iter().flat_map(Rule::goals) {
            goal.visit_literals(false, &mut |literal, settled| literals.push((literal, settled)));
        }
        literals
    }
}

fn is_pattern(arg: &Term) -> bool {
    arg.as_var().is_none() && !vars_of([arg]).is_empty()
}

type Definitions = BTreeMap<Predicate, Definition>;

pub(super) fn define(
    sections: &Sections,
    relations: &BTreeSet<Predicate>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Definitions {
    let mut converter = Converter::new(sections, relations.clone());
    let mut definitions = Definitions::new();
    let written = sections.clauses.iter().filter(|(predicate, _)| relations.contains(predicate));
    let mut written = written.map(|(predicate, clauses)| (predicate.clone(), clauses.clone()));
    while let Some((predicate, clauses)) = converter.made.pop().or_else(|| written.next()) {
        let made = !relations.contains(&predicate);
        let open = !made && !sections.intensional.contains(&predicate);
        let span = clauses[0].head.span;
        let mut rules = Vec::from_iter(open.then(|| stored_rule(&predicate, span)));
        for (tag, clause) in clauses.iter().enumerate() {
            match converter.rule(&clause.renamed(tag)) {
                Ok(rule) => rules.push(rule),
                Err(error) => diagnostics.push(error),
            }
            if converter.budget.is_spent() {
                return Definitions::new();
            }
        }
        let guarded = (0..rules.len()).filter(|&at| rules[at].guard.is_some()).collect();
        let (stratum, recursive, descends) = (0, false, false);
        let wants = vec![false; predicate.arity];
        definitions.insert(
            predicate,
            Definition { rules, span, open, made, stratum, recursive, descends, guarded, wants },
        );
    }
    stratify(&mut definitions, diagnostics);
    diagnostics.extend(find_wanted(&mut definitions, sections, &converter.budget).err());
    definitions
}

fn stored_rule(predicate: &Predicate, span: Span) -> Rule {
    let args: Vec<Term> =
        (0..predicate.arity).map(|at| Term::var(format!("A{at}"), span)).collect();
    let literal = Literal { predicate: predicate.clone(), args: args.clone(), stored: true, span };
    Rule { head: args, guard: None, body: Goal::Literal(literal), span }
}

/// Numbers the strata, and refuses negation and aggregation within one.
fn stratify(definitions: &mut Definitions, diagnostics: &mut Vec<Diagnostic>) {
    let names: Vec<Predicate> = definitions.keys().cloned().collect();
    let callee = |l: &Literal| names.binary_search(&l.predicate).ok().filter(|_| !l.stored);
    let mut calls = DiGraphMap::<usize, ()>::new();
    for (caller, definition) in definitions.values().enumerate() {
        calls.add_node(caller);
        let callees = definition.literals().into_iter().filter_map(|(literal, _)| callee(literal));
        calls.extend(callees.map(|callee| (caller, callee)));
    }
    let mut strata = vec![0; names.len()];
    for (stratum, members) in petgraph::algo::kosaraju_scc(&calls).iter().enumerate() {
        members.iter().for_each(|&member| strata[member] = stratum);
    }
    for ((predicate, definition), &stratum) in definitions.iter_mut().zip(&strata) {
        let inner = |literal: &Literal| callee(literal).is_some_and(|at| strata[at] == stratum);
        let mut unsound = Vec::new();
        let mut descending: Vec<usize> = (0..predicate.arity).collect();
        for rule in &definition.rules {
            let mut visit = |literal: &Literal, settled: bool| {
                if inner(literal) {
                    definition.recursive = true;
                    unsound.extend(settled.then(|| unstratified(literal, rule)));
                    descending.retain(|&at| {
                        literal.predicate == *predicate
                            && is_part(&literal.args[at], &rule.head[at])
                    });
                }
            };
            rule.goals().for_each(|goal| goal.visit_literals(false, &mut visit));
        }
        (definition.stratum, definition.descends) = (stratum, !descending.is_empty());
        if !unsound.is_empty() {
            definition.rules.clear();
            definition.guarded.clear();
        }
        diagnostics.extend(unsound);
    }
}

fn is_part(part: &Term, whole: &Term) -> bool {
    part.as_var().is_some_and(|name| whole.children().any(|child| child.as_var() == Some(name)))
}

fn unstratified(literal: &Literal, rule: &Rule) -> Diagnostic {
    let name = crate::plan::written(&literal.predicate.name);
    if matches!(rule.guard, Some(Goal::Once { cut: Some(cut), .. }) if literal.span < cut) {
        let message = format!("`{name}` depends on itself before a cut");
        return Diagnostic::error("cut_over_facts", literal.span, message)
            .help("drop the cut: a rule gives each answer once, and its recursion ends on cycles");
    }
    let message =
        format!("`{name}` depends on itself through negation, a condition or an aggregate");
    Diagnostic::error("unstratified", literal.span, message).help(
        "a set must be complete before it is negated or counted: put the recursion in a predicate \
         of its own, and negate or aggregate that from a second one",
    )
}

/// Sets `wants`, callees first, until nothing changes. Signatures are always whole relations.
fn find_wanted(
    definitions: &mut Definitions,
    sections: &Sections,
    budget: &Budget,
) -> Result<(), Diagnostic> {
    let mut callers = BTreeMap::<Predicate, BTreeSet<_>>::new();
    let mut rest = BTreeSet::new();
    for (caller, definition) in definitions.iter().filter(|(p, _)| !sections.declared.contains(p)) {
        let caller = (definition.stratum, caller.clone());
        for (literal, _) in definition.literals() {
            callers.entry(literal.predicate.clone()).or_default().insert(caller.clone());
        }
        rest.insert(caller);
    }
    while let Some((_, predicate)) = rest.pop_first() {
        let definition = &definitions[&predicate];
        let parts = definition.rules.iter().map(|rule| rule.body.parts() + predicate.arity);
        budget.charge(parts.sum(), definition.span)?;
        let wants = wanted(definition, definitions);
        if let Some(definition) = definitions.get_mut(&predicate).filter(|d| d.wants != wants) {
            definition.wants = wants;
            rest.extend(callers.get(&predicate).into_iter().flatten().cloned());
        }
    }
    Ok(())
}

fn wanted(definition: &Definition, all: &Definitions) -> Vec<bool> {
    let mut wants = definition.wants.clone();
    for rule in &definition.rules {
        let (mut drawn, mut tested) = (Vars::new(), Vars::new());
        first_uses(&rule.body, all, &mut drawn, &mut tested);
        for (wanted, arg) in wants.iter_mut().zip(&rule.head) {
            let vars = vars_of([arg]);
            // On its own, a recursion that builds terms would go on for ever.
            let grows = definition.recursive && is_pattern(arg);
            let unknown = !vars.is_subset(&drawn) || !vars.is_disjoint(&tested);
            *wanted |= rule.guard.is_some() || grows || unknown;
        }
    }
    wants
}

/// Sorts variables by their first use: `drawn` from a relation, or `tested` in any other way.
fn first_uses(goal: &Goal, all: &Definitions, drawn: &mut Vars, tested: &mut Vars) {
    match goal {
        Goal::Literal(literal) => {
            let callee = all.get(&literal.predicate).filter(|_| !literal.stored);
            let args = literal.args.iter().enumerate();
            let passed = args.filter(|(at, _)| callee.is_some_and(|callee| callee.wants[*at]));
            tested.extend(&vars_of(passed.map(|(_, arg)| arg)) - drawn);
            drawn.extend(vars_of(&literal.args));
        }
        Goal::And(goals) => goals.iter().for_each(|goal| first_uses(goal, all, drawn, tested)),
        Goal::Or(branches) => {
            let each = branches.iter().map(|branch| {
                let mut drawn = drawn.clone();
                first_uses(branch, all, &mut drawn, tested);
                drawn
            });
            *drawn = each.reduce(|a, b| &a & &b).unwrap_or_default();
        }
        other => tested.extend(&other.vars() - drawn),
    }
}
