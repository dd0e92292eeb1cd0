"""A rigid rotor on several bearings: the motions that they hold, where it settles, and how stable it is there."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import or_
from typing import TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Float

from jaxbearing.film.bearing import Bearing
from jaxbearing.film.gap import wall_of
from jaxbearing.film.statics import force
from jaxbearing.film.validity.cautions import bits, doubts
from jaxbearing.film.validity.hammer import oscillates, outruns_rotation
from jaxbearing.film.validity.roughness import motion_is_rough
from jaxbearing.numerics.arrays import Flag, Real
from jaxbearing.numerics.implicit import as_root
from jaxbearing.numerics.roots import seek_root
from jaxbearing.parts.motion import MOTIONS, Displacement
from jaxbearing.rotor.rotor import Stability
from jaxbearing.rotor.spectrum import Block, Mode, Vibration, least_stable
from jaxbearing.rotor.supports import Support, for_each
from jaxbearing.status import Caution

T = TypeVar("T")

_CLOSEST = 0.01  # the share of its clearance that a bearing must keep to count as carrying its load


def held_motions(bearings: Sequence[str]) -> str:
    """The motions of a rotor that are held by bearings with these `motions` of their own."""
    held = "".join(bearings) + "ab" * (sum("x" in motions for motions in bearings) > 1)
    return "".join(motion for motion in MOTIONS if motion in held)


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class RigidBody:
    """A rotor whose centre of mass lies at z = 0. Its motions are those of `MOTIONS`, about that centre.

    `load` holds the steady forces and moments on it. `position` is None along each motion that symmetry keeps at zero
    or that is left out, and zero along the others until it is `settled`. Its `direction` is that of the load.
    """

    supports: tuple[Support, ...]
    mass: Real
    polar_inertia: Real
    transverse_inertia: Real
    load: Float[Array, "5"]
    position: Displacement
    is_settled: bool = field(default=False, metadata={"static": True})

    def free_to_settle(self, loaded: str) -> "RigidBody":
        """The same, with a position along each motion that its bearings or a load along `loaded` may displace."""
        centre = Displacement(direction=self.position.direction)
        films = [support.bearing.film(centre, moving) for support in self.supports for moving in (False, True)]
        centred = not set(loaded) - {"z"} and all(film.sector for film in films)
        position = centre if centred else _with(centre, dict.fromkeys(self.held.replace("z", ""), 0.0))
        pushing: Counter[object] = Counter()
        for index, support in enumerate(self.supports):
            if "z" in support.motions and not Bearing.film(*support.placed(position)).cancels("z"):
                pushing[support.design if centred else index] += -1 if support.flipped else 1
        moves = "z" in self.held and ("z" in loaded or any(pushing.values()))
        return replace(self, position=position._replace(z=0.0) if moves else position)

    @property
    def held(self) -> str:
        """The motions that its bearings hold. The others are left out."""
        return held_motions([support.motions for support in self.supports])

    @property
    def is_centred(self) -> bool:
        """Whether every film is known to be round, so that a whirl is a circle."""
        return not set(self.position.moved) - {"z"}

    @property
    def speed(self) -> Real:
        """Of the rotor, from x toward y."""
        return self.supports[0].bearing.setting.drive.speed

    @property
    def clearance(self) -> Real:
        """The smallest clearance of a running bearing."""
        return reduce(jnp.minimum, (each.running().setting.clearance for each in self.supports))

    def mass_matrix(self) -> Float[Array, "5 5"]:
        """M in M q̈ + G q̇ = the forces and moments."""
        return jnp.diag(jnp.array([self.mass] * 3 + [self.transverse_inertia] * 2))

    def gyroscopic_matrix(self) -> Float[Array, "5 5"]:
        """G in the same equation."""
        turn = np.zeros((5, 5))
        turn[3, 4], turn[4, 3] = 1, -1
        return jnp.asarray(self.polar_inertia * self.speed) * turn

    def each(self, function: Callable[..., T], *extras: Sequence[object]) -> list[T]:
        """`for_each` of its supports, at its position."""
        return for_each(self.supports, self.position, function, *extras)

    def at_speed(self, speed: Real) -> "RigidBody":
        supports = tuple(replace(each, bearing=each.bearing.at_speed(speed)) for each in self.supports)
        return replace(self, supports=supports, is_settled=False)

    def settled(self) -> tuple["RigidBody", Flag]:
        """The same at the position that carries its load, or else at NaN, and whether it is overloaded."""
        if self.is_settled or not self.position.moved:
            return self, jnp.asarray(False)

        def largest_step(x: Array, step: Array) -> Array:
            distance = jnp.linalg.norm(x - 1)
            return jnp.where(distance < 1e3, 0.5 * jnp.maximum(1, distance) / jnp.linalg.norm(step), 0)

        # A wall that lifts has no stiffness until the film has some pressure, so the search starts off its centre.
        lean, angle = 0.3 * any(wall_of(each.bearing.features).lifts for each in self.supports), self.position.direction
        start = {"x": 1 + lean * jnp.cos(angle), "y": 1 + lean * jnp.sin(angle)}
        sought = seek_root(self._unbalanced, jnp.array([start.get(m, 1.0) for m in self.position.moved]), largest_step)
        x = as_root(lambda x, rotor: rotor._unbalanced(x)[0], sought.x, self, sought.converged)
        return replace(self, position=self._position_at(x), is_settled=True), sought.cornered

    def guess(self) -> list[Array]:
        return self.each(lambda bearing, position: bearing.film(position, moving=True).guess())

    def steady(self, guess: list[Array] | None = None) -> list[Array]:
        """The unknowns of each steady film, on a mesh that is fit for small motions."""
        given = [guess] if guess else []
        return self.each(lambda bearing, position, *start: bearing.film(position, True).steady(*start), *given)

    def blocks(self) -> list[Block]:
        """The held motions, in groups that do not feel each other."""
        if not self.is_centred:
            return [Block(self.held, False)]
        whirl = "".join(motion for motion in "xb" if motion in self.held)
        return [Block(whirl, True)] * bool(whirl) + [Block("z", False)] * ("z" in self.held)

    def vibration(self, films: list[Array]) -> Vibration:
        """Its small motions about these `steady` films."""
        return Vibration(self.supports, self.position, films, jnp.diag(self.mass_matrix()), self.gyroscopic_matrix())

    def least_stable(self, films: list[Array], ways: tuple[str, ...], refined: bool = True) -> list[Mode]:
        """The least stable mode of each way of moving: "radial", "axial" or "any"."""
        system = self.vibration(films)
        found: dict[str, list[Mode]] = {way: [] for way in ways}
        for block in self.blocks():
            has = {"any": True, "axial": "z" in block.motions, "radial": block.motions != "z"}
            if wanted := [way for way in ways if has[way]]:
                modes, _ = block.modes(system)
                for way in wanted:
                    mode = least_stable(modes, way)
                    found[way].append(block.refined(system, mode) if refined else mode)
        return [least_stable(jax.tree.map(lambda *rows: jnp.stack(rows), *found[way]), "any") for way in ways]

    def stability(self, ways: tuple[str, ...], guess: list[Array] | None = None, refined: bool = True) -> Stability:
        rotor, overloaded = self.settled()
        films = rotor.steady(guess)
        modes: Mode = jax.tree.map(lambda *rows: jnp.stack(rows), *rotor.least_stable(films, ways, refined))

        def judged(bearing: Bearing, position: Displacement, x: Array, tails: Array) -> tuple[Array, Array]:
            film, fed = bearing.film(position, moving=True), any(each.supply is not None for each in bearing.features)
            growths = modes.growth * jnp.asarray(film.setting.time_unit, modes.growth.dtype)
            # Any pocket lowers a threshold a little. At a whirl ratio of 0.6 it has taken a sixth.
            fast = outruns_rotation(film, "radial", growths, 0.6) & ~modes.is_axial
            flags = {Caution.under_resolved: motion_is_rough(film, x, tails), Caution.pneumatic_hammer: fast & fed}
            return bits(flags) | doubts(film, x, film.narrowest(x), True), oscillates(growths) & fed

        verdicts = rotor.each(judged, films, list(modes.tails.T))
        warnings, swings = (reduce(or_, each) for each in zip(*verdicts, strict=True))
        margins = jnp.where(overloaded, jnp.inf, -modes.growth.real)
        return Stability(margins, warnings, swings, films)

    def _position_at(self, x: Array) -> Displacement:
        """The position for the search's unknowns, which are one at the centre and count the smallest clearance."""
        arms = [each.bearing.setting.shape.size for each in self.supports]
        arms += [jnp.abs(each.position) for each in self.supports if "x" in each.motions]
        gap, arm, moved = self.clearance, reduce(jnp.maximum, arms), self.position.moved
        return _with(self.position, {m: (x[k] - 1) * gap / (arm if m in "ab" else 1) for k, m in enumerate(moved)})

    def _unbalanced(self, x: Array) -> tuple[Array, Array]:
        """The net force along each motion that is free to settle, and whether a bearing has all but closed."""
        moved = self.position.moved
        supports = [support for support in self.supports if support.feels(moved)]

        def pushed(bearing: Bearing, position: Displacement, nominal: Real) -> tuple[Array, Array]:
            film = bearing.film(position)
            least = _CLOSEST * nominal / jnp.maximum(film.setting.clearance, 1e-3 * nominal)
            closed = (film.wall.firm_gap(film.setting, position) if film.wall.yields else film.narrowest()) < least
            # A start that is no number spares the long failure of a film without a gap.
            x = film.steady(jnp.where(closed, jnp.nan, film.guess()))
            state, closed = film.state(x), closed | (film.wall.yields and film.narrowest(x) < least)
            return jnp.stack([force(film, state, motion) for motion in MOTIONS]), jnp.asarray(closed)

        nominal = [support.running().setting.clearance for support in supports]
        pushes = for_each(supports, self._position_at(x), pushed, nominal)
        net = self.load + sum(support.link().T @ push for support, (push, _) in zip(supports, pushes, strict=True))
        return net[np.array([MOTIONS.index(motion) for motion in moved])], reduce(or_, (closed for _, closed in pushes))


def _with(position: Displacement, values: dict[str, Real]) -> Displacement:
    x, y, z, a, b = (values.get(motion, position.along(motion)) for motion in MOTIONS)
    return position._replace(x=x, y=y, z=z, a=a, b=b)
