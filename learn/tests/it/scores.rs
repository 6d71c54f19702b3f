use klog_learn::*;

fn scored(label: Label, scores: &[f64]) -> Scored {
    Scored { example: Example { row: 0, label }, scores: scores.to_vec() }
}

fn assert_near(actual: &[f64], expected: &[f64]) {
    assert!(actual.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12), "{actual:?}");
}

#[test]
fn tied_scores_are_taken_together() {
    let cases = [(1, 2.0), (1, 1.0), (0, 1.0), (0, -0.0), (1, 0.0), (0, -1.0)];
    let cases = cases.map(|(class, score)| scored(Label::Class(class), &[score]));
    let (auroc, auprc) = ranking_scores(LabelKind::Classes(2), &cases);
    assert_near(&[auroc.unwrap(), auprc.unwrap()], &[7.0 / 9.0, (1.0 + 2.0 / 3.0 + 0.6) / 3.0]);
    let roc = Ranking::new(LabelKind::Classes(2), 0, &cases).roc();
    assert_near(roc.as_flattened(), &[0, 0, 0, 1, 1, 2, 2, 3, 3, 3].map(|n| f64::from(n) / 3.0));
    assert_eq!(Confusion::new(2, &cases), Confusion(vec![vec![2, 1], vec![1, 2]]));
    assert_eq!(ranking_scores(LabelKind::Classes(2), &cases[2..4]), (None, None));
}

#[test]
fn several_classes_are_weighted_by_their_cases() {
    let confusion = Confusion(vec![vec![3, 1, 0], vec![1, 1, 0], vec![2, 0, 0]]);
    let Detection { precision, recall, f1, .. } = confusion.overall();
    assert_near(&[confusion.accuracy(), precision, recall, f1], &[0.5, 0.375, 0.5, 0.425]);
}

#[test]
fn regression_errors() {
    let cases = [(1.0, 2.0), (2.0, 2.0), (4.0, 2.0)].map(|(y, p)| scored(Label::Number(y), &[p]));
    let Residuals { rmse, mae, mape, scc } = Residuals::new(&cases).unwrap();
    assert_near(&[rmse, mae, mape.unwrap()], &[(5.0_f64 / 3.0).sqrt(), 1.0, 0.5]);
    assert_eq!(scc, None);
    let cases = [(1.0, 1.0), (2.0, 3.0), (3.0, 2.0)].map(|(y, p)| scored(Label::Number(y), &[p]));
    assert_near(&[Residuals::new(&cases).unwrap().scc.unwrap()], &[0.25]);
}

#[test]
fn undefined_scores_are_absent() {
    let cases = [(0.0, 1.0), (2.0, 1.0)].map(|(y, p)| scored(Label::Number(y), &[p]));
    let mape = |cases| Scores::new(LabelKind::Regression, cases).get(Metric::Mape);
    assert_eq!((mape(&cases), mape(&cases[1..])), (None, Some(0.5)));
    let lone = [scored(Label::Class(1), &[-3.0])];
    assert_eq!(ranking_scores(LabelKind::Classes(2), &lone), (None, None));
}
