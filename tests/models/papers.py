"""The papers' formulas in their own symbols, with the misprints mended."""

import numpy as np
from scipy.integrate import quad


def gas_liquid(eps, g1, g2, o1, k, phi):
    """Vainshtein and Litvinov's (35) and (40) to (45): the load, P, z = δh and V."""
    o2, rest = 1 - o1, 1 - k
    a, e = g1 * rest + g2 * k, g1 * g2 * (o2 - o1)
    b1, b2 = 2 * g1 * o1 * rest + g2 * k, 2 * g2 * o2 * k + g1 * rest
    d, f, g = e * rest - a * b2, e * rest**2 + 3 * g2 * b2 * k, 3 * k * g2 + a * rest
    alpha = -1 + g1 * rest * f / (g2 * d * k**2) + g1 * b1 * rest**2 * g / (g2 * d * k**3)
    beta = -g1 * e * b2 * rest / (a * d * k**2) - g1 * b1 * b2 * rest / (d * k**3) + g1 * b1 / (a * k**2)
    q, r = -g1 * b1 / (alpha * a * k**2), -beta / alpha
    pressure = r / (q**2 + 1) * (np.sin(phi) - q * np.cos(phi))
    slope = r / (q**2 + 1) * (np.cos(phi) + q * np.sin(phi))
    speed = rest * f * slope / (g2 * d) - e * b2 * rest * np.cos(phi) / (a * d)
    thickness = a * rest**2 * g * slope / (g2 * d) - a * b2 * rest * np.cos(phi) / d
    load, centred = abs(eps * r) * np.pi / (2 * np.hypot(q, 1)), (g1 * o1 * rest + g2 * k * o2) / a
    return load, 1 + eps * pressure, k + eps * (thickness + k * np.cos(phi)), centred + eps * speed


def insert_terms(eps, phi):
    """p₁, p₂ and p₃ of Loginov and others, (7) to (9), with their integrals taken numerically."""

    def integral(function, end=np.pi):
        return quad(lambda x: function(x, 1 - eps * np.cos(x)), 0, end, epsabs=1e-12, epsrel=1e-12)[0]

    def first(x, h):
        return -eps / (2 + eps**2) * (1 / h + 1 / h**2) * np.sin(x)

    def raw(h):
        return 2 * (1 - eps**2) / (2 + eps**2) ** 2 * (h**-3 / 3 + h**-4 / 4)

    level = integral(lambda x, h: (raw(h) + first(x, h) ** 2 / 2) * h**3) / integral(lambda x, h: h**3)
    constant = integral(lambda x, h: (raw(h) - level) / h**2) / integral(lambda x, h: h**-3)
    third = [integral(lambda x, h: (raw(h) - level) / h**2 - constant / h**3, end) for end in phi]
    gap = 1 - eps * np.cos(phi)
    return first(phi, gap), raw(gap) - level, third - first(phi, gap) * (raw(gap) - level)
