//! Predictions as a CSV file that is safe to open in a spreadsheet.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use klog_engine::inert;
use klog_proto::{Prediction, Value};

use super::time;
use crate::failure::{Failure, Result};
use crate::output::joined;

/// Refuses a file that cannot be written, or that is one of the tables.
pub fn check(path: &Path, tables: &[PathBuf]) -> Result {
    let is_it = |table: &PathBuf| {
        fs::canonicalize(table)
            .is_ok_and(|table| fs::canonicalize(path).is_ok_and(|own| own == table))
    };
    if tables.iter().any(is_it) {
        let message = format!("{} is one of the tables: write elsewhere", path.display());
        return Err(Failure::Usage(message));
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let found = folder.map_or(Ok(()), |folder| fs::metadata(folder).map(drop));
    found.map_err(|cause| Failure::file("write", path, cause))
}

/// Writes a row for each prediction, or for each item of a list. `set` heads the column of identifiers.
pub fn write(path: &Path, set: &str, predictions: &[Prediction]) -> Result {
    let written = fs::File::create(path).and_then(|file| write_rows(file, set, predictions));
    written.map_err(|cause| Failure::file("write", path, cause))
}

fn write_rows(out: impl io::Write, set: &str, predictions: &[Prediction]) -> io::Result<()> {
    let estimates = || predictions.iter().filter_map(|own| Some((own, own.estimate.as_ref()?)));
    let has_worlds = predictions.iter().any(|own| own.interpretation.0 != "default");
    let has_times = predictions.iter().any(|own| time(own).is_some());
    let has_classes = estimates().any(|(_, estimate)| estimate.probability.is_some());
    let has_lists = estimates().any(|(_, estimate)| estimate.items.is_some());
    let is_used = [has_worlds, true, has_times, has_lists, true, has_classes || has_lists];
    let mut out = csv::Writer::from_writer(out);
    let mut row = |cells: [String; 6]| {
        out.write_record(cells.iter().zip(is_used).filter(|cell| cell.1).map(|cell| cell.0))
    };
    let [label, score] = if has_lists { ["item", "score"] } else { ["prediction", "probability"] };
    row(["interpretation", set, "at", "rank", label, score].map(|name| inert(name.into())))?;
    for (prediction, estimate) in estimates() {
        let places = match &estimate.items {
            Some(items) => items.iter().map(|item| (&item.id, Some(item.score))).collect(),
            None => vec![(&estimate.label, estimate.probability)],
        };
        for (rank, (label, score)) in (1..).zip(places) {
            row([
                cell(&prediction.interpretation),
                joined(prediction.case.iter().map(cell)),
                joined(time(prediction)),
                format!("{rank}"),
                cell(label),
                joined(score),
            ])?;
        }
    }
    out.flush()
}

fn cell(value: &Value) -> String {
    match value.0.as_str().or(value.0["atom"].as_str()) {
        Some(text) => inert(text.into()),
        None => value.to_string(),
    }
}
