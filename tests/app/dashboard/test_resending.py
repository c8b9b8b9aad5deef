from app.dashboard.regions import PANEL_FIELDS
from app.dashboard.side_panel import RefitOrHold
from app.tabs import TABS
from tests.client import EDIT, Client


def test_a_move_sends_only_what_it_changed(client):
    client.go("overview", "stock").set("options.natural_mortality", 0.21).decide().checked()
    client.set("decision.buffer", 0.33)
    assert client.sent.keys() & {"strip", "tabs", "sections", "source", "main"} == {"strip"}
    assert {step["params"]["value"]["type"] for step in client.sent["content"]["operations"]} == {"Markup"}
    assert client.set("decision.buffer", 0.33).sent.keys() == {"notices"}


def test_a_field_whose_range_follows_the_fit_is_sent_without_the_other_regions_of_fields(client):
    client.go("overview", "stock").set("options.natural_mortality", 0.3)
    assert client.sent.keys() & {*PANEL_FIELDS, "controls"} == {"parameter"}


def test_patches_leave_the_page_that_a_newcomer_would_get(client, shared_server):
    client.set("options.natural_mortality", 0.21).checked()
    for tab in TABS[:5]:
        for units in ("t", "lb"):
            client.go(tab.key, tab.sections[0].key).set("display.units", units).checked()
            newcomer = Client.of(shared_server).do("open", link=client.reply["link"])
            for region in ("content", "strip", "tabs", "sections", "standing"):
                assert client.regions[region] == newcomer.regions[region], (tab.key, region)


def test_a_browser_that_is_unsure_what_it_has_gets_everything(client):
    client.go("overview", "stock").reply["session"]["sent"] = {}
    assert len(client.go("overview", "stock").sent["content"]) == 6
    assert {"strip", "tabs"} < client.sent.keys()


def test_the_grid_is_sent_again_after_an_edit_that_changes_nothing(client):
    client.go("data", "tables").set("display.table", "cpue").do("edit_cell", **EDIT).do("edit_cell", **EDIT)
    assert [step["params"]["value"]["type"] for step in client.sent["content"]["operations"]] == ["AgGrid"]


def test_a_field_that_cannot_be_drawn_leaves_its_part_blank_and_the_rest_working(client, monkeypatch):
    monkeypatch.setattr(RefitOrHold, "read", lambda field, page: 1 / 0)
    answer = client._post({"link": "", "actions": [{"type": "go_to", "tab": "ofl"}]})["regions"]
    assert "Part of the page is blank" in answer["notices"]["html"]
    assert answer["main"]["fields"] == [] and answer["content"]["children"]
