"""The bearings of a machine, each as the inputs of a single case. In the machine their keys are `NAME.key`."""

from collections.abc import Mapping
from typing import NamedTuple

from jaxbearing.declarations import declared, displaced
from jaxbearing.declarations.machine import PLACEMENT
from jaxbearing.errors import CaseError, suggest
from jaxbearing.inputs import Inputs
from jaxbearing.numerics.arrays import Real

_GROOVE_METHOD = ("method", "harmonics", "elements")  # bearings without grooves have only the full method
_OF_FILMS = ("speed", "whirl_ratio", "whirl_frequency", *_GROOVE_METHOD, "resolution", "max_search_speed")
_LOADS = ("applied_load", "load_angle", "applied_axial_load", "gravity", "gravity_angle", "axial_gravity")
SHARED_KEYS = ("rotor_mass", *_LOADS, *_OF_FILMS)  # beside all of [gas] and [rotor]


class Mounting(NamedTuple):
    """One bearing. `design` names the first that has the same `inputs`. `growth` is over the square of the speed."""

    name: str
    inputs: Inputs
    position: Real
    flipped: bool
    growth: Real | None
    design: str

    def full_name(self, key: str) -> str:
        """The machine's name for a key of this bearing's case."""
        return key if is_shared(key) else f"{self.name}.{key}"


def is_shared(key: str) -> bool:
    """Whether all the bearings of a machine have this key of a case in common."""
    return "." not in key and key not in PLACEMENT and declared(key).table in ("gas", "rotor", "operation", "solver")


def bearing_names(values: Mapping[str, object]) -> list[str]:
    """In alphabetical order, which a pytree keeps."""
    return sorted({key.partition(".")[0] for key in values if "." in key})


def followed(values: Mapping[str, object], name: str) -> list[str]:
    """This bearing, the one that it is the same as, and so on."""
    chain, names = [name], bearing_names(values)
    while (key := f"{chain[-1]}.same_as") in values:
        other = str(values[key])
        if other not in names:
            remedy = suggest(other[:80], set(names) - {chain[-1]})
            raise CaseError(f"{key} = {other[:80]!r} names no bearing. {remedy}", key)
        if other in chain:
            raise CaseError(f"{key} = '{other}' leads back to itself. Give one of them keys of its own.", key)
        chain.append(other)
    return chain


def sources(values: Mapping[str, object], name: str) -> dict[str, str]:
    """For each key that a bearing has, its own or followed or shared, the machine's key that gives its value."""
    found: dict[str, str] = {}
    for each in reversed(followed(values, name)):
        own = {key.partition(".")[2]: key for key in values if key.startswith(f"{each}.")}
        gone = {"position", "same_as", *displaced(own)}
        found = {key: source for key, source in found.items() if key not in gone} | own
    shared = [key for key in values if "." not in key and (key in _OF_FILMS or declared(key).table == "gas")]
    return found | {key: key for key in shared if "groove_count" in found or key not in _GROOVE_METHOD}


def mountings(machine: Inputs) -> dict[str, Mounting]:
    """Each bearing of a machine, by name."""
    values, found = machine.values, {}
    designs: dict[frozenset[str], str] = {}
    # A bearing that follows another comes after it, so that the other names their design.
    for name in sorted(bearing_names(values), key=lambda name: len(followed(values, name))):
        keys = sources(values, name)
        own = {key: values[source] for key, source in keys.items() if key in PLACEMENT}
        film = {key: source for key, source in keys.items() if key not in PLACEMENT}
        made = frozenset(source for key, source in keys.items() if key not in ("position", "same_as", "flipped"))
        growth = own["shaft_growth"] / own["growth_speed"] ** 2 if "shaft_growth" in own else None
        place = own.get("position", 0.0), bool(own.get("flipped"))
        found[name] = Mounting(name, machine.renamed(film), *place, growth, designs.setdefault(made, name))
    return dict(sorted(found.items()))
