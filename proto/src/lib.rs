//! The requests, answers and errors of klog's HTTP interface.
//!
//! Every type may gain fields or variants, so make a request from its `Default` or its
//! constructor. Reading a type ignores fields that it does not know, which lets an old client
//! read a new server's answers. It is the server that refuses an unknown field in a request.

mod error;
mod learning;
mod task;
mod value;

pub use error::{Error, ErrorBody};
pub use learning::*;
pub use task::{Counts, Match, Numbers, Targets, Task, TaskInfo};
pub use value::{Slice, Value};
