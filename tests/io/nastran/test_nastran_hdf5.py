import pytest
from numpy.testing import assert_allclose

import critplane as cp
from nastran_hdf5_writer import AXES, POINTS, RESULTS, SOLID, STRESS, domain, records, tetra, write
from solver_files import in_axes, turning

pytest.importorskip("h5py")


@pytest.mark.parametrize(("mid2", "zz"), [(1, [0, 0]), (-1, [1, 2])])
def test_solids_and_shells_in_global_axes(tmp_path, mid2, zz):
    model = cp.read(write(tmp_path / "a.h5", mid2))
    assert (model.format, model.frame) == ("Nastran HDF5", "global")
    assert model.step_labels == ("subcase 1", "subcase 2")
    assert_allclose(model.points, POINTS)
    assert_allclose(model.stress[model.faces == 0], STRESS[1:, None] * [[1], [2]])
    assert_allclose(model.stress[model.faces == -1, 1], [[1, 3, zz[0], 5, 0, 0]] * 3, atol=1e-12)
    assert_allclose(model.stress[model.faces == 1, 1], [[2, 6, zz[1], 7, 0, 0]] * 3, atol=1e-12)


def test_a_frequency_response(tmp_path):
    local = in_axes(STRESS, AXES).T
    parts = {
        name + part: factor * values
        for part, factor in (("R", 3), ("I", -4))
        for name, values in zip(SOLID, local, strict=True)
    }
    changes = {f"{RESULTS}/TETRA": None, f"{RESULTS}/TRIA3": None}
    changes[f"{RESULTS}/TETRA_CPLX"] = records(tetra(1, parts))
    changes["RESULT/DOMAINS"] = records(domain(1, 1, analysis=5, time=50.0))
    model = cp.read(write(tmp_path / "a.h5", **changes))
    assert model.step_labels == ("subcase 1, frequency 50",)
    load = cp.Harmonic.from_response(model, 0)
    assert_allclose([load.cos, load.sin], [3 * STRESS[1:], 4 * STRESS[1:]])


def test_doubts_and_refusals(tmp_path):
    moved = [dict(zip("XYZ", one, strict=True)) for one in turning(POINTS)]
    moved = records(*({"ID": i, **one, "DOMAIN_ID": 2} for i, one in enumerate(moved, 1)))
    with pytest.warns(cp.FatigueWarning, match="turns by up to 40°.*subcase 2"):
        cp.read(write(tmp_path / "a.h5", **{"RESULT/NODAL/DISPLACEMENT": moved}))
    with pytest.warns(cp.FatigueWarning, match="plies"):
        cp.read(write(tmp_path / "a.h5", **{f"{RESULTS}/QUAD4_COMP": records({"EID": 1})}))
    with pytest.raises(cp.InputError, match="ask for STRESS"):
        cp.read(write(tmp_path / "a.h5", **{f"{RESULTS}/TETRA": None, f"{RESULTS}/TRIA3": None}))
