"""What a criterion declares, and the checks on its options."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, ClassVar, Literal, NamedTuple, Self

from critplane._errors import InputError, unknown
from critplane.criteria._support import Counted, Measure, Support
from critplane.materials import Material

Rule = Literal[
    "none",
    "most_damaging",
    "largest_shear",
    "largest_shear_strain",
    "largest_normal_strain",
    "fracture",
    "fracture_minus",
]


class Formula(NamedTuple):
    """A file of cpp/criteria/formulas, with its numbers and its rule for choosing a plane."""

    name: str
    rule: Rule
    constants: Mapping[str, float]
    measure: Measure = "circle"
    curves: dict[str, Any] = {}  # noqa: RUF012 - never changed
    proportional_only: bool = False
    # Whether its parameter is a stress squared.
    squared: bool = False
    # Its parameter in words, where a criterion has several formulas.
    parameter: str = ""
    # The normal stress up to which damage rises.
    worst_normal_stress: float = math.inf


class Recipe(NamedTuple):
    """All that an analysis needs to apply one criterion to one material."""

    formula: Formula
    # One over the safety factor, where that is not the utilization.
    reserve: Formula | None = None
    # (test, limit, other): `other` replaces `formula` at the nodes where `test` exceeds `limit`.
    switch: tuple[Formula, float, Formula] | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True, repr=False)
class Criterion:
    """A fatigue criterion with its options. `name` may stand for one with the defaults."""

    name: ClassVar[str]
    # What its parameter is, for the axis of a plot.
    _parameter: ClassVar[str] = "equivalent stress"
    # Whether that is a stress, although the criterion reads strains.
    _parameter_is_stress: ClassVar[bool] = False
    _support: ClassVar[Support]

    @property
    def _uses_strain(self) -> bool:
        return bool(self._support.notch_corrections)

    def __post_init__(self) -> None:
        """Each subclass checks its own options, after those of its bases."""

    def __repr__(self) -> str:
        changed = (f.name for f in fields(self) if getattr(self, f.name) != f.default)
        return f"{type(self).__name__}({', '.join(f'{n}={getattr(self, n)!r}' for n in changed)})"

    def _endurance(self, material: Material) -> Recipe:
        """For a criterion that declares "endurance"."""
        raise NotImplementedError

    def _life(self, material: Material) -> Recipe:
        """For one that declares "life" or "damage"."""
        raise NotImplementedError

    @property
    def _counted(self) -> Counted:
        assert self._support.counted is not None
        return self._support.counted

    def _weakened(self, factor: float) -> Self:
        """The criterion with a surface or size factor on any strength among its options."""
        return self

    def _need(self, material: Material, *names: str) -> list[Any]:
        return [material._require(name, self.name) for name in names]

    def _check_choice(self, option: str, choices: tuple[object, ...]) -> None:
        if not isinstance(value := getattr(self, option), str | None) or value not in choices:
            raise unknown(
                f"{self.name} {option}", value, [c for c in choices if isinstance(c, str)]
            )

    def _check_number(self, option: str, *, may_be_zero: bool = True) -> None:
        value = getattr(self, option)
        if value is None:
            return
        real = isinstance(value, Real) and not isinstance(value, bool)
        if not real or not 0 <= float(value) < math.inf or (value == 0 and not may_be_zero):
            least = "zero or more" if may_be_zero else "above zero"
            raise InputError(f"{option} of {self.name} must be a number, {least}, not {value!r}")
        object.__setattr__(self, option, float(value))

    def _check_flag(self, option: str) -> None:
        if not isinstance(value := getattr(self, option), bool):
            raise InputError(f"{option} of {self.name} must be true or false, not {value!r}")

    def _range_warning(self, ratio: float, low: float, high: float, words: str) -> tuple[str, ...]:
        """`ratio` is the torsion limit over the axial limit."""
        # Limits are quoted to three or four digits.
        if low * (1 - 1e-3) <= ratio <= high * (1 + 1e-3):
            return ()
        return (
            f"{self.name} is valid for {words}, where t/f is torsion_limit over axial_limit; "
            f"this material has {ratio:.3f}",
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class Measured(Criterion):
    """A criterion that takes the amplitude of a path, by `measure`."""

    measure: Measure = "circle"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_choice("measure", self._support.measures)


def repeated_limit(material: Material, needed_by: str) -> tuple[float, tuple[str, ...]]:
    """The fatigue limit at R = 0, and a note if it had to be estimated."""
    if material.repeated_limit is not None:
        return material.repeated_limit, ()
    estimate = math.sqrt(2) * material._require("axial_limit", needed_by)
    return estimate, (f"repeated_limit was taken as √2 times axial_limit: {estimate:.4g}",)


def curve_formula(
    name: str, rule: Rule, curve: Any, measure: Measure, **constants: float
) -> Formula:
    """A formula whose parameter is set against `curve_factor` times an S-N curve."""
    return Formula(
        name, rule, {"curve_factor": 1.0, **constants}, measure, {"curve": curve._segments()}
    )
