//! `klog status`: what a server holds.

use klog_proto::{DomainInfo, DomainList, ProblemsQuery, TaskInfo};

use crate::failure::Result;
use crate::flags::Connection;
use crate::output::{Output, counted};
use crate::report;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  klog status\n  klog status movies")]
pub struct Status {
    /// A domain to show in full
    domain: Option<String>,
    #[command(flatten)]
    connection: Connection,
}

impl Status {
    pub fn run(self, output: Output) -> Result {
        let client = self.connection.client()?;
        if let Some(domain) = &self.domain {
            let domain = client.domain(domain);
            let info = domain.info()?;
            output.result(&info, || in_full(&info))?;
            if output.json {
                return Ok(());
            }
            let found = domain.problems(&ProblemsQuery { examples: Some(3) })?;
            return output.result(&found, || format!("\n{}", report::problems(&found.problems)));
        }
        // Listing waits for a recovery in progress, so it comes first.
        let (list, health) = (client.domains()?, client.ready()?);
        let server = format!("klog {} at {} is {}.", health.version, client.url(), health.status);
        output.result(&list, || format!("{server}\n{}", overview(&list)))
    }
}

fn overview(list: &DomainList) -> String {
    if list.domains.is_empty() {
        return "It has no domain yet: add one with `klog load`.".into();
    }
    let domains = list.domains.iter().map(|domain| match &domain.error {
        Some(error) => format!("Domain {}: {error}.", domain.name),
        None => summary(&domain.name, domain.commit, domain.facts, &domain.tasks),
    });
    domains.collect::<Vec<_>>().join("\n")
}

fn summary(name: &str, commit: u64, facts: u64, tasks: &[TaskInfo]) -> String {
    let mut lines = vec![format!("Domain {name}: {} at commit {commit}.", counted(facts, "fact"))];
    for task in tasks {
        lines.push(format!("  {}", report::task(task)));
        lines.extend(task.warnings.iter().map(|warning| format!("    warning: {warning}")));
    }
    lines.join("\n")
}

fn in_full(info: &DomainInfo) -> String {
    let mut extent = counted(info.interpretation_count, "interpretation");
    if let (Some(first), Some(last)) = (info.slices.first(), info.slices.last()) {
        let slices = counted(info.slice_count.unwrap_or(info.slices.len() as u64), "slice");
        extent += &format!(", with {slices} from {} to {}", first.slice, last.slice);
    }
    let summary = summary(&info.name, info.commit, info.facts, &info.tasks);
    format!("{summary}\n{extent}.\n\n{}", report::counts(info))
}
