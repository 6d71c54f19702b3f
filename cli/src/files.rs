//! The files that a command is given: programs, tasks, and facts in files and folders.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use klog_formats::{Format, ReadError, ReadOptions, Reading};
use klog_lang::{Batch, CheckedProgram, Limits};

use crate::failure::{Failure, Result};
use crate::output::{joined, warn};
use crate::progress;

fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call the file. Standard input has no name.
pub fn name(path: &Path) -> Option<String> {
    (!is_stdin(path)).then(|| path.display().to_string())
}

/// Opens a file, or standard input for `-`, under a progress bar.
pub fn open(path: &Path, verb: &str) -> Result<Box<dyn Read>> {
    if is_stdin(path) {
        return Ok(Box::new(io::stdin()));
    }
    let file = File::open(path).map_err(|cause| Failure::file("read", path, cause))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    Ok(Box::new(progress::bytes(&format!("{verb} {}", path.display()), size).wrap_read(file)))
}

/// A program or a task as text, whatever its encoding.
pub fn read_text(path: &Path) -> Result<String> {
    klog_formats::read_packed_text(open(path, "Reading")?, 1 << 28).map_err(|mut error| {
        error.origin.source = name(path);
        error.into()
    })
}

/// The paths, with each folder replaced by its data files.
pub fn expand(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        files.extend(if path.is_dir() { data_files(path)? } else { vec![path.clone()] });
    }
    Ok(files)
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let listing = fs::read_dir(folder).and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = listing.map_err(|cause| Failure::file("list", folder, cause))?;
    paths.retain(|path| !is_companion(path));
    paths.sort();
    Ok(paths)
}

fn data_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let (mut files, mut left_out) = (Vec::new(), Vec::new());
    for path in entries(folder)? {
        let name = lowercase_name(&path);
        let parts = if path.is_dir() { entries(&path)? } else { Vec::new() };
        if !parts.is_empty() && parts.iter().all(|part| lowercase_name(part).starts_with("part-")) {
            files.extend(parts);
        } else if !path.is_dir() && (Format::of_file(&name).is_some() || name.contains(".txt")) {
            files.push(path);
        } else {
            left_out.push(path);
        }
    }
    if !left_out.is_empty() {
        let names = joined(left_out.iter().map(|path| path.display()));
        warn(&[format!("left out, as no known kind of data file: {names}")]);
    }
    if files.is_empty() {
        let message = format!("{} holds no tables and no facts", folder.display());
        return Err(Failure::new("no_files", message));
    }
    Ok(files)
}

fn lowercase_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Whether this is what commonly lies beside data: a program, a task, a script, notes, a lock.
fn is_companion(path: &Path) -> bool {
    let name = lowercase_name(path);
    let starts = [".", "~$", "_success", "readme.", "license.", "licence.", "experiment.pl"];
    starts.iter().any(|start| name.starts_with(start))
        || [".klog", ".md", ".ipynb", "task.json"].iter().any(|end| name.ends_with(end))
}

/// Reads each file with `read`, and tells its warnings.
pub fn read_each(
    files: &[PathBuf],
    options: &ReadOptions,
    read: impl Fn(Box<dyn Read>, &ReadOptions) -> std::result::Result<Reading, ReadError>,
) -> Result<Vec<Reading>> {
    let mut readings = Vec::new();
    for path in files {
        let (file_name, among_others) = (name(path), files.len() > 1);
        let options = ReadOptions { file_name, among_others, ..options.clone() };
        let reading = read(open(path, "Reading")?, &options)?;
        warn(&reading.warnings);
        readings.push(reading);
    }
    let tables = || readings.iter().filter_map(|reading| reading.table.as_ref());
    let asides = [
        (&options.slice_column, tables().any(|table| table.slice_column.is_some())),
        (&options.until_column, tables().any(|table| table.until_column.is_some())),
        (&options.interpretation_column, tables().any(|table| table.has_interpretation_column)),
    ];
    match asides.into_iter().find(|(column, found)| column.is_some() && !found) {
        Some((Some(column), _)) if tables().next().is_some() => {
            Err(Failure::new("unknown_column", format!("no table has a column `{column}`")))
        }
        _ => Ok(readings),
    }
}

/// The facts of all the files as one change, and the warnings, which have been told already.
pub fn read_facts(
    files: &[PathBuf],
    options: &ReadOptions,
    program: &CheckedProgram,
    limits: &Limits,
) -> Result<(Batch, Vec<String>)> {
    let read = |input, options: &_| klog_formats::read(input, options, program, limits);
    let mut readings = read_each(files, options, read)?.into_iter();
    let Reading { mut batch, mut warnings, .. } = readings.next().unwrap_or_default();
    for reading in readings {
        batch.append(reading.batch);
        warnings.extend(reading.warnings);
    }
    Ok((batch, warnings))
}
