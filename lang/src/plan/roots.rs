//! Where planning starts: to check a program or a frame, and to make a `Plan`.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Plan;
use super::clauses::rule_steps;
use super::predicates::Planner;
use super::steps::Given;
use crate::program::{Budget, Definition, Framed};
use crate::{CheckedProgram, Diagnostic, Frame, FrameError, Hidden, Predicate, Severity};

/// Checks that every rule can be planned, and gives the predicates to keep, callees first. Unless
/// the text was read `whole`, a predicate's callers may be in the part that was not.
pub(crate) fn check_rules(
    program: &CheckedProgram,
    whole: bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Predicate> {
    let mut rules: Vec<(&Predicate, &Definition)> = program.rules.iter().collect();
    rules.sort_by_key(|(_, definition)| definition.stratum);
    if check_each(program, &rules, diagnostics).is_spent() {
        return Vec::new();
    }
    let called = called_strata(program);
    let mut planner = Planner::new(program, None);
    for (predicate, definition) in &rules {
        let plain = !definition.wants.contains(&true);
        if definition.made || !plain && (called.contains(&definition.stratum) || definition.grows())
        {
            continue;
        }
        match planner.relation(predicate) {
            Ok(_) => {}
            Err(error) if error.code == "program_too_large" => {
                diagnostics.push(error);
                break;
            }
            Err(error) if plain => diagnostics.push(error),
            Err(error) => diagnostics.extend(whole.then(|| uncalled(predicate, definition, error))),
        }
        planner.recover();
    }
    let kept =
        rules.iter().filter(|(predicate, d)| !d.made && planner.whole.contains_key(predicate));
    kept.map(|(predicate, _)| (*predicate).clone()).collect()
}

/// Finds the mistakes that no caller could mend, in every clause.
fn check_each(
    program: &CheckedProgram,
    rules: &[(&Predicate, &Definition)],
    diagnostics: &mut Vec<Diagnostic>,
) -> Budget {
    let budget = Budget::default();
    for (_, definition) in rules {
        let passed = (0..definition.wants.len()).filter(|&at| definition.wants[at]).collect();
        let wanted = Given { passed, tied: Vec::new() };
        for index in (0..definition.rules.len()).take_while(|_| !budget.is_spent()) {
            diagnostics.extend(rule_steps(program, definition, index, &wanted, &budget).err());
        }
    }
    budget
}

/// The strata that a rule of another one calls.
fn called_strata(program: &CheckedProgram) -> BTreeSet<usize> {
    let mut called = BTreeSet::new();
    for caller in program.rules.values() {
        let literals = caller.literals().into_iter();
        let callees = literals.filter_map(|(literal, _)| program.rules.get(&literal.predicate));
        called.extend(callees.map(|callee| callee.stratum).filter(|&s| s != caller.stratum));
    }
    called
}

/// A predicate that nothing calls has no rows of its own. Given its arguments it may be sound,
/// unless its one clause has a cut, which can then only be meant to pick a fact.
fn uncalled(predicate: &Predicate, definition: &Definition, error: Diagnostic) -> Diagnostic {
    let clauses = definition.rules.len() - usize::from(definition.open);
    if error.code == "cut_over_facts" && clauses == 1 {
        return error;
    }
    let message = format!("{}, so `{predicate}` needs a caller, and has none", error.message);
    Diagnostic { severity: Severity::Warning, message, ..error }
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

    /// The plan that keeps a program's relations, and no graph.
    pub fn without_graph(program: &Arc<CheckedProgram>) -> Result<Plan, FrameError> {
        Plan::make(program, None, &program.kept, false)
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
