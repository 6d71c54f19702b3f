//! A list of history features, in the names of tables and columns.
//!
//! Stored models hold these types as JSON, so no name here may change, nor what it computes.

use std::collections::BTreeSet;

use klog_lang::{Amount, Atom, Field, Function, Operand, Reference, Value, Way, Window};
use serde::{Deserialize, Serialize};

use crate::Text;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Columns {
    pub list: Vec<Column>,
    /// What the family of words reads.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub texts: Vec<Text>,
    /// What the bound on their number left out, in words.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub left_out: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Column {
    pub name: String,
    /// Which of the case's entities it starts from.
    pub(crate) entity: usize,
    pub(crate) subject: Subject,
    pub(crate) formula: Formula,
}

/// The entity that a column is about.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Subject {
    Own,
    /// The one that the case's entity refers to by this link.
    Referred(Atom),
    /// The one that its latest row refers to. Of several such rows, the greatest identifier wins.
    Latest(Way, Reference),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Formula {
    Number(Amount),
    /// A value's place among these, or their number if it is another.
    Category(Amount, Vec<Value>),
    /// The time since a date that is written as text.
    Since(Amount),
    /// The time since the entity began, or if it has no slice, since it was first named.
    Age,
    /// The mean of those that are not missing, as a guess at the label.
    BaselineMean(Vec<Amount>),
    /// By how much a condition holds, as a guess at the label.
    BaselineMargin(Amount),
    Pace(Way, Pace),
    ActiveDays(Way, Window),
    /// Of the rows that have a value, those that have this one.
    Share(Way, Field, Value, Window),
    /// The place among these of the commonest value in the last row, as for `Category`.
    LastCategory(Way, Field, Vec<Value>),
    Calendar(Calendar),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Pace {
    SinceFirst,
    SinceLast,
    /// The mean time from one active day to the next.
    MeanGap,
    /// The time since the last row, over that gap.
    Overdue,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Calendar {
    Month,
    /// From 1 for Monday.
    Weekday,
    Hour,
}

/// What a column's values are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ColumnKind<'a> {
    Number,
    /// A number that is itself a guess at the label.
    Baseline,
    /// Places among these, where the place after the last is any other value.
    Category(&'a [Value]),
}

impl Column {
    pub fn kind(&self) -> ColumnKind<'_> {
        match &self.formula {
            Formula::BaselineMean(_) | Formula::BaselineMargin(_) => ColumnKind::Baseline,
            Formula::Category(_, values) | Formula::LastCategory(_, _, values) => {
                ColumnKind::Category(values)
            }
            _ => ColumnKind::Number,
        }
    }

    /// Whether time alone moves it, as it does an age, a running total or the calendar.
    pub fn moves_by_nature(&self) -> bool {
        let accumulates = |operand: &&Operand| match operand {
            Operand::Aggregate(it) => {
                let is_level =
                    matches!(it.function, Function::Mean | Function::First | Function::Last);
                it.window == Window::Ever && !is_level
            }
            Operand::Column { .. } => false,
        };
        match &self.formula {
            Formula::Age | Formula::Since(_) | Formula::Calendar(_) | Formula::Pace(..) => true,
            Formula::ActiveDays(_, window) => *window == Window::Ever,
            _ => self.operands().iter().any(accumulates),
        }
    }

    /// What it reads of the data: some columns, or else the rows of a table. The names only tell them apart.
    pub fn sources(&self) -> BTreeSet<String> {
        let name = |way: &Way, field: Option<&Field>| format!("{}.{field:?}", way.table);
        let of_operand = |operand: &Operand| match operand {
            Operand::Column { way, field } => vec![name(way, Some(field))],
            Operand::Aggregate(it) => match &it.argument {
                Some(argument) => {
                    argument.leaves().into_iter().map(|own| name(&it.way, Some(own))).collect()
                }
                None => vec![name(&it.way, None)],
            },
        };
        match &self.formula {
            Formula::Pace(way, _) | Formula::ActiveDays(way, _) => [name(way, None)].into(),
            Formula::Share(way, field, ..) | Formula::LastCategory(way, field, _) => {
                [name(way, Some(field))].into()
            }
            _ => self.operands().into_iter().flat_map(of_operand).collect(),
        }
    }

    fn operands(&self) -> Vec<&Operand> {
        match &self.formula {
            Formula::Number(amount)
            | Formula::Category(amount, _)
            | Formula::Since(amount)
            | Formula::BaselineMargin(amount) => amount.leaves(),
            Formula::BaselineMean(amounts) => amounts.iter().flat_map(Amount::leaves).collect(),
            _ => Vec::new(),
        }
    }

    /// A category's code as text. It is none for a number, and for a missing value.
    pub fn category(&self, code: f32) -> Option<String> {
        let ColumnKind::Category(values) = self.kind() else { return None };
        code.is_finite().then(|| match values.get(code as usize) {
            Some(Value::Atom(text)) => text.to_string(),
            Some(value) => value.to_string(),
            None => "(other)".into(),
        })
    }
}
