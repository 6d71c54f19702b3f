//! Groups of flags that several commands take.

mod capacity;
mod cluster;
mod connection;
mod engine;
mod learner;
mod listener;
mod reading;
mod scheme;
mod selection;
mod task;

pub use capacity::CapacityFlags;
pub use cluster::ClusterFlags;
pub use connection::{Connection, RemoteTask, read_tokens};
pub use engine::EngineFlags;
pub use learner::LearnerFlags;
pub use listener::ListenerFlags;
pub use reading::ReadingFlags;
pub use scheme::SchemeFlags;
pub use selection::SelectionFlags;
pub use task::TaskFlags;

/// Reads a flag's value as the JSON string of the same setting, so both know the same choices.
pub fn choice<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, String> {
    serde_json::from_value(text.replace('-', "_").into())
        .map_err(|error| error.to_string().replace("variant", "choice"))
}

/// A number that JSON can carry.
pub fn finite(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a number".into())
}
