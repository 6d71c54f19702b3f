//! Seeded random updates. After every step, two workers that share the cases must agree with a
//! fresh graph bit for bit, and with the semantics done slowly.

use std::collections::BTreeMap;
use std::sync::Arc;

use klog_kernel::*;
use klog_lang::{ColumnKind, Row, Schema, Target, Tick, Value};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

use crate::book::{Book, Feed, NEVER};
use crate::desk::{frame, settings};
use crate::history::{History, Rows, TICKS};
use crate::obvious;

const PROGRAM: &str = "
    begin_domain.
    signature customer(id::self, tier::property)::extensional.
    signature shop(id::self)::extensional.
    signature bought(who::customer, at::shop, amount::property(numeric))::extensional.
    signature knows(one@friend::customer, other@friend::customer, how::property)::extensional.
    signature sells(at::shop, product::property(categorical))::extensional.
    signature owes(debtor::customer, creditor::customer)::extensional.
    signature met(one@guest::customer, at::shop, other@guest::customer)::extensional.
    signature leaves(who::customer)::extensional.
    signature spends(who::customer, amount::property)::extensional.
    signature note(who::customer, text::property)::extensional.
    signature stock(at::shop, item::property)::extensional.
    signature climate(mood::property)::extensional.
    end_domain.
    pair(C, S) :- bought(C, S, _).
";
const FRAMES: [(&[&str], Option<&str>); 9] = [
    (&["leaves"], None),
    (&["leaves", "spends"], None),
    (&["sells"], None),
    (&["owes"], None),
    (&["met"], None),
    (&["knows"], None),
    (&["bought"], Some("pair")),
    (&["climate"], None),
    (&["customer"], None),
];

fn update(
    book: &mut Book,
    (feed, args): &(Feed, Vec<Value>),
    span: (Tick, Option<Tick>),
    diff: i64,
) {
    span.1.inspect(|&until| book.update(*feed, &key(args), until, -diff));
    book.update(*feed, &key(args), span.0, diff);
}

fn key(args: &[Value]) -> Row {
    Row::new([&Value::atom("w")].into_iter().chain(args))
}

struct Trial {
    rng: ChaCha8Rng,
    schema: Arc<Schema>,
    target: Target,
    kept: BTreeMap<u32, Settings>,
    rows: Rows,
    live: Book,
    has_hubs: bool,
}

impl Trial {
    fn new(seed: u64, has_hubs: bool) -> Trial {
        let (targets, cases) = FRAMES[seed as usize % FRAMES.len()];
        let (schema, target) = frame(PROGRAM, targets, cases);
        let live = Book::new(&schema, &target, 2, 1000);
        let (rng, (kept, rows)) = (ChaCha8Rng::seed_from_u64(seed), Default::default());
        Trial { rng, schema, target, kept, rows, live, has_hubs }
    }

    fn keep(&mut self, id: u32, matching: Match) {
        let rng = &mut self.rng;
        let most = if self.has_hubs { 2 } else { 4 };
        let (radius, distance) = (rng.random_range(0..=3), rng.random_range(0..=most));
        let mut settings = Settings {
            counts: *[Counts::Sqrt, Counts::Linear].choose(rng).unwrap(),
            numbers: *[Numbers::Bins, Numbers::Raw].choose(rng).unwrap(),
            normalize: rng.random(),
            ..settings(&self.schema, matching, radius, distance)
        };
        settings.kernel_points.truncate(*[2, 12, 12].choose(rng).unwrap());
        // A pair for each of a hub's links is more than the slow implementation can bear.
        let is_bulk = |name: &str| self.has_hubs && ["bought", "sells"].contains(&name);
        settings.kernel_points.retain(|name| rng.random_bool(0.8) && !is_bulk(name));
        self.live.keep(id, settings.clone());
        self.kept.insert(id, settings);
    }

    fn value(&mut self, kind: ColumnKind) -> Value {
        let (rng, id) = (&mut self.rng, Value::Int);
        match (kind, rng.random_range(0..40)) {
            (_, 0) => Value::list([id(1)]),
            (ColumnKind::Property(_), 1..5) | (_, 1) => Value::Missing,
            (ColumnKind::Property(_), 5..17) => Value::atom(["a", "b"].choose(rng).unwrap()),
            (ColumnKind::Property(_), 17..28) => id(rng.random_range(-2..4)),
            (ColumnKind::Property(_), _) => Value::Float(f64::from(rng.random_range(-8..24)) / 4.0),
            (_, 2..8) => Value::Float(rng.random_range(0..5).into()),
            _ => id(rng.random_range(0..5)),
        }
    }

    fn span(&mut self, is_outcome: bool) -> (Tick, Option<Tick>) {
        let likely = if is_outcome { [3, 5, 7, u64::MAX] } else { [0, 2, 2, 4] }.map(Tick);
        let ticks = if self.rng.random_bool(0.7) { &likely[..] } else { &TICKS[..] };
        let from = *ticks.choose(&mut self.rng).unwrap();
        let until = TICKS.into_iter().filter(|&tick| tick > from).choose(&mut self.rng);
        (from, until.filter(|_| self.rng.random_bool(0.2)))
    }

    /// Replaces the ticks of a row, or takes it away.
    fn set(&mut self, row: (Feed, Vec<Value>), span: Option<(Tick, Option<Tick>)>) {
        span.inspect(|&span| update(&mut self.live, &row, span, 1));
        self.rows.remove(&row).inspect(|&old| update(&mut self.live, &row, old, -1));
        self.rows.extend(span.map(|span| (row, span)));
    }

    fn state(&mut self, signature: usize, args: Vec<Value>) {
        let is_entity = self.schema.signatures[signature].key().is_some();
        let is_target = self.target.jobs.iter().any(|job| job.signature == signature);
        let span = self.span(is_target && !is_entity);
        self.set((Feed::Signature(signature as u32), args), Some(span));
    }

    fn change(&mut self) {
        let signature = self.rng.random_range(0..self.schema.signatures.len());
        let columns = self.schema.signatures[signature].columns.clone();
        let args = columns.iter().map(|column| self.value(column.kind)).collect();
        let known = self.rows.keys().choose(&mut self.rng).cloned();
        match (self.rng.random_range(0..12), known) {
            (0..3, Some(row)) => self.set(row, None),
            (3, _) => {
                let tick = *[Tick(2), Tick(6), Tick::LATEST].choose(&mut self.rng).unwrap();
                self.set((Feed::Interpretation, Vec::new()), Some((tick, None)));
            }
            (4, _) => {
                let ids = self.target.columns.iter().map(|_| self.rng.random_range(0..3));
                let row = (Feed::Cases, ids.map(Value::Int).collect());
                let span = self.span(false);
                self.set(row, Some(span));
            }
            _ => self.state(signature, args),
        }
    }

    /// A customer whose tier changes at `tick`.
    fn customer(&mut self, id: i64, from: Tick, tick: Tick) {
        let version = |tier| (Feed::Signature(0), vec![Value::Int(id), tier]);
        let tier = self.value(self.schema.signatures[0].columns[1].kind);
        self.set(version(Value::Missing), Some((from, Some(tick))));
        self.set(version(tier), Some((tick, None)));
    }

    /// Makes hubs of some entities, in the live graph alone and at a tick that nothing reads.
    /// So their summaries must give the very bits that a fresh graph's plain walks give.
    fn ballast(&mut self, ids: &[i64], diff: i64) {
        for name in ["note", "stock"] {
            let feed = Feed::Signature(self.schema.find(name).unwrap() as u32);
            for (&id, item) in ids.iter().flat_map(|id| (100..230).map(move |item| (id, item))) {
                let row = (feed, vec![Value::Int(id), Value::Int(item)]);
                update(&mut self.live, &row, (Tick(1), Some(Tick(2))), diff);
            }
        }
    }

    fn populate(&mut self) {
        for id in 0..4 {
            let (from, later) = (self.rng.random_range(0..3), self.rng.random_range(5..9));
            self.customer(id, Tick(2 * from), Tick(later));
            self.state(1, vec![Value::Int(id)]);
        }
        self.set((Feed::Interpretation, Vec::new()), Some((Tick(6), None)));
        for amount in (0..300).filter(|_| self.has_hubs).collect::<Vec<i64>>() {
            // Two shops and a customer that are hubs, and that share links.
            let who = if amount % 3 == 0 { amount % 4 } else { 0 };
            self.state(2, [who, amount % 2, amount - 20].map(Value::Int).into());
        }
        (0..40).for_each(|_| self.change());
    }

    fn check(&mut self, context: &str) {
        self.live.settle(&NEVER).unwrap();
        let mut fresh = Book::new(&self.schema, &self.target, 1, 1000);
        self.kept.iter().for_each(|(id, settings)| fresh.keep(*id, settings.clone()));
        self.rows.iter().for_each(|(row, span)| update(&mut fresh, row, *span, 1));
        fresh.settle(&NEVER).unwrap();
        let is_same = |id: &u32| self.live.cases(*id) == fresh.cases(*id);
        assert!(self.kept.keys().all(is_same), "{context}: a fresh graph differs");
        assert_eq!(self.live.problems(2), fresh.problems(2), "{context}");
        self.check_reader(&fresh, context);
        let history = History::new(&self.schema, &self.target, &self.rows);
        for Problem { kind, count, .. } in fresh.problems(0) {
            assert_eq!(count as usize, history.count(kind), "{context}: {kind:?}");
        }
        self.kept.keys().for_each(|&id| self.check_cases(&history, id, context));
    }

    fn check_cases(&self, history: &History<'_>, id: u32, context: &str) {
        let (cases, settings) = (&self.live.cases(id), &self.kept[&id]);
        let mut tuples = history.tuples();
        tuples.retain(|ids, tick| !history.is_visible(ids, *tick));
        assert_eq!(cases.len(), tuples.len(), "{context}: {tuples:?}");
        for (ids, tick) in &tuples {
            let case = &cases[&key(ids)];
            assert_eq!(case.slice, tick.slice(), "{context}: {ids:?}");
            for (index, job) in self.target.jobs.iter().enumerate() {
                let expected = TICKS.map(|tick| history.label(job, ids, tick));
                assert_eq!(TICKS.map(|tick| case.label_at(index, tick)), expected, "{context}");
            }
        }
        let (schema, target) = (&self.schema, &self.target);
        let (vectors, features): (Vec<_>, Vec<_>) = (tuples.iter().take(5))
            .map(|(ids, tick)| {
                let slow = obvious::features(schema, target, settings, &history.atoms(*tick), ids);
                (&*cases[&key(ids)].vector, slow)
            })
            .unzip();
        obvious::assert_same(&vectors, &features, &format!("{context}, {settings:?}"));
    }

    /// The graph, vectors and explanations of one case.
    fn check_reader(&mut self, fresh: &Book, context: &str) {
        let (id, settings) = self.kept.iter().choose(&mut self.rng).unwrap();
        let Some((key, case)) = self.live.cases(*id).into_iter().choose(&mut self.rng) else {
            return;
        };
        let tuple = Tuple { key, at: None };
        let indices: Vec<u32> = case.vector.indices.iter().copied().take(4).collect();
        let then = Tuple { at: TICKS.choose(&mut self.rng).copied(), ..tuple.clone() };
        let extent = Extent { depth: 3, fanout: 2, vertices: 20 };
        let [live, fresh] = [&self.live, fresh].map(|book| {
            let mut reader = book.reader();
            let vectors = reader.vectors(settings, &[tuple.clone(), then.clone()]).unwrap();
            let explained =
                reader.explain(settings, &[(tuple.clone(), indices.clone())], 3).unwrap();
            (vectors, explained, reader.picture(&tuple, extent))
        });
        assert_eq!(live, fresh, "{context}");
        assert_eq!(live.0[0], Ok(case));
        let explained = live.1[0].as_ref().unwrap();
        assert_eq!(explained.iter().map(|e| e.index).collect::<Vec<_>>(), indices);
        assert!(explained.iter().all(|e| !e.words.is_empty() && !e.facts.is_empty()));
    }

    fn run(mut self, seed: u64, steps: usize) {
        self.keep(0, Match::Soft);
        self.keep(1, Match::Hard);
        self.populate();
        let ballasted: Vec<i64> = (0..5).filter(|_| self.rng.random()).collect();
        self.ballast(&ballasted, 1);
        for step in 0..steps {
            self.check(&format!("seed {seed}, step {step}"));
            (0..self.rng.random_range(1..6)).for_each(|_| self.change());
            if self.rng.random_bool(0.15) {
                self.live.settle(&NEVER).unwrap();
                let matching = *[Match::Soft, Match::Hard].choose(&mut self.rng).unwrap();
                self.keep(1, matching);
                self.live.settle(&NEVER).unwrap();
            }
        }
        self.ballast(&ballasted, -1);
        self.rows.clone().into_keys().for_each(|row| self.set(row, None));
        self.check(&format!("seed {seed}, emptied"));
        let extent = Extent { depth: 0, fanout: 0, vertices: 0 };
        let picture = self.live.reader().picture(&Tuple { key: key(&[]), at: None }, extent);
        let forgotten = TupleError::UnknownInterpretation(Value::atom("w"));
        assert_eq!(picture, Ok(Err(forgotten)));
    }
}

/// `KLOG_TEST_ROUNDS` asks for more seeds than a quick run has.
fn seeds(each_round: u64) -> std::ops::Range<u64> {
    0..each_round * std::env::var("KLOG_TEST_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap())
}

#[test]
fn updates_agree_with_the_semantics() {
    seeds(27).for_each(|seed| Trial::new(seed, false).run(seed, 10));
}

#[test]
fn updates_beside_hubs_agree_with_the_semantics() {
    seeds(9).for_each(|seed| Trial::new(seed, true).run(seed, 3));
}
