//! The two ends of one command to a committer, by which it is answered or called off.
//!
//! A command that is called off while it waits is never run. One that is running is interrupted,
//! and only while it runs, so that no later command is.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::error::{Error, Result};
use crate::learning::Progress;

/// How soon a waiting caller notices that it has been cancelled.
const PATIENCE: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Waiting,
    Running,
    Over,
}

#[derive(Clone)]
struct SharedStage(Arc<Mutex<Stage>>);

impl SharedStage {
    fn lock(&self) -> MutexGuard<'_, Stage> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Reply<T> {
    sender: mpsc::SyncSender<Result<T>>,
    stage: SharedStage,
}

pub struct Answer<T> {
    receiver: mpsc::Receiver<Result<T>>,
    stage: SharedStage,
}

impl<T> Reply<T> {
    pub fn new() -> (Reply<T>, Answer<T>) {
        let (sender, receiver) = mpsc::sync_channel(1);
        let stage = SharedStage(Arc::new(Mutex::new(Stage::Waiting)));
        (Reply { sender, stage: stage.clone() }, Answer { receiver, stage })
    }

    /// Says that the command runs from now on, unless it has been called off.
    pub fn start(&self) -> bool {
        let mut stage = self.stage.lock();
        *stage = if *stage == Stage::Over { Stage::Over } else { Stage::Running };
        *stage == Stage::Running
    }

    /// Says that nothing has come of it so far, and that it may be started again.
    pub fn pause(&self) {
        *self.stage.lock() = Stage::Waiting;
    }

    pub fn send(self, answer: Result<T>) {
        *self.stage.lock() = Stage::Over;
        // Nobody is left to tell if the caller has gone.
        let _ = self.sender.send(answer);
    }
}

impl<T> Answer<T> {
    /// For a caller that cannot be called off.
    pub fn take(self) -> Result<T> {
        self.receiver.recv().unwrap_or_else(|_| Err(Error::internal("a command got no answer")))
    }

    /// There is none if the reply was dropped. A command that finishes first keeps its answer.
    pub fn wait(self, progress: Option<&Progress>, interrupt: impl Fn()) -> Option<Result<T>> {
        let Some(progress) = progress else { return self.receiver.recv().ok() };
        loop {
            match self.receiver.recv_timeout(PATIENCE) {
                Err(RecvTimeoutError::Timeout) if progress.is_cancelled() => {}
                Err(RecvTimeoutError::Timeout) => continue,
                answer => return answer.ok(),
            }
            let mut stage = self.stage.lock();
            match *stage {
                Stage::Running => interrupt(),
                Stage::Over => {}
                Stage::Waiting => {
                    *stage = Stage::Over;
                    return Some(Err(Error::cancelled()));
                }
            }
        }
    }
}
