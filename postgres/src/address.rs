//! Where a database is, and which of its tables are meant: a URL over the `PG*` variables.

use std::collections::BTreeMap;

use percent_encoding::percent_decode_str;

use crate::{Error, Result};

/// libpq's parameters that work here, each with its variable.
const PARAMETERS: &[(&str, &str)] = &[
    ("host", "PGHOST"),
    ("port", "PGPORT"),
    ("dbname", "PGDATABASE"),
    ("user", "PGUSER"),
    ("password", "PGPASSWORD"),
    ("passfile", "PGPASSFILE"),
    ("sslmode", "PGSSLMODE"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("sslcert", "PGSSLCERT"),
    ("sslkey", "PGSSLKEY"),
    ("channel_binding", "PGCHANNELBINDING"),
    ("connect_timeout", "PGCONNECT_TIMEOUT"),
    ("options", "PGOPTIONS"),
    ("application_name", "PGAPPNAME"),
];

/// To ignore one of these would be to reach another database, or with less care, than psql does.
const UNSUPPORTED: [&str; 4] = ["PGSERVICE", "PGHOSTADDR", "PGSSLCRL", "PGREQUIREAUTH"];

/// It has no `Debug`, since it may hold a password.
#[derive(Clone)]
pub struct Address {
    parameters: BTreeMap<&'static str, String>,
    pub(crate) port: u16,
    /// Without any, those of the search path.
    pub(crate) schemas: Vec<String>,
    /// Without any, all.
    pub(crate) tables: Vec<String>,
}

/// Where in a text a database's URL starts. Its scheme may name a driver, as SQLAlchemy's do.
pub fn find_url(text: &str) -> Option<usize> {
    let text = text.to_ascii_lowercase();
    text.match_indices("postgres").map(|(at, _)| at).find(|&at| {
        let scheme = text[at..].split_once("://").map_or("", |parts| parts.0);
        let (name, driver) = scheme.split_once('+').unwrap_or((scheme, ""));
        ["postgres", "postgresql"].contains(&name) && driver.chars().all(char::is_alphanumeric)
    })
}

/// A URL without its password, and that. A password may hold any mark, encoded or not.
pub fn split_password(url: &str) -> (String, Option<String>) {
    let Parts { scheme, user, place, query } = Parts::of(url);
    let (name, own) = user.split_once(':').map_or((user, None), |(name, own)| (name, Some(own)));
    let (secret, plain): (Vec<_>, Vec<_>) =
        pairs(query).into_iter().partition(|pair| key_of(pair).ends_with("password"));
    let given = secret.iter().rfind(|pair| key_of(pair) == "password");
    let password = given.and_then(|pair| Some(pair.split_once('=')?.1)).or(own);
    let at = if name.is_empty() { "" } else { "@" };
    let mark = if plain.is_empty() { "" } else { "?" };
    (format!("{scheme}{name}{at}{place}{mark}{}", plain.join("&")), password.map(decoded))
}

struct Parts<'a> {
    scheme: &'a str,
    /// With the password, if it is there.
    user: &'a str,
    /// The host, the port and the database.
    place: &'a str,
    query: &'a str,
}

impl Parts<'_> {
    fn of(url: &str) -> Parts<'_> {
        let (scheme, rest) = url.split_at(url.find("://").map_or(0, |at| at + 3));
        let mut marks = rest.match_indices('?').map(|(at, _)| at);
        let end = marks.find(|at| is_known(&rest[at + 1..])).unwrap_or(rest.len());
        let (user, rest) =
            rest[..end].rfind('@').map_or(("", rest), |at| (&rest[..at], &rest[at + 1..]));
        let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
        Parts { scheme, user, place, query }
    }
}

fn key_of(pair: &str) -> String {
    decoded(pair.split('=').next().unwrap_or_default()).to_ascii_lowercase()
}

/// Whether the text starts with a parameter that is known here.
fn is_known(text: &str) -> bool {
    let mut names = PARAMETERS.iter().map(|known| known.0).chain(["schema", "tables"]);
    text.contains('=') && names.any(|name| name == key_of(text))
}

/// What follows a password and is no parameter is part of it.
fn pairs(query: &str) -> Vec<String> {
    let mut pairs: Vec<String> = Vec::new();
    for piece in query.split('&') {
        match pairs.last_mut() {
            Some(last) if key_of(last).ends_with("password") && !is_known(piece) => {
                *last = format!("{last}&{piece}");
            }
            _ => pairs.extend((!piece.is_empty()).then(|| piece.into())),
        }
    }
    pairs
}

fn decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

impl Address {
    /// A password that is given apart stands over the URL's and the variable's.
    pub fn new(url: &str, password: Option<String>) -> Result<Address> {
        Address::with_variables(url, password, |name| std::env::var(name).ok())
    }

    fn with_variables(
        url: &str,
        password: Option<String>,
        variable: impl Fn(&str) -> Option<String>,
    ) -> Result<Address> {
        let unusable = |message: String| Err(Error::Unusable(message));
        let variable = |name: &str| variable(name).filter(|value| !value.is_empty());
        if let Some(name) = UNSUPPORTED.iter().find(|name| variable(name).is_some()) {
            return unusable(format!("klog does not read {name}: unset it, and give a full URL"));
        }
        let (url, own) = split_password(url);
        let Parts { user, place, query, .. } = Parts::of(&url);
        let (server, database) = place.split_once('/').unwrap_or((place, ""));
        let (host, port) =
            server.rsplit_once(':').filter(|parts| !parts.1.contains(']')).unwrap_or((server, ""));
        let host = host.trim_start_matches('[').trim_end_matches(']');
        let parts = [("user", user), ("host", host), ("port", port), ("dbname", database)];
        let mut given = Vec::from_iter(parts.map(|(name, value)| (name, decoded(value))));
        let (mut schemas, mut tables) = (Vec::new(), Vec::new());
        for pair in pairs(query) {
            let (key, value) = (key_of(&pair), pair.split_once('=').unwrap_or_default().1);
            match (key.as_str(), PARAMETERS.iter().find(|known| known.0 == key)) {
                ("schema", _) => schemas.extend(value.split(',').map(decoded)),
                ("tables", _) => tables.extend(value.split(',').map(decoded)),
                (_, Some((name, _))) => given.push((name, decoded(value))),
                (_, None) => {
                    let known = Vec::from_iter(PARAMETERS.iter().map(|known| known.0)).join(", ");
                    return unusable(format!(
                        "the URL has an unknown parameter `{key}`: it takes schema, tables, {known}"
                    ));
                }
            }
        }
        given.extend(password.or(own).map(|password| ("password", password)));
        let login = variable("USER").or_else(|| variable("LOGNAME")).map(|name| ("user", name));
        let set = PARAMETERS.iter().filter_map(|(name, own)| Some((*name, variable(own)?)));
        let all = login.into_iter().chain(set).chain(given).filter(|own| !own.1.is_empty());
        let parameters = BTreeMap::from_iter(all);
        if parameters.values().chain(&schemas).chain(&tables).any(|text| text.contains('\0')) {
            return unusable("the URL holds a zero byte".into());
        }
        let mut address = Address { parameters, port: 5432, schemas, tables };
        if address.host().contains(',') {
            return unusable("the URL names several hosts: name the primary alone".into());
        }
        // What stands in the place of a port may be a password that lacks its `@`.
        match (address.get("port").map_or(Ok(5432), str::parse), address.get("user")) {
            (Err(_), _) => return unusable("the database's port is not a number".into()),
            (_, None) => return unusable("name the database's user in the URL, or PGUSER".into()),
            (Ok(port), _) => address.port = port,
        }
        Ok(address)
    }

    pub(crate) fn get(&self, parameter: &str) -> Option<&str> {
        self.parameters.get(parameter).map(String::as_str)
    }

    /// The value of a parameter, which must be one of these. The first is the default.
    pub(crate) fn choice(&self, parameter: &str, choices: &[&'static str]) -> Result<&'static str> {
        let value = self.get(parameter).unwrap_or(choices[0]);
        choices.iter().copied().find(|choice| *choice == value).ok_or_else(|| {
            Error::Unusable(format!("`{parameter}` is `{value}`: give {}", choices.join(", ")))
        })
    }

    /// A name, an IP address, or the folder of a socket.
    pub(crate) fn host(&self) -> &str {
        let has_socket = |folder: &&str| self.socket(folder).exists();
        let usual = || ["/var/run/postgresql", "/tmp"].into_iter().find(has_socket);
        self.get("host").or_else(usual).unwrap_or("localhost")
    }

    pub(crate) fn socket(&self, folder: &str) -> std::path::PathBuf {
        std::path::Path::new(folder).join(format!(".s.PGSQL.{}", self.port))
    }

    pub(crate) fn user(&self) -> &str {
        self.get("user").unwrap_or_default()
    }

    pub(crate) fn database(&self) -> &str {
        self.get("dbname").unwrap_or(self.user())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_password_leaves_its_url_however_it_is_spelt() {
        for (url, plain, password) in [
            ("postgres://u:p%40ss@h:1/d", "postgres://u@h:1/d", Some("p@ss")),
            (
                "postgres://u:a@b/c?d#e:f@h/d?schema=s",
                "postgres://u@h/d?schema=s",
                Some("a@b/c?d#e:f"),
            ),
            ("postgres://:p@h", "postgres://h", Some("p")),
            ("postgres://h/d?password=a&b@c&user=u", "postgres://h/d?user=u", Some("a&b@c")),
            ("postgres://h:1/d?user=a@b", "postgres://h:1/d?user=a@b", None),
            ("postgres://h/d?sslpassword=k", "postgres://h/d", None),
        ] {
            assert_eq!(split_password(url), (plain.into(), password.map(Into::into)));
        }
    }

    #[test]
    fn a_url_is_found_within_an_argument() {
        let texts = ["postgres://h", "--into=PostgreSQL+psycopg2://h", "postgres/orders.csv"];
        assert_eq!(texts.map(find_url), [Some(0), Some(7), None]);
    }

    #[test]
    fn a_url_stands_over_the_variables() {
        let set = [("PGHOST", "far"), ("PGPORT", "7"), ("PGUSER", "ann"), ("PGPASSWORD", "x")];
        let variable = |name: &str| Some(set.iter().find(|own| own.0 == name)?.1.into());
        let read = |url| Address::with_variables(url, None, variable);
        let bare = read("postgres://").unwrap();
        assert_eq!((bare.host(), bare.port, bare.database()), ("far", 7, "ann"));
        let full = read("postgresql://bob:y@[::1]:8/my%20shop?tables=a,b%2Cc").unwrap();
        assert_eq!((full.host(), full.port, full.user()), ("::1", 8, "bob"));
        assert_eq!((full.database(), full.get("password")), ("my shop", Some("y")));
        assert_eq!(full.tables, ["a", "b,c"]);
        for url in
            ["postgres://h/d?table=a", "postgres://a,b/d", "postgres://h:x", "postgres://%00"]
        {
            assert!(read(url).is_err(), "{url}");
        }
    }
}
