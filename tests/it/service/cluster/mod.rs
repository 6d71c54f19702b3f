//! Several processes on this machine. `tests/deploy` does the like with containers.

mod failures;
mod joining;
mod relay;
mod results;

use std::net::TcpListener;
use std::process::Command;
use std::time::{Duration, Instant};

use super::{Reply, get};
use crate::harness::{Scratch, Server, command};

/// A loopback address whose port is below those that the system hands out by itself.
pub fn free_address() -> String {
    static NEXT: std::sync::atomic::AtomicU32 = std::sync::atomic::AtomicU32::new(0);
    let next = || NEXT.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
    let address = || format!("127.0.0.1:{}", 10_000 + (std::process::id() * 100 + next()) % 20_000);
    std::iter::repeat_with(address).find(|address| TcpListener::bind(address).is_ok()).unwrap()
}

/// The settings of a cluster, whose processes the test starts and keeps.
#[derive(Clone)]
struct Plan {
    addresses: Vec<String>,
    workers: usize,
    folder: std::sync::Arc<Scratch>,
}

impl Plan {
    fn of(processes: usize, workers: usize) -> Plan {
        let addresses = (0..processes).map(|_| free_address()).collect();
        Plan { addresses, workers, folder: Scratch::new().into() }
    }

    fn command(&self, process: usize) -> Command {
        let mut serve = command();
        serve.args(["serve", "--listen", "127.0.0.1:0", "--peers", &self.addresses.join(",")]);
        serve.args(["--process", &process.to_string(), "--workers", &self.workers.to_string()]);
        serve.args(["--peer-timeout", "3", "--data-dir", &self.folder.path("data")]);
        serve.args(["--log-level", "off", "--max-rounds", "100"]);
        serve
    }

    fn launch(&self, process: usize) -> Server {
        Server::launch(&mut self.command(process))
    }

    fn start(&self) -> Vec<Server> {
        let all: Vec<_> = (0..self.addresses.len()).map(|process| self.launch(process)).collect();
        all.iter().for_each(Server::wait_until_ready);
        all
    }
}

/// Waits until `/readyz` refuses with a reason that mentions `part`.
#[track_caller]
fn unready(server: &Server, part: &str) -> String {
    let deadline = Instant::now() + Duration::from_secs(60);
    loop {
        let reply: Reply = get(server, "/readyz");
        if reply.text.contains(part) {
            return reply.refused(503, "unavailable");
        }
        assert!(Instant::now() < deadline, "`{part}` is not in {}", reply.text);
        std::thread::sleep(Duration::from_millis(20));
    }
}
