import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import critplane as cp
from logger_samples import MTS_START, SAMPLES, TABBED, TIMES, VALUES, mts_section, rows

PLAIN = "Time [s],Fx [kN],Mz [Nm]\n" + rows("{0},{1},{2}")


@pytest.fixture
def read(tmp_path):
    def read(text, *arguments, encoding="utf-8", **options):
        (tmp_path / "load.txt").write_text(text, encoding)
        return cp.read_channels(tmp_path / "load.txt", *arguments, **options)

    return read


@pytest.mark.parametrize("name", SAMPLES)
def test_every_layout_gives_the_channels_with_their_units(read, name):
    channels = read(SAMPLES[name])
    names = ("Fx CH=2", "Mz CH=3") if "Fx CH=2" in SAMPLES[name] else ("Fx", "Mz")
    assert (channels.names, channels.units) == (names, ("kN", "Nm"))
    assert_array_equal(channels.values, VALUES)
    if name not in ("campbell", "by row with units", "long without time"):
        assert_allclose(channels.time, TIMES)
    assert_array_equal(read(SAMPLES[name], [2, "fx"]).values, VALUES[:, ::-1])


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(
    "change",
    [str.upper, lambda text: f"Rig four\n\n{text}\n\n", lambda text: text.replace("\n", "\r\n")],
)
def test_every_layout_as_people_save_it(read, name, change):
    assert_array_equal(read(change(SAMPLES[name]), ["Fx", "Mz"], encoding="utf-16").values, VALUES)


def test_a_name_from_another_row_of_the_header(read):
    assert_array_equal(read(SAMPLES["settings below"], "load cell").values, VALUES[:, :1])
    assert read(SAMPLES["campbell"], "RECORD").values[0, 0] == 100


def test_a_channel_of_mts_may_be_named_by_a_serial_number(read):
    channels = read(MTS_START + mts_section("Zeit\tFx\t140533\ns\tkN\tmm\n" + rows(TABBED)))
    assert (channels.names, channels.units) == (("Fx", "140533"), ("kN", "mm"))


def test_catman_files_end_to_end(read):
    channels = read(SAMPLES["catman with every setting"] * 2, "Fx", time=1)
    assert_array_equal(channels.values[:, 0], np.tile(VALUES[:, 0], 2))


def test_units_beside_columns_of_words(read):
    text = "Date,Time,Fx,Mz,Alarm,Out\nday,s,kN,Nm,A12,B12\n" + rows("Mon,{0},{1},{2},LL,LH")
    assert read(text).units == ("kN", "Nm")


def test_a_table_with_other_columns_among_the_segments(read):
    history = "Time\tFx\tMz\ns\tkN\tNm\n"
    first, second = (mts_section(history + rows(TABBED, slice(n, n + 3))) for n in (0, 3))
    peaks = "Count\tFx\nsegments\tkN\n1\t30.75\n2\t-20.25\n"
    with pytest.warns(cp.FatigueWarning, match=r"line 13: left out 2 row.*Count, Fx"):
        channels = read(MTS_START + first + mts_section(peaks) + second)
    assert_array_equal(channels.values, VALUES)
    text = MTS_START + first + mts_section(peaks)
    with pytest.raises(cp.InputError, match="line 13: a table with other columns"):
        read(text, "Fx")
    with pytest.warns(cp.FatigueWarning, match="left out 2 row"):
        assert len(read(text, "Mz")) == 3
    with pytest.raises(cp.InputError, match="other columns or units"):
        read(PLAIN + PLAIN.replace("kN", "mm"))


def test_a_number_that_counts_the_time_columns_still_finds_its_channel(read):
    with pytest.warns(cp.FatigueWarning, match="only 2 channels"):
        assert_array_equal(read(SAMPLES["time for each"], [1, 3]).values, VALUES)


def test_channels_at_different_rates(read):
    text = "Time,Fx,Time,Mz\n0,1,0,5\n1,2,2,6\n2,3,4,7\n"
    with pytest.warns(cp.FatigueWarning, match="columns 1 and 3 differ by up to 2 s"):
        read(text)
    slow = read(text + "3,4,,\n", "Mz")
    assert (slow.values.ravel().tolist(), slow.time.tolist()) == ([5, 6, 7], [0, 2, 4])
    with pytest.raises(cp.InputError, match="ends after 3 of 4"):
        read(text + "3,4,,\n")


def test_time_that_starts_again_under_a_repeated_header(read):
    with pytest.warns(cp.FatigueWarning, match="line 9: time starts again"):
        read(PLAIN * 2)
    channels = read(PLAIN * 2, time=1)
    assert_array_equal(channels.values, np.tile(VALUES, (2, 1)))
    assert_allclose(channels.time, np.arange(12) / 100)


@pytest.mark.parametrize(
    ("text", "wanted", "message"),
    [
        ("amplitude,mean,cycles\n300,0,10\n250,0,1000\n200,50,100000\n", 1, "block spectrum"),
        ("Range;Mean\n300;0\n250;10\n", "range", "block spectrum"),
        ("stress,count\n300,10\n250,1000\n", 1, "block spectrum"),
        ("from,to,n\n300,-10,2\n250,0,3\n", 1, "counted cycles"),
        ("Time,Cycle,Max,Min\n0,1,5,-5\n1,2,6,-4\n", "Max", "counted cycles"),
        ("f [Hz],PSD\n1,0.5\n2,4\n3,0.5\n", "PSD", "over frequency"),
        ("5 -1 3 -2 4 0\n1 2 -3 4 -5 6\n", 1, "a channel in each row"),
        (SAMPLES["long"], "value", "long form.*among Fx, Mz"),
        ("time,gauge,value\n" + rows("{0},1,{1}\n{0},2,{2}"), "value", "column 'gauge'"),
        ("Tid,a,b\n" + rows("{0},{1},{2}"), 2, "'Tid' only rises"),
        ("Seq,Time,a\n" + rows("{3},{0},{1}"), 2, "'Seq' seems to count"),
    ],
)
def test_what_is_no_history_draws_a_warning(read, text, wanted, message):
    with pytest.warns(cp.FatigueWarning, match=message):
        assert read(text, wanted).warnings


@pytest.mark.parametrize(
    "text",
    [
        "Cycle,Fx\n" + "".join(f"{i // 2},{x}\n" for i, x in enumerate(VALUES[:, 0])),
        "Time,Amplitude,Fx\n" + rows("{0},{2},{1}"),
        "Time,stage,Fx\n" + rows("{0},up,{1}", slice(3)) + rows("{0},down,{1}", slice(3, 6)),
        "Name,shaft\nUnit,kN\n\nTime,Fx\n" + rows("{0},{1}"),
        "name,Fx,Mz\n" + rows("step {3},{1},{2}"),
    ],
)
def test_histories_that_look_a_little_like_something_else(read, text):
    assert_array_equal(read(text, "Fx").values, VALUES[:, :1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SAMPLES["units in cells"].replace("30.75 kN", "30750 N"), "line 4.*'30750 N'"),
        (SAMPLES["units in cells"].replace("Fx", "Fx [N]"), "is in N, but its cells in kN"),
        ("Time,Fx\n0,(1+2j)\n1,(3-4j)\n", "complex numbers"),
        ("1+2i\n3-4i\n", "complex numbers"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(cp.InputError, match=message):
        read(text)


def test_data_frames():
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame(VALUES, columns=["Fx [kN]", "Mz [Nm]"])
    stamps = pd.Timestamp("2025-03-03", tz="UTC") + pd.to_timedelta(TIMES, "s")
    timed = frame.assign(time=TIMES)
    tall = frame.set_axis(pd.MultiIndex.from_tuples([("Fx", "kN"), ("Mz", "Nm")]), axis=1)
    for one in (timed, frame.set_index(stamps), tall.set_index(TIMES), timed.melt("time"), timed.T):
        channels = cp.read_channels(one, ["Mz", "Fx"], scale=2)
        assert_array_equal(channels.values, 2 * VALUES[:, ::-1])
        assert_allclose(channels.time, TIMES)
        assert channels.units == ("Nm", "kN")
    assert_array_equal(frame, VALUES)
    assert cp.read_channels(frame["Fx [kN]"]).names == ("Fx",)
    with pytest.raises(cp.InputError, match="DataFrame, row 2: column 'Fx' has a gap"):
        cp.read_channels(frame.astype("Float64").mask(frame > 30))


def test_long_form_whatever_the_case_of_its_labels(read):
    assert_array_equal(read(SAMPLES["long"].replace("0.02,Fx", "0.02,FX")).values, VALUES)
    with pytest.raises(cp.InputError, match="'Fx' ends after 5 of 6 samples"):
        read(SAMPLES["long"].replace("0.05,Fx,-5.5,kN\n", ""))
