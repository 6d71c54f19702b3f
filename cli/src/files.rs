//! The files that a command is given: programs, tasks, and facts in files and folders.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use klog_formats::{
    FileName, Format, ReadError, ReadOptions, Reading, Tables, YEAR_DIGITS, snake_case,
};
use klog_lang::{Batch, CheckedProgram, Limits};
use rayon::prelude::*;

use crate::failure::{Failure, Result};
use crate::folders::data_files;
use crate::output::{counted, warn};
use crate::{databases, progress};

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

/// Reads tables for which there is no program yet, and so none to say which files belong together.
/// Those of a subfolder do, and so do several of `dated` that are called like `orders_2020-03-04.csv`.
pub fn reader_without_program<'a>(
    given: &'a [PathBuf],
    dated: &[PathBuf],
) -> impl Fn(Box<dyn Read>, &ReadOptions) -> std::result::Result<Tables, ReadError> + Sync + use<'a>
{
    let series_of = |path: &PathBuf| FileName::of(&path.to_string_lossy()).series(YEAR_DIGITS);
    let all: Vec<String> = dated.iter().filter_map(series_of).collect();
    move |input, options| {
        let table = |path: &str| {
            let (name, path) = (FileName::of(path), Path::new(path));
            if !given.iter().any(|own| own == path || Some(own.as_path()) == path.parent()) {
                return name.folder.map(snake_case);
            }
            let is_part = name.is_part();
            name.series(YEAR_DIGITS).filter(|series| {
                !is_part
                    && !series.is_empty()
                    && all.iter().filter(|own| *own == series).nth(1).is_some()
            })
        };
        let relation = options.relation.clone().or_else(|| table(options.file_name.as_deref()?));
        let options = ReadOptions { relation, ..options.clone() };
        klog_formats::read_tables(input, &options, &Limits::default())
    }
}

/// Reads the files side by side with `read`, and any databases under `program`. Of several failures,
/// that of the first file is told.
pub fn read_all(
    files: &[PathBuf],
    options: &ReadOptions,
    (program, limits): (Option<&CheckedProgram>, &Limits),
    read: impl Fn(Box<dyn Read>, &ReadOptions) -> std::result::Result<Tables, ReadError> + Sync,
) -> Result<Vec<Reading>> {
    let size = |path: &PathBuf| fs::metadata(path).map_or(0, |metadata| metadata.len());
    let message = match files {
        [path] => format!("Reading {}", path.display()),
        _ => format!("Reading {}", counted(files.len() as u64, "file")),
    };
    // Standard input may be a terminal, which a bar would draw over.
    let has_bar = !files.iter().any(|path| is_stdin(path));
    let bar = has_bar.then(|| match files.iter().map(size).sum() {
        0 => progress::spinner(&message),
        bytes => progress::bytes(&message, bytes),
    });
    let read_file = |path: &PathBuf| {
        let (file_name, among_others) = (name(path), files.len() > 1);
        if let Some(url) = databases::url(path) {
            let options = ReadOptions { among_others, ..options.clone() };
            return databases::read(url, &options, program, limits);
        }
        let place = path.is_file().then(|| path.clone()).filter(|_| file_name.is_some());
        let options = ReadOptions { file_name, path: place, among_others, ..options.clone() };
        let input = match &bar {
            Some(bar) => Box::new(bar.wrap_read(open_quietly(path)?)),
            None => open_quietly(path)?,
        };
        Ok(read(input, &options)?.into_iter().map(|(_, reading)| reading).collect())
    };
    let read: Vec<Result<Vec<Reading>>> = files.par_iter().with_max_len(1).map(read_file).collect();
    Ok(read.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

/// Reads the files under a program, and tells the warnings.
fn read_each(
    files: &[PathBuf],
    options: &ReadOptions,
    program: &CheckedProgram,
    limits: &Limits,
) -> Result<Vec<Reading>> {
    let read =
        |input, options: &_| Ok(vec![(None, klog_formats::read(input, options, program, limits)?)]);
    let mut readings = read_all(files, options, (Some(program), limits), read)?;
    merge_warnings(&mut readings);
    let warnings: Vec<String> = readings.iter().flat_map(|r| r.warnings.clone()).collect();
    warn(&warnings[..warnings.len().min(MOST_WARNINGS)]);
    if let Some(more @ 1..) = warnings.len().checked_sub(MOST_WARNINGS) {
        warn(&[format!("and {} about these files", counted(more as u64, "more warning"))]);
    }
    options.check_found(readings.iter())?;
    Ok(readings)
}

/// Keeps one of the warnings that the files of a table share, and says how many more have it.
fn merge_warnings(readings: &mut [Reading]) {
    let mut firsts: HashMap<_, (usize, usize, u64)> = HashMap::new();
    for (at, reading) in readings.iter_mut().enumerate() {
        let Some(shape) = &reading.table else { continue };
        let table = reading.batch.predicates().first().map(|first| first.name.clone());
        let mut kept = 0;
        reading.warnings.retain(|warning| {
            let kind = (table.clone(), gist(warning, &shape.columns));
            let first = firsts.entry(kind).or_insert((at, kept, 0));
            first.2 += u64::from(first.0 != at);
            kept += usize::from(first.0 == at);
            first.0 == at
        });
    }
    for (at, warning, more) in firsts.into_values().filter(|(.., more)| *more > 0) {
        readings[at].warnings[warning] += &format!(" (likewise in {})", counted(more, "more file"));
    }
}

/// A warning without its file, its numbers, and the cells that it quotes.
fn gist(warning: &str, columns: &[String]) -> String {
    let message = warning.split_once(": ").map_or(warning, |(_, message)| message);
    let parts = message.split('`').enumerate().map(|(at, part)| match at % 2 {
        0 => part.replace(|c: char| c.is_ascii_digit(), ""),
        _ => columns.iter().find(|column| *column == part).cloned().unwrap_or_default(),
    });
    parts.collect()
}

/// Whether a server could not read the file from its bytes: a database may have a log beside it,
/// and a server takes no old workbook. Nor does it call PostgreSQL.
pub fn is_read_here(path: &Path) -> bool {
    let mut start = Vec::new();
    let is_read = path.is_file()
        && File::open(path).and_then(|file| file.take(16).read_to_end(&mut start)).is_ok();
    databases::url(path).is_some()
        || is_read && matches!(Format::of_start(&start), Some(Format::Sqlite | Format::OldExcel))
}

/// The facts of all the files as one change, and the warnings, which have been told already.
pub fn read_facts(
    files: &[PathBuf],
    options: &ReadOptions,
    program: &CheckedProgram,
    limits: &Limits,
) -> Result<(Batch, Vec<String>)> {
    let Reading { batch, warnings, .. } =
        Reading::joined(read_each(files, options, program, limits)?);
    Ok((batch, warnings))
}
