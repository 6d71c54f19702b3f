//! How a server treats its connections.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, value_parser};
use klog_server::{ConnectionLimits, Tls};

use crate::failure::Result;

#[derive(Args)]
#[command(next_help_heading = "Connections")]
pub struct ListenerFlags {
    /// Serve HTTPS with this certificate chain, in PEM
    #[arg(long, env = "KLOG_TLS_CERT", value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's private key, in PEM
    #[arg(long, env = "KLOG_TLS_KEY", value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// The most open connections
    #[arg(long, env = "KLOG_MAX_CONNECTIONS", value_name = "N")]
    #[arg(value_parser = value_parser!(u32).range(8..))]
    #[arg(default_value_t = ConnectionLimits::default().connections as u32)]
    max_connections: u32,
    /// The time for the TLS handshake and a request's headers
    #[arg(long, env = "KLOG_HEADER_TIMEOUT", value_name = "SECONDS", value_parser = seconds)]
    #[arg(default_value_t = ConnectionLimits::default().header_timeout.as_secs())]
    header_timeout: u64,
    /// How long a connection is kept between requests
    #[arg(long, env = "KLOG_IDLE_TIMEOUT", value_name = "SECONDS", value_parser = seconds)]
    #[arg(default_value_t = ConnectionLimits::default().idle_timeout.as_secs())]
    idle_timeout: u64,
    /// How long a request's body may pause, or how far it may fall behind --min-rate
    #[arg(long, env = "KLOG_BODY_TIMEOUT", value_name = "SECONDS", value_parser = seconds)]
    #[arg(default_value_t = ConnectionLimits::default().body_timeout.as_secs())]
    body_timeout: u64,
    /// The same for the reader of an answer
    #[arg(long, env = "KLOG_ANSWER_TIMEOUT", value_name = "SECONDS", value_parser = seconds)]
    #[arg(default_value_t = ConnectionLimits::default().answer_timeout.as_secs())]
    answer_timeout: u64,
    /// The bytes a second at which a client must send a body and read an answer. 0 allows any rate
    #[arg(long, env = "KLOG_MIN_RATE", value_name = "N")]
    #[arg(default_value_t = ConnectionLimits::default().least_rate)]
    min_rate: u32,
}

/// The bound keeps a deadline within what a clock can hold.
fn seconds(text: &str) -> std::result::Result<u64, String> {
    let seconds = text.parse::<u32>().ok().filter(|&seconds| seconds > 0);
    seconds.map(u64::from).ok_or(format!("expected whole seconds, from 1 to {}", u32::MAX))
}

impl ListenerFlags {
    pub fn limits(&self) -> ConnectionLimits {
        ConnectionLimits {
            connections: self.max_connections as usize,
            header_timeout: Duration::from_secs(self.header_timeout),
            idle_timeout: Duration::from_secs(self.idle_timeout),
            body_timeout: Duration::from_secs(self.body_timeout),
            answer_timeout: Duration::from_secs(self.answer_timeout),
            least_rate: self.min_rate,
        }
    }

    pub fn tls(&self) -> Result<Option<Tls>> {
        let files = self.tls_cert.as_ref().zip(self.tls_key.as_ref());
        Ok(files.map(|(chain, key)| Tls::read(chain, key)).transpose()?)
    }

    pub fn scheme(&self) -> &'static str {
        if self.tls_cert.is_some() { "https" } else { "http" }
    }
}
