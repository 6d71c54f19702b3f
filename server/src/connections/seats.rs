//! The bound on connections, and which one makes way for a new one.
//!
//! A newcomer's token cannot be seen before it is accepted, so a full server never turns one away.
//! It closes a connection that has shown no token, or one that is idle. A request that has shown a
//! token is never cut. So that there is always one to close, such requests may hold only three
//! quarters of the seats, and those of readers only half.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::http::StatusCode;
use tokio::sync::{Notify, oneshot};

use crate::error::{Error, Result};
use crate::tokens::Role;

pub struct Seats {
    most: usize,
    table: Mutex<Table>,
    vacated: Notify,
}

#[derive(Clone, Copy, PartialEq)]
enum Standing {
    /// It has shown no token yet.
    Unknown,
    /// It has, and now has no request that needs one.
    Idle,
    Reading,
    Writing,
}

#[derive(Default)]
struct Table {
    /// Counts arrivals and changes of standing.
    clock: u64,
    /// The connections that are open, with those that have been told to close.
    open: usize,
    /// The others, by the time of their arrival.
    entries: HashMap<u64, Entry>,
    /// For each standing, when each connection got it, and when that connection arrived.
    queues: [BTreeSet<(u64, u64)>; 4],
}

struct Entry {
    standing: Standing,
    since: u64,
    /// Dropping this closes the connection.
    _keep: oneshot::Sender<()>,
}

/// One connection's place.
#[derive(Clone)]
pub struct Seat {
    seats: Arc<Seats>,
    arrival: u64,
}

/// Holds a seat until it is dropped.
pub struct Ticket {
    pub seat: Seat,
    /// Ends when the connection must make way.
    pub evicted: oneshot::Receiver<()>,
}

impl Seats {
    pub fn new(most: usize) -> Arc<Seats> {
        Arc::new(Seats { most, table: Mutex::default(), vacated: Notify::new() })
    }

    /// Makes room if need be, and waits until that connection has given up its descriptor.
    pub async fn take(self: &Arc<Seats>) -> Ticket {
        loop {
            if let Some(ticket) = self.take_or_evict() {
                return ticket;
            }
            self.vacated.notified().await;
        }
    }

    fn take_or_evict(self: &Arc<Seats>) -> Option<Ticket> {
        let mut table = self.table();
        if table.open >= self.most {
            if table.entries.len() == table.open {
                table.evict(self.most / 4);
            }
            return None;
        }
        let (arrival, (_keep, evicted)) = (table.clock, oneshot::channel());
        table.open += 1;
        table.insert(arrival, Entry { standing: Standing::Unknown, since: arrival, _keep });
        Some(Ticket { seat: Seat { seats: self.clone(), arrival }, evicted })
    }

    fn table(&self) -> MutexGuard<'_, Table> {
        self.table.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Table {
    /// Up to `spared` unknown connections outlast idle ones. Otherwise, among many idle ones, each
    /// newcomer would close the one before it, which has had no time to show its token.
    fn evict(&mut self, spared: usize) {
        let (unknown, idle) = (self.queue(Standing::Unknown), self.queue(Standing::Idle));
        let queue = if unknown.len() > spared || idle.is_empty() { unknown } else { idle };
        if let Some(&(_, arrival)) = queue.first() {
            self.remove(arrival);
        }
    }

    fn queue(&self, standing: Standing) -> &BTreeSet<(u64, u64)> {
        &self.queues[standing as usize]
    }

    fn insert(&mut self, arrival: u64, entry: Entry) {
        self.queues[entry.standing as usize].insert((self.clock, arrival));
        self.entries.insert(arrival, Entry { since: self.clock, ..entry });
        self.clock += 1;
    }

    fn remove(&mut self, arrival: u64) -> Option<Entry> {
        let entry = self.entries.remove(&arrival)?;
        self.queues[entry.standing as usize].remove(&(entry.since, arrival));
        Some(entry)
    }
}

impl Seat {
    /// Keeps the connection open until its request is answered, or refuses the request.
    pub fn claim(&self, role: Role) -> Result<()> {
        let (most, mut table) = (self.seats.most, self.seats.table());
        let entry = table.remove(self.arrival);
        let reading = table.queue(Standing::Reading).len();
        let busy = reading + table.queue(Standing::Writing).len();
        let standing = match role {
            _ if busy >= most - most / 4 => Standing::Idle,
            Role::Read if reading >= most / 2 => Standing::Idle,
            Role::Read => Standing::Reading,
            Role::Write | Role::Admin => Standing::Writing,
        };
        if let Some(entry) = entry {
            table.insert(self.arrival, Entry { standing, ..entry });
            if standing != Standing::Idle {
                return Ok(());
            }
        }
        let message = format!(
            "the server has its most requests in hand for {most} connections; try again, or raise \
             --max-connections"
        );
        Err(Error::new(StatusCode::TOO_MANY_REQUESTS, "too_many_requests", message))
    }

    /// Whether a request that has claimed the seat is still being answered.
    pub(super) fn is_claimed(&self) -> bool {
        let standing = self.seats.table().entries.get(&self.arrival).map(|entry| entry.standing);
        matches!(standing, Some(Standing::Reading | Standing::Writing))
    }

    /// Says that the answer has been sent.
    pub(super) fn release(&self) {
        if self.is_claimed() {
            let mut table = self.seats.table();
            if let Some(entry) = table.remove(self.arrival) {
                table.insert(self.arrival, Entry { standing: Standing::Idle, ..entry });
            }
        }
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        let mut table = self.seat.seats.table();
        table.remove(self.seat.arrival);
        table.open -= 1;
        self.seat.seats.vacated.notify_one();
    }
}

#[cfg(test)]
mod tests {
    use tokio::sync::oneshot::error::TryRecvError;

    use super::*;

    /// Lets one more in, and gives the place in `tickets` of the one that made way.
    fn displaced(seats: &Arc<Seats>, tickets: &mut Vec<Ticket>) -> usize {
        assert!(seats.take_or_evict().is_none() && seats.take_or_evict().is_none());
        let is_evicted = |t: &mut Ticket| t.evicted.try_recv() == Err(TryRecvError::Closed);
        let at = tickets.iter_mut().position(is_evicted).unwrap();
        assert!(tickets.remove(at).seat.claim(Role::Admin).is_err());
        tickets.push(seats.take_or_evict().unwrap());
        at
    }

    #[test]
    fn the_unknown_make_way_first_then_the_idle_and_never_the_busy() {
        let seats = Seats::new(8);
        let mut tickets: Vec<_> = (0..8).map(|_| seats.take_or_evict().unwrap()).collect();
        tickets[..5].iter().for_each(|ticket| ticket.seat.claim(Role::Write).unwrap());
        tickets[3].seat.release();
        tickets[1].seat.release();
        assert_eq!(displaced(&seats, &mut tickets), 5);
        // With only two unknown ones, the one that has been idle for longest goes.
        tickets[5].seat.claim(Role::Read).unwrap();
        assert_eq!(displaced(&seats, &mut tickets), 3);
        assert_eq!(displaced(&seats, &mut tickets), 5);
    }
}
