//! The monitor, on made-up worlds that stay as they were, or change after the training.

use std::ops::Range;
use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::shop::{date, fact};
use super::{Site, number};
use crate::harness::{Run, Scratch, Server, assert_mentions};

#[derive(Clone, Copy, PartialEq)]
enum Change {
    None,
    /// Amounts come in cents.
    Unit,
    /// The labels follow something else, and all features are spread as before.
    Cause,
}

impl Change {
    fn amount(self, amount: f64) -> f64 {
        if self == Change::Unit { 100.0 * amount } else { amount }
    }
}

const SHOP: &str = "signature customer(id::self, plan::property)::extensional.
signature orders(customer::customer, amount::property(numeric), n::property(serial))::extensional.
signature refunds(customer::customer, n::property(serial))::extensional.";
const CUSTOMERS: usize = 200;

/// In each week a customer's orders are cheap or dear, and dear ones are refunded a week later.
fn weeks(weeks: Range<usize>, change: Change, seed: u64) -> Value {
    let (mut random, mut facts) =
        (ChaCha8Rng::seed_from_u64(seed + weeks.start as u64), Vec::new());
    for customer in 0..CUSTOMERS {
        let own = json!([customer, (["free", "paid"][customer % 2])]);
        facts.extend((weeks.start == 0).then(|| fact("customer", own, Value::Null)));
        for week in weeks.clone() {
            let is_dear = random.random_bool(0.3);
            let amount = random.random_range(10.0..30.0) * if is_dear { 3.0 } else { 1.0 };
            facts.push(fact("orders", json!([customer, change.amount(amount)]), date(7 * week)));
            let is_refunded =
                if change == Change::Cause { random.random_bool(0.3) } else { is_dear };
            if is_refunded != random.random_bool(0.05) {
                facts.push(fact("refunds", json!([customer]), date(7 * week + 7)));
            }
        }
    }
    json!({"insert": facts})
}

fn monitored(site: &Site) -> (Run, Value) {
    (site.0.klog(&["monitor", "d", "t"]), site.get("/tasks/t/monitor"))
}

fn forecast_after(change: Change, seed: u64) -> (Run, Value) {
    let site = Site::on(Server::start(), SHOP);
    site.post("/facts", weeks(0..12, Change::None, seed));
    site.call(
        "PUT",
        "/tasks/t",
        json!({"question": "count(refunds, next 7 days) > 0 for customer"}),
    );
    site.post("/tasks/t/train", "{}");
    site.post("/facts", weeks(12..28, change, seed));
    monitored(&site)
}

#[test]
fn a_steady_forecast_stays_calm_though_its_ages_and_totals_have_doubled() {
    for seed in [100, 200] {
        let (run, monitor) = forecast_after(Change::None, seed);
        assert_mentions(run.ok(), &["d/t, model 1: no alarm.", "expected"]);
        let periods = monitor["realised"].as_array().unwrap();
        assert_eq!((periods.len(), &periods[15]["cases"]), (16, &json!(CUSTOMERS)), "{monitor}");
        let mean = |name: &str| periods.iter().map(|it| number(&it[name])).sum::<f64>() / 16.0;
        assert!(
            (mean("mean_label") - 0.32).abs() < 0.03
                && (mean("mean_prediction") - 0.32).abs() < 0.04
        );
        assert!(number(&monitor["expected"]["auroc"]) > 0.9 && number(&monitor["loss"]) < 0.05);
        assert!(number(&monitor["drift"][0]["drift"]) < 0.1, "{monitor}");
    }
}

#[test]
fn a_column_in_another_unit_is_named() {
    let (run, monitor) = forecast_after(Change::Unit, 100);
    assert_eq!(run.status, Some(1));
    assert_mentions(&run.stdout, &["ALARM", "orders.amount"]);
    for drift in monitor["drift"].as_array().unwrap() {
        let is_of_amount = drift["feature"].as_str().unwrap().contains("orders.amount");
        assert!(is_of_amount || number(&drift["drift"]) < 0.1, "{monitor}");
    }
    assert!(number(&monitor["drift"][0]["drift"]) > 0.8, "{monitor}");
}

#[test]
fn a_new_cause_of_the_labels_shows_in_the_scores_alone() {
    let (run, monitor) = forecast_after(Change::Cause, 100);
    assert_eq!(
        (run.status, monitor["alarms"].as_array().unwrap().len()),
        (Some(1), 1),
        "{monitor}"
    );
    assert_mentions(&run.stdout, &["auroc is worse than the expected"]);
    assert!(number(&monitor["loss"]) > 0.3 && number(&monitor["drift"][0]["drift"]) < 0.1);
}

const LOANS: &str = "signature loan(id::self, income::property, branch::property)::extensional.
signature late(loan::loan, days::property(numeric))::extensional.";

/// Low incomes pay late. Without `is_dated`, no fact has a slice.
fn loans(months: Range<usize>, change: Change, is_dated: bool) -> Value {
    let mut facts = Vec::new();
    for id in months.start * 200..months.end * 200 {
        let mut random = ChaCha8Rng::seed_from_u64(id as u64);
        let [income, other] = [(); 2].map(|()| random.random_range(1.0_f64..8.0));
        let (branch, slice) = (format!("b{}", id % 5), json!(is_dated.then_some(id / 200)));
        facts.push(fact("loan", json!([id, change.amount(income), branch]), slice.clone()));
        let cause = if change == Change::Cause { other } else { income };
        facts.push(fact("late", json!([id, 40.0 / cause + random.random_range(0.0..5.0)]), slice));
    }
    json!({"upsert": facts})
}

fn lender(server: Server, task: &Value, is_dated: bool) -> Site {
    let site = Site::on(server, LOANS);
    site.post("/facts", loans(0..6, Change::None, is_dated));
    site.call("PUT", "/tasks/t", task);
    site.post("/tasks/t/train", "{}");
    site
}

#[test]
fn targets_and_one_offs_are_monitored_with_or_without_slices() {
    for task in [json!({"target": "late"}), json!({"question": "late.days for loan"})] {
        for (is_dated, change) in [true, false]
            .into_iter()
            .flat_map(|it| [Change::None, Change::Unit, Change::Cause].map(|own| (it, own)))
        {
            let site = lender(Server::start(), &task, is_dated);
            site.post("/facts", loans(6..9, change, is_dated));
            let monitor = site.get("/tasks/t/monitor");
            let (alarms, periods) =
                (monitor["alarms"].to_string(), monitor["realised"].as_array().unwrap());
            let raised = [alarms.contains("rmse is worse"), alarms.contains("income")];
            assert_eq!(
                raised,
                [change != Change::None, change == Change::Unit],
                "{task} {monitor}"
            );
            assert_eq!(periods.iter().map(|it| number(&it["cases"])).sum::<f64>(), 600.0);
            assert_eq!(periods.len(), if is_dated { 3 } else { 1 });
        }
    }
}

#[test]
fn a_past_that_is_sent_again_in_another_unit_is_noticed_after_a_restart() {
    let scratch = Scratch::new();
    let serve = || Server::start_with(&["--data-dir", &scratch.path("data")]);
    let site = lender(serve(), &json!({"question": "late.days for loan"}), false);
    let (run, monitor) = monitored(&site);
    assert_mentions(&format!("{}{}", run.ok(), run.stderr), &["no alarm", "no period has closed"]);
    assert_eq!(monitor["realised"], json!([]));
    drop(site);

    let site = Site(serve());
    site.post("/facts", loans(0..6, Change::Unit, false));
    assert_eq!(site.get("/tasks/t/monitor")["drift"][0]["feature"], "loan.income");
    assert_eq!(site.0.klog(&["monitor", "d", "t"]).status, Some(1));
    site.0.klog(&["monitor", "d", "t", "--max-drift", "1"]).ok();
    site.refuses("GET", "/tasks/t/monitor?tolerance=-1", "", &["`tolerance`"]);
}

#[test]
fn scrapes_alone_bring_every_metric_that_the_alert_rules_read() {
    let site = lender(Server::start(), &json!({"target": "late"}), true);
    site.post(
        "/facts?source=log&position=1&source_time=2024-01-01T00:00:00Z",
        loans(6..9, Change::Unit, true),
    );
    assert_eq!(site.get("/tasks")["tasks"], json!([site.get("/tasks/t")]));
    let agent = ureq::Agent::config_builder().proxy(None).build().new_agent();
    let scrape = |_| {
        std::thread::sleep(Duration::from_millis(100));
        agent
            .get(format!("{}/metrics", site.0.url))
            .call()
            .unwrap()
            .body_mut()
            .read_to_string()
            .unwrap()
    };
    let metrics = (0..1200).map(scrape).find(|text| text.contains("klog_model_drift{")).unwrap();
    let drift = number(&site.get("/tasks/t/monitor")["drift"][0]["drift"]);
    assert_mentions(&metrics, &[&format!("klog_model_drift{{domain=\"d\",task=\"t\"}} {drift}")]);
    let rules = include_str!("../../../deploy/prometheus/alerts.yml");
    let names = Vec::from_iter(rules.split_whitespace().filter(|word| word.starts_with("klog_")));
    assert!(
        names.len() > 4 && names.iter().all(|name| metrics.contains(&format!("\n{name}{{"))),
        "{metrics}"
    );
}
