//! Hands freed memory back to the system, in a command whose phases each take much of it.
//!
//! mimalloc keeps what is freed for a second or more, and the next phase reuses only part of it. That
//! adds up to a fifth to the peak, by the luck of timing.

use std::thread;
use std::time::Duration;

const PAUSE: Duration = Duration::from_millis(100);

/// From now until the process ends.
pub fn release_promptly() {
    let release = || {
        loop {
            thread::sleep(PAUSE);
            klog_server::release_memory();
        }
    };
    // Without the thread, the command only takes more memory.
    thread::Builder::new().name("klog-memory".into()).spawn(release).ok();
}
