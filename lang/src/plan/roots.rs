//! Where planning starts: to check a program or a frame, and to make a `Plan`.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::clauses::rule_steps;
use super::predicates::Planner;
use super::steps::Given;
use super::variants::{Planned, Readers, Variants};
use super::{FramePlan, Plan};
use crate::program::{Budget, Definition, Framed};
use crate::{CheckedProgram, Diagnostic, Frame, FrameError, Predicate, Severity};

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
    /// The plan that keeps a program's relations and its graph, as each of the frames sees them.
    pub fn new(
        program: &Arc<CheckedProgram>,
        frames: &[Option<Frame>],
    ) -> Result<Plan, FrameError> {
        Plan::make(program, frames, &program.kept, true)
    }

    /// The plan that keeps a program's relations, and no graph.
    pub fn without_graph(program: &Arc<CheckedProgram>) -> Result<Plan, FrameError> {
        Plan::make(program, &[None], &program.kept, false)
    }

    /// The plan for one derived predicate alone. It fails if that needs its caller's bindings.
    pub fn only(
        program: &Arc<CheckedProgram>,
        frame: Option<&Frame>,
        predicate: &Predicate,
    ) -> Result<Plan, FrameError> {
        Plan::make(program, &[frame.cloned()], std::slice::from_ref(predicate), false)
    }

    fn make(
        program: &Arc<CheckedProgram>,
        frames: &[Option<Frame>],
        relations: &[Predicate],
        graph: bool,
    ) -> Result<Plan, FrameError> {
        let checked = frames
            .iter()
            .map(|frame| frame.as_ref().map(|frame| program.framed(frame)).transpose());
        let checked: Vec<Option<Framed>> = checked.collect::<Result<_, _>>()?;
        let (mut planner, readers) = (Planner::new(program, None), Readers::new(program));
        let (mut whole, mut rested, mut plans) =
            (Planned::default(), Planned::default(), Vec::new());
        for (frame, framed) in frames.iter().zip(&checked) {
            let variants = frame.as_ref().zip(framed.as_ref()).map(|(a, b)| readers.variants(a, b));
            let variants = variants.unwrap_or_default();
            planner.turn_to(framed.as_ref());
            (planner.whole, planner.rested) =
                (whole.shared_with(&variants), rested.shared_with(&variants));
            let plan = planner.frame(frame.clone(), &variants, relations, graph);
            plans.push(plan.map_err(|error| unplanned(program, &error))?);
            whole.add(&variants, &planner.whole);
            rested.add(&variants, &planner.rested);
        }
        Ok(Plan {
            nodes: planner.nodes.list,
            loops: planner.loops,
            ports: planner.nodes.ports,
            calls: planner.calls,
            rules: planner.rules,
            frames: plans,
            has_graph: graph,
            program: program.clone(),
        })
    }
}

impl Planner<'_> {
    fn frame(
        &mut self,
        frame: Option<Frame>,
        variants: &Variants,
        relations: &[Predicate],
        graph: bool,
    ) -> Result<FramePlan, Diagnostic> {
        let (schema, framed) = (self.program.schema(), self.framed.filter(|_| graph));
        let named = |predicate: &Predicate| Ok((predicate.clone(), self.relation(predicate)?));
        let relations = relations.iter().map(named).collect::<Result<_, _>>()?;
        let mut varied =
            |predicate: &Predicate| Ok((variants.of(predicate), self.relation(predicate)?));
        let signatures = schema.signatures.iter().filter(|_| graph);
        let signatures = signatures.map(|s| varied(&s.predicate())).collect::<Result<_, _>>()?;
        let cases = framed.and_then(|framed| framed.cases.as_ref()).map(varied).transpose()?;
        let target = framed.map(|framed| Arc::new(framed.target.clone()));
        let presence = match target.as_ref().is_some_and(|target| target.columns.is_empty()) {
            true => self.horizon(),
            false => self.nodes.unit().node,
        };
        Ok(FramePlan { frame, target, relations, signatures, cases, presence })
    }
}
