//! Where planning starts: to check a program or a frame, and to make a `Plan`.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Plan;
use super::predicates::{Planner, rule_steps};
use crate::program::{Definition, Framed, vars_of};
use crate::{CheckedProgram, Diagnostic, Frame, FrameError, Hidden, Predicate};

/// Checks that every rule can be planned, and gives the predicates to keep, callees first.
pub(crate) fn check_rules(
    program: &CheckedProgram,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Predicate> {
    let mut rules: Vec<(&Predicate, &Definition)> = program.rules.iter().collect();
    rules.sort_by_key(|(_, definition)| definition.stratum);
    let mut called = BTreeSet::new();
    for (_, definition) in &rules {
        let wanted: Vec<usize> =
            (0..definition.wants.len()).filter(|&at| definition.wants[at]).collect();
        let each = 0..definition.rules.len();
        diagnostics
            .extend(each.filter_map(|at| rule_steps(program, definition, at, &wanted).err()));
        let callees = definition.literals().into_iter().map(|(literal, _)| &literal.predicate);
        let outside =
            |p: &&Predicate| program.rules.get(p).is_some_and(|d| d.stratum != definition.stratum);
        called.extend(callees.filter(outside).map(|callee| program.rules[callee].stratum));
    }
    let mut planner = Planner::new(program, None);
    for (predicate, definition) in &rules {
        let plain = !definition.wants.contains(&true);
        if definition.made || !plain && (called.contains(&definition.stratum) || grows(definition))
        {
            continue;
        }
        match planner.relation(predicate) {
            Ok(_) => {}
            Err(error) if error.code == "program_too_large" => {
                diagnostics.push(error);
                break;
            }
            // One that nobody calls may still be a sound helper, given its arguments.
            Err(error) => diagnostics.extend(plain.then_some(error)),
        }
        planner.recover();
    }
    let kept =
        rules.iter().filter(|(predicate, d)| !d.made && planner.whole.contains_key(predicate));
    kept.map(|(predicate, _)| (*predicate).clone()).collect()
}

/// Whether a recursion takes terms apart, so that on its own it would build them without end.
fn grows(definition: &Definition) -> bool {
    let mut args = definition.rules.iter().flat_map(|rule| &rule.head);
    definition.recursive && args.any(|arg| arg.as_var().is_none() && !vars_of([arg]).is_empty())
}

pub(crate) fn check_frame(program: &CheckedProgram, framed: &Framed) -> Result<(), FrameError> {
    let mut planner = Planner::new(program, Some(framed));
    let mut roots = program.kept.iter().chain(framed.delayed.keys()).chain(&framed.cases);
    roots.try_for_each(|root| planner.relation(root).map(drop)).map_err(|e| unplanned(program, &e))
}

fn unplanned(program: &CheckedProgram, error: &Diagnostic) -> FrameError {
    FrameError(format!("{} (line {})", error.message, program.line(error.span)))
}

impl Plan {
    /// The plan that keeps a program's relations and its graph, as a frame sees them.
    pub fn new(program: &Arc<CheckedProgram>, frame: Option<&Frame>) -> Result<Plan, FrameError> {
        Plan::make(program, frame, &program.kept, true)
    }

    /// The plan for one derived predicate alone. It fails if that needs its caller's bindings.
    pub fn only(
        program: &Arc<CheckedProgram>,
        frame: Option<&Frame>,
        predicate: &Predicate,
    ) -> Result<Plan, FrameError> {
        Plan::make(program, frame, std::slice::from_ref(predicate), false)
    }

    fn make(
        program: &Arc<CheckedProgram>,
        frame: Option<&Frame>,
        relations: &[Predicate],
        graph: bool,
    ) -> Result<Plan, FrameError> {
        let framed = frame.map(|frame| program.framed(frame)).transpose()?;
        let mut planner = Planner::new(program, framed.as_ref());
        let mut rows =
            |predicate: &Predicate| planner.relation(predicate).map_err(|e| unplanned(program, &e));
        let relations = (relations.iter())
            .map(|predicate| Ok((predicate.clone(), rows(predicate)?)))
            .collect::<Result<_, FrameError>>()?;
        let signatures = program.schema().signatures.iter().filter(|_| graph);
        let signatures = signatures.map(|s| rows(&s.predicate())).collect::<Result<_, _>>()?;
        let cases = framed.iter().filter(|_| graph).find_map(|framed| framed.cases.as_ref());
        let cases = cases.map(rows).transpose()?;
        let horizon = graph.then(|| planner.horizon());

        let outcomes = framed.iter().flat_map(|framed| &framed.outcomes);
        let whole =
            outcomes.filter(|(_, hidden)| **hidden == Hidden::Atom).map(|(p, _)| p.name.clone());
        let named = frame.iter().flat_map(|frame| &frame.outcomes).map(|name| name.into());
        Ok(Plan {
            nodes: planner.nodes.list,
            loops: planner.loops,
            ports: planner.nodes.ports,
            calls: planner.calls,
            rules: planner.rules,
            relations,
            signatures,
            horizon,
            cases,
            outcomes: whole.chain(named).collect(),
            target: framed.as_ref().map(|framed| framed.target.clone()),
            program: program.clone(),
        })
    }
}
