"""The simulation test, the retrospective adjustment and the equilibrium, against a separate study's values."""

from itertools import pairwise

import numpy as np
import pytest

from nsrkc_core import HarvestRule, assess, closed_loop, fit, preset, project, retrospective, simulation_test
from nsrkc_core.diagnostics.pattern import adjusted_for, buffer_range, errors_by_source, telling_sources
from nsrkc_core.projection.closed_loop import HIGHER_MORTALITY, World
from nsrkc_core.projection.equilibrium import equilibrium
from nsrkc_core.projection.perfect_knowledge import chance_overfished_soon

CALM = {"mean_recruitment": True, "match_buffer": False, "workers": 1}


def test_the_pattern_comes_from_the_trawl_survey(base):
    found = {source: own.rho for source, own in errors_by_source(base, peels=7).items() if source.isupper()}
    assert (found.pop("TSA"), found.pop("TLP")) == pytest.approx((0.125, 0.103), abs=0.002)
    assert all(0.185 < rho < 0.265 for rho in found.values())


def test_a_source_is_not_named_where_the_errors_only_cancel(base):
    found = errors_by_source(base)
    assert (found["TSA"].rho, found["TSA"].mean_absolute_error, found["TLP"].mean_absolute_error) == pytest.approx(
        (0.044, 0.222, 0.097), abs=0.002
    )
    assert list(telling_sources(retrospective(base), found)) == ["TLP"]


def test_the_ofl_in_hindsight_agrees_with_a_separate_calculation(base):
    found, rule = retrospective(base), "length_independent"
    errors = [own[rule].ofl / own[rule].in_hindsight - 1 for own in found.hindsight.values()]
    assert (list(found.hindsight), np.mean(errors)) == (list(range(2012, 2022)), pytest.approx(0.28, abs=0.005))
    of_rho = adjusted_for(assess(base), found.mohns_rho).buffer[rule]
    assert [len(found.years_over(rule, buffer)) for buffer in (of_rho, 0.25, 0.4)] == [6, 3, 1]
    assert buffer_range(assess(base), found, rule) == pytest.approx((0.15, 0.22), abs=0.005)


def test_the_buffer_in_hindsight_is_the_least_that_covers_every_year(base):
    peeled, rule = retrospective(base), "length_independent"
    needed = peeled.buffer_in_hindsight(rule)
    assert (peeled.years_over(rule, needed + 0.001), len(peeled.years_over(rule, needed - 0.001))) == ([], 1)
    episodes = peeled.episodes_over(rule, 0.15)
    assert [year for episode in episodes for year in episode] == peeled.years_over(rule, 0.15)
    assert all(set(np.diff(episode)) <= {1} for episode in episodes)
    assert all(later[0] - earlier[-1] > 1 for earlier, later in pairwise(episodes))


def test_approaching_an_overfished_condition_takes_a_chance_over_a_half(base):
    assert chance_overfished_soon(base, HarvestRule(), "length_independent") < 0.01
    greedy = HarvestRule(gamma=2, bmsy_first_year=1979, bmsy_last_year=1979)
    assert chance_overfished_soon(base, greedy, "length_independent") > 0.5


def test_the_adjustment_applies_the_rule_again(base):
    status = assess(base)
    above, below, negative = (adjusted_for(status, rho) for rho in (0.1, 0.5, -0.1))
    assert above.mmb == pytest.approx(status.mmb / 1.1)
    assert list(above.buffer.values()) == pytest.approx([1 - 1 / 1.1] * 2)
    assert below.mmb < status.bmsy
    assert below.buffer["length_independent"] > 1 - 1 / 1.5  # since F falls too
    assert list(negative.buffer.values()) == [0, 0]


def test_the_equilibrium_agrees_with_a_separate_calculation_and_with_the_projection(base):
    found = equilibrium(base, HarvestRule())
    left = [assess(base).bmsy, *(point.mmb for point in found.rules.values())] / found.mmb[0]
    assert left == pytest.approx([0.80, 0.73, 0.64], abs=0.006)
    assert found.f35.rate == pytest.approx(1.4, abs=0.1)
    unfished = project(base, years=30, mean_recruitment=True).rules["none"].mmb[0, -1]
    assert found.mmb[0] == pytest.approx(unfished, rel=0.002)


@pytest.mark.parametrize("model", ["21.0", "gmacs"])
def test_a_correct_model_is_nearly_unbiased_and_seldom_flagged(model):
    found = simulation_test(fit(None, preset(model)), datasets=30, workers=1)
    assert found.failed == 0
    assert all(abs(bias.value) < 0.1 for bias in found.bias.values())
    assert all(covered.value >= 0.85 for covered in found.coverage.values())
    assert found.concerns.value <= 0.25
    assert found.rho_as_large.value == np.mean(found.rhos >= found.mohns_rho) <= 0.15


def test_without_noise_a_small_buffer_is_enough_and_the_extra_discards_are_shown(base):
    rule = HarvestRule(buffer_length_independent=0.01, buffer_length_dependent=0.01)
    study = closed_loop(base, rule, truths={"own": base}, years=2, **CALM)
    independent, dependent = (own.measures for own in study.truths["own"].rules.values())
    assert (study.has_noise, independent["overfishing"].value, dependent["overfishing_own"].value) == (False, 0, 0)
    assert dependent["overfishing"].value == 1
    assert 0.01 < independent["extra_discards"].value < 0.03


def test_with_a_higher_future_mortality_the_assessment_overestimates(base):
    study = closed_loop(base, truths={"hopeful": World(base, HIGHER_MORTALITY)}, years=12, **CALM)
    assert 0.15 < study.truths["hopeful"].rules["length_independent"].measures["mmb_error"].value < 0.35


def test_a_refit_that_stalls_in_a_flat_valley_is_not_counted_as_failed(base):
    assert simulation_test(base, datasets=30, peels=0, seed=6, workers=1).failed == 0
