//! Which cases a command is about.

use clap::Args;
use klog_proto::{Selection, Slice, Value};

#[derive(Args)]
#[command(next_help_heading = "Selection")]
pub struct SelectionFlags {
    /// Only the cases of these interpretations
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub interpretations: Vec<String>,
    /// The first slice
    #[arg(long, value_name = "SLICE", allow_negative_numbers = true)]
    pub from: Option<Slice>,
    /// The last slice
    #[arg(long, value_name = "SLICE", allow_negative_numbers = true)]
    pub to: Option<Slice>,
    /// The last so many labelled slices; under the rolling scheme, those before each test slice
    #[arg(long, value_name = "N")]
    pub window: Option<usize>,
    /// A forecast's cut-offs
    #[arg(long, value_name = "TIMES", value_delimiter = ',', allow_negative_numbers = true)]
    pub cutoffs: Option<Vec<Slice>>,
}

impl SelectionFlags {
    pub fn selection(&self) -> Selection {
        let (window, cutoffs) = (self.window, self.cutoffs.clone());
        Selection { window, cutoffs, ..select(&self.interpretations, &self.from, &self.to) }
    }
}

pub(super) fn select(names: &[String], from: &Option<Slice>, to: &Option<Slice>) -> Selection {
    let interpretations =
        (!names.is_empty()).then(|| names.iter().cloned().map(Value::from).collect());
    Selection { interpretations, from: from.clone(), to: to.clone(), ..Selection::default() }
}
