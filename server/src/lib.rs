//! The klog server: HTTP routes over the domains of a `klog_engine::Service`.
//!
//! A [`Server`] listens for requests. Its handlers (`http`) only read a request, check who sent
//! it, and call the engine. Whatever a command with no server should also do belongs there.

mod budget;
mod config;
mod connections;
mod error;
mod http;
mod memory;
mod metrics;
mod monitoring;
mod peer;
mod pictures;
mod server;
mod tokens;

pub use config::{Capacity, Config};
pub use connections::{ConnectionLimits, Tls};
pub use error::Error;
pub use memory::release_memory;
pub use peer::PeerServer;
pub use server::Server;
pub use tokens::Tokens;
