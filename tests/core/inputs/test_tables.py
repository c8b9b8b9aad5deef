import dataclasses
import io
import re
import zipfile

import openpyxl
import pytest

from nsrkc_core import InputError, fit, load_dataset
from nsrkc_core.dataset import limits
from nsrkc_core.dataset.cautions import cautions, data_notes
from nsrkc_core.dataset.schema import COMPOSITION_CELLS, INPUT_TABLES
from nsrkc_core.inputs.sheets.export import dataset_archive, dataset_workbook
from tests.helpers import ROOT, edited, embedded_text, read, shared


def by_line(change):
    return lambda text: "\n".join(change(text.splitlines()))


def european(text):
    return re.sub(r"(\d)\.(\d)", r"\1,\2", text.replace(",", ";"))


SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "Windows code page with a title": lambda text: f"Données – révisées, 2021\r\n\r\n{text}".encode("cp1252"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "decimal commas": european,
    "upper case": str.upper,
    "spaces": lambda text: text.replace(",", " , ").replace("_", " "),
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n"),
    "rows reversed": by_line(lambda lines: [lines[0], *lines[:0:-1]]),
    "columns reversed": by_line(lambda lines: [",".join(line.split(",")[::-1]) for line in lines]),
    "NA and conf": lambda text: text.replace(",,", ",NA,").replace(",,", ",conf,"),
    "US dates": lambda text: re.sub(r"\d\d(\d\d)-0?(\d+)-0?(\d+)", r"\2/\3/\1", text),
    "day-first dates": lambda text: re.sub(r"(\d{4})-(\d\d)-(\d\d)", r"\3.\2.\1", text),
    "thousands separators": lambda text: re.sub(r"(?<=,)(\d{2,3})(\d{3})(?=[,\n])", r'"\1,\2"', text),
    "European thousands": lambda text: re.sub(r"(?<=;)(\d{2,3})(\d{3})(?=[;\n])", r"\1.\2", european(text)),
    "a row of totals": lambda text: f"{text}Total,1,2",
    "a footnote": lambda text: f"{text}\nSource: ADF&G",
}


@pytest.mark.parametrize("style", SAVED_AS)
@pytest.mark.parametrize("table", ["catch", "trawl", "cpue", "length_compositions", "observer"])
def test_an_ordinary_file_reads_as_the_clean_one(data, table, style):
    loaded = read(SAVED_AS[style](embedded_text(table)))
    assert loaded[table].file == "upload.csv"
    assert loaded.digest == data.digest


@pytest.mark.parametrize("table", INPUT_TABLES)
def test_each_table_is_recognised_by_its_columns_alone(data, table):
    loaded = read(embedded_text(table))
    assert [own.name for own in loaded.tables if own.file] == [table]
    assert loaded.digest == data.digest


def test_folders_load_as_they_are(data):
    assert load_dataset(ROOT / "data" / "2021").digest == data.digest


@pytest.mark.outside_numbers
def test_the_embedded_tables_are_those_supplied(data):
    assert load_dataset(shared("data")).digest == load_dataset(shared("data/2021")).digest == data.digest


def test_the_embedded_data_never_change(data):
    """Links name them, so new data need a new name."""
    assert data.digest == "f615464f6e746097fbed9702"
    frame = data.frame("catch")
    frame.loc[3, "summer_retained"] = 1
    data.records("catch")[3]["summer_retained"] = 1
    assert load_dataset()["catch"].rows[3][1] == 970962
    with pytest.raises(dataclasses.FrozenInstanceError):
        data.tables = ()


def test_a_winter_belongs_to_the_year_of_its_february(data):
    text = embedded_text("winter_pot_cpue").replace("1983,", "1982/83,").replace("2000,", "1999-2000,")
    assert read(text).digest == data.digest


def test_counts_fit_as_proportions_do(data, base):
    frame, cells = data.frame("length_compositions"), list(COMPOSITION_CELLS)
    frame[cells] = frame[cells].mul(frame.sample_size, axis=0)
    assert fit(read(frame.to_csv(index=False))).nll == pytest.approx(base.nll, abs=1e-5)


@pytest.mark.parametrize(("save", "name"), [(dataset_workbook, "d.xlsx"), (dataset_archive, "d.zip")])
def test_a_download_uploads_to_the_same_data(data, save, name):
    changed = edited(data, "cpue", "1990", cpue=1 / 3).leaving_out([("trawl", "1996 ADFG")])
    changed = changed.with_tables([], name="=1+1 Краб")
    assert read(save(changed), name) == changed


def test_a_workbook_may_hold_real_dates_a_title_and_other_sheets(data):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes to self"])
    sheet = book.create_sheet("Surveys")
    frame = data.frame("trawl").astype({"start": "datetime64[s]", "end": "datetime64[s]"})
    for row in [["Trawl surveys"], [], list(frame.columns), *frame.itertuples(index=False)]:
        sheet.append(list(row))
    book.save(out)
    loaded = read(out.getvalue(), "book.xlsx")
    assert loaded.digest == data.digest
    assert "book.xlsx, sheet Sheet: not read" in " ".join(loaded.notes)


def test_every_problem_is_listed_with_its_place():
    with pytest.raises(InputError) as raised:
        read("Title\nyear,cpue,cv\n1990,-1,0.2\n1991,1,0\n\n1991,2,0.2\n19x2,abc,0.2\n", "cpue.csv")
    assert [(problem.row, problem.column) for problem in raised.value.problems] == [
        (3, "cpue"),
        (4, "cv"),
        (6, "year"),
        (7, "year"),
        (7, "cpue"),
    ]
    assert "cpue.csv, table cpue, row 6, column year: 1991 is a duplicate of row 4" in str(raised.value)


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("catch", "1980,329778", "1980,-329778", "row 6, column summer_retained: -329778 is negative"),
        ("catch", "1991,0,0,,,,3800,7366,9295\n", "", "row 17, column year: the year before this one is 1990"),
        ("catch", "1980,329778", "1980,329,778", "row 6"),
        ("catch", "11220,15923", "11220,159", "159 is less than the 11220 retained"),
        ("trawl", "1979-07-26", "1997-07-26", "row 3, column start: 1997-07-26 is not between May and December 1979"),
        ("trawl", "1979-07-26", "July", "'July' is not a date"),
        (
            "length_compositions",
            "1549,0,0,0,0.00,0.42",
            "1549,0,0,0,0.00,0.92",
            "row 2, column new_64 to old_134: the cells sum to 1.5",
        ),
        ("cpue", "year,cpue,cv", "year,cpue", "column cv: this column is missing"),
        ("cpue", "1978,3.87", '1978,"3,87"', "has the decimal mark ','"),
        ("length_classes", "134,138.5,4.43,1.00\n", "", "needs exactly the classes"),
    ],
)
def test_what_is_wrong_is_refused_by_name(table, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(embedded_text(table).replace(old, new), f"{table}.csv")


def test_an_ambiguous_number_is_not_guessed():
    with pytest.raises(InputError, match="could hold a decimal mark or a thousands separator"):
        read("year;cpue\n1990;1,234\n1991;2\n")


@pytest.mark.parametrize(
    "content", [b"", b"\x89PNG\0\0\0\r" + bytes(range(256)), b"PK\x03\x04broken", b"a,b\n1,2", b"\xd0\xcf\x11\xe0"]
)
def test_a_file_that_is_no_table_is_refused_by_name(content):
    with pytest.raises(InputError, match=r"upload\.csv: "):
        read(content)


def test_limits_are_stated_when_they_refuse():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("catch.csv", bytes(limits.MAX_UNPACKED_BYTES + 1))
    header = embedded_text("catch").splitlines()[0]
    for content, message in (
        (bytes(limits.MAX_FILE_BYTES + 1), "limit is 30 MB"),
        (packed.getvalue(), "limit is 100 MB"),
        ("year,cpue,cv\n" + "1990,1,1\n" * 10_000, "limit of 5,000 rows"),
        ("\n".join([header, *(f"{year},0" for year in range(1900, 2450))]), "takes 6 to 500"),
    ):
        with pytest.raises(InputError, match=message):
            read(content)


def test_a_slipped_digit_is_warned_of(data):
    assert cautions(data) == []
    for table, key, column, value in (
        ("observer", "2015", "fleet_retained_lb", 4_011_112),
        ("catch", "2015", "summer_retained", 1_442_550),
    ):
        doubt = cautions(edited(data, table, key, **{column: value}))[0]
        assert (doubt.table, doubt.column) == (table, column)
        assert "out of all proportion" in doubt.cause


def test_the_gaps_in_the_data_are_noted(data):
    notes = " ".join(data_notes(data))
    assert all(words in notes for words in ("empty in 2020", "missing in 1978-1983", "two decimals", "22,000 lb"))


def test_a_new_year_may_lack_any_observation():
    data = read(embedded_text("catch") + "2022,,,,,,,,\n")
    trawl = data.frame("trawl")
    trawl.loc[len(trawl)] = [2022, "NBS", "2022-08-03", "2022-08-12", 2103, 0.37]
    result = fit(data.with_frame("trawl", trawl))
    assert (result.converged, result.model.years[-1]) == (True, 2022)
