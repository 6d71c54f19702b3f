//! Writes the slot's transactions as they come. Those that come during one write share the next.

use std::time::{Duration, Instant};

use jiff::Timestamp;
use klog_formats::Datum;
use klog_lang::Batch;
use klog_mirror::{Fault, Mirror};
use klog_postgres::{Connection, Event, Field, Message, Stream, Tuple};
use serde_json::json;

use super::Follower;
use super::plan::{Plan, State};
use super::stop::Stop;
use super::target::Target;
use crate::databases::fetched;
use crate::output::counted;

/// How often the catalogue and the program are looked at, and a quiet database's time is passed on.
const CHECK_EVERY: Duration = Duration::from_secs(3);
const LONGEST_SILENCE: Duration = Duration::from_secs(120);
/// While changes keep coming, a write waits for so many, or for this long. Where writes take longer,
/// it waits as long as the last one took, so that a follower that is behind gains ground.
const MOST_CHANGES: usize = 20_000;
const DELAY: Duration = Duration::from_millis(200);

struct Streaming<'a> {
    follower: &'a mut Follower,
    plan: &'a Plan<'a>,
    mirror: Mirror<'a>,
    target: Target,
    /// For each table, each column that is fetched with its place in the stream's tuples.
    places: Vec<Vec<(usize, usize)>>,
    is_in_transaction: bool,
    /// What the whole transactions up to `reached` do, as far as that has not been written.
    batch: Batch,
    reached: u64,
    /// The time up to which those are all that there are.
    time: Option<Timestamp>,
    /// Since when there has been something to write.
    due: Option<Instant>,
    delay: Duration,
    /// Where the log ended at some time, until the stream gets there.
    mark: Option<(u64, Timestamp)>,
}

impl Follower {
    /// Goes on until something fails, or with `once` until the domain is up to date.
    pub(super) fn stream(
        &mut self,
        connection: Connection,
        plan: &Plan,
        target: Target,
        state: &State,
    ) -> Result<(), Stop> {
        let (mut mirror, reached) = (plan.mirror()?, target.position.unwrap_or_default());
        let mut watch = Connection::open(&self.address)?;
        watch.set_timeout(LONGEST_SILENCE)?;
        // The slot is taken first, so that a second follower waits before it fetches anything.
        let mut stream = connection.stream(&self.slot, reached)?;
        keeping_alive(&mut stream, reached, || target.fill(&mut mirror, plan.program))?;
        let event =
            json!({"event": "following", "slot": self.slot.to_string(), "position": reached});
        let tables = counted(plan.tables.len() as u64, "table");
        self.output
            .result(&event, || format!("Following {tables} through the slot {}.", self.slot))?;
        let mut streaming = Streaming {
            follower: self,
            plan,
            mirror,
            target,
            places: vec![Vec::new(); plan.tables.len()],
            is_in_transaction: false,
            batch: Batch::default(),
            reached,
            time: None,
            due: None,
            delay: DELAY,
            mark: Some(watch.log_end()?),
        };
        streaming.run(&mut stream, &mut watch, state)
    }
}

/// Does long work, and meanwhile tells the database that its stream still has a reader.
fn keeping_alive<T>(stream: &mut Stream, position: u64, work: impl FnOnce() -> T) -> T {
    use std::sync::mpsc::{RecvTimeoutError, channel};
    let (working, done) = channel::<()>();
    std::thread::scope(|scope| {
        // A broken stream shows when it is read.
        scope.spawn(move || {
            while done.recv_timeout(CHECK_EVERY) == Err(RecvTimeoutError::Timeout)
                && stream.confirm(position, false).is_ok()
            {}
        });
        let _working = working;
        work()
    })
}

impl Streaming<'_> {
    fn run(
        &mut self,
        stream: &mut Stream,
        watch: &mut Connection,
        state: &State,
    ) -> Result<(), Stop> {
        let (mut checked, mut heard) = (Instant::now(), Instant::now());
        stream.confirm(self.reached, true)?;
        loop {
            let event =
                stream.next(if self.due.is_some() { Duration::ZERO } else { CHECK_EVERY / 4 });
            let is_idle = matches!(event, Ok(None));
            heard = if is_idle { heard } else { Instant::now() };
            let taken =
                event.map_err(Stop::from).and_then(|it| it.map_or(Ok(()), |it| self.take(it)));
            // The transactions before one that fails are sound.
            if taken.is_err() || is_idle || self.has_waited() {
                self.write(stream)?;
            }
            taken?;
            if self.follower.once && self.mark.is_none() {
                return self.write(stream);
            }
            if heard.elapsed() > LONGEST_SILENCE {
                return Err(Stop::Wait("PostgreSQL has fallen silent".into()));
            }
            if checked.elapsed() > CHECK_EVERY {
                self.write(stream)?;
                self.plan.check_domain(self.follower)?;
                self.plan.check_database(self.follower, watch, state)?;
                self.mark = self.mark.or(Some(watch.log_end()?));
                stream.confirm(self.target.position.unwrap_or_default(), true)?;
                checked = Instant::now();
            }
        }
    }

    fn has_waited(&self) -> bool {
        self.batch.changes.len() >= MOST_CHANGES
            || self.due.is_some_and(|it| it.elapsed() > self.delay)
    }

    fn write(&mut self, stream: &mut Stream) -> Result<(), Stop> {
        if self.due.take().is_none() {
            return Ok(());
        }
        let started = Instant::now();
        self.follower.set_aside.sync()?;
        let written = self.target.write(&std::mem::take(&mut self.batch), self.reached, self.time);
        self.delay = DELAY.max(started.elapsed());
        if let Err(Stop::Failed(_)) = written {
            // The facts may have been right for the program of a moment ago.
            self.plan.check_domain(self.follower)?;
        }
        written.and_then(|_| Ok(stream.confirm(self.reached, false)?))
    }

    fn take(&mut self, event: Event) -> Result<(), Stop> {
        match event {
            Event::Reached { .. } if self.is_in_transaction => {}
            Event::Reached { position, is_urgent } => self.reach(position, is_urgent),
            Event::Message(Message::Begin) => self.is_in_transaction = true,
            Event::Message(Message::Commit { end, time }) => {
                self.mirror.commit(time, &mut self.batch)?;
                (self.is_in_transaction, self.time) = (false, self.time.max(Some(time)));
                self.reach(end, !self.batch.changes.is_empty());
            }
            Event::Message(Message::Columns { table, columns, has_old_rows }) => {
                self.index(table).map_or(Ok(()), |at| self.place(at, &columns, has_old_rows))?;
            }
            Event::Message(Message::Insert { table, new }) => {
                self.change(table, None, Some(&new))?
            }
            Event::Message(Message::Update { table, old, new }) => {
                self.change(table, Some(old.as_ref().unwrap_or(&new)), Some(&new))?;
            }
            Event::Message(Message::Delete { table, old }) => {
                self.change(table, Some(&old), None)?
            }
            Event::Message(Message::Truncate { tables }) => {
                for table in tables {
                    self.index(table).map_or(Ok(()), |at| self.mirror.truncate(at))?;
                }
            }
            Event::Message(Message::Other) => {}
        }
        Ok(())
    }

    fn reach(&mut self, position: u64, is_due: bool) {
        self.reached = self.reached.max(position);
        let passed = self.mark.take_if(|mark| mark.0 <= self.reached);
        self.time = self.time.max(passed.map(|mark| mark.1));
        if is_due || passed.is_some() {
            self.due.get_or_insert_with(Instant::now);
        }
    }

    /// A publication may have more tables than are followed.
    fn index(&self, oid: u32) -> Option<usize> {
        self.plan.tables.iter().position(|own| own.0.oid == oid)
    }

    /// Finds a table's columns among the stream's, to which others may have been added.
    fn place(
        &mut self,
        at: usize,
        columns: &[(&str, (u32, i32))],
        has_old_rows: bool,
    ) -> Result<(), Stop> {
        let (table, typed) = &self.plan.tables[at];
        let place = |column: usize| {
            let own = &table.columns[column];
            Some((column, columns.iter().position(|it| *it == (&own.name, own.declared_type))?))
        };
        let places: Option<_> = fetched(table, typed).into_iter().map(place).collect();
        let places = places.filter(|_| has_old_rows || !self.mirror.needs_old_rows(at));
        self.places[at] =
            places.ok_or_else(|| Stop::Copy(format!("`{}` has been altered", table.name)))?;
        Ok(())
    }

    fn change<'t>(
        &mut self,
        oid: u32,
        old: Option<&Tuple<'t>>,
        new: Option<&Tuple<'t>>,
    ) -> Result<(), Stop> {
        let Some(at) = self.index(oid) else { return Ok(()) };
        let (table, typed) = &self.plan.tables[at];
        let cells = |tuple: &Tuple<'t>| {
            let mut cells = vec![Some(Datum::Null); table.columns.len()];
            for &(column, place) in &self.places[at] {
                cells[column] = match (tuple.get(place), old.and_then(|old| old.get(place))) {
                    (Some(Field::Text(text)), _)
                    | (Some(Field::Unchanged), Some(Field::Text(text))) => Some(Datum::Text(text)),
                    (Some(Field::Unchanged), _) => None,
                    (Some(Field::Null) | None, _) => continue,
                };
            }
            cells
        };
        let (old, new) = (old.map(cells), new.map(cells));
        match self.mirror.change(at, old.as_deref(), new.as_deref()) {
            Err(Fault::Refused(error)) => {
                let row = new.into_iter().flatten().map(|cell| cell.unwrap_or(Datum::Null));
                self.follower.set_aside.take(table, typed, &Vec::from_iter(row), error)
            }
            changed => Ok(changed?),
        }
    }
}
