"""Files that cannot be read: what they are, and what to export instead."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from critplane._errors import InputError
from critplane._text._decode import FilePath


class _Kind(NamedTuple):
    title: str
    #: A pattern for the end of its name, and one for its first bytes.
    name: str
    start: bytes = b""
    advice: str = ""


_DECK = "it holds no results, so solve it and give the result file"
_KINDS = (
    _Kind("a MATLAB file", r"\.mat", rb"MATLAB \d\.\d MAT-file"),
    _Kind("an NI TDMS file", r"\.tdms?|\.tdms_index", rb"TDS[mh]"),
    _Kind("an ASAM MDF file", r"\.mf4|\.mdf", rb"(?:MDF {5}|UnFinMF )\d"),
    _Kind("an imc FAMOS file", r"\.raw", rb"\|CF,\d"),
    _Kind("a Dewesoft file", r"\.dxd|\.dxz|\.d7d"),
    _Kind("a SoMat file", r"\.sie|\.sif"),
    _Kind("an nCode file", r"\.s3t|\.dac"),
    _Kind("a binary file, perhaps of catman", r"\.bin"),
    _Kind("a binary Campbell Scientific file", r"\.tob", rb'"TOB[123]"'),
    _Kind("a universal file", r"\.unv|\.uff"),
    _Kind("a Parquet file", r"\.parquet", rb"PAR1", "give the DataFrame of pandas.read_parquet"),
    _Kind("a pickle", r"\.pkl|\.pickle", b"", "load it yourself, and give the DataFrame or array"),
    _Kind("an OpenDocument or binary Excel workbook", r"\.ods|\.xlsb", b"", "save it as .xlsx"),
    _Kind("a PDF document", r"\.pdf", rb"%PDF-"),
    _Kind(
        "a compressed archive",
        r"\.zip|\.gz|\.7z|\.bz2|\.xz|\.rar",
        rb"\x1f\x8b\x08|7z\xbc\xaf|\xfd7zXZ|Rar!\x1a",
        "unpack it",
    ),
    _Kind(
        "an Abaqus result database",
        r"\.odb|\.fil|\.sim",
        b"",
        "export S with Report > Field Output as .rpt or CSV, or as VMAP",
    ),
    _Kind(
        "an LS-DYNA d3plot or binout database",
        r"(?:d3plot|d3part|binout)\d*|\.ptf",
        b"",
        "export the six stress components from LS-PrePost as CSV, or from ParaView as .vtu",
    ),
    _Kind(
        "a Nastran listing, punch file or XDB database",
        r"\.f06|\.pch|\.xdb",
        b"",
        "solve with PARAM,POST,-1 for an .op2, or with MDLPRM,HDF5,1 for an .h5",
    ),
    _Kind("an Altair H3D file", r"\.h3d", b"", "solve with OUTPUT,OP2, or export a CSV table"),
    _Kind("a Marc post file", r"\.t16|\.t19"),
    _Kind("a COMSOL model", r"\.mph", b"", "export the stresses in the format 'Spreadsheet'"),
    _Kind("a SOLIDWORKS Simulation result", r"\.cwr"),
    _Kind("a Femap model or neutral file", r"\.modfem|\.neu|\.fno", b"", "give the solver's .op2"),
    _Kind(
        "an Ansys project or database",
        r"\.wbp[jz]|\.mechd(?:b|at)|\.dsdb",
        b"",
        "give file.rst from its solver files",
    ),
    _Kind("an Ansys thermal result", r"\.rth", b"", "give the .rst of the structural run"),
    _Kind("a FreeCAD document", r"\.fcstd", b"", "give CalculiX's .frd, or export a .vtu"),
    _Kind(
        "a VTK or EnSight file of another kind",
        r"\.vt[pimrs]|\.vtkhdf|\.case",
        b"",
        "save it from ParaView as .vtu, or give the mesh of pyvista.read",
    ),
    _Kind("a solver's input deck", r"\.(?:inp|bdf|nas|fem|cdb|k|key|comm)", b"", _DECK),
    _Kind("a mesh or CAD file", r"\.(?:msh|stl|ste?p|ige?s|x_t)", b"", _DECK),
)
# These are read for their stresses, but are no tables.
_NO_TABLES = (
    _Kind("an HDF5 file", r"\.h5|\.hdf5", rb"\x89HDF"),
    _Kind("a NumPy file", r"\.np[yz]", rb"\x93NUMPY"),
)


@contextmanager
def naming_foreign(
    path: FilePath, export: str, *, by_name: bool = False, as_table: bool = True
) -> Iterator[None]:
    """Replace an `InputError` by one that says what the file is, if that is known.

    `export` is what to make of it. The name counts only for a binary table, or with `by_name`.
    """
    try:
        yield
    except InputError:
        file, start = Path(path), b""
        try:
            if file.is_file():
                with file.open("rb") as stream:
                    start = stream.read(4096)
        except OSError:
            pass
        kinds = _KINDS + _NO_TABLES * as_table if start else ()
        found = [kind for kind in kinds if kind.start and re.match(kind.start, start)]
        clue = f"suffix {file.suffix!r}" if file.suffix else "name"
        doubt = f". If the {clue} misleads, give format=" * (by_name and not found)
        if by_name or (as_table and b"\0\0" in start):
            found += [kind for kind in kinds if re.search(f"(?:{kind.name})$", file.name, re.I)]
        if not found:
            raise
        raise InputError(
            f"{path}: this is {found[0].title}, which cannot be read here; "
            f"{found[0].advice or f'export it as {export}'}{doubt}"
        ) from None
