//! Prometheus metrics. Requests are counted here, and the rest is read from the domains.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use klog_engine::{LiveModel, Service, latency_histogram};
use klog_proto::JobMonitor;
use prometheus_client::collector::Collector;
use prometheus_client::encoding::{DescriptorEncoder, EncodeMetric, prometheus_text, text};
use prometheus_client::metrics::TypedMetric;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;

type Labels = Vec<(&'static str, String)>;

type JobFigure = fn(&JobMonitor) -> Option<f64>;

/// Each with its metric's name and help.
const JOB_FIGURES: [(&str, &str, JobFigure); 4] = [
    ("klog_model_expected_score", "The live model's validation score", |job| {
        job.expected.as_ref()?.get(job.score_name)
    }),
    ("klog_model_realised_score", "Its score in the newest closed period", |job| {
        job.realised.last()?.scores.get(job.score_name)
    }),
    ("klog_model_loss", "By how much it has lately scored worse than expected", |job| job.loss),
    ("klog_model_loss_noise", "The greatest loss that chance explains", |job| job.loss_noise),
];

/// The two text formats. They name counters differently, and only OpenMetrics ends with `# EOF`.
#[derive(Clone, Copy)]
pub enum Format {
    Prometheus,
    OpenMetrics,
}

impl Format {
    /// OpenMetrics, if an `Accept` header names it and does not give it the weight 0.
    pub fn accepted(accept: &str) -> Format {
        let is_zero = |part: &str| part.strip_prefix("q=").is_some_and(|q| q.parse() == Ok(0.0));
        let is_open = |range: &str| {
            let mut parts = range.split(';').map(str::trim);
            parts.next() == Some("application/openmetrics-text") && !parts.any(is_zero)
        };
        match accept.to_ascii_lowercase().split(',').any(is_open) {
            true => Format::OpenMetrics,
            false => Format::Prometheus,
        }
    }

    pub fn content_type(self) -> &'static str {
        match self {
            Format::Prometheus => prometheus_text::CONTENT_TYPE,
            Format::OpenMetrics => "application/openmetrics-text; version=1.0.0; charset=utf-8",
        }
    }
}

pub struct Metrics {
    registry: Registry,
    requests: Family<Labels, Counter>,
    seconds: Family<Labels, Histogram>,
}

impl Metrics {
    pub fn new(service: Arc<Service>) -> Metrics {
        let (requests, mut registry) = (Family::default(), Registry::default());
        let seconds = Family::new_with_constructor(latency_histogram as fn() -> Histogram);
        registry.register("klog_http_requests", "Requests answered", requests.clone());
        let help = "Time until an answer began";
        registry.register("klog_http_request_duration_seconds", help, seconds.clone());
        registry.register_collector(Box::new(Levels(service)));
        Metrics { registry, requests, seconds }
    }

    /// `method` and `route` must come from a fixed set, or the series would grow without end.
    pub fn count_request(&self, method: &str, route: &str, status: u16, took: Duration) {
        let mut labels = vec![("method", method.to_owned()), ("route", route.to_owned())];
        self.seconds.get_or_create(&labels).observe(took.as_secs_f64());
        labels.push(("status", status.to_string()));
        self.requests.get_or_create(&labels).inc();
    }

    pub fn text(&self, format: Format) -> Result<String, fmt::Error> {
        let mut text = String::new();
        match format {
            Format::Prometheus => prometheus_text::encode(&mut text, &self.registry)?,
            Format::OpenMetrics => text::encode(&mut text, &self.registry)?,
        }
        Ok(text)
    }
}

/// What is read from the service at each scrape.
struct Levels(Arc<Service>);

impl fmt::Debug for Levels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Levels")
    }
}

impl Collector for Levels {
    fn encode(&self, mut out: DescriptorEncoder) -> fmt::Result {
        let memory = memory_stats::memory_stats().map(|memory| memory.physical_mem as u64);
        let levels = [
            ("process_resident_memory_bytes", "Resident memory", memory),
            ("klog_store_bytes", "The size of the store's file", self.0.store().bytes()),
        ];
        for (name, help, level) in levels {
            if let Some(level) = level.map(gauge) {
                level.encode(out.encode_descriptor(name, help, None, level.metric_type())?)?;
            }
        }
        self.encode_domains(&mut out)?;
        self.encode_sources(&mut out)?;
        self.encode_tasks(&mut out)?;
        self.encode_monitors(&mut out)
    }
}

impl Levels {
    fn encode_domains(&self, out: &mut DescriptorEncoder) -> fmt::Result {
        let domains = self.0.domains();
        let each = || domains.iter().map(|domain| (vec![("domain", domain.name().into())], domain));
        let seconds = each().map(|(labels, domain)| (labels, domain.metrics().seconds.clone()));
        family(out, "klog_commit_duration_seconds", "Time of a step and its sync", seconds)?;
        let cases =
            each().map(|(labels, domain)| (labels, domain.metrics().cases_recomputed.clone()));
        family(out, "klog_cases_recomputed", "Vectors computed for writes", cases)?;
        let commits = each().map(|(labels, domain)| (labels, gauge(domain.commit())));
        family(out, "klog_commit", "The last commit", commits)?;
        let facts = each().map(|(labels, domain)| (labels, gauge(domain.facts().count())));
        family(out, "klog_facts", "Stored facts", facts)
    }

    fn encode_sources(&self, out: &mut DescriptorEncoder) -> fmt::Result {
        let (mut positions, mut lags) = (Vec::new(), Vec::new());
        for domain in self.0.domains() {
            for (source, time) in domain.facts().sources() {
                let labels = vec![("domain", domain.name().into()), ("source", source.name)];
                let lag = time.map(|time| Timestamp::now().duration_since(time).as_secs_f64());
                lags.extend(lag.map(|lag| (labels.clone(), ConstGauge::new(lag.max(0.0)))));
                positions.push((labels, ConstGauge::new(source.position as f64)));
            }
        }
        family(out, "klog_source_position", "How far a source has been written", positions)?;
        family(out, "klog_source_lag_seconds", "Time since a source was last complete", lags)
    }

    fn encode_monitors(&self, out: &mut DescriptorEncoder) -> fmt::Result {
        let (mut drifts, mut of_jobs) = (Vec::new(), JOB_FIGURES.map(|_| Vec::new()));
        for domain in self.0.domains() {
            for LiveModel { task, monitor, .. } in domain.live_models() {
                let Some(monitor) = monitor else { continue };
                let labels = vec![("domain", domain.name().into()), ("task", task)];
                let worst = monitor.drift.first();
                drifts.extend(worst.map(|it| (labels.clone(), ConstGauge::new(it.drift))));
                let named = monitor.jobs.iter().map(|(name, job)| (escaped(name), job));
                for (name, job) in monitor.job.iter().map(|job| (String::new(), job)).chain(named) {
                    let own = [("job_name", name), ("score", job.score_name.to_string())];
                    for ((_, _, figure), series) in JOB_FIGURES.iter().zip(&mut of_jobs) {
                        let labels = [&labels[..], &own].concat();
                        series.extend(figure(job).map(|it| (labels, ConstGauge::new(it))));
                    }
                }
            }
        }
        for ((name, help, _), series) in JOB_FIGURES.iter().zip(of_jobs) {
            family(out, name, help, series)?;
        }
        family(out, "klog_model_drift", "The drift of the live model's worst feature", drifts)
    }

    fn encode_tasks(&self, out: &mut DescriptorEncoder) -> fmt::Result {
        let (mut ages, mut versions) = (Vec::new(), Vec::new());
        for domain in self.0.domains() {
            for model in domain.live_models() {
                let labels = vec![("domain", domain.name().into()), ("task", model.task)];
                let age = Timestamp::now().as_second().saturating_sub(model.created);
                ages.push((labels.clone(), ConstGauge::new(age)));
                versions.push((labels, gauge(model.version)));
            }
        }
        family(out, "klog_live_model_age_seconds", "Time since the live model was trained", ages)?;
        family(out, "klog_live_model_version", "The live model's version", versions)
    }
}

/// The encoder writes a label's value as it is, and a job's name may hold anything.
fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n")
}

fn gauge(level: u64) -> ConstGauge {
    ConstGauge::new(level as i64)
}

fn family<M: EncodeMetric + TypedMetric>(
    out: &mut DescriptorEncoder,
    name: &str,
    help: &str,
    series: impl IntoIterator<Item = (Labels, M)>,
) -> fmt::Result {
    let mut encoder = out.encode_descriptor(name, help, None, M::TYPE)?;
    series
        .into_iter()
        .try_for_each(|(labels, metric)| metric.encode(encoder.encode_family(&labels)?))
}
