use klog_learn::*;

use crate::sample::{Sample, recipe};

const SVM: Method = Method::Svm { loss: Loss::SquaredHinge, epochs: 1000 };

#[test]
fn the_search_for_c_climbs_either_way() {
    let sample = Sample::new(LabelKind::Classes(2), 90);
    let (matrix, recipe, progress) = (sample.matrix(), recipe(SVM), Progress::default());
    let trainer = Trainer::new(&matrix, LabelKind::Classes(2), &recipe, &progress);
    let folds = sample.folds(3);
    // Scores grow with `c`, so a judge that wants them of one size has a known favourite.
    let size = |folds: &[Vec<Scored>]| folds[0].iter().map(|s| s.scores[0].abs()).sum::<f64>();
    for favourite in [0.03, 1.0, 3.0] {
        let wanted = size(&trainer.validate(&folds, favourite).unwrap());
        let trials = trainer.search_c(&folds, &|folds| Some(-(size(folds) - wanted).abs()));
        assert_eq!(trials.unwrap()[0].0, favourite);
    }
    assert_eq!(trainer.search_c(&folds, &|_| None), Ok(Vec::new()));
}

#[test]
fn probabilities_match_frequencies_on_new_cases() {
    for kind in [LabelKind::Classes(2), LabelKind::Classes(3)] {
        let sample = Sample::new(kind, 3000);
        let (matrix, recipe, progress) = (sample.matrix(), recipe(SVM), Progress::default());
        let trainer = Trainer::new(&matrix, kind, &recipe, &progress);
        // So small a `c` gives scores that are far from probabilities as they stand.
        let held_out = trainer.validate(&sample.folds(2), 0.001).unwrap();
        let calibration = Calibration::fit(&held_out[0]).unwrap();
        let (mut expected, mut right) = (0.0, 0.0);
        for Scored { example, scores } in &held_out[1] {
            let output = LabelKind::leading(scores);
            let probability = calibration.probabilities(scores)[output];
            if probability > 0.5 {
                expected += probability;
                right += f64::from(example.label == Label::Class(kind.class_of(output)));
            }
        }
        assert!(right > 400.0 && (expected / right - 1.0).abs() < 0.04, "{expected} {right}");
    }
}

#[test]
fn separated_classes_get_no_certainty_and_one_class_no_calibration() {
    let scored = |(class, score)| Scored {
        example: Example { row: 0, label: Label::Class(class) },
        scores: vec![score],
    };
    let held_out = [(0, -1.0), (0, -1.0), (1, 1.0), (1, 1.0)].map(scored);
    let probability = Calibration::fit(&held_out).unwrap().probabilities(&[1.0])[0];
    assert!((probability - 0.75).abs() < 1e-3);
    assert_eq!(Calibration::fit(&held_out[..2]), None);
}
