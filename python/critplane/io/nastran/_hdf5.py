"""MSC Nastran's HDF5 results: a table of records for each type of element and of card."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from critplane._errors import InputError, warn
from critplane.io._doubts import keeping_doubts
from critplane.io._hdf5 import load, text
from critplane.io._reader import ReadOptions
from critplane.io.nastran._hdf5_cards import read_mesh, records
from critplane.io.nastran._mesh import SHELLS, SOLIDS
from critplane.io.nastran._model import build_model
from critplane.io.nastran._tables import Step, Table, left_out, step_of
from critplane.mesh import Floats, Integers, Model, locate

_CARDS = {card[1:]: card for card in SOLIDS | SHELLS} | {"QUAD_CN": "CQUAD4", "PYRA": "CPYRAM"}
_BY_MODE = (2, 8, 9)
Records = NDArray[Any]


@keeping_doubts
def parse_hdf5(root: Any, options: ReadOptions) -> Model:
    """`root` is the group NASTRAN."""
    notes: list[str] = []
    stresses = root.get("RESULT/ELEMENTAL/STRESS", {})
    cards = {name: _CARDS.get(name.removesuffix("_CPLX")) for name in stresses}
    omitted = left_out([name for name, card in cards.items() if card is None], notes)
    if not any(cards.values()):
        cause = "no stresses of solids or shells were read; ask for STRESS in the case control."
        raise InputError(" ".join([cause, *notes]))
    for doubt in omitted:
        warn(doubt)
    domains = load(root, "RESULT/DOMAINS")
    steps = _steps(domains)
    in_material_axes = any(
        text(one["NAME"]) == "OMID" and text(one["VALUE"]).startswith("YES")
        for one in records(root, "INPUT/PARAMETER/PVT/CHAR")
    )
    tables = []
    for name, card in cards.items():
        if card is not None:
            strain = records(root, f"RESULT/ELEMENTAL/STRAIN/{name}")
            stress = load(stresses, name)
            locate(domains["ID"], stress["DOMAIN_ID"], "domain")
            found = _tables(card, stress, strain, steps, notes)
            tables += [table._replace(in_material_axes=in_material_axes) for table in found]
    if not tables:
        raise InputError("its stresses are those of a random response, which are not read")
    moved = cache(lambda: records(root, "RESULT/NODAL/DISPLACEMENT"))

    def translations(step: Step) -> tuple[Integers, Floats] | None:
        if not len(moved()):
            return None
        numbers = [number for number, one in steps.items() if one.key == step.key]
        own = moved()[np.isin(moved()["DOMAIN_ID"], numbers)]
        return own["ID"], np.column_stack([own[axis] for axis in "XYZ"])

    model = build_model(tables, read_mesh(root, notes), translations, options, notes)
    return replace(model, format="Nastran HDF5")


def _steps(domains: Records) -> dict[int, Step]:
    """By domain, which is one solution of one superelement."""
    steps = {}
    for domain in domains:
        own = dict(zip(domains.dtype.names or (), domain.tolist(), strict=True))
        if own.get("RANDOM"):
            continue
        key = tuple(value for name, value in own.items() if name not in ("ID", "SE"))
        time, analysis = own["TIME_FREQ_EIGR"], own["ANALYSIS"]
        value = own["MODE"] if analysis in _BY_MODE else time
        steps[own["ID"]] = step_of(key, own["SUBCASE"], analysis, value, time)
    return steps


def _by_domain(rows: Records) -> dict[int, Records]:
    if not len(rows):
        return {}
    order = np.argsort(rows["DOMAIN_ID"], kind="stable")
    numbers, starts = np.unique(rows["DOMAIN_ID"][order], return_index=True)
    return dict(zip(numbers.tolist(), np.split(rows[order], starts[1:]), strict=True))


def _tables(
    card: str, stress: Records, strain: Records, steps: dict[int, Step], notes: list[str]
) -> Iterator[Table]:
    """One for all the domains that have the same elements."""
    stresses, strains = _by_domain(stress), _by_domain(strain)
    alike: dict[tuple[bytes, bool], list[int]] = {}
    for domain, rows in stresses.items():
        has_strain = domain in strains and np.array_equal(strains[domain]["EID"], rows["EID"])
        if domain in steps:
            alike.setdefault((rows["EID"].tobytes(), has_strain), []).append(domain)
        else:
            notes.append("Random responses were left out.")
    for (_, has_strain), domains in alike.items():
        own = [steps[domain] for domain in domains]
        table = _table(card, own, np.stack([stresses[domain] for domain in domains]))
        # The strain of a complex step is of no use without its other part.
        if has_strain and not np.iscomplexobj(table.stress):
            other = _table(card, own, np.stack([strains[domain] for domain in domains]))
            fibres = other.fibres
            # In place of their depths, such a pair has the marks 0 and -1.
            curved = fibres is not None and bool(np.all(fibres.reshape(-1, 2) == [0, -1]))
            if np.array_equal(other.nodes, table.nodes):
                table = table._replace(strain=other.stress, has_curvature=curved)
        yield table


def _table(card: str, steps: list[Step], rows: Records) -> Table:
    """`rows` is (steps, elements). A record has the centroid first, and then any corners."""
    names = rows.dtype.names or ()

    def values(name: str) -> Floats:
        """(steps, elements, places)"""
        for spelled in (name, name.removeprefix("T")):
            if spelled in names:
                return np.asarray(rows[spelled].reshape(*rows.shape, -1))
            if f"{spelled}R" in names:
                return np.asarray(values(f"{spelled}R") + 1j * values(f"{spelled}I"))
        raise InputError(f"the table of {card} lacks the field {name}")

    nodes = np.zeros((rows.shape[1], 1), np.int64)
    if "GRID" in names:
        nodes = values("GRID")[0].astype(np.int64)
        nodes[:, 0] = 0  # Shells have their count of corners here.
    element, place = np.nonzero((nodes > 0) | (np.arange(nodes.shape[1]) == 0))
    labels, nodes = rows["EID"][0, element].astype(np.int64), nodes[element, place]

    def tensors(components: list[str]) -> Floats:
        return np.stack([values(name)[:, element, place] for name in components], axis=-1)

    if card in SOLIDS:
        stress = tensors(["X", "Y", "Z", "TXY", "TYZ", "TZX"])
        return Table(card, steps, labels, nodes, stress, systems=rows["CID"][0, element])
    stress = tensors([f"{name}{fibre}" for fibre in (1, 2) for name in ("X", "Y", "TXY")])
    fibres = tensors(["FD1", "FD2"])[0].ravel()
    stress = stress.reshape(len(steps), -1, 3)
    return Table(card, steps, labels.repeat(2), nodes.repeat(2), stress, fibres=fibres)
