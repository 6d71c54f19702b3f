//! No label reaches its own features, though the market's rules read every target.

use klog_lang::{Batch, Limits, Slice};
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::harness::{commit, open};
use crate::market::{Fact, Market, PROGRAM, Task, random_fact, tasks};

/// Changes one outcome, and gives its slice.
fn change_outcome(
    market: &mut Market,
    task: &Task,
    batch: &mut Batch,
    rng: &mut ChaCha8Rng,
) -> Option<i64> {
    let &(name, column) = task.hidden.choose(rng).unwrap();
    let new = random_fact(name, rng);
    // Retracting an atom with no slice would retract it from every slice.
    let alone = |old: &&Fact| {
        old.slice.is_some() || market.facts.iter().filter(|f| f.args == old.args).count() == 1
    };
    let old =
        market.facts.iter().filter(|fact| fact.name == name).filter(alone).choose(rng).cloned();
    match (old, column) {
        (Some(old), Some(column)) => {
            let mut changed = old.clone();
            changed.args[column] = new.args[column].clone();
            market.retract(old.clone(), batch);
            market.put(changed, batch);
            old.slice
        }
        (Some(old), None) if new.slice.is_some() && rng.random_bool(0.3) => {
            market.end(Fact { slice: new.slice, ..old }, batch);
            new.slice
        }
        (Some(old), None) if rng.random_bool(0.5) => {
            market.retract(old.clone(), batch);
            old.slice
        }
        (_, None) => {
            market.put(new.clone(), batch);
            new.slice
        }
        (None, Some(_)) => None,
    }
}

#[test]
fn an_outcome_changes_no_vector_of_its_slice_or_before() {
    for task in tasks() {
        let (mut held, mut moved) = (0, 0);
        for seed in 0..4 {
            let (mut rng, mut market) = (ChaCha8Rng::seed_from_u64(seed), Market::default());
            let mut domain = open(PROGRAM, 1, Limits::default(), std::slice::from_ref(&task.spec));
            commit(&mut domain, market.change(50, [0.0; 2], &mut rng)).unwrap();
            for _ in 0..25 {
                let (before, mut batch) = (domain.snapshot().clone(), Batch::default());
                let slice = change_outcome(&mut market, &task, &mut batch, &mut rng);
                let slice = slice.map(|slice| Slice::integer(slice).unwrap());
                commit(&mut domain, batch).unwrap();
                let after = domain.snapshot();
                for (key, old) in before.cases(&task.spec).unwrap().iter() {
                    // Where an atom makes the case, another atom can move it to another slice.
                    let new = after
                        .cases(&task.spec)
                        .unwrap()
                        .get(key)
                        .filter(|new| new.slice == old.slice);
                    let later = slice.is_some() && (old.slice.is_none() || old.slice > slice);
                    match new {
                        Some(new) if later => moved += usize::from(new.vector != old.vector),
                        Some(new) => {
                            assert_eq!(
                                new.vector, old.vector,
                                "{} leaks into {key:?}",
                                task.target
                            );
                            held += 1;
                        }
                        None => {}
                    }
                }
            }
        }
        assert!(held > 20, "{}: only {held} vectors were compared", task.target);
        // A whole interpretation whose label can be seen is no case, so none has a later one.
        assert!(
            moved > 0 || task.target == "thriving",
            "{}: later cases never saw it",
            task.target
        );
    }
}
