import base64
import csv
import io

import openpyxl
import pytest

from nsrkc_core import assess
from tests.client import TONNES


def test_the_workbook_holds_full_precision_and_no_formula(client, base):
    book = openpyxl.load_workbook(io.BytesIO(client.do("pin", text="=1+1").download("results")))
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    last = [row for row in book["series"].iter_rows(values_only=True) if row[0] == "=1+1"][-1]
    assert last[1:3] == (2022, pytest.approx(assess(base).mmb, rel=1e-12))


def test_each_scenarios_rows_hold_its_own_numbers(client, changed, base):
    fit, status = changed
    book = openpyxl.load_workbook(io.BytesIO(client.download("results")))

    def rows(sheet, scenario="Current"):
        return {row[1]: row[2:] for row in book[sheet].values if row[0] == scenario}

    assert rows("ofl")["ABC"] == pytest.approx([TONNES * abc for abc in status.abc.values()])
    assert rows("ofl", "21.0")["ABC"] == pytest.approx([TONNES * abc for abc in assess(base).abc.values()])
    assert rows("likelihood")["Total"][1] == pytest.approx(fit.nll["total"])
    assert rows("parameters")["growth sd"][:2] == pytest.approx(
        (fit.estimates["growth_sd"], fit.standard_errors["growth_sd"])
    )
    assert {year: row[0] / TONNES for year, row in rows("series").items()} == pytest.approx(status.mmb_by_year)


def test_a_tables_csv_is_unrounded(client, changed):
    sent = client.go("ofl", "rules").do("download_table", id="ofl").reply["download"]
    rows = {row[0]: row[1:] for row in csv.reader(base64.b64decode(sent["content"]).decode("utf-8-sig").splitlines())}
    assert list(map(float, rows["Total OFL"])) == pytest.approx(
        [TONNES * ofl for ofl in changed[1].ofl.values()], rel=1e-9
    )
