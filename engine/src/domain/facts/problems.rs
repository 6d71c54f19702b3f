//! What is wrong with a domain's facts under its program and tasks.

use std::sync::atomic::AtomicBool;

use klog_dataflow::RuleError;
use klog_kernel::{self as kernel, ProblemKind};
use klog_learn::Progress;
use klog_proto::{Problem, ProblemExample, Problems, ProblemsQuery};

use super::{FactsHandle, hazards};
use crate::domain::DomainState;
use crate::error::Result;
use crate::wire::{fact_out, value_out};

const EXAMPLES: usize = 10;
const MOST_EXAMPLES: usize = 1000;

impl FactsHandle {
    pub fn problems(&self, query: &ProblemsQuery, progress: &Progress) -> Result<Problems> {
        let (examples, state) =
            (query.examples.unwrap_or(EXAMPLES).min(MOST_EXAMPLES), self.domain.state());
        let find = |frame, kinds: &[_]| {
            state.snapshot.problems(frame, kinds, examples, progress.cancel_flag())
        };
        let of_graph = find(None, &ProblemKind::OF_GRAPH)?;
        let mut problems: Vec<_> = of_graph.into_iter().map(|p| problem_out(p, None)).collect();
        problems.extend(state.snapshot.rule_errors(examples).into_iter().map(rule_error_out));
        problems.extend(hazards::time_problem(
            state.snapshot.facts(),
            &state.catalog.program,
            examples,
        ));
        for task in state.catalog.tasks.values().filter(|task| task.fault.is_none()) {
            let of_cases = find(Some(&task.spec.frame), &ProblemKind::OF_CASES)?;
            problems.extend(of_cases.into_iter().map(|p| problem_out(p, Some(&task.name))));
        }
        Ok(Problems { commit: state.commit, problems, diagnostics: state.diagnose_facts() })
    }
}

impl DomainState {
    /// Warns of the facts that the program would have refused, had it come before them.
    pub fn misfits(&self) -> Result<Vec<String>> {
        if self.facts == 0 {
            return Ok(Vec::new());
        }
        let kinds = [ProblemKind::UnfitValue, ProblemKind::KeyConflict];
        let warning = |problem: kernel::Problem| {
            let more = match problem.count - 1 {
                0 => String::new(),
                more => format!("; the domain's problems list {more} more"),
            };
            Some(format!("under this program, {}{more}", problem.examples.first()?.message))
        };
        let problems = self.snapshot.problems(None, &kinds, 1, &AtomicBool::new(false))?;
        Ok(problems.into_iter().filter_map(warning).collect())
    }
}

fn problem_out(problem: kernel::Problem, task: Option<&str>) -> Problem {
    let kind = match problem.kind {
        ProblemKind::DanglingReference => "dangling_reference",
        ProblemKind::KeyConflict => "key_conflict",
        ProblemKind::UnfitValue => "unfit_value",
        ProblemKind::VisibleLabel => "visible_label",
        ProblemKind::TwoLabels => "two_labels",
    };
    let example = |kernel::Example { interpretation, facts, message }| ProblemExample {
        facts: facts.iter().map(|fact| fact_out(&interpretation, fact)).collect(),
        interpretation: value_out(&interpretation),
        message,
    };
    Problem {
        kind: kind.into(),
        count: problem.count,
        task: task.map(Into::into),
        examples: problem.examples.into_iter().map(example).collect(),
        ..Problem::default()
    }
}

fn rule_error_out(error: RuleError) -> Problem {
    let example = |(interpretation, message)| ProblemExample {
        interpretation: value_out(&interpretation),
        message,
        facts: Vec::new(),
    };
    Problem {
        kind: "rule_error".into(),
        count: error.count,
        task: None,
        rule: Some(error.rule.to_string()),
        line: Some(error.line),
        examples: error.examples.into_iter().map(example).collect(),
    }
}
