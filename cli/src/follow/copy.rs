//! Makes a slot, and brings the domain up to that slot's snapshot in one write.

use klog_formats::Datum;
use klog_lang::Batch;
use klog_mirror::Occasion;
use klog_postgres::Connection;
use serde_json::json;

use super::plan::{Plan, State};
use super::stop::Stop;
use super::target::Target;
use super::{CLAIMED, Follower};
use crate::databases::read_rows;
use crate::output::{counted, warn};
use crate::{progress, report};

impl Follower {
    /// `last` is the state of the copy before, if there was one.
    pub(super) fn copy(
        &mut self,
        mut connection: Connection,
        plan: &Plan,
        mut target: Target,
        last: Option<State>,
    ) -> Result<(), Stop> {
        // This comes first, since it fails while another follower has the slot.
        connection.drop_slot(&self.slot)?;
        let comment = last.as_ref().map(State::comment).unwrap_or_default();
        match connection.publication(&self.slot, &plan.published())? {
            Some(_) => connection.comment_on_publication(&self.slot, &comment)?,
            None => connection.publish(&self.slot, &plan.published(), &comment)?,
        }
        let state = plan.state(&mut connection, &self.slot)?;
        let is_new = last.is_some_and(|last| last.program != state.program);
        let occasion = if is_new { Occasion::NewProgram } else { Occasion::Gap };
        target.forget_position()?;
        target.write(&Batch::default(), CLAIMED, None)?;
        let copied = self.write_snapshot(&mut connection, plan, &mut target, occasion);
        if let Err(Stop::Failed(_)) = copied {
            // Nobody will read this slot. If it stays all the same, the next run drops it.
            drop(connection);
            let _ =
                Connection::open(&self.address).and_then(|mut other| other.drop_slot(&self.slot));
            return copied;
        }
        copied.and_then(|()| Ok(connection.comment_on_publication(&self.slot, &state.comment())?))
    }

    fn write_snapshot(
        &mut self,
        connection: &mut Connection,
        plan: &Plan,
        target: &mut Target,
        occasion: Occasion,
    ) -> Result<(), Stop> {
        let spinner = progress::spinner("Waiting for the database's open transactions");
        let mut mirror = plan.mirror()?;
        target.fill(&mut mirror, plan.program)?;
        let position = connection.create_slot(&self.slot)?;
        let time = connection.log_end()?.1;
        let (mut batches, mut rows, mut warnings) = (Vec::new(), 0, plan.warnings.clone());
        for (table, typed) in &plan.tables {
            spinner.set_message(format!("Copying {}", table.name.escape_debug()));
            let refuse = |row: &[Datum], error| self.set_aside.take(table, typed, row, error);
            let (reading, count) =
                read_rows(connection, table, typed, typed.rows()?.apart(), refuse)?;
            rows += count;
            warnings.extend(reading.warnings);
            batches.push(reading.batch);
        }
        connection.end_snapshot(plan.published().into_iter())?;
        spinner.set_message("Sending the facts");
        self.set_aside.sync()?;
        let answer = target.write(&mirror.copy(batches, time, occasion)?, position, Some(time))?;
        drop(spinner);
        warn(&warnings);
        let event = json!({"event": "copied", "rows": rows, "position": position, "write": answer});
        let (rows, tables) = (counted(rows, "row"), counted(plan.tables.len() as u64, "table"));
        Ok(self
            .output
            .result(&event, || format!("Read {rows} of {tables}. {}", report::write(&answer)))?)
    }
}
