//! Who may call, how much, and what a wrong request is told.

use std::io::{self, Read, Write};
use std::net::TcpStream;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::*;
use crate::harness::{Scratch, assert_mentions, command, klog};

#[test]
fn listening_beyond_loopback_needs_a_token_or_a_flag() {
    klog(&["serve", "--memory", "--listen", "0.0.0.0:0"])
        .fails(1, &["--token-file", "--allow-anonymous"]);
}

#[test]
fn a_token_allows_what_its_role_does_and_is_never_logged() {
    let scratch = Scratch::new();
    let tokens = scratch.write("tokens", "read r-secret\nwrite w-secret\nadmin a-secret\n");
    let log = std::fs::File::create(scratch.path("log")).unwrap();
    let mut serve = command();
    serve.args(["serve", "--listen", "127.0.0.1:0", "--memory", "--log-level", "debug"]);
    let mut server = Server::spawn(serve.args(["--token-file", &tokens]).stderr(log));
    Shop::trained(&server.client.clone().with_token("a-secret"));

    let routes = [
        ("GET", "/metrics".into(), "", 0),
        ("POST", format!("{T}/predict"), "", 0),
        ("POST", format!("{T}/evaluate"), "", 0),
        ("POST", format!("{T}/predict"), r#"{"store_as": "guess"}"#, 1),
        ("POST", format!("{D}/facts"), "a(1).", 1),
        ("POST", format!("{T}/retrain"), "", 1),
        ("POST", format!("{T}/models/1/promote"), "", 1),
        ("PUT", D.into(), PROGRAM, 2),
        ("DELETE", D.into(), "", 2),
    ];
    for (method, path, body, needed) in routes {
        let with = |token: &str| {
            call(&server, method, &path, &[("authorization", token)], body.as_bytes())
        };
        with("").refused(401, "unauthorized");
        with("Bearer a-secre").refused(401, "unauthorized");
        let roles = ["Bearer r-secret", "Bearer w-secret", "Bearer a-secret"];
        roles[..needed].iter().for_each(|token| drop(with(token).refused(403, "forbidden")));
        assert_eq!(with(roles[needed]).status, 200, "{method} {path}");
    }
    server.klog(&["status", "--token-file", &tokens]).ok();
    server.klog(&["backup", &scratch.path("copy"), "--token", "w-secret"]).fails(1, &["admin"]);
    terminate(&server);
    server.process.wait().unwrap();
    let log = std::fs::read_to_string(scratch.path("log")).unwrap();
    assert!(log.contains("unauthorized") && !log.contains("secre"));
}

#[test]
fn another_sites_page_cannot_use_a_tokenless_server() {
    let server = Server::start();
    let shop = Shop::empty(&server.client);
    let post = |headers: &[_]| call(&server, "POST", &format!("{D}/facts"), headers, b"a(1).");
    for origin in ["https://example.com", "null", "http://127.0.0.1:1"] {
        post(&[("origin", origin)]).refused(403, "forbidden_origin");
    }
    post(&[("sec-fetch-site", "cross-site")]).refused(403, "forbidden_origin");
    for host in ["example.com", "localhost.example.com:7341"] {
        call(&server, "GET", D, &[("host", host)], b"").refused(403, "forbidden_host");
    }
    assert_eq!(shop.facts(), "");
    assert_eq!(post(&[("origin", &server.url)]).status, 200);
}

#[test]
fn a_wrong_name_is_told_the_nearest() {
    let server = Server::start();
    Shop::empty(&server.client);
    let cases = [
        ("GET", "/v1/domain/shop".into(), "", 404, "unknown_route", "`/v1/domains/shop`"),
        ("POST", format!("{T}/trian"), "", 404, "unknown_route", "/train`"),
        ("GET", format!("{T}/train"), "", 405, "method_not_allowed", "POST"),
        ("GET", "/v1/domains/shpo".into(), "", 404, "unknown_domain", "`shop`"),
        ("GET", format!("{D}/tasks/sell"), "", 404, "unknown_task", "`sells`"),
        ("GET", format!("{T}/features?bist=3"), "", 400, "unknown_parameter", "`bits`"),
        ("POST", format!("{D}/facts?slcie=3"), "a.", 400, "unknown_parameter", "`slice`"),
        ("GET", format!("{T}?full=1"), "", 400, "unknown_parameter", "`full`"),
        (
            "POST",
            format!("{T}/train"),
            "{\n \"windw\": 2}",
            422,
            "unknown_field",
            "line 2, column 2",
        ),
        ("PUT", "/v1/domains/..%2Fup".into(), PROGRAM, 422, "invalid_name", "../up"),
        ("PUT", format!("{D}/tasks/a%0Ab"), r#"{"target": "sold"}"#, 422, "invalid_name", "a\\nb"),
    ];
    for (method, path, body, status, code, mention) in cases {
        assert_mentions(
            &call(&server, method, &path, &[], body.as_bytes()).refused(status, code),
            &[mention],
        );
    }
}

/// Gzip members that unpack to `mebibytes` of a pattern.
fn packed(pattern: &str, mebibytes: usize) -> Vec<u8> {
    let mut member = GzEncoder::new(Vec::new(), Compression::best());
    member.write_all(pattern.repeat((1 << 20) / pattern.len()).as_bytes()).unwrap();
    member.finish().unwrap().repeat(mebibytes)
}

/// Sends a pattern until the server stops listening, and gives the start of its answer.
fn send_endlessly(server: &Server, path: &str, pattern: &str) -> String {
    let mut connection = TcpStream::connect(&server.url["http://".len()..]).unwrap();
    write!(
        connection,
        "POST {path} HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n"
    )
    .unwrap();
    let data = pattern.repeat(65_536 / pattern.len());
    let (chunk, mut sending) =
        (format!("{:x}\r\n{data}\r\n", data.len()), connection.try_clone().unwrap());
    let sender = std::thread::spawn(move || while sending.write_all(chunk.as_bytes()).is_ok() {});
    let answer = io::read_to_string((&connection).take(12)).unwrap();
    connection.shutdown(std::net::Shutdown::Both).unwrap();
    sender.join().unwrap();
    answer
}

#[test]
fn bodies_past_their_limits_are_refused() {
    let limits =
        ["--max-body-bytes", "100000", "--max-batch-facts", "1000", "--max-json-bytes", "5000"];
    let server = Server::start_with(&[&["--memory"][..], &limits].concat());
    let (shop, facts) = (Shop::empty(&server.client), format!("{D}/facts"));
    for body in [vec![b' '; 20 << 20], packed("% x\n", 2), "a.\n".repeat(2000).into()] {
        call(&server, "POST", &facts, &[], &body).refused(413, "too_large");
    }
    for path in [&facts, &format!("{T}/predict")] {
        assert_eq!(send_endlessly(&server, path, " \n"), "HTTP/1.1 413");
    }
    let deep = format!("a({}{}).", "[".repeat(4000), "]".repeat(4000));
    assert_eq!(call(&server, "POST", &facts, &[], deep.as_bytes()).status, 422);
    call(&server, "POST", &format!("{T}/predict"), &[], &[b'['; 4000]).refused(400, "invalid_json");
    assert_eq!(shop.facts(), "");
}

#[test]
#[ignore = "needs a release build"]
fn bombs_and_endless_bodies_are_refused_within_two_gigabytes() {
    let server = start_limited("-d 2000000", &["--memory"]);
    let (shop, facts) = (Shop::trained(&server.client), format!("{D}/facts"));
    for pattern in ["a.\n", " ", "x", "[0,", "% x\n"] {
        let status = call(&server, "POST", &facts, &[], &packed(pattern, 4000)).status;
        assert!([413, 422].contains(&status), "{pattern:?}: {status}");
    }
    assert_eq!(send_endlessly(&server, &facts, "note(a, b).\n"), "HTTP/1.1 413");
    assert!(shop.score(&about("i4_0")) > 0.0);
}

#[test]
fn streams_and_writes_past_their_number_get_429() {
    let server = Server::start_with(&["--memory", "--max-streams", "1", "--max-writes", "1"]);
    let shop = Shop::open(&server.client);
    let open = shop.task.subscribe(None).unwrap();
    let refused = get(&server, &format!("{T}/features"));
    assert_mentions(&refused.refused(429, "too_many_requests"), &["--max-streams"]);
    assert_eq!(refused.headers["retry-after"], "1");

    let mut stalled = TcpStream::connect(&server.url["http://".len()..]).unwrap();
    let head = "HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: 8\r\n\r\n";
    write!(stalled, "POST {D}/facts {head}").unwrap();
    stalled.read_exact(&mut [0; 12]).unwrap();
    assert_eq!(shop.apply("insert", "a(1).").unwrap_err().status(), Some(429));
    drop(stalled);
    while shop.apply("insert", "a(1).").is_err_and(|error| error.status() == Some(429)) {}
    drop(open);
    while get(&server, &format!("{T}/features")).status == 429 {}
}
