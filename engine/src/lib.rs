//! Domains that are kept durable and current: their commits, tasks and models.
//!
//! A [`Service`] holds all the domains of one [`Store`]. A command that needs no server makes a
//! lone [`Domain`] instead, so there is one path from facts to features. From a domain come the
//! handles of its parts: [`FactsHandle`], [`TaskHandle`], and a task's [`ModelsHandle`].
//!
//! Calls block, so an async caller must make them on a thread that may. Requests and answers are
//! `klog_proto`'s types, but nothing here knows how they travel: an [`Error`] has a kind, and no
//! status.

mod background;
mod cases;
mod domain;
mod error;
mod export;
mod json;
mod learning;
mod metrics;
mod service;
mod settings;
mod store;
mod wire;

pub use background::{BackgroundCall, BackgroundCalls, at_low_priority};
pub use domain::{
    Domain, Event, FactsHandle, LiveModel, ModelsHandle, Position, Subscription, TaskHandle,
};
pub use error::{Error, ErrorKind, Result};
pub use export::facts::StoredFacts;
pub use export::features::Features;
pub use export::graph::diagram;
pub use export::table::inert;
pub use json::read_json;
pub use klog_dataflow::{Cluster, Peer};
pub use klog_learn::Progress;
pub use metrics::{CommitMetrics, latency_histogram};
pub use service::{Service, ServiceConfig};
pub use store::{StandaloneModel, Store};
pub use wire::{diagnostic_out, parameter_value, question_error, signature_out, value_in};
