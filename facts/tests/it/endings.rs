//! What batches do to facts that end, and that a log of their edits gives the same facts.

use std::sync::Arc;

use klog_facts::{Counts, Facts, Journal, Refused, Staged};
use klog_lang::*;

const PROGRAM: &str = "
    signature person(tier::property, id::self)::extensional.
    signature knows(one::person, other::person)::extensional.";

struct Table {
    program: Arc<CheckedProgram>,
    facts: Facts,
    log: Vec<Staged>,
}

impl Table {
    fn new() -> Table {
        let program = check(PROGRAM, &Limits::default()).program.unwrap();
        Table { facts: Facts::default().under(program.schema()), program, log: Vec::new() }
    }

    /// `times` is a slice, or `From, Until`.
    fn send(&mut self, op: Op, times: &str, atom: &str) -> Result<Staged, Refused> {
        let text = match times {
            "" => format!("interpretation(w, {atom})."),
            _ => format!("interpretation(slice(w, {times}), {atom})."),
        };
        let (mut batch, interpretation) = (Batch::default(), Value::atom("w"));
        read_facts(
            &text,
            1,
            &FactDefaults { op, interpretation, slice: None },
            &Limits::default(),
            &mut batch,
        )
        .unwrap();
        let (facts, staged) = self.facts.stage(&batch, &self.program)?;
        self.facts = facts;
        self.log.push(staged.clone());
        let mut journal = Journal::default();
        let edits = self.log.iter().flat_map(|staged| &staged.edits);
        edits.flat_map(|edit| edit.pieces(16)).for_each(|piece| journal.add_piece(piece));
        assert_eq!(journal.into_facts(self.program.schema(), [].into_iter()).unwrap(), self.facts);
        Ok(staged)
    }

    fn counts(&mut self, op: Op, times: &str, atom: &str) -> [u64; 4] {
        let Counts { inserted, retracted, ended, unchanged } =
            self.send(op, times, atom).unwrap().counts;
        [inserted, retracted, ended, unchanged]
    }

    /// The first argument of each row in the slices 0 to 9, or a dot for none.
    fn worlds(&self, name: &str, hidden: Option<&Hidden>) -> String {
        let relation = self.facts.relation(&Predicate::new(name, 2));
        let world = |slice| {
            let rows = relation.rows_at(
                Tick::of_case(Slice::integer(slice).ok()),
                hidden,
                &Row::EMPTY,
                None,
            );
            let firsts: String = rows.map(|row| row.values().nth(1).unwrap().to_string()).collect();
            if firsts.is_empty() { ".".into() } else { firsts }
        };
        (0..10).map(world).collect()
    }

    fn exported(&self) -> String {
        let mut text = String::new();
        for (predicate, relation) in self.facts.relations() {
            relation
                .facts(&Row::EMPTY)
                .for_each(|f| write_fact(&mut text, &predicate.name, &f.row, f.slice, f.until));
        }
        text.replace("interpretation", "").replace('\n', " ")
    }
}

#[test]
fn a_fact_ends_and_comes_back_whatever_the_order_of_arrival() {
    let changes = [(Op::Insert, "1"), (Op::End, "3"), (Op::Insert, "5, 8"), (Op::Insert, "6, 7")];
    for order in [[0, 1, 2, 3], [1, 0, 3, 2], [3, 2, 1, 0]] {
        let mut table = Table::new();
        for (op, times) in order.map(|at| changes[at]) {
            table.send(op, times, "knows(a, b)").unwrap();
        }
        assert_eq!(table.worlds("knows", None), ".aa..aaa..");
        assert_eq!(table.worlds("knows", Some(&Hidden::Atom)), "..aa..aaa.");
        assert_eq!(table.facts.counts().map(|count| count.1).sum::<u64>(), 3);
        assert_eq!(
            table.facts.last_slice(&Row::new([&Value::atom("w")]), &[]),
            Slice::integer(6).ok()
        );
        for (op, times) in changes.into_iter().chain([(Op::Insert, "5"), (Op::Insert, "1, 3")]) {
            assert_eq!(table.counts(op, times, "knows(a, b)"), [0, 0, 0, 1], "{times}");
        }
    }
}

#[test]
fn within_one_slice_the_last_word_stands() {
    let mut table = Table::new();
    for (op, times, expected) in [
        (Op::Insert, "1", ".aaaaaaaaa"),
        (Op::Insert, "4", ".aaaaaaaaa"),
        (Op::End, "4", ".aaa......"),
        (Op::Insert, "4, 6", ".aaaaa...."),
        (Op::Insert, "4, 7", ".aaaaaa..."),
        (Op::Upsert, "4", ".aaaaaaaaa"),
    ] {
        table.send(op, times, "knows(a, b)").unwrap();
        assert_eq!(table.worlds("knows", None), expected, "{op:?} {times}");
    }
}

#[test]
fn an_entity_ends_by_its_identifier_and_a_version_by_its_until() {
    let mut table = Table::new();
    table.send(Op::Insert, "1, 9", "person(g, ann)").unwrap();
    table.send(Op::Insert, "3, 5", "person(b, ann)").unwrap();
    table.send(Op::Insert, "6", "person(s, ann)").unwrap();
    assert_eq!(table.counts(Op::End, "8", "person(_, ann)"), [0, 0, 1, 0]);
    assert_eq!(table.worlds("person", None), ".ggbb.ss..");
    assert_eq!(
        table.exported(),
        "(slice(w,3,5),person(b,ann)). (slice(w,1,9),person(g,ann)). (slice(w,6,8),person(s,ann)). "
    );
}

#[test]
fn an_ending_waits_for_its_fact_and_is_erased_with_it() {
    let mut table = Table::new();
    let warnings = table.send(Op::End, "3", "knows(a, b)").unwrap().warnings;
    assert!(warnings[0].starts_with("`knows(a,b)` in slice 3 of `w` is not there to be ended"));
    assert_eq!(
        (table.exported(), table.facts.names().count()),
        ("(slice(w,3,3),knows(a,b)). ".into(), 0)
    );
    table.send(Op::Insert, "", "knows(a, b)").unwrap();
    assert_eq!(table.worlds("knows", None), "aaa.......");
    assert_eq!(table.counts(Op::Retract, "3", "knows(a, b)"), [0, 1, 0, 0]);
    assert_eq!(table.worlds("knows", None), "aaaaaaaaaa");
    assert!(table.send(Op::End, "5", "knows(a, b)").unwrap().warnings.is_empty());
    assert_eq!(table.counts(Op::Retract, "", "knows(a, b)"), [0, 1, 0, 0]);
    assert_eq!(table.facts, Table::new().facts);
}

#[test]
fn times_that_make_no_sense_are_refused() {
    let mut table = Table::new();
    table.send(Op::Insert, "1", "knows(a, b)").unwrap();
    for (op, times, code) in [
        (Op::End, "", "bad_end"),
        (Op::End, "2, 3", "bad_end"),
        (Op::Insert, "3, 2", "bad_until"),
        (Op::Retract, "1, 2", "bad_until"),
        (Op::Insert, "1, '2020-01-01'", "mixed_slices"),
        (Op::Insert, "_, '2020-01-01'", "mixed_slices"),
        (Op::End, "'2020-01-01'", "mixed_slices"),
    ] {
        let refused = table.send(op, times, "knows(a, b)").unwrap_err();
        assert_eq!((refused.code, refused.origin.line), (code, Some(1)), "{refused}");
    }
}
