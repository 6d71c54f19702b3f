//! Rules that Prolog would run as a product take work in proportion to their answers.

use klog_lang::Predicate;

use crate::session::{Session, batch};

/// The rows that operators make for so many students, and as many professors.
fn work(rule: &str, people: usize) -> u64 {
    let mut facts = String::new();
    for one in 0..people {
        facts += &format!("student(s{one}). professor(p{one}).\n");
        for paper in 0..3 {
            let other = (one + paper / 2) % people;
            facts += &format!("publication(t{one}_{paper}, s{one}).\n");
            facts +=
                &format!("publication(t{one}_{paper}, p{other}). year(t{one}_{paper}, 2001).\n");
        }
    }
    let mut session = Session::open(rule, 1).unwrap();
    session.apply(batch(&facts)).unwrap();
    assert_eq!(session.domain.snapshot().derived_counts()[0].1, 2 * people as u64);
    session.domain.rows_made()
}

#[test]
fn twice_the_people_take_twice_the_work() {
    for goals in [
        "publication(T, S), publication(T, P), N = 1",
        "setof(T, (publication(T, S), publication(T, P)), Ts), length(Ts, N)",
        "once((publication(T, S), publication(T, P))), N = 1",
        "S \\= P, bagof(T, Y^(publication(T, S), year(T, Y), Y > 2000, publication(T, P)), N)",
    ] {
        let rule = format!("shared(S, P, N) :- student(S), professor(P), {goals}.");
        let (small, large) = (work(&rule, 1000), work(&rule, 2000));
        println!("{small} and {large} rows for {rule}");
        assert!(small > 2000 && large * 10 <= small * 22, "{small} and {large} rows for {rule}");
    }
}

/// The rows of `answer/2`, and those that operators make, for so many events.
fn work_on_events(rules: &str, events: usize) -> (usize, u64) {
    let event = |n| {
        let (year, shop) = (1000 + n / 2, n % 2);
        format!("ev({n}). snap({n}). sale(s{shop}, {n}). day('{year}-0{}'). ", 1 + shop)
            + &format!("year('{year}'). link({n}, {}). start({}).\n", n + 1, n * 2)
    };
    let mut session = Session::open(rules, 1).unwrap();
    session.apply(batch(&(0..events).map(event).collect::<String>())).unwrap();
    let answers = session.rows(&[Predicate::new("answer", 2)]).unwrap();
    (answers.len(), session.domain.rows_made())
}

#[test]
fn a_computed_key_is_joined_on() {
    const CALLEES: &str = "
        next(C, S) :- S is C + 1.
        band(C, S) :- C < 10, !, S = 0.
        band(C, S) :- S is C // 2.
        split(C, High, Low) :- High is C // 30, Low is C mod 30.";
    let at = "at(S, C) :- ev(C), S is C + 1.";
    let count = "answer(S, N) :- snap(S), aggregate_all(count, at(S, _), N).";
    for (callee, caller, answers) in [
        (at, count, 600),
        (at, "answer(S, none) :- snap(S), \\+ at(S, _).", 1),
        (at, "answer(S, some) :- snap(S), once(at(S, _)).", 599),
        (at, "answer(S, C) :- snap(S), ( at(S, C) -> true ; C = none ).", 600),
        (at, "answer(S, all) :- snap(S), forall(at(S, C), start(C)).", 301),
        (at, "answer(S, L) :- snap(S), findall(C, at(S, C), L).", 600),
        (at, "answer(S, L) :- snap(S), setof(C, at(S, C), L).", 599),
        (at, "answer(S, C) :- snap(S), at(S, C).", 599),
        (at, "answer(S, C) :- snap(S), via(S, C). via(S, C) :- start(C), at(S, C).", 300),
        ("", "answer(S, C) :- snap(S), ev(C), S is C + 1.", 599),
        ("", "answer(S, C) :- ev(C), snap(S), S is C + 1.", 599),
        ("", "answer(T, U) :- sale(S, T), sale(S, U), U is T + 2.", 598),
        ("", "answer(S, C) :- snap(S), ev(C), K is C + 1, link(K, S).", 598),
        ("at(S, C) :- ev(C), C > 3, S is C + 1, S < 500.", count, 600),
        ("at(S, C) :- ev(C), link(C, D), \\+ start(D), S is D * 2.", count, 600),
        ("at(S, C) :- ev(C), next(C, S).", count, 600),
        ("at(S, C) :- ev(C), band(C, S).", count, 600),
        ("at(S, C) :- ev(C), ( C > 9 -> S is C + 1 ; S = 0 ).", count, 600),
        ("at(S, C) :- ev(C), ( start(C) -> S is C + 1 ; S = C ).", count, 600),
        ("at(S, C) :- ev(C), aggregate_all(sum(D), link(C, D), S).", count, 600),
        ("at(S, C) :- ev(C), aggregate_all(max(D), link(C, D), S).", count, 600),
        (
            "at(k(C, 1), C) :- ev(C). at(K, C) :- ev(C), K = k(C, 2).",
            "answer(S, C) :- snap(S), at(k(S, 2), C).",
            600,
        ),
        (
            "at(Y, D) :- day(D), sub_atom(D, 0, 4, _, Y).",
            "answer(Y, N) :- year(Y), aggregate_all(count, at(Y, _), N).",
            300,
        ),
        (
            "at(S, W, T) :- sale(S, T), W is T // 4.",
            "answer(S-W, N) :- at(S, W, _), aggregate_all(count, at(S, W, _), N).",
            300,
        ),
        (
            "at(H, L, C) :- ev(C), split(C, H, L).",
            "answer(H-L, N) :- at(H, L, _), aggregate_all(count, at(H, L, _), N).",
            600,
        ),
    ] {
        let rules = format!("{callee}\n{caller}{CALLEES}");
        let (small, large) = (work_on_events(&rules, 600), work_on_events(&rules, 1200));
        assert_eq!(small.0, answers, "{callee} {caller}");
        // Each operator counts in strides, so a few hundred rows may go uncounted.
        assert!(large.1 <= 20 * 1200, "{} rows for {callee} {caller}", large.1);
        assert!(large.1 <= 3 * small.1, "{small:?} and {large:?} for {callee} {caller}");
    }
}
