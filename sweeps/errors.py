"""How a sweep ends early. Bad input raises `jaxbearing.CaseError` instead, before anything is written."""

from collections.abc import Mapping

from jaxbearing import CaseError

_MOST_NAMED = 6


class DamagedStore(CaseError):
    """Files of a store are cut, altered or missing. The message names them."""

    @classmethod
    def of(cls, store: object, faults: Mapping[str, str], remedy: str) -> "DamagedStore":
        """The error for what is wrong with each file."""
        return cls(f"The store {store} is damaged: {named(faults)}. {remedy}", "store")


def named(faults: Mapping[str, str]) -> str:
    """The first few damaged files, in words."""
    first = ", ".join(f"{key} is {fault}" for key, fault in list(faults.items())[:_MOST_NAMED])
    return first + f", and {len(faults) - _MOST_NAMED:,} more" * (len(faults) > _MOST_NAMED)


class SweepError(RuntimeError):
    """The sweep failed under way. What was stored is kept, and the same call resumes."""


class Cancelled(SweepError):
    """The sweep was asked to stop."""


class SweepWarning(UserWarning):
    """The sweep ran, but some of it needs a second look."""
