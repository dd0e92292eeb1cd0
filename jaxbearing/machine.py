"""A rigid rotor on several bearings, as one immutable pytree of named and checked SI values."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import reduce
from typing import Any

import jax
import numpy as np

from jaxbearing import checks, notation, parts
from jaxbearing.case import Case, values_of
from jaxbearing.declarations import PARAMETERS, ZONE_KEYS, Parameter, declared, declared_output
from jaxbearing.declarations.machine import PLACEMENT
from jaxbearing.derived import DERIVED
from jaxbearing.errors import CaseError, suggest
from jaxbearing.models import select
from jaxbearing.models.machine.assembly import rules
from jaxbearing.models.machine.offer import why_not_offered
from jaxbearing.models.machine.orbits import ORBITS
from jaxbearing.mounting import SHARED_KEYS, bearing_names, followed, is_shared, mountings, sources
from jaxbearing.named_tables import check_name, with_orders
from jaxbearing.numerics.arrays import Real, namespace
from jaxbearing.parts import Rule, shape_class
from jaxbearing.parts.help_text import fill_in_arguments

_MOST_BEARINGS = 16
_RADIAL_LOADS = ("applied_load", "gravity")


class Mounted:
    """One bearing of a machine: its shape, its place, and its own tables as `Case` takes them, such as `feed`.

    Args:
        bearing: The shape, such as `Journal`. Required, unless `same_as` is given.
        {declared}
        zones: Each `Zone` by its name. Default: none.
        tables: The bearing's other parts, such as `feed` and `grooves`.

    Example:
        >>> front = jb.Mounted(jb.Journal("20 mm", "20 mm", "10 µm"), position="30 mm")
    """

    def __init__(
        self,
        bearing: parts.Part | None = None,
        *,
        position: Real | None = None,
        same_as: str | None = None,
        flipped: bool | None = None,
        shaft_growth: Real | None = None,
        growth_speed: Real | None = None,
        zones: Mapping[str, parts.Zone] | None = None,
        **tables: parts.Part | None,
    ) -> None:
        place = {"position": position, "same_as": same_as, "flipped": flipped}
        growth = {"shaft_growth": shaft_growth, "growth_speed": growth_speed}
        self.values = values_of({"bearing": bearing, **tables}, zones) | place | growth


@jax.tree_util.register_pytree_with_keys_class
class Machine(Case):
    """A rotor on named bearings, which all that takes a `Case` takes too. A key of a bearing is `NAME.key`.

    The centre of mass is at z = 0. `machine["rear.clearance"]` also reads a value that `rear` has from `same_as`.

    Args:
        bearings: Each bearing as `Mounted`, by its name. Required.
        {declared}
        gas: The `Gas` of all the bearings. Default: air at 20 °C and one atmosphere.
        operation: The speed and the loads, as `Operation`. Default: at rest and unloaded.
        solver: The resolution, as `Solver`. Default: the standard one.
        outputs: The names of what `solve` computes. Default: the usual ones.

    Example:
        >>> front = jb.Mounted(jb.Journal("20 mm", "20 mm", "10 µm"), position="30 mm")
        >>> rear = jb.Mounted(same_as="front", position="-30 mm")
        >>> jb.Machine({"front": front, "rear": rear}, rotor_mass="300 g")["rear.clearance"]
        1e-05
    """

    model = "machine"

    def __init__(
        self,
        bearings: Mapping[str, Mounted],
        *,
        rotor_mass: Real | None = None,
        polar_inertia: Real | None = None,
        transverse_inertia: Real | None = None,
        probe_position: Real | None = None,
        unbalance: Real | None = None,
        gas: parts.Gas | None = None,
        operation: parts.Operation | None = None,
        solver: parts.Solver | None = None,
        outputs: Iterable[str] | None = None,
    ) -> None:
        if not isinstance(bearings, Mapping) or not all(isinstance(each, Mounted) for each in bearings.values()):
            raise CaseError('A machine needs named bearings. Write them as {"front": jb.Mounted(...)}.', "bearings")
        values = values_of({"gas": gas, "operation": operation, "solver": solver}, None)
        rotor = {"rotor_mass": rotor_mass, "polar_inertia": polar_inertia, "transverse_inertia": transverse_inertia}
        rotor |= {"probe_position": probe_position, "unbalance": unbalance}
        values |= {key: value for key, value in rotor.items() if value is not None}
        for name, each in bearings.items():
            check_name(name, "bearing")
            values |= {f"{name}.{key}": value for key, value in each.values.items()}
            if all(value is None for value in each.values.values()):
                raise _lacks_shape(name)
        self._fill(values, outputs)

    @property
    def bearing_names(self) -> tuple[str, ...]:
        """In alphabetical order."""
        return tuple(bearing_names(self._values))

    def bearing(self, name: str) -> Case:
        """One bearing as a case of its own: centred, in the machine's gas, at its speed and without growth."""
        if name not in self.bearing_names:
            raise CaseError(f"The machine has no bearing '{name}'. {suggest(name, self.bearing_names)}", "bearings")
        return Case.from_values(self._values_of(name))

    @property
    def centred(self) -> bool:
        """Whether every film is known, before tracing, to keep the rotational symmetry of its parts."""
        loaded = any(map(self.active, _RADIAL_LOADS))
        return not loaded and all(each.inputs.centred for each in mountings(self).values())

    @property
    def _leaves_centre(self) -> bool:
        """Whether its films need meshes of the whole bearing, as they also do in an orbit."""
        return not self.centred or bool(set(ORBITS).intersection(self._outputs or ()))

    def rules(self) -> Iterator[Rule]:
        return rules(self)

    def declared(self, name: str) -> Parameter:
        key = name.partition(".")[2]
        return PLACEMENT.get(key) or PARAMETERS.get(key) or declared(name)

    def follows(self, name: str) -> int:
        owner, dot, _ = name.partition(".")
        return len(DERIVED) + len(followed(self._values, owner)) if dot and name not in self else super().follows(name)

    def is_static(self, name: str, varied: Iterable[str] = ()) -> bool:
        if not self.declared(name).whole:
            return self.declared(name).kind in ("count", "choice")
        moves = any(key in _RADIAL_LOADS or self.declared(key).off_centre for key in varied)
        return (moves or self._leaves_centre) and ("method" in varied or self["method"] != "narrow_groove")

    def __getitem__(self, name: str) -> Any:
        owner, dot, key = name.partition(".")
        if name in self._values or not (dot or name in ("max_search_speed", "sliding_speed", "bearing_number")):
            return super().__getitem__(name)
        if name == "max_search_speed":
            # A thrust collar is often far wider than the shaft, whose whirl is what the search is for.
            each = [mounting.inputs for mounting in mountings(self).values()]
            speeds = [one[name] for one in each if not shape_class(one["shape"]).is_flat()]
            speeds = speeds or [one[name] for one in each]
            return reduce(namespace(*speeds).minimum, speeds)
        if not dot:
            return None
        declared(name)
        if owner not in self.bearing_names:
            raise CaseError(f"{name}: there is no bearing '{owner}'. {suggest(owner, self.bearing_names)}", name)
        if source := sources(self._values, owner).get(key):
            return self._values[source]
        return PLACEMENT[key].default if key in PLACEMENT else mountings(self)[owner].inputs[key]

    def _values_of(self, name: str) -> dict[str, object]:
        return {key: self._values[at] for key, at in sources(self._values, name).items() if key not in PLACEMENT}

    def _fill(self, values: Mapping[str, object], outputs: Iterable[str] | None) -> None:
        values = notation.in_si(values)
        self._values = {name: _cleaned(name, value) for name, value in values.items() if value is not None}
        self._outputs = None if outputs is None else checks.output_names(outputs)
        shared = {name: value for name, value in self._values.items() if "." not in name}
        self._static = frozenset(name for name, value in shared.items() if _is_static(name, value))
        if not self.bearing_names:
            raise CaseError("A machine needs a bearing. Add a table such as [bearings.front].", "bearings")
        if (count := len(self.bearing_names)) > _MOST_BEARINGS:
            raise CaseError(f"A machine has at most {_MOST_BEARINGS} bearings, not {count}. Remove some.", "bearings")
        for name in sorted(self.bearing_names, key=lambda name: len(followed(self._values, name))):
            self._complete(name)
        select(self).check(self)
        self._check_bearings(moved=False)
        if self._leaves_centre:
            self._check_bearings(moved=True)
        offered = self.offered_outputs
        for name in self.outputs:
            if name not in offered:
                declared_output(name)
                raise CaseError(f"outputs: '{name}' is not offered. {why_not_offered(self, name)}", "outputs")
        checks.check_rules(self)

    def _complete(self, name: str) -> None:
        """Refuse a bearing that lacks a key which only a machine needs, and give its new zones an order."""
        keys = sources(self._values, name)
        if "shape" not in keys:
            raise _lacks_shape(name, self.bearing_names)
        for key, needed in (("shape", "clearance"), ("shaft_growth", "growth_speed"), ("growth_speed", "shaft_growth")):
            if key in keys and needed not in keys:
                meaning = self.declared(f"{name}.{needed}").meaning
                raise CaseError(f"[bearings.{name}] needs the key '{needed}' ({meaning}). Add it.", f"{name}.{needed}")
        given = self._values_of(name)
        ordered = with_orders(given)
        self._values |= {f"{name}.{key}": ordered[key] for key in ordered if key not in given}
        for key in given.keys() - ordered.keys():
            self._values.pop(f"{name}.{key}", None)

    def _check_bearings(self, moved: bool) -> None:
        """Check each design as a case, displaced if the rotor may be, and take over which of its keys are static."""
        static = {name for name in self._values if name.endswith((".same_as", ".flipped"))}
        for name in (name for name, each in mountings(self).items() if each.design == name):
            values, keys = self._values_of(name), sources(self._values, name)
            if moved:
                values["tilt" if shape_class(str(values["shape"])).is_flat() else "eccentricity"] = 1e-9
            with naming(name):
                case = Case.from_values(values, ["minimum_gap"])
            static |= {keys[key] for key in case.values if key in keys and not case.active(key)}
        self._static |= static


fill_in_arguments(Mounted, PLACEMENT)
fill_in_arguments(Machine, PARAMETERS)


def case_from_values(values: Mapping[str, object], outputs: Iterable[str] | None = None) -> Case:
    """The case or the machine that has these flat values."""
    return (Machine if any(name.endswith(".shape") for name in values) else Case).from_values(values, outputs)


@contextmanager
def naming(bearing: str) -> Iterator[None]:
    """Make an error about a single case name this bearing, and its key in the machine."""
    try:
        yield
    except CaseError as error:
        key, text = error.key, str(error).replace("[bearing]", f"[bearings.{bearing}]")
        own = "|".join(table for table in parts.TABLES if table not in ("gas", "operation", "solver"))
        text = re.sub(rf"\[({own}|zones[.\w]*)\]", rf"[bearings.{bearing}.\1]", text)
        if key and ("." in key or key in PARAMETERS) and not is_shared(key):
            text, key = f"{bearing}.{text}" if text.startswith(key) else text, f"{bearing}.{key}"
        named = text.startswith((f"{bearing}.", f"[bearings.{bearing}"))
        raise CaseError(text if named else f"In the bearing '{bearing}': {text}", key) from None


def _cleaned(name: str, value: object) -> object:
    owner, dot, key = name.partition(".")
    if not dot:
        return checks.cleaned(name, value)
    check_name(owner, "bearing")
    if key in PLACEMENT:
        return checks.cleaned(name, int(value) if key == "flipped" and isinstance(value, bool | np.bool_) else value)
    if key in PARAMETERS and is_shared(key):
        table = "rotor" if key == "rotor_mass" else PARAMETERS[key].table
        if table in ("operation", "solver") and key not in SHARED_KEYS:
            raise CaseError(f"{name}: {key} does not apply to a machine or to its bearings. Remove it.", name)
        raise CaseError(f"{name}: all the bearings share {key}. Move it to [{table}].", name)
    if "." not in key and key not in PARAMETERS:
        own = [known for known in PARAMETERS if not is_shared(known)]
        remedy = f"A zone's is {owner}.ZONE.{key}." if key in ZONE_KEYS else suggest(key, [*own, *PLACEMENT])
        raise CaseError(f"{name}: '{key}' is not a key of a bearing. {remedy}", name)
    with naming(owner):
        return checks.cleaned(key, value)


def _is_static(name: str, value: object) -> bool:
    """A plain zero load keeps the rotor centred, so that the smallest meshes serve."""
    parameter, zero = declared(name), isinstance(value, float) and value == 0
    return parameter.kind in ("count", "choice") or (zero and (parameter.zero_is_static or name == "applied_load"))


def _lacks_shape(name: str, known: Iterable[str] = ()) -> CaseError:
    others = sorted(set(known) - {name})
    slip = f" If you meant another bearing, they are: {', '.join(others)}." * bool(others)
    return CaseError(f"[bearings.{name}] needs the key 'shape', or else same_as.{slip}", f"{name}.shape")
