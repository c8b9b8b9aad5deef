import math

import pytest

from nsrkc_core import InputError, add_data, load_dataset
from nsrkc_core.dataset.cautions import cautions
from nsrkc_core.dataset.differences import dataset_changes, table_effects
from nsrkc_core.dataset.schema import COMPOSITION_CELLS, LENGTHS_MM
from nsrkc_core.inputs.archives import File
from nsrkc_core.inputs.incoming import read_incoming
from nsrkc_core.inputs.sheets.export import dataset_workbook
from tests.helpers import ROOT, edited, embedded_text, read

SAMPLES = ROOT / "tests" / "samples"
SURVEY = "2022,NBS,2022-08-03,2022-08-12"
CLASSES = ",".join([*(f"{length}-{length + 9}" for length in LENGTHS_MM[:-1]), "134+"])


def incoming(text, *answers, name="upload.csv", base=None):
    """Answers the questions in the order asked."""
    files, given = [File(name, text.encode())], {}
    for answer in answers:
        given[read_incoming(files, base or load_dataset(), name, given).question.id] = answer
    return read_incoming(files, base or load_dataset(), name, given)


def sample(name):
    return (SAMPLES / f"{name}.csv").read_text(encoding="utf-8")


def row(data, table, key):
    return data[table].records()[data[table].keys.index(key)]


def test_a_new_catch_year_can_be_added_but_cannot_replace(data):
    found = incoming(sample("new_year_catch"))
    assert table_effects(data, found.added()) == [("catch", ["2022"], [], [])]
    assert not found.whole
    with pytest.raises(InputError, match="has 1 years"):
        found.replaced()


def test_adding_keeps_the_other_rows_and_those_left_out(data):
    base = data.leaving_out([("length_compositions", "trawl_ADFG 1996")])
    found = incoming(sample("new_year_lengths"), base=base)
    assert table_effects(base, found.added()) == [("length_compositions", [], ["trawl_ADFG 2021"], [])]
    assert found.added().left_out == base.left_out
    assert len(table_effects(base, found.replaced())[0].removed) == 107


def test_adding_never_erases_a_value(data):
    added = incoming("year,summer_retained,subsistence_total\n2019,,2100").added()
    assert dataset_changes(data, added) == [("catch", "2019", "subsistence_total", 2080, 2100)]
    assert "keep their current values: summer_retained of 2019" in added.notes[-1]
    assert "has no summer_pot_lifts" in added.notes[-2]


def test_new_dates_clear_the_old_midpoint():
    added = incoming("year,summer_open,summer_close\n2019,2019-07-01,2019-07-09").added()
    assert row(added, "catch", "2019")["summer_midpoint_yr"] is None


def test_an_added_row_is_checked_where_it_stands_in_its_file():
    with pytest.raises(
        InputError, match=r"upload\.csv, table catch, row 3, column year: the year before this one is 2022"
    ):
        incoming("year,subsistence_retained\n2022,5\n2024,5").added()


def test_a_download_is_whole_and_asks_nothing(data):
    found = read_incoming([File("d.xlsx", dataset_workbook(data))], data, "d.xlsx")
    assert (found.whole, found.question, found.added().digest) == (True, None, data.digest)


@pytest.mark.parametrize("name", ["summer_index_sd", "cpue_with_se"])
@pytest.mark.parametrize(
    ("table", "meaning", "spread"),
    [
        ("cpue", "absolute", 0.04),
        ("cpue", "log", math.sqrt(math.exp(0.06**2) - 1)),
        ("cpue", "cv", 0.06),
        ("cpue_single_glm", "absolute", 0.06),
        ("cpue_single_glm", "cv", 0.09),
    ],
)
def test_the_viewer_says_which_table_and_what_the_third_column_is(name, table, meaning, spread):
    assert incoming(sample(name), table, meaning).replaced()[table].rows[0] == (2008, 1.5, pytest.approx(spread))


def test_with_nobody_to_ask_the_names_decide():
    with pytest.raises(InputError, match="name with cpue or cpue_single_glm"):
        read(sample("summer_index_sd"))
    with pytest.raises(InputError, match=r"column SE: .* absolute_se, log_se or cv"):
        read(sample("cpue_with_se"), "cpue_with_se.csv")
    assert read("year,cpue,absolute_se\n2019,2,0.5", "cpue 2019.csv")["cpue"].rows == ((2019, 2, 0.25),)
    assert read("year,cpue\n2013,20", "winter_cpue.csv")["winter_pot_cpue"].rows == ((2013, 20),)


@pytest.mark.parametrize("name", ["survey_printed_headers", "trawl_units_row"])
def test_printed_headers_and_a_units_row_are_read(name):
    assert read(sample(name))["trawl"].rows[0] == (1996, "ADFG", "1996-07-25", "1996-08-05", 1300, 0.3)


def test_the_printed_survey_table_is_read():
    text = (
        "Year,Dates,Survey Agency,Survey method,Abundance ≥64 mm,,N\n,,,,,CV\n"
        "1976,9/02 – 9/25,NMFS,Trawl,4301.8,0.31,181\n1980,7/04 - 7/14,ADFG,Pots,2092.3,N/A\n"
    )
    assert read(text)["trawl"].rows == ((1976, "NMFS", "1976-09-02", "1976-09-25", 4301.8, 0.31),)


def test_printed_lengths_are_read_with_their_source():
    text = f"Year,Sample,New Shell{',' * 8}Old Shell\n,,{CLASSES},{CLASSES}\n2018\n2019,50,0.4{',0' * 14},0.6"
    wanted = (("winter_retained", 2019, 50, 0.4, *[0] * 14, 0.6),)
    assert incoming(text, "winter_retained").replaced()["length_compositions"].rows == wanted
    assert read(text, "winter_retained.csv")["length_compositions"].rows == wanted


def test_the_nearest_table_is_named():
    with pytest.raises(InputError, match="nearest table is trawl, for which it lacks survey, start, end, cv"):
        read("Year,Abundance\n2022,2100")


@pytest.mark.parametrize(
    "text",
    [
        f"year,survey,start,end,abundance (crab),CV (%)\n{SURVEY},2100000,30",
        f"year,survey,start,end,abundance_millions,CV (%)\n{SURVEY},2.1,30%",
        f"year,survey,start,end,abundance,cv\n,,date,date,crab,%\n{SURVEY},2100000,30",
        f"year,survey,start,end,abundance (crab),absolute_se\n{SURVEY},2100000,630000",
    ],
)
def test_a_stated_unit_is_converted_and_noted(text):
    added = incoming(text).added()
    assert added["trawl"].rows[-1][-2:] == (2100, 0.3)
    assert "abundance_thousands is converted from" in " ".join(added.notes)


def test_a_unit_that_cannot_be_converted_is_refused():
    with pytest.raises(InputError, match="'lb' cannot be converted to crab"):
        read("year,summer_retained (lb)\n2022,317173")


def test_a_doubtful_unit_is_asked_about():
    assert "looks like kilograms" in incoming(sample("weights_in_kg")).question.text
    assert incoming(sample("weights_in_kg"), "convert").added()["length_classes"].rows[0][2] == pytest.approx(
        0.529, 1e-3
    )
    assert incoming(sample("weights_in_kg"), "keep").added()["length_classes"].rows[0][2] == 0.24
    percent = "year,cpue,cv\n2019,0.3,25"
    assert incoming(percent, "convert").replaced()["cpue"].rows == ((2019, 0.3, 0.25),)
    with pytest.raises(InputError, match=r"(?s)25 is outside.*looks like percent"):
        read(percent)


def test_python_warns_of_a_doubtful_unit_and_keeps_the_values(data):
    with pytest.warns(UserWarning, match="looks like crab, not thousands"):
        added = add_data(data, SAMPLES / "trawl_in_crab.csv")
    assert row(added, "trawl", "1996 ADFG")["abundance_thousands"] == 1_300_000
    assert "looks like crab" in added.notes[-1]


def test_counts_do_not_differ_from_their_proportions(data):
    key, table = "summer_retained 1977", "length_compositions"
    shares = row(data, table, key)
    counts = edited(data, table, key, **{cell: round(1549 * shares[cell]) for cell in COMPOSITION_CELLS})
    assert dataset_changes(data, counts) == table_effects(data, counts) == []
    moved = edited(counts, table, key, new_104=620, new_114=558)
    assert [change[2:] for change in dataset_changes(data, moved)] == [
        ("new_104", 0.42, pytest.approx(0.40, abs=1e-3)),
        ("new_114", 0.34, pytest.approx(0.36, abs=1e-3)),
    ]
    assert dataset_changes(data, edited(data, table, key, new_104=0.43)) == [(table, key, "new_104", 0.42, 0.43)]


def test_observations_of_a_closed_fishery_are_warned_of():
    lengths = sample("new_year_lengths").replace("trawl_ADFG", "summer_retained")
    for text, line in ((sample("cpue_in_closed_year"), 14), (lengths, 2)):
        (doubt,) = cautions(incoming(text).added())
        assert (doubt.row, "no summer fishery" in doubt.cause) == (line, True)


def test_a_survey_under_two_names_is_warned_of():
    added = incoming(embedded_text("trawl").replace("2010,NBS", "2010,NMFS")).added()
    assert "in twice" in cautions(added)[0].cause


def test_printed_tag_recoveries_are_read():
    text = "".join(f"Year at liberty {years}\n,{CLASSES},n\n124-133,,,,,,,0.69,0.31,81\n" for years in (1, 2))
    assert read(text)["tag_recoveries"].rows == tuple((years, 124, 81, *[None] * 6, 0.69, 0.31) for years in (1, 2))


@pytest.mark.parametrize("header", ["Year,Abundance,CV", "Year,Recruits,SD"])
def test_another_series_is_not_taken_for_the_cpue(header):
    with pytest.raises(InputError, match=r"lacks|missing"):
        incoming(f"{header}\n2019,2100,0.3")


def test_an_unknown_unit_is_noted():
    added = incoming(sample("trawl_units_row").replace("1000 crab", "1000 legal crab")).added()
    assert "the unit '1000 legal crab' is not known" in added.notes[-1]
