use super::*;

const QUERY: &str = "relation=film&slice_column=day";

fn table(cells: &[&str]) -> String {
    cells.iter().fold("id,day\n".into(), |text, cell| format!("{text}f,\"{cell}\"\n"))
}

#[track_caller]
fn slices(cells: &[&str], query: &str) -> String {
    facts(table(cells), &format!("{QUERY}&{query}")).replace("film(f)@", "")
}

#[test]
fn the_usual_spellings_name_the_same_day() {
    for spelling in [
        "2020-03-04",
        "2020/3/4",
        "2020.03.04",
        "04.03.2020",
        "4.3.20",
        "4 Mar 2020",
        "04-MAR-20",
        "04Mar2020",
        "March 4, 2020",
        "Wednesday, 4th of March 2020",
        "2020-03-04 00:00:00",
        "Wed, 04 Mar 2020 00:00:00 GMT",
        "2020/03/04 12:00 AM",
        "2020-03-04T01:00:00+01:00",
    ] {
        assert_eq!(slices(&[spelling], ""), "2020-03-04", "{spelling}");
    }
    assert_eq!(slices(&["3/13/2020 3:05 PM"], ""), "2020-03-13T15:05:00Z");
    assert_eq!(slices(&["Mar 2020", "03/2020", "2020Q2"], ""), "2020-03-01 2020-03-01 2020-04-01");
    assert_eq!(slices(&["1997", "1997.0", "1,997"], ""), "1997 1997 1997");
}

#[test]
fn one_date_settles_the_order_of_all() {
    assert_eq!(slices(&["03/04/2020", "13/04/2020"], ""), "2020-04-03 2020-04-13");
    assert_eq!(slices(&["03/04/2020", "04/13/2020"], ""), "2020-03-04 2020-04-13");
    assert_refused(table(&["13/04/2020", "04/13/2020"]), QUERY, &["row 2", "another order"]);
}

#[test]
fn an_ambiguous_column_asks_for_the_order() {
    let parts = ["ambiguous_date", "line 2, column 2", "`03/04/2020`", "`date_order`"];
    assert_refused(table(&["03/04/2020", "05/06/2020"]), QUERY, &parts);
    assert_refused(table(&["20-03-04"]), QUERY, &["ambiguous_date"]);
    assert_eq!(slices(&["03/04/2020"], "date_order=mdy"), "2020-03-04");
    assert_eq!(slices(&["03/04/2020"], "slice_by=year"), "2020");
}

#[test]
fn dates_group_by_any_period() {
    let cells = ["2020-03-04T10:30:00Z", "20200304"];
    assert_eq!(slices(&cells, "slice_by=day"), "2020-03-04 2020-03-04");
    assert_eq!(slices(&cells, "slice_by=month"), "2020-03-01 2020-03-01");
    assert_eq!(slices(&cells, "slice_by=week"), "2020-03-02 2020-03-02");
    assert_eq!(slices(&["2021-01-03", "2021-01-04"], "slice_by=week"), "2020-12-28 2021-01-04");
    assert_eq!(slices(&["2020-03-31", "2020-12-04"], "slice_by=quarter"), "2020-01-01 2020-10-01");
    assert_eq!(slices(&cells, "slice_by=year"), "2020 2020");
    assert_refused(table(&["43894"]), &format!("{QUERY}&slice_by=day"), &["no date"]);
}

#[test]
fn what_is_no_date_is_refused_and_an_empty_cell_is_told() {
    for cell in ["2020-02-30", "soon", "1.5"] {
        assert_refused(table(&[cell]), QUERY, &["bad_cell", cell]);
    }
    assert_warns(table(&["1", ""]), QUERY, &["`day` is empty in 1"]);
    assert_warns(table(&["43894"]), QUERY, &["day numbers"]);
}
