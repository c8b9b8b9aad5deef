import base64
import csv
import io
import re

import openpyxl
import pytest

from app.review.page.page import Page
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

    in_view = Page(client.services, client.view).live.name

    def rows(sheet, scenario=in_view):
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
    assert any("Model 22.0, " in line and "1976-2020; OFL year 2021" in line for line in rows)
    assert "# Units: biomass and catch in tonnes, unless labelled otherwise" in rows
    assert list(map(float, rows["Total OFL"])) == pytest.approx(
        [TONNES * ofl for ofl in changed[1].ofl.values()], rel=1e-9
    )


def test_a_stacked_sheet_gives_each_scenario_its_own_year_and_header(client):
    for slot in (1, 2, 3):
        client.do("unpin", slot=slot)
    client.set("options.last_year", 2020).do("pin", text="short").set("options.last_year", 2021)
    client.set("harvest.gamma", 0.9).set("display.beside", 0).set("display.ofl_source", "published")
    book = openpyxl.load_workbook(io.BytesIO(client.download("results")), read_only=True)
    titles = {row[3]: row[1] for row in book["contents"].values if row[0] == "ghl"}
    assert titles == {
        "From the published January 2023 worksheet": "State GHL for 2023 (million lb)",
        "21.0 | short, data to 2021, γ 0.9": "State GHL for 2022 (million lb)",
        "short": "State GHL for 2021 (million lb)",
    }
    headers = [row[1] for row in book["worksheet"].values if row[0] == "Scenario"]
    assert [header[20:24] for header in headers] == ["2023", "2022", "2021", "2022"]
    assert not [name for name in book.sheetnames if name.endswith("-beside")]
    for sheet in book.worksheets[1:]:
        assert list(sheet.values)[-1][0].startswith("# Units: biomass and catch in million lb"), sheet.title


def footnotes(client, table):
    content = base64.b64decode(client.do("download_table", id=table).reply["download"]["content"])
    return " ".join(row[0] for row in csv.reader(content.decode("utf-8-sig").splitlines()) if row[0].startswith("#"))


def test_a_csv_names_its_own_half_or_the_published_source(client):
    client.go("ofl", "rules").set("display.beside", 2)
    assert re.findall(r"Model ([\d.]+);", footnotes(client, "ofl")) == ["21.0"]
    assert re.findall(r"Model ([\d.]+);", footnotes(client, "ofl-beside")) == ["22.1"]
    published = footnotes(client.set("display.ofl_source", "published"), "ofl")
    assert "From the published January 2023 worksheet" in published
    assert "Model" not in published
