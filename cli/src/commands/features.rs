//! `klog features`: from files to vectors, with no server.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use klog_proto::{FeatureFormat, FeaturesQuery};
use serde_json::json;

use crate::failure::{Failure, Result};
use crate::flags::{EngineFlags, ReadingFlags, SelectionFlags, TaskFlags, choice};
use crate::output::{Output, counted};
use crate::{local, progress};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  klog features domain.klog facts.pl --task task.json -o vectors.svm"
)]
pub struct Features {
    /// The program
    program: PathBuf,
    /// Files or folders of facts; - for standard input
    #[arg(required = true)]
    facts: Vec<PathBuf>,
    /// Where to write: a .svm or .ndjson file, or - for standard output
    #[arg(long, short, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// libsvm or ndjson, whatever the file is called
    #[arg(long, value_name = "FORMAT", value_parser = choice::<FeatureFormat>)]
    output_format: Option<FeatureFormat>,
    /// Fold the indices into so many bits, for tools that allocate every column
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=31))]
    bits: Option<u32>,
    /// The job whose labels libsvm lines carry [default: the first]
    #[arg(long, value_name = "NAME")]
    job: Option<String>,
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
        let domain =
            local::load(&program, &self.facts, Some(&task), &self.reading.options, &self.engine)?;
        let features = domain.task(local::TASK)?.features(&query)?;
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
        output.result(&json!({"cases": cases, "file": path.to_string_lossy()}), || {
            format!("Wrote {} to {}.", counted(cases as u64, "vector"), path.display())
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
            ..FeaturesQuery::default()
        })
    }
}

fn format_of(path: &Path) -> Result<FeatureFormat> {
    match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        "svm" | "libsvm" | "svmlight" => Ok(FeatureFormat::Libsvm),
        "" | "ndjson" | "jsonl" => Ok(FeatureFormat::Ndjson),
        _ => Err(Failure::Usage(format!(
            "{} must end in .svm or .ndjson, or come with --output-format",
            path.display()
        ))),
    }
}
