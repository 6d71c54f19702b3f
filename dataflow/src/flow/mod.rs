//! What the workers of a computation run.
//!
//! A request enters at worker 0 as updates for the plan's ports (`input`). The rules are differential
//! operators (`render`). What reaches the graph or is listed goes as records to the worker of its
//! shard (`records`). Once all shards have a step, each worker follows its cases (`cases`).

mod aggregate;
mod arrange;
mod batcher;
mod blueprint;
mod cases;
mod guard;
mod input;
mod message;
mod operators;
mod records;
mod reducer;
mod render;
mod shards;
mod sweep;
mod tally;
mod time;
mod worker;

pub(crate) use blueprint::{Blueprint, Coverage, Order};
pub(crate) use input::Delta;
pub(crate) use message::{Command, Failure, Outbox, Reply, Request};
pub(crate) use worker::Workers;
