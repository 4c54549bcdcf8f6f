"""Running a plan again and again, under each node's own factor."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from critplane._plans._plan import Columns
from critplane._plans.load_factor._scaling import Scalable
from critplane._plans.load_factor._solve import find_roots
from critplane._status import Status
from critplane.loads import Floats

_LARGEST_STRESS = 1e15
# A varying stress can be this much smaller than a held one.
_FURTHER = 1e6
_FAILED = np.uint32(Status.INVALID_INPUT | Status.NOT_CONVERGED)


def fill_load_factor(plan: Any, label: str, columns: Columns) -> None:
    """`plan` is a `FatiguePlan` over rows in memory, and `columns` are its results for them.

    The status is that under the factor, so that a limit that is met only there can be told.
    """
    target, hold_mean = plan.options["load_factor"], plan.options["hold_mean"]
    scalable = Scalable(plan.load, hold_mean=hold_mean)
    plain, others = plan.under(scalable.load, label), plan.row_arrays()
    others = {name: array for name, array in others.items() if not name.startswith("load.")}
    status = columns["load_factor_status"]
    status[...] = columns["status"]

    aim = target if plan.kind == "endurance" else plan.allowable / target

    def excess_of(values: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            severity = 1 / values if plan.kind == "life" else np.maximum(values, 0)
            return np.asarray(np.log(severity / aim))

    def excess(rows: NDArray[np.intp], logarithms: Floats) -> Floats:
        scaled = scalable.arrays(rows, np.exp(logarithms))
        arrays = {f"load.{name}": array for name, array in scaled.items()}
        found = plain.over(arrays | {name: array[rows] for name, array in others.items()}).run()
        status[rows] = found[label]["status"] & ~_FAILED
        return excess_of(found[label]["value"])

    if plan.kind == "endurance" and target == 1 and not hold_mean:
        # The kernel finds the first root even of a criterion that falls again.
        roots = -excess_of(columns.get("reserve", columns["value"]))
        rows = np.flatnonzero(np.isfinite(roots))
        excess(rows, roots[rows])
    else:
        first = excess_of(columns["value"])
        skipped = np.flatnonzero(columns["status"] & np.uint32(Status.SKIPPED))
        first[skipped] = excess(skipped, np.zeros(len(skipped)))
        most = min(max(plan.implausible_stress) * (_FURTHER if hold_mean else 1), _LARGEST_STRESS)
        with np.errstate(divide="ignore"):
            highest = np.where((sizes := scalable.sizes()) > 0, np.log(most / sizes), -np.inf)
        slope = 1.0 if plan.kind == "endurance" else 7.0
        tolerance = plan.options["tolerance"] / (100 if plan.kind == "damage" else 20)
        roots = find_roots(excess, first, highest, slope, tolerance)
    columns["load_factor"][...] = np.exp(roots)
