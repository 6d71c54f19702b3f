//! What is wrong with a domain's facts under its program and tasks.

use klog_dataflow::{Domain as Flow, RuleError};
use klog_kernel::{self as kernel, Answer, ProblemKind, Question};
use klog_lang::Frame;
use klog_proto::{Problem, ProblemExample, Problems, ProblemsQuery};

use super::FactsHandle;
use crate::domain::committer::Committer;
use crate::error::{Error, Result};
use crate::wire::{fact_out, value_out};

const EXAMPLES: usize = 10;
const MOST_EXAMPLES: usize = 1000;

impl FactsHandle {
    pub fn problems(&self, query: &ProblemsQuery) -> Result<Problems> {
        let examples = query.examples.unwrap_or(EXAMPLES).min(MOST_EXAMPLES);
        self.domain.call(move |committer| committer.problems(examples))
    }
}

impl Committer {
    fn problems(&mut self, examples: usize) -> Result<Problems> {
        let (state, diagnostics) = (self.state(), self.diagnose_facts());
        let flow = self.flow()?;
        let of_graph = problems_of(flow, None, &ProblemKind::OF_GRAPH, examples)?;
        let mut problems: Vec<_> = of_graph.into_iter().map(|p| problem_out(p, None)).collect();
        problems.extend(flow.rule_errors(examples)?.into_iter().map(rule_error_out));
        for task in state.catalog.tasks.values().filter(|task| task.fault.is_none()) {
            let of_cases =
                problems_of(flow, Some(&task.spec.frame), &ProblemKind::OF_CASES, examples)?;
            problems.extend(of_cases.into_iter().map(|p| problem_out(p, Some(&task.name))));
        }
        Ok(Problems { commit: state.commit, problems, diagnostics })
    }

    /// Warns of the facts that the program would have refused, had it come before them.
    pub fn misfits(&mut self) -> Result<Vec<String>> {
        if self.state().facts == 0 {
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
        Ok(problems_of(self.flow()?, None, &kinds, 1)?.into_iter().filter_map(warning).collect())
    }
}

/// The problems of these kinds that occur at least once.
pub fn problems_of(
    flow: &mut Flow,
    frame: Option<&Frame>,
    kinds: &[ProblemKind],
    examples: usize,
) -> Result<Vec<kernel::Problem>> {
    match flow.ask(frame, Question::Problems { kinds: kinds.to_vec(), examples })? {
        Answer::Problems { problems, .. } => {
            Ok(problems.into_iter().filter(|p| p.count > 0).collect())
        }
        _ => Err(Error::wrong_answer()),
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
