//! `klog features`: from files to vectors or a table of features, with no server.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use klog_proto::{FeatureFormat, FeaturesQuery};
use serde_json::json;

use crate::answer::spreadsheet;
use crate::failure::{Failure, Result};
use crate::flags::{EngineFlags, ReadingFlags, SelectionFlags, TaskFlags, choice};
use crate::output::{Output, counted, warn};
use crate::{files, local, progress};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  klog features domain.klog facts.pl --task task.json -o vectors.svm
  klog features domain.klog tables/ --task task.json --cutoffs 2024-05-01,2024-06-01 -o x.parquet
  klog features domain.klog tables/ --task task.json --id 7 --at 2024-07-01 -o x.csv")]
pub struct Features {
    /// The program
    program: PathBuf,
    /// Files or folders of facts; - for standard input
    #[arg(required = true)]
    facts: Vec<PathBuf>,
    /// Where to write: a .csv, .parquet, .svm or .ndjson file, or - for standard output
    #[arg(long, short, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// csv, parquet, libsvm or ndjson, whatever the file is called
    #[arg(long, value_name = "FORMAT", value_parser = choice::<FeatureFormat>)]
    output_format: Option<FeatureFormat>,
    /// Fold the indices into so many bits, for tools that allocate every column
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=31))]
    bits: Option<u32>,
    /// The job whose labels libsvm lines carry [default: the first]
    #[arg(long, value_name = "NAME")]
    job: Option<String>,
    /// Only this case. Repeat it for each of the target's identifiers
    #[arg(long, allow_negative_numbers = true)]
    id: Vec<String>,
    /// For a question: the features that a prediction at this time, or now, would have
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    at: Option<String>,
    #[command(flatten)]
    task: TaskFlags,
    #[command(flatten)]
    selection: SelectionFlags,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    engine: EngineFlags,
}

impl Features {
    pub fn run(self, output: Output) -> Result {
        let (task, query) = (self.task.required()?, self.query()?);
        let program = local::read_program(&self.program, &self.engine.limits())?;
        let facts = files::expand(&self.facts)?;
        spreadsheet::check(&self.output, &facts)?;
        let domain =
            local::load(&program, &facts, Some(&task), &self.reading.options, &self.engine)?;
        let features =
            domain.task(local::TASK)?.features(&query, &klog_engine::Progress::default())?;
        if let Some(sample) = features.sample() {
            warn(&[format!(
                "of so many cases, one in {sample} is taken: --cutoffs takes them all"
            )]);
        }
        let path = &self.output;
        if path == Path::new("-") {
            return Ok(features.write(&mut io::stdout())?);
        }
        let cases = features.len();
        {
            let _spinner = progress::spinner("Writing");
            File::create(path)
                .and_then(|mut file| features.write(&mut file))
                .map_err(|cause| Failure::file("write", path, cause))?;
        }
        let noun = if query.format.is_some_and(FeatureFormat::is_table) { "row" } else { "vector" };
        output.result(&json!({"cases": cases, "file": path.to_string_lossy()}), || {
            format!("Wrote {} to {}.", counted(cases as u64, noun), path.display())
        })
    }

    fn query(&self) -> Result<FeaturesQuery> {
        let SelectionFlags { interpretations, from, to, window, cutoffs } = &self.selection;
        Ok(FeaturesQuery {
            format: Some(self.output_format.map_or_else(|| format_of(&self.output), Ok)?),
            interpretations: interpretations.clone(),
            from: from.clone(),
            to: to.clone(),
            window: *window,
            bits: self.bits,
            job: self.job.clone(),
            cutoffs: cutoffs.iter().flatten().map(ToString::to_string).collect(),
            id: self.id.clone(),
            at: self.at.clone(),
            model: None,
        })
    }
}

fn format_of(path: &Path) -> Result<FeatureFormat> {
    match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        "svm" | "libsvm" | "svmlight" => Ok(FeatureFormat::Libsvm),
        "" | "ndjson" | "jsonl" => Ok(FeatureFormat::Ndjson),
        "csv" => Ok(FeatureFormat::Csv),
        "parquet" | "pq" => Ok(FeatureFormat::Parquet),
        _ => Err(Failure::Usage(format!(
            "{} must end in .csv, .parquet, .svm or .ndjson, or come with --output-format",
            path.display()
        ))),
    }
}
