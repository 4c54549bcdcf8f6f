"""The plan that a store's manifest describes."""

from typing import Any, NoReturn

import numpy as np

from critplane._errors import InputError
from critplane._plans._fatigue import FatiguePlan, Remarks
from critplane.criteria import create
from critplane.loads import DutyCycle, Event, Load
from critplane.materials import Material
from critplane.mesh import Model

_UNCHECKED = (
    "this store was made under a tie of 0.01 %, and without today's checks of plausibility. "
    "Run the analysis again before you rely on it"
)


def _no_load(*_: Any, **__: Any) -> NoReturn:
    raise InputError(
        "a store does not hold the load, which this needs. Repeat the call that made the store: "
        "it computes nothing again, and gives the result with its load"
    )


class _AbsentLoad(Load):
    def __init__(self, rows: int) -> None:
        self._arrays = {"absent": np.empty((rows, 0))}

    __getitem__ = _kernel_load = stress_history = _no_load

    def __repr__(self) -> str:
        return f"<Load of {len(self):,} nodes, not stored>"


class StoredPlan(FatiguePlan):
    """As much of a plan as a manifest tells. It cannot be run."""

    def __init__(self, manifest: dict[str, Any], model: Model | None) -> None:
        self.kind = manifest["kind"]  # type: ignore[misc]
        self.load, self.threads = _AbsentLoad(manifest["rows"]), None
        if events := manifest.get("details", {}).get("events"):
            self.load = DutyCycle([Event(self.load, **event) for event in events])
        self.model, self.several, self.options = model, manifest["several"], manifest["options"]
        self.allowable = float(self.options.get("allowable", self.allowable))
        self.doubts = () if model is None else model.warnings
        self._notes = (_UNCHECKED,) if manifest["format_version"] == 1 else ()
        self.criteria = {
            each["label"]: create(each["name"], **each["options"])
            for each in manifest.get("criteria", ())
        }
        self.materials = [Material.from_mapping(table) for table in manifest.get("materials", ())]
        # Which rows have which material is not stored.
        self.material = (
            self.materials[0] if len(self.materials) == 1 else [((), m) for m in self.materials]
        )
        self._remarks = {
            label: Remarks(tuple(each["notes"]), tuple(each["warnings"]))
            for label, each in manifest.get("remarks", {}).items()
        }

    def remarks(self, label: str) -> Remarks:
        stored = self._remarks[label]
        return Remarks(
            stored.notes + self._notes, tuple(dict.fromkeys(self.doubts + stored.warnings))
        )

    require_load = layout = _recipe = _compute = _no_load
