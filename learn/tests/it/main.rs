//! The solvers, models and scores, on generated vectors.

mod blends;
mod forecasts;
mod races;
mod sample;
mod scores;
mod solvers;
mod stored;
mod studies;
mod table;
mod trees;
mod validation;
