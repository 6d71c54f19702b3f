//! No connection keeps the server waiting for long, or keeps others out.

use super::*;

const HALF_SENT: &str = "GET /healthz HTTP/1.1\r\nHost: loc";
const HEALTH: &str = "HEAD /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n";

/// A request whose body of `length` bytes the server is waiting for.
#[track_caller]
fn awaited(server: &Server, path: &str, token: &str, length: usize) -> TcpStream {
    let connection = begin(&server.url, &posting(path, token, length));
    assert_mentions(&head(&connection), &["100 Continue"]);
    connection
}

fn posting(path: &str, token: &str, length: usize) -> String {
    format!(
        "POST {path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {token}\r\n\
         Expect: 100-continue\r\nContent-Length: {length}\r\n\r\n"
    )
}

#[track_caller]
fn assert_closes(mut connection: TcpStream) {
    let end = connection.read(&mut [0]).map_err(|error| error.kind());
    assert!(matches!(end, Ok(0) | Err(io::ErrorKind::ConnectionReset)), "{end:?}");
}

#[test]
fn late_headers_and_idle_connections_are_closed() {
    let server =
        Server::start_with(&["--memory", "--header-timeout", "2", "--idle-timeout", "600"]);
    let [mut later, mut kept] = [(); 2].map(|()| begin(&server.url, HEALTH));
    assert_mentions(&(head(&later) + &head(&kept)), &["200 OK"]);
    later.write_all(HALF_SENT.as_bytes()).unwrap();
    for connection in [begin(&server.url, ""), begin(&server.url, HALF_SENT), later] {
        assert_closes(connection);
    }
    let long = format!("{}\r\n\r\n", "a".repeat(90_000));
    kept.write_all(format!("{HALF_SENT}{long}").as_bytes()).unwrap();
    assert_mentions(&head(&kept), &["431"]);

    let server = Server::start_with(&["--memory", "--idle-timeout", "1"]);
    let shop = Shop::trained(&Client::new(&server.url));
    let mut quiet = shop.task.subscribe(None).unwrap();
    let idle = begin(&server.url, HEALTH);
    assert_mentions(&head(&idle), &["200 OK"]);
    assert_closes(idle);
    let written = Shop::on(&Client::new(&server.url)).send(&years(5..=5, "red"));
    assert_eq!(quiet.next().unwrap().unwrap().commit, written.commit);
}

#[test]
fn a_body_that_pauses_or_trickles_is_refused() {
    let server = Server::start_with(&["--memory", "--body-timeout", "1"]);
    let shop = Shop::empty(&server.client);
    for path in [format!("{D}/facts"), format!("{T}/predict")] {
        let [paused, trickling] = [(); 2].map(|()| awaited(&server, &path, "", 1 << 20));
        let mut sending = trickling.try_clone().unwrap();
        // A quick start earns no lasting credit.
        sending.write_all(&[b' '; 500_000]).unwrap();
        std::thread::spawn(move || {
            while sending.write_all(b" ").is_ok() {
                std::thread::sleep(Duration::from_millis(50));
            }
        });
        for connection in [paused, trickling] {
            assert_mentions(&head(&connection), &["408"]);
        }
    }
    assert_eq!(shop.facts(), "");
}

#[test]
fn an_answer_that_is_not_read_is_given_up() {
    let server = Server::start_with(&["--memory", "--answer-timeout", "1"]);
    Shop::empty(&server.client).send(&notes(8));
    for path in ["facts", "relations/note?limit=8000"] {
        let unread =
            begin(&server.url, &format!("GET {D}/{path} HTTP/1.1\r\nHost: localhost\r\n\r\n"));
        assert_mentions(&head(&unread), &["200 OK"]);
        eventually(|| unread.take_error().unwrap().is_some());
    }
}

#[test]
fn connections_with_no_token_keep_out_neither_requests_nor_the_store() {
    let scratch = Scratch::new();
    let (tokens, data) = (scratch.write("tokens", "secret"), scratch.path("data"));
    let flags = ["--data-dir", &data, "--token-file", &tokens, "--header-timeout", "600"];
    let server = start_limited("-n 100", &flags);
    let client = || Client::new(&server.url).with_token("secret").with_timeout(DEADLINE);
    let mut subscription = Shop::trained(&client()).task.subscribe(None).unwrap();
    let _crowd =
        [[HALF_SENT, HEALTH, ""]; 40].map(|texts| texts.map(|text| begin(&server.url, text)));
    let written = Shop::on(&client()).send(&years(5..=5, "red"));
    assert_eq!(subscription.next().unwrap().unwrap().commit, written.commit);
    assert!(io::copy(&mut client().backup().unwrap(), &mut io::sink()).unwrap() > 0);
}

#[test]
fn readers_leave_connections_for_writers() {
    let scratch = Scratch::new();
    let tokens = scratch.write("tokens", "admin secret\nread public");
    let server =
        Server::start_with(&["--memory", "--token-file", &tokens, "--max-connections", "8"]);
    let shop = Shop::empty(&server.client.clone().with_token("secret"));
    let predict = format!("{T}/predict");
    let _stalled = [(); 4].map(|()| awaited(&server, &predict, "public", 2));
    let refused = call(&server, "GET", D, &[("authorization", "Bearer public")], b"");
    assert_mentions(&refused.refused(429, "too_many_requests"), &["--max-connections"]);
    assert_eq!(shop.send("note(a).").commit, 2);
}

#[test]
#[cfg(target_os = "linux")]
fn the_limit_on_open_files_is_raised() {
    let server = start_limited("-S -n 100", &["--memory"]);
    let limits = std::fs::read_to_string(format!("/proc/{}/limits", server.process.id())).unwrap();
    let line = limits.lines().find_map(|line| line.strip_prefix("Max open files")).unwrap();
    let words: Vec<_> = line.split_whitespace().collect();
    assert!(words[0] == words[1] && words[0] != "100", "{line}");
}

#[test]
fn a_stop_waits_only_for_requests_that_are_getting_on() {
    let timeouts = ["--header-timeout", "--idle-timeout", "--body-timeout", "--answer-timeout"];
    let flags = timeouts.map(|flag| [flag, "600"]).concat();
    let mut server = Server::start_with(&[&["--memory"], &flags[..]].concat());
    Shop::empty(&server.client).send(&notes(2));
    let facts = format!("{D}/facts");
    let [unread, documents] = [&facts, "/openapi.json"]
        .map(|path| format!("GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n").repeat(50));
    let _others = ["", HALF_SENT, HEALTH, &unread, &documents].map(|text| begin(&server.url, text));
    let [stalled, mut real] = [(); 2].map(|()| awaited(&server, &facts, "", 8));
    terminate(&server);
    eventually(|| TcpStream::connect(address(&server.url)).is_err());
    real.write_all(b"note(a).").unwrap();
    assert_mentions(&head(&real), &["200 OK"]);
    eventually(|| server.process.try_wait().unwrap().is_some());
    assert_mentions(&io::read_to_string(stalled).unwrap(), &["503", "the server is stopping"]);
}

#[test]
fn a_peer_answers_health_checks_through_a_crowd() {
    let peers = [(); 2].map(|()| cluster::free_address()).join(",");
    let mut serve = command();
    serve.args(["serve", "--listen", "127.0.0.1:0", "--peers", &peers, "--process", "1"]);
    let peer = Server::launch(serve.args(["--max-connections", "8", "--header-timeout", "600"]));
    let mut crowd: Vec<_> = (0..20).map(|_| begin(&peer.url, HALF_SENT)).collect();
    assert_eq!(get(&peer, "/healthz").status, 200);
    assert_closes(crowd.remove(0));
}
