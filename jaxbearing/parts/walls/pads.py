"""Equal pads around a journal, each fixed or free to tilt on its pivot."""

from collections.abc import Iterator, Sequence
from functools import partial
from math import pi, radians

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.declarations import Output, Parameter
from jaxbearing.errors import CaseError
from jaxbearing.fem.terms import Term, dense
from jaxbearing.numerics.arrays import Real
from jaxbearing.numerics.circle import cos_sin
from jaxbearing.numerics.extremes import least
from jaxbearing.parts.features.feature import Coupling, Effect, Needs, Steady
from jaxbearing.parts.motion import Displacement
from jaxbearing.parts.part import Given, Rule
from jaxbearing.parts.regions import Arcs, Region, Spots
from jaxbearing.parts.setting import Setting, Site
from jaxbearing.parts.walls.wall import Wall
from jaxbearing.status import Caution

_key = partial(Parameter, table="pads")
_angle = partial(_key, unit="rad", shown="deg")
_each = partial(Output, dims=("pad",))
_SLACK = 1e-11  # a tilting stiffness that settles a pad in a film with no pressure at all
_LONGEST_TILTING = radians(175)


class Pads(Wall):
    """Arcs with ambient pressure all around them. One fixed pad is a concave pad, and three with preload are lobes."""

    table = "pads"
    holds_spots = True
    example = {"pad_count": 3, "pad_arc": 1.7, "pivot_offset": 0.6, "preload": 0.4, "pivot_stiffness": 2e8}
    declares = (
        _key("pad_count", meaning="Number of pads", kind="count", low=1, high=12),
        _angle("pad_arc", meaning="Angle of each pad", low=radians(5), high=2 * pi),
        _key(
            "pivot_offset",
            meaning="Share of the arc from the leading edge to the pivot",
            low=0.1,
            high=0.9,
            default=0.5,
        ),
        _key(
            "preload", meaning="1 less the clearance over the pad's machined clearance", low=0.0, high=0.95, default=0.0
        ),
        _angle("pivot_angle", meaning="Where the first pad's pivot is", low=-2 * pi, high=2 * pi, default=0.0),
        _key("pivot", meaning="Whether the pads tilt", kind="choice", choices=("tilting", "fixed"), default="tilting"),
        _key(
            "pad_inertia",
            meaning="Moment of inertia of a tilting pad about its pivot",
            unit="kg*m^2",
            shown="kg*m^2",
            low=0.0,
            high=100.0,
            default=0.0,
            optional=True,
        ),
        _key(
            "pivot_stiffness",
            meaning="Radial stiffness of each pivot (rigid if absent)",
            unit="N/m",
            shown="N/µm",
            low=1e3,
            high=1e15,
        ),
        _key(
            "pad_mass",
            meaning="Mass of a pad that moves on pivot_stiffness",
            unit="kg",
            shown="kg",
            low=0.0,
            high=1e3,
            default=0.0,
            optional=True,
        ),
    )
    gives = (
        _each("pad_load", "The film's force on each pad, outward through its pivot", "N", "N"),
        _each("pad_tilt", "Tilt of each pad, positive where it opens the leading edge", "rad", "µrad"),
        _each("pad_minimum_gap", "Narrowest gap of each pad", "m", "µm"),
        _each("pivot_deflection", "How far each pivot gives way", "m", "µm"),
        _each("pad_unbalanced", "1 for each tilting pad that finds no balance, and otherwise 0"),
        _each("pad_flutter", "1 for each pad that flutters with the shaft held still, and otherwise 0"),
    )

    pad_count: int
    pad_arc: Real
    pivot_offset: Real | None = None
    preload: Real | None = None
    pivot_angle: Real | None = None
    pivot: str | None = None
    pad_inertia: Real | None = None
    pivot_stiffness: Real | None = None
    pad_mass: Real | None = None

    @property
    def _tilts(self) -> bool:
        return self.pivot != "fixed"

    @property
    def _has_inertia(self) -> bool:
        return self.pad_inertia is not None or self.pad_mass is not None

    @property
    def yields(self) -> bool:
        return self._tilts or self.pivot_stiffness is not None

    @property
    def loose_pieces(self) -> int:
        return self.pad_count * self._has_inertia

    @property
    def is_round(self) -> bool:
        return False

    def _arcs(self) -> Arcs:
        start = self.value("pivot_angle") - self.value("pivot_offset") * self.pad_arc
        return Arcs(start, self.pad_arc, self.pad_count, outlet_gap=1.2)

    def _pivots(self) -> Array:
        return jnp.asarray(self.value("pivot_angle") + 2 * pi * np.arange(self.pad_count) / self.pad_count)

    def _on_pads(self, phi: Real) -> tuple[Array, Array, Array]:
        """For each pad, one on it and zero elsewhere; and the cosine and sine of the angle from the pivot."""
        index, past = self._arcs().locate(phi)
        masks = jnp.stack([jnp.where(index == k, 1.0, 0.0) for k in range(self.pad_count)])
        return masks, *cos_sin(past - self.value("pivot_offset") * self.pad_arc)

    def _shapes(self, setting: Setting, phi: Real) -> Array:
        """The unknowns are each pad's Rθ/c, signed so that it opens the inlet, and then each pivot's deflection."""
        masks, cos, sin = self._on_pads(phi)
        moves = [-_sense(setting) * sin] * self._tilts + [cos] * (self.pivot_stiffness is not None)
        return jnp.concatenate([masks * move[None] for move in moves])

    def regions(self, setting: Setting) -> Sequence[Region]:
        return (self._arcs(),)

    def needs(self, setting: Setting) -> Needs:
        return Needs(uneven=True, stepped=True)

    def profile(self, setting: Setting, s: Real, phi: Real) -> Term:
        return self.value("preload") / (1 - self.value("preload")) * (1 - self._on_pads(phi)[1])

    def deflection(self, setting: Setting, unknowns: Array, phi: Real) -> Term:
        return jnp.tensordot(unknowns, self._shapes(setting, phi), 1)

    def effect(self, setting: Setting, site: Site) -> Effect:
        if not self.yields:
            return Effect()
        unit, time, size = setting.clearance / setting.force_unit, setting.time_unit, setting.shape.size
        moves: list[tuple[Real, Real]] = [(_SLACK, dense(self.pad_inertia) / size**2)] * self._tilts
        if self.pivot_stiffness is not None:
            moves.append((self.pivot_stiffness * unit, dense(self.pad_mass)))
        stiffness, mass = (jnp.diag(jnp.repeat(jnp.array(each), self.pad_count)) for each in zip(*moves, strict=True))
        shapes = self._shapes(setting, jnp.broadcast_to(site.phi, site.points))
        inertia = mass * (unit / time**2) if self._has_inertia else None
        return Effect(coupling=Coupling(shapes, stiffness, jnp.zeros(len(shapes)), True, inertia))

    def firm_gap(self, setting: Setting, position: Displacement) -> Real:
        if self.pivot_stiffness is not None:
            return 1.0
        phi = self._pivots()
        if not self._tilts:
            phi = (
                phi[:, None] + self.pad_arc * (np.linspace(1e-7, 1 - 1e-7, 49)[None] - self.value("pivot_offset"))
            ).ravel()
        closed = dense(position.x) * jnp.cos(phi) + dense(position.y) * jnp.sin(phi)
        return least(1 + dense(self.profile(setting, 0.0, phi)) - closed / setting.clearance)

    def placed(self, coupling: Coupling, setting: Setting, position: Displacement, fed: bool) -> Coupling:
        """A tilt starts from a steep wedge, from where it falls to the balance that restores, and not past it.

        An unloaded pad may have no balance, and would fall until it touched. It is stopped near the wedge at which
        the last balance was lost: half of that which puts the centre of pressure of a flat pad on the pivot.
        """
        if not self._tilts:
            return coupling
        cos, sin = cos_sin(self._pivots())
        x, y = (dense(shift) / setting.clearance for shift in (position.x, position.y))
        gap, machined = jnp.maximum(1 - x * cos - y * sin, 0.1), 1 / (1 - self.value("preload"))
        sense, middle = _sense(setting), (0.5 - self.value("pivot_offset")) * self.pad_arc

        def tilt(wedge: Real) -> Array:
            """At which the gap falls from inlet to outlet by `wedge` times that at the pivot."""
            slope = (sense * wedge * gap / self.pad_arc + (machined - gap) * jnp.sin(middle)) / jnp.cos(middle)
            return sense * (slope + x * sin - y * cos)

        # Compression moves the centre of pressure of a slight wedge from the middle toward two thirds of the arc.
        slender = (self.pad_arc / (setting.shape.high - setting.shape.low)) ** 2
        compression = jnp.abs(setting.drag_number) * self.pad_arc / gap**2
        behind = sense * (self.value("pivot_offset") - 0.5) - compression / (compression + 9 * (1 + slender)) / 6
        last = jnp.clip(5 * behind, -0.5, 0.8) - jnp.minimum(10 * jnp.maximum(1 - gap / machined, 0), 1.0)
        others = jnp.zeros(len(coupling.start) - self.pad_count)
        return coupling._replace(
            start=jnp.concatenate([tilt(0.3 if fed else 0.9), others]),
            stops=jnp.concatenate([tilt(-1.5 if fed else last), others - 1e6]),
        )

    def varies_around(self, setting: Setting) -> str | None:
        return "pad_count"

    def offers(self) -> tuple[str, ...]:
        return tuple(output.name for output in self.gives)

    def outputs(self, steady: Steady) -> dict[str, Real]:
        setting, site, count = steady.setting, steady.site, self.pad_count
        masks, cos, _ = self._on_pads(site.phi)
        loads = jax.vmap(lambda mask: site.integral(mask * cos * (steady.point.p - 1)))(masks)
        none = jnp.zeros(count)
        own = none if steady.unknowns is None else steady.unknowns * setting.clearance
        return {
            "pad_load": loads * setting.force_unit,
            "pad_tilt": own[:count] * _sense(setting) / setting.shape.size if self._tilts else none,
            "pad_minimum_gap": dense(steady.arc_gaps) * setting.clearance,
            "pivot_deflection": none if self.pivot_stiffness is None else own[-count:],
            "pad_unbalanced": none if steady.stopped is None else steady.stopped[:count],
            "pad_flutter": none if steady.flutters is None else steady.flutters,
        }

    def warnings(self, steady: Steady, dynamic: bool) -> dict[Caution, Real]:
        return {} if steady.stopped is None else {Caution.pad_unbalanced: jnp.any(steady.stopped > 0)}

    def check(self, case: Given, setting: Setting) -> None:
        if setting.shape.endless or not setting.shape.cylindrical:
            raise CaseError(f"[pads] is not offered on a {setting.shape.label}. Use a journal.", "shape")
        self.refuse_round_only(case)
        if self.pad_inertia is not None and not self._tilts:
            raise CaseError("pad_inertia does not apply to pivot = 'fixed'. Remove it.", "pad_inertia")
        if self.pad_mass is not None and self.pivot_stiffness is None:
            why = "since a pad on a rigid pivot cannot move outward"
            raise CaseError(f"pad_mass needs the key 'pivot_stiffness', {why}. Add it to [pads].", "pivot_stiffness")
        if "per_row" in case and case["per_row"] % self.pad_count:
            remedy = f"It counts a whole row around the bearing, so give a multiple of pad_count = {self.pad_count}."
            raise CaseError(f"per_row = {case['per_row']} cannot be shared among the pads. {remedy}", "per_row")

    def rules(self, setting: Setting) -> Iterator[Rule]:
        remedy = f"the {self.pad_count} pads overlap. Lower it, or pad_count."
        yield Rule("pads_apart", "pad_arc", self._arcs().spare(), remedy)
        if self._tilts and self.pad_count < 3:
            remedy = "a pad that long cannot tilt. Keep it below 175°, or use pivot = 'fixed'."
            yield Rule("pad_can_tilt", "pad_arc", 1 - self.pad_arc / _LONGEST_TILTING, remedy)

    def rules_among(self, setting: Setting, regions: Sequence[Region]) -> Iterator[Rule]:
        for spots in regions:
            if isinstance(spots, Spots):
                margin = 1 - 2 * spots.radius * spots.per_row / (self.pad_count * self.pad_arc)
                remedy = (
                    "the inserts or pockets of a row do not fit on the pads. Raise it, or use fewer or smaller ones."
                )
                yield Rule("spots_on_pads", "pad_arc", margin, remedy)


def _sense(setting: Setting) -> Array:
    return jnp.where(setting.drive.speed < 0, -1.0, 1.0)
