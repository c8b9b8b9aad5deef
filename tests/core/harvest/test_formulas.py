"""The Council's formula and GMACS's, and the fleets' shares of F."""

import numpy as np
import pytest

import nsrkc_core as nsrkc
from nsrkc_core import HarvestRule, InputError, assess, fit, fleet_shares, preset
from nsrkc_core.handback.folder import NOTE_NAME, gmacs_folder
from nsrkc_core.harvest.assessment import assess_stock
from nsrkc_core.harvest.ghl import guideline
from nsrkc_core.model.kernels.layout import SUMMER_FLEET
from tests.gmacs_folders import data_of, own_texts, run_texts

COUNCIL = HarvestRule(ofl_formula="council")
INDEPENDENT = "length_independent"
WINTER_POT_APART = {"shared_selectivity": {"winter_pot": "own"}}


def real_run(name, **options):
    return fit(data_of(run_texts(name)), preset("gmacs", **options))


@pytest.fixture(scope="module")
def gmacs():
    return fit(data_of(own_texts()), preset("gmacs"))


@pytest.mark.outside_numbers
@pytest.mark.parametrize(
    ("name", "options", "by_gmacs", "by_council", "winter_of_f"),
    [
        ("base", {}, 0.5766, 0.6222, 0.12),
        ("m_023", {}, 0.6142, 0.6523, 0.10),
        ("far_retention", {}, 0.2503, 0.5846, 0.68),
        ("base", WINTER_POT_APART, 0.1538, 0.6085, 0.78),
    ],
)
def test_both_formulas_on_the_real_runs(name, options, by_gmacs, by_council, winter_of_f):
    result = real_run(name, **options)
    assert assess(result).ofl[INDEPENDENT] == pytest.approx(by_gmacs, abs=1e-4)
    assert assess(result, COUNCIL).ofl[INDEPENDENT] == pytest.approx(by_council, abs=1e-4)
    shares = fleet_shares(result)
    assert (shares.winter_of_f, shares.winter_of_catch) == pytest.approx((winter_of_f, 0.09), abs=0.006)


@pytest.mark.outside_numbers
@pytest.mark.parametrize(("name", "ofl"), [("base", 1.1034), ("m_023", 1.0044)])
def test_the_councils_formula_under_the_length_dependent_rule(name, ofl):
    assert assess(real_run(name), COUNCIL).ofl["length_dependent"] == pytest.approx(ofl, abs=1e-4)


@pytest.mark.outside_numbers
@pytest.mark.parametrize(("first", "ofl"), [(2015, 0.543), (2022, 0.586)])
def test_the_years_in_which_the_fleets_share_f(first, ofl):
    rule = HarvestRule(fleet_share_first_year=first)
    assert assess(real_run("base"), rule).ofl[INDEPENDENT] == pytest.approx(ofl, abs=6e-4)
    assert fleet_shares(real_run("base"), rule).years == range(first, 2025)


def test_each_form_has_its_own_formula_unless_told(base, gmacs):
    assert (assess(base).ofl_formula, assess(gmacs).ofl_formula) == ("council", "gmacs")
    assert assess(base, COUNCIL).ofl == assess(base).ofl
    assert assess(gmacs, HarvestRule(ofl_formula="gmacs")).ofl == assess(gmacs).ofl
    assert fleet_shares(base) is None


@pytest.mark.parametrize("use", [assess, nsrkc.intervals, nsrkc.retrospective, nsrkc.project, nsrkc.closed_loop])
def test_the_assessments_own_form_refuses_gmacs_formula(base, use):
    with pytest.raises(InputError, match="only a GMACS model has"):
        use(base, HarvestRule(ofl_formula="gmacs"))


def test_the_councils_formula_is_the_documented_one_with_the_latest_summer_curves():
    result = fit(None, preset("gmacs", curve_breaks={"summer_selectivity": [2008]}))
    status = assess(result, COUNCIL.replace(winter_share=0.3))
    first_year, last_year = result.model.inputs.years[[0, -1]]
    selectivity = result.curves[last_year["selectivity"][SUMMER_FLEET]]
    assert not np.allclose(selectivity, result.curves[first_year["selectivity"][SUMMER_FLEET]])
    retention = result.curves[last_year["summer_retention"]]
    mortality = result.curves[last_year["mortality"]]
    gone = 1 - np.exp(-status.f_ofl - 0.42 * mortality)
    died = 1 - np.exp(-0.42 * mortality)
    caught = gone - died * (1 - 0.3 * gone) / (1 - 0.3 * died)
    killed = result.february[-1] * result.model.weights * selectivity * caught * (retention + 0.2 * (1 - retention))
    assert status.ofl[INDEPENDENT] == pytest.approx(killed.sum() / 1000)


def test_the_formula_holds_wherever_an_ofl_is_used(gmacs):
    status = assess(gmacs, COUNCIL)
    ofl = status.ofl[INDEPENDENT]
    assert ofl > 1.03 * assess(gmacs).ofl[INDEPENDENT]
    assert nsrkc.intervals(gmacs, COUNCIL)["ofl_length_independent"].estimate == pytest.approx(ofl)
    assert np.median(nsrkc.hessian_draws(gmacs, COUNCIL)["ofl_length_independent"]) == pytest.approx(ofl, rel=0.02)
    assert guideline(status, INDEPENDENT).retained_abc > guideline(assess(gmacs), INDEPENDENT).retained_abc
    (peel,) = nsrkc.retrospective(gmacs, COUNCIL, peels=1).peels
    peeled = fit(gmacs.model.data, gmacs.model.options.replace(last_year=peel.last_year))
    assert peel.run.ofl == pytest.approx(assess(peeled, COUNCIL).ofl, rel=1e-3)
    assert peel.ofl_in_hindsight != nsrkc.retrospective(gmacs, peels=1).peels[0].ofl_in_hindsight
    profiled = nsrkc.profile(gmacs, COUNCIL, low=0.18, high=0.2, points=3).runs[0.18]
    assert profiled.ofl == pytest.approx(status.ofl, rel=1e-3)
    projection = nsrkc.project(gmacs, COUNCIL, years=2, mean_recruitment=True)
    assert projection.rules[INDEPENDENT].retained[0, 0] == pytest.approx(status.retained_abc(INDEPENDENT), rel=1e-3)


@pytest.mark.parametrize("formula", ["council", "gmacs"])
def test_a_closed_loop_advises_by_the_formula_whatever_form_the_truth_has(base, formula):
    manager = fit(None, preset("gmacs"))
    rule = HarvestRule(ofl_formula=formula)
    study = nsrkc.closed_loop(
        manager, rule, truths={"21.0": base}, match_buffer=False, workers=1, years=2, replicates=2
    )
    first_catch = study.truths["21.0"].rules[INDEPENDENT].retained[0, 0]
    assert first_catch == pytest.approx(assess(manager, rule).retained_abc(INDEPENDENT), rel=1e-3)


def test_gmacs_formula_falls_short_by_about_what_the_winter_gear_fails_to_keep(gmacs):
    """At a small F, and with no natural deaths or dead discards, nothing else lowers it."""
    rule = HarvestRule(gamma=0.01, handling_mortality=0)
    shares = fleet_shares(gmacs, rule)
    stock = assess(gmacs).stock
    stock = stock._replace(fleets=stock.fleets._replace(before_summer=0, during_summer=0))
    by_gmacs = assess_stock(stock, rule).ofl[INDEPENDENT]
    summer_only = stock.fleets._replace(fishing=stock.fleets.fishing * [0, 0, 1])
    by_summer_gear = assess_stock(stock._replace(fleets=summer_only), rule).ofl[INDEPENDENT]
    assert 1 - by_gmacs / by_summer_gear == pytest.approx(shares.winter_of_f * (1 - shares.winter_efficiency), rel=0.02)


def test_the_fleets_shares_are_those_of_the_rules_years(gmacs):
    shares = fleet_shares(gmacs, HarvestRule(fleet_share_first_year=2015, fleet_share_last_year=2015))
    position = gmacs.model.years.index(2015)
    catch = gmacs.model.data["catch"].of_year(2015)
    landed = catch["summer_retained"] + catch["winter_commercial_retained"] + catch["subsistence_retained"]
    assert list(shares.of_f.values()) == pytest.approx(gmacs.fishing[position] / gmacs.fishing[position].sum())
    assert shares.of_catch["summer"] == pytest.approx(catch["summer_retained"] / landed)
    assert fleet_shares(gmacs, HarvestRule(fleet_share_last_year=2000)).years == range(1980, 2001)
    assert fleet_shares(gmacs, HarvestRule(fleet_share_first_year=2030)).years == range(2021, 2022)
    with pytest.raises(InputError, match="before they start"):
        HarvestRule(fleet_share_first_year=2015, fleet_share_last_year=2010)


@pytest.mark.parametrize(("first", "last"), [(2015, None), (2000, 2012), (2018, 2018)])
def test_a_folder_is_told_the_fleets_years(gmacs, first, last):
    rule = HarvestRule(fleet_share_first_year=first, fleet_share_last_year=last)
    folder = gmacs_folder(gmacs, rule)
    assert fleet_shares(folder.fit).years == range(first, (last or 2021) + 1)
    assert assess(folder.fit).ofl == pytest.approx(assess(gmacs, rule).ofl, rel=1e-3)
    assert any("Fleets share the OFL's F" in change for change in folder.changes)


def test_a_folder_under_the_councils_formula_has_the_same_files_and_gives_both_numbers(gmacs):
    texts = gmacs_folder(gmacs, COUNCIL).texts
    usual = gmacs_folder(gmacs).texts
    note = " ".join(texts.pop(NOTE_NAME).split())
    assert "Council" not in usual.pop(NOTE_NAME) and texts == usual
    assert "GMACS cannot compute the Council's formula" in note and "DO NOT GIVE" not in note
    assert f"gives an OFL of {assess(gmacs, COUNCIL).ofl[INDEPENDENT]:.4f}" in note
    assert f"GMACS will print {assess(gmacs).ofl[INDEPENDENT]:.4f}" in note
