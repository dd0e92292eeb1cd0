"""A zone that orifices feed. Their flow is set by its mean pressure, and is spread evenly over it."""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Float

from jaxbearing.fem.polynomials import gauss
from jaxbearing.fem.terms import Term, dense
from jaxbearing.numerics.arrays import Flag, Real
from jaxbearing.numerics.compiling import stored
from jaxbearing.parts.features.feature import Coupling, Effect, Point, Steady
from jaxbearing.parts.features.zones.place import Place
from jaxbearing.parts.setting import Setting, Site


class FedZone(NamedTuple):
    """The zone at this `place`, and so many `holes` of this effective `throat` area each, at this supply pressure.

    Each of its sectors has its own holes and its own mean pressure, and so has each side of a pair.
    """

    place: Place
    holes: int
    throat: Real
    supply: Real

    def _pieces(self, site: Site) -> Float[Array, "pieces elements around along"]:
        pieces = site.sectors(self.place.name)
        if self.place.shape.paired:
            pieces = [piece * (site.side == side).astype(float) for piece in pieces for side in (-1, 1)]
        return jnp.stack([jnp.broadcast_to(piece, site.points) for piece in pieces])

    def _flow(self, setting: Setting) -> Callable[[Array], Array]:
        """That of one hole into the pressure p, in the film's units."""
        flux = setting.fluid.nozzle(self.supply / setting.ambient)
        return lambda p: jnp.asarray(flux(p) * (self.throat / setting.flow_unit))

    def effect(self, setting: Setting, site: Site) -> Effect:
        """The source, and one unknown for the mean of p − 1 in each piece."""
        pieces, flow_into = self._pieces(site), self._flow(setting)
        areas = jax.vmap(site.integral)(pieces)
        density, sizes = self.holes * (1 + setting.shape.paired) / len(pieces) / areas, jnp.sum(pieces, (1, 2, 3))

        def source(point: Point) -> Term:
            # What is sensed is level over each piece, so the nozzle's law is worked out once for each.
            means = jnp.sum(pieces * dense(point.sensed)[None], (1, 2, 3)) / sizes
            return jnp.tensordot(stored(density * flow_into(1 + means)), pieces, 1)

        fluid = setting.fluid
        start = fluid.pressure(jnp.asarray(fluid.potential(self.supply / setting.ambient) / 3))[1]
        coupling = Coupling(pieces, jnp.diag(areas), jnp.full(len(pieces), start), False, axisymmetric=True)
        return Effect(source, coupling=coupling, linear=True)

    def is_uneven(self, steady: Steady) -> Flag:
        """Whether the drop of pressure from a hole to halfway to the next would move the load by over 2 %.

        The groove is taken as a line that leaks evenly to its sides, so that Ψ falls from each hole as a cosh.
        """
        setting, site, fluid, mask = (
            steady.setting,
            steady.site,
            steady.setting.fluid,
            steady.site.zone(self.place.name),
        )
        area, depth = site.integral(mask), self.place.zone.depth
        h = site.integral(mask * steady.point.h) / area + (0.0 if depth is None else depth / setting.clearance)
        p = 1 + jnp.mean(dense(steady.unknowns))
        flow_into, least = self._flow(setting), 0.999 * fluid.potential(0.0)
        mean, flow = fluid.potential(p), flow_into(p)
        squares = self._squares(site.integral(mask * site.radius) / area)
        x = jnp.sqrt(jnp.clip(jnp.abs(squares * flow / (2 * mean * h**3)), 1e-12, 400))
        along, weights = gauss(6)
        profile = x * jnp.cosh(x * along) / jnp.sinh(x)

        def starved(share: Array) -> Flag:
            hole = fluid.pressure(jnp.maximum(share * mean * x / jnp.tanh(x), least))[0]
            return flow_into(hole) / flow < share

        gauges = fluid.pressure(jnp.maximum(_bisected(starved) * mean * profile, least))[1]
        return jnp.abs(weights @ gauges - (p - 1)) > 0.02 * jnp.abs(p - 1) + 1e-9

    def _squares(self, radius: Real) -> Real:
        """The groove's length for each hole, over its width."""
        place, shape, zone = self.place, self.place.shape, self.place.zone
        (low, high), around = place.along(), place.around()
        across = (shape.high if high is None else high) - (shape.low if low is None else jnp.maximum(low, shape.low))
        length, holes = radius * (shape.period if around is None else around[1] - around[0]), self.holes
        if zone.band is not None:
            return (2 * (across + length) * shape.size / zone.band - 4) / holes
        holes //= zone.count or 1
        return jnp.maximum(length / across, across / length) / holes


def _bisected(too_high: Callable[[Array], Flag]) -> Array:
    """The share between 0 and 1 above which this holds."""

    def halved(_: Array, state: tuple[Array, Array]) -> tuple[Array, Array]:
        share, step = state
        return share + jnp.where(too_high(share), -step, step), step / 2

    return lax.stop_gradient(lax.fori_loop(0, 10, halved, (jnp.full((), 0.5), jnp.full((), 0.25)))[0])
