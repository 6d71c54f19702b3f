//! The blend of `auto`, thresholds, and linear models of dense columns.

use klog_learn::*;

use crate::sample::Sample;
use crate::table::{Table, assert_adds_up, held_out, study};

const BINARY: LabelKind = LabelKind::Classes(2);

fn quick() -> Boosting {
    Boosting { rounds: 60, learning_rate: 0.2, ..Boosting::default() }
}

fn weight(trained: &TrainedModel, of: &[Component]) -> f64 {
    trained.weights.iter().filter(|weight| of.contains(&weight.0)).map(|weight| weight.1).sum()
}

#[test]
fn the_weight_goes_to_the_model_that_suits_the_labels() {
    let train = |rule: fn(&[f32], f32) -> f32| {
        let table = Table::new((500, 12), BINARY, rule);
        let trained = table.train(Method::Auto(quick()));
        table.cases()[..20].iter().for_each(|&case| assert_adds_up(&trained.model, case));
        assert!(held_out(&trained, Metric::Auroc) > 0.95);
        weight(&trained, &[Component::Linear])
    };
    assert!(train(|row, _| f32::from(row[2..].iter().sum::<f32>() > 0.0)) > 0.7);
    assert!(train(|row, _| f32::from(row[2].abs() > 0.5)) < 0.3);
}

#[test]
fn a_good_baseline_is_kept_and_amounts_are_never_negative() {
    let mut table = Table::new((600, 4), LabelKind::Regression, |_, _| 0.0);
    table.kinds[3] = DenseKind::Baseline;
    for (row, label) in table.rows.iter_mut().zip(&mut table.labels) {
        row[3] = (8.0 * row[3]).exp();
        *label = Label::Number(f64::from(row[3] - 20.0 * f32::from(row[2] > 0.0)).max(0.0));
    }
    let trained = table.train(Method::Auto(quick()));
    let tried = Vec::from_iter(trained.weights.iter().map(|weight| weight.0));
    assert_eq!(
        tried,
        [Component::Linear, Component::Trees, Component::Baseline, Component::TreesFromBaseline]
    );
    assert!(weight(&trained, &[Component::Baseline, Component::TreesFromBaseline]) > 0.9);
    assert!(held_out(&trained, Metric::Rmse) < 5.0);
    let (far_below, missing) = ([0.0, 0.0, 1.0, -500.0], [0.0, 0.0, 1.0, f32::NAN]);
    assert_eq!(trained.model.scores(CaseFeatures::dense(&far_below)), [0.0]);
    for row in table.rows[..20].iter().map(Vec::as_slice).chain([&far_below[..], &missing]) {
        assert_adds_up(&trained.model, CaseFeatures::dense(row));
    }
}

#[test]
fn labels_follow_probabilities_across_any_threshold() {
    let table = Table::new((2000, 3), BINARY, |row, chance| f32::from(chance < 0.3 * row[2]));
    let f1 = |threshold| {
        let trained = table.train(Method::Auto(Boosting { threshold, ..quick() }));
        let calibration = trained.calibration.unwrap();
        if let Threshold::Probability(given) = threshold {
            assert!((calibration.threshold() - given).abs() < 1e-12);
        }
        let probability = |scored: &Scored| calibration.probabilities(&scored.scores)[0];
        for scored in &trained.held_out {
            let positive = BINARY.decide(&scored.scores) == Label::Class(1);
            assert_eq!(positive, probability(scored) > calibration.threshold());
        }
        let mean = average(trained.held_out.iter().map(probability)).unwrap();
        assert!((mean - 0.075).abs() < 0.02, "{mean}");
        held_out(&trained, Metric::F1)
    };
    let (even, low) = (f1(Threshold::Probability(0.5)), f1(Threshold::Probability(0.1)));
    assert!(even < 0.1 && low > 0.25 && f1(Threshold::BestF1) >= low, "{even} {low}");
}

#[test]
fn a_class_weight_multiplies_the_odds() {
    let table = Table::new((200, 3), BINARY, |row, chance| f32::from(chance < row[2]));
    let score = |class_weight| {
        let model = table.study(Method::Auto(quick()), |mut study| {
            study.recipe.class_weight = class_weight;
            study.train().unwrap().model
        });
        model.scores(table.cases()[0])[0]
    };
    let gain = score(ClassWeight::ByClass(vec![1.0, 5.0])) - score(ClassWeight::EQUAL);
    assert!((gain.exp() - 5.0).abs() < 1e-9);
}

#[test]
fn every_learner_reads_columns_and_sparse_features_together() {
    let sample = Sample::new(BINARY, 500);
    let table = Table::new((500, 3), BINARY, |_, _| 0.0);
    let case = |row: usize| CaseFeatures { columns: &table.rows[row], sparse: sample.vector(row) };
    let cases = Vec::from_iter((0..500).map(case));
    let label = |case: &CaseFeatures| {
        let (missing, third) = (case.columns[1].is_nan(), case.columns[0] == 3.0);
        Label::Class(usize::from(missing || third || case.sparse.values[0] > 0.5))
    };
    let labels = Vec::from_iter(cases.iter().map(label));
    let matrix = Matrix::with_columns(table.kinds.clone(), &cases);
    for method in [Method::Logistic { epochs: 100 }, Method::Trees(quick()), Method::Auto(quick())]
    {
        let trained = study(&matrix, (BINARY, &labels, 50), method, |s| s.train().unwrap());
        assert!(held_out(&trained, Metric::Auroc) > 0.9, "{method:?}");
        assert_adds_up(&trained.model, cases[0]);
        let mut top = Vec::from_iter(trained.model.rank(0, &cases)[..3].iter().map(|top| top.0));
        top.sort();
        assert_eq!(top, [FeatureId::Index(1), FeatureId::Column(0), FeatureId::Column(1)]);
    }
}

#[test]
fn on_sparse_features_the_usual_weights_stay_unless_others_are_clearly_better() {
    let linear = |sample: Sample| {
        let labels = Vec::from_iter(sample.examples.iter().map(|example| example.label));
        let data = (BINARY, &labels[..], labels.len());
        let trained = study(&sample.matrix(), data, Method::Auto(quick()), |s| s.train().unwrap());
        weight(&trained, &[Component::Linear])
    };
    let mut chance = Sample::new(BINARY, 100);
    chance.examples.iter_mut().for_each(|example| example.label = Label::Class(example.row % 2));
    assert_eq!(linear(chance), 0.7);
    assert!(linear(Sample::exclusive_or(400)) < 0.2);
}
