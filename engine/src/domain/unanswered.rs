//! The cases of a one-off question that still wait for their answer, and so for a prediction.

use klog_proto::CaseRef;

use super::Domain;
use crate::error::Result;
use crate::wire::key_out;

impl Domain {
    /// Those that have no label. There is no such list for a forecast or a task with a target.
    pub fn unanswered(&self, task: &str) -> Result<Option<Vec<CaseRef>>> {
        let state = self.state();
        let task = state.catalog.task(task)?;
        let asked = task.usable_spec().and(Ok(task.asked.as_ref()))?;
        let Some(asked) = asked.filter(|asked| !asked.is_forecast()) else { return Ok(None) };
        let cases = asked.cases(&state.snapshot, None, |_| None)?;
        let open =
            cases.iter().filter(|(_, case)| case.label(0).is_none()).map(|(key, _)| key_out(key));
        Ok(Some(open.map(|(name, case)| CaseRef { interpretation: Some(name), case }).collect()))
    }
}
