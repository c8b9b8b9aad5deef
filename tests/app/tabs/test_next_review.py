"""From one meeting to the next: the decision, the history and the requests."""

import io

import openpyxl
import plotly.graph_objects as go
import pytest

from app.review.page.page import Page
from app.state.requests import MAX_WORDED_REQUESTS
from app.tabs.decision import history
from tests.client import restarted
from tests.gmacs_folders import zipped
from tests.helpers import SMALL_OUT
from tests.made_runs import made_texts, shown_ofl

TABLE = b"assessment,year,MMB,change\n2019,2018,4.1,\n2019,2019,3.1,\n2020,2019,3.3,<b>new</b> M\n2020,2020,3.7,\n"


def page_of(client):
    return Page(client.services, client.view)


def enter(client, text, by="SSC"):
    return client.set("decision.requests", text).do("enter_requests", by=by)


@pytest.fixture
def decided(client):
    client.set("accepted", True).set("options.natural_mortality", 0.2).set("decision.model", "current")
    client.set("decision.buffer", 0.3).set("decision.rationale", "The pattern.").set("risk.fishery.level", "increased")
    return client.go("decision", "decision")


def test_the_decision_becomes_a_proposal_the_history_and_the_last_accepted_model(decided):
    old, ofl = decided.view, decided.reading("decided_ofl")
    page = page_of(decided.step("next_year").press("Start the next review"))
    row, (past,), (entry,) = page.view.specifications_table.of_year(2022), page.history, page.view.entries
    assert (row["ofl_million_lb"], row["abc_million_lb"]) == pytest.approx((ofl, 0.7 * ofl), abs=0.001)
    assert (row["standing"], page.view.accepted, page.view.decision.chosen) == ("proposed", entry.slot, None)
    assert (dict(past.mmb), past.bmsy) == (page.live.status.mmb_by_year, page.live.status.bmsy)
    assert (past.change, page.live.status.abc["length_independent"]) == ("M 0.2", pytest.approx(row["abc_million_lb"]))
    assert "place of the published OFL of 0.67" in decided.text("notices")
    assert "2022 The Team's proposal" in decided.step("buffer").text()
    assert "30% The pattern. Fishery performance: increased concern." in decided.text()
    assert "2022 Adopted" in decided.press("Mark adopted").text()
    assert page_of(decided.set("options.natural_mortality", 0.25)).history == (past,)
    assert decided.undo().undo().undo().view.replace(display=old.display) == old


def test_a_year_that_is_decided_again_keeps_both_sets_of_reasons(decided):
    decided.do("next_review").step("buffer").press("Mark adopted").set("decision.model", 0).set("decision.buffer", 0.2)
    assert "place of the adopted OFL" in decided.set("decision.rationale", "Less doubt.").do("next_review").text(
        "notices"
    )
    assert "The Team proposed 20%. Less doubt. The Team proposed 30%. The pattern." in decided.step("buffer").text()
    assert [own.name for own in page_of(decided).history] == ["2022", "2022 (2)"]


def test_requests_are_entered_one_by_one_answered_and_carried_while_open(decided):
    enter(decided.step("requests"), "1. Show the tags.\n\n- Try M 0.2\nExplain q").set("decision.ask_for", 1)
    tags, try_m, _, run = page_of(decided).requests.requests
    decided.do("edit_request", request_id=tags.id).set("request.month", "2024-02").set(
        "request.answer", "In Appendix C."
    )
    decided.do("edit_request", request_id=try_m.id).set("request.model", decided.view.entries[-1].slot).press("Done")
    still_open, answered = decided.minutes().split("Requests still open")[1].split("Requests answered")
    assert all(words in still_open for words in ("Run Model 22.0.", "Explain q"))
    assert "SSC\tFebruary 2024\tShow the tags.\tIn Appendix C." in answered
    assert "Try M 0.2\tThe Team tried “21.0, M 0.2”. For 2022 that gives" in answered

    decided.do("edit_request", request_id=run.id).set("request.month", "2024-09").set("request.by", "SSC")
    assert "SSC\tSeptember 2024\tRun Model 22.0." in decided.minutes()
    decided.set("decision.requests", "Still typed").do("next_review").decide(0)
    assert all(words in decided.minutes() for words in ("Run Model 22.0.", "Explain q", "Still typed"))
    assert "Appendix C" not in decided.minutes()
    assert "In Appendix C." in decided.step("requests").text()


def test_a_meeting_that_only_asked_carries_its_requests_and_its_models(client):
    assert "nothing to carry forward" in client.do("next_review").text("notices")
    entries = enter(client, "Explain q").set("decision.ask_for", 1).view.entries
    assert "2 requests are still open" in client.do("next_review").text("notices")
    assert (client.view.entries, client.view.history, client.view.specifications) == (entries, None, None)


def test_the_history_travels_in_a_saved_review_and_is_in_the_files(decided, config):
    enter(decided.upload("add_history", "past.csv", TABLE), "=1+1").do("next_review")
    assert decided.go("overview", "stock").plotted(1, "The model changed", "x") == [2020, 2022]
    assert go.Figure(decided.figures()[1]).data
    assert "<b>new" not in str(decided.figures()[1])
    elsewhere = restarted(config, decided.reply["link"])
    assert "ask for the saved review file" in elsewhere.text("notices")
    elsewhere.upload("upload_review", "review.json", decided.download("review"))
    assert page_of(elsewhere).history == page_of(decided).history
    assert "=1+1" in elsewhere.step("requests").text()
    report = decided.download("report").decode()
    assert all(words in report for words in ("as earlier assessments saw it", "The pattern.", "Requests still open"))
    book = openpyxl.load_workbook(io.BytesIO(decided.download("results")))
    assert [cell.data_type for sheet in book for row in sheet.rows for cell in row if cell.value == "=1+1"] == ["s"]


@pytest.mark.parametrize(
    "content",
    [
        "Past assessments\n\nYEAR;Assessment;MMB (million lb)\n2018;2019;4,1\n\n2019;2019;3,1\n".encode("utf-16"),
        b"SAFE\tYear\tMature male biomass (t)\n2019\t2018\t1859.729\n2019\t2019\t1406.136\n2019\t2020\tNA\n",
    ],
)
def test_an_ordinary_table_reads_as_a_clean_one(client, content):
    (found,) = page_of(client.upload("add_history", "past.txt", content)).history
    assert (found.name, dict(found.mmb)) == ("2019", pytest.approx({2018: 4.1, 2019: 3.1}))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"assessment,year,MMB\n2021,2018,1859\n", ("row 2", "mmb", "name the unit")),
        (b"assessment,year,MMB\n2021,2018,4\n2021,2018,5\n", ("row 3", "another MMB for 2018")),
        (b"assessment,year,MMB\n2021,soon,4\n", ("row 2", "year")),
        (b"assessment,year,MMB (crab)\n2021,2018,4\n", ("row 1", "no unit of weight")),
        (b"assessment,year\n2021,2018\n", ("mmb", "missing")),
        (b"assessment,year,MMB\n2021,2018,4\n2019,2018,5\n", ("another assessment called",)),
    ],
)
def test_a_bad_table_is_named_and_changes_nothing(client, content, words):
    before = client.upload("add_history", "past.csv", TABLE).view
    said = client.upload("add_history", "more.csv", content).text("notices")
    assert all(own in said for own in ("more.csv", *words))
    assert client.view == before


def test_a_question_about_the_history_is_answered_by_a_button(client):
    before = client.view
    client.upload("add_history", "past.csv", b"assessment,year,MMB\n2019,2018,4.08\n2019,2091,3.12\n")
    assert "the year 2091" in client.text("notices")
    assert client.view == before
    (past,) = page_of(client.press("Pass over row 3")).history
    assert dict(past.mmb) == {2018: 4.08}


def test_outputs_with_the_same_last_year_are_both_kept_and_neither_twice(client):
    first = SMALL_OUT.read_bytes()
    second = first.replace(b"2016 4200", b"2016 4300")
    for content in (first, second, second, first):
        client.upload("add_history", "Gmacsall.out", content)
    one, other = page_of(client).history
    assert (other.name, other.mmb != one.mmb) == (f"{one.name} (2)", True)


def test_past_a_limit_there_is_a_refusal_and_nothing_is_lost(decided, monkeypatch):
    enter(decided, "x\n" * MAX_WORDED_REQUESTS)
    assert f"room for {MAX_WORDED_REQUESTS} requests" in enter(decided, "One more").text("notices")
    assert decided.view.decision.deliberation.requests == "One more"
    before = decided.set("decision.requests", "").upload("add_history", "past.csv", TABLE).view
    monkeypatch.setattr(history, "MOST_ASSESSMENTS", 2)
    assert "room for 2 assessments" in decided.do("next_review").text("notices")
    assert decided.view == before


def test_the_councils_buffer_is_set_beside_the_folders(client):
    client.upload("upload", "base.zip", zipped({"base": made_texts("base")})).go("decision", "decision")
    assert "Keep last year's 30% Use the author's 25%" in client.step("buffer").text()
    client.step("minutes")
    assert "2025 Published, as adopted – 4.74 0.410 – – 0.628 0.440" in client.text()
    client.upload("add_history", "Gmacsall.out", made_texts("base")["Gmacsall.out"].encode())
    (past,) = page_of(client).history
    assert (past.year, past.ofl) == (2025, shown_ofl("base"))
    client.set("decision.model", 0).set("decision.buffer", 0.45).do("next_review")
    assert client.view.specifications_table.of_year(2025)["ghl_million_lb"] is None  # 0.410 would be over this ABC
    assert "Keep last year's 30%" in client.step("buffer").text()


def test_the_bridge_goes_from_last_years_model_a_source_at_a_time(client):
    client.decide(0).do("next_review").upload("upload", "base.zip", zipped({"base": made_texts("base")}))
    assert client.view.baseline == client.view.accepted
    text = client.press("Bridge from the last accepted model").finish().text()
    steps = (
        "21.0, 2022",
        "Data: Catch",
        "compositions, summer retained",
        "compositions, trawl ADFG",
        "Model: GMACS",
    )
    assert all(words in text for words in steps)
