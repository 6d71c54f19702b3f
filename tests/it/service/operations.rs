//! Logs, metrics, status and the OpenAPI document.

use super::*;
use crate::harness::{Scratch, assert_mentions, command};

#[test]
fn each_request_is_logged_as_json_under_the_id_in_its_answer() {
    let scratch = Scratch::new();
    let log = std::fs::File::create(scratch.path("log")).unwrap();
    let mut serve = command();
    serve.args(["serve", "--listen", "127.0.0.1:0", "--memory"]).env_remove("KLOG_LOG_LEVEL");
    let mut server = Server::spawn(serve.stderr(log));
    let id = get(&server, D).headers["x-request-id"].to_str().unwrap().to_owned();
    assert_eq!(
        call(&server, "GET", D, &[("x-request-id", "mine")], b"").headers["x-request-id"],
        "mine"
    );
    terminate(&server);
    server.process.wait().unwrap();
    let log = std::fs::read_to_string(scratch.path("log")).unwrap();
    let mut lines = log.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let line = lines.find(|line| line["request_id"] == id).unwrap();
    assert!(line["path"] == D && line["status"] == 404 && line["code"] == "unknown_domain");
}

#[test]
fn metrics_and_status_follow_the_server() {
    let server = Server::start();
    let shop = Shop::trained(&server.client);
    let facts = r#"klog_http_requests_total{method="POST",route="/v1/domains/{domain}/facts",status="200"}"#;
    assert_eq!(metric(&server, facts), 1.0);
    assert_eq!(metric(&server, r#"klog_commit_duration_seconds_count{domain="shop"}"#), 1.0);
    assert_eq!(metric(&server, r#"klog_cases_recomputed_total{domain="shop"}"#), 48.0);
    assert!(metric(&server, r#"klog_live_model_age_seconds{domain="shop",task="sells"}"#) >= 0.0);
    assert!(metric(&server, "process_resident_memory_bytes") > 1e6);
    assert_mentions(
        server.klog(&["status"]).ok(),
        &["is ready", "124 facts at commit 2", "model 1 is live"],
    );
    shop.send("interpretation(town(4), made(nobody, i4_0)).");
    let parts = ["4 slices from 1 to 4", "made/2", "dangling reference: 1", "nobody"];
    assert_mentions(server.klog(&["status", "shop"]).ok(), &parts);
    assert!(get(&server, D).text.ends_with("}\n"));
    shop.domain.delete().unwrap();
    assert!(!get(&server, "/metrics").text.contains("shop"));
}

#[test]
fn metrics_are_in_the_format_that_their_content_type_names() {
    let server = Server::start();
    let open = "application/openmetrics-text";
    let cases = [
        ("*/*".into(), "text/plain; version=0.0.4"),
        (format!("{open};q=0, text/plain"), "text/plain; version=0.0.4"),
        (format!("{open};version=1.0.0;q=0.5,text/plain;q=0.3"), open),
    ];
    for (accept, content_type) in cases {
        let reply = call(&server, "GET", "/metrics", &[("accept", &accept)], b"");
        assert_mentions(reply.headers["content-type"].to_str().unwrap(), &[content_type]);
        let suffix = if content_type == open { "" } else { "_total" };
        assert_mentions(&reply.text, &[&format!("# TYPE klog_http_requests{suffix} counter")]);
        assert_eq!(reply.text.ends_with("# EOF\n"), content_type == open);
    }
}

#[test]
fn a_command_waits_for_a_server_that_is_starting() {
    let address = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let address = address.to_string();
    let mut status = command().args(["status", "--url", &address]).spawn().unwrap();
    std::thread::sleep(std::time::Duration::from_millis(200));
    let _server = Server::spawn(command().args(["serve", "--memory", "--listen", &address]));
    assert!(status.wait().unwrap().success());
}

#[test]
fn the_openapi_document_is_whole_and_the_manual_lists_its_routes() {
    let document = get(&Server::start(), "/openapi.json");
    let json = document.json();
    for reference in document.text.split("\"#/components/schemas/").skip(1) {
        let name = reference.split('"').next().unwrap();
        assert!(json["components"]["schemas"][name].is_object(), "{name}");
    }
    let manual = include_str!("../../../docs/api.md");
    for (path, operations) in json["paths"].as_object().unwrap() {
        let path = path.replace("/v1/domains/{domain}", "D").replace("D/tasks/{task}", "T");
        for method in operations.as_object().unwrap().keys() {
            assert!(
                manual.contains(&format!("`{} {path}`", method.to_uppercase())),
                "{method} {path}"
            );
        }
    }
}

#[test]
fn the_console_needs_no_token_and_allows_nothing_from_elsewhere() {
    let scratch = Scratch::new();
    let tokens = scratch.write("tokens", "secret");
    let server = Server::start_with(&["--memory", "--token-file", &tokens]);
    let page = get(&server, "/");
    assert_eq!(page.headers["content-type"], "text/html; charset=utf-8");
    let policy = page.headers["content-security-policy"].to_str().unwrap();
    assert!(policy.starts_with("default-src 'none';") && !policy.contains("unsafe"), "{policy}");
    for file in std::fs::read_dir("server/console").unwrap().map(Result::unwrap) {
        let served = get(&server, &format!("/console/{}", file.file_name().display()));
        assert_eq!(served.text, std::fs::read_to_string(file.path()).unwrap());
    }
    get(&server, "/console/..%2FCargo.toml").refused(404, "unknown_route");
}

#[test]
fn the_manual_names_every_command_and_flag() {
    let pages = ["commands", "operations", "data"].map(|page| format!("docs/{page}.md"));
    let manual = pages.map(|page| std::fs::read_to_string(page).unwrap()).concat();
    let help = |args: &[&str]| crate::harness::klog(&[args, &["--help"]].concat()).ok().to_owned();
    let overview = help(&[]);
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands = listed.map_while(|line| line.split_whitespace().next());
    let (mut flags, mut missing) = (0, Vec::new());
    for command in commands.filter(|command| *command != "help") {
        missing.extend(Some(format!("`klog {command}")).filter(|name| !manual.contains(name)));
        for line in help(&[command]).lines().filter(|line| line.trim().starts_with('-')) {
            let flag = line.split_whitespace().find(|word| word.starts_with("--")).unwrap();
            let flag = flag.split('[').next().unwrap();
            // The flags for reading facts are listed once, as parameters.
            let parameter = format!("`{}`", flag[2..].replace('-', "_"));
            if !manual.contains(flag) && !manual.contains(&parameter) {
                missing.push(format!("{command} {flag}"));
            }
            flags += 1;
        }
    }
    assert!(flags > 100 && missing.is_empty(), "{missing:?}");
}
