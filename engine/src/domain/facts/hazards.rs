//! What in the facts may give wrong answers in silence: times of different units or grains,
//! missing values that rules join on, and facts that have strayed into `default`. All are read off
//! counts, so a write can afford to look.

use klog_facts::{Facts, MixedTimes};
use klog_lang::{CheckedProgram, Diagnostic, Row, Usage, Value};
use klog_proto::{Problem, ProblemExample};

use crate::domain::program::in_a_line;
use crate::domain::unnamed::beside_default;
use crate::wire::{diagnostic_out, fact_out, slice_out, value_out};

fn mixed_times(facts: &Facts, program: &CheckedProgram) -> Vec<MixedTimes> {
    facts.mixed_times(|predicate| program.usage(predicate) == Usage::Read)
}

/// A warning for each relation whose times come too early beside another's.
pub fn time_warnings(facts: &Facts, program: &CheckedProgram) -> Vec<String> {
    mixed_times(facts, program).iter().filter_map(|it| Some(facts.describe(it)?.1)).collect()
}

/// The same as a problem, with an example for each of so many relations.
pub fn time_problem(facts: &Facts, program: &CheckedProgram, examples: usize) -> Option<Problem> {
    let all = Some(mixed_times(facts, program)).filter(|all| !all.is_empty())?;
    let example = |mixed: &MixedTimes| {
        let (entry, message) = facts.describe(mixed)?;
        let mut values = entry.row.values();
        let interpretation = values.next().unwrap_or(Value::Missing);
        let atom =
            klog_kernel::Fact { signature: mixed.predicate.name.clone(), args: values.collect() };
        let fact = klog_proto::Fact {
            slice: entry.slice.map(slice_out),
            ..fact_out(&interpretation, &atom)
        };
        Some(ProblemExample {
            interpretation: value_out(&interpretation),
            message,
            facts: vec![fact],
        })
    };
    Some(Problem {
        kind: "mixed_times".into(),
        count: all.iter().map(|mixed| mixed.count).sum(),
        examples: all.iter().take(examples).filter_map(example).collect(),
        ..Problem::default()
    })
}

pub fn missing_joins(facts: &Facts, program: &CheckedProgram) -> Vec<Diagnostic> {
    program.check_joins(&|predicate, column| facts.missing(predicate, column))
}

/// Warns of the hazards that a write brings about.
pub fn brought_about([before, after]: [&Facts; 2], program: &CheckedProgram) -> Vec<String> {
    let mut mixed = mixed_times(after, program);
    if !mixed.is_empty() {
        let known = mixed_times(before, program);
        mixed.retain(|it| !known.iter().any(|known| known.is_like(it)));
    }
    let mut warnings = Vec::from_iter(mixed.iter().filter_map(|it| Some(after.describe(it)?.1)));
    if after.incomplete_columns() > before.incomplete_columns() {
        let known = missing_joins(before, program);
        let mut joins = missing_joins(after, program);
        joins.retain(|join| known.iter().all(|known| known.span != join.span));
        warnings
            .extend(joins.iter().map(|join| in_a_line(&diagnostic_out(join, program.source()))));
    }
    let is_stray = |other: &Value| {
        before.has(&Row::new([other])) && !before.has(&Row::new([&Value::atom("default")]))
    };
    warnings.extend(beside_default(after).filter(is_stray).map(|other| {
        format!(
            "these facts are in the interpretation `default`, apart from all the others, which are \
             in `{other}`; if they belong there, retract them and send them with that `interpretation`"
        )
    }));
    warnings
}
