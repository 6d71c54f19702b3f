//! Schemes and evaluation, on pools of plain numbers.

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
    let cuts = pool.rolling(Some(1), Some(3));
    assert_eq!(cuts[3], Cut { test: (80..100).collect(), train: 20..80, as_of: 4 });

    let recipe = recipe(Method::Logistic { epochs: 100 });
    let study =
        Study { pool: &pool, job: 0, matrix: &matrix, recipe, c: Some(1.0), progress: &progress };
    let Evaluated { folds, skipped } = study.evaluate(&cuts, false).unwrap();
    assert_eq!(skipped, [(0, Error::NoCases)]);
    assert_eq!(Vec::from_iter(folds.iter().map(|fold| fold.train_cases)), [20, 40, 40]);
}

fn timed(times: impl Iterator<Item = Time>) -> Pool<'static> {
    let cases = times.map(|time| Case { time, group: 0 }).collect();
    Pool::new(cases, vec![BINARY], |_, row, _| Some(Label::Class(row % 2)))
}

#[test]
fn more_than_200_times_are_tested_in_blocks() {
    assert_eq!(timed(0..201).rolling(None, None).len(), 200);
    assert_eq!(timed(0..600).rolling(Some(590), None).len(), 10);
    assert_eq!(timed(0..0).rolling(None, None), []);
    let block = |start: usize, size, trained| Cut {
        test: (start..start + size).collect(),
        train: trained..start,
        as_of: start as Time,
    };
    let starts = [100, 200, 300, 400, 500];
    assert_eq!(timed(0..600).rolling(None, None), starts.map(|at| block(at, 100, 0)));
    let starts = [350, 400, 450, 500, 550];
    assert_eq!(timed(0..600).rolling(Some(350), Some(7)), starts.map(|at| block(at, 50, at - 7)));
    assert_eq!(timed(0..600).hold_out(350, Some(7)), block(350, 250, 343));
}

#[test]
fn a_block_holds_whole_times_however_uneven() {
    for crowded in [0, 150, 299] {
        let cases = |time| std::iter::repeat_n(time, if time == crowded { 5000 } else { 2 });
        let times: Vec<Time> = (0..300).flat_map(cases).collect();
        let cuts = timed(times.iter().copied()).rolling(None, None);
        assert_eq!(cuts.len(), 5);
        assert!(cuts.iter().all(|cut| times[cut.test[0] - 1] < cut.as_of));
        let tested = cuts.iter().flat_map(|cut| cut.test.iter().copied());
        assert!(tested.eq(cuts[0].test[0]..times.len()));
    }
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
