use klog_formats::batch_from_json;
use serde_json::json;

use super::*;

const QUERY: &str = "relation=film&slice_column=from&until_column=to";

/// A table of one film for each pair of cells.
fn table(rows: &[(&str, &str)]) -> String {
    let row = |(id, (from, to)): (usize, &(&str, &str))| format!("f{id},\"{from}\",\"{to}\"\n");
    "id,from,to\n".to_owned() + &rows.iter().enumerate().map(row).collect::<String>()
}

#[track_caller]
fn spans(rows: &[(&str, &str)], query: &str) -> String {
    let read = facts(table(rows), &format!("{QUERY}&{query}"));
    read.split(' ').map(|fact| fact.split_once('@').unwrap().1).collect::<Vec<_>>().join(" ")
}

#[test]
fn every_format_can_end_a_fact() {
    for (text, query) in [
        ("interpretation(default(3), film(a)).", "op=end"),
        ("film(a).", "op=end&slice=3"),
        ("id,day\na,3\n", "op=end&relation=film&slice_column=day"),
        (r#"{"end": [{"relation": "film", "args": ["a"], "slice": 3}]}"#, ""),
        (r#"{"end": [{"args": ["a"]}], "insert": null}"#, "relation=film&slice=3"),
        (r#"{"op": "end", "relation": "film", "args": ["a"], "slice": 3}"#, "format=ndjson"),
    ] {
        assert_eq!(facts(text, query), "!film(a)@3", "{text}");
    }
    assert_refused(r#"{"end": []}"#, "op=retract", &["contradicts the body's `end`"]);
}

#[test]
fn in_a_document_endings_come_after_retractions_and_before_the_rest() {
    let list = json!([{"relation": "film", "args": ["a"], "slice": 3}]);
    let text = format!(r#"{{"insert": {list}, "end": {list}, "retract": {list}}}"#);
    assert_eq!(facts(text, ""), "-film(a)@3 !film(a)@3 film(a)@3");
    let what_if =
        batch_from_json(&json!({"end": list}), &options(""), &program(PROGRAM), &Limits::default());
    assert_eq!(what_if.unwrap().changes[0].op, Op::End);
}

#[test]
fn a_column_called_end_or_valid_to_is_a_column_like_any_other() {
    assert_eq!(facts(r#"{"end": 7}"#, "relation=title"), "title(7)");
    assert_eq!(facts("id,valid_to\na,2020\n", "relation=title"), "title(a,2020)");
    assert_warns("id,valid_to\na,2020\n", "relation=film", &["surplus", "`valid_to`"]);
}

#[test]
fn a_facts_own_until_stands_over_the_parameter() {
    let lines = r#"{"relation": "film", "args": ["a"], "until": 5}
                   {"relation": "film", "args": ["b"], "until": null}"#;
    let prolog = "interpretation(slice(default, _, 5), film(a)). film(b).";
    for (text, query) in
        [(lines, ""), (prolog, ""), ("id,to\na,5\nb,\n", "relation=film&until_column=to")]
    {
        assert_eq!(facts(text, query), "film(a)..5 film(b)");
        assert_eq!(facts(text, &format!("{query}&slice=1&until=9")), "film(a)@1..5 film(b)@1..9");
    }
    assert_eq!(facts("Film(A)\n", "format=alchemy&until=9"), "film(a)..9");
    assert_eq!(facts("film(a).", "until=9999-12-31"), "film(a)");
}

#[test]
fn an_empty_cell_and_the_last_day_of_9999_end_nothing() {
    for open in [
        "",
        "NULL",
        "infinity",
        "9999-12-31",
        "9999-12-31 23:59:59.9999999",
        "9999-12-31T00:00:00+01:00",
        "9999/12/31",
        "31.12.9999",
        "12/31/9999 11:59 PM",
        "31-DEC-9999",
        "99991231",
        "99991231.0",
    ] {
        for query in ["", "slice_by=month", "date_order=dmy"] {
            assert_eq!(spans(&[("2020-03-01", open)], query), "2020-03-01", "{open} {query}");
        }
        assert_eq!(read(table(&[("1", open)]), QUERY).unwrap().warnings, [""; 0]);
    }
    for open in [json!(null), json!(""), json!("9999-12-31T23:59:59Z"), json!(99_991_231)] {
        let fact = json!({"relation": "film", "args": ["a"], "slice": 1, "until": open});
        assert_eq!(facts(fact.to_string(), ""), "film(a)@1");
        let rows = json!([{"id": "a", "from": 1, "to": open}, {"id": "b", "from": 1, "to": 2}]);
        assert_eq!(facts(rows.to_string(), QUERY), "film(a)@1 film(b)@1..2");
    }
}

#[test]
fn an_until_is_spelt_and_grouped_as_a_slice_is() {
    let rows = [("4 Mar 2020", "June 9, 2021 3:05 PM")];
    assert_eq!(spans(&rows, ""), "2020-03-04..2021-06-09T15:05:00Z");
    assert_eq!(spans(&rows, "slice_by=month"), "2020-03-01..2021-06-01");
    assert_eq!(spans(&rows, "slice_by=year"), "2020..2021");
}

#[test]
fn a_date_in_either_column_settles_the_order_of_both() {
    assert_eq!(spans(&[("03/04/2020", "13/05/2020")], ""), "2020-04-03..2020-05-13");
    assert_eq!(spans(&[("03/14/2020", "04/05/2020")], ""), "2020-03-14..2020-04-05");
    let rows = [("03/04/2020", "05/06/2020"), ("05/06/2020", "31/12/9999")];
    assert_eq!(spans(&rows, ""), "2020-04-03..2020-06-05 2020-06-05");
    assert_refused(table(&[("2020-01-01", "05/06/2020")]), QUERY, &["ambiguous_date", "`to`"]);
    let parts = ["`from`", "`to`", "different orders"];
    assert_refused(table(&[("13/04/2020", "05/13/2020")]), QUERY, &parts);
}

#[test]
fn a_bad_until_is_refused_with_its_place() {
    assert_refused(table(&[("1", "soon")]), QUERY, &["bad_cell", "line 2, column 3", "`soon`"]);
    assert_refused(table(&[("9999-12-31", "")]), QUERY, &["bad_cell", "line 2, column 2"]);
    assert_refused("id,from,too\na,1,2\n", QUERY, &["`until_column`", "no column `to`"]);
    let same = "relation=film&slice_column=to&until_column=to";
    assert_refused(table(&[("1", "2")]), same, &["both the slice column and the until column"]);
    let fact = r#"{"relation": "film", "args": ["a"], "until": "soon"}"#;
    assert_refused(fact, "", &["invalid_fact", "column 46", "`until`: `soon` is not a slice"]);
    assert_warns(table(&[("1", "43894"), ("1", "")]), QUERY, &["until column `to`", "day numbers"]);
}

#[test]
fn the_until_column_is_an_argument_only_if_the_signature_names_it() {
    assert_eq!(facts("id,to\na,5\n", "relation=title&until_column=to"), "title(a)..5");
    assert_eq!(facts("film,usd\na,5\n", "relation=budget&until_column=usd"), "budget(a,5)..5");
    assert_eq!(facts("id\na\n", "relation=film&until_column=to&among_others="), "film(a)");
    let undated = read("id,to\na,2020-03-04\n", &format!("{QUERY}&among_others="));
    assert_eq!(undated.unwrap().warnings, [""; 0]);
}

#[test]
fn rows_that_give_the_same_fact_add_up() {
    let spans = |rows: &str| facts(format!("id,from,to\n{rows}"), QUERY).replace("film(a)@", "");
    assert_eq!(spans("a,1,5\na,1,3\n"), "1..5 1..5");
    assert_eq!(spans("a,1,\na,1,3\n"), "1 1");
    assert_eq!(spans("a,1,3\na,5,\n"), "1..3 5");
    // Left as it is, the span that holds nowhere would end the other.
    assert_eq!(spans("a,2,2\na,1,4\n"), "2..4 1..4");
    assert_eq!(spans("a,1,2\na,3,3\n"), "1..2 3..3");
    assert_eq!(spans("a,3,1\na,3,\n"), "3..1 3");
    assert_warns("id,from,to\na,1,\na,1,3\n", QUERY, &["line 3 holds for longer", "`to`"]);
}

#[test]
fn a_layout_ends_every_fact_of_a_row_unless_a_clause_says_otherwise() {
    let text = "who,in,from,to\np,a,1,3\np,b,1,\nq,a,1,2\n";
    let expected = "acted_in(p,a)@1..3 person(p)@1 film(a)@1 acted_in(p,b)@1 person(p)@1 film(b)@1 \
                    acted_in(q,a)@1..2 person(q)@1..2 film(a)@1";
    assert_eq!(facts(text, "file_name=casts.csv"), expected);
    assert_eq!(read(text, "file_name=casts.csv").unwrap().warnings, [""; 0]);
    let renamed = text.replace(",to", ",left");
    assert_eq!(facts(&renamed, "file_name=casts.csv&until_column=left"), expected);
    assert_refused(renamed, "file_name=casts.csv", &["`until_column`", "no column `to`"]);
    let text = "no,code,withdrawn,licensed_to\na,uk,9,4\n";
    assert_eq!(facts(text, "file_name=runs.csv"), "film(a)..9 region(a,uk)..4");
}

#[test]
fn a_file_with_a_layout_can_be_retracted_as_it_was_sent() {
    for text in ["who,in,from,to\np,a,1,3\n", "who,in,from\np,a,1\n"] {
        let read = facts(text, "file_name=casts.csv&op=retract");
        assert_eq!(read, "-acted_in(p,a)@1 -person(p)@1 -film(a)@1");
    }
}
