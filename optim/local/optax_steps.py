"""The steps of any optax optimiser, within the bounds and outside the compiled model."""

from collections.abc import Callable, Generator
from functools import cache
from weakref import WeakValueDictionary

import jax
import jax.numpy as jnp
import numpy as np
import optax

from jaxbearing import compiler_options
from optim.local.lagrangian import AugmentedLagrangian
from optim.local.point import Point
from optim.local.step import moved

# A compiled update finds its stepper by number, so that all the steppers of one optimiser share a compilation.
_STEPPERS: WeakValueDictionary[int, "Stepper"] = WeakValueDictionary()


class Stepper:
    """Each variable is a sine between its bounds, and the angle is optimised, so a bound is reached but not passed."""

    merit: AugmentedLagrangian

    def __init__(
        self, optimizer: optax.GradientTransformationExtraArgs, start: Point, lower: np.ndarray, upper: np.ndarray
    ) -> None:
        self.optimizer, self.lower, self.upper = optimizer, lower, upper
        self.scale = start.steepness or 1.0
        self.angles = np.arcsin(2 * (start.x - lower) / np.where(lower < upper, upper - lower, 1.0) - 1) / 2
        self._seen: dict[bytes, Point | None] = {}
        self._wanted: list[np.ndarray] = []
        self.restart()
        _STEPPERS[id(self)] = self

    def restart(self) -> None:
        """Forget any momentum or curvature."""
        self._state = self.optimizer.init(jnp.asarray(self.angles))

    @property
    def met_failure(self) -> bool:
        """Whether a solve has failed since the last update began."""
        return any(point is None for point in self._seen.values())

    def solve(self, angles: np.ndarray) -> Generator[np.ndarray, Point | None, Point | None]:
        """The design at `angles`."""
        if (key := angles.tobytes()) not in self._seen:
            share = (1 + np.sin(2 * angles)) / 2
            self._seen[key] = yield moved(self.lower, (self.upper - self.lower) * share, self.lower, self.upper)
        return self._seen[key]

    def update(self, point: Point) -> Generator[np.ndarray, Point | None, np.ndarray]:
        """The optimiser's next change of the angles.

        A line search would compile several copies of the model. It gets a table of solved designs instead, and is
        run again, with one more entry, for as long as it asks for a design that the table lacks.
        """
        self._seen = {self.angles.tobytes(): point}
        while True:
            self._wanted = []
            measured = self.look_up(self.angles)
            update, state = _compiled_update()(self.optimizer, id(self), self._state, self.angles, measured)
            update = np.nan_to_num(np.asarray(update))
            if not self._wanted or not np.isfinite(self._wanted[0]).all():
                self._state = jax.block_until_ready(state)
                return update
            yield from self.solve(self._wanted[0])

    def look_up(self, angles: np.ndarray) -> np.ndarray:
        """The merit and then its gradient, both scaled."""
        if angles.tobytes() not in self._seen:
            self._wanted.append(angles)
        point = self._seen.get(angles.tobytes())
        if point is None or not np.isfinite(value := self.merit.value(point)):
            return np.append(np.inf, np.zeros(len(angles)))
        return (
            np.append(value, self.merit.gradient(point) * (self.upper - self.lower) * np.cos(2 * angles)) / self.scale
        )


@cache
def _compiled_update() -> Callable[..., tuple[optax.Updates, optax.OptState]]:
    return jax.jit(_update, static_argnums=0, compiler_options=compiler_options())


def _update(
    optimizer: optax.GradientTransformationExtraArgs,
    number: jax.Array,
    state: optax.OptState,
    angles: jax.Array,
    measured: jax.Array,
) -> tuple[optax.Updates, optax.OptState]:
    def look_up(at: jax.Array) -> jax.Array:
        return jax.pure_callback(lambda number, at: _STEPPERS[int(number)].look_up(np.array(at)), measured, number, at)

    def value_fn(at: jax.Array) -> jax.Array:
        fixed = jax.lax.stop_gradient(at)
        found = look_up(fixed)
        return found[0] + found[1:] @ (at - fixed)

    with jax.numpy_dtype_promotion("standard"):  # optax mixes its integer count of steps with real numbers
        return optimizer.update(measured[1:], state, angles, value=measured[0], grad=measured[1:], value_fn=value_fn)
