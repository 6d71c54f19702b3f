//! A blocking client for PostgreSQL 13 and later: its catalogue, its rows, and its stream of changes.
//!
//! A [`Connection`] speaks only the simple protocol, which is all that a replication connection
//! takes. So statements have no parameters, and every name and text goes through [`name`] or
//! [`literal`]. Values stay in the text that PostgreSQL writes, which `klog_formats` reads.

mod address;
mod catalogue;
mod connection;
mod copy;
mod error;
mod login;
mod password_file;
mod pgoutput;
mod replace;
mod slot;
mod stream;
mod tls;
mod wire;

pub use address::{Address, find_url, split_password};
pub use catalogue::{Column, Table};
pub use connection::Connection;
pub use error::{Error, Result};
pub use pgoutput::{Field, Message, Tuple};
pub use postgres_protocol::escape::{escape_identifier as name, escape_literal as literal};
pub use slot::{Slot, SlotState};
pub use stream::{Event, Stream};
