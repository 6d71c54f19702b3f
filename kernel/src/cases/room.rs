//! A bound on the memory of the vectors that one step computes.

use super::Vector;
use super::tracker::SettleError;

const BYTES_PER_CASE: u64 = 4096;

/// The memory that some vectors may take.
pub(super) struct Room {
    allowed: u64,
    cases: u64,
    /// The bytes and the number of the vectors so far.
    taken: (u64, u64),
}

impl Room {
    pub fn new(bytes: u64, cases: usize) -> Room {
        let cases = cases as u64;
        Room { allowed: bytes.saturating_add(BYTES_PER_CASE * cases), cases, taken: (0, 0) }
    }

    /// Gives up early where the first tenth of the room shows that all would take four times it.
    pub fn take(&mut self, vector: &Vector) -> Result<(), SettleError> {
        let (bytes, count) = &mut self.taken;
        *bytes += (size_of_val(&*vector.indices) + size_of_val(&*vector.values)) as u64;
        *count += 1;
        let is_hopeless = *count >= 16
            && *bytes > self.allowed / 10
            && (*bytes / *count).saturating_mul(self.cases) / 4 > self.allowed;
        if *bytes > self.allowed || is_hopeless {
            Err(SettleError::TooManyFeatures)
        } else {
            Ok(())
        }
    }
}
