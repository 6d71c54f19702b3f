//! A program, its facts, and the views that are kept current on them.
//!
//! A change is *staged* on the facts, *stepped* through the views, and then either accepted or
//! reverted. Whatever fails leaves the domain as it was when a change was last accepted.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use klog_kernel::Settings;
use klog_lang::{Batch, CheckedProgram, Frame, Limits, Row};
use serde::{Deserialize, Serialize};

use crate::flow::Coverage;
use crate::view::{Grounds, View};
use crate::{Engine, Error, Facts, Snapshot, Staged};

/// Names one set of case vectors.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct FeatureSpec {
    pub frame: Frame,
    pub settings: Settings,
}

/// What one step did to each set of vectors.
#[derive(Clone, Debug, Default)]
pub struct Stepped {
    pub features: BTreeMap<FeatureSpec, Recomputed>,
}

#[derive(Clone, Debug, Default)]
pub struct Recomputed {
    /// The vectors that the workers computed.
    pub count: u64,
    /// The keys of the cases that are new, gone or different, in order.
    pub changed: Vec<Row>,
}

impl Stepped {
    pub fn cases_recomputed(&self) -> u64 {
        self.features.values().map(|recomputed| recomputed.count).sum()
    }
}

/// Ends a domain's call from another thread.
#[derive(Clone, Debug)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// Makes the call in progress, if there is one, fail with [`Error::Interrupted`].
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

pub struct Domain {
    program: Arc<CheckedProgram>,
    pub(crate) grounds: Grounds,
    /// One for each frame in use, or else one without a frame.
    pub(crate) views: BTreeMap<Option<Frame>, View>,
    /// The view last made for a single reading, which serves further pages until the next change.
    pub(crate) scratch: Option<View>,
    /// What has not been accepted yet. The views have seen the first `stepped` of these.
    staged: Vec<Staged>,
    stepped: usize,
}

fn by_frame(wanted: &[FeatureSpec]) -> BTreeMap<Option<Frame>, Vec<&Settings>> {
    let mut frames = BTreeMap::<_, Vec<_>>::new();
    wanted
        .iter()
        .for_each(|spec| frames.entry(Some(spec.frame.clone())).or_default().push(&spec.settings));
    if frames.is_empty() {
        frames.insert(None, Vec::new());
    }
    frames
}

impl Domain {
    /// Opens a domain on facts that have been accepted before.
    pub fn open(
        engine: &Engine,
        program: Arc<CheckedProgram>,
        limits: Limits,
        facts: Facts,
        wanted: &[FeatureSpec],
    ) -> Result<Domain, Error> {
        let trusted = facts.interpretation_rows().next().is_some();
        let grounds = Grounds { engine: engine.clone(), limits, facts, interrupt: Arc::default() };
        let (views, staged) = (BTreeMap::new(), Vec::new());
        let mut domain = Domain { program, grounds, views, scratch: None, staged, stepped: 0 };
        domain.views = domain.new_views(&domain.program.clone(), by_frame(wanted), trusted)?;
        Ok(domain)
    }

    pub fn program(&self) -> &Arc<CheckedProgram> {
        &self.program
    }

    pub fn facts(&self) -> &Facts {
        &self.grounds.facts
    }

    /// The work of the rules: the rows that this process's operators have made since their views
    /// were built. Each operator reports a few hundred at a time.
    pub fn rows_made(&self) -> u64 {
        self.views.values().map(View::rows_made).sum()
    }

    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.grounds.interrupt.clone())
    }

    /// Switches to this program and exactly these vectors, or changes nothing. Views that can stay
    /// do, and new settings on a known frame use its graph. Nothing may be staged.
    pub fn configure(
        &mut self,
        program: Arc<CheckedProgram>,
        wanted: &[FeatureSpec],
    ) -> Result<(), Error> {
        self.grounds.interrupt.store(false, Ordering::Relaxed);
        self.scratch = None;
        self.inspect();
        let same = program.source() == self.program.source();
        let (staying, new): (BTreeMap<_, _>, _) = by_frame(wanted)
            .into_iter()
            .partition(|(frame, _)| same && self.views.contains_key(frame));
        let made = self.new_views(&program, new, false);
        let made = made.inspect_err(|_| self.grounds.facts.adopt(self.program.schema()))?;
        self.add_settings(&staying)?;
        self.views.retain(|frame, _| staying.contains_key(frame));
        for (view, settings) in self.views.values_mut().zip(staying.values()) {
            // A view that fails here has all its cases, and is built again when it is next needed.
            view.keep(&self.grounds, settings).ok();
        }
        self.views.extend(made);
        self.program = program;
        Ok(())
    }

    fn new_views(
        &mut self,
        program: &Arc<CheckedProgram>,
        frames: BTreeMap<Option<Frame>, Vec<&Settings>>,
        trusted: bool,
    ) -> Result<BTreeMap<Option<Frame>, View>, Error> {
        self.grounds.facts.adopt(program.schema());
        let view = |(frame, settings): (Option<Frame>, Vec<&Settings>)| {
            // Most domains get a task before anyone asks about their graph.
            let coverage =
                frame.clone().map_or(Coverage::Relations, |own| Coverage::Whole(Some(own)));
            let mut view = View::new(program, coverage)?;
            view.keep(&self.grounds, &settings)?;
            view.start(&self.grounds, trusted)?;
            Ok((frame, view))
        };
        frames.into_iter().map(view).collect()
    }

    /// Computes the settings that views lack, for all of them or for none.
    fn add_settings(
        &mut self,
        wanted: &BTreeMap<Option<Frame>, Vec<&Settings>>,
    ) -> Result<(), Error> {
        let had = |view: &View| view.cases().map(|(settings, _)| settings.clone()).collect();
        let before: Vec<Vec<Settings>> = self.views.values().map(had).collect();
        let added = self.views.iter_mut().zip(&before).try_for_each(|((frame, view), had)| {
            let Some(wanted) = wanted.get(frame) else { return Ok(()) };
            view.keep(
                &self.grounds,
                &had.iter().chain(wanted.iter().copied()).collect::<Vec<_>>(),
            )?;
            view.recover(&self.grounds)
        });
        if added.is_err() {
            for (view, had) in self.views.values_mut().zip(&before) {
                view.keep(&self.grounds, &had.iter().collect::<Vec<_>>()).ok();
            }
        }
        added
    }

    /// Builds again the views that have failed. Every call that needs them does this by itself.
    pub fn recover(&mut self) -> Result<(), Error> {
        self.grounds.interrupt.store(false, Ordering::Relaxed);
        if self.staged.is_empty() {
            self.inspect();
            return self.views.values_mut().try_for_each(|view| view.recover(&self.grounds));
        }
        // With changes staged, the facts are ahead of the cases, and only reverting can help.
        match self.views.values().all(View::is_running) {
            true => Ok(()),
            false => Err(Error::Unavailable("the workers have failed".into())),
        }
    }

    /// Nothing may be staged: a view that stops here would miss the step, and nobody be told.
    fn inspect(&mut self) {
        let views = self.views.values_mut().chain(&mut self.scratch);
        views.for_each(|view| view.inspect(&self.grounds));
    }

    /// Why a view has lost its workers, until `recover` has built it again.
    pub fn outage(&self) -> Option<&str> {
        self.views.values().find_map(View::outage)
    }

    /// Checks a batch and applies it to the facts, whole or not at all.
    pub fn stage(&mut self, batch: Batch) -> Result<Staged, Error> {
        self.recover()?;
        let staged = self.grounds.facts.stage(&batch, &self.program)?;
        // A batch that changes nothing needs no step, and must not wait for one.
        if !staged.edits.is_empty() || !staged.labelled.is_empty() {
            self.staged.push(staged.clone());
        }
        Ok(staged)
    }

    /// Runs all that is staged through the views. An error reverts all that is not accepted.
    pub fn step(&mut self) -> Result<Stepped, Error> {
        let staged = self.staged[self.stepped..].to_vec();
        self.stepped = self.staged.len();
        self.run(&staged).inspect_err(|_| drop(self.revert()))
    }

    /// The stepped changes are final.
    pub fn accept(&mut self) {
        self.staged.drain(..std::mem::take(&mut self.stepped));
    }

    /// Undoes all that is not accepted. The facts are always restored; after an error, the
    /// snapshot is right again only once `recover` has worked.
    pub fn revert(&mut self) -> Result<(), Error> {
        self.grounds.interrupt.store(false, Ordering::Relaxed);
        let mut undone = Vec::new();
        while let Some(staged) = self.staged.pop() {
            let edits: Arc<[_]> = staged.edits.iter().map(|edit| edit.inverse()).collect();
            edits.iter().for_each(|edit| self.grounds.facts.restore(edit.clone()));
            for (name, labelled) in &staged.labelled {
                self.grounds.facts.restore_labelled(name, !labelled);
            }
            undone.extend((self.staged.len() < self.stepped).then_some(Staged { edits, ..staged }));
        }
        self.stepped = 0;
        self.run(&undone).map(drop)
    }

    /// Takes every running view through the changes, side by side, even if one of them fails.
    fn run(&mut self, staged: &[Staged]) -> Result<Stepped, Error> {
        let mut stepped = Stepped::default();
        if staged.iter().all(|staged| staged.edits.is_empty()) {
            return Ok(stepped);
        }
        self.scratch = None;
        let (mut begun, mut outcome) = (Vec::new(), Ok(()));
        for (frame, view) in self.views.iter_mut().filter(|(_, view)| view.is_running()) {
            match view.begin_step(&self.grounds, staged) {
                Ok(()) => begun.push((frame, view)),
                Err(error) => outcome = outcome.and(Err(error)),
            }
        }
        for (frame, view) in begun {
            let finished = view.finish_step(&self.grounds).map(|each| {
                let spec = |settings| Some(FeatureSpec { frame: frame.clone()?, settings });
                stepped
                    .features
                    .extend(each.into_iter().filter_map(|(s, done)| Some((spec(s)?, done))));
            });
            outcome = outcome.and(finished);
        }
        outcome.map(|()| stepped)
    }

    /// The case vectors as of the last step.
    pub fn snapshot(&self) -> Snapshot {
        let framed = self.views.iter().filter_map(|(frame, view)| Some((frame.as_ref()?, view)));
        let cases = framed.flat_map(|(frame, view)| {
            view.cases().map(|(settings, cases)| {
                (FeatureSpec { frame: frame.clone(), settings: settings.clone() }, cases.clone())
            })
        });
        Snapshot { cases: cases.collect(), unlabelled: self.grounds.facts.unlabelled.clone() }
    }
}
