"""What a release saved opens with the numbers that it showed. That release wrote the samples: never edit them."""

import base64
import io
import json
import shutil
import zipfile

import pytest

from app.review.findings.season import chosen_season
from app.review.page.page import Page
from app.review.page.results import outputs
from app.state.link import decode
from app.state.view import Display, View
from app.tabs import TABS, open_section
from nsrkc_core import assess, fit, load_dataset
from tests.helpers import ROOT

RELEASE = ROOT / "tests" / "samples" / "release-1"
SAVED = json.loads((RELEASE / "numbers.json").read_text(encoding="utf-8"))


def stored_models(page):
    return [page.result_of(entry) for entry in page.view.entries if entry.scenario and not entry.hidden]


def shows(client, saved):
    page = Page(client.services, client.view)
    assert ["Current", *(result.name for result in stored_models(page))] == list(
        saved["numbers"]
    )  # as a release called it
    for result, numbers in zip((page.live, *stored_models(page)), saved["numbers"].values(), strict=True):
        status = result.status
        limits = {f"{kind}_{rule}": value for kind in ("ofl", "abc") for rule, value in getattr(status, kind).items()}
        found = {"nll": result.fit.nll["total"], "mmb": status.mmb, "bmsy": status.bmsy, **limits}
        assert found == pytest.approx(numbers, rel=1e-5), result.name
    return page


def test_a_link(client):
    page = shows(client.do("open", link=SAVED["link"]["link"]), SAVED["link"])
    assert (page.display.units, page.display.peels, chosen_season(page).value("abc_lb")) == ("t", 7, 378_000)
    assert "Tier 4 control rule" in client.text()


def test_a_link_to_stored_data(own_client, config):
    shutil.copytree(RELEASE / "stored", config.data_folder)
    page = shows(own_client.do("open", link=SAVED["stored"]["link"]), SAVED["stored"])
    assert [output.run.last_year for output in outputs(page.listed)] == [2017]


def test_a_review_file(client):
    shows(client.upload("upload_review", "review.json", (RELEASE / "review.json").read_bytes()), SAVED["stored"])
    assert client.view == decode(SAVED["stored"]["link"])


def test_a_data_workbook():
    result = fit(load_dataset(RELEASE / "data.xlsx"))
    found = {"nll": result.nll["total"], "mmb": assess(result).mmb, "bmsy": assess(result).bmsy}
    assert found == pytest.approx(SAVED["workbook"], rel=1e-5)


def test_every_released_section_opens_on_the_one_that_took_it_over(client):
    assert sum(len(tab.sections) for tab in TABS) <= 30
    for tab, keys in SAVED["sections"].items():
        for key in keys:
            section = open_section(Page(client.services, View(display=Display(tab=tab, sections={tab: key}))))
            assert key in (section.key, *section.took_over)


@pytest.mark.parametrize("way", ["link", "review"])
def test_the_second_release_with_its_decision_and_typed_season(own_client, config, way):
    folder = RELEASE.with_name("release-2")
    saved = json.loads((folder / "numbers.json").read_text(encoding="utf-8"))
    if way == "link":
        shutil.copytree(folder / "stored", config.data_folder)
        own_client.do("open", link=saved["link"])
    else:
        own_client.upload("upload_review", "review.json", (folder / "review.json").read_bytes())
    page = shows(own_client, saved)
    season, decision = chosen_season(page), page.view.decision
    assert (season.year, season.fishery.landed_lb, season.fishery.abc_lb) == (2024, 450_000, 300_000)
    assert own_client.text().startswith("Overfishing in 2024 The total catch")
    assert "against an OFL of 0.400" in own_client.text()
    assert (decision.chosen.name, decision.buffer, decision.deliberation.rationale) == (
        "22.0",
        0.35,
        "As in September.",
    )
    assert load_dataset(folder / "data.xlsx").digest == page.data.digest


@pytest.mark.parametrize("way", ["link", "published", "review"])
def test_the_third_release_with_its_folders_and_request(own_client, config, way):
    folder = RELEASE.with_name("release-3")
    saved = json.loads((folder / "numbers.json").read_text(encoding="utf-8"))
    if way == "review":
        own_client.upload("upload_review", "review.json", (folder / "review.json").read_bytes())
    else:
        shutil.copytree(folder / "stored", config.data_folder)
        own_client.do("open", link=saved[way])
    page = shows(own_client, saved)
    decision = page.view.decision
    assert (decision.chosen.name, decision.buffer, decision.asked[0].name) == ("m_023", 0.3, "M 0.21")
    assert (page.view.specifications[-1]["year"], decision.deliberation.rationale) == (2024, "The pattern persists.")
    assert load_dataset(folder / "data.xlsx").digest == page.data.digest
    with zipfile.ZipFile(
        io.BytesIO(base64.b64decode(own_client.do("download_requests").reply["download"]["content"]))
    ) as asked:
        assert b"# base M" in asked.read(
            "M_0.21/nsrkc.ctl"
        )  # that release kept no comments, so they are written afresh
