//! A task's cases with their features: as vectors in NDJSON or libsvm, or as a table.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::{self, Write};
use std::sync::Arc;

use klog_dataflow::Snapshot;
use klog_history::Columns;
use klog_kernel::{Case, Cases, Label, Vector};
use klog_lang::{Row, Value};
use klog_learn::FeatureId;
use klog_proto::{CaseFeatures, FeatureFormat, FeaturesQuery};

use super::printing::print_lines;
use super::table::Table;
use crate::error::{Error, Result};
use crate::learning::{TaskCases, labels_json, number};
use crate::wire::{key_out, slice_out};

const INDEX_BITS: u32 = 31;

/// A task's selected cases at one commit, ready to be written.
pub struct Features {
    commit: u64,
    snapshot: Snapshot,
    /// Holds none of them, but knows their target.
    target: Cases,
    /// The history features, which come before the graph's.
    columns: Arc<Columns>,
    is_forecast: bool,
    cases: Vec<(Row, Case)>,
    format: FeatureFormat,
    bits: Option<u32>,
    /// The job whose label a libsvm line carries.
    job: usize,
    /// That job's classes in all cases, in standard order, unless all are integers.
    classes: Vec<Value>,
    pub(crate) sample: Option<usize>,
}

fn job_named(data: TaskCases, name: &str) -> Result<usize> {
    let jobs = data.cases.target().jobs.iter().map(|job| job.name.as_str());
    jobs.clone().position(|job| job == name).ok_or_else(|| {
        Error::invalid("invalid_parameter", format!("the task has no job `{name}`"))
            .suggesting(name, jobs)
    })
}

fn classes(data: TaskCases, job: usize) -> Vec<Value> {
    let category = |(_, case): (&Row, &Case)| match case.label(job)? {
        Label::Category(class) => Some(class),
        _ => None,
    };
    let classes: BTreeSet<Value> = data.cases.iter().filter_map(category).collect();
    let are_integers = classes.iter().all(|class| matches!(class, Value::Int(_)));
    if are_integers { Vec::new() } else { classes.into_iter().collect() }
}

/// Refuses a table of features that have no names.
fn check_table(data: TaskCases, query: &FeaturesQuery) -> Result<()> {
    let message = if data.featurizer.is_none_or(|it| it.has_hashed() && it.columns.list.is_empty())
    {
        "CSV and Parquet hold history features, and this task has only the graph's or words, which have no \
         names: use the format libsvm or ndjson, or add `history` to the task's `features`"
    } else if query.bits.is_some() {
        "`bits` folds the indices of libsvm and ndjson, and the columns of CSV and Parquet have none"
    } else {
        return Ok(());
    };
    Err(Error::invalid("invalid_parameter", message))
}

impl Features {
    /// `cases` are of the task that `data` is of.
    pub(crate) fn new(
        data: TaskCases,
        mut cases: Vec<(Row, Case)>,
        query: &FeaturesQuery,
    ) -> Result<Features> {
        if query.bits.is_some_and(|bits| !(1..=INDEX_BITS).contains(&bits)) {
            let message = format!("`bits` must be from 1 to {INDEX_BITS}");
            return Err(Error::invalid("invalid_parameter", message));
        }
        if query.format.is_some_and(FeatureFormat::is_table) {
            check_table(data, query)?;
        }
        if data.is_forecast() {
            cases.iter_mut().for_each(|(key, _)| *key = key.prefix(2));
            cases.sort_by(|a, b| (a.1.slice, &a.0).cmp(&(b.1.slice, &b.0)));
        }
        let job = query.job.as_ref().map_or(Ok(0), |name| job_named(data, name))?;
        Ok(Features {
            commit: data.commit,
            snapshot: data.snapshot.clone(),
            target: data.cases.like([]),
            columns: data
                .featurizer
                .map(|featurizer| featurizer.columns.clone())
                .unwrap_or_default(),
            is_forecast: data.is_forecast(),
            cases,
            format: query.format.unwrap_or_default(),
            bits: query.bits,
            job,
            classes: classes(data, job),
            sample: None,
        })
    }

    /// If the selection had too many cases, these are one in so many of them.
    pub fn sample(&self) -> Option<usize> {
        self.sample
    }

    pub fn commit(&self) -> u64 {
        self.commit
    }

    /// The number of cases.
    pub fn len(&self) -> usize {
        self.cases.len()
    }

    pub fn is_empty(&self) -> bool {
        self.cases.is_empty()
    }

    /// Writes in large pieces, so `out` needs no buffer.
    pub fn write(&self, out: &mut (impl Write + Send)) -> io::Result<()> {
        let data = TaskCases {
            commit: self.commit,
            snapshot: &self.snapshot,
            cases: &self.target,
            featurizer: None,
        };
        let table = || Table::new(data, &self.cases, &self.columns.list, self.is_forecast);
        match self.format {
            FeatureFormat::Csv => table().write_csv(out),
            FeatureFormat::Parquet => table().write_parquet(out),
            FeatureFormat::Ndjson | FeatureFormat::Libsvm => {
                let values = |(_, case): &(Row, Case)| {
                    case.vector.values.len() + self.columns.list.len() + 8
                };
                print_lines(
                    &self.cases,
                    self.cases.iter().map(values).sum(),
                    out,
                    |_, (key, case), text| self.write_line(data, key, case, text),
                )
            }
        }
    }

    fn write_line(
        &self,
        data: TaskCases,
        key: &Row,
        case: &Case,
        text: &mut Vec<u8>,
    ) -> io::Result<()> {
        let vector = numbered(&case.vector);
        let vector = self.bits.map(|bits| Cow::Owned(fold(&vector, bits))).unwrap_or(vector);
        if self.format == FeatureFormat::Libsvm {
            let labelled = key.values().next().is_some_and(|name| data.snapshot.is_labelled(&name));
            text.extend(self.libsvm_label(case.label(self.job).filter(|_| labelled)).as_bytes());
            write_pairs(&vector, text);
        } else {
            let ((interpretation, ids), (label, jobs)) =
                (key_out(key), labels_json(data, key, case));
            let Vector { indices, values, .. } = vector.into_owned();
            let line = CaseFeatures {
                interpretation,
                slice: case.slice.filter(|_| !self.is_forecast).map(slice_out),
                at: case.slice.filter(|_| self.is_forecast).map(slice_out),
                case: ids,
                label,
                jobs,
                indices: indices.into(),
                values: values.into(),
            };
            serde_json::to_writer(&mut *text, &line)?;
        }
        text.push(b'\n');
        Ok(())
    }

    /// libsvm has only numbers: named classes count from 1, and no label is 0.
    fn libsvm_label(&self, label: Option<Label>) -> String {
        match label {
            None => "0".into(),
            Some(Label::Present(present)) => if present { "1" } else { "-1" }.into(),
            Some(Label::Number(number)) => number.to_string(),
            Some(Label::Category(class)) => match self.classes.binary_search(&class) {
                Ok(index) => (index + 1).to_string(),
                Err(_) => class.to_string(),
            },
        }
    }
}

/// The columns that have a value as the indices from 1, and the graph's indices moved up behind them.
fn numbered(vector: &Vector) -> Cow<'_, Vector> {
    let Vector { indices, values, columns } = vector;
    if columns.is_empty() {
        return Cow::Borrowed(vector);
    }
    let known = (0..).zip(columns).filter(|(_, value)| !value.is_nan());
    let known = known.map(|(column, value)| (FeatureId::Column(column), f64::from(*value)));
    let all = known
        .chain(indices.iter().zip(values).map(|(&index, &value)| (FeatureId::Index(index), value)));
    let (indices, values): (Vec<u32>, Vec<f64>) =
        all.map(|(feature, value)| (number(feature, columns.len()), value)).unzip();
    Cow::Owned(Vector { indices: indices.into(), values: values.into(), ..Vector::default() })
}

/// A value's text, after its colon. The padding lets it be copied without a look at its length.
#[derive(Clone, Copy, Default)]
struct Printed {
    bits: Option<u64>,
    length: usize,
    text: [u8; 32],
}

/// Most values of a vector are the same few counts, so the latest are not printed again.
fn write_pairs(vector: &Vector, text: &mut Vec<u8>) {
    let (mut integer, mut float) = (itoa::Buffer::new(), zmij::Buffer::new());
    let mut latest = [Printed::default(); 64];
    for (&index, &value) in vector.indices.iter().zip(&vector.values) {
        let bits = value.to_bits();
        let printed = &mut latest[(bits.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 58) as usize];
        if printed.bits != Some(bits) {
            let digits = float.format_finite(value).as_bytes();
            (printed.bits, printed.length, printed.text[0]) = (Some(bits), 1 + digits.len(), b':');
            printed.text[1..printed.length].copy_from_slice(digits);
        }
        text.push(b' ');
        text.extend_from_slice(integer.format(index).as_bytes());
        let end = text.len() + printed.length;
        text.extend_from_slice(&printed.text);
        text.truncate(end);
    }
}

/// The vector with indices from 1 to 2^bits - 1. Values whose indices meet are added.
fn fold(vector: &Vector, bits: u32) -> Vector {
    let folded = vector.indices.iter().map(|index| index.saturating_sub(1) % ((1 << bits) - 1) + 1);
    let mut pairs: Vec<(u32, f64)> = folded.zip(vector.values.iter().copied()).collect();
    pairs.sort_by_key(|&(index, _)| index);
    let sums =
        pairs.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|p| p.1).sum()));
    let (indices, values): (Vec<u32>, Vec<f64>) =
        sums.filter(|&(_, sum): &(u32, f64)| sum != 0.0).unzip();
    Vector { indices: indices.into(), values: values.into(), ..Vector::default() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pairs_read_back_to_the_bit() {
        let odd = [0.0, -0.0, f64::MIN, -f64::MIN_POSITIVE, -1.234_567_890_123_456_7e-5];
        let values: Vec<f64> =
            (0..900).map(|n| f64::from(n % 300).sqrt()).chain(odd).chain(odd).collect();
        let vector = Vector {
            indices: (1..=values.len() as u32).collect(),
            values: values.into(),
            ..Vector::default()
        };
        let mut text = Vec::new();
        write_pairs(&vector, &mut text);
        let read = std::str::from_utf8(&text).unwrap().split(' ').skip(1).map(|pair| {
            let (index, value) = pair.split_once(':').unwrap();
            (index.parse::<u32>().unwrap(), value.parse::<f64>().unwrap().to_bits())
        });
        assert!(read.eq((1..).zip(vector.values.iter().map(|value| value.to_bits()))));
    }

    #[test]
    fn folding_adds_the_values_that_meet() {
        let indices = [1, 2, 3, 4, 5, i32::MAX as u32].into();
        let vector =
            Vector { indices, values: [1.0, 2.0, 0.5, 4.0, -2.0, 8.0].into(), ..Vector::default() };
        assert_eq!(
            fold(&vector, 2),
            Vector { indices: [1, 3].into(), values: [13.0, 0.5].into(), ..Vector::default() }
        );
        assert_eq!(fold(&vector, INDEX_BITS), vector);
    }
}
