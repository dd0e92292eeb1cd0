"""The gap and the grooves are where docs/conventions.md says."""

import jax
import numpy as np
import pytest
from models.quick import OPTIONS, approx

import jaxbearing as jb
from jaxbearing.film.gap import gap
from jaxbearing.meshing.mesh import layout_of
from jaxbearing.meshing.plan import Plan
from jaxbearing.models.finite.evaluation import rotor_of

# R = 1 m and c = 1 mm. The gap is taken at s = 0.7 along the profile and φ = 0.3.
C, S, PHI = 1e-3, 0.7, 0.3
JOURNAL, SPHERE, ZONES = jb.Journal(2.0, 2.0, C), jb.Sphere(2.0, 1.0, C), jb.Hemispheres(2.0, 0.2, 1.0, C)
RING, DISC, CONE = jb.Annulus(2.0, 1.0, C), jb.Disc(2.0, C), jb.Cone(2.0, 0.4, 0.5, C)
PAD, STRIP = jb.Rectangle(2.0, 1.0, C), jb.Strip(1.0, C)
TILT, LOBES = {"tilt": C, "tilt_direction": 1.0}, {"lobe_amplitude": C, "lobe_count": 3, "lobe_angle": 1.0}
# Rotation about the axis' point midway between the edges: height · cos α − radius · sin α.
CONE_LEVER = (0.6 / np.sin(0.5) - S) * np.cos(0.5) ** 2 - S * np.sin(0.5) ** 2


@pytest.mark.parametrize(
    ("bearing", "keys", "extra"),
    [
        (JOURNAL, {"eccentricity": 0.5, "displacement_angle": 1.0}, -0.5 * np.cos(PHI - 1)),
        (SPHERE, {"axial_eccentricity": 0.5}, -0.5 * np.sin(S)),
        (CONE, {"axial_eccentricity": 0.5}, -0.5 * np.sin(0.5)),
        (JOURNAL, TILT, -S * np.cos(PHI - 1)),
        (CONE, TILT, -CONE_LEVER * np.cos(PHI - 1)),
        (SPHERE, TILT, 0),
        (DISC, TILT, -S * np.cos(PHI - 1)),
        (PAD, TILT, -(PHI * np.cos(1) + S * np.sin(1))),
        (STRIP, {"tilt": C}, -S),
        (JOURNAL, {"taper": C}, S / 2),
        (PAD, {"taper": C}, S / 2),
        (ZONES, {"taper": C}, 0.25 / 2),
        (DISC, {"taper": C}, S),
        (RING, {"crown": C}, 0.2**2),
        (RING, {"saddle": C}, S**2 * np.cos(2 * PHI)),
        (PAD, {"saddle": C}, (2 * PHI) ** 2 - S**2),
        (JOURNAL, LOBES, -np.cos(3 * (PHI - 1))),
        (DISC, LOBES, -(S**2) * np.cos(3 * (PHI - 1))),
    ],
)
def test_the_gap(bearing, keys, extra):
    rotor = rotor_of(jb.Case(bearing).replace(**keys))
    assert float(gap(*rotor.bearing, rotor.position, S, PHI)) == approx(1 + extra)


@pytest.mark.parametrize(
    ("bearing", "segment", "inlet", "closed", "run"),
    [
        (JOURNAL, 0, -1.0, -0.4, 0.6),
        (JOURNAL, 2, 1.0, 0.4, 0.6),
        (RING, 1, 1.0, 0.7, np.log(1 / 0.7)),
        (ZONES, 0, 0.2, 0.68, np.arctanh(np.sin(0.68)) - np.arctanh(np.sin(0.2))),
    ],
)
def test_the_first_groove_starts_upstream_and_ends_on_the_x_axis(bearing, segment, inlet, closed, run):
    case = jb.Case(bearing, grooves=jb.Grooves(8, 0.5, C, groove_extent=0.6, groove_width_ratio=0.3))

    def corners():
        ends = jax.numpy.array([0.0, 1.0])
        rotor = rotor_of(case)
        layout = layout_of(Plan.of(*rotor.bearing, rotor.position, moving=False))
        return layout.place(np.full((1, 1, 2), segment), ends[None, None], ends[None, :, None])

    s, phi = jax.device_get(jax.jit(corners, compiler_options=OPTIONS)())
    order = [0, 1] if inlet < closed else [1, 0]
    walls = np.array([[0.0], [0.3 * 2 * np.pi / 8]]) + np.array([-run / np.tan(0.5), 0.0])
    assert s.ravel()[order] == approx([inlet, closed])
    assert phi[0][:, order] == approx(walls, abs=1e-9)
