//! The predicates that depend on facts: their rules, their recursions, and which of their
//! arguments a caller has to pass in.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::graphmap::DiGraphMap;

use super::clause::Clause;
use super::convert::Converter;
use super::goal::{Goal, Literal, Vars, vars_of};
use super::sections::Sections;
use crate::{Diagnostic, Predicate, Schema, Span, Term};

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
    /// Each literal of the rules, and whether it must be complete before it is read.
    pub fn literals(&self) -> Vec<(&Literal, bool)> {
        let mut literals = Vec::new();
        for goal in self.rules.iter().flat_map(Rule::goals) {
            goal.visit_literals(false, &mut |literal, settled| literals.push((literal, settled)));
        }
        literals
    }
}

type Definitions = BTreeMap<Predicate, Definition>;

pub(super) fn define(
    sections: &Sections,
    schema: &Schema,
    relations: &BTreeSet<Predicate>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Definitions {
    let written = sections.clauses.iter().filter(|(predicate, _)| relations.contains(predicate));
    let made = written.map(|(predicate, clauses)| (predicate.clone(), clauses.clone())).collect();
    let mut converter =
        Converter { sections, schema, relations: relations.clone(), made, goals: 0 };
    let mut definitions = Definitions::new();
    while let Some((predicate, clauses)) = converter.made.pop() {
        let signature = schema.get(&predicate.name).filter(|s| s.columns.len() == predicate.arity);
        let made = !relations.contains(&predicate);
        let open = !made && !signature.is_some_and(|signature| signature.intensional);
        let span = clauses[0].head.span;
        let mut rules = Vec::from_iter(open.then(|| stored_rule(&predicate, span)));
        for (tag, clause) in clauses.iter().enumerate() {
            match rule(&clause.renamed(tag), &mut converter) {
                Ok(rule) => rules.push(rule),
                Err(error) => diagnostics.push(error),
            }
        }
        let wants = vec![false; predicate.arity];
        let definition =
            Definition { rules, span, open, made, stratum: 0, recursive: false, wants };
        definitions.insert(predicate, definition);
    }
    stratify(&mut definitions, diagnostics);
    find_wanted(&mut definitions, schema);
    definitions
}

fn stored_rule(predicate: &Predicate, span: Span) -> Rule {
    let args: Vec<Term> =
        (0..predicate.arity).map(|at| Term::var(format!("A{at}"), span)).collect();
    let literal = Literal { predicate: predicate.clone(), args: args.clone(), stored: true, span };
    Rule { head: args, guard: None, body: Goal::Literal(literal), span }
}

fn rule(clause: &Clause, converter: &mut Converter) -> Result<Rule, Diagnostic> {
    converter.goals = 0;
    let goals = clause.body.operands(",");
    let cut = goals.iter().position(|goal| goal.as_atom().is_some_and(|name| name == "!"));
    let guard = cut.map(|at| converter.guard(&goals[..at], goals[at].span)).transpose()?;
    let body = converter.all(goals[cut.map_or(0, |at| at + 1)..].iter().copied())?;
    let head = clause.head.callable().map_or(Vec::new(), |(_, args)| args.to_vec());
    Ok(Rule { head, guard, body, span: clause.head.span })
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
    for (definition, &stratum) in definitions.values_mut().zip(&strata) {
        let mut inner = definition.literals();
        inner.retain(|(literal, _)| callee(literal).is_some_and(|at| strata[at] == stratum));
        let unsound: Vec<_> =
            inner.iter().filter(|(_, settled)| *settled).map(|(l, _)| unstratified(l)).collect();
        (definition.stratum, definition.recursive) = (stratum, !inner.is_empty());
        if !unsound.is_empty() {
            definition.rules.clear();
        }
        diagnostics.extend(unsound);
    }
}

fn unstratified(literal: &Literal) -> Diagnostic {
    let message = format!(
        "`{}` depends on itself through negation, a condition or an aggregate",
        literal.predicate
    );
    Diagnostic::error("unstratified", literal.span, message).help(
        "a set must be complete before it is negated or counted: put the recursion in a predicate \
         of its own, and negate or aggregate that from a second one",
    )
}

/// Sets `wants`, callees first, until nothing changes. Signatures are always whole relations.
fn find_wanted(definitions: &mut Definitions, schema: &Schema) {
    let declared = |p: &Predicate| schema.get(&p.name).is_some_and(|s| s.columns.len() == p.arity);
    let mut order: Vec<Predicate> = definitions.keys().filter(|p| !declared(p)).cloned().collect();
    order.sort_by_key(|predicate| definitions[predicate].stratum);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for predicate in &order {
            let wants = wanted(&definitions[predicate], definitions);
            if let Some(definition) = definitions.get_mut(predicate) {
                changed |= wants != definition.wants;
                definition.wants = wants;
            }
        }
    }
}

fn wanted(definition: &Definition, all: &Definitions) -> Vec<bool> {
    let mut wants = definition.wants.clone();
    for rule in &definition.rules {
        let (mut drawn, mut tested) = (Vars::new(), Vars::new());
        first_uses(&rule.body, all, &mut drawn, &mut tested);
        for (wanted, arg) in wants.iter_mut().zip(&rule.head) {
            let vars = vars_of([arg]);
            // On its own, a recursion that builds terms would go on for ever.
            let grows = definition.recursive && arg.as_var().is_none() && !vars.is_empty();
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
