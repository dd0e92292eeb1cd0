"""Sweeps over the `kind` of feed. A study holds the keys of all its feeds, and each point takes its own."""

from collections.abc import Collection, Iterable, Mapping
from typing import TypeVar

from jaxbearing import PARAMETERS, CaseError
from jaxbearing.files.names import own_key
from jaxbearing.parts import TABLES

_Held = TypeVar("_Held")


def kind_names(names: Iterable[str]) -> list[str]:
    """Those that are a `kind`: a case's, or that of a machine's bearing."""
    return [name for name in names if own_key(name) == "kind"]


def foreign_keys(names: Iterable[str], kind_name: str, kinds: Iterable[object]) -> list[str]:
    """Those names that are keys of the feed whose kind is `kind_name`, but that none of these `kinds` takes."""
    owner, feeds = kind_name.removesuffix("kind"), TABLES["feed"]
    taken = {"kind", *(key for kind in kinds if kind in feeds for key in feeds[str(kind)].keys())}
    keys = {name: name.removeprefix(owner) for name in names if name.startswith(owner)}
    return [
        name for name, key in keys.items() if key in PARAMETERS and PARAMETERS[key].table == "feed" and key not in taken
    ]


def of_own_feed(given: Collection[str], changes: Mapping[str, _Held]) -> dict[str, _Held | None]:
    """Changes to a case with the `given` keys, and None for each key that a feed which they choose does not take."""
    gone = (key for name in kind_names(changes) for key in foreign_keys([*given, *changes], name, [changes[name]]))
    return {**changes, **dict.fromkeys(gone)}


def check_taken(names: Iterable[str], kind_name: str, kinds: Collection[object]) -> None:
    """Refuse a key that would be dropped at every point."""
    for name in foreign_keys(names, kind_name, kinds):
        raise CaseError(f"{name} does not apply to any of the feeds {', '.join(map(str, kinds))}. Remove it.", name)
