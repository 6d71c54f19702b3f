//! A program and a task, drafted from tables.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Signature, Task};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Draft {
    pub program: String,
    /// There is none if no target was named, and none suggests itself.
    pub task: Option<Task>,
    /// What was made of each table, and which columns were hidden. Show them to the user.
    pub guesses: Vec<String>,
    pub warnings: Vec<String>,
    /// The program's signatures, if `diagram` was asked for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub signatures: Vec<Signature>,
    /// Their E/R diagram as SVG, if it was asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub diagram: Option<String>,
}
