use klog_lang::{Limits, Term, TermKind, read_term, read_terms};

/// A term without operators.
fn canonical(term: &Term) -> String {
    let inner = || term.children().map(canonical).collect::<Vec<_>>().join(" ");
    match &term.kind {
        TermKind::Compound(name, _) => format!("{name}({})", inner()),
        TermKind::List(_, tail) => {
            format!("[{}]{}", inner(), if tail.is_some() { "|" } else { "" })
        }
        _ => term.to_string(),
    }
}

fn errors(source: &str) -> Vec<String> {
    let errors = read_terms(source, &Limits::default()).1.into_iter();
    let place = |span: klog_lang::Span| span.position(source);
    errors.map(|e| format!("{}:{} {e}", place(e.span).line, place(e.span).column)).collect()
}

#[test]
fn terms_are_read_with_their_structure() {
    for (text, expected) in [
        ("a :- b, c ; \\+ d -> e", ":-(a ;(,(b c) ->(\\+(d) e)))"),
        ("1 - 2 - 3 * 4 ^ 5 ^ 6", "-(-(1 2) *(3 ^(4 ^(5 6))))"),
        (
            "f(-1, - 1, -(1), -a, 1 -1, 2 - -1, -(-), - (1, 2))",
            "f(-1 -(1) -(1) -(a) -(1 1) -(2 -1) -(-) -(,(1 2)))",
        ),
        ("f(a :- b, c ; d, (e | g))", "f(:-(a b) ;(c d) ;(e g))"),
        (
            "[X = \\+ a, table = 1, public-private, dynamic]",
            "[=(X \\+(a)) =(table 1) -(public private) dynamic]",
        ),
        (
            "f([a|[b|[]]], [a,b|T], '[|]'(a, []), [], '[]', {}, {a,b})",
            "f([a b] [a b T]| [a] [] '[]' {} {}(,(a b)))",
        ),
        (
            "signature f(a@r::t, b::property(numeric))::extensional",
            "signature(::(f(::(@(a r) t) ::(b property(numeric))) extensional))",
        ),
        (":- dynamic a/1, b/2", ":-(dynamic(,(/(a 1) /(b 2))))"),
        (
            "[0xff, 0o17, 0b11, 36'z, 0'a, 0''', 0'\\n, 1_000, 007, -9223372036854775808]",
            "[255 15 3 35 97 39 10 1000 7 -9223372036854775808]",
        ),
        ("[1.5, 1e3, 1.0E-7, 1.0e15, -0.0]", "[1.5 1000.0 1.0e-7 1.0e+15 -0.0]"),
        (
            "['it''s', \"a\\x41\\\\101\\\\u00e9\", 'a\\\nb', 'a\r\nb', `ab`, été, Été]",
            "['it\\'s' aAAé ab 'a\\nb' [97 98] été Été]",
        ),
        ("\u{feff}a /* b. */ + % c\r d", "+(a d)"),
    ] {
        assert_eq!(canonical(&read_term(text, &Limits::default()).unwrap()), expected);
    }
}

#[test]
fn declared_operators_apply_from_there_on() {
    let source = "a likes b.\n:- op(700, xfx, [likes]), op(200, yf, !).\na likes 3 ! ! .";
    let (terms, errors) = read_terms(source, &Limits::default());
    assert_eq!((errors.len(), canonical(&terms[1])), (1, "likes(a !(!(3)))".into()));
}

#[test]
fn spans_cover_the_text_of_each_term() {
    let source = "% é\nhead(X) :- X > -1, [a|T] = T.";
    let (terms, _) = read_terms(source, &Limits::default());
    let text = |term: &Term| &source[term.span.start..term.span.end];
    let body = terms[0].children().last().unwrap();
    let operands: Vec<&str> = body.children().flat_map(Term::children).map(text).collect();
    assert_eq!((text(body), operands), ("X > -1, [a|T] = T", vec!["X", "-1", "[a|T]", "T"]));
}

#[test]
fn every_mistake_is_found_and_named() {
    let source = "a(1.\nb :- X <= 1.\nc ('x').\nd('x).\ne('C:\\dir').\nok.\nf(New York).\ng(99999999999999999999).\n\
                  h :- a = b = c.\ni(“x”).\nj()\n.\nk(1)\nl(2).\nm(1)";
    let expected = [
        "1:4 expected `,` or `)`, found `.`",
        "2:8 expected an operator, a comma or a full stop, found `<=`: write `=<`",
        "3:3 expected an operator, a comma or a full stop, found `(`: no space may stand between a name and its `(`",
        "4:3 this quote is never closed; inside quotes, write one as \\'",
        "5:6 `\\d` is no escape; write a backslash itself as `\\\\`",
        "7:7 expected `,` or `)`, found `York`: is a comma missing, or does this text need quotes?",
        "8:3 this integer does not fit in 64 bits: write it as a float, or in quotes as an atom",
        "9:12 `=` cannot follow the operator before it: add parentheses",
        "10:3 `“` is a curly quote: write a straight one",
        "11:3 expected a term, found `)`: without arguments, write no parentheses",
        "14:1 expected an operator, a comma or a full stop, found `l`: is a comma or a full stop missing before it?",
        "15:4 expected an operator, a comma or a full stop, but the text ends",
    ];
    assert_eq!(errors(source), expected);
    assert_eq!(read_terms(source, &Limits::default()).0.len(), 1);
}

const NESTINGS: [(&str, &str); 9] = [
    ("f(", ")"),
    ("[", "]"),
    ("{", "}"),
    ("(", ")"),
    ("- ", ""),
    ("a^", ""),
    ("", "+a"),
    ("f((", "))"),
    ("(a,", ")"),
];

/// Tests run on threads with 2 MB of stack.
#[test]
fn nesting_is_read_up_to_the_limit_and_refused_past_it() {
    let limits = Limits { term_depth: usize::MAX, ..Limits::default() };
    for (open, close) in NESTINGS {
        let source = |depth| format!("ok.\n{}a{}.\nok.", open.repeat(depth), close.repeat(depth));
        let (terms, errors) = read_terms(&source(Limits::DEEPEST_TERM), &limits);
        assert_eq!((terms.len(), errors), (3, vec![]), "{open}");
        assert!(read_term(&terms[1].clone().to_string(), &limits).is_ok(), "{open}");
        for source in [Limits::DEEPEST_TERM + 1, 100_000].map(source) {
            let (terms, errors) = read_terms(&source, &limits);
            assert_eq!((terms.len(), errors[0].span.position(&source).line), (2, 2), "{open}");
            assert!(errors[0].message.contains("nested more than 500 deep"), "{open}");
        }
    }
}

#[test]
fn long_bodies_and_lists_are_not_deep() {
    let goals: String = (0..5000).map(|n| format!("N{} is N{n} + 1, ", n + 1)).collect();
    let source =
        format!("p(X) :- N0 = 0, {goals} length([{}a], L), X is N5000 + L.", "a,".repeat(999));
    let (clauses, errors) = read_terms(&source, &Limits::default());
    assert_eq!(errors, []);
    assert_eq!(crate::goals::solve(&clauses, "p(X)", "X", Limits::default()).unwrap(), ["6000"]);
    let errors = read_terms(&source, &Limits { term_size: 1000, ..Limits::default() }).1;
    assert!(errors[0].message.contains("more than 1000 parts"));
}

#[test]
fn quotes_are_not_followed_without_end() {
    let continued = |lines| format!("a('{}').", "b\\\n".repeat(lines));
    assert_eq!(errors(&continued(100)), [""; 0]);
    assert!(errors(&continued(101))[0].starts_with("1:3 this quote is never closed"));
}
