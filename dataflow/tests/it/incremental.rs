//! After every commit, all that is maintained equals what the slow evaluator makes from scratch.

use std::collections::BTreeSet;

use klog_dataflow::{AsOf, Domain, Engine, Facts, FeatureSpec, RelationQuery, Snapshot};
use klog_kernel::Case;
use klog_lang::{Limits, Row, Slice, Tick, Value};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::harness::{commit, open, pages, program};
use crate::market::{Market, PROGRAM, SLICES, TOWNS, Task, tasks};
use crate::obvious;
use crate::reference::{Moment, label};

const RELATIONS: [&str; 9] =
    ["reaches", "exposure", "worried", "best", "dormant", "person", "shop", "rated", "leaves"];

fn slice(moment: Moment) -> Option<Slice> {
    moment.map(|slice| Slice::integer(slice).unwrap())
}

fn check_relations(
    domain: &mut Domain,
    market: &Market,
    as_of: Option<Moment>,
    task: Option<&Task>,
) {
    let worlds = TOWNS.map(|town| (Value::atom(town), market.world(town, as_of.flatten(), task)));
    for name in RELATIONS {
        let query = RelationQuery {
            name: name.into(),
            as_of: as_of.map(|moment| slice(moment).map_or(AsOf::Latest, AsOf::Slice)),
            frame: task.map(|task| task.spec.frame.clone()),
            ..RelationQuery::default()
        };
        let mut rows = pages(domain, query);
        rows.sort();
        let each = worlds.iter().flat_map(|(town, world)| {
            world.rows(name).into_iter().map(move |args| Row::new([town].into_iter().chain(&args)))
        });
        let expected = Vec::from_iter(each.collect::<BTreeSet<Row>>());
        assert_eq!(rows, expected, "{name} as of {as_of:?} for {:?}", task.map(|task| task.target));
    }
}

/// Gives the number of cases that it has checked.
fn check_cases(domain: &Domain, market: &Market, task: &Task, now: i64) -> usize {
    let (snapshot, schema) = (domain.snapshot(), domain.program().schema());
    let cases = snapshot.cases(&task.spec).unwrap();
    let (mut vectors, mut expected) = (Vec::new(), Vec::new());
    for town in TOWNS {
        let (all, known) =
            (market.world(town, None, None), market.world(town, Some(now), Some(task)));
        for case in market.cases(town, task) {
            let key = Row::new([&Value::atom(town)].into_iter().chain(&case.ids));
            let context = format!("{key:?} of {}", task.target);
            let found = cases.get(&key).unwrap_or_else(|| panic!("no case {context}"));
            assert_eq!(found.slice, slice(case.slice), "{context}");
            assert_eq!(found.label(0), label(&all, task, &case.ids), "{context}");
            let tick = Tick::of_case(slice(Some(now)));
            assert_eq!(
                found.label_at(0, tick),
                label(&known, task, &case.ids),
                "{context} at {now}"
            );

            let world = market.world(town, case.slice, Some(task));
            let signatures = schema.signatures.iter().enumerate();
            let atoms = signatures
                .flat_map(|(at, s)| world.rows(&s.name).into_iter().map(move |args| (at, args)));
            let atoms: Vec<_> = atoms.collect();
            expected.push(obvious::features(
                schema,
                cases.target(),
                &task.spec.settings,
                &atoms,
                &case.ids,
            ));
            vectors.push(&*found.vector);
        }
    }
    assert_eq!(cases.len(), vectors.len(), "the cases of {}", task.target);
    obvious::assert_same(&vectors, &expected, task.target);
    vectors.len()
}

/// Everything about the cases, with each value as its bits.
pub fn bits(snapshot: &Snapshot, spec: &FeatureSpec) -> Vec<(Row, Case, Vec<u64>)> {
    let bits = |case: &Case| case.vector.values.iter().map(|value| value.to_bits()).collect();
    snapshot
        .cases(spec)
        .unwrap()
        .iter()
        .map(|(key, case)| (key.clone(), case.clone(), bits(case)))
        .collect()
}

fn follow_random_changes(seed: u64, commits: usize, other: &Engine) {
    let (mut rng, tasks, mut market) =
        (ChaCha8Rng::seed_from_u64(seed), tasks(), Market::default());
    let specs: Vec<FeatureSpec> = tasks.iter().map(|task| task.spec.clone()).collect();
    let mut one = open(PROGRAM, 1, Limits::default(), &specs);
    let mut many =
        Domain::open(other, program(PROGRAM), Limits::default(), Facts::default(), &specs).unwrap();
    let mut checked = 0;
    for round in 0..commits {
        let (size, retractions) = match round {
            0 => (30, 0.0),
            _ if round % 16 == 13 => (60, 0.95),
            _ => (rng.random_range(1..12), 0.3),
        };
        // A what-if must leave no trace.
        many.stage(market.clone().change(3, 0.5, &mut rng)).unwrap();
        many.step().unwrap();
        many.revert().unwrap();

        let halves = [0, 1].map(|_| market.change(size / 2 + 1, retractions, &mut rng));
        let before = one.snapshot();
        halves.iter().for_each(|half| drop(one.stage(half.clone()).unwrap()));
        let stepped = one.step().unwrap();
        one.accept();
        halves.into_iter().for_each(|half| drop(commit(&mut many, half).unwrap()));

        let now = rng.random_range(SLICES);
        for task in &tasks {
            checked += check_cases(&one, &market, task, now);
            let (old, new) = (bits(&before, &task.spec), bits(&one.snapshot(), &task.spec));
            assert!(new == bits(&many.snapshot(), &task.spec), "seed {seed}: workers disagree");
            let differing = old
                .iter()
                .filter(|c| !new.contains(c))
                .chain(new.iter().filter(|c| !old.contains(c)));
            let differing =
                Vec::from_iter(differing.map(|case| case.0.clone()).collect::<BTreeSet<_>>());
            assert_eq!(
                stepped.features.get(&task.spec).map_or(&vec![], |r| &r.changed),
                &differing
            );
        }
        for domain in [&mut one, &mut many] {
            check_relations(domain, &market, None, None);
            let moment = rng.random_bool(0.8).then_some(now);
            check_relations(domain, &market, Some(moment), tasks.get(round % (tasks.len() + 1)));
        }
    }
    assert!(checked > 10 * commits, "only {checked} cases were checked");

    let mut facts = Facts::default();
    one.facts().export().into_iter().for_each(|edit| facts.restore(edit));
    let fresh = Domain::open(other, program(PROGRAM), Limits::default(), facts, &specs).unwrap();
    assert!(specs.iter().all(|spec| bits(&fresh.snapshot(), spec) == bits(&one.snapshot(), spec)));
}

#[test]
fn one_worker_and_three_follow_random_changes() {
    follow_random_changes(0, 16, &Engine::local(3));
}

#[test]
#[ignore = "slow"]
fn one_worker_and_three_follow_many_random_changes() {
    (100..112).for_each(|seed| follow_random_changes(seed, 40, &Engine::local(3)));
}
