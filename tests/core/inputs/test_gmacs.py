import contextlib
import re

import pytest
from hypothesis import given, settings

from nsrkc_core import InputError, load_dataset
from nsrkc_core.inputs.gmacs.output import read_gmacs_output
from tests.fuzzing import damaged
from tests.helpers import SMALL_DAT, SMALL_OUT, read, shared

DAT, OUT = SMALL_DAT.read_text(encoding="utf-8"), SMALL_OUT.read_text(encoding="utf-8")


def test_a_data_file_becomes_the_models_tables(data):
    loaded = load_dataset(SMALL_DAT)
    assert loaded["catch"].rows[2] == (2012, 123000, None, "2012-06-26", "2012-09-07", None, 4500, 3000, 4500)
    assert loaded["catch"].rows[5] == (2015, 0, None, None, None, None, 0, 0, None)
    assert [row[2] for row in loaded["trawl"].rows] == ["2011-08-02", "2014-09-23", "2017-07-15"]
    assert loaded["length_compositions"].keys == ("observer_total 2013", "summer_retained 2013", "trawl_ADFG 2011")
    assert loaded["tag_recoveries"].rows[0] == (1, 74, 24, 0, 0, 10, 14, 0, 0, 0, 0)
    assert loaded["length_classes"].column("weight_lb")[-1] == 4.37
    assert loaded["observed_discards"] == data["observed_discards"]
    assert [note.split()[0] for note in loaded.notes[:4]] == ["Taken", "Left", "Only", "Filled"]


def test_a_later_version_with_an_added_index_column_reads_the_same():
    later = DAT.replace(" # index row", " 1").replace("# end of indices", "999")
    assert read(later.replace("\n", "\r\n").encode("utf-16"), "a.dat").digest == read(DAT, "a.dat").digest


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 2 1 8 #", "2 2 1 20 #", "another stock's GMACS file: it has 2 sexes"),
        ("Summer_Com", "Pot_Fishery", "another stock's GMACS file: its fleets are"),
        ("0 # catch", "1 # catch", "row 16: the catch data are in GMACS's new input format"),
        ("4    # seasons", "2018\n4", "versions with a projection year"),
        ("2 2 1 7", "2 2 1 8", "check the count of rows"),
        ("101 0.03 1 2", "101 0.03 1 1", "row 24, column units: biomass is not read"),
        ("3100 0.3", "3100 0", "row 36, column cv: must be more than 0"),
    ],
)
def test_other_stocks_and_layouts_are_refused_by_name(old, new, message):
    with pytest.raises(InputError, match=re.escape(message)) as raised:
        read(DAT.replace(old, new), "other.dat")
    assert str(raised.value).startswith("other.dat")


@pytest.mark.real_files
def test_both_real_season_layouts_date_a_survey_alike(data):
    old, new = (load_dataset(shared(f"gmacs/nsrkc{year}.dat")) for year in (23, 24))
    assert (old.last_year, new.last_year) == (2023, 2024)
    printed = next(row for row in data.records("trawl") if row["key"] == "2014 ADFG")
    for loaded in (old, new):
        assert (
            printed["start"]
            <= next(r for r in loaded.records("trawl") if r["key"] == "2014 ADFG")["start"]
            <= printed["end"]
        )


def test_a_run_is_read_in_million_lb():
    run = read_gmacs_output(OUT, "run.out")
    assert (run.bmsy, run.projected_mmb, run.ofl, run.mmb[0][1]) == pytest.approx((4, 5, 0.6, 4.4))
    assert run.indices[0] == ("TSA", "ADFG", 2017, 2500, 2000, 0.3)
    with pytest.raises(InputError, match="another stock"):
        read_gmacs_output(OUT.replace("Norton_Sound_test", "Snow_crab"), "run.out")
    with pytest.raises(InputError, match="add it under “Add models”"):
        read(OUT, "run.out")


@pytest.mark.outside_numbers
def test_the_real_run_is_read():
    run = read_gmacs_output(shared("gmacs/Gmacsall.out").read_text(encoding="utf-8"), "Gmacsall.out")
    assert (round(run.bmsy, 2), round(run.ofl, 2), len(run.mmb), len(run.indices)) == (4.30, 0.58, 49, 71)


@settings(max_examples=500)
@given(damaged(DAT))
def test_a_damaged_data_file_gives_data_or_a_clear_error(text):
    try:
        assert read(text, "fuzz.dat").first_year >= 1900
    except InputError as error:
        assert all(problem.file == "fuzz.dat" and problem.cause for problem in error.problems)


@settings(max_examples=300)
@given(damaged(OUT))
def test_a_damaged_run_gives_a_run_or_a_clear_error(text):
    with contextlib.suppress(InputError):
        assert read_gmacs_output(text, "fuzz.out").bmsy > 0


def test_an_output_with_non_breaking_spaces_reads_the_same():
    assert read_gmacs_output(OUT.replace(" ", "\u00a0"), "a.out") == read_gmacs_output(OUT, "a.out")
