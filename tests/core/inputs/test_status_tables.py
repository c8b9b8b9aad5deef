"""Limits, earlier assessments and data, with their units and years wherever a printed table has them."""

import io

import openpyxl
import pytest

from nsrkc_core import InputError, load_dataset
from nsrkc_core.inputs.archives import File
from nsrkc_core.inputs.incoming import read_incoming
from nsrkc_core.inputs.past_assessments import read_past_series
from nsrkc_core.inputs.questions import Answers, Unanswered
from tests.helpers import ROOT

SAMPLES = ROOT / "tests" / "samples" / "limits"
BASE = load_dataset()
KT = 1 / 0.45359237  # in million lb
ONE_MILLION_LB = {
    **dict.fromkeys(("t", "mt", "tonnes", "metric tons", "1000 kg"), 1000 / KT),
    **dict.fromkeys(("1000 t", "1,000 t", "1000t", "kt", "thousand t", "thousands of tonnes", "'000 mt"), 1 / KT),
    **dict.fromkeys(("10³ t", "x1000 t", "t × 1000", "thousand metric tons"), 1 / KT),
    **dict.fromkeys(("lb", "pounds"), 1e6),
    **dict.fromkeys(("1000 lb", "1,000 lbs.", "thousand pounds", "klb"), 1e3),
    **dict.fromkeys(("million lb", "millions of pounds", "mil. lbs", "Mlb", "10^6 lb"), 1),
}
PLACES = {
    "title": '"Table 2. Status and catch specifications ({unit})"\n{keys},{name}\n{row}',
    "title in words": "All values in {unit}, by year\n\n{keys},{name}\n{row}",
    "note": "{keys},{name}\n{row}\n\nNote: weights are in {unit}, as adopted.",
    "numbered note": '{keys},{name}\n{row}\n"1/ Units: {unit}"',
    "row above the header": '{gaps},"{unit}"\n{keys},{name}\n{row}',
    "row of units": '{keys},{name}\n{gaps},"{unit}"\n{row}',
    "header": '{keys},"{name} ({unit})"\n{row}',
    "indented note": "{keys},{name}\n{row}\n,Values in {unit}",
    "header without quotation marks": "{keys},{name} ({unit})\n{row}",
    "header with a mark": '{keys},"{name} in {unit} a"\n{row}',
    "column of units": '{keys},{name},Unit\n{row},"{unit}"',
}


def file_of(content, name="sent.csv"):
    if isinstance(content, str) and content.endswith(".csv"):
        return File(content, (SAMPLES / content).read_bytes())
    return File(name, content.encode() if isinstance(content, str) else content)


def incoming(content, answers=None, name="sent.csv"):
    return read_incoming([file_of(content, name)], BASE, name, answers)


def limits(content, year=2024, answers=None):
    return incoming(content, answers).added()["specifications"].of_year(year)


def history(content, answers=None):
    past = read_past_series(file_of(content), BASE, Answers(answers or {}))
    return {name: series.mmb for name, series in past.by_assessment.items()}


def history_question(content):
    with pytest.raises(Unanswered) as raised:
        history(content)
    return raised.value.question


def workbook(title, rows, first_column_format="General"):
    book = openpyxl.Workbook()
    book.active.title = title
    for row in rows:
        book.active.append(row)
    for cell in book.active["A"]:
        cell.number_format = first_column_format
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "year", "cells"),
    [
        ("unit_in_title.csv", 2024, {"ofl_million_lb": 0.333 * KT, "abc_million_lb": 0.233 * KT}),
        ("unit_on_one_header.csv", 2024, {"ofl_million_lb": 0.333 * KT, "abc_million_lb": 0.233 * KT}),
        ("crab_year.csv", 2023, {"ofl_million_lb": 0.31 * KT, "total_catch_million_lb": 0.2 * KT, "standing": None}),
        ("catch_only.csv", 2024, {"total_catch_million_lb": 0.48}),
        ("basis_only.csv", 2024, {"tier": "4a", "bmsy_million_lb": 4.45, "mmb_million_lb": 5.52, "f_ofl": 0.18}),
        (
            "safe_headers.csv",
            2024,
            {"mmb_million_lb": 5.52, "retained_million_lb": 0.42, "ofl_million_lb": 0.733, "abc_million_lb": 0.513},
        ),
    ],
)
def test_the_samples_of_limits_change_just_their_own_cells(name, year, cells):
    sent = incoming(name, {})
    assert (sent.question, sent.contents.warnings) == (None, [])
    for before, after in zip(BASE["specifications"].records(), sent.added()["specifications"].records(), strict=True):
        expected = before | cells if before["year"] == year else before
        assert after | {"standing": None} == pytest.approx(expected | {"standing": None})


@pytest.mark.parametrize(
    ("name", "series"),
    [
        ("history_unit_in_title.csv", {"2019": {2018: 1.85 * KT, 2019: 1.42 * KT}}),
        ("history_unit_row.csv", {"2019": {2018: 1.85 * KT, 2019: 1.42 * KT}}),
        ("history_wide.csv", {"2019": {2018: 4.08, 2019: 3.12}, "2021": {2018: 3.9, 2019: 3.0, 2020: 3.67}}),
        ("history_model_name.csv", {"21.0": {2020: 3.67, 2021: 5.05}}),
    ],
)
def test_the_samples_of_history(name, series):
    assert history(name) == {assessment: pytest.approx(mmb) for assessment, mmb in series.items()}


def test_a_published_limit_that_is_sent_again_stays_as_published():
    assert incoming("unit_in_title.csv").added()["specifications"] == BASE["specifications"]


def test_an_assessment_that_a_spreadsheet_has_formatted():
    assert list(history("assessment;year;MMB\n2 019;2017;4\n2019.0;2018;4\n2,019;2019;4")) == ["2019"]
    with pytest.raises(InputError, match="a spreadsheet's error"):
        history("assessment,year,MMB\n#REF!,2018,4")


@pytest.mark.parametrize("place", PLACES)
def test_any_spelling_of_a_unit_is_taken_from_any_place(place):
    for unit, amount in ONE_MILLION_LB.items():
        table = PLACES[place].format(unit=unit, keys="Year", gaps="", name="OFL", row=f"2026,{0.6 * amount:.7f}")
        assert limits(table, 2026, {})["ofl_million_lb"] == pytest.approx(0.6, rel=1e-5), table
        table = PLACES[place].format(unit=unit, keys="SAFE,Year", gaps=",", name="MMB", row=f"a,2020,{4 * amount:.7f}")
        assert history(table) == {"a": {2020: pytest.approx(4, rel=1e-5)}}, table


def test_a_unit_in_the_name_of_a_sheet_or_file():
    assert limits(workbook("Limits (t)", [["Year", "OFL"], [2024, 300]]))["ofl_million_lb"] == pytest.approx(0.3 * KT)
    sent = incoming("Year,OFL\n2024,0.3", name="limits_kt.csv")
    assert sent.added()["specifications"].of_year(2024)["ofl_million_lb"] == pytest.approx(0.3 * KT)
    assert "from thousands of tonnes to millions of pounds, going by the file's name" in " ".join(sent.contents.notes)
    series = history(workbook("MMB kt", [["Model", "Year", "MMB"], [21, 2020, 2], [21.1, 2020, 3]], "0.0"))
    assert series == {"21.0": {2020: pytest.approx(2 * KT)}, "21.1": {2020: pytest.approx(3 * KT)}}


@pytest.mark.parametrize(
    "remark",
    [
        "Norton Sound red king crab",
        "The GHL was 483,000 lb",
        "Catches under 1000 lb are confidential",
        "Converted from 1000 t",
        "Note: 1000 t = 2.2 million lb",
        "Don't cite (males)",
    ],
)
def test_a_remark_that_states_no_unit_converts_nothing(remark):
    assert limits(f'"{remark}"\nYear,OFL\n2024,0.6\n"{remark}"', answers={})["ofl_million_lb"] == 0.6


def test_a_note_may_give_each_column_its_unit():
    row = limits("Year,OFL,ABC,GHL\n2024,0.3,0.2,400000\nOFL and ABC in kt; GHL in lb")
    assert [row[f"{name}_million_lb"] for name in ("ofl", "abc", "ghl")] == pytest.approx([0.3 * KT, 0.2 * KT, 0.4])


def test_a_footnote_stays_with_the_table_above_it():
    table = "Year,OFL\n2024,0.3\nValues in kt\n\nDiscards\nyear,discards\n2019,5000"
    assert limits(table)["ofl_million_lb"] == pytest.approx(0.3 * KT)


@pytest.mark.parametrize(
    "table",
    [
        "Limits (1000 t)\nYear,OFL (million lb)\n2024,0.3",
        "Limits (1000 t)\nYear,ofl_million_lb\n2024,0.3",
        "Limits (1000 t)\nYear,OFL\n2024,0.3\nValues in million lb",
        "Year,OFL,Notes\n2024,0.3,in kt",
        "Year,OFL (million lb)\n,kt\n2024,0.3",
        "Year,OFL,ABC (kt),GHL (million lb)\n2024,0.3,0.2,0.4",
    ],
)
def test_units_that_disagree_are_asked_about_or_refused(table):
    question = incoming(table, {}).question
    assert set(question.choices) == {"thousands of tonnes", "millions of pounds"}
    assert limits(table, answers={question.id: "thousands of tonnes"})["ofl_million_lb"] == pytest.approx(0.3 * KT)
    with pytest.raises(InputError, match="its unit is unclear"):
        incoming(table)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Year,OFL (tons)\n2024,300", "'tons' cannot be converted"),
        ("Year,OFL (1000 Tonnen)\n2024,0.3", "'1000 Tonnen' cannot be converted"),
        ("Limits (1000 crab)\nYear,OFL\n2024,0.3", "'1000 crab' cannot be converted"),
        ("Year,OFL,Unit\n2023,0.3,kt\n2024,0.7,million lb", "must name one unit"),
        ("Discards (t)\nyear,discards\n2019,12", "'t' cannot be converted to crab"),
        ("Year,OFL\n2023/25,0.7", "is not one crab year"),
        ("year,discards\n2019,12¹", "is not a number"),
    ],
)
def test_what_cannot_be_read_is_refused(table, words):
    with pytest.raises(InputError, match=words):
        incoming(table, {})


def test_a_footnote_may_be_about_a_column_that_is_not_read():
    sent = incoming("year,price b,discards\n2019,0.3,5000\nb Millions of pounds.", {})
    assert sent.added()["observed_discards"].of_year(2019)["discards"] == 5000
    assert "is taken to be about a column that is not read" in " ".join(sent.contents.notes)


def test_data_tables_take_their_units_from_the_same_places():
    survey = "year,survey,start,end,abundance,cv\n2021,ADFG,2021-07-20,2021-08-01,2.5,0.3"
    for table in (f"Trawl survey (millions of crab)\n{survey}", f"{survey}\nAbundance is in millions."):
        assert incoming(table, {}).added()["trawl"].of_year(2021)["abundance_thousands"] == 2500
    header = "year,summer retained (1000 crab),subsistence total,subsistence retained"
    row = incoming(f"{header}\n2019,25,4.5,3100", {}).added()["catch"].of_year(2019)
    assert (row["summer_retained"], row["subsistence_total"], row["subsistence_retained"]) == (25_000, 4500, 3100)
    assert set(incoming(f"{header}\n2019,25,5,3", {}).question.choices) == {"thousands of crab", "crab"}


@pytest.mark.parametrize("spelling", ["2023/24", "2023-24", "2023/2024", "2023–24", "2023 — 2024", "2023/24a"])
def test_a_crab_year_goes_by_its_first_year(spelling):
    sent = incoming(f"Crab year,OFL\n{spelling},0.9")
    assert sent.added()["specifications"].of_year(2023)["ofl_million_lb"] == 0.9
    assert "is read as 2023" in " ".join(sent.contents.notes)
    past = read_past_series(file_of(f"assessment,year,MMB\n2024,{spelling},4"), BASE, Answers({}))
    assert (past.by_assessment["2024"].mmb, "is read as 2023" in " ".join(past.notes)) == ({2023: 4}, True)


def test_a_winters_catch_goes_by_its_february():
    sent = incoming("year,winter_commercial_retained\n2018/19,3000")
    assert sent.added()["catch"].of_year(2019)["winter_commercial_retained"] == 3000
    assert "'2018/19' is read as 2019" in " ".join(sent.contents.notes)


def test_the_headers_and_marks_of_a_safe():
    header = "Year,MSSTa,Biomass (MMB) (1000 t)¹,TAC,Retained Catch*,Total Male Catch 2/,OFL†,ABC (b)"
    row = limits(f"{header}\n2026/27,1.0A,2.4¹,0.18,0.17*,TBD,0.3,0.2", 2026, {})
    names = ("msst", "mmb", "ghl", "retained", "ofl", "abc")
    assert [row[f"{name}_million_lb"] / KT for name in names] == pytest.approx([1, 2.4, 0.18, 0.17, 0.3, 0.2])
    assert limits(f"{header}\n2026,,,,,0.2,,", 2026)["total_catch_million_lb"] == pytest.approx(0.2 * KT)
    row = limits(
        "Year,Tier,BMSY,Current MMB,B/BMSY (MMB),FOFL,Years to define BMSY,M\n2026,4b,4,3,0.75,0.1,1980-2026,0.2", 2026
    )
    assert (row["tier"], row["mmb_million_lb"], row["bmsy_years"], row["natural_mortality"]) == (
        "4b",
        3,
        "1980-2026",
        0.2,
    )


def test_a_models_estimates_are_not_taken_for_the_status_table():
    table = "Year,MMB\n" + "\n".join(f"{year},4" for year in range(1990, 2025))
    assert "is this part of the status table" in incoming(table, {}).question.text
    with pytest.raises(InputError, match="start the file's or sheet's name with specifications"):
        incoming(table)


@pytest.mark.parametrize(
    "table",
    [
        "MMB (kt)\nYear,2019,21.0\n2018,2,3",
        "Year,2019 assessment MMB (kt),MMB_21.0,MMB 21.0 CV\n2018,2,3,0.1",
        "Year,MMB (kt)\n,2019,21.0\n2018,2,3",
        "Table 3 1000 t\nYear,2019,21.0,Catch 2019\n2018,2,3,1",
        "Year,MMB (2019),MMB (21.0)\n,t,kt\n2018,2000,3",
        "Assessment,2017/18,2018/19\n2019,,2\n21.0,NA,3\nIn 1000 t",
    ],
)
def test_wide_histories(table):
    assert history(table) == {"2019": {2018: pytest.approx(2 * KT)}, "21.0": {2018: pytest.approx(3 * KT)}}


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Year,OFL\n2026,0.7\n2062,0.7", "row 3: the year 2062"),
        ("Year,OFL\n2026,0.7\n2004,0.7", "row 3: the year 2004"),
        ("Year,OFL\n2026,0.7\n2027,7.3", "row 3, column ofl_million_lb: 7.3 million lb is far from"),
        ("Year,OFL,MMB\n2026,0.7,\n2027,,0.5", "row 3, column mmb_million_lb: 0.5 million lb is far from"),
    ],
)
def test_a_slip_in_the_limits_is_asked_about(table, words):
    question = incoming(table, {}).question
    assert words in question.text
    years = BASE["specifications"].column("year")
    assert incoming(table, {question.id: "skip"}).added()["specifications"].column("year") == [*years, 2026]
    assert len(incoming(table, {question.id: "keep"}).added()["specifications"].rows) == len(years) + 2
    assert words in incoming(table).contents.kept_doubts[0]


def test_a_slip_in_the_year_of_an_observation_is_asked_about():
    assert "the year 2091" in incoming("year,discards\n2091,5000", {}).question.text


def test_a_published_limit_in_a_unit_that_is_not_stated_is_asked_about():
    assert "looks like thousands of tonnes" in incoming("Year,OFL\n2024,0.333", {}).question.text


def test_slips_in_the_history_are_asked_about():
    question = history_question("history_year_slip.csv")
    assert "row 3: the year 2091" in question.text
    assert history("history_year_slip.csv", {question.id: "skip"}) == {"2019": {2018: 4.08}}
    assert "'2091'" in history_question("Year,MMB 2019,MMB 2091\n2018,4,3").text
    assert "2028" in history_question("assessment,year,MMB\n2019,2028,4").text
    assert "1991" in history_question("assessment,year,MMB\nbase,2017,4\nbase,2018,4\nbase,1991,4").text
    table = "assessment,year,MMB\n2019,2018,1850"
    question = history_question(table)
    assert set(question.choices) == {"thousands of pounds", "tonnes", "skip"}
    assert history(table, {question.id: "tonnes"}) == {"2019": {2018: pytest.approx(1.85 * KT)}}
    assert set(history_question("assessment,year,MMB\n2019,2018,4\n2019,2019,31").choices) == {"skip", "keep"}
