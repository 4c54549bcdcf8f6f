"""Papuga's criterion with mean stresses, with its constants found by searching."""

from functools import cache

import numpy as np
from scipy.optimize import brentq

from reference import paths, planes
from reference.cycles import Sinusoid, Steps, _shear


def shear_mean(load, normals):
    if isinstance(load, Steps):
        return np.linalg.norm(paths.smallest_ball(_shear(load.instants, normals))[0], axis=1)
    return np.linalg.norm(_shear(load.terms[:1], normals)[:, 0], axis=1)


def on_planes(load, f, t, c, d, measure="circle"):
    r = f / t
    if r < 2 / np.sqrt(3):
        a, b = (r**2 + np.sqrt(r**4 - r**2)) / 2, f
    else:
        a, b = (4 * r**2 / (4 + r**2)) ** 2, 8 * f * r**2 * (4 - r**2) / (4 + r**2) ** 2

    def utilization(normals):
        shear, (amplitude, mean) = load.shear(normals, measure), load.normal(normals)
        root = np.sqrt(np.maximum(amplitude * (amplitude + d * mean), 0))
        square = a * shear * (shear + c * shear_mean(load, normals)) + b * root
        return np.sqrt(np.maximum(square, 0)) / f

    return utilization


@cache
def constants(f, t, f0, t0):
    angle = np.linspace(0, np.pi, 1441)
    normals = np.column_stack([np.cos(angle), np.sin(angle), 0 * angle])
    tension = Sinusoid.bending_torsion(sigma_a=f0 / 2, sigma_m=f0 / 2)
    torsion = Sinusoid.bending_torsion(tau_a=t0 / 2, tau_m=t0 / 2)

    def solve(excess, least):
        return least if excess(least) >= 0 else brentq(excess, least, 100, xtol=1e-8)

    c = d = 0.0
    for _ in range(12):
        c = solve(lambda x, d=d: on_planes(torsion, f, t, x, d)(normals).max() - 1, 0.0)
        d = solve(lambda x, c=c: on_planes(tension, f, t, c, x)(normals).max() - 1, -1.0)
    return c, d


def utilization(load, material, measure="circle"):
    f, t, ultimate = material.axial_limit, material.torsion_limit, material.ultimate_strength
    f0 = material.repeated_limit or 4 * f * ultimate / (f + 2 * ultimate)
    t0 = material.repeated_torsion_limit or 4 * t / (1 + 2 * f / f0)
    return planes.maximum(on_planes(load, f, t, *constants(f, t, f0, t0), measure))[0]
