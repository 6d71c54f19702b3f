//! The case vectors of one moment, which readers keep while the domain moves on.

use std::collections::BTreeMap;
use std::sync::Arc;

use imbl::{OrdMap, OrdSet};
use klog_kernel::Case;
use klog_lang::{Row, Target, Value};

use crate::FeatureSpec;

/// Immutable, and cheap to take and to clone: it shares all that has not changed since.
#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    pub(crate) cases: BTreeMap<FeatureSpec, Cases>,
    pub(crate) unlabelled: OrdSet<Value>,
}

impl Snapshot {
    pub fn cases(&self, spec: &FeatureSpec) -> Option<&Cases> {
        self.cases.get(spec)
    }

    /// Whether the absence of a label in this interpretation means "false".
    pub fn is_labelled(&self, interpretation: &Value) -> bool {
        !self.unlabelled.contains(interpretation)
    }
}

/// The cases of a frame, with their vectors under one choice of settings. A case's key is its
/// interpretation and then its identifiers.
#[derive(Clone, Debug)]
pub struct Cases {
    target: Arc<Target>,
    by_key: OrdMap<Row, Case>,
}

impl Cases {
    pub(crate) fn new(target: Arc<Target>) -> Cases {
        Cases { target, by_key: OrdMap::new() }
    }

    pub(crate) fn set(&mut self, key: Row, case: Option<Case>) {
        match case {
            Some(case) => self.by_key.insert(key, case),
            None => self.by_key.remove(&key),
        };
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
}
