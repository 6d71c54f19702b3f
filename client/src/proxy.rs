//! The proxy that the environment names for an address, by curl's rules.

use std::net::IpAddr;

use ureq::Proxy;
use ureq::http::Uri;

/// curl's port for a proxy that names none, unless it is an `https://` one.
const DEFAULT_PORT: u16 = 1080;

/// `variable` gives a variable's value. A proxy that cannot be used is an error, and not ignored.
pub fn choose(
    url: &Uri,
    variable: impl Fn(&str) -> Option<String>,
) -> Result<Option<Proxy>, String> {
    let first = |names: &[&'static str]| {
        names.iter().find_map(|&name| Some((name, variable(name).filter(|v| !v.is_empty())?)))
    };
    let host = url.host().unwrap_or_default().trim_matches(['[', ']']).to_ascii_lowercase();
    // Unlike curl, we know that a proxy could not reach this machine's loopback.
    let is_local = matches!(host.as_str(), "localhost" | "127.0.0.1" | "::1");
    if is_local || first(&["no_proxy", "NO_PROXY"]).is_some_and(|(_, list)| lists(&list, &host)) {
        return Ok(None);
    }
    // A CGI program's caller can set HTTP_PROXY, with the header `Proxy`.
    let named = match url.scheme_str() {
        Some("https") => first(&["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"]),
        _ => first(&["http_proxy", "all_proxy", "ALL_PROXY"]),
    };
    // The value may hold a password, so the error leaves it out.
    let unusable =
        |name| format!("the variable {name} is not a proxy's address, such as http://proxy:3128");
    named.map(|(name, address)| parse(&address).ok_or_else(|| unusable(name))).transpose()
}

fn parse(address: &str) -> Option<Proxy> {
    let (scheme, rest) = address.split_once("://").unwrap_or(("http", address));
    let uri: Uri = format!("{scheme}://{rest}").parse().ok()?;
    let port = match (uri.port(), uri.scheme_str()) {
        (None, Some(scheme)) if scheme != "https" => format!(":{DEFAULT_PORT}"),
        _ => String::new(),
    };
    Proxy::new(&format!("{scheme}://{}{port}", uri.authority()?)).ok()
}

/// Whether a `NO_PROXY` list covers a host, which is in lower case.
fn lists(list: &str, host: &str) -> bool {
    let covers = |entry: &str| match host.parse() {
        Ok(address) => is_in_network(address, entry).unwrap_or(false),
        Err(_) => is_in_domain(host.trim_end_matches('.'), entry.trim_matches('.')),
    };
    list == "*" || list.to_ascii_lowercase().split([',', ' ', '\t']).any(covers)
}

fn is_in_domain(host: &str, domain: &str) -> bool {
    let rest = host.strip_suffix(domain).filter(|_| !domain.is_empty());
    rest.is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
}

/// `network` is an address, with or without the length of a prefix: `10.0.0.0/8`.
fn is_in_network(address: IpAddr, network: &str) -> Option<bool> {
    let (base, prefix) = network.split_once('/').map_or((network, None), |(b, p)| (b, Some(p)));
    let (difference, width): (u128, u32) = match (address, base.parse().ok()?) {
        (IpAddr::V4(a), IpAddr::V4(b)) => ((a.to_bits() ^ b.to_bits()).into(), 32),
        (IpAddr::V6(a), IpAddr::V6(b)) => (a.to_bits() ^ b.to_bits(), 128),
        _ => return None,
    };
    let prefix = prefix.map_or(Ok(width), str::parse).ok()?;
    Some(difference.checked_shr(width.checked_sub(prefix)?).unwrap_or(0) == 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(url: &str, variables: &[(&str, &str)]) -> Result<Option<String>, String> {
        let variable = |name: &str| variables.iter().find(|v| v.0 == name).map(|v| v.1.into());
        let proxy = choose(&url.parse().unwrap(), variable)?;
        Ok(proxy.map(|proxy| format!("{}:{}", proxy.host(), proxy.port())))
    }

    #[test]
    fn each_scheme_has_its_own_variables() {
        let all = [
            ("HTTP_PROXY", "never:1"),
            ("http_proxy", "a"),
            ("https_proxy", "https://b/"),
            ("HTTPS_PROXY", "http://user:word@c:3"),
            ("all_proxy", ""),
            ("ALL_PROXY", "socks5://d:4"),
        ];
        let cases = [
            ("http://klog.test", &all[..], Some("a:1080")),
            ("https://klog.test", &all, Some("b:443")),
            ("https://klog.test", &all[3..], Some("c:3")),
            ("http://klog.test", &all[2..], Some("d:4")),
            ("http://klog.test", &all[..1], None),
            ("https://klog.test", &all[..2], None),
            ("http://localhost:7341", &all, None),
        ];
        for (url, variables, proxy) in cases {
            assert_eq!(chosen(url, variables).unwrap().as_deref(), proxy, "{url} {variables:?}");
        }
        let error = chosen("http://klog.test", &[("http_proxy", "ftp://u:secret@a")]).unwrap_err();
        assert!(error.contains("http_proxy") && !error.contains("secret"), "{error}");
    }

    #[test]
    fn no_proxy_lists_domains_and_networks() {
        let cases = [
            ("a.klog.test", "*", true),
            ("a.klog.test", "x.test, KLOG.test", true),
            ("klog.test.", ".klog.test", true),
            ("backlog.test", "klog.test", false),
            ("a.klog.test", "*.klog.test,*,,", false),
            ("192.0.2.9", "192.0.2.0/28", true),
            ("192.0.2.16", "192.0.2.0/28,2.16,192.0.2.16/33", false),
            ("192.0.2.16", "192.0.2.16", true),
            ("[2001:db8::1]", "2001:db8::/32", true),
            ("[2001:db8::1]", "2001:db8::2,0.0.0.0/0", false),
        ];
        for (host, list, is_direct) in cases {
            let proxy =
                chosen(&format!("http://{host}"), &[("http_proxy", "a"), ("NO_PROXY", list)]);
            assert_eq!(proxy.unwrap().is_none(), is_direct, "{host} {list}");
        }
    }
}
