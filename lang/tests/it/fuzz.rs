//! Seeded random input. `KLOG_FUZZ_SECONDS=600 cargo test --release -p klog-lang -- --ignored
//! --nocapture fuzz` goes on for ten minutes.

use std::time::Instant;

use klog_lang::{Limits, Row, Span, Term, TermKind, Value, read_term, read_terms, write_fact};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::facts;

/// Names that are hard to write, and pieces of syntax, between spaces.
const PIECES: &str = "a b X _ _y É é ǅ ß 中 ² - + * ^ ** \\ \\+ = :- ?- --> , ; | ! -> : :: @ . .. /* */ % \
    ( ) [ ] { } [] {} [|] ' \" ` '' \\x \\u \\c 0' 0x 1 16' 1.5 e 1e9 9223372036854775808 mod is table dynamic \
    signature interpretation interpretation( slice f( w(3) '2020-03' :-op(200,xf,a). :-op(9,fy,b). \n \r \t \0 \u{feff} \u{a0}";

const SEEDS: &str = "interpretation(imdb(1986),title(m1,'\\'Round Midnight',-1.5e3,_)).
interpretation(7, flag). p(a, -2, \"b\", 0'c). interpretation(slice(1,'2020-03-04'),q([a,f(b)|c])).
signature f(a@r::t, b::property(numeric))::extensional. % comment
p(X, [H|T]) :- \\+ q(X), ( X > -1 -> Y is - X ** 2 mod 3 ; {Y} = `ab` ), /* c */ !.";

fn piece(random: &mut ChaCha8Rng) -> &'static str {
    static ALL: std::sync::LazyLock<Vec<&str>> =
        std::sync::LazyLock::new(|| PIECES.split(' ').chain([" ", ". ", ""]).collect());
    ALL.choose(random).unwrap()
}

fn name(random: &mut ChaCha8Rng) -> String {
    (0..*[1, 1, 1, 2].choose(random).unwrap()).map(|_| piece(random)).collect()
}

fn value(random: &mut ChaCha8Rng, depth: u32) -> Value {
    let several = |random: &mut ChaCha8Rng, most| -> Vec<Value> {
        (0..random.random_range(0..=most)).map(|_| value(random, depth - 1)).collect()
    };
    match random.random_range(0..if depth == 0 { 4 } else { 12 }) {
        0 => Value::Int(random.random::<i64>() >> random.random_range(0..64)),
        1 => {
            let floats = [f64::from_bits(random.random()), random.random_range(-9.0..9.0), -0.0];
            Value::Float(*floats.choose(random).filter(|float| float.is_finite()).unwrap_or(&1e15))
        }
        2 | 3 => Value::atom(name(random)),
        4 => Value::list(several(random, 3)),
        5..9 => {
            let operator =
                ["-", "-", "+", "^", "\\+", ",", ";", "=", ":-", "mod", "{}", "[|]"].choose(random);
            Value::compound((*operator.unwrap()).into(), several(random, 2))
        }
        _ => Value::compound(name(random).into(), several(random, 3)),
    }
}

fn mutated(random: &mut ChaCha8Rng) -> String {
    let mut text = match random.random_range(0..4) {
        0 => (0..random.random_range(0..12)).map(|_| piece(random)).chain([" ."]).collect(),
        1 => format!("p({}).", value(random, 3)),
        _ => SEEDS.lines().nth(random.random_range(0..4)).unwrap().to_owned(),
    };
    for _ in 0..random.random_range(0..4) {
        let start = text.floor_char_boundary(random.random_range(0..=text.len()));
        let end = text.floor_char_boundary(start + random.random_range(0..4));
        let any = char::from_u32(random.random_range(0..0x3000)).unwrap().to_string();
        text.replace_range(
            start..end,
            if random.random_ratio(1, 8) { &any } else { piece(random) },
        );
    }
    text
}

fn unplaced(term: &Term) -> Term {
    let all = |terms: &[Term]| terms.iter().map(unplaced).collect();
    let kind = match &term.kind {
        TermKind::Compound(name, args) => TermKind::Compound(name.clone(), all(args)),
        TermKind::List(items, tail) => {
            TermKind::List(all(items), tail.as_deref().map(unplaced).map(Box::new))
        }
        other => other.clone(),
    };
    Term { kind, span: Span::default() }
}

fn check_value(random: &mut ChaCha8Rng) {
    let row = Row::new(&[Value::atom(name(random)), value(random, 4), value(random, 1)]);
    let (name, mut text) = (name(random), String::new());
    // The reader takes these for a list, a rule or several facts.
    if !["[|]", ":-", "-->", ","].contains(&&*name) {
        write_fact(&mut text, &name, &row, None, None);
        let batch = facts::read(&text).unwrap_or_else(|error| panic!("{text}{error}"));
        assert_eq!((&batch.changes[0].row, &*batch.predicates()[0].name), (&row, &*name), "{text}");
    }
}

fn check_text(text: &str) {
    let limits = Limits::default();
    let (terms, errors) = read_terms(text, &limits);
    for span in errors.iter().map(|error| error.span).chain(terms.iter().map(|term| term.span)) {
        assert!(text.get(span.start..span.end).is_some(), "{text:?}");
    }
    for term in &terms {
        let again = read_term(&term.to_string(), &limits).map(|again| unplaced(&again));
        assert_eq!(again, Ok(unplaced(term)), "{text:?} as {term}");
    }
    // In parentheses, a fact is left to the parser, which the fast path must agree with.
    // The terms were read as a program's, where `2_34` is a number and not the atom that it is here.
    let is_group = |it: &[u8]| it[0].is_ascii_digit() && it[1] == b'_' && it[2].is_ascii_digit();
    if let Ok(batch) = facts::read(text)
        && !text.as_bytes().windows(3).any(is_group)
    {
        assert_eq!(errors, [], "{text:?}");
        let bracketed: String = terms.iter().map(|term| format!("({term} ).\n")).collect();
        let again = facts::read(&bracketed).map(|batch| facts::written(&batch));
        assert_eq!(again, Ok(facts::written(&batch)), "{text:?}");
    }
}

fn round(seed: u64) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    for _ in 0..1000 {
        check_value(&mut random);
        check_text(&mutated(&mut random));
    }
}

#[test]
fn random_terms_and_texts_read_back_as_they_are_written() {
    (0..10).for_each(round);
}

#[test]
#[ignore = "needs time"]
fn the_reader_survives_fuzzing() {
    let seconds = std::env::var("KLOG_FUZZ_SECONDS").map_or(10, |text| text.parse().unwrap());
    let start = Instant::now();
    let rounds = (10..).take_while(|_| start.elapsed().as_secs() < seconds).map(round).count();
    println!("{rounds} thousand texts and as many terms in {seconds} s");
}
