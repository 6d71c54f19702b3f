//! The demo's second part: signatures and rules, and features from the graph.

use klog_client::{Client, DomainClient, Push, TaskClient};
use klog_proto::{CaseRef, EvaluateRequest, PredictRequest, Prediction, Selection, TrainRequest};
use serde_json::json;

use super::{indented, probability};
use crate::failure::Result;
use crate::output::{Output, counted, joined};
use crate::report;

const PROGRAM: &str = include_str!("../../../../examples/restaurants/domain.klog");
const TASK: &str = include_str!("../../../../examples/restaurants/task.json");
const FACTS: &str = include_str!("../../../../examples/restaurants/facts.pl");

const FIRST_YEAR: i64 = 2015;
/// The year whose restaurants have no outcome yet.
const THIS_YEAR: i64 = 2025;
/// The chef with the best record.
const CHEF: &str = "hugo";

/// Gives each step's answer.
pub fn tour(url: &str, output: Output) -> Result<serde_json::Value> {
    output.say(
        "\nklog can also learn from rules and from the shape of the links. Each year new restaurants \
         open in a town,\nand a rule works out each chef's record. Which will thrive?\n",
    )?;
    let domain = Client::new(url).domain("restaurants");
    let task = domain.task("thrives");
    domain.put_program(PROGRAM)?;
    task.put(&klog_engine::read_json(TASK.as_bytes())?)?;
    let mut tour = Tour { domain, task, output, answers: json!({}) };
    tour.send_years()?;
    tour.learn()?;
    let doubtful = tour.predict()?;
    tour.hire_chef(&doubtful)?;
    output.say(commands_to_try(url, &doubtful))?;
    Ok(tour.answers)
}

struct Tour {
    domain: DomainClient,
    task: TaskClient,
    output: Output,
    /// Each step's answer, for `--json`.
    answers: serde_json::Value,
}

impl Tour {
    fn send_years(&self) -> Result {
        self.output.say("5. Send the facts, year by year. Only the new cases are computed.\n")?;
        for year in FIRST_YEAR..=THIS_YEAR {
            let start = format!("interpretation(town({year})");
            let facts: Vec<&str> = FACTS.lines().filter(|line| line.starts_with(&start)).collect();
            let answer = self.domain.push(facts.join("\n").as_bytes(), &Push::default())?;
            let (facts, cases) =
                (counted(answer.inserted, "fact"), counted(answer.cases_recomputed, "case"));
            self.output.say(format!("   {year}: {facts}, {cases} computed"))?;
        }
        Ok(())
    }

    fn learn(&mut self) -> Result {
        let (from, to) = (THIS_YEAR - 5, THIS_YEAR - 1);
        let selection =
            Selection { from: Some(from.into()), to: Some(to.into()), ..Selection::default() };
        let evaluation =
            self.task.evaluate(&EvaluateRequest { selection, ..Default::default() })?;
        let auroc = evaluation.job.as_ref().and_then(|job| job.mean.auroc).unwrap_or(f64::NAN);
        let training = self.task.train(&TrainRequest::default())?;
        self.output.say(format!(
            "\n6. Learn. Predicting each of {from} to {to} from the years before it gives a mean \
             AUROC of {auroc:.2}.\n\n{}",
            indented(&report::training(&training))
        ))?;
        self.answers["evaluation"] = json!(evaluation);
        self.answers["training"] = json!(training);
        Ok(())
    }

    /// Shows this year's best and worst prospects, and gives the name of a doubtful one.
    fn predict(&mut self) -> Result<String> {
        let selection = Selection { from: Some(THIS_YEAR.into()), ..Selection::default() };
        let mut answer = self.task.predict(&PredictRequest { selection, ..Default::default() })?;
        self.answers["predictions"] = json!(answer.predictions);
        let ranked = &mut answer.predictions;
        ranked.sort_by(|a, b| probability(b).total_cmp(&probability(a)));
        let doubtful = ranked.iter().find(|prediction| probability(prediction) < 0.3);
        let doubtful = doubtful.map(|prediction| joined(&prediction.case)).unwrap_or_default();
        let sample: Vec<Prediction> = ranked.iter().step_by(5).cloned().collect();
        self.output.say(format!(
            "\n7. Predict the restaurants of {THIS_YEAR}. Every fifth, from the most promising down:\n\n{}",
            indented(&report::predictions(&sample))
        ))?;
        Ok(doubtful)
    }

    fn hire_chef(&mut self, restaurant: &str) -> Result {
        let cases = Some(vec![CaseRef::new("town", [restaurant])]);
        let request = PredictRequest { cases, ..PredictRequest::default() };
        let fact = hiring(restaurant);
        let before = self.task.predict(&request)?.predictions;
        let write = self.domain.push(fact.as_bytes(), &Push::default())?;
        let after = self.task.predict(&request)?.predictions;
        let percent = |of: &[Prediction]| 100.0 * of.first().map_or(f64::NAN, probability);
        self.output.say(format!(
            "\n8. Send one new fact: {restaurant} hires {CHEF}, a chef with a fine record.\n\n   \
             {fact}\n   {}\n   Its chance to thrive goes from {:.0}% to {:.0}%, with no retraining.",
            report::write(&write),
            percent(&before),
            percent(&after),
        ))?;
        self.answers["update"] = json!({"before": before, "write": write, "after": after});
        Ok(())
    }
}

fn hiring(restaurant: &str) -> String {
    format!("interpretation(town({THIS_YEAR}), cooks_at({CHEF}, {restaurant})).")
}

fn commands_to_try(url: &str, restaurant: &str) -> String {
    let domain = format!("{url}/v1/domains/restaurants");
    let predict =
        format!("curl '{domain}/tasks/thrives/predict?interpretation=town&id={restaurant}'");
    let fact = hiring(restaurant);
    format!(
        "\n9. Go on from here: ask about a customer, or take that fact back.\n\n   \
         curl '{url}/v1/domains/roastery/tasks/buys/predict?id=109&explain=3'\n   {predict}\n   curl '{domain}/facts?op=retract' -d '{fact}'\n   {predict}\n   \
         curl '{domain}/relations/chef_record?limit=5'\n"
    )
}
