//! After every commit, all that is maintained equals what the slow evaluator makes from scratch.
//! So does a snapshot of any earlier commit, read while later ones are made.

use std::collections::BTreeSet;

use klog_dataflow::{AsOf, Dataflow, FeatureSpec, Placement, RelationQuery, Snapshot};
use klog_facts::Facts;
use klog_kernel::Case;
use klog_lang::{Limits, Op, Row, Slice, Tick, Value, write_fact};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::harness::{NEVER, commit, open, pages, program, send};
use crate::market::{Market, PROGRAM, SLICES, TOWNS, Task, tasks};
use crate::obvious;
use crate::reference::{Moment, label};

const RELATIONS: [&str; 9] =
    ["reaches", "exposure", "worried", "best", "dormant", "person", "shop", "rated", "leaves"];

fn slice(moment: Moment) -> Option<Slice> {
    moment.map(|slice| Slice::integer(slice).unwrap())
}

fn check_relations(
    snapshot: &Snapshot,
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
        let mut rows = pages(snapshot, query);
        rows.sort();
        let each = worlds.iter().flat_map(|(town, world)| {
            world.rows(name).into_iter().map(move |args| Row::new([town].into_iter().chain(&args)))
        });
        let expected = Vec::from_iter(each.collect::<BTreeSet<Row>>());
        assert_eq!(rows, expected, "{name} as of {as_of:?} for {:?}", task.map(|task| task.target));
    }
}

/// Gives the number of cases that it has checked.
fn check_cases(snapshot: &Snapshot, market: &Market, task: &Task, now: i64) -> usize {
    let (schema, snapshot) =
        (snapshot.program().schema(), snapshot.with_vectors(&task.spec, &NEVER).unwrap());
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

fn follow_random_changes(seed: u64, commits: usize, other: &Placement) {
    let (mut rng, tasks, mut market) =
        (ChaCha8Rng::seed_from_u64(seed), tasks(), Market::default());
    let specs: Vec<FeatureSpec> = tasks.iter().map(|task| task.spec.clone()).collect();
    let mut one = open(PROGRAM, 1, Limits::default(), &specs);
    let mut many =
        Dataflow::open(other, program(PROGRAM), Limits::default(), Facts::default(), &specs)
            .unwrap();
    let (mut checked, mut held) = (0, vec![(one.snapshot().clone(), market.clone())]);
    for round in 0..commits {
        let (size, retractions) = match round {
            0 => (50, 0.0),
            _ if round % 16 == 13 => (60, 0.95),
            _ => (rng.random_range(1..18), 0.3),
        };
        // A what-if must leave no trace.
        many.stage(&market.clone().change(3, [0.5, 0.3], &mut rng)).unwrap();
        many.step().unwrap();
        many.revert().unwrap();

        let halves = [0, 1].map(|_| market.change(size / 2 + 1, [retractions, 0.15], &mut rng));
        let before = one.snapshot().clone();
        let ((old, then), task) = (held.choose(&mut rng).unwrap(), tasks.choose(&mut rng).unwrap());
        let stepped = std::thread::scope(|scope| {
            scope.spawn(|| {
                check_relations(old, then, Some(Some(3)), Some(task));
                check_cases(old, then, task, 2);
                let mut other = Task { spec: task.spec.clone(), ..*task };
                (other.spec.settings.radius, other.spec.settings.distance) = (2, 1);
                check_cases(old, then, &other, 2);
            });
            // Tasks come and go, so that later frames find in the graph what earlier ones left.
            let some: Vec<_> = specs.iter().filter(|_| rng.random_bool(0.5)).cloned().collect();
            for (half, wanted) in halves.iter().zip([&some, &specs]) {
                one.stage(half).unwrap();
                if round % 4 == 2 {
                    many.configure(before.program(), wanted).unwrap();
                }
                commit(&mut many, half.clone()).unwrap();
            }
            one.step().unwrap()
        });
        one.accept();
        held.push((many.snapshot().clone(), market.clone()));

        let now = rng.random_range(SLICES);
        for task in &tasks {
            checked += check_cases(one.snapshot(), &market, task, now);
            let (old, new) = (bits(&before, &task.spec), bits(one.snapshot(), &task.spec));
            assert!(new == bits(many.snapshot(), &task.spec), "seed {seed}: workers disagree");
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
        for snapshot in [one.snapshot(), many.snapshot()] {
            check_relations(snapshot, &market, None, None);
            let moment = rng.random_bool(0.8).then_some(now);
            check_relations(snapshot, &market, Some(moment), tasks.get(round % (tasks.len() + 1)));
        }
    }
    assert!(checked > 10 * commits, "only {checked} cases were checked");

    let facts = one.snapshot().facts().clone();
    let fresh = Dataflow::open(other, program(PROGRAM), Limits::default(), facts, &specs).unwrap();
    assert!(specs.iter().all(|spec| bits(fresh.snapshot(), spec) == bits(one.snapshot(), spec)));

    // A frame that no task has is worked out on demand.
    many.configure(fresh.snapshot().program(), &specs[..1]).unwrap();
    tasks.iter().for_each(|task| _ = check_cases(many.snapshot(), &market, task, 2));

    // An export makes the same worlds.
    let (mut copy, mut export) = (open(PROGRAM, 1, Limits::default(), &specs), String::new());
    for (predicate, relation) in one.snapshot().facts().relations() {
        relation
            .facts(&Row::EMPTY)
            .for_each(|f| write_fact(&mut export, &predicate.name, &f.row, f.slice, f.until));
    }
    send(&mut copy, Op::Insert, &export).unwrap();
    assert!(specs.iter().all(|spec| bits(copy.snapshot(), spec) == bits(one.snapshot(), spec)));
}

#[test]
fn one_worker_and_three_follow_random_changes() {
    follow_random_changes(0, 16, &Placement::local(3));
}

#[test]
#[ignore = "slow"]
fn one_worker_and_three_follow_many_random_changes() {
    (100..112).for_each(|seed| follow_random_changes(seed, 40, &Placement::local(3)));
}
