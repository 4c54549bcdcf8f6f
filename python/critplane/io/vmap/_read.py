"""VMAP, the vendor-neutral layout of CAE data in HDF5."""

from pathlib import Path
from typing import Any

import numpy as np

from critplane._errors import InputError
from critplane.io import _assembly as assembly
from critplane.io._child import read_in_child
from critplane.io._components import parse_order, to_tensors
from critplane.io._doubts import DISPLACEMENT, check_mesh, keeping_doubts
from critplane.io._hdf5 import H5PY, load, member, open_file, text
from critplane.io._invariants import check_fields
from critplane.io._reader import ReadOptions, choose_field
from critplane.io.vmap._mesh import Part, cartesian_systems, natural_order, read_parts, table
from critplane.mesh import COMPONENTS, Floats, Frame, Integers, Location, Model, locate, to_global

_LOCATIONS: dict[int, Location] = {
    2: "node",
    3: "element",
    4: "integration_point",
    6: "element_node",
}
# The columns of a row's key. The last is 1 for a tensor in global axes.
_PART, _ELEMENT, _CELL, _PLACE, _POINT, _GLOBAL = range(6)
_UNITS = {1e3: "kPa", 1e6: "MPa", 1e9: "GPa", 0.1: "dyn/cm2", 6894.757: "psi", 47.88026: "psf"}


def read(path: Path, options: ReadOptions) -> Model:
    return read_in_child(parse, path, options, H5PY)


@keeping_doubts
def parse(path: Path, options: ReadOptions) -> Model:
    with open_file(path) as file:
        root = member(file, "VMAP")
        return _Reader(root.get("SIMULATION", root), options).model()


class _Reader:
    def __init__(self, root: Any, options: ReadOptions) -> None:
        self.root, self.options = root, options
        self.notes: list[str] = []
        self.parts = read_parts(root, self.notes)
        self.systems = cartesian_systems(root)
        self.metadata = " ".join(map(text, table(root, "METADATA")))
        self.states = root.get("VARIABLES", {})
        # Name -> state -> part -> the variable's group.
        self.variables: dict[str, dict[str, dict[str, Any]]] = {}
        for state in sorted(self.states, key=natural_order):
            for part in self.parts:
                for name, variable in self.states[state].get(part, {}).items():
                    self.variables.setdefault(name, {}).setdefault(state, {})[part] = variable

    def model(self) -> Model:
        options, notes = self.options, self.notes
        tensors = [n for n in self.variables if self.first(n).attrs.get("MYDIMENSION") in (4, 6, 9)]
        usual = next((n for n in tensors if n.replace("-", "_") == "STRESS_CAUCHY"), None)
        name = str(choose_field("stress", options.field or usual, tensors))
        location, order = self.location(self.first(name)), self.order(name)
        states = list(self.variables[name])
        keys, stress = assembly.stack_steps(
            self.steps(name, states, location, order, plane_stress=options.plane_stress)
        )
        strain, strain_name = None, assembly.choose_strain(options, tensors, notes)
        if strain_name is not None:
            with assembly.optional_strain(options, notes):
                strain = self.strain(strain_name, states, location, keys)

        parts = list(self.parts.values())
        point_ids = np.concatenate([part.point_ids for part in parts])
        at_points = location in ("node", "element_node")
        in_global = keys[:, _GLOBAL] == 1
        if not in_global.all():
            notes.append(f"{np.sum(~in_global):,} rows are in local axes that the file omits.")
        local: Frame = "unknown" if location == "node" else "element"
        times = [float(self.states[state].attrs.get("MYTOTALTIME", np.nan)) for state in states]
        labels = tuple(
            f"{state} {text(self.states[state].attrs.get('MYSTATENAME', ''))}".strip()
            for state in states
        )
        model = Model(
            stress=stress,
            strain=strain,
            location=location,
            ids=point_ids[keys[:, _POINT]] if at_points else keys[:, _ELEMENT],
            element_ids=keys[:, _ELEMENT] if location == "element_node" else None,
            integration_points=keys[:, _PLACE] + 1 if location == "integration_point" else None,
            points=np.concatenate([part.points for part in parts]),
            point_ids=point_ids,
            cells=tuple(block for part in parts for block in part.blocks),
            row_points=keys[:, _POINT] if at_points else None,
            row_cells=None if location == "node" else keys[:, _CELL],
            times=np.array(times),
            step_labels=labels,
            step_kinds=tuple(map(assembly.kind_of_step, labels, times)),
            frame="global" if in_global.all() else local,
            global_rows=in_global if in_global.any() and not in_global.all() else None,
            stress_unit=self.unit(name),
            stored_order=order,
            field=name,
            strain_field=None if strain is None else strain_name,
            fields=tuple(self.variables),
            notes=tuple(dict.fromkeys(notes)),
        )
        scalars = [n for n in self.variables if self.first(n).attrs.get("MYDIMENSION") == 1]
        check_fields(model, scalars, lambda n: self.scalar(n, states[-1], location, keys), options)
        check_mesh(model, lambda step: self.displacements(states[step]))
        return assembly.with_sets(model, *self.sets())

    def scalar(self, name: str, state: str, location: Location, keys: Integers) -> Floats:
        """Its value in each row. As a tensor of which it is every component, it finds them."""
        pieces = []
        for key, variable in self.variables[name][state].items():
            if self.location(variable) == location:
                values = load(variable, "MYVALUES").reshape(-1, 1).astype(np.float64)
                columns, _ = self.places(variable, key, location, len(values))
                pieces.append(assembly.Rows(assembly.key_columns(*columns), values.repeat(6, 1)))
        found = assembly.stack_strain(keys[:, :_GLOBAL], [assembly.concatenate(pieces)], [])
        return np.asarray(found)[:, 0, 0]

    def displacements(self, state: str) -> Floats | None:
        name = next(filter(DISPLACEMENT.fullmatch, self.variables), None)
        if name is None:
            return None
        moved = np.full((sum(len(part.points) for part in self.parts.values()), 3), np.nan)
        for key, variable in self.variables[name].get(state, {}).items():
            part = self.parts[key]
            rows = part.first_point + _places(variable, part.point_ids, "node")
            moved[rows] = load(variable, "MYVALUES").reshape(len(rows), -1)[:, :3]
        return moved

    def first(self, name: str) -> Any:
        return next(iter(next(iter(self.variables[name].values())).values()))

    def location(self, variable: Any) -> Location:
        code = int(variable.attrs["MYLOCATION"])
        if code not in _LOCATIONS:
            raise InputError(f"{variable.name} is at location {code}, which cannot be read")
        return _LOCATIONS[code]

    def order(self, name: str) -> tuple[str, ...]:
        count, given = int(self.first(name).attrs["MYDIMENSION"]), self.options.component_order
        # pyLife labels the last two columns xz, yz, so its files may have either order.
        by_pylife = "pylife" in self.metadata.lower()
        if count == 6 and not by_pylife:
            if given is not None and parse_order(given) != COMPONENTS:
                self.notes.append("component_order was ignored: VMAP fixes the order.")
            return COMPONENTS
        if given is None:
            reason = "pyLife writes xz and yz either way round" if count == 6 else "VMAP has six"
            raise InputError(
                f"the order of the {count} components of {name} is not determined ({reason}); "
                "give component_order, such as 'vmap', 'abaqus' or 'xx yy zz xy'"
            )
        return parse_order(given, count)

    def strain(
        self, name: str, states: list[str], location: Location, keys: Integers
    ) -> Floats | None:
        order = self.order(name)
        assembly.check_strain_order(name, order)
        description = text(self.first(name).attrs.get("MYVARIABLEDESCRIPTION", ""))
        # Abaqus exports its own engineering shear.
        halve = description.startswith("Abaqus") or assembly.stated_shear(name, self.options)
        steps = self.steps(name, states, location, order, engineering_shear=halve)
        if halve:
            self.notes.append(f"The engineering shear of {name} was halved.")
        return assembly.stack_strain(keys, steps, self.notes)

    def steps(
        self,
        name: str,
        states: list[str],
        location: Location,
        order: tuple[str, ...],
        **conversion: bool,
    ) -> list[assembly.Rows]:
        steps = []
        for state in states:
            pieces = []
            for key, variable in self.variables[name].get(state, {}).items():
                if self.location(variable) != location:
                    raise InputError(f"{variable.name} is not at location {location!r}")
                if (variable.attrs.get("MYENTITY", 1), variable.attrs.get("MYMULTIPLICITY", 1)) != (
                    1,
                    1,
                ):
                    raise InputError(f"{variable.name} is complex or has several values per place")
                values = load(variable, "MYVALUES").reshape(-1, len(order))
                tensors = to_tensors(values, order, what=name, notes=self.notes, **conversion)
                pieces.append(self.rows(variable, key, location, tensors))
            steps.append(assembly.concatenate(pieces))
        return steps

    def rows(self, variable: Any, key: str, location: Location, tensors: Floats) -> assembly.Rows:
        columns, systems = self.places(variable, key, location, len(tensors))
        return assembly.Rows(assembly.key_columns(*columns, self.turn(tensors, systems)), tensors)

    def places(
        self, variable: Any, key: str, location: Location, count: int
    ) -> tuple[list[Integers | int], Integers]:
        """The columns of the keys but for the last, and the coordinate system of each value."""
        part, number = self.parts[key], list(self.parts).index(key)
        labels = part.point_ids if location == "node" else part.element_ids
        index = _places(variable, labels, "node" if location == "node" else "element")
        per_element = {"element_node": part.node_counts, "integration_point": part.point_counts}
        counts = per_element[location][index] if location in per_element else np.ones_like(index)
        if counts.sum() != count:
            raise InputError(f"{variable.name} has {count:,} tensors for {counts.sum():,} places")
        own = int(variable.attrs.get("MYCOORDINATESYSTEM", -1))
        if location == "node":
            systems = np.full(len(index), own if own >= 0 else self.common_system(part))
            columns: list[Integers | int] = [0, -1, 0, part.first_point + index]
        else:
            element = np.repeat(index, counts)
            place = np.arange(len(element)) - np.repeat(np.cumsum(counts) - counts, counts)
            points: Integers | int = -1
            if location == "element_node":
                starts = np.cumsum(part.node_counts) - part.node_counts
                points = part.nodes[starts[element] + place]
            systems = _element_systems(part)[element] if own < 0 else np.full(len(element), own)
            columns = [part.element_ids[element], part.cells[element], place, points]
        return [number, *columns], systems

    def common_system(self, part: Part) -> int:
        """The axes of values at nodes, which are known only if all elements have the same."""
        numbers = np.unique(_element_systems(part)).tolist() or [-1]
        if all(number in self.systems for number in numbers):
            axes = np.array([self.systems[number][1] for number in numbers])
            if np.allclose(axes, axes[0]):
                return int(numbers[0])
        return -2

    def turn(self, tensors: Floats, systems: Integers) -> Integers:
        """Turn tensors into global axes in place. Returns 1 for each whose axes are known."""
        numbers, which = np.unique(systems, return_inverse=True)
        axes = np.array([self.systems.get(n, self.systems[-1])[1] for n in numbers.tolist()])
        turned = (axes.reshape(-1, 3, 3) != np.eye(3)).any(axis=(1, 2))[which]
        if turned.any():
            tensors[turned] = to_global(tensors[turned], axes[which[turned]])
            self.notes.append("Tensors in local coordinate systems were turned into global axes.")
        return np.isin(systems, list(self.systems)).astype(np.int64)

    def unit(self, name: str) -> str | None:
        scales = {row["myIdentifier"]: row["mySIScale"] for row in table(self.root, "UNITSYSTEM")}
        length, mass, time = (float(scales.get(number, 0)) for number in (1, 2, 3))
        if min(length, mass, time) <= 0 or self.first(name).attrs.get("MYUNIT", -1) >= 0:
            return None
        if length == mass == time == 1:
            self.notes.append(
                "The file declares SI units, but exporters do so whatever the model's units are; "
                "the stress unit was left open."
            )
        pascals = mass / length / time**2
        return next((unit for size, unit in _UNITS.items() if abs(pascals / size - 1) < 1e-4), None)

    def sets(self) -> tuple[dict[str, Integers], dict[str, Integers]]:
        parts = list(self.parts.values())
        cells = np.concatenate([part.cells for part in parts])
        materials = np.concatenate([part.materials for part in parts])
        cell_sets = {
            name: cells[materials == material.attrs.get("MYIDENTIFIER", -2)]
            for name, material in self.root.get("MATERIAL", {}).items()
        }
        point_sets: dict[str, Integers] = {}
        for part in parts:
            prefix = f"{part.name}." if len(parts) > 1 else ""
            cell_sets[part.name] = part.cells
            cell_sets |= {prefix + name: members for name, members in part.cell_sets.items()}
            point_sets |= {prefix + name: members for name, members in part.point_sets.items()}
        return cell_sets, point_sets


def _element_systems(part: Part) -> Integers:
    """Each element's coordinate system; -2 for shells and beams, whose axes follow their shape."""
    return np.where(part.is_continuum, part.systems, -2)


def _places(variable: Any, labels: Integers, kind: str) -> Integers:
    """The indices of the nodes or elements at which a variable has values."""
    if "MYGEOMETRYIDS" in variable and variable["MYGEOMETRYIDS"].size:
        return locate(labels, load(variable, "MYGEOMETRYIDS").ravel(), kind)
    return np.arange(len(labels))
