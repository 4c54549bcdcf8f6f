"""What a check is given."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from critplane._plans._notch import brings_strain
from critplane._plans._plan import Columns
from critplane._plans.plausibility._extents import Extents
from critplane.criteria import Criterion, Recipe
from critplane.loads import DutyCycle, Event, Floats, Load
from critplane.materials import Material


class Case(NamedTuple):
    """One criterion on one material, under some or all of the load."""

    kind: str
    criterion: Criterion
    recipe: Recipe
    material: Material
    options: Mapping[str, Any]
    load: Load
    allowable: float

    @property
    def events(self) -> tuple[Event, ...]:
        """Those of a duty cycle; any other load is its own."""
        return self.load.events if isinstance(self.load, DutyCycle) else (Event(self.load),)

    @property
    def is_elastic(self) -> bool:
        """Whether the criterion takes the stress as it is, with no plasticity of any origin."""
        return not self.criterion._uses_strain or (
            self.options.get("notch") is None
            and not all(brings_strain(event.load) for event in self.events)
        )


class Nodes(NamedTuple):
    """Some nodes that have been assessed. The case's load is theirs."""

    case: Case
    columns: Columns
    extents: Extents
    # A stress that can only be in the wrong unit.
    implausible_stress: float
    # (load, rows, **options): the unchecked values of some of them under another load or options.
    rerun: Callable[..., Floats]
