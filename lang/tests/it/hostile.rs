//! Programs that are very long, very deep or mangled are checked, on a small stack, without a panic.

use klog_lang::{Limits, Plan, Severity, check};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::mistakes::programs;

/// The code of the first error, after planning the program if it has none.
fn verdict(source: &str) -> Option<&'static str> {
    let checked = check(source, &Limits::default());
    assert!(checked.diagnostics.len() <= 101);
    checked.diagnostics.iter().take(2).for_each(|found| drop(found.render(source, "p", false)));
    if let Some(program) = &checked.program {
        Plan::new(program, &[None]).unwrap_or_else(|error| panic!("{error} in\n{source}"));
    }
    let error = checked.diagnostics.iter().find(|found| found.severity == Severity::Error);
    error.map(|error| error.code)
}

fn each(count: usize, text: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|at| text(at, at + 1)).collect()
}

fn rule(count: usize, goals: impl Fn(usize, usize) -> String) -> String {
    format!("p(X0) :- {} a(X{count}).", each(count, goals))
}

fn nested(depth: usize, open: &str, close: &str) -> String {
    format!("p(X) :- a(X), {}b(X){}.", open.repeat(depth), close.repeat(depth))
}

/// Predicates that each call the next, from one that passes a number.
fn chain(count: usize, body: impl Fn(usize) -> String) -> String {
    let clauses = each(count, |at, next| format!("p{at}(X) :- {}.\n", body(next)));
    format!("{clauses}p{count}(X) :- a(Y), X > Y.\ntop(X) :- a(X), p0(X).")
}

#[test]
fn hostile_programs_get_a_verdict() {
    const RULE: Option<&str> = Some("rule_too_large");
    const PROGRAM: Option<&str> = Some("program_too_large");
    let hostile = [
        ("a long rule", rule(390, |a, b| format!("e(X{a}, X{b}), ")), None),
        ("a longer rule", rule(20_000, |_, _| "a(X0), ".into()), RULE),
        (
            "many long rules",
            rule(120, |a, b| format!("\\+ e(X{a}, X{b}), a(X{a}), "))
                .replace('.', ".\n")
                .repeat(100),
            PROGRAM,
        ),
        ("many variables", format!("p :- a([{}x]).", each(30_000, |a, _| format!("_V{a},"))), RULE),
        ("many predicates", each(3000, |a, b| format!("p{a}(X) :- a(X), p{b}(X).\n")), None),
        (
            "one large recursion",
            each(2000, |a, b| format!("p{a}(X) :- p{}(X) ; a(X).\n", b % 2000)),
            None,
        ),
        ("many cuts", each(3000, |a, _| format!("p(X, {a}) :- e(X, {a}), !.\n")), PROGRAM),
        ("many singletons", each(10_000, |a, _| format!("h{a}(First, Second).\n")), None),
        (
            "many unknown sets",
            each(900, |a, _| format!("signature r{a}(x::s{a})::extensional.\n")),
            Some("unknown_entity_set"),
        ),
        (
            "long names",
            each(2, |a, _| format!("{0}{a}(X) :- {0}x{a}(X).\n", "n".repeat(100_000))),
            None,
        ),
        ("deep negation", nested(95, "\\+ ", ""), None),
        ("deeper negation", nested(190, "\\+ ", ""), RULE),
        ("deep aggregates", nested(90, "findall(X, ", ", _)"), None),
        ("deep conditions", nested(30, "(", " -> a(X) ; b(X))"), PROGRAM),
        ("a very deep term", nested(100_000, "f(", ")"), Some("syntax_error")),
        (
            "uneven branches",
            rule(60, |a, b| format!("(e(X{b}, Y{a}) ; a(X{b})), a(Y{a}), a(X{a}), ")),
            RULE,
        ),
        // With each side bound in turn the terms grow only at run time, where their limit holds.
        ("doubling terms", rule(60, |a, b| format!("X{b} = f(X{a}, X{a}), ")), None),
        (
            "doubling patterns",
            format!(
                "p :- {}a(Y0).",
                (1..60).map(|n| format!("Y{} = f(Y{n}, Y{n}), ", n - 1)).collect::<String>()
            ),
            RULE,
        ),
        ("deep calls", chain(500, |next| format!("p{next}(X)")), PROGRAM),
        (
            "doubling calls",
            chain(40, |n| format!("Y is X + 1, p{n}(Y), Z is X - 1, p{n}(Z)")),
            PROGRAM,
        ),
        ("three sides to a comma", ":- dynamic ','(a/1, b/1, c/1).".into(), Some("bad_directive")),
        (
            "a growing goal",
            "m(G) :- G ; m((G, G)).\np(X) :- a(X), m(b(X)).".into(),
            Some("bad_goal"),
        ),
    ];
    let judge = move || {
        let wrong = hostile.iter().filter_map(|(name, source, expected)| {
            let found = verdict(source);
            (found != *expected).then_some((name, found))
        });
        assert_eq!(wrong.collect::<Vec<_>>(), []);
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(judge).unwrap().join().unwrap();
}

/// Replaces a few words or goals of a sound program by those of others. `MUTANTS` sets how often.
#[test]
fn a_mutated_program_is_refused_or_can_be_planned() {
    let paths = [programs("../dataflow/tests/language/cases"), programs("tests/mistakes")].concat();
    let texts: Vec<_> = paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    let sources: Vec<&str> = texts.iter().filter_map(|text| text.split("\n%% ").next()).collect();
    let mutants = std::env::var("MUTANTS").map_or(1500, |count| count.parse().unwrap());
    let (mut rng, mut accepted) = (ChaCha8Rng::seed_from_u64(1), 0);
    for _ in 0..mutants {
        let ends: &[char] = if rng.random() { &['(', ',', ')', ' '] } else { &[' ', '\n'] };
        let [mut words, others] = [(); 2]
            .map(|()| sources.choose(&mut rng).unwrap().split_inclusive(ends).collect::<Vec<_>>());
        for _ in 0..rng.random_range(1..4) {
            let at = rng.random_range(0..words.len());
            let alike = |word: &&&str| word.chars().last() == words[at].chars().last();
            let choices: Vec<&str> = others.iter().chain(&words).filter(alike).copied().collect();
            words[at] = choices.choose(&mut rng).unwrap();
        }
        accepted += u32::from(verdict(&words.concat()).is_none());
    }
    println!("{accepted} of {mutants} mutants were accepted");
    assert!(accepted > mutants / 10);
}
