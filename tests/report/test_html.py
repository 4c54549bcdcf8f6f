"""Whole reports, read as text."""

import hashlib
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

import critplane as cp
from critplane.report import write_html, write_validation_html
from critplane.validation import Record
from report_samples import STEEL, Page, block, bumps, plate, reversed_load

pytestmark = pytest.mark.filterwarnings("ignore::critplane.FatigueWarning")
ONE_PEAK = bumps(((3, 2, 0), 320))
MARKUP = "</script><b id=x>&amp;$\\frac$ {{7*7}} <!-- ]]> \"' 鋼\x00\ud800"
SHOWN = MARKUP[:-2]
OF_THE_STRESS = {"Stress history", "Biaxiality", "Principal direction"}
OF_THE_PLANE = {"Over all planes", "Shear path on the critical plane"}
OF_A_PRINCIPAL_PLANE = {"Over all planes", "Stresses on the critical plane"}


@pytest.fixture
def report(tmp_path):
    def written(results, **options):
        write_html(tmp_path / "report.html", results, **options)
        return Page(tmp_path / "report.html")

    return written


def assert_only_text(page):
    assert not any(tag == "b" and attributes.get("id") for tag, attributes in page.tags)
    assert not any("id=x" in script for script in page.scripts)
    for sources in page.drawings.values():
        for source in sources:
            assert not any(
                part.tag.endswith("}b") for part in ElementTree.fromstring(source).iter()
            )


def test_endurance_from_the_verdict_to_the_record(report, tmp_path):
    source = tmp_path / "part.frd"
    source.write_bytes(b"abc")
    model = plate(8, 5, ONE_PEAK, files=(str(source),), notes=("a note",), sets={"web": [17]})
    material = replace(STEEL, name="our steel", source="our tests")
    criteria = ["crossland", cp.criteria.Matake(measure="chord")]
    page = report(cp.endurance(reversed_load(model), material, criteria, model=model))
    assert list(page.text)[1:] == ["verdict", "part", "hot-spots", "spot 1", "record"]
    assert page.tone == "pass"
    assert "a note" in page.text["verdict"]
    assert page.rows["hot-spots"][1:] == [["1", "node 18", "3, 2, 0", "0.8000", "0.8000"]]
    heads, crossland, matake = page.rows["spot 1"]
    assert dict(zip(heads, matake, strict=True))["Ca (MPa)"] == "160.0"
    assert crossland[4:] == ["–"] * 6
    assert "web" in page.text["spot 1"]
    assert set(page.drawings) == OF_THE_STRESS | OF_THE_PLANE | {"Stresses on the critical plane"}
    digest = hashlib.sha256(b"abc").hexdigest()
    for part in (cp.__version__, "our tests", "400 MPa", "measure = chord", "0.001", digest):
        assert part in page.text["record"]
    addresses = [v for _, a in page.tags for k, v in a.items() if k in ("src", "href")]
    assert all(address.startswith("data:") for address in addresses)


def test_life_with_a_failed_node_and_a_unit_from_the_model_given_last(report):
    model = plate(8, 5, ONE_PEAK, stress_unit="ksi")
    model.stress[39] = np.nan
    material = replace(cp.Material.named("SAE 1045"), unit=None)
    page = report(cp.life(reversed_load(model), material, "swt"), model=model)
    assert page.tone == "caution"
    assert set(page.drawings) == OF_THE_STRESS | OF_A_PRINCIPAL_PLANE | {"On the strain-life curve"}
    assert "stress (ksi)" in page.drawings["Stress history"][0]
    assert page.scene["scale"]["logarithmic"]
    assert np.isnan(page.scene["values"][0]).sum() == len(page.scene["failed"][0]) == 1
    assert page.rows["record"][1][::2] == ["invalid input", "1"]


def test_damage_with_markup_in_every_name(report):
    model = plate(8, 5, ONE_PEAK, sets={MARKUP: [17]}, notes=(MARKUP,), files=(MARKUP[9:],))
    model = replace(model, length_unit=MARKUP, stress_unit="<b id=x>$a$", field=MARKUP)
    material = cp.Material(name=MARKUP, source=MARKUP, axial_curve=cp.Basquin(1000, -0.1))
    load = cp.Superposition(model.stress, [1, -1, 0.5, -0.5])
    events = [cp.Event(load, 3, "$x$<b id=x>"), cp.Event(load, 1, "other")]
    page = report(
        cp.damage(events, material, "elastic_swt", model=model),
        provenance={"job": MARKUP, "checksums": {MARKUP: MARKUP}, MARKUP: MARKUP},
    )
    assert_only_text(page)
    assert page.text["record"].count(SHOWN) == 8
    assert "$x$<b id=x> 75.0%, other 25.0%" in page.text["spot 1"]
    counted = {"On the S-N curve", "Rainflow matrix", "Damage by cycle size"}
    assert set(page.drawings) == OF_THE_STRESS | OF_A_PRINCIPAL_PLANE | counted
    words = "".join(ElementTree.fromstring(page.drawings["Stress history"][0]).itertext())
    assert "sample of $x$<b id=x>" in words
    assert "stress (<b id=x>$a$)" in words


@pytest.mark.parametrize("meshed", [False, True])
@pytest.mark.parametrize("run", [cp.endurance, cp.life, cp.damage])
@pytest.mark.parametrize(("amplitude", "tone"), [(0, "neutral"), (np.nan, "caution")])
def test_nothing_to_show(report, run, amplitude, tone, meshed):
    model = plate(3, 3, lambda points: amplitude)
    material = replace(STEEL, torsion_curve=cp.Basquin(900, -0.1))
    load = cp.Superposition(model.stress, [1, -1])
    page = report(run(load, material, "findley", model=model if meshed else None))
    assert page.tone == tone
    assert "There is none" in page.text["hot-spots"]
    assert ("part" in page.text) == meshed
    assert "nan" not in "".join(page.text.values()).split()


def test_no_nodes(report):
    model = cp.Model(stress=np.zeros((0, 1, 6)), points=np.zeros((0, 3)))
    page = report(cp.endurance(reversed_load(model), STEEL, ["findley", "sines"]), model=model)
    assert page.tone == "caution"
    assert "It is empty." in page.text["verdict"]


@pytest.mark.parametrize("layout", ["element", "cloud", "no mesh", "gaps in the points"])
def test_other_layouts(report, layout):
    model, where = block(6, 5, 3, ONE_PEAK), "node 52"
    if layout == "element":
        stress, where = model.stress[model.cells[0].connectivity[:, 0]], "element 28"
        model = cp.Model(stress=stress, points=model.points, cells=model.cells, location="element")
    elif layout == "cloud":
        model = replace(model, cells=())
    elif layout == "no mesh":
        model = cp.Model(stress=model.stress[51:52], ids=[52])
    else:
        model.points[0] = np.nan
    page = report(cp.endurance(reversed_load(model), STEEL, "crossland", model=model))
    assert page.rows["verdict"][1][1:3] == page.rows["spot 1"][1][1:3] == [where, "0.8000"]
    if layout != "no mesh":
        assert np.nanmax(page.scene["values"][0]) == pytest.approx(0.8)


def test_the_users_settings_neither_change_the_report_nor_are_changed(tmp_path):
    result = cp.endurance(cp.Harmonic.bending_torsion(300, 100, 90), STEEL, "sines")
    result.save(tmp_path / "plain.html")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "savefig.bbox": "tight"}):
        before = dict(matplotlib.rcParams.copy())
        result.save(tmp_path / "styled.html")
        assert dict(matplotlib.rcParams.copy()) == before
    assert (tmp_path / "plain.html").read_bytes() == (tmp_path / "styled.html").read_bytes()


def test_bad_calls_leave_an_old_report_alone(tmp_path):
    path = tmp_path / "report.html"
    path.write_text("old")
    one, two = (
        cp.endurance(cp.Harmonic.bending_torsion(amplitudes), STEEL, "sines")
        for amplitudes in ([1], [1, 2])
    )
    for results, options, cause in (
        ([], {}, "at least one result"),
        ("sines", {}, "at least one result"),
        ([one, two], {}, "same nodes"),
        (one, {"model": plate(2, 2, ONE_PEAK)}, "4 rows"),
    ):
        with pytest.raises(cp.InputError, match=cause):
            write_html(path, results, **options)
    with pytest.raises(cp.InputError, match="does not exist"):
        one.save(tmp_path / "missing" / "report.html")
    with pytest.raises(cp.InputError, match="no records"):
        write_validation_html(path, [])
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_validation(tmp_path):
    common = dict.fromkeys(("sigma_a", "sigma_m", "tau_a", "tau_m", "phase"), 0.0)
    common |= {"test": MARKUP, "material": MARKUP, "criterion": "liu_mahadevan"}
    limit = Record(data_set=MARKUP, kind="endurance", psi_f=10, psi_c=50, **common)
    life = Record(data_set="lives", kind="life", measured_cycles=1e5, **common)
    records = [replace(limit, error_index=index) for index in (-4, 8, 20)]
    records += [replace(life, predicted_cycles=cycles) for cycles in (1.5e5, 2.5e5, np.inf)]
    records.append(replace(life, predicted_cycles=1e5, runout=True, status=16))
    path = tmp_path / "validation.html"
    write_validation_html(path, records, sources={MARKUP: MARKUP}, notes={MARKUP: [MARKUP]})
    page = Page(path)
    assert_only_text(page)
    assert page.text["data-1"].count(SHOWN) == 3
    limits = ["Liu-Mahadevan", "3", "8.0", "10.7", "12.0", "33 %", "33 %", "67 %", "67 %"]
    assert page.rows["data-1"][1] == [*limits, "−4.0", "1.04"]
    assert page.rows["data-2"][1] == [
        "Liu-Mahadevan",
        "3",
        "2.50",
        "33 %",
        "67 %",
        "9.89",
        "∞",
        "∞",
    ]
    assert "1 prediction (Liu-Mahadevan) with a life outside" in page.text["data-2"]
    assert len(page.drawings) == 5


def test_when_room_is_short_the_worst_plots_stay_and_the_rest_are_named(report, monkeypatch):
    drawn = "data:image/svg+xml;base64," + "AAAA" * 400_000
    monkeypatch.setattr("critplane.report._charts.drawing", lambda *_, **__: drawn)
    # A mean shear makes row 1 the worse for Findley, but not for Sines.
    load = cp.Harmonic.bending_torsion([300, 290], tau_m=[0, 200])
    page = report(cp.endurance(load, STEEL, ["sines", "findley"]))
    assert page.rows["hot-spots"][1][1] == "row 1"
    assert len(page.drawings["Over all planes"]) == 1
    assert page.text["spot 1"].index("left out") < page.text["spot 1"].index("Findley at")


def test_a_result_on_disk(report, tmp_path):
    model = plate(8, 5, ONE_PEAK)
    result = cp.endurance(reversed_load(model), STEEL, "findley", model=model, out=tmp_path / "out")
    assert report(result).rows["hot-spots"][1] == ["1", "node 18", "3, 2, 0", "0.8000"]
    with pytest.raises(cp.InputError, match="does not hold the load"):
        report(cp.read_results(tmp_path / "out"))
