//! Facts under a later program, against the same worlds with their columns moved by hand.

use std::sync::Arc;

use klog_facts::{AddedColumns, Edit, Facts, Journal, Unfit};
use klog_lang::*;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const SLICES: i64 = 8;

/// The relation `r`, with a log of all that has happened to it.
struct Table {
    program: Arc<CheckedProgram>,
    facts: Facts,
    added: AddedColumns,
    log: Vec<Edit>,
}

fn program(columns: &str, directives: &str) -> Arc<CheckedProgram> {
    let text = format!("signature e(id::self)::extensional. signature r({columns})::extensional.");
    check(&(text + directives), &Limits::default()).program.unwrap()
}

impl Table {
    fn new(columns: &str) -> Table {
        let program = program(columns, "");
        let facts = Facts::default().under(program.schema());
        Table { program, facts, added: AddedColumns::new(), log: Vec::new() }
    }

    /// Says whether it was accepted.
    fn send(&mut self, op: Op, text: &str) -> bool {
        let defaults = FactDefaults { op, interpretation: Value::atom("w"), slice: None };
        let mut batch = Batch::default();
        read_facts(text, 1, &defaults, &Limits::default(), &mut batch).unwrap();
        let batch = self.facts.filling_in(&batch, &self.added).unwrap_or(batch);
        let Ok((facts, staged)) = self.facts.stage(&batch, &self.program) else { return false };
        self.facts = facts;
        self.log.extend(staged.edits);
        true
    }

    fn change(&mut self, columns: &str, directives: &str) -> Result<String, Unfit> {
        let program = program(columns, directives);
        let migration = self.facts.migrate([&self.program, &program], &self.added)?;
        (self.program, self.facts, self.added) = (program, migration.facts, migration.added);
        self.log.extend(migration.staged.edits);
        let mut journal = Journal::default();
        self.log.iter().flat_map(|edit| edit.pieces(64)).for_each(|it| journal.add_piece(it));
        assert_eq!(journal.into_facts(self.program.schema(), [].into_iter()).unwrap(), self.facts);
        Ok(migration.staged.warnings.join("\n"))
    }

    /// The rows of each slice, as their values in these columns. One that is not there is missing.
    fn worlds(&self, names: &[&str]) -> Vec<Vec<Vec<Value>>> {
        let signature = self.program.schema().get("r").unwrap();
        let relation = self.facts.relation(&signature.predicate());
        let value = |row: &Row, name: &str| {
            let at = signature.columns.iter().position(|column| column.name == name);
            at.map_or(Value::Missing, |at| row.values().nth(at + 1).unwrap())
        };
        let world = |slice| {
            let tick = Tick::of_case(Slice::integer(slice).ok());
            let rows = relation.rows_at(tick, None, &Row::EMPTY, None);
            let mut rows = Vec::from_iter(
                rows.map(|row| Vec::from_iter(names.iter().map(|it| value(&row, it)))),
            );
            rows.sort();
            rows
        };
        (0..=SLICES).map(world).collect()
    }

    fn exported(&self) -> String {
        let mut text = String::new();
        for (predicate, relation) in self.facts.relations() {
            for fact in relation.facts(&Row::EMPTY) {
                write_fact(&mut text, &predicate.name, &fact.row, fact.slice, fact.until);
            }
        }
        text
    }
}

/// Random changes to a relation that is sent with three arguments.
fn filled(columns: &str, seed: u64) -> Table {
    let (mut table, mut random) = (Table::new(columns), ChaCha8Rng::seed_from_u64(seed));
    for _ in 0..25 {
        let ops = [Op::Insert, Op::Insert, Op::Append, Op::Upsert, Op::End, Op::Retract];
        let (op, from) = (*ops.choose(&mut random).unwrap(), random.random_range(0..SLICES));
        let time = match random.random_range(0..6) {
            0 => "w".into(),
            1 => format!("slice(w, {from}, {})", random.random_range(from..=SLICES)),
            _ => format!("w({from})"),
        };
        let [a, b, c] = [0; 3].map(|_| random.random_range(0..2));
        table.send(op, &format!("interpretation({time}, r({a}, {b}, {c}))."));
    }
    table
}

#[test]
fn every_world_keeps_its_rows_under_their_column_names() {
    let (entity, pairs) = ("a::self, b::property, c::property", "a::e, b::e, c::property");
    let events = "a::e, b::e, c::property, n::property(serial)";
    let changes = [
        (entity, "c::property, a::self, b::property"),
        (entity, "a::self, d::property, c::property, b::property"),
        (entity, "c::property, a::self"),
        (entity, "a::self"),
        (pairs, "c::property, b::e, a::e"),
        (pairs, "d::property, b::e, a::e, c::property"),
        (pairs, "b::e, a::e"),
        (pairs, "a::e, c::property(categorical)"),
        (events, "n::property(serial), c::property, b::e, d::e, a::e"),
        (events, "a::e, n::property(serial)"),
        (events, "a::e, b::e, c::property"),
    ];
    let dropped = " :- dropped(r, b). :- dropped(r, c). :- dropped(r, n).";
    for (seed, (before, after)) in (0..100).flat_map(|seed| changes.map(|it| (seed, it))) {
        let names = Vec::from_iter(after.split(", ").map(|it| &it[..1]).filter(|it| *it != "n"));
        let mut table = filled(before, seed);
        let mut expected = table.worlds(&names);
        if !after.contains("serial") {
            expected.iter_mut().for_each(Vec::dedup);
        }
        let stored = table.exported();
        table.change(after, dropped).unwrap();
        assert_eq!(table.worlds(&names), expected, "from {before} to {after}:\n{stored}");
    }
}

#[test]
fn rows_sent_again_fill_in_a_new_column_and_count_once() {
    for columns in
        ["a::self, b::property", "a::e, b::property", "a::e, b::property, n::property(serial)"]
    {
        let rows = |more: &str| {
            let times = ["w", "w(2)", "w(2)", "slice(w, 4, 6)"];
            let rows = times.map(|time| format!("interpretation({time}, r(1, x{more})).\n"));
            rows.concat() + &format!("interpretation(w(1), r(2, y{more})).")
        };
        let history = |table: &mut Table, more: &str| {
            assert!(table.send(Op::Insert, &rows(more)));
            assert!(table.send(Op::End, &format!("interpretation(w(5), r(2, y{more})).")));
        };
        let wider = columns.replace("b::property", "b::property, c::property");
        let (mut table, mut fresh) = (Table::new(columns), Table::new(&wider));
        history(&mut table, "");
        history(&mut fresh, ", 7");
        assert!(table.change(&wider, "").unwrap().contains("`r.c` is missing in"));

        // One row alone leaves the other copies of its atom as they are.
        let before = table.worlds(&["a", "b"]).concat().len();
        assert!(table.send(Op::Insert, "r(1, x, 7)."));
        assert!(table.worlds(&["a", "b"]).concat().len() >= before);
        assert_eq!(
            table.facts.counts().map(|it| it.1).sum::<u64>(),
            fresh.facts.counts().map(|it| it.1).sum()
        );
        for _ in 0..2 {
            assert!(table.send(Op::Insert, &rows(", 7")));
            assert_eq!(table.exported(), fresh.exported(), "{columns}");
        }
    }
}

#[test]
fn a_relation_that_becomes_events_is_as_if_it_had_been_sent_so() {
    let (events, rows) = ("a::e, n::property(serial)", "r(1). interpretation(w(3), r(2)).");
    let (mut table, mut fresh) = (Table::new("a::e"), Table::new(events));
    assert!(table.send(Op::Insert, rows) && fresh.send(Op::Insert, rows));
    assert_eq!(table.change(events, ""), Ok(String::new()));
    assert_eq!(table.facts, fresh.facts);

    assert!(table.send(Op::Append, "r(1)."));
    let refusal = table.change("a::e", "").unwrap_err().to_string();
    assert!(refusal.contains("would lose 1 of its 3 stored rows"), "{refusal}");
}

#[test]
fn a_column_is_renamed_in_place_or_by_a_directive_and_never_lost_unasked() {
    let outcome = |columns: &str, directives: &str| {
        let mut table = Table::new("a::self, b::property, c::property, empty::property");
        assert!(table.send(Op::Insert, "r(1, x, 3.0, _). r(2, y, _, _)."));
        match table.change(columns, directives) {
            Ok(warnings) => table.exported() + &warnings,
            Err(refusal) => refusal.to_string(),
        }
    };
    for (columns, directives, expected) in [
        (
            "a::self, d::property, c::property, empty::property",
            "",
            "`r.d` is taken to be `b` renamed",
        ),
        (
            "a::self, d::property, c::property, empty::property",
            " :- dropped(r, b).",
            "r(1,_,3.0,_)",
        ),
        (
            "a::self, d::property(numeric), c::property, empty::property",
            "",
            "2 stored rows would lose",
        ),
        ("c::property, d::property, key::self", "", "`:- renamed(r, b, d).`"),
        ("c::property, d::property, key::self", " :- renamed(r, b, d).", "r(3.0,x,1)"),
        (
            "a::self, b::property, d::property",
            " :- renamed(r, b, d). :- dropped(r, c).",
            "r(1,_,x)",
        ),
        ("a::self, b::property", "", "no column `c` any more, and 1 stored row would"),
        ("a::self, b::property, c::property(categorical)", "", "r(1,x,3))"),
        ("a::e, z::e, b::property, c::property, empty::property", "", "`r.z` is an identifier"),
    ] {
        let found = outcome(columns, directives);
        assert!(found.contains(expected), "{columns}{directives}: {found}");
    }
}
