//! A learner's settings: their defaults, their bounds, and the recipe that they spell.

use std::collections::BTreeSet;

use klog_kernel::Label;
use klog_learn::{self as learn, Boosting, Kernel, Method, Recipe, TreeLoss};
use klog_proto::{ClassWeight, Cost, KernelKind, Learner, LearnerKind, Loss, Threshold};

use super::TaskCases;
use super::labels::Labelling;
use crate::error::{Error, Result};
use crate::wire;

const MOST_EPOCHS: u32 = 1_000_000;
const GREATEST_DEGREE: u32 = 10;
const MOST_ROUNDS: u32 = 10_000;
const MOST_LEAVES: u32 = 256;
pub(super) const EVEN_THRESHOLD: Threshold = Threshold::Fixed(0.5);
/// The bounds of `c`, `gamma` and class weights, far from where products of them overflow.
const FACTORS: std::ops::RangeInclusive<f64> = 1e-12..=1e12;

/// Checks a learner, and fills in every setting that applies to its kind.
pub fn complete_learner(given: &Learner) -> Result<Learner> {
    use LearnerKind::*;
    let kind = given.kind.unwrap_or(Svm);
    let kernel = (kind == KernelSvm).then(|| given.kernel.unwrap_or(KernelKind::Rbf));
    let hinge = given.loss.filter(|loss| matches!(loss, Loss::Hinge | Loss::SquaredHinge));
    let loss = match kind {
        Svm => Some(hinge.unwrap_or(Loss::SquaredHinge)),
        Sgd => Some(hinge.unwrap_or(Loss::Hinge)),
        KernelSvm => Some(Loss::Hinge),
        Trees => Some(given.loss.filter(|_| hinge.is_none()).unwrap_or(Loss::Squared)),
        Logistic | Auto => None,
    };
    let (boosted, usual) = (matches!(kind, Trees | Auto), Boosting::default());
    let epochs = if kind == Sgd { 20 } else { 1000 };
    let c = if kind == Auto { Cost::AUTO } else { Cost::Fixed(1.0) };
    let complete = Learner {
        kind: Some(kind),
        loss,
        c: (kind != Trees).then(|| given.c.unwrap_or(c)),
        class_weight: given.class_weight.clone(),
        seed: Some(given.seed.unwrap_or(0)),
        epsilon: matches!(kind, Svm | Sgd | KernelSvm).then(|| given.epsilon.unwrap_or(0.0)),
        epochs: matches!(kind, Svm | Logistic | Sgd).then(|| given.epochs.unwrap_or(epochs)),
        kernel,
        gamma: kernel.map(|_| given.gamma.unwrap_or(1.0)),
        degree: (kernel == Some(KernelKind::Polynomial)).then(|| given.degree.unwrap_or(2)),
        rounds: boosted.then(|| given.rounds.unwrap_or(usual.rounds)),
        learning_rate: boosted.then(|| given.learning_rate.unwrap_or(usual.learning_rate)),
        leaves: boosted.then(|| given.leaves.unwrap_or(usual.leaves)),
        threshold: boosted.then(|| given.threshold.unwrap_or(EVEN_THRESHOLD)),
    };
    check_all_apply(given, &complete)?;
    check_bounds(&complete)?;
    Ok(complete)
}

fn check_all_apply(given: &Learner, complete: &Learner) -> Result<()> {
    let losses = "`svm` and `sgd` (`squared_hinge` or `hinge`), and to `trees` (`squared`, \
        `absolute` or `tweedie`)";
    let (unboosted, boosted) = (complete.rounds.is_none(), "`trees` and `auto`");
    let dropped = [
        (given.c.is_some() && complete.c.is_none(), "c", "learners other than `trees`"),
        (given.rounds.is_some() && unboosted, "rounds", boosted),
        (given.learning_rate.is_some() && unboosted, "learning_rate", boosted),
        (given.leaves.is_some() && unboosted, "leaves", boosted),
        (given.threshold.is_some() && unboosted, "threshold", boosted),
        (given.loss.is_some() && given.loss != complete.loss, "loss", losses),
        (given.epsilon.is_some() && complete.epsilon.is_none(), "epsilon", "regression by an SVM"),
        (given.epochs.is_some() && complete.epochs.is_none(), "epochs", "linear learners"),
        (given.kernel.is_some() && complete.kernel.is_none(), "kernel", "`kernel_svm`"),
        (given.gamma.is_some() && complete.gamma.is_none(), "gamma", "`kernel_svm`"),
        (given.degree.is_some() && complete.degree.is_none(), "degree", "a `polynomial` kernel"),
    ];
    match dropped.into_iter().find(|setting| setting.0) {
        Some((_, name, owner)) => Err(bad(format!("`{name}` applies only to {owner}"))),
        None => Ok(()),
    }
}

fn check_bounds(learner: &Learner) -> Result<()> {
    if let Some(Cost::Fixed(c)) = learner.c {
        check_factor("`c`", c)?;
    }
    learner.gamma.map_or(Ok(()), |gamma| check_factor("`gamma`", gamma))?;
    if let Some(ClassWeight::ByClass(weights)) = &learner.class_weight {
        for (class, &weight) in weights {
            check_factor(&format!("the weight of class `{class}`"), weight)?;
        }
    }
    if learner.epsilon.is_some_and(|epsilon| !(0.0..f64::INFINITY).contains(&epsilon)) {
        return Err(bad("`epsilon` must be zero or more"));
    }
    if learner.learning_rate.is_some_and(|rate| !(rate > 0.0 && rate <= 1.0)) {
        return Err(bad("`learning_rate` must be above 0 and at most 1"));
    }
    if matches!(learner.threshold, Some(Threshold::Fixed(at)) if !(at > 0.0 && at < 1.0)) {
        return Err(bad("`threshold` must be above 0 and below 1, or `f1`"));
    }
    let counts = [
        ("epochs", learner.epochs, 1, MOST_EPOCHS),
        ("degree", learner.degree, 1, GREATEST_DEGREE),
        ("rounds", learner.rounds, 1, MOST_ROUNDS),
        ("leaves", learner.leaves, 2, MOST_LEAVES),
    ];
    for (name, count, least, most) in counts {
        if count.is_some_and(|count| !(least..=most).contains(&count)) {
            return Err(bad(format!("`{name}` must be from {least} to {most}")));
        }
    }
    Ok(())
}

pub(super) fn check_factor(name: &str, value: f64) -> Result<()> {
    if FACTORS.contains(&value) {
        return Ok(());
    }
    let (least, most) = FACTORS.into_inner();
    Err(bad(format!("{name} must be positive, from {least:e} to {most:e}, and is {value:?}")))
}

fn bad(message: impl ToString) -> Error {
    Error::invalid("invalid_learner", message)
}

/// The complete learner of a request: its own settings, laid over the task's.
pub(super) fn learner_for(
    data: TaskCases,
    task: &Learner,
    request: Option<&Learner>,
) -> Result<Learner> {
    let learner = overlay(task, request)?;
    check_classes(&learner, data)?;
    Ok(learner)
}

/// Another kind of learner keeps only the settings that both kinds take alike.
fn overlay(task: &Learner, request: Option<&Learner>) -> Result<Learner> {
    let task = complete_learner(task)?;
    let Some(request) = request else { return Ok(task) };
    let Learner { c, class_weight, seed, .. } = task.clone();
    let is_boosted = |kind| matches!(kind, Some(LearnerKind::Trees | LearnerKind::Auto));
    let is_other = request.kind.is_some() && request.kind != task.kind;
    let c = c.filter(|_| !(is_other && (is_boosted(request.kind) || is_boosted(task.kind))));
    let mut base = match request.kind {
        Some(LearnerKind::Trees | LearnerKind::Auto) if task.kind != request.kind => {
            let Learner { rounds, learning_rate, leaves, threshold, .. } = task;
            Learner { rounds, learning_rate, leaves, threshold, ..Learner::default() }
        }
        Some(LearnerKind::Logistic) if task.kind != request.kind => Learner::default(),
        Some(_) if task.kind != request.kind => {
            Learner { epsilon: task.epsilon, ..Learner::default() }
        }
        _ => task,
    };
    base.degree.take_if(|_| request.kernel == Some(KernelKind::Rbf));
    complete_learner(&Learner {
        kind: request.kind.or(base.kind),
        loss: request.loss.or(base.loss),
        c: request.c.or(c),
        class_weight: request.class_weight.clone().or(class_weight),
        seed: request.seed.or(seed),
        epsilon: request.epsilon.or(base.epsilon),
        epochs: request.epochs.or(base.epochs),
        kernel: request.kernel.or(base.kernel),
        gamma: request.gamma.or(base.gamma),
        degree: request.degree.or(base.degree),
        rounds: request.rounds.or(base.rounds),
        learning_rate: request.learning_rate.or(base.learning_rate),
        leaves: request.leaves.or(base.leaves),
        threshold: request.threshold.or(base.threshold),
    })
}

/// The recipe of a complete learner for one job.
pub(super) fn recipe(learner: &Learner, labelling: &Labelling) -> Recipe {
    let loss = match learner.loss {
        Some(Loss::Hinge) => learn::Loss::Hinge,
        _ => learn::Loss::SquaredHinge,
    };
    let (epochs, gamma) = (learner.epochs.unwrap_or_default(), learner.gamma.unwrap_or_default());
    let method = match (learner.kind, learner.degree) {
        (Some(LearnerKind::Svm) | None, _) => Method::Svm { loss, epochs },
        (Some(LearnerKind::Logistic), _) => Method::Logistic { epochs },
        (Some(LearnerKind::Sgd), _) => Method::Sgd { loss, epochs },
        (Some(LearnerKind::KernelSvm), None) => Method::KernelSvm(Kernel::Rbf { gamma }),
        (Some(LearnerKind::KernelSvm), Some(degree)) => {
            Method::KernelSvm(Kernel::Polynomial { gamma, degree })
        }
        (Some(LearnerKind::Trees), _) => Method::Trees(boosting(learner)),
        (Some(LearnerKind::Auto), _) => Method::Auto(boosting(learner)),
    };
    let class_weight = match &learner.class_weight {
        None => learn::ClassWeight::EQUAL,
        Some(ClassWeight::Balanced(_)) => learn::ClassWeight::Balanced,
        Some(ClassWeight::ByClass(weights)) => {
            let weight = |name: String| weights.get(&name).copied().unwrap_or(1.0);
            learn::ClassWeight::ByClass(labelling.class_names().map(weight).collect())
        }
    };
    let (epsilon, seed) = (learner.epsilon.unwrap_or_default(), learner.seed.unwrap_or_default());
    Recipe { method, class_weight, epsilon, seed }
}

fn boosting(learner: &Learner) -> Boosting {
    Boosting {
        loss: match learner.loss {
            Some(Loss::Absolute) => TreeLoss::Absolute,
            Some(Loss::Tweedie) => TreeLoss::Tweedie,
            _ => TreeLoss::Squared,
        },
        rounds: learner.rounds.unwrap_or_default(),
        learning_rate: learner.learning_rate.unwrap_or_default(),
        leaves: learner.leaves.unwrap_or_default(),
        threshold: match learner.threshold.unwrap_or(EVEN_THRESHOLD) {
            Threshold::Fixed(probability) => learn::Threshold::Probability(probability),
            Threshold::Best(_) => learn::Threshold::BestF1,
        },
    }
}

/// Refuses a weight for a class that no case has, selected or not: it is most likely misspelt.
fn check_classes(learner: &Learner, data: TaskCases) -> Result<()> {
    let Some(ClassWeight::ByClass(weights)) = &learner.class_weight else { return Ok(()) };
    let jobs = 0..data.cases.target().jobs.len();
    let labels = data.cases.iter().flat_map(|(_, case)| jobs.clone().map(|job| case.label(job)));
    let name = |label| match label {
        Label::Present(present) => Some(present.to_string()),
        Label::Category(value) => Some(wire::value_out(&value).to_string()),
        Label::Number(_) => None,
    };
    let known: BTreeSet<String> = labels.flatten().filter_map(name).collect();
    match weights.keys().find(|class| !known.contains(*class)) {
        Some(unknown) => {
            let error = bad(format!("`class_weight` names `{unknown}`, a class that no case has"));
            Err(error.suggesting(unknown, known.iter().map(String::as_str)))
        }
        None => Ok(()),
    }
}
