"""`cp.read`: one way in for every format. `_reader` says what a format's module must do."""

import importlib
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, get_args

from critplane import _units
from critplane._errors import FatigueWarning, InputError, holding_doubts, unknown, warn
from critplane._files import PathLike
from critplane._text import is_frame, naming_foreign
from critplane.io._complex import read_whole
from critplane.io._components import ORDERS, parse_order, to_tensors
from critplane.io._doubts import keeping_doubts
from critplane.io._reader import ReadOptions
from critplane.mesh import (
    Location,
    Model,
    average_to_nodes,
    described,
    in_stress_unit,
    join_steps,
    with_length_unit,
)

# The last stands for the objects of libraries that are optional.
Source = PathLike | Mapping[str, PathLike] | Any
_EXPORT = "a CSV table of the six stress components, or as .vtu"


class Format(NamedTuple):
    title: str
    suffixes: str
    is_folder: bool = False


# By the name of its package in this folder, which is imported on first use.
FORMATS = {
    "frd": Format("CalculiX", ".frd"),
    "vtk": Format("VTK", ".vtu .vtk .pvd .pvtu"),
    "xdmf": Format("XDMF", ".xdmf .xmf"),
    "exodus": Format("Exodus II", ".e .exo .ex2 .exii .exodus"),
    "rst": Format("Ansys", ".rst"),
    "op2": Format("Nastran", ".op2"),
    "med": Format("MED", ".med .rmed"),
    "vmap": Format("VMAP", ".vmap"),
    "numpy": Format("NumPy", ".npy .npz"),
    "hdf5": Format("HDF5", ".h5 .hdf5 .hdf"),
    "zarr": Format("Zarr", ".zarr", is_folder=True),
    # Also has read_components(paths: Mapping[str, Path], options), for one file per component.
    "table": Format("table", ".csv .tsv .txt .rpt .dat .lis .out .prn .asc .resu .xls .xlsx .xlsm"),
}
_BY_SUFFIX = {suffix: name for name, kind in FORMATS.items() for suffix in kind.suffixes.split()}


def read(
    path: Source | Sequence[Source],
    *,
    component_order: str | Sequence[str] | None = None,
    average: bool = False,
    field: str | None = None,
    strain_field: str | None = None,
    location: str | None = None,
    stress_unit: str | None = None,
    to_unit: str | None = None,
    length_unit: str | None = None,
    engineering_shear: bool | None = None,
    plane_stress: bool = False,
    exchange_yz_xz: bool = False,
    sheet: str | int | None = None,
    decimal: str | None = None,
    format: str | None = None,
) -> Model:
    """Read a finite-element result.

    Args:
        path: A file; a mapping such as {"xx": file, ...} of tables that hold one component each;
            a pandas DataFrame; or a PyVista or meshio mesh. A list of these is joined by id as
            further steps, but the parts of a distributed Ansys run in it make up one model.
        component_order: For components that the file does not name: a solver such as "abaqus", or
            a list such as "xx yy zz xy yz xz". Names in the file take precedence.
        average: Average to nodes, within each material and shell face. Otherwise rows stay.
        field: The stress field, where the file has several.
        strain_field: The strain field, where the file has several.
        location: Which rows to take where the file has the field at several: "node",
            "element_node", "integration_point" or "element".
        stress_unit: The unit of the file's stresses. It must agree with the file, if that has one.
        to_unit: The unit to convert the stresses to.
        length_unit: That of its coordinates, for notch support. It too must agree with the file.
        engineering_shear: Whether the file's shear strains are engineering ones, for formats that
            do not settle it.
        plane_stress: Take zz as zero in a file that has only xx, yy and xy.
        exchange_yz_xz: Undo a converter that wrote yz for xz, in a full tensor or under names.
        sheet: The sheet of a workbook, by name or by number from 1.
        decimal: "." or ",", for a table whose numbers leave the decimal mark in doubt.
        format: The format, if the suffix does not tell, such as "frd", "op2" or "table".
    """
    # A MultiBlock of PyVista is a sequence too.
    is_one = isinstance(path, str | bytes) or hasattr(path, "n_blocks")
    sources: list[Any] = list(path) if isinstance(path, Sequence) and not is_one else [path]
    if not sources:
        raise InputError("path: the list of files is empty")
    if component_order is not None:
        parse_order(component_order)
    if location is not None and location not in get_args(Location):
        raise unknown("location", location, get_args(Location))
    if format is not None and format not in FORMATS:
        raise unknown("format", format, FORMATS)
    stated = None if stress_unit is None else _units.stress_unit(stress_unit)
    target = None if to_unit is None else _units.stress_unit(to_unit)
    options = ReadOptions(
        component_order=component_order,
        field=field,
        strain_field=strain_field,
        location=location,
        engineering_shear=engineering_shear,
        plane_stress=plane_stress,
        exchange_yz_xz=exchange_yz_xz,
        sheet=sheet,
        decimal=decimal,
    )

    sources = _with_parts_together(sources, format)
    models = [_in_unit(_read_source(one, format, options), stated, target) for one in sources]
    models = [with_length_unit(one, length_unit) for one in models]
    model = models[0]
    if len(models) > 1:
        model = join_steps([_naming_its_file(one) for one in models])
    if average:
        with holding_doubts():  # They are in the model.
            model = average_to_nodes(model)
    for doubt in model.warnings:
        warn(doubt)
    return model


class _Parts(tuple[Path, ...]):
    """The files of one distributed Ansys run."""


class _Plan(NamedTuple):
    read: Callable[[ReadOptions], Model]
    title: str
    #: The files; or, for an object, what messages call it.
    paths: list[Path]
    is_object: bool = False


def _with_parts_together(sources: list[Any], format: str | None) -> list[Any]:
    def ansys(source: object) -> Path | None:
        if not isinstance(source, str | os.PathLike):
            return None
        return _existing(source) if (format or _format_by_suffix(Path(source))) == "rst" else None

    paths = list(map(ansys, sources)) if len(sources) > 1 else []
    if sum(path is not None for path in paths) < 2:
        return sources
    return [
        _Parts(paths[place] for place in places) if places[1:] else sources[places[0]]
        for places in _package("rst").find_runs(paths)
    ]


def _package(format: str) -> Any:
    return importlib.import_module(f"critplane.io.{format}")


def _plan(source: Any, format: str | None) -> _Plan:
    if is_frame(source):
        read = partial(_package("table").read_frame, source)
        return _Plan(read, "table", [Path("the DataFrame")], is_object=True)
    if hasattr(source, "point_data") or hasattr(source, "n_blocks"):
        return _Plan(partial(_package("vtk").read_mesh, source), "mesh", [Path("the mesh")], True)
    if isinstance(source, _Parts):
        return _Plan(partial(_package("rst").read_parts, source), "Ansys", list(source))
    if isinstance(source, Mapping):
        parts = {str(name): _existing(part) for name, part in source.items()}
        if not parts:
            raise InputError("path: the mapping of components to files is empty")
        return _Plan(partial(_package("table").read_components, parts), "table", [*parts.values()])
    path = _existing(source, format)
    with naming_foreign(path, _EXPORT, by_name=True, as_table=False):
        format = format or _format_of(path)
    return _Plan(partial(_package(format).read, path), FORMATS[format].title, [path])


def _read_source(source: object, format: str | None, options: ReadOptions) -> Model:
    read, title, paths, is_object = _plan(source, format)
    try:
        with naming_foreign(paths[0], _EXPORT, as_table=title == "table"):
            model = keeping_doubts(read_whole)(read, options)
    except InputError as error:
        if any(path.name in str(error) for path in paths):
            raise
        raise InputError(f"{paths[0]}: {error}") from error
    except FatigueWarning:  # The caller has made warnings errors.
        raise
    except MemoryError as error:
        raise InputError(
            f"{paths[0]}: its arrays do not fit in memory, or it is corrupt"
        ) from error
    except (Exception, SystemExit) as error:
        # Libraries answer a corrupt file with any exception at all, and some by exiting.
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
        what = title if is_object else f"{title} file"
        raise InputError(f"{paths[0]}: not a readable {what} ({cause})") from error
    if model.stress.size == 0:
        raise InputError(f"{paths[0]}: there are no stresses in the file")
    if options.location not in (None, model.location):
        raise InputError(
            f"{paths[0]}: the stress is stored at location {model.location!r}, "
            f"not {options.location!r}"
        )
    if options.exchange_yz_xz:
        model = _exchanged(model)
    files = tuple(dict.fromkeys(map(str, [*paths, *model.files])))
    return described(model, format=model.format or title, files=() if is_object else files)


def _exchanged(model: Model) -> Model:
    tensors: dict[str, Any] = {
        name: to_tensors(values, ORDERS["abaqus"])
        for name in ("stress", "imaginary_stress", "strain")
        if (values := getattr(model, name)) is not None
    }
    return replace(model, **tensors, notes=(*model.notes, "yz and xz were exchanged."))


def _naming_its_file(model: Model) -> Model:
    """The name comes last, as filters of warnings go by their first words."""
    name = Path(model.files[0]).name if model.files else ""
    doubts = tuple(doubt if name in doubt else f"{doubt} (in {name})" for doubt in model.warnings)
    return described(model, warnings=doubts) if doubts else model


def _existing(path: object, format: str | None = None) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"path must be a file's name, a DataFrame or a mesh, not {type(path).__name__}"
        )
    file = path if isinstance(path, Path) else Path(path)
    kind = FORMATS.get(format or _format_by_suffix(file) or "")
    try:
        if kind is not None and kind.is_folder and file.is_dir():
            return file
        if not file.is_file():
            raise InputError(f"{file}: {'not a file' if file.exists() else 'no such file'}")
        with file.open("rb", buffering=0) as stream:
            if not stream.read(1):
                raise InputError(f"{file}: the file is empty")
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}") from error
    return file


def _format_by_suffix(path: Path) -> str | None:
    # Exodus files of an adapted mesh end in .e-s002 and so on.
    return _BY_SUFFIX.get(re.sub(r"-s\d+$", "", path.suffix.lower()))


def _format_of(path: Path) -> str:
    if name := _format_by_suffix(path):
        return name
    known = " ".join(kind.suffixes for kind in FORMATS.values())
    raise InputError(
        f"{path}: the suffix {path.suffix!r} is not one of {known}. "
        f"Export to one of these, or give format= one of {', '.join(FORMATS)}"
    )


def _in_unit(model: Model, stated: str | None, target: str | None) -> Model:
    name = model.files[0] if model.files else f"the {model.format}"
    own = model.stress_unit and (_units.find_stress_unit(model.stress_unit) or model.stress_unit)
    if own and stated and own != stated and _units.find_stress_unit(own):
        raise InputError(
            f"{name} says that its stresses are in {own}, but stress_unit is {stated}. "
            "stress_unit states the file's unit; to_unit converts"
        )
    unit = stated or own or None
    if target is None or target == unit:
        return model if unit == model.stress_unit else described(model, stress_unit=unit)
    if unit is None:
        raise InputError(f"{name} does not state its unit: give stress_unit to convert to {target}")
    return in_stress_unit(replace(model, stress_unit=unit), target)
