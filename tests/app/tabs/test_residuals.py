from app.review.findings.residual_tests import residual_findings, residual_tests
from app.review.page.results import Result
from app.state.view import Scenario
from nsrkc_core import fit, preset


def findings_of(fitted):
    return residual_findings(residual_tests(Result(0, "", Scenario(), fitted)))


def test_the_winter_pot_spread_is_a_concern(base):
    runs, spread = findings_of(base)
    assert spread.level == "concern"
    assert "lengths in the winter pot survey, 0.89 times as wide" in spread.message
    assert spread.for_the_record == "The model fits lengths in the winter pot survey more closely than it assumes."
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
    assert "Winter pot survey (WLP) 27 27 not tested" in client.text()
