use super::*;

fn table(relation: &str, delimiter: char, cells: &[&str]) -> (String, String) {
    let rows: String = cells.iter().map(|cell| format!("f{delimiter}\"{cell}\"\n")).collect();
    (format!("a{delimiter}b\n{rows}"), format!("relation={relation}&header=true"))
}

/// The values of a property column with these cells.
#[track_caller]
fn column(relation: &str, delimiter: char, cells: &[&str]) -> String {
    let (text, query) = table(relation, delimiter, cells);
    facts(text, &query).replace(&format!("{relation}(f,"), "").replace(')', "")
}

#[test]
fn the_column_shows_its_decimal_mark() {
    for delimiter in [',', ';', '\t'] {
        let read = |cells: &[&str]| column("budget", delimiter, cells);
        assert_eq!(read(&["1,234", "2,5", "3"]), "1.234 2.5 3");
        assert_eq!(read(&["1,234", "1,234,567.5"]), "1234 1234567.5");
        assert_eq!(read(&["1.234", "1.234.567"]), "1234 1234567");
        assert_eq!(read(&["1.234", "0.125"]), "1.234 0.125");
        assert_eq!(read(&["1 234,5", "1\u{a0}000", "-1,5E-3"]), "1234.5 1000 -0.0015");
        assert_eq!(
            read(&["1'234", "12,34,567", "(5)", "+5", "−5", ".5"]),
            "1234 1234567 -5 5 -5 0.5"
        );
    }
}

#[test]
fn ledgers_and_full_width_digits_are_numbers() {
    assert_eq!(column("runtime", ',', &["1.5-", "１２０"]), "-1.5 120");
}

#[test]
fn an_ambiguous_mark_is_told_or_refused() {
    assert_eq!(column("budget", ',', &["1.234"]), "1.234");
    assert_eq!(column("budget", ',', &["1,234"]), "1234");
    let (text, query) = table("budget", ',', &["1,234"]);
    assert_warns(text, &query, &["`1,234`", "`decimal`"]);
    let (text, query) = table("budget", ';', &["1.234"]);
    assert_refused(&text, &query, &["ambiguous_number", "line 2", "`decimal`"]);
    assert_eq!(facts(&text, &format!("{query}&decimal=comma")), "budget(f,1234)");
    assert_eq!(facts("x;y\n1.234;2,5\n", "relation=title"), "title(1234,2.5)");
}

#[test]
fn marks_and_units_must_agree() {
    let (text, query) = table("budget", ';', &["1.5", "2.5", "3,5"]);
    assert_refused(text, &query, &["row 3", "`3,5`", "decimal point"]);
    assert_eq!(column("budget", ',', &["$1,200.50", "-$3"]), "1200.5 -3");
    assert_eq!(column("budget", ',', &["12.5%"]), "0.125");
    let (text, query) = table("budget", ',', &["$1", "€1"]);
    assert_refused(text, &query, &["row 2", "another unit"]);
}

#[test]
fn na_is_missing_among_numbers_and_a_word_among_words() {
    assert_eq!(
        column("budget", ',', &["NA", "5", "", "n/a", "#N/A", "-", "NULL"]),
        "_ 5 _ _ _ _ _"
    );
    assert_eq!(column("runtime", ',', &["NaN"]), "_");
    assert_eq!(column("budget", ',', &["NA", "DE"]), "'NA' 'DE'");
    assert_eq!(column("region", ',', &["NA", "1"]), "'NA' 1");
}

#[test]
fn a_word_among_numbers_is_told() {
    let (text, query) = table("budget", ',', &["1", "2", "3x"]);
    assert_warns(text, &query, &["`3x`", "row 3", "property(numeric)"]);
}

#[test]
fn names_lose_a_zero_fraction_and_nothing_else() {
    let read = facts("id\n12.0\n007\n+44\n12e3\nNA\n", "relation=film");
    assert_eq!(read, "film(12) film('007') film('+44') film('12e3') film('NA')");
    assert_eq!(facts("film;usd\n12,0;1,0\n", "relation=budget"), "budget(12,1.0)");
    assert_refused("id\n1.23457E+11\n", "relation=film", &["rounded"]);
}

#[test]
fn booleans_are_spelt_one_way() {
    assert_eq!(column("budget", ',', &["TRUE", "False", "true"]), "true false true");
}
