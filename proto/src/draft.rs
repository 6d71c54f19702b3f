//! A program and a task, drafted from tables.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::Task;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Draft {
    pub program: String,
    /// There is none if no target was named, and none suggests itself.
    pub task: Option<Task>,
    /// What was made of each table, and which columns were hidden. Show them to the user.
    pub guesses: Vec<String>,
    pub warnings: Vec<String>,
}
