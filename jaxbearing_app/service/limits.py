"""What the service takes on, and how it says no."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from jaxbearing import Case

RESOLUTIONS = ("coarse", "standard", "fine")


class Refusal(Exception):
    """A request that is answered with the HTTP status `code`. `key` is the field at fault, if one is."""

    def __init__(self, code: int, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.code, self.key = code, key


@dataclass(frozen=True)
class Limits:
    """The most that one request may ask for, and the most that the service holds at once."""

    body_bytes: int = 2**20
    points: int = 10**8
    resolution: str = "fine"
    queue: int = 32
    models: int = 32
    point_bytes: int = 2**30
    feed_points: int = 96
    off_centre_grooves: int = 32
    harmonics: int = 8
    elements: int = 40
    solves_at_once: int = 24
    compilations_waiting: int = 8
    job_seconds: int | None = None


def refuse_above(count: int, most: int, what: str, remedy: str, key: str | None) -> None:
    """Refuse a `count` that is over its limit."""
    if count > most:
        # A count from a study may have more digits than Python will print.
        shown = f"{count:,}" if count < 10**30 else "over 1e30"
        raise Refusal(422, f"{what} is {shown}, and this service takes at most {most:,}. {remedy}", key)


def check_size(case: "Case", limits: Limits) -> int:
    """The bytes that one point needs. A case that would take too long to compile, or too many, is refused."""
    from jaxbearing.memory import check_memory
    from jaxbearing.solving import footprint

    if RESOLUTIONS.index(case["resolution"]) > RESOLUTIONS.index(limits.resolution):
        message = f"resolution = '{case['resolution']}' is finer than this service takes. Use '{limits.resolution}'."
        raise Refusal(422, message, "resolution")
    elsewhere = "Give fewer, or run it on your own machine."
    for key in case.values:
        owner, dot, own = key.rpartition(".")
        if own in ("rows", "per_row") and (per_row := case[f"{owner}{dot}per_row"]):
            count, key = case[f"{owner}{dot}rows"] * per_row, f"{owner}{dot}per_row"
            refuse_above(count, limits.feed_points, f"rows × {key}", elsewhere, key)
        if own == "groove_count" and case.is_static(key):
            remedy = "Give fewer, centre the rotor, or use method = 'narrow_groove'."
            refuse_above(round(case[key]), limits.off_centre_grooves, f"{key} off the centre", remedy, key)
    if case["method"] == "fourier_galerkin":
        for key, most in (("harmonics", limits.harmonics), ("elements", limits.elements)):
            refuse_above(case[key], most, key, elsewhere, key)
    size, remedy = footprint(case), "Use a coarser resolution, or run it on your own machine."
    refuse_above(size // 2**20, limits.point_bytes // 2**20, "One point's memory in MiB", remedy, "resolution")
    check_memory(size)
    return size
