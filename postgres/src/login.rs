//! From an address to a wire that is ready for statements.

use std::time::Duration;

use postgres_protocol::authentication::md5_hash;
use postgres_protocol::authentication::sasl::{self, ChannelBinding, ScramSha256};
use postgres_protocol::message::frontend;

use crate::wire::Wire;
use crate::{Address, Error, Result, password_file, tls};

const CONNECT_SECONDS: u64 = 30;

pub fn log_in(address: &Address, for_replication: bool) -> Result<Wire> {
    let seconds = address.get("connect_timeout").map_or(Ok(0), str::parse::<u32>);
    let timeout = Duration::from_secs(match seconds {
        Err(_) => return Err(Error::Unusable("`connect_timeout` is a number of seconds".into())),
        Ok(0) => CONNECT_SECONDS,
        Ok(seconds) => seconds.into(),
    });
    let (mode, mut wire) = (tls::mode(address)?, Wire::open(address, timeout)?);
    let secured = if mode == "disable" { Ok(()) } else { tls::start(&mut wire, address, mode) };
    let has_tried = secured.is_err() || wire.tls.is_some();
    match secured.and_then(|()| start(&mut wire, address, for_replication)) {
        Ok(()) => Ok(wire),
        // As libpq does, since a server may let this user in only without TLS.
        Err(first)
            if mode == "prefer"
                && has_tried
                && !is_wrong_password(&first)
                && !first.is_passing() =>
        {
            let mut wire = Wire::open(address, timeout)?;
            start(&mut wire, address, for_replication).map(|()| wire).or(Err(first))
        }
        Err(error) => Err(error),
    }
}

fn is_wrong_password(error: &Error) -> bool {
    matches!(error, Error::Refused { state, .. } if state == "28P01")
}

fn start(wire: &mut Wire, address: &Address, for_replication: bool) -> Result<()> {
    let mut parameters = vec![
        ("user", address.user()),
        ("database", address.database()),
        ("application_name", address.get("application_name").unwrap_or("klog")),
        ("client_encoding", "UTF8"),
    ];
    parameters.extend(address.get("options").map(|options| ("options", options)));
    parameters.extend(for_replication.then_some(("replication", "database")));
    wire.send(|out| frontend::startup_message(parameters, out))?;
    authenticate(wire, address)?;
    while wire.next()? != b'Z' {}
    Ok(wire.set_wait(None)?)
}

/// The kind of the server's next request.
fn request(wire: &mut Wire) -> Result<u64> {
    if wire.next()? == b'R' { wire.body().number(4) } else { Err(Error::garbled()) }
}

fn authenticate(wire: &mut Wire, address: &Address) -> Result<()> {
    let password = || match address.get("password") {
        Some(password) => Ok(password.to_owned()),
        None => password_file::password(address)?.ok_or_else(|| {
            let user = address.user();
            Error::Unusable(format!("`{user}` needs a password: set PGPASSWORD, or use ~/.pgpass"))
        }),
    };
    let binding = address.choice("channel_binding", &["prefer", "disable", "require"])?;
    let (kind, offer) = (request(wire)?, wire.body().0[4..].to_vec());
    let can_bind = kind == 10
        && offer.split(|&byte| byte == 0).any(|name| name == sasl::SCRAM_SHA_256_PLUS.as_bytes());
    let end_point = tls::end_point(wire).filter(|_| binding != "disable");
    if binding == "require" && !(can_bind && end_point.is_some()) {
        let message = "channel_binding is `require`, which needs TLS and a SCRAM password";
        return Err(Error::Unusable(message.into()));
    }
    match kind {
        0 => return Ok(()),
        3 => {
            let password = password()?;
            wire.send(|out| frontend::password_message(password.as_bytes(), out))?;
        }
        5 => {
            let salt = *offer.first_chunk().ok_or_else(Error::garbled)?;
            let hash = md5_hash(address.user().as_bytes(), password()?.as_bytes(), salt);
            wire.send(|out| frontend::password_message(hash.as_bytes(), out))?;
        }
        10 => {
            let (mechanism, binding) = match end_point {
                Some(hash) if can_bind => {
                    (sasl::SCRAM_SHA_256_PLUS, ChannelBinding::tls_server_end_point(hash))
                }
                Some(_) => (sasl::SCRAM_SHA_256, ChannelBinding::unrequested()),
                None => (sasl::SCRAM_SHA_256, ChannelBinding::unsupported()),
            };
            scram(wire, mechanism, ScramSha256::new(password()?.as_bytes(), binding))?;
        }
        _ => {
            let message = "PostgreSQL asks for a kind of login that klog lacks, such as Kerberos: \
                           give this user a password or a certificate";
            return Err(Error::Unusable(message.into()));
        }
    }
    if request(wire)? == 0 { Ok(()) } else { Err(Error::garbled()) }
}

fn scram(wire: &mut Wire, mechanism: &str, mut scram: ScramSha256) -> Result<()> {
    let unproven = |cause| Error::Unusable(format!("PostgreSQL did not prove itself: {cause}"));
    let expect =
        |wire: &mut Wire, kind| (request(wire)? == kind).then_some(()).ok_or_else(Error::garbled);
    wire.send(|out| frontend::sasl_initial_response(mechanism, scram.message(), out))?;
    expect(wire, 11)?;
    scram.update(&wire.body().0[4..]).map_err(unproven)?;
    wire.send(|out| frontend::sasl_response(scram.message(), out))?;
    expect(wire, 12)?;
    scram.finish(&wire.body().0[4..]).map_err(unproven)
}
