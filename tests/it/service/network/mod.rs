//! Clients that stall, connections that break, TLS and proxies.

mod connections;
mod downloads;
mod nginx;
mod tls;

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::{Duration, Instant};

use rand::{Rng, SeedableRng};

use super::*;
use crate::harness::{Run, Scratch, assert_mentions, command};

/// Far longer than anything here should take, and shorter than the timeouts that a test rules out.
const DEADLINE: Duration = Duration::from_secs(50);

fn address(url: &str) -> &str {
    url.split_once("://").unwrap().1
}

/// A connection on which `text` has been sent.
fn begin(url: &str, text: &str) -> TcpStream {
    let mut connection = TcpStream::connect(address(url)).unwrap();
    connection.set_read_timeout(Some(DEADLINE)).unwrap();
    connection.write_all(text.as_bytes()).unwrap();
    connection
}

/// The headers of a request or an answer, and not a byte more.
fn head(connection: &TcpStream) -> String {
    let (mut reader, mut text) = (BufReader::with_capacity(1, connection), String::new());
    while !text.ends_with("\r\n\r\n") && reader.read_line(&mut text).unwrap() > 0 {}
    text
}

#[track_caller]
fn eventually(mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + DEADLINE;
    while !holds() {
        assert!(Instant::now() < deadline, "it did not happen in time");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// Facts of a kilobyte each, which do not compress.
fn notes(megabytes: usize) -> String {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut word = || format!("{:032x}", random.random::<u128>());
    let note = |_| format!("note(n{}).\n", (0..31).map(|_| word()).collect::<String>());
    (0..megabytes * 1000).map(note).collect()
}

/// A server of the test's own, which gives each connection to `serve`. Gives its URL.
fn mock(serve: impl Fn(TcpStream) -> io::Result<()> + Clone + Send + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for (connection, serve) in listener.incoming().flatten().zip(std::iter::repeat(serve)) {
            std::thread::spawn(move || serve(connection));
        }
    });
    url
}

/// A proxy that speaks HTTP/1.0 to the server, and closes in good order after `most` bytes of an
/// answer's body.
fn cutting(server: &Server, most: u64) -> String {
    let url = server.url.clone();
    mock(move |mut client| {
        let upstream = begin(&url, &head(&client).replacen("HTTP/1.1", "HTTP/1.0", 1));
        client.write_all(head(&upstream).as_bytes())?;
        io::copy(&mut upstream.take(most), &mut client).map(drop)
    })
}

/// Asserts that `klog backup` fails, and leaves the earlier backup and nothing else.
#[track_caller]
fn assert_backup_fails(url: &str) {
    let scratch = Scratch::new();
    let file = scratch.write("backup.redb", "the earlier one");
    crate::harness::klog(&["backup", &file, "--url", url]).fails(1, &["cannot back up"]);
    assert_eq!(std::fs::read_to_string(file).unwrap(), "the earlier one");
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 1);
}
