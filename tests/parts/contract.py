"""What every shape, feature, fluid and wall must satisfy. Each check takes a case that has the part."""

from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
from compiling import quick_options

import jaxbearing as jb
from jaxbearing import parts
from jaxbearing.fem.terms import dense
from jaxbearing.film import dynamics, statics
from jaxbearing.models.finite.evaluation import rotor_of
from jaxbearing.parts.motion import MOTIONS
from jaxbearing.parts.regions import Arcs

jit = partial(jax.jit, compiler_options=quick_options())


def registered():
    """Every part that the finite film solves."""
    kinds = [kind for table in parts.TABLES.values() for kind in table.values()] + list(parts.FLUIDS.values())
    solved = (parts.Shape, parts.Feature, parts.Fluid)
    return [kind for kind in kinds if issubclass(kind, solved) and not getattr(kind, "model", "")]


def case_with(kind):
    """A shape with a porous wall, or else a journal with this part: moving, and off its centre."""
    assert kind.example, f"{kind.__name__} needs an example"
    shape = kind if issubclass(kind, parts.Shape) else parts.Journal
    values = {"shape": shape.label, **shape.example, "resolution": "coarse"}
    values |= {"speed": 1500.0} if shape.turns else {"sliding_speed": 5.0}
    values |= {"tilt": 1e-4} if shape.is_flat() else {"eccentricity": 0.3, "displacement_angle": 0.4}
    if kind is shape:
        values |= {"kind": parts.PorousWall.label, **parts.PorousWall.example}
    elif kind.label:
        values["equation_of_state" if issubclass(kind, parts.Fluid) else parts.LABEL_KEYS[kind.table]] = kind.label
    return jb.Case.from_values(values | kind.example, ["load"])


def check_balance_and_slow_impedance(case):
    """No gas is lost in the film, and slow motion meets the slope of the steady force."""
    lost, moved, slope, slow = jit(_balance_and_stiffness)(case)
    assert abs(lost) < 0.01 * moved
    np.testing.assert_allclose(slow, -slope, atol=1e-5 * np.abs(slope).max())


def _balance_and_stiffness(case):
    bearing, position, *_ = rotor_of(case)
    shape, clearance = bearing.setting.shape, bearing.setting.clearance
    motions = shape.motions.replace("z", "") if shape.paired else shape.motions
    steps = np.random.default_rng(0).uniform(0.5, 1, len(motions))

    def pushed(by):
        units = [clearance / shape.size if motion in "ab" else clearance for motion in motions]
        moves = {
            m: dense(position.along(m)) + by * step * unit for m, step, unit in zip(motions, steps, units, strict=True)
        }
        film = bearing.film(position._replace(**moves))
        x = film.steady()
        state, index = film.state(x), np.array([MOTIONS.index(motion) for motion in motions])
        forces = jnp.stack([statics.force(film, state, motion) for motion in motions])
        slow = dynamics.impedance(film, jax.lax.stop_gradient(x), motions, jnp.asarray(1e-6))[0].real
        arms = clearance / jnp.stack(units) * bearing.setting.force_unit
        return forces / arms, (*_gas_lost(film, state), slow[np.ix_(index, index)] @ steps)

    _, slope, (lost, moved, slow) = jax.jvp(pushed, (0.0,), (1.0,), has_aux=True)
    return lost, moved, slope, slow


def _gas_lost(film, state):
    """The supply less the outflow, against a smooth weight that is not on the mesh, and the size of those two."""
    shape, mesh = film.shape, film.mesh

    def weight(s, phi):
        ends = 1 - shape.across(s) ** 2
        if arcs := film.plan.find(Arcs):
            return ends * jnp.sin(jnp.pi * arcs.locate(phi)[1] / arcs.arc)
        return ends * jnp.cos(jnp.pi * phi) if shape.open_sides else ends

    s, phi = (jnp.broadcast_to(coordinate, state.p.shape) for coordinate in (mesh.s, mesh.phi))
    value, along = jax.jvp(weight, (s, phi), (1 + 0 * s, 0 * s))
    around = jax.jvp(weight, (s, phi), (0 * s, 1 / mesh.radius + 0 * s))[1]
    balance = film.balance(film.law(state.point), state)
    terms = jnp.stack([mesh.area * dense(b) * v for b, v in zip(balance, (value, along, around), strict=True)])
    return jnp.sum(terms), jnp.sum(jnp.abs(terms))


def check_gradient(case):
    """The slope of the load in a random direction through all parameters matches differences. Gives the load."""
    leaves, structure = jax.tree.flatten(case)
    way = np.random.default_rng(1).uniform(-1, 1, len(leaves))

    def load(t):
        return jb.solve(structure.unflatten([leaf * (1 + t * w) for leaf, w in zip(leaves, way, strict=True)])).load

    both = jit(lambda t: jax.jvp(load, (t,), (1.0,)))
    (value, slope), step = both(0.0), 1e-3
    near, far = (both(k * step)[0] - both(-k * step)[0] for k in (1, 2))
    np.testing.assert_allclose(slope, (8 * near - far) / (12 * step), rtol=1e-5, atol=1e-6 * abs(value))
    return float(value)


def check_force_and_convergence(case, coarse):
    """The load is the integral of the pressure, and its error falls faster than that of a second-order method."""
    outputs = ["load", "pressure", "grid_position", "grid_angle"]
    standard = jit(jb.solve)(case.replace(resolution="standard", outputs=outputs))
    fine = float(jit(jb.solve)(case.replace(resolution="fine")).load)
    assert standard.ok and not int(standard.warnings) & jb.Caution.under_resolved
    # From coarse to standard, the points in each direction grow by a third or more.
    assert abs(standard.load - fine) < max(abs(coarse - fine) / (4 / 3) ** 2, 1e-4 * abs(fine))
    np.testing.assert_allclose(standard.load, fine, rtol=5e-3)
    np.testing.assert_allclose(_integrated(case, standard), standard.load, rtol=0.02)


def _integrated(case, result):
    """The load by the midpoint rule on the cells of the pressure field."""
    shape = rotor_of(case).bearing.setting.shape
    p, s, phi = (np.asarray(result[name]) for name in ("pressure", "grid_position", "grid_angle"))
    s, phi = s / shape.size, phi * (shape.period if shape.endless else 1)

    def middle(values):
        return (values[1:, 1:] + values[1:, :-1] + values[:-1, 1:] + values[:-1, :-1]) / 4

    (s1, s2), (phi1, phi2) = ((v[1:, 1:] - v[:-1, :-1], v[1:, :-1] - v[:-1, 1:]) for v in (s, phi))
    area = np.abs(s1 * phi2 - s2 * phi1) / 2 * np.asarray(shape.radius(middle(s))) * shape.size**2
    if shape.paired:
        area *= np.abs(middle(s)) > shape.low
    gauge = middle(p) - case.ambient_pressure
    push = area * (np.maximum(gauge, 0) if rotor_of(case).bearing.features[-1].lifts else gauge)
    x, y, z = (np.sum(push * np.asarray(shape.closing(motion, middle(s), middle(phi)))) for motion in "xyz")
    return z if shape.is_flat() else np.hypot(x, y)


def check(kind):
    case = case_with(kind)
    check_balance_and_slow_impedance(case)
    check_force_and_convergence(case, check_gradient(case))
