"""The OFL's formula as a setting of a model, and as a choice of the Team."""

import json

import pytest

from app.cli import main
from app.review.findings.bridge import bridge
from app.review.findings.loop import loop_task
from app.review.findings.tasks import retrospective_task
from app.review.models.decided import change_since_decision, decided_result
from app.review.page.page import Page
from app.review.wording.steps import what_changed
from nsrkc_core import HarvestRule, assess, fit, fleet_shares, preset
from tests.gmacs_folders import own_texts, run_texts, zipped
from tests.made_runs import bring, made_fit

RULE = "length_independent"


def page_of(client):
    return Page(client.services, client.view)


def field_ids(client, region):
    return json.dumps(client.regions[region])


@pytest.fixture
def gmacs(client):
    return client.upload("upload", "models.zip", zipped({"base": own_texts()}))


@pytest.fixture
def by_formula(gmacs):
    result = page_of(gmacs).live.fit
    return {formula: assess(result, HarvestRule(ofl_formula=formula)) for formula in ("council", "gmacs")}


def test_the_formula_moves_the_ofl_and_choosing_the_models_own_is_no_change(gmacs, by_formula):
    before = page_of(gmacs)
    assert "harvest.winter_share" not in field_ids(gmacs, "harvest")
    gmacs.set("harvest.ofl_formula", "council")
    assert gmacs.reading("ofl_length_independent") == pytest.approx(by_formula["council"].ofl[RULE], abs=6e-4)
    assert "harvest.winter_share" in field_ids(gmacs, "harvest")
    after = page_of(gmacs)
    assert after.live.name == "base, the Council's formula"
    assert loop_task(after).key != loop_task(before).key
    assert retrospective_task(after.live, 5).key != retrospective_task(before.live, 5).key
    assert gmacs.set("harvest.ofl_formula", "gmacs").view.live == before.view.live


def test_the_assessments_own_form_refuses_gmacs_formula_and_can_always_be_switched_to(client):
    untouched = client.do("poll").view.live
    assert client.set("harvest.ofl_formula", "gmacs").view.live == untouched
    assert "only a GMACS model has" in str(client.reply) + str(client.regions)
    for formula in ("gmacs", "council"):
        client.set("model", "gmacs").set("harvest.ofl_formula", formula).set("harvest.fleet_share_first_year", 2015)
        assert client.set("model", "21.0").view.live == untouched
    assert "by each formula" not in client.go("ofl", "rules").text()


def test_the_tab_has_both_formulas_under_both_rules_and_the_fleets_shares(gmacs, by_formula):
    text = gmacs.go("ofl", "rules").text()
    assert text.startswith("GMACS's formula gives a length-independent OFL that is")
    for status in by_formula.values():
        assert "{:.3f} {:.3f}".format(*status.ofl.values()) in text
    text = gmacs.set("harvest.fleet_share_first_year", 2015).text()
    shares = fleet_shares(page_of(gmacs).live.fit, HarvestRule(fleet_share_first_year=2015))
    assert "catch, 2015-2021" in text
    assert f"Winter commercial {shares.of_f['winter']:.1%} {shares.of_catch['winter']:.1%}" in text
    assert gmacs.set("harvest.fleet_share_first_year", 2030).view.live.harvest.fleet_share_first_year == 2015


@pytest.mark.outside_numbers
def test_the_tab_says_why_the_formulas_differ_on_the_real_runs(client):
    client.upload("upload", "runs.zip", zipped({name: run_texts(name) for name in ("base", "far_retention")}))
    for name, winter_of_f in (("base", "12%"), ("far_retention", "68%")):
        text = client.show(name).go("ofl", "rules").text()
        assert f"gives {winter_of_f} to the two that fish in winter, which landed 9% of the crab" in text
        assert "catches less" in text


def test_the_tab_says_how_much_of_f_goes_to_the_winter_fleets(client):
    bring(client, "base", "far_retention")
    for name in ("base", "far_retention"):
        shares = fleet_shares(made_fit(name))
        text = client.show(name).go("ofl", "rules").text()
        landed = f"which landed {shares.winter_of_catch:.0%} of the crab"
        assert f"gives {shares.winter_of_f:.0%} to the two that fish in winter, {landed}" in text
        assert "catches less" in text


def test_the_decided_formula_is_applied_named_and_carried_forward(gmacs, by_formula):
    gmacs.set("accepted", True).go("decision", "decision").decide()
    assert "GMACS's formula and a" in gmacs.text()
    before = gmacs.view
    text = gmacs.set("decision.formula", "council").text()
    assert what_changed(page_of(gmacs), before, gmacs.view) == ["the decided OFL formula"]
    assert f"OFL {by_formula['council'].ofl[RULE]:.3f} million lb" in text
    assert "recommends Model base, fitted" in text and "length-independent rule and the Council's formula" in text
    assert not change_since_decision(page_of(gmacs))
    (past,) = page_of(gmacs.do("next_review")).history
    assert (past.advice.formula, past.change) == ("council", "")
    assert past.ofl == pytest.approx(by_formula["council"].ofl[RULE])
    assert gmacs.view.decision.formula == "council"


def test_a_models_formula_does_not_put_its_decision_out_of_date(gmacs):
    page = page_of(gmacs.decide())
    entries = [entry.replace(scenario=entry.scenario.with_formula("council")) for entry in page.view.entries]
    page.view = page.view.replace(entries=entries)
    assert not change_since_decision(page)
    assert decided_result(page).status.ofl_formula == "gmacs"


def test_a_formula_decided_for_a_gmacs_model_does_not_hinder_another_form(client):
    client.set("model", "gmacs").decide().set("decision.formula", "gmacs").do("decide_on", slot=0)
    assert decided_result(page_of(client)).status.ofl_formula == "council"
    assert "decision.formula" not in field_ids(client.step("model"), "content")


@pytest.mark.parametrize("harvest", [{"ofl_formula": "council"}, {"fleet_share_first_year": 2015}])
def test_a_bridge_ends_on_each_models_own_ofl(client, harvest):
    admb = page_of(client.do("poll")).live
    usual = page_of(client.set("model", "gmacs")).live
    for name, value in harvest.items():
        client.set(f"harvest.{name}", value)
    varied = page_of(client).live
    for start, end in ((admb, varied), (varied, admb), (usual, varied)):
        steps = bridge(start, end)
        assert steps[-1].run.ofl == pytest.approx(end.status.ofl, rel=1e-3)
        has_a_split = any("F is split" in step.label for step in steps)
        assert has_a_split == (start is not usual and "ofl_formula" not in harvest)


def test_the_command_line_takes_the_formula(capsys):
    assert main(["fit", "--model", "gmacs", "--ofl-formula", "council", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["ofl_formula"] == "council"
    assert printed["ofl"] == pytest.approx(assess(fit(None, preset("gmacs")), HarvestRule(ofl_formula="council")).ofl)
    assert main(["fit", "--ofl-formula", "gmacs"]) == 2
    assert "only a GMACS model has" in capsys.readouterr().err


def test_the_kobe_plot_says_why_a_year_over_its_line_was_not_overfishing(client):
    client.go("ofl", "control")
    assert "2018 is over the line, yet the verdict is “No overfishing”" in json.dumps(
        client.regions, ensure_ascii=False
    )
    status = page_of(client).live.status
    assert client.plotted(1, "2022, if its OFL is caught") == pytest.approx([status.f_ofl], abs=1e-3)
    assert "yet the verdict" not in json.dumps(client.set("harvest.gamma", 3).regions)
