//! A domain's facts, vectors and graphs, in the forms that leave it.
//!
//! Each export is made from values of one commit and knows nothing of the domain, so a slow
//! reader holds up no write.

pub mod facts;
pub mod features;
pub mod graph;
mod printing;
pub mod table;
