//! Finds the rules in which a missing value meets another.
//!
//! A missing value equals itself, so a variable that joins two columns pairs every row that lacks
//! the one with every row that lacks the other. SQL would pair none, and that is what most authors
//! expect. A rule that tests the variable in any way that tells a missing value apart is left alone.

use std::collections::BTreeMap;

use super::{CheckedProgram, Definition, Goal, Literal, Rule, vars_of};
use crate::diagnostic::MOST_DIAGNOSTICS;
use crate::{Atom, Diagnostic, Predicate, Span, Term};

/// These fail on a missing value, wherever it stands in them.
const NEED_VALUES: &str = "is < > =< >= =:= =\\= number integer float atom string";

/// A value is followed so many times round a recursion.
const MOST_PASSES: usize = 16;

/// A column of stored facts, by its position.
type StoredColumn = (Predicate, usize);

/// For each bound variable, the column from which it may be missing.
type Bindings = BTreeMap<Atom, Option<StoredColumn>>;

/// How many stored facts have no value in a column.
pub type MissingCounts<'a> = &'a dyn Fn(&Predicate, usize) -> u64;

struct Join {
    variable: Atom,
    span: Span,
    columns: [StoredColumn; 2],
}

struct Search<'a> {
    program: &'a CheckedProgram,
    counts: MissingCounts<'a>,
    /// The arguments of rules that may be missing.
    derived: BTreeMap<(Predicate, usize), StoredColumn>,
}

pub(super) fn warnings(program: &CheckedProgram, counts: MissingCounts<'_>) -> Vec<Diagnostic> {
    let mut search = Search { program, counts, derived: BTreeMap::new() };
    let mut definitions = Vec::from_iter(&program.rules);
    definitions.sort_by_key(|(_, definition)| definition.stratum);
    let mut joins = Vec::new();
    for stratum in definitions.chunk_by(|a, b| a.1.stratum == b.1.stratum) {
        let mut found = Vec::new();
        for _ in 0..if stratum[0].1.recursive { MOST_PASSES } else { 1 } {
            let known = search.derived.len();
            found = stratum.iter().flat_map(|(name, it)| search.definition(name, it)).collect();
            if search.derived.len() == known {
                break;
            }
        }
        joins.append(&mut found);
    }
    joins.sort_by_key(|join| join.span);
    joins.dedup_by_key(|join| join.span);
    joins.iter().take(MOST_DIAGNOSTICS).map(|join| search.warning(join)).collect()
}

impl Search<'_> {
    fn definition(&mut self, predicate: &Predicate, definition: &Definition) -> Vec<Join> {
        let mut joins = Vec::new();
        for rule in &definition.rules {
            let mut bindings = Bindings::new();
            joins.extend(self.conjunction(rule.goals(), &mut bindings));
            for (at, arg) in rule.head.iter().enumerate() {
                if let Some(column) = arg.as_var().and_then(|name| bindings.get(name)?.clone()) {
                    self.derived.entry((predicate.clone(), at)).or_insert(column);
                }
            }
            if takes_the_missing(rule) {
                break;
            }
        }
        joins
    }

    /// The joins that no later goal guards.
    fn conjunction<'g>(
        &self,
        goals: impl IntoIterator<Item = &'g Goal>,
        bindings: &mut Bindings,
    ) -> Vec<Join> {
        let joins = goals.into_iter().flat_map(|goal| self.goal(goal, bindings));
        let mut joins: Vec<Join> = joins.collect();
        joins.retain(|join| bindings.get(&join.variable) != Some(&None));
        joins
    }

    fn goal(&self, goal: &Goal, bindings: &mut Bindings) -> Vec<Join> {
        match goal {
            Goal::Literal(literal) => {
                let args = literal.args.iter().enumerate();
                args.filter_map(|(at, arg)| bind(arg, self.source(literal, at), bindings)).collect()
            }
            Goal::Call(term) => calls(term, bindings),
            Goal::And(goals) => self.conjunction(goals, bindings),
            Goal::Once { goal, .. } => self.goal(goal, bindings),
            Goal::Not(goal) => self.conjunction([&**goal], &mut bindings.clone()),
            Goal::Collect(collect) => self.conjunction([&collect.goal], &mut bindings.clone()),
            Goal::Or(branches) => {
                let (before, mut joins) = (std::mem::take(bindings), Vec::new());
                for branch in branches {
                    let mut own = before.clone();
                    joins.extend(self.conjunction([branch], &mut own));
                    for (name, column) in own {
                        let known = bindings.entry(name).or_default();
                        *known = known.take().or(column);
                    }
                }
                joins
            }
        }
    }

    /// The stored column from which a literal's argument may be missing.
    fn source(&self, literal: &Literal, at: usize) -> Option<StoredColumn> {
        let column = (literal.predicate.clone(), at);
        match literal.stored || !self.program.rules.contains_key(&literal.predicate) {
            true => ((self.counts)(&literal.predicate, at) > 0).then_some(column),
            false => self.derived.get(&column).cloned(),
        }
    }

    fn warning(&self, Join { variable, span, columns }: &Join) -> Diagnostic {
        let lack = |(predicate, at): &StoredColumn| {
            let name = match self.program.schema.declaration_of(predicate) {
                Some(signature) => format!("`{}.{}`", signature.name, signature.columns[*at].name),
                None => format!("argument {} of `{predicate}`", at + 1),
            };
            let count = (self.counts)(predicate, *at);
            format!("{name} is missing in {count} row{}", if count == 1 { "" } else { "s" })
        };
        let mut lacks = Vec::from(columns.each_ref().map(lack));
        lacks.dedup();
        let variable = variable.split('#').next().unwrap_or_default();
        let message = format!(
            "this rule joins on `{variable}`, but {}: a missing value equals every other, so all \
             such rows match",
            lacks.join(" and ")
        );
        Diagnostic::warning("missing_join", *span, message)
            .help(format!("to leave them out, as SQL does, add `\\+ is_missing({variable})`"))
    }
}

/// Notes that an argument has a value which may be missing from `column`, or else is not.
fn bind(arg: &Term, column: Option<StoredColumn>, bindings: &mut Bindings) -> Option<Join> {
    let variable = arg.as_var()?;
    match (bindings.get(variable), column) {
        (Some(Some(first)), Some(second)) => {
            let columns = [first.clone(), second];
            return Some(Join { variable: variable.clone(), span: arg.span, columns });
        }
        (Some(None), _) => {}
        (_, column) => drop(bindings.insert(variable.clone(), column)),
    }
    None
}

fn calls(goal: &Term, bindings: &mut Bindings) -> Vec<Join> {
    match goal.callable() {
        Some((name, goals)) if name == "," || name == "once" => {
            goals.iter().flat_map(|goal| calls(goal, bindings)).collect()
        }
        _ => Vec::from_iter(call(goal, bindings)),
    }
}

fn call(goal: &Term, bindings: &mut Bindings) -> Option<Join> {
    let mut present = tested(goal);
    match goal.callable()? {
        (name, [left, right]) if name == "=" || name == "==" => {
            let value = |side: &Term| match side.as_var() {
                Some(name) => bindings.get(name).cloned(),
                None => Some(None),
            };
            let (left, right) = ((left, value(left)), (right, value(right)));
            let joins = [(right.0, left.1), (left.0, right.1)]
                .map(|(side, other)| bind(side, other?, bindings));
            return joins.into_iter().flatten().next();
        }
        (name, args) if NEED_VALUES.split(' ').any(|own| own == name) => present.extend(args),
        _ => {}
    }
    bindings.extend(vars_of(present).into_iter().map(|name| (name, None)));
    None
}

/// What a goal asks `is_missing/1` about.
fn tested(goal: &Term) -> Vec<&Term> {
    match goal.callable() {
        Some((name, [value])) if name == "is_missing" => vec![value],
        _ => goal.children().flat_map(tested).collect(),
    }
}

/// Whether a rule deals with missing values before a cut, and so keeps them from later ones.
fn takes_the_missing(rule: &Rule) -> bool {
    let mut is_tested = false;
    if let Some(guard) = &rule.guard {
        guard.visit_terms(&mut |term| is_tested |= !tested(term).is_empty());
    }
    is_tested
}
