"""Addresses and tokens, as both the service and its client judge them."""

import ipaddress

from jaxbearing import CaseError

SHORTEST_TOKEN = 8


def as_address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    """The address that `host` spells, or None if it is a name."""
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    """Whether a name or an address can only mean this machine."""
    address = as_address(host)
    return address.is_loopback if address else host.lower() == "localhost"


def check_token(token: str | None, least: int = SHORTEST_TOKEN) -> None:
    """Refuse a token that a header cannot carry, or that is too easy to guess. The message never repeats it."""
    if token is not None and (len(token) < least or not all("!" <= char <= "~" for char in token)):
        raise CaseError(f"A token is {SHORTEST_TOKEN} or more ASCII letters, digits or signs, with no space.", "token")
