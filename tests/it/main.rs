//! End-to-end tests of the `klog` binary. Those that are ignored need `../shared/data`.

mod ask;
mod commands;
mod data_sets;
mod dates;
mod folders;
mod harness;
mod init;
mod learning;
mod movie_tables;
mod other_learners;
mod postgres;
mod questions;
mod refusals;
mod replay;
mod runaway;
mod scripts;
mod service;
mod suspects;
mod words;
