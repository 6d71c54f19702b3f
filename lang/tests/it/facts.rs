use klog_lang::{Batch, FactDefaults, FactError, Limits, Op, Value, read_facts, write_fact};

pub fn read(text: &str) -> Result<Batch, FactError> {
    let defaults =
        FactDefaults { op: Op::Insert, interpretation: Value::atom("default"), slice: None };
    let mut batch = Batch::default();
    read_facts(text, 1, &defaults, &Limits::default(), &mut batch).map(|_| batch)
}

pub fn written(batch: &Batch) -> String {
    let mut text = String::new();
    for change in &batch.changes {
        let name = &batch.predicates()[change.predicate as usize].name;
        write_fact(&mut text, name, &change.row, change.slice);
    }
    text
}

#[test]
fn facts_are_written_as_they_are_read() {
    let text = "interpretation(ai,p(a,'B c',-1,2.5,_)).
interpretation(imdb(1997),flag).
interpretation(7,'Q'([a,f(_)],1-2,[a|b],[])).
interpretation(shop('2020-03-04'),p(1)).
interpretation(slice(7,-3),p(1)).
";
    let batch = read(text).unwrap();
    assert_eq!(written(&batch), text);
    assert_eq!(batch.changes[0].row.values().last(), Some(Value::Missing));
    assert_eq!(batch.changes[4].row.values().next(), Some(Value::Int(7)));
}

#[test]
fn defaults_directives_and_places() {
    let text = "\u{feff}:- dynamic p/1.\r\np(é). p([b]).\r% c\n  interpretation(w(2), p(c)).";
    let defaults =
        FactDefaults { op: Op::Retract, interpretation: Value::Int(3), slice: "1".parse().ok() };
    let mut batch = Batch::default();
    let notes = read_facts(text, 10, &defaults, &Limits::default(), &mut batch).unwrap();
    assert_eq!((notes.facts, notes.directives), (3, 1));
    let places: Vec<_> = batch.changes.iter().map(|c| (c.op, c.line, c.column)).collect();
    assert_eq!(places, [(Op::Retract, 11, 1), (Op::Retract, 11, 7), (Op::Retract, 13, 3)]);
    let expected = "interpretation(slice(3,1),p(é)).\ninterpretation(slice(3,1),p([b])).\ninterpretation(w(2),p(c)).\n";
    assert_eq!(written(&batch), expected);
}

#[test]
fn what_is_no_fact_is_refused_with_its_place() {
    let open_list = format!("p([{}a|b]).", "a,".repeat(100_000));
    for (text, expected) in [
        (
            "p(a, Bob).",
            "column 6: `Bob` is a variable: write 'Bob' for the text, or _ for a missing value",
        ),
        ("p(X) :- q(X).", "column 1: this is a rule: rules belong in the domain's program"),
        ("p(a), p(b).", "column 1: end each fact with a full stop, not a comma"),
        ("12.", "column 1: expected a fact, such as `name(a, 1)`"),
        (
            "interpretation(1.5, p).",
            "column 16: an interpretation is an atom, an integer, or `name(Slice)`",
        ),
        (
            "interpretation(w(2020-03-04), p).",
            "column 18: a slice is an integer, or a date or time in quotes: '2020-03-04'",
        ),
        ("p(1e999).", "column 3: a float must be finite, and below 1.8e308"),
        (
            &open_list,
            "column 3: this term is nested more than 200 deep, the limit on a term's depth",
        ),
    ] {
        assert_eq!(
            read(&format!("ok.\n{text}")).unwrap_err().to_string(),
            format!("line 2, {expected}")
        );
    }
}
