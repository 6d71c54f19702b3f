//! All the cases of one frame at one moment, put together from what the workers report.

use std::sync::Arc;

use imbl::{OrdMap, OrdSet};
use klog_lang::{Row, Target};

use super::tracker::{Settled, Standing};
use super::{Case, Vector};
use crate::Settings;

/// The cases of a frame, with their vectors under one choice of settings. A case's key is its
/// interpretation and then its identifiers. Immutable, and cheap to clone.
#[derive(Clone, Debug)]
pub struct Cases {
    target: Arc<Target>,
    by_key: OrdMap<Row, Case>,
}

/// What one step did to one set of vectors.
#[derive(Clone, Debug, Default)]
pub struct Recomputed {
    /// The vectors that the workers computed.
    pub count: u64,
    /// The keys of the cases that are new, gone or different, in order.
    pub changed: Vec<Row>,
}

#[derive(Clone, Debug, Default)]
pub struct FrameCases {
    /// In the order in which the trackers have the settings.
    kept: Vec<(Arc<Settings>, Cases)>,
    /// While no settings are kept, the cases with empty vectors.
    bare: Option<Cases>,
    /// The tuples that are no case because they can see their label.
    pub(crate) visible: OrdSet<Row>,
    /// The cases that have two labels.
    pub(crate) contradicted: OrdSet<Row>,
}

impl Cases {
    /// Other cases of the same target.
    pub fn like(&self, cases: impl IntoIterator<Item = (Row, Case)>) -> Cases {
        Cases { target: self.target.clone(), by_key: cases.into_iter().collect() }
    }

    pub fn target(&self) -> &Target {
        &self.target
    }

    pub fn len(&self) -> usize {
        self.by_key.len()
    }

    pub fn is_empty(&self) -> bool {
        self.by_key.is_empty()
    }

    pub fn get(&self, key: &Row) -> Option<&Case> {
        self.by_key.get(key)
    }

    /// In the order of their keys, which depends on the keys alone.
    pub fn iter(&self) -> impl Iterator<Item = (&Row, &Case)> {
        self.by_key.iter()
    }

    /// Takes in what is new of one tuple, and says whether that changes anything.
    fn update(
        &mut self,
        key: &Row,
        standing: Option<&Standing>,
        vector: Option<Arc<Vector>>,
    ) -> bool {
        let old = self.by_key.get(key);
        let (slice, labels) = match (standing, old) {
            (Some(Standing::Case { slice, labels, .. }), _) => (*slice, labels),
            (None, Some(old)) => (old.slice, &old.labels),
            _ => return old.is_some() && self.by_key.remove(key).is_some(),
        };
        let vector = vector.filter(|new| old.is_none_or(|old| old.vector != *new));
        if vector.is_none() && old.is_some_and(|old| (old.slice, &old.labels) == (slice, labels)) {
            return false;
        }
        let vector = vector.or_else(|| old.map(|old| old.vector.clone())).unwrap_or_default();
        self.by_key.insert(key.clone(), Case { slice, labels: labels.clone(), vector });
        true
    }
}

impl FrameCases {
    pub fn kept(&self) -> impl Iterator<Item = (&Settings, &Cases)> {
        self.kept.iter().map(|(settings, cases)| (&**settings, cases))
    }

    pub fn get(&self, settings: &Settings) -> Option<&Cases> {
        self.kept().find(|kept| kept.0 == settings).map(|kept| kept.1)
    }

    /// The cases, for their keys, slices and labels.
    pub fn any(&self) -> Option<&Cases> {
        self.kept.first().map(|(_, cases)| cases).or(self.bare.as_ref())
    }

    /// Adds vectors that no tracker keeps.
    pub fn add(&mut self, settings: Settings, cases: Cases) {
        self.kept.push((Arc::new(settings), cases));
    }

    /// The same with exactly these settings. Those that are new have no cases yet.
    #[must_use]
    pub fn keeping(&self, target: &Arc<Target>, wanted: &[Settings]) -> FrameCases {
        let none = || Cases { target: target.clone(), by_key: OrdMap::new() };
        let keep = |settings: &Settings| {
            (Arc::new(settings.clone()), self.get(settings).cloned().unwrap_or_else(none))
        };
        FrameCases {
            kept: wanted.iter().map(keep).collect(),
            bare: wanted.is_empty().then(none),
            ..self.clone()
        }
    }

    /// Takes in every worker's report of one step, and says what changed under each of the settings.
    pub fn apply(&mut self, reports: Vec<Settled>) -> Vec<Recomputed> {
        let (mut standings, mut vectors) = (Vec::new(), vec![Vec::new(); self.kept.len()]);
        for report in reports {
            standings.extend(report.standings);
            vectors.iter_mut().zip(report.vectors).for_each(|(all, some)| all.extend(some));
        }
        standings.sort_by(|a, b| a.0.cmp(&b.0));
        for (key, standing) in &standings {
            set_member(&mut self.visible, key, matches!(standing, Standing::Visible));
            let is_contradicted = matches!(standing, Standing::Case { is_contradicted: true, .. });
            set_member(&mut self.contradicted, key, is_contradicted);
            self.bare.iter_mut().for_each(|cases| _ = cases.update(key, Some(standing), None));
        }
        let apply = |((_, cases), mut vectors): (&mut (_, Cases), Vec<(Row, Arc<Vector>)>)| {
            vectors.sort_unstable_by(|a, b| a.0.cmp(&b.0));
            let mut recomputed = Recomputed { count: vectors.len() as u64, changed: Vec::new() };
            let (mut standings, mut vectors) =
                (standings.iter().peekable(), vectors.into_iter().peekable());
            while let Some(key) = standings
                .peek()
                .map(|s| &s.0)
                .into_iter()
                .chain(vectors.peek().map(|v| &v.0))
                .min()
                .cloned()
            {
                let standing = standings.next_if(|next| next.0 == key).map(|next| &next.1);
                let vector = vectors.next_if(|next| next.0 == key).map(|next| next.1);
                recomputed.changed.extend(cases.update(&key, standing, vector).then_some(key));
            }
            recomputed
        };
        self.kept.iter_mut().zip(vectors).map(apply).collect()
    }
}

fn set_member(set: &mut OrdSet<Row>, key: &Row, is_member: bool) {
    match (is_member, set.contains(key)) {
        (true, false) => set.insert(key.clone()),
        (false, true) => set.remove(key),
        _ => None,
    };
}
