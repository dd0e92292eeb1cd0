"""Adding values to the axes of a store.

The larger sweep is built beside the store, as a sweep like any other, whose blocks copy the points that are stored
already. The store is not touched until that is finished.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import xarray as xr
import zarr

from jaxbearing import CaseError, Status
from jaxbearing.declarations import displaced
from sweeps.errors import SweepError
from sweeps.execution import sizing, tasks
from sweeps.execution.driver import Check, Task
from sweeps.execution.sweep import Sweep
from sweeps.job import PRECISIONS, Arrays, Job
from sweeps.progress import tally
from sweeps.spaces.axes import Axis
from sweeps.spaces.merging import merged_axis, rows_in, stored_axis
from sweeps.spaces.space import Space, axes_of
from sweeps.storage import layout, reading, replacing, writing
from sweeps.storage.blocks import Blocks
from sweeps.storage.checksums import Document
from sweeps.storage.inspection import Found
from sweeps.storage.location import Location
from sweeps.subjects.swept import Swept

_NEW_STORE = "Only the values of its axes can be added to. Sweep anything else into another store."
_OLDER_POINTS = (
    "{count:,} points were solved by jaxbearing {version}, and lack the corrections and warnings made since."
)
_OWN_ATTRIBUTES = ("refinement", "resumed_with")


@dataclass(frozen=True)
class Plan:
    """The larger `job`, and for each index of each of its dimensions, the stored one or -1."""

    job: Job
    found: Found
    rows: tuple[np.ndarray, ...]
    stored: int  # the points that need no solving


def plan(job: Job, place: Location) -> Plan:
    """What extending the store with this study comes to. A store of any other study is refused."""
    if Found.at(place) is None:
        raise CaseError(f"There is no store at {place} to extend. Check the name, or leave out --extend.", "store")
    found = reading.laid_out(place)
    if found.is_copy:
        raise CaseError(f"{place} is a copy that xarray saved. Extend the store that the sweep wrote.", "store")
    survey = found.survey()
    if found.coordinate_faults() or survey.faults:
        reading.refuse_damage(found)
    study = json.loads(found.attributes["study"])
    asked = axes_of(job.space)
    then, now = [entry["parameters"] for entry in study["space"]], [list(axis.names) for axis in asked]
    if then != now:
        before, after = (" × ".join(", ".join(names) for names in each) for each in (then, now))
        raise CaseError(f"{place} sweeps {before}, and this study {after}. {_NEW_STORE}", "store")
    columns = [{name: _coordinate(found, name) for name in axis.names} for axis in asked]
    old = [stored_axis(*each) for each in zip(study["space"], columns, asked, strict=True)]
    larger = _over(job, [merged_axis(*each) for each in zip(old, columns, asked, strict=True)])
    changed = _differences(study, _over(job, old).definition(), job.space.names)
    if changed := changed or ["outputs"] * (study["outputs"] != list(larger.model.outputs)):
        raise CaseError(f"{place} holds another study (it differs in {', '.join(changed[:4])}). {_NEW_STORE}", "store")
    if own := sorted(set(found.arrays) - {*found.variables, *job.space.names}):
        remedy = "Extend a copy without it."
        raise CaseError(f"{place} holds your own variable {own[0]}, which the new points would lack. {remedy}", "store")
    pairs = list(zip(columns, axes_of(larger.space), old, strict=True))
    rows = (
        np.arange(axis.size) if axis is before else rows_in(known, axis.take(np.arange(axis.size)))
        for known, axis, before in pairs
    )
    return Plan(larger, found, tuple(rows), int(survey.counts.sum()))


def _coordinate(found: Found, name: str) -> np.ndarray:
    values = np.asarray(zarr.open_array(reading.CheckedStore(found), path=name, mode="r", zarr_format=3)[:])
    return np.array(values.tolist()) if values.dtype.kind in "OT" else values


def _over(job: Job, axes: list[Axis]) -> Job:
    model = Swept(job.model.subject, Space(axes), job.model.gradients)
    return Job(model, model.space, job.precision)


def _differences(stored: Document, asked: Mapping[str, object], swept: list[str]) -> list[str]:
    """The keys in which two studies differ, apart from their spaces and the values that those replace."""
    ignored = {*swept, *displaced(swept)}

    def flat(study: Document) -> Document:
        case = {key: value for key, value in study.pop("case", {}).items() if key not in ignored}
        return case | {key: value for key, value in study.items() if key != "space"}

    old, new = (flat(json.loads(json.dumps(study))) for study in (stored, asked))
    return [key for key in new | old if old.get(key) != new.get(key)]


class Extension(Sweep):
    """A sweep that takes what it can from the store that it will replace."""

    plan: Plan

    def extend(self, plan: Plan, place: Location, check: bool, chunk_size: int | None) -> xr.Dataset:
        """Build or resume the larger sweep, and put it in the store's place."""
        self.plan, attrs = plan, layout.attributes(self.job)
        held = self.stack.enter_context(place.locked())
        try:
            replacing.finish_replacing(held)
            found = reading.laid_out(held)
            if found.identity["fingerprint"] != plan.found.identity["fingerprint"]:
                raise SweepError(f"The store {place} was replaced while this sweep was starting.")
            self.plan = replace(plan, found=replace(found, place=place))
            if plan.stored == self.job.space.points:
                replacing.discard_extension(held)
                self.counts = found.survey(verify=False).counts
            else:
                self._build(held.extension, _carried(found, plan.stored) | attrs, check, chunk_size)
                replacing.replace_with_extension(found)
                began, now = (json.loads(each["versions"])["jaxbearing"] for each in (found.identity, attrs))
                if plan.stored and (began != now or found.identity["format_version"] == 1):
                    self._warn(_OLDER_POINTS.format(count=plan.stored, version=began))
        except OSError as error:
            raise SweepError(f"The store {place} could not be written: {error.strerror or error}.") from error
        return self._concluded(reading.open_store(place.address, verify=False))

    def _build(self, beside: Location, attrs: Document, check: bool, chunk_size: int | None) -> None:
        try:
            begun = writing.resumable(beside, attrs, overwrite=False)
        except CaseError:  # an extension that was given up, or what a kill left of the store that it replaced
            begun = None
        if begun is None:
            replacing.discard_extension(self.plan.found.place)
        sizing.check_room(self.job, beside, begun)
        self._fill(writing.Writer(beside, attrs["fingerprint"]), begun, attrs, check, chunk_size)

    def _left(self) -> int:
        return max(min(super()._left(), self.job.space.points - self.plan.stored), 1)

    def _block_task(self, blocks: Blocks, block: int, writer: writing.Writer) -> Task[Job, tasks.Solved]:
        rows = tuple(each[part] for each, part in zip(self.plan.rows, blocks.region(block), strict=True))
        if any((each < 0).all() for each in rows):
            return super()._block_task(blocks, block, writer)
        return partial(extend_block, blocks=blocks, block=block, writer=writer, store=self.plan.found.place, rows=rows)


def _carried(found: Found, points: int) -> Document:
    """The user's own attributes, and the record of which release solved the earlier points."""
    attrs = {key: value for key, value in found.attributes.items() if key not in _OWN_ATTRIBUTES}
    step = {"points": points, "versions": json.loads(found.identity["versions"])}
    return attrs | {"extended_from": json.dumps([*json.loads(attrs.get("extended_from", "[]")), step])}


def extend_block(
    job: Job,
    check: Check,
    blocks: Blocks,
    block: int,
    writer: writing.Writer,
    store: Location,
    rows: tuple[np.ndarray, ...],
) -> tasks.Solved:
    """Copy a block's stored points, whose indices in the `store` are `rows`, and solve the others."""
    results = _copied(job, store, rows)
    if (new := np.flatnonzero(results["status"] == Status.not_run)).size:
        columns = {name: column[new] for name, column in job.columns(blocks.run(block)).items()}
        for name, values in job.solve(columns, check=check).items():
            results[name][new] = values
    writer.write_block(blocks, block, results)
    return block, tally(results["status"]), None


def _copied(job: Job, store: Location, rows: tuple[np.ndarray, ...]) -> Arrays:
    """A block as a run of points, in which those that the store lacks are `not_run`."""
    source, shape = reading.CheckedStore(reading.laid_out(store)), tuple(map(len, rows))
    known = [np.flatnonzero(each >= 0) for each in rows]
    dtype = PRECISIONS[job.precision]
    blank: Arrays = {
        name: np.full((*shape, *each.sizes.values()), np.nan, dtype) for name, each in job.variables.items()
    }
    blank["warnings"], blank["status"] = np.zeros(shape, np.uint32), np.zeros(shape, np.int8)
    results = {}
    for name, values in blank.items():
        array = zarr.open_array(source, path=name, mode="r", zarr_format=3)
        own = [slice(size) for size in array.shape[len(rows) :]]  # a new count may have a larger mesh
        stored = array.oindex[(*(each[at] for each, at in zip(rows, known, strict=True)), *own)]
        place: tuple[np.ndarray | slice, ...] = (*np.ix_(*known), *own)
        values[place] = stored
        results[name] = np.moveaxis(values, job.order, range(len(rows))).reshape(-1, *values.shape[len(rows) :])
    return results
