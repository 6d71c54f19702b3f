//! Each process of a cluster plans a program by itself, and every kind of row crosses the wire.

use std::net::TcpListener;
use std::time::Duration;

use klog_dataflow::{Cluster, Peer, Placement};

use crate::session::Session;

#[test]
fn cases_give_their_expected_rows_on_three_processes() {
    let listeners = [(); 3].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let addresses = Vec::from(listeners.map(|it| it.local_addr().unwrap().to_string()));
    let timeout = Duration::from_secs(60);
    let place = |process| Cluster { addresses: addresses.clone(), process, workers: 1, timeout };
    let _peers = [1, 2].map(|process| Peer::start(place(process)).unwrap());
    let engine = Placement::cluster(place(0)).unwrap();
    let assembled = (0..6000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        engine.outage().is_none()
    });
    assert!(assembled, "{:?}", engine.outage());
    crate::each_case(|case| crate::check(case, Session::open_on(&case.program, &engine)?));
}
