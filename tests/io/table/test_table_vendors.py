"""Post-processors' lists, and the checks on columns that hold no component."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import critplane as cp
import table_samples as samples
from solver_files import full, von_mises
from table_samples import NODES, TENSORS, csv_lines, lines

NAMES = "sxx,syy,szz,sxy,syz,sxz"
BOTH = np.stack([TENSORS, 2 * TENSORS], axis=1)


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "a.txt").write_text(text, encoding="utf-8")
        return cp.read(tmp_path / "a.txt", **options)

    return read


@pytest.mark.parametrize("name", samples.LISTS)
@pytest.mark.parametrize("change", [str, str.upper, str.lower, lambda text: f"Bracket\n\n{text}\n"])
def test_every_list_gives_every_component(read, name, change):
    model = read(change(samples.LISTS[name]))
    assert_array_equal(model.ids, NODES)
    assert_array_equal(model.stress[:, 0], TENSORS)
    at = "element" if name.startswith(("femap", "aster_elements")) else "node"
    assert model.location == ("integration_point" if name == "calculix.dat" else at)
    assert model.stress_unit == ("MPa" if name == "units.csv" else None)


def test_patran_load_cases_and_fibres(read):
    plane = TENSORS * [1, 1, 0, 1, 0, 0]
    pages = [
        samples.patran_page(scale * side * plane, case, layer=layer)
        for scale, case in ((1, "SC1:BEND"), (2, "SC2:TWIST"))
        for side, layer in ((-1, "At Z1"), (1, "At Z2"))
    ]
    model = read("".join(pages))
    assert (model.location, model.frame, model.format) == ("element", "element", "Patran report")
    assert model.step_kinds == ("load_case", "load_case")
    for face in (-1, 1):
        assert_allclose(model.stress[model.faces == face], face * BOTH * [1, 1, 0, 1, 0, 0])


def test_a_patran_report_by_entity_has_cases_and_fibres_as_sources(read):
    sources = [(case, f"At Z{side}") for case in ("SC1:BEND", "SC2:TWIST") for side in (1, 2)]
    text = samples.patran_by_entity(*(scale * TENSORS for scale in (-1, 1, -2, 2)))
    model = read(text + samples.patran_sources(*sources))
    assert model.step_kinds == ("load_case", "load_case")
    for face in (-1, 1):
        assert_allclose(model.stress[model.faces == face], face * BOTH)
    with pytest.warns(cp.FatigueWarning, match="'Source ID' was ignored"):
        read(text)


def test_a_patran_strain_is_no_stress(read):
    strains = samples.patran_page(TENSORS / 10, result="Strain Tensor")
    with pytest.raises(cp.InputError, match="strains, but no stress"):
        read(strains)
    model = read(strains + samples.patran_page(), engineering_shear=False)
    assert_allclose([model.stress[:, 0], 10 * model.strain[:, 0]], [TENSORS] * 2)


def test_femap_plates_and_output_sets(read):
    names = [f"{face} {samples.FEMAP_NAMES[i]}" for face in ("Top", "Bot") for i in (0, 1, 3)]
    header = "ID" + "".join(f",{7020 + i}..Plate {n} Stress" for i, n in enumerate(names))
    model = read(f"{header}\n5,1,2,3,4,5,6\n")
    assert (model.location, model.faces.tolist()) == ("element", [1, -1])
    assert model.stress[:, 0].tolist() == [[1, 2, 0, 3, 0, 0], [4, 5, 0, 6, 0, 0]]
    columns = samples.FEMAP.strip().split(",")[1:]
    header = ";".join(["ID", *(f"{n}..Case {n}, {column}" for n in (1, 2) for column in columns)])
    model = read(f"{header}\n" + csv_lines(BOTH.reshape(3, 12)).replace(",", ";"))
    assert_array_equal(model.stress, BOTH)


def test_femap_output_sets_in_a_column_or_as_titles(read):
    table = samples.FEMAP_SETS + "".join(
        csv_lines(n * TENSORS, f"{{}},0,{n},0.,Case {n}") for n in (2, 1)
    )
    values = samples.femap_values() + samples.femap_values(2 * TENSORS, 2)
    for model in map(read, (table, values)):
        assert_array_equal(model.stress, BOTH)
        assert model.step_kinds == ("load_case", "load_case")


def test_code_aster_results_are_steps_and_a_stress_printed_twice_is_read_once(read):
    def result(name, tensors):
        return f" ASTER 15.04.00 CONCEPT {name} CALCULE LE 04/03/2024\n" + "".join(
            samples.aster_field(samples.aster_lines(tensors), f"AUX NOEUDS DE NOM SYMBOLIQUE {one}")
            for one in ("SIEF_NOEU", "SIGM_NOEU")
        )

    text = result("bend", TENSORS) + result("twist", 2 * TENSORS) + " <I> <FIN> FERMETURE\n"
    assert_allclose(read(text).stress, BOTH)
    rows = lines(2 * TENSORS[:, samples.XZ_FIRST], "{:13.5E}", "a N{0} b SIGM_NOEU 1 1.0 {0} 0 1")
    assert_allclose(read(samples.ASTER_TABLE + rows).stress, BOTH)


def test_code_aster_shell_faces(read):
    header, rows = samples.aster_lines(first="M1").split("\n", 1)
    outer = samples.aster_lines(2 * TENSORS).split("\n", 1)[1]
    body = f"{header}\n PEAU INTERNE\n{rows} PEAU EXTERNE\n{outer}"
    model = read(samples.aster_field(body, "PAR ELEMENT AUX NOEUDS DE NOM SYMBOLIQUE SIGM_ELNO"))
    assert (model.faces.tolist(), model.frame) == ([-1] * 3 + [1] * 3, "element")
    assert_allclose(model.stress[:, 0], np.vstack([TENSORS, 2 * TENSORS]))


def test_a_code_aster_table_with_the_rows_of_another_field(read):
    head, _, rows = samples.ASTER_TABLE.partition("SIYZ\n")
    others = lines(
        von_mises(TENSORS)[:, None], " {:.5E}", "a N{0} resu SIEQ_NOEU 1 1 {0} 0 1" + " -" * 6
    )
    model = read(f"{head}SIYZ VMIS\n" + rows.replace("\n", " -\n") + others)
    assert_array_equal(model.stress[:, 0], TENSORS)


def test_a_long_code_aster_listing(read):
    stress = np.round(np.random.default_rng(0).normal(0, 200, (300, 6)), 2)
    rows = lines(stress[:, samples.XZ_FIRST], "{:13.5E}", " N{:<7d}", range(1, 301))
    field = samples.aster_lines().splitlines(True)[0] + rows
    model = read(samples.aster_field(field) + samples.aster_field(field, order=2))
    assert_array_equal(model.ids, np.arange(1, 301))
    assert_array_equal(model.stress, np.stack([stress] * 2, axis=1))


def test_von_mises_in_a_table_of_its_own(read):
    def listing(scale):
        values = lines(scale * von_mises(TENSORS)[::-1, None], "{:13.5E}", " N{:<7d}", NODES[::-1])
        own = samples.aster_field(
            f" NOEUD  VMIS\n{values}", "AUX NOEUDS DE NOM SYMBOLIQUE SIEQ_NOEU"
        )
        return samples.aster_field(samples.aster_lines()) + own

    assert not read(listing(1)).warnings
    with pytest.warns(cp.FatigueWarning, match="the file's 'VMIS'"):
        read(listing(2))


def test_code_aster_steps_elements_and_long_lines(read):
    def field(scale):
        name = "PAR ELEMENT AUX NOEUDS DE NOM SYMBOLIQUE  SIGM_ELNO"
        body = "".join(samples.aster_lines(scale * n * TENSORS, f"M{n}") for n in (1, 4))
        return samples.aster_field(samples.wrapped(body, 61), name, scale)

    model = read(field(1) + field(2))
    assert (model.ids.tolist(), model.element_ids.tolist()) == (NODES * 2, [1, 1, 1, 4, 4, 4])
    assert_allclose(model.stress, np.concatenate([BOTH, 4 * BOTH]))
    assert model.times.tolist() == [1, 2]


def test_the_modes_of_a_calculix_listing(read):
    modes = [f"\n   E I G E N V A L U E    N U M B E R     {n}\n{samples.CALCULIX}" for n in (1, 2)]
    assert read("".join(modes) + samples.CALCULIX).step_kinds == ("mode", "mode", "time")
    response = "\n P A R T I C I P A T I O N   F A C T O R S   F O R   F R E Q U E N C Y  0.5E+02\n"
    with pytest.warns(cp.FatigueWarning, match="steady-state response"):
        read(response + samples.CALCULIX)
    with pytest.raises(cp.InputError, match="no stresses; ask for S"):
        read(samples.CALCULIX.replace("stresses", "heat flux"))


def test_ids_and_steps_under_other_names(read):
    text = f"Subcase ID,Entity ID,{NAMES}\n" + csv_lines(before="1,{}")
    model = read(text + csv_lines(2 * TENSORS[::-1], "2,{}", NODES[::-1]))
    assert model.ids.tolist() == NODES
    assert_array_equal(model.stress, BOTH)


@pytest.mark.parametrize(
    ("header", "first", "second", "message"),
    [
        ("step,Punkt", "1,{}", "2,{}", "'Punkt' was ignored, but may be an id"),
        ("node,Tid", "{},0.5", "{},1.5", "'Tid' was ignored, but may be a step or a time"),
        ("node,manoeuvre", "{},kerb", "{},brake", "'manoeuvre' was ignored"),
        ("Tid", "0.{:02}", "1.{:02}", "'Tid' was ignored, but may be a time"),
        ("node,CID", "{},0", "10{},4", "'CID' names local coordinate systems"),
    ],
)
def test_an_ignored_column_that_may_be_a_key(read, header, first, second, message):
    with pytest.warns(cp.FatigueWarning) as caught:
        read(f"{header},{NAMES}\n" + csv_lines(before=first) + csv_lines(before=second))
    assert any(message in str(warning.message) for warning in caught)


def test_an_ignored_column_that_cannot_be_a_key(read):
    model = read(f"node,Property ID,Temp,{NAMES}\n" + csv_lines(before="{0},1{0},{0}.5"))
    assert not model.warnings


def beside(name, values, tensors=TENSORS):
    return f"node,{NAMES},{name}\n" + csv_lines(np.column_stack([tensors, values]))


def test_a_stored_von_mises_stress_is_a_check(read):
    assert not read(beside("SEQV", von_mises(TENSORS))).warnings
    # The mean of the von Mises stresses around a node exceeds that of the mean tensor.
    assert not read(beside("S.Mises", von_mises(TENSORS) * [1.5, 1, 1.03])).warnings
    for wrong in (TENSORS * [1, 1, 0, 0, 0, 0], TENSORS * [1, 1, 1, 2, 2, 2]):
        with pytest.warns(cp.FatigueWarning, match="at line 4, but the file's 'von Mises Stress'"):
            read(beside("von Mises Stress", von_mises(TENSORS), wrong))


def test_a_stored_principal_stress_shows_that_yz_and_xz_are_exchanged(read):
    largest = np.linalg.eigvalsh(full(TENSORS * [1, 1, 1, 1, 0.5, 1]))[:, -1]
    text = beside("Max Principal", largest, (TENSORS * [1, 1, 1, 1, 0.5, 1])[:, samples.XZ_FIRST])
    with pytest.warns(cp.FatigueWarning, match="give exchange_yz_xz=True"):
        read(text)
    assert_allclose(read(text, exchange_yz_xz=True).stress[:, 0], TENSORS * [1, 1, 1, 1, 0.5, 1])


@pytest.mark.parametrize("form", ["{:12.5E}", "{:14.5E}", " {:.5E}", "{:<14.5E}"])
@pytest.mark.parametrize("page", [37, 6000])
def test_long_listings_keep_every_row_and_its_line(read, form, page):
    pytest.importorskip("pyarrow.csv", exc_type=ImportError)
    stress = np.round(np.random.default_rng(0).normal(0, 200, (6000, 6)), 2)
    before = "{:8d}" + " " * ("<" in form)
    text = samples.ANSYS_START + "".join(
        samples.ansys_page(
            lines(scale * stress[i:][:page], form, before, range(i, 6000)[:page]), scale
        )
        for scale in (1, 2)
        for i in range(0, 6000, page)
    )
    model = read(text + samples.ANSYS_END)
    assert_array_equal(model.ids, np.arange(6000))
    assert_allclose(model.stress, np.stack([stress, 2 * stress], axis=1), rtol=1e-12)
    place = text.rindex("\n    5000") + 1
    with pytest.raises(cp.InputError, match=f"line {text.count(chr(10), 0, place) + 1}:"):
        read(f"{text[:place]}  5000.5{text[place + 8 :]}")
