//! A PostgreSQL of the test's own, on loopback. It is spoken to through psql.

use std::fs;
use std::io::Write;
use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};

use super::eventually;
use crate::harness::{Run, Scratch};

static PROGRAMS: LazyLock<String> =
    LazyLock::new(|| Run::of(&mut Command::new(".ci/postgres")).ok().trim().into());

/// PostgreSQL will not run as root.
const NOBODY: u32 = 65_534;

/// It is below the ports that the system hands out, so that it stays free while its server is down.
pub fn free_port() -> u32 {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    let port = || 30_000 + (std::process::id() * 50 + NEXT.fetch_add(1, Ordering::Relaxed)) % 2_500;
    let is_free = |port: &u32| TcpListener::bind(format!("127.0.0.1:{port}")).is_ok();
    std::iter::repeat_with(port).find(is_free).unwrap()
}

pub struct Database {
    pub url: String,
    pub port: u32,
    folder: Scratch,
    process: Option<Child>,
}

impl Database {
    /// One that can be followed, after some statements.
    pub fn with(statements: &str) -> Database {
        let port = free_port();
        let url = format!("postgres://postgres@127.0.0.1:{port}/postgres");
        let mut database = Database { url, port, folder: Scratch::new(), process: None };
        database.give(&database.folder.path(""));
        let flags =
            ["--no-sync", "--auth=trust", "--username=postgres", "--encoding=UTF8", "--locale=C"];
        Run::of(database.program("initdb").args(flags)).ok();
        // Its own ways to write values must not matter.
        database.write("postgresql.conf", &format!(
            "listen_addresses = '127.0.0.1'\nport = {port}\nunix_socket_directories = '{}'\n\
             wal_level = logical\nfsync = off\nshared_buffers = 32MB\ndynamic_shared_memory_type = mmap\n\
             timezone = 'Asia/Kolkata'\ndatestyle = 'SQL, DMY'\nextra_float_digits = -3\n",
            database.socket_folder()
        ));
        database.start();
        database.sql(statements);
        database
    }

    pub fn socket_folder(&self) -> String {
        self.folder.path("data")
    }

    fn is_root() -> bool {
        fs::metadata("/proc/self").unwrap().uid() == 0
    }

    fn give(&self, path: &str) {
        if Database::is_root() {
            chown(path, Some(NOBODY), Some(NOBODY)).unwrap();
        }
    }

    fn program(&self, name: &str) -> Command {
        let mut command = Command::new(format!("{}/{name}", *PROGRAMS));
        command
            .env_clear()
            .env("PGDATA", self.folder.path("data"))
            .current_dir(self.folder.path(""));
        if Database::is_root() {
            command.uid(NOBODY).gid(NOBODY);
        }
        command
    }

    /// Writes a file in its folder, for it alone to read.
    pub fn write(&self, name: &str, contents: &str) {
        let path = self.folder.write(&format!("data/{name}"), contents);
        fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o600)).unwrap();
        self.give(&path);
    }

    pub fn start(&mut self) {
        eventually(|| {
            // It refuses to start while a process of the last run is still dying.
            if self.process.as_mut().is_none_or(|process| process.try_wait().unwrap().is_some()) {
                self.process =
                    Some(self.program("postgres").stderr(Stdio::null()).spawn().unwrap());
            }
            psql(&self.url, "SELECT").status == Some(0)
        });
    }

    /// Kills it and its processes at once, as a power cut would.
    pub fn kill(&mut self) {
        let id = self.process.as_ref().unwrap().id();
        let children =
            fs::read_to_string(format!("/proc/{id}/task/{id}/children")).unwrap_or_default();
        self.signal(&format!("KILL {id} {children}"));
    }

    /// Stops it in good order, which waits for its streams.
    pub fn stop(&mut self) {
        self.signal(&format!("INT {}", self.process.as_ref().unwrap().id()));
    }

    fn signal(&mut self, arguments: &str) {
        Run::of(Command::new("sh").args(["-c", &format!("kill -s {arguments}")]));
        self.process.take().unwrap().wait().unwrap();
    }

    /// The rows of the statements' answers, a line each, with `|` between cells.
    #[track_caller]
    pub fn sql(&self, statements: &str) -> String {
        psql(&self.url, statements).ok().trim_end().into()
    }
}

pub fn psql(url: &str, statements: &str) -> Run {
    let mut script = tempfile::NamedTempFile::new().unwrap();
    write!(script, "SET timezone = UTC; SET datestyle = ISO;\n{statements}").unwrap();
    let mut command = Command::new(format!("{}/psql", *PROGRAMS));
    command.env_clear().env("PGCLIENTENCODING", "UTF8").env("PATH", "/usr/bin:/bin");
    Run::of(command.args(["-XqAt", "-vON_ERROR_STOP=1", url, "-f"]).arg(script.path()))
}

impl Drop for Database {
    fn drop(&mut self) {
        if let Some(id) = self.process.as_ref().map(Child::id) {
            self.signal(&format!("QUIT {id}"));
        }
    }
}
