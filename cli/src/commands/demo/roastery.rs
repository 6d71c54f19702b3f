//! The demo's first part: from four tables and a question to a prediction that follows a new row.

use klog_client::{Client, DraftRequest, Push};
use klog_proto::{
    CaseRef, EvaluateRequest, PredictRequest, Prediction, Scores, Selection, TrainRequest,
};
use serde_json::json;

use super::{indented, probability};
use crate::failure::Result;
use crate::output::{Output, counted, joined};
use crate::report;

const QUESTION: &str = "count(orders, next 30 days) > 0 for customers";
const TABLES: [(&str, &str); 4] = [
    ("customers.csv", include_str!("../../../../examples/roastery/customers.csv")),
    ("products.csv", include_str!("../../../../examples/roastery/products.csv")),
    ("orders.csv", include_str!("../../../../examples/roastery/orders.csv")),
    ("tickets.csv", include_str!("../../../../examples/roastery/tickets.csv")),
];
const TESTED_AT: &str = "2025-05-01";
/// The day of the last order.
const TODAY: &str = "2025-06-30";

/// Gives each step's answer.
pub fn tour(url: &str, output: Output) -> Result<serde_json::Value> {
    let client = Client::new(url);
    let domain = client.domain("roastery");
    let task = domain.task("buys");
    let names = joined(TABLES.map(|(name, _)| name));
    output
        .say(format!("1. Ask a question of a coffee shop's tables: {names}.\n\n   {QUESTION}\n"))?;
    let request = DraftRequest::default().parameter("question", QUESTION);
    let draft =
        client.draft(&TABLES.iter().fold(request, |all, (name, rows)| all.file(*name, *rows)))?;
    domain.put_program(&draft.program)?;
    task.put(&draft.task.unwrap_or_default())?;
    for (name, rows) in TABLES {
        domain.push(rows.as_bytes(), &Push::default().parameter("file_name", name))?;
    }

    let test = Selection { cutoffs: Some(vec![TESTED_AT.into()]), ..Selection::default() };
    let evaluation = task.evaluate(&EvaluateRequest { test: Some(test), ..Default::default() })?;
    let auroc = |scores: Option<&Scores>| scores.and_then(|it| it.auroc).unwrap_or(f64::NAN);
    let job = evaluation.job.as_ref();
    output.say(format!(
        "2. Backtest. klog makes the labels and the features, and trains on what was known by \
         {TESTED_AT}.\n   Over the next 30 days that model has an AUROC of {:.2}, where expecting \
         the last 30 to repeat has {:.2}.",
        auroc(job.map(|job| &job.pooled)),
        auroc(job.and_then(|job| job.baseline.as_ref())),
    ))?;

    let training = task.train(&TrainRequest::default())?;
    let mut ranked = task.predict(&PredictRequest::default())?.predictions;
    ranked.sort_by(|a, b| probability(b).total_cmp(&probability(a)));
    let sample = Vec::from_iter(ranked.iter().step_by(ranked.len().div_ceil(5).max(1)).cloned());
    output.say(format!(
        "\n3. Train on everything, and predict. Five of {}, from the likeliest down:\n\n{}",
        counted(ranked.len() as u64, "customer"),
        indented(&report::predictions(&sample))
    ))?;

    let doubtful = ranked.iter().find(|prediction| probability(prediction) < 0.3);
    let case = doubtful.map(|prediction| prediction.case.clone()).unwrap_or_default();
    let (customer, before) = (joined(&case), Vec::from_iter(doubtful.cloned()));
    let order = format!("{TODAY},{customer},espresso,2,24");
    let push = Push::default().parameter("file_name", "orders.csv").parameter("op", "append");
    let write = domain
        .push(format!("date,customer_id,product_id,quantity,total\n{order}\n").as_bytes(), &push)?;
    let cases = Some(vec![CaseRef { interpretation: None, case }]);
    let after = task.predict(&PredictRequest { cases, ..PredictRequest::default() })?.predictions;
    let percent = |of: &[Prediction]| 100.0 * of.first().map_or(f64::NAN, probability);
    output.say(format!(
        "\n4. Send one new row: customer {customer} comes back.\n\n   {order}\n   \
         Their chance to order again goes from {:.0}% to {:.0}%, with no retraining.",
        percent(&before),
        percent(&after),
    ))?;
    let update = json!({"before": before, "write": write, "after": after});
    Ok(
        json!({"evaluation": evaluation, "training": training, "predictions": ranked, "update": update}),
    )
}
