"""What is claimed of a base model, and of the author's against an audit's figures."""

import json
import math
import re
from statistics import fmean, stdev

import pytest

from app.cli import main
from app.review.findings.overfishing import judged
from app.review.wording.pattern import simulation_sentence, source_sentence
from app.ui.units import Units
from nsrkc_core import assess, fit, hessian_draws, intervals, preset, profile, retrospective, simulation_test
from nsrkc_core.diagnostics.minima import other_minima
from nsrkc_core.diagnostics.pattern import errors_by_source, telling_sources
from nsrkc_core.projection.perfect_knowledge import chance_overfished_soon
from tests.gmacs_folders import data_of, on_disk, own_texts, run_texts, zipped
from tests.made_runs import bring, bring_real, made_data, made_fit, made_texts


@pytest.fixture
def authors():
    return data_of(run_texts("base"))


@pytest.fixture
def review(client):
    return bring(client, "base").decide(0, 0.25)


@pytest.fixture
def authors_review(client):
    return bring_real(client, "base").decide(0, 0.25)


@pytest.mark.outside_numbers
def test_the_interval_does_not_jump_at_bmsy(authors):
    for mortality in (0.205, 0.21):
        found = intervals(fit(authors, preset("gmacs", natural_mortality=mortality)))["ofl_length_independent"]
        assert (found.low, found.high) == pytest.approx((0.37, 0.815), abs=0.012)


def test_the_page_the_minutes_and_the_api_quote_one_interval(review):
    found = intervals(made_fit("base"))["ofl_length_independent"]
    ends = f"{found.low:.3f} to {found.high:.3f}"
    minutes = review.go("decision", "decision").checked().do("copy_minutes").reply["clipboard"]["text/plain"]
    assert re.findall(r"\d\.\d+ to \d\.\d+", minutes) == [ends]
    assert "not approaching an overfished condition" in minutes
    assert all(ends in review.go(*section).text() for section in (("ofl", "risk"), ("diagnostics", "uncertainty")))
    assert ends.replace(" to", "") in review.go("overview", "estimates").text()


def test_a_standard_error_or_an_interval_has_one_figure_wherever_it_is_shown(review):
    from_api = intervals(made_fit("base"))
    ofl = from_api["ofl_length_independent"]
    estimates = review.go("overview", "estimates").text()
    assert ofl.standard_error == pytest.approx(0.103, abs=0.001)
    shown = re.search(rf"{ofl.estimate:.3f} {ofl.standard_error:.3f} ([\d.]+) {ofl.low:.3f} {ofl.high:.3f}", estimates)
    assert (
        float(shown[1]) == pytest.approx(stdev(hessian_draws(made_fit("base"))["ofl_length_independent"]), abs=0.001)
        and "SE SD of draws" in estimates
    )
    assert f"{ofl.standard_error:.4f}" in review.go("compare", "table").text().partition("Standard error of the OFL")[2]
    quantiles = review.go("diagnostics", "uncertainty").text()
    for mmb_or_bmsy in (from_api["mmb"], from_api["bmsy"]):
        low, median, high = (f"{amount:.3f}" for amount in (mmb_or_bmsy.low, mmb_or_bmsy.estimate, mmb_or_bmsy.high))
        assert f"{low} {high}" in estimates
        assert re.search(rf"Hessian {low} \S+ {median} \S+ {high}", quantiles)


@pytest.mark.outside_numbers
def test_the_audits_standard_error_sd_of_draws_and_profile(authors):
    base = fit(authors, preset("gmacs"))
    assert intervals(base)["ofl_length_independent"].standard_error == pytest.approx(0.077, abs=0.001)
    assert stdev(hessian_draws(base)["ofl_length_independent"]) == pytest.approx(0.095, abs=0.003)
    found = profile(base, parameter="adfg_trawl_catchability")
    assert (found.interval().best, len(found.runs)) == (pytest.approx(1.66, abs=0.01), 20)


@pytest.mark.outside_numbers
@pytest.mark.parametrize(
    ("ofl_rule", "is_adjusted", "expected"),
    [
        ("length_independent", False, 0.014),
        ("length_dependent", False, 0.16),
        ("length_independent", True, 0.30),
        ("length_dependent", True, 0.72),
    ],
)
def test_the_chance_of_being_overfished_soon_is_with_the_specified_ofl_caught(authors, ofl_rule, is_adjusted, expected):
    """The audit's figures are rounded, and from 10,000 replicates. Ours is the mean of ten times as many."""
    base = fit(authors, preset("gmacs"))
    rho = retrospective(base).mohns_rho if is_adjusted else 0.0
    chances = [chance_overfished_soon(base, assess(base).rule, ofl_rule, rho, seed) for seed in range(10)]
    rounding = 0.0005 if expected < 0.1 else 0.005
    assert fmean(chances) == pytest.approx(expected, abs=rounding + 3 * math.sqrt(expected * (1 - expected) / 10_000))


def test_the_retrospective_reverses_the_verdict_under_the_length_dependent_rule_alone(client):
    review = bring(client, "below_bmsy").decide(0, 0.25)
    minutes = review.go("decision", "decision").checked().text()
    assert re.search(
        r"The stock is not approaching .* by 2027 is [12]\.\d%\. Allowing for .* it is (36|37|38)%\.", minutes
    )
    assert "reverses" not in minutes
    reversed_verdict = (
        r"As fitted, the stock is not approaching .* is [5-7]\.\d%\. .* is (58|59|60)%, which reverses that"
    )
    assert re.search(reversed_verdict, review.set("decision.rule", "length_dependent").checked().text())
    assert re.search(reversed_verdict, review.go("ofl", "projection").checked().text())


@pytest.mark.outside_numbers
def test_the_audits_chances_are_in_the_minutes(authors_review):
    review = authors_review
    minutes = review.go("decision", "decision").checked().text()
    assert re.search(
        r"The stock is not approaching .* by 2027 is 1\.\d%\. Allowing for .* it is (29|30|31)%\.", minutes
    )
    assert "reverses" not in minutes
    reversed_verdict = r"As fitted, the stock is not approaching .* is 1[5-8]%\. .* is 7[1-4]%, which reverses that"
    assert re.search(reversed_verdict, review.set("decision.rule", "length_dependent").checked().text())
    assert re.search(reversed_verdict, review.go("ofl", "projection").checked().text())


def test_nothing_is_claimed_of_an_overfished_condition_until_the_retrospective_has_run(own_client):
    text = own_client.go("ofl", "projection").text()
    assert "is not known until the retrospective has run" in text and "not approaching" not in text
    assert "not approaching an overfished condition" in own_client.checked().text()


def test_a_named_source_of_the_pattern_comes_with_its_drawbacks():
    base = made_fit("base")
    peeled, trials = retrospective(base), errors_by_source(base)
    named = telling_sources(peeled, trials)
    patterns_left = {source: list(trial.pattern_left)[:1] for source, trial in named.items()}
    assert patterns_left == {"TLP": [], "natural_mortality": [], "OBS": [9]}
    sentence = source_sentence(base, peeled, trials)
    assert f"But it raises B_MSY by {named['TLP'].bmsy_change:.0%}." in sentence
    assert sentence.count("But its rho over 9 peels is") == 1
    assert f"and it lowers B_MSY by {-named['OBS'].bmsy_change:.0%}." in sentence


@pytest.mark.outside_numbers
def test_the_audits_sources_of_the_pattern(authors):
    base = fit(authors, preset("gmacs"))
    peeled, trials = retrospective(base), errors_by_source(base)
    named = telling_sources(peeled, trials)
    assert {source: list(trial.pattern_left)[:1] for source, trial in named.items()} == {
        "TSA": [5],
        "TLP": [],
        "natural_mortality": [5],
    }
    assert named["TSA"].bmsy_change == pytest.approx(-0.26, abs=0.01)
    sentence = source_sentence(base, peeled, trials)
    assert sentence.count("But its rho over 5 peels is") == 2 and "and it lowers B_MSY by 2" in sentence


def test_2024_is_judged_by_its_published_figures(review, capsys, tmp_path):
    detail = "The total catch, as published, was 0.51 million lb, against a published OFL of 0.734."
    assert f"No overfishing in 2024 {detail}" in review.go("overview", "stock").text()
    assert main(["fit", "--model", "gmacs", "--data", str(on_disk(tmp_path, made_texts("base"))), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["overfishing"] == {"year": 2024, "occurred": False, "detail": detail}


def test_a_published_catch_does_not_stand_for_quite_other_crab():
    catch = made_data("base").frame("catch")
    catch.loc[catch["year"] == 2024, "summer_retained"] *= 3
    data = made_data("base").with_frame("catch", catch)
    verdict = judged(fit(data, preset("gmacs")), data, (), Units(), 2024)
    assert (verdict.occurred, verdict.catch.is_modelled) == (True, True)


def test_each_run_names_its_gmacs_version(review):
    assert re.search(r"Its GMACS version is 2\.20\.\d+\.", review.go("compare", "table").text())


def test_the_buffer_being_typed_is_set_against_hindsight(review):
    text = review.step("buffer").set("decision.buffer", 0.25).checked().text()
    assert "A buffer of 25% would have been too little in 6 of the last 10 years, in 1 episode (2015 to 2020)" in text
    assert re.search(r"From hindsight 58\.\d% ", text)
    assert "too little in 6 of the last 10 years, in 1 episode (2015 to 2020). With 5 to 10 peels" in text
    assert "With 5 to 10 peels, rho's buffer runs from 6% to 25%" in text
    assert (
        "too little in 4 of the last 10 years, in 1 episode (2016 to 2019)" in review.set("decision.buffer", 0.4).text()
    )
    assert review.go("diagnostics", "retrospective").checked().text().count("a buffer of 58%") == 1
    then, now = (review.plotted(1, name) for name in ("OFL at the time", "OFL in hindsight"))
    assert (then[3], now[3], then[8], now[8]) == pytest.approx((0.422, 0.177, 0.715, 0.723), abs=0.001)


@pytest.mark.outside_numbers
def test_the_audits_hindsight(authors_review):
    review = authors_review
    text = review.step("buffer").set("decision.buffer", 0.25).checked().text()
    assert "A buffer of 25% would have been too little in 5 of the last 10 years, in 1 episode (2015 to 2019)" in text
    assert re.search(r"From hindsight 56\.\d% ", text)
    assert "too little in 4 of the last 10 years, in 1 episode (2016 to 2019). With 5 to 10 peels" in text
    assert "With 5 to 10 peels, rho's buffer runs from 0% to 32%" in text
    assert (
        "too little in 3 of the last 10 years, in 1 episode (2016 to 2018)" in review.set("decision.buffer", 0.4).text()
    )
    assert review.go("diagnostics", "retrospective").checked().text().count("a buffer of 56%") == 1
    then, now = (review.plotted(1, name) for name in ("OFL at the time", "OFL in hindsight"))
    assert (then[3], now[3], then[8], now[8]) == pytest.approx((0.407, 0.178, 0.722, 0.831), abs=0.001)


def with_a_close_call(review):
    """The page when 2024's catch, at the model's weights, is 1% over its OFL, and that catch."""
    review.go("data", "tables").do("edit_cell", table="specifications", row=6, column="total_catch_million_lb", text="")
    text = review.go("overview", "stock").set("past.ofl", 0.5).text()
    catch = float(re.search(r"as the model weighs it, with its own discards, was ([\d.]+)", text)[1])
    return review.set("past.ofl", catch / 1.01).text(), catch


def test_a_catch_at_the_models_weights_cannot_settle_a_close_call(review):
    text, catch = with_a_close_call(review)
    assert "Overfishing in 2024: cannot tell" in text
    assert "without the recorded weight, since the model's weights were 36% over the landings in 2022." in text
    assert "Overfishing in 2024 The" in review.set("past.ofl", catch / 1.4).text()
    assert "No overfishing in 2024" in review.set("past.ofl", catch * 1.4).text()
    assert "Overfishing in 2024 The" in review.set("past.ofl", catch / 1.01).set("past.catch", catch).text()


@pytest.mark.outside_numbers
def test_how_far_the_authors_weights_were_over_the_landings(authors_review):
    text, _ = with_a_close_call(authors_review)
    assert "were 12% over the landings in 2022" in text


def test_a_minimum_that_fits_nearly_as_well_is_told_and_is_a_concern_only_if_plausible(review, monkeypatch):
    def other_ofl(mortality):
        (minimum,) = other_minima(fit(made_data("base"), preset("gmacs", natural_mortality=mortality))).near
        return minimum.ofl["length_independent"]

    text = review.set("options.natural_mortality", 0.2).go("overview", "checklist").checked().text()
    assert re.search(
        rf"Other minima ✓ .* fits nearly as well, but it is not plausible.* OFLs there are {other_ofl(0.2):.3f}", text
    )
    monkeypatch.setattr("nsrkc_core.diagnostics.plausibility.CHECKS", ())
    text = review.set("options.natural_mortality", 0.201).checked().text()
    assert "Other minima ! Concern Another minimum fits nearly as well, and it is plausible" in text
    assert review.press("Show that fit").reading("ofl_length_independent") == pytest.approx(other_ofl(0.201), abs=0.001)


@pytest.mark.outside_numbers
@pytest.mark.parametrize(("mortality", "ofl", "within"), [(0.22, 0.285, 5e-4), (0.221, 0.286, 0.003)])
def test_the_audits_minimum_that_fits_nearly_as_well(authors, mortality, ofl, within):
    (minimum,) = other_minima(fit(authors, preset("gmacs", natural_mortality=mortality))).near
    assert minimum.ofl["length_independent"] == pytest.approx(ofl, abs=within)


def test_a_default_profile_reaches_the_minimum_and_a_given_one_says_that_it_does_not(client):
    review = bring(client, "one_cpue_index")
    found = profile(made_fit("one_cpue_index"), parameter="adfg_trawl_catchability")
    assert (found.interval().best, len(found.runs)) == (pytest.approx(1.66, abs=0.01), 20)
    review.set("display.profile_parameter", "adfg_trawl_catchability").set("display.profile_points", 5)
    assert "The assumed 1 lies outside it" in review.go("diagnostics", "profile").checked().text()
    assert "still improving at 1.2" in review.set("display.profile_high", 1.2).checked().text()


def test_the_simulation_test_leads_with_its_worst_result():
    found = simulation_test(made_fit("base"), datasets=40, peels=0, workers=1)
    assert max(found.bias_without_noise, key=lambda name: abs(found.bias[name].value)) == "bmsy"
    too_low = f"{-found.bias_without_noise['bmsy']:.1%} too low"
    assert re.match(rf".* the worst result is B_MSY: .* without noise it is {too_low}", simulation_sentence(found))


@pytest.mark.outside_numbers
def test_the_audits_bias_without_noise(authors):
    found = simulation_test(fit(authors, preset("gmacs")), datasets=40, peels=0, workers=1)
    assert found.bias_without_noise["ratio"] == pytest.approx(0.06, abs=0.005)
    assert re.match(
        r".* the worst result is MMB/B_MSY: .* without noise it is 6.2% too high", simulation_sentence(found)
    )


def test_recaptures_in_thousandths_are_a_concern_for_a_model_that_does_not_undo_them(client):
    client.upload("upload", "folder.zip", zipped({"written": own_texts()})).show("written")
    assert "tag recoveries, which outweigh" not in client.text("strip")
    assert "tag recoveries, which outweigh" in client.set("model", "21.0").text("strip")
    assert "tag recoveries, which outweigh" not in client.set("options.weight_tag", 0.001).text("strip")
