//! Schemes, evaluation and tuning, on pools of plain numbers.

use klog_learn::*;

use crate::sample::{Sample, recipe};

const BINARY: LabelKind = LabelKind::Classes(2);

/// Twenty cases at each time, whose labels are known `delay` after it.
fn pool(sample: &Sample, delay: Time) -> Pool<'_> {
    let case = |row: usize| Case { time: row as Time / 20, group: row % 4 };
    let label = move |_, row: usize, time| {
        (case(row).time + delay <= time).then_some(sample.examples[row].label)
    };
    Pool::new((0..sample.examples.len()).map(case).collect(), vec![BINARY], label)
}

#[test]
fn a_rolling_fold_trains_on_its_window_and_on_labels_known_by_then() {
    let sample = Sample::new(BINARY, 100);
    let (pool, matrix, progress) = (pool(&sample, 2), sample.matrix(), Progress::default());
    let cuts = pool.rolling(1, Some(3));
    assert_eq!(cuts[3], Cut { test: (80..100).collect(), train: 20..80, as_of: 4 });

    let recipe = recipe(Method::Logistic { epochs: 100 });
    let study =
        Study { pool: &pool, job: 0, matrix: &matrix, recipe, c: Some(1.0), progress: &progress };
    let Evaluated { folds, skipped } = study.evaluate(&cuts, false).unwrap();
    assert_eq!(skipped, [(0, Error::NoCases)]);
    assert_eq!(Vec::from_iter(folds.iter().map(|fold| fold.train_cases)), [20, 40, 40]);
}

#[test]
fn each_repeat_of_the_folds_tests_every_group_once_and_whole() {
    let sample = Sample::new(BINARY, 40);
    let pool = pool(&sample, 0);
    let cuts = pool.folds(&pool.groups(pool.rows()), 10, 2, 7);
    assert_eq!(cuts.len(), 8);
    for repeat in cuts.chunks(4) {
        assert!(pool.leave_one_out().iter().all(|cut| repeat.contains(cut)));
    }
}

#[test]
fn the_climb_stops_at_the_top_and_tries_nothing_twice() {
    let rate = |at: i32| Ok::<_, Error>(vec![(1.0, -f64::from((at - 3).pow(2)))]);
    let found = climb(vec![0], |at| vec![at - 1, at + 1], rate, &Progress::default()).unwrap();
    assert_eq!(found.best.unwrap().settings, 3);
    assert_eq!(Vec::from_iter(found.trials.iter().map(|t| t.settings)), [0, -1, 1, 2, 3, 4]);
}
