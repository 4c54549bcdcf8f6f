"""Writes the CalculiX deck of a preloaded bolt. Then `ccx bolt` solves it.

    pip install gmsh; python make_bolt.py

Units are mm, N and MPa, and the axis is y. The head of a bolt of 12 mm bears on a sleeve, with
contact. The model ends at the middle of the joint, so it has no thread. Step 1 tightens the bolt by
moving its end. In step 2 a force of 50 kN also pulls at the sleeve.
"""

from pathlib import Path

import gmsh
import numpy as np

SHANK, HEAD, FILLET, HEIGHT, GRIP, BORE, RIM = 6.0, 10.0, 1.0, 8.0, 20.0, 7.2, 16.0
STRETCH, FORCE, PULLED_FROM = 0.085, 50_000.0, 12.0


def build() -> None:
    shapes = gmsh.model.geo
    bolt = [(0, 0), (SHANK, 0), (SHANK, GRIP - FILLET), (SHANK + FILLET, GRIP), (HEAD, GRIP)]
    bolt += [(HEAD, GRIP + HEIGHT), (0, GRIP + HEIGHT)]
    sleeve = [(BORE, 0), (RIM, 0), (RIM, GRIP), (PULLED_FROM, GRIP), (BORE, GRIP)]
    centre = shapes.addPoint(SHANK + FILLET, GRIP - FILLET, 0)
    for outline in (bolt, sleeve):
        points = [shapes.addPoint(x, y, 0) for x, y in outline]
        edges = [
            shapes.addCircleArc(start, centre, end)
            if (outline, index) == (bolt, 2)
            else shapes.addLine(start, end)
            for index, (start, end) in enumerate(zip(points, np.roll(points, -1), strict=True))
        ]
        shapes.addPlaneSurface([shapes.addCurveLoop(edges)])
    shapes.synchronize()
    gmsh.model.mesh.setSizeCallback(
        lambda _dimension, _tag, x, y, _z, _size: min(
            0.2 + 0.3 * max(np.hypot(x - SHANK - 0.3, y - GRIP + 0.3) - 0.7, 0), 3
        )
    )
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.option.setNumber("Mesh.ElementOrder", 2)
    gmsh.model.mesh.generate(2)


def deck() -> str:
    numbers, flat, _ = gmsh.model.mesh.getNodes()
    place = dict(zip(numbers, flat.reshape(-1, 3)[:, :2], strict=True))
    parts = {"BOLT": 1, "SLEEVE": 2}
    parts = {name: gmsh.model.mesh.getElementsByType(9, tag) for name, tag in parts.items()}

    def sides(part: str, start: float, end: float) -> list[tuple[int, int]]:
        """Elements and their sides in the plane of the head's bearing face, between two radii."""
        labels, nodes = parts[part]
        return [
            (label, side + 1)
            for label, cell in zip(labels, nodes.reshape(-1, 6), strict=True)
            for side in range(3)
            for x, y in [place[cell[3 + side]]]
            if abs(y - GRIP) < 1e-6 and start < x < end
        ]

    used = sorted({node for _, nodes in parts.values() for node in nodes})
    lines = ["*NODE", *(f"{n},{place[n][0]:.6f},{place[n][1]:.6f},0" for n in used)]
    for name, (labels, nodes) in parts.items():
        lines.append(f"*ELEMENT,TYPE=CAX6,ELSET={name}")
        lines += [",".join(map(str, row)) for row in np.c_[labels, nodes.reshape(-1, 6)]]
        lines += [f"*MATERIAL,NAME={name}", "*ELASTIC", "206000,0.3"]
        lines += [f"*SOLID SECTION,ELSET={name},MATERIAL={name}", f"*NSET,NSET={name}_END"]
        lines += [str(n) for n in sorted(set(nodes)) if place[n][1] < 1e-6]
        lines.append(f"*SURFACE,NAME={name}_FACE")
        lines += [f"{label},S{side}" for label, side in sides(name, SHANK + FILLET, PULLED_FROM)]
    lines += ["*SURFACE INTERACTION,NAME=STEEL", "*SURFACE BEHAVIOR,PRESSURE-OVERCLOSURE=LINEAR"]
    lines += ["1e6", "*CONTACT PAIR,INTERACTION=STEEL,TYPE=SURFACE TO SURFACE"]
    lines += ["BOLT_FACE,SLEEVE_FACE", "*BOUNDARY", "SLEEVE_END,2"]
    ending = ["*EL FILE", "S,NOE", "*END STEP"]
    lines += ["*STEP", "*STATIC", "*BOUNDARY", f"BOLT_END,2,2,{-STRETCH}", *ending]
    pull = FORCE / (np.pi * (RIM**2 - PULLED_FROM**2))
    lines += ["*STEP", "*STATIC", "*DLOAD"]
    lines += [f"{label},P{side},{-pull:.5f}" for label, side in sides("SLEEVE", PULLED_FROM, RIM)]
    return "\n".join([*lines, *ending, ""])


if __name__ == "__main__":
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    build()
    Path(__file__).with_name("bolt.inp").write_text(deck(), encoding="ascii")
    gmsh.finalize()
