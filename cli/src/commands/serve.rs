//! `klog serve`: the HTTP server.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

use clap::builder::BoolishValueParser;
use klog_engine::Cluster;
use klog_server::{Config, PeerServer, Server};
use serde_json::json;

use crate::failure::Result;
use crate::flags::{CapacityFlags, ClusterFlags, EngineFlags, ListenerFlags, read_tokens};
use crate::logging::LogFlags;
use crate::output::Output;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  klog serve --data-dir klog-data --listen 127.0.0.1:7341")]
pub struct Serve {
    /// The address for HTTP. Port 0 picks a free one [default: 127.0.0.1:7341, or none for a
    /// cluster's processes after 0]
    #[arg(long, env = "KLOG_LISTEN", value_name = "ADDRESS", value_parser = address)]
    listen: Option<SocketAddr>,
    /// Where facts, programs, tasks and models are kept
    #[arg(long, env = "KLOG_DATA_DIR", value_name = "FOLDER", default_value = "klog-data")]
    data_dir: PathBuf,
    /// Keep nothing on disk
    #[arg(long, env = "KLOG_MEMORY", value_parser = BoolishValueParser::new())]
    memory: bool,
    /// A file with a line for each token: `read TOKEN`, `write TOKEN` or `admin TOKEN`
    #[arg(long, env = "KLOG_TOKEN_FILE", value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Listen beyond loopback with no token, so that anyone who can connect may do anything
    #[arg(long, env = "KLOG_ALLOW_ANONYMOUS", value_parser = BoolishValueParser::new())]
    allow_anonymous: bool,
    #[command(flatten)]
    log: LogFlags,
    #[command(flatten)]
    listener: ListenerFlags,
    #[command(flatten)]
    cluster: ClusterFlags,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    capacity: CapacityFlags,
}

fn address(text: &str) -> std::result::Result<SocketAddr, String> {
    let found = text.to_socket_addrs().map_err(|cause| format!("{cause}; write HOST:PORT"))?;
    found.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| "the name has no address".into())
}

impl Serve {
    pub fn run(self, output: Output) -> Result {
        let _log = self.log.start();
        let cluster = match self.cluster.cluster(self.engine.workers())? {
            Some(cluster) if cluster.process > 0 => return self.compute(cluster, output),
            cluster => cluster,
        };
        let server = Server::start(Config {
            listen: self.listen.unwrap_or(Config::default().listen),
            tls: self.listener.tls()?,
            connections: self.listener.limits(),
            cluster,
            data_dir: (!self.memory).then_some(self.data_dir),
            workers: self.engine.workers(),
            tokens: self.token_file.as_deref().map(read_tokens).transpose()?.unwrap_or_default(),
            allow_anonymous: self.allow_anonymous,
            limits: self.engine.limits(),
            capacity: self.capacity.capacity(),
        })?;
        let url = format!("{}://{}", self.listener.scheme(), server.address());
        output.result(&json!({"url": url}), || format!("Listening on {url}"))?;
        server.wait();
        Ok(())
    }

    /// Runs a process of a cluster other than 0.
    fn compute(&self, cluster: Cluster, output: Output) -> Result {
        let (process, address) = (cluster.process, cluster.addresses[cluster.process].clone());
        let peer =
            PeerServer::start(cluster, self.listen, self.listener.limits(), self.listener.tls()?)?;
        let url = peer.address().map(|address| format!("{}://{address}", self.listener.scheme()));
        let line = || format!("Process {process} is waiting for work on {address}");
        output.result(&json!({"url": url, "process": process}), line)?;
        peer.wait();
        Ok(())
    }
}
