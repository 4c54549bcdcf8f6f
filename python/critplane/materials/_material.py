"""The constants of one material."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from critplane import _checks
from critplane._errors import InputError, unknown
from critplane._units import stress_factor
from critplane.materials import _storage
from critplane.materials._estimate import estimated_fields
from critplane.materials._fields import LIMITS, STRESSES, checked
from critplane.materials._from_table import OF_WELD, from_table
from critplane.materials._groups import GROUPS, group_name
from critplane.materials._mapping import CURVES, to_plain, with_curves
from critplane.materials._scatter import changes_at
from critplane.materials._ssf import StressScaleFactor
from critplane.materials._strain_curves import CoffinManson, RambergOsgood
from critplane.materials._stress_curves import Basquin, SNTable
from critplane.materials._welds import weld_fields


@dataclass(frozen=True, kw_only=True, repr=False)
class Material:
    """Fatigue constants, all optional and all in one stress unit. A criterion asks for its own.

    Attributes:
        axial_limit, torsion_limit: Fully reversed fatigue limits, as amplitudes.
        repeated_limit, repeated_torsion_limit: The fatigue limits at R = 0, as maximum stresses.
        axial_curve, torsion_curve: Fully reversed S-N curves.
        axial_strain_curve, torsion_strain_curve: Strain-life curves.
        cyclic_curve: The cyclic stress-strain curve.
        ssf: The stress scale factor, for the criterion of that name.
        surface_factor, size_factor: Multiply the fatigue limits, the amplitudes of the S-N curves
            and the elastic term of the strain-life curves. Below 1 is weaker.
        unit: The stress unit, such as "MPa", where it is known.
        group: As for `estimate`. Support by stress gradient needs it.
        mean_stress_sensitivity: M, by which a mean adds to the amplitude in the rule "fkm".
        critical_distance: L in mm, for support at a point or along a line.
        scatter: TN, the life at 90 % probability of failure over that at 10 %.
        estimated: The names of the fields that are estimates. Each result lists them.
        weld_class: Set by `weld`.
    """

    name: str | None = None
    source: str | None = None
    unit: str | None = None
    axial_limit: float | None = None
    torsion_limit: float | None = None
    repeated_limit: float | None = None
    repeated_torsion_limit: float | None = None
    ultimate_strength: float | None = None
    yield_strength: float | None = None
    youngs_modulus: float | None = None
    shear_modulus: float | None = None
    poisson_ratio: float | None = None
    surface_factor: float = 1.0
    size_factor: float = 1.0
    axial_curve: Basquin | SNTable | None = None
    torsion_curve: Basquin | SNTable | None = None
    axial_strain_curve: CoffinManson | None = None
    torsion_strain_curve: CoffinManson | None = None
    cyclic_curve: RambergOsgood | None = None
    ssf: StressScaleFactor | None = None
    group: str | None = None
    mean_stress_sensitivity: float | None = None
    critical_distance: float | None = None
    scatter: float | None = None
    estimated: tuple[str, ...] = ()
    weld_class: str | None = None
    # What `at_probability` made it for, so that an analysis can say where that does not apply.
    _probability: float | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        vars(self).update(checked(vars(self)))

    def __repr__(self) -> str:
        given = (f.name for f in fields(self) if f.compare and getattr(self, f.name) != f.default)
        return f"Material({', '.join(f'{name}={getattr(self, name)!r}' for name in given)})"

    @classmethod
    def named(cls, name: str) -> "Material":
        """A published material, in MPa. Its `source` says where the constants are from."""
        return cls()._updated(_storage.look_up(name))

    @classmethod
    def estimate(
        cls,
        group: str,
        ultimate_strength: float,
        *,
        roughness: float | None = None,
        treatment: float = 1.0,
        temperature: float | None = None,
        notch_factor: float = 1.0,
        miner: str | None = None,
        strain_life: str = "fkm",
        **constants: Any,
    ) -> "Material":
        """A material known only by its group and tensile strength. The estimates are medians.

        Args:
            group: "steel", "forged_steel", "stainless_steel", "cast_steel", "gjs", "gjl",
                "wrought_aluminium" or "cast_aluminium".
            ultimate_strength: In MPa, unless `unit` is among the `constants`.
            roughness: Rz in µm. By default the part is polished.
            treatment: The factor on the limits for shot peening, nitriding and the like.
            temperature: In °C.
            notch_factor: Kf. A notch lessens the effect of roughness, so 1 is the safe choice.
            miner: How the S-N line goes on below the limit, as in `Basquin.from_knee`. By default
                "original", or "haibach" for aluminium.
            strain_life: "fkm" or "baeumel_seeger".
            constants: Fields that are known, such as `scatter`. They replace estimates as they are.
        """
        unit = constants.pop("unit", None) or "MPa"
        to_mpa, modulus = stress_factor(unit, "MPa"), constants.get("youngs_modulus")
        found = estimated_fields(
            group_name(group),
            _checks.positive("ultimate_strength", ultimate_strength) * to_mpa,
            roughness=roughness,
            treatment=treatment,
            temperature=temperature,
            notch_factor=notch_factor,
            miner=miner,
            strain_life=strain_life,
            youngs_modulus=modulus and _checks.positive("youngs_modulus", modulus) * to_mpa,
        )
        return cls(**found).to_unit(unit)._updated(constants)

    @classmethod
    def weld(
        cls,
        standard: str,
        detail: float | str,
        *,
        constant_amplitude: bool = False,
        environment: str = "air",
        thickness: float | None = None,
        thickness_exponent: float | None = None,
        effective_notch: bool = False,
    ) -> "Material":
        """The design curve of a weld class, in MPa. No compliance with the standard is claimed.

        Args:
            standard: "eurocode3", "iiw" or "dnv_2016".
            detail: The range of stress at 2·10⁶ cycles, such as 90; or DNV's curve, such as "F1".
            constant_amplitude: IIW's slope of 22 beyond the knee, in place of 5.
            environment: For DNV, "air" or "seawater_cathodic".
            thickness: In mm. Above 25, the class falls by (25/thickness)^thickness_exponent.
            effective_notch: The stress is that at a radius of 1 mm, as it is for a class of 225.
        """
        options = {name: value for name, value in locals().items() if name in OF_WELD}
        return cls(**weld_fields(standard, detail, **options))

    @staticmethod
    def names() -> tuple[str, ...]:
        """The names that `named` knows."""
        return tuple(_storage.built_in())

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Material":
        """Read a TOML file whose keys are the fields."""
        table = _storage.read(Path(path))
        try:
            return cls()._updated(table)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def save(self, path: str | PathLike[str]) -> None:
        """Write a TOML file that `load` reads back exactly."""
        _storage.write(Path(path), to_plain(self))

    @classmethod
    def from_mapping(
        cls, table: Mapping[str, Any], folder: str | PathLike[str] | None = None
    ) -> "Material":
        """The material that the [material] table of a job describes.

        It starts from the built-in `name`, from a `file` relative to `folder`, or from a `weld`
        class, converted to `unit` if that is given; or from an `estimate`, which a `group` and a
        strength without any limit or curve ask for by themselves.
        Further keys replace fields, `label` the name. A `probability`
        is applied last.
        """
        material: Material = from_table(cls, table, folder)
        return material

    def to_mapping(self) -> dict[str, Any]:
        """The given fields as plain data, which `from_mapping` turns back into this material."""
        return {"label" if key == "name" else key: value for key, value in to_plain(self).items()}

    def to_unit(self, unit: str) -> "Material":
        """The same material with its stresses and moduli in another unit, such as "Pa"."""
        if self.unit is None:
            raise InputError(f"the material has no unit to convert to {unit} from; give it one")
        factor = stress_factor(self.unit, unit)
        return replace(self, unit=unit, **self._scaled((*STRESSES, *CURVES), factor))

    def at_probability(self, probability: float) -> "Material":
        """The material at this probability of failure.

        S-N curves move by their own bands. With `scatter`, so do those without one, the fatigue
        limits and the strain-life curves. The stress scale factor stays.
        """
        if self._is_weld:
            raise InputError("a weld class is a design value already, and takes no probability")
        if self._probability is not None:
            raise InputError(f"the material is at a probability of {self._probability:g} already")
        return replace(self, _probability=probability, **changes_at(vars(self), probability))

    @property
    def _is_weld(self) -> bool:
        return self.weld_class is not None

    def _in_mpa(self, name: str, needed_by: str) -> float:
        """For a rule that holds in MPa. A material without a unit is taken to be in that."""
        return float(self._require(name, needed_by) * stress_factor(self.unit or "MPa", "MPa"))

    def _support_factor(self, gradient: ArrayLike) -> NDArray[np.float64]:
        """What a relative stress gradient, in 1/mm, multiplies the fatigue strength by."""
        group = GROUPS[self._require("group", "support='gradient'")]
        return group.support_factor(
            self._in_mpa("ultimate_strength", "support='gradient'"), gradient
        )

    def _sensitivity(self) -> float | None:
        """M: as given, or from the repeated limit, or from the group."""
        if self.mean_stress_sensitivity is not None:
            return self.mean_stress_sensitivity
        if self.axial_limit and self.repeated_limit:
            return min(max(2 * self.axial_limit / self.repeated_limit - 1, 0.0), 0.99)
        if self.group and self.ultimate_strength:
            return GROUPS[self.group].sensitivity(self._in_mpa("ultimate_strength", "fkm"))
        return None

    def _with_cyclic_curve(self) -> tuple["Material", tuple[str, ...]]:
        """With one that agrees with the strain-life curve if it has none, and then with a note."""
        life = self.axial_strain_curve
        if self.cyclic_curve or life is None or life.b == life.c:
            return self, ()
        exponent = life.b / life.c
        curve = RambergOsgood(life.strength / life.ductility**exponent, exponent)
        note = (
            "cyclic_curve was estimated from axial_strain_curve: "
            f"K' = {curve.coefficient:.4g}, n' = {exponent:.3g}"
        )
        return replace(self, cyclic_curve=curve), (note,)

    def _yield_curve(self, needed_by: str) -> RambergOsgood:
        """The cyclic curve, if the kernel can follow it."""
        curve: RambergOsgood = self._require("cyclic_curve", needed_by)
        if not 0.005 <= curve.exponent <= 0.9:
            raise InputError(
                f"{needed_by} needs a cyclic_curve whose exponent n' lies between 0.005 and 0.9, "
                f"not {curve.exponent:g}"
            )
        return curve

    def _updated(self, table: Mapping[str, Any], also_known: tuple[str, ...] = ()) -> "Material":
        known = [each.name for each in fields(self) if each.compare]
        for key in table:
            if key not in known:
                raise unknown("material key", key, (*known, *also_known))
        left = tuple(name for name in self.estimated if name not in table)
        return replace(self, **{"estimated": left} | with_curves(table))

    def _scaled(self, names: tuple[str, ...], factor: float) -> dict[str, Any]:
        """Those of the named fields that are given, with their stresses multiplied."""
        given = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        return {
            name: value._scaled(factor) if name in CURVES else value * factor
            for name, value in given.items()
        }

    def _effective(self) -> "Material":
        """The material with its surface and size factors applied, and those reset to 1."""
        factor = self.surface_factor * self.size_factor
        if self.surface_factor == self.size_factor == 1:
            return self
        weakened = (*LIMITS, *(name for name in CURVES if name != "cyclic_curve"))
        # Unchecked, as a factor above 1 may lift a limit past a strength that it does not change.
        effective = copy.copy(self)
        vars(effective).update(self._scaled(weakened, factor), surface_factor=1.0, size_factor=1.0)
        return effective

    def _require(self, name: str, needed_by: str) -> Any:
        """A field's value, or an error that says who needs it."""
        value = getattr(self, name)
        if value is None:
            which = f"the material {self.name!r}" if self.name else "the material"
            raise InputError(
                f"{needed_by} needs {name}, which {which} does not have{self._hint(name)}"
            )
        return value

    def _hint(self, missing: str) -> str:
        if self._is_weld:
            return ". Assess a weld by the life or damage of normal_stress or max_principal"
        if missing == "torsion_curve" and self.estimated:
            return ", as none is estimated. Use normal_stress or signed_von_mises"
        if "strain_curve" in missing and self.estimated:
            return ": there is no estimate for this group at this strength"
        return ""
