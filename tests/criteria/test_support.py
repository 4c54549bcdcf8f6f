"""Each criterion does what it declares, and the manual says the same."""

import itertools
from pathlib import Path

import numpy as np
import pytest

import critplane as cp
from critplane.criteria._registry import CRITERIA
from critplane.criteria._support import IN_TIME, MEASURES, NOTCH_CORRECTIONS
from cycle_cases import COMPLETE

pytestmark = pytest.mark.filterwarnings("ignore::critplane.FatigueWarning")
HARMONIC = cp.Harmonic.bending_torsion(300, 120, 60)
LOADS = {"harmonic": HARMONIC, "sampled": cp.History(HARMONIC.stress_history(0)[::45])}
MODE = cp.Modes([[4e3, 0, 0, 2e3, 0, 0]], 100, 0.02, [0, 0, 1], length_unit="m")
LOADS["random"] = cp.Random(np.eye(1, 6), [10, 100], [100, 100], seconds=1)
LOADS["sweep"] = cp.Sweep.from_base(MODE, [20, 90], z=1, seconds=1)
ANALYSES = ("endurance", "life", "damage")


def runs(analysis, load, name, criterion_options=None, **options):
    try:
        criterion = cp.criteria.create(name, **criterion_options or {})
        result = getattr(cp, analysis)(LOADS[load], COMPLETE, criterion, **options)
    except cp.InputError:
        return False
    assert np.isfinite(result.value).all()
    return True


@pytest.mark.parametrize("name", CRITERIA)
def test_what_is_declared_runs_and_the_rest_is_refused(name):
    support = CRITERIA[name]._support
    for analysis, load in itertools.product(ANALYSES, LOADS):
        assert runs(analysis, load, name) == (
            analysis in support.analyses
            and load in support.loads
            and (load in IN_TIME or analysis == "damage")
        )
    first, last = support.analyses[0], support.analyses[-1]
    for measure, load in itertools.product(MEASURES, IN_TIME):
        left_out = load != "harmonic" and measure in support.harmonic_measures
        declared = measure in support.measures and not left_out
        assert runs(first, load, name, {"measure": measure}) == declared
    for notch in NOTCH_CORRECTIONS if last != "endurance" else ():
        assert runs(last, "sampled", name, notch=notch) == (notch in support.notch_corrections)
    surface = {"planes": "surface", "normals": (0, 0, 1)}
    assert runs(first, "harmonic", name, **surface) == support.surface_planes


def row(name, support):
    measures = [each + "¹" * (each in support.harmonic_measures) for each in support.measures]
    cells = [
        f"`{name}`",
        ", ".join(support.analyses),
        ", ".join(support.loads),
        ", ".join(measures),
        "all"
        if support.notch_corrections == NOTCH_CORRECTIONS
        else ", ".join(support.notch_corrections),
        "yes" if support.surface_planes else "",
        support.counted.quantity if support.counted else "",
    ]
    return "| " + " | ".join(cell or "–" for cell in cells) + " |"


def test_the_manual_has_the_table_of_combinations():
    table = "\n".join(row(name, CRITERIA[name]._support) for name in sorted(CRITERIA))
    page = (Path(__file__).parents[2] / "docs/reference/criteria.md").read_text(encoding="utf-8")
    assert f"|\n{table}\n\n" in page, f"docs/reference/criteria.md should have:\n{table}"
