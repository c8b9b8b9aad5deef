"""What a release saved opens with the numbers that it showed. That release wrote the samples: never edit them."""

import base64
import io
import json
import shutil
import zipfile

import pytest

from app.review.findings.season import chosen_season
from app.review.models.decided import chosen_entry, decided_result
from app.review.models.request_list import edited_request
from app.review.page.page import Page
from app.review.page.results import outputs
from app.services.review_file import open_review
from app.services.store import Store
from app.state.link import decode, view_from_document
from app.state.migration import with_runs_in_the_list
from app.tabs import TABS, open_section
from nsrkc_core import assess, fit, load_dataset
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.archives import File
from tests.helpers import ROOT, shared

RELEASE = ROOT / "tests" / "samples" / "release-1"
SAVED = json.loads((RELEASE / "numbers.json").read_text(encoding="utf-8"))


def stored_models(page):
    return [page.result_of(entry) for entry in page.view.entries if entry.scenario and not entry.hidden]


def numbers_of(fitted, status):
    limits = {f"{kind}_{rule}": value for kind in ("ofl", "abc") for rule, value in getattr(status, kind).items()}
    return {"nll": fitted.nll["total"], "mmb": status.mmb, "bmsy": status.bmsy, **limits}


def scenarios(page):
    """As they are stored, with their own buffers."""
    return [page.view.live, *(entry.scenario for entry in page.view.entries if entry.scenario and not entry.hidden)]


def with_one_abc(page, result, numbers):
    """A release showed the decided model's ABC at its own buffer too. Now it is at the decided one alone."""
    decision = page.view.decision
    if not page.follows_the_decision(page.view.live_slot() if result is page.live else result.identity):
        return numbers
    return numbers | {f"abc_{decision.rule}": numbers[f"ofl_{decision.rule}"] * (1 - decision.buffer)}


def shows(client, saved):
    page = Page(client.services, client.view)
    assert ["Current", *(result.name for result in stored_models(page))] == list(
        saved["numbers"]
    )  # as a release called it
    for result, numbers in zip((page.live, *stored_models(page)), saved["numbers"].values(), strict=True):
        assert numbers_of(result.fit, result.status) == pytest.approx(with_one_abc(page, result, numbers), rel=1e-5)
    stored = [numbers_of(page.services.fit(scenario), page.services.status(scenario)) for scenario in scenarios(page)]
    assert stored == [pytest.approx(numbers, rel=1e-5) for numbers in saved["numbers"].values()]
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
            view = view_from_document({"display": {"tab": tab, "sections": {tab: key}}})
            section = open_section(Page(client.services, view))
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
    assert own_client.text().startswith("The 2024 catch was over the ABC")
    assert "Overfishing in 2024 The total catch" in own_client.text()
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
    assert (decision.chosen.name, decision.buffer, page.requests.runs()[0].name) == ("m_023", 0.3, "M 0.21")
    assert (page.display.tab, page.display.sections) == ("decision", {"compare": "table"})
    assert decision.deliberation.rationale == "The pattern persists."
    assert [(row["year"], row["ofl_million_lb"]) for row in page.view.specifications] == [(2024, 0.7)]
    assert load_dataset(folder / "data.xlsx").digest == page.data.digest
    with zipfile.ZipFile(
        io.BytesIO(base64.b64decode(own_client.do("download_requests").reply["download"]["content"]))
    ) as asked:
        assert b"# base M" in asked.read(
            "M_0.21/nsrkc.ctl"
        )  # that release kept no comments, so they are written afresh


FOURTH = RELEASE.with_name("release-4")
FOURTH_SAVED = json.loads((FOURTH / "numbers.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("way", ["link", "published", "review"])
def test_the_fourth_release_with_its_history_requests_and_removed_model(own_client, config, way):
    if way == "review":
        own_client.upload("upload_review", "review.json", (FOURTH / "review.json").read_bytes())
    else:
        shutil.copytree(FOURTH / "stored", config.data_folder, dirs_exist_ok=True)
        own_client.do("open", link=FOURTH_SAVED[way])
    page = shows(own_client, FOURTH_SAVED)
    decided = decided_result(page)
    assert (decided.name, chosen_entry(page)) == ("M 0.23", None)
    assert numbers_of(decided.fit, decided.status) == pytest.approx(FOURTH_SAVED["decided"], rel=1e-5)
    assert {past.name: list(map(list, past.mmb)) for past in page.history} == FOURTH_SAVED["history"]
    (run,) = page.requests.runs()
    asked = numbers_of(page.services.fit(run.scenario), page.services.status(run.scenario))
    assert asked == pytest.approx(FOURTH_SAVED["asked"][run.name], rel=1e-5)
    assert (page.view.entry(run.slot).name, page.view.decision.asked) == ("M 0.21", ())
    for_run, answered, still_open = page.requests.requests
    assert (for_run.by, for_run.month, for_run.words) == ("Team", "2024-09", "With the same weights.")
    assert (answered.by, answered.words, answered.answer) == ("SSC", "Show the tags.", "In Appendix C.")
    assert (edited_request(page), still_open.words) == (still_open, "Explain q.")


def test_an_older_link_or_publication_is_not_changed_by_opening_it(own_client, config):
    shutil.copytree(FOURTH / "stored", config.data_folder, dirs_exist_ok=True)
    own_client.reply["link"] = FOURTH_SAVED["link"]
    assert own_client.do("open", link=FOURTH_SAVED["link"]).reply["undo_links"] == [None]
    assert "as version 1" in own_client.do("publish", text="September").text("notices")


def test_an_older_review_that_is_refused_leaves_no_list_behind(tmp_path):
    def rehearse(view, trial):
        assert trial.requests(with_runs_in_the_list(view, trial).requests).runs()
        raise InputError("it does not fit")

    with pytest.raises(InputError, match="does not fit"):
        open_review(File("review.json", (FOURTH / "review.json").read_bytes()), Store(tmp_path), rehearse)
    assert not list(tmp_path.iterdir())


@pytest.mark.stored_sample
@pytest.mark.parametrize("way", ["link", "published", "decided_review", "next_review"])
def test_the_fourth_releases_requests_on_the_authors_folders(own_client, config, way):
    saved = json.loads(shared("stored-3c5794b/expected.json").read_text(encoding="utf-8"))
    if way in ("link", "published"):
        shutil.copytree(shared("stored-3c5794b/stored"), config.data_folder, dirs_exist_ok=True)
        own_client.do("open", link=saved[way])
    else:
        own_client.upload("upload_review", "review.json", shared(f"stored-3c5794b/{way}.json").read_bytes())
    page = Page(own_client.services, own_client.view)
    expected = saved["decided_review" if way == "decided_review" else "next_review"]
    abcs = {run.name: pytest.approx(page.services.status(run.scenario).abc, rel=1e-5) for run in page.requests.runs()}
    assert abcs == expected["asked"]
    assert [request.words for request in page.requests.in_words()] == expected["requests"]
