//! A domain's facts, vectors and graphs, in the formats of other tools.

pub mod facts;
pub mod features;
pub mod graph;
pub mod svg;
