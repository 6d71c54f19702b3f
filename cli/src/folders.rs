//! The data files in a folder, and which of them are pieces of one table.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use klog_formats::{FileName, Format, is_partition, is_prose};

use crate::failure::{Failure, Result};
use crate::output::{joined, warn};

pub fn data_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let (mut files, mut left_out, mut notes) = (Vec::new(), Vec::new(), Vec::new());
    for path in entries(folder)? {
        let name = lowercase_name(&path);
        if path.is_dir() {
            match pieces(&path)? {
                Some(pieces) => files.extend(pieces),
                None => left_out.push(path),
            }
        } else if name.contains(".txt") && File::open(&path).is_ok_and(is_prose) {
            notes.push(path);
        } else if Format::of_file(&name).is_some()
            || name.contains(".txt")
            || FileName::of(&name).is_part()
        {
            files.push(path);
        } else {
            left_out.push(path);
        }
    }
    for (paths, reason) in [(left_out, "no known kind of data file"), (notes, "notes")] {
        if !paths.is_empty() {
            warn(&[format!(
                "left out, as {reason}: {}",
                joined(paths.iter().map(|path| path.display()))
            )]);
        }
    }
    if files.is_empty() {
        let message = format!("{} holds no tables and no facts", folder.display());
        return Err(Failure::new("no_files", message));
    }
    Ok(files)
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    if folder.join("_delta_log").is_dir() {
        let message = format!(
            "{} is a Delta table, whose files also hold rows that were deleted: export it as Parquet",
            folder.display()
        );
        return Err(Failure::new("unsupported_format", message));
    }
    let listing = fs::read_dir(folder).and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = listing.map_err(|cause| Failure::file("list", folder, cause))?;
    paths.retain(|path| !is_companion(path));
    paths.sort();
    Ok(paths)
}

/// The files of a subfolder, if they are one table or one partition of it.
fn pieces(folder: &Path) -> Result<Option<Vec<PathBuf>>> {
    let is_partition = |path: &Path| path.is_dir() && is_partition(&lowercase_name(path));
    let (partitions, mut files): (Vec<_>, Vec<_>) =
        entries(folder)?.into_iter().partition(|path| is_partition(path));
    let is_table = match files.as_slice() {
        [] => !partitions.is_empty() || is_partition(folder),
        _ if files.iter().any(|path| path.is_dir()) => false,
        _ => is_partition(folder) || are_parts(&files),
    };
    for partition in partitions.iter().filter(|_| is_table) {
        let Some(more) = pieces(partition)? else { return Ok(None) };
        files.extend(more);
    }
    Ok(is_table.then_some(files))
}

/// Whether the files are called like parts, or are tables whose names differ only in digits.
fn are_parts(files: &[PathBuf]) -> bool {
    let names: Vec<String> = files.iter().map(|file| lowercase_name(file)).collect();
    let series = |name: &String| {
        let format = Format::of_file(name)?;
        (format.is_tabular() || matches!(format, Format::Json | Format::Ndjson))
            .then(|| FileName::of(name).series(1))?
    };
    let first = names.first().and_then(series).filter(|first| first.is_empty() || names.len() > 1);
    names.iter().all(|name| FileName::of(name).is_part())
        || first.is_some() && names.iter().all(|name| series(name) == first)
}

fn lowercase_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Whether this is what commonly lies beside data: a program, a task, a script, notes, a lock, or
/// the marks that Spark and its kin leave.
fn is_companion(path: &Path) -> bool {
    let name = lowercase_name(path);
    let is_mark = name.starts_with('_') && !name.contains('.') && path.is_file();
    let starts = [".", "~$", "readme.", "license.", "licence.", "experiment.pl"];
    let ends = [".klog", ".md", ".ipynb", "task.json", "-wal", "-shm", "-journal"];
    is_mark
        || ["_temporary", "readme", "license", "licence"].contains(&name.as_str())
        || starts.iter().any(|start| name.starts_with(start))
        || ends.iter().any(|end| name.ends_with(end))
}
