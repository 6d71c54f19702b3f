//! Bearer tokens, and what each lets its holder do.

use std::fmt;

use subtle::ConstantTimeEq;

use crate::error::{Error, Result};

/// Each role may do all that those before it may.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Read,
    Write,
    Admin,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Role::Read => "read",
            Role::Write => "write",
            Role::Admin => "admin",
        }
    }

    fn named(name: &str) -> Option<Role> {
        [Role::Read, Role::Write, Role::Admin].into_iter().find(|role| role.name() == name)
    }
}

/// The tokens that a server accepts. With none, it asks for none.
#[derive(Clone, Default)]
pub struct Tokens(Vec<(Role, String)>);

impl Tokens {
    /// Reads a line for each token: `ROLE TOKEN`, or a token alone, which is an admin's. Lines
    /// that start with `#` are skipped. An error never quotes a line.
    pub fn parse(text: &str) -> Result<Tokens> {
        let invalid = |message: String| Error::invalid("invalid_tokens", message);
        let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim));
        let mut tokens = Vec::new();
        for (number, line) in lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#')) {
            tokens.push(parse_line(line).ok_or_else(|| {
                invalid(format!(
                    "line {number} must be `read TOKEN`, `write TOKEN`, `admin TOKEN` or a token \
                     alone, in ASCII"
                ))
            })?);
        }
        if tokens.is_empty() {
            Err(invalid("there is no token".into()))
        } else {
            Ok(Tokens(tokens))
        }
    }

    /// The token that a client with this file sends.
    pub fn first(&self) -> Option<&str> {
        self.0.first().map(|(_, token)| token.as_str())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Compares with every token, in a time that depends on no token's contents.
    pub(crate) fn role(&self, presented: &[u8]) -> Option<Role> {
        let matches = self.0.iter().filter(|(_, token)| token.as_bytes().ct_eq(presented).into());
        matches.map(|(role, _)| *role).max()
    }
}

fn parse_line(line: &str) -> Option<(Role, String)> {
    let with_role = |(role, token)| Some((Role::named(role)?, str::trim_start(token)));
    // `read:TOKEN` must not pass for an admin's token that happens to start so.
    let split = line.split_once([' ', '\t', ':', '=']).and_then(with_role);
    let (role, token) = split.unwrap_or((Role::Admin, line));
    let is_token = !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_graphic());
    (is_token && Role::named(token).is_none()).then(|| (role, token.into()))
}

/// Shows the roles alone.
impl fmt::Debug for Tokens {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.iter().map(|(role, _)| role)).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_give_roles_and_nothing_shows_a_token() {
        let tokens = Tokens::parse("# ours\r\nread  r1\r\n\nwrite:w1\nYWRtaW4=\n").unwrap();
        let roles = ["r1", "w1", "YWRtaW4=", "r", ""].map(|token| tokens.role(token.as_bytes()));
        assert_eq!(roles, [Some(Role::Read), Some(Role::Write), Some(Role::Admin), None, None]);
        assert_eq!(format!("{tokens:?}"), "[Read, Write, Admin]");
        for text in ["", "read", "reader hunter2", "read hunter2 more"] {
            assert!(!Tokens::parse(text).unwrap_err().to_string().contains("hunter2"));
        }
    }
}
