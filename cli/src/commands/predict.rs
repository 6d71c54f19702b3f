//! `klog predict`: predictions for one case, or for a selection.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use klog_client::Client;
use klog_formats::{Format, ReadOptions};
use klog_proto::{CaseRef, PredictAnswer, PredictRequest, Slice, Sort, Value, Wanted};
use serde_json::json;

use crate::failure::Result;
use crate::flags::{Connection, RemoteTask, SelectionFlags};
use crate::output::{Output, counted, warn};
use crate::{changes, databases, files, prediction_table, report};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  klog predict movies hits --from 2015 --sort score --limit 20
  klog predict shop task --into postgres://klog@db/shop --table churn_scores
  klog predict uwcse advisors person380 person79 --interpretation ai --explain")]
pub struct Predict {
    #[command(flatten)]
    remote: RemoteTask,
    /// The identifiers of one case, in the order of the target's columns
    #[arg(value_name = "ID", allow_negative_numbers = true)]
    ids: Vec<String>,
    /// The same, as a flag for each
    #[arg(long, conflicts_with = "ids", allow_negative_numbers = true)]
    id: Vec<String>,
    /// The case's interpretation. Without identifiers, all its cases
    #[arg(long, value_name = "NAME")]
    interpretation: Option<String>,
    /// The model's version [default: the live one]
    #[arg(long, value_name = "VERSION")]
    model: Option<u64>,
    /// Show the features that moved each score most
    #[arg(long, value_name = "COUNT", num_args = 0..=1, default_missing_value = "10")]
    explain: Option<usize>,
    /// A what-if: Prolog facts, a JSON change or a table, which leave no trace
    #[arg(long, value_name = "FILE")]
    facts: Option<PathBuf>,
    /// Score in the world as of this slice, or latest
    #[arg(long, value_name = "SLICE", allow_negative_numbers = true)]
    as_of: Option<Slice>,
    /// For a question: the time to predict at, or now [default: just after the newest fact]
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    at: Option<Slice>,
    /// Write the predictions into this relation
    #[arg(long, value_name = "RELATION")]
    store_as: Option<String>,
    /// Put the highest scores first
    #[arg(long, value_name = "ORDER", value_parser = orders())]
    sort: Option<Sort>,
    /// Show at most so many predictions
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    /// Go on from where the same command with --limit stopped
    #[arg(long)]
    cursor: Option<String>,
    /// Write the predictions to this PostgreSQL database, in one transaction
    #[arg(long, value_name = "DATABASE", requires = "table")]
    into: Option<String>,
    /// The table whose rows they replace. It is made if it is not there
    #[arg(long, value_name = "NAME", requires = "into")]
    table: Option<String>,
    #[command(flatten)]
    selection: SelectionFlags,
    #[command(flatten)]
    connection: Connection,
}

fn orders() -> impl TypedValueParser<Value = Sort> {
    PossibleValuesParser::new(["score"]).map(|_| Sort::Score)
}

impl Predict {
    pub fn run(self, output: Output) -> Result {
        let address = self.into.as_deref().map(databases::address).transpose()?;
        let client = self.connection.client()?;
        let facts = self.facts.as_deref().map(|path| self.what_if(path, &client)).transpose()?;
        let answer = self.remote.on(&client).predict(&self.request(facts))?;
        warn(&answer.warnings);
        if let Some((address, table)) = address.zip(self.table) {
            let table = prediction_table::write(&address, &table, &answer)?;
            let (count, PredictAnswer { commit, model, .. }) = (answer.predictions.len(), answer);
            let written =
                json!({"table": table, "predictions": count, "commit": commit, "model": model});
            let count = counted(count as u64, "prediction");
            return output.result(&written, || format!("Wrote {count} to {table}."));
        }
        output.result(&answer, || {
            let stored = answer.stored.iter().map(|stored| {
                format!(
                    "\n\nStored {} as {}.",
                    counted(stored.facts, "prediction"),
                    stored.relation
                )
            });
            let more = answer.next.iter().zip(answer.total).map(|(next, total)| {
                let shown = answer.predictions.len();
                format!("\n\nShowed {shown} of {total}. For the next page, add --cursor {next}")
            });
            let table = report::predictions(&answer.predictions);
            [table].into_iter().chain(stored).chain(more).collect()
        })
    }

    fn what_if(&self, path: &Path, client: &Client) -> Result<serde_json::Value> {
        if !Format::of_file(&path.to_string_lossy()).is_some_and(Format::is_tabular) {
            let text = files::read_text(path)?;
            return Ok(serde_json::from_str(&text).unwrap_or(serde_json::Value::String(text)));
        }
        let domain = client.domain(&self.remote.domain);
        let info = domain.info()?;
        let only = info.interpretations.first().filter(|_| info.interpretation_count == 1);
        let mut options = ReadOptions::default();
        if let Some(name) = self.interpretation.clone().or(only.map(|it| it.name.to_string())) {
            options.set("interpretation", &name)?;
        }
        Ok(changes::as_json(&changes::read_for(&domain, &[path.into()], &options)?.0).collect())
    }

    fn request(&self, facts: Option<serde_json::Value>) -> PredictRequest {
        let case: Vec<Value> = self.ids.iter().chain(&self.id).cloned().map(Value::from).collect();
        let interpretation = self.interpretation.clone().map(Value::from);
        let (mut selection, mut cases) = (self.selection.selection(), None);
        if !case.is_empty() {
            cases = Some(vec![CaseRef { interpretation, case }]);
        } else if let Some(interpretation) = interpretation {
            selection.interpretations.get_or_insert_default().push(interpretation);
        }
        PredictRequest {
            selection,
            cases,
            model: self.model,
            explain: self.explain.map(Wanted::Count),
            facts,
            as_of: self.as_of.clone(),
            at: self.at.clone(),
            store_as: self.store_as.clone(),
            sort: self.sort,
            limit: self.limit,
            cursor: self.cursor.clone(),
        }
    }
}
