//! The solvers, models and scores, on generated vectors.

mod sample;
mod scores;
mod solvers;
mod studies;
mod validation;
