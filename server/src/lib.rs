//! The klog server: HTTP routes over domains that are kept durable and current.
//!
//! A [`Server`] listens for requests. Its handlers (`http`) only read a request and call a
//! [`Domain`], which the commands that need no server call too. A domain keeps its records in
//! `store`, and learns through `learning`.

mod config;
mod domain;
mod error;
mod export;
mod http;
mod json;
mod learning;
mod metrics;
mod peer;
mod server;
mod service;
mod settings;
mod store;
mod tokens;
mod wire;

pub use config::{Capacity, Config};
pub use domain::{Domain, LooseModel};
pub use error::Error;
pub use export::features::Features;
pub use json::read_json;
pub use klog_dataflow::Cluster;
pub use learning::Progress;
pub use peer::Peer;
pub use server::Server;
pub use tokens::Tokens;
pub use wire::diagnostic_out;
