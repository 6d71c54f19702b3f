//! Which server to call, and as whom.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use klog_client::{Client, Error, TaskClient};
use klog_server::Tokens;

use crate::failure::{Failure, Result};
use crate::files;

/// How long a server that has just been started gets to begin listening.
const STARTING: Duration = Duration::from_secs(2);

#[derive(Args)]
#[command(next_help_heading = "Server")]
pub struct Connection {
    /// The server's address
    #[arg(long, env = "KLOG_URL", default_value = "http://127.0.0.1:7341")]
    url: String,
    /// The bearer token. Other users can see a flag, so prefer the variable or a file
    #[arg(long, env = "KLOG_TOKEN", hide_env_values = true)]
    token: Option<String>,
    /// A file whose first token to use
    #[arg(long, env = "KLOG_TOKEN_FILE", value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// For https://, the certificate authorities to trust in place of the system's, in PEM
    #[arg(long, env = "KLOG_CA_FILE", value_name = "FILE")]
    ca_file: Option<PathBuf>,
    /// Give up on a server that is silent for this long
    #[arg(long, env = "KLOG_TIMEOUT", value_name = "SECONDS", default_value_t = 600)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
}

impl Connection {
    pub fn client(&self) -> Result<Client> {
        let mut client = Client::new(&self.url);
        if let Some(path) = &self.ca_file {
            let unusable = |cause| Failure::new("file", format!("{}: {cause}", path.display()));
            let pem = std::fs::read(path).map_err(|cause| Failure::file("read", path, cause))?;
            client = client.with_ca_certificates(&pem).map_err(unusable)?;
        }
        await_server(client.clone());
        let client = client.with_timeout(Duration::from_secs(self.timeout.into()));
        let token = match (&self.token, &self.token_file) {
            (Some(token), _) => token.clone(),
            (None, Some(path)) => read_tokens(path)?.first().unwrap_or_default().into(),
            (None, None) => return Ok(client),
        };
        Ok(client.with_token(token))
    }
}

/// If none comes, the command's own request will say so.
fn await_server(client: Client) {
    let (probe, since) = (client.with_timeout(STARTING), Instant::now());
    while matches!(probe.health(), Err(Error::Unreachable { .. })) && since.elapsed() < STARTING {
        std::thread::sleep(STARTING / 40);
    }
}

pub fn read_tokens(path: &Path) -> Result<Tokens> {
    Tokens::parse(&files::read_text(path)?)
        .map_err(|cause| Failure::new(&cause.body().code, format!("{}: {cause}", path.display())))
}

/// A task on a server.
#[derive(Args)]
pub struct RemoteTask {
    /// The domain's name
    pub domain: String,
    /// The task's name
    #[arg(value_name = "TASK")]
    pub name: String,
}

impl RemoteTask {
    pub fn on(&self, client: &Client) -> TaskClient {
        client.domain(&self.domain).task(&self.name)
    }
}
