//! Questions asked of bare tables: `klog init --question`, and `klog ask`.

use std::fmt::Write;
use std::fs;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::harness::{Scratch, assert_mentions, data, klog};

const BUYS: &str = "count(orders, next 14 days) > 0 for customers";
const CUSTOMERS: usize = 60;

fn day(n: usize) -> String {
    let lengths = [31, 28, 31, 30, 31, 30, 31];
    let month = (0..).find(|&month| n < lengths[..=month].iter().sum()).unwrap();
    format!("2023-{:02}-{:02}", month + 1, 1 + n - lengths[..month].iter().sum::<usize>())
}

fn name(customer: usize) -> String {
    if customer == 0 { "=1+1".into() } else { format!("c{customer}") }
}

/// Half a year of a shop, whose orders come in monthly files and whose lines have no date. Every
/// third customer buys often, and each order has two equal lines. Gives each order's day and buyer.
fn shop(scratch: &Scratch) -> Vec<(usize, usize)> {
    let (mut random, mut orders) = (ChaCha8Rng::seed_from_u64(1), Vec::new());
    for n in 0..181 {
        let rate = |customer: usize| if customer.is_multiple_of(3) { 0.2 } else { 0.015 };
        orders.extend(
            (0..CUSTOMERS).filter(|&c| n == 0 || random.random_bool(rate(c))).map(|c| (n, c)),
        );
    }
    let mut months = vec![String::from("Order ID,Customer ID,Placed,Late\n"); 6];
    let mut lines = String::from("order_id,quantity\n");
    for (id, &(n, customer)) in orders.iter().enumerate() {
        let month: usize = day(n)[5..7].parse().unwrap();
        let is_late = random.random_bool(if customer % 2 == 0 { 0.8 } else { 0.1 });
        writeln!(months[month - 1], "{id},{},{},{is_late}", name(customer), day(n)).unwrap();
        writeln!(lines, "{id},2\n{id},2").unwrap();
    }
    for (month, text) in months.iter().enumerate() {
        scratch.write(&format!("tables/orders/2023-0{}.csv", month + 1), text);
    }
    scratch.write("tables/lines.csv", lines);
    let customers =
        (0..CUSTOMERS).map(|customer| format!("{},shop{}\n", name(customer), customer % 4));
    scratch.write("tables/customers.csv", format!("id,branch\n{}", String::from_iter(customers)));
    orders
}

/// How many rows `klog check` finds in each of some relations.
fn rows<const N: usize>(program: &str, tables: &str, relations: [&str; N]) -> [usize; N] {
    let run = klog(&["check", program, tables]);
    let report = run.ok();
    relations.map(|name| {
        let line = report.lines().find(|line| line.starts_with(&format!("{name}/")));
        line.expect(report).rsplit(' ').next().unwrap().parse().unwrap()
    })
}

#[test]
fn init_drafts_a_program_that_keeps_every_row() {
    let scratch = Scratch::new();
    let (orders, tables) = (shop(&scratch).len(), scratch.path("tables"));
    let run = klog(&["init", &tables, "--question", BUYS, "-o", &scratch.path("draft")]);
    assert_mentions(run.ok(), &["in 6 files", "dated by placed", "dated by what order_id names"]);
    assert_eq!(run.stderr, "");
    assert_mentions(&fs::read_to_string(scratch.path("draft/task.json")).unwrap(), &[BUYS]);
    let rows =
        rows(&scratch.path("draft/domain.klog"), &tables, ["orders", "orders_customer", "lines"]);
    assert_eq!(rows, [orders, orders, 2 * orders]);
}

#[test]
fn files_side_by_side_are_one_table_if_only_their_dates_differ() {
    let scratch = Scratch::new();
    for year in [2022, 2023] {
        let rows = format!("user,when\nann,{year}-01-05\nann,{year}-01-05\n");
        scratch.write(&format!("tables/visits_{year}.csv"), rows);
    }
    let (tables, question) = (scratch.path("tables"), "count(visits, next 1 month) for user");
    klog(&["init", &tables, "--question", question, "-o", &scratch.path("")]).ok();
    assert_eq!(rows(&scratch.path("domain.klog"), &tables, ["visits"]), [4]);
}

#[test]
fn a_mistake_is_shown_under_the_question() {
    let scratch = Scratch::new();
    shop(&scratch);
    let init = |question| {
        klog(&["init", &scratch.path("tables"), "--question", question, "-o", &scratch.path("")])
    };
    init("count(orders, next 14 dys) for customers").fails(1, &["^^^", "days"]);
    init("sum(lines.quantty, next 14 days) for customers").fails(1, &["^^^", "`quantity`"]);
    init("count(orders, next 14 days) for custmers").fails(1, &["did you mean `customers`"]);
    klog(&["init", "-", "--question", BUYS, "-o", &scratch.path("")]).fails(2, &["read only once"]);
}

fn tested(answer: &Value) -> &[Value] {
    answer["evaluation"]["predictions"].as_array().unwrap()
}

#[test]
fn ask_reports_a_backtest_and_writes_everyone_s_prediction() {
    let scratch = Scratch::new();
    shop(&scratch);
    let (tables, file, saved) =
        (scratch.path("tables"), scratch.path("out.csv"), scratch.path("saved"));
    let run = klog(&["ask", BUYS, &tables, "-o", &file, "--save", &saved, "--top", "3"]);
    let parts = [
        "Backtest on",
        "AUROC",
        "baseline",
        "What drives it",
        "The top 3 of 60 predictions, as of 2023-07-01",
    ];
    assert_mentions(run.ok(), &parts);

    let written = fs::read_to_string(&file).unwrap();
    assert!(written.starts_with("customers,at,prediction,probability\n"), "{written}");
    assert_eq!(written.lines().count(), 1 + CUSTOMERS);
    assert_mentions(&written, &["\n'=1+1,2023-07-01,true,0."]);

    let (program, task) = (format!("{saved}/domain.klog"), format!("{saved}/task.json"));
    let evaluation = klog(&["eval", &program, &tables, "--task", &task, "--json"]).json();
    assert_eq!(
        klog(&["ask", BUYS, &tables, "--json"]).json()["evaluation"]["pooled"],
        evaluation["pooled"]
    );
    assert!(evaluation["pooled"]["auroc"].as_f64().unwrap() > 0.75, "{evaluation}");
    klog(&["ask", BUYS, &tables, "--save", &saved]).fails(1, &["--force"]);
    klog(&["ask", BUYS, &tables, "-o", &format!("{tables}/lines.csv")])
        .fails(2, &["one of the tables"]);
}

#[test]
fn the_labels_at_given_cutoffs_count_the_lines_of_each_order() {
    let scratch = Scratch::new();
    let orders = shop(&scratch);
    let (question, cutoffs) =
        ("sum(lines.quantity, next 14 days) for customers", [day(140), day(154)]);
    let answer = klog(&[
        "ask",
        question,
        &scratch.path("tables"),
        "--cutoffs",
        &cutoffs.join(","),
        "--json",
    ])
    .json();
    assert_eq!(tested(&answer).len(), 2 * CUSTOMERS);
    for case in tested(&answer) {
        let start = if case["at"] == cutoffs[0] { 140 } else { 154 };
        let is_its = |&&(n, who): &&(usize, usize)| {
            (start..start + 14).contains(&n) && case["case"][0] == name(who)
        };
        assert_eq!(
            case["actual"].as_f64(),
            Some(4.0 * orders.iter().filter(is_its).count() as f64),
            "{case}"
        );
    }
    assert_eq!(answer["predictions"].as_array().unwrap().len(), CUSTOMERS);
}

#[test]
fn a_one_off_learns_from_earlier_rows_and_never_from_its_own() {
    let scratch = Scratch::new();
    let orders = shop(&scratch);
    let (question, tables) = ("late = true for orders", scratch.path("tables"));
    let answer = klog(&["ask", question, &tables, "--test-from", &day(130), "--json"]).json();
    assert_eq!(tested(&answer).len(), orders.iter().filter(|order| order.0 >= 130).count());
    let auroc = answer["evaluation"]["pooled"]["auroc"].as_f64().unwrap();
    assert!((0.75..0.95).contains(&auroc), "{auroc}");
    assert_eq!(answer["predictions"].as_array().unwrap().len(), tested(&answer).len());

    scratch.write(
        "tables/orders/2023-07.csv",
        "Order ID,Customer ID,Placed,Late\n9001,c2,2023-07-01,\n",
    );
    let report = klog(&["ask", question, &tables]);
    assert_mentions(
        report.ok(),
        &["The top 1 of 1 prediction for the cases with no answer yet", "9001"],
    );
    klog(&["ask", question, &tables, "--cutoffs", &day(130)]).fails(2, &["--test-from"]);
}

/// Asks of a public set, checks the tested cases' number and the sum of their labels, and gives the scores.
fn ask_of(set: &str, question: &str, test: [&str; 2], cases: usize, total: f64) -> Value {
    let answer =
        klog(&["ask", question, &data(&format!("{set}/tables")), test[0], test[1], "--json"])
            .json();
    let label = |case: &Value| {
        case["actual"]
            .as_f64()
            .unwrap_or(f64::from(case["actual"] == true || case["actual"] == "true"))
    };
    let sum: f64 = tested(&answer).iter().map(label).sum();
    assert_eq!((tested(&answer).len(), format!("{sum:.2}")), (cases, format!("{total:.2}")));
    answer["evaluation"]["pooled"].clone()
}

#[test]
#[ignore = "needs ../shared/data"]
fn retail_is_forecast_from_its_daily_files() {
    let test = [
        "--cutoffs",
        "2011-09-02,2011-09-12,2011-09-22,2011-10-02,2011-10-12,2011-10-22,2011-11-01",
    ];
    let buys =
        ask_of("retail", "count(lines, next 30 days) > 0 for customer_id", test, 25_697, 8_035.0);
    let question = "sum(lines.quantity * lines.unit_price, next 30 days) for customer_id";
    let spend = ask_of("retail", question, test, 25_697, 6_008_538.83);
    assert!(buys["auroc"].as_f64().unwrap() >= 0.739, "{buys}");
    assert!(spend["rmse"].as_f64().unwrap() <= 1_045.0, "{spend}");
}

#[test]
#[ignore = "needs ../shared/data"]
fn grocery_is_forecast_for_households_that_no_table_lists() {
    let test = ["--cutoffs", "2017-10-22,2017-11-05,2017-11-19,2017-12-03,2017-12-17"];
    let buys = ask_of(
        "grocery",
        "count(transactions, next 14 days) > 0 for household_id",
        test,
        12_295,
        8_646.0,
    );
    let question = "sum(transactions.sales_value, next 14 days) for household_id";
    let spend = ask_of("grocery", question, test, 12_295, 915_657.56);
    assert!(buys["auroc"].as_f64().unwrap() >= 0.854, "{buys}");
    assert!(spend["rmse"].as_f64().unwrap() <= 68.5, "{spend}");
}

#[test]
#[ignore = "needs ../shared/data"]
fn late_flights_are_predicted_without_their_own_arrivals() {
    let test = ["--test-from", "2013-10-01"];
    let late = ask_of("flights", "arrivals.arr_delay > 15 for flights", test, 82_617, 18_290.0);
    // A flight's own departure alone would score above 0.9.
    assert!((0.76..0.85).contains(&late["auroc"].as_f64().unwrap()), "{late}");
}
