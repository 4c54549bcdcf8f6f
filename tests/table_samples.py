"""Stress tables in the layouts of several solvers, all of the same known tensors.

Every component has its own value: node n has 10·n + (0.11, 0.22, 0.33, 0.12, 0.23, 0.13).
"""

import numpy as np

from solver_files import full, von_mises

NODES = [3, 7, 20]
XZ_FIRST = [0, 1, 2, 3, 5, 4]
TENSORS = np.array(
    [[float(f"{10 * node}.{digits}") for digits in (11, 22, 33, 12, 23, 13)] for node in NODES]
) * [1, -1, 1, -1, -1, 1]


def lines(tensors=TENSORS, form="{:16.2f}", before="{:16d}", nodes=NODES):
    return "".join(
        before.format(node) + "".join(map(form.format, row)) + "\n"
        for node, row in zip(nodes, tensors, strict=True)
    )


def csv_lines(tensors=TENSORS, before="{}", nodes=NODES):
    return lines(tensors, ",{:.10g}", before, nodes)


PLAIN = "node,sxx,syy,szz,sxy,syz,sxz\n" + csv_lines()


def abaqus_title(increment=1, places=("Nodal values from source 1",)):
    return (
        f"{'*' * 80}\nField Output Report, written Mon Mar 04 10:15:00 2024\n\n"
        "Source 1\n---------\n\n   ODB: C:/Temp/Job-1.odb\n   Step: Load\n"
        f"   Frame: Increment      {increment}: Step Time =   {increment / 4:.4f}\n\n"
        + "".join(f"Loc {number} : {text}\n" for number, text in enumerate(places, 1))
        + '\nOutput sorted by column "Node Label".\n\n'
    )


def abaqus_region(body, region="PART-1-1.Region_1", names=None, places=None):
    names = names or [f"S.S{axes}" for axes in (11, 22, 33, 12, 13, 23)]
    return (
        f"Field Output reported at nodes for region: {region}\n"
        "   Computation algorithm: EXTRAPOLATE_COMPUTE_AVERAGE\n"
        "   Averaged at nodes\n   Averaging regions: ODB_REGIONS\n\n"
        + "".join(f"{name:>16}" for name in ["Node Label", *names])
        + f"\n{'':16}"
        + "".join(f"{f'@Loc {place}':>16}" for place in places or [1] * len(names))
        + f"\n{'-' * 113}\n{body}\n\n"
        + f"  Minimum       {'          -1.000' * len(names)}\n"
        + f"      At Node   {'               3' * len(names)}\n\n"
        + f"  Maximum       {'           1.000' * len(names)}\n"
        + f"      At Node   {'               7' * len(names)}\n\n"
        + f"           Total{'           9.000' * len(names)}\n\n\n"
    )


ABAQUS = abaqus_title() + abaqus_region(lines(TENSORS[:, XZ_FIRST]))

ABAQUS_CSV_HEADER = (
    "ODB Name,Step,Frame,Part Instance Name,    Node Label,X,Y,Z,Section Name,Material Name,"
    "Section Point,       S-Mises,S-Max. Principal (Abs),"
    "         S-S11,         S-S22,         S-S33,         S-S12,         S-S13,         S-S23\n"
)


def abaqus_csv(tensors=TENSORS, increment=1, part="PART-1-1", point=""):
    before = (
        f"C:/Temp/Job-1.odb,Load,Increment      {increment}: Step Time =    {increment}.000,"
        f'"{part}",{{0:14d}},{{0}}., 0., 1.,"Section-1","STEEL","{point}"'
    )
    principal = np.abs(np.linalg.eigvalsh(full(tensors))).max(axis=1)
    values = np.column_stack([von_mises(tensors), principal, tensors[:, XZ_FIRST]])
    return lines(values, ",{:14.2f}", before)


def ansys_page(body, step=1, remark="", axes="GLOBAL COORDINATES", item="S"):
    names = "".join(f"     {item + part:<8}" for part in ("X", "Y", "Z", "XY", "YZ", "XZ"))
    return (
        "1\n *** ANSYS - ENGINEERING ANALYSIS SYSTEM  RELEASE 2022 R2   22.2 ***\n"
        " 00000000  VERSION=WINDOWS x64   10:15:00  MAR 04, 2024 CP=      1.250\n\n"
        "  ***** POST1 NODAL STRESS LISTING *****\n  PowerGraphics Is Currently Enabled\n \n"
        f"  LOAD STEP=     {step}  SUBSTEP=     1\n   TIME=    {step}.0000      LOAD CASE=   0\n"
        f"  {remark}\n \n  THE FOLLOWING X,Y,Z VALUES ARE IN {axes}\n \n    NODE{names}\n{body}"
    )


def ansys_lines(tensors=TENSORS, nodes=NODES):
    return lines(tensors, "{:12.5E}", "{:8d}", nodes)


ANSYS_START = "\n PRINT S    NODAL SOLUTION PER NODE\n"
ANSYS_END = "".join(
    f"\n {word} VALUES\n NODE  {'           3' * 6}\n VALUE  {'-0.10000E+03' * 6}\n"
    for word in ("MINIMUM", "MAXIMUM")
)
ANSYS = (
    ANSYS_START
    + ansys_page(ansys_lines(TENSORS[:2], NODES[:2]))
    + ansys_page(ansys_lines(TENSORS[2:], NODES[2:]))
    + ANSYS_END
)

WORKBENCH = (
    "Node Number\tX Location (mm)\tY Location (mm)\tZ Location (mm)\t"
    "SX (MPa)\tSY (MPa)\tSZ (MPa)\tSXY (MPa)\tSYZ (MPa)\tSXZ (MPa)\n"
) + lines(form="\t{:.2f}", before="{0}\t{0}.\t0.\t1.")


def comsol(tensors=TENSORS, suffixes=("",), parts=("sx", "sy", "sz", "sxy", "syz", "sxz")):
    names = [f"solid.{part} (N/m^2){suffix}" for suffix in suffixes for part in parts]
    return (
        "% Model:              shaft.mph\n% Version:            COMSOL 6.1.0.252\n"
        "% Date:               Mar 4 2024, 10:15\n% Dimension:          3\n"
        f"% Nodes:              3\n% Expressions:        {len(names)}\n"
        "% Description:        Stress tensor, x component, Stress tensor, y component\n"
        "% Length unit:        mm\n% "
        + "".join(f"{name:<24} " for name in ["X", "Y", "Z", *names])
        + "\n"
        + lines(tensors, "{:<25.10g}", "{:<25}" + f"{0:<25}{1:<25}")
    )


SAMPLES = {
    "plain.csv": PLAIN,
    "abaqus.rpt": ABAQUS,
    "abaqus.csv": ABAQUS_CSV_HEADER + abaqus_csv(),
    "prnsol.lis": ANSYS,
    "workbench.xls": WORKBENCH,
    "comsol.txt": comsol(),
}


def rpc3(samples, dtype="<i2", group=8, **changes):
    """An RPC III file of (samples, 2) stored values, in frames of 4, scaled by 0.5 and 2."""
    header = {
        "FORMAT": "BINARY_IEEE_BIG_END" if dtype[0] == ">" else "BINARY",
        "NUM_HEADER_BLOCKS": 5,
        "NUM_PARAMS": 20,
        "FILE_TYPE": "TIME_HISTORY",
        "DATA_TYPE": "SHORT_INTEGER" if "i" in dtype else "FLOATING_POINT",
        "DELTA_T": "2.5E-01",
        "CHANNELS": 2,
        "PTS_PER_FRAME": 4,
        "PTS_PER_GROUP": group,
        "FRAMES": len(samples) // 4,
        "DESC.CHAN_1": "Wheel force",
        "UNITS.CHAN_1": "kN",
        "SCALE.CHAN_1": 0.5,
        "DESC.CHAN_2": "Torque",
        "UNITS.CHAN_2": "Nm",
        "SCALE.CHAN_2": 2,
    } | changes
    data = b"".join(
        key.encode().ljust(32, b"\0") + str(value).encode().ljust(96, b"\0")
        for key, value in header.items()
    ).ljust(5 * 512, b"\0")
    for start in range(0, len(samples), group):
        for channel in samples[start : start + group].T:
            data += np.pad(channel, (0, group - len(channel))).astype(dtype).tobytes()
    return data


def patran_page(tensors=TENSORS, case="SC1:BEND", result="Stress Tensor", layer="(NON-LAYERED)"):
    entity = "Node" if "NON" in layer else "Element"
    return (
        "          MSC.Patran 19.1.164499 Mon Mar 04 10:15:00 2024 - Analysis Code: MSC.Nastran\n\n"
        f"                  Load Case: {case}, Static Subcase\n\n"
        f"              Result {result},  - Layer {layer}\n\n"
        f"                       Entity: {entity} Tensor\n\n\n"
        "--Entity ID---X Component---Y Component---Z Component--XY Component--YZ Component"
        "--ZX Component--\n" + lines(tensors, "{:14.6f}", "{:11d}")
    )


PATRAN_SUMMARY = (
    "\n    SUMMARY INFORMATION\n  _______________________\n\n      Min/Max Values\n"
    "-Source ID--Entity ID--Sub ID--X Component-\n"
    "Min:     1          3       0     30.110000\nMax:     1         20       0    200.110000\n"
)


def patran_sources(*sources):
    return (
        "\n   Result Sources\n-Source Id---Loadcase Name---Subcase Name---Layer Name-\n"
        + "".join(
            f"{number:6}    {case:22}Static Subcase     {layer}\n"
            for number, (case, layer) in enumerate(sources, 1)
        )
    )


def patran_by_entity(*tensors):
    """The rows of all sources for one node, and then those for the next."""
    title, _, header = patran_page().partition("--Entity ID")
    return (
        title.replace("Load Case: SC1:BEND, Static Subcase", "").replace(
            "- Layer (NON-LAYERED)", ""
        )
        + f"-Source ID--Entity ID{header.splitlines()[0]}\n"
        + "".join(
            lines(one[[row]], "{:14.6f}", f"{source:6}{{:11d}}", [node])
            for row, node in enumerate(NODES)
            for source, one in enumerate(tensors, 1)
        )
    )


def wrapped(text, width):
    return "".join(
        f"{line[:width]}\n{'':9}{line[width:]}\n" if line[width:] else f"{line}\n"
        for line in text.splitlines()
    )


FEMAP_NAMES = [f"{a} Normal" for a in "XYZ"] + [f"{a} Shear" for a in ("XY", "YZ", "ZX")]
FEMAP = "ID" + "".join(f",{60010 + i}..Solid {n} Stress" for i, n in enumerate(FEMAP_NAMES)) + "\n"
FEMAP_SETS = FEMAP.replace("ID,", "ID,CSys ID,Set ID,Set Value,Set Title,")


def femap_values(tensors=TENSORS, number=1):
    return f"Output Set {number} - Case {number}\n" + "".join(
        f"Element {element}\n"
        + "".join(
            f"  Output Vector {60010 + i}  - Solid {name} Stress  = {value:.2f}\n"
            for i, (name, value) in enumerate(zip(FEMAP_NAMES, tensor, strict=True))
        )
        for element, tensor in zip(NODES, tensors, strict=True)
    )


ASTER_NAMES = ["SIXX", "SIYY", "SIZZ", "SIXY", "SIXZ", "SIYZ"]


def aster_field(body, name="AUX NOEUDS DE NOM SYMBOLIQUE  SIGM_NOEU", order=1):
    return f"\n ------>\n CHAMP {name}\n NUMERO D'ORDRE: {order} INST:  {order}.00000E+00\n{body}"


def aster_lines(tensors=TENSORS, first="NOEUD"):
    rows = lines(tensors[:, XZ_FIRST], "{:13.5E}", " N{:<7d}")
    return f" {first:<8}" + "".join(f"{name:>13}" for name in ASTER_NAMES) + "\n" + rows


ASTER_TABLE = (
    "#\n#ASTER 15.04.00 CONCEPT tab CALCULE LE 04/03/2024 A 10:15:00 DE TYPE\n#TABLE_SDASTER\n"
    f"INTITULE NOEUD RESU NOM_CHAM NUME_ORDRE INST COOR_X COOR_Y COOR_Z {' '.join(ASTER_NAMES)}\n"
) + lines(TENSORS[:, XZ_FIRST], "{:13.5E}", "fillet N{0} resu SIGM_NOEU 1 1.0E+00 {0}.0 0.0 1.0")
CALCULIX = (
    "\n total force (fx,fy,fz) for set FIX and time  0.1000000E+01\n\n   1.2E+03  0.0  6.0E+03\n"
    "\n stresses (elem, integ.pnt.,sxx,syy,szz,sxy,sxz,syz) for set ALL and time  0.1000000E+01\n\n"
    + lines(TENSORS[:, XZ_FIRST], "{:14.6E}", "{:10d}   1")
    + "\n total internal energy for set EALL and time  0.1000000E+01\n\n        4.500000E+00\n"
)
LISTS = {
    "patran.rpt": patran_page(),
    "patran_summary.rpt": patran_page() + PATRAN_SUMMARY + patran_sources(("SC1", "(NON-LAYERED)")),
    "patran_sources.rpt": patran_sources(("SC1", "(NON-LAYERED)")) + patran_by_entity(TENSORS),
    "patran_wrapped.rpt": patran_page().partition("--XY")[0]
    + "-\n  -XY Component--YZ Component--ZX Component-\n"
    + wrapped(lines(TENSORS, "{:14.6f}", "{:11d}"), 53),
    "patran.csv": "Entity ID"
    + "".join(f",{axes} Component" for axes in ("X", "Y", "Z", "XY", "YZ", "ZX"))
    + "\n"
    + csv_lines(),
    "femap_sets.csv": FEMAP_SETS + csv_lines(before="{},0,1,0.,NX NASTRAN Case 1"),
    "femap_values.txt": femap_values(),
    "aster_elements.resu": aster_field(
        "".join(
            aster_lines(first=f"M{n}").splitlines(True)[0] + lines([row], "{:13.5E}", " " * 9, [n])
            for n, row in zip(NODES, TENSORS[:, XZ_FIRST], strict=True)
        ),
        "PAR ELEMENT CONSTANT SUR L'ELEMENT DE NOM SYMBOLIQUE  SIGM_ELEM",
    ),
    "femap.csv": FEMAP + csv_lines(),
    "aster_table.resu": ASTER_TABLE,
    "aster_field.resu": aster_field(" NOEUD  DX  DY\n N3  1.0  2.0\n", "AUX NOEUDS DEPL")
    + aster_field(aster_lines()),
    "calculix.dat": CALCULIX,
    "entities.csv": "Entity ID,XX,YY,ZZ,XY,YZ,ZX\n" + csv_lines(),
    "units.csv": "node,sxx,syy,szz,sxy,syz,sxz\n" + lines(form=",{:.2f} MPa", before="{}"),
}
