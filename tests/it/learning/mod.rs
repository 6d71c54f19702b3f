//! Learning, end to end: on planted patterns, and in the ignored suites on the public data sets.

mod agreement;
mod jobs;
mod lab;
mod learners;
mod paging;
mod public_scores;
mod reasons;
mod schemes;
mod stacking;
mod time;
mod trees;
mod tuning;
mod worlds;
