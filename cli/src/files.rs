//! The files that a command is given: programs, tasks, and facts in files and folders.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use klog_formats::{FileName, Format, ReadError, ReadOptions, Reading, YEAR_DIGITS, snake_case};
use klog_lang::{Batch, CheckedProgram, Limits};
use rayon::prelude::*;

use crate::failure::{Failure, Result};
use crate::output::{counted, joined, warn};
use crate::progress;

/// A folder of daily files may earn the same warning on every day.
const MOST_WARNINGS: usize = 50;

fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call the file. Standard input has no name.
pub fn name(path: &Path) -> Option<String> {
    (!is_stdin(path)).then(|| path.display().to_string())
}

/// Opens a file, or standard input for `-`, under a progress bar.
pub fn open(path: &Path, verb: &str) -> Result<Box<dyn Read>> {
    let input = open_quietly(path)?;
    if is_stdin(path) {
        return Ok(input);
    }
    let size = fs::metadata(path).map_or(0, |metadata| metadata.len());
    Ok(Box::new(progress::bytes(&format!("{verb} {}", path.display()), size).wrap_read(input)))
}

fn open_quietly(path: &Path) -> Result<Box<dyn Read>> {
    if is_stdin(path) {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path).map_err(|cause| Failure::file("read", path, cause))?))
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
        if !parts.is_empty() && are_parts(&parts) {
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

/// Whether the files are one table: `part-*` files, or tables whose names differ only in digits.
fn are_parts(files: &[PathBuf]) -> bool {
    let names: Vec<String> = files.iter().map(|file| lowercase_name(file)).collect();
    let series = |name: &String| {
        let format = Format::of_file(name)?;
        matches!(format, Format::Csv | Format::Parquet | Format::Json | Format::Ndjson)
            .then(|| FileName::of(name).series(1))?
    };
    let first = names.first().and_then(series).filter(|first| first.is_empty() || names.len() > 1);
    names.iter().all(|name| name.starts_with("part-"))
        || first.is_some() && names.iter().all(|name| series(name) == first)
}

/// Reads tables for which there is no program yet, and so none to say which files belong together.
/// Those of a subfolder do, and so do several of `dated` that are called like `orders_2020-03-04.csv`.
pub fn reader_without_program<'a>(
    given: &'a [PathBuf],
    dated: &[PathBuf],
) -> impl Fn(Box<dyn Read>, &ReadOptions) -> std::result::Result<Reading, ReadError> + Sync + use<'a>
{
    let series_of = |path: &PathBuf| FileName::of(&path.to_string_lossy()).series(YEAR_DIGITS);
    let all: Vec<String> = dated.iter().filter_map(series_of).collect();
    move |input, options| {
        let table = |path: &str| {
            let (name, path) = (FileName::of(path), Path::new(path));
            if !given.iter().any(|own| own == path || Some(own.as_path()) == path.parent()) {
                return name.folder.map(snake_case);
            }
            let is_part = lowercase_name(path).starts_with("part-");
            name.series(YEAR_DIGITS).filter(|series| {
                !is_part
                    && !series.is_empty()
                    && all.iter().filter(|own| *own == series).nth(1).is_some()
            })
        };
        let relation = options.relation.clone().or_else(|| table(options.file_name.as_deref()?));
        let options = ReadOptions { relation, ..options.clone() };
        klog_formats::read_without_program(input, &options, &Limits::default())
    }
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

/// Reads the files side by side with `read`. Of several failures, that of the first file is told.
pub fn read_all(
    files: &[PathBuf],
    options: &ReadOptions,
    read: impl Fn(Box<dyn Read>, &ReadOptions) -> std::result::Result<Reading, ReadError> + Sync,
) -> Result<Vec<Reading>> {
    let size = |path: &PathBuf| fs::metadata(path).map_or(0, |metadata| metadata.len());
    let message = match files {
        [path] => format!("Reading {}", path.display()),
        _ => format!("Reading {}", counted(files.len() as u64, "file")),
    };
    // Standard input may be a terminal, which a bar would draw over.
    let has_bar = !files.iter().any(|path| is_stdin(path));
    let bar = has_bar.then(|| progress::bytes(&message, files.iter().map(size).sum()));
    let read_file = |path: &PathBuf| {
        let (file_name, among_others) = (name(path), files.len() > 1);
        let options = ReadOptions { file_name, among_others, ..options.clone() };
        let input = match &bar {
            Some(bar) => Box::new(bar.wrap_read(open_quietly(path)?)),
            None => open_quietly(path)?,
        };
        Ok(read(input, &options)?)
    };
    let readings: Vec<Result<Reading>> = files.par_iter().with_max_len(1).map(read_file).collect();
    readings.into_iter().collect()
}

/// Like `read_all`, and tells the warnings.
pub fn read_each(
    files: &[PathBuf],
    options: &ReadOptions,
    read: impl Fn(Box<dyn Read>, &ReadOptions) -> std::result::Result<Reading, ReadError> + Sync,
) -> Result<Vec<Reading>> {
    let readings = read_all(files, options, read)?;
    let warnings: Vec<String> = readings.iter().flat_map(|r| r.warnings.clone()).collect();
    warn(&warnings[..warnings.len().min(MOST_WARNINGS)]);
    if let Some(more @ 1..) = warnings.len().checked_sub(MOST_WARNINGS) {
        warn(&[format!("and {} about these files", counted(more as u64, "more warning"))]);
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
