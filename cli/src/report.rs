//! Answers in words and tables, for the commands that share them.

use klog_proto::{
    DomainInfo, Estimate, Evaluation, FoldScores, Item, JobEvaluation, Prediction, Problem,
    ScoreName, Scores, TaskInfo, TrainAnswer, WriteAnswer,
};
use serde::Serialize;

use crate::output::{counted, joined, table};

/// A setting as JSON spells it.
pub fn spelling(setting: &impl Serialize) -> String {
    serde_json::to_string(setting).unwrap_or_default().trim_matches('"').into()
}

pub fn write(answer: &WriteAnswer) -> String {
    let WriteAnswer { commit, inserted, retracted, ended, unchanged, .. } = answer;
    let ended = if *ended > 0 { format!("{ended} ended, ") } else { String::new() };
    let recomputed = counted(answer.cases_recomputed, "case");
    format!(
        "Commit {commit}: {inserted} inserted, {retracted} retracted, {ended}{unchanged} \
         unchanged; {recomputed} recomputed."
    )
}

pub fn counts(info: &DomainInfo) -> String {
    let mut rows = vec![["relation", "kind", "rows"].map(String::from).to_vec()];
    rows.extend(info.counts.iter().map(|count| {
        let kind = if count.derived { "derived" } else { "stored" };
        vec![format!("{}/{}", count.relation, count.arity), kind.into(), count.rows.to_string()]
    }));
    table(&rows, 2)
}

pub fn problems(problems: &[Problem]) -> String {
    let mut lines = Vec::new();
    for problem in problems {
        let rule = problem.rule.as_ref().map(|rule| format!(" in {rule}")).unwrap_or_default();
        let line = problem.line.map(|line| format!(", line {line}")).unwrap_or_default();
        let kind = problem.kind.replace('_', " ");
        lines.push(format!("{kind}{rule}{line}: {}", counted(problem.count, "problem")));
        let examples = problem.examples.iter();
        lines.extend(
            examples.map(|example| format!("  {}: {}", example.interpretation, example.message)),
        );
    }
    if lines.is_empty() { "These facts give no problems.".into() } else { lines.join("\n") }
}

pub fn task(info: &TaskInfo) -> String {
    let model = match (info.model, info.stale) {
        (None, _) => "no model yet".into(),
        (Some(version), false) => format!("model {version} is live"),
        (Some(version), true) => format!("model {version} is live, but older than the program"),
    };
    format!("Task {}: {}; {model}.", info.name, counted(info.case_count, "case"))
}

pub fn training(answer: &TrainAnswer) -> String {
    let training = &answer.training;
    let slices = match (training.cutoffs.as_slice(), training.slices.as_slice()) {
        ([only], _) => format!(" at the cut-off {only}"),
        (all @ [first, .., last], _) => {
            format!(" at {} from {first} to {last}", counted(all.len() as u64, "cut-off"))
        }
        (_, []) => String::new(),
        (_, [only]) => format!(" of slice {only}"),
        (_, [first, .., last]) => format!(" of slices {first} to {last}"),
    };
    let state = if answer.promoted { "It is live" } else { "It is not live" };
    let cases = counted(training.cases, "case");
    let mut lines = vec![format!("Trained model {} on {cases}{slices}. {state}.", answer.model)];
    let named = training.jobs.iter().map(|(name, job)| (format!("{name}: "), job));
    for (name, job) in training.job.iter().map(|job| (String::new(), job)).chain(named) {
        let classes = job.classes.iter().map(|(class, cases)| format!("{cases} {class}"));
        let sizes = classes
            .chain([counted(job.features, "feature")])
            .chain(job.trees.map(|trees| counted(trees, "tree")))
            .chain(training.learner.c.map(|_| format!("c = {}", job.c)))
            .chain(job.threshold.map(|threshold| format!("threshold = {threshold:.3}")));
        lines.push(format!("  {name}{}", joined(sizes)));
        if !job.blend.is_empty() {
            let shares = job.blend.iter().map(|(part, share)| format!("{share:.2} {part}"));
            lines.push(format!("  {name}a blend of {}", joined(shares)));
        }
    }
    lines.join("\n")
}

pub fn evaluation(evaluation: &Evaluation) -> String {
    let (cases, scheme) = (counted(evaluation.cases, "case"), spelling(&evaluation.scheme));
    let mut parts = vec![format!("Tested {cases} by the scheme {scheme}.")];
    for (name, job) in evaluation.each_job() {
        parts.extend(name.map(|name| format!("{name}:")));
        parts.push(folds(job));
        parts.extend(confusion(&job.pooled));
    }
    parts.extend(evaluation.predictions.as_deref().map(predictions));
    parts.join("\n\n")
}

fn folds(job: &JobEvaluation) -> String {
    let names: Vec<ScoreName> = job.pooled.named().map(|(name, _)| name).collect();
    let row = |start: [String; 3], scores: &Scores| {
        let figure = |name: &ScoreName| scores.get(*name).map_or("-".into(), |x| format!("{x:.4}"));
        start.into_iter().chain(names.iter().map(figure)).collect::<Vec<_>>()
    };
    let fold = |fold: &FoldScores| {
        let slice = fold.slice.as_ref().map(|first| match &fold.last_slice {
            Some(last) => format!("{first} to {last}"),
            None => first.to_string(),
        });
        let name = slice.or(fold.interpretation.as_ref().map(ToString::to_string));
        let name = name.unwrap_or_else(|| fold.fold.to_string());
        row([name, fold.train_cases.to_string(), fold.test_cases.to_string()], &fold.scores)
    };
    let header = ["fold", "train", "test"].map(String::from);
    let mut rows = vec![header.into_iter().chain(names.iter().map(ToString::to_string)).collect()];
    rows.extend(job.folds.iter().map(fold));
    rows.push(row(["mean", "", ""].map(String::from), &job.mean));
    rows.push(row(["pooled", "", ""].map(String::from), &job.pooled));
    rows.extend(job.baseline.iter().map(|it| row(["baseline", "", ""].map(String::from), it)));
    table(&rows, 1)
}

/// With two classes, precision and recall say it all.
fn confusion(scores: &Scores) -> Option<String> {
    let classes = || scores.classes.iter().map(|class| class.class.to_string());
    let mut rows = vec![["actual \\ predicted".into()].into_iter().chain(classes()).collect()];
    for (class, counts) in classes().zip(&scores.confusion) {
        rows.push([class].into_iter().chain(counts.iter().map(u64::to_string)).collect());
    }
    (scores.classes.len() > 2).then(|| table(&rows, 1))
}

pub fn predictions(predictions: &[Prediction]) -> String {
    if predictions.is_empty() {
        return "The selection holds no case.".into();
    }
    if predictions.iter().flat_map(Prediction::each_job).any(|(_, it)| it.items.is_some()) {
        return lists(predictions);
    }
    let header =
        ["interpretation", "slice", "at", "case", "job", "label", "actual", "score", "probability"];
    let mut rows = vec![header.map(String::from).to_vec()];
    let mut explanations = Vec::new();
    for prediction in predictions {
        for (job, estimate) in prediction.each_job() {
            rows.push(prediction_row(prediction, job, estimate));
            explanations.extend(explanation(prediction, estimate));
        }
    }
    let rows = used_columns(&rows);
    let words = rows[0].iter().filter(|name| header[..header.len() - 2].contains(&name.as_str()));
    explanations.insert(0, table(&rows, words.count()));
    explanations.join("\n\n")
}

/// A row for each item, which in an evaluation says whether it came true.
fn lists(predictions: &[Prediction]) -> String {
    let header = ["interpretation", "at", "case", "rank", "item", "score", "actual", "reason"];
    let mut rows = vec![header.map(String::from).to_vec()];
    for prediction in predictions {
        let Some(Estimate { items: Some(items), actual, .. }) = &prediction.estimate else {
            continue;
        };
        let case = [
            joined([&prediction.interpretation]),
            joined(&prediction.at),
            joined(&prediction.case),
        ];
        let actual = actual.as_ref().and_then(|actual| actual.0.as_array());
        let place = |(rank, item): (usize, &Item)| {
            let is_right = joined(actual.map(|actual| actual.contains(&item.id.0)));
            let score = format!("{:.4}", item.score);
            [rank.to_string(), item.id.to_string(), score, is_right, joined(&item.reason)]
        };
        let none = items.is_empty().then(|| ["-", "-", "-", "", ""].map(String::from));
        rows.extend((1..).zip(items).map(place).chain(none).map(|own| [&case[..], &own].concat()));
    }
    table(&used_columns(&rows), header.len())
}

/// The rows without the columns that are empty beneath the first.
fn used_columns(rows: &[Vec<String>]) -> Vec<Vec<String>> {
    let is_used = |at: &usize| rows[1..].iter().any(|row| !row[*at].is_empty());
    let used = Vec::from_iter((0..rows[0].len()).filter(is_used));
    rows.iter().map(|row| used.iter().map(|&at| row[at].clone()).collect()).collect()
}

/// A case's identifiers, after its interpretation unless that goes without saying.
pub fn case_name(prediction: &Prediction) -> String {
    let place = Some(&prediction.interpretation);
    let place = place.filter(|name| name.0 != "default" || prediction.case.is_empty());
    joined(place.into_iter().chain(&prediction.case))
}

fn prediction_row(prediction: &Prediction, job: Option<&str>, estimate: &Estimate) -> Vec<String> {
    // A regression's label is its score.
    let is_number = estimate.probability.is_none();
    let score = format!("{:.4}", estimate.score);
    vec![
        prediction.interpretation.to_string(),
        joined(&prediction.slice),
        // A one-off is predicted at its own slice, unless the request says otherwise.
        joined(prediction.at.iter().filter(|at| Some(*at) != prediction.slice.as_ref())),
        joined(&prediction.case),
        joined(job),
        if is_number { String::new() } else { estimate.label.to_string() },
        joined(&estimate.actual),
        score,
        joined(estimate.probability.map(|probability| format!("{probability:.3}"))),
    ]
}

fn explanation(prediction: &Prediction, estimate: &Estimate) -> Option<String> {
    let explanation = estimate.explanation.as_ref()?;
    let case = case_name(prediction);
    let mut lines = vec![format!("Why {case} scores {:.4}:", estimate.score)];
    for feature in &explanation.features {
        lines.push(format!("  {:+.4}  {}", feature.contribution, feature.description));
        if !feature.facts.is_empty() {
            let more = if feature.facts.len() > 4 { ", ..." } else { "" };
            lines.push(format!("           from {}{more}", joined(feature.facts.iter().take(4))));
        }
    }
    lines.push(format!("  {:+.4}  all other features", explanation.remainder));
    lines.push(format!("  {:+.4}  the intercept", explanation.intercept));
    Some(lines.join("\n"))
}
