//! Sets that follow a condition.

use std::hash::Hash;

use foldhash::HashSet;

/// Puts an item in a set, or takes it out.
pub(crate) fn set_member<T: Clone + Eq + Hash>(set: &mut HashSet<T>, item: &T, is_member: bool) {
    if is_member {
        set.insert(item.clone());
    } else if !set.is_empty() {
        set.remove(item);
    }
}
