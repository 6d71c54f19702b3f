//! How to read facts. There is a flag for each parameter of `POST .../facts`, from the same list.

use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Args, Command, Error, FromArgMatches};
use klog_formats::ReadOptions;

#[derive(Default)]
pub struct ReadingFlags {
    pub options: ReadOptions,
    /// The options by name, as they were given.
    pub parameters: Vec<(String, String)>,
}

/// A command knows the names of its files.
fn parameters() -> impl Iterator<Item = (&'static str, &'static str)> {
    ReadOptions::PARAMETERS.iter().copied().filter(|(name, _)| *name != "file_name")
}

fn value_name(parameter: &str) -> &'static str {
    match parameter {
        "interpretation"
        | "relation"
        | "table"
        | "interpretation_column"
        | "encoding"
        | "time_zone" => "NAME",
        "missing" => "WORDS",
        "known_after" => "SPAN",
        "columns" | "slice_column" | "time_column" | "until_column" => "NAMES",
        "labelled" | "header" | "day_end" => "BOOL",
        "slice" | "until" => "SLICE",
        "delimiter" => "CHARACTER",
        _ => "CHOICE",
    }
}

impl Args for ReadingFlags {
    fn augment_args(command: Command) -> Command {
        command.args(parameters().map(|(name, help)| {
            let check = move |value: &str| {
                ReadOptions::default().set(name, value).map(|()| value.to_owned())
            };
            let flag = Arg::new(name).long(name.replace('_', "-")).value_name(value_name(name));
            flag.value_parser(check)
                .allow_negative_numbers(true)
                .allow_hyphen_values(name == "missing")
                .help(help)
                .help_heading("Reading")
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for ReadingFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<ReadingFlags, Error> {
        let mut flags = ReadingFlags::default();
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        for (name, _) in parameters() {
            let Some(value) = matches.get_one::<String>(name) else { continue };
            self.options.set(name, value).map_err(|e| Error::raw(ErrorKind::InvalidValue, e))?;
            self.parameters.push((name.into(), value.clone()));
        }
        Ok(())
    }
}
