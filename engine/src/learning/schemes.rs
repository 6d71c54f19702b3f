//! From a request's scheme and selections to the cases of an evaluation, and their cuts.

use std::collections::BTreeSet;

use klog_lang::{Slice, Tick};
use klog_learn::{Cut, MOST_TIMES};
use klog_proto::{EvaluateRequest, Scheme, Selection};

use super::TaskCases;
use super::error::no_cases;
use super::labelled::LabelledCases;
use super::selection::{Bounds, Member, interpretation, slices};
use crate::error::{Error, Result};

const FOLDS: usize = 10;
const MOST_FOLDS: usize = 1000;
const MOST_REPEATS: usize = 100;

pub(super) struct FoldPlan<'a> {
    pub scheme: Scheme,
    pub cases: LabelledCases<'a>,
    pub cuts: Vec<Cut>,
    pub warnings: Vec<String>,
}

impl<'a> FoldPlan<'a> {
    pub fn new(data: TaskCases<'a>, request: &EvaluateRequest, seed: u64) -> Result<FoldPlan<'a>> {
        let bounds = Bounds::new(data, &request.selection)?;
        let scheme = match request.scheme {
            Some(scheme) => scheme,
            None => default_scheme(data, request, &bounds)?,
        };
        check_settings(scheme, request)?;
        match scheme {
            Scheme::Rolling => rolling(data, &bounds),
            Scheme::LeaveOneOut => leave_one_out(data, &bounds),
            Scheme::Folds => folds(data, &bounds, request, seed),
            Scheme::Split => split(data, request),
        }
    }

    /// One fold, which tests the cases from a slice on. `members` are in order, and all in slices.
    pub fn hold_out(
        data: TaskCases<'a>,
        members: &[Member<'a>],
        first: Slice,
        window: Option<usize>,
    ) -> Result<FoldPlan<'a>> {
        let slices = slices(members);
        let first_test = slices.partition_point(|&slice| slice < first);
        let first_trained = slices.get(window.map_or(0, |w| first_test.saturating_sub(w))).copied();
        let used = members.iter().filter(|member| member.case.slice >= first_trained);
        let mut plan = FoldPlan::uncut(data, Scheme::Rolling, (used.cloned().collect(), None))?;
        let cut = plan.cases.pool().hold_out(Tick::of_case(Some(first)).0, window);
        plan.cuts.push(cut);
        Ok(plan)
    }

    /// Under `rolling`, the first slice that a fold tests, and its last if that is another.
    pub fn tested_slices(&self, cut: &Cut) -> (Option<Slice>, Option<Slice>) {
        if self.scheme != Scheme::Rolling {
            return (None, None);
        }
        let slice = |row: Option<&usize>| self.cases.members.get(*row?)?.case.slice;
        let first = slice(cut.test.first());
        (first, slice(cut.test.last()).filter(|&last| Some(last) != first))
    }

    pub fn first_tested(&self, cut: &Cut) -> Option<&Member<'a>> {
        self.cases.members.get(*cut.test.first()?)
    }

    /// A plan of these cases that has no cuts yet.
    pub fn uncut(
        data: TaskCases<'a>,
        scheme: Scheme,
        labelled: Labelled<'a>,
    ) -> Result<FoldPlan<'a>> {
        let cases = LabelledCases::new(data, labelled.0)?;
        let warnings = labelled.1.into_iter().chain(cases.warnings()).collect();
        Ok(FoldPlan { scheme, cases, cuts: Vec::new(), warnings })
    }
}

/// The cases that [`Bounds::labelled`] gives, with its note.
type Labelled<'a> = (Vec<Member<'a>>, Option<String>);

/// The scheme whose settings the request has, or else the one that suits the cases.
fn default_scheme(data: TaskCases, request: &EvaluateRequest, bounds: &Bounds) -> Result<Scheme> {
    if request.train.is_some() || request.test.is_some() {
        return Ok(Scheme::Split);
    }
    if request.folds.is_some() || request.repeats.is_some() {
        return Ok(Scheme::Folds);
    }
    let (members, _) = bounds.up_to().labelled(data)?;
    let interpretations: BTreeSet<_> = members.iter().map(|member| member.key.prefix(1)).collect();
    Ok(match interpretations.len() {
        _ if slices(&members).len() > 1 => Scheme::Rolling,
        2..=10 => Scheme::LeaveOneOut,
        _ => Scheme::Folds,
    })
}

pub fn check_settings(scheme: Scheme, request: &EvaluateRequest) -> Result<()> {
    if scheme != Scheme::Folds && (request.folds.is_some() || request.repeats.is_some()) {
        return Err(bad("`folds` and `repeats` apply only to the scheme `folds`"));
    }
    if scheme != Scheme::Split && (request.train.is_some() || request.test.is_some()) {
        return Err(bad("`train` and `test` apply only to the scheme `split`"));
    }
    if scheme == Scheme::Split && request.selection != Selection::default() {
        return Err(bad("under `split`, select cases within `train` and `test`"));
    }
    if request.folds.is_some_and(|folds| !(2..=MOST_FOLDS).contains(&folds)) {
        return Err(bad(format!("`folds` must be from 2 to {MOST_FOLDS}")));
    }
    if request.repeats.is_some_and(|repeats| !(1..=MOST_REPEATS).contains(&repeats)) {
        return Err(bad(format!("`repeats` must be from 1 to {MOST_REPEATS}")));
    }
    Ok(())
}

fn rolling<'a>(data: TaskCases<'a>, bounds: &Bounds) -> Result<FoldPlan<'a>> {
    let (mut members, note) = bounds.up_to().labelled(data)?;
    let slices = slices(&members);
    if slices.is_empty() {
        return Err(bad("`rolling` needs cases in slices, and these have none: use `folds`"));
    }
    let first_test = slices.partition_point(|&slice| Some(slice) < bounds.from).max(1);
    if first_test >= slices.len() {
        let message = "no labelled slice in the selection has an earlier one to train on";
        return Err(no_cases(message).adding(note));
    }
    let first_trained = slices[bounds.window.map_or(0, |w| first_test.saturating_sub(w))];
    let unsliced = members.iter().filter(|member| member.case.slice.is_none()).count();
    members.retain(|member| member.case.slice >= Some(first_trained));

    let mut plan = FoldPlan::uncut(data, Scheme::Rolling, (members, note))?;
    let first = (bounds.from > Some(slices[0])).then(|| Tick::of_case(Some(slices[first_test])).0);
    plan.cuts = plan.cases.pool().rolling(first, bounds.window);
    if slices.len() - first_test > MOST_TIMES {
        plan.warnings.push(format!(
            "there are more than {MOST_TIMES} slices to test, so they were grouped into {} folds; \
             for a fold each, select fewer with `from` and `to`",
            plan.cuts.len()
        ));
    }
    if unsliced > 0 {
        plan.warnings.push(format!("{unsliced} cases have no slice, and were left out"));
    }
    Ok(plan)
}

fn leave_one_out<'a>(data: TaskCases<'a>, bounds: &Bounds) -> Result<FoldPlan<'a>> {
    let mut plan = FoldPlan::uncut(data, Scheme::LeaveOneOut, bounds.labelled(data)?)?;
    let mut cuts = plan.cases.pool().leave_one_out();
    if cuts.len() < 2 {
        return Err(bad("`leave_one_out` needs two labelled interpretations or more: use `folds`"));
    }
    cuts.sort_by_cached_key(|cut| plan.first_tested(cut).map(|member| interpretation(member.key)));
    plan.cuts = cuts;
    Ok(plan)
}

fn folds<'a>(
    data: TaskCases<'a>,
    bounds: &Bounds,
    request: &EvaluateRequest,
    seed: u64,
) -> Result<FoldPlan<'a>> {
    let mut plan = FoldPlan::uncut(data, Scheme::Folds, bounds.labelled(data)?)?;
    let pool = plan.cases.pool();
    let (groups, unit) = match pool.groups(pool.rows()) {
        groups if groups.len() > 1 => (groups, "interpretations"),
        _ => (pool.rows().map(|row| vec![row]).collect(), "cases"),
    };
    let folds = request.folds.unwrap_or(FOLDS);
    if groups.len() < folds {
        let count = groups.len();
        plan.warnings.push(format!("there are only {count} {unit}, so only {count} folds"));
    }
    plan.cuts = pool.folds(&groups, folds, request.repeats.unwrap_or(1), seed);
    drop(pool);
    Ok(plan)
}

/// A side that the request leaves out is the cases that the other side does not have.
fn split<'a>(data: TaskCases<'a>, request: &EvaluateRequest) -> Result<FoldPlan<'a>> {
    if request.train.is_none() && request.test.is_none() {
        return Err(bad("`split` needs the selection `train`, `test`, or both"));
    }
    let side = |selection: &Option<Selection>, name: &str| {
        let bounds = Bounds::new(data, &selection.clone().unwrap_or_default())?;
        let labelled =
            bounds.labelled(data).map_err(|e| e.adding(Some(format!("see `{name}`"))))?;
        Ok::<_, Error>((labelled, bounds.is_by_slices()))
    };
    let ((mut train, _), train_by_slices) = side(&request.train, "train")?;
    let ((mut test, note), test_by_slices) = side(&request.test, "test")?;
    let keys = |members: &[Member<'a>]| members.iter().map(|m| m.key).collect::<BTreeSet<_>>();
    let (trained, tested) = (keys(&train), keys(&test));
    train.retain(|member| request.train.is_some() || !tested.contains(member.key));
    test.retain(|member| request.test.is_some() || !trained.contains(member.key));
    let Some(first) = test.first() else {
        return Err(no_cases("`train` leaves no labelled case to test on"));
    };

    let by_slices = (train_by_slices || test_by_slices) && first.case.slice.is_some();
    let as_of = if by_slices { first.tick() } else { Tick::ALL };
    let selected = train.len();
    train.retain(|member| member.tick() < as_of);
    let late = if request.train.is_some() { selected - train.len() } else { 0 };
    let both = keys(&train).intersection(&keys(&test)).count();

    let cut = Cut::new((train.len()..train.len() + test.len()).collect(), 0..train.len());
    let mut plan = FoldPlan::uncut(data, Scheme::Split, ([train, test].concat(), note))?;
    plan.cuts.push(Cut { as_of: as_of.0, ..cut });
    if late > 0 {
        let cause = "their labels were not known when the test cases begin";
        plan.warnings.push(format!("{late} training cases were left out: {cause}"));
    }
    if both > 0 {
        plan.warnings.push(format!("{both} test cases are training cases too, which flatters"));
    }
    Ok(plan)
}

fn bad(message: impl ToString) -> Error {
    Error::invalid("invalid_scheme", message)
}
