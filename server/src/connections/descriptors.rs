//! The process's limit on open files, which connections share with the store.

/// What the process needs for itself: the store, the log, the runtime and the listener.
const RESERVED: u64 = 32;
/// With fewer there would be nothing to share out between readers, writers and newcomers.
const FEWEST_CONNECTIONS: usize = 8;

/// Raises the limit, and gives how many of the `wanted` connections fit. They get
/// half of what is not reserved, since a request may need a temporary file.
pub fn make_room_for(wanted: usize) -> usize {
    let Some(limit) = raise_limit() else { return wanted.max(FEWEST_CONNECTIONS) };
    let fit = usize::try_from(limit.saturating_sub(RESERVED) / 2).unwrap_or(usize::MAX);
    let connections = wanted.min(fit).max(FEWEST_CONNECTIONS);
    if connections < wanted {
        let message = "the limit on open files allows fewer connections than --max-connections";
        tracing::warn!(open_files = limit, connections, "{message}");
    }
    connections
}

/// Raises the limit as far as it goes. Gives the limit afterwards, if there is one.
#[cfg(unix)]
pub fn raise_limit() -> Option<u64> {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    /// macOS reports no hard limit, but refuses more than this.
    const OPEN_MAX: u64 = 10_240;

    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let current = current?;
    let is_set = |&limit: &u64| {
        let raised = Rlimit { current: Some(limit), maximum };
        limit > current && setrlimit(Resource::Nofile, raised).is_ok()
    };
    Some(maximum.into_iter().chain([OPEN_MAX]).find(is_set).unwrap_or(current))
}

#[cfg(not(unix))]
pub fn raise_limit() -> Option<u64> {
    None
}
