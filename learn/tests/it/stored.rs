//! Blends with every kind of part, as they were first stored. Every later release must read them.
//!
//! Never write a fixture anew: a failure here means that users' models would break.

use klog_learn::{CaseFeatures, Model};

/// The scores of a few cases, once the model has been read and written to the same bytes.
fn scores(stored: &[u8]) -> [f64; 3] {
    let model: Model = bincode::deserialize(stored).unwrap();
    assert!(bincode::serialize(&model).unwrap() == stored);
    let rows = [[4.0, f32::NAN, 0.5, 0.25], [5.0, -0.5, -0.5, f32::NAN], [99.0, 0.5, 0.9, 0.75]];
    rows.map(|row| model.scores(CaseFeatures::dense(&row))[0])
}

#[test]
fn a_stored_blend_keeps_its_bytes_and_its_scores() {
    let scores = scores(include_bytes!("../fixtures/blend.bin"));
    assert_eq!(scores, [3.1198016087335527, 1.4174543194002887, 2.772278765976781]);
}

#[test]
fn a_stored_correction_of_the_baseline_keeps_its_bytes_and_its_scores() {
    let scores = scores(include_bytes!("../fixtures/corrected.bin"));
    assert_eq!(scores, [1.0353737697012515, 0.4088859687779732, 2.282013836124627]);
}
