"""The checks of a run's options and material. A warning can be unsafe; a note is an assumption."""

from collections.abc import Callable

from critplane._plans.plausibility._case import Case
from critplane.loads import Blocks
from critplane.materials import Material


def remarks_on(case: Case) -> tuple[list[str], list[str]]:
    """The notes and the warnings."""
    notes, warnings = (
        [text for check in checks if (text := check(case))] for checks in (_NOTES, _WARNINGS)
    )
    return notes, warnings


def _probability(material: Material) -> float | None:
    curves = (material, material.axial_curve, material.torsion_curve)
    return max(
        filter(None, (getattr(curve, "_probability", None) for curve in curves)), default=None
    )


def _probability_not_applied(case: Case) -> str | None:
    probability, material = _probability(case.material), case.material
    by_ssf = case.recipe.formula.name == "ssf" and material.ssf and material.ssf.torsion_curve
    if material._probability and material.scatter and not by_ssf:
        return None
    if case.kind == "endurance":
        used = "fatigue limits"
    elif case.criterion._uses_strain:
        used = "strain-life curves"
    elif by_ssf:
        used = "the stress scale factor's own curve"
    else:
        return None
    if probability is None or probability == 0.5:
        return None
    return (
        f"the probability of failure of {probability:g} moves only the S-N curves, and this result "
        f"rests on {used}: it is that of the median. "
        "Give the material a scatter, or those constants at the probability that you need"
    )


def _probability_of_survival(case: Case) -> str | None:
    probability = _probability(case.material)
    if probability is None or probability <= 0.5 or _probability_not_applied(case):
        return None
    return (
        f"the probability is one of failure, so {probability:g} gives the life by which most parts "
        f"have cracked. For {100 * probability:g} % survival, give {1 - probability:.6g}"
    )


def _repeated_residue(case: Case) -> str | None:
    names = [e.name for e in case.events if e.repeats > 1 and e.load._steps()]
    if case.options.get("residue") != "half" or not names:
        return None
    return (
        f"event {names[0]!r}{f' and {len(names) - 1:,} more' * (len(names) > 1)}: residue='half' "
        "counts the open cycles of every repeat as halves, though the next repeat closes them, "
        "which can halve the damage. Use residue='repeat'"
    )


def _no_fatigue_limit(case: Case) -> str | None:
    if case.kind != "endurance" or not (case.material.group or "").endswith("aluminium"):
        return None
    return (
        "aluminium has no fatigue limit: a utilization below 1 means only that it outlasts the "
        "life of its limits, 10⁶ cycles if estimated. Use life or damage"
    )


def _weld_by_another_criterion(case: Case) -> str | None:
    if not case.material._is_weld or hasattr(case.criterion, "mean_stress"):
        return None
    return (
        "a weld class is for the range of a normal stress whatever its mean, and "
        f"{case.criterion.name} is not that. Use normal_stress"
    )


def _weld(case: Case) -> str | None:
    if (name := case.material.weld_class) is None:
        return None
    needs = (
        "a radius of 1 mm, plates of 5 mm or more and elements of 0.25 mm"
        if "effective notch" in name
        else "the nominal stress that the class is defined for; none is extrapolated to the toe"
    )
    return (
        f"weld {name}: a design curve, so no mean stress, roughness or support applies. It needs "
        f"{needs}. Shear along the weld has no check of its own, and compliance is not claimed"
    )


def _estimates(case: Case) -> str | None:
    material = case.material
    if not material.estimated:
        return None
    values = {name: getattr(material, name) for name in material.estimated}
    listed = (
        f"{name} {v:.4g}" if isinstance(v, float) else name
        for name, v in values.items()
        if v is not None
    )
    return (
        f"estimated from the tensile strength of {material.name or 'the material'}, and not "
        f"measured: {', '.join(listed)}"
    )


def _original_miner(case: Case) -> str | None:
    curve = case.material.axial_curve
    estimated = "axial_curve" in case.material.estimated and not case.criterion._uses_strain
    if case.kind != "damage" or not estimated or not curve or curve._segments().last_slope:
        return None
    return (
        "cycles below the estimated limit do no damage here, which is unsafe once larger ones "
        "occur: give miner='haibach'"
    )


def _spectrum_as_cycle(case: Case) -> str | None:
    if not isinstance(case.load, Blocks):
        return None
    return (
        "the spectrum was taken as one cycle from its highest peak to its lowest valley, and its "
        "counts were not used"
    )


def _coarse_grid(case: Case) -> str | None:
    step = case.options["grid"]
    if step is None or step <= 5 or not _searches(case):
        return None
    return (
        f"a grid of {step:g}° can miss the worst plane by {min(0.03 * step**2, 100):.2g} % "
        "of the stress or more, and a life by ten times that. Leave grid out to search all planes"
    )


def _search_not_proved(case: Case) -> str | None:
    if case.kind != "damage" or case.options["grid"] or not case.criterion._counted.has_plane:
        return None
    return (
        "the search for the most damaged plane is measured, not proved: in trials, about one node "
        "in 1,000 fell 2 to 15 % short in damage. A smaller tolerance searches more closely"
    )


def _wide_gate(case: Case) -> str | None:
    gate = case.options.get("gate", 0)
    if gate <= 0.3:
        return None
    return f"gate={gate:g} drops cycles large enough to do much of the damage. Use 0.1 or less"


def _surface_planes(case: Case) -> str | None:
    formula = case.recipe.switch[2] if case.recipe.switch else case.recipe.formula
    mixes = formula.name in (
        "findley",
        "papuga",
        "papuga_pcn",
        "fatemi_socie",
        "brown_miller",
        "ince_glinka",
    )
    by_damage = formula.rule == "most_damaging" or case.kind == "damage"
    if case.options["planes"] != "surface" or not (mixes and by_damage):
        return None
    return (
        f"{case.criterion.name}'s worst plane lies at neither 45° nor 90° to the surface, so "
        "planes='surface' can be 10 % low in stress and several times long in life. "
        "planes='all' finds it"
    )


def _planes_not_searched(case: Case) -> str | None:
    option = (
        "grid"
        if case.options["grid"]
        else "planes='surface'" * (case.options["planes"] == "surface")
    )
    if not option or _searches(case):
        return None
    return f"{case.criterion.name} searches no planes, so {option} does not apply to it"


def _searches(case: Case) -> bool:
    return case.recipe.formula.rule not in ("none", "fracture", "fracture_minus")


def _notch_not_applied(case: Case) -> str | None:
    notch = case.options.get("notch")
    if notch in (None, "auto") or case.criterion._uses_strain:
        return None
    return (
        f"notch={notch!r} does not apply to {case.criterion.name}, which takes the elastic stress"
    )


def _mean_ignored(case: Case) -> str | None:
    if getattr(case.criterion, "morrow", True):
        return None
    return f"{case.criterion.name} ignores any mean stress; morrow=True takes it into account"


def _one_side(case: Case) -> str | None:
    if getattr(case.criterion, "side", None) != "minus":
        return None
    return (
        f"side='minus' of {case.criterion.name} takes one side of the first fracture plane, "
        "whatever is tied with it. Out of phase, side='worse' can be 20 % higher"
    )


_WARNINGS: tuple[Callable[[Case], str | None], ...] = (
    _probability_not_applied,
    _probability_of_survival,
    _repeated_residue,
    _no_fatigue_limit,
    _weld_by_another_criterion,
)
_NOTES: tuple[Callable[[Case], str | None], ...] = (
    _estimates,
    _original_miner,
    _weld,
    _spectrum_as_cycle,
    _surface_planes,
    _coarse_grid,
    _search_not_proved,
    _wide_gate,
    _planes_not_searched,
    _notch_not_applied,
    _mean_ignored,
    _one_side,
)
