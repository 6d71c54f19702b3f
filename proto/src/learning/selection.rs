//! Which cases a request is about.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Slice, Value};

/// The cases that meet every condition given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Selection {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub interpretations: Option<Vec<Value>>,
    /// The first slice.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub from: Option<Slice>,
    /// The last slice.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub to: Option<Slice>,
    /// The last so many labelled slices.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub window: Option<usize>,
    /// A forecast's cut-offs, listed outright. For a forecast, the fields above count cut-offs too.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cutoffs: Option<Vec<Slice>>,
}
