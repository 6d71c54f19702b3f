//! `auto` on what forecasts give it: entities at many cut-offs, labels that close a horizon later,
//! and a baseline.

use klog_learn::*;

use crate::sample::recipe;
use crate::table::{Table, assert_adds_up, held_out};

const BINARY: LabelKind = LabelKind::Classes(2);

/// Each cut-off has the same entities in the same order, and cut-offs are one unit of time apart.
fn forecast(table: &Table, entities: usize, horizon: Time, method: Method) -> TrainedModel {
    let case = |row: usize| Case { time: (row / entities) as Time, group: row % entities };
    let label = |_, row, time| (case(row).time + horizon <= time).then(|| table.labels[row]);
    let pool = Pool::new((0..table.rows.len()).map(case).collect(), vec![table.kind], label);
    let matrix = Matrix::with_columns(table.kinds.clone(), &table.cases());
    let (recipe, progress) = (recipe(method), Progress::default());
    Study { pool: &pool, job: 0, matrix: &matrix, recipe, c: None, progress: &progress }
        .train()
        .unwrap()
}

fn auto() -> Method {
    Method::Auto(Boosting { rounds: 60, learning_rate: 0.2, ..Boosting::default() })
}

fn score(trained: &TrainedModel, row: &[f32]) -> f64 {
    trained.model.scores(CaseFeatures::dense(row))[0]
}

#[test]
fn a_cut_off_is_validated_without_the_labels_that_were_open_at_it() {
    let mut table = Table::new((800, 6), LabelKind::Regression, |_, _| 1.0);
    // The newest cut-off is 7, at which those from 5 on are open.
    table.labels[500..].fill(Label::Number(100.0));
    for method in [auto(), Method::Trees(Boosting::default())] {
        let trained = forecast(&table, 100, 3, method);
        assert!(trained.held_out.iter().any(|scored| scored.example.row >= 700));
        assert!(trained.held_out.iter().all(|scored| (scored.scores[0] - 1.0).abs() < 1e-9));
    }
}

#[test]
fn entities_are_held_out_where_the_horizon_leaves_too_little_before_a_cut_off() {
    let table = Table::new((800, 4), BINARY, |row, _| f32::from(row[2] > 0.0));
    for (entities, horizon) in [(800, 1), (400, 3), (10, 70)] {
        let trained = forecast(&table, entities, horizon, auto());
        assert_eq!(trained.held_out.len(), 800);
        assert!(held_out(&trained, Metric::Auroc) > 0.99);
    }
}

#[test]
fn a_correction_is_in_proportion_to_the_baseline_even_beyond_any_that_was_seen() {
    let mut table = Table::new((2000, 4), LabelKind::Regression, |_, chance| chance);
    table.kinds[3] = DenseKind::Baseline;
    for (row, label) in table.rows.iter_mut().zip(&mut table.labels) {
        row[3] = (5.0 * row[3]).exp();
        let factor = label.number().unwrap() + if row[2] > 0.0 { 1.0 } else { 0.0 };
        *label = Label::Number(f64::from(row[3]) * factor);
    }
    let trained = forecast(&table, 200, 1, auto());
    let [rising, falling] = [0.5, -0.5].map(|trend| [0.0, 0.0, trend, 1e4]);
    let (high, low) = (score(&trained, &rising), score(&trained, &falling));
    assert!(high > 8e3 && high > 2.0 * low, "{high} {low}");
    assert_adds_up(&trained.model, CaseFeatures::dense(&rising));
}

#[test]
fn a_column_that_only_tells_the_time_singles_out_no_cut_off() {
    let mut table = Table::new((2000, 4), LabelKind::Regression, |row, _| row[2].abs());
    for (at, (row, label)) in table.rows.iter_mut().zip(&mut table.labels).enumerate() {
        row[3] = (at / 100) as f32;
        *label = Label::Number(label.number().unwrap() + f64::from(row[3] == 6.0));
    }
    let trained = forecast(&table, 100, 1, auto());
    let at = |time| score(&trained, &[0.0, 0.0, 0.5, time]);
    assert!(trained.model.trees() > 0 && (at(6.0) - at(8.0)).abs() < 0.1);
}

#[test]
fn a_category_that_names_the_entity_does_not_crowd_out_what_matters() {
    let mut table =
        Table::new((6000, 3), BINARY, |row, chance| f32::from(chance < 0.5 + 0.2 * row[2]));
    table.rows.iter_mut().enumerate().for_each(|(at, row)| row[0] = (at % 200) as f32);
    let model = forecast(&table, 200, 1, Method::Trees(Boosting::default())).model;
    let ranked = model.rank(0, &table.cases());
    let size = |column| {
        ranked.iter().find(|r| r.0 == FeatureId::Column(column)).map_or(0.0, |r| r.1.abs())
    };
    // Column 1 is noise too, and shows how much any column gets by chance.
    assert!(size(0) < 1.5 * size(1) && size(0) < 0.5 * size(2), "{ranked:?}");
}

#[test]
fn samples_meet_every_entity_at_thousands_of_cut_offs() {
    // Only the odd one of two entities has values in column 2.
    let mut table = Table::new((32_768, 3), BINARY, |row, _| f32::from(row[2] > 0.0));
    table.rows.iter_mut().step_by(2).for_each(|row| row[2] = f32::NAN);
    let trained = forecast(&table, 2, 50, auto());
    assert!(held_out(&trained, Metric::Auroc) > 0.85);
}

#[test]
fn the_linear_part_bears_equal_constant_empty_and_huge_columns() {
    for kind in [BINARY, LabelKind::Classes(4), LabelKind::Regression] {
        let rule = |row: &[f32], _| f32::from(row[2..8].iter().sum::<f32>() > 0.0);
        let mut table = Table::new((400, 14), kind, rule);
        table.kinds[13] = DenseKind::Baseline;
        for row in &mut table.rows {
            let odd = [row[2], row[2], 7.0, f32::NAN, row[12] * f32::MAX];
            row[8..13].copy_from_slice(&odd);
        }
        let trained = forecast(&table, 40, 2, auto());
        assert!(trained.converged, "{kind:?}");
        assert!(trained.weights[0].1 > 0.3, "{kind:?} {:?}", trained.weights);
        for row in table.rows[..10].iter().map(Vec::as_slice).chain([&[][..], &[f32::MAX; 14]]) {
            assert!(score(&trained, row).is_finite());
            assert_adds_up(&trained.model, CaseFeatures::dense(row));
        }
    }
}

#[test]
fn the_fewest_cases_with_a_baseline_still_give_a_model() {
    for (count, kind) in (2..12).flat_map(|n| [(n, BINARY), (n, LabelKind::Regression)]) {
        let mut table = Table::new((count, 3), kind, |_, _| 0.0);
        table.kinds[2] = DenseKind::Baseline;
        table.labels[0] = if kind == BINARY { Label::Class(1) } else { Label::Number(-1e9) };
        let trained = forecast(&table, 2, 1, auto());
        assert!(table.rows.iter().all(|row| score(&trained, row).is_finite()));
    }
}

#[test]
fn a_corrected_baseline_has_the_same_bits_on_any_number_of_threads_and_once_stored() {
    let rule = |row: &[f32], chance: f32| row[3] + row[2] * row[9] + row[50] + chance;
    let mut table = Table::new((25_000, 56), LabelKind::Regression, rule);
    table.kinds[3] = DenseKind::Baseline;
    let method = Method::Auto(Boosting { rounds: 12, learning_rate: 0.3, ..Boosting::default() });
    let train = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| forecast(&table, 1000, 2, method).model)
    };
    let (model, bytes) = (train(1), bincode::serialize(&train(3)).unwrap());
    assert!(bincode::serialize(&model).unwrap() == bytes);
    let stored: Model = bincode::deserialize(&bytes).unwrap();
    assert!(table.cases()[..50].iter().all(|&case| stored.scores(case) == model.scores(case)));
}
