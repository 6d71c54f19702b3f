//! Plans the goals that hold another goal: negation, tests of existence, and aggregates.
//!
//! The inner goal is solved once for each value of its keys that the outer goals come up with,
//! or else on its own, where that cannot cost more.

use super::nodes::{Table, Traits};
use super::predicates::Planner;
use super::steps::{Collection, Kind, Step, Subquery};
use super::{Node, NodeId};
use crate::program::{Vars, vars_of};
use crate::{Diagnostic, Span, Term};

/// Whether the subquery has no more distinct solutions than one of its relations has rows, and
/// can meet no error, so that keys which nobody asks for do no harm.
fn is_bounded(subquery: &Subquery, wanted: &Vars) -> bool {
    let steps = &subquery.steps;
    let (mut matter, mut seen) = (&subquery.keys | wanted, Vars::new());
    let vars = steps.iter().flat_map(|step| &step.vars);
    matter.extend(vars.filter(|&var| !seen.insert(var.clone())).cloned());
    let literal = |step: &Step| matches!(step.kind, Kind::Literal { .. });
    let plain =
        |step: &Step| !step.careful && (literal(step) || matches!(step.kind, Kind::Call { .. }));
    // The planner starts with the first step, so that one must be the relation.
    let first = steps.first().filter(|step| literal(step) && matter.is_subset(&step.vars));
    first.is_some() && steps.iter().all(plain) && subquery.requires().is_empty()
}

fn terms(vars: &Vars) -> Vec<Term> {
    vars.iter().map(|name| Term::var(name, Span::default())).collect()
}

impl Planner<'_> {
    /// The subquery's solutions, with its keys and the `wanted` variables.
    fn solve(
        &mut self,
        table: &Table,
        subquery: &Subquery,
        wanted: &Vars,
    ) -> Result<Table, Diagnostic> {
        let mut seeds = self.nodes.unit();
        if !is_bounded(subquery, wanted) && !subquery.keys.is_disjoint(&table.vars()) {
            seeds = self.nodes.narrow(table, &subquery.keys);
            seeds.node = self.nodes.distinct(seeds.node);
        }
        let enclosed = std::mem::replace(&mut self.enclosed, true);
        let solutions = self.conjunction(seeds, &subquery.steps, &(&subquery.keys | wanted));
        self.enclosed = enclosed;
        solutions
    }

    /// The solutions in `table` for which the subquery has one.
    pub fn present(
        &mut self,
        table: &Table,
        subquery: &Subquery,
        live: &Vars,
    ) -> Result<Table, Diagnostic> {
        let solutions = self.solve(table, subquery, &Vars::new())?;
        let mut keys = self.nodes.narrow(&solutions, &subquery.keys);
        keys.node = self.nodes.distinct(keys.node);
        Ok(self.nodes.join(table, &keys, live))
    }

    /// The solutions in `table` for which the subquery has none.
    pub fn absent(
        &mut self,
        table: &Table,
        subquery: &Subquery,
        live: &Vars,
    ) -> Result<Table, Diagnostic> {
        let all = self.nodes.narrow(table, live);
        let present = self.present(table, subquery, live)?;
        let present = self.nodes.project(present.node, present.positions(&all.columns));
        Ok(Table { node: self.nodes.without(all.node, present), columns: all.columns })
    }

    /// One or more aggregates with the same keys.
    pub fn collect(
        &mut self,
        table: &Table,
        steps: &[&Step],
        live: &Vars,
    ) -> Result<Table, Diagnostic> {
        let collections: Vec<&Collection> = (steps.iter())
            .filter_map(|step| if let Kind::Collect(c) = &step.kind { Some(&**c) } else { None })
            .collect();
        let first = collections[0];
        let keys = terms(&(&first.subquery.keys | &first.groups));
        let mut parts = Vec::new();
        for Collection { subquery, groups, aggregate, template, .. } in &collections {
            let solutions = self.solve(table, subquery, &(groups | &vars_of([template])))?;
            let row = [&keys[..], std::slice::from_ref(template)].concat();
            parts.push((*aggregate, self.nodes.build(&solutions, &row)));
        }
        let asked = first.total.then(|| self.nodes.build(table, &keys));
        let inputs: Vec<NodeId> = parts.iter().map(|part| part.1).chain(asked).collect();
        let traits = self.nodes.mixed(keys.len() + parts.len(), inputs.into_iter());
        let node = Node::Aggregate { keys: keys.len(), asked, parts };
        let node = self.nodes.add(node, Traits { set: true, phantoms: false, ..traits });

        let results = collections.iter().map(|collection| collection.result.clone());
        let results = self.nodes.scan(node, &keys.into_iter().chain(results).collect::<Vec<_>>());
        let only_keys = self.nodes.traits(table.node).set && table.vars() == first.subquery.keys;
        Ok(if first.total && only_keys { results } else { self.nodes.join(table, &results, live) })
    }
}
