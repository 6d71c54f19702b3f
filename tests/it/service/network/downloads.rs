//! A backup or an export that is cut short is never taken for a whole one.

use super::*;

#[test]
fn the_client_notices_an_export_that_a_proxy_cut_at_the_end_of_a_line() {
    let server = Server::start();
    Shop::open(&server.client);
    type Export = fn(Shop) -> Result<klog_client::Download, Error>;
    let exports: [(String, Export); 2] = [
        (format!("{D}/facts"), |shop| shop.domain.facts(&Default::default())),
        (format!("{T}/features"), |shop| shop.task.features(&Default::default())),
    ];
    for (path, export) in exports {
        let whole = get(&server, &path).text;
        let read = |most: usize| {
            let shop = Shop::on(&Client::new(&cutting(&server, most as u64)));
            io::read_to_string(export(shop).unwrap())
        };
        assert_eq!(read(usize::MAX).unwrap(), whole);
        for most in [0, whole.find('\n').unwrap() + 1, whole.len()] {
            assert_mentions(&read(most).unwrap_err().to_string(), &["cut short"]);
        }
    }
}

#[test]
fn an_export_in_http_1_0_ends_in_good_order_only_if_it_is_whole() {
    let server = Server::start();
    let shop = Shop::empty(&server.client);
    shop.send(&notes(8));
    let [whole, cut] =
        [(); 2].map(|()| begin(&server.url, &format!("GET {D}/facts HTTP/1.0\r\n\r\n")));
    assert_mentions(&(head(&whole) + &head(&cut)), &["200 OK"]);
    assert!(io::read_to_string(whole).unwrap() == shop.facts());
    drop(server);
    assert_eq!(io::read_to_string(cut).unwrap_err().kind(), io::ErrorKind::ConnectionReset);
}

#[test]
fn only_a_sound_backup_replaces_the_last() {
    let server = Server::start();
    Shop::trained(&server.client);
    let mut store = Vec::new();
    server.client.backup().unwrap().read_to_end(&mut store).unwrap();
    assert_backup_fails(&cutting(&server, store.len() as u64 - 1));

    // A server of the first release gives no length.
    let serving = |body: &[u8]| {
        let answer = [b"HTTP/1.0 200 OK\r\n\r\n", body].concat();
        mock(move |mut client| {
            head(&client);
            client.write_all(&answer)
        })
    };
    let mut damaged = store.clone();
    damaged[store.windows(12).position(|bytes| bytes == b"begin_domain").unwrap()] ^= 1;
    for body in [&store[..store.len() / 2], &damaged, b"", b"<html>Please log in</html>"] {
        assert_backup_fails(&serving(body));
    }
    let scratch = Scratch::new();
    let file = scratch.write("backup.redb", "the earlier one");
    crate::harness::klog(&["backup", &file, "--url", &serving(&store)]).ok();
    assert!(std::fs::read(file).unwrap() == store);
}
