//! Which cases a request trains on and which it tests. That takes only their slices and labels, so
//! it can be known before any has its features.

use std::collections::HashSet;

use klog_lang::Row;
use klog_proto::{EvaluateRequest, Selection};

use super::TaskCases;
use super::schemes::FoldPlan;
use super::selection::Bounds;
use crate::error::Result;

#[derive(Default)]
pub struct CaseUse<'a> {
    pub tested: HashSet<&'a Row>,
    /// Those that no fold tests.
    pub trained: HashSet<&'a Row>,
}

pub fn training_use<'a>(data: TaskCases<'a>, selection: &Selection) -> Result<CaseUse<'a>> {
    let members = Bounds::new(data, selection)?.labelled(data)?.0;
    Ok(CaseUse { trained: members.iter().map(|member| member.key).collect(), ..CaseUse::default() })
}

pub fn evaluation_use<'a>(data: TaskCases<'a>, request: &EvaluateRequest) -> Result<CaseUse<'a>> {
    // A seed decides which fold tests a case, and not whether one does.
    let FoldPlan { cases, cuts, .. } = FoldPlan::new(data, request, 0)?;
    let tested = cuts.iter().flat_map(|cut| &cut.test).map(|&row| cases.members[row].key);
    let tested: HashSet<&Row> = tested.collect();
    let trained = cases.members.iter().map(|member| member.key).filter(|key| !tested.contains(key));
    Ok(CaseUse { trained: trained.collect(), tested })
}
