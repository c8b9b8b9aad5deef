"""What is claimed of the author's base model, against an audit's figures."""

import re

import pytest

from app.review.wording.pattern import simulation_sentence
from nsrkc_core import fit, intervals, load_dataset, preset, profile, simulation_test
from tests.gmacs_folders import run_texts, zipped
from tests.helpers import shared


@pytest.fixture(scope="module")
def authors():
    return load_dataset(shared("gmacs-runs/base"))


@pytest.fixture
def review(client):
    return client.upload("upload", "base.zip", zipped({"base": run_texts("base")})).set("decision.model", 0)


def test_the_interval_does_not_jump_at_bmsy(authors):
    for mortality in (0.205, 0.21):
        found = intervals(fit(authors, preset("gmacs", natural_mortality=mortality)))["ofl_length_independent"]
        assert (found.low, found.high) == pytest.approx((0.37, 0.815), abs=0.012)


def test_the_page_the_minutes_and_the_api_quote_one_interval(review, authors):
    found = intervals(fit(authors, preset("gmacs")))["ofl_length_independent"]
    ends = f"{found.low:.3f} to {found.high:.3f}"
    minutes = review.do("copy_minutes").reply["clipboard"]["text/plain"]
    assert re.findall(r"\d\.\d+ to \d\.\d+", minutes) == [ends]
    assert "not approaching an overfished condition" in minutes
    assert all(ends in review.go(*section).text() for section in (("ofl", "risk"), ("diagnostics", "uncertainty")))
    assert ends.replace(" to", "") in review.go("overview", "estimates").text()


def test_each_run_names_its_gmacs_version(review):
    assert re.search(r"Its GMACS version is 2\.20\.\d+\.", review.go("compare", "table").text())


def test_the_buffer_being_typed_is_set_against_hindsight(review):
    text = review.go("decision", "decision").set("decision.buffer", 0.25).checked().text()
    assert "A buffer of 25% would have been too little in 5 of the last 10 years" in text
    assert "too little in 4 of those years. With 5 to 10 peels, rho's buffer runs from 0% to 32%" in text
    assert "too little in 3 of the last 10 years (2016, 2017 and 2018)" in review.set("decision.buffer", 0.4).text()
    review.go("diagnostics", "retrospective").checked()
    then, now = (review.plotted(1, name) for name in ("OFL at the time", "OFL in hindsight"))
    assert (then[3], now[3], then[8], now[8]) == pytest.approx((0.407, 0.178, 0.722, 0.831), abs=0.001)


def test_a_catch_at_the_models_weights_cannot_settle_a_close_call(review):
    text = review.go("overview", "stock").set("past.ofl", 0.5).text()
    catch = float(re.search(r"as the model weighs it, was ([\d.]+)", text)[1])
    text = review.set("past.ofl", catch / 1.01).text()
    assert "Overfishing in 2024: cannot tell" in text
    assert "were 12% over the landings in 2022. Enter that year's total catch" in text
    assert "Overfishing in 2024 The" in review.set("past.ofl", catch / 1.15).text()
    assert "No overfishing in 2024" in review.set("past.ofl", catch * 1.15).text()
    assert "Overfishing in 2024 The" in review.set("past.ofl", catch / 1.01).set("past.catch", catch).text()


def test_a_minimum_that_fits_nearly_as_well_is_told_and_is_a_concern_only_if_plausible(review, monkeypatch):
    text = review.set("options.natural_mortality", 0.22).go("overview", "checklist").checked().text()
    assert re.search(r"Other minima ✓ .* fits nearly as well, but it is not plausible.* OFLs there are 0.285", text)
    monkeypatch.setattr("nsrkc_core.diagnostics.plausibility.CHECKS", ())
    text = review.set("options.natural_mortality", 0.221).checked().text()
    assert "Other minima ! Concern Another minimum fits nearly as well, and it is plausible" in text
    assert review.press("Show that fit").reading("ofl_length_independent") == pytest.approx(0.286, abs=0.003)


def test_a_default_profile_reaches_the_minimum_and_a_given_one_says_that_it_does_not(review, authors):
    found = profile(fit(authors, preset("gmacs")), parameter="adfg_trawl_catchability")
    assert (found.interval().best, len(found.runs)) == (pytest.approx(1.66, abs=0.01), 20)
    review.set("display.profile_parameter", "adfg_trawl_catchability").set("display.profile_points", 5)
    assert "The assumed 1 lies outside it" in review.go("diagnostics", "profile").checked().text()
    assert "still improving at 1.2" in review.set("display.profile_high", 1.2).checked().text()


def test_the_simulation_test_leads_with_its_worst_result(authors):
    found = simulation_test(fit(authors, preset("gmacs")), datasets=40, peels=0, workers=1)
    assert found.bias_without_noise["ratio"] == pytest.approx(0.06, abs=0.005)
    assert re.match(
        r".* the worst result is MMB/B_MSY: .* without noise it is 6.2% too high", simulation_sentence(found)
    )
