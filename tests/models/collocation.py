"""The long bearings' equations as the papers write them, solved by Fourier collocation with SciPy.

Angles run from the widest gap, so h = 1 + ε cos x.
"""

import numpy as np
from scipy.optimize import root

COUNT = 128
X = 2 * np.pi * np.arange(COUNT) / COUNT


def slope(field):
    return np.fft.irfft(1j * np.arange(COUNT // 2 + 1) * np.fft.rfft(field))


def from_widest(field):
    """A field that `solve` gave with the shaft displaced along x, at the angles X."""
    return np.roll(np.asarray(field), COUNT // 2, axis=-1)


def force(pressure):
    """The load over P_a R, and the attitude of a film that is pumped toward rising x."""
    restoring, tangential = 2 * np.pi * np.mean(np.asarray(pressure) * [-np.cos(X), np.sin(X)], axis=1)
    return np.hypot(restoring, tangential), np.arctan2(tangential, restoring)


def _root(residual, guess):
    found = root(residual, guess, tol=1e-12).x
    assert np.abs(residual(found)).max() < 1e-9
    return found


def thermal(eccentricity, pumping, inertia=1.0, closure="open_ends"):
    """p, from C₁ h Φ′ − 2 h′ Φ − 2Q √Φ = constant."""
    h = 1 + eccentricity * np.cos(X)

    def residual(unknowns):
        mass, constant = unknowns[:-1], unknowns[-1]
        local = inertia * h * slope(mass**2) - 2 * slope(h) * mass**2 - 2 * pumping * (mass - constant)
        excess = {"open_ends": mass**2 * h - h**3, "sealed": mass - 1, "unit_mean": mass**2 - 1}[closure]
        return np.append(local, excess.mean())

    return _root(residual, np.ones(COUNT + 1))[:-1] / h


def gas_liquid(eccentricity, gas_number, liquid_number, shaft, k, exponent=1.0):
    """p, z and V, for γ₁, γ₂ and Ω₁. V follows from the shear's balance."""
    h, sleeve = 1 + eccentricity * np.cos(X), 1 - shaft

    def fields(unknowns):
        p, z = unknowns[:-2].reshape(2, COUNT)
        gas, liquid = gas_number / z, liquid_number / (h - z)
        return p, z, (gas * shaft + liquid * sleeve - 3 * slope(p) * h) / (gas + liquid)

    def residual(unknowns):
        p, z, speed = fields(unknowns)
        density, w = p ** (1 / exponent), h - z
        gas = density * (z * (speed + shaft) - slope(p) * z**3 / gas_number) - unknowns[-2]
        liquid = w * (speed + sleeve) - slope(p) * w**3 / liquid_number - unknowns[-1]
        return np.concatenate([gas, liquid, [z.mean() - k, (density * z).mean() - k]])

    return fields(_root(residual, np.concatenate([np.ones(COUNT), k * h, [k, 1 - k]])))
