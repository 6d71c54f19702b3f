//! How the processes find each other, and whom they refuse.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use super::super::{D, PROGRAM, Shop, about, call, get};
use super::{Plan, unready};
use crate::harness::{Run, assert_mentions, klog};

#[test]
fn processes_start_in_any_order_and_process_0_recovers_once_all_are_there() {
    let plan = Plan::of(3, 1);
    let score = Shop::trained(&plan.start()[0].client).score(&about("i4_0"));

    let (second, leader) = (plan.launch(2), plan.launch(0));
    second.wait_until_ready();
    assert_mentions(&unready(&leader, "cannot be reached"), &["process 1", &plan.addresses[1]]);
    assert_mentions(&get(&leader, D).refused(503, "unavailable"), &["process 1"]);
    assert_eq!(get(&leader, "/healthz").status, 200);

    let _first = plan.launch(1);
    leader.wait_until_ready();
    assert_eq!(Shop::on(&leader.client).score(&about("i4_0")), score);
}

#[test]
fn a_peer_answers_health_checks_and_points_to_process_0_for_the_rest() {
    let plan = Plan::of(2, 1);
    let peer = plan.launch(1);
    unready(&peer, "has not called yet");
    assert_eq!(get(&peer, "/healthz").status, 200);
    assert_mentions(&get(&peer, "/v1/domains").refused(421, "wrong_process"), &["process 0"]);
    assert!(!std::path::Path::new(&plan.folder.path("data")).exists());

    let leader = plan.launch(0);
    peer.wait_until_ready();
    drop(leader);
    unready(&peer, "closed the connection");
}

#[test]
fn a_peer_with_other_settings_is_refused_and_both_say_why() {
    let plan = Plan::of(3, 1);
    let (leader, _second) = (plan.launch(0), plan.launch(2));
    let [zero, one, two] = plan.addresses.clone().try_into().unwrap();
    let mistakes = [
        (Plan { workers: 2, ..plan.clone() }, 1, "process 1 has --workers 2"),
        (Plan { addresses: vec![zero.clone(), one.clone()], ..plan.clone() }, 1, "lists 2"),
        (Plan { addresses: vec![zero, two, one], ..plan.clone() }, 2, "and reached process 2"),
    ];
    for (other, process, reason) in mistakes {
        let peer = other.launch(process);
        unready(&leader, reason);
        unready(&peer, reason);
        call(&leader, "PUT", D, &[], PROGRAM.as_bytes()).refused(503, "unavailable");
    }
    let _first = plan.launch(1);
    leader.wait_until_ready();
}

/// Every release must be able to refuse every other, so this much of the protocol is fixed.
#[test]
fn a_caller_of_another_version_is_refused_and_a_stranger_is_ignored() {
    let plan = Plan::of(2, 1);
    let peer = plan.launch(1);
    let answer = |greeting: &[u8]| {
        let (mut socket, mut answer) = (TcpStream::connect(&plan.addresses[1]).unwrap(), vec![]);
        socket.write_all(greeting).unwrap();
        socket.read_to_end(&mut answer).ok();
        String::from_utf8_lossy(&answer).into_owned()
    };
    let frame = |body: &[u8]| [&[1][..], &(body.len() as u64).to_le_bytes(), body].concat();
    let refusal = answer(&[frame(b"klog 99.0.0"), frame(b"a later release's hello")].concat());
    assert_mentions(&refusal, &["klog 99.0.0", env!("CARGO_PKG_VERSION"), "one version"]);
    unready(&peer, "klog 99.0.0");

    assert_eq!(answer(b"GET / HTTP/1.1\r\n\r\n"), "");
    assert_eq!(answer(&[1, 255, 255, 255, 255, 255, 255, 255, 255]), "");
    plan.launch(0).wait_until_ready();
}

#[test]
fn mistakes_in_the_flags_are_named() {
    let serve = |flags: &[&str]| klog(&[&["serve", "--memory"], flags].concat());
    serve(&["--peers", "a:1,b:1"]).fails(2, &["--process"]);
    serve(&["--process", "1"]).fails(2, &["--peers"]);
    serve(&["--peers", "a:1,b", "--process", "0"]).fails(2, &["'b'", "HOST:PORT"]);
    serve(&["--peers", "a:1,a:1", "--process", "0"]).fails(2, &["a:1 twice"]);
    serve(&["--peers", "a:1,b:1", "--process", "2"]).fails(2, &["count from 0"]);

    let plan = Plan::of(2, 1);
    let _taken = TcpListener::bind(&plan.addresses[1]).unwrap();
    Run::of(&mut plan.command(1)).fails(1, &["cannot listen", &plan.addresses[1], "--peers"]);
}
