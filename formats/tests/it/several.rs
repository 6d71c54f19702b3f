//! Workbooks and SQLite files, which hold several tables.

use klog_formats::{Declared, DeclaredReference};

use super::writers::{Frame, Typed, database, workbook};
use super::*;

fn frame(name: &'static str, columns: &[&'static str], row: Vec<Typed>) -> Frame {
    Frame { name, columns: columns.iter().copied().zip(row.clone()).collect(), rows: vec![row] }
}

fn films() -> [Frame; 3] {
    let film = || Typed::Text("4.10".into());
    [
        frame("Budget", &["film", "usd", "day"], vec![film(), Typed::Real(5.5), Typed::Day(365)]),
        frame("Film", &["id", "note"], vec![film(), Typed::Flag(true)]),
        frame("Scratch", &["x", "y"], vec![Typed::Integer(1), Typed::Integer(2)]),
    ]
}

#[test]
fn each_table_that_the_program_reads_is_a_relation() {
    let frames = films();
    let frames: Vec<&Frame> = frames.iter().collect();
    for file in
        [workbook(&frames, None), workbook(&frames, Some("Report")), gzip(database(&frames, ""))]
    {
        assert_eq!(facts(&file, "slice_column=day"), "budget('4.10',5.5)@1971-01-01 film('4.10')");
        assert_warns(&file, "file_name=all.db", &["all.db (Film): surplus", "left out: `Scratch`"]);
        assert_eq!(facts(&file, "relation=film"), "film('4.10')");
        assert_eq!(facts(&file, "relation=title&table=scratch"), "title(1,2)");
        assert_refused(&file, "table=flim", &["unknown_table", "did you mean `Film`"]);
        assert_refused(&file, "slice_column=when", &["no table has a column `when`"]);
        assert_refused(
            &file,
            "table=film&relation=runtime&columns=id,note",
            &["Film, line", "not a number"],
        );
    }
}

#[test]
fn an_only_sheet_goes_by_its_file_unless_its_own_name_is_known() {
    let sheet = |name| workbook(&[&frame(name, &["id"], vec![Typed::Integer(7)])], None);
    assert_eq!(facts(sheet("Sheet1"), "file_name=person.xlsx"), "person(7)");
    assert_eq!(facts(sheet("Film"), "file_name=export.xlsx"), "film(7)");
}

#[test]
fn a_spreadsheet_has_lost_the_digits_of_a_long_identifier() {
    let long = frame("film", &["id"], vec![Typed::Integer(123_456_789_012_345_678)]);
    assert_refused(workbook(&[&long], None), "", &["rounded"]);
}

#[test]
fn a_database_declares_its_keys_and_runs_nothing() {
    let script = r#"
        CREATE TABLE "Shop Bills" (shop INTEGER, no INTEGER, twice AS (2 * no), PRIMARY KEY (shop, no));
        CREATE TABLE "li""nes" (id BLOB PRIMARY KEY, s, n, FOREIGN KEY (s, n) REFERENCES "Shop Bills");
        CREATE VIEW endless AS WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT n FROM r;
        INSERT INTO "Shop Bills" VALUES (1, 2);
        INSERT INTO "li""nes" VALUES (x'00ff', 1, 2);"#;
    let tables =
        klog_formats::read_tables(&database(&[], script)[..], &options(""), &Limits::default())
            .unwrap();
    let read: Vec<String> = tables.iter().map(|(_, reading)| shown(&reading.batch)).collect();
    assert_eq!(read, ["shop_bills(1,2)", "li_nes('00ff',1,2)"]);
    assert_mentions(&tables[0].1.warnings[0], &["`twice` is computed"]);
    let names = |names: &[&str]| names.iter().map(|name| name.to_string()).collect::<Vec<_>>();
    let bill = DeclaredReference {
        columns: names(&["s", "n"]),
        table: "shop_bills".into(),
        to: names(&["shop", "no"]),
    };
    assert_eq!(
        tables[1].1.table.as_ref().unwrap().declared,
        Declared { key: names(&["id"]), references: vec![bill] }
    );
}

#[test]
fn a_database_is_read_in_place_with_its_log() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("live.db");
    let writer = rusqlite::Connection::open(&path).unwrap();
    let script = "PRAGMA journal_mode = WAL; CREATE TABLE film (id); INSERT INTO film VALUES (1);
        PRAGMA wal_checkpoint; INSERT INTO film VALUES (2);";
    writer.execute_batch(script).unwrap();
    let bytes = std::fs::read(&path).unwrap();
    assert_warns(&bytes, "", &["`-wal`"]);
    let options = ReadOptions { path: Some(path), ..options("") };
    let reading = klog_formats::read(&bytes[..], &options, &program(PROGRAM), &Limits::default());
    assert_eq!(shown(&reading.unwrap().batch), "film(1) film(2)");
}

#[test]
fn a_small_file_that_unpacks_to_much_is_refused() {
    let mut long = frame("film", &["id"], vec![Typed::Text("x".repeat(30_000))]);
    long.rows = vec![long.rows[0].clone(); 100];
    assert_refused(workbook(&[&long], None), "max_bytes=100000", &["too_large"]);
    let script = "CREATE TABLE film (x); WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r LIMIT 500)
        INSERT INTO film SELECT n FROM r; ALTER TABLE film ADD id DEFAULT '";
    let script = format!("{script}{}'", "x".repeat(1000));
    assert_refused(database(&[], &script), "max_bytes=100000", &["too_large"]);
}

#[test]
fn damage_is_an_error_and_never_a_panic() {
    let frames = films();
    let (program, options) = (program(PROGRAM), options("max_bytes=1000000"));
    for file in [workbook(&[&frames[0]], None), database(&[&frames[0]], "PRAGMA page_size = 512")] {
        let refusals = (16..file.len()).step_by(3).filter(|&at| {
            let mut damaged = file.clone();
            damaged[at] ^= 0x55;
            klog_formats::read(&damaged[..], &options, &program, &Limits::default()).is_err()
        });
        assert!(refusals.count() > 20);
    }
}
