"""The zones of a case among its flat values, where a key of the zone NAME is `NAME.key`."""

import re
from collections.abc import Mapping

from jaxbearing.declarations import PARAMETERS, RESERVED_NAMES, ZONE_KEYS
from jaxbearing.errors import CaseError, suggest

_NAME = re.compile(r"\w{1,40}")


def check_name(name: object, what: str = "zone") -> None:
    """Refuse a name that could not stand before a dot in a file, a column or a store."""
    if not isinstance(name, str) or not _NAME.fullmatch(name) or name != name.lower():
        remedy = "Use at most 40 small letters, digits and underscores."
        raise CaseError(f"{ascii(name)[:80]} cannot name a {what}. {remedy}", f"{what}s")
    if name in PARAMETERS or name in RESERVED_NAMES:
        raise CaseError(f"'{name}' is a key, so it cannot name a {what}. Rename it, as in '{name}_1'.", f"{what}s")


def with_orders(values: Mapping[str, object]) -> dict[str, object]:
    """These values, with an `order` for each zone: a new one comes last. A zone with no other key left is dropped."""
    names = dict.fromkeys(name.rpartition(".")[0] for name in values if "." in name and not name.endswith(".order"))
    kept = {name: value for name, value in values.items() if "." not in name or name.rpartition(".")[0] in names}
    taken = {kept.get(f"{name}.order") for name in names}
    last = 0
    for name in names:
        if isinstance(order := kept.get(f"{name}.order"), int):
            last = max(last, order)
            continue
        while last + 1 in taken:
            last += 1
        kept[f"{name}.order"] = last = last + 1
    return kept


def check_zone_keys(values: Mapping[str, object]) -> None:
    """Every dotted name is a key of a zone, and no two zones have one order."""
    orders: dict[object, str] = {}
    for name in (name for name in values if "." in name):
        zone, _, key = name.partition(".")
        check_name(zone)
        if key not in ZONE_KEYS:
            own = f"The bearing's own is plain '{key}'." if key in PARAMETERS else suggest(key, ZONE_KEYS)
            raise CaseError(f"{name}: '{key}' is not a key of a zone. {own}", name)
        if key == "order" and orders.setdefault(values[name], name) != name:
            raise CaseError(f"{name} and {orders[values[name]]} are both {values[name]}. Change one.", name)
