//! The objects that a script makes, their flags, and what those mean to a task.

use std::collections::BTreeMap;

use klog_lang::{Atom, Value, nearest};
use klog_proto::{ClassWeight, Cost, Counts, Learner, LearnerKind, Loss, Match, Numbers, Task};

use super::arguments::Outcome;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Master,
    Nspdk,
    Rnspdk,
    Sgd,
    Logistic,
    LeastSquares,
    Classifier,
    NuClassifier,
    Regressor,
}

pub const GENERATORS: &[(&str, Kind)] = &[("nspdk", Kind::Nspdk), ("rnspdk", Kind::Rnspdk)];
pub const MODELS: &[(&str, Kind)] = &[
    ("svm_sgd", Kind::Sgd),
    ("libsvm_c_svc", Kind::Classifier),
    ("libsvm_c_svc_mc", Kind::Classifier),
    ("libsvm_nu_svc", Kind::NuClassifier),
    ("libsvm_eps_svr", Kind::Regressor),
    ("lr_sgd", Kind::Logistic),
    ("ols_sgd", Kind::LeastSquares),
];

/// The values that a flag takes, with its default.
#[derive(Clone, Copy)]
enum Range {
    Whole(i64),
    /// From zero on.
    Number(f64),
    /// The first is the default.
    Words(&'static [&'static str]),
}

impl Kind {
    /// Whether its learner's `c` depends on the number of training cases.
    pub fn has_lambda(self) -> bool {
        matches!(self, Kind::Sgd | Kind::Logistic | Kind::LeastSquares)
    }

    fn flags(self) -> Vec<(&'static str, Range)> {
        use Range::{Number, Whole, Words};
        let generator = |radius, distance, matching| {
            vec![
                ("radius", Whole(radius)),
                ("distance", Whole(distance)),
                ("match_type", Words(matching)),
                ("normalization", Words(&["true", "false"])),
                ("hash_bit_size", Whole(31)),
                ("counts", Words(&["sqrt", "linear"])),
                ("numbers", Words(&["bins", "raw"])),
            ]
        };
        match self {
            Kind::Master => vec![
                ("verbosity", Whole(3)),
                ("kfold_random_seed", Whole(0)),
                ("referential_integrity_repair", Words(&["ignore", "delete", "add"])),
            ],
            Kind::Nspdk => generator(2, 4, &["hard", "soft"]),
            Kind::Rnspdk => generator(1, 2, &["soft", "hard"]),
            Kind::Sgd | Kind::Logistic | Kind::LeastSquares => {
                vec![("lambda", Number(1e-4)), ("epochs", Whole(5)), ("lossratio", Number(1.0))]
            }
            Kind::Classifier => vec![("c", Number(1.0)), ("wp", Number(1.0)), ("wn", Number(1.0))],
            Kind::NuClassifier => {
                vec![("nu", Number(0.5)), ("wp", Number(1.0)), ("wn", Number(1.0))]
            }
            Kind::Regressor => vec![("c", Number(1.0)), ("p", Number(0.1))],
        }
    }
}

/// Something with flags: kLog itself, a feature generator or a model.
#[derive(Clone, Debug)]
pub struct Owner {
    pub kind: Kind,
    set: BTreeMap<Atom, Value>,
}

impl Owner {
    pub fn new(kind: Kind) -> Owner {
        Owner { kind, set: BTreeMap::new() }
    }

    fn range(&self, flag: &str) -> Option<Range> {
        self.kind.flags().into_iter().find(|(name, _)| *name == flag).map(|(_, range)| range)
    }

    /// Says that a flag means nothing to this owner.
    pub fn meaningless(&self, flag: &str) -> String {
        let near = nearest(flag, self.kind.flags().into_iter().map(|(name, _)| name));
        let hint = near.map(|near| format!(": did you mean `{near}`?")).unwrap_or_default();
        format!("the flag `{flag}` has no meaning here{hint}")
    }

    /// Sets a flag, and gives a warning if that will have no effect.
    pub fn set(&mut self, flag: Atom, value: &Value) -> Outcome<Option<String>> {
        let (fits, expected) = match (self.range(&flag), value) {
            (None, _) => (true, String::new()),
            (Some(Range::Whole(_)), _) => {
                (matches!(value, Value::Int(0..=0xffff_ffff)), "an integer from 0 on".into())
            }
            (Some(Range::Number(_)), _) => {
                (value.as_f64() >= Some(0.0), "a number from 0 on".into())
            }
            (Some(Range::Words(words)), _) => {
                (words.iter().any(|word| Value::atom(word) == *value), words.join(" or "))
            }
        };
        if !fits {
            return Err(format!("the flag `{flag}` takes {expected}, not `{value}`"));
        }
        let warning = match self.range(&flag) {
            None => Some(self.meaningless(&flag)),
            Some(_) if *value == Value::atom("add") => {
                Some("missing entities are not added: a relationship waits for its entities".into())
            }
            Some(_) if flag == "nu" => {
                Some("`nu` is not used: cross-validation chooses the SVM's `c` in its place".into())
            }
            Some(_) => None,
        };
        self.set.insert(flag, value.clone());
        Ok(warning)
    }

    pub fn get(&self, flag: &str) -> Option<Value> {
        self.set.get(flag).cloned().or_else(|| match self.range(flag)? {
            Range::Whole(whole) => Some(Value::Int(whole)),
            Range::Number(number) => Some(Value::Float(number)),
            Range::Words(words) => words.first().map(Value::atom),
        })
    }

    pub fn number(&self, flag: &str) -> f64 {
        self.get(flag).and_then(|value| value.as_f64()).unwrap_or_default()
    }

    fn is(&self, flag: &str, word: &str) -> bool {
        self.get(flag) == Some(Value::atom(word))
    }

    /// A task with this generator's feature settings.
    pub fn features(&self) -> Task {
        Task {
            radius: Some(self.number("radius") as u32),
            distance: Some(self.number("distance") as u32),
            matching: Some(if self.is("match_type", "hard") { Match::Hard } else { Match::Soft }),
            counts: Some(if self.is("counts", "linear") { Counts::Linear } else { Counts::Sqrt }),
            numbers: Some(if self.is("numbers", "raw") { Numbers::Raw } else { Numbers::Bins }),
            normalize: Some(self.is("normalization", "true")),
            ..Task::default()
        }
    }

    /// This model's learner, for about so many training cases.
    pub fn learner(&self, cases: f64) -> Learner {
        let weights = |positive: f64, negative: f64| {
            let classes = [("true".to_owned(), positive), ("false".to_owned(), negative)];
            (positive != 1.0 || negative != 1.0).then(|| ClassWeight::ByClass(classes.into()))
        };
        let c = Some(Cost::Fixed(self.number("c")));
        let hinge = Learner {
            kind: Some(LearnerKind::Svm),
            loss: Some(Loss::Hinge),
            c,
            ..Learner::default()
        };
        // Lambda weighs the norm against the mean loss, and c the total loss against the norm.
        let per_lambda =
            |share: f64| Some(Cost::Fixed(share / (self.number("lambda") * cases.max(1.0))));
        let by_ratio = Learner {
            c: per_lambda(1.0),
            class_weight: weights(1.0, self.number("lossratio")),
            ..Learner::default()
        };
        let sgd = Learner {
            kind: Some(LearnerKind::Sgd),
            epochs: Some(self.number("epochs") as u32),
            ..by_ratio.clone()
        };
        let class_weight = weights(self.number("wp"), self.number("wn"));
        match self.kind {
            Kind::Sgd => Learner { loss: Some(Loss::Hinge), ..sgd },
            Kind::Logistic => Learner { kind: Some(LearnerKind::Logistic), ..by_ratio },
            // Its loss is half the squared error.
            Kind::LeastSquares => Learner {
                loss: Some(Loss::SquaredHinge),
                epsilon: Some(0.0),
                c: per_lambda(0.5),
                ..sgd
            },
            Kind::Regressor => Learner { epsilon: Some(self.number("p")), ..hinge },
            Kind::NuClassifier => Learner { c: Some(Cost::AUTO), class_weight, ..hinge },
            _ => Learner { class_weight, ..hinge },
        }
    }
}
