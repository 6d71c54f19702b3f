use klog_learn::*;

use crate::sample::{Sample, recipe};

const SVM: Method = Method::Svm { loss: Loss::SquaredHinge, epochs: 1000 };
const RBF: Method = Method::KernelSvm(Kernel::Rbf { gamma: 0.5 });
const POLYNOMIAL: Method = Method::KernelSvm(Kernel::Polynomial { gamma: 0.5, degree: 2 });
const METHODS: [Method; 7] = [
    SVM,
    Method::Svm { loss: Loss::Hinge, epochs: 1000 },
    Method::Sgd { loss: Loss::Hinge, epochs: 20 },
    Method::Sgd { loss: Loss::SquaredHinge, epochs: 20 },
    RBF,
    POLYNOMIAL,
    Method::Logistic { epochs: 1000 },
];

fn test(
    sample: &Sample,
    kind: LabelKind,
    recipe: &Recipe,
    c: f64,
) -> Result<Fitted<Vec<Scored>>, Error> {
    Trainer::new(&sample.matrix(), kind, recipe, &Progress::default()).test(&sample.folds(3)[0], c)
}

fn fit(
    sample: &Sample,
    kind: LabelKind,
    recipe: &Recipe,
    examples: &[Example],
) -> Result<Model, Error> {
    let fitted =
        Trainer::new(&sample.matrix(), kind, recipe, &Progress::default()).fit(examples, 1.0);
    Ok(fitted?.result)
}

#[test]
fn every_method_finds_planted_classes() {
    for classes in [2, 3] {
        let kind = LabelKind::Classes(classes);
        let sample = Sample::new(kind, 240);
        for method in METHODS {
            let tested = test(&sample, kind, &recipe(method), 1.0).unwrap();
            let accuracy = Confusion::new(classes, &tested.result).accuracy();
            assert!(tested.converged && accuracy > 0.85, "{method:?}: {accuracy}");
        }
    }
}

#[test]
fn every_method_but_logistic_finds_planted_numbers() {
    let sample = Sample::new(LabelKind::Regression, 150);
    for method in METHODS {
        for epsilon in [0.0, 0.05] {
            let tested =
                test(&sample, LabelKind::Regression, &Recipe { epsilon, ..recipe(method) }, 1.0);
            if let Method::Logistic { .. } = method {
                assert_eq!(tested.unwrap_err(), Error::NotForRegression);
                continue;
            }
            let rmse = Residuals::new(&tested.unwrap().result).unwrap().rmse;
            assert!(rmse < 0.2, "{method:?}: {rmse}");
        }
    }
}

#[test]
fn only_kernels_learn_exclusive_or() {
    let sample = Sample::exclusive_or(240);
    let accuracy = |method| {
        let tested = test(&sample, LabelKind::Classes(2), &recipe(method), 30.0).unwrap();
        Confusion::new(2, &tested.result).accuracy()
    };
    assert!(accuracy(SVM) < 0.7 && accuracy(RBF) > 0.9 && accuracy(POLYNOMIAL) > 0.9);
}

#[test]
fn a_stored_model_scores_as_its_fold_did() {
    for kind in [LabelKind::Classes(3), LabelKind::Regression] {
        let sample = Sample::new(kind, 90);
        for recipe in METHODS[..6].iter().copied().map(recipe) {
            let model = fit(&sample, kind, &recipe, &sample.folds(3)[0].train).unwrap();
            let model: Model = bincode::deserialize(&bincode::serialize(&model).unwrap()).unwrap();
            for scored in test(&sample, kind, &recipe, 1.0).unwrap().result {
                let scores = model.scores(sample.vector(scored.example.row));
                assert!(scores.iter().zip(&scored.scores).all(|(a, b)| (a - b).abs() < 1e-9));
            }
        }
    }
}

/// One point on each side, at 1 and -1 of one feature, so the weight has a closed form.
#[test]
fn weights_are_the_known_optimum() {
    let vectors = [[1.0], [-1.0]];
    let matrix = Matrix::new(vectors.iter().map(|v| Sparse { indices: &[7], values: v }).collect());
    let examples = [(0, 1), (1, 0)].map(|(row, class)| Example { row, label: Label::Class(class) });
    // They minimise w^2 / 2 + 2c loss(w), with c = 1/4.
    for (method, best) in [(SVM, 0.5), (METHODS[1], 0.5), (METHODS[6], 0.222323)] {
        let (recipe, progress) = (recipe(method), Progress::default());
        let trainer = Trainer::new(&matrix, LabelKind::Classes(2), &recipe, &progress);
        let model = trainer.fit(&examples, 0.25).unwrap().result;
        let linear = model.linear(0).unwrap();
        assert!((linear.weight(7) - best).abs() < 1e-3, "{method:?}: {linear:?}");
        assert!(linear.intercept().abs() < 1e-3);
    }
}

#[test]
fn a_heavier_class_is_predicted_more() {
    let sample = Sample::new(LabelKind::Classes(2), 240);
    for method in METHODS {
        let predicted = |class_weight| {
            let recipe = Recipe { class_weight, ..recipe(method) };
            let tested = test(&sample, LabelKind::Classes(2), &recipe, 0.1).unwrap();
            tested.result.iter().filter(|scored| scored.scores[0] > 0.0).count()
        };
        let weights = [ClassWeight::Balanced, ClassWeight::ByClass(vec![1.0, 20.0])];
        let [balanced, heavy] = weights.map(predicted);
        assert!(predicted(ClassWeight::EQUAL) < balanced && balanced < heavy, "{method:?}");
    }
}

#[test]
fn results_repeat_on_any_number_of_threads() {
    let sample = Sample::new(LabelKind::Classes(3), 120);
    let run = |threads, seed| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let recipe = Recipe { seed, ..recipe(SVM) };
        let model = pool.install(|| fit(&sample, LabelKind::Classes(3), &recipe, &sample.examples));
        bincode::serialize(&model.unwrap()).unwrap()
    };
    assert_eq!(run(1, 5), run(3, 5));
    assert_ne!(run(1, 5), run(1, 6));
}

#[test]
fn too_few_epochs_are_reported() {
    let sample = Sample::new(LabelKind::Classes(2), 120);
    for method in [Method::Svm { loss: Loss::Hinge, epochs: 1 }, Method::Logistic { epochs: 1 }] {
        assert!(!test(&sample, LabelKind::Classes(2), &recipe(method), 10.0).unwrap().converged);
    }
}

#[test]
fn what_cannot_be_fitted_says_why() {
    let kind = LabelKind::Classes(2);
    let sample = Sample::new(kind, 5001);
    let error = |method, examples| fit(&sample, kind, &recipe(method), examples).unwrap_err();
    assert_eq!(error(SVM, &[]), Error::NoCases);
    assert!(matches!(error(SVM, &sample.examples[..1]), Error::OneClass(_)));
    assert!(matches!(error(RBF, &sample.examples), Error::TooLarge { cases: 5001, .. }));
    let steep = Method::KernelSvm(Kernel::Polynomial { gamma: 1e9, degree: 9 });
    assert_eq!(error(steep, &sample.examples[..50]), Error::Overflow);

    let (matrix, recipe, progress) = (sample.matrix(), recipe(SVM), Progress::default());
    progress.cancel();
    let cancelled = Trainer::new(&matrix, kind, &recipe, &progress).fit(&sample.examples, 1.0);
    assert_eq!(cancelled.unwrap_err(), Error::Cancelled);
}
