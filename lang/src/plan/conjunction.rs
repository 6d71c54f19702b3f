//! Orders the steps of a conjunction by the variables that they share, and plans each in turn.

use foldhash::HashMap;

use super::nodes::{Table, Traits};
use super::predicates::Planner;
use super::steps::{Given, Kind, Step};
use super::{Call, Node, written};
use crate::program::{Literal, Vars, vars_of};
use crate::{Atom, Diagnostic, Term};

/// The step to run next. Tests come as early as they can, and products as late.
pub(super) fn choose(rest: &[&Step], bound: &Vars, needed: &Vars) -> usize {
    let mut uses = HashMap::<&Atom, usize>::default();
    rest.iter().flat_map(|step| &step.vars).for_each(|var| *uses.entry(var).or_default() += 1);
    let matters = |var: &Atom| needed.contains(var) || uses[var] > 1;
    let rank = |(at, step): (usize, &&Step)| {
        let call = matches!(step.kind, Kind::Call { .. });
        let connected = call || bound.is_empty() || !step.vars.is_disjoint(bound);
        let in_turn = !step.careful || at == 0;
        let rank = match () {
            _ if !step.requires.is_subset(bound) => 6,
            _ if in_turn && call => 0,
            _ if in_turn
                && connected
                && !bound.is_empty()
                && !step.vars.difference(bound).any(matters) =>
            {
                1
            }
            _ if in_turn && connected => 2,
            // Out of turn, a call is only worth the risk if its result leads to a join.
            _ if call && !step.vars.difference(bound).any(|var| uses[var] > 1) => 5,
            _ if connected => 3,
            _ => 4,
        };
        (rank, at)
    };
    rest.iter().enumerate().map(rank).min().map_or(0, |(_, at)| at)
}

/// The variables that are of use to the steps that are left, or after them.
fn live(rest: &[&Step], needed: &Vars) -> Vars {
    rest.iter().flat_map(|step| &step.vars).chain(needed).cloned().collect()
}

impl Planner<'_> {
    /// Extends each solution in `table` by the steps. The result has at least those variables
    /// that are `needed` and that the table or the steps bind.
    pub fn conjunction(
        &mut self,
        mut table: Table,
        steps: &[Step],
        needed: &Vars,
    ) -> Result<Table, Diagnostic> {
        self.descend()?;
        let mut rest: Vec<&Step> = steps.iter().collect();
        while !rest.is_empty() {
            let width = table.columns.len() + rest[0].vars.len();
            self.charge(
                rest.iter().map(|step| step.vars.len() + 1).sum::<usize>() + width * width / 16,
            )?;
            let at = choose(&rest, &table.vars(), needed);
            if let Some(join) = self.find_keyed_join(&mut rest, at, &table.vars(), needed) {
                table = self.keyed_join(&table, &join, &live(&rest, needed))?;
                continue;
            }
            let run = rest.drain(at..at + 1 + same_keys(&rest[at..])).collect::<Vec<_>>();
            let live = live(&rest, needed);
            table = match &run[0].kind {
                Kind::Literal { literal, given } => self.literal(&table, literal, given, &live)?,
                Kind::Call { goal, outputs } => self.call(&table, run[0], goal, outputs, &live),
                Kind::Or(branches) => {
                    let live = &live & &(&table.vars() | &run[0].vars);
                    self.or(&table, branches, live)?
                }
                Kind::Not(subquery) => self.absent(&table, subquery, &live)?,
                Kind::Exists(subquery) => self.present(&table, subquery, &live)?,
                Kind::Collect(_) => self.collect(&table, &run, &live)?,
            };
            self.check_size()?;
        }
        self.depth -= 1;
        Ok(table)
    }

    fn literal(
        &mut self,
        table: &Table,
        literal: &Literal,
        given: &Given,
        live: &Vars,
    ) -> Result<Table, Diagnostic> {
        let (rule, asker) = (self.nodes.rule, self.asker.take());
        let rows = if literal.stored {
            self.stored(&literal.predicate)
        } else if given.is_empty() {
            self.relation(&literal.predicate).map_err(|error| self.called_from(error, literal))?
        } else {
            // Whatever else is known narrows the answers down.
            let (bound, definition) = (table.vars(), &self.program.rules[&literal.predicate]);
            let known = |at: usize| vars_of([&literal.args[at]]).is_subset(&bound);
            let may_pass = !definition.recursive && !given.passed.is_empty();
            let narrows =
                |at: usize| may_pass && !definition.wants[at] && !given.is_tied(at) && known(at);
            let passed =
                (0..literal.args.len()).filter(|&at| given.passed.contains(&at) || narrows(at));
            let given = Given { passed: passed.collect(), tied: given.tied.clone() };
            let args = given.select(&literal.args);
            let demand = (!args.is_empty()).then(|| self.nodes.build(table, &args));
            self.answers(&literal.predicate, given, demand)
                .map_err(|error| self.called_from(error, literal))?
        };
        let rows = self.nodes.scan(rows, &literal.args);
        self.nodes.rule = asker.or(rule);
        let joined = self.nodes.join(table, &rows, live);
        self.nodes.rule = rule;
        Ok(joined)
    }

    /// A variable may be unbound in a rule only because its caller left it so.
    fn called_from(&self, mut error: Diagnostic, literal: &Literal) -> Diagnostic {
        let definition = self.program.rules.get(&literal.predicate);
        let wants = definition.is_some_and(|definition| definition.wants.contains(&true));
        let mendable = wants && error.code == "unbound_variable";
        if let Some(help) =
            error.help.as_mut().filter(|help| mendable && !help.contains("the call"))
        {
            let (name, line) = (written(&literal.predicate.name), self.program.line(literal.span));
            *help = format!(
                "{help}; or bind more arguments before the call of `{name}` on line {line}"
            );
        }
        error
    }

    fn call(
        &mut self,
        table: &Table,
        step: &Step,
        goal: &Term,
        outputs: &Vars,
        live: &Vars,
    ) -> Table {
        let mut table = self.nodes.narrow(table, &(live | &step.vars));
        if step.careful {
            // A row that a negation takes back must not reach a goal that could loop on it.
            table.node = self.nodes.consolidate(table.node);
        }
        let inputs: Vec<Atom> = step.requires.iter().cloned().collect();
        let outputs: Vec<Atom> = outputs.iter().cloned().collect();
        let key =
            format!("{goal} {:?} {inputs:?} {outputs:?} {:?}", table.columns, self.nodes.rule);
        let call = *self.call_indices.entry(key).or_insert_with(|| {
            self.calls.push(Call {
                query: self.program.library.query(goal, &inputs, &outputs),
                inputs: table.positions(&inputs),
                names: table.columns.iter().map(|name| written(name).into()).collect(),
            });
            self.calls.len() - 1
        });
        let all = [table.columns.clone(), outputs].concat();
        let first = |at: usize| all.iter().position(|var| *var == all[at]).unwrap_or(at);
        let equal = (0..all.len()).map(|at| (first(at), at)).filter(|(a, b)| a != b).collect();
        let output: Vec<usize> =
            (0..all.len()).filter(|&at| first(at) == at && live.contains(&all[at])).collect();
        let columns: Vec<Atom> = output.iter().map(|&at| all[at].clone()).collect();
        let input = self.nodes.traits(table.node);
        let set = input.set && !step.careful && table.vars().is_subset(live);
        let node = Node::Call { input: table.node, call, equal, output };
        Table { node: self.nodes.add(node, Traits { width: columns.len(), set, ..input }), columns }
    }

    fn or(
        &mut self,
        table: &Table,
        branches: &[Vec<Step>],
        live: Vars,
    ) -> Result<Table, Diagnostic> {
        let mut each = Vec::new();
        for steps in branches {
            let branch = self.conjunction(table.clone(), steps, &live)?;
            self.charge(live.len())?;
            each.push(self.nodes.project(branch.node, branch.positions(&live)));
        }
        Ok(Table { node: self.nodes.union(live.len(), each), columns: live.into_iter().collect() })
    }
}

/// How many steps after the first are aggregates that can share its operator.
fn same_keys(steps: &[&Step]) -> usize {
    let total = |step: &Step| matches!(&step.kind, Kind::Collect(collection) if collection.total);
    let alike = |step: &&&Step| total(step) && !step.careful && step.requires == steps[0].requires;
    if total(steps[0]) { steps[1..].iter().take_while(alike).count() } else { 0 }
}
