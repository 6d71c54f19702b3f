//! Turns changes to a database's rows into changes to a domain's facts. It does no I/O.
//!
//! A [`Mirror`] holds the facts that a domain has of some tables, so that a row's key is enough to
//! find what that row gave. Nothing else may write those relations meanwhile.
//!
//! One rule decides every change. From a transaction's commit on, the domain has what a new load of
//! the tables would give. Before the commit it stays as it was, but for rows that are new, which
//! enter at their own dates. `timeline` applies that rule to the copies of one thing, and `keyed`,
//! `counted` and `events` are the three ways to know which copies a row has given.

mod copies;
mod counted;
mod events;
mod keyed;
mod mirror;
mod relation;
mod timeline;

pub use mirror::{Fault, Followed, Mirror, Occasion, Settings};

/// A row's cells as the database gave them. There is none for a long value that an update left out.
pub type Cells<'a> = [Option<klog_formats::Datum<'a>>];
