//! A blend with every kind of part, as it was first stored. Every later release must read it.
//!
//! Never write the fixture anew: a failure here means that users' models would break.

use klog_learn::{CaseFeatures, Model};

const STORED: &[u8] = include_bytes!("../fixtures/blend.bin");

#[test]
fn a_stored_blend_keeps_its_bytes_and_its_scores() {
    let model: Model = bincode::deserialize(STORED).unwrap();
    assert!(bincode::serialize(&model).unwrap() == STORED);
    let rows = [[4.0, f32::NAN, 0.5, 0.25], [5.0, -0.5, -0.5, f32::NAN], [99.0, 0.5, 0.9, 0.75]];
    let scores = rows.map(|row| model.scores(CaseFeatures::dense(&row))[0]);
    assert_eq!(scores, [3.1198016087335527, 1.4174543194002887, 2.772278765976781]);
}
