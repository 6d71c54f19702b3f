//! A learner's settings, laid over those of the task.

use std::collections::BTreeMap;

use clap::Args;
use klog_proto::{ClassWeight, Cost, KernelKind, Learner, LearnerKind, Loss, Threshold};

use super::{choice, finite};

#[derive(Args)]
#[command(next_help_heading = "Learner")]
pub struct LearnerFlags {
    /// svm, logistic, sgd, kernel_svm, trees or auto
    #[arg(long, alias = "kind", value_name = "KIND", value_parser = choice::<LearnerKind>)]
    learner: Option<LearnerKind>,
    /// squared_hinge or hinge; for trees, squared, absolute or tweedie
    #[arg(long, value_parser = choice::<Loss>)]
    loss: Option<Loss>,
    /// The cost of an error, or auto
    #[arg(long, short, value_parser = cost)]
    c: Option<Cost>,
    /// balanced, or weights such as true=5,false=1
    #[arg(long, value_name = "WEIGHTS", value_parser = class_weight)]
    class_weight: Option<ClassWeight>,
    /// Decides the folds, and the order of cases in the solver
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// For regression: errors this small cost nothing
    #[arg(long, value_parser = finite)]
    epsilon: Option<f64>,
    /// Passes over the cases
    #[arg(long, value_name = "N")]
    epochs: Option<u32>,
    /// For kernel_svm: rbf or polynomial
    #[arg(long, value_parser = choice::<KernelKind>)]
    kernel: Option<KernelKind>,
    /// For kernel_svm: the kernel's scale
    #[arg(long, value_parser = finite)]
    gamma: Option<f64>,
    /// For the polynomial kernel
    #[arg(long, value_name = "N")]
    degree: Option<u32>,
    /// For trees and auto: the most trees
    #[arg(long, value_name = "N")]
    rounds: Option<u32>,
    /// For trees and auto: the share of its correction that each tree makes
    #[arg(long, value_name = "RATE", value_parser = finite)]
    learning_rate: Option<f64>,
    /// For trees and auto: the most leaves of one tree
    #[arg(long, value_name = "N")]
    leaves: Option<u32>,
    /// For trees and auto: the probability above which the positive class is predicted, or f1
    #[arg(long, value_parser = threshold)]
    threshold: Option<Threshold>,
}

impl LearnerFlags {
    /// The learner, if any flag is given.
    pub fn learner(&self) -> Option<Learner> {
        self.over(None)
    }

    /// The flags, and `base` wherever they are silent. Another kind of learner starts afresh.
    pub fn over(&self, base: Option<Learner>) -> Option<Learner> {
        let same_kind =
            |base: &Learner| self.learner.is_none_or(|kind| base.kind.is_none_or(|k| k == kind));
        let base = base.filter(same_kind).unwrap_or_default();
        let learner = Learner {
            kind: self.learner.or(base.kind),
            loss: self.loss.or(base.loss),
            c: self.c.or(base.c),
            class_weight: self.class_weight.clone().or(base.class_weight),
            seed: self.seed.or(base.seed),
            epsilon: self.epsilon.or(base.epsilon),
            epochs: self.epochs.or(base.epochs),
            kernel: self.kernel.or(base.kernel),
            gamma: self.gamma.or(base.gamma),
            degree: self.degree.or(base.degree),
            rounds: self.rounds.or(base.rounds),
            learning_rate: self.learning_rate.or(base.learning_rate),
            leaves: self.leaves.or(base.leaves),
            threshold: self.threshold.or(base.threshold),
        };
        (learner != Learner::default()).then_some(learner)
    }

    /// Whether a task's threshold still applies under the kind of learner that the flags name.
    pub fn keeps_threshold(&self) -> bool {
        matches!(self.learner, None | Some(LearnerKind::Trees | LearnerKind::Auto))
    }
}

fn cost(text: &str) -> Result<Cost, String> {
    if text == "auto" { Ok(Cost::AUTO) } else { finite(text).map(Cost::Fixed) }
}

fn threshold(text: &str) -> Result<Threshold, String> {
    if text == "f1" { Ok(Threshold::F1) } else { finite(text).map(Threshold::Fixed) }
}

fn class_weight(text: &str) -> Result<ClassWeight, String> {
    if text == "balanced" {
        return Ok(ClassWeight::BALANCED);
    }
    let weight = |pair: &str| {
        let (class, weight) =
            pair.rsplit_once('=').ok_or("expected balanced, or CLASS=WEIGHT,...")?;
        Ok((class.to_owned(), finite(weight)?))
    };
    text.split(',')
        .map(weight)
        .collect::<Result<BTreeMap<_, _>, String>>()
        .map(ClassWeight::ByClass)
}
