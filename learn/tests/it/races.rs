//! Races between trials: who leads, who is dropped and who wins.

use klog_learn::*;

use crate::sample::{Sample, recipe};

const CASES: usize = 600;
const SVM: Method = Method::Svm { loss: Loss::SquaredHinge, epochs: 1000 };

/// Runs trials of these methods and costs, which share their fits or not.
fn race(kind: LabelKind, metric: Metric, trials: &[(Method, f64)], shares: bool) -> Race {
    let sample = Sample::new(kind, CASES);
    let cases = (0..CASES).map(|row| Case { time: 0, group: row }).collect();
    let pool = Pool::new(cases, vec![kind], |_, row, _| Some(sample.examples[row].label));
    let (pool, matrix, progress) = (&pool, &sample.matrix(), &Progress::default());
    let study = |method| Study { pool, job: 0, matrix, recipe: recipe(method), c: None, progress };
    let mut race = Race::new(metric, vec![(&study(trials[0].0), sample.examples.clone())]);
    let mut shared = SharedFits::default();
    for (at, &(method, c)) in trials.iter().enumerate() {
        let fits = if shares { &mut shared } else { &mut SharedFits::default() };
        assert_eq!(race.run(&[study(method)], c, fits).unwrap(), Some(at));
    }
    race
}

#[test]
fn a_clear_gain_wins_and_a_poor_trial_is_dropped() {
    let trials = [(SVM, 0.003), (SVM, 0.3), (SVM, 0.0001)];
    let race = race(LabelKind::Regression, Metric::Rmse, &trials, true);
    assert_eq!((race.leader(), race.winner()), (1, 1));
    assert_eq!([0, 1, 2].map(|trial| race.is_dropped(trial)), [false, false, true]);
    assert!(race.rating(2) < race.rating(0) && race.gain(2, 0).is_none());
}

#[test]
fn a_gain_within_its_noise_does_not_win() {
    let trials = [3.0, 1.0, 0.3, 0.1, 2.0].map(|c| (SVM, c));
    let race = race(LabelKind::Classes(2), Metric::Accuracy, &trials, true);
    let gains = Vec::from_iter((1..trials.len()).filter_map(|trial| race.gain(trial, 0)));
    assert!(gains.iter().any(|gain| gain.mean > 0.002), "{gains:?}");
    assert_eq!(race.winner(), 0);
}

#[test]
fn the_noise_is_that_of_the_paired_differences() {
    // The first model calls every case negative and the second is mostly right, so each case's
    // difference is 1 about as often as the gain says, and else 0.
    let trials = [(SVM, 1e-9), (SVM, 1.0), (SVM, 1.0)];
    let race = race(LabelKind::Classes(2), Metric::Accuracy, &trials, true);
    let Gain { mean, noise } = race.gain(1, 0).unwrap();
    let expected = (mean * (1.0 - mean) / CASES as f64).sqrt();
    assert!(mean > 0.1 && (0.7..1.5).contains(&(noise / expected)), "{mean} {noise} {expected}");
    assert_eq!(race.gain(1, 1), Some(Gain { mean: 0.0, noise: 0.0 }));
    assert!(race.is_dropped(2), "a trial that repeats the leader has nothing to add");
}

#[test]
fn sharing_fits_changes_no_rating() {
    let auto = |leaves| Method::Auto(Boosting { rounds: 30, leaves, ..Boosting::default() });
    let trials = [(auto(2), 0.001), (auto(7), 0.001), (auto(7), 1.0), (auto(2), 1.0)];
    let [shared, apart] = [true, false].map(|shares| {
        let race = race(LabelKind::Regression, Metric::Rmse, &trials, shares);
        [0, 1, 2, 3].map(|trial| race.rating(trial))
    });
    assert_eq!(shared, apart);
    assert!(shared[0] != shared[1] && shared[1] != shared[2], "{shared:?}");
}
