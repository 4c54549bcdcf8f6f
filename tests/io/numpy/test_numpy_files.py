import io
import sys
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import critplane as cp
from table_samples import NODES, TENSORS, XZ_FIRST

MATRICES = TENSORS[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
ORDER = "xx yy zz xy yz xz"


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_npy_stays_on_disk(tmp_path, dtype):
    stress = np.stack([TENSORS, 2 * TENSORS], axis=1).astype(dtype)
    np.save(path := tmp_path / "stress.npy", stress)
    model = cp.read(path, component_order=ORDER)
    assert isinstance(model.stress, np.memmap) == (sys.platform != "win32")
    assert model.stress.dtype == dtype
    assert_array_equal(model.stress, stress)


@pytest.mark.usefixtures("as_windows")
def test_on_windows_a_file_that_was_read_can_be_written_again(tmp_path, monkeypatch):
    monkeypatch.setattr("critplane.io.numpy._read._MMAP_MODE", None)
    np.save(path := tmp_path / "stress.npy", TENSORS)
    model = cp.read(path, component_order=ORDER)
    np.save(path, 2 * TENSORS)
    assert_array_equal(model.stress[:, 0], TENSORS)


@pytest.mark.parametrize(
    ("array", "order"),
    [
        (TENSORS[:, XZ_FIRST], "abaqus"),
        (np.asfortranarray(TENSORS).astype(">f8"), ORDER),
        (MATRICES, None),
        (MATRICES[:, None], None),
        (np.rec.fromarrays(TENSORS.T[XZ_FIRST], names="S11,S22,S33,S12,S13,S23"), None),
    ],
)
def test_npy_layouts(tmp_path, array, order):
    np.save(path := tmp_path / "stress.npy", array)
    assert_array_equal(cp.read(path, component_order=order).stress, TENSORS[:, None])


def test_npz_with_everything(tmp_path):
    points = np.arange(9.0).reshape(3, 3)
    np.savez_compressed(
        path := tmp_path / "model.npz",
        stress=TENSORS[:, XZ_FIRST],
        strain=TENSORS[:, XZ_FIRST],
        ids=NODES,
        points=points,
        times=[0.5],
        component_order="abaqus",
        stress_unit="MPa",
    )
    assert cp.read(path).strain is None
    model = cp.read(path, engineering_shear=True)
    assert_array_equal(model.stress[:, 0], TENSORS)
    assert_array_equal(model.strain[:, 0], TENSORS * [1, 1, 1, 0.5, 0.5, 0.5])
    assert_array_equal(model.points, points)
    assert (model.ids.tolist(), model.times.tolist(), model.stress_unit) == (NODES, [0.5], "MPa")


def test_npz_of_components(tmp_path):
    names = ["sxx", "syy", "szz", "sxy", "syz", "szx"]
    np.savez(path := tmp_path / "parts.npz", **dict(sorted(zip(names, TENSORS.T, strict=True))))
    assert_array_equal(cp.read(path).stress[:, 0], TENSORS)


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"stress": TENSORS}, "component_order"),
        ({"stress": TENSORS[:, :5]}, r"stress \(3, 5\)"),
        ({"stress": MATRICES * 1j}, "real numbers"),
        ({"stress": np.triu(MATRICES)}, "not a symmetric"),
        ({"stress": np.array([{}], dtype=object)}, "pickled"),
        ({"stress": MATRICES, "ids": [1, 2]}, "ids must have shape"),
        ({"stress": MATRICES, "ids": [1, 2, 2.5]}, "whole numbers"),
        ({"a": MATRICES, "b": MATRICES}, "field="),
    ],
)
def test_refusals(tmp_path, arrays, message):
    np.savez(path := tmp_path / "bad.npz", **arrays)
    with pytest.raises(cp.InputError, match=message):
        cp.read(path)


@pytest.mark.parametrize(("rows", "message"), [(10**9, "cut off"), (10**15, "past the limit")])
def test_header_that_claims_too_much(tmp_path, rows, message):
    header = io.BytesIO()
    claim = {"descr": "<f8", "fortran_order": False, "shape": (rows, 6)}
    np.lib.format.write_array_header_1_0(header, claim)
    (tmp_path / "a.npy").write_bytes(header.getvalue() + bytes(480))
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.write(tmp_path / "a.npy", "stress.npy")
    for name in ("a.npy", "a.npz"):
        with pytest.raises(cp.InputError, match=message):
            cp.read(tmp_path / name, component_order=ORDER)
