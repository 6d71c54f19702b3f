//! A rule that runs away is named and stopped, and the domain goes on as it was.

use klog_dataflow::{Dataflow, Error, Placement};
use klog_lang::{Limits, Op};

use crate::harness::{listed, open, program, send, spec};

fn tight() -> Limits {
    Limits {
        rounds: 50,
        rows: 2000,
        helper_steps: 10_000,
        term_size: 500,
        term_depth: 20,
        cases: 100,
        ..Limits::default()
    }
}

fn numbered(name: &str, count: usize) -> String {
    (0..count).map(|n| format!("{name}({n}). ")).collect()
}

#[test]
fn a_write_that_trips_a_limit_names_the_rule_and_leaves_no_trace() {
    let many = numbered("start", 60);
    for (rule, facts, words) in [
        ("n(X) :- n(Y), X is Y + 1.\nn(X) :- start(X).", "start(0).", "50 rounds"),
        ("n(s(X)) :- n(X).\nn(X) :- start(X).", "start(0).", "nested more than 20"),
        ("n(f(X, X)) :- n(X).\nn(X) :- start(X).", "start(0).", "more than 500 parts"),
        ("n(X) :- start(X), spin(X).\nspin(X) :- Y is X + 1, spin(Y).", "start(0).", "10000 steps"),
        ("n(t(A, B, C)) :- start(A), start(B), start(C).", &many, "rows"),
        ("n(X) :- start(_), between(1, 5000, X).", "start(0).", "rows"),
        ("n(L) :- start(_), findall(A, (start(A), start(_)), L).", &many, "more than 500 parts"),
    ] {
        for workers in [1, 3] {
            let mut domain = open(
                &format!("kept(X) :- other(X).\n{rule}\nuser(X) :- n(X)."),
                workers,
                tight(),
                &[],
            );
            send(&mut domain, Op::Insert, "other(1).").unwrap();
            let error = send(&mut domain, Op::Insert, &format!("other(2). {facts}")).unwrap_err();
            assert!(matches!(error, Error::Limit { line: Some(2), .. }), "{rule}: {error:?}");
            assert!(
                error.to_string().contains("`n/1`") && error.to_string().contains(words),
                "{error}"
            );
            send(&mut domain, Op::Insert, "other(3).").unwrap();
            assert_eq!(
                (listed(&domain, "kept"), listed(&domain, "n")),
                ("kept(1) kept(3)".into(), "".into())
            );
        }
    }
}

#[test]
fn the_limit_on_rows_names_the_caller_that_asks_a_small_rule_too_often() {
    let rules = "below(S, C) :- p(C), C < S.\nleast(S) :- p(S), \\+ below(S, _).";
    let mut domain = open(rules, 1, tight(), &[]);
    let error = send(&mut domain, Op::Insert, &numbered("p", 70)).unwrap_err();
    assert!(error.to_string().contains("`least/1` on line 2 derives more"), "{error}");
}

#[test]
fn the_limit_on_rows_names_the_rule_with_the_most_and_not_the_last_to_add_one() {
    let rules = "few(X) :- r(_), between(1, 99, X).\npair(A, B) :- p(A), p(B) ; q(A, B).";
    let mut domain = open(rules, 1, tight(), &[]);
    send(&mut domain, Op::Insert, &numbered("p", 46)).unwrap();
    let error = send(&mut domain, Op::Insert, "r(1).").unwrap_err();
    assert!(error.to_string().contains("`pair/2` on line 2 derives more"), "{error}");
}

#[test]
fn a_program_that_trips_a_limit_is_refused_and_the_old_one_serves_on() {
    let mut domain = open("n(X) :- start(X).", 2, tight(), &[]);
    send(&mut domain, Op::Insert, "start(0).").unwrap();
    let endless = program("n(X) :- start(X).\nn(X) :- n(Y), X is Y + 1.");
    assert!(matches!(domain.configure(&endless, &[]), Err(Error::Limit { line: Some(2), .. })));
    send(&mut domain, Op::Insert, "start(1).").unwrap();
    assert_eq!(listed(&domain, "n"), "n(0) n(1)");
}

#[test]
fn rows_that_pile_up_over_many_writes_trip_the_limit_but_never_a_restart() {
    const PAIRS: &str = "pair(A, B) :- p(A), p(B).";
    let mut domain = open(PAIRS, 1, tight(), &[]);
    let accepted =
        (0..100).take_while(|n| send(&mut domain, Op::Insert, &format!("p({n}).")).is_ok()).count();
    assert_eq!(accepted, 46, "46 * 46 is within 2000 + 4 * 46, and 47 * 47 is not");
    let facts = domain.snapshot().facts().clone();
    let lower = Limits { rows: 10, ..tight() };
    let reopened = Dataflow::open(&Placement::local(1), program(PAIRS), lower, facts, &[]).unwrap();
    assert_eq!(reopened.snapshot().derived_counts()[0].1, 46 * 46);
}

#[test]
fn a_negation_shields_a_helper_that_would_never_return() {
    let rules =
        "ok(X) :- p(X), \\+ bad(X), down(X).\ndown(0) :- !.\ndown(X) :- Y is X - 1, down(Y).";
    let mut domain = open(rules, 2, tight(), &[]);
    send(&mut domain, Op::Insert, "p(3). p(-1). bad(-1).").unwrap();
    assert_eq!(listed(&domain, "ok"), "ok(3)");
}

#[test]
fn too_many_cases_are_refused_with_their_count_on_any_number_of_workers() {
    const LINKS: &str =
        "signature p(id::self)::extensional. signature link(a::p, b::p)::extensional.";
    let towns: String = (0..20)
        .flat_map(|t| (0..3).map(move |n| format!("interpretation(t{t}, p({n})). ")))
        .collect();
    for (facts, count) in [(numbered("p", 20), 380), (towns, 120)] {
        for workers in [1, 3] {
            let mut domain = open(LINKS, workers, tight(), &[]);
            send(&mut domain, Op::Insert, &facts).unwrap();
            let refused = domain.configure(&program(LINKS), &[spec(LINKS, "link", 1, 1)]);
            let Err(Error::Outgrown { cause, .. }) = refused else { panic!("{refused:?}") };
            assert_eq!(*cause, Error::TooManyCases { count, limit: 100 });
        }
    }
}
