import pytest

from app.review.findings.residual_tests import residual_findings, residual_tests
from app.review.page.page import Page
from app.review.page.results import Result
from app.state.view import Scenario
from nsrkc_core import fit, index_residuals, preset


def findings_of(fitted):
    return residual_findings(residual_tests(Result(0, "", Scenario(), fitted)))


def test_the_winter_pot_spread_is_a_concern(base):
    runs, spread = findings_of(base)
    assert spread.level == "concern"
    assert "lengths in the winter pot survey, 0.89 times as wide" in spread.message
    assert spread.for_the_record == (
        "The scatter of lengths in the winter pot survey about the fit is narrower than the model assumes."
    )
    assert runs.message == (
        "8 of 9 sources could be tested, and none fails. "
        "These have too few samples to test: lengths in the winter retained catch."
    )


def test_an_untestable_source_is_not_a_pass(data):
    _, spread = findings_of(fit(data, preset(weight_wlp=0.1)))
    assert spread.level != "pass"
    assert "These could not be tested: lengths in the winter pot survey, samples too small" in spread.message


def test_samples_too_small_get_words_in_place_of_figures(client):
    client.set("options.weight_wlp", 0.1).set("display.composition", "winter_pot").go("residuals", "lengths")
    assert len(client.figures()) == 2
    assert client.set("display.residuals", "osa").figures() == []
    assert "These samples are all too small" in client.text()
    assert "Winter pot survey 27 27 not tested" in client.text()


def test_three_models_or_more_each_have_a_row_of_residuals(client):
    client.do("toggle_row", table="cpue", key="1977").go("residuals", "indices")
    _, alone, _, by_model, *_ = client.figures()
    assert [trace["name"] for trace in alone["data"] if trace["showlegend"]] == []  # its name is in the heading
    models = Page(client.services, client.view).drawn
    rows = by_model["layout"]["yaxis"]
    assert len(models) > 2 and rows["ticktext"][1:] == [model.short_label for model in models[1:]]
    for model, bars, zero in zip(models, by_model["data"], rows["tickvals"], strict=True):
        cpue = index_residuals(model.fit, "CPUE")
        assert bars["x"][2::6] == [year for year, used in zip(cpue.years, cpue.used, strict=True) if used]
        assert bars["y"][2::6] == pytest.approx(zero + cpue.log_residuals[cpue.used], abs=1e-5)
    assert 1977 not in by_model["data"][0]["x"][2::6]
    assert "model by model" not in client.set("display.overlay", False).text()
