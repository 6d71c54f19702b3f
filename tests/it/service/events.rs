//! Tables of events, in which equal rows all count.

use klog_client::proto::{Changes, FactsQuery, ProblemsQuery, RelationQuery};
use serde_json::json;

use super::*;
use crate::harness::{Scratch, assert_mentions};

const TILL: &str = "begin_domain.
signature customer(id::self)::extensional.
signature product(id::self)::extensional.
signature sales(customer::customer, product::product, price::property(numeric), n::property(serial))::extensional.
signature visits(who::customer, count::property)::intensional.
visits(C, N) :- customer(C), aggregate_all(count, sales(C, _, _, _), N).
signature liked(who::customer)::extensional.

signature order(id::self)::extensional.
signature line_row(order::order, quantity::property(numeric), n::property(serial))::source.
signature line(order::order, quantity::property(numeric), n::property(serial))::intensional.
line(O, Q, N) :- line_row(O, Q, N), order(O).
end_domain.
table_layout(sales, [slice_column(day)]).
table_layout(line, [relation(line_row)]).
";
const MONDAY: &str = "customer,product,price,day\nann,tea,2,2024-01-01\nann,tea,2,2024-01-01\n";
const TUESDAY: &str = "customer,product,price,day\nann,tea,2,2024-01-02\n";

fn till(client: &Client) -> DomainClient {
    let domain = client.domain("till");
    domain.put_program(TILL).unwrap();
    send(&domain, "insert", "customer(ann). customer(bob). product(tea).");
    domain
}

#[track_caller]
fn send(domain: &DomainClient, op: &str, body: &str) -> WriteAnswer {
    let push = Push::default().parameter("op", op);
    let push =
        if body.starts_with("customer,") { push.parameter("file_name", "sales.csv") } else { push };
    domain.push(body.as_bytes(), &push).unwrap()
}

fn rows(domain: &DomainClient, relation: &str, query: Value) -> Vec<Value> {
    let query: RelationQuery = serde_json::from_value(query).unwrap();
    domain.rows(relation, &query).unwrap().iter().map(|row| json!(row.args)).collect()
}

#[track_caller]
fn visits_of_ann(domain: &DomainClient) -> u64 {
    let rows = rows(domain, "visits", json!({}));
    rows.iter().find(|row| row[0] == "ann").unwrap()[1].as_u64().unwrap()
}

#[test]
fn equal_rows_all_count_and_a_file_sent_again_changes_nothing() {
    let (scratch, server) = (Scratch::new(), Server::start());
    let domain = till(&server.client);
    assert_eq!(send(&domain, "insert", MONDAY).inserted, 2);
    assert_eq!(send(&domain, "insert", TUESDAY).inserted, 1);
    let again = send(&domain, "insert", MONDAY);
    assert_eq!((again.inserted, again.unchanged, again.warnings.len()), (0, 2, 0));
    assert_eq!(visits_of_ann(&domain), 3);

    // The days as a folder are the same events, and so is an export.
    scratch.write("tables/sales/2024-01-01.csv", MONDAY);
    scratch.write("tables/sales/2024-01-02.csv", TUESDAY);
    let answer = server.klog(&["push", "till", &scratch.path("tables"), "--json"]).json();
    assert_eq!((&answer["inserted"], &answer["unchanged"]), (&json!(0), &json!(3)));
    let export = std::io::read_to_string(domain.facts(&FactsQuery::default()).unwrap()).unwrap();
    assert_eq!(send(&domain, "insert", &export).inserted, 0);

    assert_eq!(send(&domain, "retract", MONDAY).retracted, 2);
    assert_eq!(visits_of_ann(&domain), 1);
}

#[test]
fn append_always_adds_and_a_lone_repeat_is_named() {
    let scratch = Scratch::new();
    let start = || Server::start_with(&["--data-dir", &scratch.path("store")]);
    let server = start();
    let domain = till(&server.client);
    let sale = "interpretation(default('2024-01-02'), sales(ann, tea, 2)).";
    assert_eq!(send(&domain, "insert", sale).inserted, 1);
    let repeat = send(&domain, "insert", TUESDAY);
    assert_eq!(repeat.inserted, 0);
    assert_mentions(&repeat.warnings[0], &["sales(ann,", "2024-01-02", "op=append"]);
    assert_eq!(send(&domain, "append", sale).inserted, 1);
    drop(server);

    let server = start();
    let domain = server.client.domain("till");
    let fact = json!({"relation": "sales", "slice": "2024-01-02", "args": ["ann", "tea", 2]});
    let changes: Changes = serde_json::from_value(json!({"append": [fact, fact]})).unwrap();
    assert_eq!(domain.change(&changes, &Push::default()).unwrap().inserted, 2);
    assert_eq!(visits_of_ann(&domain), 4);
    assert_eq!(send(&domain, "retract", sale).retracted, 1);
    assert_eq!(visits_of_ann(&domain), 3);

    let upsert = domain.push(sale.as_bytes(), &Push::default().parameter("op", "upsert"));
    assert_mentions(&upsert.unwrap_err().to_string(), &["table of events"]);
    let plain = send(&domain, "append", "customer(ann).");
    assert_mentions(&plain.warnings[0], &["not appended", "property(serial)"]);
}

#[test]
fn an_empty_or_dangling_reference_does_not_lose_the_row() {
    let server = Server::start();
    let domain = till(&server.client);
    let sales =
        "customer,product,price,day\nann,,1,2024-01-01\nann,gin,1,2024-01-01\n,tea,1,2024-01-01\n";
    assert_eq!(send(&domain, "insert", sales).inserted, 3);
    assert_eq!(visits_of_ann(&domain), 2);
    let problems = json!(domain.problems(&ProblemsQuery::default()).unwrap()).to_string();
    assert_mentions(&problems, &["`gin` is not there", "\"count\":1"]);
    assert!(!problems.contains("cannot"), "{problems}");
}

#[test]
fn the_serial_is_no_feature() {
    let server = Server::start();
    let domain = till(&server.client);
    send(&domain, "insert", &format!("{TUESDAY}bob,tea,2,2024-01-03\n"));
    let task = domain.task("likes");
    task.put(
        &serde_json::from_value(json!({"target": "liked", "radius": 1, "distance": 1})).unwrap(),
    )
    .unwrap();
    let text = get(&server, "/v1/domains/till/tasks/likes/features?format=ndjson").text;
    let cases: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let vector = |case: &Value| (case["indices"].clone(), case["values"].clone());
    assert!(cases.len() == 2 && cases[0]["indices"].is_array(), "{text}");
    assert_eq!(vector(&cases[0]), vector(&cases[1]));
}

#[test]
fn a_rule_dates_the_rows_of_a_source_by_their_parent() {
    let server = Server::start();
    let domain = till(&server.client);
    let table = Push::default().parameter("file_name", "line.csv");
    let lines = "order,quantity\n7.0,1\n7.0,1\n8.0,1\n";
    assert_eq!(domain.push(lines.as_bytes(), &table).unwrap().inserted, 3);
    assert_eq!(domain.push(lines.as_bytes(), &table).unwrap().inserted, 0);
    send(&domain, "insert", "interpretation(default('2024-01-01'), order(7)).");
    send(&domain, "insert", "interpretation(default('2024-01-05'), order(8)).");
    let count = |slice: &str| rows(&domain, "line", json!({"as_of": slice})).len();
    assert_eq!(["2023-12-31", "2024-01-04", "2024-01-05"].map(count), [0, 2, 3]);
    assert!(domain.info().unwrap().signatures.iter().all(|found| found.name != "line_row"));
}
