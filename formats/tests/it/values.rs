//! A value depends on its cell and its column's type.

use super::store::Store;
use super::*;

const TYPES: &str = "
signature item(id::self)::extensional.
signature kind(id::self, v::property(categorical))::extensional.
signature any(id::self, v::property)::extensional.
signature size(id::self, v::property(numeric))::extensional.
signature tag(id::item, to::item)::extensional.
signature sale(who::item, n::property(serial))::extensional.
table_layout(tagged, [relation(item), columns([id])]).
table_layout(tagged, [relation(tag), columns([id, to]), optional]).
";

/// The values of these cells, which must be the same beside any others and alone.
#[track_caller]
fn values(relation: &str, cells: &[&str]) -> String {
    let read = |cells: &[&str]| {
        let rows: String = cells.iter().map(|cell| format!("x,\"{cell}\"\n")).collect();
        let read = facts_under(TYPES, format!("id,v\n{rows}"), &format!("relation={relation}"));
        read.replace(&format!("{relation}(x,"), "").replace(')', "")
    };
    let alone: Vec<String> = cells.iter().map(|cell| read(&[cell])).collect();
    assert_eq!(read(cells), alone.join(" "));
    alone.join(" ")
}

#[test]
fn codes_keep_the_digits_that_a_float_would_lose() {
    let cells = [
        "4.1",
        "4.10",
        "4.100",
        "12.0",
        "12.000",
        "1.2.3",
        "10.100.200",
        "x",
        "0.10000000000000001",
    ];
    let read = "4.1 '4.10' '4.100' 12 12 '1.2.3' '10.100.200' x '0.10000000000000001'";
    assert_eq!(values("kind", &cells), read);
    assert_eq!(
        values("kind", &["9007199254740993.0", "1,234", "1,2"]),
        "9007199254740993 1234 '1,2'"
    );
    assert_eq!(
        values("any", &["4.10", "12.0", "9007199254740993.00"]),
        "4.1 12.0 9007199254740993"
    );
}

#[test]
fn texts_that_become_one_value_are_told() {
    assert_warns(
        "film,usd\na,4.1\nb,4.10\n",
        "relation=budget",
        &["`4.1` and `4.10`", "categorical"],
    );
    assert_warns("id\n250.00\n250\n", "relation=film", &["`250.00` and `250`", "strings"]);
    assert_eq!(
        read("film,usd\na,4.10\nb,4.25\nc,4\n", "relation=budget").unwrap().warnings,
        [""; 0]
    );
}

#[test]
fn a_string_is_an_exact_name_in_rows_and_in_facts() {
    let rows = r#"[{"id": "250.0"}, {"id": "250"}, {"id": "4.10"}, {"id": 4.10}, {"id": 250.0}]"#;
    let read = "item('250.0') item(250) item('4.10') item('4.10') item(250)";
    assert_eq!(facts_under(TYPES, rows, "relation=item"), read);
    let fact = |relation| format!(r#"{{"relation": "{relation}", "args": ["7.10", "7.10"]}}"#);
    assert_eq!(facts_under(TYPES, fact("kind"), ""), "kind('7.10','7.10')");
    assert_eq!(facts_under(TYPES, fact("any"), ""), "any('7.10',7.1)");
}

#[test]
fn rules_give_a_column_with_no_signature_its_type() {
    let source = "
        signature customer(id::self)::intensional.
        customer(C) :- buyer(C).
        buyer(C) :- line(C, _, _, _).
        dear(C) :- line(C, Price, _, _), Price > 3.
        free(C) :- line(C, _, 0.0, _).";
    let rows = "a,b,c,d\n12346.0,4.0,0.0,5.0\n7.10,4.10,1.5,5.10\nNA,1,1,1\n";
    assert_eq!(
        facts_under(source, rows, "relation=line"),
        "line(12346,4.0,0.0,5) line('7.10',4.1,1.5,5.1) line(_,1,1,1)"
    );
}

#[test]
fn booleans_accents_and_times_have_one_spelling() {
    for relation in ["kind", "any"] {
        assert_eq!(values(relation, &["TRUE", "False", "PENDING"]), "true false 'PENDING'");
        assert_eq!(values(relation, &["Be\u{301}ra", "B\u{e9}ra"]), "'B\u{e9}ra' 'B\u{e9}ra'");
        let times = ["2020-03-04 10:30", "2020-03-04T11:30:00+0100", "2020-03-04 05:30:00 EST"];
        assert_eq!(values(relation, &times), ["'2020-03-04T10:30:00.000000Z'"; 3].join(" "));
        let others = ["2020-03-04 00:00:00", "9999-12-31 23:59:59", "10:30:00.000", "4 Mar 2020"];
        assert_eq!(values(relation, &others), "'2020-03-04' '9999-12-31' '10:30:00' '4 Mar 2020'");
    }
    for fact in ["film('Be\u{301}ra').", r#"{"relation": "film", "args": ["Be\u0301ra"]}"#] {
        assert_eq!(facts(fact, ""), "film('B\u{e9}ra')");
    }
}

#[test]
fn stored_times_sort_as_text() {
    let times = [
        "2020-03-04",
        "2020-03-04 00:00:00.25",
        "2020-03-04 10:30",
        "2020-03-04 10:30:00.5",
        "2020-03-04 10:30:00.55",
        "2020-03-05",
    ];
    assert!(values("any", &times).split(' ').map(|time| time.trim_matches('\'')).is_sorted());
}

#[test]
fn lengths_of_time_are_seconds() {
    let cells = [
        "1 days",
        "1 days 00:00:01.5",
        "-1 days +23:00:00",
        "P-1DT23H0M0S",
        "-PT3600S",
        "P0D",
        "2 days, 0:00:00",
    ];
    assert_eq!(values("size", &cells), "86400 86401.5 -3600 -3600 -3600 0 172800");
    assert_eq!(values("kind", &["30 days"]), "'30 days'");
    assert_eq!(values("any", &["P1D", "3 days late"]), "'P1D' '3 days late'");
}

#[test]
fn a_row_that_comes_alone_is_read_as_the_stored_ones_were() {
    for (stored, expected) in [
        ("5", ["any(a,5)", "any(b,_)", "any(c,7)"]),
        ("de", ["any(a,de)", "any(b,'NA')", "any(c,'$7')"]),
    ] {
        let mut store = Store::new(TYPES);
        for row in [format!("a,{stored}"), "b,NA".into()] {
            store.send(format!("id,v\n{row}\n"), "relation=any");
        }
        store.send(format!("id,v\nc,$7\na,{stored}\n"), "relation=any");
        assert_eq!(store.world(None), expected);
    }
    assert_warns("film,usd\na,NA\n", "relation=budget", &["read as missing", "categorical"]);
}

#[test]
fn a_databases_null_is_no_reference() {
    let rows = "id,to\n1,\\N\n2,NULL\n3,NA\nNA,1\n";
    let tagged = |query| facts_under(TYPES, rows, &format!("relation=tagged&{query}"));
    assert_eq!(tagged(""), "item(1) item(2) item(3) item('NA') tag('NA',1)");
    assert_eq!(
        tagged("missing=NULL,\\N"),
        "item(1) item(2) item(3) tag(3,'NA') item('NA') tag('NA',1)"
    );
    assert_eq!(facts_under(TYPES, "who\nNULL\n", "relation=sale"), "sale(_)");
    assert_eq!(values("kind", &["\\N", "NULL"]), "_ 'NULL'");
    assert_refused(
        "actor,film\np,NULL\n",
        "relation=acted_in",
        &["`NULL` means no value", "`missing`"],
    );
    assert_warns(
        "no,day,film,total\n1,2020-03-04,NA,9\n",
        "relation=till",
        &["`NA` was read as no reference"],
    );
    assert_eq!(facts("film,minutes\na,-999\n", "relation=runtime&missing=-999"), "runtime(a,_)");
}

#[test]
fn json_rows_may_leave_out_a_null() {
    assert_eq!(facts(r#"{"film": "a"}"#, "relation=budget"), "budget(a,_)");
    assert_warns(r#"{"film": "a"}"#, "relation=budget", &["read as null", "`usd`"]);
    assert_eq!(facts(r#"{"no": 1, "day": "2020-03-04"}"#, "relation=till"), "sale(1,_)@2020-03-01");
    assert_eq!(
        facts(r#"{"who": "p", "in": "f", "from": 1}"#, "relation=casts").matches('@').count(),
        3
    );
    assert_refused(r#"{"film": "a", "minuets": 5}"#, "relation=runtime", &["is `minuets` meant"]);
    assert_refused(r#"{"usd": 5}"#, "relation=budget", &["column_mismatch"]);
    let late = "{\"film\": \"a rather long name\"}\n".repeat(40_000) + r#"{"film": "z", "usd": 5}"#;
    assert!(facts(late, "relation=budget").ends_with("budget(z,5)"));
}

#[test]
fn a_header_that_is_taken_by_position_is_told() {
    assert_warns(
        "cm,number\n180,1\n",
        "relation=budget",
        &["`cm` for `film`", "`number` for `usd`"],
    );
    assert_eq!(read("film_id,usd\na,1\n", "relation=budget").unwrap().warnings, [""; 0]);
}

#[test]
fn joined_columns_name_one_thing() {
    let source = format!(
        "{TYPES} table_layout(bills, [relation(item), joined(bill, [shop, no]), columns([bill]), optional])."
    );
    let read =
        facts_under(&source, "shop,no\n7,12.0\na|b,c\na,b|c\n7,\n7,NULL\n", "relation=bills");
    assert_eq!(read, r"item('7|12') item('a\\|b|c') item('a|b\\|c')");
}

#[test]
fn with_no_program_a_column_shows_that_it_holds_codes() {
    let rows = "clause,price\n7.1,4.10\n7.10,4.25\n";
    let tables =
        klog_formats::read_tables(rows.as_bytes(), &options("relation=t"), &Limits::default());
    let reading = tables.unwrap().remove(0).1;
    assert_eq!(shown(&reading.batch), "t(7.1,4.1) t('7.10',4.25)");
    assert_eq!(reading.table.unwrap().codes, [true, false]);
}
