from itertools import product

import numpy as np
import pytest
from scipy import stats

from nsrkc_core import composition_residuals, fit, index_residuals, preset, reweighted, weight_multipliers
from nsrkc_core.diagnostics import statistics
from nsrkc_core.diagnostics.residuals import CompositionResiduals
from nsrkc_core.diagnostics.weighting import francis_multiplier, mcallister_ianelli_multiplier


def multinomial_samples(base, true_size, assumed_size, group="winter_pot", copies=20):
    predicted = np.tile(composition_residuals(base, group).predicted, (copies, 1))
    observed = (
        np.random.default_rng(0).multinomial(true_size, predicted / predicted.sum(axis=1, keepdims=True)) / true_size
    )
    rows = list(range(len(observed)))
    return CompositionResiduals(
        rows, rows, observed, predicted, np.full(len(rows), float(assumed_size)), base.model.midpoints
    )


@pytest.mark.parametrize(("group", "size"), [("winter_pot", 10), ("trawl", 20), ("summer_retained", 200)])
def test_osa_residuals_of_data_from_the_model_are_standard_normal(base, group, size):
    residuals = multinomial_samples(base, size, size, group).one_step_ahead(seed=1)
    assert residuals.shape[1] == 15
    assert stats.kstest(residuals.ravel(), "norm").pvalue > 0.01
    assert abs(np.corrcoef(residuals[:, 4], residuals[:, 5])[0, 1]) < 0.12


def test_osa_residuals_show_overdispersion(base):
    assert multinomial_samples(base, 20, 200).sdnr.value > 1.5


def test_a_count_that_the_model_rules_out_has_no_residual():
    residuals = statistics.one_step_ahead(np.array([[2.0, 1, 1, 0]]), np.array([[0.5, 0.5, 0, 0]]), 0)
    assert np.isnan(residuals).tolist() == [[False, True, True]]


def test_multipliers_recover_the_true_sample_size(base):
    samples = multinomial_samples(base, 300, 100)
    assert francis_multiplier(samples) == pytest.approx(3, rel=0.15)
    assert mcallister_ianelli_multiplier(samples) == pytest.approx(3, rel=0.15)


def test_pearson_residuals_use_the_weighted_sample_size(data):
    samples = composition_residuals(fit(data, preset(weight_tlp=2)), "trawl")
    p, fitted = samples.observed[3, 2], samples.predicted[3, 2]
    assert samples.pearson[3, 2] == pytest.approx((p - fitted) / np.sqrt(fitted * (1 - fitted) / 40))


def test_index_residuals_add_up_to_the_likelihood(base):
    trawl, cpue = index_residuals(base, "TSA"), index_residuals(base, "CPUE")
    assert (trawl.standardized**2).sum() / 2 == pytest.approx(base.nll["TSA"])
    assert (cpue.standardized**2 / 2 + np.log(cpue.total_sd)).sum() == pytest.approx(base.nll["CPUE"])


def test_the_sdnr_is_the_median_over_seeds(base):
    samples = composition_residuals(base, "winter_pot")
    each = [statistics.sdnr(samples.one_step_ahead(seed)) for seed in range(200)]
    assert samples.sdnr.value == pytest.approx(np.median([one.value for one in each])) == pytest.approx(0.887, abs=1e-3)
    assert (each[0].passes, samples.sdnr.passes, samples.seeded_sdnr.share_passing) == (True, False, 9 / 200)
    assert each[samples.seeded_sdnr.typical_seed].value == pytest.approx(0.887, abs=1e-3)


def test_a_sample_that_rounding_empties_or_halves_has_no_residual():
    even, peaked = np.full(16, 1 / 16), np.array([0.45, *[0.55 / 15] * 15])
    shares, sizes = np.array([even, peaked, peaked, peaked]), np.array([7.0, 2, 10, 20])
    counts = statistics.whole_crab(sizes, shares)
    assert counts.sum(axis=1).tolist() == [0, 0, 0, 24]
    assert np.isfinite(statistics.one_step_ahead(counts, shares, 0)).sum(axis=1).tolist() == [0, 0, 0, 15]


@pytest.mark.parametrize("count", [6, 9])
def test_the_runs_test_agrees_with_counting_every_order(count):
    orders = np.array(list(product([-1.0, 1], repeat=count)))
    runs, above = (np.diff(orders) != 0).sum(axis=1), orders.sum(axis=1)
    found = np.array([statistics.runs_p_value(order) for order in orders])
    counted = [np.mean(runs[above == total] <= own) for own, total in zip(runs, above, strict=True)]
    assert found[1:-1] == pytest.approx(counted[1:-1])
    assert np.mean(found < 0.05) <= 0.05


def test_the_runs_test_is_one_sided():
    assert statistics.runs_p_value(np.tile([1.0, -1], 10)) > 0.99
    assert statistics.runs_p_value(np.ones(8)) < 0.05


def test_the_sdnr_interval_is_from_chi_squared():
    found = statistics.sdnr(np.arange(11.0))
    assert found == pytest.approx((np.sqrt(11), *np.sqrt(stats.chi2.ppf([0.025, 0.975], 10) / 10)))


def test_reweighting_brings_the_multipliers_towards_one(data, base):
    before, after = weight_multipliers(base), weight_multipliers(fit(data, reweighted(base)))
    assert (
        max(abs(np.log(value)) for value in after.values()) < max(abs(np.log(value)) for value in before.values()) / 2
    )


def test_the_typical_seed_does_not_turn_on_rounding(base):
    samples = composition_residuals(base, "trawl")
    nudged = (samples.predicted * (1 + step * 1e-13) for step in range(12))
    assert len({statistics.seeded_sdnr(samples.counts, predicted).typical_seed for predicted in nudged}) == 1
