"""Writes a small result in the HDF5 layout of MSC Nastran."""

import numpy as np

from solver_files import element, field, in_axes

POINTS = element("tetra") + np.array([1, 2, 3])
AXES = np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0.0]])
SOLID = ["X", "Y", "Z", "TXY", "TYZ", "TZX"]
STRESS = field(np.vstack([POINTS.mean(axis=0), POINTS]))
RESULTS = "RESULT/ELEMENTAL/STRESS"


def records(*rows):
    kinds = [(name, np.asarray(value).dtype, np.shape(value)) for name, value in rows[0].items()]
    return np.array([tuple(row.values()) for row in rows], kinds)


def tetra(domain, values):
    return {"EID": 3, "CID": 6, "GRID": [0, 1, 2, 3, 4], **values, "DOMAIN_ID": domain}


def domain(number, subcase, analysis=1, time=0.0, part=0):
    keys = {"ID": number, "SUBCASE": subcase, "ANALYSIS": analysis, "TIME_FREQ_EIGR": time}
    return keys | {"MODE": 0, "SE": part}


def write(path, mid2=1, **changes):
    """A tetrahedron in turned axes, and a triangle in another superelement, in two subcases."""
    local = in_axes(STRESS, AXES).T
    around = [np.hypot(*POINTS[:, :2].T), np.degrees(np.arctan2(*POINTS[:, 1::-1].T)), POINTS[:, 2]]
    shell = {"EID": 9, "FD1": -0.1, "X1": 1.0, "Y1": 3.0, "TXY1": 5.0}
    shell |= {"FD2": 0.1, "X2": 2.0, "Y2": 6.0, "TXY2": 7.0}
    systems = np.concatenate([[0, 0, 0], np.eye(3).ravel(), [0, 0, 0], AXES.T.ravel()])
    tables = {
        "INPUT/NODE/GRID": records(
            *({"ID": i, "CP": 5, "X": x, "CD": 0} for i, x in enumerate(np.transpose(around), 1))
        ),
        "INPUT/COORDINATE_SYSTEM/TRANSFORMATION/IDENTITY": records(
            {"CID": 5, "TYPE": 2, "RINDEX": 1}, {"CID": 6, "TYPE": 1, "RINDEX": 13}
        ),
        "INPUT/COORDINATE_SYSTEM/TRANSFORMATION/RDATA": records(*({"DATA": x} for x in systems)),
        "INPUT/ELEMENT/CTETRA": records({"EID": 3, "PID": 1, "G": [1, 2, 3, 4, *[0] * 6]}),
        "INPUT/ELEMENT/CTRIA3": records({"EID": 9, "PID": 2, "G": [1, 2, 3]}),
        "INPUT/PROPERTY/PSOLID": records({"PID": 1, "MID": 1}),
        "INPUT/PROPERTY/PSHELL": records({"PID": 2, "MID1": 1, "MID2": mid2}),
        "INPUT/MATERIAL/MAT1": records({"MID": 1, "NU": 0.25}),
        "RESULT/DOMAINS": records(
            *(domain(n + 2 * se, n, part=se) for se in (0, 1) for n in (1, 2))
        ),
        f"{RESULTS}/TETRA": records(
            *(tetra(n, dict(zip(SOLID, n * local, strict=True))) for n in (1, 2))
        ),
        f"{RESULTS}/TRIA3": records(*(shell | {"DOMAIN_ID": n} for n in (3, 4))),
    }
    import h5py

    with h5py.File(path, "w") as file:
        for name, table in (tables | changes).items():
            if table is not None:
                file[f"NASTRAN/{name}"] = table
    return path
