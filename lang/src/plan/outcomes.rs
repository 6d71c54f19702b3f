//! Keeps outcomes out of the worlds that may not see them.
//!
//! Stored outcomes arrive at their ticks from outside. A derived one is held back here, before
//! any other rule or the graph reads it.

use std::collections::BTreeSet;

use super::nodes::Table;
use super::predicates::Planner;
use super::{NodeId, Port};
use crate::program::{Framed, Vars, vars_of};
use crate::{CaseSource, Diagnostic, Hidden, Predicate, Signature, Span, Term, Value};

fn columns(arity: usize) -> Vec<Term> {
    (0..arity).map(|at| Term::var(format!("C{at}"), Span::default())).collect()
}

impl Planner<'_> {
    pub fn stored(&mut self, predicate: &Predicate) -> NodeId {
        let hidden = self.framed.and_then(|framed| framed.outcomes.get(predicate)).cloned();
        // Two atoms can look alike while their properties are hidden.
        let signature = self.program.schema().declared(&predicate.name);
        let repeats = matches!(hidden, Some(Hidden::Columns(_)))
            && signature.is_some_and(|signature| signature.key().is_none());
        let rows =
            self.nodes.input(Port::Stored(predicate.clone(), hidden), predicate.arity, !repeats);
        self.nodes.distinct(rows)
    }

    pub fn horizon(&mut self) -> NodeId {
        let outcomes = self.framed.map(|framed| framed.whole_outcomes.clone());
        self.nodes.input(Port::Horizon(outcomes.unwrap_or_default()), 0, true)
    }

    /// What can be seen of a derived relation.
    pub fn hide(&mut self, predicate: &Predicate, rows: NodeId) -> Result<NodeId, Diagnostic> {
        let Some(framed) = self.framed else { return Ok(rows) };
        let Some(hidden) = framed.delayed.get(predicate) else { return Ok(rows) };
        let definition = &self.program.rules[predicate];
        let peers = self.program.rules.values().filter(|other| other.stratum == definition.stratum);
        if peers.count() > 1 || !self.hiding.insert(predicate.clone()) {
            let message = format!(
                "the outcome `{predicate}` cannot be kept from its own features, because its cases \
                 or a predicate that it depends on are derived from it"
            );
            return Err(Diagnostic::error("circular_outcome", definition.span, message));
        }
        let args = columns(predicate.arity);
        let all =
            Table { node: rows, columns: args.iter().filter_map(Term::as_var).cloned().collect() };
        let due = match framed.derived.get(predicate) {
            Some(target) => self.due(&all, &args, target, framed)?,
            None => self.nodes.delay(rows, true),
        };
        self.hiding.remove(predicate);
        let due = self.nodes.distinct(due);
        Ok(match hidden {
            Hidden::Atom => due,
            Hidden::Columns(hidden) => self.mask(&all, due, &args, hidden),
        })
    }

    /// The rows that are `due` as they are, and the others with `hidden` columns missing.
    fn mask(
        &mut self,
        all: &Table,
        due: NodeId,
        args: &[Term],
        hidden: &BTreeSet<usize>,
    ) -> NodeId {
        let due = self.nodes.scan(due, args);
        let due = self.nodes.join(all, &due, &all.vars());
        let due = self.nodes.build(&due, args);
        let waiting = Table { node: self.nodes.without(all.node, due), ..all.clone() };
        let mut masked = args.to_vec();
        hidden.iter().for_each(|&at| masked[at] = Term::constant(Value::Missing, Span::default()));
        let masked = self.nodes.build(&waiting, &masked);
        let both = self.nodes.union(args.len(), vec![due, masked]);
        self.nodes.distinct(both)
    }

    /// The atoms of a target whose case's slice is over: all that makes the case is there, was so
    /// a tick ago, and some of it has a slice. In the world of all facts, every atom.
    fn due(
        &mut self,
        all: &Table,
        args: &[Term],
        target: &Signature,
        framed: &Framed,
    ) -> Result<NodeId, Diagnostic> {
        let makers = self.makers(all, args, target, framed)?;
        let (vars, mut past) = (all.vars(), all.clone());
        for maker in &makers {
            past = self.join_delayed(&past, maker, false, &vars);
        }
        let unit = self.nodes.unit();
        let mut due = vec![self.join_delayed(all, &unit, true, &vars)];
        due.extend(makers.iter().map(|maker| self.join_delayed(&past, maker, true, &vars)));
        let due = due.iter().map(|table| self.nodes.build(table, args)).collect();
        Ok(self.nodes.union(args.len(), due))
    }

    fn join_delayed(&mut self, table: &Table, other: &Table, undated: bool, vars: &Vars) -> Table {
        let delayed = self.nodes.delay(other.node, undated);
        let delayed = Table { node: self.nodes.distinct(delayed), ..other.clone() };
        self.nodes.join(table, &delayed, vars)
    }

    /// What has to be there for the identifiers among `args` to be a case.
    fn makers(
        &mut self,
        all: &Table,
        args: &[Term],
        target: &Signature,
        framed: &Framed,
    ) -> Result<Vec<Table>, Diagnostic> {
        let ids_of =
            |args: &[Term]| Vec::from_iter(target.identifiers().map(|at| args[at].clone()));
        let (ids, predicate) = (&ids_of(args)[..], &target.predicate());
        let mut makers = Vec::new();
        for (id, column) in ids.iter().zip(&framed.target.columns) {
            let set = &self.program.schema().signatures[column.set];
            let rows = if set.predicate() == *predicate {
                all.node
            } else {
                self.relation(&set.predicate())?
            };
            let keys = self.nodes.project(rows, set.key().into_iter().collect());
            makers.push((keys, vec![id.clone()]));
        }
        if ids.is_empty() {
            makers.push((self.horizon(), Vec::new()));
        }
        if let Some(cases) = &framed.cases {
            let listed = if cases == predicate { all.node } else { self.relation(cases)? };
            let listed = self.nodes.scan(listed, ids);
            // A listed case matches the atom in any order of the columns that share a role.
            let orders = target.spellings(args.to_vec());
            let each = orders.iter().map(|args| self.nodes.build(&listed, &ids_of(args))).collect();
            makers.push((self.nodes.union(ids.len(), each), ids.to_vec()));
        } else if framed.target.cases == CaseSource::Atoms {
            let tuples = self.nodes.narrow(all, &vars_of(ids));
            makers.push((self.nodes.build(&tuples, ids), ids.to_vec()));
        }
        let table = |(rows, ids): (NodeId, Vec<Term>)| {
            let rows = self.nodes.distinct(rows);
            self.nodes.scan(rows, &ids)
        };
        Ok(makers.into_iter().map(table).collect())
    }
}
