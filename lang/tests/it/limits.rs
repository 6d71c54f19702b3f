//! Goals that would never end, or would fill the memory or the stack.

use std::sync::Arc;

use klog_lang::Exceeded::{self, HelperSteps, TermDepth, TermSize};
use klog_lang::{Batch, FactDefaults, Library, Limits, Machine, Op, SolveError, Value};
use klog_lang::{read_facts, read_term, read_terms};

const PROGRAM: &str = "
    spin :- spin.
    deepen(N) :- M is N + 1, deepen(M), true.
    branch :- branch. branch.
    grow(L) :- grow([a,b,c,d,e,f,g,h|L]).
    double(A) :- atom_concat(A, A, B), double(B).
    nest(0, 1) :- !.
    nest(N, -T) :- M is N - 1, nest(M, T).
    share(0, 1) :- !.
    share(N, T+T) :- M is N - 1, share(M, T).
    collect :- findall(x, collect, _).
    rethrow :- catch(rethrow, _, true).
    long(0, a) :- !.
    long(N, A) :- M is N - 1, long(M, B), atom_concat(B, B, A).
    count([], 0).
    count([_|T], N) :- count(T, M), N is M + 1.";

const RUNAWAYS: &[(&str, Exceeded)] = &[
    ("spin", HelperSteps),
    ("deepen(0)", HelperSteps),
    ("branch", HelperSteps),
    ("grow([])", HelperSteps),
    ("collect", HelperSteps),
    ("rethrow", HelperSteps),
    ("catch(spin, _, true)", HelperSteps),
    ("repeat, fail", HelperSteps),
    ("length(_, _), fail", HelperSteps),
    ("G = (G, true), G", HelperSteps),
    ("G = (G ; true), G", HelperSteps),
    ("findall(L, (numlist(1, 999, L), repeat), _)", HelperSteps),
    ("long(14, A), sub_atom(A, _, _, _, _), fail", HelperSteps),
    ("long(14, A), atom_concat(_, _, A), fail", HelperSteps),
    ("long(14, A), re_match('(a{100}){50}b', A)", HelperSteps),
    ("between(1, inf, N), atom_concat('(a{100}){50}', N, P), re_match(P, b)", HelperSteps),
    ("numlist(1, 999, L), repeat, msort(L, _), fail", HelperSteps),
    ("share(99, T), X is T", HelperSteps),
    ("double(a)", TermSize),
    ("numlist(1, 1000000000000, X)", TermSize),
    ("length(X, 1000000000000)", TermSize),
    ("functor(X, f, 1000000000000)", TermSize),
    ("X = [a|X]", TermSize),
    ("L = [a|L], length(L, X)", TermSize),
    ("A = f(A), B = f(B), A = B", TermSize),
    ("A = f(A), throw(A)", TermSize),
    ("G = a^G, bagof(x, G, X)", TermSize),
    ("share(99, X)", TermSize),
    ("share(99, A), share(99, B), A == B", TermSize),
    ("share(99, A), copy_term(A, _)", TermSize),
    ("X = f(X)", TermDepth),
    ("nest(2000, X)", TermDepth),
    ("nest(2000, T), X is T", TermDepth),
    ("nest(2000, T), term_to_atom(T, X)", TermDepth),
];

fn solve(goal: &str, limits: Limits) -> Result<Vec<String>, SolveError> {
    let clauses = read_terms(PROGRAM, &limits).0;
    crate::goals::solve(&clauses, &format!("catch(({goal}), other, true)"), "X", limits)
}

#[test]
fn runaways_end_at_a_limit() {
    let limits = Limits {
        helper_steps: 50_000,
        term_size: 10_000,
        term_depth: Limits::DEEPEST_TERM,
        ..Limits::default()
    };
    for &(goal, exceeded) in RUNAWAYS {
        assert_eq!(solve(goal, limits), Err(SolveError::Limit(exceeded)), "{goal}");
    }
}

#[test]
#[ignore = "needs a release build"]
fn runaways_end_at_the_default_limits() {
    for (goal, _) in RUNAWAYS {
        assert!(matches!(solve(goal, Limits::default()), Err(SolveError::Limit(_))), "{goal}");
    }
}

#[test]
fn long_lists_and_deep_recursion_are_within_the_default_limits() {
    let goal = "numlist(1, 100000, L), count(L, X), nest(20000, A), copy_term(A, B), A == B";
    assert_eq!(solve(goal, Limits::default()), Ok(vec!["100000".into()]));
}

/// Tests run on threads with 2 MB of stack.
#[test]
fn the_deepest_values_pass_through_facts_and_goals() {
    let limits = Limits { term_depth: Limits::DEEPEST_TERM, ..Limits::default() };
    let defaults = FactDefaults { op: Op::Insert, interpretation: Value::Int(1), slice: None };
    let library = Arc::new(Library::new(&[]));
    let goal = read_term("copy_term(A, X)", &limits).unwrap();
    let query = library.query(&goal, &["A".into()], &["X".into()]);
    for (open, close) in [("[", "]"), ("f(", ")"), ("[a,", "|b]"), ("a-(", ")")] {
        let depth = Limits::DEEPEST_TERM / if close == "|b]" { 2 } else { 1 };
        let text = format!("interpretation(1,p({}a{})).", open.repeat(depth), close.repeat(depth));
        let mut batch = Batch::default();
        read_facts(&text, 1, &defaults, &limits, &mut batch).unwrap();
        read_facts(&crate::facts::written(&batch), 1, &defaults, &limits, &mut batch).unwrap();
        let (value, mut copies) = (Vec::from_iter(batch.changes[1].row.values().skip(1)), vec![]);
        let mut machine = Machine::new(library.clone(), limits);
        machine.run(&query, &value, &mut |copy| copies.push(copy[0].to_string())).unwrap();
        assert_eq!(copies, [value[0].to_string()]);
    }
}
