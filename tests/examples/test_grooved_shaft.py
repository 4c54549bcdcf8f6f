"""Rotating bending from one step, against CalculiX's solution of the second."""

import shutil
import subprocess

import numpy as np
import pytest

import critplane as cp

STEEL = cp.Material(axial_limit=410, torsion_limit=256)


def solved_with_tetrahedra(folder, size):
    """A grooved shaft along x, under forces along y and along z at its end."""
    gmsh = pytest.importorskip("gmsh")
    if not shutil.which("ccx"):
        pytest.skip("CalculiX is not installed")
    gmsh.initialize(interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("Mesh.ElementOrder", 2)
        shapes = gmsh.model.occ
        groove = [(3, shapes.addTorus(0, 0, 0, 12, 4, zAxis=[1, 0, 0]))]
        shapes.cut([(3, shapes.addCylinder(-20, 0, 0, 50, 0, 0, 10))], groove)
        shapes.synchronize()
        gmsh.model.mesh.setSizeCallback(lambda _d, _t, x, *_: size + 0.4 * max(abs(x) - 3, 0))
        gmsh.model.mesh.generate(3)
        numbers, points, _ = gmsh.model.mesh.getNodes()
        cells = gmsh.model.mesh.getElementsByType(11)[1].reshape(-1, 10)[:, [*range(8), 9, 8]]
    finally:
        gmsh.finalize()
    points = points.reshape(-1, 3)
    lines = ["*NODE"]
    lines += [f"{n},{x:.7f},{y:.7f},{z:.7f}" for n, (x, y, z) in zip(numbers, points, strict=True)]
    lines += ["*ELEMENT,TYPE=C3D10,ELSET=ALL"]
    lines += [",".join(map(str, [n, *cell])) for n, cell in enumerate(cells, 1)]
    lines += ["*MATERIAL,NAME=S", "*ELASTIC", "2e5,0.3", "*SOLID SECTION,ELSET=ALL,MATERIAL=S"]
    lines += ["*BOUNDARY", *(f"{n},1,3" for n in numbers[points[:, 0] < -19.999])]
    end = numbers[points[:, 0] > 29.999]
    for direction in (2, 3):
        lines += ["*STEP", "*STATIC", "*CLOAD,OP=NEW"]
        lines += [f"{n},{direction},{2500 / len(end):.6f}" for n in end]
        lines += ["*EL FILE", "S,NOE", "*END STEP"]
    (folder / "part.inp").write_text("\n".join([*lines, ""]))
    subprocess.run(["ccx", "part"], cwd=folder, check=True, capture_output=True)
    return cp.read(folder / "part.frd")


def test_on_tetrahedra_one_step_does_as_well_as_two(tmp_path):
    model = solved_with_tetrahedra(tmp_path, 2.0)
    x, y, z = model.points[model.row_points].T
    root = (np.abs(x) < 0.5) & (np.hypot(y, z) > 7.95)
    one, two = (
        cp.endurance(cp.Harmonic.rotating_bending(model, step)[root], STEEL, "findley").value
        for step in (0, (0, 1))
    )
    # The true value is the same all around the root, and the rest is the mesh's scatter.
    assert one.mean() == pytest.approx(two.mean(), rel=0.01)
    assert two.mean() < one.max() == pytest.approx(two.max(), rel=0.03)
    assert one.std() < two.std()
