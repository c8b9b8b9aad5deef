"""Every cell of an upload is used, or is named as passed over."""

import io
import zipfile

import openpyxl
import pytest

from nsrkc_core import InputError, add_data, assess, fit, load_dataset
from nsrkc_core.inputs.archives import File
from nsrkc_core.inputs.incoming import read_incoming
from tests.helpers import ROOT

SAMPLES = ROOT / "tests" / "samples" / "uploads"
CATCH, TRAWL = (
    [line.split(",") for line in (SAMPLES / f"{name}_2022.csv").read_text(encoding="utf-8").splitlines()]
    for name in ("catch", "trawl")
)
CONTROL = add_data(add_data(load_dataset(), SAMPLES / "catch_2022.csv"), SAMPLES / "trawl_2022.csv")
OTHER = [["vessel", "skipper", "tows"], ["A", "1", "20"], ["B", "2", "31"]]


def workbook(*sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet() if number else book.active
        for row in rows:
            sheet.append([float(cell) if cell and cell.replace(".", "").isdigit() else cell or None for cell in row])
    change(book)
    book.save(content := io.BytesIO())
    return content.getvalue()


def text(rows):
    return "\n".join(",".join(row) for row in rows).encode()


def taken(content):
    incoming = read_incoming([File("new", content)], load_dataset(), "new", None)
    return incoming.added(), " ".join(incoming.contents.warnings)


@pytest.mark.parametrize(
    "name",
    ["two_tables_one_sheet.xlsx", "two_tables_one_sheet.csv", "notes_sheet_leaves_out.xlsx", "cv_percent_cell.xlsx"],
)
def test_the_samples_that_hold_the_controls_data(name, data):
    assert add_data(data, SAMPLES / name).digest == CONTROL.digest


def test_the_control_and_the_merged_header(data):
    assert assess(fit(CONTROL)).ofl["length_independent"] == pytest.approx(0.496, abs=5e-4)
    assert add_data(data, SAMPLES / "merged_header.xlsx")["catch"] == CONTROL["catch"]


@pytest.mark.parametrize("saved", [text, workbook])
@pytest.mark.parametrize(
    "rows",
    [
        [*CATCH, *TRAWL],
        [["Survey"], *TRAWL, [], ["Catch"], [], *CATCH, ["Preliminary"]],
        [[*left, "", *right] for left, right in zip(TRAWL, CATCH, strict=True)],
        [["", "", *row] for row in (*TRAWL, [], *CATCH)],
    ],
    ids=["touching", "with titles", "side by side", "indented"],
)
def test_several_tables_on_a_sheet(rows, saved):
    data, warnings = taken(saved(rows))
    assert (data.digest, warnings) == (CONTROL.digest, "")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([*OTHER, [], *CATCH, [], *TRAWL], "rows 1 to 3: these numbers are above the header"),
        ([*CATCH, [], *OTHER, [], *TRAWL], "rows 4 to 6: not read, because its columns match no table"),
        ([*CATCH, ["", *TRAWL[0]], ["7", *TRAWL[1]]], "row 4: a cell under no header is not read"),
    ],
)
def test_numbers_that_are_not_read_are_named(rows, words):
    data, warnings = taken(text(rows))
    assert (data.digest, words in warnings) == (CONTROL.digest, True)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda book: setattr(book.worksheets[1].row_dimensions[2], "hidden", True), "row 2 is hidden"),
        (lambda book: setattr(book.worksheets[1], "sheet_state", "hidden"), "this sheet is hidden"),
        (lambda book: setattr(book.active.column_dimensions["B"], "hidden", True), "hidden columns are read like"),
    ],
)
def test_what_is_hidden_is_named(change, words):
    assert words in taken(workbook(CATCH, TRAWL, change=change))[1]


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#DIV/0!", "#NV", "=A1+1"])
@pytest.mark.parametrize(("table", "column"), [("catch", 1), ("trawl", 1), ("length_compositions", 5)])
def test_an_error_or_an_unworked_formula_is_refused_in_any_column(data, error, table, column):
    row = [str(cell or "") for cell in data[table].rows[-1]]
    row[column] = error
    with pytest.raises(InputError, match=rf"row 2, column {data[table].spec.names[column]}: .*(error|no saved value)"):
        taken(workbook([data[table].spec.names, row]))


@pytest.mark.parametrize(("shown", "value"), [("0%", 0.25), ("0.0 %", 0.25), ('0"%"', 25), ("General", 25)])
def test_a_percentage_is_what_the_cell_shows(shown, value):
    def change(book):
        book.active["F1"], book.active["F2"] = "CV (%)", value
        book.active["F2"].number_format = shown

    assert taken(workbook(TRAWL, change=change))[0]["trawl"] == CONTROL["trawl"]


def test_a_merged_year_holds_for_both_its_surveys():
    content = workbook([*TRAWL, ["", "NBS", *TRAWL[1][2:]]], change=lambda book: book.active.merge_cells("A2:A3"))
    assert taken(content)[0]["trawl"].keys[-2:] == ("2022 ADFG", "2022 NBS")


def test_a_misnamed_column_rows_left_out_and_other_files_are_named():
    assert "columns not used: 'landed'" in taken(text(CATCH).replace(b"summer_retained", b"landed"))[1]
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("left_out.csv", "table,row\ntrawl,2020 ADFG")
        archive.writestr("survey.xls", "old")
    data, warnings = taken(content.getvalue())
    assert "2020 ADFG of table trawl" in warnings
    assert any("'survey.xls'" in note for note in data.notes)


def test_a_file_is_known_by_the_start_of_its_name_though_the_word_sheet_follows(data):
    file = File("winter_pot_cpue, sheet 2.csv", b"year,cpue\n2013,5.5")
    assert list(read_incoming([file], data, "new", None).contents.tables) == ["winter_pot_cpue"]
