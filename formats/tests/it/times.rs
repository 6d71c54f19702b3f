//! Slices from numbers, from two columns and from zones, and slices that are delayed.

use super::*;

const QUERY: &str = "relation=film&slice_column=day";

#[track_caller]
fn slice(cell: &str, query: &str) -> String {
    facts(format!("id,day\nf,\"{cell}\"\n"), &format!("{QUERY}&{query}")).replace("film(f)@", "")
}

#[test]
fn numbers_are_times_in_the_unit_that_is_given_or_that_their_size_shows() {
    for (unit, cell) in [
        ("seconds", "1583317800"),
        ("seconds", "1583317800.0"),
        ("milliseconds", "1583317800000"),
        ("microseconds", "1583317800000000"),
        ("nanoseconds", "1583317800000000000"),
        ("yyyymmdd", "20200304103000"),
        ("yyyymmdd", "202003041030"),
    ] {
        assert_eq!(slice(cell, &format!("epoch={unit}")), "2020-03-04T10:30:00Z", "{cell}");
        assert_eq!(slice(cell, "slice_by=day"), "2020-03-04", "{cell}");
    }
    assert_eq!(slice("1583317800.25", "epoch=seconds"), "2020-03-04T10:30:00.25Z");
    assert_eq!(slice("1583317800", ""), "1583317800");
    assert_warns(
        "id,day\nf,1583317800000\n",
        &format!("{QUERY}&slice_by=day"),
        &["milliseconds", "`epoch`"],
    );
    assert_warns(
        "id,day\nf,1583317800\n",
        &format!("{QUERY}&epoch=milliseconds"),
        &["size of seconds"],
    );
    assert_refused("id,day\nf,1583317800000\n", &format!("{QUERY}&epoch=seconds"), &["`epoch`"]);
}

#[test]
fn six_digits_are_a_day_or_a_month_as_the_column_shows() {
    assert_eq!(slice("930101", "slice_by=day"), "1993-01-01");
    assert_eq!(slice("50304", "epoch=yymmdd"), "2005-03-04");
    assert_eq!(slice("040320", "slice_by=day&date_order=dmy"), "2020-03-04");
    assert_eq!(slice("202003", "slice_by=month"), "2020-03-01");
    let query = format!("{QUERY}&slice_by=month");
    assert_refused("id,day\nf,201103\n", &query, &["ambiguous_date", "`yymmdd`"]);
    assert_eq!(
        facts("id,day\na,201103\nb,201125\n", &query),
        "film(a)@2020-11-01 film(b)@2020-11-01"
    );
}

#[test]
fn a_short_year_may_come_before_a_named_month() {
    assert_eq!(slice("20-Mar-04", "date_order=ymd"), "2020-03-04");
    assert_eq!(slice("Mar 04 20", "date_order=ymd"), "2020-03-04");
    assert_eq!(slice("2020-03-02/2020-03-08", ""), "2020-03-02");
}

#[test]
fn zones_are_named_in_the_cell_or_for_the_table() {
    for cell in [
        "2020-03-04 11:30 Europe/Berlin",
        "2020-03-04T11:30[Europe/Berlin]",
        "2020-03-04 11:30:00 CET",
        "2020-03-04 11:30:00 +0100 CET",
        "2020-03-04 05:30:00 America/New_York",
        "4 Mar 2020 5:30 AM America/New_York",
        "Wed Mar 04 02:30:00 PST 2020",
        "Wed Mar 04 2020 11:30:00 GMT+0100 (Central European Standard Time)",
    ] {
        assert_eq!(slice(cell, ""), "2020-03-04T10:30:00Z", "{cell}");
    }
    assert_refused("id,day\nf,2020-03-04 04:30 CST\n", QUERY, &["several meanings", "`time_zone`"]);
    let chicago = "time_zone=America/Chicago";
    for cell in ["2020-03-04 04:30 CST", "2020-03-04 04:30", "2020-03-04T10:30Z"] {
        assert_eq!(slice(cell, chicago), "2020-03-04T10:30:00Z", "{cell}");
    }
    // That night had 01:30 twice.
    assert_eq!(slice("2020-11-01 01:30", chicago), "2020-11-01T07:30:00Z");
    assert_eq!(slice("2020-11-01 01:30 CDT", chicago), "2020-11-01T06:30:00Z");
    assert_eq!(slice("2020-03-05T02:00Z", &format!("{chicago}&slice_by=day")), "2020-03-04");
    assert_eq!(slice("2020-03-04", "time_zone=Asia/Tokyo&slice_by=day"), "2020-03-04");
    assert!(ReadOptions::default().set("time_zone", "Mars/Olympus").is_err());
}

#[test]
fn the_time_of_day_may_have_a_column_of_its_own() {
    let query = format!("{QUERY}&time_column=at");
    let at = |day: &str, time: &str| {
        facts(format!("id,day,at\nf,{day},{time}\n"), &query).replace("film(f)@", "")
    };
    for time in ["9:05", "09:05:00", "905", "905.0", "090500", "9:05 AM"] {
        assert_eq!(at("2020-03-04", time), "2020-03-04T09:05:00Z", "{time}");
    }
    assert_eq!(at("20200304", "2400"), "2020-03-05");
    assert_eq!(at("2020-03-04", ""), "2020-03-04T23:59:59.999999Z");
    assert_refused("id,day,at\nf,2020-03-04,975\n", &query, &["column `at`", "no time of day"]);
    assert_warns("id,day,at\nf,2020-03-04,17\n", &query, &["if they are hours"]);
}

#[test]
fn a_bare_day_may_count_from_its_end() {
    assert_eq!(slice("2020-03-04", "day_end=true"), "2020-03-04T23:59:59.999999Z");
    assert_eq!(slice("2020-03-04 09:00", "day_end=true"), "2020-03-04T09:00:00Z");
    assert_eq!(
        slice("2020-03-04", "day_end=true&time_zone=Europe/Berlin"),
        "2020-03-04T22:59:59.999999Z"
    );
}

#[test]
fn known_after_delays_a_table_or_one_clause() {
    assert_eq!(slice("2020-03-30", "known_after=2 days&slice_by=month"), "2020-04-01");
    assert_eq!(slice("7", "known_after=2"), "9");
    assert_eq!(
        facts("id\nf\n", "relation=film&slice=2020-03-04&known_after=1 week"),
        "film(f)@2020-03-11"
    );
    assert_refused("id,day\nf,2020-03-04\n", &format!("{QUERY}&known_after=2"), &["`2 days`"]);
    assert_refused("id\nf\n", "relation=film&known_after=2 days", &["`slice_column`"]);
    let layout = |first: &str, second: &str| {
        let source = format!(
            "{PROGRAM} table_layout(t, [relation(film), columns([id]), slice_column(day){first}]).
            table_layout(t, [relation(budget), columns([id, usd]){second}])."
        );
        facts_under(&source, "id,day,usd\nf,2020-03-04,5\n", "relation=t")
    };
    assert_eq!(layout("", ", known_after('2 days')"), "film(f)@2020-03-04 budget(f,5)@2020-03-06");
    assert_eq!(layout(", known_after('1 day')", ""), "film(f)@2020-03-05 budget(f,5)@2020-03-05");
}

#[test]
fn the_last_day_of_9999_dates_nothing() {
    let rows = "no,opened,closed,status\na,2020-03-04,9999-12-31,open\n";
    assert_eq!(facts(rows, "relation=loans"), "film(a)@2020");
    assert_refused("id,day\nf,9999-12-31\n", QUERY, &["never", "`optional`"]);
    let query = format!("{QUERY}&until_column=to&epoch=seconds");
    assert_eq!(facts("id,day,to\nf,0,253402214400\n", &query), "film(f)@1970-01-01");
}
