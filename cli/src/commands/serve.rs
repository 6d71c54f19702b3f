//! `klog serve`: the HTTP server.

use std::net::SocketAddr;
use std::path::PathBuf;

use klog_server::{Config, Server};
use serde_json::json;

use crate::failure::Result;
use crate::flags::EngineFlags;
use crate::output::Output;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  klog serve --data-dir klog-data --listen 127.0.0.1:7341")]
pub struct Serve {
    /// The address to listen on. Port 0 picks a free one
    #[arg(long, env = "KLOG_LISTEN", value_name = "ADDRESS", default_value = "127.0.0.1:7341")]
    listen: SocketAddr,
    /// Where facts, programs, tasks and models are kept
    #[arg(long, env = "KLOG_DATA_DIR", value_name = "FOLDER", default_value = "klog-data")]
    data_dir: PathBuf,
    /// Keep nothing on disk
    #[arg(long, env = "KLOG_MEMORY")]
    memory: bool,
    #[command(flatten)]
    engine: EngineFlags,
}

impl Serve {
    pub fn run(self, output: Output) -> Result {
        let server = Server::start(Config {
            listen: self.listen,
            data_dir: (!self.memory).then_some(self.data_dir),
            workers: self.engine.workers(),
            limits: self.engine.limits(),
            ..Config::default()
        })?;
        let url = format!("http://{}", server.address());
        output.result(&json!({"url": url}), || format!("Listening on {url}"))?;
        server.wait();
        Ok(())
    }
}
