//! `klog demo`: the whole round on two built-in examples, through a real server.

mod restaurants;
mod roastery;

use std::io::ErrorKind;
use std::net::{SocketAddr, TcpListener};

use klog_proto::Prediction;
use klog_server::{Config, Server};
use serde_json::json;

use crate::failure::{Failure, Result};
use crate::output::{Output, warn};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  klog demo --exit")]
pub struct Demo {
    /// The address to listen on [default: 127.0.0.1:7341, or a free port if that is taken]
    #[arg(long, env = "KLOG_LISTEN", value_name = "ADDRESS")]
    listen: Option<SocketAddr>,
    /// Stop at the end, rather than go on serving
    #[arg(long)]
    exit: bool,
}

impl Demo {
    pub fn run(self, output: Output) -> Result {
        let server = Server::start(Config { listen: self.address()?, ..Config::default() })?;
        let url = format!("http://{}", server.address());
        output.say(format!(
            "A server is running in memory, with its console at {url}/\nAll its data is made up.\n"
        ))?;
        let question = roastery::tour(&url, output)?;
        let mut answers = restaurants::tour(&url, output)?;
        (answers["url"], answers["question"]) = (json!(url), question);
        output.result(&answers, String::new)?;
        if self.exit {
            server.stop();
            return output.say("The server has stopped. Without --exit it stays up for those.");
        }
        output.say(format!(
            "Open the console at {url}/\nThe server stays up until you press Ctrl-C."
        ))?;
        server.wait();
        Ok(())
    }

    fn address(&self) -> Result<SocketAddr> {
        let wanted = self.listen.unwrap_or(Config::default().listen);
        let taken =
            TcpListener::bind(wanted).is_err_and(|error| error.kind() == ErrorKind::AddrInUse);
        match (taken, self.listen) {
            (false, _) => Ok(wanted),
            (true, None) => {
                warn(&[format!("{wanted} is already in use, so the demo takes a free port")]);
                Ok(SocketAddr::new(wanted.ip(), 0))
            }
            (true, Some(_)) => Err(Failure::new(
                "address_in_use",
                format!(
                    "{wanted} is already in use: choose another port with --listen, or 0 for any"
                ),
            )),
        }
    }
}

fn probability(prediction: &Prediction) -> f64 {
    prediction.estimate.as_ref().and_then(|estimate| estimate.probability).unwrap_or(f64::NAN)
}

fn indented(text: &str) -> String {
    format!("   {}", text.replace('\n', "\n   "))
}
