"""The proxy that the environment names for an address, by curl's rules."""

import base64
import ipaddress
import os
import re
from dataclasses import dataclass, field
from urllib.parse import SplitResult, unquote, urlsplit

from klog._errors import KlogError


@dataclass(frozen=True)
class Proxy:
    host: str
    port: int
    headers: dict[str, str] = field(repr=False)


def choose(address: SplitResult) -> Proxy | None:
    host, unproxied = address.hostname or "", _first_set("no_proxy", "NO_PROXY")
    # Unlike curl, we know that a proxy could not reach this machine's loopback.
    if host in ("localhost", "127.0.0.1", "::1"):
        return None
    if unproxied and _lists(os.environ[unproxied], host):
        return None
    # A CGI program's caller can set HTTP_PROXY, with the header `Proxy`.
    own = ["https_proxy", "HTTPS_PROXY"] if address.scheme == "https" else ["http_proxy"]
    name = _first_set(*own, "all_proxy", "ALL_PROXY")
    try:
        return None if name is None else _parse(os.environ[name])
    except ValueError:
        # The value may hold a password, so the error leaves it out.
        raise KlogError(
            f"the variable {name} is not an address like http://proxy:3128; "
            f"to do without a proxy, add {host} to NO_PROXY"
        ) from None


def _first_set(*names: str) -> str | None:
    return next((name for name in names if os.environ.get(name)), None)


def _parse(text: str) -> Proxy:
    address, headers = urlsplit(text if "://" in text else f"http://{text}"), {}
    if address.scheme != "http" or not address.hostname:
        raise ValueError
    if address.username is not None:
        credentials = unquote(f"{address.username}:{address.password or ''}").encode()
        headers["Proxy-Authorization"] = f"Basic {base64.b64encode(credentials).decode()}"
    return Proxy(address.hostname, address.port or 1080, headers)


def _lists(hosts: str, host: str) -> bool:
    return hosts == "*" or any(_covers(entry, host) for entry in re.split(r"[,\s]", hosts.lower()))


def _covers(entry: str, host: str) -> bool:
    try:
        number = ipaddress.ip_address(host)
    except ValueError:
        return f".{host.rstrip('.')}".endswith(f".{entry.strip('.')}")
    try:
        return number in ipaddress.ip_network(entry, strict=False)
    except ValueError:
        return False
