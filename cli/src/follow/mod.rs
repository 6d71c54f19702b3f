//! Keeps a domain's facts equal to a database's rows.
//!
//! The follower keeps nothing of its own. The domain has the position up to which it holds the
//! database's log, and the slot is only ever told of a position that the domain has. So after any
//! failure the follower starts again, and sees whether the slot still reaches back to the domain's
//! position. If so, it streams from there. If not, it makes a new slot, and first writes the
//! difference between that slot's snapshot and the facts.

mod copy;
mod plan;
mod set_aside;
mod stop;
mod stream;
mod target;

use std::time::{Duration, Instant};

use klog_client::DomainClient;
use klog_postgres::{Address, Connection, Slot};

use crate::changes::{client_limits, program_of};
use crate::failure::{Failure, Result};
use crate::flags::ReadingFlags;
use crate::output::{Output, note};
use plan::Plan;
pub use set_aside::SetAside;
use stop::Stop;
use target::Target;

/// The position of a domain that has claimed its slot, and has no copy yet. No log has it.
const CLAIMED: u64 = 1;
const SHORTEST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

pub struct Follower {
    pub domain: DomainClient,
    pub address: Address,
    pub slot: Slot,
    pub reading: ReadingFlags,
    pub erases: bool,
    pub set_aside: SetAside,
    /// Whether to stop on having all that was committed before it began.
    pub once: bool,
    /// Whether the user has asked for a copy, and it has not been made yet.
    pub is_forced: bool,
    pub output: Output,
}

impl Follower {
    pub fn run(mut self) -> Result {
        let (mut pause, mut told, mut needs_copy) = (SHORTEST_PAUSE, None, false);
        loop {
            let started = Instant::now();
            match self.attempt(&mut needs_copy) {
                Ok(true) => return Ok(()),
                Ok(false) => told = None,
                Err(Stop::Failed(failure)) => return Err(failure),
                Err(Stop::Copy(reason)) => {
                    note(format_args!("Copying the tables anew, since {reason}."));
                    needs_copy = true;
                }
                Err(Stop::Changed) => {}
                // The database takes a moment to see that the slot's last reader has gone.
                Err(Stop::Wait(reason)) if self.once && pause > 10 * SHORTEST_PAUSE => {
                    return Err(Failure::new("interrupted", reason));
                }
                Err(Stop::Wait(reason)) => {
                    if started.elapsed() > LONGEST_PAUSE {
                        (pause, told) = (SHORTEST_PAUSE, None);
                    }
                    if told.replace(reason.clone()).as_ref() != Some(&reason) {
                        note(format_args!("warning: {reason}. Trying again until it works."));
                    }
                    std::thread::sleep(pause);
                    pause = LONGEST_PAUSE.min(2 * pause);
                }
            }
        }
    }

    /// Copies, or streams. Says whether the work is done.
    fn attempt(&mut self, needs_copy: &mut bool) -> std::result::Result<bool, Stop> {
        let (info, limits) = (self.domain.info()?, client_limits());
        let program = program_of(&info)?;
        let mut connection = Connection::for_replication(&self.address)?;
        connection.check_logical()?;
        let plan = Plan::new(&mut connection, &info, (&program, &limits), self)?;
        let target = Target::new(self.domain.clone(), &self.slot)?;
        let (slot, state) = (&self.slot, connection.slot_state(&self.slot)?);
        if state.is_some() && target.position.is_none() && !self.is_forced {
            return Err(Stop::failed(
                "slot_taken",
                format!(
                    "the database has the slot {slot}, but this domain has never followed it. If another \
                 server does, name a slot for this one with --slot. If none does, add --copy"
                ),
            ));
        }
        let (last, now) =
            (plan::last_copied(&mut connection, slot)?, plan.state(&mut connection, slot)?);
        if let Some(table) =
            last.as_ref().and_then(|last| last.lost_table(&now)).filter(|_| !self.is_forced)
        {
            return Err(Stop::failed(
                "table_gone",
                format!(
                    "the table `{table}` was followed, but has been dropped, renamed or left out of the \
                 URL. Bring it back, change the program, or add --copy to go on without it"
                ),
            ));
        }
        let log_end = connection.log_end()?.0;
        let reason = match (state, target.position.filter(|&it| it != CLAIMED)) {
            (_, None) => None,
            _ if *needs_copy || self.is_forced => None,
            (None, _) => Some("the slot is gone"),
            (Some(state), _) if state.is_lost => Some("the database has dropped the slot's log"),
            (Some(state), Some(own)) if !(state.confirmed..=log_end).contains(&own) => {
                Some("the slot does not reach the domain's position")
            }
            _ if last.as_ref() != Some(&now) => Some("the program or the tables have changed"),
            (Some(_), Some(_)) => {
                return self.stream(connection, &plan, target, &now).map(|()| true);
            }
        };
        reason
            .iter()
            .for_each(|reason| note(format_args!("Copying the tables anew, since {reason}.")));
        self.copy(connection, &plan, target, last)?;
        (*needs_copy, self.is_forced) = (false, false);
        Ok(false)
    }
}
