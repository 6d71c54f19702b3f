//! A stretch of network between two processes, which a test can make swallow all traffic.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::spawn;

pub struct Relay {
    pub address: String,
    cut: Arc<AtomicBool>,
}

impl Relay {
    pub fn to(target: &str) -> Relay {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap().to_string();
        let relay = Relay { address, cut: Arc::default() };
        let (target, cut) = (target.to_owned(), relay.cut.clone());
        spawn(move || {
            for near in listener.incoming().flatten() {
                let Ok(far) = TcpStream::connect(&target) else { continue };
                for (from, to) in [(&near, &far), (&far, &near)] {
                    let (from, to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                    let cut = cut.clone();
                    spawn(move || carry(from, to, &cut));
                }
            }
        });
        relay
    }

    pub fn cut(&self, cut: bool) {
        self.cut.store(cut, SeqCst);
    }
}

/// A connection that has lost any bytes carries no more, not even its end.
fn carry(mut from: TcpStream, mut to: TcpStream, cut: &AtomicBool) {
    let (mut buffer, mut lost) = ([0; 4096], false);
    to.set_nodelay(true).unwrap();
    while let Ok(count @ 1..) = from.read(&mut buffer) {
        lost = lost || cut.load(SeqCst) || to.write_all(&buffer[..count]).is_err();
    }
    if !lost && !cut.load(SeqCst) {
        to.shutdown(Shutdown::Both).ok();
    }
}
