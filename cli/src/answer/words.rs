//! The answer to a question, for a reader who knows the business and not klog.

use klog_proto::{Evaluation, JobKind, Scores, WeightedFeature};

use super::{Answer, Predicted, time};
use crate::drafting::Asked;
use crate::output::{counted, joined, table};
use crate::report::case_name;

/// The width of the strongest driver's bar.
const BAR: f64 = 12.0;

const SUSPICION: &str =
    "That is nearly perfect. Check that the first driver is known before the answer is.";

/// The paragraphs of the report, with `top` predictions.
pub fn report(answer: &Answer, asked: &Asked, top: usize) -> Vec<String> {
    let kind = answer.training.job.as_ref().map_or(JobKind::Regression, |job| job.kind);
    let guesses = asked.draft.guesses.iter().map(|guess| folded(guess));
    let parts = [
        Some(section("How the tables were read", &Vec::from_iter(guesses).join("\n"))),
        backtest(&answer.evaluation, kind),
        drivers(&answer.drivers, kind),
        match kind {
            JobKind::Ranking => lists(answer, asked.question.set(), top),
            _ => predictions(answer, asked.question.set(), kind, top),
        },
    ];
    parts.into_iter().flatten().collect()
}

fn section(title: &str, body: &str) -> String {
    body.lines()
        .fold(title.into(), |text, line| format!("{text}\n  {line}").trim_end_matches(' ').into())
}

/// A sentence in lines that fit a terminal, the later ones indented.
fn folded(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < 96 => line.extend([" ", word]),
            _ => lines.push(word.into()),
        }
    }
    lines.join("\n  ")
}

fn backtest(evaluation: &Evaluation, kind: JobKind) -> Option<String> {
    let job = evaluation.job.as_ref()?;
    let mut times = Vec::from_iter(evaluation.predictions.iter().flatten().filter_map(time));
    times.sort_by_cached_key(|time| time.to_string().parse::<klog_lang::Slice>().ok());
    let times = match (times.first(), times.last()) {
        (Some(first), Some(last)) if first != last => format!(" from {first} to {last}"),
        (Some(only), _) => format!(" at {only}"),
        _ => String::new(),
    };
    let title = format!(
        "Backtest on {}{times}, which the model had not seen",
        counted(evaluation.cases, "case")
    );
    let heads = ["", "", "model"].into_iter().chain(job.baseline.as_ref().map(|_| "baseline"));
    let mut rows = vec![Vec::from_iter(heads.map(String::from))];
    let baseline = job.baseline.as_ref().map(|scores| figures(scores, kind));
    for (at, (name, meaning, figure)) in figures(&job.pooled, kind).into_iter().enumerate() {
        let Some(figure) = figure else { continue };
        let other = baseline.as_ref().map(|all| all[at].2.clone().unwrap_or("-".into()));
        rows.push([name.into(), meaning.into(), figure].into_iter().chain(other).collect());
    }
    let mut lines = vec![table(&rows, 2)];
    lines.extend(share_of_yes(&job.pooled).filter(|_| kind == JobKind::Binary));
    lines.extend(job.baseline.as_ref().and_then(|baseline| verdict(&job.pooled, baseline, kind)));
    let is_near_perfect = job.pooled.auroc.or(job.pooled.scc).is_some_and(|score| score > 0.99);
    lines.extend((is_near_perfect && job.baseline.is_none()).then(|| SUSPICION.into()));
    Some(section(&title, &lines.join("\n")))
}

/// The scores that say most about a kind of job: each one's name, meaning and value.
fn figures(scores: &Scores, kind: JobKind) -> Vec<(&'static str, &'static str, Option<String>)> {
    let percent = |share: Option<f64>| share.map(percent);
    let share = |share: Option<f64>| share.map(|share| format!("{share:.3}"));
    let auroc = share(scores.auroc);
    match kind {
        JobKind::Binary => vec![
            ("AUROC", "how well it ranks: 0.5 is chance, 1 is perfect", auroc),
            ("accuracy", "how often its yes or no is right", percent(scores.accuracy)),
            ("precision", "how often its yes is right", percent(scores.precision)),
            ("recall", "how many of the real yeses it finds", percent(scores.recall)),
        ],
        JobKind::Multiclass => vec![
            ("accuracy", "how often it is right", percent(scores.accuracy)),
            ("AUROC", "how well it ranks: 0.5 is chance, 1 is perfect", auroc),
        ],
        JobKind::Regression => vec![
            ("RMSE", "its error, with large misses counting more", scores.rmse.map(amount)),
            ("MAE", "its mean error", scores.mae.map(amount)),
        ],
        JobKind::Ranking => vec![
            ("MAP", "how many right items come how early: 1 is perfect", share(scores.map)),
            ("NDCG", "the same, with later places counting more", share(scores.ndcg)),
            ("precision", "how much of a list is right", percent(scores.precision)),
            ("recall", "how many of the real items it lists", percent(scores.recall)),
        ],
    }
}

fn share_of_yes(scores: &Scores) -> Option<String> {
    let [no, yes] = &scores.classes[..] else { return None };
    let share = percent(yes.cases as f64 / (no.cases + yes.cases) as f64);
    Some(format!("A yes is `{}`, which {share} of the cases were.", yes.class))
}

fn verdict(model: &Scores, baseline: &Scores, kind: JobKind) -> Option<String> {
    let is_better = match kind {
        JobKind::Binary => model.auroc? > baseline.auroc?,
        JobKind::Multiclass => model.accuracy? > baseline.accuracy?,
        JobKind::Regression => model.rmse? < baseline.rmse?,
        JobKind::Ranking => model.map? > baseline.map?,
    };
    let guess = match kind {
        JobKind::Ranking => "is the better of what is popular lately and each one's own past",
        _ => "expects the recent past to repeat",
    };
    let verdict = if is_better { "The model beats it" } else { "The model does not beat it here" };
    Some(format!("The baseline {guess}. {verdict}."))
}

fn drivers(features: &[WeightedFeature], kind: JobKind) -> Option<String> {
    let strongest = features.iter().map(|feature| feature.weight.abs()).reduce(f64::max)?;
    let row = |feature: &WeightedFeature| {
        let effect = match feature.categorical {
            true => "moves",
            false if feature.weight < 0.0 => "lowers",
            false => "raises",
        };
        let class = feature.class.as_ref().filter(|_| kind == JobKind::Multiclass);
        let effect = class.map_or(effect.into(), |class| format!("{effect} {class}"));
        let bar = "#".repeat((BAR * feature.weight.abs() / strongest).ceil() as usize);
        Some(vec![bar, effect, feature.description.clone()?])
    };
    let rows: Vec<_> = features.iter().filter_map(row).collect();
    let title = "What drives it, and whether more of that raises or lowers the prediction";
    (!rows.is_empty()).then(|| section(title, &table(&rows, 3)))
}

fn predictions(answer: &Answer, set: &str, kind: JobKind, top: usize) -> Option<String> {
    let all = &answer.predictions;
    let first = time(all.first().filter(|_| top > 0)?);
    let is_one_time = all.iter().all(|prediction| time(prediction) == first);
    let has_worlds = all.iter().any(|prediction| prediction.interpretation.0 != "default");
    let is_used =
        [has_worlds, true, !is_one_time, kind != JobKind::Binary, kind != JobKind::Regression];
    let used = |cells: [String; 5]| {
        Vec::from_iter(cells.into_iter().zip(is_used).filter(|c| c.1).map(|c| c.0))
    };
    let mut rows =
        vec![used(["interpretation", set, "at", "prediction", "probability"].map(String::from))];
    for prediction in all.iter().take(top) {
        let estimate = prediction.estimate.as_ref()?;
        rows.push(used([
            prediction.interpretation.to_string(),
            joined(&prediction.case),
            joined(time(prediction)),
            if kind == JobKind::Regression {
                amount(estimate.score)
            } else {
                estimate.label.to_string()
            },
            joined(estimate.probability.map(percent)),
        ]));
    }
    let at = first.filter(|_| is_one_time).map(|at| format!(", as of {at}"));
    let (shown, all) = (rows.len() - 1, counted(all.len() as u64, "prediction"));
    let scope = match answer.predicted {
        Predicted::Everyone => "",
        Predicted::Unanswered => " for the cases with no answer yet",
        Predicted::Tested => " of the backtest, since every case has its answer",
    };
    let title = format!("The top {shown} of {all}{scope}{}", at.unwrap_or_default());
    Some(section(&title, &table(&rows, 1 + usize::from(has_worlds))))
}

/// The lists whose first items are the likeliest.
fn lists(answer: &Answer, set: &str, top: usize) -> Option<String> {
    let all = &answer.predictions;
    let at = time(all.first().filter(|_| top > 0)?);
    let at = at.filter(|_| all.iter().all(|prediction| time(prediction) == at));
    let mut rows = vec![vec![set.into(), "items, the likeliest first".into()]];
    for prediction in all.iter().take(top) {
        let items = prediction.estimate.as_ref()?.items.iter().flatten();
        rows.push(vec![case_name(prediction), joined(items.map(|item| &item.id))]);
    }
    let at = at.map(|at| format!(", as of {at}")).unwrap_or_default();
    let title = format!("The top {} of {}{at}", rows.len() - 1, counted(all.len() as u64, "list"));
    Some(section(&title, &table(&rows, 2)))
}

fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

/// A number with about four digits that matter, and commas between its thousands.
fn amount(number: f64) -> String {
    match number.abs() {
        size if (1000.0..1e18).contains(&size) => {
            let sign = if number < 0.0 { "-" } else { "" };
            format!("{sign}{}", indicatif::HumanCount(size.round() as u64))
        }
        size if size >= 100.0 => format!("{number:.1}"),
        size if size >= 1.0 || size == 0.0 => format!("{number:.2}"),
        size if size >= 0.001 => format!("{number:.4}"),
        _ => format!("{number:.2e}"),
    }
}
