//! Behind Debian's nginx, which by default speaks HTTP/1.0 to the server and buffers its answers.

use std::process::{Child, Stdio};
use std::sync::LazyLock;

use super::*;
use crate::harness::klog;

static BINARY: LazyLock<String> =
    LazyLock::new(|| Run::of(&mut Command::new(".ci/nginx")).ok().trim().into());

/// One process, which is killed when this is dropped.
struct Nginx {
    process: Child,
    url: String,
    _folder: Scratch,
}

impl Nginx {
    /// All is at its default but the places of files, and `settings`.
    fn before(upstream: &str, settings: &str) -> Nginx {
        let (folder, address) = (Scratch::new(), cluster::free_address());
        let places = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
        let places = places.map(|kind| format!("{kind}_temp_path {kind};")).concat();
        let config = format!(
            "daemon off; master_process off; pid pid; error_log log; events {{}}
             http {{ access_log off; {places} {settings}
                     server {{ listen {address}; location / {{ proxy_pass {upstream}; }} }} }}"
        );
        let flags = ["-p", &folder.path(""), "-c", &folder.write("nginx.conf", config)];
        let process = Command::new(&*BINARY).args(flags).spawn().unwrap();
        let nginx = Nginx { process, url: format!("http://{address}"), _folder: folder };
        eventually(|| TcpStream::connect(&address).is_ok());
        nginx
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).unwrap();
    }
}

#[test]
#[ignore = "needs nginx"]
fn a_large_load_passes_and_its_backup_is_whole_or_refused() {
    let (server, scratch) = (Server::start(), Scratch::new());
    let shop = Shop::trained(&server.client);
    let facts = scratch.write("notes.pl", notes(40));
    let strict = Nginx::before(&server.url, "");
    klog(&["push", "shop", &facts, "--url", &strict.url]).fails(1, &["client_max_body_size"]);
    let roomy = Nginx::before(&server.url, "client_max_body_size 512m;");
    klog(&["push", "shop", &facts, "--url", &roomy.url]).ok();
    assert_eq!(shop.domain.info().unwrap().facts, 40_124);

    klog(&["backup", &scratch.write("restored/klog.redb", ""), "--url", &strict.url]).ok();
    let restored = Server::start_with(&["--data-dir", &scratch.path("restored")]);
    assert!(Shop::on(&restored.client).facts() == Shop::on(&Client::new(&strict.url)).facts());

    let broken = Nginx::before(&cutting(&server, 1 << 20), "");
    assert_backup_fails(&broken.url);
    let export = Shop::on(&Client::new(&broken.url)).domain.facts(&Default::default());
    assert_mentions(&io::read_to_string(export.unwrap()).unwrap_err().to_string(), &["cut short"]);
}

#[test]
#[ignore = "needs nginx"]
fn any_client_notices_a_server_that_is_killed_in_mid_download() {
    let server = Server::start();
    Shop::empty(&server.client).send(&notes(40));
    // Otherwise nginx could take all of an answer before the kill.
    let nginx = Nginx::before(&server.url, "proxy_max_temp_file_size 0;");
    let agent = ureq::Agent::config_builder().proxy(None).build().new_agent();
    let begun = ["/v1/backup", &format!("{D}/facts")]
        .map(|path| agent.get(format!("{}{path}", nginx.url)).call().unwrap().into_body());
    drop(server);
    for body in begun {
        io::copy(&mut body.into_reader(), &mut io::sink()).unwrap_err();
    }
}

#[test]
#[ignore = "needs nginx"]
fn klog_watch_gets_each_update_as_it_comes() {
    let server = Server::start();
    let (shop, nginx) = (Shop::trained(&server.client), Nginx::before(&server.url, ""));
    let after = shop.send("interpretation(town(4), maker(first)).").commit;
    let mut watch = command();
    watch.args(["watch", "shop", "sells", "--json", "--count", "2", "--timeout", "50"]);
    watch.args(["--after", &after.to_string(), "--url", &nginx.url]).stdout(Stdio::piped());
    let mut watch = watch.spawn().unwrap();
    let (sender, lines) = std::sync::mpsc::channel();
    let output = BufReader::new(watch.stdout.take().unwrap());
    std::thread::spawn(move || output.lines().try_for_each(|line| sender.send(line.unwrap())));
    let is_seen = |item| {
        shop.send(&format!("interpretation(town(4), item({item}, red))."));
        lines.recv_timeout(DEADLINE).is_ok_and(|line| line.contains(item))
    };
    let seen = ["new", "newer"].map(is_seen);
    watch.kill().and_then(|()| watch.wait()).unwrap();
    assert_eq!(seen, [true; 2]);
}
