//! Lists from bare tables, on the command line.

use std::fmt::Write;
use std::fs;

use serde_json::{Value, json};

use super::tastes::{CUSTOMERS, bought, products, sales};
use super::{all, ids};
use crate::harness::{Scratch, assert_mentions, data, klog};
use crate::questions::number;
use crate::questions::shop::date;

/// The shop as tables. Lines reach their customer and their date through their order, which is a
/// gift for the next customer.
fn tables(scratch: &Scratch) -> String {
    let mut orders = String::from("order_id,payer,receiver,date\n");
    let mut lines = String::from("order_id,product_id\n");
    for (id, sale) in sales().iter().enumerate() {
        let next = (sale.customer[1..].parse::<usize>().unwrap() + 1) % CUSTOMERS;
        writeln!(orders, "o{id},{},c{next},{}", sale.customer, date(sale.day)).unwrap();
        writeln!(lines, "o{id},{}", sale.product).unwrap();
    }
    let customers = String::from_iter((0..CUSTOMERS).map(|at| format!("c{at}\n")));
    let products = String::from_iter(products().map(|(id, kind)| format!("{id},{kind}\n")));
    scratch.write("tables/orders.csv", orders);
    scratch.write("tables/lines.csv", lines);
    scratch.write("tables/customers.csv", format!("customer_id\n{customers}"));
    scratch.write("tables/products.csv", format!("product_id,kind\n{products}"));
    scratch.path("tables")
}

#[test]
fn lists_are_asked_for_written_and_saved() {
    let scratch = Scratch::new();
    let question = "top(3, new lines.product_id by payer, next 28 days) for customers";
    let (tables, csv, saved) = (tables(&scratch), scratch.path("lists.csv"), scratch.path("saved"));
    let report = klog(&["ask", question, &tables, "-o", &csv, "--save", &saved, "--top", "2"]);
    let words =
        ["MAP", "popular lately", "The model beats it", "similar past", "The top 2 of 100 lists"];
    assert_mentions(report.ok(), &words);
    let written = fs::read_to_string(csv).unwrap();
    assert!(written.starts_with("customers,at,rank,item,score\n"), "{written}");
    assert_eq!(written.lines().count(), 1 + 3 * CUSTOMERS);

    let [program, task] = ["domain.klog", "task.json"].map(|name| format!("{saved}/{name}"));
    let tested = ["--test-cutoffs", &date(60), "--predictions"];
    let printed = klog(&[&["eval", &program, &tables, "--task", &task], &tested[..]].concat());
    assert_mentions(printed.ok(), &["map", "ndcg", "baseline", "rank", "actual"]);
}

#[test]
fn items_may_be_a_column_of_what_the_rows_refer_to() {
    let scratch = Scratch::new();
    let question = "top(2, products.kind by receiver, next 7 days) for customers";
    let answer =
        klog(&["ask", question, &tables(&scratch), "--cutoffs", &date(70), "--json"]).json();
    let tested = all(&answer["evaluation"]);
    assert!(tested.len() > 50 && all(&answer).iter().all(|it| ids(it).len() == 2));
    for case in tested {
        let at: usize = case["case"][0].as_str().unwrap()[1..].parse().unwrap();
        let gifts =
            bought(&sales(), &json!(format!("c{}", (at + CUSTOMERS - 1) % CUSTOMERS)), 70..77);
        let kinds = products().filter(|it| gifts.contains(&it.0)).map(|it| it.1);
        assert_eq!(case["actual"], json!(std::collections::BTreeSet::from_iter(kinds)));
    }
}

fn evaluation_of(set: &str, question: &str, cutoff: &str) -> Value {
    let tables = data(&format!("{set}/tables"));
    klog(&["ask", question, &tables, "--cutoffs", cutoff, "--json"]).json()["evaluation"].take()
}

/// The baseline's score was measured apart from klog, with ties broken in another way.
fn reaches(set: &str, (question, cutoff): (&str, &str), cases: u64, [baseline, least]: [f64; 2]) {
    let maps = |it: &Value| ["baseline", "pooled"].map(|side| number(&it[side]["map"]));
    let any = evaluation_of(set, question, cutoff);
    assert_eq!(any["cases"], cases);
    assert!((maps(&any)[0] - baseline).abs() < 0.01 && maps(&any)[1] >= least, "{:?}", maps(&any));
    let new = maps(&evaluation_of(set, &question.replace("10, ", "10, new "), cutoff));
    assert!(new[1] > new[0], "{new:?}");
}

#[test]
#[ignore = "needs ../shared/data"]
fn retail_is_recommended() {
    let question = "top(10, lines.stock_code, next 30 days) for customer_id";
    reaches("retail", (question, "2011-11-01"), 1390, [0.225, 0.235]);
}

#[test]
#[ignore = "needs ../shared/data"]
fn grocery_is_recommended() {
    let question = "top(10, transactions.product_id, next 14 days) for household_id";
    reaches("grocery", (question, "2017-12-17"), 1707, [0.211, 0.22]);
}
