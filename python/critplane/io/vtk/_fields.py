"""Which arrays of a VTK file are tensors, and what their components are."""

import re
from typing import NamedTuple

import numpy as np

from critplane._errors import InputError, warn
from critplane._units import find_stress_unit
from critplane.io._components import named_order, parse_order, resolve_order
from critplane.io._invariants import MISES, invariant
from critplane.io._reader import ReadOptions
from critplane.io.vtk._grid import Array
from critplane.mesh import COMPONENTS, Floats, looks_like, split_component, usual_names

_UNIT = re.compile(r"(.*?)[ _]*[(\[]([^()\[\]]+)[)\]]", re.S)
_WITH_INVARIANTS = (7, 8, 10, 11, 12)
_NEGLIGIBLE = 1e-6


class Tensor(NamedTuple):
    """One array, or several of one component each."""

    arrays: tuple[Array, ...]
    columns: tuple[int, ...]
    names: tuple[str, ...] | None  # of those columns
    unit: str | None

    def load(self) -> Floats:
        parts = [array.load() for array in self.arrays]
        values = parts[0] if len(parts) == 1 else np.hstack(parts)
        return values if len(self.columns) == values.shape[1] else values[:, self.columns]


def find_tensors(arrays: dict[str, Array], options: ReadOptions) -> dict[str, Tensor]:
    """The arrays, and the families of arrays such as stress_xx, that may be tensors."""
    sizes = {4, 6, 9}
    if options.component_order is not None:
        sizes.add(len(parse_order(options.component_order)))
    tensors, wide = {}, {}
    families: dict[tuple[str, str | None], dict[str, Array]] = {}
    split = list(map(_split_unit, arrays))
    usual = usual_names(name for name, _ in split)
    for (name, array), plain, (_, unit) in zip(arrays.items(), usual, split, strict=True):
        if array.components == 1:
            if part := split_component(plain):
                families.setdefault((part[0], unit), {})[plain] = array
        elif columns := _named_columns(array.component_names):
            names = tuple(array.component_names[i] for i in columns)
            tensors[name] = Tensor((array,), columns, names, unit)
        elif array.components in sizes:
            named = any(array.component_names) and not _are_counts(array.component_names)
            columns = tuple(range(array.components))
            tensors[name] = Tensor(
                (array,), columns, array.component_names if named else None, unit
            )
        elif _may_have_invariants(name, array):
            wide[name] = Tensor((array,), tuple(range(6)), None, unit)

    # Converters such as ccx2paraview put the von Mises and principal stresses after the six.
    if options.field in wide or not any(_is_real_stress(name) for name in tensors):
        tensors |= wide
    partial = {}
    for (stem, unit), members in families.items():
        names = tuple(members)
        family = Tensor(tuple(members.values()), tuple(range(len(names))), names, unit)
        if _named_columns(names) and len(names) > 1:
            tensors.setdefault(stem or "components", family)
        elif looks_like("stress", stem) and re.search(r"[xyz123]{2}$", names[0], re.I):
            partial[stem] = family
    # With nothing better, a part of a tensor is offered, so that the error names what it lacks.
    return tensors if any(looks_like("stress", name) for name in tensors) else partial | tensors


def _are_counts(names: tuple[str, ...]) -> bool:
    """Names such as "0" or "Component 1" only count the columns."""
    counted = [re.sub(r"\D", "", name) for name in names]
    return any(counted == [str(i + start) for i in range(len(names))] for start in (0, 1))


def component_order(
    name: str, tensor: Tensor, values: Floats, options: ReadOptions, notes: list[str], *, ogs: bool
) -> tuple[str, ...]:
    """By name; or as given; or in the order that VTK documents, which goes into `notes`."""
    count, given = len(tensor.columns), options.component_order
    if tensor.names is not None or given is not None or count == 9:
        order = resolve_order(repr(name), count, tensor.names, given)
        if given is not None and tensor.names and named_order(tensor.names):
            notes.append(f"{name!r} names its components, so component_order was not used for it.")
        return order
    if count == 4 and not ogs and _may_be_a_matrix(values):
        raise InputError(
            f"the four components of {name!r} may be xx yy zz xy or xx xy yx yy; "
            "give component_order"
        )
    if count not in (4, 6):
        return resolve_order(repr(name), count, None, None)
    notes.append(_assumed(name, count))
    return COMPONENTS[:count]


def _assumed(name: str, count: int) -> str:
    return (
        f"The components of {name!r} have no names. VTK's order {' '.join(COMPONENTS[:count])} was "
        "assumed; if the writer used another, give component_order."
    )


def check_assumed_order(name: str, tensor: Tensor, values: Floats, options: ReadOptions) -> None:
    """Writers differ mostly in the last two of six components, so warn if these do."""
    if tensor.names is not None or options.component_order is not None or values.shape[-1] != 6:
        return
    with np.errstate(invalid="ignore", over="ignore"):
        gap = np.fmax.reduce(np.abs(values[..., 4] - values[..., 5]), axis=None, initial=0)
    some = np.abs(values[:: len(values) // 1000 + 1])
    if gap > _NEGLIGIBLE * some.max(where=np.isfinite(some), initial=0):
        warn(_assumed(name, 6))


def invariants_within(name: str, tensor: Tensor) -> dict[str, Floats]:
    """The von Mises and principal stresses among the further columns of a tensor's array."""
    array = tensor.arrays[0]
    if len(tensor.arrays) > 1 or array.components == len(tensor.columns):
        return {}
    values = array.load()
    if tensor.names is not None:
        return dict(zip(array.component_names, values.T, strict=True))
    some = values[:: len(values) // 200 + 1].astype(np.float64)
    some = some[(np.abs(some) < 1e100).all(axis=1)]
    gaps = np.abs(some[:, 6:] - invariant(MISES, some[:, :6])[:, None]).max(axis=0, initial=0)
    if gaps.min() > 1e-3 * np.abs(some).max(initial=0):
        raise InputError(
            f"{name!r} has {array.components} unnamed components, and none after the sixth is the "
            f"von Mises stress of those six; write the tensor alone, or name its components"
        )
    found = {"Mises": values[:, 6 + gaps.argmin()]}
    if array.components >= 10 and gaps.argmin() == 0:
        found["Max Principal"] = values[:, 7:10].max(axis=1)
    return found


def _may_have_invariants(name: str, array: Array) -> bool:
    is_tensor = looks_like("stress", name) or looks_like("strain", name)
    return is_tensor and array.components in _WITH_INVARIANTS and not any(array.component_names)


def _is_real_stress(name: str) -> bool:
    return looks_like("stress", name) and not re.search(r"(?i)imag|^stressi$", name)


def _may_be_a_matrix(values: Floats) -> bool:
    """Four columns may be a 2 × 2 matrix if the middle two are equal."""
    finite = values[np.isfinite(values).all(axis=-1)].astype(np.float64)
    size = np.abs(finite).max(initial=0)
    return bool(size > 0 and np.abs(finite[:, 1] - finite[:, 2]).max() <= 1e-5 * size)


def _split_unit(name: str) -> tuple[str, str | None]:
    match = _UNIT.fullmatch(name)
    unit = find_stress_unit(match[2]) if match else None
    return (match[1], unit) if match and unit else (name, None)


def _named_columns(names: tuple[str, ...]) -> tuple[int, ...]:
    """The columns that are named like a shear component among them; Mises and Max are not."""
    if not any(names):
        return ()
    parts = [split_component(name) for name in names]
    stems = [part[0].lower() for part in parts if part and part[1][0] != part[1][1]]
    if not stems:
        return ()
    if named_order(names):
        return tuple(range(len(names)))
    return tuple(i for i, part in enumerate(parts) if part and part[0].lower() == stems[0])
