"""The badge, the checklist, and the checks that run unasked."""

import re

import pytest

from app.review.findings.verdict import verdict
from app.review.page.page import Page
from app.review.wording.findings import concerns_for_the_record
from app.services import jobs
from nsrkc_core.diagnostics import plausibility
from tests.servers import wait_for


def badge(client):
    return re.search(r'class="badge (\w+)"', client.regions["strip"])[1]


def test_the_badge_is_green_only_after_the_search_and_counts_the_checklists_concerns(own_client):
    client = own_client.go("overview", "checklist")
    assert (badge(client), "✓ Converged" in client.text("strip")) == ("checking", False)
    assert badge(client.checked()) == "converged"
    assert "Retrospective ! Concern" in client.text()
    assert f"{client.text().count('! Concern')} concerns" in client.text("strip")
    assert badge(client.set("harvest.buffer_length_dependent", 0.3)) == "converged"
    assert badge(client.set("options.natural_mortality", 0.2)) == "checking"


def test_a_lower_minimum_is_shown_and_can_be_listed_or_adopted(client):
    client.set("options.natural_mortality", 0.1).checked()
    assert (badge(client), client.reading("nll")) == ("converged", 362.52)
    assert "has a lower minimum, but it is not plausible: winter retention" in client.text("strip")
    assert re.search(r"The OFLs there are 0.429 .* −log L is 359.82 against 362.52", client.text("strip"))
    assert "winter retention reaching one half at 149 mm, though legal size is about 104 mm" in client.text("strip")
    assert client.do("pin_minimum").reading("nll") == 362.52
    assert (client.do("adopt_minimum").reading("nll"), client.reading("ofl_length_independent")) == (359.82, 0.429)
    assert client.view.entries[-1].scenario == client.view.live
    assert "another minimum than the one" in client.text("strip")
    assert client.do("use_default_start").reading("nll") == 362.52
    assert re.search(
        r"M 0.1 [\d. ]+ 4a [\d.]+ yes .* none credible no run", client.go("compare", "table").checked().text()
    )
    assert "The likelihood has a lower minimum" in client.download("report").decode()


def test_nothing_is_checked_during_a_drag_and_a_stale_check_is_stopped(own_client):
    for mortality in (0.2, 0.21):
        assert (
            own_client.set("options.natural_mortality", mortality).reply["session"]["jobs"]["checks"]["state"] == "due"
        )
    with own_client.services.jobs.viewer_waiting():
        job = own_client.do("check").reply["session"]["jobs"]["checks"]["key"]
        own_client.set("options.natural_mortality", 0.22)
        wait_for(lambda: own_client.services.jobs.status(job) == ("stopped", 0, "it was cancelled"))


@pytest.mark.parametrize("limit", ["LONGEST_WAIT_SECONDS", "MOST_JOBS"])
def test_on_a_busy_server_the_search_gives_way_and_the_badge_says_so(own_client, monkeypatch, limit):
    with monkeypatch.context() as patch, own_client.services.jobs.viewer_waiting():
        patch.setattr(jobs, limit, 0)
        assert badge(own_client.do("open", link="").checked()) == "unchecked"
    assert "Not checked" in own_client.text("strip")
    assert own_client.do("check_again").reply["checking"]


def test_a_check_that_ends_leaves_the_content_and_the_fields_alone(client):
    content = client.set("harvest.gamma", 0.77).set("harvest.gamma", -1).regions["content"]
    assert client.checked().reply["errors"] is None
    assert client.regions["content"] is content


def minutes(client):
    return client.decide().minutes()


def test_an_implausible_curve_stays_a_concern_however_it_was_reached(client):
    client.set("model", "gmacs").checked().press("Show that fit").checked()
    assert badge(client) == "implausible"
    assert "GMACS form, at another minimum" in minutes(client)
    assert "Retention is implausible: winter retention from 2008 keeps 2% of crab of 114" in minutes(client)
    client.show("GMACS form").set("display.parameter", "log_winter_retention_l50_from_2008").set("parameter_value", 164)
    assert (badge(client.checked()), "Retention is implausible" in minutes(client)) == ("implausible", True)


def test_the_team_can_keep_one_fit_in_spite_of_its_lower_minimum(client):
    client.set("model", "gmacs").checked().press("Keep this fit")
    assert re.search(
        "fits the data better but is not biologically plausible, and the Team kept this one", minutes(client)
    )
    assert "the Team kept this" not in minutes(client.set("options.natural_mortality", 0.19))


def test_the_decided_fit_can_be_kept_while_another_is_current(client):
    client.set("model", "gmacs").set("decision.model", "current").set("options.natural_mortality", 0.181)
    assert "What counts against GMACS form CSV" in client.go("decision", "decision").checked().text()
    assert "The Team keeps" not in client.do("keep_fit", kept=True).text()
    assert "The Team keeps this fit" in client.do("keep_fit", kept=True, decided=True).text()
    assert "Reconsider" in client.text()


def test_a_plausible_lower_minimum_heads_the_badge(own_client, monkeypatch):
    monkeypatch.setattr(plausibility, "CHECKS", plausibility.CHECKS[1:])  # all but retention
    client = own_client.set("options.natural_mortality", 0.1).checked()
    assert (badge(client), "has a lower minimum, and it is plausible." in client.text("strip")) == ("lower", True)


def test_a_parameter_that_does_not_move_the_ofl_is_a_note_and_is_not_counted(client):
    text = client.set("model", "gmacs").go("overview", "checklist").checked().text()
    assert re.search(r"! Concern .* Bounds Note .* Uninformed parameters Note .* move neither OFL by over 2%", text)
    assert f"{text.count('! Concern')} concerns" in client.text("strip")
    assert "Uninformed parameters (a note)." in client.text("strip")
    text = client.set("model", "19.5").checked().text()
    assert re.search(r"Bounds ! Concern .* Another value of extra CPUE variance moves an OFL by up to 8%", text)


def test_a_doubtful_fit_is_said_everywhere_and_can_still_be_decided_on(client):
    text = client.set("model", "21.1").go("overview", "checklist").checked().text()
    assert badge(client) == "doubtful"
    assert re.search(r"Trawl catchability ! Doubtful .* 1.90 \(NMFS trawl\) over 1.3: doubtful", text)
    assert re.search(r"Winter fishing mortality Not checked .* This form of the model does not split F", text)
    doubt = "Trawl catchability is doubtful: the NMFS trawl survey counts 1.90 crab for each one that is there."
    assert doubt in minutes(client)
    assert re.search(rf"Decided for 2022: [^!]* of B MSY \. {doubt}", client.go("decision", "decision").text())
    assert 'class="decided concern"' in client.regions["strip"]


@pytest.mark.parametrize(
    ("model", "setting", "said"),
    [
        ("19.5", ("options.weight_tag", 1), "The data do not settle the model's estimate of the precision of an index"),
        ("gmacs", ("options.weight_tag", 1), "Another set of estimates fits the data better, but it is not plausible"),
        ("21.0", ("harvest.gamma", 1), "has tended to overestimate the coming year's mature male biomass"),
        ("21.1", ("options.weight_cpue", 1), "Trawl catchability is doubtful"),
        ("21.0", ("mode", "hold"), "not those of a converged fit"),
    ],
)
def test_every_concern_has_words_for_the_record(client, model, setting, said):
    page = Page(client.services, client.set("model", model).set(*setting).view)
    sentences = concerns_for_the_record(page, page.live)
    assert len(sentences) == len(verdict(page, page.live).concerns) and all(sentences)
    record = " ".join(sentences)
    assert said in record
    assert not re.search(r"\blog|SDNR|[TWC]LP|OBS|TSA|Hessian|[Pp]arameter|jitter|Refit|Fix|“", record)
