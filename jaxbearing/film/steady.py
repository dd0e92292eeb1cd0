"""The steady film."""

from copy import copy

import jax.numpy as jnp
from jax import Array, lax

from jaxbearing.film.equation import Equation
from jaxbearing.film.gap import is_uneven
from jaxbearing.film.guess import plain_journal
from jaxbearing.film.moved_gap import arc_gaps
from jaxbearing.film.settling import settle
from jaxbearing.film.tangent import Tangent
from jaxbearing.numerics.arrays import Real
from jaxbearing.numerics.extremes import least
from jaxbearing.numerics.linear import anyone
from jaxbearing.numerics.roots import find_root
from jaxbearing.parts.regions import Arcs, Spirals

_ROUGH_UP_TO = 150  # the bearing number up to which factors in single precision serve


class Film(Equation):
    """An equation that can be solved. One that is `moving` has a mesh that is fit for small motions too."""

    def factorised(self, twin: "Film | None" = None) -> "Film":
        """The same with a `lasting_inverse`, if only a part's own unknowns make it nonlinear. A `twin` lends one."""
        setting, sensing = self.setting, [not coupling.moves_wall for coupling in self.couplings]
        bends = setting.drive.drags is not None or setting.fluid.slips or self.in_pressure or self.wall.yields
        linear = not bends and all(effect.linear for effect in self.effects if effect.source)
        if self.lasting_inverse or not (linear and sensing and all(sensing)):
            return self
        film = copy(self)
        film.lasting_inverse = twin.lasting_inverse if twin else Tangent(self, self.guess()).factorise_film()
        return film

    def steady(self, guess: Array | None = None) -> Array:
        """The unknowns of the steady film, differentiable in every parameter; NaN if there is none."""
        setting, sharp = self.setting, self.plan.needs.sharp
        # Factors only steer the steps, so single precision serves, unless strong drift or a fine mesh spoils them.
        double = any(
            (sharp, self.couplings, self.compliance, self.plan.find(Spirals), setting.solver.resolution == "fine")
        )
        rough = None if double else jnp.hypot(setting.drag_number, setting.sliding_number) < _ROUGH_UP_TO
        near = (1e-6 if sharp else 1e-2 if self.couplings or self.compliance else 0.1) * self.least_given**2
        if not (sharp or self.couplings or setting.fluid.slips or self.in_pressure):
            # A film at rest is linear, so its first factors are also its last.
            turning = (setting.drive.speed != 0) | (setting.drive.sleeve_speed != 0)
            near = jnp.where(turning | (setting.sliding_number != 0), near, jnp.inf)
        if self.wall.yields:
            guess, near = self._settled(), jnp.asarray(1e-6)
        film = self.factorised()
        return find_root(
            self.residual,
            self.guess() if guess is None else guess,
            factorise=lambda x: Tangent(film, x).factorise(rough=rough),
            near=near,
            floor=1e-2,
            reuse_below=0.1 if film.lasting_inverse else 0.5,
        ).x

    def _settled(self) -> Array:
        """Nearly the steady unknowns under a wall that yields. The shaft is led out from near the centre."""
        position = self.plan.position
        if position.solved is not None and position.solved.shape == self.guess().shape:
            return position.solved

        def film_at(share: Array) -> Film:
            x, y = (None if shift is None else share[0] * shift for shift in (position.x, position.y))
            moved = position._replace(x=x, y=y, eccentricity=share[0] * position.eccentricity)
            return Film(self.setting, self.features, moved, self.plan.moving)

        start = jnp.ones(1) / jnp.maximum(1, position.eccentricity / 0.3)
        return settle(film_at, lambda film, x, share: share - 1, film_at(start).guess(), start).x

    def narrowest(self, x: Array | None = None) -> Array:
        """The least gap in clearances, steps aside. A wall that yields needs the steady unknowns `x`, or solves."""
        if not self.plan.find(Arcs):
            return super().narrowest()
        if not self.wall.yields:
            return least(arc_gaps(self, self.guess()))
        gaps, firm = (
            arc_gaps(self, self.steady() if x is None else x),
            self.wall.firm_gap(self.setting, self.plan.position),
        )
        return jnp.where(firm <= 0, firm, least(gaps) + 0 * jnp.sum(gaps))

    @property
    def supply(self) -> Real | None:
        """The pressure of the feed in Pa, if there is one."""
        return next((feature.supply for feature in self.features if feature.supply is not None), None)

    def guess_from(self, start: Array) -> Array:
        """A neighbour's flat unknowns as a guess, or the usual guess where they are NaN."""
        start = lax.stop_gradient(start if self.couplings else start.reshape(self.space.shape))
        lost = jnp.isnan(jnp.sum(start))
        return lax.cond(anyone(lost), lambda: jnp.where(lost, lax.stop_gradient(self.guess()), start), lambda: start)

    def guess(self) -> Array:
        """Where the search for the steady film starts."""
        w = jnp.zeros(self.space.shape)
        plain = not (self.plan.regions or self.couplings or is_uneven(self.plan)) and self.edges is None
        if self.supply is not None:
            w += self.unknown_at(self.supply / self.setting.ambient) / 3
        elif plain and self.shape.cylindrical and self.space.around.chained:
            w = jnp.asarray(self.unknown_at(plain_journal(self.plan, self.mesh.layout, self.space)))
        return self.joined(self.space.free(w), [coupling.start for coupling in self.couplings])
