"""The manual's tables are what the program gives. `python tests/evidence` rewrites them."""

import pytest

import critplane as cp
from evidence import DOCS, PAGES, refreshed
from evidence.further import Experiments
from evidence.tables import select, statistics

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture(scope="module")
def experiments(shared):
    return Experiments(shared)


@each_page
def test_the_tables_of_the_tests_that_ship(published, page):
    assert page.read_text("utf-8") == refreshed(page, validation=published)


@pytest.mark.external
@each_page
def test_the_tables_of_the_further_tests(experiments, page):
    assert page.read_text("utf-8") == refreshed(page, experiments=experiments)


@pytest.mark.external
def test_the_recommended_pair_on_the_limits(experiments):
    ours = statistics(select(experiments.limits, "papuga_pair"))
    assert ours.tests == 162
    assert ours.deviation <= 7
    assert ours.least_safe >= -16


@pytest.mark.external
def test_ince_glinka_out_of_phase(experiments):
    records = select(
        experiments.strain_lives, "ince_glinka", where=lambda r: r.loading == "non-proportional"
    )
    assert len(records) == 84
    assert statistics(records).within[3] >= 0.9


def test_the_built_in_materials_are_listed_with_their_limits():
    page = (DOCS / "reference/materials.md").read_text("utf-8")
    for steel in map(cp.Material.named, cp.Material.names()):
        limits = (f"{v:g}" if v else "–" for v in (steel.axial_limit, steel.torsion_limit))
        assert f"| `{steel.name}` | {', '.join(limits)} |" in page
