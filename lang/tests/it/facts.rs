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
        write_fact(&mut text, name, &change.row, change.slice, change.until);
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
interpretation(slice(shop,'2020-03-04','2021-01-01T10:30:00Z'),p(1)).
interpretation(slice('A b',_,5),p([1])).
interpretation(slice(7,-3,-1),p(1)).
interpretation(slice(2),p(1)).
";
    let batch = read(text).unwrap();
    assert_eq!(written(&batch), text);
    assert_eq!(batch.changes[0].row.values().last(), Some(Value::Missing));
    assert_eq!(batch.changes[4].row.values().next(), Some(Value::Int(7)));
}

#[test]
fn a_fact_may_end_whichever_reader_takes_it() {
    // A list is no flat argument, so the second fact of each pair goes to the parser.
    for argument in ["a", "[a]"] {
        for (place, expected) in [
            ("slice( w , 1, 3 )", "slice(w,1,3)"),
            ("slice(7,_,'2020-03')", "slice(7,_,'2020-03-01')"),
            ("slice(w,1,_)", "w(1)"),
            ("slice(w,_,_)", "w"),
            ("slice(w,'2020-03-04','9999-12-31')", "w('2020-03-04')"),
            ("slice(w,'2020-03-04','9999-12-31 23:59:59.997')", "w('2020-03-04')"),
            ("slice(w,20200304,99991231)", "w(20200304)"),
        ] {
            let batch = read(&format!("interpretation({place}, p({argument})).")).unwrap();
            assert_eq!(written(&batch), format!("interpretation({expected},p({argument})).\n"));
        }
    }
}

#[test]
fn an_ending_that_is_misspelt_is_refused_with_its_place() {
    for (place, expected) in [
        ("w(1,3)", "column 16: for a fact that ends, write `slice(w, From, Until)` here"),
        ("slice(w,1,soon)", "column 26: `soon` is not a slice"),
        ("slice(w,1,'9999-12-31 or so')", "column 26: `9999-12-31 or so` is not a slice"),
        ("slice(w,1,2020-03-04)", "column 26: a slice is an integer, or a date or time in quotes"),
        ("slice(w,From,3)", "column 24: a slice is an integer"),
        ("slice(_,1,3)", "column 22: an interpretation is an atom"),
    ] {
        let error = read(&format!("interpretation({place}, p).")).unwrap_err().to_string();
        assert!(error.starts_with(&format!("line 1, {expected}")), "{error}");
    }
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

#[test]
fn groups_of_digits_are_an_atom_unless_they_are_thousands() {
    let text = "p(2_34, 23_4, 0_123, 2023_001, 1_000_000, -1_000). interpretation(1_2, q([2_34])).";
    let expected = "interpretation(default,p('2_34','23_4','0_123','2023_001',1000000,-1000)).
interpretation('1_2',q(['2_34'])).
";
    assert_eq!(written(&read(text).unwrap()), expected);
    for text in ["p(-1_3, 1_3).", "(p(-1_3, 1_3))."] {
        let expected = "interpretation(default,p('-1_3','1_3')).\n";
        assert_eq!(written(&read(text).unwrap()), expected);
    }

    let checked = klog_lang::check("q :- p(2_34, 1_000).", &Limits::default());
    let helps = Vec::from_iter(checked.diagnostics.iter().map(|it| it.help.as_deref()));
    assert_eq!(helps, [Some("write '2_34' or 234")]);
}
