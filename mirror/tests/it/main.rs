//! Random transactions on tables in memory. After each, the facts must say from then on what a new
//! load of the tables would, and of the past what they said before.

use std::sync::Arc;

use jiff::Timestamp;
use klog_facts::Facts;
use klog_formats::{Datum, Declared, ReadOptions, SqlTable, SqlType, TypedTable};
use klog_lang::{Batch, Change, CheckedProgram, Limits, Op, Row, Slice, Tick};
use klog_mirror::{Followed, Mirror, Occasion, Settings};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const PROGRAM: &str = "begin_domain.
signature thing(id::self, a::property(numeric))::extensional.
signature thing_link(id::thing, b::thing)::extensional.
signature plain(id::self, a::property(numeric))::extensional.
signature own(a::thing, b::property(numeric), id::property(serial))::extensional.
signature numbered(id::thing, a::property(numeric), n::property(serial))::extensional.
signature event(a::thing, b::property(numeric), n::property(serial))::extensional.
signature undated(a::thing, b::property(numeric), n::property(serial))::extensional.
signature pair(a::thing, b::thing)::extensional.
signature named(id::self)::extensional.
signature version(id::self, a::property(numeric))::extensional.
end_domain.
table_layout(thing, [columns([id, a]), slice_column(since), until_column(until)]).
table_layout(thing, [relation(thing_link), columns([id, b]), optional]).
table_layout(plain, [columns([id, a])]).
table_layout(own, [columns([a, b, id]), slice_column(since)]).
table_layout(numbered, [columns([id, a]), slice_column(since)]).
table_layout(event, [columns([a, b]), slice_column(since), until_column(until)]).
table_layout(undated, [columns([a, b])]).
table_layout(pair, [columns([a, b]), optional, slice_column(since), until_column(until)]).
table_layout(pair, [relation(named), columns([a]), no_until]).
table_layout(version, [columns([a, id]), slice_column(id), epoch(seconds)]).
";

/// Each table has the columns `id`, `a`, `b`, `since` and `until`. The first four have `id` as key.
const TABLES: [&str; 8] =
    ["thing", "plain", "own", "numbered", "event", "undated", "pair", "version"];
const KEYED: usize = 4;
const START: i64 = 1_000;

type Record = [Option<String>; 5];

fn time(second: i64) -> Timestamp {
    Timestamp::from_second(second).unwrap()
}

fn cells(row: &Record) -> Vec<Datum<'_>> {
    row.iter().map(|cell| cell.as_deref().map_or(Datum::Null, Datum::Text)).collect()
}

struct Site<'a> {
    program: &'a CheckedProgram,
    typed: &'a [TypedTable<'a>],
    rows: [Vec<Record>; 8],
    facts: Facts,
    erases: bool,
    random: ChaCha8Rng,
    now: i64,
}

impl<'a> Site<'a> {
    fn mirror(&self) -> Mirror<'a> {
        let key = |at| if at < KEYED { vec![0] } else { vec![] };
        let followed = self.typed.iter().map(|table| Followed { table, key: key(table.index) });
        let settings = Settings { erases: self.erases, ..Settings::default() };
        let mut mirror =
            Mirror::new(self.program.schema(), &Vec::from_iter(followed), settings).unwrap();
        let mut stored = Batch::default();
        for (own, relation) in self.facts.relations() {
            let predicate = stored.predicate_index(&own.name, own.arity);
            stored.changes.extend(relation.facts(&Row::EMPTY).map(|it| Change {
                op: Op::Insert,
                predicate,
                row: it.row,
                slice: it.slice,
                until: it.until,
                line: 0,
                column: 0,
            }));
        }
        mirror.hold(&stored);
        mirror
    }

    fn read(&self, is_apart: bool) -> Vec<Batch> {
        let read = |(typed, rows): (&TypedTable, &Vec<Record>)| {
            let mut reader = typed.rows().map(|it| if is_apart { it.apart() } else { it }).unwrap();
            rows.iter().for_each(|row| reader.add(&cells(row)).unwrap());
            reader.finish().unwrap().batch
        };
        self.typed.iter().zip(&self.rows).map(read).collect()
    }

    fn loaded(&self) -> Facts {
        let empty = Facts::default().under(self.program.schema());
        self.read(false)
            .iter()
            .fold(empty, |facts, batch| facts.stage(batch, self.program).unwrap().0)
    }

    fn write(&mut self, batch: &Batch) {
        self.facts = self.facts.stage(batch, self.program).unwrap().0;
    }

    /// A row that is dated from `first` on, and not ahead.
    fn row(&mut self, first: i64) -> Record {
        let random = &mut self.random;
        let since = first + (self.now - first) * random.random_range(0..3) / 2;
        let until = random.random_bool(0.3).then(|| since + 7 * random.random_range(1..30));
        let [id, a, b] = [12, 3, 3].map(|most| random.random_range(0..most));
        let [since, until] = [Some(since), until].map(|it| it.map(|it| time(it).to_string()));
        [Some(id.to_string()), Some(a.to_string()), (b > 0).then(|| b.to_string()), since, until]
    }

    /// Changes one table at random, and tells the mirror if there is one.
    fn change(&mut self, mut mirror: Option<&mut Mirror>, first: i64) {
        let table = self.random.random_range(0..TABLES.len());
        let (mut new, count) = (self.row(first), self.rows[table].len());
        let (choice, at) =
            (self.random.random_range(0..40), self.random.random_range(0..count.max(1)));
        if choice == 0 {
            self.rows[table].clear();
            return mirror.iter_mut().for_each(|mirror| mirror.truncate(table).unwrap());
        }
        let old = (choice < 24 && count > 0).then(|| self.rows[table].swap_remove(at));
        if let Some(old) = &old {
            let column = self.random.random_range(0..5);
            let cell = new[column].take();
            new = old.clone();
            new[column] =
                if column < 3 { cell } else { new[column].take().filter(|_| column == 3) };
        }
        let is_taken = self.rows[table].iter().any(|row| row[0] == new[0]);
        let is_free = !is_taken || (KEYED..7).contains(&table);
        let new = (is_free && (old.is_none() || choice > 8)).then_some(new);
        self.rows[table].extend(new.clone());
        let Some(mirror) = mirror else { return };
        let old = old.map(|mut old| {
            old.iter_mut()
                .skip(1)
                .filter(|_| !mirror.needs_old_rows(table))
                .for_each(|it| *it = None);
            old
        });
        let [old, new] = [&old, &new]
            .map(|row| row.as_ref().map(|row| Vec::from_iter(cells(row).into_iter().map(Some))));
        mirror.change(table, old.as_deref(), new.as_deref()).unwrap();
    }
}

/// The atoms that hold at a time, without the serials that klog gives.
fn world(facts: &Facts, second: i64) -> Vec<String> {
    let (tick, mut atoms) = (Tick::of_fact(Some(Slice::moment(time(second)))), Vec::new());
    for (own, relation) in facts.relations().filter(|own| !own.0.name.starts_with("klog_rows")) {
        let cells = if ["numbered", "event", "undated"].contains(&&*own.name) { 3 } else { 4 };
        let rows = relation.rows_at(tick, None, &Row::EMPTY, None);
        atoms.extend(
            rows.map(|row| format!("{own} {:?}", Vec::from_iter(row.values().take(cells)))),
        );
    }
    atoms.sort();
    atoms
}

fn follow(seed: u64, erases: bool) {
    let limits = Limits::default();
    let program: Arc<CheckedProgram> = klog_lang::check(PROGRAM, &limits).program.unwrap();
    let described = TABLES.map(|name| {
        let kind = |name: &str| if name.len() > 2 { SqlType::Timestamp } else { SqlType::Integer };
        let columns = ["id", "a", "b", "since", "until"].map(|name| (name.into(), kind(name)));
        SqlTable { name: name.into(), columns: columns.into(), declared: Declared::default() }
    });
    let options = ReadOptions::default();
    let typed = TypedTable::choose(described.into(), &options, Some(&program), &limits).unwrap().0;
    let (facts, random) =
        (Facts::default().under(program.schema()), ChaCha8Rng::seed_from_u64(seed));
    let rows = Default::default();
    let mut site =
        Site { program: &program, typed: &typed, rows, facts, erases, random, now: START };
    while site.rows.iter().any(|rows| rows.len() < 3) {
        site.change(None, 100);
    }
    match seed % 2 {
        0 => site.facts = site.loaded(),
        _ => site.write(&site.mirror().copy(site.read(true), time(START), Occasion::Gap).unwrap()),
    }
    // The rows of `version` are dated by their numbers, so a new one is always late.
    let past = |facts: &Facts| {
        let all = [200, 600, START - 1].map(|second| world(facts, second)).concat();
        Vec::from_iter(all.into_iter().filter(|atom| !atom.starts_with("version")))
    };
    let (mut before, mut mirror, mut has_erased) = (past(&site.loaded()), None, false);
    for step in 0..50 {
        site.now += 10;
        let mut batch = Batch::default();
        let is_copied = step == 0 || site.random.random_bool(0.1);
        if is_copied {
            (0..5).for_each(|_| site.change(None, START));
            batch = site.mirror().copy(site.read(true), time(site.now), Occasion::Gap).unwrap();
            mirror = None;
        } else {
            let own = mirror.get_or_insert_with(|| site.mirror());
            (0..site.random.random_range(1..12)).for_each(|_| site.change(Some(own), START));
            own.commit(time(site.now), &mut batch).unwrap();
            mirror = mirror.filter(|_| site.random.random_bool(0.7));
        }
        site.write(&batch);
        let loaded = site.loaded();
        for second in [0, 33, 1_000].map(|later| site.now + later) {
            assert_eq!(
                world(&site.facts, second),
                world(&loaded, second),
                "seed {seed}, step {step}"
            );
        }
        let now = past(&site.facts);
        let lost = Vec::from_iter(before.iter().filter(|atom| !now.contains(atom)).cloned());
        has_erased |= !lost.is_empty();
        assert!(erases || lost.is_empty(), "seed {seed}, step {step}: {lost:?}");
        // A copy cannot always tell an update from a new row, as when a key has changed.
        let gained = Vec::from_iter(now.iter().filter(|atom| !before.contains(atom)));
        assert!(is_copied || erases || now == before, "seed {seed}, step {step}: {gained:?}");
        before = now;
        let mut again =
            site.mirror().copy(site.read(true), time(site.now + 1), Occasion::Gap).unwrap();
        // A row that was over when its key changed has left no trace, and looks like a late one.
        let is_over = |it: &Change| it.until.is_some_and(|it| it <= Slice::moment(time(site.now)));
        again.changes.retain(|change| change.predicate > 1 || !is_over(change));
        assert_eq!(again.changes, [], "seed {seed}, step {step}: {:?}", again.predicates());
    }
    assert_eq!(has_erased, erases);
}

#[test]
fn the_facts_follow_the_rows_and_keep_their_past() {
    (0..10).for_each(|seed| follow(seed, false));
}

#[test]
fn deleted_rows_can_be_erased() {
    (0..3).for_each(|seed| follow(seed, true));
}
