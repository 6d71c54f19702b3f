//! The requests, answers and errors of klog's HTTP interface.
//!
//! Every type may gain fields or variants, so make a request from its `Default` or its
//! constructor. Reading a type ignores fields that it does not know, which lets an old client
//! read a new server's answers. It is the server that refuses an unknown field in a request.

mod domain;
mod draft;
mod error;
mod export;
mod facts;
mod job;
mod learning;
mod model;
mod monitor;
mod source;
mod task;
mod value;

pub use domain::*;
pub use draft::*;
pub use error::*;
pub use export::*;
pub use facts::*;
pub use job::*;
pub use learning::*;
pub use model::*;
pub use monitor::*;
pub use source::*;
pub use task::*;
pub use value::*;
