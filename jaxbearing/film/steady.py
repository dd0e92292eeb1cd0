"""The steady film."""

import jax.numpy as jnp
from jax import Array, lax

from jaxbearing.film.equation import Equation
from jaxbearing.film.gap import is_uneven
from jaxbearing.film.guess import plain_journal
from jaxbearing.film.tangent import Tangent
from jaxbearing.numerics.arrays import Real
from jaxbearing.numerics.linear import anyone
from jaxbearing.numerics.roots import find_root
from jaxbearing.parts.regions import Spirals

_ROUGH_UP_TO = 150  # the bearing number up to which factors in single precision serve


class Film(Equation):
    """An equation that can be solved. One that is `moving` has a mesh that is fit for small motions too."""

    def steady(self, guess: Array | None = None) -> Array:
        """The unknowns of the steady film, differentiable in every parameter; NaN if there is none."""
        setting, sharp = self.setting, self.plan.needs.sharp
        # Factors only steer the steps, so single precision serves, unless strong drift or a fine mesh spoils them.
        double = any((sharp, self.couplings, self.plan.find(Spirals), setting.solver.resolution == "fine"))
        rough = None if double else jnp.hypot(setting.drag_number, setting.sliding_number) < _ROUGH_UP_TO
        near = (1e-6 if sharp else 1e-2 if self.couplings else 0.1) * self.least_given**2
        if not (sharp or self.couplings or setting.fluid.slips or self.in_pressure):
            # A film at rest is linear, so its first factors are also its last.
            turning = (setting.drive.speed != 0) | (setting.drive.sleeve_speed != 0)
            near = jnp.where(turning | (setting.sliding_number != 0), near, jnp.inf)
        return find_root(
            self.residual,
            self.guess() if guess is None else guess,
            factorise=lambda x: Tangent(self, x).factorise(rough=rough),
            near=near,
            floor=1e-2,
            reuse_below=0.5,
        ).x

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
