use super::*;

fn films(range: std::ops::Range<u32>) -> String {
    range.map(|n| format!("interpretation(cinema(1997), film(number_{n})).\n")).collect()
}

#[test]
fn parameters_fill_in_what_a_fact_leaves_out() {
    let text = "film(a).\ninterpretation(w(3), film(b)).";
    let read = facts(text, "op=retract&interpretation=v&slice=2");
    assert_eq!(read, "-v:film(a)@2 -w:film(b)@3");
}

#[test]
fn labelled_covers_every_interpretation() {
    let batch = read("film(a). interpretation(w, film(b)).", "labelled=false").unwrap().batch;
    let names: Vec<String> =
        batch.labelled.iter().map(|(name, is)| format!("{name} {is}")).collect();
    assert_eq!(names, ["default false", "w false"]);
}

#[test]
fn pieces_keep_their_order_and_their_lines() {
    let batch = read(films(0..90_000), "file_name=big.pl").unwrap().batch;
    assert!(batch.changes.iter().map(|change| change.line).eq(1..=90_000));
    assert_eq!(batch.origin(89_999).source.as_deref(), Some("big.pl"));
}

#[test]
fn a_comment_may_span_pieces() {
    let text = format!("{}/*\n{}*/\n{}", films(0..30_000), films(0..50_000), films(0..30_000));
    let batch = read(text, "").unwrap().batch;
    assert_eq!((batch.changes.len(), batch.changes[59_999].line), (60_000, 110_002));
}

#[test]
fn the_first_error_of_a_large_file_is_the_one_reported() {
    let text = format!("{0}film(a b).\n{0}film(.\n", films(0..40_000));
    assert_refused(text, "", &["syntax_error", "line 40001, column 8"]);
}

#[test]
fn a_missing_full_stop_is_no_other_format() {
    assert_refused("acted_in(p1, m1)", "", &["syntax_error", "line 1"]);
}

#[test]
fn directives_are_skipped_with_a_note() {
    let text = ":- dynamic film/1.\nfilm(a).";
    assert_eq!(facts(text, ""), "film(a)");
    assert_warns(text, "", &["skipped directives"]);
}
