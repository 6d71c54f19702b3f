//! Where dataflows run.

/// The workers that each view gets.
#[derive(Clone, Debug)]
pub struct Engine {
    pub(crate) workers: usize,
}

impl Engine {
    /// So many threads of this process.
    pub fn local(workers: usize) -> Engine {
        Engine { workers: workers.max(1) }
    }
}
