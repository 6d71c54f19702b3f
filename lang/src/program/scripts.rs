//! Tells an experiment script from a program, by its calls of kLog's library.

use super::sections::Sections;
use crate::Predicate;

/// No experiment does without some of these.
const SETTING_UP: &str = "\
    attach/1 new_model/2 load_model/2 new_feature_generator/2 \
    klog_flag/2 klog_flag/3 set_klog_flag/2 set_klog_flag/3 get_klog_flag/2 get_klog_flag/3";

/// The rest of the library, whose names a stored relation may well have.
const OTHERS: &str = "\
    detach/0 examples/1 interpretation/2 save_induced_facts/2 save_model/2 train/4 predict/4 \
    kfold/4 stratified_kfold/5 random_split/4 fixed_split/6 prepartitioned_kfold/4";

fn is_among(list: &str, predicate: &Predicate) -> bool {
    let indicator = predicate.to_string();
    list.split(' ').any(|listed| listed == indicator)
}

/// Whether only `klog run` has this predicate.
pub(super) fn is_of_library(predicate: &Predicate) -> bool {
    is_among(SETTING_UP, predicate) || is_among(OTHERS, predicate)
}

impl Sections {
    /// Whether a clause or a directive sets up an experiment.
    pub fn is_script(&self) -> bool {
        let mut is_found = false;
        for goal in self.clauses.values().flatten().map(|clause| &clause.body).chain(&self.goals) {
            self.visit_calls(goal, &mut |called, _| {
                is_found |= is_among(SETTING_UP, &called) && !self.declares(&called);
            });
        }
        is_found
    }
}
