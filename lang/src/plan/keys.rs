//! Turns a product that a computation would filter into a join on the computed key.
//!
//! In `snap(S), ev(C), S is C + 1`, Prolog pairs each `S` with each `C` and then tests the pair. Here
//! `ev(C), S is C + 1` is solved apart, and joined on `S`. The same shape arises when an aggregate,
//! a negation or a caller passes `S` in. What is solved apart starts from those values of its other
//! variables that the earlier goals come up with, so it meets no row that the product would not.

use super::conjunction::choose;
use super::nodes::Table;
use super::predicates::Planner;
use super::steadfast::{Computation, computation};
use super::steps::{Kind, Step, Subquery};
use crate::program::{Vars, vars_of};
use crate::{Diagnostic, Span};

/// The most steps from a relation to the key that is computed from it.
const FURTHEST: usize = 8;

/// Steps to solve apart from the table so far, and then to join with it.
pub(super) struct KeyedJoin {
    /// The table's variables that they start from.
    inputs: Vars,
    steps: Vec<Step>,
}

impl Planner<'_> {
    /// The join that should come before the step `next`, if there is one. The steps that it makes
    /// unnecessary are taken from `rest`.
    pub fn find_keyed_join(
        &self,
        rest: &mut Vec<&Step>,
        next: usize,
        bound: &Vars,
        needed: &Vars,
    ) -> Option<KeyedJoin> {
        let multiplies = matches!(rest[next].kind, Kind::Literal { .. } | Kind::Or(_));
        if !multiplies || bound.is_empty() || rest[next].vars.is_subset(bound) {
            return None;
        }
        let mut later = rest.clone();
        let mut earlier = vec![later.remove(next)];
        let mut used = earlier[0].vars.clone();
        while !later.is_empty() && earlier.len() <= FURTHEST {
            let work = later.iter().map(|step| step.vars.len() + 1).sum::<usize>() + bound.len();
            self.key_budget.charge(work, Span::default()).ok()?;
            let known = bound | &used;
            let at = choose(&later, &known, needed);
            if let Some((last, exact)) = self.computing(later[at], &known, &(bound - &used))
                && !last.requires.is_subset(bound)
            {
                let inputs = bound & &(&used | &last.requires);
                let last = if exact { last } else { once_each(last) };
                later.drain(at..at + usize::from(exact));
                *rest = later;
                let steps = earlier.into_iter().cloned().chain([last]).collect();
                return Some(KeyedJoin { inputs, steps });
            }
            if let [relation] = earlier[..]
                && let Some(join) = self.lookup(relation, later[at], bound)
            {
                return Some(join);
            }
            used.extend(later[at].vars.iter().cloned());
            earlier.push(later.remove(at));
        }
        None
    }

    pub fn keyed_join(
        &mut self,
        table: &Table,
        join: &KeyedJoin,
        live: &Vars,
    ) -> Result<Table, Diagnostic> {
        let mut inputs = self.nodes.narrow(table, &join.inputs);
        inputs.node = self.nodes.distinct(inputs.node);
        let keyed = self.conjunction(inputs, &join.steps, &(live | &table.vars()))?;
        Ok(self.nodes.join(table, &keyed, live))
    }

    /// The other way round, as in `ev(C), snap(S), S is C + 1`: the table's own variables give the
    /// key to look up in the relation. Both steps still run afterwards, as tests.
    fn lookup(&self, relation: &Step, step: &Step, bound: &Vars) -> Option<KeyedJoin> {
        if relation.careful || !matches!(step.kind, Kind::Call { .. }) {
            return None;
        }
        let (mut key, _) = self.computing(step, bound, &(&relation.vars - bound))?;
        if key.requires.is_empty() || !key.requires.is_subset(bound) {
            return None;
        }
        key.vars.retain(|var| bound.contains(var) || relation.vars.contains(var));
        let keys = &relation.vars & bound;
        let inputs = &keys | &key.requires;
        // The relation may be what keeps the computation from values that raise an error.
        let kind = Kind::Exists(Subquery { keys, steps: vec![relation.clone()] });
        let matched = Step { kind, requires: inputs.clone(), vars: inputs.clone(), careful: false };
        Some(KeyedJoin { inputs, steps: vec![matched, once_each(key)] })
    }

    /// A step that computes some `wanted` variables from other `known` ones, with every value for
    /// which this step holds, and whether the two have just the same solutions.
    fn computing(&self, step: &Step, known: &Vars, wanted: &Vars) -> Option<(Step, bool)> {
        if step.vars.is_disjoint(wanted) {
            return None;
        }
        let given = &step.requires | &(&step.vars & known);
        match &step.kind {
            Kind::Call { goal, outputs } => {
                let tested = &step.requires & wanted;
                let found =
                    computation(goal, &step.requires, &tested, self.program, &self.key_budget);
                let Some(Computation { goal, keys, exact }) = found else {
                    return (!outputs.is_disjoint(wanted)).then(|| (step.clone(), true));
                };
                let requires = &(&step.requires & &vars_of([&goal])) - &keys;
                let outputs = if exact { &keys | outputs } else { keys };
                let (vars, careful) = (&requires | &outputs, step.careful || !exact);
                Some((Step { kind: Kind::Call { goal, outputs }, requires, vars, careful }, exact))
            }
            Kind::Collect(collection) => {
                let keys = &(&vars_of([&collection.result]) - &collection.subquery.keys) & wanted;
                (!keys.is_empty())
                    .then(|| (Step { requires: &given - &keys, ..step.clone() }, true))
            }
            Kind::Or(branches) => {
                let each = branches.iter().map(|steps| self.up_to_keys(steps, &(wanted & &given)));
                let (branches, keys): (Vec<_>, Vec<_>) = each.collect::<Option<_>>()?;
                let keys = keys.into_iter().reduce(|a, b| &a & &b).filter(|k| !k.is_empty())?;
                let (kind, requires) = (Kind::Or(branches), &given - &keys);
                Some((Step { kind, requires, vars: given, careful: true }, false))
            }
            _ => None,
        }
    }

    /// A branch as far as it computes some of the `wanted` variables, and those.
    fn up_to_keys(&self, steps: &[Step], wanted: &Vars) -> Option<(Vec<Step>, Vars)> {
        let mut wanted = wanted.clone();
        for (at, step) in steps.iter().enumerate() {
            if let Some((last, _)) = self.computing(step, &step.requires, &wanted) {
                let keys = &(&last.vars - &last.requires) & &wanted;
                return Some((steps[..at].iter().cloned().chain([last]).collect(), keys));
            }
            wanted.retain(|var| !step.vars.contains(var));
        }
        None
    }
}

/// A step that has each solution of this one once.
fn once_each(step: Step) -> Step {
    let (requires, vars, careful) = (step.requires.clone(), step.vars.clone(), step.careful);
    let subquery = Subquery { keys: vars.clone(), steps: vec![step] };
    Step { kind: Kind::Exists(subquery), requires, vars, careful }
}
