"""Biomass is in million lb."""

import numpy as np
import pytest

from nsrkc_core import HarvestRule, InputError, assess, fit, intervals, preset, project
from nsrkc_core.harvest.ghl import guideline
from nsrkc_core.harvest.removals import removals
from nsrkc_core.projection.outlook import Outlook, futures
from nsrkc_core.projection.truth import Truth

NO_BUFFER = HarvestRule(buffer_length_dependent=0)


@pytest.mark.parametrize(
    ("rule", "policy", "mmb", "retained"),
    [
        (None, "none", (5.332, 5.638, 5.712, 5.553), (0, 0, 0, 0)),
        (None, "length_independent", (5.332, 5.255, 4.781, 4.559), (0.379, 0.380, 0.337, 0.318)),
        (None, "length_dependent", (5.332, 5.101, 4.339, 4.191), (0.530, 0.559, 0.467, 0.424)),
        (NO_BUFFER, "length_dependent", (5.332, 4.744, 3.779, 3.754), (0.884, 0.850, 0.553, 0.537)),
    ],
)
def test_mean_recruitment_gives_the_independent_values(base, rule, policy, mmb, retained):
    found = project(base, rule, mean_recruitment=True)
    at = [found.years.index(year) for year in (2022, 2023, 2026, 2041)]
    assert found.rules[policy].mmb[0, at] == pytest.approx(mmb, rel=0.003)
    assert found.rules[policy].retained[0, at] == pytest.approx(retained, rel=0.003)


@pytest.mark.parametrize("model", ["21.0", "22.2", "gmacs"])
def test_fed_the_past_catches_and_recruits_the_step_retraces_the_fit(model):
    result = fit(None, preset(model))
    truth, taken, february = Truth(result, HarvestRule()), removals(result), result.february[:1].copy()
    for y, year in enumerate(result.model.inputs.years):
        truth.inputs.years[0] = year
        retained = [taken.winter_retained[y] - taken.subsistence_retained[y], taken.summer_retained[y]]
        step = truth.step_by_season(february, np.array([retained]), result.recruits[y : y + 1])
        assert february[0] == pytest.approx(result.february[y + 1], rel=1e-4)
        assert step.crab[0] == pytest.approx([year["winter_catch"], year["summer_catch"]], rel=1e-4, abs=1e-9)
    assert step.killed[0] > step.retained[0] > 0


def test_futures_have_the_stated_spread_and_come_in_runs(base):
    drawn, past, known = futures(base, Outlook(replicates=20_000)), base.recruits[4:-1], intervals(base)["mmb"]
    scales = np.log(drawn.february[:, 0, 0] / base.february[-1, 0, 0])
    assert (scales.mean(), scales.std()) == pytest.approx((0, known.standard_error / known.estimate), abs=0.003)
    assert (drawn.recruits.mean(), drawn.recruits.std()) == pytest.approx((past.mean(), past.std()), rel=0.01)
    start = past.tolist().index(drawn.recruits[0, 5])
    assert drawn.recruits[0, 5:10].tolist() == np.roll(past, -start)[:5].tolist()
    assert futures(base, Outlook(replicates=3, years=7)).recruits.tolist() == drawn.recruits[:3, :7].tolist()


def test_a_typed_abc_replaces_the_first_catch_and_no_season_takes_over_90_percent(base):
    status = assess(base)
    by_rule = project(base, mean_recruitment=True).rules["length_independent"]
    typed = project(base, mean_recruitment=True, first_abc=status.abc["length_independent"]).rules["length_dependent"]
    assert typed.mmb[0, 1] == pytest.approx(by_rule.mmb[0, 1])
    greedy = project(base, mean_recruitment=True, first_abc=50)
    assert greedy.rules["length_dependent"].capped == 1
    assert 0 < greedy.rules["length_dependent"].retained[0, 0] < status.mmb
    assert greedy.chance_overfished("length_dependent")[:2].tolist() == [0, 1]


def test_the_ghl_caps_the_catch(base):
    found = project(base, NO_BUFFER, mean_recruitment=True, cap_at_ghl=True).rules["length_dependent"]
    assert found.retained[0, 0] == pytest.approx(guideline(assess(base, NO_BUFFER), "length_dependent").state_ceiling)


def test_years_are_bounded(base):
    with pytest.raises(InputError, match="years must be at most 30"):
        project(base, years=31)


def test_a_typed_first_abc_does_not_escape_the_cap(base):
    found = project(base, mean_recruitment=True, first_abc=2, cap_at_ghl=True)
    ceiling = guideline(assess(base), "length_independent").state_ceiling
    assert found.rules["length_independent"].retained[0, 0] == pytest.approx(ceiling)
