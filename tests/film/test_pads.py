"""Porous pads, seals and sliders, against closed forms."""

import jax
import numpy as np
import pytest
import reference
from scipy import integrate
from scipy.special import i0, i1, k0, k1

import jaxbearing as jb

AMBIENT, VISCOSITY, RT = 1e5, 1.8e-5, 287.05 * 293.15
GAS = jb.Gas(viscosity=VISCOSITY, ambient_pressure=AMBIENT)
WIDTH, GAP, THICKNESS, PERMEABILITY = 0.04, 8e-6, 5e-3, 2e-15


def porous_strip(conductance):
    """The load and the flow per metre, where h³ becomes this."""
    rate = np.sqrt(12 * PERMEABILITY / (THICKNESS * conductance))

    def gauge(y):
        return AMBIENT * (np.sqrt(36 - 35 * np.cosh(rate * y) / np.cosh(rate * WIDTH / 2)) - 1)

    flow = conductance / (12 * VISCOSITY * RT) * 35 * AMBIENT**2 * rate * np.tanh(rate * WIDTH / 2)
    return [2 * integrate.quad(gauge, 0, WIDTH / 2)[0], flow]


def test_a_porous_strip_with_slip_and_a_catalogues_free_flow():
    free_flow = PERMEABILITY * WIDTH * 24 * AMBIENT**2 / (2 * VISCOSITY * THICKNESS * 101325)
    feed = jb.PorousWall(6e5, THICKNESS, free_flow=free_flow, free_flow_pressure=5e5, slip_coefficient=0.02)
    result = jb.solve(jb.Case(jb.Strip(WIDTH, GAP), gas=GAS, feed=feed), ["load", "mass_flow", "standard_flow"])
    slip = np.sqrt(PERMEABILITY) / 0.02
    assert [result.load, result.mass_flow] == pytest.approx(
        porous_strip(GAP**3 * (GAP + 4 * slip) / (GAP + slip)), 1e-4
    )
    assert result.standard_flow == pytest.approx(result.mass_flow * RT / 101325)


def test_a_seal_passes_the_closed_form_flow_and_balances_its_supply():
    seal = reference.case("porous_annulus").replace(
        inner_pressure=4e5, outer_pressure=0.2e5, speed=500.0, outputs=["mass_flow", "inner_flow", "outer_flow"]
    )
    solid = jb.solve(seal.replace(permeability=1e-20, porous_thickness=0.5))
    leak = np.pi * seal.clearance**3 * (4e5**2 - 0.2e5**2) / (12 * VISCOSITY * RT * np.log(58 / 25))
    assert [solid.outer_flow, -solid.inner_flow] == pytest.approx([leak, leak], rel=1e-4)

    rate = np.sqrt(12 * seal.permeability / (seal.porous_thickness * seal.clearance**3))
    x = rate * np.array([seal.inner_diameter, seal.diameter]) / 2
    a, b = np.linalg.solve(np.c_[i0(x), k0(x)], np.array([4e5, 0.2e5]) ** 2 - seal.supply_pressure**2)
    inward = np.pi * seal.clearance**3 / (12 * VISCOSITY * RT) * x * (a * i1(x) - b * k1(x))
    fed = jb.solve(seal)
    assert [fed.inner_flow, fed.outer_flow] == pytest.approx(inward * [1, -1], rel=1e-4)
    assert fed.mass_flow == pytest.approx(inward[0] - inward[1], rel=1e-4)


def test_a_tapered_slider_meets_its_slow_and_fast_limits():
    form, operation = jb.FormError(taper=-GAP), jb.Operation(bearing_number=1e-4)
    slider = jb.Case(jb.Strip(WIDTH, GAP), gas=GAS, form=form, operation=operation, outputs=["load", "shear_force"])
    slow = jb.solve(slider)
    assert slow.load == pytest.approx(AMBIENT * WIDTH * 1e-4 * (np.log(3) - 1), rel=1e-3)
    drag = VISCOSITY * slider.sliding_speed * WIDTH / GAP * (4 * np.log(3) - 3)
    assert slow.shear_force == pytest.approx(drag, rel=1e-3)
    fast = jb.solve(slider.replace(bearing_number=3e4))
    assert fast.load == pytest.approx(AMBIENT * WIDTH * (1.5 * np.log(3) - 1), rel=1e-3)


def test_a_sliding_rectangle_meets_the_series_for_a_slight_tilt():
    pad = jb.Case(jb.Rectangle(WIDTH, 2 * WIDTH, GAP), gas=GAS, operation=jb.Operation(bearing_number=20, tilt=1e-8))
    # With x in lengths, p − 1 = Σ g(x) cos(ky), where g″ − Λg′ − k²g is the wedge's share for that k.
    k = 2 * np.pi * np.arange(1, 400, 2)
    down, up = 10 + np.sqrt(100 + k**2), 10 - np.sqrt(100 + k**2)
    a, b = np.exp(-down), np.exp(up)
    mean = 1 - ((1 - b) * (1 - a) / down - (1 - a) * (1 - b) / up) / (1 - a * b)
    exact = 20 * 1e-8 * 2 * WIDTH / GAP * np.sum(32 / k**4 * mean) * AMBIENT * 2 * WIDTH**2
    assert jb.solve(pad, ["load"]).load == pytest.approx(exact, rel=1e-3)


def test_a_nearly_flat_cone_is_an_annulus():
    flat = reference.case("porous_annulus")
    cone = jb.solve(flat.replace(shape="cone", half_angle=np.radians(89.5)), ["axial_load", "mass_flow"])
    assert [cone.axial_load, cone.mass_flow] == pytest.approx([jb.solve(flat).load, jb.solve(flat).mass_flow], 2e-3)


def test_each_form_error_is_the_gap_function_that_it_names():
    outputs = ["load", "moment_x", "moment_y", "minimum_gap"]
    pad = reference.case("porous_disc").replace(outputs=outputs, resolution="fine")
    radius = pad.diameter / 2
    named = pad.replace(taper=1e-6, crown=0.5e-6, saddle=0.4e-6, lobe_amplitude=0.3e-6, lobe_angle=0.2, lobe_count=3)

    def extra(r, phi):
        s, cos = r / radius, jax.numpy.cos
        return 1e-6 * (s + s**2 * (0.5 + 0.4 * cos(2 * phi) - 0.3 * cos(3 * (phi - 0.2)))) - 5e-5 * r * cos(phi - 1)

    one, other = jb.solve(named.replace(tilt=5e-5, tilt_direction=1.0)), jb.solve(pad.replace(gap_function=extra))
    assert [one[name] for name in outputs] == pytest.approx([other[name] for name in outputs], rel=1e-3)
    grid = np.meshgrid(np.linspace(0, radius, 400), np.linspace(0, 2 * np.pi, 400))
    assert one.minimum_gap == pytest.approx(pad.clearance + float(extra(*grid).min()), rel=1e-4)
    assert jb.solve(named.replace(tilt=1e-3, tilt_direction=1.0)).status == jb.Status.film_collapse


def test_a_disc_that_slides_up_its_tilt_has_the_parabolic_pressure():
    operation = jb.Operation(sliding_speed=1e-3, sliding_angle=1.0, tilt=1e-8, tilt_direction=0.4)
    outputs = ["load", "shear_x", "shear_y", "power_loss"]
    result = jb.solve(jb.Case(jb.Disc(WIDTH, GAP), gas=GAS, operation=operation, outputs=outputs))
    wedge = 6 * VISCOSITY * 1e-3 * 1e-8 * np.cos(0.6) / GAP**3
    assert result.load == pytest.approx(np.pi * wedge * (WIDTH / 2) ** 4 / 8, rel=1e-4)
    drag = VISCOSITY * 1e-3 * np.pi * WIDTH**2 / 4 / GAP
    assert complex(result.shear_x, result.shear_y) == pytest.approx(-drag * np.exp(1j), rel=1e-4)
    assert result.power_loss == pytest.approx(drag * 1e-3, rel=1e-4)


def test_a_rectangle_slides_sideways_as_its_turned_twin_slides_ahead():
    pad = reference.case("porous_rectangle").replace(sliding_speed=30.0, tilt=5e-5, outputs=["load", "shear_force"])
    oblique = jb.solve(pad.replace(sliding_angle=0.3, tilt_direction=0.1))
    twin = pad.replace(
        width=pad.length, length=pad.width, sliding_angle=0.3 + np.pi / 2, tilt_direction=0.1 + np.pi / 2
    )
    assert jb.solve(twin).outputs == pytest.approx(oblique.outputs, rel=1e-4)
