"""Strain-life on one thread, beside SciPy's roots and the plane search of lcf-strain-life."""

import numpy as np
import pytest

import critplane as cp
from critplane import _core
from reference.life import hooke

STEEL = cp.Material.named("SAE 1045")


def test_strain_life_roots(benchmark, seconds):
    elementwise = pytest.importorskip("scipy.optimize.elementwise")
    cycles = np.exp(np.random.default_rng(0).uniform(np.log(10), np.log(1e9), 200_000))
    strains = STEEL.axial_strain_curve.amplitude(cycles, STEEL.youngs_modulus)
    formula = cp.criteria.NormalStrain()._life(STEEL).formula
    elastic, b, plastic, c = (formula.constants[name] for name in ("elastic", "b", "plastic", "c"))

    def excess(log_reversals, strain):
        """In logarithms, where the curve is nearly straight and SciPy is at its best."""
        return np.log(
            (elastic * np.exp(b * log_reversals) + plastic * np.exp(c * log_reversals)) / strain
        )

    def with_scipy():
        found = elementwise.find_root(
            excess, (0.0, 25.0), args=(strains,), tolerances={"xatol": 1e-9}
        )
        return np.exp(found.x) / 2

    error = np.abs(benchmark(_core.rate_parameters, formula, strains, 0.0, 1) / cycles - 1).max()
    least = benchmark.stats["min"]
    benchmark.extra_info.update(
        rate=len(cycles) / least, ratio=seconds(with_scipy) / least, target=10, error=error
    )
    assert error < 1e-9
    np.testing.assert_allclose(with_scipy(), cycles, rtol=1e-8)


@pytest.mark.filterwarnings("ignore:.*several cycles")
def test_swt_beside_lcf_strain_life(benchmark, seconds):
    """The peer runs its default grid of 10°, over half of the orientations."""
    peer = pytest.importorskip("lcf.criticalplane")
    generator = np.random.default_rng(0)
    stress = generator.normal(size=(32, 3)) @ generator.normal(scale=60, size=(20_000, 3, 6))
    strain = hooke(stress, STEEL.youngs_modulus, STEEL.poisson_ratio)
    names = (
        "sig_xx sig_yy sig_zz tau_xy tau_yz tau_zx eps_xx eps_yy eps_zz gamma_xy gamma_yz gamma_zx"
    )
    columns = np.concatenate([stress[:20], strain[:20] * [1, 1, 1, 2, 2, 2]], axis=2)

    def with_peer():
        nodes = (dict(zip(names.split(), node.T, strict=True)) for node in columns)
        return [
            peer.search_critical_plane_tensor(parameter="swt", **node)["value"] for node in nodes
        ]

    load = cp.History(stress, strain)
    ours = benchmark.pedantic(cp.life, (load, STEEL, "swt"), {"threads": 1}, rounds=3).parameter
    rate, peer_rate = len(stress) / benchmark.stats["min"], len(columns) / seconds(with_peer)
    shortfall = 1 - with_peer() / ours[: len(columns)]
    benchmark.extra_info.update(
        rate=rate, peer=peer_rate, ratio=rate / peer_rate, peer_error=shortfall.max()
    )
    assert shortfall.min() > -1e-3
