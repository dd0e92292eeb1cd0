"""A bearing to scale, as outlines in millimetres. It all comes from the shape and its features' regions."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from jaxbearing import Case, Machine
from jaxbearing.inputs import Inputs
from jaxbearing.mounting import mountings
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts import Shape
from jaxbearing.parts.assembly import features_of, setting_of
from jaxbearing.parts.regions import Arcs, Lines, Patch, Region, Spirals, Spots

_TURN = 2 * np.pi
_STEPS = np.linspace(0, 1, 49)
_MOST_COPIES = 200  # of a groove or a spot around one ring; more would be a grey band anyway


class Outline(TypedDict):
    """Loops of points, of which a later one may be a hole. `role` chooses the colour."""

    role: str
    name: str
    loops: list[list[list[float]]]


class View(TypedDict):
    """One picture. If it is `clipped`, nothing shows outside its first outline."""

    title: str
    clipped: bool
    outlines: list[Outline]


class _Mark(NamedTuple):
    """Loops in (s, φ), each of the shape (2, points)."""

    role: str
    name: str
    loops: list[np.ndarray]


def views(case: Case) -> list[View]:
    """The section through the axis, and the surface of each bearing."""
    if not isinstance(case, Machine):
        shape = setting_of(case).shape
        if shape.endless and shape.turns:
            ring = float(shape.size) * np.array([np.cos(_TURN * _STEPS), np.sin(_TURN * _STEPS)])
            return [View(title="End view", clipped=False, outlines=[_outline("land", "bearing", [ring])])]
        section = View(title="Section", clipped=False, outlines=list(_section(shape, "bearing", 0.0, False)))
        return [_surface(case, ""), *[section] * (shape.turns and not shape.is_flat())]
    mounted = mountings(case).values()
    outlines = [
        outline
        for each in mounted
        for outline in _section(setting_of(each.inputs).shape, each.name, float(each.position), each.flipped)
    ]
    surfaces = [_surface(each.inputs, f"{each.name}: ") for each in mounted if each.design == each.name]
    return [View(title="Section", clipped=False, outlines=outlines), *surfaces]


def _at(answer: Callable[[Real], Real], s: np.ndarray) -> np.ndarray:
    return np.broadcast_to(np.asarray(answer(s), float), s.shape)


def _between(low: Real, high: Real) -> np.ndarray:
    return np.asarray(float(low) + (float(high) - float(low)) * _STEPS)


def _outline(role: str, name: str, loops: list[np.ndarray]) -> Outline:
    return Outline(role=role, name=name, loops=[np.round(1e3 * loop.T, 5).tolist() for loop in loops])


def _section(shape: Shape, name: str, position: float, flipped: bool) -> Iterator[Outline]:
    """The film's two traces in a plane through the axis, with z to the right, and the shaft between them."""

    def height(s: np.ndarray) -> np.ndarray:
        # The profile runs at right angles to the film's normal, whose components are `radial` and `axial`.
        slope = _at(shape.radial, s)
        return np.concatenate([[0], np.cumsum(np.diff(s) * (slope[1:] + slope[:-1]) / 2)])

    s = _between(shape.low, shape.high)
    r, z = _at(shape.radius, s), height(s)
    z = z + height(_between(0, shape.low))[-1] if shape.paired else z - z[-1] / 2
    backward = (np.gradient(r) @ _at(shape.axial, s) > 1e-9) != flipped
    for side in (1, -1) if shape.paired else (-1 if backward else 1,):
        upper = np.array([position + side * z * shape.size, r * shape.size])
        lower = upper * [[1], [-1]]
        yield _outline("shaft", name, [np.hstack([upper, lower[:, ::-1]])])
        yield _outline("film", name, [upper, lower])


def _surface(case: Inputs, prefix: str) -> View:
    setting = setting_of(case)
    shape, features = setting.shape, features_of(case)
    regions = [region for each in features for region in each.regions(setting)]
    arcs = next((region for region in regions if isinstance(region, Arcs)), None)
    marks = [mark for region in regions for mark in _marks(shape, region, arcs)]
    all_fed = any(each.supply is not None and not each.has_regions for each in features) and "into" not in case
    left, right = _ends_around(shape)
    whole = _Mark("fed" if all_fed else "land", "surface", _box(shape, shape.low, shape.high, left, right))
    sides = np.array([[[1], [1]], [[-1], [1]]])[: 1 + shape.paired]
    outlines = [
        _outline(mark.role, mark.name, [_projected(shape, side * loop) for side in sides for loop in mark.loops])
        for mark in (whole, *(copy for mark in marks for copy in _across_seam(shape, mark)))
    ]
    title = {"unrolled": "Surface, unrolled", "section": "Part of the endless surface"}.get(shape.view, "Surface")
    return View(title=prefix + title, clipped=True, outlines=outlines)


def _ends_around(shape: Shape) -> tuple[float, float]:
    half = float(shape.high - shape.low if shape.endless else shape.period / 2)
    return (0.0, _TURN) if shape.turns else (-half, half)


def _projected(shape: Shape, loop: np.ndarray) -> np.ndarray:
    """A loop on paper, in metres. Unrolled, each ring has its true length."""
    s, phi = loop
    if shape.view == "polar":
        return np.asarray(float(shape.size) * s * np.array([np.cos(phi), np.sin(phi)]))
    return float(shape.size) * np.array([(phi - np.pi * shape.turns) * _at(shape.radius, np.abs(s)), s])


def _across_seam(shape: Shape, mark: _Mark) -> Iterator[_Mark]:
    """A mark that passes the cut of an unrolled surface shows on both sides."""
    if shape.view == "polar" or not shape.turns:
        yield mark
        return
    phi = mark.loops[0][1] / _TURN
    for turn in range(int(np.floor(phi.min() + 1e-9)), int(np.ceil(phi.max() - 1e-9)))[:8]:
        yield mark._replace(loops=[loop - [[0], [turn * _TURN]] for loop in mark.loops])


def _loop(s: ArrayLike, phi: ArrayLike) -> np.ndarray:
    return np.array(np.broadcast_arrays(s, phi), float)


def _box(shape: Shape, low: Real, high: Real, left: Real, right: Real) -> list[np.ndarray]:
    s, phi = _between(low, high), _between(left, right)
    if shape.view == "polar" and phi[-1] - phi[0] > _TURN - 1e-9:
        return [_loop(s[-1], phi), _loop(s[0], phi)]
    return [np.hstack([_loop(s[0], phi), _loop(s, phi[-1]), _loop(s[-1], phi[::-1]), _loop(s[::-1], phi[0])])]


def _marks(shape: Shape, region: Region, arcs: Arcs | None) -> Iterator[_Mark]:
    if isinstance(region, Lines):
        for s in region.positions:
            yield _Mark("line", "feed line", [_loop(float(s), _between(*_ends_around(shape)))])
    elif isinstance(region, Spots):
        yield from _spots(shape, region, arcs)
    elif isinstance(region, Spirals):
        yield from _spirals(shape, region)
    elif isinstance(region, Patch):
        yield from _patch(shape, region)
    elif isinstance(region, Arcs):
        for start in float(region.start) + region.pitch * np.arange(region.count):
            between = _box(shape, shape.low, shape.high, start + float(region.arc), start + region.pitch)
            yield _Mark("open", "between the pads", between)


def _spots(shape: Shape, spots: Spots, arcs: Arcs | None) -> Iterator[_Mark]:
    angle, pitch = _TURN * _STEPS, float(shape.period) / spots.per_row
    places = pitch * (np.arange(spots.per_row) - (0 if shape.turns else (spots.per_row - 1) / 2))
    if arcs:
        pad, within = np.divmod(np.arange(spots.per_row), each := spots.per_row // arcs.count)
        places = float(arcs.start) + pad * arcs.pitch + (within + 0.5) * float(arcs.arc) / each
    circles = [("recess" if spots.level else "fed", "pocket" if spots.level else "insert", spots.radius)]
    for role, name, radius in circles + ([] if spots.core is None else [("hole", "orifice", spots.core)]):
        if not spots.rows:
            yield _Mark(role, name, [_loop(float(radius), angle)])
        for s in spots.rows:
            rim = _loop(*shape.offset(float(s), float(radius) * np.cos(angle), float(radius) * np.sin(angle)))
            yield from (_Mark(role, name, [rim + np.array([[0], [phi]])]) for phi in places[:_MOST_COPIES])


def _spirals(shape: Shape, spirals: Spirals) -> Iterator[_Mark]:
    edges, count = [shape.low, *spirals.ends, shape.high], min(round(float(spirals.number)), _MOST_COPIES)
    for stretch, inlet in spirals.inlets.items():
        s = _between(*edges[stretch : stretch + 2])
        y = _at(shape.conformal, s)
        wall = inlet * (y[0 if inlet > 0 else -1] - y) / np.tan(float(spirals.angle))
        across = _between(0, float(spirals.width_ratio) * _TURN / count)[::4]
        sides = _loop(s, wall), _loop(s[-1], wall[-1] + across), _loop(s, wall + across[-1])[:, ::-1]
        groove = np.hstack([*sides, _loop(s[0], wall[0] + across[::-1])])
        yield from (_Mark("recess", "groove", [groove + np.array([[0], [k * _TURN / count]])]) for k in range(count))


def _patch(shape: Shape, patch: Patch) -> Iterator[_Mark]:
    edges, loops = (shape.low, shape.high, *_ends_around(shape)), []
    for box in patch.boxes():
        loops += _box(shape, *(edge if end is None else end for end, edge in zip(box, edges, strict=True)))
    role = "held" if patch.held else "fed" if patch.fed else "recess"
    for sector in range(patch.sectors):
        yield _Mark(role, patch.name, [loop + np.array([[0], [sector * _TURN / patch.sectors]]) for loop in loops])
