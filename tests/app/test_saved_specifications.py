"""A saved review or workbook gains today's published figures, and keeps whatever the Team entered."""

import json

import pytest

from app.state.link import decode, encode, view_from_document
from app.state.view import View
from nsrkc_core import load_dataset
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.dataset.specifications import first_edition, published_specifications, specifications_table, with_year
from nsrkc_core.inputs.sheets.export import dataset_workbook
from tests.helpers import ROOT, shared

SAMPLES = ROOT / "tests" / "samples"
PUBLISHED = published_specifications()


def opened(table, **rest):
    """As the last release saved a view with this table."""
    rows = [{column: cell for column, cell in row.items() if cell is not None} for row in table.records()]
    return view_from_document({"edition": 2, "specifications": rows, **rest}).specifications_table


def test_only_the_cells_that_the_team_changed_stay():
    changes = {"total_catch_million_lb": 0.9, "mmb_million_lb": None}
    assert opened(with_year(first_edition(), 2023, **changes)) == with_year(PUBLISHED, 2023, **changes)
    assert opened(first_edition()) == PUBLISHED


def test_the_teams_proposal_stays_a_proposal_and_gains_the_catch():
    saved = with_year(first_edition(), 2023, ofl_million_lb=0.5, abc_million_lb=0.3)
    catch = PUBLISHED.of_year(2023)["total_catch_million_lb"]
    assert opened(saved).of_year(2023) == {**saved.of_year(2023), "total_catch_million_lb": catch}
    assert saved.of_year(2023)["standing"] == "proposed"


def test_a_typed_season_keeps_the_abc_that_its_release_listed():
    view = view_from_document({"display": {"season": {"year": 2023}, "fishery_buffer": 0.5}})
    row = view.specifications_table.of_year(2023)
    assert (row["abc_million_lb"], row["ofl_million_lb"], row["standing"]) == (0.41, 0.82, None)


def test_a_row_that_is_deleted_today_stays_deleted_in_a_link_and_a_workbook(tmp_path):
    table = specifications_table(row for row in PUBLISHED.records() if row["year"] != 2024)
    view = View().with_specifications(table)
    assert decode(encode(view)).specifications_table == table
    assert view.with_specifications(PUBLISHED) == View()
    (tmp_path / "data.xlsx").write_bytes(dataset_workbook(embedded_dataset().with_tables([table])))
    assert load_dataset(tmp_path / "data.xlsx")["specifications"] == table


def test_a_row_deleted_on_the_page_does_not_come_back(client):
    client.go("data", "tables").do("delete_row", table="specifications", row=6).go("decision", "decision")
    assert client.view.specifications_table.column("year") == [2018, 2019, 2020, 2021, 2022, 2023, 2025]


@pytest.mark.stored_sample
@pytest.mark.parametrize("review", ["decided_review", "next_review"])
def test_the_last_releases_reviews(review):
    saved = json.loads(shared(f"stored-3c5794b/{review}.json").read_text(encoding="utf-8"))["view"]
    table = view_from_document(saved).specifications_table
    proposals = [row for row in saved["specifications"] if row["year"] == 2026]
    with_teams_ofl = with_year(PUBLISHED, 2025, ofl_million_lb=0.63)
    assert table == specifications_table([*with_teams_ofl.records(), *proposals])
    if proposals:
        assert load_dataset(shared("stored-3c5794b/data.xlsx"))["specifications"] == table


def test_older_workbooks():
    assert load_dataset(SAMPLES / "unfollowed-v4" / "data.xlsx")["specifications"] == PUBLISHED
    entered = with_year(PUBLISHED, 2024, ofl_million_lb=0.7, abc_million_lb=0.5)
    assert load_dataset(SAMPLES / "release-3" / "data.xlsx")["specifications"] == entered
