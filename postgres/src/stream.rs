//! A slot's changes as they come, and the word that they have been stored.

use std::time::Duration;

use bytes::BufMut;
use jiff::Timestamp;
use postgres_protocol::message::frontend::CopyData;

use crate::wire::{MICROS_TO_2000, Wire};
use crate::{Connection, Error, Message, Result, Slot, name};

pub struct Stream {
    wire: Wire,
}

pub enum Event<'a> {
    Message(Message<'a>),
    /// Every transaction that was committed before this position has been sent. The database wants
    /// to hear of it at once if it is stopping.
    Reached {
        position: u64,
        is_urgent: bool,
    },
}

impl Connection {
    /// Streams the transactions that were committed from a position on, each whole and in order.
    pub fn stream(mut self, slot: &Slot, from: u64) -> Result<Stream> {
        let (own, high, low) = (name(&slot.to_string()), from >> 32, from & 0xffff_ffff);
        self.send(&format!(
            "START_REPLICATION SLOT {own} LOGICAL {high:X}/{low:X} \
             (proto_version '1', publication_names '{own}')"
        ))?;
        if self.wire.next()? == b'W' {
            Ok(Stream { wire: self.wire })
        } else {
            Err(Error::garbled())
        }
    }
}

impl Stream {
    /// There is none if nothing comes in this time, which may be zero.
    pub fn next(&mut self, wait: Duration) -> Result<Option<Event<'_>>> {
        self.wire.set_wait(Some(wait))?;
        match self.wire.poll()? {
            None => return Ok(None),
            Some(b'd') => {}
            Some(_) => return Err(Error::Interrupted("PostgreSQL has ended the stream".into())),
        }
        let mut body = self.wire.body();
        Ok(Some(match body.byte()? {
            b'w' => body.take(24).and_then(|_| Message::read(body)).map(Event::Message)?,
            b'k' => {
                let (position, _) = (body.number(8)?, body.take(8)?);
                Event::Reached { position, is_urgent: body.byte()? == 1 }
            }
            _ => return Err(Error::garbled()),
        }))
    }

    /// Lets the database drop its log up to a position. If asked, it answers how far it has sent.
    pub fn confirm(&mut self, position: u64, asks: bool) -> Result<()> {
        let mut status = vec![b'r'];
        (0..3).for_each(|_| status.put_u64(position));
        status.put_i64(Timestamp::now().as_microsecond() - MICROS_TO_2000);
        status.put_u8(asks.into());
        self.wire.set_wait(None)?;
        self.wire.send(|out| CopyData::new(&status[..]).map(|data| data.write(out)))
    }
}
