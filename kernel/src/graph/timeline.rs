//! How many times something is there, tick by tick. It is present wherever that is above zero.

use klog_lang::Tick;
use smallvec::SmallVec;

type Steps = SmallVec<[(Tick, i64); 2]>;

/// Nearly everything enters once and stays, which takes no allocation. Equal counts have equal
/// representations.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Timeline {
    #[default]
    Never,
    From(Tick),
    /// Changes of the count, by tick. None is zero.
    Steps(Box<Steps>),
}

/// The ticks from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Period {
    pub first: Tick,
    pub last: Tick,
}

/// A tick, and by how much a count changes there.
type Turn = (Tick, i64);

impl Timeline {
    /// The timeline of these changes, whose ticks ascend and whose counts are not zero.
    #[inline]
    pub fn of(mut steps: impl ExactSizeIterator<Item = (Tick, i64)> + Clone) -> Timeline {
        match (steps.len(), steps.clone().next()) {
            (1, Some((first, 1))) => Timeline::From(first),
            _ => Timeline::from_steps(steps.by_ref().collect()),
        }
    }

    /// The changes of its count, in order.
    pub fn steps(&self) -> impl Iterator<Item = (Tick, i64)> {
        let (only, steps) = self.parts();
        only.into_iter().chain(steps.iter().copied())
    }

    /// The least period outside which its count is zero. It suits a change, which can be negative.
    pub fn span(&self) -> Option<Period> {
        let (first, last) = (self.steps().next()?.0, self.steps().last()?.0);
        let ends = self.steps().map(|step| step.1).sum::<i64>() == 0;
        Some(Period { first, last: if ends { Tick(last.0 - 1) } else { Tick::ALL } })
    }

    fn parts(&self) -> (Option<Turn>, &[Turn]) {
        match self {
            Timeline::Never => (None, &[]),
            Timeline::From(first) => (Some((*first, 1)), &[]),
            Timeline::Steps(steps) => (None, steps),
        }
    }

    /// Changes the count from `tick` on.
    #[inline]
    pub fn add(&mut self, tick: Tick, diff: i64) {
        match (&self, diff) {
            (Timeline::Never, 1) => *self = Timeline::From(tick),
            _ => self.add_step(tick, diff),
        }
    }

    fn add_step(&mut self, tick: Tick, diff: i64) {
        let mut steps = match std::mem::take(self) {
            Timeline::Never => Steps::new(),
            Timeline::From(first) => Steps::from_slice(&[(first, 1)]),
            Timeline::Steps(steps) => *steps,
        };
        match steps.binary_search_by_key(&tick, |step| step.0) {
            Ok(at) if steps[at].1 + diff == 0 => drop(steps.remove(at)),
            Ok(at) => steps[at].1 += diff,
            Err(at) if diff != 0 => steps.insert(at, (tick, diff)),
            Err(_) => {}
        }
        *self = Timeline::from_steps(steps);
    }

    fn from_steps(steps: Steps) -> Timeline {
        match *steps {
            [] => Timeline::Never,
            [(first, 1)] => Timeline::From(first),
            _ => Timeline::Steps(Box::new(steps)),
        }
    }

    pub fn is_never(&self) -> bool {
        matches!(self, Timeline::Never)
    }

    #[inline]
    pub fn contains(&self, tick: Tick) -> bool {
        match self {
            Timeline::Never => false,
            Timeline::From(first) => *first <= tick,
            Timeline::Steps(steps) => {
                steps.iter().take_while(|step| step.0 <= tick).map(|step| step.1).sum::<i64>() > 0
            }
        }
    }

    /// The ticks at which it comes (1) and goes (-1), in order.
    pub fn flips(&self) -> impl Iterator<Item = (Tick, i64)> {
        let (only, steps) = self.parts();
        only.into_iter().chain(flips(steps, |count| count > 0))
    }

    /// The periods in which it is present, in order.
    pub fn periods(&self) -> impl Iterator<Item = Period> {
        let mut ticks = self.flips().map(|flip| flip.0);
        std::iter::from_fn(move || {
            let first = ticks.next()?;
            Some(Period { first, last: ticks.next().map_or(Tick::ALL, |end| Tick(end.0 - 1)) })
        })
    }

    /// The least period that holds all of its presence within `bounds`.
    #[inline]
    pub fn within(&self, bounds: Period) -> Option<Period> {
        match *self {
            Timeline::From(first) => bounds.meet(Period { first, last: Tick::ALL }),
            _ => self.periods().filter_map(|period| period.meet(bounds)).reduce(Period::hull),
        }
    }

    /// Present wherever all of `parts` are.
    pub fn all<'a>(parts: impl Iterator<Item = &'a Timeline> + Clone) -> Timeline {
        let latest = parts.clone().try_fold(Tick::FIRST, |latest, part| match *part {
            Timeline::From(first) => Some(latest.max(first)),
            _ => None,
        });
        latest.map(Timeline::From).unwrap_or_else(|| {
            let wanted = parts.clone().count() as i64;
            Timeline::wherever(parts, |present| present == wanted)
        })
    }

    /// Present wherever exactly one of `parts` is.
    pub fn one<'a>(parts: impl IntoIterator<Item = &'a Timeline>) -> Timeline {
        let mut parts = parts.into_iter();
        match (parts.next(), parts.next()) {
            (Some(only @ Timeline::From(_)), None) => only.clone(),
            (first, second) => {
                Timeline::wherever(first.into_iter().chain(second).chain(parts), |present| {
                    present == 1
                })
            }
        }
    }

    fn wherever<'a>(
        parts: impl IntoIterator<Item = &'a Timeline>,
        holds: impl Fn(i64) -> bool,
    ) -> Timeline {
        let mut steps: SmallVec<[(Tick, i64); 8]> = SmallVec::new();
        parts.into_iter().for_each(|part| steps.extend(part.flips()));
        steps.sort_unstable();
        Timeline::from_steps(flips(&steps, holds).collect())
    }
}

/// Where the running count of sorted `steps` starts and stops to satisfy `holds`, which 0 must not.
fn flips(steps: &[(Tick, i64)], holds: impl Fn(i64) -> bool) -> impl Iterator<Item = (Tick, i64)> {
    let mut count = 0;
    steps.chunk_by(|a, b| a.0 == b.0).filter_map(move |at_once| {
        let held = holds(count);
        count += at_once.iter().map(|step| step.1).sum::<i64>();
        (holds(count) != held).then_some((at_once[0].0, if held { -1 } else { 1 }))
    })
}

impl Period {
    pub const ALWAYS: Period = Period { first: Tick::FIRST, last: Tick::ALL };

    pub fn contains(self, tick: Tick) -> bool {
        self.first <= tick && tick <= self.last
    }

    pub fn meet(self, other: Period) -> Option<Period> {
        let (first, last) = (self.first.max(other.first), self.last.min(other.last));
        (first <= last).then_some(Period { first, last })
    }

    pub fn hull(self, other: Period) -> Period {
        Period { first: self.first.min(other.first), last: self.last.max(other.last) }
    }
}
