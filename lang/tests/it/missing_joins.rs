use klog_lang::{Limits, check};

/// The second argument of `guest/2` and of `bill/2` is missing in some facts.
fn warnings(rules: &str) -> usize {
    let program = check(rules, &Limits::default()).program.expect(rules);
    program.check_joins(&|predicate, at| u64::from(predicate.arity == 2 && at == 1)).len()
}

#[test]
fn a_missing_value_that_meets_another_is_warned_of() {
    for rules in [
        "p(A, B) :- guest(A, C), bill(B, C).",
        "p(A, B) :- guest(A, C), bill(B, D), C == D.",
        "p(A, B) :- guest(A, C), D = C, bill(B, D).",
        "p(A) :- guest(A, C), \\+ bill(_, C).",
        "p(A, N) :- guest(A, C), aggregate_all(count, guest(_, C), N).",
        "p(A, B) :- ( guest(A, C) ; card(C), A = none ), bill(B, C).",
        "holds(C, A) :- guest(A, C). p(A, B) :- holds(C, A), holds(C, B).",
        "r(A, C) :- r(B, C), card(A, B, _). r(A, C) :- guest(A, C). p(A) :- r(A, C), bill(_, C).",
        "p(A, B) :- guest(A, C), bill(B, C), ( C > 0 ; card(A) ).",
    ] {
        assert_eq!(warnings(rules), 1, "{rules}");
    }
}

#[test]
fn a_join_that_is_guarded_or_meets_no_missing_value_is_not() {
    for rules in [
        "p(A, B) :- guest(A, C), \\+ is_missing(C), bill(B, C).",
        "p(A, B) :- guest(A, C), bill(B, C), \\+ is_missing(C).",
        "p(A, B) :- guest(A, C), bill(B, C), C > 0.",
        "p(A, B) :- guest(A, C), ( A > 0, C > 0 -> bill(B, C) ; B = none ).",
        "p(A, B) :- guest(A, C), bill(B, C), card(C).",
        "p(A, B) :- guest(A, C), bill(C, B).",
        "p(A, C, D) :- guest(A, C), bill(A, D).",
        "p(A, C) :- ( guest(A, C) ; bill(A, C) ).",
        "p(A, N) :- guest(A, C), ( is_missing(C) -> N = 0 ; aggregate_all(count, bill(_, C), N) ).",
        "holds(C, A) :- guest(A, C), \\+ is_missing(C). p(A, B) :- holds(C, A), bill(B, C).",
    ] {
        assert_eq!(warnings(rules), 0, "{rules}");
    }
}
