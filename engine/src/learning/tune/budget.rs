//! A time after which work stops, even in the middle of a trial.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use klog_learn::Progress;

use crate::error::Result;
use crate::learning::search::bad;

const OF_A_QUESTION: f64 = 60.0;
/// How soon running work learns that the time is up, or that its caller has gone.
const WATCH_EVERY: Duration = Duration::from_millis(20);

#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub seconds: f64,
    end: Option<Instant>,
}

impl Budget {
    pub fn new(began: Instant, seconds: Option<f64>, is_question: bool) -> Result<Budget> {
        let seconds = seconds.unwrap_or(if is_question { OF_A_QUESTION } else { f64::INFINITY });
        if seconds.is_nan() || seconds <= 0.0 {
            return Err(bad("`budget` must be a number of seconds above 0"));
        }
        Ok(Budget::starting(began, seconds))
    }

    pub fn starting(began: Instant, seconds: f64) -> Budget {
        let length = Duration::try_from_secs_f64(seconds).ok();
        Budget { seconds, end: length.and_then(|length| began.checked_add(length)) }
    }

    fn is_spent(self) -> bool {
        self.end.is_some_and(|end| Instant::now() >= end)
    }

    /// Gives work a progress that is cancelled with `outer`, or when the time is up. There is no
    /// result if it did not finish in time.
    pub fn limit<T>(
        self,
        outer: &Progress,
        work: impl FnOnce(Progress) -> Result<T>,
    ) -> Result<Option<T>> {
        let inner = Progress::default();
        let look = || {
            if self.is_spent() || outer.is_cancelled() {
                inner.cancel();
            }
        };
        look();
        let outcome = std::thread::scope(|scope| {
            // The sender is dropped when the work ends, however it does.
            let (_working, ended) = channel::<()>();
            scope.spawn(move || {
                while ended.recv_timeout(WATCH_EVERY) == Err(RecvTimeoutError::Timeout) {
                    look();
                }
            });
            work(inner.clone())
        });
        outer.proceed()?;
        match outcome {
            Err(_) if inner.is_cancelled() => Ok(None),
            outcome => outcome.map(Some),
        }
    }
}
