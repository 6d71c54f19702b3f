//! Named logs that feed a domain, and how far each has been written.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

/// The place in a source's log that a write reaches. It is stored with the write, or neither is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct PositionQuery {
    /// The name of the log that these facts come from.
    pub source: Option<String>,
    /// How far the log has been read. A write that is not past the stored position is refused.
    pub position: Option<u64>,
    /// The write is refused unless this is the stored position, or `none` and there is none.
    pub after: Option<String>,
    /// The time, in RFC 3339, up to which the domain then has all that the source has.
    pub source_time: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Source {
    pub name: String,
    pub position: u64,
    /// The first commit that holds all up to the position.
    pub commit: u64,
    /// The last one that a write gave.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source_time: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Sources {
    pub sources: Vec<Source>,
}
