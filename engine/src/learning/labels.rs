//! A job's labels: what kind they are, and their classes as numbers and on the wire.

use std::collections::{BTreeMap, BTreeSet};

use klog_kernel::{Case, Label};
use klog_lang::{Row, Value};
use klog_learn::{self as learn, LabelKind};
use klog_proto::{self as proto, JobKind};
use serde::{Deserialize, Serialize};

use super::error::{no_cases, single_class};
use super::selection::interpretation;
use super::{TaskCases, by_job};
use crate::error::{Error, Result};
use crate::wire;

/// One against the rest fits a model for each class.
const MOST_CLASSES: usize = 500;

/// What a job's class numbers stand for. Stored models hold it, so its parts keep their order.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Labelling {
    /// The job's name.
    pub name: String,
    kind: Kind,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Kind {
    Presence,
    /// Two or more, in standard order.
    Categories(Vec<Value>),
    Numbers,
}

/// A case's label as `GET .../features` shows it: alone for one job, and by name for several.
pub fn labels_json(
    data: TaskCases,
    key: &Row,
    case: &Case,
) -> (proto::Value, Option<BTreeMap<String, proto::Value>>) {
    let labelled = data.snapshot.is_labelled(&interpretation(key));
    let label = |job| match case.label(job).filter(|_| labelled) {
        Some(Label::Present(present)) => present.into(),
        Some(Label::Category(value)) => wire::value_out(&value),
        Some(Label::Number(number)) => number.into(),
        None => proto::Value::default(),
    };
    let jobs = data.cases.target().jobs.iter().enumerate();
    let (only, several) = by_job(jobs.map(|(at, job)| (job.name.clone(), label(at))));
    (only.unwrap_or_default(), Some(several).filter(|jobs| !jobs.is_empty()))
}

impl Labelling {
    pub fn new<'a>(name: &str, labels: impl Iterator<Item = &'a Label>) -> Result<Labelling> {
        let (mut presence, mut number, mut categories) = (false, None, BTreeSet::new());
        for label in labels {
            match label {
                Label::Present(_) => presence = true,
                Label::Number(value) => number = Some(value),
                Label::Category(value) => drop(categories.insert(value)),
            }
        }
        let refuse = |code, cause: String| Err(Error::invalid(code, format!("`{name}` {cause}")));
        let kind = match (categories.first(), number) {
            _ if presence => Kind::Presence,
            (None, Some(_)) => Kind::Numbers,
            (None, None) => {
                return Err(no_cases(format!("`{name}` has no label in the selected cases")));
            }
            (Some(category), Some(number)) => {
                let cause = format!(
                    "has both numbers ({number}) and categories ({category}) as labels: mend the \
                     facts, or declare the column `property(categorical)`"
                );
                return refuse("mixed_labels", cause);
            }
            (Some(only), None) if categories.len() == 1 => return Err(one_class(name, only)),
            (Some(_), None) if categories.len() > MOST_CLASSES => {
                let cause = format!("has {} classes: the most is {MOST_CLASSES}", categories.len());
                return refuse("too_many_classes", cause);
            }
            (Some(_), None) => Kind::Categories(categories.into_iter().cloned().collect()),
        };
        Ok(Labelling { name: name.into(), kind })
    }

    pub fn label_kind(&self) -> LabelKind {
        match &self.kind {
            Kind::Presence => LabelKind::Classes(2),
            Kind::Categories(classes) => LabelKind::Classes(classes.len()),
            Kind::Numbers => LabelKind::Regression,
        }
    }

    pub fn kind(&self) -> JobKind {
        match self.label_kind() {
            LabelKind::Classes(2) => JobKind::Binary,
            LabelKind::Classes(_) => JobKind::Multiclass,
            LabelKind::Regression => JobKind::Regression,
        }
    }

    /// A label as a class number or an amount, if it is of this job's kind and classes.
    pub fn encode(&self, label: &Label) -> Option<learn::Label> {
        match (&self.kind, label) {
            (Kind::Presence, Label::Present(is)) => Some(learn::Label::Class(usize::from(*is))),
            (Kind::Categories(classes), Label::Category(value)) => {
                classes.binary_search(value).ok().map(learn::Label::Class)
            }
            (Kind::Numbers, Label::Number(number)) => Some(learn::Label::Number(*number)),
            _ => None,
        }
    }

    /// A label as the argument of a fact.
    pub fn to_value(&self, label: learn::Label) -> Value {
        match (&self.kind, label) {
            (_, learn::Label::Number(number)) if number.is_finite() => Value::Float(number),
            (Kind::Presence, learn::Label::Class(class)) => Value::atom((class == 1).to_string()),
            (Kind::Categories(classes), learn::Label::Class(class)) => {
                classes.get(class).cloned().unwrap_or(Value::Missing)
            }
            _ => Value::Missing,
        }
    }

    pub fn to_wire(&self, label: learn::Label) -> proto::Value {
        match (&self.kind, label) {
            (Kind::Presence, learn::Label::Class(class)) => (class == 1).into(),
            _ => wire::value_out(&self.to_value(label)),
        }
    }

    pub fn class(&self, class: usize) -> proto::Value {
        self.to_wire(learn::Label::Class(class))
    }

    /// The classes as keys of JSON objects, in order.
    pub fn class_names(&self) -> impl Iterator<Item = String> {
        let classes = if let LabelKind::Classes(classes) = self.label_kind() { classes } else { 0 };
        (0..classes).map(|class| self.class(class).to_string())
    }

    /// Names the job and the class in a solver's error.
    pub fn fault(&self, error: klog_learn::Error) -> Error {
        match error {
            klog_learn::Error::OneClass(class) => one_class(&self.name, self.class(class)),
            klog_learn::Error::NoCases => {
                no_cases(format!("no training case has a label for `{}`", self.name))
            }
            klog_learn::Error::NoTestCases => {
                no_cases(format!("no test case has a label for `{}`", self.name))
            }
            other => other.into(),
        }
    }

    pub fn not_converged(&self) -> String {
        format!(
            "the solver did not converge for `{}`: raise `epochs`, lower `c`, or turn \
             `normalize` on",
            self.name
        )
    }
}

fn one_class(job: &str, class: impl std::fmt::Display) -> Error {
    let message = format!(
        "all training cases of `{job}` are of one class, `{class}`, and a model needs two or more"
    );
    single_class(message)
}
