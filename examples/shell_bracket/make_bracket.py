"""Writes the CalculiX deck of a bracket of sheet steel. Then `ccx bracket` solves it.

Units are mm, N and MPa. The sheet is 2 thick and 30 wide. Its foot is clamped at x = 0. At x = 30
it bends upward with a mean radius of 5. Step 1 pushes the top, at z = 45, along x with 100 N, and
step 2 along y.
"""

import itertools
from pathlib import Path

import numpy as np

THICKNESS, WIDTH, FOOT, RADIUS, TOP, FORCE = 2.0, 30.0, 30.0, 5.0, 45.0, 100.0
ACROSS = 6
NODES = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]


def profile() -> list[tuple[float, float]]:
    """x and z of every line of nodes."""
    foot = [(x, 0.0) for x in np.linspace(0, FOOT, 13)]
    turn = np.linspace(0, np.pi / 2, 9)[1:]
    bend = zip(FOOT + RADIUS * np.sin(turn), RADIUS * (1 - np.cos(turn)), strict=True)
    return [*foot, *bend, *((FOOT + RADIUS, z) for z in np.linspace(RADIUS, TOP, 13)[1:])]


def deck() -> str:
    line, nodes, elements = profile(), {}, []
    for i, j in itertools.product(range(0, len(line) - 1, 2), range(0, 2 * ACROSS, 2)):
        cell = [nodes.setdefault((i + a, j + b), len(nodes) + 1) for a, b in NODES]
        elements.append(",".join(map(str, [len(elements) + 1, *cell])))
    lines = ["*NODE"]
    for (i, j), n in nodes.items():
        lines.append(f"{n},{line[i][0]:.6f},{WIDTH * (j / ACROSS - 1) / 2:.6f},{line[i][1]:.6f}")
    lines += ["*ELEMENT,TYPE=S8R,ELSET=SHEET", *elements, "*MATERIAL,NAME=STEEL", "*ELASTIC"]
    lines += ["206000,0.3", "*SHELL SECTION,ELSET=SHEET,MATERIAL=STEEL", str(THICKNESS)]
    lines += ["*BOUNDARY", *(f"{n},1,6" for (i, _), n in nodes.items() if i == 0)]
    shares = np.r_[1, np.resize([4, 2], 2 * ACROSS - 1), 1] / (6 * ACROSS)
    for direction in (1, 2):
        lines += ["*STEP", "*STATIC", "*CLOAD,OP=NEW"]
        for j, share in enumerate(shares):
            lines.append(f"{nodes[len(line) - 1, j]},{direction},{FORCE * share:.6f}")
        # Without OUTPUT=3D, the stress would be the mean through the sheet, which has no bending.
        lines += ["*EL FILE,OUTPUT=3D", "S,NOE", "*END STEP"]
    return "\n".join([*lines, ""])


if __name__ == "__main__":
    Path(__file__).with_name("bracket.inp").write_text(deck(), encoding="ascii")
