//! Progress bars. They draw on standard error, and only if that is a terminal.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use klog_client::Client;
use klog_engine::Progress;

const TICK: Duration = Duration::from_millis(100);

fn bar(message: &str, figures: &str) -> ProgressBar {
    let template = format!("{{spinner}} {{msg}} {figures} {{elapsed}}");
    let style = ProgressStyle::with_template(&template).unwrap_or(ProgressStyle::default_spinner());
    let bar = ProgressBar::no_length().with_style(style).with_message(message.to_owned());
    if !bar.is_hidden() {
        bar.enable_steady_tick(TICK);
    }
    bar.with_finish(ProgressFinish::AndClear)
}

/// For work of unknown length. Like every bar, it is wiped when it is dropped.
pub fn spinner(message: &str) -> ProgressBar {
    bar(message, "")
}

pub fn bytes(message: &str, total: u64) -> ProgressBar {
    let bar = bar(message, "{bar:30} {bytes}/{total_bytes}");
    bar.set_length(total);
    bar
}

fn steps(message: &str) -> ProgressBar {
    bar(message, "{bar:30} {pos}/{len}")
}

fn advance(bar: &ProgressBar, done: u64, total: u64) {
    bar.set_length(total.max(1));
    bar.set_position(done);
}

/// Runs work of the embedded engine under a bar.
pub fn local<T>(message: &str, work: impl FnOnce(&Progress) -> T) -> T {
    let (bar, progress) = (steps(message), Progress::default());
    let (running, finished) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let (bar, progress) = (&bar, &progress);
        scope.spawn(move || {
            while finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                advance(bar, progress.done(), progress.total());
            }
        });
        let _running = running;
        work(progress)
    })
}

/// Makes a long call to a server under a bar.
pub fn remote<T>(message: &str, client: Client, call: impl FnOnce(Client) -> T) -> T {
    let bar = steps(message);
    call(client.with_progress(move |job| advance(&bar, job.progress.done, job.progress.total)))
}
