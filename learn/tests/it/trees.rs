//! Boosted trees, on dense columns and on sparse features.

use klog_learn::*;

use crate::sample::Sample;
use crate::table::{Table, assert_adds_up, held_out, study};

const BINARY: LabelKind = LabelKind::Classes(2);

fn trees(loss: TreeLoss) -> Method {
    Method::Trees(Boosting { loss, rounds: 150, learning_rate: 0.15, ..Boosting::default() })
}

fn score(model: &Model, row: &[f32]) -> f64 {
    model.scores(CaseFeatures::dense(row))[0]
}

#[test]
fn categories_and_missing_values_are_neither_numbers_nor_zero() {
    let rule = |row: &[f32], _| f32::from((row[0] % 3.0 == 1.0) != row[1].is_nan());
    let table = Table::new((1200, 4), BINARY, rule);
    let trained = table.train(trees(TreeLoss::Squared));
    assert_eq!(held_out(&trained, Metric::Accuracy), 1.0);
    let is_positive = |category, value| score(&trained.model, &[category, value, 0.0, 0.0]) > 0.0;
    assert!(
        is_positive(4.0, 0.0) && !is_positive(4.0, f32::NAN) && !is_positive(4.0, f32::INFINITY)
    );
    assert!(!is_positive(5.0, 0.0) && is_positive(5.0, f32::NAN));
    assert!(score(&trained.model, &[99.0]).is_finite());
    let ranked = trained.model.rank(0, &table.cases());
    assert!(ranked[..2].iter().all(|ranked| ranked.0 < FeatureId::Column(2)), "{ranked:?}");
}

#[test]
fn many_classes_are_told_apart_and_explained() {
    let rule = |row: &[f32], _| f32::from(row[2] > 0.0) + 2.0 * f32::from(row[3].abs() > 0.5);
    // No case is of the fifth class.
    let table = Table::new((600, 4), LabelKind::Classes(5), rule);
    let trained = table.train(trees(TreeLoss::Squared));
    assert!(held_out(&trained, Metric::Accuracy) > 0.97);
    table.cases()[..20].iter().for_each(|&case| assert_adds_up(&trained.model, case));
}

#[test]
fn each_loss_finds_its_own_middle() {
    // A tenth of the labels are eleven times the rest, so the mean is twice the median.
    let rule = |row: &[f32], chance| {
        (if row[2] > 0.0 { 3e6 } else { 1e6 }) * if chance < 0.1 { 11.0 } else { 1.0 }
    };
    let table = Table::new((3000, 3), LabelKind::Regression, rule);
    for (loss, times) in
        [(TreeLoss::Squared, 2.0), (TreeLoss::Absolute, 1.0), (TreeLoss::Tweedie, 2.0)]
    {
        let model = table.train(trees(loss)).model;
        let high = table.rows.iter().filter(|row| row[2] > 0.0);
        let mean = average(high.map(|row| score(&model, row))).unwrap();
        assert!((mean / (3e6 * times) - 1.0).abs() < 0.15, "{loss:?}: {mean}");
        table.cases()[..20].iter().for_each(|&case| assert_adds_up(&model, case));
    }
}

#[test]
fn tweedie_takes_negative_labels_for_zero() {
    let train = |least: f32| {
        let table = Table::new((200, 3), LabelKind::Regression, |row, _| row[2].max(least));
        let model = table.train(trees(TreeLoss::Tweedie)).model;
        Vec::from_iter(table.rows.iter().map(|row| score(&model, row)))
    };
    assert_eq!(train(-1.0), train(0.0));
}

#[test]
fn boosting_stops_early_on_noise_and_is_judged_by_the_newest_times() {
    let mut table = Table::new((800, 5), BINARY, |_, chance| f32::from(chance < 0.5));
    table.each_time = 100;
    let trained = table.train(Method::Trees(Boosting::default()));
    assert!(trained.model.trees() < 40, "{}", trained.model.trees());
    assert!((held_out(&trained, Metric::Auroc) - 0.5).abs() < 0.1);
    assert_eq!(trained.held_out.iter().map(|scored| scored.example.row).min(), Some(500));
}

#[test]
fn sparse_features_count_by_their_values_and_by_their_absence() {
    let sample = Sample::exclusive_or(600);
    let labels = Vec::from_iter(sample.examples.iter().map(|example| example.label));
    let train = |matrix: &Matrix, labels: &[Label]| {
        study(matrix, (BINARY, labels, usize::MAX), trees(TreeLoss::Squared), |s| {
            s.train().unwrap()
        })
    };
    assert!(held_out(&train(&sample.matrix(), &labels), Metric::Accuracy) > 0.95);

    // Zero lies between the two values, and only the cases that lack the feature are positive.
    let [low, high] = [&[-1.0], &[1.0]].map(|values| Sparse { indices: &[7], values });
    let lacking = Sparse { indices: &[], values: &[] };
    let labels = [0, 1, 0].map(Label::Class).repeat(30);
    let model = train(&Matrix::new([low, lacking, high].repeat(30)), &labels).model;
    assert!(model.scores(low)[0] < 0.0 && model.scores(high)[0] < 0.0);
    assert!(model.attribute(0, lacking).unwrap().shares[&FeatureId::Index(7)] > 1.0);
    assert_adds_up(&model, lacking.into());
}

#[test]
fn bits_are_the_same_on_any_number_of_threads_and_once_stored() {
    let rule = |row: &[f32], chance: f32| (row[2] * row[9] + row[50] + chance).max(0.0);
    let table = Table::new((5000, 56), LabelKind::Regression, rule);
    let method = Method::Auto(Boosting { rounds: 12, learning_rate: 0.3, ..Boosting::default() });
    let train = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| table.train(method).model)
    };
    let (model, bytes) = (train(1), bincode::serialize(&train(3)).unwrap());
    assert!(bincode::serialize(&model).unwrap() == bytes);
    let stored: Model = bincode::deserialize(&bytes).unwrap();
    assert!(table.rows[..50].iter().all(|row| score(&stored, row) == score(&model, row)));
}

#[test]
fn the_fewest_cases_and_no_features_still_give_a_model() {
    for count in 1..8 {
        for method in
            [trees(TreeLoss::Tweedie), trees(TreeLoss::Absolute), Method::Auto(Boosting::default())]
        {
            let mut table = Table::new((count, 2), LabelKind::Regression, |_, _| 0.0);
            assert_eq!(score(&table.train(method).model, &[]), 0.0);
            table.kinds.clear();
            table.labels.fill(Label::Number(5.0));
            assert!((score(&table.train(method).model, &[]) - 5.0).abs() < 1e-9);
        }
    }
}

#[test]
fn cancelling_and_huge_labels_are_errors() {
    let mut table = Table::new((50, 3), LabelKind::Regression, |row, _| row[2]);
    let cancelled = table.study(trees(TreeLoss::Squared), |study| {
        study.progress.cancel();
        study.train().err()
    });
    assert_eq!(cancelled, Some(Error::Cancelled));
    table.labels[0] = Label::Number(1e300);
    assert_eq!(table.study(trees(TreeLoss::Squared), |s| s.train().err()), Some(Error::Overflow));
}
