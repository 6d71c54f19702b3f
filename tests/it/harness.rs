//! Runs the real binary: as a command, or as a server on a free loopback port.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use klog_client::{Client, DomainClient, Push, TaskClient};
use serde_json::Value;
use tempfile::TempDir;

/// The binary, run from the repository's root with no log, and deaf to the caller's `KLOG_*` variables.
/// `KLOG_BIN` names another build of it, such as an optimised one.
pub fn command() -> Command {
    let chosen = std::env::var_os("KLOG_BIN").map(|path| fs::canonicalize(path).unwrap());
    let mut command = Command::new(chosen.unwrap_or(env!("CARGO_BIN_EXE_klog").into()));
    for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("KLOG_")) {
        command.env_remove(name);
    }
    command.env("KLOG_LOG_LEVEL", "off");
    command.current_dir(env!("CARGO_MANIFEST_DIR")).stdin(Stdio::null());
    command
}

pub fn klog(args: &[&str]) -> Run {
    Run::of(command().args(args))
}

/// A command that has finished.
#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Run {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    /// The standard output of a success.
    #[track_caller]
    pub fn ok(&self) -> &str {
        assert_eq!(self.status, Some(0), "{}{}", self.stdout, self.stderr);
        &self.stdout
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(self.ok()).unwrap()
    }

    #[track_caller]
    pub fn fails(&self, status: i32, mentions: &[&str]) {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        assert_mentions(&self.stderr, mentions);
    }
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}

/// `klog serve`, which is killed when this is dropped.
pub struct Server {
    pub process: Child,
    pub url: String,
    pub client: Client,
}

impl Server {
    pub fn start() -> Server {
        Server::start_with(&["--memory"])
    }

    /// The arguments must choose between `--memory` and `--data-dir`.
    pub fn start_with(args: &[&str]) -> Server {
        Server::spawn(command().args(["serve", "--listen", "127.0.0.1:0"]).args(args))
    }

    /// Starts a command that serves, and waits until it is ready.
    pub fn spawn(command: &mut Command) -> Server {
        let server = Server::launch(command);
        server.wait_until_ready();
        server
    }

    /// The same, but waits only until it listens.
    pub fn launch(command: &mut Command) -> Server {
        let mut process = command.arg("--json").stdout(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(process.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        let announced: Value = serde_json::from_str(&line).unwrap_or_default();
        let url = announced["url"].as_str().unwrap_or_default().to_owned();
        let server = Server { process, client: Client::new(&url), url };
        assert!(!server.url.is_empty(), "the server did not start: {line}");
        server
    }

    #[track_caller]
    pub fn wait_until_ready(&self) {
        let deadline = Instant::now() + Duration::from_secs(120);
        while let Err(error) = self.client.ready() {
            assert!(Instant::now() < deadline, "the server is not ready: {error}");
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    /// Runs a command against this server.
    pub fn klog(&self, args: &[&str]) -> Run {
        Run::of(command().args(args).env("KLOG_URL", &self.url))
    }

    /// The status and the JSON answer of a request that is sent as curl sends one.
    pub fn http(&self, method: &str, path: &str, body: impl AsRef<[u8]>) -> (u16, Value) {
        let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build();
        let request = ureq::http::Request::builder()
            .method(method)
            .uri(format!("{}{path}", self.url))
            .header("content-type", "application/x-www-form-urlencoded");
        let response = agent.new_agent().run(request.body(body.as_ref()).unwrap()).unwrap();
        let status = response.status().as_u16();
        (status, serde_json::from_reader(response.into_body().into_reader()).unwrap())
    }

    /// A domain with the program and the facts of these files.
    pub fn load(
        &self,
        name: &str,
        program: impl AsRef<Path>,
        facts: impl AsRef<Path>,
    ) -> DomainClient {
        let domain = self.client.domain(name);
        domain.put_program(&fs::read_to_string(program).unwrap()).unwrap();
        domain.push(File::open(facts).unwrap(), &Push::default()).unwrap();
        domain
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // It may have been stopped by the test already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// Puts the task of a JSON file, under the name `task`.
pub fn put_task(domain: &DomainClient, file: impl AsRef<Path>) -> TaskClient {
    let task = domain.task("task");
    task.put(&serde_json::from_slice(&fs::read(file).unwrap()).unwrap()).unwrap();
    task
}

/// A path under `../shared/data`, which must exist.
pub fn data(path: &str) -> String {
    let path = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../shared/data").join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path.to_str().unwrap().into()
}

/// A temporary folder.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().into()
    }

    /// Writes a file, with any folders on the way to it, and gives its path.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        fs::create_dir_all(Path::new(&path).parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }
}
